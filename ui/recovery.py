"""Autosave. Each window keeps its unsaved work in a file of its own, under a lock.

A file whose lock nobody holds was left by a window that did not close in order.
"""

import contextlib
import datetime
import json
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

import platformdirs
from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from engine.model.errors import InputError
from engine.model.project import Project
from engine.storage.atomic import write_file
from engine.storage.manifest import SUFFIX
from ui.document import Document
from ui.log import fault_message

_SOONEST_S = 1.0
_REST_PER_WORK = 5
"""A large project is written less often, so that the disk is mostly at rest."""


@dataclass(frozen=True)
class Home:
    """Where a piece of work belongs."""

    name: str = ""
    path: str = ""
    """Empty until it is first saved."""
    version: str = ""
    """Of the file as this window last read or wrote it; see `file_version`."""


def file_version(path: Path) -> str:
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns}"


def lock_at(path: Path) -> QLockFile:
    lock = QLockFile(str(path))
    lock.setStaleLockTime(0)  # It lapses with its process, never by age.
    return lock


class Slot:
    """The files of one autosave."""

    def __init__(self, path: Path) -> None:
        self.path, self._label = path, path.with_suffix(".json")
        self.lock = lock_at(path.with_suffix(".lock"))

    @property
    def home(self) -> Home:
        try:
            return Home(**json.loads(self._label.read_bytes()))
        except (OSError, ValueError, TypeError):
            return Home()

    @property
    def written(self) -> datetime.datetime:
        return datetime.datetime.fromtimestamp(self.path.stat().st_mtime)

    def write(self, project: Project, home: Home) -> None:
        from engine.storage.project_file import save_project

        write_file(self._label, json.dumps(asdict(home)).encode())
        save_project(project, self.path)

    def remove(self) -> None:
        for path in (self.path, *self.path.parent.glob(f".{self.path.stem}*.saving"), self._label):
            with contextlib.suppress(OSError):
                path.unlink()
        self.lock.unlock()


class Recovery(QObject):
    failed = Signal(str)
    """Once, until an autosave works again."""
    _ended = Signal(float, str)

    def __init__(self, document: Document, home: Callable[[], Home], parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._home = document, home
        self._folder = platformdirs.user_state_path("wallwise", appauthor=False) / "recovery"
        # One thread, apart from the jobs: Cancel must not reach it, nor a removal pass a write.
        self._worker = ThreadPoolExecutor(1, "autosave")
        self._writing: Future[None] | None = None
        self._slot: Slot | None = None
        self._has_failed = False
        self._timer = QTimer(self, singleShot=True, interval=int(1e3 * _SOONEST_S))
        self._timer.timeout.connect(self._write)
        self._ended.connect(self._end)
        document.project_changed.connect(self.follow)
        document.undo_stack.cleanChanged.connect(self.follow)

    def abandoned(self) -> list[Slot]:
        """The newest first."""
        slots = []
        for slot in map(Slot, self._folder.glob(f"*{SUFFIX}")):
            if slot.lock.tryLock(0):
                with contextlib.suppress(OSError):
                    slots.append((slot.written, slot))
                slot.lock.unlock()
        return [slot for _, slot in sorted(slots, key=lambda pair: pair[0], reverse=True)]

    def adopt(self, slot: Slot) -> None:
        """Recovered work keeps its autosave until it is saved."""
        self._discard()
        if slot.lock.tryLock(0):
            self._slot = slot

    def follow(self) -> None:
        if not self._document.is_modified:
            self._discard()
        elif not self._timer.isActive():
            self._timer.start()

    def shut_down(self) -> None:
        self._discard()
        self._worker.submit(lambda: None).result()

    def _discard(self) -> None:
        self._timer.stop()
        if self._slot:
            self._worker.submit(self._slot.remove)
            self._slot = None

    def _write(self) -> None:
        project, home = self._document.project, self._home()
        if self._writing and not self._writing.done():
            self._timer.start()
        elif project:
            if not self._slot:
                with contextlib.suppress(OSError):  # The write then fails, and says why.
                    self._folder.mkdir(parents=True, exist_ok=True)
                self._slot = Slot(self._folder / f"{uuid.uuid4().hex}{SUFFIX}")
                self._slot.lock.tryLock(0)
            self._writing = self._worker.submit(self._work, self._slot, project, home)

    def _work(self, slot: Slot, project: Project, home: Home) -> None:
        start, problem = time.monotonic(), ""
        try:
            slot.write(project, home)
        except InputError as error:
            problem = str(error).partition(" Any earlier")[0]
        except Exception as error:
            problem = fault_message(error)
        self._ended.emit(time.monotonic() - start, problem)

    def _end(self, seconds: float, problem: str) -> None:
        self._timer.setInterval(int(1e3 * min(max(_SOONEST_S, _REST_PER_WORK * seconds), 10)))
        if problem and not self._has_failed:
            self.failed.emit(f"Autosave does not work, so save your work yourself. {problem}")
        self._has_failed = bool(problem)
