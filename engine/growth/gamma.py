"""Depth as a gamma process whose shape is a power of time (van Noortwijk 2009)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gammainccinv, ndtr

from engine.growth.evidence import Evidence
from engine.growth.forecast import Nodes, Sizes
from engine.model.arrays import Floats, Ints
from engine.model.random_variable import normal_nodes

_POWERS, _POWER_SD = np.linspace(0.5, 1.5, 21), 0.2
_COV_BOUNDS = (0.3, 1.5)


@dataclass(frozen=True)
class Process:
    """An increment has the shape `per_year` × course(years), and the mean rate × course."""

    rate_pct: float
    per_year: float
    power: float
    age_years: float

    def course(self, years: Floats) -> Floats:
        """(age + years)^power, less today's, and scaled to rise by 1 a year today."""
        aged = np.maximum(1 + years / self.age_years, 0.0)
        return self.age_years / self.power * (aged**self.power - 1)


def process_of(evidence: Evidence, age_years: float, sizing_sd_pct: float) -> Process:
    """By moments. Two runs say nothing of the power, which then stays at its prior's 1."""
    matched, step = evidence.matched, evidence.step
    age = max(age_years, 1 - float(evidence.years[0]))
    steps = matched.change(matched.depth_pct, matched.first)
    between = _means(np.diff(matched.depth_pct, axis=1)) + np.diff(-evidence.offset_pct)
    misfit = ((_POWERS - 1) / _POWER_SD) ** 2
    if (known := np.isfinite(between)).sum() > 1:
        for k, power in enumerate(_POWERS):
            spans = np.diff(Process(1, 1, power, age).course(evidence.years))[known]
            rest = between[known] - spans * (spans @ between[known]) / (spans @ spans)
            misfit[k] += (rest**2).sum() / step.sd_pct**2
    power = float(_POWERS[misfit.argmin()])
    span = -float(Process(1, 1, power, age).course(evidence.years[matched.first]).mean())
    grown = max(step.growth_pct, 1e-6)
    cov = np.clip(np.sqrt(max(steps.var() - 2 * sizing_sd_pct**2, 0.0)) / grown, *_COV_BOUNDS)
    return Process(grown / span, float(1 / (cov**2 * span)), power, age)


def _means(columns: Floats) -> Floats:
    """Of what each column has; NaN where it has nothing."""
    counts = np.isfinite(columns).sum(0)
    return np.where(counts > 0, np.nansum(columns, 0) / np.maximum(counts, 1), np.nan)


@lru_cache(16)
def _quantile_paths(
    process: Process, years: tuple[float, ...], step: float
) -> tuple[Floats, Floats]:
    scores, weights = normal_nodes(step, -4.2, 6.2)
    shape = process.per_year * process.course(np.maximum(years, 0.0))
    paths = gammainccinv(np.maximum(shape, 1e-12), ndtr(-scores)[:, None]) / process.per_year
    return np.where(shape > 0, paths, 0.0), weights


@dataclass(frozen=True, eq=False)
class GammaGrowth:
    """Each defect has the line's process, scaled to its own mean rate. Length grows steadily."""

    depth_mm: Floats
    length_mm: Floats
    depth_sd_mm: Floats
    length_sd_mm: Floats
    depth_rate: Floats
    length_rate: Floats
    process: Process

    def mean(self, index: Ints, years: Floats) -> Sizes:
        sizes = self._sizes(index, years, self.process.course(np.maximum(years, 0.0))[None])
        return Sizes(sizes.depth_mm[:, 0], sizes.length_mm[:, 0])

    def nodes(self, index: Ints, years: Floats, resolution: float) -> Nodes:
        """A path through one quantile of every year: failure by a year depends on that year's
        depth alone, so these give the probability that the process's own paths do."""
        step = float(np.clip(2 * resolution, 0.03, 0.4))
        paths, weights = _quantile_paths(self.process, tuple(years), step)
        sizes = self._sizes(index, years, paths)
        return Nodes(sizes.depth_mm, sizes.length_mm, np.tile(weights, (len(index), 1)))

    def draw(self, index: Ints, years: Floats, count: int, rng: np.random.Generator) -> Sizes:
        per_year, course = self.process.per_year, self.process.course(np.maximum(years, 0.0))
        shapes = per_year * np.diff(course, prepend=0.0)
        steps = rng.gamma(shapes, 1 / per_year, (len(index), count, len(years)))
        return self._sizes(index, years, steps.cumsum(axis=-1))

    def _sizes(self, index: Ints, years: Floats, paths: Floats) -> Sizes:
        depth = self.depth_mm[index, None, None] + self.depth_rate[index, None, None] * paths
        length = self.length_mm[index, None, None] + self.length_rate[index, None, None] * years
        return Sizes(depth, np.broadcast_to(length, depth.shape).copy())
