"""Opening and closing a piece of work: a project, a listing, a grid, or what a crash left."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QMenu

from engine.model.progress import Progress
from engine.model.project import Project
from engine.readers.source import split_source
from engine.storage.manifest import SUFFIX, is_project
from ui.actions import Command
from ui.dialogs.prompts import choose_action, choose_file, confirm
from ui.listings import TABLES, Listings
from ui.recovery import Slot, file_version
from ui.reopening import Reopening
from ui.saving import PROJECTS, Saving, Then
from ui.shell import Shell

if TYPE_CHECKING:
    from engine.storage.project_file import Saved

_MOST_RECENT = 8
_TABLE_PATTERNS = TABLES[TABLES.index("(") + 1 : TABLES.index(")")]
_KINDS = f"Projects, listings and grids (*{SUFFIX} {_TABLE_PATTERNS});;{PROJECTS};;{TABLES}"


def recent_sources() -> list[str]:
    stored: Any = QSettings().value("recent", [], list)
    return list(stored)


def _read_project(path: Path, progress: Progress) -> "tuple[Saved, str]":
    from engine.storage.project_file import read_saved

    version = file_version(path)
    return read_saved(path, progress), version


def _is_grid(path: Path, sheet: str | None, progress: Progress) -> bool:
    from engine.readers.grid import looks_like_grid

    return looks_like_grid(path, sheet)


class Files(QObject):
    units_suggested = Signal(object)
    recent_changed = Signal()

    def __init__(self, shell: Shell, listings: Listings) -> None:
        super().__init__(shell.window)
        self._shell, self._listings = shell, listings
        self._document, self._jobs, self._window = shell.document, shell.jobs, shell.window
        self.open_grid: Callable[[Path, str | None], object] | None = None
        """Adds a thickness grid to the open project."""
        self.open_case: Callable[[Path], object] | None = None
        """Adds a reliability case to the open project."""
        self.add_run: Callable[[Path, str | None], object] | None = None
        """Adds an inspection to the open line."""
        self.saving, self._reopening = Saving(shell), Reopening(shell)
        self.saving.saved.connect(self._remember)
        self._given_up: Project | None = None
        """The state that the user has agreed to leave."""
        self.recent_menu = QMenu("Open &recent", shell.window)
        self.recent_menu.aboutToShow.connect(self._list_recent)
        close = partial(self.leave, partial(shell.document.start, None))
        shell.add_commands({
            "open": Command("&Open…", self.choose, shortcut="Ctrl+O",
                            tip="A project, a listing or a thickness grid"),
            "demo": Command("Open the &demo", self.open_demo),
            "recover": Command("Reco&ver unsaved work…", self._recover_on_request),
            "close": Command("&Close", close, lambda: shell.document.project, "Ctrl+W"),
        })  # fmt: skip

    def leave(self, then: Then) -> None:
        """Go on once the open work is saved, or the user has given it up."""

        def agreed() -> None:
            self._given_up = self._document.project
            then()

        self.saving.unless_work_is_lost(agreed)

    def begin(self, source: str | None = None) -> None:
        """At the start: offer what a crash has left, or else open the file that was named."""
        self._offer(self.saving.recovery.abandoned(), lambda: self.open(source) if source else None)

    def choose(self) -> None:
        choose_file(self._window, "Open", _KINDS, lambda path: self.open(str(path)))

    def open(self, source: str) -> None:
        path, sheet = split_source(source)
        alone = partial(self.leave, partial(self._open_listing, path, sheet))

        def told(is_grid: bool) -> None:
            if is_grid and self.open_grid:
                self.open_grid(path, sheet)
            elif self._has_only_manual_work():
                self._open_listing(path, sheet)
            elif self._document.has_line and self.add_run:
                text = f"Is {path.name} another inspection of the line that is open?"
                choose_action(self._window, text, {
                    "Open it on its own": alone,
                    "Add it, and compare": partial(self.add_run, path, sheet),
                })  # fmt: skip
            else:
                alone()

        if is_project(path):
            self.leave(partial(self._open_project, path.resolve()))
        elif self.open_case and path.suffix.lower() == ".toml":
            self.open_case(path)
        elif self.open_grid:
            self._jobs.start("read", f"Reading {path.name}", partial(_is_grid, path, sheet), told)
        else:
            told(False)

    def open_demo(self) -> None:
        def work(progress: Progress) -> Project:
            from engine.readers.demo import demo_project

            return demo_project()

        start = partial(self._jobs.start, "read", "Making the demo", work, self.take)
        self.leave(start)

    def _has_only_manual_work(self) -> bool:
        return bool(self._document.project and not self._document.has_line)

    def _open_listing(self, path: Path, sheet: str | None) -> None:
        def opened(project: Project) -> None:
            def note_source() -> None:
                self._listings.source = path.resolve(), project.run.sheet
                QSettings().setValue(f"listings/{project.run.sha256}", str(path.resolve()))
                self._remember(path.resolve(), project.run.sheet)
                self._shell.show("line")

            if (old := self._document.project) and self._has_only_manual_work():
                project = replace(old, runs=project.runs, settings=project.settings, **{
                    name: getattr(project, name) or getattr(old, name)
                    for name in ("code", "pressure_profile")
                })  # fmt: skip
                self._document.edit(f"Open {project.run.name}", project)
                note_source()
            else:
                self.take(project, note_source)

        self._listings.open(path, sheet, opened)

    def _open_project(self, path: Path) -> None:
        def done(found: "tuple[Saved, str]") -> None:
            def taken() -> None:
                self.saving.belong_to(path, found[1])
                self._remember(path)
                self._reopening.check(found[0])

            self.take(found[0].project, taken)

        work = partial(_read_project, path)
        start = partial(self._jobs.start, "read", f"Opening {path.name}", work, done)
        if holder := self.saving.holder(path):
            text = f"{holder} If both save it, only one's changes can stay in the file."
            confirm(self._window, text, "Open anyway", start)
        else:
            start()

    def take(self, project: Project, then: Then = lambda: None) -> None:
        """In place of the open work."""
        document = self._document
        if document.is_modified and document.project is not self._given_up:  # Edited meanwhile.
            self.leave(partial(self.take, project, then))
            return
        self._given_up = self._listings.source = None
        document.start(None)
        if project.runs:
            self.units_suggested.emit(project.run.units)
            if listing := QSettings().value(f"listings/{project.run.sha256}"):
                self._listings.source = Path(str(listing)), project.run.sheet
        document.start(project)
        then()
        self._shell.refresh()

    def _recover_on_request(self) -> None:
        if slots := self.saving.recovery.abandoned():
            self._offer(slots, lambda: None)
        else:
            self._shell.say("There is no unsaved work to recover.")

    def _offer(self, slots: list[Slot], otherwise: Then) -> None:
        if not slots:
            otherwise()
            return
        slot, go_on = slots[0], partial(self._offer, slots[1:], otherwise)

        def discard() -> None:
            if slot.lock.tryLock(0):  # Another window may have recovered it meanwhile.
                slot.remove()
            go_on()

        text = (
            f"wallwise did not close properly. It has kept your unsaved work on "
            f"{slot.home.name or 'a project'}, as of {slot.written:%Y-%m-%d %H:%M:%S}."
        )
        recover = partial(self.leave, partial(self._recover, slot))
        actions: dict[str, Then] = {"Recover": recover, "Delete it": discard}
        choose_action(self._window, text, actions, "Later", go_on)

    def _recover(self, slot: Slot) -> None:
        home = slot.home

        def taken() -> None:
            if home.path:
                self.saving.belong_to(Path(home.path), home.version)
            self._document.undo_stack.resetClean()
            self.saving.recovery.adopt(slot)
            self._shell.say("Your work is back. Save it to keep it.")

        work = partial(_read_project, slot.path)
        self._jobs.start("read", "Recovering", work, lambda r: self.take(r[0].project, taken))

    def _remember(self, path: Path, sheet: str | None = None) -> None:
        name = "#".join(filter(None, [str(path), sheet]))
        QSettings().setValue("recent", [*dict.fromkeys([name, *recent_sources()])][:_MOST_RECENT])
        self.recent_changed.emit()

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for source in recent_sources():
            action = self.recent_menu.addAction(source.replace("&", "&&"))
            action.triggered.connect(lambda _=False, source=source: self.open(source))
        if self.recent_menu.isEmpty():
            self.recent_menu.addAction("Nothing yet").setEnabled(False)
