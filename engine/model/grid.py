"""A map of the remaining wall, as it was measured, and the user's corrections to it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Grid:
    """Its arrays are never written to. Grids are equal only if they are the same object."""

    axial_mm: Floats
    """Each station's place along the pipe, rising."""
    circumferential_mm: Floats
    """Each station's place round the pipe, as an arc on the outside surface, rising."""
    thickness_mm: Floats
    """Axial by circumferential. NaN where there is no reading."""
    wraps: bool = False
    """It goes all round the pipe, so that its last station neighbours its first."""
    file_name: str = ""
    sheet: str | None = None
    sha256: str = ""
    notes: tuple[str, ...] = ()
    """How it was read, and what was assumed in doing so."""
    synthetic: bool = False

    @property
    def axial_profile_mm(self) -> Floats:
        """The least reading round the pipe at each axial station; NaN where it has none."""
        return np.fmin.reduce(self.thickness_mm, axis=1)

    @property
    def circumferential_profile_mm(self) -> Floats:
        return np.fmin.reduce(self.thickness_mm, axis=0)


@dataclass(frozen=True)
class Correction:
    """Of one cell of the whole grid. With no thickness, the reading is excluded."""

    axial: int
    circumferential: int
    thickness_mm: float | None
    reason: str = ""


@dataclass(frozen=True)
class Region:
    """Stations of a grid, as the bounds of slices."""

    axial_start: int
    axial_stop: int
    circumferential_start: int
    circumferential_stop: int


@dataclass(frozen=True)
class Scan:
    """Readings are never overwritten: the corrections and the crop are laid over them."""

    grid: Grid
    crop: Region | None = None
    corrections: tuple[Correction, ...] = field(default=())

    @cached_property
    def used(self) -> Grid:
        """The grid that is assessed."""
        grid, thickness = self.grid, self.grid.thickness_mm
        if self.corrections:
            thickness = thickness.copy()
            for cell in self.corrections:
                value = np.nan if cell.thickness_mm is None else cell.thickness_mm
                thickness[cell.axial, cell.circumferential] = value
        crop = self.crop or Region(0, thickness.shape[0], 0, thickness.shape[1])
        along = slice(crop.axial_start, crop.axial_stop)
        around = slice(crop.circumferential_start, crop.circumferential_stop)
        return replace(
            grid,
            axial_mm=grid.axial_mm[along],
            circumferential_mm=grid.circumferential_mm[around],
            thickness_mm=thickness[along, around],
            wraps=grid.wraps and thickness[:, around].shape == thickness.shape,
        )
