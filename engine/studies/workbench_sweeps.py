"""The study of Ben Seghier et al. (2022): sweeps over pressure, depth and grade, and its pipes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.model.case import Case
from engine.model.grades import grade
from engine.model.progress import Progress, part, silent
from engine.model.random_variable import RandomVariable
from engine.reliability.corrosion import with_grade_error
from engine.reliability.limit_state import USUAL
from engine.reliability.samplers import Effort, YearEstimate, estimate
from engine.strength.plastic_flow import grade_class

PAPER_PIPES = {
    "X52": (914.4, 20.6, 358.0, 455.0, (0.993, 0.021, "gumbel")),
    "X65": (762.0, 17.5, 467.0, 576.0, (1.026, 0.088, "frechet")),
    "X100": (1320.0, 22.9, 740.0, 813.0, (1.025, 0.079, "lognormal")),
}
"""The paper's Table 1: diameter, wall, yield and tensile strength, and the model error."""
SWEEPS = ("pressure", "depth", "grade")
_PRESSURE_FACTORS = (0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5)
_DEPTH_RATIOS = (0.15, 0.3, 0.45, 0.6, 0.75)
_GRADES = ("X42", "X52", "X65", "X80", "X100")
_MOST_SAMPLES = 200_000


@dataclass(frozen=True)
class Sweep:
    name: str
    """One of `SWEEPS`."""
    values: tuple[float, ...]
    """The mean pressure in MPa, the depth in percent of the wall, or the grade's number."""
    found: dict[str, tuple[YearEstimate, ...]]
    """By sampler."""


def paper_case(name: str, depth_ratio: float = 0.45, pressure_mpa: float = 10.0) -> Case:
    """With DNV's capacity, since the paper's own equations are not available to us."""

    def variable(mean: float, cov: float, dist: str = "normal") -> RandomVariable:
        return RandomVariable(float(mean), mean * cov, dist)

    od, wall, yield_mpa, tensile, model_error = PAPER_PIPES[name]
    return Case(
        method="dnv-b",
        years=0,
        od_mm=variable(od, 0.03),
        wall_mm=variable(wall, 0.06),
        yield_mpa=variable(yield_mpa, 0.07),
        uts_mpa=variable(tensile, 0.08, "lognormal"),
        depth_mm=variable(wall * depth_ratio, 0.1),
        length_mm=variable(200, 0.05),
        pressure_mpa=variable(pressure_mpa, 0.1),
        model_error=variable(*model_error),
    )


def sweeps(
    case: Case,
    year: int,
    samplers: Sequence[str],
    effort: Effort = USUAL,
    progress: Progress = silent,
    names: Sequence[str] = SWEEPS,
) -> tuple[Sweep, ...]:
    """Each point is a run of its own, on at most 200,000 calls."""
    effort = replace(effort, max_samples=min(effort.max_samples, _MOST_SAMPLES))
    cases = {name: dict(_varied(with_grade_error(case), name)) for name in names}
    total = len(samplers) * sum(map(len, cases.values()))
    steps = (part(progress, k / total, (k + 1) / total) for k in range(total))

    def by(sampler: str, varied: dict[float, Case]) -> tuple[YearEstimate, ...]:
        return tuple(
            estimate(c, sampler, year, effort, next(steps)).years[0] for c in varied.values()
        )

    return tuple(
        Sweep(name, tuple(varied), {sampler: by(sampler, varied) for sampler in samplers})
        for name, varied in cases.items()
    )


def _varied(case: Case, name: str) -> Iterator[tuple[float, Case]]:
    """Each variable keeps its distribution and its CoV."""
    if name == "pressure":
        for pressure in map(case.pressure_mpa.scaled, _PRESSURE_FACTORS):
            yield pressure.mean, replace(case, pressure_mpa=pressure)
    elif name == "depth":
        for ratio in _DEPTH_RATIOS:
            old, mean = case.depth_mm, ratio * case.wall_mm.mean
            depth = old.scaled(mean / old.mean) if old.mean else RandomVariable(mean, old.sd)
            yield float(np.round(100 * ratio)), replace(case, depth_mm=depth)
    else:
        for steel in map(grade, _GRADES):
            yield float(steel.name[1:]), _of_grade(case, steel.smys_mpa, steel.smts_mpa)


def _of_grade(case: Case, smys_mpa: float, smts_mpa: float) -> Case:
    """The mean strengths are the grade's minimums."""
    old_yield, old_tensile = case.yield_mpa, case.uts_mpa
    follows = case.method == "plastic-flow" and "model_error" in case.assumed
    return replace(
        case,
        yield_mpa=old_yield and old_yield.scaled(smys_mpa / old_yield.mean),
        uts_mpa=old_tensile and old_tensile.scaled(smts_mpa / old_tensile.mean),
        model_error=grade_class(smys_mpa).model_error if follows else case.model_error,
    )
