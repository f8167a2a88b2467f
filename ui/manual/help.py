"""F1 and the Help menu: the manual, opened at whatever the user is working in."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDialog, QDockWidget, QWidget

from ui.actions import Command
from ui.manual.topics import topic_of, workspace_topic
from ui.shell import Shell
from ui.workspace import Workspace

if TYPE_CHECKING:
    from ui.manual.viewer import ManualViewer

_KEY = "F1"


class Help(QObject):
    def __init__(self, shell: Shell, current: Callable[[], Workspace | None]) -> None:
        super().__init__(shell.window)
        self._current = current
        self.viewer: ManualViewer | None = None
        self._raised = ""
        """The panel whose tab was clicked since the focus last moved, which a tab does not take."""
        shell.add_commands({
            "help": Command("&Help on this panel", self._explain_panel, shortcut=_KEY),
            "manual": Command("&Manual", lambda: self.show("index.md")),
            "tutorial": Command("&Tutorial", lambda: self.show("tutorial.md")),
        })  # fmt: skip
        self._window = shell.window
        shell.window.tabifiedDockWidgetActivated.connect(self._tab_clicked)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._focus_moved)

    def show(self, target: str, words: tuple[str, ...] = ()) -> None:
        from ui.manual.pages import Manual
        from ui.manual.viewer import ManualViewer

        viewer = self.viewer = self.viewer or ManualViewer(Manual())
        viewer.setWindowState(viewer.windowState() & ~Qt.WindowState.WindowMinimized)
        viewer.show()
        viewer.search.clear()
        viewer.open(target, words)
        viewer.page.setFocus()
        viewer.raise_()
        viewer.activateWindow()

    def shut_down(self) -> None:
        if self.viewer:
            self.viewer.close()
            self.viewer.deleteLater()
            self.viewer = None

    def _explain_panel(self) -> None:
        workspace = self._current()
        if workspace is None:
            self.show("index.md")
            return
        focus = QApplication.focusWidget() or self._window.focusWidget()
        docks = [dock for dock in workspace.docks.values() if not dock.visibleRegion().isEmpty()]
        raised = [dock for dock in docks if dock.objectName() == self._raised]
        focused = [dock for dock in docks if focus and dock.isAncestorOf(focus)]
        if not raised and not focused:
            self.show(workspace_topic(workspace.name))
            return
        dock = (raised or focused)[0]
        target = topic_of(focus if dock in focused else dock.widget())
        # Where several panels share a heading, the title finds this one's line.
        is_shared = sum(topic_of(each.widget()) == target for each in workspace.docks.values()) > 1
        self.show(target, (dock.windowTitle(),) if is_shared else ())

    def _tab_clicked(self, dock: QDockWidget) -> None:
        if QApplication.mouseButtons():  # Laying out a workspace also raises docks.
            self._raised = dock.objectName()

    def _focus_moved(self, old: QWidget | None, new: QWidget | None) -> None:
        if new is None:
            return
        window = new.window()
        if old is not None and old.window() is window:
            self._raised = ""
        # The main window's shortcuts do not reach into a dialog, so each gets its own.
        if isinstance(window, QDialog) and not window.findChild(QShortcut, _KEY):
            key = QShortcut(QKeySequence(_KEY), window)
            key.setObjectName(_KEY)
            key.activated.connect(self._explain_dialog)

    def _explain_dialog(self) -> None:
        if target := topic_of(QApplication.focusWidget()):
            self.show(target)
        else:
            self._explain_panel()
