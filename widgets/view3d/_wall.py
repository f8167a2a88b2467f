"""A relief bent round the pipe's axis, as a solid that can be cut.

The flow is along +x. Looking that way with z up, the clock runs from +z towards -y. The pipe is
rolled so that the flaw faces up: on top when seen from outside, at the bottom from inside.
"""

import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from engine.model.arrays import Floats, Numbers
from engine.model.relief import Relief
from widgets.view3d._mesh import Mesh, joined, sheet

_FACETS = 72


class Section(Enum):
    NONE = "Uncut"
    ALONG = "Cut along"
    ROUND = "Cut round"


@dataclass(frozen=True, eq=False)
class Wall:
    """The relief, with its flaw in the middle and enough stations to look round."""

    relief: Relief
    arc_mm: Floats
    outside_mm: Floats
    inside_mm: Floats
    deepest: tuple[int, int]

    @classmethod
    def of(cls, relief: Relief) -> "Wall":
        arc, turn, (i, j) = relief.circumferential_mm, relief.circumference_mm, relief.deepest
        loss, focus = np.stack([relief.outside_mm, relief.inside_mm]), arc[j]
        if relief.wraps and -1e-3 <= turn - np.ptp(arc) <= 2 * np.diff(arc).max():
            arc = focus + (arc - focus + turn / 2) % turn - turn / 2
            order = np.argsort(arc)
            arc, loss = np.append(arc[order], arc.min() + turn), loss[..., [*order, order[0]]]
        parts = np.ceil(np.diff(arc) / turn * _FACETS).clip(1, _FACETS // 4).astype(int)
        left = np.append(np.repeat(np.arange(len(parts)), parts), len(parts))
        share = np.concatenate([*(np.arange(n) / n for n in parts), [0.0]])
        right = left + (share > 0)
        between = loss[..., left] * (1 - share) + loss[..., right] * share
        loss = np.where(np.isnan(between), loss[..., np.where(share < 0.5, left, right)], between)
        arc = arc[left] * (1 - share) + arc[right] * share
        return cls(relief, arc, loss[0], loss[1], (i, int(np.abs(arc - focus).argmin())))

    @cached_property
    def thickness_mm(self) -> Floats:
        return np.maximum(self.relief.wall_mm - self.outside_mm - self.inside_mm, 0.0)

    @cached_property
    def faces_mm(self) -> tuple[Floats, Floats]:
        """How far the outer and the inner face lie below the sound outside surface.

        A gap is bridged along the pipe, so that it stands out as neither a pit nor sound wall.
        """
        wall, along = self.relief.wall_mm, self.relief.axial_mm
        outside, inside = self.outside_mm.copy(), self.inside_mm.copy()
        for loss in (outside, inside):
            for j in np.flatnonzero(np.isnan(loss).any(axis=0)):
                read = np.isfinite(loss[:, j])
                loss[:, j] = np.interp(along, along[read], loss[read, j]) if read.any() else 0.0
        inner = wall - inside.clip(-wall, wall)
        return outside.clip(-wall, inner), inner

    @property
    def is_lost_inside(self) -> bool:
        chosen = self.relief.chosen
        if chosen:
            return chosen.inside
        return bool(self.inside_mm[self.deepest] > self.outside_mm[self.deepest])

    @property
    def greatest_exaggeration(self) -> int:
        """With more, the wall would fill the bore."""
        return max(1, min(20, int(0.3 * self.relief.od_mm / self.relief.wall_mm)))

    @property
    def usual_exaggeration(self) -> int:
        span = np.min([np.ptp(self.relief.axial_mm), np.ptp(self.arc_mm), self.relief.od_mm])
        return int(min(max(round(0.1 * span / self.relief.wall_mm), 1), 5))


@dataclass(frozen=True, eq=False)
class Solid:
    wall: Wall
    from_inside: bool
    exaggeration: float
    """Of the wall as well as the loss, so that the share that is lost looks as it is."""
    section: Section
    station: int

    @cached_property
    def kept(self) -> tuple[slice, slice]:
        """What lies beyond the cut; and from inside, no more than half of the ring."""
        wall, arc = self.wall, self.wall.arc_mm
        half = wall.relief.circumference_mm / 2
        rows = slice(self.station if self.section is Section.ROUND else 0, None)
        if not self.from_inside:
            return rows, slice(0, self.station + 1 if self.section is Section.ALONG else None)
        if self.section is Section.ALONG:
            first = self.station
        else:
            low = min(arc[wall.deepest[1]] - half / 2, arc[-1] - half)
            first = int(np.searchsorted(arc, low))
        return rows, slice(first, np.searchsorted(arc, arc[first] + half, "right"))

    def outward(self, arc_mm: Numbers) -> Floats:
        wall = self.wall
        angle = (arc_mm - wall.arc_mm[wall.deepest[1]]) * 2 / wall.relief.od_mm
        angle = angle + math.pi * self.from_inside
        return np.stack([np.zeros_like(angle), -np.sin(angle), np.cos(angle)], axis=-1)

    def point(self, axial_mm: Numbers, arc_mm: Numbers, below_mm: Numbers | None = None) -> Floats:
        """At a depth below the sound outside surface; by default, on the sound face in view."""
        relief = self.wall.relief
        below = relief.wall_mm * self.from_inside if below_mm is None else below_mm
        radius = np.asarray(relief.od_mm / 2 - self.exaggeration * below)[..., None]
        return radius * self.outward(arc_mm) + np.asarray(axial_mm)[..., None] * [1.0, 0.0, 0.0]

    def mesh(self, values: Floats) -> Mesh:
        """The face in view is coloured. The other is bare steel, unless it has lost metal too."""
        wall, kept = self.wall, self.kept
        axial, arc = wall.relief.axial_mm[kept[0], None], wall.arc_mm[kept[1]]
        places = np.stack(np.broadcast_arrays(axial, arc), axis=-1)
        outer, inner = (self.point(axial, arc, face[kept]) for face in wall.faces_mm)
        front, back = (inner, outer) if self.from_inside else (outer, inner)
        parts = [sheet(front, values[kept], places)]
        if np.ptp(wall.faces_mm[not self.from_inside]) > 0:
            parts.append(sheet(back, values[kept], places))
        else:
            parts.append(sheet(back[[0, -1]], None, places[[0, -1]]))
        edges: list[tuple[int | slice, ...]] = [(0,), (-1,)]
        if np.ptp(arc) < wall.relief.circumference_mm - 1e-3:
            edges += [np.s_[:, 0], np.s_[:, -1]]
        for edge in edges:
            rim = np.stack([outer[edge], inner[edge]])
            parts.append(sheet(rim, None, np.stack([places[edge]] * 2)))
        return joined(parts)
