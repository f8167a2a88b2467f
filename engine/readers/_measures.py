"""Measured columns, in the engine's units."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.fields import UNITS
from engine.model.mapping import UNUSED, Answer, Choice, Question, Topic
from engine.readers._cells import Cells, Texts
from engine.readers._names import fold, unit_named
from engine.readers._numbers import AmbiguousNumbers, Numbers, read_numbers
from engine.readers._table import Column, Table, row_list
from engine.readers._units import PERCENT, factor, likely_unit, proven_unit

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
    chosen: bool = False

    @classmethod
    def absent(cls, size: int) -> "Measure":
        no = np.zeros(size, bool)
        return cls(np.broadcast_to(np.nan, size), no, np.zeros(size), no, None, Cells.empty(size))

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
    """A column cannot be read without a guess."""

    def __init__(self, question: Question) -> None:
        self.question = question


def _numbers(table: Table, column: Column) -> Numbers:
    sign = {"point": ".", "comma": ","}.get(table.mapping.value(Topic.DECIMAL) or "", "")
    try:
        return read_numbers(column.cells, lambda: table.decimal_signs, sign)
    except AmbiguousNumbers as value:
        whole = re.sub("[.,]", "", str(value))
        text = (
            f"column {column.name} has values such as {value}, which may mean {whole} or "
            f"{str(value).replace(',', '.')}. Which is the decimal sign?"
        )
        raise _Doubt(Question.about(text, Topic.DECIMAL)) from None


def unit_question(
    table: Table, place: int, field: str, text: str, suggested: str | None, *, blocking: bool = True
) -> Question:
    units, target = {unit: unit for unit in UNITS[field]}, table.header.reference(place)
    return Question.about(text, Topic.UNIT, target, units, suggested, blocking=blocking)


def measure(table: Table, column: Column) -> Measure:
    """One column, or a doubt."""
    field, unit = column.heading.field or "", column.heading.unit
    if "%" in UNITS[field] and unit in (None, *PERCENT):
        column = _with_percent_signs(table, column)
    numbers = _numbers(table, column)
    if field == "distance":
        numbers = _with_stations(column, numbers)
    if field == "depth" and unit is None:
        numbers = _with_unit_column(table, numbers)
    bare = np.isfinite(numbers.values)
    for rows in numbers.units.values():
        bare &= ~rows
    if unit is None and (stated := bare & (numbers.values != 0)).any():
        unit = _unstated_unit(table, column, numbers.values[stated], column.cells.examples(stated))
    if unit == "%" and field != "dent_depth":
        _check_not_fractions(table, column, numbers.values, bare)

    values = numbers.values * (factor(field, unit) if unit else 1.0)
    relative = np.full(table.size, unit in PERCENT)
    for name, rows in numbers.units.items():
        values[rows], relative[rows] = numbers.values[rows] * factor(field, name), name in PERCENT
    unit = unit or next(iter(numbers.units), "")
    table.use(column, unit or None)
    cells, heading = column.cells, column.heading
    return Measure(
        values, relative, numbers.bounds, cells.filled, None, cells, unit, column.name,
        column.place, heading.chosen,
    )  # fmt: skip


def _unstated_unit(table: Table, column: Column, values: Floats, examples: str) -> str:
    field, wall_mm = column.heading.field or "", np.nan
    for wall in table.columns("wall")[: field == "depth"]:
        with suppress(_Doubt):
            wall_mm = np.fmax.reduce(measure(table, wall).values)
    if fold(column.heading.text) in ("d t", "depth d t") and values.max() <= 1:
        note_unit(table, column, "fraction", f"its name and its values ({examples})")
        return "fraction"
    # A header that ends in brackets may state a unit that we do not know.
    has_bracket = re.search(r"[\[(].+[\])]$", column.heading.text)
    if has_bracket or not (unit := proven_unit(table, field, values, wall_mm)):
        text = f"column {column.name} has no unit that is known; it has values such as {examples}."
        suggested = likely_unit(table, field, values)
        raise _Doubt(unit_question(table, column.place, field, text, suggested))
    note_unit(table, column, unit, f"its values ({examples})")
    return unit


def note_unit(table: Table, column: Column, unit: str, evidence: str) -> None:
    answer = Answer(Topic.UNIT, table.header.reference(column.place), "UNIT")
    table.assumed.add(column.place)
    table.warn(
        f"Column {column.name} states no unit, and was read as {unit} from {evidence}. "
        f"If that is wrong, give {answer}."
    )


def _with_unit_column(table: Table, numbers: Numbers) -> Numbers:
    if not table.columns("depth_unit"):
        return numbers
    cells = table.text("depth_unit")
    names = cells.map(lambda text: unit_named(text) or text)
    stated = {name: names == name for name in sorted(set(names[cells.filled]))[:20]}
    return replace(numbers, units=stated | numbers.units)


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


def _check_not_fractions(table: Table, column: Column, values: Floats, bare: Bools) -> None:
    values = values[bare & (values > 0)]
    small = values <= 1
    # One mistyped cell must not make a column of fractions pass for percentages.
    if small.any() and small.mean() >= (0.5 if values.max() < 2 else 0.75):
        is_chosen = column.heading.unit_chosen
        sign = (
            f"values such as {column.cells.examples(bare)}, which look like fractions of the wall."
        )
        text = (
            f"column {column.name} {'has' if is_chosen else 'is headed as a percentage, but has'}"
        )
        meanings = {"fraction": "0.4 means 40 %", "%": "0.4 means 0.4 %"}
        target = table.header.reference(column.place)
        question = Question.about(f"{text} {sign}", Topic.UNIT, target, meanings, "fraction")
        if not is_chosen:
            raise _Doubt(question)
        table.doubt_unit(column.place, question)
        table.belied = f"As you chose, 0.4 is read as 0.4 %: {question.text}"
        table.warn(table.belied)


def measures(table: Table, field: str, *, essential: bool) -> list[Measure]:
    """Each readable column of a field. A doubt stops the reading if it could change a verdict."""
    found, doubts = [], []
    columns = table.columns(field)
    # Beside the real one, a column with no figure at all has only borrowed its name.
    if len(columns) > 1:
        columns = [each for each in columns if each.cells.matching(r"\d").any()] or columns
    for column in columns:
        try:
            found.append(measure(table, column))
        except _Doubt as doubt:
            doubts.append(doubt.question)
    # A second odometer is a help, but a second depth or wall may be the true one.
    blocking = essential and not (field == "distance" and found)
    for question in doubts:
        _put(table, question, blocking=blocking)
    return found


def _put(table: Table, question: Question, *, blocking: bool) -> None:
    unused = replace(question, text=f"Not used: {question.text}", blocking=False)
    table.ask(question if blocking else unused)


def first_measure(
    table: Table, field: str, *, essential: bool = False, compare: bool = True
) -> Measure:
    """The preferred column of a field, with a warning if another tells a different story."""
    found = measures(table, field, essential=essential)
    for other in found[1:]:
        if (
            compare
            and not found[0].chosen
            and (rows := differing(found[0].values, other.values)).any()
        ):
            table.warn(
                f"Column {found[0].name} was used, and {other.name} differs from it in "
                f"{row_list(table.rows[rows])}. If that is the wrong one, give "
                f"{_leaving_out(table, found[0]).answer}."
            )
        table.disuse(other.place)
    return found[0] if found else Measure.absent(table.size)


def differing(one: Floats, other: Floats) -> Bools:
    """Beyond what rounding in two units explains."""
    return np.abs(one - other) > 0.02 * np.abs(one) + 0.05


def _leaving_out(table: Table, column: Measure) -> Choice:
    answer = Answer(Topic.COLUMN, table.header.reference(column.place), UNUSED)
    return Choice(answer, f"Leave out {column.name}")


def ask_which(table: Table, one: Measure, other: Measure, rows: Bools) -> None:
    """Of two columns that disagree."""
    first = np.flatnonzero(rows)[:1]
    text = (
        f"columns {one.name} and {other.name} disagree in {row_list(table.rows[rows])}: the first "
        f"of them has {one.shown(first)[0]} and {other.shown(first)[0]}. Check their units, or "
        "leave one out."
    )
    choices = (_leaving_out(table, other), _leaving_out(table, one))
    table.ask(Question(text, Topic.COLUMN, one.name, choices))


def numeric_column(
    table: Table, field: str, *, quietly: bool = False
) -> tuple[Column, Numbers] | None:
    """The preferred column whose numbers are not in doubt, whatever their unit."""
    for column in table.columns(field):
        try:
            return column, _numbers(table, column)
        except _Doubt as doubt:
            if not quietly:
                _put(table, doubt.question, blocking=False)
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
