"""A panel's work on a long line, off the GUI thread."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject

_Made = TypeVar("_Made")
LONG = 20_000
"""Work on no more rows is done at once."""


def when_made(
    owner: QObject, rows: int, work: Callable[[], _Made], then: Callable[[_Made], object]
) -> bool:
    """Whether `then` has been called already. An owner's newer work replaces its older.

    Long work goes to the `jobs` of the window that holds the owner.
    """
    holder: Any = owner
    while holder is not None and not hasattr(holder, "jobs"):
        holder = holder.parent()
    slot = f"panel {id(owner)}"
    if holder is not None and rows > LONG:
        holder.jobs.start(slot, "", lambda _: work(), then)
        return False
    if holder is not None and holder.jobs.is_running(slot):
        holder.jobs.drop(slot)
    then(work())
    return True
