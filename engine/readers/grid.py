"""Thickness grids, river-bottom profiles and point readings, from a file or from pasted text."""

import hashlib
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.model.errors import InputError
from engine.model.flaw import Readings, RiverBottom
from engine.model.grid import Grid
from engine.model.grid_source import GridOptions, Source
from engine.model.progress import Progress, part, silent
from engine.readers import _scan_series
from engine.readers._files import SheetChoiceError, content_of, sheet_named
from engine.readers._scan_block import find_block, is_listing
from engine.readers._scan_cells import TEXT, Sheet, text_sheet, workbook_sheet
from engine.readers._scan_edges import is_label
from engine.readers._scan_file import has_numbers, open_sheet
from engine.readers._scan_matrix import read_matrix
from engine.readers._scan_points import ColumnChoiceError, find_points, read_points
from engine.readers._text_file import decoded
from engine.readers._workbook import OLE_MARK, ZIP_MARK, Workbook
from engine.readers._xlsx_markup import sheet_path
from engine.readers.grid_meaning import lay_out

__all__ = [
    "ColumnChoiceError", "GridOptions", "SheetChoiceError", "looks_like_grid", "read_grid",
    "read_grid_text", "read_readings", "read_river_bottom", "read_source", "source_from_text",
]  # fmt: skip

PASTED = "The pasted grid"
_PEEK_BYTES = 300_000
_NO_OPTIONS = GridOptions()


def read_grid(
    path: str | Path,
    sheet: str | None = None,
    options: GridOptions = _NO_OPTIONS,
    progress: Progress = silent,
) -> Grid:
    """What cannot be known is a MissingInputError, whose keys are fields of GridOptions."""
    return lay_out(read_source(path, sheet, options.columns, progress), options)


def read_grid_text(text: str, options: GridOptions = _NO_OPTIONS) -> Grid:
    """
    >>> grid = read_grid_text("9.5\\t9.4\\n6.1\\t9.5", GridOptions(wall_mm=9.5, spacing_mm=10))
    >>> grid.axial_profile_mm.tolist(), grid.cell_name(*grid.thinnest)
    ([6.1, 9.4], 'row 2, column A')
    """
    return lay_out(source_from_text(text, options.columns), options)


def read_source(
    path: str | Path,
    sheet: str | None = None,
    columns: tuple[str, ...] = (),
    progress: Progress = silent,
) -> Source:
    """The numbers as they are written, for `grid_meaning.interpret`."""
    path = Path(path)
    cells, sheet, sha256, notes = open_sheet(path, sheet, _is_grid, part(progress, 0, 0.8))
    source = _source(cells, columns)
    progress(1.0)
    notes = source.notes + notes
    return replace(source, file_name=path.name, sheet=sheet, sha256=sha256, notes=notes)


def source_from_text(text: str, columns: tuple[str, ...] = ()) -> Source:
    if not text.strip():
        raise InputError("There is nothing to paste. Copy the grid's cells in Excel first.")
    content = text.encode(errors="replace")
    source = _source(text_sheet(PASTED, decoded(PASTED, content)), columns)
    return replace(source, file_name=PASTED, sha256=hashlib.sha256(content).hexdigest())


def read_river_bottom(
    path: str | Path,
    sheet: str | None = None,
    wall_mm: float | None = None,
    unit: str | None = None,
    note: Callable[[str], object] = lambda text: None,
) -> RiverBottom:
    """Position and depth. `unit` is the depths', where the file has none; `note` hears guesses."""
    cells, _, _, notes = open_sheet(Path(path), sheet, has_numbers, silent)
    for text in notes:
        note(text)
    return _scan_series.river_bottom(cells, wall_mm, unit, note)


def read_readings(
    path: str | Path,
    sheet: str | None = None,
    wall_mm: float | None = None,
    unit: str | None = None,
    note: Callable[[str], object] = lambda text: None,
) -> Readings:
    """Remaining wall, in a column, a row or a block."""
    cells, _, _, notes = open_sheet(Path(path), sheet, has_numbers, silent)
    for text in notes:
        note(text)
    return _scan_series.readings(cells, wall_mm, unit, note)


def looks_like_grid(path: str | Path, sheet: str | None = None) -> bool:
    """From the start of a large file alone. False for a listing, and for what cannot be read."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            start = file.read(_PEEK_BYTES)
        if not start.startswith((ZIP_MARK, OLE_MARK)):
            text = decoded(path.name, start)
            if len(start) == _PEEK_BYTES:
                text = text[: text.rfind("\n", 0, -1) + 1] or text
            return _is_grid(text_sheet(path.name, text))
        content = content_of(path)
        book = Workbook(path.name, content)
        names = [sheet_named(path.name, book, sheet)] if sheet else book.sheets
        found = False
        for name in names:
            if (is_wide := _peek(content, name)) is False:
                return False
            cells = None if is_wide else workbook_sheet(name, book.grid(name))
            if cells is None or _is_grid(cells):
                found = True
            elif has_numbers(cells) and is_listing(cells, find_block(cells)):
                return False
    except (InputError, OSError):
        return False
    return found


def _peek(content: bytes, sheet: str) -> bool | None:
    """Of a large sheet: True if it is a wide table of numbers, False if it is one of words."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            start = archive.open(sheet_path(archive, sheet)).read(_PEEK_BYTES)
    except Exception:  # Whatever is wrong with it, reading it in full will say so.
        return None
    rows = start.split(b"</row>")[:-1]
    if len(start) < _PEEK_BYTES or len(rows) < 2:
        return None
    words = len(re.findall(rb't="(?:s|str|inlineStr)"', rows[-1]))
    numbers = rows[-1].count(b"<v>") - words
    return True if numbers > 150 else False if words > max(1, numbers / 8) else None


def _source(cells: Sheet, columns: tuple[str, ...]) -> Source:
    if points := find_points(cells, columns):
        return read_points(*points)
    return read_matrix(cells, find_block(cells))


def _is_grid(cells: Sheet) -> bool:
    try:
        if points := find_points(cells, ()):
            table, columns, _ = points
            x, y = (table.places(column)[0] for column in columns[:2])
            # A listing's defects have a distance and a clock too, but lie on no lattice.
            is_dense = len(np.unique(x)) * len(np.unique(y)) <= 3 * len(x)
            is_plain = not (cells.kinds[table.rows] == TEXT).all(axis=0)[columns[2] + 1 :].any()
            return is_dense and is_plain and len(x) > 3
        block = find_block(cells)
    except ColumnChoiceError as error:
        return len(error.columns) <= 4
    except InputError:
        return False
    if min(len(block.rows), len(block.columns)) < 2 or is_listing(cells, block):
        return False
    inside = np.ix_(block.rows, block.columns)
    if (cells.kinds[inside] == TEXT).mean() > 0.05:
        return False
    if block.header is not None:
        labels = cells.line(block.header, block.columns - block.header_shift)
        if not all(is_label(t) and (len(t) < 3 or not t.isalpha() or t.isupper()) for t in labels):
            return False
    # The columns of a grid all hold the same kind of number.
    greatest = np.fmax.reduce(np.abs(cells.numbers[inside]), axis=0)
    least = np.fmin.reduce(np.abs(cells.numbers[inside]), axis=0)
    if np.isnan(least).all():
        return False
    return bool(np.nanmax(least) <= 3 * np.nanmedian(greatest) + 0.1 * np.nanmax(greatest))
