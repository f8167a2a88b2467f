"""The fast path and the samplers, on a defect whose probability of failure has a closed form."""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import NormalDist

from engine.model.arrays import Floats
from engine.model.case import SAMPLER_NAMES, Case
from engine.model.progress import Progress, part
from engine.model.random_variable import RandomVariable
from engine.reliability.limit_state import LimitState
from engine.reliability.samplers import estimate
from engine.reliability.sensitivity import importance_factors, sobol
from engine.selftest.case import Check

_CASE = Case(
    method="dnv-b",
    years=10,
    od_mm=RandomVariable(508),
    wall_mm=RandomVariable(10),
    uts_mpa=RandomVariable(500),
    depth_mm=RandomVariable(3, 0.7),
    length_mm=RandomVariable(300),
    pressure_mpa=RandomVariable(9),
    depth_rate_mm_yr=RandomVariable(0.2, 0.04),
)


def _exact(year: int) -> float:
    needed, q = 9 * 498 / (2 * 10 * 500), math.sqrt(1 + 0.31 * 300**2 / 5080)
    critical_mm = 10 * (1 - needed) / (1 - needed / q)
    return NormalDist(critical_mm, math.hypot(0.7, 0.04 * year)).cdf(3 + 0.2 * year)


def fast_path(folder: Path, progress: Progress) -> Iterator[Check]:
    found = estimate(_CASE, "fast", progress=progress).years
    for year in (0, 5, 10):
        yield Check(f"Probability of failure by year {year}", _exact(year), found[year].pof, 0.05)


def sampled(name: str, progress: Progress) -> Check:
    found = estimate(_CASE, name, 10, progress=progress).years[0]
    # For those that sample, four times the standard error that is asked for.
    tolerance = 0.001 if name == "form" else 0.12
    return Check(f"By year 10, {name}", _exact(10), found.pof, tolerance)


def samplers(folder: Path, progress: Progress) -> Iterator[Check]:
    names = [name for name in SAMPLER_NAMES if name != "neural"]
    for n, name in enumerate(names):
        yield sampled(name, part(progress, n / len(names), (n + 1) / len(names)))


def sensitivity(folder: Path, progress: Progress) -> Iterator[Check]:
    def margin(scores: Floats) -> Floats:
        return 15 - 3 * scores[:, 0] - 4 * scores[:, 1]

    names = ("depth", "rate")
    factors = importance_factors(LimitState(margin, names)).variables
    yield Check("Importance factor of the second variable", 16 / 25, factors["rate"], 1e-3)
    largest = sobol(margin, names, progress=progress)[0]
    yield Check("Its Sobol index", 16 / 25, largest.first.value, 0.02)
