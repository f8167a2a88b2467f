"""One of a plan's tables, with its buttons and a sentence about it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QWidget

from engine.model.arrays import Bools
from engine.model.units import UnitSystem
from widgets.array_table import ArrayTable
from widgets.style import lay_out, plain_label
from widgets.table_data import TableData
from widgets.tool_row import tool_button


class PlanTablePanel(QWidget):
    def __init__(self, names: Sequence[str], empty: str, actions: Sequence[QAction] = ()) -> None:
        super().__init__()
        self.view, self.about = ArrayTable(names, empty=empty), plain_label(wrap=True)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.view.addActions(list(actions))
        self.about.setContentsMargins(6, 0, 6, 2)
        self.later = QCheckBox("Show provisional digs")
        self.later.setToolTip("Those after the next inspection, which will plan them afresh")
        self.later.toggled.connect(lambda: self.view.show_only(self._shown(self.view.rows.table)))
        lay_out(self, [*map(tool_button, actions), None, self.later], self.view, self.about)

    def show_table(self, table: TableData, about: str, units: UnitSystem) -> None:
        self.later.setVisible(table.is_outlook is not None)
        self.view.show_table(table, units, self._shown(table))
        self.about.setText(about)

    def _shown(self, table: TableData) -> Bools | None:
        return None if self.later.isChecked() or table.is_outlook is None else ~table.is_outlook
