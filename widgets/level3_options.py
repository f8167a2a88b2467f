"""The dialog of Level 3's choices: the steel's curve, the ends, the added loads and the mesh."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QPushButton, QWidget

from engine.model.errors import InputError
from engine.model.level3 import Level3, Level3Settings, TensileTest
from engine.model.units import Quantity, UnitSystem
from widgets.form_dialog import FormDialog
from widgets.setting_field import SettingField
from widgets.style import plain_label


class Level3Options(FormDialog):
    open_wanted = Signal()
    paste_wanted = Signal()

    def __init__(
        self, level3: Level3, units: UnitSystem, then: Callable[[Level3], None], parent: QWidget
    ) -> None:
        super().__init__("Level 3 options", parent)
        self._test, self._units, self._then = level3.test, units, then
        self.fields = {
            key: SettingField(setting, level3.settings.given.get(key), units)
            for key, setting in Level3Settings.declared.items()
        }
        self.test = plain_label(wrap=True)
        self.test.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.browse, self.paste = (
            QPushButton(text, autoDefault=False) for text in ("Open…", "Paste")
        )
        self.browse.clicked.connect(self.open_wanted)
        self.paste.clicked.connect(self.paste_wanted)
        buttons = QHBoxLayout()
        buttons.addWidget(self.browse)
        buttons.addWidget(self.paste)
        buttons.addStretch()
        body = QWidget()
        form = QFormLayout(body)
        for field in self.fields.values():
            form.addRow(field.setting.label, field)
        form.insertRow(1, "Tensile test", buttons)
        form.insertRow(2, "", self.test)
        signs = "Tension is positive, and so is a moment that stretches the flaw's side."
        self.set_body(body, plain_label(signs, wrap=True))
        self._describe()

    def take_test(self, test: TensileTest) -> None:
        self._test, curve = test, self.fields["curve"].editor
        assert isinstance(curve, QComboBox)
        curve.setCurrentIndex(curve.findData("test"))
        self.error.clear()
        self._describe()

    def _describe(self) -> None:
        if self._test is None:
            self.test.setText("None. Two columns: engineering strain and stress.")
            return
        strength = self._units.text(max(self._test.stress_mpa), Quantity.STRESS)
        self.test.setText(f"{self._test.name}: {len(self._test.strain)} points, up to {strength}.")
        self.test.setToolTip("\n".join(self._test.notes))

    def commit(self) -> None:
        settings = Level3Settings(**{key: field.value() for key, field in self.fields.items()})
        if settings.curve == "test" and self._test is None:
            raise InputError("Open or paste the tensile test, or choose another curve.")
        self._then(Level3(settings, self._test))
