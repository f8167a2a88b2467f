"""Tables, arrays and files as members of the archive, each named after its content's hash."""

import hashlib
import io
import math
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from engine.model.lean import lean_frame, release_memory

Member = tuple[str, bytes]

_SUFFIXES = {b"%PDF": "pdf", b"\x89PNG": "png", b"\xff\xd8\xff": "jpg"}
_BLANKS = {"f": np.nan, "b": False, "i": 0, "u": 0}
_ROWS_AT_ONCE, _PIECE = 200_000, 1 << 20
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
    """Its header is checked first, since NumPy sets aside whatever that asks for."""
    file, npy = io.BytesIO(content), np.lib.format
    header = (
        npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    )
    shape, _, dtype = header(file)
    if not dtype.hasobject and math.prod(shape) * max(dtype.itemsize, 1) > len(content):
        raise ValueError("an array is shorter than it says")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _claim_table(content: bytes, claim: Callable[[int], None]) -> None:
    """Parquet can hold a billion equal rows, or one long text a million times, in a few bytes."""
    file = pq.ParquetFile(pa.BufferReader(content))
    about, schema = file.metadata, file.schema_arrow
    if any(pa.types.is_nested(f.type) or pa.types.is_fixed_size_binary(f.type) for f in schema):
        raise ValueError("a column holds more than numbers, dates or text")
    claim(8 * about.num_rows)
    for group in map(about.row_group, range(about.num_row_groups)):
        for column in map(group.column, range(group.num_columns)):
            claim(8 * max(column.num_values, group.num_rows) + column.total_uncompressed_size)
    texts = [column.name for column in file.schema if column.physical_type == "BYTE_ARRAY"]
    coded = pq.ParquetFile(pa.BufferReader(content), read_dictionary=texts).read(texts)
    for chunk in (chunk for column in coded.columns for chunk in column.chunks):
        claim(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)


def pack_table(frame: pd.DataFrame) -> Member:
    def pack() -> Member:
        buffer, schema = pa.BufferOutputStream(), pa.Schema.from_pandas(frame)
        texts = [field.name for field in schema if not pa.types.is_primitive(field.type)]
        with pq.ParquetWriter(
            buffer, schema, compression="zstd", use_dictionary=texts, write_statistics=False
        ) as writer:
            for start in range(0, max(len(frame), 1), _ROWS_AT_ONCE):
                rows = frame.iloc[start : start + _ROWS_AT_ONCE]
                writer.write_table(pa.Table.from_pandas(rows, schema, nthreads=1))
        # In pieces: one large copy would hold the GIL, which a join lets go.
        whole = memoryview(buffer.getvalue())
        pieces = [bytes(whole[at : at + _PIECE]) for at in range(0, len(whole), _PIECE)]
        return _named("tables", b"".join(pieces), "parquet")

    return once(frame, pack)


def _frame_of(content: bytes) -> pd.DataFrame:
    """Blanks become NaN here: to_pandas would hold the GIL while it did that."""
    table = pq.ParquetFile(pa.BufferReader(content)).read()
    for number, field in enumerate(table.schema):
        if pa.types.is_float64(field.type) and table.column(number).null_count:
            table = table.set_column(number, field, table.column(number).fill_null(np.nan))
    return table.to_pandas(split_blocks=True)


def unpack_table(
    member: Member, blank: pd.DataFrame | None, claim: Callable[[int], None]
) -> pd.DataFrame:
    """A column that came to the model after the table was written is blank."""
    _claim_table(member[1], claim)
    frame = _frame_of(member[1])
    if len(frame) > _ROWS_AT_ONCE and frame.index.equals(pd.RangeIndex(len(frame))):
        frame = lean_frame(frame)
        release_memory()
    if blank is None or not len(missing := blank.columns.difference(frame.columns)):
        once(frame, lambda: member)
        return frame
    for name in missing:
        dtype = blank[name].dtype
        value = "" if isinstance(dtype, pd.StringDtype) else _BLANKS.get(dtype.kind)
        frame[name] = pd.Series(blank[name].iloc[0] if len(blank) else value, frame.index, dtype)
    return frame[[*blank.columns, *frame.columns.difference(blank.columns, sort=False)]]
