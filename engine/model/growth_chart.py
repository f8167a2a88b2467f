"""A chart as plain data, which the window and the report each draw."""

from dataclasses import dataclass
from typing import Literal

from engine.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    style: Literal["line", "dashes", "dots", "crosses", "band"]
    colour: str
    x: Floats
    y: Floats
    upper: Floats | None = None
    """A band lies between y and this. Dots have error bars that reach it, and as far below."""


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    across: str
    up: str
    series: tuple[Series, ...]
    from_zero: bool = True
