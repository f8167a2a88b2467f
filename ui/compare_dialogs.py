"""The Compare workspace's questions: a run's date, a weld to pin, the options."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QFormLayout, QWidget

from engine.model.setting import Setting
from engine.model.units import UnitSystem
from widgets.form_dialog import FormDialog
from widgets.setting_field import SettingField
from widgets.style import plain_label


class FieldsDialog(FormDialog):
    """It stays open until `take`, which gets the values by key, raises no InputError."""

    def __init__(
        self, parent: QWidget, title: str, text: str, units: UnitSystem,
        fields: Mapping[str, tuple[Setting[Any], Any]], take: Callable[[dict[str, Any]], object],
    ) -> None:  # fmt: skip
        super().__init__(title, parent)
        self.fields = {key: SettingField(*each, units) for key, each in fields.items()}
        self._take, form = take, QWidget()
        rows = QFormLayout(form)
        for field in self.fields.values():
            rows.addRow(plain_label(field.setting.label), field)
        self.set_body(plain_label(text, wrap=True), form)
        self.open()

    def commit(self) -> None:
        self._take({key: field.value() for key, field in self.fields.items()})
