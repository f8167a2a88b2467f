"""A child process that lives through several calls."""

import os

import pytest

from engine.model.errors import InputError
from engine.model.progress import Cancelled, silent
from ui.child import Child


def process_id(refuse, progress):
    if refuse:
        raise InputError("refused")
    return os.getpid()


def cancel(fraction):
    raise Cancelled


def test_a_child_outlives_a_refusal_but_not_a_cancel():
    child = Child()
    first = child.call(silent, process_id, False)
    with pytest.raises(InputError, match="refused"):
        child.call(silent, process_id, True)
    assert child.call(silent, process_id, False) == first != os.getpid()
    with pytest.raises(Cancelled):
        child.call(cancel, process_id, False)
    assert child.call(silent, process_id, False) != first
    child.close()
