"""The window on a small screen: 1366 × 768 at 150 % leaves only 910 × 512, less the task bar."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu, QTabBar, QToolBar, QToolButton, QWidget

_ROOMY = QSize(1150, 600)
"""What four panels need."""
_FOR_STATUS = 330
"""Pixels of the tool bar for a job's name, its progress and Cancel."""

_Columns = list[tuple[int, list[list[str]]]]


def is_small(window: QWidget) -> bool:
    return window.width() < _ROOMY.width() or window.height() < _ROOMY.height()


def folded(columns: Sequence[tuple[int, Sequence[Sequence[str]]]]) -> _Columns:
    """Two panels side by side. Those that were in view get the first tabs.

    >>> folded([(26, [["a", "b"]]), (41, [["c", "d"]]), (33, [["e", "f"], ["g"]])])
    [(40, [['a', 'b']]), (60, [['c', 'e', 'g', 'd', 'f']])]
    """
    share = max(columns[0][0], 40)
    halves = (share, columns[0][1]), (100 - share, [s for _, each in columns[1:] for s in each])
    return [
        (part, [[stack[0] for stack in stacks] + [name for stack in stacks for name in stack[1:]]])
        for part, stacks in halves
        if stacks
    ]


class NarrowBars(QObject):
    """Keeps every menu, the workspaces and a job's Cancel in view, however narrow the window."""

    def __init__(
        self,
        window: QMainWindow,
        tabs: Mapping[str, QAction],
        tools: QToolBar,
        spare: Sequence[QAction],
    ) -> None:
        """The spare tools give way, the first one first; they are all in the menus too."""
        super().__init__(window)
        self._window, self._tools, self._spare = window, tools, spare
        self._every_tool = tools.actions()
        self._widths = {tool: tools.widgetForAction(tool).sizeHint().width() for tool in spare}
        self._all_tools = sum(
            tools.widgetForAction(tool).sizeHint().width() + 3 for tool in self._every_tool[:-1]
        )
        self._buttons = window.menuBar().cornerWidget()
        self.chooser = QToolButton(window.menuBar())
        self.chooser.setAccessibleName("Workspace")
        self.chooser.setStyleSheet("QToolButton { font-weight: bold; padding-right: 10px }")
        self.chooser.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.chooser.setMenu(QMenu(self.chooser))
        self.chooser.menu().addActions(list(tabs.values()))
        self.chooser.hide()
        for tab in tabs.values():
            tab.toggled.connect(self._name_chooser)
        self._name_chooser()
        window.installEventFilter(self)
        if window.isVisible():
            self._fit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fit()
        elif event.type() == QEvent.Type.ChildPolished:
            self._spell_out_tabs()
        return False

    def _fit(self) -> None:
        self._fit_workspaces()
        self._fit_tools()

    def _spell_out_tabs(self) -> None:
        """Too many tabs scroll. Qt would cut each title down to a letter or two."""
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        for bar in self._window.findChildren(QTabBar, options=direct):
            bar.setElideMode(Qt.TextElideMode.ElideNone)
            bar.setUsesScrollButtons(True)

    def _name_chooser(self) -> None:
        chosen = [tab.text() for tab in self.chooser.menu().actions() if tab.isChecked()]
        self.chooser.setText(": ".join(["Workspace", *chosen]))
        self.chooser.setEnabled(bool(chosen))
        if (bar := self._window.menuBar()).cornerWidget() is self.chooser:
            bar.setCornerWidget(self.chooser)  # Places it again, for its new width.

    def _fit_workspaces(self) -> None:
        bar = self._window.menuBar()
        menus = sum(bar.actionGeometry(menu).width() + 2 for menu in bar.actions())
        fits = menus + self._buttons.sizeHint().width() + 8 <= self._window.width()
        shown, hidden = (self._buttons, self.chooser) if fits else (self.chooser, self._buttons)
        if bar.cornerWidget() is not shown:
            hidden.hide()
            bar.setCornerWidget(shown)
            shown.show()

    def _fit_tools(self) -> None:
        lacking = self._all_tools + _FOR_STATUS - self._window.width()
        for tool in self._spare:
            present = self._tools.actions()
            if lacking > 0:
                self._tools.removeAction(tool)
            elif tool not in present:
                later = self._every_tool[self._every_tool.index(tool) :]
                self._tools.insertAction(next(each for each in later if each in present), tool)
            lacking -= self._widths[tool]
