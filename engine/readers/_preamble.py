"""Pipe data and the inspection's date, from above the header or from a summary sheet."""

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from engine.model.errors import InputError
from engine.model.grades import grade
from engine.model.run import Offer
from engine.model.settings import DECLARED, INSPECTION_DATE
from engine.model.units import parse_quantity
from engine.readers._headers import heading, unit_in
from engine.readers._names import NAMES, any_of, fold, unit_named
from engine.readers._units import fitting_unit

_KEYS = {
    "od": "od_mm", "wall": "wall_mm", "grade": "grade", "smys": "smys_mpa", "smts": "smts_mpa",
    "maop": "maop_mpa", "design_factor": "design_factor", "date": "date", "built": "built",
}  # fmt: skip
_PAIR = re.compile(r"([^:=：;|]+?)\s*[:=：]\s*(.*?)\s*(?=[;|]|(?:,\s| {2})[^:=,]+[:=]|$)")
_LABEL_THEN_VALUE = re.compile(r"([^\d]+?)\s+(X?\d.*)")
_VALUE = re.compile(r"(\d[\d.,]*)\s*([^(/]*(?:/\s*\w*2?²?)?).*")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)(?!\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)")
_MONTH_NAMED = re.compile(
    r"(?:(\d\d?)\w{0,2}[- ])?([A-Za-z]{3,})\.?[- ](?:(\d\d?)\w{0,2},? )?(\d{4})"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_BUILT = any_of(NAMES["headers"]["built"])

Block = tuple[str, Sequence[Sequence[str]]]
"""Where some rows are, as the words before a row's number; and the rows."""


def read_date(text: str) -> datetime.date | None:
    """None where the day cannot be told from the month.

    >>> [str(read_date(t)) for t in ("23.02.2022", "2/23/2022", "3/2/2022", "Feb 23, 2022")]
    ['2022-02-23', '2022-02-23', 'None', '2022-02-23']
    """
    parts: Sequence[Any] = ()
    if found := _YEAR_FIRST.match(text):
        parts = found.groups()
    elif found := _YEAR_LAST.match(text):
        one, other = int(found[1]), int(found[3])
        if found[2] == "." or one > 12 or one == other:
            parts = found[4], other, one
        elif other > 12:
            parts = found[4], one, other
    elif (found := _MONTH_NAMED.match(text)) and found[2][:3].lower() in _MONTHS:
        parts = found[4], _MONTHS.index(found[2][:3].lower()) + 1, found[1] or found[3] or 0
    with suppress(ValueError, TypeError, InputError):
        return INSPECTION_DATE.checked(datetime.date(*map(int, parts)))
    return None


def _field(label: str) -> str | None:
    if _BUILT.fullmatch(fold(label)):
        return "built"
    field = heading(label.rstrip(" :=：")).field
    return field if field in _KEYS and len(label.strip(" :")) > 1 else None


def _value(field: str, label: str, text: str) -> Any:
    """None unless it is one possible value in a unit that is sure."""
    if field == "date":
        return read_date(text)
    setting: Any = DECLARED[_KEYS[field]]
    with suppress(InputError):
        if field == "grade":
            return grade(text).name
        if field == "built":
            return read_date(text) or setting.parse(text)
        if not (found := _VALUE.fullmatch(text)) or re.search(r"[/-] ?\d", text.split("(")[0]):
            return None
        if field == "design_factor":
            return setting.parse(found[1])
        unit = unit_named(found[2]) if found[2].strip() else unit_in(label)
        if unit is None and not found[2].strip() and field != "maop":
            bare = parse_quantity(found[1], setting.quantity)
            unit = fitting_unit(field, bare)
        if unit:
            return setting.parse(f"{found[1]} {unit}")
    return None


def _statements(rows: Sequence[Sequence[str]], sheet: str) -> Iterator[tuple[int, str, str]]:
    """The row, the label and the text of whatever may state a value."""
    for number, row in enumerate(rows):
        cells = [cell.strip() for cell in row if cell.strip()]
        if sum(bool(_field(cell)) for cell in cells) and not any(map(_has_figure, cells)):
            yield from _under_headings(rows, number, sheet)
        for place, cell in enumerate(cells):
            if len(cell) > 300:
                continue
            after = cells[place + 1 : place + 3]
            for label, text in _PAIR.findall(cell) or _LABEL_THEN_VALUE.findall(cell):
                yield number, label.strip(" ,"), text
            if after and unit_named(after[0]) and not _has_figure(after[0]):
                after.reverse()
            if after and not (len(after) > 1 and all(map(_has_figure, after))):
                has_unit = len(after) > 1 and unit_named(after[1])
                yield number, cell, " ".join(after[: 2 if has_unit else 1])


def _has_figure(text: str) -> bool:
    return text[:1].isdigit()


def _under_headings(
    rows: Sequence[Sequence[str]], header: int, sheet: str
) -> Iterator[tuple[int, str, str]]:
    """A small table. Of a row for each run, the listing's is the one with its sheet's year."""
    below = []
    for number in range(header + 1, len(rows)):
        if not any(map(str.strip, rows[number])):
            break
        below.append(number)
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", sheet)
    dated = [
        number
        for number in below
        if any(str(getattr(read_date(cell), "year", "")) in years for cell in rows[number])
    ]
    for number in dated or below:
        for label, text in zip(rows[header], rows[number], strict=False):
            yield number, label, text.strip()


def read_offers(blocks: Sequence[Block], sheet: str | None) -> tuple[Offer, ...]:
    """A value is offered only if the file states no other for the same thing."""
    found: dict[str, dict[Any, Offer]] = {}
    for where, rows in blocks:
        for number, label, text in _statements(rows, sheet or ""):
            field = _field(label) if text else None
            if field and (value := _value(field, label, text)) is not None:
                key = _KEYS[field]
                offer = Offer(key, _as_text(value), f"{where} {number + 1}")
                found.setdefault(key, {}).setdefault(_as_text(value), offer)
    return tuple(next(iter(offers.values())) for offers in found.values() if len(offers) == 1)


def _as_text(value: Any) -> str:
    return f"{value:.9g}" if isinstance(value, float) else str(value)
