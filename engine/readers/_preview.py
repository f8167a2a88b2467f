"""A few rows of a sheet, for the user to check each column's meaning against."""

import numpy as np
import pandas as pd

from engine.model.mapping import Preview, PreviewColumn, PreviewEvent
from engine.readers._events import Events, event_words
from engine.readers._files import Source
from engine.readers._headers import Header
from engine.readers._table import Table
from engine.readers._wording import FEATURE

_ROWS = 30
_MOST_COLUMNS = 300
_LONGEST_CELL = 80
_MOST_EVENTS = 150


def preview_of(
    source: Source, sheet: str | None, header: Header, table: Table | None, events: Events | None
) -> Preview:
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
            name, is_assumed = header.reference(place), table is not None and place in table.assumed
            columns.append(PreviewColumn(name, heading.text, field, unit, texts, is_assumed))
    return Preview(
        sheet=sheet,
        sheets=source.sheets,
        header_row=header.first_row + 1,
        headers=tuple(grid.row(header.first_row)) if header.first_row >= 0 else (),
        rows=tuple((rows + 1).tolist()),
        columns=tuple(columns),
        events=_events(events) if events else (),
    )


def _events(events: Events) -> tuple[PreviewEvent, ...]:
    """Anomalies first, and of those the commonest."""
    has_events = events.event.cells.filled.any()
    cells = event_words(events.event.cells if has_events else events.comment.cells)
    counts = np.bincount(cells.codes[cells.filled], minlength=len(cells.distinct))
    anomalous = np.bincount(cells.codes[events.is_anomaly], minlength=len(counts)) > 0
    shown = np.lexsort((-counts, ~anomalous, counts == 0))[: min(_MOST_EVENTS, (counts > 0).sum())]
    # A sample of the rows shows whether an event is of one kind.
    rows = np.union1d(
        np.unique(cells.codes, return_index=True)[1],
        np.arange(0, len(cells.codes), 1 + len(cells.codes) // 20_000),
    )
    features = events.feature_kinds[rows]
    kinds = np.where(events.kinds[rows] == FEATURE, features, events.kinds[rows])
    kinds[(events.kinds[rows] == FEATURE) & (features == "other")] = FEATURE
    kinds[events.manufacturing[rows]] = "manufacturing"
    seen = pd.DataFrame({"code": cells.codes[rows], "kind": kinds}).drop_duplicates()
    kind = seen.drop_duplicates("code", keep=False).set_index("code")["kind"].to_dict()
    return tuple(
        PreviewEvent(str(cells.distinct[code].as_py()), int(counts[code]), kind.get(code, ""))
        for code in shown.tolist()
    )
