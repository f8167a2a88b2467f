"""One flaw as Levels 1 and 2 see it: its box, and its profiles along and round the pipe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.model.arrays import Floats
from engine.model.flaw import Pit, RiverBottom
from engine.model.grid import Grid
from engine.strength.pits import overall_length_mm, overall_width_mm, profile_of


@dataclass(frozen=True, eq=False)
class Profile:
    """Depths below the sound wall. A reading that is thicker than that wall has a negative one."""

    position_mm: Floats
    depth_mm: Floats

    @classmethod
    def of(cls, position_mm: Floats, depth_mm: Floats) -> "Profile":
        """A station with no reading is bridged by a straight line."""
        is_read = np.isfinite(depth_mm)
        return cls(position_mm[is_read], depth_mm[is_read])

    def corroded(self, deeper_than_mm: float = 0.0) -> "Profile":
        """From sound wall to sound wall, with no depth below zero."""
        lost = np.flatnonzero(self.depth_mm > deeper_than_mm)
        kept = slice(max(lost[0] - 1, 0), lost[-1] + 2) if len(lost) else slice(None)
        return Profile(self.position_mm[kept], np.maximum(self.depth_mm[kept], 0.0))

    @property
    def length_mm(self) -> float:
        return float(self.position_mm[-1] - self.position_mm[0])


@dataclass(frozen=True, kw_only=True, eq=False)
class Loss:
    """What was not measured is NaN, None or empty."""

    depth_mm: float
    length_mm: float = math.nan
    width_mm: float = math.nan
    axial: Profile | None = None
    around: Profile | None = None
    pits: tuple[Pit, ...] = ()
    reading_depths_mm: Floats | None = None
    name: str = ""
    """Among several flaws, which this is."""

    @classmethod
    def of_pits(cls, pits: Sequence[Pit], od_mm: float, name: str = "") -> "Loss":
        profile = Profile(*profile_of(pits))
        return cls(
            depth_mm=float(profile.depth_mm.max()),
            length_mm=overall_length_mm(pits),
            width_mm=overall_width_mm(pits, od_mm),
            axial=profile,
            pits=tuple(pits),
            name=name,
        )

    @classmethod
    def of_river_bottom(cls, river: RiverBottom) -> "Loss":
        profile = Profile(river.position_mm, river.depth_mm)
        return cls(
            depth_mm=max(float(river.depth_mm.max()), 0.0),
            length_mm=profile.corroded().length_mm,
            width_mm=river.width_mm,
            axial=profile,
        )

    @classmethod
    def of_grid(cls, grid: Grid, od_mm: float, wall_mm: float, name: str = "") -> "Loss":
        axial = Profile.of(grid.axial_mm, wall_mm - grid.axial_profile_mm)
        around = Profile.of(grid.circumferential_mm, wall_mm - grid.circumferential_profile_mm)
        width, circle = around.corroded().length_mm or math.nan, math.pi * od_mm
        if grid.wraps and (around.depth_mm[[0, -1]] > 0).any():
            width = circle
        if grid.wraps and around.length_mm < circle:  # Twice round, so a window can span the join.
            twice = np.append(around.position_mm, around.position_mm + circle)
            around = Profile(twice, np.tile(around.depth_mm, 2))
        return cls(
            depth_mm=max(float(axial.depth_mm.max()), 0.0),
            length_mm=axial.corroded().length_mm,
            width_mm=width,
            axial=axial,
            around=around,
            name=name,
        )

    def changed(
        self, wall_mm: float, *, deeper_mm: float = 0.0, deeper: float = 1.0, longer: float = 1.0
    ) -> "Loss":
        """With what is corroded made deeper, by a thickness or a factor, and longer by a factor."""

        def depths(depth: Floats | float) -> Floats:
            return np.where(depth > 0, np.minimum(depth * deeper + deeper_mm, wall_mm), depth)

        def pit(old: Pit) -> Pit:
            sizes = {"start_mm": old.start_mm * longer, "length_mm": old.length_mm * longer}
            return replace(old, depth_mm=float(depths(old.depth_mm)), **sizes)  # type: ignore[arg-type]

        axial, around, readings = self.axial, self.around, self.reading_depths_mm
        deepest = min(self.depth_mm * deeper + deeper_mm, wall_mm)
        return replace(
            self,
            depth_mm=deepest,
            length_mm=self.length_mm * longer,
            axial=axial and Profile(axial.position_mm * longer, depths(axial.depth_mm)),
            around=around and Profile(around.position_mm, depths(around.depth_mm)),
            pits=tuple(map(pit, self.pits)),
            reading_depths_mm=None
            if readings is None
            else np.minimum(readings * deeper + deeper_mm, wall_mm),
        )
