"""A table over arrays: sorted and filtered by an index, with copying and a shared selection."""

import csv
import io
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QLocale,
    QSignalBlocker,
    QSize,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import (
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import (
    QHeaderView,
    QTableView,
)

from engine.model.arrays import Bools, Ints, chunks
from engine.model.units import UnitSystem
from engine.reports.columns import COLUMNS
from engine.reports.render import spreadsheet_text
from widgets.array_model import ArrayModel, CellDelegate, Index
from widgets.background import LONG, when_made
from widgets.table_data import TableData

_Shown = Bools | Callable[[TableData], Bools] | None
_Command = QItemSelectionModel.SelectionFlag
_WIDEST = 330
_COPIED_AT_ONCE = 400
_MOST_RANGES = 200
"""Qt takes too long over a selection in more pieces, which the model then holds as marks."""


class ArrayTable(QTableView):
    selected = Signal(object)
    """The keys of the rows that the user has selected."""
    arranged = Signal()

    def __init__(self, names: Sequence[str], first_by: Sequence[str] = (), empty: str = "") -> None:
        """Ties, and the first order, go by the columns in first_by; a minus means downwards."""
        super().__init__()
        self.rows, self.empty_text = ArrayModel(names), empty
        self._first_by = tuple(first_by)
        self._shown: _Shown = None
        self._is_arranging = self._may_deselect = self._to_reveal = self._to_select = False
        self._keys: Ints = np.empty(0, np.int64)
        self._is_updating = False
        self._delegate = CellDelegate(self.rows, self)
        self.setModel(self.rows)
        self.setItemDelegate(self._delegate)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        header = _Header(self)
        self.setHorizontalHeader(header)
        header.setStretchLastSection(not (COLUMNS[names[-1]].quantity or COLUMNS[names[-1]].show))
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(lambda: self._arrange())
        self.selectionModel().selectionChanged.connect(self._selection_changed)

    def show_table(self, table: TableData, units: UnitSystem, shown: _Shown = None) -> None:
        """Until a long table is in order, it has the order of the last one with those rows."""
        before, self.rows.table, self.rows.units = self.rows.table, table, units
        self._shown, self._may_deselect, self._to_reveal = shown, False, True
        if len(table) > LONG:
            is_alike = np.array_equal(before.keys, table.keys)
            self._reset(self.rows.order if is_alike else self.rows.order[:0])
        self._arrange()
        self._fit_columns()

    def show_columns(self, names: Sequence[str]) -> None:
        """Before `show_table`. The sorting stays with its column."""
        header, old = self.horizontalHeader(), self.rows.names
        self.rows.names = list(names)
        if 0 <= (section := header.sortIndicatorSection()) < len(old):
            with QSignalBlocker(header):
                section = names.index(old[section]) if old[section] in names else -1
                header.setSortIndicator(section, header.sortIndicatorOrder())

    def show_only(self, shown: _Shown) -> None:
        """A row that this hides is no longer selected, so that no action falls on it unseen."""
        self._shown, self._may_deselect = shown, True
        self._arrange()

    def select(self, keys: Ints, reveal: bool = True) -> None:
        """Follow a selection that was made elsewhere."""
        if len(keys) > LONG and np.array_equal(keys, self._keys):
            return
        self._keys = keys = np.asarray(keys)
        chosen = _among(self.rows.table, self.rows.order, keys)
        if not np.array_equal(chosen, self._mask()):
            self._choose(chosen)
            if reveal and chosen.any():
                first = self.rows.index(int(chosen.argmax()), max(self.columnAt(0), 0))
                self.selectionModel().setCurrentIndex(first, _Command.NoUpdate)
                self.scrollTo(first)

    def selected_lines(self) -> Ints:
        return np.flatnonzero(self._mask())

    def selected_keys(self) -> Ints:
        """From the top; or when they are very many, in the table's own order."""
        table, mask = self.rows.table, self._mask()
        if len(table) > LONG and np.count_nonzero(mask) == len(table):
            return table.keys
        rows = self.rows.order[mask]
        if len(rows) <= LONG:
            return table.keys[rows]
        chosen = np.zeros(len(table), bool)
        chosen[rows] = True
        return table.keys[chosen]

    def select_all_shown(self) -> None:
        """Of a long table, once the latest filter has been applied."""
        self._to_select = self._is_arranging
        if not self._to_select:
            self.selectAll()

    def selectAll(self) -> None:
        self._unmark()
        super().selectAll()

    def selectionCommand(self, index: Index, event: QEvent | None = None) -> _Command:
        command = super().selectionCommand(index, event)
        if self.rows.marks is None or event is None or not index.isValid():
            return command
        is_menu = isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.RightButton
        if is_menu and self.rows.is_marked(index.row()):
            return _Command.NoUpdate
        if command & (_Command.Clear | _Command.Select):
            self._unmark()
        return command

    def copy(self) -> None:
        """The selected rows, or else all that are shown, with their headers, as Excel pastes."""
        model, lines, output = self.rows, self.selected_lines(), io.StringIO()
        writer = csv.writer(output, "excel-tab", lineterminator="\n")
        writer.writerow(COLUMNS[name].header(model.units) for name in model.names)
        rows = model.order[lines] if len(lines) else model.order
        table, names, units, parts = (
            model.table,
            model.names,
            model.units,
            chunks(rows, _COPIED_AT_ONCE),
        )

        def copy_some() -> None:
            part = next(parts, rows[:0])
            writer.writerows(
                zip(*(_copied(table, name, part, units) for name in names), strict=True)
            )
            if len(part) == _COPIED_AT_ONCE:
                QTimer.singleShot(0, self, copy_some)
            else:
                QGuiApplication.clipboard().setText(output.getvalue())

        copy_some()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not (self.rows.rowCount() or self._is_arranging):
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                painter.drawText(
                    self.viewport().rect(),
                    Qt.AlignmentFlag.AlignCenter,
                    self.empty_text,
                )

    def _arrange(self) -> None:
        table, header = self.rows.table, self.horizontalHeader()
        by = self._first_by
        if 0 <= (section := header.sortIndicatorSection()) < len(self.rows.names):
            is_down = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            by = ("-" * is_down + self.rows.names[section], *by)
        shown, keys, first_by = self._shown, self._keys, self._first_by

        def work() -> tuple[Ints, Ints, Bools]:
            table.sorted_by(first_by)
            rows = table.sorted_by(by)
            if shown is not None:
                rows = rows[(shown(table) if callable(shown) else shown)[rows]]
            return rows, keys, _among(table, rows, keys)

        self._is_arranging = True
        when_made(self, len(table), work, lambda made: self._take(*made))

    def _take(self, order: Ints, keys: Ints, chosen: Bools) -> None:
        before = np.count_nonzero(self._mask()) if self._may_deselect else 0
        if keys is not self._keys:
            chosen = _among(self.rows.table, order, self._keys)
        self._reset(order)
        self._choose(chosen)
        if self._to_reveal and chosen.any():
            self.scrollTo(self.rows.index(int(chosen.argmax()), max(self.columnAt(0), 0)))
        self._is_arranging = self._may_deselect = self._to_reveal = False
        self.arranged.emit()
        if np.count_nonzero(chosen) < before:
            self._selection_changed()
        if self._to_select:
            self.select_all_shown()

    def _reset(self, order: Ints) -> None:
        top = self.verticalScrollBar().value()
        self.rows.beginResetModel()
        self.rows.order, self.rows.marks = order, None
        self.rows.endResetModel()
        self.verticalScrollBar().setValue(top)

    def _mask(self) -> Bools:
        """For each line, whether it is selected."""
        chosen = np.zeros(len(self.rows.order), bool)
        ranges: Any = self.selectionModel().selection()
        for part in ranges:
            chosen[part.top() : part.bottom() + 1] = True
        return chosen if self.rows.marks is None else chosen ^ self.rows.marks

    def _choose(self, chosen: Bools) -> None:
        selection, last = QItemSelection(), len(self.rows.names) - 1
        edges = np.diff(chosen, prepend=False, append=False)
        self.rows.marks = chosen if np.count_nonzero(edges) > 2 * _MOST_RANGES else None
        if self.rows.marks is None:
            for top, end in np.flatnonzero(edges).reshape(-1, 2).tolist():
                selection.select(self.rows.index(top, 0), self.rows.index(end - 1, last))
        self._is_updating = True
        self.selectionModel().clear()
        self.selectionModel().select(selection, _Command.Select)
        self._is_updating = False
        self.viewport().update()

    def _unmark(self) -> None:
        if self.rows.marks is not None:
            self._choose(np.zeros(len(self.rows.order), bool))

    def _fit_columns(self) -> None:
        """To the first rows, and to those with each column's extreme values."""
        model, header = self.rows, self.horizontalHeader()
        for section, name in enumerate(model.names):
            rows = {*model.order[:8].tolist(), *model.table.widest.get(name, ())}
            title = model.headerData(section, Qt.Orientation.Horizontal).split("\n")
            widths = [header.fontMetrics().horizontalAdvance(part) + 16 for part in title]
            widths += [self._delegate.width(row, name) for row in rows]
            header.resizeSection(section, min(max(widths), _WIDEST))

    def _selection_changed(self) -> None:
        if not self._is_updating:
            self._keys = self.selected_keys()
            self.selected.emit(self._keys)


def _among(table: TableData, rows: Ints, keys: Ints) -> Bools:
    if not (len(keys) and len(rows)):
        return np.zeros(len(rows), bool)
    if not table.keys_are_rows:
        return np.isin(table.keys, keys)[rows]
    is_key = np.zeros(len(table) + 1, bool)
    is_key[keys.astype(np.intp, copy=False).clip(-1, len(table))] = True
    return is_key.take(rows)


class _Header(QHeaderView):
    """Of a fixed height. The stock header asks the model about every selected row as it paints."""

    def __init__(self, view: QTableView) -> None:
        super().__init__(Qt.Orientation.Horizontal, view)
        self.setSectionsClickable(True)
        self.setSortIndicatorShown(True)
        self.setSortIndicatorClearable(True)

    def sizeHint(self) -> QSize:
        return QSize(0, 2 * self.fontMetrics().height() + 4)

    def setSelectionModel(self, model: QItemSelectionModel) -> None:
        super().setSelectionModel(QItemSelectionModel(model.model(), self))


def _copied(table: TableData, name: str, rows: Ints, units: UnitSystem) -> list[str]:
    """Numbers keep their digits and lose their decoration, so that Excel takes them as numbers."""
    values, column = table.values[name][rows], COLUMNS[name]
    if name in table.labels:
        labels = [*map(spreadsheet_text, table.labels[name]), ""]
        return [labels[code] for code in np.nan_to_num(values, nan=-1).astype(int).tolist()]
    if name in ("due", "code_deadline", "measured", "date"):
        return [column.text(value, units) if value == value else "" for value in values.tolist()]
    values = units.convert(values, column.quantity) if column.quantity else values
    point, digits = QLocale.system().decimalPoint(), 9 if name.endswith(("_m", "row")) else 5
    texts = (f"{value:.{digits}g}" if value == value else "" for value in values.tolist())
    return [text.replace(".", point) for text in texts]
