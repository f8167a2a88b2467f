"""From a path to the one table that is wanted of it."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from engine.model.errors import InputError
from engine.model.progress import Progress
from engine.readers._grid import Grid
from engine.readers._names import fold, has
from engine.readers._table import Needs, NoTableError, Table, find_header
from engine.readers._text_file import TextGrid
from engine.readers._workbook import OLE_MARK, ZIP_MARK, Workbook


class SheetChoiceError(InputError):
    """No sheet is named, and more than one of them could be meant."""

    def __init__(self, message: str, sheets: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.sheets = sheets


@dataclass(frozen=True)
class Opened:
    table: Table
    sheet: str | None
    sha256: str


def open_table(path: Path, sheet: str | None, needs: Needs, progress: Progress) -> Opened:
    content = _content(path)
    sha256 = hashlib.sha256(content).hexdigest()
    progress(0.05)
    if not content.startswith((ZIP_MARK, OLE_MARK)):
        grid = TextGrid(path.name, content)
        if sheet:
            raise InputError(f"{path.name} is a text file and has no sheets. Leave out #{sheet}.")
        return Opened(Table(path.name, grid, needs), None, sha256)

    book = Workbook(path.name, content)
    if sheet:
        sheet = _sheet_named(path.name, book, sheet)
        return Opened(Table(f"{path.name}#{sheet}", book.grid(sheet), needs), sheet, sha256)
    sheet, chosen, others = _only_sheet(path.name, book, needs, progress)
    table = Table(f"{path.name}#{sheet}", chosen, needs)
    if others:
        table.warn(f"Only sheet '{sheet}' was read, and nothing from {_quoted(others)}.")
    return Opened(table, sheet, sha256)


def _content(path: Path) -> bytes:
    if path.name.startswith("~$"):
        raise InputError(
            f"{path.name} is the lock file that Excel keeps beside an open workbook. "
            "Close the workbook in Excel, and choose the file whose name has no ~$."
        )
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose an xlsx or CSV file in it.")
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError, ValueError) as error:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from error
    except PermissionError as error:
        raise InputError(
            f"{path.name} is locked, or you may not read it. Close it in Excel and try again."
        ) from error
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Copy it to this computer and try again."
        ) from error


def _quoted(sheets: list[str] | tuple[str, ...]) -> str:
    return ", ".join(f"'{sheet}'" for sheet in sheets)


def _sheet_named(name: str, book: Workbook, wanted: str) -> str:
    alike = [s for s in book.sheets if s.strip().casefold() == wanted.strip().casefold()]
    if not alike:
        raise InputError(f"{name} has no sheet '{wanted}'. Its sheets are {_quoted(book.sheets)}.")
    return wanted if wanted in alike else alike[0]


def _only_sheet(
    name: str, book: Workbook, needs: Needs, progress: Progress
) -> tuple[str, Grid, list[str]]:
    """The sheet that has the table, its cells, and the other sheets that hold anything."""
    found: dict[str, Grid] = {}
    refusals: dict[str, NoTableError] = {}
    for place, sheet in enumerate(book.sheets):
        grid = book.grid(sheet)
        try:
            if grid.height:
                find_header(f"{name}#{sheet}", grid, needs)
                found[sheet] = grid
        except NoTableError as refusal:
            refusals[sheet] = refusal
        progress(0.05 + 0.95 * (place + 1) / len(book.sheets))
    if not found:
        if not refusals:
            raise InputError(f"{name} is empty. Export it again.")
        raise max(refusals.values(), key=lambda refusal: refusal.fields_found)

    summaries = {sheet for sheet in book.sheets if has(fold(sheet), "summary")}
    sheets = tuple(sheet for sheet in found if sheet not in summaries) or tuple(found)
    if len(sheets) > 1:
        raise SheetChoiceError(
            f"{name} has a {needs.what} on each of the sheets {_quoted(sheets)}. "
            f"Name one as FILE#SHEET, such as {name}#{sheets[-1]}.",
            sheets,
        )
    others = [s for s in found if s != sheets[0]] + [s for s in refusals if s not in summaries]
    return sheets[0], found[sheets[0]], others
