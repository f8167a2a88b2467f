"""A river-bottom profile, and thicknesses at points whose places are not known."""

from collections.abc import Callable

import numpy as np

from engine.model.arrays import Floats, Ints
from engine.model.flaw import Readings, RiverBottom
from engine.model.grid_source import MM_PER
from engine.readers._names import fold
from engine.readers._scan_block import find_block, rows_text
from engine.readers._scan_cells import BLANK, GAP, NUMBER, Sheet
from engine.readers._scan_edges import is_even
from engine.readers._scan_points import Points
from engine.readers._scan_words import direction, meaning, unit_in

Note = Callable[[str], object]


def _table(sheet: Sheet) -> Points:
    if not (sheet.kinds == NUMBER).any():
        raise sheet.refusal("there are no numbers. Give a table of them.")
    table = Points(sheet)
    table.check_lengths()
    return table


def _in_mm(sheet: Sheet, values: Floats, unit: str, wall_mm: float | None) -> Floats:
    if unit in MM_PER:
        return values * MM_PER[unit]
    if unit != "%":
        raise sheet.refusal(f"'{unit}' is no unit of thickness. Use mm, in, mil or %.")
    if not wall_mm:
        raise sheet.refusal("percentages count from the wall, which is not known. Give --wall.")
    return values * wall_mm / 100


def _profile_columns(table: Points) -> tuple[int, int]:
    sheet = table.sheet
    columns = [c for c in table.titles if (sheet.kinds[table.rows, c] == NUMBER).any()]
    values = [c for c in columns if meaning(table.titles[c]) and "nom" not in fold(table.titles[c])]
    values = [c for c in values if meaning(table.titles[c]) == "depth"] or values
    others = [column for column in columns if column not in values]
    places = [
        column
        for column in others
        if direction(title := table.titles[column]) == "axial"
        or fold(title).startswith(("x", "pos", "loc", "length"))
    ] or others
    if len(columns) == 2 and len(values) != 1:
        first = places[0] if len(places) == 1 else columns[0]
        return first, columns[columns[0] == first]
    # The same depths may stand twice, in mm and in percent.
    if len(places) == 1 and len({unit_in(table.titles[c]) for c in values}) == len(values) > 0:
        return places[0], values[0]
    raise sheet.refusal(
        f"a profile has two columns, position and depth, and this has {len(columns)}. Keep those "
        "two, or head them 'Position (mm)' and 'Depth (mm)'."
    )


def river_bottom(sheet: Sheet, wall_mm: float | None, unit: str | None, note: Note) -> RiverBottom:
    table = _table(sheet)
    place, value = _profile_columns(table)
    position, position_unit = table.places(place)
    placed = np.isfinite(position)
    rows, notes = table.without_footer(placed)
    block, cell_unit = sheet.readings(rows, np.array([value]))
    position, read, title = position[placed], block[:, 0], table.titles[value]
    if unreadable := sheet.unreadable(rows, np.array([value])):
        raise sheet.refusal(f"cell {', '.join(unreadable)} is no depth. Correct it.")
    if np.isnan(read).any():
        raise sheet.refusal(
            f"{rows_text(rows[np.isnan(read)])}: no depth. Fill it in, or delete the row."
        )
    stated = cell_unit or unit_in(title) or table.keys.unit
    if not stated and not unit:
        unit = position_unit if position_unit == "in" else "mm"
        note(f"{sheet.name} names no unit of depth: {unit} is assumed.")
    elif stated and unit and stated != unit:
        note(f"{sheet.name} is in {stated}, which was used, and not {unit}.")
    unit = stated or str(unit)
    if not position_unit:
        position_unit = "in" if unit in ("in", "mil") else "mm"
        note(f"{sheet.name} names no unit of position: {position_unit} is assumed.")
    if position_unit not in MM_PER:
        raise sheet.refusal(f"{table.title(place)} is no position along the pipe.")
    depth = _in_mm(sheet, read, unit, wall_mm)
    if (meaning(title) or table.keys.meaning) == "thickness":
        if not wall_mm:
            raise sheet.refusal("remaining wall needs the sound wall beside it. Give --wall.")
        _refuse(sheet, rows, value, depth <= 0, "leaves no wall. Correct it, or delete the row")
        _refuse(sheet, rows, value, depth > 2 * wall_mm, "is far above the wall. Check the unit")
        depth = np.maximum(wall_mm - depth, 0)
    elif (depth <= 0).all() and depth.any():
        note(f"{sheet.name}: every depth is negative, and was taken as that much loss.")
        depth = -depth
    elif (depth < 0).any():
        slight = 0.1 * (wall_mm or depth.max())
        _refuse(sheet, rows, value, depth < -slight, "is a negative depth. Correct it")
        note(f"{sheet.name}, {rows_text(rows[depth < 0])}: a depth below zero counts as no loss.")
        depth = np.maximum(depth, 0)
    if wall_mm:
        cure = f"is deeper than the {wall_mm:g} mm wall. If it is in percent, head it 'Depth (%)'"
        _refuse(sheet, rows, value, depth > wall_mm * (1 + 1e-9), cure)
    if len(np.unique(position)) < 2:
        raise sheet.refusal("a profile needs at least two points, at different positions.")
    steps = np.diff(position)
    if (steps < 0).any() and (steps > 0).any():
        if not any(table.titles.values()):
            back = np.append(False, steps < 0)
            _refuse(sheet, rows, place, back, "is out of order. Position comes first, then depth")
        note(f"{sheet.name}: the points were sorted by position.")
    for text in notes:
        note(f"{sheet.name}: {text}")
    order = np.argsort(position, kind="stable")
    if (steps <= 0).all():
        order = np.arange(len(position))[::-1]
    return RiverBottom(position[order] * MM_PER[position_unit], depth[order])


def _refuse(sheet: Sheet, rows: Ints, column: int, bad: np.ndarray, text: str) -> None:
    if bad.any():
        more = f" So too in {rows_text(rows[bad][1:])}." if bad.sum() > 1 else ""
        raise sheet.refusal(f"cell {sheet.cell(rows[bad][0], column)} {text}.{more}")


def readings(sheet: Sheet, wall_mm: float | None, unit: str | None, note: Note) -> Readings:
    table = _table(sheet)
    named = [c for c, title in table.titles.items() if meaning(title) and "nom" not in fold(title)]
    if any(meaning(table.titles[column]) != "thickness" for column in named):
        named = [column for column in named if meaning(table.titles[column]) == "thickness"]
        if not named:
            raise sheet.refusal("point readings are remaining wall, and these are depths.")
    block = find_block(sheet)
    rows, columns, title = block.rows, block.columns, " ".join(table.titles[c] for c in named)
    if named:
        columns = np.array(named)
    elif len(columns) == 2 and is_even(sheet.numbers[rows, columns[0]]) and len(rows) > 2:
        columns = columns[1:]
    if unreadable := sheet.unreadable(rows, columns):
        raise sheet.refusal(f"cell {', '.join(unreadable)} is no reading. Correct it.")
    values, cell_unit = sheet.readings(rows, columns)
    for column, line in zip(columns, values.T, strict=True):
        _refuse(sheet, rows, column, line <= 0, "leaves no wall. Correct it, or clear it")
    if gaps := np.isin(sheet.kinds[np.ix_(rows, columns)], (BLANK, GAP)).sum():
        note(f"{sheet.name}: {gaps} of the cells have no reading.")
    for text in block.notes:
        note(f"{sheet.name}: {text}")
    stated = cell_unit or unit_in(title or " ".join(table.titles.values())) or table.keys.unit
    if not stated and not unit:
        note(f"{sheet.name} names no unit: mm is assumed.")
    found = _in_mm(sheet, values[np.isfinite(values)], stated or unit or "mm", wall_mm)
    if not len(found):
        raise sheet.refusal("there are no readings.")
    if wall_mm and not 1 / 3 < np.median(found) / wall_mm < 2:
        raise sheet.refusal(
            f"the median reading, {np.median(found):g} mm, is far from the {wall_mm:g} mm wall. "
            "Put the unit in the header, as in 'Thickness (in)', and check the wall."
        )
    return Readings(found)
