"""Measured columns, in the engine's units."""

import re
from dataclasses import dataclass, replace

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.errors import InputError
from engine.model.units import Quantity, unit_factor
from engine.readers._cells import Cells, Texts
from engine.readers._headers import UNITS
from engine.readers._numbers import AmbiguousNumbers, Numbers, read_numbers
from engine.readers._table import Column, Table, row_list

_ALONG = ("distance", "to_weld", "joint_length", "elevation", "easting", "northing")
_PERCENT = {"%": 1.0, "fraction": 100.0}
_STATION = re.compile(r"(\d+)\+(\d{2,3})([.,]\d+)?")


@dataclass(frozen=True)
class Measure:
    values: Floats
    """In mm, m or MPa, or in percent where relative; NaN where blank or unreadable."""
    relative: Bools
    bounds: Floats
    filled: Bools
    written: Texts | None
    """Only where several columns are merged; else the cells give it."""
    cells: Cells
    unit: str = ""
    name: str = ""
    place: int = -1

    @classmethod
    def absent(cls, size: int) -> "Measure":
        no = np.zeros(size, bool)
        return cls(np.full(size, np.nan), no, np.zeros(size), no, None, Cells.empty(size))

    @property
    def unreadable(self) -> Bools:
        return self.filled & np.isnan(self.values)

    def shown(self, rows: Bools | Ints) -> Texts:
        """The cells as the file has them, with the file's unit."""
        if self.written is not None:
            return self.written[rows]
        return self.cells.take(rows).map(self._with_unit)

    def _with_unit(self, text: str) -> str:
        if re.fullmatch(r"[-\d.]+%", text):
            return re.sub(r"(\.\d*[1-9])0+%|\.0+%|%", r"\1 %", text)
        if re.fullmatch(r"[-+<>≤≥\d., ]+", text):
            return f"{text} {self.unit}".strip()
        return f"'{text[:40]}'"

    def backed_by(self, other: "Measure") -> "Measure":
        """With its blanks taken from another column."""
        gaps = ~self.filled & other.filled
        if not gaps.any():
            return self
        every = np.arange(len(gaps))
        return replace(
            self,
            values=np.where(gaps, other.values, self.values),
            relative=np.where(gaps, other.relative, self.relative),
            bounds=np.where(gaps, other.bounds, self.bounds),
            filled=self.filled | gaps,
            written=np.where(gaps, other.shown(every), self.shown(every)),
        )


class _Doubt(Exception):
    """A column cannot be read without a guess. The text names it and the cure."""


def _numbers(table: Table, column: Column) -> Numbers:
    try:
        return read_numbers(column.cells, lambda: table.decimal_signs)
    except AmbiguousNumbers as value:
        whole = re.sub("[.,]", "", str(value))
        raise _Doubt(
            f"column {column.name} has values such as {value}, which may mean {whole} or "
            f"{str(value).replace(',', '.')}. Write them without a thousands separator, with one "
            "decimal sign throughout the file, or save the file as xlsx."
        ) from None


def _factor(field: str, unit: str) -> float:
    if unit not in UNITS[field]:
        return np.nan
    quantity = Quantity.DISTANCE if field in _ALONG else Quantity.LENGTH
    factor = unit_factor(unit, quantity) or unit_factor(unit, Quantity.PRESSURE)
    return factor or _PERCENT[unit]


def measure(table: Table, column: Column) -> Measure:
    """One column, or a doubt."""
    field, unit = column.heading.field or "", column.heading.unit
    if "%" in UNITS[field] and unit in (None, *_PERCENT):
        column = _with_percent_signs(table, column)
    numbers = _numbers(table, column)
    if field == "distance":
        numbers = _with_stations(column, numbers)
    bare = np.isfinite(numbers.values)
    for rows in numbers.units.values():
        bare &= ~rows
    if unit is None and (bare & (numbers.values != 0)).any():
        name = re.sub(r"\s*[\[(].*", "", column.heading.text)
        raise _Doubt(
            f"column {column.name} has no unit that is known; it has values such as "
            f"{column.cells.examples(bare)}. Write the unit in the header, such as "
            f"'{name} [{_likely_unit(field, numbers.values[bare])}]' "
            f"(one of {', '.join(UNITS[field])})."
        )
    if unit == "%" and field != "dent_depth":
        _check_not_fractions(column, numbers.values, bare)

    factors = np.full(table.size, _factor(field, unit) if unit else 1.0)
    relative = np.full(table.size, unit in _PERCENT)
    for name, rows in numbers.units.items():
        factors[rows], relative[rows] = _factor(field, name), name in _PERCENT
    unit = unit or next(iter(numbers.units), "")
    table.use(column, unit or None)
    cells, values = column.cells, numbers.values * factors
    return Measure(
        values, relative, numbers.bounds, cells.filled, None, cells, unit, column.name, column.place
    )


def _likely_unit(field: str, values: Floats) -> str:
    middle = float(np.median(values))
    if field in ("wall", "thickness", "od"):
        return "in" if middle < (57 if field == "od" else 2) else "mm"
    return "fraction" if UNITS[field][0] == "%" and values.max() <= 1 else UNITS[field][0]


def _with_stations(column: Column, numbers: Numbers) -> Numbers:
    """12+34.5 is 1234.5 of the header's unit, and 12+345 is 12 km and 345 m."""
    rows = column.cells.matching(f"^{_STATION.pattern}$")
    if not rows.any():
        return numbers
    values, cells = numbers.values.copy(), column.cells.take(rows)
    values[rows] = cells.map(lambda text: text.replace("+", "").replace(",", "."), float)
    if column.heading.unit in ("m", "ft"):
        return replace(numbers, values=values)
    metric = column.cells.matching(r"^\d+\+\d{3}\b")
    if column.heading.unit:
        values[rows & ~metric] = np.nan
    return replace(numbers, values=values, units=numbers.units | {"m": rows & metric})


def _with_percent_signs(table: Table, column: Column) -> Column:
    """With 0.4 in Excel's percent format as the 40 % that it shows."""
    stored = column.cells.stored[column.cells.codes]
    formatted = table.percent_formatted(column) & np.isfinite(stored)
    if not formatted.any():
        return column
    # A cell that has lost the column's format still holds a fraction.
    formatted |= stored <= 1
    values = np.where(np.isnan(stored), column.cells.texts(), stored)
    percent = column.cells.take(formatted)
    # Six decimals, since three could pass for thousands.
    values[formatted] = percent.map(lambda text: f"{float(text) * 100:.6f}%")
    return replace(column, cells=Cells.from_values(values))


def _check_not_fractions(column: Column, values: Floats, bare: Bools) -> None:
    values = values[bare & (values > 0)]
    small = values <= 1
    # One mistyped cell must not make a column of fractions pass for percentages.
    if small.any() and small.mean() >= (0.5 if values.max() < 2 else 0.75):
        name = re.sub(r"\s*[\[(%].*|_pct$", "", column.heading.text) or "Depth"
        raise _Doubt(
            f"column {column.name} is headed as a percentage, but has values such as "
            f"{column.cells.examples(bare)}, which look like fractions of the wall. If 0.4 means "
            f"40 %, head it '{name} [fraction]'. If it means 0.4 %, write the % sign in the cells."
        )


def measures(table: Table, field: str, *, essential: bool) -> list[Measure]:
    """Each readable column of a field. A doubt is a refusal where it could change a verdict."""
    found, doubts = [], []
    columns = table.columns(field)
    # Beside the real one, a column with no figure at all has only borrowed its name.
    for column in [each for each in columns if each.cells.matching(r"\d").any()] or columns:
        try:
            found.append(measure(table, column))
        except _Doubt as doubt:
            # A second odometer is a help, but a second depth or wall may be the true one.
            if essential and field != "distance":
                raise table.refusal(str(doubt)) from None
            doubts.append(str(doubt))
    if doubts and essential and not found:
        raise table.refusal(doubts[0])
    for text in doubts:
        table.warn(f"Not used: {text}")
    return found


def first_measure(
    table: Table, field: str, *, essential: bool = False, compare: bool = True
) -> Measure:
    """The preferred column of a field, with a warning if another tells a different story."""
    found = measures(table, field, essential=essential)
    for other in found[1:]:
        if compare and (rows := differing(found[0].values, other.values)).any():
            table.warn(
                f"Column {found[0].name} was used, and {other.name} differs from it in "
                f"{row_list(table.rows[rows])}. If that is the wrong one, delete it."
            )
        table.disuse(other.place)
    return found[0] if found else Measure.absent(table.size)


def differing(one: Floats, other: Floats) -> Bools:
    """Beyond what rounding in two units explains."""
    return np.abs(one - other) > 0.02 * np.abs(one) + 0.05


def disagreement(table: Table, one: Measure, other: Measure, rows: Bools) -> InputError:
    first = np.flatnonzero(rows)[:1]
    return table.refusal(
        f"columns {one.name} and {other.name} disagree in {row_list(table.rows[rows])}: the first "
        f"of them has {one.shown(first)[0]} and {other.shown(first)[0]}. Check their units, and "
        "delete or rename the column that should not be used."
    )


def numeric_column(table: Table, field: str) -> tuple[Column, Numbers] | None:
    """The preferred column whose numbers are not in doubt, whatever their unit."""
    for column in table.columns(field):
        try:
            return column, _numbers(table, column)
        except _Doubt as doubt:
            table.warn(f"Not used: {doubt}")
    return None


def plain_numbers(table: Table, field: str) -> Measure:
    """A field that has no unit."""
    absent = Measure.absent(table.size)
    if not (found := numeric_column(table, field)):
        return absent
    column, numbers = found
    table.use(column)
    values = numbers.values.copy()
    for unit, rows in numbers.units.items():
        values[rows] *= 0.01 if unit == "%" else np.nan
    return replace(absent, values=values, filled=column.cells.filled, cells=column.cells)
