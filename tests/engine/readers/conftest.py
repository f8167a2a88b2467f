from textwrap import dedent

import openpyxl
import pytest

from engine.model.mapping import ListingMapping
from engine.readers.listing import read_listing


@pytest.fixture
def text_file(tmp_path):
    def write(text, encoding="utf-8", name="line.csv"):
        path = tmp_path / name
        path.write_bytes(dedent(text).removeprefix("\n").encode(encoding))
        return path

    return write


@pytest.fixture
def read(text_file):
    """Read a listing that is given as text."""
    return lambda text, *answers, **options: read_listing(
        text_file(text, **options), mapping=ListingMapping(answers)
    )


@pytest.fixture
def workbook(tmp_path):
    """Write sheets, each given as rows. The formats are number formats by cell."""

    def write(formats=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            for cell, number_format in (formats or {}).items():
                sheet[cell].number_format = number_format
        book.save(tmp_path / "line.xlsx")
        return tmp_path / "line.xlsx"

    return write
