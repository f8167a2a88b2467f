"""Columns that hold one value throughout, kept in no room. They cannot be written to.

Most of a listing's columns are blank or the same all along, and on a long line they would take
most of the memory.
"""

import ctypes
import sys
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

_Array = TypeVar("_Array", bound=np.ndarray)


def lean(values: _Array) -> _Array:
    """
    >>> lean(np.full(9, np.nan)).strides, lean(np.array([1.0, 2.0])).strides
    ((0,), (8,))
    """
    if values.ndim != 1 or len(values) < 2 or values.dtype.kind not in "fiM":
        return values
    bits = values.view(f"i{values.itemsize}")
    if values.strides[0] and (bits[0] != bits[-1] or (bits != bits[0]).any()):
        return values
    repeated: Any = np.broadcast_to(values[:1].copy(), values.shape)
    return repeated


def lean_take(values: _Array, index: Any) -> _Array:
    """`index` is a slice or positions."""
    taken: Any = values[index]
    return taken if values.strides[0] else lean(taken)


def same_if_equal(values: _Array, other: Any) -> _Array:
    """The other's memory, read-only, if it has the very same bits.

    >>> first = np.array([1.0, np.nan])
    >>> [np.shares_memory(same_if_equal(first * k, first), first) for k in (1, 2)]
    [True, False]
    """
    if not (np.ndim(values) == 1 and np.shape(other) == values.shape):
        return values
    bits = f"i{values.itemsize}"
    if values.dtype != other.dtype or (values.view(bits) != other.view(bits)).any():
        return values
    shared: Any = np.broadcast_to(other, other.shape)
    return shared


def lean_frame(frame: pd.DataFrame, index: Any = slice(None)) -> pd.DataFrame:
    """Those rows, numbered afresh. A slice shares the frame's memory."""
    rows = pd.RangeIndex(len(frame.index[index]))
    # Zeros that are only read take no memory.
    offsets = pa.py_buffer(np.zeros(len(rows) + 1, np.int64))
    blank = pa.LargeStringArray.from_buffers(len(rows), offsets, pa.py_buffer(b""))

    def column(values: pd.Series) -> Any:
        if values.dtype == "str" and (values == "").all():
            return pd.array(blank, "str")
        if isinstance(values.dtype, np.dtype):
            return lean(values.to_numpy()[index])
        return values.array[index]

    return pd.DataFrame({name: column(values) for name, values in frame.items()}, rows, copy=False)


def release_memory() -> None:
    """Arrow and the GNU C library keep what has been freed, which after long work can be much."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
