"""What a grid holds: its river bottom, its separate flaws, and what may be wrong with it."""

import math
from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.grid import Grid, Region
from engine.strength.b31g import MAX_DEPTH_RATIO
from engine.strength.effective_area import effective_area
from engine.strength.extract_checks import SOUND, Finding, findings, noise_mm

__all__ = ["Area", "Finding", "findings", "interaction_mm", "river_bottom", "separate_flaws"]

MOST_AREAS = 20
_EDGE_OF_LOSS = 0.05
_PATCH_CELLS = 9
_MOST_PATCHES = 1500


@dataclass(frozen=True, eq=False)
class Area:
    """One flaw, or several that interact."""

    region: Region
    """Of the grid in which it was found, with its margin of sound wall."""
    grid: Grid
    length_mm: float
    """From the last sound station before the loss to the first after it."""
    width_mm: float
    thinnest_mm: float


def river_bottom(grid: Grid) -> Ints:
    """For each axial station, the circumferential index of the least reading, or -1.

    Of equal readings it takes the one nearest to the thinnest point, so that the path runs
    straight over sound wall.
    """
    least = grid.thickness_mm == grid.axial_profile_mm[:, None]
    order = np.argsort(np.abs(np.arange(least.shape[1]) - grid.thinnest[1]), kind="stable")
    return np.where(least.any(axis=1), order[least[:, order].argmax(axis=1)], -1)


def interaction_mm(od_mm: float, wall_mm: float) -> tuple[float, float]:
    """The clear gaps, along and round the pipe, within which flaws stay together.

    Each is the widest of the rules in use: 6t, 1 in, and DNV-RP-F101's 2 √(Dt) and π √(Dt).
    """
    root = math.sqrt(od_mm * wall_mm)
    return max(6 * wall_mm, 25.4, 2 * root), max(6 * wall_mm, math.pi * root)


def separate_flaws(grid: Grid, od_mm: float, wall_mm: float) -> tuple[Area, ...]:
    """Worst first. A grid with readings has at least one, which holds its thinnest point."""
    if np.isnan(grid.thickness_mm).all():
        return ()
    lost = _lost(grid, wall_mm)
    along_mm, around_mm = interaction_mm(od_mm, wall_mm)
    while True:
        areas = _areas(grid, lost, along_mm, around_mm)
        if len(areas) == 1:
            return (areas[0],)
        if areas:
            return tuple(sorted(areas, key=lambda area: _rank(area, od_mm, wall_mm)))
        along_mm, around_mm = 2 * along_mm, 2 * around_mm


def _lost(grid: Grid, wall_mm: float) -> Bools:
    """Patches of loss that are deep or broad enough not to be noise, with the gaps they touch."""
    from scipy import ndimage

    depth, noise = wall_mm - grid.thickness_mm, noise_mm(grid)
    thin = depth > min(max(_EDGE_OF_LOSS * wall_mm, 3 * noise), SOUND * wall_mm)
    if not thin.any():
        return np.ones_like(thin)
    patches, count = ndimage.label(thin | np.isnan(depth), np.ones((3, 3)))
    real = np.bincount(patches[thin], minlength=count + 1) >= _PATCH_CELLS
    real[patches[depth > min(max(SOUND * wall_mm, 5 * noise), 2 * SOUND * wall_mm)]] = True
    real[patches[grid.thinnest]] = True
    return real[patches]


def _areas(grid: Grid, lost: Bools, along_mm: float, around_mm: float) -> list[Area]:
    """Empty if there are too many at these distances."""
    count = len(grid.circumferential_mm)
    seam = _seam(grid, lost, around_mm) if grid.wraps else 0
    is_ring, start = seam is None, seam or 0
    laps, stations = np.divmod(np.arange(start, start + count), count)
    x, y = grid.axial_mm, grid.circumferential_mm[stations] + laps * grid.lap_mm
    boxes = _boxes(lost[:, stations], x, y, along_mm, math.inf if is_ring else around_mm)
    areas = []
    for top, bottom, left, right in boxes if len(boxes) <= MOST_AREAS else ():
        first, last = (0, count) if is_ring else _widened(y, left, right, around_mm / 2)
        offset = start - count * (first + start >= count)
        region = Region(*_widened(x, top, bottom, along_mm / 2), first + offset, last + offset)
        part = grid.cut(region)
        width_mm = grid.lap_mm if is_ring else float(y[right] - y[left])
        thinnest_mm = float(np.fmin.reduce(part.axial_profile_mm))
        areas.append(Area(region, part, float(x[bottom] - x[top]), width_mm, thinnest_mm))
    return areas


def _seam(grid: Grid, lost: Bools, around_mm: float) -> int | None:
    """A station at which a wrapping grid can be opened without parting flaws that interact."""
    count, taken = lost.shape[1], np.flatnonzero(lost.any(axis=0))
    following = np.append(taken[1:], taken[0] + count)
    places = np.append(grid.circumferential_mm, grid.circumferential_mm + grid.lap_mm)
    clear = places[following - 1] - places[taken + 1]
    widest = clear.argmax()
    if clear[widest] <= around_mm:
        return None
    return int((taken[widest] + following[widest] + 1) // 2 % count)


def _boxes(lost: Bools, x: Floats, y: Floats, along_mm: float, around_mm: float) -> Ints:
    """The first and last station each way, the sound ones on either side included."""
    from scipy import ndimage

    # Joining near cells first leaves few boxes to compare in pairs.
    reach = [
        int(np.clip(gap / np.diff(places.astype(float)).max(initial=1e-9), 1, 2 * len(places)))
        for gap, places in ((along_mm, x), (around_mm, y))
    ]
    patches, count = ndimage.label(ndimage.maximum_filter(lost, reach), np.ones((3, 3)))
    found = ndimage.find_objects(patches * lost)
    boxes = np.array([(a.start - 1, a.stop, c.start - 1, c.stop) for a, c in filter(None, found)])
    boxes = np.clip(boxes, 0, [len(x) - 1] * 2 + [len(y) - 1] * 2)
    while count <= _MOST_PATCHES:
        near = x[boxes[:, 0], None] - x[boxes[:, 1]] <= along_mm
        near &= y[boxes[:, 2], None] - y[boxes[:, 3]] <= around_mm
        group = (near & near.T).argmax(axis=1)
        if (group == np.arange(len(boxes))).all():
            break
        members = [boxes[group == number] for number in np.unique(group)]
        boxes = np.array([np.where([1, 0, 1, 0], m.min(axis=0), m.max(axis=0)) for m in members])
    return boxes


def _widened(places: Floats, first: int, last: int, margin_mm: float) -> tuple[int, int]:
    start = np.searchsorted(places, places[first] - margin_mm)
    return int(start), int(np.searchsorted(places, places[last] + margin_mm, "right"))


def _rank(area: Area, od_mm: float, wall_mm: float) -> tuple[bool, float]:
    """Loss beyond 80 % first, then by the effective area method."""
    read = np.isfinite(area.grid.axial_profile_mm)
    x, depth = area.grid.axial_mm[read], wall_mm - area.grid.axial_profile_mm[read]
    strength = effective_area(od_mm, wall_mm, x, depth.clip(0)).strength if len(x) > 1 else 1.0
    return area.thinnest_mm >= (1 - MAX_DEPTH_RATIO) * wall_mm, strength
