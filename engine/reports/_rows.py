"""Tables as text, a column at a time: a million rows are too many for a loop over cells."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from engine.model.arrays import Bools, Ints
from engine.model.parallel import side_by_side
from engine.model.progress import Progress
from engine.reports._spelling import IS_TEXT, IS_WHOLE, LONGEST_NUMBER, spell_rows

_CELLS_AT_ONCE = 400_000
# So few are done sooner than the compiler loads.
_FEW_CELLS = 3000
_POWERS = 10.0 ** np.arange(301)


@dataclass(frozen=True, eq=False)
class Cells:
    """Each is the number digits × 10^-shift between its marks, or else one of the texts."""

    digits: Ints
    shift: Ints
    texts: Sequence[str] = ()
    marks: tuple[str, str] = ("", "")

    def but(self, rows: Bools, text: str) -> "Cells":
        if not rows.any():
            return self
        digits = np.where(rows, len(self.texts), self.digits)
        shift = np.where(rows, IS_TEXT, self.shift)
        return replace(self, digits=digits, shift=shift, texts=(*self.texts, text))


def in_chunks(
    frame: pd.DataFrame, spell: Callable[[pd.DataFrame], Any], progress: Progress
) -> Iterator[Any]:
    """What `spell` makes of each piece of the frame, in order."""
    size = _CELLS_AT_ONCE // max(frame.shape[1], 20)
    pieces = (frame.iloc[start : start + size] for start in range(0, len(frame), size))
    for number, made in enumerate(side_by_side(spell, pieces)):
        progress(number * size / len(frame))
        yield made


def is_number(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def is_date(column: pd.Series) -> bool:
    return column.dtype.kind == "M"


def numbers(
    column: pd.Series,
    digits: int,
    decimals: int | None = None,
    blank: str = "",
    infinities: tuple[str, str] = ("inf", "-inf"),
) -> Cells:
    """To so many significant digits, or decimals.

    >>> column = pd.Series([2 / 3, 1e-50 / 3, 1234567.0, 0, np.nan, np.inf])
    >>> bytes(joined([numbers(column, 6), " "], 6))
    b'0.666667 3.33333e-51 1234570 0  inf '
    """
    if column.dtype.kind != "f":
        whole = Cells(column.to_numpy(np.int64, na_value=0), np.full(len(column), IS_WHOLE))
        return whole.but(column.array.isna(), blank)
    values = column.to_numpy(float, na_value=np.nan)
    size = np.abs(values if values.strides[0] else values[:1])
    is_finite = size < np.inf
    size[~is_finite] = 0.0
    power = np.floor(np.log10(size, out=np.zeros(len(size)), where=size > 0)).astype(np.intp)
    shift = (
        np.minimum(digits - 1 - power, 300)
        if decimals is None
        else np.minimum(14 - power, decimals)
    )
    scale = _POWERS.take(np.abs(shift), mode="clip")
    scaled = np.where(shift < 0, size / scale, size * scale) if shift.min() < 0 else size * scale
    found = Cells(np.copysign(np.rint(scaled), values[: len(size)]).astype(np.int64), shift)
    if not is_finite.all():
        values = values[: len(size)]
        found = found.but(np.isnan(values), blank).but(values == np.inf, infinities[0])
        found = found.but(values == -np.inf, infinities[1])
    return found


def file_numbers(name: str, column: pd.Series, **words: Any) -> Cells:
    """Places need their millimetres however long the line is; six digits do for the rest."""
    decimals = 3 if name.endswith("_m") else 8 if name.endswith("_deg") else None
    return numbers(column, 6, decimals, **words)


def dates(column: pd.Series, written: Callable[[str], str] = str, blank: str = "") -> Cells:
    codes, days = pd.factorize(column.to_numpy().astype("datetime64[D]"))
    return _coded(codes, map(written, np.datetime_as_string(days, "D").tolist()), blank)


def texts(column: pd.Series, written: Callable[[Any], str], blank: str = "") -> Cells:
    """Each distinct value is written once."""
    codes, distinct = column.array.factorize()
    return _coded(codes, map(written, distinct.tolist()), blank)


def _coded(codes: Ints, texts: Iterable[str], blank: str) -> Cells:
    return Cells(codes + 1, np.array([IS_TEXT]), (blank, *texts))


def joined(parts: Sequence[Cells | str], rows: int) -> memoryview:
    """Row after row, in UTF-8. A string stands in every row."""
    columns, leads = [], [""]
    for each in parts:
        if isinstance(each, str):
            leads[-1] += each
        else:
            columns.append(each)
            leads.append("")
    columns.append(Cells(np.array([0]), np.array([IS_TEXT]), ("",)))
    digits, shift = (
        np.empty((len(columns), rows), np.int64),
        np.empty((len(columns), rows), np.int16),
    )
    pool: list[bytes] = []
    first, room = np.empty(len(columns), np.int64), 0
    for number, (lead, column) in enumerate(zip(leads, columns, strict=True)):
        digits[number], shift[number], first[number] = column.digits, column.shift, len(pool)
        own = [lead + column.marks[0], column.marks[1], *(lead + text for text in column.texts)]
        pool += (made := [text.encode() for text in own])
        lengths = np.array([len(text) for text in made])
        if lengths.max() < 200:
            room += rows * int(lengths.max() + lengths[1] + LONGEST_NUMBER)
        else:
            room += int(lengths[2:][digits[number][shift[number] == IS_TEXT]].sum())
            room += rows * int(lengths[:2].sum() + LONGEST_NUMBER)
    ends = np.fromiter(accumulate(map(len, pool), initial=0), np.int64)
    spell = spell_rows if digits.size <= _FEW_CELLS else _compiled()
    text = np.empty(room, np.uint8)
    used = spell(digits, shift, first, np.frombuffer(b"".join(pool), np.uint8), ends, text)
    return text.data[:used]


@cache
def _compiled() -> Callable[..., Any]:
    from engine.model.compiled import compiled

    return compiled(spell_rows)
