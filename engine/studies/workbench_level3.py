"""Probabilistic Level 3: a Kriging surrogate of finite-element runs, sampled year by year.

Depth error and growth both deepen all that is corroded, so they are one input. The others are the
wall, the strength and the length. The surrogate gives the ratio to the sound pipe's pressure.
The runs have the coarse mesh. Two more, on the user's mesh, correct for that.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.stats import qmc

from engine.fem.surface import surface_of
from engine.model.arrays import Floats
from engine.model.case import Case
from engine.model.errors import InputError
from engine.model.flaw import Flaw, RiverBottom, Shape
from engine.model.grid import Grid
from engine.model.level3 import Level3
from engine.model.progress import Progress, part, silent
from engine.model.random_variable import RandomVariable
from engine.reliability.corrosion import Corrosion, measured_sizes
from engine.reliability.kriging import Kriging
from engine.reliability.limit_state import USUAL, Effort
from engine.reliability.samplers import Estimate, estimate_of
from engine.strength.dnv import capacity_mpa
from engine.strength.pits import overall_length_mm
from engine.strength.ratio import barlow_mpa
from engine.studies.level3 import Level3Result, assess_level3

MODEL_ERROR = RandomVariable(0.97, 0.058, "lognormal")
"""Test over predicted by finite elements, on machined defects."""
TOLERANCE = 0.02
DEEPEST = 0.92
"""Of the wall. Beyond it, the burst pressure falls as DNV's does."""
_DEEP = 0.8
_REACH = 4.0
"""The runs span so many standard scores of each variable."""


@dataclass(frozen=True)
class FeRun:
    depth_mm: float
    wall_mm: float
    tensile_mpa: float
    length_mm: float
    burst_mpa: float
    predicted_mpa: float = math.nan
    """By the surrogate, for a run that it has not seen."""

    @property
    def error(self) -> float:
        return self.predicted_mpa / self.burst_mpa - 1


@dataclass(frozen=True)
class ProbabilisticLevel3:
    trained: tuple[FeRun, ...]
    unseen: tuple[FeRun, ...]
    lost: int
    """Runs that did not converge."""
    mesh_factors: tuple[tuple[float, float], ...]
    """At two depths over the wall: the burst pressure on the user's mesh over the coarse one's."""
    model_error: RandomVariable
    by_year: Estimate
    limits: tuple[str, ...]
    """Those of the finite elements, on the flaw as it was measured."""

    @property
    def worst_error(self) -> float:
        return max(abs(run.error) for run in self.unseen)


def probabilistic_level3(
    case: Case,
    flaw: Flaw,
    level3: Level3,
    effort: Effort = USUAL,
    progress: Progress = silent,
    runs: int = 30,
    tests: int = 6,
) -> ProbabilisticLevel3:
    """The flaw gives the shape and the ratio of the strengths; the case gives all the scatter."""
    if level3.settings.curve == "test":
        raise InputError(
            "A tensile test has one strength, and here strength is random. For this, choose "
            "another stress-strain curve in the Defect workspace."
        )
    if case.uts_mpa is None:
        raise InputError("Level 3 needs the tensile strength. Give the grade in the form.")
    flaw = replace(flaw, fca_mm=0.0)
    surface, (low, high) = surface_of(flaw), _ranges(case)
    rng, span = np.random.default_rng(effort.seed), np.maximum(high - low, 1e-9)
    design = qmc.LatinHypercube(4, optimization="random-cd", seed=rng).random(runs)
    design = 0.5 - np.cos(np.pi * design) / 2  # Closer towards the edges, where a fit is weakest.
    points = np.vstack([design, qmc.LatinHypercube(4, seed=rng).random(tests)]) * span + low
    coarse = replace(level3, settings=level3.settings.replace(mesh="coarse"))
    deepest, length_now = float(surface.depth_mm.max()), _length_mm(case, flaw)
    ends = np.cumsum([0] + [1] * len(points) + [1, 5] * 2) / (len(points) + 13)
    steps = (part(progress, *pair) for pair in pairwise(ends))

    def analysed(point: Floats, how: Level3) -> Level3Result:
        ratio, wall, tensile, length = point.tolist()
        changed = replace(
            flaw,
            shape=_changed(flaw, wall, ratio * wall - deepest, length / length_now),
            wall_mm=wall,
            smys_mpa=flaw.smys_mpa * tensile / flaw.smts_mpa,
            smts_mpa=tensile,
        )
        return assess_level3(changed, how, next(steps))

    found = [
        FeRun(x * wall, wall, tensile, length, float(analysed(point, coarse).burst_mpa))
        for point, (x, wall, tensile, length) in zip(points, points.tolist(), strict=True)
    ]
    trained, unseen = (
        [run for run in rows if run.burst_mpa > 0] for rows in (found[:runs], found[runs:])
    )
    ratios = sorted([min(deepest / flaw.wall_mm, high[0]), min(high[0], _DEEP)])
    factors, limits = [], list[str]()
    for ratio in ratios:
        point = np.array([ratio, flaw.wall_mm, case.uts_mpa.mean, length_now])
        rough = analysed(point, coarse)
        chosen = rough if level3.settings.mesh == "coarse" else analysed(point, level3)
        factors.append(chosen.burst_mpa / rough.burst_mpa)
        limits += chosen.limits * (len(factors) == 1)
    if len(trained) < 0.7 * runs or not unseen or not np.isfinite(factors).all():
        raise InputError("Too few finite-element runs converged to stand for this flaw.")
    surrogate = _surrogate(trained, flaw.od_mm, low, span)
    predicted = surrogate(np.array(flaw.od_mm), *_columns(unseen))
    unseen = [replace(r, predicted_mpa=float(p)) for r, p in zip(unseen, predicted, strict=True)]

    def burst(od: Floats, wall: Floats, depth: Floats, length: Floats, tensile: Floats) -> Floats:
        return surrogate(od, wall, depth, length, tensile) * np.interp(
            depth / wall, ratios, factors
        )

    error = MODEL_ERROR if "model_error" in case.assumed else case.model_error
    corrosion = Corrosion(replace(case, method="dnv-b", model_error=error), burst)
    years = range(case.years + 1)
    by_year = estimate_of(corrosion, "importance", years, effort, part(progress, ends[-1], 1.0))
    if max(abs(run.error) for run in unseen) > TOLERANCE:
        doubt = f"The surrogate misses an unseen run by over {100 * TOLERANCE:.0f} %."
        rows = tuple(replace(row, doubts=(*row.doubts, doubt)) for row in by_year.years)
        by_year = replace(by_year, years=rows)
    return ProbabilisticLevel3(
        trained=tuple(trained),
        unseen=tuple(unseen),
        lost=len(found) - len(trained) - len(unseen),
        mesh_factors=tuple(zip(map(float, ratios), factors, strict=True)),
        model_error=error,
        by_year=by_year,
        limits=tuple(limits),
    )


def _length_mm(case: Case, flaw: Flaw) -> float:
    """As it was measured."""
    if case.profile:
        return measured_sizes(case)[1]
    assert isinstance(flaw.shape, tuple)
    return overall_length_mm(flaw.shape)


def _ranges(case: Case) -> tuple[Floats, Floats]:
    """Of depth over wall, the wall, the tensile strength and the length."""
    assert case.uts_mpa
    ends = [-_REACH, _REACH]
    wall, tensile = (np.maximum(v.at(ends), v.mean / 2) for v in (case.wall_mm, case.uts_mpa))
    growth = np.maximum([case.depth_rate_mm_yr.at(3.0), case.length_rate_mm_yr.at(2.0)], 0.0)
    depth = case.depth_mm.at([-2.0, 2 * _REACH]) + np.array([0.0, case.years * growth[0]])
    length = case.length_mm.at([-3.0, 3.0]) + np.array([0.0, case.years * growth[1]])
    ratio = np.clip(depth / wall[::-1], [0.05, 0.15], [DEEPEST - 0.1, DEEPEST])
    low, high = np.array([ratio, wall, tensile, np.maximum(length, case.length_mm.mean / 2)]).T
    return low, high


def _changed(flaw: Flaw, wall_mm: float, deeper_mm: float, longer: float) -> Shape:
    def depths(old: Floats) -> Floats:
        return np.where(old > 0, np.maximum(old + deeper_mm, 0.0), old)

    shape = flaw.shape
    if isinstance(shape, Grid):
        thickness = wall_mm - depths(flaw.wall_mm - shape.thickness_mm)
        return replace(shape, axial_mm=shape.axial_mm * longer, thickness_mm=thickness)
    if isinstance(shape, RiverBottom):
        return RiverBottom(shape.position_mm * longer, depths(shape.depth_mm), shape.width_mm)
    assert isinstance(shape, tuple)
    return tuple(
        replace(
            pit,
            depth_mm=pit.depth_mm + deeper_mm,
            start_mm=pit.start_mm * longer,
            length_mm=pit.length_mm * longer,
        )
        for pit in shape
        if pit.depth_mm + deeper_mm > 0
    )


def _columns(runs: list[FeRun]) -> Floats:
    return np.array([(r.wall_mm, r.depth_mm, r.length_mm, r.tensile_mpa) for r in runs]).T


def _surrogate(
    runs: list[FeRun], od_mm: float, low: Floats, span: Floats
) -> Callable[[Floats, Floats, Floats, Floats, Floats], Floats]:
    """Outside the runs' ranges, the ratio is that at their edge; but with depth it falls on."""

    def scaled(wall: Floats, depth: Floats, length: Floats, tensile: Floats) -> Floats:
        share = np.clip((np.column_stack([depth / wall, wall, tensile, length]) - low) / span, 0, 1)
        return 3.5 * (share - 0.5) * (span > 1e-8)

    def sound(od: Floats | float, wall: Floats, tensile: Floats) -> Floats:
        return np.asarray(barlow_mpa(od - wall, wall, tensile))

    model, columns = Kriging(), _columns(runs)
    bursts = np.array([run.burst_mpa for run in runs])
    model.fit(scaled(*columns), np.log(bursts / sound(od_mm, columns[0], columns[3])))

    def burst(od: Floats, wall: Floats, depth: Floats, length: Floats, tensile: Floats) -> Floats:
        ratio = np.exp(model.mean(scaled(wall, depth, length, tensile)))
        ends = (np.minimum(depth, (low[0] + span[0]) * wall), depth)
        edge, beyond = (capacity_mpa(od, wall, each, length, 1.0) for each in ends)
        return ratio * sound(od, wall, tensile) * beyond / edge

    return burst
