"""The Compare workspace's answer, its table of pairs, and its list of inspections."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QGridLayout, QLineEdit, QListWidget, QPushButton, QWidget

from engine.model.arrays import Bools
from engine.model.units import UnitSystem
from widgets.array_table import ArrayTable
from widgets.banner import Banner, enlarge
from widgets.style import NOTICE, choice_box, lay_out, plain_label
from widgets.table_data import TableData
from widgets.text_panel import TextPanel
from widgets.tool_row import action_button

_PAIR_COLUMNS = (
    "old_row", "new_row", "distance_m", "old_depth_pct", "new_depth_pct", "growth_mm",
    "error_limit_mm", "change", "probability", "status", "group", "growth_mm_yr", "joint", "clock",
    "old_length_mm", "new_length_mm",
)  # fmt: skip
_MATCHED = ("matched", "made by you")
# Each filter: the statuses, and the change in depth, that it shows. None is any.
_FILTERS = {
    "Matched pairs": (_MATCHED, None),
    "Grew beyond tool error": (_MATCHED, ("grew",)),
    "Shallower beyond tool error": (_MATCHED, ("shallower",)),
    "Uncertain": (("uncertain",), None),
    "New": (("new",), None),
    "Not seen again": (("not seen again",), None),
    "Repaired or replaced": (("repaired", "in replaced pipe"), None),
    "All rows": (None, None),
}


class CompareBanner(Banner):
    def __init__(self, add: QAction) -> None:
        super().__init__()
        self.pair = choice_box("Runs to compare")
        self.answer, self.doubt = plain_label(wrap=True), plain_label(wrap=True)
        self.cautions = QPushButton()
        enlarge(self.answer, 1.2)
        self.doubt.setStyleSheet(NOTICE)
        layout = QGridLayout(self)
        layout.setContentsMargins(8, 2, 8, 4)
        for column, widget in enumerate((self.pair, self.answer, action_button(add))):
            layout.addWidget(widget, 0, column)
        layout.addWidget(self.doubt, 1, 0, 1, 2)
        layout.addWidget(self.cautions, 1, 2)
        layout.setColumnStretch(1, 1)

    def show_pairs(self, names: Sequence[str], current: int) -> None:
        self.pair.clear()
        self.pair.addItems(list(names))
        self.pair.setCurrentIndex(current)
        self.pair.setVisible(bool(names))

    def show_answer(self, answer: str, doubt: str, cautions: int, is_current: bool) -> None:
        self.answer.setText(answer)
        self.answer.setEnabled(is_current)
        self.doubt.setText(doubt)
        self.doubt.setVisible(bool(doubt))
        self.cautions.setText(f"Show the cautions ({cautions})")
        self.cautions.setVisible(bool(cautions))
        self._fit()


class PairTable(QWidget):
    def __init__(self, actions: list[QAction]) -> None:
        super().__init__()
        self.view = ArrayTable(_PAIR_COLUMNS, ("-growth_mm",), "No rows of this kind.")
        self.filter, self.count = choice_box("Rows to show", list(_FILTERS)), plain_label()
        self.search = QLineEdit(placeholderText="Row or joint", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a row or a joint")
        self.search.setMaximumWidth(130)
        self.table = TableData()
        for signal in (self.filter.currentIndexChanged, self.search.textChanged):
            signal.connect(lambda: self.view.show_only(self._shown()))
        tools: list[QWidget | None] = [self.filter, self.search, self.count, None]
        lay_out(self, [*tools, *map(action_button, actions)], self.view)

    def show_table(self, table: TableData, units: UnitSystem) -> None:
        self.table = table
        self.view.show_table(table, units, self._shown())

    def _shown(self) -> Bools:
        table, shown = self.table, np.ones(len(self.table), bool)
        if not len(table):
            self.count.clear()
            return shown
        wanted = self.search.text().strip()
        if wanted:  # A search looks through all rows.
            number = int(wanted) if wanted.isdecimal() and len(wanted) < 10 else -1
            shown = self._among("joint", (wanted,))
            shown |= (table.values["old_row"] == number) | (table.values["new_row"] == number)
        else:
            for name, labels in zip(
                ("status", "change"), _FILTERS[self.filter.currentText()], strict=True
            ):
                shown &= self._among(name, labels) if labels else True
        self.filter.setEnabled(not wanted)
        self.count.setText(f"{shown.sum():,} of {len(table):,}")
        return shown

    def _among(self, name: str, labels: Sequence[str]) -> Bools:
        codes = [code for code, label in enumerate(self.table.labels[name]) if label in labels]
        return np.isin(self.table.values[name], codes)


class RunList(QWidget):
    def __init__(self, actions: list[QAction]) -> None:
        super().__init__()
        self.runs, self.text = QListWidget(), TextPanel()
        self.runs.setAccessibleName("Inspections")
        lay_out(self, [*map(action_button, actions), None], self.runs, self.text)

    def show_runs(self, names: Sequence[str]) -> None:
        if list(names) != [self.runs.item(k).text() for k in range(self.runs.count())]:
            self.runs.clear()
            self.runs.addItems(list(names))
            self.runs.setCurrentRow(len(names) - 1)
            self.runs.setFixedHeight(min(len(names), 4) * self.runs.sizeHintForRow(0) + 6)
