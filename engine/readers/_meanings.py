"""What a column's values say of its meaning, where its header is silent or misleads."""

from dataclasses import replace

import numpy as np

from engine.model.anomalies import METAL_LOSS_KINDS, Kind
from engine.model.arrays import Floats
from engine.model.fields import LARGE_UNITS
from engine.model.mapping import UNUSED, Answer, Topic
from engine.readers._cells import Cells
from engine.readers._events import Said, among
from engine.readers._headers import resembles, unit_in
from engine.readers._names import NAMES, any_of, fold, words
from engine.readers._numbers import AmbiguousNumbers, read_numbers
from engine.readers._pipe import LONGEST_JOINT_M
from engine.readers._table import Column, Table
from engine.readers._units import factor
from engine.readers._wording import UNKNOWN, WELD, wording

_NUMBER = r"^[-+]?[\d.,]+$"
_SAMPLE = 500
_ENOUGH_ROWS = 8
_DECISIVE = ("depth", "remaining_wall", "length", "wall", "distance", "od", "smys", "maop")
_NOT_ALONG = any_of(NAMES["headers"]["not_along"])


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
        is_angle = column.heading.unit is None and fold(column.heading.text).startswith("long")
        is_angle = is_angle and _share(column, r"^-?\d{1,3}([.,]\d{3}|\s?[°º])") > 0.8
        if is_angle and len(lengths) > 1:
            table.reassign(column, "longitude")
    _find_events(table)
    _find_odometer(table)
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


def _values(table: Table, column: Column) -> Floats:
    try:
        values = read_numbers(column.cells, lambda: table.decimal_signs).values
    except AmbiguousNumbers:
        return np.zeros(0)
    return values[np.isfinite(values)]


def _is_within_joints(table: Table, column: Column) -> bool:
    """Whether a distance keeps starting again, and never gets beyond a joint's length."""
    if column.heading.chosen or column.heading.unit not in ("m", "ft"):
        return False
    values = _values(
        table, replace(column, cells=column.cells.take(np.arange(table.size)[:_SAMPLE]))
    )
    values = np.abs(values) * factor("distance", column.heading.unit)
    if len(values) < _ENOUGH_ROWS or values.max() > LONGEST_JOINT_M:
        return False
    return bool((np.diff(values) < 0).mean() > 0.2)


def _find_odometer(table: Table) -> None:
    """Without one, no defects would interact. It is the one column in m, km or ft that rises."""
    headed = table.columns("distance")
    if table.columns("weld_distance") or not all(_is_within_joints(table, c) for c in headed):
        return
    rising = []
    for place in table.unknown_places():
        text = table.header.headings[place].text
        if (unit := unit_in(text)) in LARGE_UNITS and not _NOT_ALONG.search(fold(text)):
            column = table.column_at(place)
            steps = np.diff(_values(table, column))
            is_full = len(steps) + 1 >= max(_ENOUGH_ROWS, 0.9 * table.size)
            if is_full and (steps >= 0).mean() > 0.95 and (steps > 0).mean() > 0.5:
                rising.append(replace(column, heading=replace(column.heading, unit=unit)))
    if len(rising) != 1:
        return
    for column in headed:
        table.reassign(column, None)
    table.reassign(rising[0], "distance")
    answer = Answer(Topic.COLUMN, table.header.reference(rising[0].place), UNUSED)
    table.warn(
        f"Column {rising[0].name} was taken as the distance, since its values rise from row to "
        f"row. If that is wrong, give {answer}."
    )


def _warn_of_remarks(table: Table) -> None:
    """No list of the words that change a header's meaning is complete."""
    for place, heading in enumerate(table.header.headings):
        if heading.passed_over and table.meaning(place)[0] in _DECISIVE:
            answer = Answer(Topic.COLUMN, table.header.reference(place), UNUSED)
            table.warn(
                f"Column '{heading.text}' was taken as the {heading.field}, whatever its remark "
                f"in brackets means. If that is wrong, give {answer}."
            )


def _warn_of_rivals(table: Table) -> None:
    for field in ("depth", "length"):
        used = [c for c in table.columns(field) if table.meaning(c.place)[0]]
        if not used or any(column.heading.chosen for column in used):
            continue
        for place in table.unknown_places():
            if resembles(table.header.headings[place].text, field):
                rival = table.column_at(place)
                if rival.cells.matching(r"\d").any():
                    own = Answer(Topic.COLUMN, table.header.reference(place), field)
                    other = Answer(Topic.COLUMN, table.header.reference(used[0].place), UNUSED)
                    table.warn(
                        f"The {field} is that of column {used[0].name}, and {rival.name} was not "
                        f"used. If that is the wrong way round, give {own} {other}."
                    )


def warn_of_near_misses(table: Table) -> None:
    """A setting would stand in for a column that was not recognised, and nobody would know."""
    _warn_of_remarks(table)
    _warn_of_rivals(table)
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
