"""What each header means, and which rows are the header."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import accumulate

from engine.model.fields import LARGE_UNITS, UNITS
from engine.readers._names import NAMES, any_of, compact, fold, unit_named

_BRACKETS = re.compile(r"[\[({（【]([^\])}）】]*)[\])}）】]?")
_NUMBER = re.compile(r"\s*[-+<>]?[\d.,:]*\d[\d.,: %]*")
_THRESHOLD = re.compile(r"\bmin\w* \d+( pct)?")
_NEUTRAL = any_of(NAMES["headers"]["neutral"])
_QUALIFIERS = any_of(NAMES["headers"]["qualifiers"])
_UNLIKE = any_of(NAMES["headers"]["qualifiers"] + NAMES["headers"]["unlike"])
_OF_ANOMALY = any_of(NAMES["headers"]["of_anomaly"])
_OF_WALL = any_of(NAMES["headers"]["of_wall"])
_LOOK_ALIKES = {field: any_of(names) for field, names in NAMES["look_alikes"].items()}


@dataclass(frozen=True)
class Heading:
    text: str
    field: str | None = None
    unit: str | None = None
    rank: int = 0
    """Of two columns for one field, the lower is preferred."""
    chosen: bool = False
    """The user gave the field."""
    unit_chosen: bool = False
    guessed: bool = False
    """The header only resembles a name of the field."""
    passed_over: bool = False
    """It has a remark in brackets that was not understood."""


@dataclass(frozen=True)
class Header:
    first_row: int
    last_row: int
    headings: tuple[Heading, ...]

    @property
    def fields(self) -> set[str]:
        return {heading.field for heading in self.headings if heading.field}

    @property
    def layout(self) -> list[tuple[str | None, str | None]]:
        return [(heading.field, heading.unit) for heading in self.headings]

    def has(self, needs: Sequence[Collection[str]]) -> bool:
        """Whether there is one field of each group."""
        return all(self.fields.intersection(group) for group in needs)

    def places(self, reference: str) -> list[int]:
        """Of the columns that have this header, or of the one that col3 counts to."""
        wanted = _plain(reference)
        found = [
            n for n, each in enumerate(self.headings) if wanted and _plain(each.text) == wanted
        ]
        number = re.fullmatch(r"col ?(\d{1,5})", wanted)
        if not found and number and 0 < int(number[1]) <= len(self.headings):
            return [int(number[1]) - 1]
        return found

    def reference(self, place: int) -> str:
        """What an answer calls a column: its header, if that is its own and can be typed."""
        text = self.headings[place].text
        return text if self.places(text) == [place] and '"' not in text else f"col{place + 1}"


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _keys(folded: str) -> tuple[str, ...]:
    """A name as it is spelled, and as its telling words in any order."""
    telling = _NEUTRAL.sub(" ", folded).split()
    return folded.replace(" ", ""), "".join(telling), " ".join(sorted(telling))


@cache
def _index() -> tuple[dict[str, list[tuple[str, int]]], ...]:
    index: tuple[dict[str, list[tuple[str, int]]], ...] = ({}, {}, {})
    for field, names in NAMES["fields"].items():
        for rank, name in enumerate(names):
            for known, key in zip(index, _keys(fold(name)), strict=True):
                if key:
                    known.setdefault(key, []).append((field, rank))
    return index


def _named(folded: str, unit: str | None) -> tuple[str, int] | None:
    for known, key in zip(_index(), _keys(folded), strict=True):
        found = [(f, r) for f, r in known.get(key, ()) if unit is None or unit in UNITS.get(f, ())]
        if found:
            # Without a unit, "Location" is more likely to say inside or outside than how far.
            return min(found, key=lambda named: (named[0] in UNITS, named[0] != found[0][0]))
    return None


def unit_in(text: str) -> str | None:
    """The unit that a header states, whatever else it says."""
    at_the_end = [unit for _, unit in _name_and_unit(fold(text))]
    return next(filter(None, [*map(_bracketed_unit, _BRACKETS.findall(text)), *at_the_end]), None)


def _bracketed_unit(text: str) -> str | None:
    """A percentage may go on to say what it is of, for metal loss and then for dents."""
    folded = fold(text)
    is_of_wall = folded.startswith("pct ") and _OF_WALL.search(folded)
    is_plain = not _QUALIFIERS.search(re.sub(r"\b(od|dents?)\b", "", folded))
    return unit_named(text) or ("%" if is_of_wall and is_plain else None)


def resembles(text: str, field: str) -> bool:
    """
    >>> resembles("Tool depth called [%]", "depth"), resembles("Depth of cover [mm]", "depth")
    (True, False)
    """
    folded, unit = fold(text), unit_in(text)
    if unit not in UNITS[field] or (unit in LARGE_UNITS) != (field == "distance"):
        return False
    return bool(_LOOK_ALIKES[field].search(folded)) and not _UNLIKE.search(folded)


def _name_and_unit(folded: str) -> list[tuple[str, str | None]]:
    """The ways to take a unit off the end, or a percent sign off the start."""
    parts = folded.split()
    ends = [(parts[:cut], parts[cut:]) for cut in range(max(1, len(parts) - 4), len(parts))]
    if parts[:1] in (["pct"], ["percent"]):
        ends.append((parts[1:], parts[:1]))
    ways = [(" ".join(name), unit_named(" ".join(end))) for name, end in ends]
    return [(name, unit) for name, unit in ways if unit]


@lru_cache(4096)
def heading(text: str) -> Heading:
    """
    >>> found = heading("ILI Wheel Count \\n[ft.]")
    >>> found.field, found.unit, heading("Depth of cover [m]").field
    ('distance', 'ft', None)
    """
    text = " ".join(text.replace("_x000D_", " ").split())
    if len(text) > 200 or _NUMBER.fullmatch(text):
        return Heading(text)
    bare = re.sub(r"""(?<=[\s,])(["″']+)$""", r"[\1]", text)
    brackets, bare = _BRACKETS.findall(bare), _BRACKETS.sub(" ", bare).strip()
    units = {unit for each in brackets if (unit := _bracketed_unit(each))}
    remarks = fold(" ".join(each for each in brackets if not _bracketed_unit(each)))
    remarks = _THRESHOLD.sub("", remarks).strip()
    if len(units) > 1:
        return Heading(text)
    unit = units.pop() if units else None

    names = [f"{fold(bare)} {remarks}".strip()]
    # A letter alone is too little to go on: T [°C] is no wall.
    if remarks and not _QUALIFIERS.search(remarks) and (unit or len(bare) > 1):
        names.append(fold(bare))
    for name in names:
        ways = [way for way in _name_and_unit(name) if unit in (None, way[1])]
        for words, stated in [*ways, (name, unit)]:
            if named := _named(words, stated):
                field, rank = named
                if field == "od" and _OF_ANOMALY.search(words):
                    return Heading(text)
                symbol = NAMES["headers"]["symbols"].get(re.split(r"[\W_]", bare)[0])
                if symbol and len(words) == 1 and stated in UNITS[symbol]:
                    field = symbol
                if not stated:
                    field = NAMES["headers"]["unitless"].get(words, field)
                if not stated and not remarks:
                    stated = NAMES["headers"]["implied_units"].get(words)
                is_odd = name != names[0] and re.search(r"[^\W\d]{4}", _NEUTRAL.sub("", remarks))
                return Heading(text, field, stated, rank, passed_over=bool(is_odd))
    return Heading(text)


def may_be_header(cells: Sequence[str]) -> bool:
    filled = list(filter(str.strip, cells))
    return len(list(filter(_NUMBER.fullmatch, filled))) * 3 < len(filled)


def count_fields(cells: Sequence[str]) -> int:
    return len(one_row(0, cells).fields) if may_be_header(cells) else 0


def one_row(row: int, cells: Sequence[str]) -> Header:
    return Header(row, row, tuple(map(heading, cells)))


def _stacked(above: str, own: str, below: str) -> Heading:
    """A heading on two rows. One that is merged over several columns is in the first of them."""
    if not compact(below) and not unit_named(below):
        return heading(own)
    unit = unit_named(below)
    both = heading(f"{above} [{below.strip('[]() ')}]" if unit else f"{above} {below}")
    if both.field or unit:
        return both
    if heading(below).field and not _QUALIFIERS.search(fold(above)):
        return replace(heading(below), text=both.text)
    return heading(f"{own} [{below}]") if own.strip() and len(below) < 12 else both


def _own_or_left(left: str, cell: str) -> str:
    return cell if cell.strip() else left


def _two_rows(row: int, upper: Sequence[str], next_row: int, lower: Sequence[str]) -> Header:
    spread = accumulate(upper, _own_or_left)
    return Header(row, next_row, tuple(map(_stacked, spread, upper, lower)))


def candidates(head: Sequence[Sequence[str]]) -> list[Header]:
    """Every row of words, and every pair of rows that names a field."""
    rows = [(row, cells) for row, cells in enumerate(head) if any(map(str.strip, cells))]
    found = []
    for place, (row, cells) in enumerate(rows):
        if not may_be_header(cells):
            continue
        found.append(one_row(row, cells))
        for next_row, lower in rows[place + 1 : place + 2]:
            if not any(map(_NUMBER.fullmatch, lower)):
                found.append(_two_rows(row, cells, next_row, lower))
    return [header for header in found if header.fields or header.first_row == header.last_row]


def merit(header: Header) -> tuple[int, ...]:
    units = sum(bool(heading.field and heading.unit) for heading in header.headings)
    named = 0 if header.fields else sum(bool(heading.text) for heading in header.headings)
    return len(header.fields), units, header.first_row - header.last_row, named
