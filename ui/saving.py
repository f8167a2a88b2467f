"""The open project's own file: saving it, its lock, and the window's title."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, Signal

from engine.model.progress import Cancelled, Progress
from engine.storage.manifest import SUFFIX
from ui.actions import Command
from ui.dialogs.prompts import choose_action, choose_file, confirm, tell
from ui.log import log_fault
from ui.recovery import Home, Recovery, file_version, lock_at
from ui.shell import Shell

PROJECTS = f"wallwise projects (*{SUFFIX})"

Then = Callable[[], object]


def _nothing() -> None:
    pass


def _lock_of(path: Path) -> QLockFile:
    """Beside the file, so that it shows on a shared drive too."""
    return lock_at(path.with_name(f".{path.name}.lock"))


class Saving(QObject):
    saved = Signal(object)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._shell, self._document, self._window = shell, shell.document, shell.window
        self.path: Path | None = None
        self._version = ""
        self._written = ""
        """The version of the last write, even if it was cancelled too late to stop it."""
        self._lock: QLockFile | None = None
        self._piece = 0
        """Counts the pieces of work, so that a late save is not taken for the next one's."""
        self.recovery = Recovery(self._document, self._home, self)
        self.recovery.failed.connect(self._tell)
        self._document.started.connect(self._forget)
        self._document.project_changed.connect(self._show_title)
        self._document.undo_stack.cleanChanged.connect(self._show_title)
        self._show_title()
        shell.add_commands({
            "save": Command("&Save", self.save, lambda: self._document.project, "Ctrl+S",
                            "Keep everything in one project file"),
            "save-as": Command("Save &as…", self.save_as, lambda: self._document.project,
                               "Ctrl+Shift+S"),
        })  # fmt: skip

    @property
    def name(self) -> str:
        project = self._document.project
        if self.path or not project:
            return self.path.name if self.path else ""
        return project.run.name if project.runs else "Untitled"

    def belong_to(self, path: Path, version: str) -> None:
        if path != self.path or not (self._lock and self._lock.isLocked()):
            self._release()
            self._lock = _lock_of(path)
            self._lock.tryLock(0)
        self.path, self._version = path, version
        self._show_title()

    def holder(self, path: Path) -> str:
        """The sentence that says where else the project is open, if it is."""
        lock = _lock_of(path)
        if (path == self.path and self._lock and self._lock.isLocked()) or lock.tryLock(0):
            lock.unlock()
            return ""
        if lock.error() != QLockFile.LockError.LockFailedError:  # A folder that is read-only.
            return ""
        host = lock.getLockInfo()[1]
        return f"{path.name} is open in another wallwise window{f', on {host}' * bool(host)}."

    def unless_work_is_lost(self, then: Then) -> None:
        if not self._document.is_modified:
            then()
            return
        what = self.name if self.path else "your work as a project"
        text = f"Save {what}? Your changes will be lost otherwise."
        choose_action(self._window, text, {"Save": partial(self.save, then), "Don't save": then})

    def save(self, then: Then = _nothing) -> None:
        path = self.path
        if path is None:
            self.save_as(then)
        elif file_version(path) in (self._version, self._written, ""):
            self._write(path, then)
        else:
            actions: dict[str, Then] = {
                "Save as…": partial(self.save_as, then),
                "Replace it": partial(self._write, path, then),
            }
            text = (
                f"{path.name} has been changed elsewhere since this window read it. Replacing it "
                "loses those changes."
            )
            choose_action(self._window, text, actions)

    def save_as(self, then: Then = _nothing) -> None:
        def chosen(path: Path) -> None:
            if path.suffix.lower() != SUFFIX:  # "Line 4.2" has a suffix, to the dialog.
                path = path.with_name(path.name + SUFFIX)
                doubt = f"{path.name} exists already." * path.exists()
            else:
                doubt = ""
            write = partial(self._write, path.resolve(), then)
            if doubt := self.holder(path.resolve()) or doubt:
                confirm(self._window, doubt, "Replace it", write)
            else:
                write()

        stem = re.sub(r'[<>:"/\\|?*]', "-", Path(self.name.partition("#")[0]).stem)
        name = str(self.path) if self.path else stem + SUFFIX
        choose_file(self._window, "Save the project", PROJECTS, chosen, SUFFIX[1:], name)

    def shut_down(self) -> None:
        self.recovery.shut_down()
        self._release()

    def _write(self, path: Path, then: Then) -> None:
        document, piece = self._document, self._piece
        project, results, stamp = document.project, document.results, document.stamp()
        if project is None:
            return
        document.end_typing()

        def work(progress: Progress) -> str:
            from engine.storage.outcomes import outcomes_of
            from engine.storage.project_file import save_project

            try:
                outcomes = outcomes_of(project, results.assessment if results else None, progress)
            except Cancelled:
                raise
            except Exception as error:  # A fault in a calculation must not cost the user's work.
                outcomes = ()
                log_fault(error)
            save_project(project, path, progress, outcomes, stamp)
            version = self._written = file_version(path)
            return version

        def done(version: str) -> None:
            self.saved.emit(path)
            if piece != self._piece:
                return
            self.belong_to(path, version)
            if document.project is project:
                document.undo_stack.setClean()
            self._shell.say(f"Saved {path.name} at {stamp.when:%H:%M}.")
            if then is not _nothing:
                self.unless_work_is_lost(then)  # It may have been edited meanwhile.

        self._shell.jobs.start("save", f"Saving {path.name}", work, done)

    def _home(self) -> Home:
        return Home(self.name, str(self.path or ""), self._version)

    def _forget(self) -> None:
        self._release()
        self.path, self._version, self._piece = None, "", self._piece + 1
        self._show_title()

    def _release(self) -> None:
        if self._lock:
            self._lock.unlock()
        self._lock = None

    def _tell(self, text: str) -> None:
        tell(self._window, text)

    def _show_title(self) -> None:
        name = self.name.replace("[*]", "[*][*]")
        self._window.setWindowTitle(f"{name}[*] – wallwise" if name else "wallwise[*]")
        self._window.setWindowModified(self._document.is_modified)
