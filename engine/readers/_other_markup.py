"""Error cells and percent formats in xls, xlsb and ods, which calamine leaves out as in xlsx."""

import io
import struct
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from xml.etree import ElementTree

from engine.readers._limits import MOST_ROWS, check_shape
from engine.readers._xlsx_markup import BUILT_IN_PERCENT, is_percent_format, linked_path

_ERRORS = {
    0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A",
}  # fmt: skip
_FAULTS = (
    LookupError, StopIteration, OSError, EOFError, RuntimeError, ValueError, struct.error,
    zipfile.BadZipFile, zlib.error, ElementTree.ParseError,
)  # fmt: skip
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_LAST_SECTOR = 0xFFFFFFFA


class OtherMarkup:
    """Of a damaged file, what could be read."""

    def __init__(self, content: bytes, sheet: str) -> None:
        self._errors: list[tuple[int, int, str]] = []
        self._percent: dict[int, list[int]] = defaultdict(list)
        self._sheet = sheet
        with suppress(*_FAULTS):
            if not content.startswith(b"PK"):
                self._read_xls(_workbook_stream(content))
                return
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if "content.xml" in archive.namelist():
                    self._read_ods(archive.read("content.xml"))
                else:
                    self._read_xlsb(archive)

    def errors(self) -> list[tuple[int, int, str]]:
        return self._errors

    def percent_rows(self, column: int) -> list[int]:
        return self._percent[column]

    def _error(self, row: int, column: int, code: int) -> None:
        self._errors.append((row, column, _ERRORS.get(code, "#ERROR")))

    def _read_xls(self, stream: bytes) -> None:
        """By the record numbers of MS-XLS."""
        formats, styles, starts = set(BUILT_IN_PERCENT), [], {}
        for kind, data in _xls_records(stream, 0):
            if kind == 0x41E and is_percent_format(_xls_text(data[4:])):  # Format
                formats.add(_number(data[:2]))
            elif kind == 0xE0:  # XF
                styles.append(_number(data[2:4]))
            elif kind == 0x85:  # BoundSheet8
                starts[_xls_text(data[7:])] = _number(data[:4])
        percent = {place for place, style in enumerate(styles) if style in formats}
        for kind, data in _xls_records(stream, starts[self._sheet]):
            if kind not in (0x06, 0xBD, 0x203, 0x205, 0x27E):
                continue
            row, column, style = struct.unpack_from("<HHH", data)
            is_formula_error = kind == 0x06 and data[6] == 2 and data[12:14] == b"\xff\xff"
            if is_formula_error or (kind == 0x205 and data[7]):  # Formula, BoolErr
                self._error(row, column, data[8 if is_formula_error else 6])
            elif kind == 0xBD:  # MulRk
                for place, (style,) in enumerate(struct.iter_unpack("<H4x", data[4:-2])):
                    if style in percent:
                        self._percent[column + place].append(row)
            elif style in percent:
                self._percent[column].append(row)

    def _read_xlsb(self, archive: zipfile.ZipFile) -> None:
        """By the record numbers of MS-XLSB."""
        links = {}
        for kind, data in _xlsb_records(archive.read("xl/workbook.bin")):
            if kind == 156:  # BrtBundleSh
                link = _xlsb_text(data[8:])
                links[_xlsb_text(data[12 + 2 * len(link) :])] = link
        formats, styles = set(BUILT_IN_PERCENT), list[int]()
        for kind, data in _xlsb_records(archive.read("xl/styles.bin")):
            if kind == 44 and is_percent_format(_xlsb_text(data[2:])):  # BrtFmt
                formats.add(_number(data[:2]))
            elif kind == 617:  # BrtBeginCellXFs: those before it are of named styles.
                styles = []
            elif kind == 47:  # BrtXF
                styles.append(_number(data[2:4]))
        percent, row = {place for place, style in enumerate(styles) if style in formats}, 0
        path = linked_path(archive, "xl/_rels/workbook.bin.rels", links[self._sheet])
        for kind, data in _xlsb_records(archive.read(path)):
            if kind == 0:  # BrtRowHdr
                row = _number(data[:4])
            elif kind in (3, 11):  # BrtCellError, BrtFmlaError
                self._error(row, _number(data[:4]), data[8])
            elif percent and kind in (2, 5, 9) and _number(data[4:7]) in percent:
                self._percent[_number(data[:4])].append(row)

    def _read_ods(self, xml: bytes) -> None:
        if not any(mark in xml for mark in (b'"error"', b'"percentage"')):
            return
        is_ours, row = False, 0
        for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
            if element.tag == f"{_TABLE}table" and event == "start":
                is_ours, row = element.get(f"{_TABLE}name") == self._sheet, 0
            elif element.tag == f"{_TABLE}table-row" and event == "end":
                count = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if is_ours:
                    self._read_ods_row(element, range(row, min(row + count, MOST_ROWS)))
                row += count
                element.clear()

    def _read_ods_row(self, cells: ElementTree.Element, rows: range) -> None:
        end = 0
        for cell in cells:
            start, end = end, end + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            types = {value for key, value in cell.attrib.items() if key.endswith("}value-type")}
            if types.isdisjoint(("error", "percentage")):
                continue
            check_shape(f"Sheet '{self._sheet}'", rows.stop, end, is_sheet=True)
            for column in range(start, end):
                if "error" in types:
                    text = "".join(cell.itertext()).strip() or "#ERROR"
                    self._errors += [(row, column, text) for row in rows]
                else:
                    self._percent[column] += rows


def _number(data: bytes) -> int:
    return int.from_bytes(data, "little")


def _xls_text(data: bytes) -> str:
    return data[1:].decode("utf-16-le" if data[0] & 1 else "latin-1", "replace")


def _xlsb_text(data: bytes) -> str:
    return data[4 : 4 + 2 * _number(data[:4])].decode("utf-16-le", "replace")


def _xls_records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """Up to the end of the part that starts there."""
    while True:
        kind, size = struct.unpack_from("<HH", stream, place)
        if kind == 0x0A:
            return
        place += 4 + size
        yield kind, stream[place - size : place]


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place < len(part):
        kind, place = _seven_bit_number(part, place)
        size, place = _seven_bit_number(part, place)
        yield kind, part[place : place + size]
        place += size


def _seven_bit_number(part: bytes, place: int) -> tuple[int, int]:
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (part[place] & 0x7F) << shift
        place += 1
        if part[place - 1] < 0x80:
            break
    return number, place


def _words(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(sectors: bytes, size: int, table: tuple[int, ...], first: int) -> bytes:
    pieces: list[bytes] = []
    while first < _LAST_SECTOR and len(pieces) * size < len(sectors):  # A damaged one may loop.
        pieces.append(sectors[first * size : (first + 1) * size])
        first = table[first]
    return b"".join(pieces)


def _workbook_stream(content: bytes) -> bytes:
    """From the compound file (MS-CFB) that an xls is."""
    size = {9: 512, 12: 4096}[_number(content[30:32])]
    sectors = content[size:]
    _, directory, _, cutoff, small_table, _, more, _, *places = _words(content[44:512])
    most = len(sectors) // size
    while more < _LAST_SECTOR and len(places) <= most:
        *listed, more = _words(sectors[more * size : (more + 1) * size])
        places += listed
    table = _words(b"".join(sectors[n * size : (n + 1) * size] for n in places[:most]))
    entries = _chain(sectors, size, table, directory)
    name = "Workbook\0".encode("utf-16-le")
    entry = next(n for n in range(0, len(entries), 128) if entries.startswith(name, n))
    first, length = _words(entries[entry + 116 : entry + 124])
    if length >= cutoff:
        return _chain(sectors, size, table, first)
    small = _chain(sectors, size, table, _number(entries[116:120]))
    return _chain(small, 64, _words(_chain(sectors, size, table, small_table)), first)
