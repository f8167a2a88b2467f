"""Work off the GUI thread, with progress and Cancel."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QThreadPool, Signal

from engine.model.errors import InputError
from engine.model.progress import Cancelled, Progress

_REPORT_EVERY_S = 0.05
_NICER_BY = 8


@dataclass(eq=False)
class _Job:
    slot: str
    label: str
    done: Callable[[Any], None]
    stopped: Callable[[str], None] | None
    fraction: float = 0.0
    stop: threading.Event = field(default_factory=threading.Event)


def _give_way() -> None:
    """Windows favours the thread of the window in front. On Linux a worker must step back.

    There a priority is one thread's, and passes to the threads that it starts.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            window = os.getpriority(os.PRIO_PROCESS, os.getpid())
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), window + _NICER_BY)


class Jobs(QObject):
    """Each slot runs one job. A new one stops the one before, whose late result is dropped."""

    changed = Signal()
    refused = Signal(str)
    crashed = Signal(object)
    _reported = Signal()
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: dict[str, _Job] = {}
        self._pool = QThreadPool(self, maxThreadCount=6)
        self._reported.connect(self.changed, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._end, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        slot: str,
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        stopped: Callable[[str], None] | None = None,
    ) -> None:
        """A job with no label runs unseen. `stopped` hears why there is no result."""
        self.drop(slot)
        job = self._running[slot] = _Job(slot, label, done, stopped)
        self._pool.start(lambda: self._run(job, work))
        self.changed.emit()

    def drop(self, *slots: str) -> None:
        for slot in slots:
            if job := self._running.pop(slot, None):
                job.stop.set()
        self.changed.emit()

    def cancel(self) -> None:
        """The user's Cancel: it stops what the user can see."""
        for job in [job for job in self._running.values() if job.label]:
            self.drop(job.slot)
            if job.stopped:
                job.stopped("The calculation was cancelled.")

    def shut_down(self) -> None:
        self.drop(*self._running)
        self._pool.waitForDone()

    def is_running(self, slot: str) -> bool:
        return slot in self._running

    @property
    def is_idle(self) -> bool:
        return not self._running and not self._pool.activeThreadCount()

    @property
    def current(self) -> tuple[str, float] | None:
        """The label and progress of the newest job that the user can see."""
        return next(
            ((j.label, j.fraction) for j in reversed(self._running.values()) if j.label), None
        )

    def _run(self, job: _Job, work: Callable[[Progress], Any]) -> None:
        last = 0.0

        def progress(fraction: float, /) -> None:
            nonlocal last
            if job.stop.is_set():
                raise Cancelled
            if job.label and time.monotonic() - last > _REPORT_EVERY_S:
                job.fraction, last = fraction, time.monotonic()
                self._reported.emit()

        try:
            _give_way()
            progress(0.0)
            self._ended.emit(job, partial(job.done, work(progress)), None)
        except Exception as error:
            self._ended.emit(job, None, error)

    def _end(self, job: _Job, deliver: Callable[[], None], error: Exception | None) -> None:
        if self._running.get(job.slot) is not job:
            return
        self.drop(job.slot)
        if error is None:
            deliver()
            return
        is_users = isinstance(error, InputError)
        if job.stopped:
            job.stopped(str(error) if is_users else "The calculation failed.")
        if is_users:
            self.refused.emit(str(error))
        else:
            self.crashed.emit(error)
