"""Tables, arrays and files as members of the archive, each named after its content's hash."""

import hashlib
import io
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

Member = tuple[str, bytes]

_SUFFIXES = {b"%PDF": "pdf", b"\x89PNG": "png", b"\xff\xd8\xff": "jpg"}
_BLANKS = {"f": np.nan, "b": False, "i": 0, "u": 0}
# The model's tables and arrays are never written to, so each is packed once, however often it is
# saved. An entry goes with its table.
_packed: dict[int, Member] = {}


def _named(folder: str, content: bytes, suffix: str) -> Member:
    return f"{folder}/{hashlib.sha256(content).hexdigest()[:32]}.{suffix}", content


def _once(value: Any, pack: Callable[[], Member]) -> Member:
    if id(value) not in _packed:
        _packed[id(value)] = pack()
        weakref.finalize(value, _packed.pop, id(value), None)
    return _packed[id(value)]


def pack_file(content: bytes) -> Member:
    suffix = next((s for start, s in _SUFFIXES.items() if content.startswith(start)), "bin")
    return _named("files", content, suffix)


def pack_array(array: np.ndarray) -> Member:
    def pack() -> Member:
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        return _named("arrays", buffer.getvalue(), "npy")

    return _once(array, pack)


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

    return _once(frame, pack)


def unpack_table(member: Member, blank: pd.DataFrame | None) -> pd.DataFrame:
    """A column that came to the model after the table was written is blank."""
    frame = pq.ParquetFile(pa.BufferReader(member[1])).read().to_pandas()
    if blank is None or not len(missing := blank.columns.difference(frame.columns)):
        _once(frame, lambda: member)
        return frame
    for name in missing:
        dtype = blank[name].dtype
        value = "" if isinstance(dtype, pd.StringDtype) else _BLANKS.get(dtype.kind)
        frame[name] = pd.Series(value, frame.index, dtype)
    return frame[[*blank.columns, *frame.columns.difference(blank.columns, sort=False)]]
