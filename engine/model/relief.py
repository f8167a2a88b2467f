"""Metal loss as a height map on the wall, small enough to draw. Nothing is assessed on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from engine.model.arrays import Floats, Ints
from engine.model.flaw import Flaw, Pit, Readings, RiverBottom
from engine.model.grid import Grid

if TYPE_CHECKING:
    from engine.model.line import Line

_STATIONS = 160
"""Each way. A narrow map may have more along its length."""
_EDGE_MM = 1e-3
"""A step in depth lies between two stations that stand this far to either side of it."""
_FACETS = 96
"""Stations round a whole pipe, so that it looks round."""
_NEAR_MM = 90.0
_LONGEST_JOINT_MM = 40e3


@dataclass(frozen=True, kw_only=True, eq=False)
class Relief:
    """Between stations the surface runs straight. Its arrays are never written to."""

    od_mm: float
    wall_mm: float
    axial_mm: Floats
    """Rising downstream."""
    circumferential_mm: Floats
    """An arc on the outside surface, rising clockwise looking downstream. It may be negative."""
    outside_mm: Floats
    """Lost from the outside surface, axial by circumferential. NaN where there is no reading."""
    inside_mm: Floats
    wraps: bool = False
    """Its last station neighbours its first."""
    clocked: bool = False
    """The arc counts from 12 o'clock, and not from some mark of the user's."""
    notes: tuple[str, ...] = ()
    """What was assumed or left out in drawing it."""
    pits: tuple[Pit, ...] = ()
    """Those that it is made of, with the widths that are drawn."""
    chosen: Pit | None = None
    origin_m: float = math.nan
    """The distance along the line at which the axial stations count from zero."""
    welds_mm: tuple[float, ...] = ()
    seam_mm: float = math.nan
    whole: "Relief | None" = None
    """The joint that this is a part of."""

    @property
    def circumference_mm(self) -> float:
        return math.pi * self.od_mm

    @cached_property
    def thickness_mm(self) -> Floats:
        return np.maximum(self.wall_mm - self.outside_mm - self.inside_mm, 0.0)

    @cached_property
    def deepest(self) -> tuple[int, int]:
        """The station of least thickness, in the middle of a flat bottom.

        With a chosen pit, it is on that pit's own floor, clear of any deeper one that overlaps it.
        """
        thickness = np.nan_to_num(self.thickness_mm, nan=np.inf)
        along, around = self.axial_mm, self.circumferential_mm
        if self.chosen and (covered := _covers(self.chosen, along, around, self.od_mm)).any():
            thickness = np.where(covered, -thickness, np.inf)
        i, j = np.nonzero(thickness == thickness.min())
        middle = np.hypot(along[i] - along[i].mean(), around[j] - around[j].mean()).argmin()
        return int(i[middle]), int(j[middle])

    def clock_h(self, arc_mm: float) -> float:
        return arc_mm / self.circumference_mm * 12 % 12 if self.clocked else math.nan


def relief_of(flaw: Flaw, clocked: bool = False) -> Relief | None:
    """None for point readings, which have no places, and for a flaw with nothing to draw.

    `clocked` says that the flaw's places round the pipe count from 12 o'clock.
    """
    shape = flaw.shape
    if isinstance(shape, Readings) or not 0 < 2 * flaw.wall_mm < flaw.od_mm < math.inf:
        return None
    if isinstance(shape, Grid):
        relief = _of_grid(shape, flaw)
    elif isinstance(shape, RiverBottom):
        relief = _of_river_bottom(shape, flaw)
    else:
        relief = _of_neighbours(shape, flaw)
    return relief and replace(relief, clocked=clocked)


def joint_relief(line: "Line", position: int, welds_m: Floats | None = None) -> Relief | None:
    """A listing's defect and what lies near it, with its joint as `whole`. None if it has no size.

    `welds_m` are the run's girth welds. Without them, only the defect's upstream weld is known.
    """
    od, wall = float(line.od_mm[position]), float(line.wall_mm[position])
    rows = np.flatnonzero(line.joint_index == line.joint_index[position])
    table, me = line.table.iloc[rows], int(np.searchsorted(rows, position))
    depth, length, width = line.depth_mm[rows], line.length_mm[rows], line.width_mm[rows]
    sized = np.isfinite(depth) & (length > 0) & np.isfinite(length)
    if not (sized[me] and 0 < 2 * wall < od):
        return None

    circumference, distance = math.pi * od, line.distance_m[rows]
    arc, surface = table["clock_h"].to_numpy() / 12 * circumference, table["surface"].to_numpy()
    placed = np.isfinite(arc) & np.isfinite(distance)
    drawn = sized & placed & placed[me] & np.isclose(line.wall_mm[rows], wall, rtol=0.02)
    drawn[me] = True
    notes = [] if np.isfinite(arc[me]) else ["The listing gives it no clock position."]
    if left_out := int((~drawn).sum()):
        notes.append(f"Not drawn, for want of a size or place on this pipe: {left_out} more.")
    # A cluster's box would hide its members, so it gives way where they reach its depth.
    parent, ids = table["parent"].to_numpy(), table["id"].to_numpy()
    for k in np.flatnonzero(np.isin(ids, parent)):
        drawn[k] &= k == me or not (drawn & (parent == ids[k]) & (depth >= depth[k])).any()
    if surface[me] not in ("external", "internal"):
        notes.append(f"Drawn outside; its surface is {surface[me] or 'not given'}.")
    if not width[me] > 0:
        notes.append("Its width is assumed.")
    elif not (width[drawn] > 0).all():
        notes.append("Some neighbours' widths are assumed.")
    if (is_crack := line.is_crack[rows] & drawn).any():
        width = np.where(is_crack, wall / 4, width)
        notes.append("Cracks are drawn as narrow slots.")
    if line.repaired[position]:
        notes.append("It is repaired.")

    ends_m = _joint_ends_m(distance[me], table["to_weld_m"].to_numpy()[me], welds_m)
    origin = float(distance[me] if np.isnan(ends_m[0]) else ends_m[0])
    start, arc = np.nan_to_num((distance - origin) * 1e3), np.nan_to_num(arc)
    pits = {
        int(k): _with_width(
            Pit(depth[k], length[k], width[k], start[k], arc[k], surface[k] == "internal"), od
        )
        for k in np.flatnonzero(drawn)
    }
    chosen, boxes = pits[me], tuple(pits.values())
    welds = tuple(float(end - origin) * 1e3 for end in ends_m if np.isfinite(end))
    seam_h = table["seam_clock_h"].to_numpy()[me] if placed[me] else math.nan

    def part(along: tuple[float, float], half_arc: float) -> Relief:
        around = (chosen.centre_mm - half_arc, chosen.centre_mm + half_arc)
        return replace(
            _of_pits(boxes, od, wall, along, around, chosen),
            clocked=bool(np.isfinite(table["clock_h"].to_numpy()[me])),
            origin_m=origin,
            welds_mm=tuple(weld for weld in welds if along[0] <= weld <= along[1]),
            seam_mm=float(seam_h) / 12 * circumference,
        )

    reach = max(_NEAR_MM, 0.4 * chosen.length_mm)
    near = part(
        (chosen.start_mm - reach, chosen.start_mm + chosen.length_mm + reach),
        min(chosen.width_mm / 2 + 0.75 * reach, circumference / 2),
    )
    places = [*welds, *(p.start_mm for p in boxes), *(p.start_mm + p.length_mm for p in boxes)]
    whole = part((min(places) - od / 2, max(places) + od / 2), circumference / 2)
    unknown = [] if len(welds) == 2 else ["The listing does not give both ends of the joint."]
    whole = replace(whole, notes=(*notes, *unknown, *whole.notes))
    return replace(near, notes=(*notes, *near.notes), whole=whole)


def _joint_ends_m(distance_m: float, to_weld_m: float, welds_m: Floats | None) -> Floats:
    """The welds up and downstream. One further off than any joint is long is not this joint's."""
    welds = np.empty(0) if welds_m is None else welds_m
    before, after = welds[welds <= distance_m], welds[welds > distance_m]
    ends = np.array([before.max(initial=-np.inf), after.min(initial=np.inf)])
    if np.isfinite(to_weld_m) and distance_m - to_weld_m > ends[0] + 0.5:
        ends[0] = distance_m - to_weld_m
    return np.where(np.abs(ends - distance_m) * 1e3 < _LONGEST_JOINT_MM, ends, np.nan)


def _with_width(pit: Pit, od_mm: float) -> Pit:
    """Where it is not known, a pit is drawn as wide as it is long, up to an hour of the clock."""
    width = pit.width_mm if pit.width_mm > 0 else min(pit.length_mm, math.pi * od_mm / 12)
    return replace(pit, width_mm=min(width, math.pi * od_mm))


def _margin_mm(length_mm: float, width_mm: float, wall_mm: float) -> float:
    return max(0.25 * max(length_mm, width_mm), 3 * wall_mm)


def _of_neighbours(given: Sequence[Pit], flaw: Flaw) -> Relief | None:
    sized = [p for p in given if p.length_mm > 0 and math.isfinite(p.depth_mm + p.length_mm)]
    if not sized:
        return None
    circumference = math.pi * flaw.od_mm
    pits = [_with_width(pit, flaw.od_mm) for pit in sized]
    # The pipe is opened in the widest gap, so that neighbours across 12 o'clock stay together.
    centres = np.array([pit.centre_mm for pit in pits])
    order = np.argsort(centres % circumference)
    turn = centres[order] % circumference
    first = centres[order[np.diff(turn, prepend=turn[-1] - circumference).argmax()]]
    centres = first + (centres - first + _EDGE_MM) % circumference - _EDGE_MM
    halves = np.array([pit.width_mm / 2 for pit in pits])
    low, high = (centres - halves).min(), (centres + halves).max()
    start, end = min(p.start_mm for p in pits), max(p.start_mm + p.length_mm for p in pits)
    margin = _margin_mm(end - start, high - low, flaw.wall_mm)
    middle, half = (low + high) / 2, min((high - low) / 2 + margin, circumference / 2)
    along, around = (start - margin, end + margin), (middle - half, middle + half)
    relief = _of_pits(pits, flaw.od_mm, flaw.wall_mm, along, around)
    assumed = () if all(pit.width_mm > 0 for pit in sized) else ("The width is assumed.",)
    return replace(relief, notes=assumed + relief.notes)


def _of_pits(
    pits: Sequence[Pit],
    od_mm: float,
    wall_mm: float,
    along: tuple[float, float],
    around: tuple[float, float],
    chosen: Pit | None = None,
) -> Relief:
    """The pits within a window of the wall. Where they overlap, the deeper one shows."""
    circumference = math.pi * od_mm
    boxes = [
        (pit, pit.start_mm, pit.start_mm + pit.length_mm, low, low + pit.width_mm)
        for pit in pits
        if pit.start_mm < along[1] and pit.start_mm + pit.length_mm > along[0]
        for first in [around[0] + (pit.centre_mm - pit.width_mm / 2 - around[0]) % circumference]
        for low in (first, first - circumference)
        if low < around[1] and low + pit.width_mm > around[0]
    ]
    edges = np.array([box[1:] for box in boxes])
    own = edges[[box[0] is chosen for box in boxes]]
    axial, is_coarse = _stations(along, edges[:, :2], own[:, :2], 9)
    facets = 3 + int(_FACETS * (around[1] - around[0]) / circumference)
    arc, is_coarse_round = _stations(around, edges[:, 2:], own[:, 2:], facets)
    loss = np.zeros((2, len(axial), len(arc)))
    for pit, start, end, low, high in boxes:
        cells = loss[int(pit.inside), _within(axial, start, end), _within(arc, low, high)]
        np.maximum(cells, min(pit.depth_mm, wall_mm), out=cells)
    coarse = ("The defects are so many that their edges are approximate.",)
    return Relief(
        od_mm=od_mm,
        wall_mm=wall_mm,
        axial_mm=axial,
        circumferential_mm=arc,
        outside_mm=loss[0],
        inside_mm=loss[1],
        wraps=around[1] - around[0] >= circumference - _EDGE_MM,
        notes=coarse if is_coarse or is_coarse_round else (),
        pits=tuple({id(box[0]): box[0] for box in boxes}.values()),
        chosen=chosen,
    )


def _stations(
    window: tuple[float, float], edges: Floats, kept: Floats, even: int
) -> tuple[Floats, bool]:
    """A pair astride each edge and one amid each box, or even steps where those are too many."""
    is_coarse = len(np.unique(edges.round(2))) > _STATIONS / 2
    if is_coarse:
        edges, even = kept, _STATIONS + even
    places = np.concatenate(
        [
            np.linspace(*window, even),
            edges.ravel() - _EDGE_MM,
            edges.ravel() + _EDGE_MM,
            edges.mean(axis=1),
        ]
    )
    return np.unique(places.clip(*window).round(6)), is_coarse


def _within(stations: Floats, low: float, high: float) -> slice:
    """The stations that a box covers, or the nearest if it falls between two."""
    first, stop = np.searchsorted(stations, low), np.searchsorted(stations, high, "right")
    if first == stop:
        first = np.abs(stations - (low + high) / 2).argmin()
    return slice(first, max(stop, first + 1))


def _covers(pit: Pit, along: Floats, around: Floats, od_mm: float) -> np.ndarray:
    half_turn = math.pi * od_mm / 2
    off = np.abs((around - pit.centre_mm + half_turn) % (2 * half_turn) - half_turn)
    lengthwise = (along >= pit.start_mm) & (along <= pit.start_mm + pit.length_mm)
    return np.outer(lengthwise, off <= pit.width_mm / 2)


def _of_river_bottom(profile: RiverBottom, flaw: Flaw) -> Relief | None:
    place, depth = profile.position_mm, profile.depth_mm
    if len(place) < 2 or not np.isfinite(depth).any() or not place[-1] > place[0]:
        return None
    box = Pit(0.0, float(place[-1] - place[0]), profile.width_mm, float(place[0]))
    width = _with_width(box, flaw.od_mm).width_mm
    margin = _margin_mm(box.length_mm, width, flaw.wall_mm)
    half = min(width / 2 + margin, math.pi * flaw.od_mm / 2)
    facets = 3 + int(_FACETS * 2 * half / (math.pi * flaw.od_mm))
    sides = np.array([[-width / 2, width / 2]])
    arc, _ = _stations((-half, half), sides, sides, facets)
    starts, place = _blocks(place, 3 * _STATIONS, int(np.nanargmax(depth)))
    depth = np.pad(np.fmax.reduceat(depth, starts), 2)
    start, end = box.start_mm, box.start_mm + box.length_mm
    axial = np.r_[start - margin, start - _EDGE_MM, place, end + _EDGE_MM, end + margin]
    loss = np.where(np.abs(arc) <= width / 2, depth[:, None], 0.0)
    notes = ["The profile is drawn across the whole width."]
    if not profile.width_mm > 0:
        notes.insert(0, "The width is assumed.")
    return _on_one_side(flaw, axial, arc, loss, notes, 2 * half >= math.pi * flaw.od_mm)


def _of_grid(grid: Grid, flaw: Flaw) -> Relief | None:
    thickness = grid.thickness_mm
    if not thickness.size or np.isnan(least := grid.axial_profile_mm).all():
        return None
    i = int(np.nanargmin(least))
    j = int(np.nanargmin(thickness[i]))
    most = [max(_STATIONS, min(4 * _STATIONS, _STATIONS**2 // n)) for n in thickness.shape[::-1]]
    rows, axial = _blocks(grid.axial_mm, most[0], i)
    columns, arc = _blocks(grid.circumferential_mm, most[1], j)
    thinned = np.fmin.reduceat(np.fmin.reduceat(thickness, columns, axis=1), rows, axis=0)
    notes = []
    if thinned.shape != thickness.shape:
        across = [-(-n // m) for n, m in zip(thickness.shape, thinned.shape, strict=True)]
        notes.append(f"Each point is the least of up to {across[0]} × {across[1]} readings.")
    if 1 in thinned.shape:
        notes.append("A single line of readings; its width is assumed.")
        strip = np.array([-1.0, 0.0, 1.0]) * flaw.wall_mm
        axial, arc = (s + strip if len(s) == 1 else s for s in (axial, arc))
        thinned = np.broadcast_to(thinned, (len(axial), len(arc)))
    if np.ptp(arc) > 1.001 * math.pi * flaw.od_mm:
        notes.append("The grid is wider than the circumference: check its spacing and direction.")
    return _on_one_side(flaw, axial, arc, flaw.wall_mm - thinned, notes, grid.wraps)


def _blocks(stations: Floats, most: int, deepest: int) -> tuple[Ints, Floats]:
    """Each block's first index, and its place: its middle, or else the deepest point."""
    count = len(stations)
    starts = np.linspace(0, count, min(count, most), endpoint=False).astype(np.int64)
    middles = (starts + np.append(starts[1:], count) - 1) // 2
    middles[np.searchsorted(starts, deepest, "right") - 1] = deepest
    return starts, stations[middles].astype(float)


def _on_one_side(
    flaw: Flaw, axial: Floats, arc: Floats, loss: Floats, notes: Sequence[str], wraps: bool
) -> Relief:
    sound = np.where(np.isnan(loss), np.nan, 0.0)
    return Relief(
        od_mm=flaw.od_mm,
        wall_mm=flaw.wall_mm,
        axial_mm=axial,
        circumferential_mm=arc,
        outside_mm=sound if flaw.inside else loss,
        inside_mm=loss if flaw.inside else sound,
        wraps=wraps,
        notes=tuple(notes),
    )
