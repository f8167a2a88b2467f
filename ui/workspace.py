"""A workspace: the docks for one task, their standard layout, and the answer above them."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QTabWidget, QWidget

from ui.shell import Shell
from ui.small_screen import folded, is_small
from widgets.background import LONG

Columns = Sequence[tuple[int, Sequence[Sequence[str]]]]
"""From the left: each column's percent of the width, and its stacks of docks from the top.

The first dock of a stack is in view, and the others are tabbed behind it.
"""


class Workspace(QObject):
    def __init__(
        self, shell: Shell, name: str, title: str, columns: Columns, banner: QWidget
    ) -> None:
        super().__init__(shell.window)
        self.shell, self.name, self.title, self.banner = shell, name, title, banner
        self.docks: dict[str, QDockWidget] = {}
        self._columns = [(share, [list(stack) for stack in stacks]) for share, stacks in columns]
        shell.workspaces[name] = self

    @property
    def is_ready(self) -> bool:
        """Whether it has something to show. Call `shell.refresh` when that may have changed."""
        raise NotImplementedError

    def add(self, name: str, title: str, panel: QWidget, behind: str = "") -> QDockWidget:
        """A dock that the columns name, or else one more tab behind such a dock."""
        dock = self.docks[name] = QDockWidget(title, self.shell.window)
        dock.setObjectName(f"{self.name}/{name}")
        dock.hide()
        dock.setWidget(panel)
        for _, stacks in self._columns:
            for stack in stacks:
                if behind in stack:
                    stack.append(name)
        return dock

    def reveal(self, name: str) -> None:
        if self.docks[name].isHidden():
            self.shell.show(self.name)
        self.docks[name].show()
        self.docks[name].raise_()

    def paint_in_turn(self, *first: QWidget) -> None:
        """Painting a long line's panels all at once would stall the window."""
        results = self.shell.document.results
        if not (results and len(results.defects) > LONG):
            return
        waiting = [*first, *(dock.widget() for dock in self.docks.values())]
        for panel in waiting:
            panel.setUpdatesEnabled(False)

        def paint_one() -> None:
            waiting.pop(0).setUpdatesEnabled(True)
            if waiting:
                QTimer.singleShot(5, self, paint_one)

        QTimer.singleShot(5, self, paint_one)

    def put_away(self) -> None:
        for dock in self.docks.values():
            if dock.isFloating():
                dock.setFloating(False)
            dock.hide()
            self.shell.window.removeDockWidget(dock)

    def arrange(self) -> None:
        """The standard layout, which fits 1366 × 768; or two panels, in a smaller window."""
        window, docks = self.shell.window, self.docks
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self.put_away()
        plan = folded(self._columns) if is_small(window) else self._columns
        columns = [[docks[stack[0]] for stack in stacks] for _, stacks in plan]
        tops = [column[0] for column in columns]
        window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, tops[0])
        for direction, row in [(across, tops), *((down, column) for column in columns)]:
            for first, second in pairwise(row):
                window.splitDockWidget(first, second, direction)
        stacks = [stack for _, stacks in plan for stack in stacks]
        for stack in stacks:
            for name in stack[1:]:
                window.tabifyDockWidget(docks[stack[0]], docks[name])
        for dock in docks.values():
            dock.show()
        for stack in stacks:
            docks[stack[0]].raise_()
        widths = [window.width() * share // 100 for share, _ in plan]
        window.resizeDocks(tops, widths, across)
        for column in columns:
            window.resizeDocks(column, [window.height() // len(column)] * len(column), down)
