"""A case's random variables, each with a small plot; and the correlations between them."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QScrollArea, QWidget

from engine.model.case import VARIABLES, Case, Correlation
from engine.model.errors import InputError
from engine.model.random_variable import DISTRIBUTIONS, RandomVariable
from engine.model.units import Quantity, UnitSystem, parse_quantity
from widgets.style import BLUE, choice_box, narrow_box, plain_label

_NUMBERS = {"mean": "Mean", "sd": "SD", "lower": "Lower", "upper": "Upper"}
_TIPS = {
    "mean": "A unit may follow the number.",
    "sd": "The standard deviation, or a CoV such as 5 %. Empty makes it a constant.",
    "lower": "It cuts off the distribution that has this mean and SD.",
    "upper": "It cuts off the distribution that has this mean and SD.",
}
_SCORES = np.linspace(-3.0, 3.0, 61)


class Density(QWidget):
    """The shape of a distribution, over all but its last thousandths."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(64, 18)
        self._outline = np.empty((0, 2))

    def show_variable(self, variable: RandomVariable | None) -> None:
        self._outline = np.empty((0, 2))
        if variable and np.ptp(x := variable.at(_SCORES)):
            density = np.exp(-(_SCORES**2) / 2) / np.maximum(np.gradient(x), 1e-9 * np.ptp(x))
            self._outline = np.column_stack([(x - x[0]) / np.ptp(x), density / density.max()])
        elif variable:
            self._outline = np.array([[0.49, 1.0], [0.51, 1.0]])
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not len(self._outline):
            return
        ends = [[self._outline[-1, 0], 0.0], [self._outline[0, 0], 0.0]]
        width, height = self.width() - 4, self.height() - 3
        points = [QPointF(2 + x * width, 1 + (1 - y) * height) for x, y in (*self._outline, *ends)]
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(fill := QColor(BLUE))
            fill.setAlphaF(0.3)
            painter.setBrush(fill)
            painter.drawPolygon(QPolygonF(points))


def _cell(name: str, tip: str) -> QLineEdit:
    cell = QLineEdit(alignment=Qt.AlignmentFlag.AlignRight)
    cell.setToolTip(tip)
    cell.setAccessibleName(name)
    cell.setMinimumWidth(cell.fontMetrics().horizontalAdvance("0" * 7))
    return cell


class _Row:
    def __init__(self, label: str) -> None:
        self.label, self.origin, self.plot = plain_label(), plain_label(), Density()
        self.dist = choice_box(f"{label}: distribution", [d.capitalize() for d in DISTRIBUTIONS])
        self.dist.setItemText(DISTRIBUTIONS.index("frechet"), "Fréchet")
        self.cells = {key: _cell(f"{label}: {text}", _TIPS[key]) for key, text in _NUMBERS.items()}
        self.widgets = (self.label, self.dist, *self.cells.values(), self.plot, self.origin)


class _Form(QScrollArea):
    edited = Signal(str, object)
    """The name of the edit, and the new case."""
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setWidget(body := QWidget())
        self.grid = QGridLayout(body)
        self.grid.setContentsMargins(6, 2, 6, 2)
        self.grid.setSpacing(3)
        self.case: Case | None = None


class VariableTable(_Form):
    def __init__(self) -> None:
        super().__init__()
        self._units = UnitSystem.SI
        self.rows = {key: _Row(kind.label) for key, kind in VARIABLES.items()}
        for column, title in enumerate(("Variable", "Distribution", *_NUMBERS.values(), "Shape")):
            self.grid.addWidget(plain_label(title), 0, column)
            self.grid.setColumnStretch(column, column > 1)
        for number, (key, row) in enumerate(self.rows.items(), 1):
            for column, widget in enumerate(row.widgets):
                self.grid.addWidget(widget, number, column)
            row.dist.activated.connect(partial(self._edit, key, "dist"))
            for field, cell in row.cells.items():
                cell.editingFinished.connect(partial(self._edit, key, field))
        self.grid.setRowStretch(len(self.rows) + 1, 1)

    def show_case(self, case: Case, units: UnitSystem) -> None:
        self.case, self._units = case, units
        for key, row in self.rows.items():
            variable, quantity = case.variables.get(key), VARIABLES[key].quantity
            for widget in row.widgets:
                widget.setVisible(key != "reading_error_mm" or bool(case.profile))
            row.label.setText(units.header(VARIABLES[key].label, quantity))
            row.origin.setText("assumed" * bool(variable and key in case.assumed))
            row.dist.setCurrentIndex(DISTRIBUTIONS.index(variable.dist) if variable else 0)
            row.plot.show_variable(variable)
            for field, cell in row.cells.items():
                value = getattr(variable, field, None)
                is_blank = value is None or (field == "sd" and not value)
                shown = 0.0 if is_blank else float(f"{units.convert(value, quantity):.5g}")
                cell.setText("" if is_blank else f"{shown:.9g}")
                cell.setEnabled(bool(variable) or field == "mean")
            row.dist.setEnabled(bool(variable))

    def _edit(self, key: str, field: str, _: int = 0) -> None:
        row, case = self.rows[key], self.case
        if case is None or (field != "dist" and not row.cells[field].isModified()):
            return
        label, old = VARIABLES[key].label, case.variables.get(key) or RandomVariable(1.0)
        try:
            changed = replace(old, **{field: self._typed(key, field, old)})  # type: ignore[arg-type]
            new = case.with_variable(key, changed).checked()
            if field != "mean" and VARIABLES[key].quantity is Quantity.RATE:
                new = replace(new, assumed=case.assumed)  # Its mean is still the default.
        except InputError as error:
            self.show_case(case, self._units)
            self.refused.emit(f"{label}: {str(error).removeprefix(f'{key}: ')}")
            return
        self.show_case(case, self._units)
        self.edited.emit(f"Change the {label.lower()}", new)

    def _typed(self, key: str, field: str, old: RandomVariable) -> str | float | None:
        row, quantity = self.rows[key], VARIABLES[key].quantity
        if field == "dist":
            return DISTRIBUTIONS[row.dist.currentIndex()]
        text = row.cells[field].text().strip()
        if not text and field != "mean":
            return 0.0 if field == "sd" else None
        if field == "sd" and text.endswith("%"):
            return parse_quantity(text, Quantity.PERCENT) / 100 * abs(old.mean)
        if key == "depth_mm" and text.endswith("%") and self.case:
            return parse_quantity(text, Quantity.PERCENT) / 100 * self.case.wall_mm.mean
        return parse_quantity(text, quantity, self._units.unit(quantity))


class CorrelationTable(_Form):
    """A row for each correlation, and an empty one for the next."""

    _PAIRS = tuple(combinations((key for key in VARIABLES if key != "reading_error_mm"), 2))

    def __init__(self) -> None:
        super().__init__()
        self.cells: list[QLineEdit] = []
        self._labels: list[QLabel] = []
        self.pair, self._pairs = narrow_box("Two more variables"), list(self._PAIRS)
        self.new = _cell("Their correlation", "From -1 to 1.")
        self.new.setPlaceholderText("-1 to 1")
        self.new.editingFinished.connect(self._add)
        self.setFixedHeight(5 * self.new.sizeHint().height())
        self.grid.addWidget(plain_label("Correlations"), 0, 0)
        self.grid.addWidget(self.pair, len(self._PAIRS) + 1, 0)
        self.grid.addWidget(self.new, len(self._PAIRS) + 1, 1)
        self.grid.setColumnStretch(0, 1)
        self.grid.setRowStretch(len(self._PAIRS) + 2, 1)

    def show_case(self, case: Case) -> None:
        self.case = case
        for number in range(len(self.cells), len(case.correlations)):
            self._labels.append(plain_label())
            self.cells.append(_cell("Correlation", "From -1 to 1. Empty removes it."))
            self.cells[-1].editingFinished.connect(partial(self._change, number))
            self.grid.addWidget(self._labels[-1], number + 1, 0)
            self.grid.addWidget(self.cells[-1], number + 1, 1)
        for number, (label, cell) in enumerate(zip(self._labels, self.cells, strict=True)):
            each = case.correlations[number] if number < len(case.correlations) else None
            label.setText(_pair_name(each.first, each.second) if each else "")
            cell.setText(f"{each.value:g}" if each else "")
            label.setVisible(each is not None)
            cell.setVisible(each is not None)
        taken = [{each.first, each.second} for each in case.correlations]
        random = {key for key, variable in case.variables.items() if variable.sd}
        self._pairs = [
            pair for pair in self._PAIRS if set(pair) <= random and set(pair) not in taken
        ]
        self.pair.clear()
        self.pair.addItems([f"Add: {_pair_name(*pair).lower()}" for pair in self._pairs])
        self.new.clear()
        self.new.setEnabled(bool(self._pairs))

    def _add(self) -> None:
        if self.case and self.new.text().strip():
            self._set(len(self.case.correlations), self._pairs[self.pair.currentIndex()], self.new)

    def _change(self, number: int) -> None:
        if self.case and self.cells[number].isModified():
            old = self.case.correlations[number]
            self._set(number, (old.first, old.second), self.cells[number])

    def _set(self, number: int, pair: tuple[str, str], cell: QLineEdit) -> None:
        case, text = self.case, cell.text().strip()
        assert case
        self.show_case(case)
        try:
            value = parse_quantity(text or "0", Quantity.NUMBER)
            every = list(case.correlations)
            every[number : number + 1] = [Correlation(*pair, value)] * bool(value)
            new = replace(case, correlations=tuple(every)).checked()
        except InputError as error:
            self.refused.emit(str(error))
            return
        self.edited.emit(f"Correlate {_pair_name(*pair).lower()}", new)


def _pair_name(first: str, second: str) -> str:
    return f"{VARIABLES[first].label} and {VARIABLES[second].label.lower()}"
