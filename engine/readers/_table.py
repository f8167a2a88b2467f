"""A file's data rows under their header: the columns by field, and each row's true number."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.model.arrays import Bools, Ints
from engine.model.errors import InputError
from engine.model.fields import UNITS
from engine.model.mapping import Answer, ListingMapping, Question, QuestionError, Topic
from engine.model.run import ColumnReading, UnreadableRow
from engine.readers._cells import Cells, each_column
from engine.readers._grid import Grid
from engine.readers._header_search import Needs, check_answers, find_header, no_rows
from engine.readers._headers import Header, Heading, one_row
from engine.readers._names import fold, has, unit_named, words
from engine.readers._numbers import decimal_signs

_MAX_NOTES_BELOW = 50
_EVENTS = ("metal_loss", "cluster", "crack", "dent", "weld", "girth_weld")
_NOTHING_SAID = ListingMapping()


@dataclass(frozen=True, eq=False)
class Column:
    place: int
    heading: Heading
    cells: Cells

    @property
    def name(self) -> str:
        return f"'{self.heading.text or f'col{self.place + 1}'}'"


def row_list(rows: Ints) -> str:
    """
    >>> row_list(np.array([4])), row_list(np.arange(2, 12))
    ('row 4', 'rows 2, 3, 4, 5, 6 and 5 more')
    """
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:5]))}{more}"


class Table:
    """It also keeps the record of the reading: the columns that were used, and the doubts."""

    def __init__(
        self, name: str, grid: Grid, needs: Needs, mapping: ListingMapping = _NOTHING_SAID
    ) -> None:
        self.name, self.grid, self.mapping, self._needs = name, grid, mapping, needs
        self.warnings: list[str] = []
        self.questions: list[Question] = []
        self.belied = ""
        """The warning about a unit that was given as %, where the values look like fractions."""
        self.overruled: list[tuple[Answer, Question]] = []
        """Each given unit that the values speak against, and the question that it silenced."""
        self.assumed: set[int] = set()
        """The columns whose unit was taken from their values."""
        self._used: dict[int, tuple[str, str | None]] = {}
        self.header, rivals = find_header(name, grid, needs, mapping)
        self._check_above(rivals)
        if needs.takes_answers:
            check_answers(name, self.header, mapping)
        if grid.doubt:
            self.ask(grid.doubt)

        rows = np.arange(self.header.last_row + 1, grid.height)
        if len(rows) > 1 and _numbers_the_columns(grid.row(int(rows[0]))):
            rows = rows[1:]
        places = [place for place, heading in enumerate(self.header.headings) if heading.field]
        cells = each_column(lambda place: grid.cells(place, rows), places, len(rows))
        columns = [
            Column(n, self.header.headings[n], c) for n, c in zip(places, cells, strict=True)
        ]
        keep = self._filled(rows, columns)
        keep &= ~self._repeated_headers(rows, columns, keep)
        keep &= ~self._notes_below(rows, keep)
        if not keep.any():
            raise no_rows(name)
        shifted = np.zeros(len(rows), bool)
        shifted[keep] = grid.shifted(max(self.header.last_row, 0), rows[keep])
        self.unreadable = self._shifted_rows(rows[shifted], int(keep.sum()))
        keep &= ~shifted

        self.rows: Ints = rows[keep] + 1
        """As Excel numbers them."""
        self.size = len(self.rows)
        self._columns = (
            columns if keep.all() else [replace(c, cells=c.cells.take(keep)) for c in columns]
        )

    def columns(self, field: str) -> list[Column]:
        """Those that hold anything, the preferred one first."""
        found = [c for c in self._columns if c.heading.field == field and c.cells.filled.any()]
        return sorted(found, key=lambda column: column.heading.rank)

    def unknown_places(self) -> list[int]:
        """Of the columns that neither their header nor the user has given a meaning."""
        known = {column.place for column in self._columns}
        headings = enumerate(self.header.headings)
        return [place for place, heading in headings if not (place in known or heading.chosen)]

    def column_at(self, place: int) -> Column:
        return Column(place, self.header.headings[place], self.grid.cells(place, self.rows - 1))

    def reassign(self, column: Column, field: str | None) -> None:
        """Give a column the meaning that its values show, unless the user has given it one."""
        if not column.heading.chosen:
            others = [other for other in self._columns if other.place != column.place]
            self._columns = [*others, replace(column, heading=replace(column.heading, field=field))]

    def restate(self, column: Column, unit: str) -> None:
        """Give a column the unit that its values show."""
        others = [other for other in self._columns if other.place != column.place]
        self._columns = [*others, replace(column, heading=replace(column.heading, unit=unit))]

    def text(self, field: str) -> Cells:
        """The preferred column of a field, or blank cells."""
        for column in self.columns(field):
            self.use(column)
            return column.cells
        return Cells.empty(self.size)

    def percent_formatted(self, column: Column) -> Bools:
        return self.grid.percent_formatted(column.place, self.rows - 1)

    @cached_property
    def decimal_signs(self) -> set[str]:
        """Those that the numbers of the table are seen to use."""
        measured = (c.cells for c in self._columns if c.heading.field in UNITS)
        return set().union(*map(decimal_signs, measured))

    def use(self, column: Column, unit: str | None = None) -> None:
        self._used[column.place] = (column.heading.field or "", unit)

    def disuse(self, place: int) -> None:
        self._used.pop(place, None)

    def meaning(self, place: int) -> tuple[str | None, str | None]:
        """The field and unit that a column was read with."""
        return self._used.get(place, (None, None))

    def readings(self) -> tuple[ColumnReading, ...]:
        return tuple(
            ColumnReading(heading.text, *self.meaning(place))
            for place, heading in enumerate(self.header.headings)
            if heading.text or place in self._used
        )

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def ask(self, question: Question) -> None:
        """The reading goes on, so that the user hears every question at once."""
        if not self._needs.takes_answers:
            if question.blocking:
                raise self.refusal(f"{question.text} Correct it in the file.")
            return
        alike = [
            q for q in self.questions if q.choices == question.choices and q.topic == question.topic
        ]
        if not any(q.blocking >= question.blocking for q in alike):
            self.questions = [*(q for q in self.questions if q not in alike), question]

    def doubt_unit(self, place: int, question: Question) -> None:
        """Ask, unless an answer gives that column's unit."""
        heading = self.header.headings[place]
        if not heading.unit_chosen:
            self.ask(question)
        elif question.blocking:
            answers = [
                answer
                for answer in self.mapping.of(Topic.UNIT)
                if place in self.header.places(answer.target) or answer.target == heading.field
            ]
            self.overruled += [(answer, question) for answer in answers[-1:]]

    def is_asked_about(self, place: int) -> bool:
        reference = self.header.reference(place)
        return any(q.target == reference or q.topic == Topic.DECIMAL for q in self.questions)

    @property
    def is_in_doubt(self) -> bool:
        return any(question.blocking for question in self.questions)

    def refusal(self, text: str) -> InputError:
        return InputError(f"{self.name}: {text}")

    def _check_above(self, rivals: list[Header]) -> None:
        """One row of figures under a header further up is a summary; more are a table."""
        own = self.header.first_row
        above = [rival.last_row for rival in rivals if rival.last_row < own]
        if not above:
            return
        between = map(self.grid.row, range(above[0] + 1, own))
        if sum(sum(cell.strip()[:1].isdigit() for cell in row) > 1 for row in between) > 1:
            raise self._second_header(own, above[0])
        self.warn(
            f"Row {above[0] + 1} looks like the header of another table. Nothing above the "
            f"header in row {own + 1} was read."
        )

    def _second_header(self, row: int, first: int) -> InputError:
        text = f"row {row + 1} is a second header, unlike the one in row {first + 1}."
        if not self._needs.takes_answers:
            return self.refusal(f"{text} Keep one table and one header on a sheet.")
        rows = {str(n + 1): f"The table under row {n + 1}" for n in (first, row)}
        question = Question.about(f"{text} Only one table is read.", Topic.HEADER_ROW, "", rows)
        return QuestionError.of(self.name, [question])

    def _filled(self, rows: Ints, columns: list[Column]) -> Bools:
        filled = np.logical_or.reduce([column.cells.filled for column in columns])
        for place in range(self.grid.width):
            if not filled.all():
                filled[~filled] = self.grid.cells(place, rows[~filled]).filled
        return filled

    def _repeated_headers(self, rows: Ints, columns: list[Column], filled: Bools) -> Bools:
        """A header at each page break is passed over; one that changes the columns ends it."""
        repeated = np.zeros(len(rows), bool)
        measured = [column.cells for column in columns if column.heading.field in UNITS]
        if not measured:
            return repeated
        numbers = np.logical_or.reduce([cells.matching(r"^[-+<>]?[.,]?\d") for cells in measured])
        places = np.flatnonzero(filled & ~numbers)
        places = places[np.sum([cells.filled[places] for cells in measured], axis=0) > 1]
        own = [self.grid.row(row) for row in range(self.header.first_row, self.header.last_row + 1)]
        for place in places:
            row = int(rows[place])
            cells = self.grid.row(row)
            other = one_row(0, cells)
            if cells in own or other.layout == self.header.layout:
                repeated[place] = True
            elif other.has(list(self._needs.columns)):
                if not self.mapping.value(Topic.HEADER_ROW):
                    raise self._second_header(row, self.header.first_row)
                self.warn(f"Another table starts in row {row + 1}. Nothing from there on was read.")
                repeated[place:] = True
                break
            elif place == filled.argmax():
                repeated[place] = self._restates_units(cells, row)
        return repeated

    def _restates_units(self, cells: list[str], row: int) -> bool:
        units = [unit_named(cell) for cell in cells]
        for place, (heading, unit) in enumerate(zip(self.header.headings, units, strict=True)):
            stated = heading.field and not heading.unit_chosen and heading.unit
            if stated and unit and unit != stated:
                text = f"column '{heading.text}' has the unit {unit} in row {row + 1}."
                target = self.header.reference(place)
                self.ask(Question.about(text, Topic.UNIT, target, {stated: stated, unit: unit}))
        return sum(map(bool, units)) > 1

    def _notes_below(self, rows: Ints, filled: Bools) -> Bools:
        notes = np.zeros(len(rows), bool)
        for place in np.flatnonzero(filled)[::-1][:_MAX_NOTES_BELOW]:
            cells = [cell for cell in self.grid.row(int(rows[place])) if cell.strip()]
            first = fold(cells[0])
            is_total = words("total").match(first) and not has(first, "metal_loss")
            is_total = is_total and not self._is_usual(rows, int(rows[place]))
            is_note = len(cells) == 1 and not words(*_EVENTS).fullmatch(first)
            if not (is_total or (is_note and not first.replace(" ", "").isdigit())):
                break
            notes[place] = True
        if notes.any():
            self.warn(
                f"Totals or notes below the table were left out: {row_list(rows[notes] + 1)}."
            )
        return notes

    def _is_usual(self, rows: Ints, row: int) -> bool:
        """Whether a row's first word, such as Average, is a value that its column often has."""
        column, text = next((n, c.strip()) for n, c in enumerate(self.grid.row(row)) if c.strip())
        return bool((self.grid.cells(column, rows[-200:]).texts() == text).sum() > 1)

    def _shifted_rows(self, rows: Ints, data_rows: int) -> list[UnreadableRow]:
        problem = (
            "more cells than the header has, or fewer between spaces, so values may stand in the "
            "wrong columns. Put quotation marks round any cell that holds the delimiter, or add a "
            "header."
        )
        if len(rows) * 2 > data_rows:
            raise self.refusal(f"{row_list(rows + 1)}: {problem}")
        return [UnreadableRow(row + 1, problem) for row in rows.tolist()]


def _numbers_the_columns(cells: list[str]) -> bool:
    """Printed forms put 1, 2, 3 and so on under the header."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    return len(filled) > 4 and filled == [str(n + 1) for n in range(len(filled))]
