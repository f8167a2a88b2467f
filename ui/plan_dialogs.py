"""Every input of the plan, a page for each group."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from engine.model.errors import InputError
from engine.model.planning import (
    Money,
    Place,
    Planning,
    PlanSettings,
    Replacement,
    Scenario,
    Stretch,
)
from engine.model.units import UnitSystem
from widgets.form_dialog import FormDialog
from widgets.plan_entries import PlanEntry, PlanTable
from widgets.setting_field import SettingField
from widgets.style import plain_label

_NAME = PlanEntry("Name", "text", field="name", is_needed=True)
_CLASS = PlanEntry("Class", "class", field="consequence_class", is_needed=True)
_SPAN = tuple(
    PlanEntry(end, "distance", field=f"{end.lower()}_m", is_needed=True) for end in ("From", "To")
)
_TABLES: dict[str, tuple[type, tuple[PlanEntry, ...], str]] = {
    "Stretches": (
        Stretch,
        (*_SPAN, _CLASS, replace(_NAME, is_needed=False),
         PlanEntry("Dig cost", "money", field="dig_cost")),
        "A stretch's class wins over the service and the places. Name and dig cost may stay empty.",
    ),
    "Places": (
        Place,
        (_NAME, _CLASS,
         *(PlanEntry(n, "distance", field=f"{n.lower()}_m") for n in ("Distance", "Offset")),
         *(PlanEntry(n, "degrees", field=f"{n.lower()}_deg") for n in ("Latitude", "Longitude")),
         PlanEntry("Radius", "distance", field="radius_m")),
        "A place raises the class of the pipe within its radius, which for gas may stay empty. "
        "Give its distance along the line and its offset, or its latitude and longitude.",
    ),
    "Replacements": (
        Replacement,
        (*_SPAN, PlanEntry("Year", "year", field="year", is_needed=True)),
        "Lengths of line that get new pipe in a calendar year.",
    ),
    "Scenarios": (
        Scenario,
        (_NAME, *(PlanEntry(n, "percent", field=f"{n.lower()}_pct")
                  for n in ("Rate", "Consequence", "Tolerance", "Pressure"))),
        "Your own what-ifs. Each figure is a percentage of what the project has; empty is 100.",
    ),
}  # fmt: skip


class PlanDialog(FormDialog):
    def __init__(self, planning: Planning, units: UnitSystem, page: str, parent: QWidget) -> None:
        super().__init__("Costs and targets", parent)
        self.planning = planning
        self.pages, self._stack = QListWidget(), QStackedWidget()
        self.pages.setAccessibleName("Page")
        self.fields: dict[str, SettingField] = {}
        self.tables: dict[str, PlanTable] = {}
        self._forms: dict[str, QFormLayout] = {}
        for key, setting in PlanSettings.declared.items():
            if setting.group not in self._forms:
                self._forms[setting.group] = QFormLayout(self._page(setting.group))
                self._forms[setting.group].setVerticalSpacing(3)
            field = self.fields[key] = SettingField(
                setting, planning.settings.given.get(key), units
            )
            self._forms[setting.group].addRow(setting.label, field)
            field.changed.connect(self._show_what_matters)
        for title, (make, entries, about) in _TABLES.items():
            table = self.tables[title] = PlanTable(title, make, entries)
            table.show_records(getattr(planning, title.lower()), units)
            table.refused.connect(self.error.setText)
            column = QVBoxLayout(self._page(title))
            column.setContentsMargins(4, 0, 0, 0)
            column.addWidget(plain_label(about, wrap=True))
            column.addWidget(table)
        body = QWidget()
        row = QHBoxLayout(body)
        row.setContentsMargins(0, 0, 0, 0)
        self.pages.setFixedWidth(self.pages.sizeHintForColumn(0) + 20)
        row.addWidget(self.pages)
        row.addWidget(self._stack, stretch=1)
        hint = "An empty field takes what it shows in grey. An amount may be typed as 350k or 1.5M."
        self.set_body(body, plain_label(hint, wrap=True))
        clear = self.buttons.addButton("Clear this page", QDialogButtonBox.ButtonRole.ResetRole)
        clear.clicked.connect(lambda: self._clear_page(units))
        self.pages.currentRowChanged.connect(self._stack.setCurrentIndex)
        self.show_page(page)
        self._show_what_matters()
        self.resize(840, self.sizeHint().height())

    def _page(self, title: str) -> QWidget:
        page = QWidget()
        self.pages.addItem(title)
        self._stack.addWidget(page)
        return page

    def show_page(self, title: str) -> None:
        self.pages.setCurrentRow([*self._forms, *self.tables].index(title))

    def commit(self) -> None:
        values: dict[str, Any] = {}
        records: dict[str, Any] = {}
        try:
            for key, field in self.fields.items():
                page, wrong = field.setting.group, field.setFocus
                values[key] = field.value() if field.isEnabled() else None
            page = PlanSettings.credit.group
            settings = PlanSettings(**values)
            for page, table in self.tables.items():
                wrong = table.setFocus
                records[page.lower()] = table.records()
        except InputError:
            self.show_page(page)
            wrong()
            raise
        self.planning = replace(self.planning, settings=settings, **records)

    def _show_what_matters(self) -> None:
        fields = self.fields
        fields["line_target"].setEnabled(fields["line_safety_class"].value() in (None, "none"))
        for key in ("survived_mpa", "survived_on"):
            fields[key].setEnabled(fields["credit"].value() not in (None, "none"))
        currency: Any = fields["currency"].editor
        fields["currency"].show_unit("")
        for field in fields.values():
            if isinstance(field.setting, Money):
                field.show_unit(currency.text().strip() or PlanSettings.currency.default)

    def _clear_page(self, units: UnitSystem) -> None:
        page = self.pages.currentItem().text()
        if page in self.tables:
            self.tables[page].show_records((), units)
        for field in self.fields.values():
            if field.setting.group == page:
                field.clear()
