"""Defects that no listing holds: those that the tool missed, and those that start later.

Each listed defect stands for some that were missed, which are just like it, and for some that
start each year, which have its length and its rate but begin with no depth. Each has a depth from
which a tool sees it. Once found, it is repaired before it reaches the target for one defect.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.growth.derived import Borrowed
from engine.model.arrays import Floats, Ints, chunks
from engine.model.line import Line
from engine.model.planning import PlanSettings
from engine.model.progress import Progress
from engine.model.settings import Settings
from engine.model.timeline import YEARS
from engine.planning.risk.consequence import Consequence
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
    """Each is to date, for the years from the inspection to the horizon, in the last axis."""

    failures: Floats
    """Segment × year: the expected number."""
    risk: Floats
    """Segment × year: their cost."""
    dig_cost: Floats
    """Of repairing those that inspections find."""
    missed: float
    new_each_year: float


@dataclass(frozen=True, eq=False)
class Population:
    """The sums from which any programme of inspections follows, for the missed and for the new.

    Their last two axes are the age at the latest inspection, and the age.
    """

    sums: Floats
    """Missed and new × failures and their cost × segment: in the year from that age."""
    dig_cost: Floats
    """Missed and new: spent by that age."""
    counts: Floats

    def under(self, inspections: Floats) -> Unseen:
        """With inspections at those whole years. New defects start as a year does."""
        year = np.arange(self.sums.shape[-1])
        times = np.append(0, inspections).astype(int)
        latest = times[np.searchsorted(times, year, "right") - 1]
        start, now = np.triu_indices(len(year))
        of_new, add_up = (np.maximum(latest[now] - start, 0), now - start), np.eye(len(year))[now]

        def by_year(missed: Floats, new: Floats) -> Floats:
            return missed[..., latest, year] + new[..., *of_new] @ add_up

        def from_zero(values: Floats) -> Floats:
            return np.concatenate([np.zeros_like(values[..., :1]), values], axis=-1)

        failures, risk = from_zero(by_year(*self.sums).cumsum(axis=-1))
        return Unseen(failures, risk, from_zero(by_year(*self.dig_cost)), *self.counts.tolist())


def population_of(
    line: Line,
    problem: Problem,
    kinds: tuple[Probabilities, Probabilities],
    index: Ints,
    segment_of: Ints,
    segments: int,
    consequence: Consequence,
    horizon: int,
    settings: Settings,
    plan: PlanSettings,
) -> Population:
    """From the probabilities of the defects that `index` picks, and of their like from nothing."""
    sums = np.zeros((2, 2, segments, horizon, horizon), np.float32)
    dig_cost, counts, age = np.zeros((2, horizon, horizon)), np.zeros(2), np.arange(horizon)
    pace = plan.new_defects_pct / 100 / line.timeline.age_years
    for part in chunks(index[np.argsort(segment_of[index], kind="stable")], _CHUNK):
        depth = problem.forecast.mean(part, YEARS[:horizon]).depth_mm / line.wall_mm[part, None]
        missed = np.minimum(missed_share(100 * depth[:, 0], plan.detected_pct), _MISSED_AT_MOST)
        unfound = missed_share(100 * (depth - depth[:, :1]), plan.detected_pct)
        weights = missed / (1 - missed), pace * (depth[:, -1] > depth[:, 0])
        present, starts = np.unique(segment_of[part], return_index=True)
        for kind, (found, weight) in enumerate(zip(kinds, weights, strict=True)):
            failed, ruptured = (p[part, : horizon + 1] for p in (found.failed, found.ruptured))
            to_date = np.array([failed, consequence.cost(part, failed, ruptured)])[..., 1:]
            steps = weight[:, None] * np.maximum(np.diff(to_date, prepend=0.0), 0.0)
            is_due = age >= years_to_target(found.failed[part], settings)[:, None]
            before, after = steps * ~is_due, steps * is_due
            for segment, rows in zip(present, map(slice, starts, [*starts[1:], None]), strict=True):
                sums[kind, :, segment] += before[:, rows].sum(axis=1, keepdims=True)
                sums[kind, :, segment] += unfound[rows].T @ after[:, rows]
            paid = (weight * consequence.dig_cost(part))[:, None] * is_due
            dig_cost[kind] += (1 - unfound).T @ paid
            counts[kind] += weight.sum()
    return Population(sums, dig_cost, counts)
