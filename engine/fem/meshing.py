"""A mesh that is fine at the flaw and graded away from it; a half or a quarter if it can be."""

import math
from dataclasses import dataclass

import numpy as np

from engine.fem import _stations
from engine.fem.mesh import Mesh
from engine.fem.surface import Remark, Surface
from engine.model.arrays import Floats
from engine.model.errors import InputError

SOUND_DIAMETERS = 1.5
"""The length of sound pipe beyond each end of the flaw."""
_FLAW_COLUMNS = 1300
_MOST_ELEMENTS = 45_000
_TOLERANCE = 0.004
"""Of the wall: a station that the others draw as nearly as this is left out."""
_BLUR = 0.2
"""Of the wall: a mesh that misses this much of the loss, where it matters, says so."""
_STEEP = 0.75
_FACET = math.radians(15)


@dataclass(frozen=True, eq=False)
class FlawMesh:
    mesh: Mesh
    origin_mm: float
    """The place round the pipe, in the flaw's own terms, that has an angle of zero."""
    flaw_stations: tuple[slice, slice]
    """Those of the mesh that span the flaw."""
    remarks: frozenset[Remark]


@dataclass(frozen=True, eq=False)
class _Direction:
    """The map seen along one direction: a row for each station, of both surfaces' loss."""

    stations: Floats
    rows: Floats
    weight: Floats
    deepest: float
    ends: tuple[float, float]
    caps: tuple[float, float]
    """The largest element within the flaw, if there are lines to spare; and anywhere."""

    def lines(self, finest: float, wall: float, growth: float, most: int) -> tuple[Floats, bool]:
        """About `most` across the flaw, and those beyond it; and whether they miss none of it."""
        stations = _stations.with_footholds(self.stations, finest)
        rows = _stations.interpolated(stations, self.stations, self.rows)
        weight = _stations.interpolated(stations, self.stations, self.weight)
        first = int(np.abs(stations - self.deepest).argmin())
        if min(self.deepest - stations[0], stations[-1] - self.deepest) < finest / 2:
            first = 0
        chosen, exact = _stations.choose(
            stations, rows, 0.1 + 0.9 * weight**2, first, finest, _TOLERANCE * wall, most * 7 // 8
        )
        keys, gaps = stations[chosen], np.diff(stations[chosen])
        # Where a step across one element is most of the ligament, the element is divided.
        left = wall - np.maximum(rows[chosen[1:]], rows[chosen[:-1]])
        matters = np.maximum(weight[chosen[1:]], weight[chosen[:-1]]) > 0.7
        steep = (np.abs(np.diff(rows[chosen], axis=0)) / np.maximum(left, 1e-9) * matters).max(
            axis=1
        )
        gaps = gaps / np.where(steep > _STEEP, np.minimum(2 * steep / _STEEP, 4), 1)
        nearest = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
        wanted = 0.75 * wall / np.maximum(weight[chosen].max(axis=1), 0.1) ** 2
        cap = self.caps[0]
        for _ in range(30):
            caps = min(cap, self.caps[1]), self.caps[1]
            lines = _stations.graded(keys, np.minimum(nearest, wanted), self.ends, growth, caps)
            if ((lines >= keys[0]) & (lines <= keys[-1])).sum() <= most:
                break
            wanted, cap, nearest = 1.2 * wanted, 1.2 * cap, 1.1 * nearest
        return lines, exact


def mesh_flaw(
    surface: Surface, od_mm: float, wall_mm: float, coarse: bool = False, halvings: int = 0
) -> FlawMesh:
    """The outside diameter is that of the sound pipe, whose wall this is."""
    radius, decay = od_mm / 2, math.sqrt(od_mm * wall_mm / 2)
    axial, loss, mirrored = _fold(surface.axial_mm, surface.loss_mm, 1)
    around, loss, half = _fold(surface.around_mm, loss, 2)
    depth = loss.sum(axis=0)
    i, j = divmod(int(depth.argmax()), depth.shape[1])
    origin = around[0] if half else around[j]
    around = around - origin
    weight = _severity(axial, depth, decay)
    reach, turn = SOUND_DIAMETERS * od_mm, math.pi * radius
    middle = (around[0] + around[-1]) / 2
    along = _Direction(
        axial, np.hstack(list(loss)), np.hstack([weight] * 2), axial[i],
        (axial[0] - reach * (not mirrored), axial[-1] + reach),
        (decay, max(0.6 * od_mm, float(np.ptp(axial)) / 20)),
    )  # fmt: skip
    round_ = _Direction(
        around, np.vstack(list(loss)).T, np.vstack([weight] * 2).T, around[j],
        (0, turn) if half else (middle - turn, middle + turn),
        (0.4 * _FACET * radius, _FACET * radius),
    )  # fmt: skip
    columns, growth = (_FLAW_COLUMNS // 3, 0.7) if coarse else (_FLAW_COLUMNS, 0.45)
    finest = surface.finest_mm * (1.5 if coarse else 1)
    aspect = np.clip(np.ptp(axial) / np.ptp(around), 0.5, 3)
    most = round(math.sqrt(columns / aspect)) + 16 * surface.wraps
    arcs, true_round = round_.lines(finest, wall_mm, growth, most)
    used = ((arcs >= around[0]) & (arcs <= around[-1])).sum()
    z, true_along = along.lines(finest, wall_mm, growth, int(np.clip(columns // used, 24, 70)))
    for _ in range(halvings):
        z = _stations.halved(z, axial[0], axial[-1])
        arcs = _stations.halved(arcs, around[0], around[-1])

    lost = np.zeros((2, len(z), len(arcs)))
    for side in np.flatnonzero(loss.any(axis=(1, 2))):
        rows = _stations.averaged(z, axial, loss[side])
        lost[side] = np.clip(_stations.deepened(arcs, around, rows.T).T, 0, loss[side].max())
    lost *= depth.max() / np.maximum(lost.sum(axis=0), max(depth.max(), 1e-12))
    lost[:, np.abs(z - axial[i]).argmin(), np.abs(arcs - around[j]).argmin()] = loss[:, i, j]
    drawn = _stations.deepest_near(axial, finest, z, lost.sum(axis=0))
    missed = (depth - _stations.deepest_near(around, finest, arcs, drawn.T).T) * weight**2
    if not half:
        lost[..., 0] = lost[..., 0 if lost[..., 0].sum() >= lost[..., -1].sum() else -1]
        lost, arcs = lost[..., :-1], arcs[:-1]
    layers = _layers(len(z) * len(arcs), halvings)
    mesh = Mesh(
        z, arcs / radius, radius - wall_mm + lost[0], radius - lost[1], layers, half, mirrored
    )
    spans = [
        slice(*np.searchsorted(lines, [at[0] - 1e-6, at[-1] + 1e-6]))
        for lines, at in ((z, axial), (arcs, around))
    ]
    remarks = surface.remarks | (set() if true_round and true_along else {Remark.COARSENED})
    if missed.max() > _BLUR * wall_mm:
        remarks |= {Remark.BLURRED}
    return FlawMesh(mesh, float(origin), (spans[0], spans[1]), remarks)


def flawless_mesh(od_mm: float, wall_mm: float, layers: int = 3) -> Mesh:
    """Every cross-section of a flawless pipe fares alike, so a short piece of it will do."""
    outer = np.full((3, 49), od_mm / 2)
    axial, angle = np.linspace(0, od_mm / 2, 3), np.linspace(0, math.pi, 49)
    return Mesh(axial, angle, outer - wall_mm, outer, layers, half=True, mirrored=True)


def _layers(columns: int, halvings: int) -> int:
    """Halving doubles them too, where that leaves the analysis within a few minutes."""
    layers = 3 if not halvings else 6 if columns < 3000 else 4
    if columns * layers > _MOST_ELEMENTS:
        raise InputError(
            f"This mesh would have {columns * layers} elements, and Level 3 takes up to "
            f"{_MOST_ELEMENTS}. Choose a coarser mesh, or crop the grid to the flaw."
        )
    return layers


def _fold(stations: Floats, loss: Floats, axis: int) -> tuple[Floats, Floats, bool]:
    """The second half of a map whose halves mirror each other; else all of it."""
    middle = (stations[0] + stations[-1]) / 2
    if not (
        np.allclose(stations - middle, middle - stations[::-1], rtol=0, atol=1e-3)
        and np.allclose(loss, np.flip(loss, axis), rtol=0, atol=1e-4)
    ):
        return stations, loss, False
    kept = np.arange((len(stations) - 1) // 2, len(stations))
    return np.append(middle, stations[kept[1:]]), loss.take(kept, axis), True


def _severity(axial: Floats, depth: Floats, decay: float) -> Floats:
    """From 0 to 1: how much a place matters, by its depth and that of the stretch round it."""
    area = np.cumsum(np.diff(axial)[:, None] * (depth[1:] + depth[:-1]) / 2, axis=0)
    area = np.vstack([np.zeros(depth.shape[1]), area])
    start, end = (
        _stations.interpolated(np.clip(axial + offset, axial[0], axial[-1]), axial, area)
        for offset in (-decay, decay)
    )
    return np.mean([part / max(part.max(), 1e-12) for part in (depth, end - start)], axis=0)
