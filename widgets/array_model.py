"""The model behind an ArrayTable, and the painting of its cells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QSize,
    Qt,
)
from PySide6.QtGui import (
    QPainter,
    QPalette,
)
from PySide6.QtWidgets import (
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from engine.model.arrays import Bools, Ints
from engine.model.units import UnitSystem
from engine.reports.columns import COLUMNS
from widgets.style import LEVEL_MARKERS, VERDICT_MARKERS, Marker, marker_icon
from widgets.table_data import TableData

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_MARKERS = {
    "verdict": VERDICT_MARKERS,
    "warning_level": LEVEL_MARKERS,
    "warning_level_next": LEVEL_MARKERS,
}
_PAD, _ICON = 5, 14
_DISPLAY, _TOOLTIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


class ArrayModel(QAbstractTableModel):
    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self.names, self.table, self.units = list(names), TableData(), UnitSystem.SI
        self.order: Ints = np.empty(0, np.int64)
        """The table's rows that are shown, from the top."""
        self.marks: Bools | None = None
        """For each line: it is selected, unless Qt's selection has it too."""

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.names)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or role not in (_DISPLAY, _TOOLTIP):
            return None
        column = COLUMNS[self.names[section]]
        return column.help if role == _TOOLTIP else column.header(self.units).replace(" (", "\n(")

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.text(index.row(), self.names[index.column()])
        if role == _TOOLTIP and len(text := index.data()) > 30:
            return "<p>" + text.replace("&", "&amp;").replace("<", "&lt;") + "</p>"
        return None

    def text(self, line: int, name: str) -> str:
        return self.row_text(int(self.order[line]), name)

    def row_text(self, row: int, name: str) -> str:
        value = float(self.table.values[name][row])
        if name in self.table.labels:
            return "–" if np.isnan(value) else self.table.labels[name][int(value)]
        text = COLUMNS[name].text(value, self.units)
        is_outlook = self.table.is_outlook is not None and self.table.is_outlook[row]
        return f"({text})" if name in ("year", "repair_year") and is_outlook else text

    def is_marked(self, line: int) -> bool:
        return self.marks is not None and bool(self.marks[line])

    def is_outlook(self, line: int) -> bool:
        return self.table.is_outlook is not None and bool(self.table.is_outlook[self.order[line]])

    def marker(self, line: int, name: str) -> Marker | None:
        value = self.table.values[name][self.order[line]] if name in _MARKERS else np.nan
        return None if np.isnan(value) else _MARKERS[name][int(value)]


class CellDelegate(QStyledItemDelegate):
    """Paints a cell in one call into Python, where the stock one makes seven: each call must wait
    for a busy worker to give up the GIL."""

    def __init__(self, model: ArrayModel, view: QTableView) -> None:
        super().__init__(view)
        self._model = model

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        model, line, rect, palette = self._model, index.row(), option.rect, option.palette
        name, role = model.names[index.column()], QPalette.ColorRole.Text
        if bool(option.state & QStyle.StateFlag.State_Selected) != model.is_marked(line):
            painter.fillRect(rect, palette.highlight())
            role = QPalette.ColorRole.HighlightedText
        elif model.is_marked(line):
            painter.fillRect(rect, palette.base())
        elif name in ("year", "repair_year") and model.is_outlook(line):
            role = QPalette.ColorRole.PlaceholderText
        rect = rect.adjusted(_PAD, 0, -_PAD, 0)
        if marker := model.marker(line, name):
            marker_icon(marker).paint(painter, QRect(rect.left(), rect.top(), _ICON, rect.height()))
            rect.setLeft(rect.left() + _ICON + 3)
        text, is_text = " ".join(model.text(line, name).split()), name in model.table.labels
        painter.setPen(palette.color(role))
        if option.fontMetrics.horizontalAdvance(text) > rect.width() + _PAD:
            # A number is never shown in part.
            elided = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, rect.width())
            text = elided if is_text else "###"
        side = _LEFT if is_text and name not in ("joint", "clock") else _RIGHT
        painter.drawText(rect, side | Qt.TextFlag.TextDontClip, text)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(
            self.width(int(self._model.order[index.row()]), self._model.names[index.column()]), 1
        )

    def width(self, row: int, name: str) -> int:
        view: Any = self.parent()
        text = view.fontMetrics().horizontalAdvance(self._model.row_text(row, name))
        return text + 2 * _PAD + 2 + (_ICON + 3) * (name in _MARKERS)
