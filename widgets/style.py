"""Colours and markers. Each colour comes with a shape or a word, and reads on light and dark."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QComboBox, QLabel, QSizePolicy, QVBoxLayout, QWidget

from engine.reliability.measures import LEVELS
from engine.strength.acceptance import Verdict
from widgets.wrapping_row import WrappingRow


@dataclass(frozen=True)
class Marker:
    label: str
    colour: str
    symbol: str
    size: int


RED, ORANGE, BLUE, GREY = "#d62728", "#f07f13", "#2b7bd6", "#8a9199"
NOTICE = "background: #ffe08a; color: black; padding: 2px"
"""The style sheet of a label that warns."""

_BY_VERDICT = {
    Verdict.IMMEDIATE: (RED, "star", 16),
    Verdict.REPAIR: (RED, "t1", 11),
    Verdict.NOT_ASSESSED: ("#b84fc4", "x", 10),
    Verdict.SCHEDULED: (ORANGE, "d", 9),
    Verdict.REVIEW: (BLUE, "s", 5),
    Verdict.ACCEPT: (GREY, "o", 4),
    Verdict.REPAIRED: ("#2e9e6b", "+", 7),
}
VERDICT_MARKERS = tuple(Marker(v.word, *_BY_VERDICT[v]) for v in Verdict)
DEPTH_MARKERS = (
    Marker("80 % or more", RED, "star", 16),
    Marker("60 to 80 %", RED, "t1", 11),
    Marker("40 to 60 %", ORANGE, "d", 9),
    Marker("20 to 40 %", BLUE, "s", 5),
    Marker("under 20 %", GREY, "o", 4),
    Marker("unknown", "#b84fc4", "x", 10),
)
LEVEL_MARKERS = tuple(
    Marker(level, colour, "o", 9)
    for level, colour in zip(LEVELS, ("#2e9e6b", BLUE, ORANGE, "#ee6fb0", RED), strict=True)
)


@cache
def marker_icon(marker: Marker) -> QIcon:
    pixmap = QPixmap(32, 32)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(16, 16)
        scale = min(2.2 * marker.size + 4, 30)
        painter.scale(scale, scale)
        painter.fillPath(Symbols[marker.symbol], QColor(marker.colour))
    return QIcon(pixmap)


def plain_label(text: str = "", wrap: bool = False) -> QLabel:
    """A label that never takes users' text for markup."""
    label = QLabel(text, wordWrap=wrap)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def choice_box(name: str, items: Sequence[str] = ()) -> QComboBox:
    """As wide as its longest item, and named for screen readers."""
    box = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.setAccessibleName(name)
    box.addItems(list(items))
    return box


def narrow_box(name: str) -> QComboBox:
    """It takes what width there is, and opens wider."""
    box = QComboBox(maxVisibleItems=20, minimumContentsLength=5)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    box.setAccessibleName(name)
    box.view().setMinimumWidth(150)
    return box


def lay_out(panel: QWidget, tools: list[QWidget | None], *body: QWidget) -> None:
    """A row of controls above a panel's body. None is the gap that takes up spare width."""
    row = WrappingRow()
    row.setContentsMargins(4, 2, 4, 0)
    for tool in tools:
        if tool is None:
            row.addStretch()
        else:
            row.addWidget(tool)
    column = QVBoxLayout(panel)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(2)
    column.addLayout(row)
    for number, widget in enumerate(body):
        column.addWidget(widget, stretch=int(number == 0))
