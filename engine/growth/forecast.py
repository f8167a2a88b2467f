"""The one interface between growth models and everything that looks ahead."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Sizes:
    """Arrays whose first axis is the defect and whose last is the year. They never shrink."""

    depth_mm: Floats
    length_mm: Floats


@dataclass(frozen=True, eq=False)
class Nodes(Sizes):
    """Defect × node × year. Each defect's weights, defect × node, add up to 1."""

    weight: Floats


class Forecast(Protocol):
    """Sizes by year for a chunk of a line's defects, which `index` picks.

    Sizes leave out the sizing error that remains: reliability adds that, once.
    """

    @property
    def depth_sd_mm(self) -> Floats: ...

    @property
    def length_sd_mm(self) -> Floats: ...

    def mean(self, index: Ints, years: Floats) -> Sizes:
        """Defect × year."""

    def nodes(self, index: Ints, years: Floats, resolution: float) -> Nodes:
        """A quadrature over growth, for a function of depth that is smooth on the scale of
        `resolution`, as a share of the wall."""

    def draw(self, index: Ints, years: Floats, count: int, rng: np.random.Generator) -> Sizes:
        """Random paths: defect × sample × year."""
