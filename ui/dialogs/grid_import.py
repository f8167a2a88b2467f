"""The preview of a grid, with the questions that its file leaves open."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QGroupBox,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from engine.model.errors import InputError
from engine.model.grid import Grid, Scan, pitch_mm
from engine.model.grid_source import MEANINGS, POSITION_UNITS, ZEROS, GridOptions, Source
from engine.model.progress import Progress, silent
from engine.model.settings import Settings
from engine.model.units import Quantity, UnitSystem, parse_quantity
from engine.readers.grid_meaning import Reading, interpret
from engine.strength.extract import Finding, findings
from ui.dialogs.prompts import confirm
from ui.jobs import Jobs
from widgets.form_dialog import FormDialog
from widgets.grid_map import GridMap
from widgets.grid_table import GridTable
from widgets.style import choice_box, plain_label

_AT_ONCE_CELLS = 40_000
_SLOT = "grid-preview"
_UNITS = {"mm": "mm", "in": "inches", "mil": "mils", "%": "% of the wall"}
_CHOICES: dict[str, tuple[str, Mapping[str, str]]] = {
    "meaning": ("&Readings are", MEANINGS),
    "unit": ("&Unit", _UNITS),
    "position_unit": ("&Positions in", {unit: unit for unit in POSITION_UNITS}),
    "zeros": ("&Zero means", ZEROS),
}
_LENGTHS = {
    "spacing_mm": ("Spacing &along", Quantity.LENGTH),
    "circumferential_spacing_mm": ("Spacing rou&nd", Quantity.LENGTH),
    "wall_mm": ("&Wall", Quantity.WALL),
    "od_mm": ("Outside &diameter", Quantity.LENGTH),
}


@dataclass(frozen=True)
class _Preview:
    source: Source
    options: GridOptions
    reading: Reading
    scan: Scan | None
    """With stand-ins for what is still unanswered."""
    findings: tuple[Finding, ...]


def _preview(source: Source, options: GridOptions, progress: Progress) -> _Preview:
    reading = interpret(source, options)
    grid, found = reading.grid, tuple[Finding, ...]()
    progress(0.5)
    if grid:
        taken = reading.taken
        found = findings(grid, taken.od_mm or math.nan, taken.wall_mm or math.nan)
    else:
        stand_ins = {"spacing_mm": 10.0, "zeros": "gap", "skip_text": True, "od_mm": 500.0}
        lacking: Any = {d.key: stand_ins[d.key] for d in reading.doubts if d.key in stand_ins}
        grid = interpret(source, replace(options, **lacking)).grid
    scan = Scan(grid) if grid else None
    if scan:
        _ = scan.used
    return _Preview(source, options, reading, scan, found)


class GridImportDialog(FormDialog):
    """Once accepted it has `grid`, and `pipe` with whatever had to be asked."""

    def __init__(
        self,
        source: Source,
        options: GridOptions,
        pipe: Settings,
        units: UnitSystem,
        jobs: Jobs,
        parent: QWidget,
    ) -> None:
        super().__init__("Type a grid" if source.is_typed else f"Grid: {source.name}", parent)
        self.grid: Grid
        self.pipe, self._units, self._jobs = pipe, units, jobs
        self._source, self._options = source, options
        self._shown: _Preview | None = None
        self.fields: dict[str, Any] = {}
        self._labels: dict[str, str] = {}
        self._given: dict[str, tuple[str, float]] = {}
        self._make_fields()
        self.map = GridMap(editable=False)
        self.table = GridTable(source.values) if source.is_typed else None
        self.direction, self.questions = plain_label(wrap=True), plain_label(wrap=True)
        self.swap = QPushButton("&Swap directions", autoDefault=False)
        self.swap.clicked.connect(self._swap)
        self.remarks = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.remarks.setAccessibleName("Checks and notes")
        self._asked, self._settled = QGroupBox("Please confirm"), QGroupBox("How it is read")
        self._forms = QFormLayout(self._asked), QFormLayout(self._settled)
        self._forms[0].addRow(self.questions)
        self._asked.hide()
        self._is_typed_in = False
        self._placed: set[str] = set()
        self.set_body(self._body())
        self.resize(1000, 620 if self.table else 540)
        if self.table:
            self.table.changed.connect(self._typed_in)
            self._place(("spacing_mm", "circumferential_spacing_mm", "meaning", "unit"), False)
            self._place(self._pipe_keys(), False)
            self._order_tabs()
            self.fields["spacing_mm"].setFocus()
        self.finished.connect(lambda: jobs.drop(_SLOT))
        self._update()

    def _make_fields(self) -> None:
        for key, (label, quantity) in _LENGTHS.items():
            field = self.fields[key] = QLineEdit()
            self._labels[key] = self._units.header(label, quantity)
            if value := getattr(self._options, key) or getattr(self._source, key, None):
                field.setText(f"{self._units.convert(value, quantity):.6g}")
                self._given[key] = (field.text(), value)
            field.textChanged.connect(self._update)
        for key, (label, choices) in _CHOICES.items():
            box = self.fields[key] = choice_box(label.replace("&", ""))
            self._labels[key] = label
            for value, text in choices.items():
                box.addItem(text, value)
            box.setPlaceholderText("Choose")
            box.setCurrentIndex(box.findData(getattr(self._options, key)))
            box.currentIndexChanged.connect(partial(self._chosen, key))
        skip = self.fields["skip_text"] = QCheckBox("Count cells with &text as no reading")
        skip.setChecked(self._options.skip_text)
        skip.toggled.connect(self._update)

    def _body(self) -> QWidget:
        left = QWidget()
        left.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 50))
        column = QVBoxLayout(left)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._asked)
        column.addWidget(self._settled)
        column.addWidget(self.remarks, stretch=1)
        top, right = QHBoxLayout(), QVBoxLayout()
        top.addWidget(self.direction, stretch=1)
        top.addWidget(self.swap)
        right.addLayout(top)
        if self.table:
            right.addWidget(self.table, stretch=1)
        right.addWidget(self.map, stretch=1)
        body = QWidget()
        row = QHBoxLayout(body)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(left)
        row.addLayout(right, stretch=1)
        return body

    def _pipe_keys(self) -> tuple[str, ...]:
        return tuple(key for key in ("wall_mm", "od_mm") if getattr(self.pipe, key) is None)

    def _place(self, keys: tuple[str, ...], is_asked: bool) -> None:
        """A field stays where it first appeared, so that nothing moves under the user's hands."""
        for key in keys:
            if key not in self._placed:
                self._placed.add(key)
                self._forms[not is_asked].addRow(self._labels.get(key, ""), self.fields[key])

    def _order_tabs(self) -> None:
        items = [
            form.itemAt(row, QFormLayout.ItemRole.FieldRole)
            for form in self._forms
            for row in range(form.rowCount())
        ]
        chain = [item.widget() for item in items if item] + [self.table, self.swap, self.buttons]
        widgets = [widget for widget in chain if widget and widget is not self.questions]
        for first, second in pairwise(widgets):
            QWidget.setTabOrder(first, second)

    def _chosen(self, key: str, _: int) -> None:
        self._options = replace(self._options, **{key: self.fields[key].currentData()})
        self._update()

    def _swap(self) -> None:
        axial = self._options.axial or self._source.axial or "columns"
        self._options = replace(self._options, axial="rows" if axial == "columns" else "columns")
        self._update()

    def _length(self, key: str) -> float | None:
        text, (label, quantity) = self.fields[key].text().strip(), _LENGTHS[key]
        if key in self._given and text == self._given[key][0]:  # Showing a value rounds it.
            return self._given[key][1]
        if not text:
            return None
        if key in Settings.declared:
            return float(Settings.declared[key].parse(text, self._units))
        try:
            value = parse_quantity(text, quantity, self._units.unit(quantity))
            if value <= 0:
                raise InputError("it must be above zero.")
        except InputError as error:
            raise InputError(f"{label.replace('&', '')}: {error}") from None
        return value

    def _wanted(self) -> tuple[Source, GridOptions]:
        """Raises InputError."""
        typed: Any = {key: self._length(key) for key in _LENGTHS}
        options = replace(self._options, skip_text=self.fields["skip_text"].isChecked(), **typed)
        return self.table.source() if self.table else self._source, options

    def _update(self) -> None:
        self.error.clear()
        self._say_direction()
        try:
            source, options = self._wanted()
            if source.values.size <= _AT_ONCE_CELLS:
                self._show(_preview(source, options, silent))
                return
        except InputError as error:
            self.remarks.setPlainText(str(error))
            self._shown = None
            return

        def work(progress: Progress) -> _Preview | InputError:
            try:
                return _preview(source, options, progress)
            except InputError as error:
                return error

        self._jobs.start(_SLOT, "", work, self._show)

    def _say_direction(self) -> None:
        source = self._source
        by_rows = (self._options.axial or source.axial) == "rows"
        text = "The pipe runs down the rows: each row is one axial position"
        if source.is_long:
            text = f"The pipe runs along '{(source.rows if by_rows else source.columns).title}'"
        elif not by_rows:
            text = "The pipe runs across the columns: each column is one axial position"
        is_said = self._options.axial or source.axial
        self.direction.setText(f"{text}{'' if is_said else ' (assumed)'}.")
        self.swap.setEnabled("deg" not in (source.rows.unit, source.columns.unit))

    def _show(self, preview: _Preview | InputError) -> None:
        if isinstance(preview, InputError):
            self.remarks.setPlainText(str(preview))
            return
        is_first, self._shown, reading = not self._placed, preview, preview.reading
        doubts = [doubt for doubt in reading.doubts if doubt.key in self.fields]
        self._show_fields(tuple(doubt.key for doubt in doubts), reading)
        if is_first and doubts:
            self._asked.show()
            self.questions.setText("\n".join(doubt.text for doubt in doubts))
            unanswered = [doubt for doubt in doubts if not doubt.is_guessed]
            self.fields[(unanswered or doubts)[0].key].setFocus()
        elif is_first:
            self.buttons.button(QDialogButtonBox.StandardButton.Ok).setFocus()
        self.map.canvas.is_placed = reading.grid is not None
        if preview.scan:
            wall_mm = reading.taken.wall_mm or math.nan
            self.map.show_scan(preview.scan, wall_mm, self._units, None, (), preview.findings)
        else:
            self.map.clear()
        lines = [f"⚠ {d.text}" for d in doubts if d.text not in self.questions.text()]
        for finding in preview.findings:
            mark = "⚠" if finding.in_doubt else "✓" if finding.is_good else "•"
            lines.append(f"{mark} {finding.words(self._units)}")
        notes = reading.grid.notes if reading.grid else preview.source.notes
        self.remarks.setPlainText("\n".join([*lines, *(f"• {note}" for note in notes)]))

    def _show_fields(self, asked: tuple[str, ...], reading: Reading) -> None:
        before, spacings = len(self._placed), ("spacing_mm", "circumferential_spacing_mm")
        for key in asked:
            self._place(spacings if key == "spacing_mm" else (key,), not before)
        edges = (self._source.rows, self._source.columns)
        self._place(("meaning", "unit", *spacings), False)
        if any(edge.positions is not None and not edge.unit for edge in edges):
            self._place(("position_unit",), False)
        given = tuple(key for key in ("zeros", "skip_text") if getattr(self._options, key))
        self._place(given + self._pipe_keys(), False)
        if len(self._placed) > before:
            self._order_tabs()
        for key in _CHOICES:
            box: QComboBox = self.fields[key]
            box.blockSignals(True)
            box.setCurrentIndex(box.findData(getattr(reading.taken, key)))
            box.blockSignals(False)
        grid = reading.grid
        places = (grid.axial_mm, grid.circumferential_mm) if grid else ()
        steps = [f"{self._units.convert(pitch_mm(p), Quantity.LENGTH):.4g}" for p in places]
        for key, text in zip(spacings, steps or ("", "the same"), strict=True):
            self.fields[key].setPlaceholderText(text)

    def reject(self) -> None:
        if self.table and self._is_typed_in:
            text = "The readings that you typed will be lost."
            confirm(self, text, "Discard them", partial(self.done, self.DialogCode.Rejected))
        else:
            super().reject()

    def _typed_in(self) -> None:
        self._is_typed_in = True
        self._update()

    def commit(self) -> None:
        source, options = self._wanted()
        shown = self._shown
        is_current = shown and shown.options == options and shown.source is source
        reading = shown.reading if shown and is_current else interpret(source, options)
        if reading.grid is None:
            doubt = next(doubt for doubt in reading.doubts if not doubt.is_guessed)
            self.fields[doubt.key].setFocus(Qt.FocusReason.OtherFocusReason)
            raise InputError(doubt.text)
        typed, is_inch = (
            self.fields["spacing_mm"].text().strip(),
            reading.taken.unit in ("in", "mil"),
        )
        is_bare = typed[-1:].isdigit() and typed != self._given.get("spacing_mm", ("",))[0]
        if is_bare and reading.taken.unit != "%" and is_inch != (self._units is UnitSystem.US):
            self.fields["spacing_mm"].setFocus()
            raise InputError(
                f"The readings are in {_UNITS[str(reading.taken.unit)]}. Type the spacing with its "
                f"unit: {typed} in, or {typed} mm."
            )
        asked = {key: getattr(reading.taken, key) for key in self._pipe_keys()}
        self.pipe, self.grid = self.pipe.replace(**asked), reading.grid


class ColumnsDialog(FormDialog):
    """For a list of points whose header does not say which column is which."""

    def __init__(self, name: str, columns: tuple[str, ...], parent: QWidget) -> None:
        super().__init__(name, parent)
        self.columns: tuple[str, ...] = ()
        body = QWidget()
        form = QFormLayout(body)
        form.addRow(plain_label("This is a list of points. Which column holds what?"))
        labels = ("Position along the pipe", "Position round the pipe", "Reading")
        self.boxes = [choice_box(label, columns) for label in labels]
        for number, (label, box) in enumerate(zip(labels, self.boxes, strict=True)):
            box.setCurrentIndex(number)
            form.addRow(label, box)
        self.set_body(body)

    def commit(self) -> None:
        self.columns = tuple(box.currentText() for box in self.boxes)
        if len(set(self.columns)) < len(self.columns):
            raise InputError("Choose three different columns.")
