"""What calamine leaves out of an xlsx sheet: which cells are errors, and which show a percentage.

It gives #REF! as a blank, which would be filled from above, and 40 % as 0.4.
"""

import io
import re
import zipfile
import zlib
from functools import reduce
from xml.etree import ElementTree

BUILT_IN_PERCENT = (9, 10)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_PLACE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_FAR_RIGHT = re.compile(rb""" r="((?:[C-Z]|[A-Z]{2})[A-Z])\d+"[^<>/]*><[^/]""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_ERROR = re.compile(rb"""t=["']e["'][^<>]*>(?:<f[^<>]*>(?:[^<>]*</f>)?)?(?:<v>([^<>]*))?""")
_UNREADABLE = (KeyError, StopIteration, OSError, EOFError, RuntimeError, ValueError)


class SheetMarkup:
    """Other kinds of workbook have no such markup, and yield no cells."""

    def __init__(self, content: bytes, sheet: str) -> None:
        self._xml, self._percent_styles = b"", set[bytes]()
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                self._xml = archive.read(sheet_path(archive, sheet))
                self._percent_styles = _percent_styles(archive)
        except (*_UNREADABLE, zipfile.BadZipFile, zlib.error, ElementTree.ParseError):
            pass

    @property
    def is_found(self) -> bool:
        return bool(self._xml)

    def errors(self) -> list[tuple[int, int, str]]:
        """Row, column and text of each."""
        if b'"e"' not in self._xml and b"'e'" not in self._xml:
            return []
        found = []
        for error in _ERROR.finditer(self._xml):
            tag = self._xml[self._xml.rfind(b"<", 0, error.start()) : error.end()]
            if place := _PLACE.search(tag):
                text = (error[1] or b"#ERROR").decode(errors="replace")
                found.append((int(place[2]) - 1, _column_number(place[1]), text))
        return found

    def extent(self) -> tuple[int, int]:
        """Rows and columns up to the last value, at least; columns only where there are many.

        calamine would take the memory for all that lies between a table and one stray cell.
        """
        end = max(self._xml.rfind(b"v>"), self._xml.rfind(b"is>"), 0)
        last = _PLACE.findall(self._xml[max(end - 40_000, 0) : end])
        wide = set(_FAR_RIGHT.findall(self._xml))
        return int(last[-1][1]) if last else 0, max(map(_column_number, wide), default=0) + 1

    def percent_rows(self, column: int) -> list[int]:
        if not self._percent_styles:
            return []
        cell = rb"""<(?:\w+:)?c ([^>]*?\br=["']%s(\d+)["'][^>]*)>""" % _column_letters(column)
        return [
            int(row) - 1
            for attributes, row in re.findall(cell, self._xml)
            if (style := _STYLE.search(attributes)) and style[1] in self._percent_styles
        ]


def sheet_path(archive: zipfile.ZipFile, name: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    sheet = next(s for s in book.iterfind(".//{*}sheet") if s.get("name") == name)
    link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    return linked_path(archive, "xl/_rels/workbook.xml.rels", link)


def is_percent_format(code: str) -> bool:
    return "%" in _LITERAL.sub("", code)


def linked_path(archive: zipfile.ZipFile, relations: str, link: str) -> str:
    links = ElementTree.fromstring(archive.read(relations))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = set(map(str, BUILT_IN_PERCENT)) | {
        each.get("numFmtId", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if is_percent_format(each.get("formatCode", ""))
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number for number, style in cell_styles if style.get("numFmtId") in formats}


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - 64, letters, 0) - 1


def _column_letters(number: int) -> bytes:
    before, last = divmod(number, 26)
    return (_column_letters(before - 1) if before else b"") + bytes([65 + last])
