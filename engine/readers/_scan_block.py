"""Where a matrix of readings lies on its sheet."""

from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Ints
from engine.model.grid_source import column_letters
from engine.readers._headers import count_fields
from engine.readers._names import fold
from engine.readers._scan_cells import BLANK, GAP, NUMBER, TEXT, Sheet
from engine.readers._scan_edges import (
    is_clock,
    is_even,
    is_label,
    is_ordered,
    is_unlike_readings,
)
from engine.readers._scan_words import SUMMARY, direction

HEAD_LINES = 300


@dataclass
class Block:
    """The readings' rows and columns, and the row and column that label them."""

    rows: Ints
    columns: Ints
    header: int | None = None
    side: int | None = None
    header_shift: int = 0
    """1 where the header has no corner cell, and so stands one column to the left."""
    notes: tuple[str, ...] = ()


def rows_text(rows: Ints) -> str:
    shown = ", ".join(str(row + 1) for row in rows[:5])
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {shown}{more}"


def _is_summary(text: str) -> bool:
    return SUMMARY.search(fold(text)) is not None


def find_block(sheet: Sheet) -> Block:
    kinds = sheet.kinds
    counts = ((kinds == NUMBER) | (kinds == GAP)).sum(axis=1)
    words = (kinds == TEXT).sum(axis=1)
    if not (kinds == NUMBER).any():
        raise sheet.refusal("there are no readings. Give a table of numbers.")
    usual = int(np.median(np.repeat(counts, counts)))
    core = (counts >= 0.6 * usual) & (counts > words)
    core = np.flatnonzero(core if core.any() else counts == usual)
    if not len(core):
        core = np.flatnonzero(counts == counts.max())
    numeric = np.flatnonzero((kinds[core] == NUMBER).any(axis=0) | (kinds[core] == GAP).any(axis=0))
    left, right = int(numeric[0]), int(numeric[-1])
    # Notes beside the readings may hold a number too.
    while right > left and (kinds[core, right] == TEXT).sum() > len(core) / 2:
        right -= 1
    named = [c for c in range(left + 1) if (kinds[core, c] == TEXT).sum() > len(core) / 2]
    side = named[-1] if named else None
    left += side == left

    def belongs(row: int) -> bool:
        """A row with few readings, or none, above or below the full ones."""
        if side is not None:
            is_named = is_label(sheet.text(row, side)) and kinds[row, side] != BLANK
            return is_named and not (kinds[row, left : right + 1] == TEXT).any()
        return bool(counts[row] and not words[row])

    filled = np.flatnonzero(counts + words)
    first, last = np.searchsorted(filled, core[[0, -1]])
    while first and belongs(filled[first - 1]):
        first -= 1
    while last + 1 < len(filled) and belongs(filled[last + 1]):
        last += 1
    block = Block(filled[first : last + 1], np.arange(left, right + 1), side=side)
    if not len(block.columns):
        raise sheet.refusal("there is no table of readings. Give rows and columns of numbers.")
    _find_header(sheet, block, filled[:first])
    _drop_summaries(sheet, block)
    _find_numeric_edges(sheet, block)
    _settle_blanks(sheet, block)
    if len(unread := [row for row in filled[last + 1 :] if (kinds[row] == NUMBER).any()]):
        block.notes += (f"Below the grid, {rows_text(np.array(unread))} was not read.",)
    return block


def _find_header(sheet: Sheet, block: Block, above: Ints) -> None:
    if not len(above):
        return
    row = int(above[-1])
    texts = sheet.line(row, block.columns)
    given = [text for text in texts if text]
    is_key = any("=" in text and not is_label(text) for text in given) or (
        bool(given) and given[0].endswith(":")
    )
    worded = (sheet.kinds[row, block.columns] == TEXT).sum()
    if is_key or worded < min(2, len(texts)) or len(given) < 0.6 * len(texts):
        return
    block.header = row
    if block.side is None and _lacks_corner(sheet, block, row):
        block.side, block.columns, block.header_shift = int(block.columns[0]), block.columns[1:], 1
    elif block.side is not None and not texts[-1] and is_label(sheet.text(row, block.side)):
        block.header_shift = int(_is_short(sheet, block, row))


def _is_short(sheet: Sheet, block: Block, row: int) -> bool:
    lengths = sheet.lengths
    return lengths is not None and bool(lengths[row] == lengths[block.rows[-1]] - 1)


def _lacks_corner(sheet: Sheet, block: Block, row: int) -> bool:
    below = block.rows[block.rows > row]
    return _is_short(sheet, block, row) and is_ordered(sheet.numbers[below, block.columns[0]])


def _drop_summaries(sheet: Sheet, block: Block) -> None:
    """Rows and columns such as "Min", which would else be taken for readings."""
    names = []
    column = block.columns[0] if block.side is None else block.side
    for row in block.rows[sheet.kinds[block.rows, column] == TEXT]:
        if _is_summary(sheet.text(row, column)) and row != block.rows[0]:
            block.rows = block.rows[block.rows != row]
            names.append(f"row {row + 1} ('{sheet.text(row, column)}')")
    row = block.rows[0] if block.header is None else block.header
    for column in block.columns[1:][sheet.kinds[row, block.columns[1:]] == TEXT]:
        if _is_summary(sheet.text(row, column)):
            block.columns = block.columns[block.columns != column]
            names.append(f"column {column_letters(column)} ('{sheet.text(row, column)}')")
    if names:
        block.notes += (f"Left out as summaries: {', '.join(names)}.",)


def _stands_apart(line: Floats, beside: Floats) -> bool:
    """Whether a first row or column is coordinates, where no empty corner says so."""
    if len(line) < 3 or not (is_ordered(line) or is_clock(line)):
        return False
    if not (is_clock(line) or is_unlike_readings(line, beside)):
        return False
    if not np.isfinite(beside).any():
        return True
    # Readings that happen to rise steadily have neighbours that do much the same.
    unlike = np.nanmax(np.abs(line - beside)) > 0.4 * np.ptp(line)
    wide = np.ptp(line) >= 0.6 * np.abs(line).max() or np.abs(line).min() > 2 * np.nanmax(beside)
    counted = is_even(line) and (len(line) > 4 or line[0] in (0, 1))
    return bool(unlike and (counted or is_clock(line) or (wide and len(line) > 4)))


def _find_numeric_edges(sheet: Sheet, block: Block) -> None:
    numbers, rows, columns = sheet.numbers, block.rows, block.columns
    top, left = int(rows[0]), int(columns[0])
    has_top = has_side = False
    if block.header is None and block.side is None and min(len(rows), len(columns)) > 1:
        across, down = numbers[top, columns[1:]], numbers[rows[1:], left]
        across, down = across[np.isfinite(across)], down[np.isfinite(down)]
        if _lacks_corner(sheet, block, top) and is_ordered(numbers[top, columns[:-1]]):
            has_top = has_side = True
            block.header_shift = 1
        elif sheet.kinds[top, left] != NUMBER:
            is_titled = bool(direction(sheet.text(top, left)))
            body = numbers[np.ix_(rows[1:50], columns[1:50])]
            ordered = [is_ordered(line) or is_clock(line) for line in (across, down)]
            ordered.append(
                any(is_unlike_readings(line, body) for line in (across, down))
                or all(len(line) > 3 and is_even(line) for line in (across, down))
            )
            apart = _stands_apart(across, numbers[rows[1], columns[1:]][: len(across)])
            apart |= _stands_apart(down, numbers[rows[1:], columns[1]][: len(down)])
            has_top = has_side = all(ordered) or apart or is_titled
        else:
            has_top = _stands_apart(numbers[top, columns[1:]], numbers[rows[1], columns[1:]])
            has_side = _stands_apart(numbers[rows[1:], left], numbers[rows[1:], columns[1]])
    elif block.header is None and len(rows) > 1:
        line = numbers[top, columns]
        is_unnamed = block.side is not None and not is_label(sheet.text(top, block.side))
        has_top = is_unnamed or _stands_apart(line, numbers[rows[1], columns])
    elif block.side is None and block.header is not None and len(columns) > 1:
        corner, line = sheet.text(block.header, left), numbers[rows, left]
        is_titled = not corner or bool(direction(corner)) or not is_label(corner)
        is_titled |= len(line) > 1 and np.array_equal(line, np.arange(len(line)) + 1)
        has_side = _stands_apart(line, numbers[rows, columns[1]]) or (
            is_titled and (is_ordered(line) or not corner or bool(direction(corner)))
        )
    if sheet.kinds[top, left] == NUMBER:
        found = [f"row {top + 1}"] * has_top + [f"column {column_letters(left)}"] * has_side
        if found:
            block.notes += (f"Taken as positions, not readings: {' and '.join(found)}.",)
    if has_top:
        block.header, block.rows = top, rows[1:]
    if has_side:
        block.side, block.columns = left, columns[1:]


def _settle_blanks(sheet: Sheet, block: Block) -> None:
    """An empty line is a station with no readings, unless it has no label where others have."""
    if block.header is not None:
        row, shift = block.header, block.header_shift
        end = block.columns[-1] + 1
        while end < sheet.kinds.shape[1] and is_label(sheet.text(row, end - shift)):
            if (
                _is_summary(sheet.text(row, end - shift))
                or (sheet.kinds[block.rows, end] == TEXT).any()
            ):
                break
            block.columns, end = np.append(block.columns, end), end + 1
        used = (sheet.kinds[np.ix_(block.rows, block.columns)] == NUMBER).any(axis=0)
        labelled = sheet.kinds[row, block.columns - shift] != BLANK
        if (stray := used & ~labelled).any():
            column = block.columns[stray.argmax()]
            at = block.rows[(sheet.kinds[block.rows, column] == NUMBER).argmax()]
            raise sheet.refusal(
                f"cell {sheet.cell(at, column)} has no label above it in row {row + 1}, so the "
                "readings may have shifted. Label the column, or mend the row."
            )
        block.columns = block.columns[labelled]
    if block.side is not None:
        if (stray := sheet.kinds[block.rows, block.side] == BLANK).any():
            raise sheet.refusal(
                f"{rows_text(block.rows[stray])}: no label in column {column_letters(block.side)}. "
                "Label it, or keep one grid to a sheet."
            )
    elif len(set(np.diff(block.rows))) > 1:
        every = np.arange(block.rows[0], block.rows[-1] + 1)
        empty = every[(sheet.kinds[every] == BLANK).all(axis=1)]
        block.rows = np.union1d(block.rows, empty)
        if len(empty):
            block.notes += (f"Taken as places with no reading: the empty {rows_text(empty)}.",)


def is_listing(sheet: Sheet, block: Block) -> bool:
    if block.header is None:
        return False
    texts = sheet.line(block.header)
    return count_fields([text for text in texts if len(text) > 2]) >= 3
