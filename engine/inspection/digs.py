"""The depths that were measured in the field, beside what one run's tool reported."""

import numpy as np
import pandas as pd

from engine.model.comparison import Dig
from engine.model.project import Project
from engine.model.units import Depth

_COLUMNS = {"position": "int64", "source": "str"}
_COLUMNS |= dict.fromkeys(
    ("wall_mm", "measured_mm", "reported_mm", "tolerance_mm", "field_tolerance_mm"), "float64"
)


def all_digs(project: Project) -> list[Dig]:
    """The imported ones, and the field measurements. An anomaly counts once, by the last."""
    recorded = [
        Dig(
            Depth(each.depth_mm, False),
            anomaly_id=each.anomaly_id,
            tolerance=None if each.tolerance_mm is None else Depth(each.tolerance_mm, False),
            source=f"field measurement of {each.date}",
        )
        for each in project.records.measurements_in_force().values()
    ]
    every = enumerate([*project.comparison.digs, *recorded], 1)
    return list({dig.anomaly_id or -number: dig for number, dig in every}.values())


def digs_of(project: Project, run: int, readings: pd.DataFrame) -> pd.DataFrame:
    """A row a dig of that run. Its position in the metal loss is -1 in a pull test, and its
    reported depth NaN if the tool missed it. `within` is whether the two agree within the band of
    API 1163: the root of the sum of the squares of both tolerances.
    """
    digs, rows = all_digs(project), []
    positions = pd.Index(readings["id"]).get_indexer([dig.anomaly_id for dig in digs])
    usual = readings[["wall_mm", "tolerance_mm"]].dropna().median()
    for dig, position in zip(digs, positions, strict=True):
        if position >= 0:
            wall, reported, tolerance = (
                readings[name].iat[position] for name in ("wall_mm", "depth_mm", "tolerance_mm")
            )
        elif not dig.anomaly_id and dig.run == project.runs[run].name:
            wall = dig.wall_mm or usual["wall_mm"]
            reported = dig.reported.mm(wall) if dig.reported else np.nan
            tolerance = usual["tolerance_mm"]
            if project.settings.depth_tolerance.relative:
                tolerance *= wall / usual["wall_mm"]
        else:
            continue
        own = dig.tolerance or Depth(project.comparison.options.field_tolerance_mm, False)
        source = f"{dig.source}, row {dig.row}" if dig.row else dig.source
        measured = dig.measured.mm(dig.wall_mm or wall)
        rows.append((position, source, wall, measured, reported, tolerance, own.mm(wall)))
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    table = table.dropna(subset=["measured_mm", "tolerance_mm"], ignore_index=True)
    band = np.hypot(table["tolerance_mm"], table["field_tolerance_mm"])
    error = (table["reported_mm"] - table["measured_mm"]).abs()
    return table.assign(band_mm=band, within=error <= band + 1e-9)
