"""Which rows of a sheet are the header, given what the user has said of its columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from engine.model.errors import InputError
from engine.model.fields import UNITS
from engine.model.mapping import (
    UNUSED,
    Answer,
    Choice,
    ListingMapping,
    Question,
    QuestionError,
    Topic,
)
from engine.readers._grid import HEAD_ROWS, Grid
from engine.readers._headers import (
    Header,
    Heading,
    candidates,
    may_be_header,
    merit,
    one_row,
    resembles,
    unit_in,
)
from engine.readers._names import unit_named


@dataclass(frozen=True)
class Needs:
    """What makes a table the kind that is wanted."""

    what: str
    columns: Mapping[tuple[str, ...], str]
    """Groups of fields, of which one each must be there, with an example of a header."""
    takes_answers: bool = False
    """Whether the user can settle a doubt without changing the file."""


class NoTableError(QuestionError):
    def __init__(
        self, message: str, questions: tuple[Question, ...] = (), fields_found: int = 0
    ) -> None:
        super().__init__(message, questions)
        self.fields_found = fields_found


def no_rows(name: str) -> NoTableError:
    message = f"{name} has a header and no data rows. Export it again, with no filter set."
    return NoTableError(message, fields_found=1000)


def head_of(grid: Grid) -> list[list[str]]:
    return [grid.row(row) for row in range(min(grid.height, HEAD_ROWS))]


def find_header(
    name: str, grid: Grid, needs: Needs, mapping: ListingMapping
) -> tuple[Header, list[Header]]:
    """The header that names most fields, and every one that names those that are needed."""
    found = ranked_headers(name, grid, needs, mapping)
    if not found:
        raise NoTableError(f"{name} is empty. Export it again.")
    best = found[0]
    if not best.has(list(needs.columns)):
        raise _lacking(name, best, needs)
    if best.last_row + 1 == grid.height:
        raise no_rows(name)
    whole = [header for header in found if header.has(list(needs.columns))]
    return best, sorted(whole, key=lambda header: header.first_row)


def ranked_headers(name: str, grid: Grid, needs: Needs, mapping: ListingMapping) -> list[Header]:
    """Whatever could be the header, the likeliest first."""
    if (given := mapping.value(Topic.HEADER_ROW)) is None:
        head = head_of(grid)
        found = candidates(head)
        if not found and any(any(map(str.strip, cells)) for cells in head):
            found = [_no_header(grid)]
    elif not (given.isdecimal() and int(given) <= grid.height):
        raise InputError(f"{name} has no row {given}. Correct {Topic.HEADER_ROW.option}.")
    elif row := int(given):
        rows = [grid.row(n) for n in range(row - 1, min(row + 1, grid.height))]
        own = [header for header in candidates(rows) if header.first_row == 0]
        found = [
            replace(header, first_row=row - 1, last_row=row - 1 + header.last_row)
            for header in own or [one_row(0, rows[0])]
        ]
    else:
        found = [_no_header(grid)]
    found = [_answered(header, mapping) for header in found]
    groups = list(needs.columns)
    if needs.takes_answers and not any(header.has(groups) for header in found):
        found = [_with_look_alikes(header, needs) for header in found]
    return sorted(found, key=lambda header: (header.has(groups), merit(header)), reverse=True)


def _no_header(grid: Grid) -> Header:
    return Header(-1, -1, (Heading(""),) * grid.width)


def _answered(header: Header, mapping: ListingMapping) -> Header:
    headings = list(header.headings)
    for answer in mapping.of(Topic.COLUMN):
        field = None if answer.value == UNUSED else answer.value
        for place in header.places(answer.target):
            text = headings[place].text
            unit = headings[place].unit or unit_in(text)
            unit = unit if unit in UNITS.get(answer.value, ()) else None
            headings[place] = Heading(text, field, unit, rank=-1, chosen=True)
    for answer in mapping.of(Topic.UNIT):
        by_field = [n for n, heading in enumerate(headings) if heading.field == answer.target]
        for place in header.places(answer.target) or by_field:
            unit = unit_named(answer.value) or answer.value
            headings[place] = replace(headings[place], unit=unit, unit_chosen=True)
    return replace(header, headings=tuple(headings))


def _with_look_alikes(header: Header, needs: Needs) -> Header:
    """A needed field is taken from the one header that holds its name and a unit that suits it."""
    headings = list(header.headings)
    for group in needs.columns:
        alike = [
            place
            for place, heading in enumerate(headings)
            if not (heading.field or heading.chosen) and resembles(heading.text, group[0])
        ]
        if len(alike) == 1 and not header.has([group]):
            old = headings[alike[0]]
            unit = old.unit or unit_in(old.text)
            headings[alike[0]] = replace(old, field=group[0], unit=unit, guessed=True)
    return replace(header, headings=tuple(headings))


def check_answers(name: str, header: Header, mapping: ListingMapping) -> list[Answer]:
    """Those about a column that this header lacks. An impossible unit is an error."""
    for heading in header.headings:
        units = UNITS.get(heading.field or "", ())
        if heading.unit_chosen and heading.field and heading.unit not in units:
            raise InputError(
                f"{name}: {Topic.UNIT.option}: column '{heading.text}' is the {heading.field}, "
                f"which is not in {heading.unit}. "
                + (f"Use one of {', '.join(units)}." if units else "It has no unit.")
            )
    return [
        answer
        for answer in mapping.of(Topic.COLUMN) + mapping.of(Topic.UNIT)
        if not header.places(answer.target) and answer.target not in header.fields
    ]


def _lacking(name: str, header: Header, needs: Needs) -> NoTableError:
    lacking = {group[0]: like for group, like in needs.columns.items() if not header.has([group])}
    texts = [heading.text for heading in header.headings]
    seen = ", ".join([f"'{text[:50]}'" for text in texts if text][:40])
    message = f"{name} has no {' and no '.join(f'{field} column' for field in lacking)}. "
    message += f"Row {header.first_row + 1} has {seen}. " if seen else "It has no header row. "
    message += f"A {needs.what} needs a header such as {' and '.join(map(repr, lacking.values()))}"
    if not needs.takes_answers:
        return NoTableError(f"{message}: add or rename the column.", (), len(header.fields))
    free = [place for place, heading in enumerate(header.headings) if not heading.field]
    questions = tuple(_which_column(header, free, field) for field in lacking)
    options = " ".join(str(Answer(Topic.COLUMN, "HEADER", field)) for field in lacking)
    message += f". Name the column with {options}; col3 stands for the third column."
    if seen and not may_be_header(texts):
        message += f" If that row is not the header, give {Topic.HEADER_ROW.option}."
    elif re.search(r"[^\x00-\x7f]{3}", seen) and not header.fields:
        message += f" If the letters are garbled, give {Topic.ENCODING.option}."
    return NoTableError(message, questions, len(header.fields))


def _which_column(header: Header, free: list[int], field: str) -> Question:
    choices = tuple(
        Choice(Answer(Topic.COLUMN, header.reference(place), field), header.reference(place))
        for place in free or range(len(header.headings))
    )
    return Question(f"which column holds the {field}?", Topic.COLUMN, field, choices)
