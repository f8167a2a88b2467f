"""What a listing says of the place of a dig: its joints, landmarks and coordinates."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.model.arrays import Floats
from engine.model.route import GEOGRAPHIC, PROJECTED, Route
from engine.model.run import Run
from engine.model.sections import Table
from engine.model.units import Quantity, UnitSystem, clock_text
from engine.reports._frames import cell_text

# Welds that lie further apart than this have others between them that the listing lacks.
LONGEST_JOINT_M = 40.0
_MOST_ACROSS = 8


def _along(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.dropna(subset="distance_m").sort_values("distance_m", kind="stable")


class Site:
    def __init__(self, run: Run, rows: pd.DataFrame, units: UnitSystem) -> None:
        """`rows` are the anomalies that will be asked about."""
        self.units = units
        welds = _along(run.welds).drop_duplicates("distance_m", keep="last")
        welds = welds.reindex(columns=["distance_m", "joint", "joint_length_m", "seam_clock_h"])
        self.welds_m: Floats = welds["distance_m"].to_numpy()
        self.seams_h: Floats = welds["seam_clock_h"].to_numpy()
        self._joints = welds["joint"].fillna("").tolist()
        gaps = np.diff(self.welds_m, append=np.inf)
        self._lengths_m = np.where(gaps <= LONGEST_JOINT_M, gaps, welds["joint_length_m"])
        features = _along(run.features)
        kind = features.reindex(columns=["kind"])["kind"]
        # The marker of an old repair is buried with the pipe, and no help from above.
        is_above = (kind == "marker") & ~features["event"].str.contains("(?i)repair")
        marks = {"Marker": is_above, "Feature": kind.isin(["marker", "fitting"]) & ~is_above}
        self._marks = {name: _Marks(features[chosen]) for name, chosen in marks.items()}
        self._others = _Marks(_along(run.other_anomalies()))
        self._places = [Route.of(run, names).place(rows) for names in (GEOGRAPHIC, PROJECTED)]
        self._places = [frame for frame in self._places if (frame["position"] != "").any()]

    def far(self, metres: float) -> str:
        """A tape reads to the centimetre, or to the hundredth of a foot."""
        return "–" if math.isnan(metres) else f"{self.units.convert(metres, Quantity.DISTANCE):.2f}"

    def far_text(self, metres: float) -> str:
        return f"{self.far(metres)} {self.units.unit(Quantity.DISTANCE)}"

    def to_welds(self, distance_m: Floats) -> tuple[Floats, Floats]:
        """Upstream and downstream; NaN where the weld that is listed may not be the nearest."""
        welds = np.r_[np.nan, self.welds_m, np.nan]
        after = np.searchsorted(self.welds_m, distance_m, "right")
        up, down = distance_m - welds[after], welds[after + 1] - distance_m
        is_far = np.nan_to_num(up) + np.nan_to_num(down) > LONGEST_JOINT_M
        return np.where(is_far, np.nan, up), np.where(is_far, np.nan, down)

    def span(self, distances_m: Sequence[float]) -> tuple[int, int]:
        """Among the welds: that which starts the first joint, and that which ends the last."""
        first, last = np.searchsorted(self.welds_m, [min(distances_m), max(distances_m)], "right")
        return int(first) - 1, int(last)

    def directions(self, position: int, at_m: float) -> Iterator[tuple[str, str]]:
        """To the anomaly at that position of the defect table."""
        for frame in self._places:
            x, y, origin = frame.loc[position]
            if origin and GEOGRAPHIC[0] in frame:
                yield "Latitude, longitude", f"{y:.7f}°, {x:.7f}° ({origin})"
            elif origin:
                yield "Easting, northing", f"{x:.2f} m, {y:.2f} m ({origin})"
        if not self._marks["Marker"].rows:
            yield "Markers", "The listing has none."
        for name, marks in self._marks.items():
            after = int(np.searchsorted(marks.distance_m, at_m, "right"))
            for side, k in (("upstream", after - 1), ("downstream", after)):
                if not math.isnan(at_m) and 0 <= k < len(marks.rows):
                    mark = marks.rows[k]
                    words = ": ".join(dict.fromkeys(filter(None, [mark.event, mark.comment])))
                    yield (
                        f"{name} {side}",
                        f"{self.far_text(abs(at_m - mark.distance_m))} away, at "
                        f"{self.far_text(mark.distance_m)}: {cell_text('', words, self.units)}",
                    )

    def joints(self, distances_m: Sequence[float]) -> list[Table]:
        """With two on either side, whose lengths tell the crew that they are at the right one."""
        if not (len(self.welds_m) and distances_m):
            return []
        first, last = self.span(distances_m)
        shown = range(max(first - 2, 0), min(last + 2, len(self.welds_m)))
        is_dug = np.isfinite(np.c_[self.to_welds(np.array(distances_m))]).any()
        columns = [
            (
                f"{self._joints[k] or '–'}{' (dig)' * bool(is_dug and first <= k < last)}",
                self.far(self.welds_m[k]),
                self.far(self._lengths_m[k]),
                clock_text(self.seams_h[k]) or "–",
            )
            for k in shown
        ]
        names = [self.units.header(name, Quantity.DISTANCE) for name in ("Upstream weld", "Length")]
        lines = list(zip(("Joint", *names, "Seam clock"), *columns, strict=True))
        lines = lines if np.isfinite(self.seams_h[shown]).any() else lines[:-1]
        lines = lines if len(columns) <= _MOST_ACROSS else list(zip(*lines, strict=True))
        return [Table("", lines[0], tuple(lines[1:]))]

    def others_between(self, start_m: float, end_m: float) -> list[Any]:
        """Dents, cracks and the like."""
        first, last = np.searchsorted(self._others.distance_m, [start_m, end_m])
        return self._others.rows[first:last]


class _Marks:
    def __init__(self, frame: pd.DataFrame) -> None:
        self.distance_m = frame["distance_m"].to_numpy()
        self.rows = list(frame[["row", "distance_m", "event", "comment"]].itertuples())
