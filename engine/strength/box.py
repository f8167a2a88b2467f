"""What a Level 1 method takes and gives: metal loss known by its depth, length and width."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from engine.model.arrays import Bools, Floats, Ints, Numbers, rows_of
from engine.model.lean import same_if_equal
from engine.model.line import Line


@dataclass(frozen=True, kw_only=True, eq=False)
class Box:
    """One defect or many: the values are numbers, or arrays that broadcast together."""

    od_mm: Numbers
    wall_mm: Numbers
    depth_mm: Numbers
    length_mm: Numbers
    smys_mpa: Numbers = np.nan
    smts_mpa: Numbers = np.nan
    design_factor: Numbers = 0.72
    width_mm: Numbers = np.nan
    depth_sd_mm: Numbers = 0.0
    absolute_sizing: Bools | bool = False
    axial_stress_mpa: Numbers = 0.0
    """From outside loads; compression is negative."""

    @classmethod
    def of(cls, line: Line) -> "Box":
        """Every row as reported. One that cannot be assessed has no length, and so no result."""
        names = {f.name for f in fields(cls)} - {"axial_stress_mpa", "length_mm"}
        length = same_if_equal(np.where(line.assessable, line.length_mm, np.nan), line.length_mm)
        return cls(length_mm=length, **{name: getattr(line, name) for name in names})

    def take(self, index: Any) -> "Box":
        """Some of the rows. An index shaped as a column makes room for a second axis."""
        return rows_of(self, index)

    def possible(self) -> Bools:
        return np.asarray(
            (self.wall_mm > 0)
            & (self.od_mm > 2 * self.wall_mm)
            & (self.depth_mm >= 0)
            & (self.depth_mm <= self.wall_mm * (1 + 1e-9))
            & (self.length_mm >= 0)
            & np.isfinite(self.length_mm)
        )


@dataclass(frozen=True, eq=False)
class Strength:
    """NaN where an input is missing or impossible. Past other limits a value stands, flagged."""

    burst_mpa: Floats
    safe_mpa: Floats
    allowed_mpa: Floats
    """The highest operating pressure: the safe one, less any margin for incidental pressure."""
    rsf: Floats
    limits: Ints
    """Bits of engine.strength.limits.Limit."""

    def erf(self, pressure_mpa: Numbers) -> Floats:
        with np.errstate(divide="ignore"):
            return pressure_mpa / self.allowed_mpa
