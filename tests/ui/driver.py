"""The window, driven as a user would: by clicks and keys."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialogButtonBox,
    QFileDialog,
    QLineEdit,
    QMenu,
    QScrollArea,
    QTabBar,
    QToolButton,
)

from tests.ui.sight import in_view

LEFT = Qt.MouseButton.LeftButton


class Driver:
    def __init__(self, window, qtbot):
        self.window, self.qtbot, self.panels = window, qtbot, window.panels
        self.clicks = 0

    def settle(self):
        self.qtbot.waitUntil(
            lambda: self.window.jobs.is_idle and self.panels.is_drawn, timeout=120_000
        )
        self.qtbot.wait(20)

    def type(self, editor, text):
        editor.setFocus()
        if isinstance(editor, QLineEdit):
            editor.selectAll()
        self.qtbot.keyClicks(editor, text)

    def dialog(self, kind):
        def shown():
            return [dialog for dialog in self.window.findChildren(kind) if dialog.isVisible()]

        self.qtbot.waitUntil(lambda: bool(shown()), timeout=120_000)
        return shown()[-1]

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        self.clicks += 1
        self.qtbot.mouseClick(widget, LEFT)

    def press(self, command):
        action = self.window.commands[command]
        buttons = self.window.findChildren(QToolButton)
        self.click(next(b for b in buttons if b.defaultAction() is action and b.isVisible()))

    def button(self, words, within=None):
        """Click the button that bears those words, in the dialog on top or else in the window."""
        top = within or QApplication.activeModalWidget() or self.window
        buttons = {b.text().replace("&", ""): b for b in in_view(top, QAbstractButton)}
        assert words in buttons, f"No button '{words}' is in view, only {list(buttons)}"
        for area in top.findChildren(QScrollArea):
            if area.isAncestorOf(buttons[words]):
                area.ensureWidgetVisible(buttons[words])
        self.click(buttons[words])

    def menu(self, title, words):
        menus = self.window.menuBar().findChildren(QMenu)
        [menu] = (each for each in menus if each.title().replace("&", "") == title)
        [action] = (each for each in menu.actions() if each.text().replace("&", "") == words)
        assert action.isEnabled(), f"{title} > {words} is disabled"
        self.clicks += 2
        action.trigger()

    def tab(self, title, within=None):
        for bar in in_view(within or self.window, QTabBar):
            for number in range(bar.count()):
                if bar.tabText(number) == title:
                    self.clicks += bar.currentIndex() != number
                    bar.setCurrentIndex(number)
                    return self.settle()
        raise AssertionError(f"No tab '{title}' is in view")

    def workspace(self, title):
        """By its button, or from the list that a narrow window has in their place."""
        [tab] = (tab for tab in self.window.switcher.tabs.values() if tab.text() == title)
        if self.window.narrow_bars.chooser.isVisible():
            assert tab.isEnabled()
            self.clicks += 2
            tab.trigger()
        else:
            self.button(title, self.window.menuBar())
        self.settle()

    def reveal(self, title):
        """A panel, by its tab if it has one."""
        docks = self.window.switcher.current.docks.values()
        [dock] = (dock for dock in docks if dock.windowTitle() == title)
        if dock.visibleRegion().isEmpty():
            self.tab(title)
        assert not dock.visibleRegion().isEmpty()

    def pick(self, box, words):
        """From a list, as a click does it."""
        assert box.isVisible() and box.isEnabled()
        number = box.findText(words, Qt.MatchFlag.MatchStartsWith)
        assert number >= 0, [box.itemText(each) for each in range(box.count())]
        self.clicks += 2
        box.setCurrentIndex(number)
        box.activated.emit(number)

    def confirm(self, dialog):
        self.click(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok))

    def fill(self, dialog, **values):
        for key, text in values.items():
            editor = dialog.fields[key].editor
            if isinstance(editor, QComboBox):
                editor.setCurrentIndex(editor.findData(text))
            else:
                editor.clear()
                self.qtbot.keyClicks(editor, text)

    def choose_file(self, path):
        dialog = self.dialog(QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    def click_line(self, view, line):
        view.scrollTo(view.model().index(line, 0))
        self.qtbot.mouseClick(
            view.viewport(), LEFT, pos=view.visualRect(view.model().index(line, 0)).center()
        )
        self.settle()

    def point(self, plot, x, y):
        return plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(x, y)))

    @property
    def answer(self):
        return self.window.headline.answer.text()


def column(view, name):
    return [view.rows.text(line, name) for line in range(view.rows.rowCount())]


def selected(view, name="row"):
    return [view.rows.text(line, name) for line in view.selected_lines()]
