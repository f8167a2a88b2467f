"""The editor of one setting, made from its declaration."""

import re
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QWidget

from engine.model.setting import Choice, Date, Number, Setting
from engine.model.units import Quantity, UnitSystem
from widgets.style import plain_label


class SettingField(QWidget):
    """Left empty, it says in grey what holds instead."""

    changed = Signal()

    def __init__(
        self, setting: Setting[Any], value: Any, units: UnitSystem, blank: str = ""
    ) -> None:
        super().__init__()
        self.setting, self._given, self._units = setting, value, units
        default = setting.blank if setting.default is None else setting.text(setting.default, units)
        default = re.sub(r"\d+\.\d{4,}", lambda digits: f"{float(digits[0]):.3g}", default)
        blank = blank or (default and f"{default} (assumed)")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        self.editor: QComboBox | QLineEdit
        if isinstance(setting, Choice):
            self.editor = QComboBox()
            self.editor.addItem(blank, None)
            for key, name in setting.choices.items():
                self.editor.addItem(name, key)
            self.editor.setCurrentIndex(max(self.editor.findData(value), 0))
            self.editor.setMaxVisibleItems(16)
            self.editor.currentIndexChanged.connect(self.changed)
        else:
            self._shown = "" if value is None else setting.text(value, units)
            self.editor = QLineEdit(self._shown, placeholderText=blank)
            self.editor.textChanged.connect(self.changed)
        self.editor.setMinimumWidth(290)
        self.editor.setAccessibleName(setting.label)
        self.setFocusProxy(self.editor)
        self.setToolTip(setting.help)
        hint = plain_label(self._hint())
        hint.setFixedWidth(self.fontMetrics().horizontalAdvance("YYYY-MM-DD") + 6)
        row.addWidget(self.editor, stretch=1)
        row.addWidget(hint)

    def value(self) -> Any:
        """None if it is left to its default. Raises InputError."""
        if isinstance(self.editor, QComboBox):
            return self.editor.currentData()
        text = self.editor.text().strip()
        if text == self._shown:  # Showing a value rounds it, and must not change it.
            return self._given
        return self.setting.parse(text, self._units) if text else None

    def clear(self) -> None:
        if isinstance(self.editor, QComboBox):
            self.editor.setCurrentIndex(0)
        else:
            self.editor.clear()

    def _hint(self) -> str:
        """The unit that a bare number takes."""
        if isinstance(self.setting, Date):
            return "YYYY" if self.setting.year_alone else "YYYY-MM-DD"
        if isinstance(self.setting, Number):
            return self._units.unit(self.setting.quantity)
        return "" if isinstance(self.setting, Choice) else f"% or {self._units.unit(Quantity.WALL)}"
