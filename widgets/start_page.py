"""What the window shows until some work is open."""

from collections.abc import Sequence
from pathlib import PurePath

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCommandLinkButton,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from widgets.style import plain_label


class StartPage(QScrollArea):
    recent_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        title = plain_label("wallwise")
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 2.4)
        title.setFont(font)
        self.open_listing = QCommandLinkButton(
            "Open a listing or a project…",
            "A vendor's pipe tally, as Excel or CSV. Or drop the file on this window.",
        )
        self.one_defect = QCommandLinkButton(
            "Assess one defect",
            "Type its sizes, its neighbours, a profile or readings. It needs no listing.",
        )
        self.one_crack = QCommandLinkButton(
            "Assess one crack", "Its failure pressure, and how long it may stay."
        )
        self.import_grid = QCommandLinkButton(
            "Import a grid…", "Ultrasonic, pit gauge or laser readings, as Excel or CSV."
        )
        self.paste_grid = QCommandLinkButton("Paste a grid…", "Copy its cells in Excel first.")
        self.demo = QCommandLinkButton(
            "Try the demo", "A synthetic 20 inch gas line of 12 km. F1 opens the manual."
        )
        self._waiting = plain_label(wrap=True)
        self._waiting.setStyleSheet("background: #ffe08a; color: black; padding: 4px")
        self._waiting.hide()
        self._recent_title, self.recent = plain_label("Recent"), QListWidget()
        self.recent.setMaximumHeight(170)
        self.recent.itemClicked.connect(self._chosen)
        self.recent.itemActivated.connect(self._chosen)

        page = QWidget()
        page.setMaximumWidth(840)
        column = QVBoxLayout(page)
        column.addStretch(2)
        column.addWidget(title)
        column.addWidget(
            plain_label("Is the pipe safe, how likely is it to fail, and what to repair when.")
        )
        column.addWidget(self._waiting)
        column.addSpacing(12)
        choices = QGridLayout()
        for row, pair in enumerate(
            (
                (self.open_listing, self.demo),
                (self.one_defect, self.one_crack),
                (self.import_grid, self.paste_grid),
            )
        ):
            for side, button in enumerate(pair):
                choices.addWidget(button, row, side)
                choices.setColumnStretch(side, 1)
        column.addLayout(choices)
        column.addSpacing(18)
        column.addWidget(self._recent_title)
        column.addWidget(self.recent)
        column.addStretch(3)
        self.setWidget(QWidget())
        QHBoxLayout(self.widget()).addWidget(page)

    def show_waiting(self, text: str) -> None:
        """What is on its way, while there is nothing else to show."""
        self._waiting.setText(text)
        self._waiting.setVisible(bool(text))

    def show_recent(self, sources: Sequence[str]) -> None:
        self.recent.clear()
        for source in sources:
            path = PurePath(source)
            item = QListWidgetItem(f"{path.name}    in {path.parent}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, source)
        self._recent_title.setVisible(bool(sources))
        self.recent.setVisible(bool(sources))

    def _chosen(self, item: QListWidgetItem) -> None:
        self.recent_chosen.emit(item.data(Qt.ItemDataRole.UserRole))
