"""Garbage is collected on the GUI thread, and in full only when the user rests."""

import gc
import weakref

import pytest
from PySide6.QtCore import QObject

from ui import collector
from ui.jobs import Jobs


class Ring:
    def __init__(self):
        self.itself = self


@pytest.fixture
def by_hand():
    was_enabled = gc.isenabled()
    gc.disable()
    yield
    if was_enabled:
        gc.enable()


def test_young_garbage_goes_at_once_and_old_garbage_after_a_rest(qapp, by_hand, monkeypatch):
    gc.collect()
    owner = QObject()
    timer, ring = collector.Collector(Jobs(owner)), Ring()
    for _ in range(12):
        gc.collect(1)
    old, young = weakref.ref(ring), [weakref.ref(Ring()) for _ in range(5000)]
    del ring
    timer.collect()
    assert old() and not any(each() for each in young)
    monkeypatch.setattr(collector, "_REST_S", -1)
    timer.collect()
    assert old() is None
