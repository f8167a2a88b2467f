"""Any shape of flaw as one map of lost metal, straight between its stations."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from scipy.ndimage import label, uniform_filter1d

from engine.model.arrays import Floats
from engine.model.errors import InputError
from engine.model.flaw import Flaw, Pit, Readings, RiverBottom
from engine.model.grid import Grid

ASSUMED_WIDTH_DEPTHS = 3
"""A groove bursts sooner than a patch. This one's floor is as wide as it is deep."""
_EDGE = np.linspace(0, 1, 4)


class Remark(Enum):
    """What had to be supplied or changed to make a shape of the measurements."""

    ROUNDED = auto()
    WIDTH_ASSUMED = auto()
    WIDENED = auto()
    SHARP = auto()
    GAPS = auto()
    GAP_IN_FLAW = auto()
    OPEN_EDGE = auto()
    COARSENED = auto()
    BLURRED = auto()


@dataclass(frozen=True, eq=False)
class Surface:
    """Outside its stations there is no loss. One that wraps ends where it began."""

    axial_mm: Floats
    around_mm: Floats
    loss_mm: Floats
    """Inside, then outside; by axial and circumferential station."""
    finest_mm: float
    """The smallest element that the shape calls for."""
    wraps: bool = False
    remarks: frozenset[Remark] = frozenset()

    @property
    def depth_mm(self) -> Floats:
        return self.loss_mm.sum(axis=0)


def surface_of(flaw: Flaw) -> Surface:
    shape = flaw.shape
    if isinstance(shape, Readings):
        raise InputError(
            "Point readings have no places, so Level 3 cannot make a shape of them. "
            "Give a grid, a profile, or the defect's depth, length and width."
        )
    if isinstance(shape, Grid):
        return _of_grid(shape, flaw)
    return _of_river(shape, flaw) if isinstance(shape, RiverBottom) else _of_pits(shape, flaw)


def _on_side(depth: Floats, inside: bool) -> Floats:
    return np.stack([depth * inside, depth * (not inside)])


@dataclass(frozen=True)
class _Outline:
    """A box whose floor rises to the surface along a parabola, within its length and width."""

    length: float
    width: float
    run: float
    remarks: frozenset[Remark]

    @classmethod
    def of(cls, depth: float, length: float, width: float, flaw: Flaw) -> "_Outline":
        # Edges much finer than the wall make slivers of the elements, which then turn unstable.
        remarks, least = {Remark.ROUNDED}, max(depth, flaw.wall_mm / 2)
        if math.isnan(width):
            width = ASSUMED_WIDTH_DEPTHS * least
            remarks.add(Remark.WIDTH_ASSUMED)
        if min(length, width) < depth:
            remarks.add(Remark.SHARP)
        if min(length, width) < least:
            remarks.add(Remark.WIDENED)
        length, width = max(length, least), max(width, least)
        run = min(least, length / 3, width / 3)
        all_round = width >= math.pi * flaw.od_mm - run
        return cls(length, math.inf if all_round else width, run, frozenset(remarks))

    def stations(self, size: float) -> Floats:
        """From the middle."""
        side = size / 2 - self.run * _EDGE
        return np.append(side, -side) if math.isfinite(size) else np.empty(0)

    def share(self, along: Floats, around: Floats) -> Floats:
        """Of the full depth, at these distances from the middle."""
        up_end = np.maximum(1 + (np.abs(along) - self.length / 2) / self.run, 0)
        up_side = np.maximum(1 + (np.abs(around) - self.width / 2) / self.run, 0)
        return np.maximum(1 - up_end[:, None] ** 2 - up_side**2, 0)


def _turned(arc: Floats, circle: float) -> Floats:
    """Into half a turn either side of zero."""
    return (arc + circle / 2) % circle - circle / 2


def _ring(stations: Floats, circle: float, finest: float) -> tuple[Floats, bool]:
    wraps = not len(stations) or np.abs(stations).max() > circle / 2 - 3 * finest
    if wraps:
        stations = np.append(_turned(stations, circle), [-circle / 2, circle / 2])
    return _distinct(stations), bool(wraps)


def _distinct(stations: Floats) -> Floats:
    stations = np.sort(stations)
    return stations[np.append(True, np.diff(stations) > 1e-6)]


def _of_pits(pits: tuple[Pit, ...], flaw: Flaw) -> Surface:
    circle = math.pi * flaw.od_mm
    outlines = [_Outline.of(pit.depth_mm, pit.length_mm, pit.width_mm, flaw) for pit in pits]
    origin = max(pits, key=lambda pit: pit.depth_mm).centre_mm
    middles = np.array([pit.start_mm + pit.length_mm / 2 for pit in pits])
    centres = _turned(np.array([pit.centre_mm for pit in pits]) - origin, circle)
    placed = list(zip(pits, outlines, middles, centres, strict=True))
    finest = 0.3 * min(outline.run for outline in outlines)
    axial = _distinct(np.concatenate([z + o.stations(o.length) for _, o, z, _ in placed]))
    around = np.concatenate([s + o.stations(o.width) for _, o, _, s in placed])
    if any(math.isinf(outline.width) for outline in outlines):
        around = np.append(around, circle / 2)
    around, wraps = _ring(around, circle, finest)
    loss = np.zeros((2, len(axial), len(around)))
    for pit, outline, middle, centre in placed:
        depth = pit.depth_mm * outline.share(axial - middle, _turned(around - centre, circle))
        side = loss[0 if pit.inside else 1]
        np.maximum(side, depth, out=side)
    remarks = frozenset().union(*(outline.remarks for outline in outlines))
    return Surface(axial, around + origin, loss, finest, wraps, remarks)


def _of_river(river: RiverBottom, flaw: Flaw) -> Surface:
    """Each cross-section is a box's. A profile that ends in the loss is closed beyond its end."""
    position, depth = np.asarray(river.position_mm, float), np.maximum(river.depth_mm, 0)
    lost = np.flatnonzero(depth > 0)
    ends = position[
        np.clip([lost[0] - 1, lost[-1] + 1], 0, len(depth) - 1) if len(lost) else [0, -1]
    ]
    outline = _Outline.of(depth.max(), ends[1] - ends[0], river.width_mm, flaw)
    finest = 0.3 * outline.run
    position = position + 1e-4 * np.append(0, np.cumsum(np.diff(position) < 1e-6))
    axial = np.concatenate([[position[0] - outline.run], position, [position[-1] + outline.run]])
    around, wraps = _ring(outline.stations(outline.width), math.pi * flaw.od_mm, finest)
    loss = np.pad(depth, 1)[:, None] * outline.share(np.zeros(1), around)
    return Surface(axial, around, _on_side(loss, flaw.inside), finest, wraps, outline.remarks)


def _of_grid(grid: Grid, flaw: Flaw) -> Surface:
    axial, around, circle = grid.axial_mm, grid.circumferential_mm, math.pi * flaw.od_mm
    measured = np.isfinite(grid.thickness_mm)
    if len(axial) < 2 or not measured.any():
        raise InputError("Level 3 needs readings at two or more places along the pipe.")
    depth = _filled(np.maximum(flaw.wall_mm - grid.thickness_mm, 0), axial, around)
    serious = max(0.5 * depth.max(), 0.1 * flaw.wall_mm)
    found = {
        Remark.GAPS: not measured.all(),
        Remark.GAP_IN_FLAW: (depth[~measured] > serious).any(),
    }
    if len(around) == 1:
        river = _of_river(RiverBottom(axial, depth[:, 0]), flaw)
        return replace(river, remarks=river.remarks | {r for r, holds in found.items() if holds})
    finest, pitch = 0.3 * flaw.wall_mm, np.diff(around).max()
    gap = circle - (around[-1] - around[0])
    if gap < -1.01 * pitch:
        raise InputError(
            f"The grid is {around[-1] - around[0]:.0f} mm wide, the pipe {circle:.0f} mm round. "
            "Check the spacing, the diameter, and which way the grid runs along the pipe."
        )
    wraps = bool(gap < 2.5 * max(pitch, finest) and gap < circle / 3) or gap < 1.01 * pitch
    edges = depth[[0, -1]].max(), 0.0 if wraps else depth[:, [0, -1]].max()
    found[Remark.SHARP] = _is_slit(depth, axial, around, flaw)
    found[Remark.OPEN_EDGE] = max(edges) > serious
    if wraps:
        depth, around = _unrolled(depth, around, circle)
    else:
        margin = min(max(pitch, finest), gap / 2.5)
        depth, around = np.pad(depth, ((0, 0), (1, 1))), _with_margins(around, margin)
    axial = _with_margins(axial, max(float(np.median(np.diff(axial))), finest))
    loss = _on_side(np.pad(depth, ((1, 1), (0, 0))), flaw.inside)
    remarks = frozenset(remark for remark, holds in found.items() if holds)
    return Surface(axial, around, loss, finest, wraps, remarks)


def _is_slit(depth: Floats, axial: Floats, around: Floats, flaw: Flaw) -> bool:
    """Whether the worst stretch is deep, and narrower at half its depth than it is deep."""
    stations = math.sqrt(flaw.od_mm * flaw.wall_mm) / np.median(np.diff(axial))
    sustained = uniform_filter1d(depth, max(round(stations), 1), axis=0, mode="constant")
    i, j = np.unravel_index(sustained.argmax(), depth.shape)
    pieces = label(sustained[i] >= sustained[i, j] / 2)[0]
    width = np.gradient(around)[pieces == pieces[j]].sum()
    return bool(max(width, 0.2 * flaw.wall_mm) < depth[:, j].max())


def _with_margins(stations: Floats, margin: float) -> Floats:
    return np.concatenate([[stations[0] - margin], stations, [stations[-1] + margin]])


def _unrolled(depth: Floats, around: Floats, circle: float) -> tuple[Floats, Floats]:
    """Cut open opposite the deepest point. Readings that overlap the first are merged with it."""
    own = around - around[0] < circle - 0.25 * np.diff(around).min()
    first = np.maximum(depth[:, 0], depth[:, ~own].max(axis=1, initial=0))
    depth, around = np.column_stack([first, depth[:, own][:, 1:]]), around[own]
    deepest = around[depth.max(axis=0).argmax()]
    arc = _turned(around - deepest, circle)
    order = np.argsort(arc)
    return depth[:, np.append(order, order[0])], deepest + np.append(arc[order], arc.min() + circle)


def _filled(depth: Floats, axial: Floats, around: Floats) -> Floats:
    """A gap gets the deeper of the straight lines across it, along and round the pipe."""

    def across(rows: Floats, places: Floats) -> Floats:
        rows = rows.copy()
        for row in rows:
            known = np.isfinite(row)
            if known.any() and not known.all():
                row[~known] = np.interp(places[~known], places[known], row[known])
        return rows

    while np.isnan(depth).any():
        depth = np.fmax(across(depth, around), across(depth.T, axial).T)
    return depth
