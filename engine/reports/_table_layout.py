"""Column widths and a type size at which a table fits the page."""

import math
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np

from engine.model.sections import Table
from engine.reports._fonts import width_em
from engine.reports.render import is_numeric

_MM_PER_POINT, _BOLD = 25.4 / 72, 1.1
_MOST_INDENT_MM = 6.0
_LONGEST_WORD_EM = 17.0
"""The template breaks words from about this width."""
_SIZES = ((8.0, 1.5), (7.5, 1.2), (7.0, 1.0), (6.5, 0.8), (6.0, 0.7), (5.0, 0.5), (4.0, 0.4))


def side_by_side(table: Table) -> Table:
    """A long pair of columns of numbers goes on beside itself, and so does a long list of names."""
    if len(table.rows) < 16 or len(table.rows[0]) != 2:
        return table
    if table.header and is_numeric(cell for row in table.rows for cell in row):
        times = 4
    elif not table.header and max(len(cell) for row in table.rows for cell in row) < 80:
        times = 2
    else:
        return table
    length = math.ceil(len(table.rows) / times)
    parts = [table.rows[start : start + length] for start in range(0, len(table.rows), length)]
    rows = tuple(sum(pairs, ()) for pairs in zip_longest(*parts, fillvalue=("", "")))
    return Table(table.title, table.header * len(parts), rows)


def table_layout(table: Table, width_mm: float) -> dict[str, Any]:
    """Each column gets its longest word, and what is left goes to those that would wrap."""
    columns = [set(cells) for cells in zip(*table.rows, strict=True)]
    numeric = [bool(table.header) and is_numeric(cells) and cells != {""} for cells in columns]
    full = np.array([max(map(width_em, cells)) for cells in columns])
    least = np.array([_longest_word(cells) for cells in columns])
    least = np.where(numeric, full, least)
    if table.header:
        least = np.maximum(least, [_BOLD * _longest_word({cell}) for cell in table.header])
    full = np.maximum(full, least)
    comfortable = np.maximum(least, np.minimum(full, 12.0))
    for size, inset in _SIZES:
        room = (width_mm - len(columns) * (2 * inset + 0.2)) / (size * _MM_PER_POINT)
        if (comfortable if size > 7 else least).sum() <= room:
            break
    wanted = np.maximum(full, [_BOLD * width_em(cell) for cell in table.header] or 0.0)
    widths = least
    for goal in (comfortable, np.maximum(comfortable, np.minimum(full, 24.0)), full, wanted):
        if (lack := goal - widths).sum() > 0:
            widths = widths + lack * np.clip((room - widths.sum()) / lack.sum(), 0, 1)
    spare = max(room - widths.sum(), 0.0)
    if table.header or len(columns) != 2:
        widths = widths + spare / len(columns)
    else:  # Names and their values: successive tables line up.
        first = np.clip(0.3 * room - widths[0], 0, spare)
        widths = widths + np.array([first, spare - first])
    widths_mm = widths * size * _MM_PER_POINT + 2 * inset + 0.2
    # Words that follow numbers would stand right against them, so their spare room goes before.
    indent = min(spare / len(columns) * size * _MM_PER_POINT, _MOST_INDENT_MM)
    indents = [indent * (left and not right) for left, right in pairwise([False, *numeric])]
    lengths = {"size": size, "inset": inset, "widths": widths_mm.tolist(), "indents": indents}
    return lengths | {"numeric": numeric}


def _longest_word(cells: set[str]) -> float:
    words = {word for cell in cells for word in cell.split()}
    return min(max(map(width_em, words), default=0.0), _LONGEST_WORD_EM)
