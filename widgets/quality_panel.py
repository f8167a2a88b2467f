"""What is odd about the listing, and whether our results match the vendor's, with the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedWidget, QToolButton, QWidget

from engine.model.arrays import Ints
from engine.model.units import UnitSystem
from widgets.array_table import ArrayTable
from widgets.style import choice_box, lay_out, plain_label
from widgets.table_data import TableData
from widgets.text_panel import TextPanel

_FINDING = ("row", "distance_m", "joint", "event", "depth_pct", "length_mm", "wall_mm", "comment")


@dataclass(frozen=True, eq=False)
class Page:
    title: str
    advice: str
    table: TableData
    positions: Ints
    """For each row of the table, its place among the metal loss, or -1."""


class QualityPanel(QWidget):
    selected = Signal(object)
    """Positions among the metal loss."""
    placed = Signal(float)
    """The distance in m of a selected row that is no metal loss; else NaN."""

    def __init__(self, columns: QAction) -> None:
        super().__init__()
        self.pages: Sequence[Page] = ()
        self._units = UnitSystem.SI
        self.choice, self.advice = choice_box("Finding"), plain_label(wrap=True)
        self.advice.setContentsMargins(4, 0, 4, 0)
        self.overview = TextPanel("Checking the listing…")
        self.rows = ArrayTable(_FINDING)
        self._tables: dict[tuple[str, ...], ArrayTable] = {_FINDING: self.rows}
        self._stack = QStackedWidget()
        self._stack.addWidget(self.overview)
        self._add(self.rows)
        self.select_all, review = QToolButton(), QToolButton()
        self.select_all.setText("Select these defects")
        review.setDefaultAction(columns)
        lay_out(self, [self.choice, self.select_all, None, review], self._stack, self.advice)
        self.choice.currentIndexChanged.connect(self._show_page)
        self.select_all.clicked.connect(lambda: self._select(slice(None)))
        self.overview.anchorClicked.connect(
            lambda url: self.choice.setCurrentIndex(int(url.path()))
        )
        self.show_quality("", (), self._units)

    def _add(self, table: ArrayTable) -> None:
        self._stack.addWidget(table)
        table.selected.connect(self._select)

    def show_quality(self, overview: str, pages: Sequence[Page], units: UnitSystem) -> None:
        """The overview is HTML, whose links are the pages' numbers from 1."""
        before, self.pages, self._units = self.choice.currentText(), pages, units
        self.overview.setHtml(overview)
        self.choice.blockSignals(True)
        self.choice.clear()
        self.choice.addItems(["Overview", *(f"{t.title} ({len(t.table):,})" for t in pages)])
        self.choice.setCurrentIndex(max(self.choice.findText(before), 0))
        self.choice.blockSignals(False)
        self._show_page()

    @property
    def _page(self) -> Page | None:
        return self.pages[index - 1] if (index := self.choice.currentIndex()) > 0 else None

    def _show_page(self) -> None:
        page = self._page
        self.placed.emit(np.nan)
        self.advice.setText(page.advice if page else "")
        self.advice.setVisible(page is not None)
        self.select_all.setVisible(bool(page and (page.positions >= 0).any()))
        if page is None:
            self._stack.setCurrentWidget(self.overview)
            return
        names = tuple(page.table.values)
        if names not in self._tables:
            self._tables[names] = ArrayTable(names)
            self._add(self._tables[names])
        self.rows = self._tables[names]
        self.rows.select(np.empty(0, np.int64))
        self.rows.show_table(page.table, self._units)
        self._stack.setCurrentWidget(self.rows)

    def _select(self, lines: Ints | slice) -> None:
        if page := self._page:
            positions = page.positions[lines]
            self.selected.emit(positions[positions >= 0])
            distances = page.table.values.get("distance_m")
            is_other = len(positions) == 1 and positions[0] < 0
            self.placed.emit(distances[lines][0] if is_other and distances is not None else np.nan)
