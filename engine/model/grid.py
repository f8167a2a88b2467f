"""A map of the remaining wall, as it was measured, and the user's corrections to it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.model.arrays import Floats
from engine.model.grid_source import GridOptions, Source
from engine.model.units import Quantity, UnitSystem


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
    axial_labels: tuple[str, ...] = ()
    """Each station as the user's file names it, such as "column H". There may be none."""
    circumferential_labels: tuple[str, ...] = ()
    circumference_mm: float | None = None
    """Of a grid that wraps."""
    source: Source | None = None
    """The numbers as they were written, from which it can be read in another way."""
    options: GridOptions | None = None
    """What the user said of the source, and the pipe that it was read for."""

    @property
    def axial_profile_mm(self) -> Floats:
        """The least reading round the pipe at each axial station; NaN where it has none."""
        return np.fmin.reduce(self.thickness_mm, axis=1)

    @property
    def circumferential_profile_mm(self) -> Floats:
        return np.fmin.reduce(self.thickness_mm, axis=0)

    @property
    def whole(self) -> "Region":
        return Region(0, len(self.axial_mm), 0, len(self.circumferential_mm))

    @property
    def thinnest(self) -> tuple[int, int]:
        """The cell of the least reading."""
        readings = np.where(np.isnan(self.thickness_mm), np.inf, self.thickness_mm)
        axial, circumferential = np.unravel_index(readings.argmin(), readings.shape)
        return int(axial), int(circumferential)

    @property
    def lap_mm(self) -> float:
        """Once round a grid that wraps."""
        around = self.circumferential_mm
        return self.circumference_mm or float(around[-1] - around[0] + pitch_mm(around))

    def cell_name(self, axial: int, circumferential: int) -> str:
        """As the user's file has it, the row first."""
        if not self.axial_labels or not self.circumferential_labels:
            return f"axial station {axial + 1}, circumferential station {circumferential + 1}"
        names = [self.axial_labels[axial], self.circumferential_labels[circumferential]]
        return ", ".join(sorted(names, key=lambda name: not name.startswith("row ")))

    def cut(self, region: "Region") -> "Grid":
        """A part of it. Places stay as they are, and go on rising across the seam."""
        along, count = slice(region.axial_start, region.axial_stop), len(self.circumferential_mm)
        stations = np.arange(region.circumferential_start, region.circumferential_stop)
        laps, around = np.divmod(stations, count)
        labels = self.circumferential_labels
        return replace(
            self,
            axial_mm=self.axial_mm[along],
            circumferential_mm=self.circumferential_mm[around] + laps * self.lap_mm,
            thickness_mm=self.thickness_mm[along].take(around, axis=1),
            wraps=self.wraps and len(around) == count,
            axial_labels=self.axial_labels[along],
            circumferential_labels=tuple(labels[i] for i in around) if labels else (),
            source=None,
        )


def pitch_mm(places_mm: Floats) -> float:
    """The usual step between stations; 0 if there is only one."""
    return float(np.median(np.diff(places_mm))) if len(places_mm) > 1 else 0.0


@dataclass(frozen=True)
class Correction:
    """Of one cell of the whole grid. With no thickness, the reading is excluded."""

    axial: int
    circumferential: int
    thickness_mm: float | None
    reason: str = ""


@dataclass(frozen=True)
class Region:
    """Stations of a grid, as the bounds of slices.

    Where the grid wraps, the circumferential stop may lie past the last station: the region then
    goes on from the first.
    """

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
        return replace(grid, thickness_mm=thickness).cut(self.crop or grid.whole)

    def corrected(
        self, axial: int, circumferential: int, thickness_mm: float | None, reason: str = ""
    ) -> "Scan":
        others = self.restored(axial, circumferential).corrections
        new = Correction(axial, circumferential, thickness_mm, reason)
        return replace(self, corrections=(*others, new))

    def restored(self, axial: int, circumferential: int) -> "Scan":
        cell = (axial, circumferential)
        kept = tuple(c for c in self.corrections if (c.axial, c.circumferential) != cell)
        return replace(self, corrections=kept)

    @property
    def thinner_outside_mm(self) -> float | None:
        """The least reading, if the crop leaves it out."""
        if self.crop is None:
            return None
        least = np.fmin.reduce(replace(self, crop=None).used.axial_profile_mm)
        return float(least) if least < np.fmin.reduce(self.used.axial_profile_mm) else None

    def changes(self, units: UnitSystem = UnitSystem.SI) -> tuple[str, ...]:
        """A sentence for the crop and for each correction, to stand beside any result."""
        grid, said = self.grid, []
        if crop := self.crop:
            last = (crop.circumferential_stop - 1) % len(grid.circumferential_mm)
            text = (
                f"Cropped: only the cells from "
                f"{grid.cell_name(crop.axial_start, crop.circumferential_start)} to "
                f"{grid.cell_name(crop.axial_stop - 1, last)} are assessed."
            )
            if (outside := self.thinner_outside_mm) is not None:
                text += f" A thinner reading, {units.text(outside, Quantity.WALL)}, lies outside."
            said.append(text)
        for cell in self.corrections:
            read = float(grid.thickness_mm[cell.axial, cell.circumferential])
            was = "no reading" if math.isnan(read) else units.text(read, Quantity.WALL)
            name = grid.cell_name(cell.axial, cell.circumferential)
            text = f"Excluded: {name}, which had {was}"
            if cell.thickness_mm is not None:
                now = units.text(cell.thickness_mm, Quantity.WALL)
                text = f"Corrected: {name}, from {was} to {now}"
            said.append(text + (f" ({cell.reason})." if cell.reason else "."))
        return tuple(said)
