"""What the user gives for forecasts, besides inspections and settings."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

from engine.model.errors import InputError
from engine.model.setting import Number, Setting, SettingGroup
from engine.model.units import Quantity

SEVERAL_RUNS = {
    "two-point": "Each defect's two-point rate",
    "joint-mean": "The joint's mean two-point rate",
    "segment-mean": "The segment's mean two-point rate",
    "bayes": "Hierarchical Bayes",
    "gamma": "Gamma process",
    "lstm": "LSTM network",
}
"""The growth models that learn from several inspections."""


@dataclass(frozen=True)
class Covariate:
    """A condition along the line, such as temperature, on the newest run's odometer."""

    name: str
    """With its unit, as the file's header has it."""
    distance_m: tuple[float, ...]
    values: tuple[float, ...]


@dataclass(frozen=True)
class GrowthInputs:
    covariates: tuple[Covariate, ...] = ()
    source: str = ""
    """The covariates' file."""
    lstm_weights: tuple[float, ...] = ()
    """Retrained on the user's histories; none for those that ship."""


_size: Callable[..., Any] = partial(
    Number, default=None, quantity=Quantity.LENGTH, group="Monitored point"
)


class PointSizes(SettingGroup):
    # fmt: off
    od_mm: Setting[float] = _size(label="Outside diameter", bounds=(30.0, 3000.0), option="--od")
    wall_mm: Setting[float] = _size(
        label="Wall thickness", quantity=Quantity.WALL, bounds=(1.0, 100.0), option="--wall")
    smts_mpa: Setting[float] = _size(
        label="SMTS", quantity=Quantity.STRESS, bounds=(100.0, 1200.0), option="--smts")
    length_mm: Setting[float] = _size(label="Length", bounds=(1.0, 20_000.0), option="--length")
    width_mm: Setting[float] = _size(label="Width", bounds=(1.0, 10_000.0), option="--width")
    noise_mm: Setting[float] = _size(
        label="Scatter of a reading", default=0.2, quantity=Quantity.WALL, bounds=(0.0, 3.0),
        option="--scatter", help="Its standard deviation.")
    fe_correction_mpa: Setting[float] = _size(
        label="Finite-element term", default=0.0, quantity=Quantity.PRESSURE, bounds=(-20.0, 20.0),
        option="--fe-term", help="Of the paper's coupling alone: Level 3 less the equation.")
    # fmt: on

    def check_whole(self) -> None:
        for key, setting in self.declared.items():
            if getattr(self, key) is None:
                raise InputError(f"{setting.label} is missing. Give it ({setting.option}).")
        if self.wall_mm > self.od_mm / 4:
            raise InputError("The wall is more than a quarter of the diameter. Check both.")


@dataclass(frozen=True)
class MonitoredPoint:
    """One defect whose depth is read again and again."""

    name: str
    sizes: PointSizes
    dates: tuple[datetime.date, ...]
    depths_mm: tuple[float, ...]

    def __post_init__(self) -> None:
        self.sizes.check_whole()
        if len(self.dates) < 2 or len(self.dates) != len(self.depths_mm):
            raise InputError(f"{self.name}: give two readings or more, each a date and a depth.")
        for before, after in pairwise(self.dates):
            if after <= before:
                raise InputError(
                    f"{self.name}: {after} follows {before}. Give one reading a day, oldest first."
                )
        for day, depth in zip(self.dates, self.depths_mm, strict=True):
            if not 0 <= depth < self.sizes.wall_mm:
                raise InputError(
                    f"{self.name}: the depth on {day}, {depth:g} mm, is not between zero and the "
                    f"{self.sizes.wall_mm:g} mm wall. Give the depth lost, and check its unit."
                )
