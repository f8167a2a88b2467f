"""Operating pressure along the line, from an xlsx or CSV file."""

from pathlib import Path

import numpy as np

from engine.model.mapping import ListingMapping
from engine.model.pressure_profile import PressureProfile
from engine.readers._files import Source
from engine.readers._header_search import Needs
from engine.readers._measures import ask_which, differing, measures
from engine.readers._table import Table, row_list

__all__ = ["read_pressure_profile"]

_NEEDS = Needs(
    "pressure profile", {("distance",): "Distance [km]", ("pressure", "maop"): "Pressure [bar]"}
)


def read_pressure_profile(path: str | Path, sheet: str | None = None) -> PressureProfile:
    """Distance, pressure and perhaps elevation, each with its unit in the header.

    Every point bears on the pressure at some defect, so any bad cell is an InputError.
    """
    source = Source(Path(path), ListingMapping())
    sheet = source.choose(sheet, _NEEDS, ListingMapping())
    table = Table(source.name(sheet), source.grid(sheet), _NEEDS)
    for row in table.unreadable:
        raise table.refusal(f"row {row.row}: {row.problem}")
    pressure = "pressure" if table.columns("pressure") else "maop"
    return PressureProfile(
        table.name,
        _points(table, "distance", "distance"),
        _points(table, pressure, "pressure"),
        _points(table, "elevation", "elevation") if table.columns("elevation") else None,
    )


def _points(table: Table, field: str, label: str) -> tuple[float, ...]:
    found = measures(table, field, essential=True)
    if not found:
        raise table.refusal(f"the {label} column is empty. Fill it in.")
    first = found[0]
    for other in found[1:]:
        if (rows := differing(first.values, other.values)).any():
            ask_which(table, first, other, rows)
    if (bad := np.isnan(first.values) | (first.bounds != 0)).any():
        raise table.refusal(
            f"column {first.name} has no number in {row_list(table.rows[bad])} "
            f"({first.cells.examples(bad) or 'blank'}). Fill in the {label}, or delete the row."
        )
    return tuple(first.values.tolist())
