"""Reading a listing, from its file to a project that can be assessed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from engine.model.pressure_profile import PressureProfile
from engine.model.progress import Progress
from engine.model.project import Project
from engine.model.units import UnitSystem
from ui.actions import Command
from ui.child import call_in_child
from ui.dialogs.line_data import LineDataDialog
from ui.dialogs.prompts import choose_file, choose_item
from ui.shell import Shell

if TYPE_CHECKING:
    from engine.model.run import Run

TABLES = "Excel and CSV (*.xlsx *.xlsm *.xls *.xlsb *.csv *.txt *.tsv);;All files (*)"


@dataclass(frozen=True)
class _Sheets:
    names: tuple[str, ...]


def _read(path: Path, sheet: str | None, progress: Progress) -> "Run | _Sheets":
    from engine.readers.listing import SheetChoiceError, read_listing

    try:
        return call_in_child(progress, read_listing, path, sheet)
    except SheetChoiceError as error:
        return _Sheets(error.sheets)


class Listings:
    def __init__(self, shell: Shell) -> None:
        self._document, self._jobs, self._window = shell.document, shell.jobs, shell.window
        self.source: tuple[Path, str | None] | None = None
        shell.add_commands({
            "again": Command("&Read the listing again", self.read_again,
                             lambda: shell.document.has_line and self.source, "F5"),
        })  # fmt: skip

    def read(self, path: Path, sheet: str | None, then: Callable[["Run"], None]) -> None:
        """On a worker, putting any doubt to the user."""

        def done(found: "Run | _Sheets") -> None:
            if isinstance(found, _Sheets):
                question = "The workbook holds several listings. Which one is to be read?"
                read = partial(self.read, path, then=then)
                choose_item(self._window, path.name, question, found.names, found.names[-1], read)
            else:
                then(found)

        self._jobs.start("read", f"Reading {path.name}", partial(_read, path, sheet), done)

    def open(self, path: Path, sheet: str | None, then: Callable[[Project], None]) -> None:
        """Read it, and ask for the pipe data that it lacks."""

        def ask_about(run: "Run") -> None:
            from engine.reports.reading import stated_in

            units = UnitSystem(str(QSettings().value("units", run.units.value)))
            dialog = LineDataDialog(Project((run,)), stated_in(run, units), units, self._window)
            dialog.accepted.connect(lambda: then(dialog.project))
            dialog.open()

        self.read(path, sheet, ask_about)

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

        choose_file(dialog, "Open a pressure profile", TABLES, chosen)
