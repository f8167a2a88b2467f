"""Defects that no listing holds: those that the tool missed, and those that start later.

Each listed defect stands for some that were missed, which are just like it, and for some that
start each year, which have its length and its rate but begin with no depth. Each has a depth from
which a tool sees it. An inspection that finds it has it repaired at once, if it would reach the
target for one defect before the next.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.growth.derived import Borrowed
from engine.model.arrays import Bools, Floats, Ints, chunks
from engine.model.line import Line
from engine.model.planning import LONGEST_INTERVAL_YEARS, PlanSettings
from engine.model.progress import Progress
from engine.model.settings import Settings
from engine.model.timeline import YEARS
from engine.planning.risk.consequence import Consequence
from engine.planning.risk.seasons import Seasons
from engine.planning.verdicts import years_to_target
from engine.reliability.fast import Probabilities, fast_path
from engine.reliability.problem import Problem

_CHUNK = 8192
_MISSED_AT_MOST = 0.5
"""A tool that listed so shallow a defect is taken to see half of its like at least."""


def missed_share(depth_pct: Floats, detected_pct: float) -> Floats:
    """An exponential curve of detection.

    >>> missed_share(np.array([0.0, 10.0, 20.0]), 10.0).round(3).tolist()
    [1.0, 0.1, 0.01]
    """
    return 0.1 ** (depth_pct / detected_pct) if detected_pct else (depth_pct <= 0).astype(float)


def from_nothing(problem: Problem, index: Ints, progress: Progress) -> Probabilities:
    """By age, for defects like those that `index` picks, which start with no depth."""
    forecast, every = problem.forecast, np.arange(len(problem.od_mm))
    start, none = forecast.mean(every, np.zeros(1)), np.zeros(len(every))
    depth, length = start.depth_mm[:, 0], start.length_mm[:, 0]
    sds = forecast.depth_sd_mm, forecast.length_sd_mm
    newborn = Borrowed(forecast, every, -depth, none + 1, length, none, *sds)
    found = fast_path(replace(problem, forecast=newborn), index, YEARS, progress)
    for values in (found.failed, found.ruptured):
        values -= values[:, :1].copy()
    return found


@dataclass(frozen=True, eq=False)
class Unseen:
    """Under one interval. Each array is to date, for the years from the inspection to the horizon,
    in its last axis."""

    failures: Floats
    """Segment × year: the expected number."""
    risk: Floats
    """Segment × year: their cost."""
    digs: Floats
    """The expected number, to repair those that inspections find."""
    dig_cost: Floats


class _Ages(NamedTuple):
    """Interval × year × year in which a defect starts, which for the missed is the first."""

    at_latest: Ints
    """Its age at the latest inspection."""
    at_next: Ints
    """At the next, or at the horizon."""
    now: Ints
    exists: Bools

    @classmethod
    def of(cls, inspections: Iterable[Floats], horizon: int, starts: int) -> "_Ages":
        year, start = np.arange(horizon)[:, None], np.arange(starts)
        times = [np.concatenate([[0], each, [horizon]]).astype(int) for each in inspections]
        after = [np.searchsorted(each, year, "right") for each in times]
        latest, following = (
            np.array([each[k + step] for each, k in zip(times, after, strict=True)]) - start
            for step in (-1, 0)
        )
        return cls(latest.clip(0), following.clip(0), (year - start).clip(0), year >= start)


def unseen_of(
    line: Line,
    problem: Problem,
    kinds: tuple[Probabilities, Probabilities],
    index: Ints,
    segment_of: Ints,
    segments: int,
    consequence: Consequence,
    seasons: Seasons,
    settings: Settings,
    plan: PlanSettings,
) -> dict[int, Unseen]:
    """For each interval, and under the horizon for no inspection at all.

    From the probabilities of the defects that `index` picks, and of their like from nothing.
    """
    horizon = seasons.horizon
    intervals = [*range(1, LONGEST_INTERVAL_YEARS + 1), horizon]
    inspections = [seasons.inspections(each) for each in intervals]
    ages = [_Ages.of(inspections, horizon, starts) for starts in (1, horizon)]
    sums = np.zeros((len(intervals), 2, segments, horizon))
    repairs = np.zeros((len(intervals), 2, horizon))
    pace = plan.new_defects_pct / 100 / line.timeline.age_years
    for part in chunks(index[np.argsort(segment_of[index], kind="stable")], _CHUNK):
        depth = problem.forecast.mean(part, YEARS[:horizon]).depth_mm / line.wall_mm[part, None]
        missed = np.minimum(missed_share(100 * depth[:, 0], plan.detected_pct), _MISSED_AT_MOST)
        seen = 1 - missed_share(100 * (depth - depth[:, :1]), plan.detected_pct)
        weights = missed / (1 - missed), pace * (depth[:, -1] > depth[:, 0])
        present, starts = np.unique(segment_of[part], return_index=True)
        for found, weight, age in zip(kinds, weights, ages, strict=True):
            failed, ruptured = (p[part, : horizon + 1] for p in (found.failed, found.ruptured))
            to_date = np.array([failed, consequence.cost(part, failed, ruptured)])[..., 1:]
            steps = np.maximum(np.diff(to_date, prepend=0.0), 0.0)
            terms = np.column_stack([*steps, np.ones(len(part)), consequence.dig_cost(part)])
            terms *= weight[:, None]
            due = np.minimum(years_to_target(found.failed[part], settings), horizon).astype(int)
            for segment, rows in zip(present, map(slice, starts, [*starts[1:], None]), strict=True):
                left, paid = _after_repairs(terms[rows], seen[rows], due[rows], age)
                sums[:, :, segment] += left
                repairs += paid

    def from_zero(values: Floats) -> Floats:
        return np.concatenate([np.zeros_like(values[..., :1]), values], axis=-1)

    return {
        interval: Unseen(*from_zero(left.cumsum(axis=-1)), *from_zero(paid))
        for interval, left, paid in zip(intervals, sums, repairs, strict=True)
    }


def _after_repairs(terms: Floats, seen: Floats, due: Ints, ages: _Ages) -> tuple[Floats, Floats]:
    """Interval × 2 × year: failures and their cost in each year; digs and their cost to date.

    A defect's terms are its failures by age, their cost by age, one dig, and that dig's cost.
    """
    horizon = seen.shape[1]
    removed = np.zeros((horizon + 1, horizon, terms.shape[1]))
    for age in np.unique(due[due < horizon]):
        removed[age + 1] = seen[due == age].T @ terms[due == age]
    removed, total = removed.cumsum(axis=0), terms.sum(axis=0)
    left = [
        total[column] - removed[ages.at_next, ages.at_latest, column]
        for column in (ages.now, horizon + ages.now)
    ]
    paid = [removed[ages.at_next, ages.at_latest, column] for column in (-2, -1)]
    summed = (np.maximum(np.stack([*left, *paid], axis=1), 0.0) * ages.exists).sum(axis=-1)
    return summed[:, :2], summed[:, 2:]
