"""The line on the map: as the listing says, or between neighbours that it places."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.model.arrays import Bools, Floats
from engine.model.run import Run

GEOGRAPHIC, PROJECTED = ("longitude_deg", "latitude_deg"), ("easting_m", "northing_m")
# Over a longer gap the pipe may have turned, and a dig would miss it.
_LONGEST_GAP_M = 50.0


@dataclass(frozen=True, eq=False)
class Route:
    """Every row that has a distance and both coordinates, from upstream."""

    names: tuple[str, str]
    distance_m: Floats
    points: Floats

    @classmethod
    def of(cls, run: Run, names: tuple[str, str] = GEOGRAPHIC) -> "Route":
        frames = run.anomalies, run.welds, run.features
        distance, x, y = (
            np.concatenate([frame[name].to_numpy(float) for frame in frames if names[0] in frame])
            for name in ("distance_m", *names)
        )
        known = np.flatnonzero(np.isfinite(distance) & np.isfinite(x) & np.isfinite(y))
        distance, first = np.unique(distance[known], return_index=True)
        return cls(names, distance, np.column_stack([x[known[first]], y[known[first]]]))

    def at(self, distance_m: Floats, longest_gap_m: float = _LONGEST_GAP_M) -> Floats:
        """In a straight line between the neighbours; NaN outside them, or in too long a gap."""
        known = self.distance_m
        if not len(known):
            return np.full((len(distance_m), 2), np.nan)
        after = np.searchsorted(known, distance_m).clip(max=len(known) - 1)
        before = np.where(known[after] == distance_m, after, np.maximum(after - 1, 0))
        points = np.column_stack(
            [np.interp(distance_m, known, values, np.nan, np.nan) for values in self.points.T]
        )
        points[known[after] - known[before] > longest_gap_m] = np.nan
        return points

    def place(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows' coordinates, and under `position` whether they are listed or interpolated."""
        placed, is_listed = rows.reindex(columns=list(self.names)), are_listed(rows, self.names)
        if not is_listed.all():
            points = placed.to_numpy(float, copy=True)
            points[~is_listed] = self.at(rows["distance_m"].to_numpy()[~is_listed])
            placed = pd.DataFrame(points, rows.index, list(self.names), copy=False)
        origin = np.where(is_listed, 1, 2 * np.isfinite(placed[self.names[0]]))
        position = pd.Categorical.from_codes(origin, ["", "listed", "interpolated"])
        return placed.assign(position=position)


def are_listed(rows: pd.DataFrame, names: tuple[str, str]) -> Bools:
    x, y = (values.to_numpy(float) for _, values in rows.reindex(columns=list(names)).items())
    return np.isfinite(x) & np.isfinite(y)
