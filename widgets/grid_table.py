"""An empty grid to type readings into."""

import re
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QTableView, QWidget

from engine.model.arrays import Floats
from engine.model.errors import InputError
from engine.model.grid_source import Edge, Source, column_letters
from widgets.style import RED

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_SPARE = 12
_NUMBER = re.compile(r"[-+]?(\d{1,6}[.,]?\d*|[.,]\d+)")
TYPED = "The typed grid"


class _Cells(QAbstractTableModel):
    """It grows, so that there are always empty rows and columns to go on in."""

    def __init__(self, parent: QWidget, values: Floats) -> None:
        super().__init__(parent)
        self.texts = {
            (row, column): f"{values[row, column]:.10g}"
            for row, column in np.argwhere(np.isfinite(values)).tolist()
        }
        self._rows, self._columns = (count + _SPARE for count in values.shape)

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._rows

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._columns

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, way: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole:
            return None
        return column_letters(section) if way == Qt.Orientation.Horizontal else str(section + 1)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        text = self.texts.get((index.row(), index.column()), "")
        if role == _Role.ForegroundRole and text and not _NUMBER.fullmatch(text):
            return QColor(RED)
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return text if role in (_Role.DisplayRole, _Role.EditRole) else None

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        self.put({(index.row(), index.column()): str(value)})
        return True

    def put(self, texts: dict[tuple[int, int], str]) -> None:
        merged = self.texts | {cell: text.strip() for cell, text in texts.items()}
        self.texts = {cell: text for cell, text in merged.items() if text}
        rows, columns = (max(places) + 3 for places in zip(*texts, strict=True))
        if rows > self._rows:
            self.beginInsertRows(_ROOT, self._rows, rows - 1)
            self._rows = rows
            self.endInsertRows()
        if columns > self._columns:
            self.beginInsertColumns(_ROOT, self._columns, columns - 1)
            self._columns = columns
            self.endInsertColumns()
        self.dataChanged.emit(self.index(0, 0), self.index(self._rows - 1, self._columns - 1))


class GridTable(QTableView):
    """Tab moves across and Enter down, to where the tabbing began, as in a spreadsheet."""

    changed = Signal()

    def __init__(self, values: Floats) -> None:
        super().__init__()
        self._cells = _Cells(self, values)
        self._tabbed_from: int | None = None
        self.setModel(self._cells)
        self.setAccessibleName("Readings")
        self.horizontalHeader().setDefaultSectionSize(self.fontMetrics().horizontalAdvance("0" * 7))
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.setCurrentIndex(self._cells.index(0, 0))
        self._cells.dataChanged.connect(self.changed)
        self.pressed.connect(lambda: setattr(self, "_tabbed_from", None))

    def source(self) -> Source:
        """From the first cell to the last that is filled. Raises InputError."""
        texts = self._cells.texts
        if not texts:
            raise InputError("Type the readings into the table. Leave a cell empty if it has none.")
        rows, columns = (max(places) + 1 for places in zip(*texts, strict=True))
        values = np.full((rows, columns), np.nan)
        for (row, column), text in texts.items():
            if not _NUMBER.fullmatch(text):
                raise InputError(
                    f"Cell {column_letters(column)}{row + 1}: '{text}' is not a number. Type the "
                    "reading alone, or leave the cell empty."
                )
            values[row, column] = float(text.replace(",", "."))
        return Source(
            values,
            Edge(tuple(f"row {row + 1}" for row in range(rows))),
            Edge(tuple(f"column {column_letters(column)}" for column in range(columns))),
            is_typed=True,
            file_name=TYPED,
        )

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        if hint == QAbstractItemDelegate.EndEditHint.EditNextItem and self._tabbed_from is None:
            self._tabbed_from = self.currentIndex().column()
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache:
            self._next_row()

    def _next_row(self) -> None:
        at = self.currentIndex()
        column = at.column() if self._tabbed_from is None else self._tabbed_from
        self._tabbed_from = None
        self.setCurrentIndex(at.sibling(min(at.row() + 1, self._cells.rowCount() - 1), column))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        at = self.currentIndex()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if self.state() != QTableView.State.EditingState:
                self._next_row()
        elif event.matches(QKeySequence.StandardKey.Paste):
            lines = QGuiApplication.clipboard().text().splitlines() or [""]
            self._cells.put({
                (at.row() + row, at.column() + column): text
                for row, line in enumerate(lines)
                for column, text in enumerate(line.split("\t"))
            })  # fmt: skip
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._cells.put({(i.row(), i.column()): "" for i in (at, *self.selectedIndexes())})
        else:
            super().keyPressEvent(event)
