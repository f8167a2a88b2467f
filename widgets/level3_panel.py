"""Level 3's panel: its buttons, its answer, the load path and the stressed pipe."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QSplitter, QToolButton, QVBoxLayout, QWidget

from widgets.level3_curve import LoadCurve
from widgets.level3_view import FieldView
from widgets.style import lay_out, plain_label
from widgets.tool_row import tool_button


class Level3Panel(QWidget):
    def __init__(self, actions: Sequence[QAction], exports: Sequence[QAction]) -> None:
        super().__init__()
        self.buttons = [QToolButton() for _ in actions]
        for button, action in zip(self.buttons, actions, strict=True):
            button.setDefaultAction(action)
        export = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        export.setText("Export  ")
        export.setMenu(QMenu(export))
        export.menu().addActions(list(exports))
        self.answer, self.curve, self.fields = plain_label(wrap=True), LoadCurve(), FieldView()
        self.answer.setContentsMargins(6, 2, 6, 2)
        self.answer.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.fields.stepped.connect(self.curve.mark)
        split = self._split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(self.curve)
        split.addWidget(self.fields)
        split.setSizes([400, 600])
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.answer)
        column.addWidget(split, stretch=1)
        lay_out(self, [*self.buttons, None, export], body)
        self.setMinimumHeight(220)

    def add_tool(self, action: QAction) -> None:
        self.findChildren(QHBoxLayout)[0].insertWidget(len(self.buttons), tool_button(action))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a low, wide panel the curve and the pipe stand side by side."""
        is_low = self.height() < 400 and self.width() > 1.4 * self.height()
        self._split.setOrientation(Qt.Orientation.Horizontal if is_low else Qt.Orientation.Vertical)
