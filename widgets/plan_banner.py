"""The plan's answer, whether it is the schedule, and the controls that choose and adopt it."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout

from widgets.banner import Banner, enlarge
from widgets.style import BLUE, NOTICE, choice_box, plain_label
from widgets.tool_row import tool_button

if TYPE_CHECKING:
    from engine.reports.plan_words import PlanHeadline

_STANDING = "background: {}; color: black; padding: 2px"
_GREEN, _PALE = "#bfe8cf", "#dde6f2"


class PlanBanner(Banner):
    link_clicked = Signal(str)
    """inputs or recalculate."""

    def __init__(self, actions: Sequence[QAction]) -> None:
        super().__init__()
        self.answer, self.why_not, self.cost, self.standing = (
            plain_label(wrap=True) for _ in range(4)
        )
        self.assumed, self.stale = QLabel(wordWrap=True), QLabel(wordWrap=True)
        self.interval = choice_box("Years between inspections")
        self.interval.setMaxVisibleItems(20)
        self.interval.setToolTip("Show the plan for another interval between inspections")
        enlarge(self.answer, 1.25)
        for label in (self.why_not, self.stale):
            label.setStyleSheet(NOTICE)
        for label in (self.answer, self.why_not, self.cost):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for label in (self.assumed, self.stale):
            label.setTextFormat(Qt.TextFormat.RichText)
            label.linkActivated.connect(self.link_clicked)
        row, column = QHBoxLayout(), QVBoxLayout(self)
        row.setSpacing(6)
        for tool in (self.interval, *map(tool_button, actions)):
            row.addWidget(tool)
        row.addWidget(self.standing, stretch=1)
        row.addStretch()
        column.setContentsMargins(8, 2, 8, 4)
        column.setSpacing(2)
        self._texts = self.answer, self.why_not, self.cost, self.assumed, self.standing
        for label in (self.stale, *self._texts[:-1]):
            column.addWidget(label)
        column.addLayout(row)
        self.clear()

    def clear(self) -> None:
        for label in self._texts:
            label.clear()
        self.interval.clear()
        self.show_stale("")

    def show_headline(self, text: "PlanHeadline", is_schedule: bool, cautions: int) -> None:
        self.answer.setText(text.answer)
        self.why_not.setText(text.why_not)
        self.cost.setText(text.cost)
        self.standing.setText(text.standing)
        self.standing.setStyleSheet(_STANDING.format(_GREEN if is_schedule else _PALE))
        more = f"{cautions} caution{'s' * (cautions > 1)} and all" if cautions else "All"
        link = f'<a href="inputs" style="color: {BLUE}">{more} inputs</a>'
        self.assumed.setText(f"{escape(text.assumed)} {link}")

    def show_intervals(self, names: Sequence[str], chosen: int) -> None:
        self.interval.clear()
        self.interval.addItems(list(names))
        self.interval.setCurrentIndex(chosen)

    def show_stale(self, reason: str, can_retry: bool = False) -> None:
        """An empty reason means that the plan is up to date."""
        retry = ' <a href="recalculate" style="color: navy">Recalculate</a>' * can_retry
        state = "<b>This plan is out of date.</b> " * bool(self.answer.text())
        self.stale.setText(f"{state}{escape(reason)}{retry}")
        self.stale.setVisible(bool(reason))
        for label in self._texts:
            is_notice = label in (self.why_not, self.standing)
            label.setEnabled(not reason)
            label.setVisible(bool(label.text()) and not (reason and is_notice))
        self.interval.setEnabled(not reason)
        self.interval.setVisible(bool(self.interval.count()))
        self._fit()
