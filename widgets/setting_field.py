"""The editor of one setting, made from its declaration."""

from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from engine.model.setting import Choice, Date, Number, Setting
from engine.model.units import Quantity, UnitSystem
from widgets.style import RED, plain_label


class SettingField(QWidget):
    """Left empty, it says in grey what holds instead."""

    changed = Signal()

    def __init__(
        self, setting: Setting[Any], value: Any, units: UnitSystem, blank: str = ""
    ) -> None:
        super().__init__()
        self.setting, self._blank = setting, blank
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        self.editor: QComboBox | QLineEdit
        if isinstance(setting, Choice):
            self.editor = QComboBox(maxVisibleItems=16)
            self.editor.addItem("", None)
            for key, name in setting.choices.items():
                self.editor.addItem(name, key)
            self.editor.currentIndexChanged.connect(self.changed)
        else:
            self.editor = QLineEdit()
            self.editor.textChanged.connect(self.changed)
        self.editor.setMinimumWidth(290)
        self.editor.setAccessibleName(setting.label)
        self.setFocusProxy(self.editor)
        self.setToolTip(setting.help)
        self._unit = plain_label()
        self._unit.setFixedWidth(self.fontMetrics().horizontalAdvance("YYYY-MM-DD") + 6)
        row.addWidget(self.editor, stretch=1)
        row.addWidget(self._unit)
        self.show_value(value, units)

    def show_value(self, value: Any, units: UnitSystem) -> None:
        """It does not signal a change."""
        setting, self._given, self._units = self.setting, value, units
        default = setting.default_text(units)
        is_plain = default.startswith("not ")
        blank = self._blank or (default if is_plain else default and f"{default} (assumed)")
        with QSignalBlocker(self.editor):
            if isinstance(self.editor, QComboBox):
                self.editor.setItemText(0, blank)
                self.editor.setCurrentIndex(max(self.editor.findData(value), 0))
            else:
                self._shown = "" if value is None else setting.text(value, units)
                self._shown = self._shown.removesuffix(f" {self._hint()}")
                self.editor.setText(self._shown)
                self.editor.setPlaceholderText(blank)
        self._unit.setText(self._hint())
        self.mark(False)

    def make_narrow(self, hint: bool = True) -> None:
        """For a form in a dock. A list still opens as wide as its longest item."""
        self.editor.setMinimumWidth(60)
        self._unit.setFixedWidth(self.fontMetrics().horizontalAdvance("% or mm") + 2)
        if isinstance(self.editor, QComboBox) or not hint:
            self._unit.hide()
        if isinstance(self.editor, QComboBox):
            self.editor.view().setMinimumWidth(self.editor.view().sizeHintForColumn(0) + 24)
            self.editor.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_unit(self, unit: str) -> None:
        """One that the declaration cannot know, such as a currency."""
        self._unit.setText(unit)

    def mark(self, is_wrong: bool) -> None:
        style = f"QLineEdit {{ border: 2px solid {RED} }}" * is_wrong
        if style != self.editor.styleSheet():
            self.editor.setStyleSheet(style)

    @property
    def is_blank(self) -> bool:
        editor = self.editor
        return not (editor.currentIndex() if isinstance(editor, QComboBox) else editor.text())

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
