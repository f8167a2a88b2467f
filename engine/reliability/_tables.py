"""Tables of the probability of failure over reported depth and length, for one kind of pipe.

Depth is in walls and length in √(D t), so one table serves every pipe of about the same D/t. The
steps: the distribution of the depth at which a defect fails, for each true length; then the sizing
error in depth; then that in length. Only the first needs the strength formula.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtr

from engine.methods import Method
from engine.model.arrays import Floats
from engine.model.progress import Progress
from engine.model.random_variable import RandomVariable, normal_nodes
from engine.reliability import _kernels
from engine.reliability._load import NEGLIGIBLE, Load, on_grid
from engine.reliability.problem import Scatter

HALF_LENGTH = 2.5
"""Columns are evenly spaced in L / (L + HALF_LENGTH), which takes in every length."""
_COLUMNS = 160
_ROWS_PER_RESOLUTION = 18
_FINEST_RESOLUTION = 0.02
_MOST_CALLS = 3e7
"""Only a case with almost no scatter in its load asks for more."""


def resolution(depth_sd: float, scatter: Scatter) -> float:
    """The depth, in walls, over which the probability of failure is smooth."""
    return max(math.hypot(depth_sd, 0.7 * scatter.wall.sd), _FINEST_RESOLUTION)


@dataclass(frozen=True, eq=False)
class CriticalDepths:
    """By column: the probability of failing at any depth, and that of first failing in each row."""

    at_any_depth: Floats
    mass: Floats


@dataclass(frozen=True, eq=False)
class Tables:
    method: Method
    scatter: Scatter
    load: Load
    slenderness: float
    """D/t."""
    least_depth_sd: float
    length_range: tuple[float, float]
    fineness: float

    @cached_property
    def row_step(self) -> float:
        return resolution(self.least_depth_sd, self.scatter) / _ROWS_PER_RESOLUTION / self.fineness

    @cached_property
    def columns(self) -> Floats:
        first, last = (min(1 - HALF_LENGTH / (x + HALF_LENGTH), 0.9999) for x in self.length_range)
        count = self.fineness * max(_COLUMNS * (last - first), 40) if last > first else 2
        return np.linspace(first, max(last, first + 1e-13), round(count))

    @property
    def columns_per_unit(self) -> float:
        return float((len(self.columns) - 1) / (self.columns[-1] - self.columns[0]))

    @cached_property
    def _lengths(self) -> Floats:
        return HALF_LENGTH * self.columns / (1 - self.columns)

    @cached_property
    def _edges(self) -> Floats:
        """True depth over true wall; closer towards 1, where a short defect's strength plunges."""
        count = min(max(1 / self.row_step, 12 * self.fineness / max(self.load.sd, 1e-9)), 3000)
        others = len(self._walls[0]) * len(self._diameters[0]) * len(self.columns)
        count = min(count, max(_MOST_CALLS * self.fineness**2 / others, 120 * self.fineness))
        return (1 - np.linspace(1, 0, round(count)) ** 2) * (1 - 1e-9)

    @cached_property
    def _walls(self) -> tuple[Floats, Floats]:
        wall, depth_sd = self.scatter.wall, self.least_depth_sd
        smooth = depth_sd * wall.sd / max(math.hypot(depth_sd, wall.sd), 1e-12)
        step = max(1.3 * smooth / self.fineness, self.row_step) / max(wall.sd, 1e-12)
        walls, weights = wall.nodes(min(step, self._step_against_load(wall)), -6.5, 4.5)
        return np.maximum(walls, 1e-3), weights

    @cached_property
    def _diameters(self) -> tuple[Floats, Floats]:
        # Many nodes in the wall blur those of the diameter as well.
        step = max(self._step_against_load(self.scatter.od), min(len(self._walls[0]) / 100, 0.8))
        return self.scatter.od.nodes(step, -4.5, 6.0)

    @property
    def calls(self) -> int:
        return math.prod(map(len, (self._walls[0], self._diameters[0], self._edges, self.columns)))

    def _step_against_load(self, variable: RandomVariable) -> float:
        """Capacity follows wall and diameter, so the load's scatter must blur their nodes."""
        return float(np.clip(self.load.sd / max(variable.sd, 1e-12), 0.1, 1.3))

    def margins(self) -> Iterator[tuple[float, float, Floats]]:
        """For each node of wall and diameter: the wall, the weight, and the log of the capacity
        over that of sound nominal pipe, by edge and column."""
        sound = self.method.burst_mpa(self.slenderness, 1.0, 0.0, 0.0, 1.0)
        lengths = self._lengths * math.sqrt(self.slenderness)
        for wall, wall_weight in zip(*self._walls, strict=True):
            for factor, weight in zip(*self._diameters, strict=True):
                diameter = max(factor * self.slenderness, 2 * wall)
                depths = wall * self._edges[:, None]
                burst = self.method.burst_mpa(diameter, wall, depths, lengths, 1 / sound)
                yield wall, wall_weight * weight, np.log(np.maximum(burst, 1e-30), dtype=np.float32)

    def critical_depths(
        self, level: float, margins: Iterable[tuple[float, float, Floats]], progress: Progress
    ) -> CriticalDepths:
        """At one level of load: the log of the pressure over sound nominal pipe's capacity."""
        rows = int(self._walls[0].max() / self.row_step) + 2
        found = CriticalDepths(np.zeros(len(self.columns)), np.zeros((rows, len(self.columns))))
        for wall, weight, margin in margins:
            progress(0.0)
            _kernels.spread_critical_depths(
                margin,
                self.load.log_exceedance,
                self.load.origin + level,
                self.load.step,
                wall * self._edges / self.row_step,
                weight,
                found.at_any_depth,
                found.mass,
            )
        return found

    def with_depth_error(self, critical: CriticalDepths, depth_sd: float) -> Floats:
        """The probability of failure by reported depth, in rows, and true length."""
        cells, error = len(critical.mass), self.scatter.depth_error
        rows = cells + int(min(-float(error.standardised(-4.0)) * depth_sd, 2.0) / self.row_step)
        shortfall = np.arange(1 - rows, cells) * self.row_step
        reaches = _exceedance(error, shortfall / max(depth_sd, 1e-12))
        by_row = np.lib.stride_tricks.sliding_window_view(reaches, cells)[::-1]
        return np.ascontiguousarray(by_row) @ critical.mass + critical.at_any_depth

    def with_length_error(self, by_true_length: Floats, length_sd: float) -> Floats:
        """The finished table: the log of the probability by reported depth and reported length."""
        table = by_true_length @ _length_blur(self, length_sd)
        return np.log(table.clip(NEGLIGIBLE, 1.0, out=table), dtype=np.float32)


def _exceedance(shape: RandomVariable, deviations: Floats) -> Floats:
    scores = np.linspace(-9, 9, 901)
    place = np.interp(deviations, shape.standardised(scores), scores, -np.inf, np.inf)
    return ndtr(-place)


@lru_cache(maxsize=64)
def _length_blur(tables: Tables, length_sd: float) -> Floats:
    """True column × reported column. A true length is never below zero."""
    count = len(tables.columns)
    scores, weights = normal_nodes(0.15 / tables.fineness**3, -5.0, 6.0)
    errors = length_sd * tables.scatter.length_error.standardised(scores)
    true = np.maximum(tables._lengths[:, None] + errors, 0.0)
    places = (true / (true + HALF_LENGTH) - tables.columns[0]) * tables.columns_per_unit
    offset = count * np.arange(count)[:, None]
    return on_grid(places.clip(0, count - 1.000001), weights, count**2, offset).reshape(count, -1).T
