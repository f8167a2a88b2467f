"""The table of clusters, with the rule that makes them."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.model.settings import DECLARED
from engine.model.units import UnitSystem
from widgets.array_table import ArrayTable
from widgets.style import choice_box, lay_out, plain_label
from widgets.table_data import TableData

_NAMES = (
    "cluster", "verdict", "members", "distance_m", "depth_pct", "length_mm", "erf", "burst_mpa",
    "level2_burst_mpa", "safe_mpa", "level2_safe_mpa", "level2_method", "repair_year", "pof_next",
    "row", "governing_row", "joined_by", "joint", "width_mm", "wall_mm", "limits", "notes",
)  # fmt: skip


class ClusterPanel(QWidget):
    rule_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        empty = "No clusters. A vendor's cluster that lists no members is one of the defects."
        self.view = ArrayTable(_NAMES, ("verdict", "-erf"), empty)
        self.rule = choice_box("Interaction rule")
        for key, name in getattr(DECLARED["interaction"], "choices", {}).items():
            self.rule.addItem(name, key)
        self.rule.setToolTip(DECLARED["interaction"].help)
        self.joined = plain_label(wrap=True)
        self.joined.setContentsMargins(6, 0, 6, 2)
        lay_out(self, [plain_label("Clusters:"), self.rule, None], self.view, self.joined)
        self.rule.activated.connect(lambda: self.rule_chosen.emit(self.rule.currentData()))

    def show_table(self, table: TableData, rule: str, joined: str, units: UnitSystem) -> None:
        self.rule.setCurrentIndex(self.rule.findData(rule))
        self.joined.setText(joined)
        self.view.show_table(table, units)
