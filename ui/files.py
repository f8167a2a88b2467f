"""Opening and closing a piece of work."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal

from engine.model.progress import Progress
from engine.model.project import Project
from engine.readers.source import split_source
from ui.actions import Command
from ui.dialogs.prompts import choose_file, confirm
from ui.listings import TABLES, Listings
from ui.shell import Shell

_MOST_RECENT = 8


def recent_sources() -> list[str]:
    stored: Any = QSettings().value("recent", [], list)
    return list(stored)


class Files(QObject):
    units_suggested = Signal(object)
    recent_changed = Signal()

    def __init__(self, shell: Shell, listings: Listings) -> None:
        super().__init__(shell.window)
        self._document, self._jobs, self._window = shell.document, shell.jobs, shell.window
        self._listings = listings
        close = partial(
            self.unless_work_is_lost, "Close anyway", partial(shell.document.start, None)
        )
        shell.add_commands({
            "open": Command("&Open a listing…", self.choose, shortcut="Ctrl+O"),
            "demo": Command("Open the &demo", self.open_demo),
            "close": Command("&Close", close, lambda: shell.document.project, "Ctrl+W"),
        })  # fmt: skip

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
        choose_file(self._window, "Open a listing", TABLES, lambda path: self.open(str(path)))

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

    def _load(self, path: Path, sheet: str | None) -> None:
        def opened(project: Project) -> None:
            self._begin((path.resolve(), project.run.sheet), project)

        self._listings.open(path, sheet, opened)

    def _begin(self, source: tuple[Path, str | None] | None, project: Project) -> None:
        self._listings.source = source
        if source:
            name = "#".join(filter(None, [str(source[0]), source[1]]))
            QSettings().setValue(
                "recent", [*dict.fromkeys([name, *recent_sources()])][:_MOST_RECENT]
            )
            self.recent_changed.emit()
        self._document.start(None)
        self.units_suggested.emit(project.run.units)
        self._document.start(project)
