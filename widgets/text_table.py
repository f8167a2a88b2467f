"""A table of texts that can be searched, and whose chosen row is known by its first place."""

from collections.abc import Sequence
from html import escape
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QSortFilterProxyModel,
    Qt,
    Signal,
)
from PySide6.QtWidgets import QAbstractItemView, QTableView

from engine.model.sections import Table

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


class _Texts(QAbstractTableModel):
    table = Table("", (), ())

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.table.header)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        text = self.table.rows[index.row()][index.column()]
        if role == _Role.ToolTipRole:
            return text and f"<p style='white-space: pre-wrap'>{escape(text)}</p>"
        return " ".join(text.split())

    def headerData(self, section: int, direction: Qt.Orientation, role: int = 0) -> Any:
        is_title = direction == Qt.Orientation.Horizontal and role == _Role.DisplayRole
        return self.table.header[section] if is_title else None


class TextTable(QTableView):
    chosen_changed = Signal()

    def __init__(self, name: str, widths: Sequence[int]) -> None:
        """Widths are in digits. The last column takes the rest."""
        super().__init__(wordWrap=False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setAccessibleName(name)
        self._texts, self._widths = _Texts(self), widths
        self._found = QSortFilterProxyModel(self, filterKeyColumn=-1)
        self._found.setFilterCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self._found.setSourceModel(self._texts)
        self.setModel(self._found)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.selectionModel().selectionChanged.connect(self.chosen_changed)

    @property
    def rows(self) -> tuple[tuple[str, ...], ...]:
        return self._texts.table.rows

    @property
    def chosen(self) -> int | None:
        rows = self.selectionModel().selectedRows()
        return self._found.mapToSource(rows[0]).row() if rows else None

    def show_table(self, table: Table) -> None:
        """The last row is chosen if it is new; else the choice stays."""
        old, chosen = self._texts.table, self.chosen
        if table == old:
            return
        self._texts.beginResetModel()
        self._texts.table = table
        self._texts.endResetModel()
        if not old.header:
            for column, digits in enumerate(self._widths):
                self.setColumnWidth(column, self.fontMetrics().horizontalAdvance("0" * digits))
        last = len(table.rows) - 1
        row = last if chosen is None or len(table.rows) > len(old.rows) else min(chosen, last)
        self.choose(row)

    def choose(self, row: int) -> None:
        self.setCurrentIndex(self._found.mapFromSource(self._texts.index(row, 0)))
        self.chosen_changed.emit()

    def search(self, text: str) -> None:
        self._found.setFilterFixedString(text)
