"""A small table to type or paste measurements into. It always ends in an empty row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import starmap, zip_longest
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QHeaderView, QTableView, QWidget

from engine.model.errors import InputError
from engine.model.units import Depth, Quantity, UnitSystem, parse_quantity

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_SIDES = {"in": True, "id": True, "out": False, "od": False, "ext": False}
Rows = tuple[tuple[Any, ...], ...]


@dataclass(frozen=True)
class Entry:
    label: str
    kind: str = "size"
    """size, depth (a size, or a percentage), or surface (true for inside)."""
    help: str = ""

    def header(self, units: UnitSystem) -> str:
        unit = {"size": "{}", "depth": "{}, %", "surface": "out, in"}[self.kind]
        return f"{self.label}\n{unit.format(units.unit(Quantity.WALL))}"

    def parse(self, text: str, units: UnitSystem) -> Any:
        unit = units.unit(Quantity.WALL)
        if self.kind == "depth":
            return Depth.parse(text, unit)
        if self.kind == "size":
            return parse_quantity(text, Quantity.WALL, unit)
        for start, is_inside in _SIDES.items():
            if text.lower().startswith(start):
                return is_inside
        raise InputError(f"'{text}' is no surface. Type out or in.")

    def text(self, value: Any, units: UnitSystem) -> str:
        if self.kind == "surface":
            return "in" if value else "out"
        if isinstance(value, Depth) and value.relative:
            return f"{value.value:g}%"
        size = value.value if isinstance(value, Depth) else value
        return f"{units.convert(size, Quantity.WALL):.6g}"


@dataclass(frozen=True)
class _Unread:
    text: str
    problem: str


def _with_unit(cell: str, header: str) -> str:
    """A bare number takes the unit that its pasted header names."""
    unit = re.search(
        r"[(\[]([^)\]]+)[)\]]\s*$|(%)|(?<![a-z])(mm|cm|m|ft|inch|in|mils?)\W*$", header.lower()
    )
    if unit is None or not cell.strip()[-1:].isdigit():
        return cell
    name = next(filter(None, unit.groups()))
    return f"{cell} {'%' if '%' in name else name}"


def _is_in_order(header: Sequence[str], entries: Sequence[Entry]) -> bool:
    """No column is headed with another's name."""
    labels = [entry.label.lower() for entry in entries]
    return not any(
        label in name.lower() and n != at
        for at, name in enumerate(header)
        for n, label in enumerate(labels)
    )


class _Model(QAbstractTableModel):
    edited = Signal()

    def __init__(self, entries: Sequence[Entry]) -> None:
        super().__init__()
        self.entries, self.units = entries, UnitSystem.SI
        self.cells: list[list[Any]] = []

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.cells) + 1

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.entries)

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation is Qt.Orientation.Vertical:
            return section + 1 if role == _Role.DisplayRole else None
        entry = self.entries[section]
        return {_Role.DisplayRole: entry.header(self.units), _Role.ToolTipRole: entry.help}.get(
            _Role(role)
        )

    def data(self, index: _Index, role: int = 0) -> Any:
        value = self.cells[index.row()][index.column()] if index.row() < len(self.cells) else None
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if isinstance(value, _Unread):
            marks = {
                _Role.BackgroundRole: QColor(214, 39, 40, 70),
                _Role.ToolTipRole: value.problem,
            }
            return (
                value.text
                if role in (_Role.DisplayRole, _Role.EditRole)
                else marks.get(_Role(role))
            )
        if role in (_Role.DisplayRole, _Role.EditRole):
            return "" if value is None else self.entries[index.column()].text(value, self.units)
        return None

    def setData(self, index: _Index, value: Any, role: int = 0) -> bool:
        if value != self.data(index):  # Showing a value rounds it, and must not change it.
            self.write({(index.row(), index.column()): value})
        return True

    def write(self, texts: dict[tuple[int, int], str]) -> None:
        rows = max((row + 1 for (row, _), text in texts.items() if text.strip()), default=0)
        if rows > len(self.cells):
            self.beginInsertRows(_ROOT, len(self.cells) + 1, rows)
            self.cells += [[None] * len(self.entries) for _ in range(rows - len(self.cells))]
            self.endInsertRows()
        for (row, column), text in texts.items():
            if row < len(self.cells):
                self.cells[row][column] = self._parsed(text.strip(), self.entries[column])
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.cells), len(self.entries) - 1))
        self.edited.emit()

    def _parsed(self, text: str, entry: Entry) -> Any:
        try:
            return entry.parse(text, self.units) if text else None
        except InputError as error:
            return _Unread(text, str(error))


class EntryTable(QTableView):
    edited = Signal()
    refused = Signal(str)

    def __init__(self, name: str, entries: Sequence[Entry]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._model = _Model(entries)
        self.setModel(self._model)
        self._model.edited.connect(self.edited)
        self.horizontalHeader().setMinimumSectionSize(30)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setMinimumSectionSize(16)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.setEditTriggers(self.editTriggers() | QTableView.EditTrigger.AnyKeyPressed)

    def show_rows(self, rows: Sequence[Sequence[Any]], units: UnitSystem) -> None:
        self._model.beginResetModel()
        self._model.cells, self._model.units = [list(row) for row in rows], units
        self._model.endResetModel()
        self.setCurrentIndex(self._model.index(0, 0))

    def rows(self) -> Rows:
        """A cell that is empty, or cannot be read, is None."""
        rows = [
            tuple(None if isinstance(v, _Unread) else v for v in row) for row in self._model.cells
        ]
        while rows and all(value is None for value in rows[-1]):
            rows.pop()
        return tuple(rows)

    def problem(self) -> str:
        for number, row in enumerate(self._model.cells, 1):
            for entry, value in zip(self._model.entries, row, strict=True):
                if isinstance(value, _Unread):
                    return f"Row {number}, {entry.label.lower()}: {value.problem}"
        return ""

    def paste(self) -> None:
        """From the current cell on. A table of one column takes a block of readings too."""
        text, entries = QApplication.clipboard().text(), self._model.entries
        lines = [line.split("\t") for line in text.rstrip().splitlines()]
        header = lines.pop(0) if lines and re.match(r"\s*[^\W\d]", lines[0][0]) else []
        lines = [
            list(starmap(_with_unit, zip_longest(line, header[: len(line)], fillvalue="")))
            for line in lines
        ]
        has_depths = any(entry.kind == "depth" for entry in entries)
        other = r"thick|remain|\bwt\b" if has_depths else r"depth|loss|\bpit\b"
        if name := next((name for name in header if re.search(other, name, re.I)), ""):
            takes = "depths" if has_depths else "the remaining wall"
            self.refused.emit(
                f"The clipboard has the column '{name}', but this table takes {takes}."
            )
            return
        if len(entries) > 2 and header and not _is_in_order(header, entries):
            names = ", ".join(entry.label.lower() for entry in entries)
            self.refused.emit(f"Put the columns in this order, and copy them again: {names}.")
            return
        if len(entries) == 1:
            lines = [[cell] for line in lines for cell in line if cell.strip()]
        top, left = max(self.currentIndex().row(), 0), max(self.currentIndex().column(), 0)
        if (wide := max(map(len, lines), default=0)) > len(entries) - left:
            names = ", ".join(entry.label.lower() for entry in entries[left:])
            self.refused.emit(f"The clipboard has {wide} columns, but only these fit: {names}.")
            return
        self._model.write(
            {
                (top + r, left + c): cell
                for r, line in enumerate(lines)
                for c, cell in enumerate(line)
            }
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        cells = sorted((index.row(), index.column()) for index in self.selectedIndexes())
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            lines: dict[int, list[str]] = {}
            for row, column in cells:
                lines.setdefault(row, []).append(self._model.index(row, column).data())
            QApplication.clipboard().setText("\n".join("\t".join(line) for line in lines.values()))
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._model.write(dict.fromkeys(cells, ""))
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter goes on to the next cell, as Tab does."""
        hints = QAbstractItemDelegate.EndEditHint
        super().closeEditor(editor, hints.EditNextItem if hint is hints.SubmitModelCache else hint)
