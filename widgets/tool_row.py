"""Buttons for actions, above a panel."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from widgets.style import lay_out


def action_button(action: QAction) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    return button


def tool_button(action: QAction) -> QToolButton:
    button = action_button(action)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    return button


def under_buttons(panel: QWidget, actions: Sequence[QAction]) -> QWidget:
    holder = QWidget()
    lay_out(holder, [*map(tool_button, actions), None], panel)
    return holder
