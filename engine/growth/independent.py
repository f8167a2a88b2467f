"""The growth of a case: one defect, whose depth and length rates are independent variables."""

from dataclasses import dataclass

import numpy as np

from engine.growth.forecast import Nodes, Sizes
from engine.model.arrays import Floats, Ints
from engine.model.case import Case


@dataclass(frozen=True)
class IndependentRates:
    """A negative rate, which a normal variable can give, counts as none: steel does not heal."""

    case: Case

    @property
    def depth_sd_mm(self) -> Floats:
        return np.array([self.case.depth_mm.sd])

    @property
    def length_sd_mm(self) -> Floats:
        return np.array([self.case.length_mm.sd])

    def mean(self, index: Ints, years: Floats) -> Sizes:
        rates = self.case.depth_rate_mm_yr, self.case.length_rate_mm_yr
        return self._sizes(years, *(np.full(len(index), rate.mean) for rate in rates))

    def nodes(self, index: Ints, years: Floats, resolution: float) -> Nodes:
        depth_rate, length_rate = self.case.depth_rate_mm_yr, self.case.length_rate_mm_yr
        fine = float(np.clip(resolution / 2, 0.015, 0.05))
        fine /= 1 if depth_rate.sd and length_rate.sd else 8
        depth_rates, depth_weights = depth_rate.nodes(fine, -5.0)
        length_rates, length_weights = length_rate.nodes(0.4 if depth_rate.sd else fine, -5.0)
        rates = (grid.reshape(1, -1) for grid in np.meshgrid(depth_rates, length_rates))
        sizes = self._sizes(years, *rates)
        weight = np.outer(length_weights, depth_weights).reshape(1, -1)
        return Nodes(sizes.depth_mm, sizes.length_mm, weight)

    def draw(self, index: Ints, years: Floats, count: int, rng: np.random.Generator) -> Sizes:
        rates = self.case.depth_rate_mm_yr, self.case.length_rate_mm_yr
        return self._sizes(years, *(rate.draw((len(index), count), rng) for rate in rates))

    def _sizes(self, years: Floats, depth_rate: Floats, length_rate: Floats) -> Sizes:
        return Sizes(
            self.case.depth_mm.mean + np.maximum(depth_rate, 0)[..., None] * years,
            self.case.length_mm.mean + np.maximum(length_rate, 0)[..., None] * years,
        )
