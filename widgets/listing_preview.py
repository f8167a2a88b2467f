"""A listing's columns and events, each with a box that changes its meaning."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette, QWheelEvent
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from engine.model.fields import FIELDS, UNITS
from engine.model.mapping import CHOICES, UNUSED, Answer, Preview, PreviewEvent, Topic

_WIDEST = 210


class SteadyBox(QComboBox):
    """Scrolling past it must not change an answer."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class _AnswerTable(QTableWidget):
    answered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)

    def _box(self, topic: Topic, target: str, values: Mapping[str, str], now: Any) -> SteadyBox:
        box = SteadyBox(maxVisibleItems=20, placeholderText="Choose…")
        box.setAccessibleName(f"{topic.name.capitalize()} of {target}")
        for value, label in values.items():
            box.addItem(label, value)
        box.setCurrentIndex(box.findData(now))
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        box.activated.connect(lambda: self.answered.emit(Answer(topic, target, box.currentData())))
        return box


class ColumnTable(_AnswerTable):
    def __init__(self) -> None:
        super().__init__()
        self.meanings: dict[str, SteadyBox] = {}
        self.units: dict[str, SteadyBox] = {}
        self._order: list[str] = []

    @property
    def boxes(self) -> list[SteadyBox]:
        return [*self.meanings.values(), *self.units.values()]

    def show_preview(self, preview: Preview, doubted: Collection[str]) -> None:
        """Those in doubt first, then those that are used. A column then keeps its place."""
        by_name = {column.reference: column for column in preview.columns}
        if set(by_name) != set(self._order):
            self._order = sorted(by_name, key=lambda n: (n not in doubted, not by_name[n].field))
        self.meanings, self.units = {}, {}
        self.clear()
        self.setColumnCount(len(by_name))
        self.setRowCount(2 + len(preview.rows))
        self.setVerticalHeaderLabels(["Read as", "Unit", *(f"Row {n}" for n in preview.rows)])
        metrics, grey = self.fontMetrics(), self.palette().brush(QPalette.ColorRole.PlaceholderText)
        for place, column in enumerate(by_name[name] for name in self._order):
            name, title = column.reference, column.header or column.reference
            meanings = {UNUSED: "Not used", **FIELDS}
            self.meanings[name] = self._box(Topic.COLUMN, name, meanings, column.field or UNUSED)
            self.setCellWidget(0, place, self.meanings[name])
            if units := UNITS.get(column.field or ""):
                labels = {unit: unit for unit in units}
                if column.is_assumed and column.unit:
                    labels[column.unit] = f"{column.unit} (assumed)"
                self.units[name] = self._box(Topic.UNIT, name, labels, column.unit)
                self.setCellWidget(1, place, self.units[name])
            for line, text in enumerate(column.cells, 2):
                item = QTableWidgetItem(" ".join(text.split()))
                if not column.field:
                    item.setForeground(grey)
                self.setItem(line, place, item)
            shown = meanings.get(column.field or UNUSED, "") + "     "
            unit = self.units[name].currentText() + "     " if units else ""
            wide = max(map(metrics.horizontalAdvance, (title, shown, unit, *column.cells))) + 18
            self.setColumnWidth(place, min(max(wide, 96), _WIDEST))
            header = QTableWidgetItem(
                metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, _WIDEST - 18)
            )
            header.setToolTip("<p>" + title.replace("&", "&amp;").replace("<", "&lt;") + "</p>")
            self.setHorizontalHeaderItem(place, header)
        for line in range(self.rowCount()):
            self.setRowHeight(line, metrics.height() + (11 if line < 2 else 5))


class EventTable(_AnswerTable):
    def __init__(self) -> None:
        super().__init__()
        self.kinds: dict[str, SteadyBox] = {}
        self.verticalHeader().hide()

    def show_events(self, events: Sequence[PreviewEvent]) -> None:
        self.clear()
        self.kinds = {}
        self.setColumnCount(3)
        self.setRowCount(len(events))
        self.setHorizontalHeaderLabels(["Event", "Rows", "Read as"])
        for line, event in enumerate(events):
            count = QTableWidgetItem(f"{event.rows:,}")
            count.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.setItem(line, 0, QTableWidgetItem(event.word))
            self.setItem(line, 1, count)
            box = self._box(Topic.EVENT, event.word, CHOICES[Topic.EVENT], event.kind)
            box.setPlaceholderText("No anomaly" if event.kind else "Depends on the row")
            self.kinds[event.word] = box
            self.setCellWidget(line, 2, box)
        for place, width in enumerate((460, 90, 280)):
            self.setColumnWidth(place, width)
