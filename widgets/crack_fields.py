"""The settings of cracks as rows of a form, for one crack by hand and for a line."""

from collections.abc import Callable, Collection

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QToolButton, QWidget

from engine.model.crack import CrackBasis, CrackSettings, PressureHistory
from engine.model.errors import InputError
from engine.model.units import UnitSystem
from widgets.setting_field import SettingField
from widgets.style import plain_label

_USUAL = (
    "charpy_j", "seam_charpy_j", "specimen", "hydrotest_mpa", "cycles_per_year", "range_mpa",
    "crack_rate_mm_yr",
)  # fmt: skip
_CYCLES = ("cycles_per_year", "range_mpa", "weibull_scale_mpa", "weibull_shape")


class CrackFields(QWidget):
    """Its rows go into the form that it is given. The widget itself is the history's row."""

    changed = Signal(str)
    """The key of a setting, or "history"."""
    history_wanted = Signal()

    def __init__(
        self, form: QFormLayout, without: Collection[str] = (), narrow: bool = True
    ) -> None:
        super().__init__()
        self._form = form
        self.history: PressureHistory | None = None
        self._wrong: set[str] = set()
        self.fields = {
            key: SettingField(setting, None, UnitSystem.SI)
            for key, setting in CrackSettings.declared.items()
            if key not in without
        }
        self.open, self.remove, self.about = QToolButton(), QToolButton(), plain_label(wrap=True)
        self.open.setText("Open…")
        self.open.setToolTip("A SCADA export of pressure against time, as CSV or Excel.")
        self.remove.setText("Remove")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.open)
        row.addWidget(self.remove)
        row.addStretch()
        for key, field in self.fields.items():
            if narrow:
                field.make_narrow()
            if key == "cycles_per_year":
                form.addRow("Pressure history", self)
                form.addRow(self.about)
            form.addRow(field.setting.label, field)
            field.changed.connect(lambda key=key: self.changed.emit(key))
        self.open.clicked.connect(self.history_wanted)
        self.remove.clicked.connect(lambda: self.take_history(None))

    def take_history(self, history: PressureHistory | None) -> None:
        self.history = history
        self.changed.emit("history")

    def show_basis(self, basis: CrackBasis, units: UnitSystem) -> None:
        self.history = basis.history
        self._wrong.clear()
        for key, field in self.fields.items():
            field.show_value(basis.settings.given.get(key), units)

    def basis(self, old: CrackBasis, edited: str, complain: Callable[[str], object]) -> CrackBasis:
        """A value that cannot be taken is missing from it."""
        values = {}
        self._wrong.clear()
        for key, field in self.fields.items():
            try:
                values[key] = field.value()
                field.mark(False)
            except InputError as error:
                values[key] = None
                field.mark(True)
                self._wrong.add(key)
                complain(str(error))
        try:
            return CrackBasis(old.settings.replace(**values), self.history)
        except InputError as error:
            complain(str(error))
            kept = old.settings.replace(**{edited: None}) if edited in values else old.settings
            return CrackBasis(kept, self.history)

    def show_rows(self, is_shown: bool, is_open: bool, unused: Collection[str] = ()) -> None:
        """What is folded away stays in view once it has a value, and so does a mistake."""
        history = self.history
        for key, field in self.fields.items():
            is_wanted = is_open or key in _USUAL or not field.is_blank or field.editor.hasFocus()
            applies = key not in unused and not (history and key in _CYCLES)
            is_needed = (is_wanted and applies) or key in self._wrong
            self._form.setRowVisible(field, is_shown and is_needed)
        self._form.setRowVisible(self, is_shown)
        self._form.setRowVisible(self.about, is_shown and history is not None)
        self.remove.setEnabled(history is not None)
        if history:
            counted = f"{sum(history.cycles):,.0f} cycles in {history.years:.2f} years"
            self.about.setText(f"{history.file_name}: {counted}")
