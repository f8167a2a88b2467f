"""The window, driven as a user would: by clicks and keys."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QFileDialog, QLineEdit, QToolButton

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
