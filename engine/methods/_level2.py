"""The entries for effective area, and for DNV's interacting and complex defects."""

from dataclasses import replace

import numpy as np

from engine.methods import METHODS
from engine.methods._b31g import add_modified_bulging
from engine.methods._sheet import Sheet, ratio_text
from engine.methods.flaw_method import FlawMethod, Outcome, Site, judged
from engine.model.arrays import Floats, Numbers
from engine.model.sections import Step
from engine.strength import b31g, dnv
from engine.strength.box import Box
from engine.strength.dnv_complex import INCREMENTS, complex_shape
from engine.strength.dnv_interacting import Combined, Pressure, weakest_combination
from engine.strength.effective_area import effective_area
from engine.strength.limits import Limit, limit_words
from engine.strength.pits import interacting
from engine.strength.ratio import barlow_mpa

_MARGIN = 0.05


def _limits(site: Site, like: str) -> tuple[str, ...]:
    """Those of the method's Level 1 form; but these methods take pressure alone."""
    bits = int(METHODS[like].assess(site.box, site.pipe).limits) & ~int(Limit.LONG_AND_DEEP)
    return tuple(limit_words(bits | Limit.COMPRESSION * (site.flaw.axial_stress_mpa < 0)))


def flat_bottomed(site: Site) -> tuple[str, ...]:
    return ("Each defect is taken as flat-bottomed.",) if site.loss.pits else ()


class EffectiveArea(FlawMethod):
    id = "effective-area"
    level = 2
    source = "ASME B31G-2012, Level 2: the effective area method, over every pair of points"
    shapes = ("defects", "profile", "grid")
    on_request = ("defect",)
    on_yield = True

    def _assess(self, site: Site) -> Outcome:
        assert site.loss.axial
        flaw, sheet, profile = site.flaw, Sheet(site.box), site.loss.axial.corroded()
        depth = np.minimum(profile.depth_mm, flaw.wall_mm)
        stretch = effective_area(flaw.od_mm, flaw.wall_mm, profile.position_mm, depth)
        sheet.stretch(stretch)
        flow = b31g.modified_flow_stress_mpa(flaw.smys_mpa, flaw.smts_mpa)
        sheet.flow_stress("SMYS + 68.95", flow)
        add_modified_bulging(sheet, sheet.z())
        sheet.add(
            "Share of the section lost", "x = A / (L × t)", stretch.mean_depth_mm / flaw.wall_mm
        )
        sheet.add("Strength ratio", f"R = {ratio_text('x', 'M')}", stretch.strength)
        burst = barlow_mpa(flaw.od_mm, flaw.wall_mm, flow) * stretch.strength
        burst = sheet.add("Burst pressure", "Pb = 2 × t × σf / D × R", burst, "MPa")
        safe = sheet.add("Safe pressure", "Ps = F × Pb", flaw.design_factor * burst, "MPa")
        outcome = replace(
            self._outcome(site),
            burst_mpa=burst,
            safe_mpa=safe,
            allowed_mpa=safe,
            rsf=stretch.strength,
            limits=_limits(site, "modified-b31g"),
            working=sheet.working(self.name, self.source),
            notes=flat_bottomed(site),
            stretch_mm=(stretch.from_mm, stretch.to_mm),
        )
        exempt = METHODS["modified-b31g"].exempt(site.box, flaw.pressure_mpa)
        return judged(outcome, site, bool(exempt))


class DnvInteracting(FlawMethod):
    level = 2
    shapes = ("defects",)
    on_request = ("defect",)
    joins_defects = True

    def __init__(self, method_id: str, single: str) -> None:
        self.id, self._single = method_id, METHODS[single]
        self.source = self._single.source.replace("single defect", "interacting defects")
        self.source += "; the projection round the pipe is unconfirmed"

    def _assess(self, site: Site) -> Outcome:
        flaw, pipe, single = site.flaw, site.pipe, self._single

        def box(depth: Numbers, length: Numbers, corroded: Numbers) -> Box:
            sd = site.box.depth_sd_mm * corroded
            return replace(
                site.box, depth_mm=depth, length_mm=length, depth_sd_mm=sd, axial_stress_mpa=0.0
            )

        def allowed(depth: Floats, length: Floats, corroded: Floats) -> Numbers:
            return single.allowed_mpa(box(depth, length, corroded), pipe)

        def burst(depth: Floats, length: Floats, corroded: Floats) -> Numbers:
            return single.assess(box(depth, length, corroded), pipe).burst_mpa

        def weakest(pressure: Pressure) -> Combined:
            pits, od, wall = site.loss.pits, flaw.od_mm, flaw.wall_mm
            chains = ([pits[i] for i in chain] for chain in interacting(pits, od, wall, "dnv"))
            runs = (weakest_combination(chain, od, wall, pressure) for chain in chains)
            return min(runs, key=lambda found: found.pressure_mpa)

        run, lowest = weakest(allowed), weakest(burst).pressure_mpa
        combined = box(run.depth_mm, run.length_mm, run.corroded_mm / run.length_mm)
        strength, end = single.assess(combined, pipe), run.from_mm + run.length_mm
        length, area = f"{run.length_mm:.5g}", f"{run.depth_mm * run.length_mm:.5g}"
        steps = [
            Step(
                "The weakest run of neighbours on any projection line, gaps included",
                "L = x2 − x1",
                f"{end:.5g} − ({run.from_mm:.5g})",
                f"{length} mm",
            ),
            Step(
                "Its mean depth",
                "d = Σ(di × Li) / L",
                f"{area} / {length}",
                f"{run.depth_mm:.5g} mm",
            ),
        ]
        steps += single.working(combined, pipe).steps
        if lowest < strength.burst_mpa * (1 - 1e-9):
            name, value = "Unfactored, another run bursts first", f"{lowest:.5g}"
            steps.append(Step(name, "Pb = Pmin", value, f"{value} MPa"))
        outcome = replace(
            self._outcome(site),
            burst_mpa=lowest,
            safe_mpa=float(strength.safe_mpa),
            allowed_mpa=float(strength.allowed_mpa),
            rsf=lowest / float(single.assess(box(0.0, 0.0, 1.0), pipe).burst_mpa),
            limits=_limits(site, single.id),
            working=replace(Sheet(combined).working(self.name, self.source), steps=tuple(steps)),
            stretch_mm=(run.from_mm, end),
        )
        return judged(outcome, site)


def _capacity_text(wall: str, depth: str, length: str) -> str:
    bulging = f"√(1 + 0.31 × {length}² / (D × {wall}))"
    return f"2 × {wall} × SMTS / (D − {wall}) × {ratio_text(f'{depth} / {wall}', bulging)}"


class DnvComplex(FlawMethod):
    id = "dnv-complex"
    level = 2
    source = (
        f"DNV-RP-F101 Part B (2010), complex shape, in {INCREMENTS} depth increments; its lower "
        "bound is unconfirmed"
    )
    shapes = ("profile", "grid")
    on_request = ("defect", "defects")

    def floor_mpa(self, site: Site) -> float:
        assert site.loss.axial
        length = site.loss.axial.corroded().length_mm
        box = replace(site.box, length_mm=length, axial_stress_mpa=0.0)
        return float(METHODS["dnv-b"].allowed_mpa(box))

    def _assess(self, site: Site) -> Outcome:
        assert site.loss.axial
        flaw, sheet, axial = site.flaw, Sheet(site.box), site.loss.axial
        od, wall = flaw.od_mm, flaw.wall_mm
        # A margin of nearly sound wall can raise the result, so it is tried without as well.
        profiles = {p.length_mm: p for p in (axial.corroded(), axial.corroded(_MARGIN * wall))}
        found, x = min(
            (
                (
                    complex_shape(od, wall, flaw.smts_mpa, p.position_mm, p.depth_mm.clip(0, wall)),
                    p.position_mm,
                )
                for p in profiles.values()
            ),
            key=lambda pair: pair[0].burst_mpa,
        )
        sheet.let(Lt=found.length_mm, A=found.area_mm2)
        sheet.add(
            "Mean depth of the whole profile", "da = A / Lt", found.area_mm2 / found.length_mm, "mm"
        )
        sheet.add(
            "Whole profile", f"Pt = {_capacity_text('t', 'da', 'Lt')}", found.total_mpa, "MPa"
        )
        lowest, stretch = "Pt", (float(x[0]), float(x[-1]))
        if pits := found.pits:
            sheet.let(Ap=pits.patch_area_mm2)
            name = f"The increment that governs is {pits.increment_mm:.4g} mm deep: its patch"
            sheet.add(name, "dp = Ap / Lt", pits.patch_area_mm2 / found.length_mm, "mm")
            sheet.add("Patch", f"Pp = {_capacity_text('t', 'dp', 'Lt')}", pits.patch_mpa, "MPa")
            equation = "te = Pp × D / (2 × SMTS + Pp)"
            sheet.add("Wall of a sound pipe as strong", equation, pits.equivalent_wall_mm, "mm")
            sheet.stretch(pits.run)
            sheet.add(
                "Mean depth of its pits, in that wall", "de = A / L", pits.run.mean_depth_mm, "mm"
            )
            sheet.add("Pits", f"Pj = {_capacity_text('te', 'de', 'L')}", pits.run.strength, "MPa")
            lowest, stretch = "min(Pt, Pj)", (pits.run.from_mm, pits.run.to_mm)
        name = "Lower bound: the greatest depth all along"
        sheet.add(name, f"P0 = {_capacity_text('t', 'd', 'Lt')}", found.floor_mpa, "MPa")
        burst = sheet.add("Burst pressure", f"Pb = max(P0, {lowest})", found.burst_mpa, "MPa")
        safe = dnv.MODELLING_FACTOR * flaw.design_factor * burst
        sheet.add("Safe pressure", "Ps = 0.9 × F × Pb", safe, "MPa")
        outcome = replace(
            self._outcome(site),
            burst_mpa=burst,
            safe_mpa=safe,
            allowed_mpa=safe,
            rsf=burst / float(dnv.capacity_mpa(od, wall, 0.0, 0.0, flaw.smts_mpa)),
            limits=_limits(site, "dnv-b"),
            working=sheet.working(self.name, self.source),
            notes=flat_bottomed(site),
            stretch_mm=stretch,
        )
        return judged(outcome, site)
