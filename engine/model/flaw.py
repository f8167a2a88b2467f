"""Metal loss in one place, with its pipe: what Levels 1, 2 and 3 and the 3D view all take."""

import math
from dataclasses import dataclass

from engine.model.arrays import Floats
from engine.model.grid import Grid


@dataclass(frozen=True)
class Pit:
    """A box of lost metal. Its depth counts from the sound wall round it."""

    depth_mm: float
    length_mm: float
    width_mm: float = math.nan
    start_mm: float = 0.0
    """Of its upstream end, along the pipe."""
    centre_mm: float = 0.0
    """Round the pipe, as an arc on the outside surface, clockwise looking downstream."""
    inside: bool = False


@dataclass(frozen=True, eq=False)
class RiverBottom:
    """The greatest depth at each place along the pipe, in straight lines between the points."""

    position_mm: Floats
    depth_mm: Floats
    width_mm: float = math.nan


@dataclass(frozen=True, eq=False)
class Readings:
    """Thicknesses at points whose places are not known."""

    thickness_mm: Floats


Shape = tuple[Pit, ...] | RiverBottom | Readings | Grid


@dataclass(frozen=True, kw_only=True, eq=False)
class Flaw:
    """Any gauge tolerance is already in the shape. A value that is not known is NaN."""

    shape: Shape
    od_mm: float
    wall_mm: float
    """The sound wall round the flaw: as measured, or the nominal wall less the uniform loss."""
    smys_mpa: float = math.nan
    smts_mpa: float = math.nan
    pressure_mpa: float = math.nan
    design_factor: float = 0.72
    inside: bool = False
    """Which surface has lost the metal. Pits say so each for themselves."""
    loss_mm: float = 0.0
    """The nominal wall less the sound wall."""
    fca_mm: float = 0.0
    """Future corrosion allowance. It has not been taken off the wall or the shape."""
    allowable_rsf: float = 0.9
    axial_stress_mpa: float = 0.0
    """From outside loads; compression is negative."""
