"""One table's rows as anomalies, welds, features and repairs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from engine.model.anomalies import Kind, anomaly_table
from engine.model.arrays import Bools
from engine.model.lean import lean
from engine.model.progress import Progress, silent
from engine.model.run import FEATURE_COLUMNS, WELD_COLUMNS, UnreadableRow
from engine.readers._cells import Cells, each_column
from engine.readers._clock import read_clock
from engine.readers._coordinates import read_coordinates
from engine.readers._distances import read_distance, true_weld_distances
from engine.readers._events import UNREADABLE, Events, read_events, read_surface
from engine.readers._meanings import check_meanings
from engine.readers._measures import first_measure, plain_numbers
from engine.readers._pipe import joint_lengths, read_pipe
from engine.readers._remarks import Remarks
from engine.readers._repairs import credit_repairs, find_repairs
from engine.readers._sizes import Sizes
from engine.readers._table import Table, row_list

_UNNAMED = "no event, depth or length, so it is not known what the row is. Fill it in or delete it."
_NOT_OF_ANOMALIES = ("joint_length_m", "end_m")

Supplement = Callable[[dict[str, Any], Remarks], None]
"""Fills the gaps in a table's pipe data from elsewhere, and adds to its problems."""


@dataclass(frozen=True)
class Rows:
    table: Table
    events: Events
    columns: dict[str, Any]
    """For every row of the table: arrays, or cells."""
    repairs: pd.DataFrame
    pipe_problems: Remarks

    def anomalies(self) -> pd.DataFrame:
        names = [name for name in self.columns if name not in _NOT_OF_ANOMALIES]
        return anomaly_table(_taken(self.columns, names, self.events.is_anomaly))

    def welds(self) -> pd.DataFrame:
        taken = _taken(self.columns, list(WELD_COLUMNS), self.events.is_weld)
        return pd.DataFrame(taken, copy=False).astype(WELD_COLUMNS)

    def features(self) -> pd.DataFrame:
        events = self.events
        rows = ~events.is_anomaly & ~events.is_weld & (events.kinds != UNREADABLE)
        taken = _taken(self.columns | {"kind": events.feature_kinds}, list(FEATURE_COLUMNS), rows)
        return pd.DataFrame(taken).astype(FEATURE_COLUMNS)

    def unreadable(self) -> tuple[UnreadableRow, ...]:
        unnamed = self.table.rows[self.events.kinds == UNREADABLE].tolist()
        found = self.table.unreadable + [UnreadableRow(row, _UNNAMED) for row in unnamed]
        return tuple(sorted(found, key=lambda row: row.row))


def _taken(columns: dict[str, Any], names: list[str], rows: Bools) -> dict[str, Any]:
    places = np.flatnonzero(rows)

    def taken(values: Any) -> Any:
        if isinstance(values, Cells):
            return values.series(places)
        if values.dtype == object:
            return pd.Series(pa.array(values[places], pa.large_string()), dtype="str")
        return pd.Series(lean(values[places]), copy=False)

    found = each_column(taken, [columns[name] for name in names], len(places))
    return dict(zip(names, found, strict=True))


def read_rows(
    table: Table,
    supplement: Supplement | None = None,
    unnamed: str = UNREADABLE,
    progress: Progress = silent,
) -> Rows:
    """Unnamed is the kind of a row that has no event and no size."""
    check_meanings(table)
    sizes = Sizes.read(table)
    dents = [c.cells.matching("[1-9]") for c in table.columns("dent_depth")]
    dented = np.logical_or.reduce([np.zeros(table.size, bool), *dents])
    progress(0.2)
    events = read_events(
        table, depth=sizes.with_depth, sized=sizes.with_any, dented=dented, unnamed=unnamed
    )
    progress(0.4)
    problems, notes, is_loss = Remarks(table.size), Remarks(table.size), events.is_loss
    distance = read_distance(table, events)
    distance_m = true_weld_distances(table, events, distance.values)
    if (lost := distance.unreadable & ~is_loss).any():
        table.warn(f"The distance is not a number in {row_list(table.rows[lost])}.")
    columns = read_pipe(table, events, distance_m, problems) | {"distance_m": distance_m}
    pipe_problems = problems.copy()
    if supplement:
        supplement(columns, problems)
    is_checked = is_loss | ((events.kinds == Kind.CRACK) & sizes.with_depth & sizes.with_length)
    problems.only = notes.only = is_checked
    problems.unreadable(distance, "distance")
    progress(0.6)
    columns["wall_mm"] = sizes.full_wall(columns["wall_mm"])
    columns |= sizes.columns(is_checked, columns["wall_mm"], problems, notes)
    repairs = find_repairs(table, events, distance_m, columns["length_mm"])
    columns |= credit_repairs(table, events, repairs, distance_m, columns["length_mm"], notes)
    notes.add(events.comment["crack"] & is_loss, "the comment speaks of a crack.")
    progress(0.8)

    # A dent's depth is a share of the diameter, and would be mistaken for one of the wall.
    columns["depth_pct"][events.kinds == Kind.DENT] = np.nan
    columns |= {
        "row": table.rows,
        "kind": events.kinds,
        "event": events.event.cells,
        "comment": events.comment.cells,
        "joint_length_m": joint_lengths(table, events, distance_m),
        "elevation_m": first_measure(table, "elevation").values,
        "clock_h": read_clock(table, "clock"),
        "surface": read_surface(table, events),
        "manufacturing": events.manufacturing,
        "gouge": events.either("gouge") & is_checked,
        "in_dent": events.either("dent") & is_checked,
        "seam_weld": events.either("seam_weld"),
        "girth_weld": events.either("girth_weld"),
        "vendor_erf": plain_numbers(table, "vendor_erf").values,
        "vendor_ratio": plain_numbers(table, "vendor_ratio").values,
        "note": notes.cells(is_checked),
        "problem": problems.cells(is_checked),
        **read_coordinates(table),
    }
    for field in ("vendor_burst", "vendor_safe", "vendor_effective_area"):
        columns[f"{field}_mpa"] = first_measure(table, field, compare=False).values
    return Rows(table, events, columns, repairs, pipe_problems)
