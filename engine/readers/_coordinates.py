"""Where each row is on the map. No verdict depends on it, so a doubt is only a warning."""

import re

import numpy as np

from engine.model.arrays import Floats
from engine.readers._measures import first_measure, numeric_column
from engine.readers._table import Table, row_list

_ANGLE = re.compile(
    r"(?i)([NSEW])? *(-)?(\d{1,3}(?:[.,]\d+)?)[°º d]*(?:(\d\d?(?:[.,]\d+)?)['′’ ]*)?"
    r"""(?:(\d\d?(?:[.,]\d+)?)["″”' ]*)?([NSEW])?"""
)


def read_coordinates(table: Table) -> dict[str, Floats]:
    latitude, longitude = _degrees(table, "latitude", 90), _degrees(table, "longitude", 180)
    no_fix = (latitude == 0) & (longitude == 0)
    return {
        "latitude_deg": np.where(no_fix, np.nan, latitude),
        "longitude_deg": np.where(no_fix, np.nan, longitude),
        "easting_m": first_measure(table, "easting").values,
        "northing_m": first_measure(table, "northing").values,
    }


def _angle(text: str) -> float:
    """
    >>> _angle("12°30'36\\" S"), _angle("W 3.5")
    (-12.51, -3.5)
    """
    if not (angle := _ANGLE.fullmatch(text)):
        return np.nan
    before, minus, *parts, after = angle.groups("")
    degrees, minutes, seconds = (float(part.replace(",", ".") or 0) for part in parts)
    sign = -1 if minus or (before or after).upper() in ("S", "W") else 1
    return (
        sign * (degrees + minutes / 60 + seconds / 3600) if max(minutes, seconds) < 60 else np.nan
    )


def _degrees(table: Table, field: str, most: float) -> Floats:
    if not (found := numeric_column(table, field)):
        return np.full(table.size, np.nan)
    column, numbers = found
    values = numbers.values.copy()
    written = column.cells.filled & np.isnan(values)
    values[written] = column.cells.take(written).map(_angle, float)
    bad = column.cells.filled & ~(np.abs(values) <= most)
    if bad.any():
        table.warn(
            f"Column {column.name} has no {field} in degrees in {row_list(table.rows[bad])} "
            f"({column.cells.examples(bad)})."
        )
    table.use(column, "degrees")
    return np.where(bad, np.nan, values)
