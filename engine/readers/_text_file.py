"""Delimited text: its encoding, its delimiter and its cells."""

import codecs
import csv
import io
import re
from collections import Counter, deque
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from engine.model.arrays import Bools, Ints
from engine.model.errors import InputError
from engine.model.mapping import Question, Topic
from engine.readers._cells import Cells
from engine.readers._grid import HEAD_ROWS
from engine.readers._headers import count_fields
from engine.readers._limits import check_shape
from engine.readers._names import count_known

_DELIMITERS = ",;\t|"
_MARKED = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "cp1251", "gb18030", "cp850", "cp866", "mac_roman")
_SAMPLE = 200_000
_BLOCK = 1 << 22
_ENCODINGS = {
    "cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic", "cp1254": "Turkish",
    "cp1256": "Arabic", "gb18030": "Chinese", "cp932": "Japanese", "cp949": "Korean",
}  # fmt: skip


class TextGrid:
    def __init__(self, name: str, content: bytes, encoding: str | None = None) -> None:
        text = decoded(name, content, encoding)
        self.doubt = None if encoding else _doubt(content)
        try:
            delimiter = _delimiter(text[:_SAMPLE])
            self._is_spaced = delimiter == " "
            if self._is_spaced:
                text, delimiter = _tabbed(text), "\t"
            # A quote after the padding would not be seen to open its cell.
            if f'{delimiter} "' in text[:_SAMPLE]:
                gap = re.escape(delimiter)
                text = re.sub(rf'(?<={gap}) +(?="[^"\r\n]*" *(?:{gap}|\r|\n|$))', "", text)
            self._columns, self._counts = _parsed(name, text, delimiter)
            self.height, self.width = len(self._counts), len(self._columns)
            if '"' in text:
                self._check_quotes(name, text, delimiter)
        except (csv.Error, pa.ArrowInvalid) as error:
            raise InputError(
                f"{name} cannot be split into rows and columns. Look for a quotation mark that is "
                "never closed, or save the listing again as CSV or xlsx."
            ) from error

    def row(self, row: int) -> list[str]:
        return [column[row].as_py() for column in self._columns]

    def cells(self, column: int, rows: Ints) -> Cells:
        """The rows ascend."""
        texts, is_unbroken = self._columns[column], len(rows) and rows[-1] - rows[0] < len(rows)
        return Cells.from_text(texts[rows[0] : rows[-1] + 1] if is_unbroken else texts.take(rows))

    def percent_formatted(self, column: int, rows: Ints) -> Bools:
        return np.zeros(len(rows), bool)

    def shifted(self, header_row: int, rows: Ints) -> Bools:
        counts, expected = self._counts[rows], int(self._counts[header_row])
        # A delimiter at the end of every row shifts nothing.
        shifted = counts > max(expected, int(np.bincount(counts, minlength=1).argmax()))
        if self._is_spaced:
            shifted |= counts < expected
        for column in range(expected, self.width):
            shifted |= self.cells(column, rows).filled
        return shifted

    def _check_quotes(self, name: str, text: str, delimiter: str) -> None:
        """An open quote would swallow the rows below it without a sign."""
        gap = re.escape(delimiter)
        swallowed_row = rf"\n(?:[^\n{gap}]*{gap}){{{min(max(self.width - 2, 1), 50)}}}"
        for column in self._columns:
            if not pc.any(pc.match_substring(column, "\n")).as_py():
                continue
            swallows = pc.match_substring_regex(column, swallowed_row)
            swallows = pc.and_(swallows, pc.match_substring_regex(column, rf"\d{gap}|{gap}\d"))
            if (row := pc.index(swallows, True).as_py()) >= 0:
                raise InputError(
                    f"{name}, row {row + 1}: a quotation mark opens a cell that runs on over the "
                    "rows below. Close or remove it."
                )
        if text.count('"') % 2 and text.count("\n") > self.height:
            deque(csv.reader(io.StringIO(text), delimiter=delimiter, strict=True), maxlen=0)


def decoded(name: str, content: bytes, encoding: str | None = None) -> str:
    marked = (code for mark, code in _MARKED.items() if content.startswith(mark))
    encoding = encoding or next(marked, None)
    start = content[:2000]
    if encoding is None and start.count(0) > len(start) / 10:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(encoding or _code_page(content), errors="replace")
    except (LookupError, ValueError):
        known = ", ".join(_ENCODINGS)
        raise InputError(f"--encoding: '{encoding}' is not known. Use one of {known}.") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Export it again.")
    controls = len(re.findall(r"[\x00-\x08]", text[:2000]))
    if controls > 3 or re.match(r"\s*(%PDF|<[?!a-zA-Z])", text):
        raise InputError(f"{name} is neither a workbook nor CSV text. Save it as xlsx or CSV.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.endswith("\n") else text + "\n"


def _foreign_lines(content: bytes) -> bytes:
    lines = (line for line in io.BytesIO(content) if not line.isascii())
    return b"".join(islice(lines, 100))[:20_000]


def _doubt(content: bytes) -> Question | None:
    """Where a code page had to be picked, and none gives a known word that the others lack."""
    if content.isascii() or content.startswith(tuple(_MARKED)) or b"\x00" in content[:2000]:
        return None
    sample = _foreign_lines(content)
    with suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder("utf-8")().decode(sample)
        return None
    # A lone accent or degree sign is Western; other scripts fill whole words.
    odd = re.search(rb"[\x80-\xff]{3,}", sample)
    counts = {count_known(sample.decode(page, errors="replace")) for page in _CODE_PAGES[:3]}
    if not odd or len(counts) > 1:
        return None
    readings = {
        page: f"{label}: {odd[0][:20].decode(page, 'replace')}"
        for page, label in _ENCODINGS.items()
    }
    text = "the file is not UTF-8, and no known word shows its code page. It was read as Western."
    return Question.about(text, Topic.ENCODING, "", readings, blocking=False)


def _code_page(content: bytes) -> str:
    sample = _foreign_lines(content)
    # UTF-8 is among them for the file with a few stray bytes.
    pages = (*_CODE_PAGES, "utf-8")
    return max(pages, key=lambda page: count_known(sample.decode(page, errors="replace")))


def _head(text: str, delimiter: str) -> list[list[str]]:
    return list(islice(csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter), HEAD_ROWS))


def _delimiter(text: str) -> str:
    """The one that yields the best header. Counting would be misled by decimal commas."""

    def merit(delimiter: str) -> tuple[int, int]:
        return max(map(count_fields, _head(text, delimiter)), default=0), text.count(delimiter)

    best = max((mark for mark in _DELIMITERS if mark in text), key=merit, default=",")
    fields = merit(best)[0]
    is_spaced = fields < 2 and max(map(count_fields, _head(_tabbed(text), "\t"))) > max(fields, 1)
    return " " if is_spaced else best


def _tabbed(text: str) -> str:
    """Columns that are set apart by spaces: by two or more if any row has those, else by one."""
    gap = r" {2,}" if re.search(r"\S {2,}\S", text[:_SAMPLE]) else r" (?![\[(])"
    return re.sub(gap, "\t", re.sub(r"(?m)^ +| +$", "", text))


def _parsed(name: str, text: str, delimiter: str) -> tuple[list[pa.Array], Ints]:
    """The columns, and the number of cells in each row."""
    lengths = Counter(len(row) for row in _head(text, delimiter) if len(row) > 1)
    usual = lengths.most_common(1)[0][0] if lengths else 1
    check_shape(name, text.count("\n"), usual)
    names = [str(column) for column in range(usual)]
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    content = text.encode()

    def read(handler: Any) -> pa.Table:
        return pyarrow.csv.read_csv(
            pa.BufferReader(content),
            # Arrow numbers the odd rows only when it runs on one thread.
            pyarrow.csv.ReadOptions(column_names=names, use_threads=not handler, block_size=_BLOCK),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=b'"' in content,
                ignore_empty_lines=False,
                invalid_row_handler=handler,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )

    try:
        table = read(None if len(lengths) == 1 and len(content) > _BLOCK else set_aside)
    except pa.ArrowInvalid:
        odd.clear()
        table = read(set_aside)
    columns = table.columns
    counts = np.full(len(table) + len(odd), usual)
    if not odd:
        return columns, counts

    rows = [next(csv.reader([line], delimiter=delimiter)) for line in odd.values()]
    counts[list(odd)] = list(map(len, rows))
    check_shape(name, len(counts), int(counts.max()))
    order = np.argsort(np.r_[np.delete(np.arange(len(counts)), list(odd)), list(odd)])
    columns = [column.combine_chunks() for column in columns]
    columns += [pa.repeat("", len(table))] * (counts.max() - usual)
    return [
        pa.concat_arrays([column, pa.array([r[i] if i < len(r) else "" for r in rows])]).take(order)
        for i, column in enumerate(columns)
    ], counts
