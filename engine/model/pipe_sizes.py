"""Nominal pipe sizes and schedules."""

from collections.abc import Mapping
from dataclasses import dataclass

import resources
from engine.model.units import MM_PER_IN


@dataclass(frozen=True)
class PipeSize:
    name: str
    od_mm: float
    walls_mm: Mapping[str, float]
    """By schedule, from the thinnest."""


PIPE_SIZES = tuple(
    PipeSize(
        name,
        round(entry["od"] * MM_PER_IN, 4),
        {schedule: round(wall * MM_PER_IN, 4) for schedule, wall in entry["walls"].items()},
    )
    for name, entry in resources.load_toml("pipe_sizes.toml").items()
)


def size_of(od_mm: float | None) -> PipeSize | None:
    """The size of that diameter, in inches or rounded to millimetres.

    >>> size_of(610).name, size_of(610).walls_mm["STD"], size_of(502)
    ('24', 9.525, None)
    """
    return next((size for size in PIPE_SIZES if od_mm and abs(size.od_mm - od_mm) < 0.5), None)
