"""A Level 3 assessment: the flaw and the flawless pipe analysed alike, and the verdict on them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from engine.fem.analysis import Analysis, analyse, material_of, model_of
from engine.fem.criteria import Failure
from engine.fem.meshing import FlawMesh, flawless_mesh, mesh_flaw
from engine.fem.path import State
from engine.fem.surface import Surface, surface_of
from engine.methods.flaw_method import Check, Outcome, Site, judged
from engine.model.flaw import Flaw
from engine.model.flaw_settings import FlawSettings
from engine.model.level3 import Level3
from engine.model.progress import Progress, part, silent
from engine.model.sections import Step, Working
from engine.model.settings import Settings
from engine.model.units import Quantity
from engine.strength import api579
from engine.strength.acceptance import Verdict
from engine.strength.loss import Loss
from engine.studies import level3_words as words

NAME = "Finite elements"
SOURCE = "After API 579-1/ASME FFS-1 (2016), Part 5, Level 3, and Annexes 2D and 2E"
STRAIN_CHECK = "Pressure within the local strain limit"
_THINNEST = 0.02
"""Of the wall. Less than this is a leak, and is not analysed."""
_NO_PIPE, _NO_SETTINGS = Settings(), FlawSettings()

OnStep = Callable[[State], None]


@dataclass(frozen=True, eq=False)
class Run:
    """One mesh of the flaw, and its analysis."""

    meshed: FlawMesh
    analysis: Analysis


@dataclass(frozen=True, eq=False)
class Level3Result:
    """A pressure that was not reached is NaN."""

    site: Site
    level3: Level3
    surface: Surface
    runs: tuple[Run, ...] = ()
    """None for a leak; a second, on a finer mesh, once the mesh has been checked."""
    flawless: Analysis | None = None
    unloaded_mpa: float = math.nan
    """The flawless pipe's burst pressure without the added loads."""

    @property
    def run(self) -> Run | None:
        """Of two meshes, the one that bursts first."""
        converged = [run for run in self.runs if run.analysis.failure.burst_mpa >= 0]
        first = self.runs[0] if self.runs else None
        return min(converged, key=lambda run: run.analysis.failure.burst_mpa, default=first)

    @property
    def failure(self) -> Failure:
        return self.run.analysis.failure if self.run else Failure()

    @property
    def burst_mpa(self) -> float:
        return self.failure.burst_mpa

    @property
    def instability_mpa(self) -> float:
        return self.failure.instability_mpa

    @property
    def ligament_mpa(self) -> float:
        return self.failure.ligament_mpa

    @property
    def flawless_mpa(self) -> float:
        return self.flawless.failure.burst_mpa if self.flawless else math.nan

    @property
    def rsf(self) -> float:
        return min(self.burst_mpa / self.flawless_mpa, 1.0) if self.flawless_mpa else math.nan

    @property
    def mesh_change(self) -> float:
        """The share by which the finer mesh changed the burst pressure."""
        bursts = [run.analysis.failure.burst_mpa for run in self.runs]
        return bursts[1] / bursts[0] - 1 if len(bursts) > 1 and bursts[0] else math.nan

    @property
    def safe_mpa(self) -> float:
        return self.outcome.safe_mpa

    @property
    def verdict(self) -> Verdict | None:
        return None if self.outcome.verdict is Verdict.NOT_ASSESSED else self.outcome.verdict

    @property
    def limits(self) -> tuple[str, ...]:
        return self.outcome.limits

    @property
    def assumed(self) -> tuple[str, ...]:
        return self.outcome.notes

    @property
    def figures(self) -> dict[str, float]:
        """For scripts, beyond those that every method has."""
        return {
            "instability_mpa": self.instability_mpa,
            "ligament_mpa": self.ligament_mpa,
            "strain_limit_mpa": self.failure.strain_limit_mpa,
            "flawless_mpa": self.flawless_mpa,
            "converged": self.rsf >= 0,
            "elements": len(self.run.meshed.mesh.elements) if self.run else 0,
            "mesh_change_pct": 100 * self.mesh_change,
        }

    def rejudged(
        self, flaw: Flaw, level3: Level3, pipe: Settings, settings: FlawSettings
    ) -> "Level3Result":
        """The same analyses, for inputs that have the same fingerprint."""
        return replace(self, site=Site(flaw, self.site.loss, pipe, settings), level3=level3)

    @cached_property
    def outcome(self) -> Outcome:
        """As the other levels give theirs. With no pressure, only the depth can give a verdict."""
        safe, checks, working = _allowed(self) if self.rsf >= 0 else (math.nan, (), None)
        remarks = self.run.meshed.remarks if self.run else self.surface.remarks
        analyses = [run.analysis for run in self.runs]
        outcome = Outcome(
            method="fe",
            name=NAME,
            level=3,
            burst_mpa=self.burst_mpa,
            safe_mpa=safe,
            allowed_mpa=safe,
            rsf=self.rsf,
            limits=words.limits(self.site, remarks, analyses, self.flawless, self.mesh_change),
            checks=checks,
            working=working,
            notes=words.assumed(self.site, self.level3, remarks, analyses),
        )
        return judged(outcome, self.site)


def assess_level3(
    flaw: Flaw,
    level3: Level3,
    progress: Progress = silent,
    on_step: OnStep | None = None,
    *,
    pipe: Settings = _NO_PIPE,
    settings: FlawSettings = _NO_SETTINGS,
) -> Level3Result:
    """The settings give the design code and any depth tolerance; the flaw gives all else."""
    material_of(flaw, level3)
    surface, wall = surface_of(flaw), flaw.wall_mm - flaw.fca_mm
    depth, length = float(surface.depth_mm.max()), float(surface.axial_mm[-1] - surface.axial_mm[0])
    site = Site(flaw, Loss(depth_mm=min(depth, flaw.wall_mm), length_mm=length), pipe, settings)
    result = Level3Result(site, level3, surface)
    if wall - depth < _THINNEST * wall:
        return result
    sound = model_of(flawless_mesh(flaw.od_mm, wall), flaw, level3)
    flawless = unloaded = analyse(sound, part(progress, 0.0, 0.03))
    if sound.has_added_loads:
        unloaded = analyse(
            replace(sound, axial_force_n=0, moment_nmm=0), part(progress, 0.03, 0.05)
        )
    run = _run(result, 0, part(progress, 0.05, 1.0), on_step)
    return replace(result, runs=(run,), flawless=flawless, unloaded_mpa=unloaded.failure.burst_mpa)


def check_mesh(
    result: Level3Result, progress: Progress = silent, on_step: OnStep | None = None
) -> Level3Result:
    """With a second analysis, whose elements at the flaw are half the size."""
    if not result.runs:
        return result
    return replace(result, runs=(result.runs[0], _run(result, 1, progress, on_step)))


def _run(result: Level3Result, halvings: int, progress: Progress, on_step: OnStep | None) -> Run:
    flaw, fineness = result.site.flaw, result.level3.settings.mesh
    wall, halvings = flaw.wall_mm - flaw.fca_mm, halvings + (fineness == "fine")
    meshed = mesh_flaw(result.surface, flaw.od_mm, wall, fineness == "coarse", halvings)
    return Run(meshed, analyse(model_of(meshed.mesh, flaw, result.level3), progress, on_step))


def _allowed(result: Level3Result) -> tuple[float, tuple[Check, ...], Working]:
    """API 579's reduced MAWP, kept as far below the local strain limit as the code keeps yield."""
    flaw, settings, failure = result.site.flaw, result.site.settings, result.failure
    steel = material_of(flaw, result.level3)
    smys, smts = (flaw.smys_mpa, flaw.smts_mpa)
    if math.isnan(smys + smts):
        smys, smts = steel.yield_mpa, steel.tensile_mpa
    stress = settings.allowable_mpa or api579.code_stress_mpa(
        settings.design_code, smys, smts, flaw.design_factor
    )
    wall = flaw.wall_mm - flaw.fca_mm
    cylinder = api579.Cylinder(
        settings.design_code, flaw.od_mm, flaw.od_mm - 2 * wall, stress * settings.weld_efficiency
    )
    burst, mawp, margin = result.burst_mpa, cylinder.mawp_mpa(wall), stress / smys
    # Loads that weaken the flawless pipe too would otherwise cancel out of the ratio.
    sound = max(result.flawless_mpa, result.unloaded_mpa)
    reduced = api579.reduced_mawp_mpa(mawp, burst / sound, flaw.allowable_rsf)
    local = failure.strain_limit_mpa if failure.strain_limit_mpa < burst else burst
    safe = min(reduced, margin * local)
    reached = [p for p in (failure.ligament_mpa, failure.instability_mpa) if not math.isnan(p)]
    symbols = (
        "min(Plig, Pinst)"
        if len(reached) == 2
        else "Plig"
        if failure.ligament_mpa >= 0
        else "Pinst"
    )
    values = ", ".join(f"{p:.5g}" for p in reached)
    steps = [
        Step(
            "Burst pressure", f"Pb = {symbols}", f"min({values})" if reached[1:] else values,
            f"{burst:.5g} MPa",
        ),
        Step(
            "Remaining strength factor, against the flawless pipe", "RSF = min(1, Pb / P0)",
            f"min(1, {burst:.5g} / {result.flawless_mpa:.5g})", f"{result.rsf:.5g}",
        ),
        Step(
            f"Reduced MAWP; MAWP is the sound wall's, at S = {cylinder.stress_mpa:.5g} MPa"
            + "; P0 is without the added loads" * (sound > result.flawless_mpa),
            "Pr = MAWP × min(1, Pb / P0 / RSFa)",
            f"{mawp:.5g} × min(1, {burst:.5g} / {sound:.5g} / {flaw.allowable_rsf:.5g})",
            f"{reduced:.5g} MPa",
        ),
        Step(
            "Safe pressure; Ploc is the pressure at the local strain limit, and at most Pb",
            "Ps = min(Pr, Ploc × Sa / SMYS)",
            f"min({reduced:.5g}, {local:.5g} × {stress:.5g} / {smys:.5g})", f"{safe:.5g} MPa",
        ),
    ]  # fmt: skip
    needed = (flaw.pressure_mpa / margin, Quantity.PRESSURE, "MAOP × SMYS / allowable stress")
    check = Check(STRAIN_CHECK, local, "≥", *needed)
    return safe, (check,), Working(f"Working: {NAME}, in mm and MPa", SOURCE, tuple(steps))
