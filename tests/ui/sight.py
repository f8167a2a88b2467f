"""What a user can see of a window, and which of its words are cut off."""

from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QAbstractButton, QAbstractScrollArea, QLabel, QTabBar, QWidget


def in_view(parent, kind=QWidget):
    """A panel behind a tab is visible to Qt, though it lies outside the window."""
    return [
        widget
        for widget in parent.findChildren(kind)
        if widget.isVisible() and widget.window() is parent.window() and _is_inside(widget)
    ]


def _is_inside(widget):
    while area := _scroller_of(widget):
        widget = area
    return widget.window().rect().intersects(_place(widget))


def _place(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def _scroller_of(widget):
    while widget := widget.parentWidget():
        if isinstance(widget, QAbstractScrollArea):
            return widget
    return None


def clipped(window):
    """The labels and buttons that lack room for their words, or reach out of the window."""
    found = []
    for widget in (*in_view(window, QLabel), *in_view(window, QAbstractButton)):
        if not widget.text().strip() or isinstance(widget.parent(), QTabBar):
            continue
        if isinstance(widget, QLabel) and widget.wordWrap():
            lacking = widget.heightForWidth(widget.width()) - widget.height()
        else:
            lacking = widget.sizeHint().width() - widget.width()
        is_outside = not (_scroller_of(widget) or window.rect().contains(_place(widget)))
        if lacking > 2 or is_outside:
            found.append(widget.text())
    return found
