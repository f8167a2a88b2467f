"""The form of an assessment by hand: the pipe, the flaw as it was measured, and the checklist."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QScrollArea,
    QToolButton,
    QWidget,
)  # fmt: skip

from engine.model.crack import CrackSettings
from engine.model.errors import InputError
from engine.model.flaw_settings import CHECKLIST, FlawSettings
from engine.model.manual import ManualAssessment, ProfilePoint, TypedDefect
from engine.model.pipe_sizes import PIPE_SIZES, size_of
from engine.model.setting import SettingGroup
from engine.model.settings import Settings
from engine.model.units import Quantity, UnitSystem
from widgets.crack_fields import CrackFields
from widgets.entry_table import Entry, EntryTable
from widgets.setting_field import SettingField
from widgets.style import narrow_box, plain_label
from widgets.tool_row import action_button

_Group = TypeVar("_Group", bound=SettingGroup)
_DECLARED = {**Settings.declared, **FlawSettings.declared, **CrackSettings.declared}
_PIPE = ("od_mm", "wall_mm", "grade", "maop_mpa", "location_class")
_FLAW = (
    "depth", "length_mm", "width_mm", "interaction", "surface", "measured_wall_mm",
    "gauge_tolerance_mm",
)  # fmt: skip
_SHAPES_OF = {
    "depth": ("defect", "crack"),
    "length_mm": ("defect", "crack"),
    "width_mm": ("defect", "profile"),
    "interaction": ("defects",),
    "groove_angle": ("defect",),
}
# Picking one of these clears the typed numbers that would win over it.
_OVERRULED_BY = {"grade": ("smys_mpa", "smts_mpa"), "location_class": ("design_factor",)}
_MORE = {
    "Steel and loads": (
        "smys_mpa", "smts_mpa", "grade_edition", "design_factor", "temperature_c",
        "axial_stress_mpa",
    ),
    "Remaining life": ("rate_mm_yr", "length_rate_mm_yr"),
    "API 579": (
        "fca_mm", "loss_mm", "allowable_rsf", "lmsd_mm", "design_code", "allowable_mpa",
        "weld_efficiency", "averaging", "groove_radius_mm", "groove_angle",
    ),
    "Sizing, and DNV Part A": (
        "depth_tolerance", "certainty_pct", "safety_class", "alpha_u", "incidental_factor",
    ),
}  # fmt: skip
_FOR_CRACKS = (
    "smys_mpa", "smts_mpa", "grade_edition", "design_factor", "loss_mm", "depth_tolerance",
    "certainty_pct",
)  # fmt: skip
"""Of those under More."""
_LABELS = {
    "od_mm": "Diameter", "wall_mm": "Nominal wall", "rate_mm_yr": "Depth rate",
    "length_rate_mm_yr": "Length rate", "certainty_pct": "Its certainty", "alpha_u": "Material αu",
    "safety_class": "Safety class", "incidental_factor": "Incidental factor",
    "groove_radius_mm": "Groove radius", "lmsd_mm": "Lmsd",
}  # fmt: skip
_TIPS = {
    "od_mm": "Outside diameter.", "wall_mm": "", "grade": "Or give SMYS and SMTS, under More.",
    "maop_mpa": "Maximum allowable operating pressure, at the flaw.",
    "location_class": "Gives the design factor: 0.72, 0.6, 0.5 or 0.4. Or type that, under More.",
    "depth_tolerance": "An inspection tool's. If given, it is added for the 80 % rule. DNV Part A "
    "assumes 10 %.",
}  # fmt: skip
_ENTRIES = {
    "defects": (
        Entry("Start", help="Of its upstream end, along the pipe, from any mark."),
        Entry("Round", help="Of its centre, as an arc round the pipe. Empty: all in one line."),
        Entry("Depth", "depth"), Entry("Length"), Entry("Width"), Entry("Side", "surface"),
    ),
    "profile": (Entry("Position"), Entry("Depth", "depth", "The greatest at that position.")),
    "readings": (Entry("Remaining wall"),),
}  # fmt: skip


def label_of(key: str) -> str:
    return _LABELS.get(key, _DECLARED[key].label)


def name_of(key: str) -> str:
    """Within a sentence."""
    label = label_of(key)
    is_name = label[1].isupper() or label.startswith(("Charpy", "Paris", "Weibull"))
    return label if is_name else label[0].lower() + label[1:]


class DefectForm(QScrollArea):
    edited = Signal(str, object, str)
    """What changed in words, the assessment, and the field if it is being typed in."""
    problem_changed = Signal()
    refused = Signal(str)

    def __init__(self, grid_actions: Sequence[QAction], table_actions: Sequence[QAction]) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.manual, self._units = ManualAssessment(), UnitSystem.SI
        self.problem = ""
        """Why what is typed cannot be taken."""
        self.fields: dict[str, SettingField] = {}
        self.tables = {name: EntryTable(name, entries) for name, entries in _ENTRIES.items()}
        self.nominal, self.schedule, self.shape = (
            narrow_box(n) for n in ("Size", "Schedule", "Measured as")
        )
        self.nominal.addItem("NPS")
        for size in PIPE_SIZES:
            self.nominal.addItem(f"{size.name} in", size.od_mm)
        for key, name in FlawSettings.shape.choices.items():  # type: ignore[attr-defined]
            self.shape.addItem(name, key)
        self.grid_text = plain_label(wrap=True)
        self._grid_tools, self._table_tools = (
            _row(*map(action_button, grid_actions)),
            _row(*map(action_button, table_actions)),
        )
        self.more = QToolButton(autoRaise=True)
        self.more.setCheckable(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._lay_out()
        self.nominal.activated.connect(lambda: self._pick("od_mm", self.nominal.currentData()))
        self.schedule.activated.connect(lambda: self._pick("wall_mm", self.schedule.currentData()))
        self.shape.currentIndexChanged.connect(lambda: self._take("shape"))
        self.more.toggled.connect(self._show_rows)
        self.crack.changed.connect(self._take)
        for name, table in self.tables.items():
            table.edited.connect(partial(self._take, name))
            table.refused.connect(self.refused)

    def _lay_out(self) -> None:
        page = QWidget()
        form = self._form = QFormLayout(page)
        form.setContentsMargins(6, 2, 4, 4)
        form.setVerticalSpacing(2)
        self._headings = {title: _heading(title) for title in _MORE}
        form.addRow("Size, schedule", _row(self.nominal, self.schedule))
        self._add(_PIPE)
        form.addRow(_heading("Measured as"), self.shape)
        for widget in (*self.tables.values(), self._table_tools, self.grid_text, self._grid_tools):
            form.addRow(widget)
        for table in self.tables.values():
            table.setFixedHeight(10 * self.fontMetrics().height())
        self._add(_FLAW)
        self.crack = CrackFields(form, without=("crack_method",))
        form.addRow(_heading("Found at the flaw?"))
        checklist, self._ticks = QGridLayout(), dict[str, QWidget]()
        checklist.setHorizontalSpacing(6)
        # Cracks come last, so that a crack's own form, which does not ask, is left with no gap.
        for number, key in enumerate(sorted(CHECKLIST, key=lambda key: key == "cracks")):
            row, column = divmod(number, 2)
            self._ticks[key] = plain_label(label_of(key).replace("Loss on a s", "S"))
            checklist.addWidget(self._ticks[key], row, 2 * column)
            checklist.addWidget(self._field(key, hint=False), row, 2 * column + 1)
            checklist.setColumnStretch(2 * column + 1, 1)
        form.addRow(checklist)
        form.addRow(self.more)
        for title, keys in _MORE.items():
            form.addRow(self._headings[title])
            self._add(keys)
        self.setWidget(page)

    def minimumSizeHint(self) -> QSize:
        """It does not scroll sideways, so a narrower form would hide its units."""
        width = (
            self.widget().minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width()
        )
        return QSize(width, super().minimumSizeHint().height())

    def _add(self, keys: Sequence[str]) -> None:
        for key in keys:
            self._form.addRow(label_of(key), self._field(key))

    def _field(self, key: str, hint: bool = True) -> SettingField:
        blank = "none added" if key == "depth_tolerance" else ""
        field = self.fields[key] = SettingField(_DECLARED[key], None, self._units, blank)
        field.make_narrow(hint)
        field.editor.installEventFilter(self)
        field.setToolTip(_TIPS.get(key, field.toolTip()))
        field.changed.connect(partial(self._take, key))
        return field

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Undo and Redo are the window's, which knows every edit, and not the field's own."""
        keys = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if is_override and isinstance(event, QKeyEvent) and any(map(event.matches, keys)):
            return True
        return super().eventFilter(watched, event)

    def show_manual(self, manual: ManualAssessment, units: UnitSystem) -> None:
        """What is being typed stays as it is, unless something else has changed."""
        if manual == self.manual and units is self._units and self.schedule.count():
            return
        self.manual, self._units = manual, units
        given = {**manual.pipe.given, **manual.flaw.given}
        for key, field in self.fields.items():
            field.show_value(given.get(key), units)
        self.crack.show_basis(manual.crack, units)
        with QSignalBlocker(self.shape):
            self.shape.setCurrentIndex(self.shape.findData(manual.flaw.shape))
        for name, records in (("defects", manual.defects), ("profile", manual.profile)):
            rows = [[getattr(record, f.name) for f in fields(record)] for record in records]
            self.tables[name].show_rows(rows, units)
        self.tables["readings"].show_rows([[value] for value in manual.readings_mm], units)
        self.problem = ""
        self._show_rows()

    def paste(self) -> None:
        self.tables[self.manual.flaw.shape].paste()

    def _pick(self, key: str, size_mm: float | None) -> None:
        if size_mm:
            self.fields[key].show_value(size_mm, self._units)
            self._take(key)

    def _take(self, key: str) -> None:
        """A value that cannot be taken is stored as missing, never as the one before it."""
        for overruling in _OVERRULED_BY.get(key, ()) if not self._is_blank(key) else ():
            self.fields[overruling].show_value(None, self._units)
        problems: list[str] = []
        old, tables, shape = self.manual, self.tables, self.shape.currentData()
        self.manual = replace(
            old,
            pipe=self._group(old.pipe, key, problems.append),
            flaw=self._group(
                old.flaw.replace(shape=shape) if key == "shape" else old.flaw, key, problems.append
            ),
            crack=self.crack.basis(old.crack, key, (problems if shape == "crack" else []).append),
            defects=tuple(TypedDefect(*row) for row in tables["defects"].rows()),
            profile=tuple(ProfilePoint(*row) for row in tables["profile"].rows()),
            readings_mm=tuple(value for (value,) in tables["readings"].rows()),
        )
        problems.append(tables[shape].problem() if shape in tables else "")
        self.problem = problems[0]
        self._show_rows()
        if self.manual == old:
            self.problem_changed.emit()
        else:
            field = (self.fields | self.crack.fields).get(key)
            what = "pressure history" if key == "history" else "measurements"
            what = name_of(key) if field else what
            is_typed = field is not None and not isinstance(field.editor, QComboBox)
            self.edited.emit(
                f"Change the {what} of {old.name}", self.manual, f"{old.id}/{key}" * is_typed
            )

    def _group(self, old: _Group, edited: str, complain: Callable[[str], None]) -> _Group:
        values = {}
        for key in (key for key in self.fields if key in old.declared):
            try:
                values[key] = self.fields[key].value()
                self.fields[key].mark(False)
            except InputError as error:
                values[key] = None
                self.fields[key].mark(True)
                if self._applies(key):
                    complain(str(error))
        try:
            return old.replace(**values)
        except InputError as error:
            complain(str(error))
            return old.replace(**{edited: None}) if edited in values else old

    def _is_blank(self, key: str) -> bool:
        return key not in self.fields or self.fields[key].is_blank

    def _applies(self, key: str) -> bool:
        if self.shape.currentData() == "crack" and any(key in keys for keys in _MORE.values()):
            return key in _FOR_CRACKS
        return key not in _SHAPES_OF or self.shape.currentData() in _SHAPES_OF[key]

    def _show_rows(self) -> None:
        """What is folded away stays in view once it has a value."""
        form, manual, is_open = self._form, self.manual, self.more.isChecked()
        shape = manual.flaw.shape
        self.more.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        is_crack = shape == "crack"
        self.more.setText("More: steel, growth, " + ("scatter" if is_crack else "API 579, DNV"))
        unused = "charpy_j" if manual.flaw.seam_weld == "yes" else "seam_charpy_j"
        self.crack.show_rows(is_crack, is_open, [unused])
        for widget in (self._ticks["cracks"], self.fields["cracks"]):
            widget.setVisible(not is_crack)
        for key in _FLAW:
            form.setRowVisible(self.fields[key], self._applies(key))
        for title, keys in _MORE.items():
            form.setRowVisible(self._headings[title], is_open and not is_crack)
            for key in keys:
                field = self.fields[key]
                is_used = not field.is_blank or field.editor.hasFocus()
                form.setRowVisible(field, (is_open or is_used) and self._applies(key))
        for name, table in self.tables.items():
            form.setRowVisible(table, name == shape)
        form.setRowVisible(self._table_tools, shape in self.tables)
        for widget in (self.grid_text, self._grid_tools):
            form.setRowVisible(widget, shape == "grid")
        grid = manual.scan and manual.scan.grid
        self.grid_text.setText(
            "{}: {:,} along by {:,} round".format(
                grid.file_name or "Entered here", *grid.thickness_mm.shape
            )
            if grid
            else "No grid yet."
        )
        self._show_size()

    def _show_size(self) -> None:
        pipe = self.manual.pipe
        size = size_of(pipe.od_mm)
        self.nominal.setCurrentIndex(self.nominal.findData(size.od_mm) if size else 0)
        self.schedule.clear()
        self.schedule.addItem("Schedule")
        self.schedule.setEnabled(size is not None)
        for name, wall in size.walls_mm.items() if size else ():
            self.schedule.addItem(f"{name}: {self._units.text(wall, Quantity.WALL)}", wall)
            if abs(wall - (pipe.wall_mm or 0)) < 0.01 and not self.schedule.currentIndex():
                self.schedule.setCurrentIndex(self.schedule.count() - 1)


def _heading(title: str) -> QWidget:
    label = plain_label(title)
    label.setStyleSheet("font-weight: bold")
    return label


def _row(*widgets: QWidget) -> QWidget:
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for number, widget in enumerate(widgets):
        layout.addWidget(widget, stretch=(2 + number) * isinstance(widget, QComboBox))
    if not isinstance(widgets[0], QComboBox):
        layout.addStretch()
    return row
