"""An inspection listing, from an xlsx or CSV file."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.model.anomalies import Kind, anomaly_table
from engine.model.arrays import Bools
from engine.model.progress import Progress, part, silent
from engine.model.run import FEATURE_COLUMNS, WELD_COLUMNS, ColumnReading, Run, UnreadableRow
from engine.model.units import UnitSystem
from engine.readers._clock import read_clock
from engine.readers._coordinates import read_coordinates
from engine.readers._events import UNREADABLE, Events, read_events, read_surface
from engine.readers._files import SheetChoiceError, open_table
from engine.readers._measures import first_measure, plain_numbers
from engine.readers._names import NAMES, any_of, fold
from engine.readers._pipe import joint_lengths, read_pipe
from engine.readers._relations import in_dents, parents
from engine.readers._remarks import Remarks
from engine.readers._repairs import credit_repairs, find_repairs
from engine.readers._sizes import Sizes
from engine.readers._table import Needs, Table, row_list

__all__ = ["SheetChoiceError", "read_listing"]

_NEEDS = Needs("listing", {("depth", "remaining_wall"): "Depth [%]", ("length",): "Length [mm]"})
_UNNAMED = "no event, depth or length, so it is not known what the row is. Fill it in or delete it."


def read_listing(path: str | Path, sheet: str | None = None, progress: Progress = silent) -> Run:
    """Every row of a listing, in the engine's units. docs/listings.md gives the rules.

    A doubt about the file that could change a verdict is an InputError, and a lesser one is among
    the run's warnings. A bad row is kept, with its problem.
    """
    path = Path(path)
    opened = open_table(path, sheet, _NEEDS, part(progress, 0, 0.5))
    table = opened.table
    progress(0.5)
    sizes = Sizes.read(table)
    dents = [c.cells.matching("[1-9]") for c in table.columns("dent_depth")]
    dented = np.logical_or.reduce([np.zeros(table.size, bool), *dents])
    events = read_events(table, depth=sizes.with_depth, sized=sizes.with_any, dented=dented)
    progress(0.65)
    columns, repairs = _columns(table, sizes, events)
    progress(0.85)

    anomalies = anomaly_table({name: each[events.is_anomaly] for name, each in columns.items()})
    anomalies["in_dent"] |= in_dents(anomalies)
    cluster_ids = table.text("cluster_id").take(events.is_anomaly).texts()
    anomalies["parent"] = parents(anomalies, cluster_ids)
    unnamed = events.kinds == UNREADABLE
    unreadable = table.unreadable + [
        UnreadableRow(n, _UNNAMED) for n in table.rows[unnamed].tolist()
    ]
    is_feature = ~events.is_anomaly & ~events.is_weld & ~unnamed
    joints = {"joint_length_m": joint_lengths(table, events, columns["distance_m"])}
    readings = table.readings()
    _warn_of_near_misses(table, readings)
    progress(1.0)
    return Run(
        file_name=path.name,
        anomalies=anomalies,
        sheet=opened.sheet,
        sha256=opened.sha256,
        welds=_frame(columns | joints, events.is_weld, WELD_COLUMNS),
        features=_frame(columns | {"kind": events.feature_kinds}, is_feature, FEATURE_COLUMNS),
        repairs=repairs,
        unreadable=tuple(sorted(unreadable, key=lambda row: row.row)),
        columns=readings,
        warnings=tuple(table.warnings),
        units=_unit_system(readings),
    )


def _columns(table: Table, sizes: Sizes, events: Events) -> tuple[dict[str, Any], pd.DataFrame]:
    """The columns of the anomaly table, for every row of the file; and the repairs."""
    problems, notes = Remarks(table.size), Remarks(table.size)
    distance = first_measure(table, "distance", essential=True)
    problems.unreadable(distance, "distance")
    if (lost := distance.unreadable & ~events.is_loss).any():
        table.warn(f"The distance is not a number in {row_list(table.rows[lost])}.")
    columns = read_pipe(table, events, distance.values, problems)
    columns |= sizes.columns(events.is_loss, columns["wall_mm"], problems, notes)
    repairs = find_repairs(table, events, distance.values, columns["length_mm"])
    columns |= credit_repairs(table, events, repairs, distance.values, columns["length_mm"], notes)
    notes.add(events.comment["crack"], "the comment speaks of a crack.")

    is_loss = events.is_loss
    # A dent's depth is a share of the diameter, and would be mistaken for one of the wall.
    columns["depth_pct"][events.kinds == Kind.DENT] = np.nan
    return columns | {
        "row": table.rows,
        "kind": events.kinds,
        "event": events.event.cells.texts(),
        "comment": events.comment.cells.texts(),
        "distance_m": distance.values,
        "elevation_m": first_measure(table, "elevation").values,
        "clock_h": read_clock(table, "clock"),
        "surface": read_surface(table, events),
        "manufacturing": events.manufacturing,
        "gouge": events.either("gouge") & is_loss,
        "in_dent": events.either("dent") & is_loss,
        "seam_weld": events.either("seam_weld"),
        "girth_weld": events.either("girth_weld"),
        "vendor_burst_mpa": first_measure(table, "vendor_burst", compare=False).values,
        "vendor_erf": plain_numbers(table, "vendor_erf").values,
        "vendor_effective_area_mpa": first_measure(table, "vendor_effective_area").values,
        **read_coordinates(table),
        "note": np.where(is_loss, notes.texts, ""),
        "problem": np.where(is_loss, problems.texts, ""),
    }, repairs


def _frame(columns: dict[str, Any], rows: Bools, dtypes: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame({name: columns[name][rows] for name in dtypes}).astype(dtypes)


def _warn_of_near_misses(table: Table, readings: tuple[ColumnReading, ...]) -> None:
    """A setting would stand in for a column that was not recognised, and nobody would know."""
    found = {reading.field for reading in readings}
    for field, hint in NAMES["hints"].items():
        if found.isdisjoint(hint["unless"]):
            pattern = any_of(hint["words"])
            unused = [f"'{text}'" for text in table.unknown_headers() if pattern.search(fold(text))]
            if unused:
                table.warn(
                    f"Not recognised, and not used: {', '.join(unused)}. If the {field} is there, "
                    f"head its column like '{hint['header']}'."
                )


def _unit_system(readings: tuple[ColumnReading, ...]) -> UnitSystem:
    units = {reading.field: reading.unit for reading in readings}
    if (units.get("length") or units.get("distance")) in ("in", "ft", "mil", "mi"):
        return UnitSystem.US
    pressure = units.get("maop") or units.get("design_pressure") or units.get("vendor_burst")
    return UnitSystem.BAR if pressure in ("bar", "kgf/cm2") else UnitSystem.SI
