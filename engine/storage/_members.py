"""Tables, arrays and files as members of the archive, each named after its content's hash."""

import hashlib
import io
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

Member = tuple[str, bytes]

_SUFFIXES = {b"%PDF": "pdf", b"\x89PNG": "png", b"\xff\xd8\xff": "jpg"}
_BLANKS = {"f": np.nan, "b": False, "i": 0, "u": 0}
_T = TypeVar("_T")
_made: dict[int, Any] = {}


def _named(folder: str, content: bytes, suffix: str) -> Member:
    return f"{folder}/{hashlib.sha256(content).hexdigest()[:32]}.{suffix}", content


def once(value: Any, make: Callable[[], _T]) -> _T:
    """The model is never written to, so what is made of a part serves for as long as that lives."""
    if id(value) not in _made:
        _made[id(value)] = make()
        weakref.finalize(value, _made.pop, id(value), None)
    return _made[id(value)]


def pack_file(content: bytes) -> Member:
    suffix = next((s for start, s in _SUFFIXES.items() if content.startswith(start)), "bin")
    return _named("files", content, suffix)


def pack_array(array: np.ndarray) -> Member:
    def pack() -> Member:
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        return _named("arrays", buffer.getvalue(), "npy")

    return once(array, pack)


def unpack_array(content: bytes) -> np.ndarray:
    return np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)


def pack_table(frame: pd.DataFrame) -> Member:
    def pack() -> Member:
        buffer, table = io.BytesIO(), pa.Table.from_pandas(frame, nthreads=1)
        texts = [field.name for field in table.schema if not pa.types.is_primitive(field.type)]
        pq.write_table(
            table, buffer, compression="zstd", use_dictionary=texts, write_statistics=False
        )
        return _named("tables", buffer.getvalue(), "parquet")

    return once(frame, pack)


def unpack_table(member: Member, blank: pd.DataFrame | None) -> pd.DataFrame:
    """A column that came to the model after the table was written is blank."""
    frame = pq.ParquetFile(pa.BufferReader(member[1])).read().to_pandas()
    if blank is None or not len(missing := blank.columns.difference(frame.columns)):
        once(frame, lambda: member)
        return frame
    for name in missing:
        dtype = blank[name].dtype
        value = "" if isinstance(dtype, pd.StringDtype) else _BLANKS.get(dtype.kind)
        frame[name] = pd.Series(blank[name].iloc[0] if len(blank) else value, frame.index, dtype)
    return frame[[*blank.columns, *frame.columns.difference(blank.columns, sort=False)]]
