"""Tables as text, a column at a time: a million rows are too many for a loop over cells."""

from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from engine.model.progress import Progress

_ROWS_AT_ONCE = 10_000
Texts = Any
"""A pyarrow array of strings, null where there is no value."""


def chunks(frame: pd.DataFrame, progress: Progress) -> Iterator[pd.DataFrame]:
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        progress(start / len(frame))
        yield frame.iloc[start : start + _ROWS_AT_ONCE]


def is_number(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def is_date(column: pd.Series) -> bool:
    return column.dtype.kind == "M"


def numbers(column: pd.Series, digits: int, decimals: int | None = None) -> Texts:
    """To so many significant digits, or decimals. An infinity is "inf".

    >>> numbers(pd.Series([2 / 3, 1e-50 / 3, 1234567.0, 0, np.nan, np.inf]), 6).to_pylist()
    ['0.666667', '3.33333e-51', '1234570', '0', None, 'inf']
    """
    if column.dtype.kind != "f":
        return pc.cast(pa.array(column), pa.string())
    values = column.to_numpy(float, na_value=np.nan)
    with np.errstate(all="ignore"):
        if decimals is not None:
            return pc.cast(pa.array(values.round(decimals) + 0.0, from_pandas=True), pa.string())
        shift = digits - 1 - np.floor(np.log10(np.abs(values)))
        shift = np.nan_to_num(shift, posinf=0, neginf=0)
        scale = 10.0 ** np.abs(shift.clip(-300, 300))
        whole = np.where(shift < 0, values / scale, values * scale).round()
        rounded = np.where(shift < 0, whole * scale, whole / scale) + 0.0
    array = pa.array(rounded, from_pandas=True)
    # Beyond 1e22 a power of ten is not exact, and would leave a tail of digits.
    if (far := shift > 22).any():
        parts = (
            pc.cast(pa.array(p[far].astype(np.int64)), pa.string())
            for p in (whole, shift.clip(max=300))
        )
        array = pc.replace_with_mask(
            array, far, pc.cast(pc.binary_join_element_wise(*parts, "e-"), pa.float64())
        )
    return pc.cast(array, pa.string())


def file_numbers(name: str, column: pd.Series) -> Texts:
    """Places need their millimetres however long the line is; six digits do for the rest."""
    return numbers(column, 6, 3 if name.endswith("_m") else 8 if name.endswith("_deg") else None)


def dates(column: pd.Series) -> Texts:
    return pc.cast(pa.array(column.to_numpy().astype("datetime64[D]")), pa.string())


def texts(column: pd.Series, written: Callable[[Any], str]) -> Texts:
    """Each distinct value is written once."""
    codes, distinct = pd.factorize(column)
    made = pa.array([written(value) for value in distinct.tolist()], pa.string())
    return made.take(pa.array(codes, mask=codes < 0))


def joined(*parts: Texts | str) -> Texts:
    """Row by row; null where any part is."""
    return pc.binary_join_element_wise(*parts, "")


def write(file: IO[bytes], rows: Texts, skip: int = 0) -> None:
    """Strings that are none of them null, end to end, but for the first few bytes."""
    offsets = np.frombuffer(rows.buffers()[1], np.int32)[rows.offset :]
    file.write(memoryview(rows.buffers()[2])[offsets[0] + skip : offsets[len(rows)]])
