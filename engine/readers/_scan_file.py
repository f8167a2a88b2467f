"""From a path to the cells of the one sheet that holds the readings."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from engine.model.errors import InputError
from engine.model.progress import Progress
from engine.readers._files import SheetChoiceError, content_of, quoted, sheet_named
from engine.readers._scan_cells import NUMBER, Sheet, text_sheet, workbook_sheet
from engine.readers._text_file import decoded
from engine.readers._workbook import OLE_MARK, ZIP_MARK, Workbook


def has_numbers(cells: Sheet) -> bool:
    return bool((cells.kinds == NUMBER).sum() > 1)


def open_sheet(
    path: Path, sheet: str | None, is_wanted: Callable[[Sheet], bool], progress: Progress
) -> tuple[Sheet, str | None, str, tuple[str, ...]]:
    """The cells, the sheet's name, the file's digest, and a note of any sheets left unread."""
    content = content_of(path)
    sha256 = hashlib.sha256(content).hexdigest()
    progress(0.1)
    if not content.startswith((ZIP_MARK, OLE_MARK)):
        if sheet:
            raise InputError(f"{path.name} is a text file and has no sheets. Leave out #{sheet}.")
        return text_sheet(path.name, decoded(path.name, content)), None, sha256, ()
    book, filled = Workbook(path.name, content), {}
    names = [sheet_named(path.name, book, sheet)] if sheet else book.sheets
    for number, name in enumerate(names, 1):
        if (grid := book.grid(name)).height:
            filled[name] = workbook_sheet(f"{path.name}#{name}", grid)
        progress(0.1 + 0.9 * number / len(names))
    if not filled:
        raise InputError(f"{path.name}{f'#{sheet}' if sheet else ''} is empty. Export it again.")
    found = list(filled)
    for test in (has_numbers, is_wanted):
        if len(found) > 1:
            found = [name for name in found if test(filled[name])] or found
    if len(found) > 1:
        raise SheetChoiceError(
            f"{path.name} has numbers on each of the sheets {quoted(found)}. Name one as "
            f"FILE#SHEET, such as {path.name}#{found[0]}.",
            tuple(found),
        )
    others = [name for name in filled if name != found[0]]
    notes = (f"Only sheet '{found[0]}' was read, not {quoted(others)}.",) if others else ()
    return filled[found[0]], found[0], sha256, notes
