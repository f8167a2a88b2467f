"""What a column's values say of its unit: proof where there is any, and else a suggestion."""

import numpy as np

from engine.model.arrays import Floats
from engine.model.fields import UNITS
from engine.model.units import Quantity, unit_factor
from engine.readers._table import Table

_ALONG = (
    "distance", "to_weld", "joint_length", "weld_distance", "end_distance", "elevation", "easting",
    "northing",
)  # fmt: skip
PERCENT = {"%": 1.0, "fraction": 100.0}
_SCALED = {"0.1mm": 0.1, "0.01mm": 0.01}
_METRIC, _US = {"mm", "cm", "m", "km"}, {"in", "mil", "ft", "mi"}
_USUAL = {
    "wall": (2.5, 40.0),
    "thickness": (2.5, 40.0),
    "od": (60.0, 1500.0),
    "smys": (170.0, 830.0),
    "smts": (300.0, 1000.0),
    "joint_length": (8.0, 14.5),
}
"""Of line pipe, in the engine's units. Each span is too narrow for two usual units to fit it."""
_LIKELY = {
    "wall": ("mm", "in", "0.1mm", "mil"),
    "thickness": ("mm", "in"),
    "od": ("mm", "in", "m"),
    "smys": ("MPa", "psi", "ksi", "kPa"),
    "smts": ("MPa", "psi", "ksi", "kPa"),
    "joint_length": ("m", "ft", "mm"),
}
_THICKEST_MM = 30.0


def factor(field: str, unit: str) -> float:
    """A unit's size in the engine's unit; NaN if the field cannot have it."""
    if unit not in UNITS[field]:
        return np.nan
    quantity = Quantity.DISTANCE if field in _ALONG else Quantity.LENGTH
    found = unit_factor(unit, quantity) or unit_factor(unit, Quantity.PRESSURE)
    return found or (PERCENT | _SCALED)[unit]


def fitting_unit(field: str, typical: float) -> str | None:
    """
    >>> fitting_unit("wall", 0.344), fitting_unit("wall", 71), fitting_unit("smys", 52000)
    ('in', '0.1mm', 'psi')
    """
    low, high = _USUAL.get(field, (np.nan, np.nan))
    return next(
        (u for u in _LIKELY.get(field, ()) if low <= typical * factor(field, u) <= high), None
    )


def _size_unit(table: Table) -> str | None:
    """Millimetres or inches, if the headers that state a unit agree on the system."""
    units = {heading.unit for heading in table.header.headings if heading.field}
    metric, us = bool(units & _METRIC), bool(units & _US)
    return None if metric == us else "mm" if metric else "in"


def proven_unit(table: Table, field: str, values: Floats, wall_mm: float) -> str | None:
    """For a column that states none. The wall is the file's thickest, or NaN."""
    unit = fitting_unit(field, float(np.median(values)))
    if field in ("smys", "smts", "joint_length"):
        return unit
    if field in ("wall", "thickness", "od"):
        return unit if unit == _size_unit(table) else None
    if field == "depth" and values.max() <= 100:
        # As millimetres or inches these would be through the wall. One such row may be a slip.
        beyond = values > (wall_mm if np.isfinite(wall_mm) else _THICKEST_MM)
        is_whole = (values % 1 == 0).all() and (values >= 10).mean() > 0.5
        if beyond.mean() > 0.25 or (is_whole and beyond.any() and np.isnan(wall_mm)):
            return "%"
    return None


def likely_unit(table: Table, field: str, values: Floats) -> str | None:
    middle, size = float(np.median(np.abs(values))), _size_unit(table)
    if field in _USUAL:
        return fitting_unit(field, middle)
    if field in ("length", "width", "length_tolerance"):
        return size or ("mm" if middle >= 8 else "in")
    if field in _ALONG:
        return size and ("m" if size == "mm" else "ft")
    if UNITS[field][0] == "%":
        # Small values may be a share of the wall or a thickness, and nothing tells which.
        return "%" if middle >= 8 and values.max() <= 100 else None
    return "psi" if 200 < middle < 3000 else None
