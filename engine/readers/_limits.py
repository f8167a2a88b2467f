"""How large a file may be. Each limit is checked before the memory for it is taken."""

import io
import zipfile
import zlib

from engine.model.errors import InputError

MOST_ROWS = 5_000_000
MOST_COLUMNS = 16_384
MOST_CELLS = 200_000_000
MOST_SHEET_CELLS = 60_000_000
"""A workbook's cells are Python objects, and so cost more than those of a text file."""
MOST_BYTES = 1_500_000_000
"""Of a file, and of a workbook when it is unpacked."""
_CURE = "Split the line into sections, or delete the columns and sheets that are not needed."
_PIECE = 1 << 22


def check_bytes(name: str, size: int, verb: str = "has") -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name} {verb} {size / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:,.0f} MB. "
            + _CURE
        )


def check_shape(name: str, rows: int, columns: int, *, is_sheet: bool = False) -> None:
    most_cells = MOST_SHEET_CELLS if is_sheet else MOST_CELLS
    for count, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, most_cells, f"cells ({rows:,} rows of {columns:,})"),
    ):
        if count > most:
            raise InputError(f"{name} has {count:,} {what}, and the limit is {most:,}. {_CURE}")


def is_sound_archive(name: str, content: bytes) -> bool:
    """Refuses one that states too large a size. One whose parts belie their sizes is not sound."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            check_bytes(name, sum(part.file_size for part in parts), "unpacks to")
            for part in parts:
                if part.filename.endswith((".xml", ".bin")):
                    with archive.open(part) as stream:
                        while stream.read(_PIECE):
                            pass
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        return False
    return True
