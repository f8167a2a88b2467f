"""A file's data rows under their header: the columns by field, and each row's true number."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.model.arrays import Bools, Ints
from engine.model.errors import InputError
from engine.model.run import ColumnReading, UnreadableRow
from engine.readers._cells import Cells
from engine.readers._grid import HEAD_ROWS, Grid
from engine.readers._headers import UNITS, Header, Heading, candidates, merit, one_row
from engine.readers._names import fold, has, unit_named, words
from engine.readers._numbers import decimal_signs

_MAX_NOTES_BELOW = 50
_EVENTS = ("metal_loss", "cluster", "crack", "dent", "weld", "girth_weld")


@dataclass(frozen=True)
class Needs:
    """What makes a table the kind that is wanted."""

    what: str
    columns: Mapping[tuple[str, ...], str]
    """Groups of fields, of which one each must be there, with an example of a header."""


class NoTableError(InputError):
    def __init__(self, message: str, fields_found: int = 0) -> None:
        super().__init__(message)
        self.fields_found = fields_found


@dataclass(frozen=True, eq=False)
class Column:
    place: int
    heading: Heading
    cells: Cells

    @property
    def name(self) -> str:
        return f"'{self.heading.text}'"


def row_list(rows: Ints) -> str:
    """
    >>> row_list(np.array([4])), row_list(np.arange(2, 12))
    ('row 4', 'rows 2, 3, 4, 5, 6 and 5 more')
    """
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:5]))}{more}"


def find_header(name: str, grid: Grid, needs: Needs) -> tuple[Header, list[Header]]:
    """The header that names most fields, and every one that names those that are needed."""
    head = [grid.row(row) for row in range(min(grid.height, HEAD_ROWS))]
    found = candidates(head)
    if whole := [header for header in found if header.has(list(needs.columns))]:
        best = max(whole, key=merit)
        if best.last_row + 1 == grid.height:
            raise _no_rows(name)
        return best, whole

    filled = [one_row(row, cells) for row, cells in enumerate(head) if any(map(str.strip, cells))]
    if not filled:
        raise NoTableError(f"{name} is empty. Export it again.")
    best = max(found or filled[:1], key=merit)
    lacking = {group[0]: like for group, like in needs.columns.items() if not best.has([group])}
    seen = [f"'{heading.text[:50]}'" for heading in best.headings if heading.text]
    raise NoTableError(
        f"{name} has no {' and no '.join(f'{field} column' for field in lacking)}. "
        f"Row {best.first_row + 1} has {', '.join(seen[:40])}. "
        f"A {needs.what} needs a header such as {' and '.join(map(repr, lacking.values()))}: "
        "add or rename the column.",
        len(best.fields),
    )


def _no_rows(name: str) -> NoTableError:
    message = f"{name} has a header and no data rows. Export it again, with no filter set."
    return NoTableError(message, 1000)


class Table:
    """It also keeps the record of the reading: the columns that were used, and the doubts."""

    def __init__(self, name: str, grid: Grid, needs: Needs) -> None:
        self.name, self._grid, self._needs = name, grid, needs
        self.warnings: list[str] = []
        self._used: dict[int, tuple[str, str | None]] = {}
        self._header, rivals = find_header(name, grid, needs)
        self._check_above(rivals)

        rows = np.arange(self._header.last_row + 1, grid.height)
        columns = [
            Column(place, heading, grid.cells(place, rows))
            for place, heading in enumerate(self._header.headings)
            if heading.field
        ]
        keep = self._filled(rows, columns)
        keep &= ~self._repeated_headers(rows, columns, keep)
        keep &= ~self._notes_below(rows, keep)
        if not keep.any():
            raise _no_rows(name)
        shifted = np.zeros(len(rows), bool)
        shifted[keep] = grid.shifted(self._header.last_row, rows[keep])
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

    def unknown_headers(self) -> list[str]:
        return [heading.text for heading in self._header.headings if not heading.field]

    def unknown_columns(self) -> list[Column]:
        return [
            Column(place, heading, self._grid.cells(place, self.rows - 1))
            for place, heading in enumerate(self._header.headings)
            if not heading.field
        ]

    def reassign(self, column: Column, field: str) -> None:
        """Give a column the meaning that its values show."""
        others = [other for other in self._columns if other.place != column.place]
        self._columns = [*others, replace(column, heading=replace(column.heading, field=field))]

    def text(self, field: str) -> Cells:
        """The preferred column of a field, or blank cells."""
        for column in self.columns(field):
            self.use(column)
            return column.cells
        return Cells.empty(self.size)

    def percent_formatted(self, column: Column) -> Bools:
        return self._grid.percent_formatted(column.place, self.rows - 1)

    @cached_property
    def decimal_signs(self) -> set[str]:
        """Those that the numbers of the table are seen to use."""
        measured = (c.cells for c in self._columns if c.heading.field in UNITS)
        return set().union(*map(decimal_signs, measured))

    def use(self, column: Column, unit: str | None = None) -> None:
        self._used[column.place] = (column.heading.field or "", unit)

    def disuse(self, place: int) -> None:
        self._used.pop(place, None)

    def readings(self) -> tuple[ColumnReading, ...]:
        return tuple(
            ColumnReading(heading.text, *self._used.get(place, (None, None)))
            for place, heading in enumerate(self._header.headings)
            if heading.text or place in self._used
        )

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def refusal(self, text: str) -> InputError:
        return InputError(f"{self.name}: {text}")

    def _check_above(self, rivals: list[Header]) -> None:
        """One row of figures under a header further up is a summary; more are a table."""
        own = self._header.first_row
        above = [rival.last_row for rival in rivals if rival.last_row < own]
        if not above:
            return
        between = map(self._grid.row, range(above[0] + 1, own))
        if sum(sum(cell.strip()[:1].isdigit() for cell in row) > 1 for row in between) > 1:
            raise self._second_header(own, above[0])
        self.warn(
            f"Row {above[0] + 1} looks like the header of another table. Nothing above the "
            f"header in row {own + 1} was read."
        )

    def _second_header(self, row: int, first: int) -> InputError:
        return self.refusal(
            f"row {row + 1} is a second header, unlike the one in row {first + 1}. "
            "Keep one table and one header on a sheet."
        )

    def _filled(self, rows: Ints, columns: list[Column]) -> Bools:
        filled = np.logical_or.reduce([column.cells.filled for column in columns])
        for place in range(self._grid.width):
            if not filled.all():
                filled[~filled] = self._grid.cells(place, rows[~filled]).filled
        return filled

    def _repeated_headers(self, rows: Ints, columns: list[Column], filled: Bools) -> Bools:
        """A header at each page break is passed over; one that changes the columns is refused."""
        measured = [column.cells for column in columns if column.heading.field in UNITS]
        numbers = np.logical_or.reduce([cells.matching(r"^[-+<>]?[.,]?\d") for cells in measured])
        wordy = np.sum([cells.filled for cells in measured], axis=0) > 1
        own = [self._grid.row(row) for row in {self._header.first_row, self._header.last_row}]
        repeated = np.zeros(len(rows), bool)
        for place in np.flatnonzero(filled & wordy & ~numbers):
            cells = self._grid.row(int(rows[place]))
            other = one_row(0, cells)
            if cells in own or other.layout == self._header.layout:
                repeated[place] = True
            elif other.has(list(self._needs.columns)):
                raise self._second_header(int(rows[place]), self._header.first_row)
            elif place == filled.argmax():
                repeated[place] = self._restates_units(cells, int(rows[place]))
        return repeated

    def _restates_units(self, cells: list[str], row: int) -> bool:
        units = [unit_named(cell) for cell in cells]
        for heading, unit in zip(self._header.headings, units, strict=True):
            if heading.field and heading.unit and unit and unit != heading.unit:
                raise self.refusal(
                    f"column '{heading.text}' has the unit {unit} in row {row + 1}. "
                    "Keep the unit that is right, and delete the other."
                )
        return sum(map(bool, units)) > 1

    def _notes_below(self, rows: Ints, filled: Bools) -> Bools:
        notes = np.zeros(len(rows), bool)
        for place in np.flatnonzero(filled)[::-1][:_MAX_NOTES_BELOW]:
            cells = [cell for cell in self._grid.row(int(rows[place])) if cell.strip()]
            first = fold(cells[0])
            is_total = words("total").match(first) and not has(first, "metal_loss")
            is_note = len(cells) == 1 and not words(*_EVENTS).fullmatch(first)
            if not (is_total or (is_note and not first.replace(" ", "").isdigit())):
                break
            notes[place] = True
        if notes.any():
            self.warn(
                f"Totals or notes below the table were left out: {row_list(rows[notes] + 1)}."
            )
        return notes

    def _shifted_rows(self, rows: Ints, data_rows: int) -> list[UnreadableRow]:
        problem = (
            "more cells than the header has, so values may stand in the wrong columns. "
            "Put quotation marks round any cell that holds the delimiter, or add a header."
        )
        if len(rows) * 2 > data_rows:
            raise self.refusal(f"{row_list(rows + 1)}: {problem}")
        return [UnreadableRow(row + 1, problem) for row in rows.tolist()]
