"""The repair schedule, with the buttons that change it."""

from collections.abc import Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from engine.model.arrays import Bools
from engine.model.units import UnitSystem
from widgets.array_table import ArrayTable
from widgets.style import lay_out, plain_label
from widgets.table_data import TableData
from widgets.tool_row import tool_button

_NAMES = (
    "year", "dig", "row", "verdict", "distance_m", "joint", "due", "reason", "code_deadline",
    "clock", "to_weld_m", "depth_pct", "length_mm", "erf", "limits", "code_rule", "cluster",
)  # fmt: skip


class SchedulePanel(QWidget):
    def __init__(self, actions: Sequence[QAction]) -> None:
        super().__init__()
        self.view = ArrayTable(_NAMES, empty="No repair is due before the next inspection.")
        self.outlook = QCheckBox("Show the outlook")
        self.outlook.setToolTip("Repairs after the next inspection, which will plan them afresh")
        self.buttons = [tool_button(action) for action in actions]
        self.totals = plain_label(wrap=True)
        self.totals.setContentsMargins(6, 0, 6, 2)
        lay_out(self, [*self.buttons, None, self.outlook], self.view, self.totals)
        self.outlook.toggled.connect(lambda: self.view.show_only(self._shown(self.view.rows.table)))

    def add_tool(self, action: QAction) -> None:
        self.findChildren(QHBoxLayout)[0].insertWidget(len(self.buttons), tool_button(action))

    def show_table(self, table: TableData, totals: str, units: UnitSystem) -> None:
        self.view.show_table(table, units, self._shown(table))
        self.totals.setText(totals.replace(" %", "\N{NO-BREAK SPACE}%"))

    def _shown(self, table: TableData) -> Bools | None:
        return None if self.outlook.isChecked() or table.is_outlook is None else ~table.is_outlook
