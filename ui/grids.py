"""Getting a grid into the window: from a file, from the clipboard, or by typing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QGuiApplication

from engine.model.grid import Grid, Region, Scan
from engine.model.grid_source import Edge, GridOptions, Source
from engine.model.progress import Progress
from engine.model.settings import Settings
from engine.model.units import Quantity
from ui.child import call_in_child
from ui.dialogs.prompts import choose_file, choose_item
from ui.shell import Shell

Then = Callable[[Scan, Settings], None]
_Load = Callable[[str | None, tuple[str, ...], Progress], Source]

_KINDS = "Excel and text (*.xlsx *.xlsm *.xls *.xlsb *.csv *.txt *.tsv *.dat *.xyz);;All files (*)"
_IN_THREAD_BYTES = 100_000


@dataclass(frozen=True)
class _Choice:
    sheets: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()


def _holds_gil(path: Path) -> bool:
    """A large workbook does, and a large text with quotes. Plain text is split by Arrow."""
    try:
        with path.open("rb") as file:
            start = file.read(_IN_THREAD_BYTES)
    except OSError:
        return False
    return len(start) == _IN_THREAD_BYTES and (start.startswith((b"PK", b"\xd0")) or b'"' in start)


def _from_file(
    path: Path, sheet: str | None, columns: tuple[str, ...], progress: Progress
) -> Source:
    from engine.readers.grid import read_source

    if _holds_gil(path):
        return call_in_child(progress, read_source, path, sheet, columns)
    return read_source(path, sheet, columns, progress)


def _from_text(
    text: str, sheet: str | None, columns: tuple[str, ...], progress: Progress
) -> Source:
    from engine.readers.grid import source_from_text

    return source_from_text(text, columns)


class Grids:
    """`then` gets the scan, and the pipe with whatever the user was asked for."""

    def __init__(self, shell: Shell) -> None:
        self._document, self._jobs, self._window = shell.document, shell.jobs, shell.window

    def choose(self, pipe: Settings, then: Then) -> None:
        title = "Open a thickness grid"
        choose_file(self._window, title, _KINDS, lambda path: self.open(path, None, pipe, then))

    def open(self, path: Path, sheet: str | None, pipe: Settings, then: Then) -> None:
        self._read(path.name, partial(_from_file, path), pipe, then, sheet)

    def paste(self, pipe: Settings, then: Then) -> None:
        self._read(
            "the clipboard", partial(_from_text, QGuiApplication.clipboard().text()), pipe, then
        )

    def type_in(self, pipe: Settings, then: Then) -> None:
        empty = Source(np.zeros((0, 0)), Edge(()), Edge(()), is_typed=True)
        unit = self._document.units.unit(Quantity.WALL)
        self._ask(empty, GridOptions(axial="columns", meaning="thickness", unit=unit), pipe, then)

    def edit(self, scan: Scan, pipe: Settings, then: Then) -> None:
        """The crop and the corrections stay on their cells."""
        source, options = scan.grid.source, scan.grid.options
        if source is None or options is None:
            source, options = _source_of(scan.grid), GridOptions()
        before = options.axial or source.axial or "columns"

        def done(new: Scan, pipe: Settings) -> None:
            assert new.grid.options
            is_turned = (new.grid.options.axial or before) != before
            then(_carried(scan, replace(new.grid, synthetic=scan.grid.synthetic), is_turned), pipe)

        self._ask(source, options, pipe, done)

    def _read(
        self,
        name: str,
        load: _Load,
        pipe: Settings,
        then: Then,
        sheet: str | None = None,
        columns: tuple[str, ...] = (),
    ) -> None:
        again = partial(self._read, name, load, pipe, then)

        def work(progress: Progress) -> Source | _Choice:
            from engine.readers.grid import ColumnChoiceError, SheetChoiceError

            try:
                return load(sheet, columns, progress)
            except SheetChoiceError as error:
                return _Choice(sheets=error.sheets)
            except ColumnChoiceError as error:
                return _Choice(columns=error.columns)

        def done(found: Source | _Choice) -> None:
            from ui.dialogs.grid_import import ColumnsDialog

            if isinstance(found, Source):
                self._ask(found, GridOptions(columns=columns), pipe, then)
            elif found.sheets:
                question = "The workbook holds several grids. Which one is to be read?"
                choose_item(self._window, name, question, found.sheets, found.sheets[0], again)
            else:
                dialog = ColumnsDialog(name, found.columns, self._window)
                dialog.accepted.connect(lambda: again(sheet, dialog.columns))
                dialog.open()

        self._jobs.start("grid", f"Reading {name}", work, done)

    def _ask(self, source: Source, options: GridOptions, pipe: Settings, then: Then) -> None:
        from ui.dialogs.grid_import import GridImportDialog

        options = replace(
            options, od_mm=pipe.od_mm or options.od_mm, wall_mm=pipe.wall_mm or options.wall_mm
        )
        units = self._document.units
        dialog = GridImportDialog(source, options, pipe, units, self._jobs, self._window)
        dialog.accepted.connect(lambda: then(Scan(dialog.grid), dialog.pipe))
        dialog.open()


def _source_of(grid: Grid) -> Source:
    """For a grid that came from no file."""
    rows, columns = (
        Edge(tuple(f"{word} {number + 1}" for number in range(len(places))), places, "mm")
        for word, places in (("row", grid.axial_mm), ("column", grid.circumferential_mm))
    )
    name = grid.file_name or "The grid"
    return Source(
        grid.thickness_mm,
        rows,
        columns,
        axial="rows",
        meaning="thickness",
        unit="mm",
        file_name=name,
    )


def _carried(old: Scan, grid: Grid, is_turned: bool) -> Scan:
    crop, corrections = old.crop, old.corrections
    if is_turned:
        corrections = tuple(
            replace(c, axial=c.circumferential, circumferential=c.axial) for c in corrections
        )
        if crop:
            around = (crop.circumferential_start, crop.circumferential_stop)
            crop = Region(*around, crop.axial_start, crop.axial_stop)
    along, count = grid.thickness_mm.shape
    if crop and (crop.axial_stop > along or crop.circumferential_stop > count):
        crop = None
    return Scan(
        grid, crop, tuple(c for c in corrections if c.axial < along and c.circumferential < count)
    )
