"""The line on the map: as the listing says, or between neighbours that it places."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.model.arrays import Floats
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
        values = np.concatenate(
            [frame.reindex(columns=["distance_m", *names]).to_numpy(float) for frame in frames]
        )
        values = values[np.isfinite(values).all(axis=1)]
        distance, first = np.unique(values[:, 0], return_index=True)
        return cls(names, distance, values[first, 1:])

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
        own = rows.reindex(columns=list(self.names)).to_numpy(float)
        is_listed = np.isfinite(own).all(axis=1)
        points = np.where(is_listed[:, None], own, self.at(rows["distance_m"].to_numpy()))
        origin = np.where(is_listed, 1, 2 * np.isfinite(points[:, 0]))
        position = pd.Categorical.from_codes(origin, ["", "listed", "interpolated"])
        return pd.DataFrame(points, rows.index, list(self.names)).assign(position=position)
