"""What a column's values say of its meaning, where its header is silent or misleads."""

import numpy as np

from engine.model.anomalies import METAL_LOSS_KINDS, Kind
from engine.model.mapping import UNUSED, Answer, Topic
from engine.readers._cells import Cells
from engine.readers._events import Said, among
from engine.readers._names import NAMES, any_of, fold, words
from engine.readers._table import Column, Table
from engine.readers._wording import UNKNOWN, WELD, wording

_NUMBER = r"^[-+]?[\d.,]+$"
_SAMPLE = 500


def check_meanings(table: Table) -> None:
    for column in table.columns("event"):
        if all(map(_is_surface_alone, filter(None, column.cells.distinct[:50].to_pylist()))):
            table.reassign(column, "surface")
    for column in table.columns("surface"):  # "Position" and "Location" say little.
        if _share(column, r"^\d\d?:\d\d") > 0.8:
            table.reassign(column, "clock")
        elif len(column.cells.distinct) > 5 and _share(column, _NUMBER) > 0.8:
            table.reassign(column, None if table.columns("distance") else "distance")
    lengths = table.columns("length")
    for column in lengths:  # "Longitud" is both.
        is_angle = column.heading.unit is None and _share(column, r"^-?\d{1,3}[.,]\d{4}") > 0.8
        if is_angle and len(lengths) > 1 and table.columns("latitude"):
            table.reassign(column, "longitude")
    _find_events(table)
    for place, heading in enumerate(table.header.headings):
        if heading.guessed:
            answer = Answer(Topic.COLUMN, table.header.reference(place), UNUSED)
            table.warn(
                f"Column '{heading.text}' was taken as the {heading.field}, from a word of its "
                f"header. If that is wrong, give {answer}."
            )


def _share(column: Column, pattern: str) -> float:
    return float(column.cells.matching(pattern)[column.cells.filled].mean())


def _is_surface_alone(text: str) -> bool:
    is_surface = words("internal", "external", "mid_wall").fullmatch(fold(text))
    return bool(is_surface) and wording(text).kind == UNKNOWN


def _names_kinds(cells: Cells) -> bool:
    filled = np.flatnonzero(cells.filled)
    if not len(filled):
        return False
    kinds = Said(cells.take(filled[:: len(filled) // _SAMPLE + 1]))["kind"]
    return bool(among(kinds, (*Kind, WELD)).mean() > 0.5 and among(kinds, METAL_LOSS_KINDS).any())


def _find_events(table: Table) -> None:
    """Under any header; also where the column that is headed so holds only codes."""
    headed = table.columns("event") + table.columns("description")
    if any(_share(column, _NUMBER) < 0.9 for column in headed):
        return
    for column in map(table.column_at, table.unknown_places()):
        if column.cells.filled.mean() > 0.9 and _names_kinds(column.cells):
            for codes in headed:
                table.reassign(codes, None)
            table.reassign(column, "event")
            table.warn(
                f"Column {column.name} was taken as the kind of each row, "
                f"from its values ({column.cells.examples()})."
            )
            return


def warn_of_near_misses(table: Table) -> None:
    """A setting would stand in for a column that was not recognised, and nobody would know."""
    found = {reading.field for reading in table.readings()}
    for label, hint in NAMES["hints"].items():
        if found.isdisjoint(hint["unless"]):
            pattern, headings = any_of(hint["words"]), table.header.headings
            unused = [n for n in table.unknown_places() if pattern.search(fold(headings[n].text))]
            if unused:
                names = ", ".join(f"'{headings[place].text}'" for place in unused)
                answer = Answer(Topic.COLUMN, table.header.reference(unused[0]), hint["unless"][0])
                table.warn(
                    f"Not recognised, and not used: {names}. If the {label} is there, name its "
                    f"column, as in {answer}."
                )
