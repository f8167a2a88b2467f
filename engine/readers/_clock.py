"""Positions round the pipe, in hours from the top."""

import re

import numpy as np

from engine.model.arrays import Floats
from engine.model.mapping import Question, Topic
from engine.readers._measures import numeric_column
from engine.readers._numbers import Numbers
from engine.readers._table import Column, Table, row_list

# Excel gives a time of 24:00 or more a date in 1899 or 1900.
_TIME = re.compile(
    r"(?i)(?:(?:1899|190[04])-\d\d-\d\d[ T])?(\d\d?) ?[:h] ?([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
    r" ?(?:[ap]\.?m\.?|h|o'? ?clock)?|(\d\d?) ?o'? ?clock"
)
_ENOUGH_TO_TELL = 10
_SCALES = {
    "h.mm": "7.25 is 7:25",
    "hours": "7.5 is 7:30",
    "day fraction": "0.25 is 6:00",
    "degrees": "90 is 3:00",
}


def read_clock(table: Table, field: str) -> Floats:
    """No method's strength depends on it, so a doubt is never more than a warning."""
    if not (found := numeric_column(table, field)):
        return np.full(table.size, np.nan)
    column, numbers = found
    hours = _hours(table, column, numbers)
    if (bad := column.cells.filled & np.isnan(hours)).any():
        table.warn(
            f"Column {column.name} has no clock position in {row_list(table.rows[bad])} "
            f"({column.cells.examples(bad)}). Write it as h:mm, such as 7:25."
        )
    return hours.round(9) % 12


def _time(text: str) -> float:
    if not (time := _TIME.fullmatch(text)) or int(time[1] or time[4]) > 24:
        return np.nan
    return int(time[1] or time[4]) + int(time[2] or 0) / 60 + float(time[3] or 0) / 3600


def _hours(table: Table, column: Column, numbers: Numbers) -> Floats:
    hours = np.full(table.size, np.nan)
    timed = column.cells.matching(r"(?i)\d ?[:h] ?\d|clock")
    hours[timed] = column.cells.take(timed).map(_time, float)
    values = np.where(timed, np.nan, numbers.values)
    for name, rows in numbers.units.items():
        if name not in ("degrees", "hours"):
            values[rows] = np.nan
    bare = np.isfinite(values)
    unit = "h:mm"
    if bare.any():
        stated = next(iter(numbers.units), column.heading.unit)
        unit = _scale(table, column, values[bare], stated)
        hours[bare] = _converted(values[bare], unit)
    table.use(column, unit)
    return hours


def _scale(table: Table, column: Column, values: Floats, stated: str | None) -> str:
    if stated and (stated == "degrees" or (column.heading.unit_chosen and stated != "h:mm")):
        return stated
    over = values > 13
    if (values > 360).mean() > 0.25 and (values % 100 < 60).all():
        return "hhmm"
    if stated is None and over.mean() > 0.1:
        return "degrees"
    parts = (values % 1 * 100).round(6)
    parts = parts[parts > 0]
    if not len(parts):
        return "hours"
    if values.max() <= 1 and stated != "hours":
        unit, sure = "day fraction", len(parts) >= 3
    elif (parts > 59).any() or (parts % 1 > 0).any():
        unit, sure = "hours", True
    elif stated == "h:mm":
        unit, sure = "h.mm", True
    elif np.isin(parts, (25, 50)).all():
        unit, sure = "hours", stated == "hours"
    else:
        unit, sure = "h.mm", len(parts) >= _ENOUGH_TO_TELL
    if not sure:
        example = _SCALES[unit]
        text = f"column {column.name} ({column.cells.examples()}) was read so that {example}."
        target = table.header.reference(column.place)
        table.ask(Question.about(text, Topic.UNIT, target, _SCALES, blocking=False))
    return unit


def _converted(values: Floats, unit: str) -> Floats:
    if unit == "degrees":
        return np.where(np.abs(values) <= 360, values / 30, np.nan)
    if unit == "hhmm":
        values = values / 100
    if unit in ("hhmm", "h.mm"):
        values = values // 1 + values % 1 * 100 / 60
    if unit == "day fraction":
        values = values * 24
    return np.where((values >= 0) & (values <= 24), values, np.nan)
