"""A few rows of a sheet, for the user to check each column's meaning against."""

import numpy as np

from engine.model.mapping import Preview, PreviewColumn
from engine.readers._files import Source
from engine.readers._headers import Header
from engine.readers._table import Table

_ROWS = 30
_MOST_COLUMNS = 300
_LONGEST_CELL = 80


def preview_of(source: Source, sheet: str | None, header: Header, table: Table | None) -> Preview:
    grid = source.grid(sheet)
    rows = np.arange(header.last_row + 1, min(header.last_row + 1 + _ROWS, grid.height))
    if table is not None:
        # A tally begins with many fittings and welds, which show nothing of the sizes.
        sizes = table.columns("depth") + table.columns("remaining_wall")
        sized = table.rows[sizes[0].cells.filled][: _ROWS // 2] if sizes else table.rows[:0]
        rows = np.union1d(table.rows[: _ROWS - len(sized)], sized) - 1
    cells = [grid.row(int(row)) for row in rows]
    columns = []
    for place, heading in enumerate(header.headings[:_MOST_COLUMNS]):
        field, unit = table.meaning(place) if table else (heading.field, heading.unit)
        if field is None and (table is None or heading.chosen or table.is_asked_about(place)):
            field, unit = heading.field, heading.unit
        texts = tuple(row[place].strip()[:_LONGEST_CELL] for row in cells)
        if heading.text or any(texts):
            columns.append(PreviewColumn(header.reference(place), heading.text, field, unit, texts))
    return Preview(
        sheet=sheet,
        sheets=source.sheets,
        header_row=header.first_row + 1,
        headers=tuple(grid.row(header.first_row)) if header.first_row >= 0 else (),
        rows=tuple((rows + 1).tolist()),
        columns=tuple(columns),
    )
