"""Rows of the result tables as a section."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from engine.model.sections import Table
from engine.model.units import UnitSystem
from engine.reports.columns import COLUMNS

_LONGEST_CELL = 400


def cell_text(name: str, value: Any, units: UnitSystem) -> str:
    if isinstance(value, str):
        return value if len(value) <= _LONGEST_CELL else value[:_LONGEST_CELL] + "…"
    if pd.isna(value):
        return "–"
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return COLUMNS[name].text(float(value), units)


def table_of(title: str, frame: pd.DataFrame, names: Sequence[str], units: UnitSystem) -> Table:
    """A column with nothing in it is left out."""
    columns = {name: [cell_text(name, v, units) for v in frame[name].tolist()] for name in names}
    columns = {name: cells for name, cells in columns.items() if set(cells) - {"", "–"}}
    header = tuple(
        COLUMNS[name].header(units) if name in COLUMNS else name.capitalize() for name in columns
    )
    return Table(title, header, tuple(zip(*columns.values(), strict=True)))
