"""The field measurements and overrides on record."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton, QWidget

from engine.model.units import UnitSystem
from widgets.array_table import ArrayTable
from widgets.style import lay_out
from widgets.table_data import TableData
from widgets.tool_row import tool_button

_NAMES = (
    "row", "record", "date", "status", "depth_mm", "length_mm", "width_mm", "wall_mm",
    "tolerance_mm", "by", "manual_burst_mpa", "manual_method", "reason",
)  # fmt: skip


class RecordPanel(QWidget):
    withdrawn = Signal(object)
    """The keys of the records that are to be withdrawn."""

    def __init__(self, actions: Sequence[QAction]) -> None:
        super().__init__()
        self.view = ArrayTable(_NAMES, empty="Select a defect, and press Field measurement.")
        self.withdraw = QPushButton("Withdraw")
        self.withdraw.setEnabled(False)
        self.withdraw.setToolTip("The selected records stay in this list, and no longer hold")
        lay_out(self, [*map(tool_button, actions), None, self.withdraw], self.view)
        self.view.selected.connect(lambda keys: self.withdraw.setEnabled(bool(len(keys))))
        self.withdraw.clicked.connect(lambda: self.withdrawn.emit(self.view.selected_keys()))

    def show_table(self, table: TableData, units: UnitSystem) -> None:
        self.view.show_table(table, units)
        self.withdraw.setEnabled(bool(len(self.view.selected_keys())))
