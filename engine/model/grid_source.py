"""A grid's numbers as they were written, and what must be known to turn them into a wall."""

from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats
from engine.model.units import MM_PER_IN

MEANINGS = {
    "thickness": "Remaining wall",
    "depth": "Depth of metal loss",
    "height": "Height of the surface (loss is negative)",
}
READING_UNITS = ("mm", "in", "mil", "%")
MM_PER = {"mm": 1.0, "cm": 10.0, "m": 1e3, "in": MM_PER_IN, "ft": 12 * MM_PER_IN}
MM_PER |= {"mil": MM_PER_IN / 1e3}
POSITION_UNITS = ("mm", "cm", "m", "in", "ft")
ZEROS = {"gap": "No reading (no echo)", "hole": "A hole through the wall"}


def column_letters(column: int) -> str:
    """
    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    before, last = divmod(int(column), 26)
    return (column_letters(before - 1) if before else "") + chr(65 + last)


@dataclass(frozen=True, eq=False)
class Edge:
    """The rows of a source, or its columns."""

    labels: tuple[str, ...]
    positions: Floats | None = None
    """In the file's own unit. None where it only names them."""
    unit: str = ""
    """A length, or "deg"; empty where the file does not say."""
    title: str = ""

    @property
    def is_unplaced(self) -> bool:
        """It has no positions, or only 1, 2, 3..., which may well be indices."""
        if self.positions is None:
            return True
        steps = np.abs(np.diff(self.positions))
        is_counted = not len(steps) or np.median(steps) == 1
        return not self.unit and bool(is_counted and (self.positions % 1 == 0).all())


@dataclass(frozen=True, eq=False)
class Source:
    """What the file itself says. A text is empty, and a number None, where it is silent."""

    values: Floats
    """Rows by columns; NaN where there is no number."""
    rows: Edge
    columns: Edge
    greatest: Floats | None = None
    """Where points were given twice, `values` has the least of each and this the greatest."""
    axial: str = ""
    """Either "rows", if each row is one axial position, or "columns"."""
    meaning: str = ""
    unit: str = ""
    wall_mm: float | None = None
    od_mm: float | None = None
    unreadable: tuple[str, ...] = ()
    """The cells among the readings that hold some other text."""
    steps_follow_axes: bool = False
    """The heading gave an axial and a circumferential pitch, laid out as if columns were axial."""
    is_long: bool = False
    """It was a list of points, whose first coordinate now runs along the columns."""
    is_typed: bool = False
    file_name: str = ""
    sheet: str | None = None
    sha256: str = ""
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.file_name}#{self.sheet}" if self.sheet else self.file_name


@dataclass(frozen=True, kw_only=True)
class GridOptions:
    """What the user says of a source. None leaves it to the file, the values and the wall."""

    od_mm: float | None = None
    wall_mm: float | None = None
    """The wall that depths and percentages count from."""
    spacing_mm: float | None = None
    """Along the pipe; round it too, unless the file or the next option says otherwise."""
    circumferential_spacing_mm: float | None = None
    axial: str | None = None
    """Either "rows", if each row is one axial position, or "columns"."""
    meaning: str | None = None
    """A key of MEANINGS."""
    unit: str | None = None
    """Of the readings: one of READING_UNITS."""
    position_unit: str | None = None
    """Of the coordinates: one of POSITION_UNITS."""
    zeros: str | None = None
    """A key of ZEROS: what a remaining wall of zero or less stands for."""
    skip_text: bool = False
    """Cells with unreadable text count as gaps."""
    columns: tuple[str, ...] = ()
    """In a list of points: the axial, circumferential and reading columns, by header or letter."""
