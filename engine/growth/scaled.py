"""Growth whose course in time is known, and whose amount is uncertain by one factor a defect."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.growth.forecast import Nodes, Sizes
from engine.model.arrays import Floats, Ints
from engine.model.random_variable import RandomVariable


@dataclass(frozen=True, eq=False)
class ScaledGrowth:
    """Size = reported size + factor × the defect's scale × course(year).

    Depth and length share the factor: what is unknown in both is how long the defect has taken.
    """

    depth_mm: Floats
    length_mm: Floats
    depth_sd_mm: Floats
    length_sd_mm: Floats
    depth_scale: Floats
    length_scale: Floats
    course: Callable[[Floats], Floats]
    factor: RandomVariable

    def mean(self, index: Ints, years: Floats) -> Sizes:
        sizes = self._sizes(index, years, np.array([self.factor.mean]))
        return Sizes(sizes.depth_mm[:, 0], sizes.length_mm[:, 0])

    def nodes(self, index: Ints, years: Floats, resolution: float) -> Nodes:
        # A defect that matters has grown by one wall at most, and so moves by log_sd walls
        # for each unit of the normal score.
        log_sd = max(math.sqrt(math.log1p(self.factor.cov**2)), 1e-9)
        factors, weights = self.factor.nodes(min(0.7, 1.6 * resolution / log_sd), -3.6, 6.2)
        sizes = self._sizes(index, years, factors)
        return Nodes(sizes.depth_mm, sizes.length_mm, np.tile(weights, (len(index), 1)))

    def draw(self, index: Ints, years: Floats, count: int, rng: np.random.Generator) -> Sizes:
        return self._sizes(index, years, self.factor.draw((len(index), count), rng))

    def _sizes(self, index: Ints, years: Floats, factors: Floats) -> Sizes:
        grown = factors[..., None] * self.course(years)

        def size(start: Floats, scale: Floats) -> Floats:
            values = scale[index, None, None] * grown
            values += start[index, None, None]
            return values

        return Sizes(size(self.depth_mm, self.depth_scale), size(self.length_mm, self.length_scale))
