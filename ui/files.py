"""Opening a listing, from the file dialog to the first assessment, and exporting results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from engine.model.pressure_profile import PressureProfile
from engine.model.progress import Progress
from engine.model.project import Project
from engine.model.units import UnitSystem
from engine.readers.source import split_source
from ui.child import call_in_child
from ui.dialogs.line_data import LineDataDialog
from ui.dialogs.prompts import choose_file, choose_item, confirm
from ui.document import Document
from ui.jobs import Jobs

if TYPE_CHECKING:
    from engine.model.run import Run
    from engine.studies.check import Check
    from engine.studies.sweep import SweepPoint

_TABLES = "Excel and CSV (*.xlsx *.xlsm *.xls *.xlsb *.csv *.txt *.tsv);;All files (*)"
_MOST_RECENT = 8


@dataclass(frozen=True)
class _Sheets:
    names: tuple[str, ...]


def _read(path: Path, sheet: str | None, progress: Progress) -> "Run | _Sheets":
    from engine.readers.listing import SheetChoiceError, read_listing

    try:
        return call_in_child(progress, read_listing, path, sheet)
    except SheetChoiceError as error:
        return _Sheets(error.sheets)


def recent_sources() -> list[str]:
    stored: Any = QSettings().value("recent", [], list)
    return list(stored)


class Files(QObject):
    units_suggested = Signal(object)
    recent_changed = Signal()
    exported = Signal(str)

    def __init__(self, document: Document, jobs: Jobs, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._jobs, self._window = document, jobs, window
        self.source: tuple[Path, str | None] | None = None

    def unless_work_is_lost(self, verb: str, then: Callable[[], object]) -> None:
        if self._document.undo_stack.isClean():
            then()
        else:
            text = (
                "Your changes will be lost: wallwise does not save work. Exported results record "
                "them, but cannot be opened again."
            )
            confirm(self._window, text, verb, then)

    def choose(self) -> None:
        choose_file(self._window, "Open a listing", _TABLES, lambda path: self.open(str(path)))

    def open(self, source: str) -> None:
        self.unless_work_is_lost("Open anyway", partial(self._load, *split_source(source)))

    def open_demo(self) -> None:
        def work(progress: Progress) -> Project:
            from engine.readers.demo import demo_project

            return demo_project()

        start = partial(
            self._jobs.start, "read", "Making the demo", work, partial(self._begin, None)
        )
        self.unless_work_is_lost("Open anyway", start)

    def read_again(self) -> None:
        """After the user has mended the file. Settings and decisions stay."""

        def done(run: "Run") -> None:
            if project := self._document.project:
                again = project.with_run(run).with_date(project.run.date)
                self._document.edit("Read the listing again", again)

        if self.source:
            self._jobs.start(
                "read", f"Reading {self.source[0].name}", partial(_read, *self.source), done
            )

    def choose_profile(self, dialog: QWidget, then: Callable[[PressureProfile], None]) -> None:
        def work(path: Path, progress: Progress) -> PressureProfile:
            from engine.readers.pressure_profile import read_pressure_profile

            return read_pressure_profile(path)

        def chosen(path: Path) -> None:
            self._jobs.start("profile", f"Reading {path.name}", partial(work, path), then)

        choose_file(dialog, "Open a pressure profile", _TABLES, chosen)

    def export(self, sweep: "tuple[SweepPoint, ...]", check: "Check | None") -> None:
        from engine.reports.files import write_results

        assert self._document.results
        assessment = self._document.results.assessment

        def done(paths: list[Path]) -> None:
            self.exported.emit(f"Wrote {len(paths)} files to {paths[0].parent}")

        def chosen(folder: Path) -> None:
            work = partial(write_results, assessment, folder, sweep, check)
            start = partial(self._jobs.start, "export", "Exporting", work, done)
            if (folder / "defects.csv").exists():
                confirm(self._window, f"{folder} already holds results.", "Replace them", start)
            else:
                start()

        choose_file(self._window, "Export the results to a folder", "", chosen)

    def _load(self, path: Path, sheet: str | None) -> None:
        def done(found: "Run | _Sheets") -> None:
            if isinstance(found, _Sheets):
                question = "The workbook holds several listings. Which one is to be assessed?"
                load = partial(self._load, path)
                choose_item(self._window, path.name, question, found.names, found.names[-1], load)
            else:
                self._ask_about(path, found)

        self._jobs.start("read", f"Reading {path.name}", partial(_read, path, sheet), done)

    def _ask_about(self, path: Path, run: "Run") -> None:
        from engine.reports.reading import stated_in

        units = UnitSystem(str(QSettings().value("units", run.units.value)))
        dialog = LineDataDialog(Project((run,)), stated_in(run, units), units, self._window)
        dialog.accepted.connect(lambda: self._begin((path.resolve(), run.sheet), dialog.project))
        dialog.open()

    def _begin(self, source: tuple[Path, str | None] | None, project: Project) -> None:
        self.source = source
        if source:
            name = "#".join(filter(None, [str(source[0]), source[1]]))
            QSettings().setValue(
                "recent", [*dict.fromkeys([name, *recent_sources()])][:_MOST_RECENT]
            )
            self.recent_changed.emit()
        self._document.start(None)
        self.units_suggested.emit(project.run.units)
        self._document.start(project)
