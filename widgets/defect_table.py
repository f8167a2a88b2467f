"""The table of all metal loss, with a filter and a search."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from engine.model.arrays import Bools
from engine.model.units import UnitSystem
from engine.strength.acceptance import Verdict
from widgets.array_table import ArrayTable
from widgets.style import choice_box, lay_out, plain_label
from widgets.table_data import TableData

_NAMES = (
    "row", "verdict", "distance_m", "joint", "clock", "depth_pct", "length_mm", "erf", "safe_mpa",
    "repair_year", "pof_now", "warning_level", "life_years", "limits", "reason",
    "erf_with_tolerance", "burst_mpa", "dnv_burst_mpa", "pressure_mpa", "pof_next", "leak_next",
    "rupture_next", "warning_level_next", "depth_rate_mm_yr", "width_mm", "wall_mm",
    "dimension_class", "surface", "to_weld_m", "vendor_erf", "notes", "comment",
)  # fmt: skip
_WHERE_USED = {
    "measured": ("length_mm", ["measured"]),
    "cluster": ("erf", ["cluster", "cluster_erf"]),
    "vendor_effective_area_mpa": ("burst_mpa", ["vendor_effective_area_mpa"]),
    "tool_depth_pct": ("wall_mm", ["tool_depth_pct", "tool_length_mm"]),
    "cluster_burst_mpa": ("erf_with_tolerance", ["cluster_safe_mpa", "cluster_burst_mpa"]),
}
"""For a column that has any value: after which to show which."""
FIRST_BY = ("verdict", "-erf")
_NO_MATCH = "No defect matches the filter and search."


def _verdict_is(*verdicts: Verdict) -> Callable[[TableData], Bools]:
    return lambda table: np.isin(table.values["verdict"], verdicts)


def _by_vendor(table: TableData) -> Bools:
    return table.values["burst_from"] == table.labels["burst_from"].index("vendor")


def _is_crack(table: TableData) -> Bools:
    classes = table.labels["dimension_class"]
    return table.values["dimension_class"] == (classes.index("crack") if "crack" in classes else -2)


_FILTERS: dict[str, Callable[[TableData], Bools]] = {
    "All defects": _verdict_is(*Verdict),
    "Need repair now": _verdict_is(Verdict.IMMEDIATE, Verdict.REPAIR),
    "Scheduled": _verdict_is(Verdict.SCHEDULED),
    "For review": _verdict_is(Verdict.REVIEW),
    "Accepted": _verdict_is(Verdict.ACCEPT),
    "Repaired": _verdict_is(Verdict.REPAIRED),
    "Not assessed": _verdict_is(Verdict.NOT_ASSESSED),
    "Outside the limits": lambda table: table.has("limits"),
    "Cracks": _is_crack,
    "In a cluster": lambda table: np.isfinite(table.values["cluster"]),
    "Measured in the field": lambda table: np.isfinite(table.values["measured"]),
    "By the vendor's pressure": _by_vendor,
}


class DefectTable(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.view = ArrayTable(_NAMES, FIRST_BY, _NO_MATCH)
        self.filter = choice_box("Filter", list(_FILTERS))
        self.search = QLineEdit(
            placeholderText="Find a row, joint or word", clearButtonEnabled=True
        )
        self.count = plain_label()
        copy = QPushButton("Copy")
        copy.setToolTip("The selected rows, or else all that are shown, for Excel")
        lay_out(self, [self.filter, self.search, self.count, copy], self.view)
        self.filter.currentIndexChanged.connect(self._refilter)
        self.search.textChanged.connect(self._refilter)
        self.search.returnPressed.connect(self.view.select_all_shown)
        self.view.arranged.connect(self._count)
        copy.clicked.connect(self.view.copy)

    def show_table(self, table: TableData, units: UnitSystem) -> None:
        has_grown = (table.values["depth_now_pct"] > table.values["depth_pct"] + 1e-6).any()
        names, after = list(_NAMES), _NAMES.index("length_mm") + 1
        names[after:after] = ["depth_now_pct", "length_now_mm"] * bool(has_grown)
        for name, (before, more) in _WHERE_USED.items():
            if not np.isnan(table.values[name]).all():
                after = names.index(before) + 1
                names[after:after] = more
        if _by_vendor(table).any():
            names.insert(names.index("erf") + 1, "burst_from")
        if _is_crack(table).any():
            names.insert(names.index("verdict") + 1, names.pop(names.index("dimension_class")))
        self.view.show_columns(names)
        self.view.empty_text = _NO_MATCH if len(table) else "The listing has no metal loss."
        self.view.show_table(table, units, self._shown())

    def _refilter(self) -> None:
        if self.view.rows.table.values:
            self.view.show_only(self._shown())

    def _shown(self) -> Callable[[TableData], Bools]:
        passes, query = _FILTERS[self.filter.currentText()], self.search.text()
        return lambda table: passes(table) & table.matching(query)

    def _count(self) -> None:
        self.count.setText(f"{len(self.view.rows.order):,} of {len(self.view.rows.table):,}")
