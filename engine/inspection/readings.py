"""A run's metal loss in the one form in which runs are compared."""

import numpy as np
import pandas as pd

from engine.model.arrays import Ints
from engine.model.line import sizing_by_row
from engine.model.run import Run
from engine.model.settings import Settings

_KEPT = [
    "id", "row", "distance_m", "joint", "clock_h", "length_mm", "width_mm", "surface",
    "manufacturing",
]  # fmt: skip
_USUAL_OD_MM = 500.0


def readings_of(run: Run, settings: Settings, usual_wall_mm: float) -> pd.DataFrame:
    """A row for each of the run's metal loss, in its order.

    Besides the columns of the anomaly table: wall_mm, depth_mm and depth_pct are all filled in;
    tolerance_mm is the depth's; repaired is what the listing says; and a cluster whose members are
    listed too has the position of its deepest in stand_in, where other rows have -1.
    """
    loss = run.metal_loss()
    wall = loss["wall_mm"].fillna(settings.wall_mm or usual_wall_mm)
    depth = np.fmax(loss["depth_pct"] * wall / 100, loss["depth_mm"])
    depth = depth.where((depth >= 0) & (depth <= wall * (1 + 1e-9)))
    return loss[_KEPT].assign(
        wall_mm=wall,
        depth_mm=depth,
        depth_pct=100 * depth / wall,
        tolerance_mm=sizing_by_row(loss, wall.to_numpy(), settings)[0]["depth_tolerance"].values,
        repaired=loss["repair"] != "",
        stand_in=_deepest_members(loss, depth),
    )


def usual(runs: tuple[Run, ...], column: str) -> float:
    """The median of the newest run that has the column filled."""
    filled = (values for run in runs[::-1] if len(values := run.anomalies[column].dropna()))
    return float(next((values.median() for values in filled), np.nan))


def diameter_mm(runs: tuple[Run, ...], settings: Settings) -> float:
    """It only turns widths into hours, so a usual one will do until the user gives it."""
    return float(np.nan_to_num(usual(runs, "od_mm"), nan=settings.od_mm or _USUAL_OD_MM))


def _deepest_members(loss: pd.DataFrame, depth: pd.Series) -> Ints:
    deepest = np.full(len(loss), -1)
    members = np.flatnonzero(loss["parent"] != 0)
    members = members[np.argsort(depth.fillna(0).to_numpy()[members], kind="stable")]
    clusters = pd.Index(loss["id"]).get_indexer(loss["parent"].iloc[members])
    deepest[clusters[clusters >= 0]] = members[clusters >= 0]
    return deepest
