"""The window's actions, as data."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget


@dataclass(frozen=True)
class Command:
    title: str
    run: Callable[[], object]
    enabled: Callable[[], object] = lambda: True
    shortcut: str = ""
    tip: str = ""
    short: str = ""
    """On a button, where the title is too long."""
    menu: str = ""
    """Where it goes, unless the main window's own lists place it."""


def make_action(command: Command, parent: QWidget) -> QAction:
    action = QAction(command.title, parent)
    action.setShortcut(QKeySequence(command.shortcut))
    action.setIconText(command.short or command.title.replace("&", ""))
    if command.tip:
        action.setToolTip(command.tip)
    action.triggered.connect(lambda: command.run())
    return action
