"""Every method side by side, and below them the advice, the working and the inputs."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QHeaderView,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)  # fmt: skip

from engine.model.sections import Section, Table
from engine.strength.acceptance import Verdict
from widgets.style import VERDICT_MARKERS, choice_box, lay_out, marker_icon, plain_label
from widgets.text_panel import TextPanel
from widgets.tool_row import tool_button

_VERDICT_COLUMN = 5
_MARKERS = {verdict.word: VERDICT_MARKERS[verdict] for verdict in Verdict}


class _Methods(QTableWidget):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        model, columns = self.model(), range(self.columnCount())
        lines = [
            [model.headerData(c, Qt.Orientation.Horizontal).replace("\n", " ") for c in columns]
        ]
        lines += [[model.index(r, c).data() for c in columns] for r in range(self.rowCount())]
        QApplication.clipboard().setText("\n".join("\t".join(line) for line in lines))


class MethodResults(QWidget):
    governing_chosen = Signal(object)
    """A method's id, or None for the advised one."""

    def __init__(self) -> None:
        super().__init__()
        self.governing = choice_box("Governing method")
        self.table = _Methods()
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        self.table.setAlternatingRowColors(True)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.table.setToolTip("Select a method to see its working.")
        rows, header = self.table.verticalHeader(), self.table.horizontalHeader()
        rows.hide()
        rows.setMinimumSectionSize(14)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 3)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setMinimumSectionSize(20)
        self.advice, self.working, self.inputs = TextPanel(), TextPanel(), TextPanel()
        self.tabs = QTabWidget(documentMode=True)
        for title, panel in (
            ("What to do", self.advice),
            ("Working", self.working),
            ("Inputs", self.inputs),
        ):
            self.tabs.addTab(panel, title)
        self.body = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.body.addWidget(self.table)
        self.body.addWidget(self.tabs)
        self.body.setStretchFactor(1, 1)
        lay_out(self, [plain_label("Governing method"), self.governing, None], self.body)
        self._workings: Sequence[Sequence[Section]] = ()
        self._governs = 0
        self.table.itemSelectionChanged.connect(self._show_working)
        self.table.clicked.connect(lambda: self.tabs.setCurrentWidget(self.working))
        self.governing.activated.connect(
            lambda: self.governing_chosen.emit(self.governing.currentData())
        )

    def add_tool(self, action: QAction) -> None:
        self.findChildren(QHBoxLayout)[0].addWidget(tool_button(action))

    def show_choices(self, names: dict[str, str], chosen: str | None) -> None:
        self.governing.clear()
        self.governing.addItem("As advised", None)
        for key, name in names.items():
            self.governing.addItem(name, key)
        self.governing.setCurrentIndex(max(self.governing.findData(chosen), 0))

    def show_results(
        self,
        methods: Table,
        governs: int,
        workings: Sequence[Sequence[Section]],
        advice: Sequence[Section],
        inputs: Sequence[Section],
    ) -> None:
        table, is_new = self.table, len(methods.rows) != self.table.rowCount()
        self._workings, self._governs = workings, governs
        with QSignalBlocker(table):
            if is_new:
                table.clearSelection()
            table.setRowCount(len(methods.rows))
            table.setColumnCount(len(methods.header))
            table.setHorizontalHeaderLabels(
                [text.replace(" (", "\n(").replace(" ex", "\nex") for text in methods.header]
            )
            for row, cells in enumerate(methods.rows):
                for column, text in enumerate(cells):
                    table.setItem(row, column, self._item(text, column, row == governs))
        if methods.rows:
            name = methods.rows[governs][0].removesuffix(" (governs)")
            self.governing.setItemText(
                0, "As advised" + f": {name}" * (not self.governing.currentIndex())
            )
            table.horizontalHeader().setSectionResizeMode(
                len(methods.header) - 1, QHeaderView.ResizeMode.Stretch
            )
        if is_new:
            needed = (
                table.verticalHeader().length() + table.horizontalHeader().sizeHint().height() + 4
            )
            self.body.setSizes([needed, max(self.body.height() - needed, 120)])
        QTimer.singleShot(0, self, self._reveal_governing)  # Once the table has its height.
        self.advice.show_sections(advice)
        self.inputs.show_sections(inputs)
        self._show_working()

    def _reveal_governing(self) -> None:
        if (item := self.table.item(self._governs, 0)) and not self.table.selectedIndexes():
            self.table.scrollToItem(item)

    def _item(self, text: str, column: int, governs: bool) -> QTableWidgetItem:
        item = QTableWidgetItem(text.removesuffix(" (governs)"))
        font = item.font()
        font.setBold(governs)
        item.setFont(font)
        if 0 < column < _VERDICT_COLUMN:
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        elif column == _VERDICT_COLUMN and text in _MARKERS:
            item.setIcon(marker_icon(_MARKERS[text]))
        elif column > _VERDICT_COLUMN:
            item.setToolTip(text)
        return item

    def _show_working(self) -> None:
        row = next((index.row() for index in self.table.selectedIndexes()), self._governs)
        self.working.show_sections(self._workings[row] if row < len(self._workings) else [])
