"""Reading a listing, from its file to a project that can be assessed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from engine.model.mapping import ListingMapping
from engine.model.pressure_profile import PressureProfile
from engine.model.progress import Progress
from engine.model.project import Project
from engine.model.units import UnitSystem
from ui.actions import Command
from ui.child import Child
from ui.dialogs.line_data import LineDataDialog
from ui.dialogs.prompts import choose_file, choose_item
from ui.shell import Shell

if TYPE_CHECKING:
    from engine.model.run import Run
    from engine.readers.listing import ListingFile, Reading

TABLES = "Excel and CSV (*.xlsx *.xlsm *.xls *.xlsb *.ods *.csv *.txt *.tsv);;All files (*)"


@dataclass(frozen=True)
class _Sheets:
    names: tuple[str, ...]


@cache
def _file(path: Path) -> "ListingFile":
    from engine.readers.listing import ListingFile

    return ListingFile(path)


def _study_in_child(path: Path, sheet: str | None, progress: Progress, **options: Any) -> "Reading":
    return _file(path).study(sheet, progress, **options)


def _study(
    child: Child, path: Path, sheet: str | None, mapping: ListingMapping | None, progress: Progress
) -> "Reading | _Sheets":
    """With no mapping, a saved template may be recognised."""
    from engine.readers.listing import SheetChoiceError
    from engine.readers.templates import saved_templates
    from engine.reports.reading import reading_sentence, stated_in

    known = saved_templates() if mapping is None else ()
    work = partial(_study_in_child, mapping=mapping, templates=known)
    try:
        reading: Reading = child.call(progress, work, path, sheet)
    except SheetChoiceError as error:
        return _Sheets(error.sheets)
    if reading.run:  # These are kept for the dialogs, which a long line would stall.
        reading_sentence(reading.run)
        stated_in(reading.run, reading.run.units)
    return reading


class Listings:
    def __init__(self, shell: Shell) -> None:
        self._document, self._jobs, self._window = shell.document, shell.jobs, shell.window
        self.source: tuple[Path, str | None] | None = None
        self.show_units: Callable[[UnitSystem], object] = lambda units: None
        """Sets the window's unit switch."""

        def has_source() -> bool:
            return shell.document.has_line and self.source is not None

        shell.add_commands({
            "again": Command("&Read the listing again", self.read_again, has_source, "F5"),
            "columns": Command("Columns and &units…", partial(self.read_again, review=True),
                               has_source, tip="See and change how the listing is read",
                               menu="&Edit"),
        })  # fmt: skip

    def read(
        self,
        path: Path,
        sheet: str | None,
        then: Callable[["Run"], None],
        mapping: ListingMapping | None = None,
        *,
        review: bool = False,
    ) -> None:
        """On a worker, putting any doubt to the user. To review is to ask without a doubt."""

        child = Child()

        def done(found: "Reading | _Sheets") -> None:
            if isinstance(found, _Sheets):
                child.close()
                question = "The workbook holds several listings. Which one is to be read?"
                read = partial(self.read, path, then=then, mapping=mapping, review=review)
                runs = self._document.project.runs if self._document.project else ()
                loaded = {run.sheet for run in runs if run.file_name == path.name}
                others = [name for name in found.names if name not in loaded] or found.names
                choose_item(self._window, path.name, question, found.names, others[-1], read)
                return
            # Whoever answered for this file, or saved its template, has seen its lesser doubts.
            is_new = mapping is None and not found.mapping.template
            is_stale = found.run is None and bool(found.mapping.answers)
            if review or is_stale or any(q.blocking or is_new for q in found.questions):
                self._review(child, path, found, then)
                return
            child.close()
            if found.run:
                then(found.run)
            else:
                self._jobs.refused.emit(str(found.refusal))

        work = partial(_study, child, path, sheet, mapping)
        self._jobs.start("read", f"Reading {path.name}", work, done, lambda _: child.close())

    def _review(
        self, child: Child, path: Path, reading: "Reading", then: Callable[["Run"], None]
    ) -> None:
        from ui.dialogs.listing_import import ImportDialog

        def study(
            sheet: str | None,
            mapping: ListingMapping,
            done: Callable[["Reading"], None],
            stopped: Callable[[str], None],
        ) -> None:
            work = partial(_study, child, path, sheet, mapping)
            self._jobs.start("read", f"Reading {path.name}", work, done, stopped)

        dialog = ImportDialog(path.name, reading, study, self._window)
        dialog.finished.connect(lambda: child.close())
        dialog.rejected.connect(lambda: self._jobs.drop("read"))
        dialog.accepted.connect(lambda: then(dialog.reading.result()))
        dialog.open()

    def open(self, path: Path, sheet: str | None, then: Callable[[Project], None]) -> None:
        """Read it, and ask for the pipe data that it lacks."""

        def ask_about(run: "Run") -> None:
            from engine.reports.reading import stated_in

            units = UnitSystem(str(QSettings().value("units", run.units.value)))
            dialog = LineDataDialog(Project((run,)), stated_in(run, units), units, self._window)
            dialog.rejected.connect(partial(self.show_units, self._document.units))
            self.show_units(units)
            dialog.accepted.connect(lambda: then(dialog.project))
            dialog.columns_wanted.connect(
                lambda: self.read(path, run.sheet, ask_about, run.mapping, review=True)
            )
            dialog.open()

        self.read(path, sheet, ask_about)

    def read_again(self, *, review: bool = False) -> None:
        """With the same answers, once the file is mended. Settings and decisions stay."""

        def done(run: "Run") -> None:
            if (project := self._document.project) and project.runs and self.source:
                self.source = self.source[0], run.sheet
                is_same = run.sheet == project.run.sheet or run.date is None
                again = project.with_run(run).with_date(project.run.date if is_same else run.date)
                self._document.edit("Read the listing again", again)

        if self.source and (project := self._document.project):
            self.read(self.source[0], project.run.sheet, done, project.run.mapping, review=review)

    def choose_profile(self, dialog: QWidget, then: Callable[[PressureProfile], None]) -> None:
        def work(path: Path, progress: Progress) -> PressureProfile:
            from engine.readers.pressure_profile import read_pressure_profile

            return read_pressure_profile(path)

        def chosen(path: Path) -> None:
            self._jobs.start("profile", f"Reading {path.name}", partial(work, path), then)

        choose_file(dialog, "Open a pressure profile", TABLES, chosen)
