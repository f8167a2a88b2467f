"""Each cluster's result: the worst of its box's and its members', so never better than a member."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from engine.growth.clustered import cluster_forecast
from engine.growth.derived import Borrowed
from engine.growth.forecast import Forecast
from engine.model.arrays import Floats, Ints
from engine.model.progress import Progress, part
from engine.model.settings import Settings
from engine.model.timeline import YEARS
from engine.planning.condition import Condition, condition_of
from engine.planning.deadlines import Deadlines
from engine.planning.verdicts import Verdicts
from engine.reliability.fast import Probabilities, fast_path
from engine.reliability.overlaid import Overlaid
from engine.reliability.problem import Problem, line_problem
from engine.strength.clusters import Clusters


@dataclass(frozen=True, eq=False)
class Clustered:
    """The clusters' boxes, assessed like any defect. One that is the vendor's row is left out."""

    clusters: Clusters
    forecast: Borrowed
    problem: Problem
    probabilities: Probabilities
    condition: Condition

    def worst(self, function: np.ufunc, by_row: np.ndarray, by_box: np.ndarray) -> np.ndarray:
        """For each cluster, over its rows and its box."""
        found, new = self.clusters.groups.reduce(function, by_row), self.clusters.is_new
        found[new] = function(found[new], by_box[new])
        return found

    def burst_mpa(self, own: Condition) -> Floats:
        return self.worst(np.fmin, own.strength.burst_mpa, self.condition.strength.burst_mpa)

    def safe_mpa(self, own: Condition) -> Floats:
        return self.worst(np.fmin, own.strength.safe_mpa, self.condition.strength.safe_mpa)

    def erf(self, own: Condition) -> Floats:
        return self.worst(np.fmax, own.erf, self.condition.erf)

    def limits(self, own: Condition) -> Ints:
        return self.worst(np.bitwise_or, own.limits, self.condition.limits)

    def governing_row(self, own: Condition) -> Ints:
        """The row with the highest ERF, or -1 where the box has it."""
        row = self.clusters.groups.first_by(-own.erf, ~self.clusters.is_outline)
        return np.where(self.clusters.is_new & (self.condition.erf >= own.erf[row]), -1, row)

    def over_outlines(self, own: Condition) -> Condition:
        """With each vendor's cluster row no stronger than the cluster."""
        rows, box = np.flatnonzero(self.clusters.is_outline), self.condition
        if not len(rows):
            return own

        def put(function: np.ufunc, by_row: np.ndarray, by_box: np.ndarray) -> np.ndarray:
            result = by_row.copy()
            result[rows] = self.worst(function, by_row, by_box)[self.clusters.of[rows]]
            return result

        strength = {
            name: put(np.fmin, getattr(own.strength, name), getattr(box.strength, name))
            for name in ("burst_mpa", "safe_mpa", "allowed_mpa", "rsf")
        }
        return replace(
            own,
            strength=replace(own.strength, **strength),
            erf=put(np.fmax, own.erf, box.erf),
            erf_with_tolerance=put(np.fmax, own.erf_with_tolerance, box.erf_with_tolerance),
            dnv_burst_mpa=put(np.fmin, own.dnv_burst_mpa, box.dnv_burst_mpa),
            limits=put(np.bitwise_or, own.limits, box.limits),
        )

    def over_heads(self, own: Probabilities) -> Probabilities:
        """With the cluster's probability, the highest in each year, on the row that counts."""
        if not len(self.clusters):
            return own

        def over(by_row: Floats, by_box: Floats) -> Any:
            return Overlaid(by_row, self.clusters.head, self.worst(np.fmax, by_row, by_box))

        boxes = self.probabilities
        return replace(
            own, failed=over(own.failed, boxes.failed), ruptured=over(own.ruptured, boxes.ruptured)
        )

    def for_sampling(
        self, problem: Problem, own: Probabilities, index: Ints, year: int
    ) -> tuple[Problem, Probabilities, Ints]:
        """Rows and boxes as one problem, with each head among `index` replaced by the row or box
        that is likeliest to fail by that year."""
        clusters, boxes = self.clusters, self.probabilities
        if not len(clusters):
            return problem, own, index
        row = clusters.groups.first_by(-own.failed[:, year])
        box_governs = boxes.failed[:, year] >= own.failed[row, year]
        stand_in = np.arange(len(clusters.line))
        stand_in[clusters.head] = np.where(box_governs, len(stand_in) + np.arange(len(row)), row)
        arrays: dict[str, Any] = {
            f.name: np.append(getattr(problem, f.name), getattr(self.problem, f.name))
            for f in fields(problem)
            if isinstance(getattr(problem, f.name), np.ndarray)
        }
        return (
            replace(problem, forecast=self.forecast.after_the_models_own(), **arrays),
            Probabilities(
                np.vstack([own.failed, boxes.failed]), np.vstack([own.ruptured, boxes.ruptured])
            ),
            np.unique(stand_in[index]),
        )

    def shared_deadlines(self, own: Deadlines, boxes: Deadlines) -> Deadlines:
        groups = self.clusters.groups
        row = groups.first_by(own.years)
        box_first = self.clusters.is_new & (boxes.years < own.years[row])
        return Deadlines(
            groups.spread(np.where(box_first, boxes.years, own.years[row]), own.years),
            groups.spread(np.where(box_first, boxes.rule, own.rule[row]), own.rule),
            groups.spread(self.worst(np.maximum, own.immediate, boxes.immediate), own.immediate),
            min(own.longest_interval_years, boxes.longest_interval_years),
        )

    def shared_verdicts(self, own: Verdicts, boxes: Verdicts) -> Verdicts:
        """Every member takes its cluster's."""
        groups = self.clusters.groups
        row = groups.first_by(own.verdict, own.due_years, own.reason)
        box_first = self.clusters.is_new & (
            (boxes.verdict < own.verdict[row])
            | ((boxes.verdict == own.verdict[row]) & (boxes.due_years < own.due_years[row]))
        )

        def shared(function: np.ufunc, name: str) -> np.ndarray:
            by_row = getattr(own, name)
            return groups.spread(self.worst(function, by_row, getattr(boxes, name)), by_row)

        return replace(
            own,
            verdict=shared(np.minimum, "verdict"),
            reason=groups.spread(np.where(box_first, boxes.reason, own.reason[row]), own.reason),
            due_years=shared(np.minimum, "due_years"),
            life_years=shared(np.fmin, "life_years"),
            overdue=shared(np.maximum, "overdue"),
            stands_alone=self.clusters.counted,
        )


def clustered_of(
    clusters: Clusters, forecast: Forecast, settings: Settings, progress: Progress
) -> Clustered:
    boxes, growth = clusters.boxes, cluster_forecast(clusters, forecast, settings)
    problem = line_problem(boxes, growth, settings)
    found = fast_path(problem, np.flatnonzero(clusters.is_new), YEARS, part(progress, 0.0, 0.8))
    condition = condition_of(boxes, growth, settings, part(progress, 0.8, 1.0))
    return Clustered(clusters, growth, problem, found, condition)
