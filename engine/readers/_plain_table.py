"""What the readers of small tables, which users type themselves, have in common."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from engine.model.errors import InputError
from engine.readers._files import content_of, sheet_named
from engine.readers._grid import Grid
from engine.readers._text_file import TextGrid
from engine.readers._workbook import OLE_MARK, ZIP_MARK, Workbook

_UNIT = re.compile(r"(.*?)[\s_]*(?:[\[(]\s*([^\])]*?)\s*[\])]|[\s_](mm|in|mils?|m|ft|km|pct)|(%))?")
_MOST_PROBLEMS = 5


def grids(path: Path, sheet: str | None) -> Iterator[tuple[str, Grid]]:
    """The sheet that is named, or else all, each with its name for messages."""
    content = content_of(path)
    if content.startswith((ZIP_MARK, OLE_MARK)):
        book = Workbook(path.name, content)
        for each in [sheet_named(path.name, book, sheet)] if sheet else book.sheets:
            yield f"{path.name}#{each}", book.grid(each)
    elif sheet:
        raise InputError(f"{path.name} is a text file and has no sheets. Leave out #{sheet}.")
    else:
        yield path.name, TextGrid(path.name, content)


def words_and_unit(header: str) -> tuple[str, str]:
    """
    >>> words_and_unit("Field_Depth (mm)"), words_and_unit("from_km")
    (('field depth', 'mm'), ('from', 'km'))
    """
    parts = _UNIT.fullmatch(" ".join(header.lower().split()))
    assert parts
    return re.sub(r"[\W_]+", " ", parts[1]).strip(), parts[2] or parts[3] or parts[4] or ""


def texts(grid: Grid, place: int, rows: np.ndarray) -> list[str]:
    """With 0.4 in Excel's percent format as the 40 % that it shows."""
    found = [str(text).strip() for text in grid.cells(place, rows).texts()]
    return [
        f"{float(text) * 100:.6f}%" if percent and re.fullmatch(r"\d*\.?\d+", text) else text
        for text, percent in zip(found, grid.percent_formatted(place, rows), strict=True)
    ]


def refuse(problems: list[str]) -> None:
    """All bad rows in one error, if there are any."""
    if problems:
        more = len(problems) - _MOST_PROBLEMS
        raise InputError("\n".join(problems[:_MOST_PROBLEMS]) + f"\nAnd {more} more." * (more > 0))
