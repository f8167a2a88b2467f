"""One column of a file. Equal cells are held once, so text is worked on once per distinct value."""

import datetime
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from engine.model.arrays import Bools, Floats, Ints
from engine.readers._names import NAMES

Texts = NDArray[np.object_]

_SAMPLE = 5000
_ROWS_WORTH_THREADS = 200_000
_BLANKS = pa.array(NAMES["blanks"])


def matches(texts: pa.Array, pattern: str) -> Bools:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def each_column(work: Callable[[Any], Any], columns: Sequence[Any], rows: int) -> list[Any]:
    """Arrow and numpy let go of the GIL, so long columns are worked on side by side."""
    if rows < _ROWS_WORTH_THREADS:
        return list(map(work, columns))
    with ThreadPoolExecutor(min(pa.cpu_count(), 4)) as pool:
        return list(pool.map(work, columns))


def cell_text(value: Any) -> str:
    """A workbook's cell much as Excel shows it."""
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return "" if value is None else str(value)


@dataclass(frozen=True, eq=False)
class Cells:
    codes: Ints
    """For each row, its place in distinct."""
    distinct: pa.Array
    """Trimmed text; empty for a cell that means "no value"."""
    stored: Floats
    """For each distinct cell, the number that a workbook stores; NaN where it stores text."""

    @classmethod
    def from_text(cls, texts: pa.Array | pa.ChunkedArray) -> "Cells":
        sample = texts[len(texts) // 2 :][:_SAMPLE]
        if len(sample.unique()) > 0.9 * _SAMPLE:  # Looking for equal distances gains nothing.
            return cls(np.arange(len(texts)), _tidied(_whole(texts)), np.full(len(texts), np.nan))
        encoded = _whole(texts.dictionary_encode())
        stored = np.full(len(encoded.dictionary), np.nan)
        return cls(encoded.indices.to_numpy(), _tidied(encoded.dictionary), stored)

    @classmethod
    def from_values(cls, values: Texts) -> "Cells":
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        types = np.frompyfunc(type, 1, 1)(distinct)
        is_number = np.equal(types, np.array(float)) | np.equal(types, np.array(int))
        stored = np.where(is_number, distinct, np.nan).astype(float)
        # Arrow writes short numbers as cell_text does, and much faster.
        texts = pa.array(stored).cast(pa.string())
        slow = ~is_number | matches(texts, r"e|n|.{16}")
        written = pa.array(list(map(cell_text, distinct[slow])), pa.string())
        texts = pc.replace_with_mask(texts, pa.array(slow), written)
        return cls(codes, _tidied(texts), stored)

    @classmethod
    def empty(cls, size: int) -> "Cells":
        return cls(np.zeros(size, np.int8), pa.array([""]), np.array([np.nan]))

    def take(self, rows: Ints | Bools) -> "Cells":
        codes, kept = pd.factorize(self.codes[rows])
        return Cells(codes, self.distinct.take(kept), self.stored[kept])

    @cached_property
    def filled(self) -> Bools:
        return (pc.binary_length(self.distinct).to_numpy() > 0)[self.codes]

    def texts(self) -> Texts:
        return self.distinct.to_numpy(zero_copy_only=False)[self.codes]

    def series(self, rows: Ints) -> pd.Series:
        return pd.Series(self.distinct.cast(pa.large_string()).take(self.codes[rows]), dtype="str")

    def text(self, row: int) -> str:
        return str(self.distinct[int(self.codes[row])].as_py())

    def matching(self, pattern: str) -> Bools:
        return matches(self.distinct, pattern)[self.codes]

    def map(self, meaning: Callable[[str], Any], dtype: Any = object) -> NDArray[Any]:
        return np.array(list(map(meaning, self.distinct.to_pylist())), dtype)[self.codes]

    def replaced(self, pattern: str, replacement: str) -> "Cells":
        """With fewer distinct cells, where the replacement makes some equal."""
        new = Cells.from_text(pc.replace_substring_regex(self.distinct, pattern, replacement))
        return Cells(new.codes[self.codes], new.distinct, new.stored)

    def joined(self, other: "Cells") -> "Cells":
        """The texts of two columns side by side."""
        count = len(other.distinct)
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * count + other.codes)
        left, right = self.distinct.take(pairs // count), other.distinct.take(pairs % count)
        texts = pc.utf8_trim(pc.binary_join_element_wise(left, right, " / "), " /")
        return Cells(codes, texts, np.full(len(pairs), np.nan))

    def only(self, rows: Bools) -> "Cells":
        """With every other row blank."""
        distinct = pa.concat_arrays([self.distinct, pa.array([""])])
        codes = np.where(rows, self.codes, len(self.distinct))
        return Cells(codes, distinct, np.append(self.stored, np.nan))

    def examples(self, rows: Bools | None = None) -> str:
        """A few of the values, for a message."""
        codes = pd.unique(self.codes[self.filled if rows is None else rows & self.filled])
        return "; ".join(text[:40] for text in self.distinct.take(codes[:3]).to_pylist())


def _whole(texts: pa.Array | pa.ChunkedArray) -> pa.Array:
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts


def _tidied(texts: pa.Array) -> pa.Array:
    texts = pc.utf8_trim(texts, " \t\r\n\u00a0\u202f\u2009\u3000\u200b\ufeff")
    is_blank = pc.is_in(pc.utf8_lower(texts), _BLANKS)
    return pc.if_else(is_blank, "", texts) if pc.any(is_blank).as_py() else texts
