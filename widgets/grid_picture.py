"""What the colour map of a scan shows, worked out once, and its image at any zoom."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtGui import QImage

from engine.model.arrays import Floats, Ints
from engine.model.grid import Region, Scan, pitch_mm
from engine.model.units import Quantity, UnitSystem
from engine.strength.extract import river_bottom
from widgets.grid_colours import colour_range_mm, colour_steps, colour_table

if TYPE_CHECKING:
    from engine.strength.extract import Area, Finding

Span = tuple[float, float]


def _borders(places: Floats) -> Floats:
    """Each cell reaches halfway to its neighbours."""
    half = (pitch_mm(places) or 10.0) / 2
    return np.r_[places[0] - half, (places[1:] + places[:-1]) / 2, places[-1] + half]


def least_by_pixel(values: Floats, borders: Floats, span: Span, pixels: int) -> Floats:
    """Along the first axis. A pixel has the least of its cells, so that no pit is lost to view."""
    starts = np.linspace(*span, pixels + 1)
    cells = (np.searchsorted(borders, starts + 1e-9, "right") - 1).clip(0, len(values))
    first = cells[:-1].clip(max=len(values) - 1)
    last = np.maximum(cells[1:] - 1, first)
    least = values[first]
    for step in range(1, int((last - first).max()) + 1):
        np.fmin(least, values[np.minimum(first + step, last)], out=least)
    return least


class Picture:
    """Cells count in the whole grid, whatever the crop."""

    def __init__(
        self,
        scan: Scan,
        wall_mm: float,
        units: UnitSystem,
        governing_mm: Span | None,
        areas: "Sequence[Area]",
        findings: "Sequence[Finding]",
    ) -> None:
        self.scan, self.wall_mm, self.units = scan, wall_mm, units
        self.governing_mm, self.areas, self.used = governing_mm, areas, scan.used
        self.grid = replace(scan, crop=None).used if scan.crop else scan.used
        self.crop = scan.crop or self.grid.whole
        self.x, self.y = _borders(self.grid.axial_mm), _borders(self.grid.circumferential_mm)
        self.axial_profile = self.used.axial_profile_mm
        self.circumferential_profile = self.used.circumferential_profile_mm
        self.has_readings = bool(np.isfinite(self.axial_profile).any())
        self.has_gaps = bool(np.isnan(scan.grid.thickness_mm).any())
        self.range_mm = colour_range_mm(self.used.thickness_mm, wall_mm)
        self.thinnest = self._in_whole(np.array([self.used.thinnest]))[0]
        path = river_bottom(self.used)
        self.path_mm = np.where(path >= 0, self.used.circumferential_mm[path], np.nan)
        self.spikes, self.doubted_gaps = (
            self._in_whole(np.vstack([np.zeros((0, 2), int), *cells]))
            for cells in (
                [finding.cells for finding in findings if finding.kind == kind]
                for kind in ("spikes", "gap-at-thinnest")
            )
        )
        self.corrections = {(c.axial, c.circumferential): c for c in scan.corrections}
        changed = np.array(list(self.corrections), int).reshape(-1, 2)
        is_out = np.array([c.thickness_mm is None for c in self.corrections.values()], bool)
        self.excluded, self.corrected = changed[is_out], changed[~is_out]

    def _in_whole(self, cells: Ints) -> Ints:
        moved = cells + np.array([self.crop.axial_start, self.crop.circumferential_start])
        return moved % self.grid.thickness_mm.shape

    @property
    def spans(self) -> tuple[Span, Span]:
        return (self.x[0], self.x[-1]), (self.y[0], self.y[-1])

    def cell_at(self, x_mm: float, y_mm: float) -> tuple[int, int]:
        """The nearest."""
        return int(np.searchsorted(self.x[1:-1], x_mm)), int(np.searchsorted(self.y[1:-1], y_mm))

    def boxes_mm(self, region: Region) -> list[tuple[Span, Span]]:
        """Two, where it crosses the seam."""
        count, along = len(self.y) - 1, (self.x[region.axial_start], self.x[region.axial_stop])
        start, stop = region.circumferential_start, region.circumferential_stop
        parts = [(start, min(stop, count)), (max(start - count, 0), stop - count)]
        return [(along, (self.y[first], self.y[last])) for first, last in parts if last > first]

    def area_region(self, area: "Area") -> Region:
        along, around, own = self.crop.axial_start, self.crop.circumferential_start, area.region
        return Region(
            own.axial_start + along,
            own.axial_stop + along,
            own.circumferential_start + around,
            own.circumferential_stop + around,
        )

    def image(self, along: Span, around: Span, width: int, height: int) -> QImage:
        least = least_by_pixel(self.grid.thickness_mm, self.x, along, width)
        least = least_by_pixel(np.ascontiguousarray(least.T), self.y, around, height)
        rgb = np.ascontiguousarray(colour_table()[colour_steps(least, *self.range_mm)])
        return QImage(rgb.data, width, height, 3 * width, QImage.Format.Format_RGB888).copy()

    def reading(self, axial: int, around: int, is_placed: bool = True) -> str:
        """One cell in words."""
        units, grid = self.units, self.grid
        thickness = float(grid.thickness_mm[axial, around])
        text = "No reading" if math.isnan(thickness) else units.text(thickness, Quantity.WALL)
        if thickness < self.wall_mm:
            text += f" ({100 * (1 - thickness / self.wall_mm):.0f} % loss)"
        if correction := self.corrections.get((axial, around)):
            was = units.text(float(self.scan.grid.thickness_mm[axial, around]), Quantity.WALL)
            is_out = correction.thickness_mm is None
            text = f"Excluded (read {was})" if is_out else f"{text}, corrected from {was}"
        elif (self.spikes == (axial, around)).all(axis=1).any():
            text += ", a spike"
        text += f" at {grid.cell_name(axial, around)}"
        if is_placed and not (
            grid.axial_labels and grid.axial_labels[0][:4] not in ("row ", "colu")
        ):
            along = units.text(float(grid.axial_mm[axial]), Quantity.LENGTH)
            side = units.text(float(grid.circumferential_mm[around]), Quantity.LENGTH)
            text += f": {along} along, {side} round"
        return text
