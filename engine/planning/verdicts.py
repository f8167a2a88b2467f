"""Each defect's verdict, and when and why it falls due."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.model.arrays import Bools, Floats, Ints, chunks
from engine.model.line import Line
from engine.model.settings import Settings
from engine.planning.condition import Condition
from engine.planning.deadlines import Deadlines
from engine.reliability.measures import annual
from engine.strength.acceptance import ROUNDING, Verdict


class Reason(IntEnum):
    NONE = 0
    NEAR_BURST = 1
    TOO_DEEP = 2
    CODE_IMMEDIATE = 3
    ERF = 4
    DEPTH_WITH_TOLERANCE = 5
    REACHES_ERF = 6
    REACHES_DEPTH = 7
    REACHES_TARGET = 8
    CODE_DEADLINE = 9
    CODE_OVERDUE = 10
    JOINS = 11


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Times are in years from the inspection, and infinite past the horizon."""

    verdict: Ints
    reason: Ints
    due_years: Floats
    """The latest time for its repair; never before the assessment date."""
    life_years: Floats
    """From the assessment date to the first of ERF 1, 80 % of the wall and the target."""
    overdue: Bools
    """The code's deadline passed before the assessment date."""
    stands_alone: Bools
    """False for a cluster's rows, but for the one that stands for it."""
    until_years: int
    """How long the verdicts hold: to the next inspection, or this year's end if it is overdue."""


def verdicts_of(
    line: Line,
    condition: Condition,
    failed: Floats,
    deadlines: Deadlines,
    repaired: Bools,
    settings: Settings,
) -> Verdicts:
    now, checks = line.timeline.now, condition.checks
    until = max(settings.interval_years, line.timeline.this_year + 1)
    times = {
        Reason.REACHES_ERF: condition.erf_years,
        Reason.REACHES_DEPTH: condition.depth_years,
        Reason.REACHES_TARGET: years_to_target(failed, settings),
    }
    life = np.minimum.reduce(list(times.values()))
    times[Reason.CODE_DEADLINE] = deadlines.years
    stacked = np.array(list(times.values()))
    due = stacked.min(axis=0)
    later = np.where(np.isfinite(due), np.array(list(times))[stacked.argmin(axis=0)], Reason.NONE)

    overdue = (deadlines.years < now - ROUNDING) & ~repaired
    today = {
        Reason.NEAR_BURST: checks.near_burst,
        Reason.TOO_DEEP: checks.too_deep,
        Reason.CODE_IMMEDIATE: deadlines.immediate,
        Reason.ERF: checks.erf_above_1,
        Reason.DEPTH_WITH_TOLERANCE: checks.too_deep_with_tolerance,
        Reason.CODE_OVERDUE: overdue,
    }
    fails_today = np.any(list(today.values()), axis=0)
    verdict = np.where(deadlines.immediate, Verdict.IMMEDIATE, checks.verdict(condition.limits > 0))
    by_time = np.select([overdue, due < until], [Verdict.REPAIR, Verdict.SCHEDULED], Verdict.ACCEPT)
    verdict = np.where(repaired, Verdict.REPAIRED, np.minimum(verdict, by_time))
    due = np.select([repaired, fails_today], [np.inf, now], np.maximum(due, now))
    life = np.where(fails_today, 0.0, np.where(line.assessable, np.maximum(life - now, 0), np.nan))
    reason = np.where(repaired, Reason.NONE, np.select(list(today.values()), list(today), later))
    return Verdicts(
        verdict=verdict.astype(np.int8),
        reason=reason.astype(np.int8),
        due_years=due,
        life_years=np.where(repaired, np.nan, life),
        overdue=overdue,
        stands_alone=np.ones(len(line), bool),
        until_years=until,
    )


def years_to_target(failed: Floats, settings: Settings) -> Floats:
    """The start of the first year in which the probability reaches the target."""
    years = np.full(len(failed), np.inf)
    for index in chunks(np.flatnonzero(np.isfinite(failed[:, 0])), 50_000):
        by_year = annual(failed[index]) if settings.target_basis == "annual" else failed[index, 1:]
        reached = by_year >= settings.target
        years[index] = np.where(reached.any(axis=1), reached.argmax(axis=1), np.inf)
    return years
