"""Every cell of a sheet or a text at once: its number, and what else it may hold."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.model.arrays import Bools, Floats, Ints
from engine.model.errors import InputError
from engine.model.grid_source import column_letters
from engine.readers._cells import Cells, matches
from engine.readers._numbers import read_numbers
from engine.readers._workbook import SheetGrid

BLANK, NUMBER, GAP, TEXT = range(4)
MOST_CELLS = 30_000_000
_GAP = r"(?i)^(-+|\*+|\?+|x|n\.?[dr]\.?|n/[dr]|#n/a|nan|no ?(data|reading|echo|signal)|lo[bs])$"
_PLAIN = r"^-?\d{1,9}(\.\d+)?([eE][-+]?0?\d)?$"
_SAMPLE_LINES = 60


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows and columns count from 0, as they stand in the file."""

    name: str
    numbers: Floats
    kinds: Ints
    units: dict[str, Bools]
    """The units that cells carry, and where."""
    codes: Ints
    texts: pa.Array
    shows_percent: Callable[[int, Ints], Bools] | None = None
    lengths: Ints | None = None
    """Of a text: how many cells each line has."""

    def text(self, row: int, column: int) -> str:
        return self.line(row, [column])[0]

    def line(self, rows: Any, columns: Any = slice(None)) -> list[str]:
        """The texts of a part of one row, or of one column."""
        return [" ".join(t.split()) for t in self.texts.take(self.codes[rows, columns]).to_pylist()]

    def refusal(self, text: str) -> InputError:
        return InputError(f"{self.name}{',' if text.startswith(('row', 'cell')) else ':'} {text}")

    def cell(self, row: int, column: int) -> str:
        return f"{column_letters(column)}{row + 1} ('{self.text(row, column)[:30]}')"

    def readings(self, rows: Ints, columns: Ints) -> tuple[Floats, str]:
        """A block's numbers, and the unit that its cells or their format state."""
        block = np.ix_(rows, columns)
        values = self.numbers[block]
        stated = [unit for unit, where in self.units.items() if where[block].any()]
        if len(stated) > 1:
            raise self.refusal(f"the readings are in {' and '.join(stated)}. Use one unit.")
        if self.shows_percent and not stated:
            column = columns[np.isfinite(values).sum(axis=0).argmax()]
            if self.shows_percent(int(column), rows).sum() > np.isfinite(values).sum(0).max() / 2:
                return 100 * values, "%"
        return values, stated[0] if stated else ""

    def unreadable(self, rows: Ints, columns: Ints) -> tuple[str, ...]:
        found = np.argwhere(self.kinds[np.ix_(rows, columns)] == TEXT)
        names = tuple(self.cell(rows[i], columns[j]) for i, j in found[:5])
        return names + ((f"{len(found) - 5:,} more",) if len(found) > 5 else ())


def text_sheet(name: str, text: str) -> Sheet:
    lines = pc.split_pattern(pa.array([text.rstrip("\n")]), "\n").flatten()
    delimiter = _delimiter(lines[:: 1 + len(lines) // _SAMPLE_LINES].to_pylist())
    if '"' in text:
        rows = pa.array(_quoted_rows(name, text, delimiter), pa.list_(pa.string()))
    elif delimiter == " ":
        rows = pc.utf8_split_whitespace(pc.utf8_trim(lines, " \t#"))
    else:
        rows = pc.split_pattern(lines, delimiter)
    lengths = np.diff(rows.offsets.to_numpy())
    _check_size(name, len(lengths), int(lengths.max()))
    encoded = pa.concat_arrays([pa.array([""]), rows.flatten()]).dictionary_encode()
    codes = np.zeros((len(lengths), max(lengths.max(), 1)), np.int32)
    codes[np.arange(codes.shape[1]) < lengths[:, None]] = encoded.indices.to_numpy()[1:]
    texts = encoded.dictionary
    return _sheet(name, codes, texts, np.full(len(texts), np.nan), None, lengths)


def workbook_sheet(name: str, grid: SheetGrid) -> Sheet:
    _check_size(name, grid.height, grid.width)
    values = grid._values.ravel()
    types = np.frompyfunc(type, 1, 1)(values)
    is_number = np.equal(types, np.array(float)) | np.equal(types, np.array(int))
    stored, number_codes = np.unique(values[is_number].astype(float), return_inverse=True)
    others = Cells.from_values(values[~is_number])
    codes = np.empty(len(values), np.int32)
    codes[is_number], codes[~is_number] = number_codes, others.codes + len(stored)
    texts = pa.concat_arrays([pa.array(stored.round(9)).cast(pa.string()), others.distinct])
    stored = np.append(stored, np.full(len(others.distinct), np.nan))
    shape = (grid.height, grid.width)
    return _sheet(name, codes.reshape(shape), texts, stored, grid.percent_formatted, None)


def _check_size(name: str, height: int, width: int) -> None:
    if height * width > MOST_CELLS:
        raise InputError(
            f"{name} has {height:,} rows of up to {width:,} cells, and a grid may have "
            f"{MOST_CELLS:,} cells. Export the corroded part alone."
        )


def _sheet(
    name: str,
    codes: Ints,
    texts: pa.Array,
    stored: Floats,
    shows_percent: Callable[[int, Ints], Bools] | None,
    lengths: Ints | None,
) -> Sheet:
    texts = pc.utf8_trim(texts, " \t\r\n\u00a0\u202f\u2009\u3000\u200b\ufeff")
    values, units = stored.copy(), dict[str, Bools]()
    kinds = np.full(len(texts), NUMBER, np.int8)
    typed = np.isnan(stored)
    plain = typed & matches(texts, _PLAIN)
    has_commas = (typed & matches(texts, r"^[-+]?[\d.]*,\d+ *[^\d,]{0,6}$")).any()
    if not has_commas:  # Then no point can be a thousands separator.
        values[plain] = texts.filter(plain).cast(pa.float64()).to_numpy()
        typed &= ~plain
    rest = np.flatnonzero(typed)
    cells = Cells.from_text(texts.take(rest))
    # No wall is thousands of any unit thick, so a lone 9,525 has a decimal comma.
    has_points = (plain & matches(texts, r"\.")).any() if has_commas else True
    found = read_numbers(cells, lambda: {"." if has_points else ","})
    values[rest] = np.where(found.bounds == 0, found.values, np.nan)
    is_gap = ~cells.filled | cells.matching(_GAP)
    kinds[rest] = np.where(np.isfinite(values[rest]), NUMBER, np.where(is_gap, GAP, TEXT))
    kinds[pc.binary_length(texts).to_numpy() == 0] = BLANK
    for unit, where in found.units.items():
        carries = np.zeros(len(texts), bool)
        carries[rest] = where
        units["deg" if unit == "degrees" else unit] = carries[codes]
    return Sheet(name, values[codes], kinds[codes], units, codes, texts, shows_percent, lengths)


def _delimiter(lines: Sequence[str]) -> str:
    """The one on most lines. A comma yields to the others, since it may be the decimal sign."""
    sample = [line[:2000] for line in lines if re.search(r"\d", line)]
    bare = [re.sub(r'"[^"]*"', "0", line) for line in sample]
    votes = Counter(mark for line in bare for mark in "\t;|," if mark in line)
    votes[" "] = sum(bool(re.search(r"\d +[-\d]", line)) and ", " not in line for line in bare)
    return next((mark for mark in "\t;| ," if votes[mark] > len(bare) / 2), None) or max(
        ",\t;|", key=votes.__getitem__
    )


def _quoted_rows(name: str, text: str, delimiter: str) -> list[list[str]]:
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        rows = [["\n0\n0\n"]]
    for number, row in enumerate(rows if len(rows) < text.count("\n") else (), 1):
        if any(re.search(r"\n[^\n]*\d[^\n]*\n", cell) for cell in row):
            raise InputError(
                f"{name}, row {number}: a quotation mark opens a cell that runs on over the rows "
                "below. Close or remove it."
            )
    return rows
