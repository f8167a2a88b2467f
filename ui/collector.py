"""Collects garbage on the GUI thread. On a worker, that would destroy Qt objects there."""

import gc
import time

from PySide6.QtCore import QTimer

from ui.jobs import Jobs

_EVERY_MS = 100
_REST_S = 30
_DUE, _OVERDUE = 10, 1000
"""Collections of the middle generation since the last full one."""


class Collector(QTimer):
    """Little and often, and the full collection, of a tenth of a second, when the user rests."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs, interval=_EVERY_MS)
        self._jobs, self._last_busy = jobs, time.monotonic()
        self.timeout.connect(self.collect)
        jobs.changed.connect(self._note_work)

    def _note_work(self) -> None:
        self._last_busy = time.monotonic()

    def collect(self) -> None:
        new, young, old = gc.get_count()
        if not self._jobs.is_idle:
            self._note_work()
        if old > (_DUE if time.monotonic() - self._last_busy > _REST_S else _OVERDUE):
            gc.collect()
        elif new > gc.get_threshold()[0]:
            gc.collect(1 if young else 0)
