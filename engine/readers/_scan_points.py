"""A list of points, each with two coordinates and a reading, turned into a matrix."""

import re
from itertools import combinations

import numpy as np

from engine.model.arrays import Floats, Ints
from engine.model.errors import MissingInputError
from engine.model.grid_source import MM_PER, Edge, Source, column_letters
from engine.readers._names import fold
from engine.readers._scan_block import HEAD_LINES, rows_text
from engine.readers._scan_cells import BLANK, MOST_CELLS, NUMBER, TEXT, Sheet
from engine.readers._scan_edges import clock_degrees, is_label, is_unlike_readings
from engine.readers._scan_words import SUMMARY, direction, meaning, read_keys, unit_in

_MOST_COLUMNS = 16
_SPARSEST = 50
_LISTED = re.compile(r"\b(length|width|joint|event|feature|weld|anomaly|erf)\b")


class ColumnChoiceError(MissingInputError):
    """A list of points whose columns do not say what they hold."""

    def __init__(self, message: str, columns: tuple[str, ...] = ()) -> None:
        super().__init__(message, ("columns",))
        self.columns = columns


def _role(text: str) -> str:
    first = (fold(text).split() or [""])[0]
    if first in ("x", "y"):
        return first
    if meaning(text) and not re.search(r"\bnom", fold(text)):
        return "value"
    if first in ("z", "value", "reading", "d", "ut"):
        return "value?"
    return direction(text) or {"row": "y", "col": "x", "column": "x"}.get(first, "")


class Points:
    """The table of a narrow sheet: its header, if it has one, and its rows."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        counts = (sheet.kinds == NUMBER).sum(axis=1)
        full = np.flatnonzero(counts >= max(min(np.median(counts[counts > 0]), 3), 1))
        first = int(full[0])
        used = (sheet.kinds[full] != BLANK).mean(axis=0) > 0.02
        self.columns = np.flatnonzero(used)
        self.titles = dict.fromkeys(self.columns.tolist(), "")
        top = first
        for row in range(first - 1, max(first - HEAD_LINES, -1), -1):
            texts = sheet.line(row, self.columns)
            if not any(texts):
                continue
            if counts[row] and self._is_point(row):
                first = top = row
                continue
            units_only = all(not t or (unit_in(t) and len(fold(t)) < 8) for t in texts)
            units_only &= not any(map(_role, texts)) or all(len(fold(t)) < 4 for t in texts)
            if counts[row] or sum(map(bool, texts)) < (1 if units_only else min(2, len(texts))):
                break
            top = row
            for column, text in zip(self.titles, texts, strict=True):
                self.titles[column] = f"{text} {self.titles[column]}".strip()
            if not units_only:
                break
        self.keys = read_keys(sheet.line(row) for row in range(max(top - HEAD_LINES, 0), top))
        self.rows = first + np.flatnonzero((sheet.kinds[first:] != BLANK).any(axis=1))
        self.last_full = int(full[-1])

    def _is_point(self, row: int) -> bool:
        """A first row with a bad cell, as opposed to a line such as "Wall, 9.5"."""
        kinds = self.sheet.kinds[row, self.columns]
        if kinds[0] != TEXT or (kinds == NUMBER).sum() > 1:
            return True
        above = self.sheet.line(row - 1, self.columns) if row else [""]
        return all(above) and any(map(_role, above)) and NUMBER not in self.sheet.kinds[row - 1]

    def title(self, column: int) -> str:
        return self.titles.get(column) or f"column {column_letters(column)}"

    def named(self, name: str) -> int:
        for column, title in self.titles.items():
            if fold(name) and fold(name) == fold(self.title(column)):
                return column
            if title and fold(name) == fold(title).split(" ")[0]:
                return column
        for column in self.titles:
            if name.strip().upper() in (column_letters(column), str(column + 1)):
                return column
        known = ", ".join(map(self.title, self.titles))
        raise self.sheet.refusal(f"there is no column '{name}'. Its columns are: {known}.")

    def places(self, column: int) -> tuple[Floats, str]:
        """A column of coordinates, and its unit."""
        sheet, unit = self.sheet, unit_in(self.titles.get(column, ""))
        values = sheet.numbers[self.rows, column]
        stated = [name for name, where in sheet.units.items() if where[self.rows, column].any()]
        if len(stated) > 1:
            raise sheet.refusal(f"{self.title(column)} is in {' and '.join(stated)}. Use one unit.")
        if np.isnan(values).mean() > 0.5:
            codes, back = np.unique(sheet.codes[self.rows, column], return_inverse=True)
            texts = sheet.texts.take(codes).to_pylist()
            return np.array([clock_degrees(text) for text in texts])[back], "deg"
        if unit == "clock":
            return values % 12 * 30 if np.nanmax(values) < 13 else values, "deg"
        unit = stated[0] if stated else unit
        return values, unit if unit in (*MM_PER, "deg") else self.keys.position_unit

    def without_footer(self, placed: np.ndarray) -> tuple[Ints, tuple[str, ...]]:
        """The rows that have a place. Only notes and totals below the table may lack one."""
        lacking = self.rows[~placed]
        below = lacking > self.rows[placed].max(initial=-1)
        for row, is_below in zip(lacking, below, strict=True):
            texts = [text for text in self.sheet.line(row) if text]
            has_numbers = (self.sheet.kinds[row] == NUMBER).any()
            if has_numbers and not (is_below and SUMMARY.search(fold(texts[0]))):
                raise self.sheet.refusal(
                    f"row {row + 1} ({'; '.join(texts)[:60]}) has no readable position. "
                    "Correct the row, or delete it."
                )
        notes = (f"Not read, having no position: {rows_text(lacking)}.",) if len(lacking) else ()
        return self.rows[placed], notes

    def check_lengths(self) -> None:
        lengths, rows = self.sheet.lengths, self.rows
        if lengths is not None:
            beyond = (self.sheet.kinds[rows, int(np.median(lengths[rows])) :] == NUMBER).any(axis=1)
            untitled = [column for column, title in self.titles.items() if not title]
            if untitled and any(self.titles.values()) and untitled[-1] == self.columns[-1]:
                beyond |= self.sheet.kinds[rows, untitled[-1]] == NUMBER
            if beyond.any():
                raise self.sheet.refusal(
                    f"{rows_text(rows[beyond])}: more cells than the table has columns, so the "
                    "values may have shifted. Look for a decimal comma or a stray delimiter."
                )


def _is_lattice(x: Floats, y: Floats) -> bool:
    """Whether two columns run through the places of a grid, as readings never would."""
    x, y = (values[np.isfinite(x + y)][:20_000] for values in (x, y))
    across, down, pairs = len(np.unique(x)), len(np.unique(y)), len(np.unique(x + 1j * y))
    repeats = min(across, down) > 1 and max(across, down) <= len(x) / 2
    return repeats and pairs >= 0.9 * len(x) and across * down <= 2 * pairs


def find_points(sheet: Sheet, names: tuple[str, ...]) -> tuple[Points, list[int], bool] | None:
    """The axial, circumferential and reading columns, and whether it is known which is axial."""
    is_wide = (sheet.kinds[:HEAD_LINES] == NUMBER).sum(axis=1).max(initial=0) > _MOST_COLUMNS
    if not (sheet.kinds == NUMBER).any() or (is_wide and not names):
        return None
    table = Points(sheet)
    if names:
        chosen = [table.named(name) for name in names]
        if len(set(chosen)) != 3:
            raise sheet.refusal("name three different columns: axial, circumferential, reading.")
        return table, chosen, True
    titles = list(table.titles.values())
    if len(titles) < 3 or any(_LISTED.search(fold(title)) for title in titles):
        return None
    roles = {column: _role(title) for column, title in table.titles.items()}

    def having(*wanted: str) -> list[int]:
        return next((f for w in wanted if (f := [c for c in roles if roles[c] == w])), [])

    along, around, value = having("axial"), having("around"), having("value", "value?")
    is_known = bool(along or around)
    spare = having("x") + having("y")
    along = along or spare[:1]
    around = around or [column for column in spare if column not in along][-1:]
    if len(value) > 1:  # Wall and depth side by side say the same.
        value = [c for c in value if meaning(table.titles[c]) == "thickness"] or value
    if len(along) == len(around) == 1 and not value and len(titles) == 3:
        value = [column for column in roles if column not in along + around]
    if len(along) == len(around) == len(value) == 1:
        if not is_known and table.keys.axial:
            along, around = (around, along) if table.keys.axial == "rows" else (along, around)
        return table, along + around + value, is_known or bool(table.keys.axial)
    numbers = sheet.numbers[table.rows[:20_000]]
    lattices = [
        pair
        for pair in combinations(roles, 2)
        if _are_places(numbers[:, pair], np.delete(numbers, pair, axis=1))
    ]
    if len(titles) == 3 and lattices[:1] == [tuple(roles)[:2]]:
        return table, list(roles), False
    if (along and around) or (lattices and not all(map(is_label, titles))):
        shown = tuple(map(table.title, roles))
        raise ColumnChoiceError(
            f"{sheet.name} is a list of points, but does not say which column is which. Name the "
            f"axial, circumferential and reading columns with --columns, from: {', '.join(shown)}.",
            shown,
        )
    return None


def _are_places(pair: Floats, others: Floats) -> bool:
    """A lattice in which one coordinate holds still while the other runs."""
    if len(pair) < 6 or not _is_lattice(*pair.T):
        return False
    runs = ((np.diff(pair, axis=0) == 0).sum(axis=1) == 1).mean() >= 0.5
    return bool(len(pair) > 30 or (runs and any(is_unlike_readings(c, others) for c in pair.T)))


def read_points(table: Points, columns: list[int], is_known: bool) -> Source:
    sheet = table.sheet
    table.check_lengths()
    (x, x_unit), (y, y_unit) = (table.places(column) for column in columns[:2])
    placed = np.isfinite(x + y)
    rows, notes = table.without_footer(placed)
    if not len(rows):
        raise sheet.refusal("no row has both of its coordinates. Check the columns.")
    block, unit = sheet.readings(rows, np.array(columns[2:]))
    values, x, y = block[:, 0], x[placed].round(6), y[placed].round(6)
    if table.keys.no_reading is not None:
        values = np.where(values == table.keys.no_reading, np.nan, values)
    if y_unit == "deg":
        y = _opened(y)
    (xs, i), (ys, j) = (np.unique(places, return_inverse=True) for places in (x, y))
    if len(xs) * len(ys) > min(max(_SPARSEST * len(x), 10_000), MOST_CELLS):
        (xs, i), (ys, j) = _binned(x, y, x_unit == y_unit)
        notes += (
            f"The points lie on no grid. They were sorted into {len(xs)} by {len(ys)} cells.",
        )
    least, greatest = (np.full((len(ys), len(xs)), np.nan) for _ in range(2))
    cells = j * len(xs) + i
    repeats = len(cells) - np.count_nonzero(np.bincount(cells))
    if repeats:
        np.fmin.at(least.ravel(), cells, values)
        np.fmax.at(greatest.ravel(), cells, values)
        notes += (f"Where points share a place ({repeats:,} do), the thinnest is kept.",)
    else:
        least.ravel()[cells] = values
    along, around, title = map(table.title, columns)
    title_unit = unit_in(title) if unit_in(title) in ("mm", "in", "mil", "%", "cm", "m") else ""
    return Source(
        least,
        Edge(tuple(f"{around} {place:.10g}" for place in ys), ys, y_unit, around),
        Edge(tuple(f"{along} {place:.10g}" for place in xs), xs, x_unit, along),
        greatest if repeats else None,
        axial="rows" if x_unit == "deg" else "columns" if is_known else "",
        meaning=meaning(title) or table.keys.meaning,
        unit=unit or title_unit or table.keys.unit,
        wall_mm=table.keys.size_mm("wall"),
        od_mm=table.keys.size_mm("od"),
        unreadable=sheet.unreadable(rows, np.array(columns[2:])),
        is_long=True,
        notes=notes,
    )


def _opened(degrees: Floats) -> Floats:
    """A patch across 12 o'clock is kept in one piece."""
    places = np.unique(degrees)
    steps = np.diff(places, append=places[0] + 360)
    if steps.max() <= max(1.5 * np.median(steps), steps[-1]):
        return degrees
    return np.where(degrees <= places[steps.argmax()], degrees + 360, degrees)


def _binned(x: Floats, y: Floats, same_unit: bool) -> list[tuple[Floats, np.ndarray]]:
    """Cells that hold a few points each, so that hardly any is empty."""
    spans = np.array([np.ptp(x), np.ptp(y)])
    steps = np.full(2, np.sqrt(spans.prod())) if same_unit else spans
    steps = 2 * steps / np.sqrt(len(x))
    found = []
    for places, step in zip((x, y), steps, strict=True):
        index = np.rint((places - places.min()) / step).astype(int)
        found.append((places.min() + step * np.arange(index.max() + 1), index))
    return found
