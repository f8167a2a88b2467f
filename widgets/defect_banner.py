"""The answer of an assessment by hand, above its panels."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel

from widgets.banner import Banner, enlarge
from widgets.style import NOTICE, VERDICT_MARKERS, marker_icon, plain_label

if TYPE_CHECKING:
    from engine.reports.manual_headline import ManualHeadline


class DefectBanner(Banner):
    def __init__(self) -> None:
        super().__init__()
        self.icon = QLabel()
        self.icon.setFixedWidth(30)
        self.answer, self.basis, self.doubt = (plain_label(wrap=True) for _ in range(3))
        enlarge(self.answer, 1.4)
        layout = QGridLayout(self)
        layout.setContentsMargins(8, 2, 8, 4)
        layout.setVerticalSpacing(1)
        layout.addWidget(self.icon, 0, 0, 3, 1, Qt.AlignmentFlag.AlignTop)
        for row, label in enumerate((self.answer, self.basis, self.doubt)):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            layout.addWidget(label, row, 1)
        layout.setColumnStretch(1, 1)

    def show_headline(self, text: "ManualHeadline") -> None:
        self._show(text.answer, text.basis, " ".join(filter(None, [text.doubt, text.unchecked])))
        if text.verdict is not None:
            self.icon.setPixmap(marker_icon(VERDICT_MARKERS[text.verdict]).pixmap(28, 28))

    def show_message(self, message: str) -> None:
        self._show("No result yet.", message, "")

    def _show(self, answer: str, basis: str, doubt: str) -> None:
        """An empty line keeps its room, so that the form does not jump while the user types."""
        self.icon.clear()
        self.answer.setText(answer)
        self.basis.setText(basis)
        self.doubt.setText(doubt or " ")
        self.doubt.setStyleSheet(NOTICE if doubt else "padding: 2px")
        self._fit()
