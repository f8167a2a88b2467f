"""Opening a pressure history, and the settings of a line's cracks."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QScrollArea,
    QWidget,
)

from engine.model.crack import CrackBasis, PressureHistory, check_fatigue
from engine.model.errors import InputError
from engine.model.progress import Progress
from engine.model.units import UnitSystem
from ui.dialogs.prompts import choose_file
from ui.listings import TABLES
from ui.shell import Shell
from widgets.crack_fields import CrackFields
from widgets.form_dialog import FormDialog
from widgets.style import choice_box, plain_label
from widgets.text_panel import TextPanel

_SLOT = "pressure-history"
_ORDERS = {"As the dates show": None, "Day first": "dmy", "Month first": "mdy"}


def without_options(error: object) -> str:
    return re.sub(r" \(--[a-z-]+\)", "", str(error))


def open_history(shell: Shell, parent: QWidget, then: Callable[[PressureHistory], None]) -> None:
    def chosen(path: Path) -> None:
        HistoryDialog(shell, path, parent, then).open()

    choose_file(parent, "Open a pressure history", TABLES, chosen)


class HistoryDialog(FormDialog):
    """It shows the count and what was found, and asks what the file leaves open."""

    def __init__(
        self, shell: Shell, path: Path, parent: QWidget, then: Callable[[PressureHistory], None]
    ) -> None:
        super().__init__("Pressure history", parent)
        self._shell, self._path, self._then = shell, path, then
        self.history: PressureHistory | None = None
        self.unit = choice_box("Unit", ["As the file says", "MPa", "kPa", "bar", "psi", "kgf/cm2"])
        self.order = choice_box("Dates", list(_ORDERS))
        self.column = QLineEdit(placeholderText="its header, where there are several")
        self.sheet = QLineEdit(placeholderText="its name, where there are several")
        self.spikes, self.found = QCheckBox("Leave out spikes of one reading"), TextPanel()
        page = QWidget()
        form = QFormLayout(page)
        form.addRow(plain_label(path.name))
        rows = {"Unit": self.unit, "Dates": self.order, "Pressure column": self.column}
        for label, widget in (rows | {"Sheet": self.sheet, "": self.spikes}).items():
            form.addRow(label, widget)
        self.set_body(page, self.found)
        self.resize(680, 520)
        for box in (self.unit, self.order):
            box.currentIndexChanged.connect(self._read)
        for signal in (self.column.textChanged, self.sheet.textChanged, self.spikes.toggled):
            signal.connect(self._read)
        self.finished.connect(lambda: shell.jobs.drop(_SLOT))
        self._read()

    def _read(self) -> None:
        unit = self.unit.currentText() if self.unit.currentIndex() else None
        order, path = _ORDERS[self.order.currentText()], self._path
        answers = (unit, self.column.text().strip() or None, order, self.spikes.isChecked())
        sheet, units = self.sheet.text().strip() or None, self._shell.document.units

        def work(progress: Progress) -> tuple[PressureHistory | None, object]:
            from engine.readers.pressure_history import LogChoices, read_pressure_history
            from engine.reports.crack_inputs import history_table

            try:
                history = read_pressure_history(path, sheet, LogChoices(*answers))
            except InputError as error:
                return None, error
            return history, history_table(history, 3.0, units)

        self._show((None, "Reading…"))
        self._shell.jobs.start(_SLOT, "", work, self._show, lambda why: self._show((None, why)))

    def _show(self, found: tuple) -> None:
        self.history, about = found
        self.found.show_sections([about] if self.history else [])
        self.error.setText("" if self.history else without_options(about))
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(self.history))

    def commit(self) -> None:
        assert self.history
        self._then(self.history)


class CrackDialog(FormDialog):
    def __init__(
        self, shell: Shell, basis: CrackBasis, units: UnitSystem, then: Callable[[CrackBasis], None]
    ) -> None:
        super().__init__("The line's cracks", shell.window)
        self._basis, self._then = basis, then
        page, scroll = QWidget(), QScrollArea(widgetResizable=True)
        self.fields = CrackFields(QFormLayout(page), ("hydrotest_mpa",), narrow=False)
        self.more = QCheckBox("Show every setting")
        self.fields.show_basis(basis, units)
        scroll.setWidget(page)
        about = "For every crack row that has a depth and a length. Empty fields are assumed."
        self.set_body(plain_label(about, wrap=True), scroll, self.more)
        self.resize(600, 460)
        self.more.toggled.connect(self._show_rows)
        self.fields.changed.connect(self._show_rows)
        self.fields.history_wanted.connect(
            partial(open_history, shell, self, self.fields.take_history)
        )
        self._show_rows()

    def _show_rows(self) -> None:
        self.fields.show_rows(True, self.more.isChecked())

    def commit(self) -> None:
        problems: list[str] = []
        basis = self.fields.basis(self._basis, "", problems.append)
        try:
            check_fatigue(basis)
        except InputError as error:
            problems.append(str(error))
        if problems:
            raise InputError(without_options(problems[0]))
        self._then(basis)
