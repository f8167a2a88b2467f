"""From a path to its sheets, and to the one that holds the table that is wanted."""

import hashlib
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from engine.model.errors import InputError
from engine.model.mapping import ListingMapping, Topic
from engine.model.progress import Progress, silent
from engine.readers._grid import Grid
from engine.readers._header_search import Needs, NoTableError, find_header
from engine.readers._limits import check_bytes
from engine.readers._names import fold, has
from engine.readers._text_file import TextGrid
from engine.readers._workbook import OLE_MARK, ZIP_MARK, Workbook

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


class SheetChoiceError(InputError):
    """No sheet is named, and more than one of them could be meant."""

    def __init__(self, message: str, sheets: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.sheets = sheets


class Source:
    """A workbook, or a text file, whose one sheet is None."""

    def __init__(self, path: Path, mapping: ListingMapping) -> None:
        self.file_name, content = path.name, content_of(path)
        pool = ThreadPoolExecutor(1)  # It runs beside the parsing.
        self._hash = pool.submit(hashlib.sha256, content)
        pool.shutdown(wait=False)
        self._grids: dict[str | None, Grid] = {}
        self.sheets: tuple[str, ...] = ()
        if content.startswith((ZIP_MARK, OLE_MARK)):
            self._book = Workbook(path.name, content)
            self.sheets = self._book.sheets
        else:
            self._grids[None] = TextGrid(path.name, content, mapping.value(Topic.ENCODING))

    @property
    def sha256(self) -> str:
        return self._hash.result().hexdigest()

    def name(self, sheet: str | None) -> str:
        return f"{self.file_name}#{sheet}" if sheet else self.file_name

    def grid(self, sheet: str | None) -> Grid:
        if sheet not in self._grids:
            self._grids[sheet] = self._book.grid(sheet or "")
        return self._grids[sheet]

    def is_loaded(self, sheet: str) -> bool:
        return sheet in self._grids

    def named(self, sheet: str) -> str:
        if not self.sheets:
            raise InputError(
                f"{self.file_name} is a text file and has no sheets. Leave out #{sheet}."
            )
        return sheet_named(self.file_name, self._book, sheet)

    def choose(
        self, sheet: str | None, needs: Needs, mapping: ListingMapping, progress: Progress = silent
    ) -> str | None:
        """The sheet that is named, or else the only one that has the table. Where none has it,
        the one that comes nearest, so that the refusal is about that."""
        if sheet or not self.sheets:
            return self.named(sheet) if sheet else None
        found, nearness = [], {}
        for place, each in enumerate(self.sheets):
            try:
                if self.grid(each).height:
                    find_header(self.name(each), self.grid(each), needs, mapping)
                    found.append(each)
            except NoTableError as refusal:
                nearness[each] = refusal.fields_found
            except InputError:
                if mapping.value(Topic.HEADER_ROW) is None:
                    raise
                nearness[each] = 0
            progress((place + 1) / len(self.sheets))
        if not found:
            return max(nearness, key=nearness.__getitem__, default=self.sheets[0])
        sheets = tuple(each for each in found if not is_aside(each)) or tuple(found)
        if len(sheets) > 1:
            raise SheetChoiceError(
                f"{self.file_name} has a {needs.what} on each of the sheets {quoted(sheets)}. "
                f"Name one as FILE#SHEET, such as {self.name(sheets[-1])}.",
                sheets,
            )
        return sheets[0]


def may_be_of_one_run(sheet: str, other: str | None) -> bool:
    """Unless their names have different years."""
    years = [_YEAR.findall(name) for name in (sheet, other or "")]
    return not all(years) or years[0] == years[1]


def is_dated(sheet: str) -> bool:
    return bool(_YEAR.search(sheet))


def is_aside(sheet: str) -> bool:
    """Whether a sheet's name says that it is not the list of metal loss."""
    name = fold(sheet)
    is_other = has(name, "dent", "crack", "weld_sheet", "pipe_sheet", "feature_sheet")
    return has(name, "summary") or (is_other and not has(name, "metal_loss", "anomaly", "tally"))


def content_of(path: Path) -> bytes:
    if path.name.startswith("~$"):
        raise InputError(
            f"{path.name} is the lock file that Excel keeps beside an open workbook. "
            "Close the workbook in Excel, and choose the file whose name has no ~$."
        )
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose an xlsx or CSV file in it.")
        check_bytes(path.name, path.stat().st_size)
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


def quoted(sheets: list[str] | tuple[str, ...]) -> str:
    return ", ".join(f"'{sheet}'" for sheet in sheets)


def sheet_named(name: str, book: Workbook, wanted: str) -> str:
    alike = [s for s in book.sheets if s.strip().casefold() == wanted.strip().casefold()]
    if not alike:
        raise InputError(f"{name} has no sheet '{wanted}'. Its sheets are {quoted(book.sheets)}.")
    return wanted if wanted in alike else alike[0]
