"""Which workspace is in view, or else the start page. The user's layout of each is remembered."""

from functools import partial

from PySide6.QtCore import QByteArray, QObject, QSettings
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QToolBar, QWidget

from ui.shell import Shell
from ui.small_screen import is_small
from ui.workspace import Workspace

_LAYOUT_VERSION = 2


class Switcher(QObject):
    def __init__(self, shell: Shell, start_page: QWidget) -> None:
        super().__init__(shell)
        self._shell, self._start_page = shell, start_page
        self.current: Workspace | None = None
        self._wanted = self._key = ""
        self.answer = QToolBar("Answer", shell.window, movable=False)
        self.answer.setObjectName("answer")
        self.answer.hide()
        self.tabs: dict[str, QAction] = {}
        self._banners: dict[QWidget, QAction] = {}
        group = QActionGroup(self)
        for number, (name, workspace) in enumerate(shell.workspaces.items(), 1):
            tab = self.tabs[name] = group.addAction(workspace.title)
            tab.setCheckable(True)
            tab.setShortcut(f"Ctrl+{number}")
            tab.triggered.connect(partial(self._want, name))
            if workspace.banner not in self._banners:
                self._banners[workspace.banner] = self.answer.addWidget(workspace.banner)
        shell.wanted.connect(self._want)
        shell.refreshed.connect(self._follow)

    def fill(self, menu: QMenu) -> None:
        self._bar = QToolBar("Workspaces", self._shell.window.menuBar())
        self._bar.setStyleSheet(
            "QToolBar { border: none; padding: 0 } QToolButton { font-weight: bold }"
        )
        for bar in (menu, self._bar):
            bar.addActions(list(self.tabs.values()))
        self._shell.window.menuBar().setCornerWidget(self._bar)
        self._bar.show()  # The window may be in view already.
        menu.addSeparator()
        panels = menu.addMenu("&Panels")

        def list_panels() -> None:
            panels.clear()
            docks = self.current.docks.values() if self.current else ()
            panels.addActions([dock.toggleViewAction() for dock in docks])

        panels.aboutToShow.connect(list_panels)

    def reset_layout(self) -> None:
        if self.current:
            self._key = self._key_of(self.current)
            self.current.arrange()

    def remember_layout(self) -> None:
        if self.current:
            state = self._shell.window.saveState(_LAYOUT_VERSION)
            QSettings().setValue(self._key, state)
            QSettings().setValue(f"{self._key}-docks", _names(self.current))

    def _key_of(self, workspace: Workspace) -> str:
        """A laptop's own screen and a large one each have their layout."""
        return f"workspaces/{workspace.name}" + "-small" * is_small(self._shell.window)

    def _want(self, name: str, _: bool = False) -> None:
        self._wanted = name
        self._shell.refresh()

    def _follow(self) -> None:
        ready = {name: each for name, each in self._shell.workspaces.items() if each.is_ready}
        if self._wanted in ready:
            chosen, self._wanted = ready.get(self._wanted), ""
        else:
            chosen = self.current if self.current in ready.values() else None
            chosen = chosen or next(iter(ready.values()), None)
        if chosen is not self.current:
            self._turn_to(chosen)
        for name, tab in self.tabs.items():
            tab.setEnabled(name in ready)
            tab.setChecked(chosen is self._shell.workspaces[name])

    def _turn_to(self, workspace: Workspace | None) -> None:
        self.remember_layout()
        layout = self._shell.window.layout()
        assert layout
        layout.setEnabled(False)  # Or each dock that comes or goes would lay out all the others.
        if self.current:
            self.current.put_away()
        self.current = workspace
        self._start_page.setVisible(workspace is None)
        for banner, action in self._banners.items():
            action.setVisible(workspace is not None and banner is workspace.banner)
        self.answer.setVisible(workspace is not None)
        if workspace:
            self._lay_out(workspace)
        layout.setEnabled(True)
        layout.invalidate()
        if workspace:
            workspace.paint_in_turn(self._shell.window)

    def _lay_out(self, workspace: Workspace) -> None:
        """A layout that was saved with other docks is laid over the standard one."""
        key = self._key = self._key_of(workspace)
        window = self._shell.window
        saved, has_all = (
            QSettings().value(key),
            QSettings().value(f"{key}-docks") == _names(workspace),
        )
        if not has_all:
            workspace.arrange()
        is_restored = isinstance(saved, QByteArray) and window.restoreState(saved, _LAYOUT_VERSION)
        if has_all and not is_restored:
            workspace.arrange()


def _names(workspace: Workspace) -> str:
    return " ".join(workspace.docks)
