"""What every feature of the window is given: the document, the jobs, and places to put things."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow

from ui.actions import Command, make_action
from ui.document import Document
from ui.jobs import Jobs

if TYPE_CHECKING:
    from ui.workspace import Workspace


class Shell(QObject):
    said = Signal(str)
    wanted = Signal(str)
    refreshed = Signal()

    def __init__(self, window: QMainWindow, document: Document, jobs: Jobs) -> None:
        super().__init__(window)
        self.window, self.document, self.jobs = window, document, jobs
        self.is_built = False
        self.declared: dict[str, Command] = {}
        self.commands: dict[str, QAction] = {}
        self.workspaces: dict[str, Workspace] = {}
        for signal in (
            document.results_changed,
            document.stale_changed,
            document.selection_changed,
            document.undo_stack.indexChanged,
        ):
            signal.connect(self.refresh)

    def add_commands(self, commands: Mapping[str, Command]) -> None:
        self.declared |= commands
        self.commands |= {name: make_action(c, self.window) for name, c in commands.items()}

    def say(self, text: str) -> None:
        """One line in the tool bar, until the next."""
        self.said.emit(text)

    def show(self, workspace: str) -> None:
        """As soon as it has something to show."""
        self.wanted.emit(workspace)

    def refresh(self) -> None:
        """Ask again which workspaces are ready, and which commands are enabled."""
        if not self.is_built:
            return
        self.refreshed.emit()
        for name, command in self.declared.items():
            self.commands[name].setEnabled(bool(command.enabled()))
        stack = self.document.undo_stack
        self.commands["undo"].setToolTip(f"Undo: {stack.undoText() or 'nothing'}")
        self.commands["redo"].setToolTip(f"Redo: {stack.redoText() or 'nothing'}")
