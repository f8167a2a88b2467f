"""The cells of a sheet or a text file, before anything is known of their meaning."""

from typing import Protocol

from engine.model.arrays import Bools, Ints
from engine.model.mapping import Question
from engine.readers._cells import Cells

HEAD_ROWS = 200
"""How far down the header is looked for."""


class Grid(Protocol):
    """Rows and columns count from 0, and no blank row is left out."""

    height: int
    width: int
    doubt: Question | None
    """About how the file was decoded."""

    def row(self, row: int) -> list[str]: ...

    def cells(self, column: int, rows: Ints) -> Cells: ...

    def percent_formatted(self, column: int, rows: Ints) -> Bools:
        """Cells that store 0.4 and show 40 %."""

    def shifted(self, header_row: int, rows: Ints) -> Bools:
        """Rows with more cells than the header, whose values may stand in the wrong columns."""
