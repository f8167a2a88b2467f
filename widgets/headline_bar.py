"""The answer, above all panels; then what was not assessed, and what was assumed."""

from html import escape
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel

from widgets.banner import Banner, enlarge
from widgets.style import BLUE, NOTICE, VERDICT_MARKERS, marker_icon, plain_label

if TYPE_CHECKING:
    from engine.reports.headline import Headline

_LINK = f'style="color: {BLUE}"'


class HeadlineBar(Banner):
    link_clicked = Signal(str)
    """not-assessed, basis or recalculate."""

    def __init__(self) -> None:
        super().__init__()
        self.icon, self.answer, self.plan = QLabel(), plain_label(wrap=True), plain_label(wrap=True)
        self.gaps, self.stale = QLabel(wordWrap=True), QLabel(wordWrap=True)
        enlarge(self.answer, 1.4)
        self.doubt = plain_label(wrap=True)
        for label in (self.doubt, self.stale):
            label.setStyleSheet(NOTICE)
            label.hide()
        layout = QGridLayout(self)
        layout.setContentsMargins(8, 2, 8, 4)
        layout.setVerticalSpacing(1)
        layout.addWidget(self.icon, 0, 0, 3, 1, Qt.AlignmentFlag.AlignTop)
        for row, label in enumerate((self.answer, self.doubt, self.plan, self.gaps, self.stale)):
            layout.addWidget(label, row, 1)
        layout.setColumnStretch(1, 1)
        for label in (self.answer, self.plan):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for label in (self.gaps, self.stale):
            label.setTextFormat(Qt.TextFormat.RichText)
            label.linkActivated.connect(self.link_clicked)

    def show_headline(self, text: "Headline", assumed: str, cautions: int, synthetic: bool) -> None:
        self.icon.setPixmap(marker_icon(VERDICT_MARKERS[text.urgency]).pixmap(28, 28))
        self.answer.setText("Synthetic demo: " * synthetic + text.answer)
        self.doubt.setText(text.doubt)
        self.doubt.setVisible(bool(text.doubt))
        self.plan.setText("\n".join(filter(None, [text.plan, text.risk])))
        more = (
            f"{cautions} caution{'s' * (cautions > 1)} and all inputs" if cautions else "All inputs"
        )
        parts = [
            text.gaps and f'<a href="not-assessed" {_LINK}>{escape(text.gaps)}</a>',
            escape(assumed),
            f'<a href="basis" {_LINK}>{more}</a>',
        ]
        self.gaps.setText(" ".join(filter(None, parts)))
        self._fit()

    def show_stale(self, reason: str, can_retry: bool = False) -> None:
        """An empty reason means that the results are up to date."""
        retry = ' <a href="recalculate" style="color: navy">Recalculate</a>' * can_retry
        self.stale.setText(f"<b>These results are out of date.</b> {escape(reason)}{retry}")
        self.stale.setVisible(bool(reason))
        for label in (self.icon, self.answer, self.plan, self.gaps):
            label.setEnabled(not reason)
        self.doubt.setVisible(bool(self.doubt.text()) and not reason)
        self._fit()

    def _fit(self) -> None:
        super()._fit()
        if layout := self.layout():  # It keeps the row heights of the last width that it had.
            layout.invalidate()
