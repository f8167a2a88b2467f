"""Metal loss by hand, at Levels 1, 2 and 3."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Grid, Scan
from engine.model.level3 import Level3, Level3Settings
from engine.model.manual import ManualAssessment, ProfilePoint, TypedDefect
from engine.model.progress import Progress
from engine.model.settings import Settings
from engine.model.units import MPA_PER_PSI, Depth
from engine.selftest.case import Check
from engine.strength import dnv
from engine.studies.level3 import assess_level3
from engine.studies.manual import assess_manual

_INCH = 25.4
_VESSEL: dict[str, Any] = {"design_code": "viii-1", "surface": "inside", "weld_efficiency": 1.0}


def _pipe(od: float, wall: float, smys: float = 360, smts: float = 460, **more: Any) -> Settings:
    given = {"od_mm": od, "wall_mm": wall, "smys_mpa": smys, "smts_mpa": smts}
    return Settings(**{"design_factor": 0.72} | given | more)


def box(pipe: Settings, depth_mm: float, length_mm: float, **more: Any) -> ManualAssessment:
    flaw = FlawSettings(depth=Depth(depth_mm, False), length_mm=length_mm, **more)
    return ManualAssessment(pipe=pipe, flaw=flaw)


def _profile(pipe: Settings, points: list[tuple[float, float]]) -> ManualAssessment:
    profile = tuple(ProfilePoint(at, Depth(depth, False)) for at, depth in points)
    return ManualAssessment(pipe=pipe, flaw=FlawSettings(shape="profile"), profile=profile)


def _grid(pipe: Settings, inches: Any, spacing_in: float, **more: Any) -> ManualAssessment:
    """A row of thicknesses runs along the pipe."""
    thickness = np.array(inches).T * _INCH
    along, around = (np.arange(count) * spacing_in * _INCH for count in thickness.shape)
    flaw = FlawSettings(shape="grid", **_VESSEL | more)
    return ManualAssessment(pipe=pipe, flaw=flaw, scan=Scan(Grid(along, around, thickness)))


def _by(method: str, manual: ManualAssessment, level: int | None = None) -> Any:
    return assess_manual(manual, [method], level).results[0]


def _step(outcome: Any, symbol: str) -> float:
    """As the calculation sheet prints it."""
    steps = {step.symbols.split()[0]: step.result for step in outcome.working.steps}
    return float(steps[symbol].split()[0])


def b31g(folder: Path, progress: Progress) -> Iterator[Check]:
    for name, od, wall, depth, length, smys, factor, safe in (
        ("Example 2", 20, 0.250, 0.18, 10, 35_000, 0.50, 284),
        ("Example 3", 24, 0.432, 0.13, 30, 52_000, 0.72, 1037),
    ):
        pipe = _pipe(od * _INCH, wall * _INCH, smys * MPA_PER_PSI, design_factor=factor)
        found = _by("b31g", box(pipe, depth * _INCH, length * _INCH)).safe_mpa / MPA_PER_PSI
        yield Check(f"{name}: safe pressure [psi]", safe, found, absolute=1)


def modified_b31g(folder: Path, progress: Progress) -> Iterator[Check]:
    pipe = _pipe(609, 11.3, 485, 570)
    found = _by("modified-b31g", box(pipe, 4, 210))
    yield Check("Modified B31G: burst pressure [MPa]", 16.6387, found.burst_mpa, 5e-4)
    groove = _profile(pipe, [(0, 0), (99, 0), (100, 4), (310, 4), (311, 0), (410, 0)])
    found = _by("effective-area", groove)
    yield Check("Effective area: burst pressure [MPa]", 15.815, found.burst_mpa, 5e-4)


def dnv_part_a(folder: Path, progress: Progress) -> Iterator[Check]:
    factors = dnv.PartialFactors(0.08, 0.85, 1.28, 1.0, 0.85)  # The example rounds them.
    depth = dnv.factored_depth_mm(4.775, 19.1, factors)
    capacity = dnv.capacity_mpa(812.8, 19.1, depth, 200, (530.9 - 15) * 0.96)
    gamma_m = dnv.partial_factors(0.08, "medium", False).gamma_m
    yield Check("Allowable pressure [MPa]", 17.08, float(gamma_m * capacity), 1e-3)


def tensile_methods(folder: Path, progress: Progress) -> Iterator[Check]:
    flaw = box(_pipe(812.8, 19.1, 450, 530.9), 13.4, 203.2)
    for method, name, burst, tolerance in (
        ("dnv-b", "DNV Part B", 15.8663, 1e-4),
        ("shell-92", "Shell-92", 11.0926, 1e-4),
        ("pcorrc", "PCORRC", 16.3545, 0.01),
    ):
        yield Check(f"{name}: burst pressure [MPa]", burst, _by(method, flaw).burst_mpa, tolerance)


def dnv_level_2(folder: Path, progress: Progress) -> Iterator[Check]:
    pits = tuple(
        TypedDefect(start, None, Depth(depth, False), 101.6)
        for start, depth in ((0, 5.08), (127, 2.54))
    )
    pipe, flaw = _pipe(762, 9.525, smts=459.8803), FlawSettings(shape="defects")
    found = _by("dnv-interacting", ManualAssessment(pipe=pipe, flaw=flaw, defects=pits))
    yield Check("Two interacting defects: burst pressure [MPa]", 9.35267, found.burst_mpa, 1e-3)
    depths = (0, 1, 1.1, 1.1, 1.1, 1.3, 1.8, 2.8, 2.8, 1.6, 0)
    shape = _profile(_pipe(611, 8.2, 450, 571), [(28.9 * n, d) for n, d in enumerate(depths)])
    found = _by("dnv-complex", shape)
    yield Check("Complex shape: burst pressure [MPa]", 13.2288, found.burst_mpa, 3e-3)


def kastner(folder: Path, progress: Progress) -> Iterator[Check]:
    found = _by("kastner", box(_pipe(508, 8), 3, 50, width_mm=math.pi * 500))
    yield Check("Share of the axial strength that is left", 1 - 3 / 8, _step(found, "R"), 1e-3)


def research(folder: Path, progress: Progress) -> Iterator[Check]:
    flaw, z = box(_pipe(508, 10), 4, 150, width_mm=80), 150**2 / 5080
    n = 0.239 * (460 / 360 - 1) ** 0.596
    zhu_leis = 2 * 460 * ((2 + math.sqrt(3)) / (4 * math.sqrt(3))) ** (n + 1)
    of_width = 0.0721 * (1 - 80 / (math.pi * 508)) ** 6.3521
    for method, name, flow, bulging in (
        ("plastic-flow", "Plastic flow", zhu_leis, math.sqrt(1 + 0.31 * z)),
        ("modified-dnv", "Modified DNV", 460, math.sqrt(1 + 0.3996 * z + 0.0176 * z**2) + of_width),
    ):
        burst = 20 * flow / 498 * 0.6 / (1 - 0.4 / bulging)
        yield Check(f"{name}: burst pressure [MPa]", burst, _by(method, flaw).burst_mpa, 1e-4)


def api579_general(folder: Path, progress: Progress) -> Iterator[Check]:
    readings = [
        [0.75] * 8,
        [0.75, 0.48, 0.52, 0.57, 0.56, 0.58, 0.70, 0.75],
        [0.75, 0.57, 0.59, 0.55, 0.59, 0.60, 0.66, 0.75],
        [0.75, 0.61, 0.47, 0.58, 0.36, 0.58, 0.64, 0.75],
        [0.75, 0.62, 0.59, 0.58, 0.57, 0.48, 0.62, 0.75],
        [0.75, 0.57, 0.59, 0.61, 0.57, 0.56, 0.49, 0.75],
        [0.75] * 8,
    ]
    pipe = _pipe(49.5 * _INCH, 0.75 * _INCH, maop_mpa=300 * MPA_PER_PSI)
    choices = {"weld_efficiency": 0.85, "fca_mm": 2.54, "averaging": "centred"}
    manual = _grid(pipe, readings, 1.5, allowable_mpa=20_000 * MPA_PER_PSI, **choices)
    found = _by("api579-p4", manual, 1)
    yield Check("Averaging length [mm]", 65.1281, _step(found, "La"), 1e-3)
    yield Check("Mean thickness along the pipe [mm]", 10.8255, _step(found, "ts"), 1e-3)
    yield Check("Thickness that is needed [mm]", 10.9169, _step(found, "tC"), 1e-3)


def api579_local(folder: Path, progress: Progress) -> Iterator[Check]:
    allowable = 17_500 * MPA_PER_PSI
    losses = {"fca_mm": 3.175, "loss_mm": 2.54, "allowable_mpa": allowable}
    thin = box(_pipe(98.5 * _INCH, 31.75), 29.21 - 11.938, 101.6, **_VESSEL | losses)
    yield Check("Level 1: remaining strength factor", 0.9004, _by("api579-p5", thin, 1).rsf, 1e-3)
    # The example's profile, as the bottom of a valley that wanders between two rows.
    bottom = np.array([1, 0.9, 0.85, 0.7, 0.45, 0.3, 0.4, 0.65, 0.85, 0.9, 1])
    sides = [np.where(np.arange(11) % 2 == row, bottom, (1 + bottom) / 2) for row in (0, 1)]
    readings = [np.ones(11), *sides, np.ones(11)]
    found = _by(
        "api579-p5", _grid(_pipe(62 * _INCH, _INCH), readings, 2, allowable_mpa=allowable), 2
    )
    yield Check("Level 2, on a grid: remaining strength factor", 0.769, found.rsf, 1e-3)


def level3(folder: Path, progress: Progress) -> Iterator[Check]:
    od, wall, smys, smts = 508, 14.6, 478, 600
    manual = box(_pipe(od, wall, smys, smts), 10.35, 500, width_mm=97)
    flaw = assess_manual(manual, ["dnv-b"]).flaw
    found = assess_level3(flaw, Level3(Level3Settings(curve="power-law", mesh="coarse")), progress)
    n = 0.239 * (smts / smys - 1) ** 0.596
    instability = 3 ** (-(n + 1) / 2) * 4 * wall * smts / (od - wall)
    yield Check("Flawless pipe: burst pressure [MPa]", instability, found.flawless_mpa, 0.02)
    yield Check("Machined defect: burst pressure [MPa]", 14.6, found.burst_mpa, 0.1)
