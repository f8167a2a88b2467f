"""Workbooks: read by calamine, which is fast, or by openpyxl where calamine refuses."""

import io
import warnings
from functools import cached_property
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum

from engine.model.arrays import Bools, Ints
from engine.model.errors import InputError
from engine.model.mapping import Question
from engine.readers._cells import Cells, cell_text
from engine.readers._limits import check_shape, is_sound_archive
from engine.readers._other_markup import OtherMarkup
from engine.readers._xlsx_markup import SheetMarkup

ZIP_MARK, OLE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


class SheetGrid:
    doubt: Question | None = None

    def __init__(self, rows: list[list[Any]], markup: SheetMarkup | OtherMarkup) -> None:
        self.height, self.width = len(rows), len(rows[0]) if rows else 0
        self._values = np.array(rows, object).reshape(self.height, self.width)
        self._markup = markup
        for row, column, error in markup.errors():
            if row < self.height and column < self.width:
                self._values[row, column] = error

    def row(self, row: int) -> list[str]:
        return list(map(cell_text, self._values[row]))

    def cells(self, column: int, rows: Ints) -> Cells:
        return Cells.from_values(self._values[rows, column])

    def percent_formatted(self, column: int, rows: Ints) -> Bools:
        return np.isin(rows, self._markup.percent_rows(column))

    def shifted(self, header_row: int, rows: Ints) -> Bools:
        return np.zeros(len(rows), bool)


class Workbook:
    def __init__(self, name: str, content: bytes) -> None:
        self._name, self._content = name, content
        if content.startswith(ZIP_MARK) and not is_sound_archive(name, content):
            raise self._damaged()
        try:
            self._calamine = CalamineWorkbook.from_filelike(io.BytesIO(content))
            found = self._calamine.sheets_metadata
            self.sheets = tuple(s.name for s in found if s.typ == SheetTypeEnum.WorkSheet)
        except BaseException as error:
            _raise_unless_refusal(error)
            if "password" in str(error).lower() or _ENCRYPTED in content:
                raise InputError(
                    f"{name} is protected by a password. Open it in Excel and save a copy without "
                    "one (File, Info, Protect Workbook)."
                ) from error
            self.sheets = tuple(sheet.title for sheet in self._openpyxl.worksheets)
        if not self.sheets:
            raise self._damaged()

    def grid(self, sheet: str) -> SheetGrid:
        markup, name = SheetMarkup(self._content, sheet), f"{self._name}#{sheet}"
        check_shape(name, *markup.extent(), is_sheet=True)
        try:
            found = self._calamine.get_sheet_by_name(sheet)
            last_row, last_column = found.end or (0, 0)
            check_shape(name, last_row + 1, last_column + 1, is_sheet=True)
            rows = found.to_python(skip_empty_area=False)
        except InputError:
            raise
        except BaseException as error:
            _raise_unless_refusal(error)
            rows = self._rows_by_openpyxl(sheet)
        return SheetGrid(rows, markup if markup.is_found else OtherMarkup(self._content, sheet))

    @cached_property
    def _openpyxl(self) -> Any:
        import openpyxl

        try:
            with warnings.catch_warnings(action="ignore"):
                content = io.BytesIO(self._content)
                return openpyxl.load_workbook(content, read_only=True, data_only=True)
        except Exception as error:  # A damaged file fails in any part of zip, XML or openpyxl.
            raise self._damaged() from error

    def _rows_by_openpyxl(self, name: str) -> list[list[Any]]:
        book = self._openpyxl
        try:
            with warnings.catch_warnings(action="ignore"):
                sheet = book[name]
                sheet.reset_dimensions()  # A wrong stated size would cut rows off.
                rows = list(sheet.iter_rows(values_only=True))
        except Exception as error:
            raise self._damaged() from error
        width = max(map(len, rows), default=0)
        return [[*row, *[""] * (width - len(row))] for row in rows]

    def _damaged(self) -> InputError:
        return InputError(
            f"{self._name} is damaged, or is not a workbook. Open it in Excel and save it again "
            "as xlsx, or ask for a new copy."
        )


def _raise_unless_refusal(error: BaseException) -> None:
    # A panic in calamine's Rust arrives as a BaseException that cannot be imported.
    if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
        raise error
