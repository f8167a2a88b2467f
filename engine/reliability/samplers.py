"""One defect's probability of failure by year, by a named sampler."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.model.case import SAMPLER_NAMES, Case
from engine.model.errors import InputError
from engine.model.progress import Progress, part, silent
from engine.model.settings import METHOD_NAMES
from engine.reliability.corrosion import Corrosion
from engine.reliability.limit_state import USUAL, Answer, Effort, Stage, reliability_index
from engine.reliability.sampling import SURROGATES, sample_years

__all__ = ["SAMPLERS", "Effort", "Estimate", "YearEstimate", "estimate", "estimate_of"]

SAMPLERS = ("fast", *SAMPLER_NAMES)
_SHARING = ("monte-carlo", "latin-hypercube", *SURROGATES)
_VALIDATED_FROM = 1e-8
_FAST_TOLERANCE = 0.05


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
    doubts: tuple[str, ...] = ()
    """Why this figure cannot be trusted."""
    history: tuple[Stage, ...] = ()

    @property
    def beta(self) -> float | None:
        return reliability_index(self.pof)

    @property
    def trusted(self) -> bool:
        return not self.doubts


@dataclass(frozen=True)
class Estimate:
    sampler: str
    calls: int
    """Evaluations of the burst pressure."""
    years: tuple[YearEstimate, ...]
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    checks: int = 0
    """Those of the calls that only tested whether it can be trusted."""


def estimate(
    case: Case,
    sampler: str = "fast",
    year: int | None = None,
    effort: Effort = USUAL,
    progress: Progress = silent,
) -> Estimate:
    """For that year alone, or else for every year from 0."""
    if sampler not in SAMPLERS:
        raise InputError(f"'{sampler}' is not a sampler. Use one of: {', '.join(SAMPLERS)}.")
    years = list(range(case.years + 1)) if year is None else [year]
    if sampler != "fast":
        return estimate_of(Corrosion(case), sampler, years, effort, progress)
    if has_fast_path(case):
        return _fast(Corrosion(case), years, effort, progress)
    found = estimate(case, "importance", year, effort, progress)
    lacks = "no bounds, correlations or profile" if case.method in METHOD_NAMES else "other methods"
    why = f"The fast path takes {lacks}, so importance sampling is used."
    return replace(found, warnings=(why, *found.warnings))


def has_fast_path(case: Case) -> bool:
    is_bounded = any(variable.is_bounded for variable in case.variables.values())
    return case.method in METHOD_NAMES and not (is_bounded or case.correlations or case.profile)


def estimate_of(
    corrosion: Corrosion, sampler: str, years: Sequence[int], effort: Effort, progress: Progress
) -> Estimate:
    answers = _answers(corrosion, sampler, years, effort, progress)
    rows = tuple(
        YearEstimate(year, a.pof, a.cov, a.low, a.high, a.upper_bound, a.doubts, a.history)
        for year, a in zip(years, answers, strict=True)
    )
    calls, seconds = sum(a.calls for a in answers), sum(a.seconds for a in answers)
    return Estimate(sampler, calls, rows, _warnings(rows), seconds, sum(a.checks for a in answers))


def _answers(
    corrosion: Corrosion, sampler: str, years: Sequence[int], effort: Effort, progress: Progress
) -> list[Answer]:
    is_alone = len(years) == 1 or sampler not in _SHARING
    states = [corrosion.in_year(year, is_alone) for year in years]
    answers = sample_years(states, sampler, effort, progress)
    if sampler not in SURROGATES:
        return answers
    return [_doubted_if_pinhole(corrosion.case, *each) for each in zip(years, answers, strict=True)]


def _doubted_if_pinhole(case: Case, year: int, answer: Answer) -> Answer:
    """It bursts in the last sliver of the wall, too thin for a surrogate's tests to hit."""
    length = case.length_mm.mean + year * case.length_rate_mm_yr.mean
    if answer.pof < 1e-4 and 0 < length < 0.25 * (case.od_mm.mean * case.wall_mm.mean) ** 0.5:
        doubt = "A surrogate can misjudge how a pinhole bursts, just before it leaks."
        return replace(answer, doubts=(*answer.doubts, doubt))
    return answer


def _warnings(rows: Sequence[YearEstimate]) -> tuple[str, ...]:
    """Each doubt once, with its years."""
    warnings = []
    for doubt in dict.fromkeys(doubt for row in rows for doubt in row.doubts):
        years = np.array([row.year for row in rows if doubt in row.doubts])
        runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
        listed = ", ".join(
            f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs
        )
        warnings.append(f"Not to be trusted in year{'s' * (len(years) > 1)} {listed}. {doubt}")
    return tuple(warnings)


def _fast(corrosion: Corrosion, years: list[int], effort: Effort, progress: Progress) -> Estimate:
    """A case can be far from what a line holds, so importance sampling checks every year."""
    from engine.reliability.fast import fast_path  # The samplers do without numba.
    from engine.reliability.problem import case_problem

    began, case, only = time.perf_counter(), corrosion.case, np.zeros(1, np.int64)
    problem, at = case_problem(case, max(case.years, *years)), np.array(years, float)
    coarse = fast_path(problem, only, at, part(progress, 0.0, 0.15))
    fine = fast_path(problem, only, at, part(progress, 0.15, 0.8), fineness=1.7)
    checks = _answers(corrosion, "importance", years, Effort(effort.seed), part(progress, 0.8, 1.0))
    rows = []
    for year, pof, rough, check in zip(
        years, fine.failed[0].tolist(), coarse.failed[0].tolist(), checks, strict=True
    ):
        change, doubts = float(abs(rough / pof - 1)), []
        differs = abs(pof / check.pof - 1) > _FAST_TOLERANCE + 3.5 * (check.cov or 0.0)
        if pof < _VALIDATED_FROM:
            doubts.append("The fast path is validated from 1e-8 up: use the importance sampler.")
        elif change > _FAST_TOLERANCE:
            doubts.append(
                "The result moves by over 5 % on a finer grid, as it can when few inputs have "
                "scatter. Use the importance sampler."
            )
        elif pof > check.pof if check.upper_bound else differs:
            doubts.append("Importance sampling gives another figure: use that sampler.")
        rows.append(YearEstimate(year, float(pof), change, doubts=tuple(doubts)))
    checked, seconds = coarse.calls + sum(a.calls for a in checks), time.perf_counter() - began
    return Estimate("fast", fine.calls + checked, tuple(rows), _warnings(rows), seconds, checked)
