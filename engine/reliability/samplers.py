"""One defect's probability of failure by year, by a named sampler."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from engine.model.arrays import Floats, Ints
from engine.model.case import Case
from engine.model.errors import InputError
from engine.model.progress import Progress, part, silent
from engine.reliability.fast import fast_path
from engine.reliability.monte_carlo import interval, simulate
from engine.reliability.problem import Problem, case_problem

_ONLY: Ints = np.zeros(1, np.int64)
_VALIDATED_FROM = 1e-8


@dataclass(frozen=True)
class YearEstimate:
    year: int
    pof: float
    cov: float | None
    """The relative error: a sampler's standard error, or the fast path's change on a finer grid."""
    low: float | None = None
    high: float | None = None
    """With `low`, a sampler's 95 % interval."""
    upper_bound: bool = False
    """No failure was seen, and `pof` is the upper end of the interval."""

    @property
    def beta(self) -> float | None:
        return float(-ndtri(self.pof)) if 0 < self.pof < 1 else None


@dataclass(frozen=True)
class Estimate:
    sampler: str
    calls: int
    """Evaluations of the burst pressure."""
    years: tuple[YearEstimate, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Effort:
    seed: int = 0
    cov: float = 0.03
    max_samples: int = 20_000_000


def estimate(
    case: Case,
    sampler: str = "fast",
    year: int | None = None,
    effort: Effort = Effort(),
    progress: Progress = silent,
) -> Estimate:
    """For that year alone, or else for every year from 0."""
    if sampler not in SAMPLERS:
        raise InputError(f"'{sampler}' is not a sampler. Use one of: {', '.join(SAMPLERS)}.")
    years = np.arange(case.years + 1.0) if year is None else np.array([float(year)])
    problem = case_problem(case, max(case.years, year or 0))
    return SAMPLERS[sampler](problem, years, effort, progress)


def _fast(problem: Problem, years: Floats, effort: Effort, progress: Progress) -> Estimate:
    coarse = fast_path(problem, _ONLY, years, part(progress, 0.0, 0.2))
    fine = fast_path(problem, _ONLY, years, part(progress, 0.2, 1.0), fineness=1.7)
    rows = tuple(
        YearEstimate(int(year), float(pof), float(abs(rough / pof - 1)))
        for year, pof, rough in zip(years, fine.failed[0], coarse.failed[0], strict=True)
    )
    warnings = []
    if any(row.pof < _VALIDATED_FROM for row in rows):
        warnings.append("The fast path is validated from 1e-8 up: take less as 'below 1e-8'.")
    if any(row.pof >= _VALIDATED_FROM and (row.cov or 0) > 0.05 for row in rows):
        warnings.append(
            "The result moves by over 5 % on a finer grid, as it can when few inputs have scatter. "
            "Check it with the monte-carlo sampler."
        )
    return Estimate("fast", coarse.calls + fine.calls, rows, tuple(warnings))


def _monte_carlo(problem: Problem, years: Floats, effort: Effort, progress: Progress) -> Estimate:
    rng = np.random.default_rng(effort.seed)
    counts = simulate(problem, _ONLY, years, min(20_000, effort.max_samples), rng)

    def cov(failures: int) -> float:
        return math.sqrt(1 / failures - 1 / counts.samples) if failures else math.inf

    while cov(counts.failed[0]) > effort.cov and counts.samples < effort.max_samples:
        more = min(counts.samples // 4, 200_000, effort.max_samples - counts.samples)
        counts += simulate(problem, _ONLY, years, more, rng)
        progress(min(max(counts.samples / effort.max_samples, counts.failed[0] * effort.cov**2), 1))
    rows = tuple(
        YearEstimate(int(year), float(n / counts.samples), cov(n), float(low), float(high))
        if n
        else YearEstimate(int(year), float(high), None, 0.0, float(high), upper_bound=True)
        for year, n, low, high in zip(
            years, counts.failed, *interval(counts.failed, counts.samples), strict=True
        )
    )
    short = [row.year for row in rows if row.cov is None or row.cov > effort.cov]
    warning = (
        f"{counts.samples:,} samples do not reach a CoV of {effort.cov:g} up to year "
        f"{max(short, default=0)}. Where no failure was seen, the figure is an upper bound."
    )
    return Estimate("monte-carlo", counts.calls, rows, (warning,) if short else ())


SAMPLERS: Mapping[str, Callable[[Problem, Floats, Effort, Progress], Estimate]] = {
    "fast": _fast,
    "monte-carlo": _monte_carlo,
}
