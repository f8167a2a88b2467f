"""A matrix of readings: what its edges and its heading say."""

from dataclasses import replace

import numpy as np

from engine.model.arrays import Floats
from engine.model.grid_source import MM_PER, Edge, Source, column_letters
from engine.readers._scan_block import HEAD_LINES, Block, is_listing, rows_text
from engine.readers._scan_cells import NUMBER, Sheet
from engine.readers._scan_edges import (
    edge,
    is_ordered,
    prefix,
)
from engine.readers._scan_words import Keys, direction, meaning, read_keys, unit_in


def read_matrix(sheet: Sheet, block: Block) -> Source:
    rows, columns = block.rows, block.columns
    if not len(rows) or not len(columns):
        raise sheet.refusal("there are labels, but no readings.")
    if is_listing(sheet, block):
        raise sheet.refusal(
            "this looks like a listing, not a grid. Open it as a listing; or, if it is a list of "
            "points, name its axial, circumferential and reading columns (--columns)."
        )
    top = rows[0] if block.header is None else block.header
    heading = [sheet.line(row) for row in range(max(top - HEAD_LINES, 0), top)]
    keys = read_keys(heading)
    values, unit = sheet.readings(rows, columns)
    notes = block.notes + _short_rows(sheet, block)
    if keys.no_reading is not None:
        values = np.where(values == keys.no_reading, np.nan, values)
    for word, count in (("rows", len(rows)), ("columns", len(columns))):
        if keys.counts.get(word, count) != count:
            raise sheet.refusal(
                f"its heading says {keys.counts[word]} {word}, and it has {count}. Export it again."
            )

    row_title, column_title, corner = _titles(sheet, block, heading)
    down, across = _edges(sheet, block, row_title, column_title)
    axial = keys.axial or _axial(down, across, row_title, column_title)
    down = _stepped(down, keys, "y", {"rows": "axial", "columns": "around"}.get(axial, ""))
    across = _stepped(across, keys, "x", {"rows": "around", "columns": "axial"}.get(axial, ""))
    axial = axial or _axial(down, across, "", "")
    if not axial and {"axial", "around"} <= set(keys.steps):
        # Whichever way it is turned, each step follows its own direction.
        down, across = _stepped(down, keys, "y", "around"), _stepped(across, keys, "x", "axial")
    return Source(
        values,
        down,
        across,
        axial=axial,
        meaning=keys.meaning or meaning(corner),
        unit=unit or keys.unit or (unit_in(corner) if meaning(corner) else ""),
        wall_mm=keys.size_mm("wall"),
        od_mm=keys.size_mm("od"),
        unreadable=sheet.unreadable(rows, columns),
        steps_follow_axes=not axial and {"axial", "around"} <= set(keys.steps),
        notes=notes,
    )


def _short_rows(sheet: Sheet, block: Block) -> tuple[str, ...]:
    if sheet.lengths is None:
        return ()
    lengths = sheet.lengths[block.rows]
    if block.header is None and (long := lengths > np.median(lengths)).any():
        beyond = sheet.kinds[block.rows[long], int(np.median(lengths)) :] == NUMBER
        if beyond.any() and long.sum() < len(lengths) / 4:
            raise sheet.refusal(
                f"{rows_text(block.rows[long])}: more cells than the other rows have, so the "
                "readings may have shifted. Look for a decimal comma or a stray delimiter."
            )
    short = block.rows[(lengths <= block.columns[-1]) & (lengths > 1)]
    text = f"Cells are missing at the end of {rows_text(short)}: check that none has shifted."
    return (text,) if len(short) else ()


def _titles(sheet: Sheet, block: Block, heading: list[list[str]]) -> tuple[str, str, str]:
    """Of the rows, of the columns, and whatever else the corner says."""
    corner = ""
    if block.header is not None and block.side is not None and not block.header_shift:
        corner = sheet.text(block.header, block.side)
    parts = corner.replace("\\", "/").replace("|", "/").split("/")
    row_title, column_title = parts if len(parts) == 2 else (corner, "")
    if len(parts) == 2 and not unit_in(row_title) and unit_in(column_title) in MM_PER:
        row_title += f" ({unit_in(column_title)})"
    if meaning(corner) and not direction(row_title):
        row_title = column_title = ""
    elif meaning(corner):
        corner = ""
    if heading and block.header is not None and not column_title:
        above = [text for text in heading[-1][block.columns[0] :] if text]
        column_title = above[0] if len(above) == 1 and direction(above[0]) else ""
    if block.side and not row_title:
        beside = [text for text in sheet.line(block.rows, block.side - 1) if text]
        row_title = beside[0] if len(beside) == 1 else ""
    return row_title, column_title, corner


def _edges(sheet: Sheet, block: Block, row_title: str, column_title: str) -> tuple[Edge, Edge]:
    found = []
    for word, at, title, places in (
        ("row", (block.rows, block.side), row_title, [str(row + 1) for row in block.rows]),
        (
            "column",
            (block.header, block.columns - block.header_shift),
            column_title,
            list(map(column_letters, block.columns)),
        ),
    ):
        if at[0] is None or at[1] is None:
            found.append(Edge(tuple(f"{word} {place}" for place in places)))
            continue
        texts, numbers = sheet.line(*at), sheet.numbers[at[0], at[1]]
        one = edge(word, texts, numbers, title, places)
        if one.positions is None and len(texts) / 2 < np.isfinite(numbers).sum() < len(texts):
            bad = int(np.isnan(numbers).argmax())
            raise sheet.refusal(
                f"{word} {places[bad]} has '{texts[bad]}' where the others have a position. "
                "Correct it, or keep one grid to a sheet."
            )
        keys = texts if one.positions is None else one.positions.tolist()
        if len(set(keys)) < len(keys) and not (one.unit == "deg" and _closes(one)):
            again = next(i for i, key in enumerate(keys) if key in keys[:i])
            raise sheet.refusal(
                f"{word} {places[again]} repeats the label '{texts[again]}'. Correct it, or keep "
                "one grid to a sheet."
            )
        if one.positions is not None and len(texts) > 2 and not is_ordered(_closed(one)):
            steps = np.sign(np.diff(one.positions))
            bad = int((steps != np.sign(steps.sum() + 0.5)).argmax())
            raise sheet.refusal(
                f"{word}s {places[bad]} and {places[bad + 1]} are out of order ('{texts[bad]}', "
                f"then '{texts[bad + 1]}'). Correct their positions."
            )
        found.append(replace(one, positions=_closed(one)) if one.unit == "deg" else one)
    return found[0], found[1]


def _closes(one: Edge) -> bool:
    return one.positions is not None and is_ordered(_closed(one))


def _closed(one: Edge) -> Floats:
    """A last 12:00 is a full turn from a first."""
    degrees = np.array(one.positions, float)
    if len(degrees) > 2 and degrees[0] == degrees[-1]:
        degrees[-1] += 360
    return degrees


def _axial(down: Edge, across: Edge, row_title: str, column_title: str) -> str:
    ways = [
        "around" if one.unit == "deg" else direction(title) or direction(prefix(one.labels))
        for one, title in ((down, row_title), (across, column_title))
    ]
    # API 579 numbers its circumferential planes C1, C2... along the pipe, and M1, M2... round it.
    pair = prefix(down.labels), prefix(across.labels)
    if not any(ways):
        known = {("C", "M"): "rows", ("M", "C"): "columns", ("A", "C"): "rows"}
        return (known | {("C", "A"): "columns"}).get(pair, "")
    if ways[0] == ways[1]:
        return ""
    return "rows" if ways[0] == "axial" or ways[1] == "around" else "columns"


def _stepped(one: Edge, keys: Keys, letter: str, way: str) -> Edge:
    """With the heading's pitch and origin, where the edge has no coordinates of its own."""
    names = [name for name in (way, letter) if name] + [""]
    step = next((keys.steps[name] for name in names if name in keys.steps), None)
    if step is None:
        return replace(one, unit=one.unit or ("" if _counts(one) else keys.position_unit))
    unit = step[1] or keys.position_unit
    if not _counts(one) and one.positions is not None:
        return replace(one, unit=one.unit or unit)
    origin, its_unit = next((keys.origins[n] for n in names if n in keys.origins), (0.0, ""))
    if its_unit in MM_PER and unit in MM_PER:
        origin *= MM_PER[its_unit] / MM_PER[unit]
    return Edge(one.labels, origin + step[0] * np.arange(len(one.labels)), unit)


def _counts(one: Edge) -> bool:
    return one.positions is not None and one.is_unplaced
