"""Every setting, by group. The form is made from the declarations."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QPushButton,
    QStackedWidget,
    QWidget,
)

from engine.model.errors import InputError
from engine.model.pressure_profile import PressureProfile
from engine.model.project import Project
from engine.model.settings import DECLARED, INSPECTION_DATE, Settings
from engine.model.timeline import Timeline
from engine.model.units import UnitSystem
from widgets.form_dialog import FormDialog
from widgets.setting_field import SettingField
from widgets.style import plain_label

ProfileChooser = Callable[[QWidget, Callable[[PressureProfile], None]], None]


class SettingsDialog(FormDialog):
    def __init__(
        self,
        project: Project,
        in_file: Mapping[str, tuple[str, bool]],
        units: UnitSystem,
        choose_profile: ProfileChooser,
        parent: QWidget,
    ) -> None:
        super().__init__("Settings", parent)
        self.project, self._profile = project, project.pressure_profile
        self.groups, self._pages = QListWidget(), QStackedWidget()
        self.fields: dict[str, SettingField] = {}
        self._forms: dict[str, QFormLayout] = {}
        self._help = plain_label(wrap=True)
        given = {**project.settings.given, "date": project.run.date}
        pipe = [setting for setting in DECLARED.values() if setting.group == "Pipe"]
        for setting in dict.fromkeys([*pipe, INSPECTION_DATE, *DECLARED.values()]):
            found = in_file.get(setting.key, ("", False))[0]
            blank = found and f"{found} (listing)"
            if setting.key == "growth" and len(project.runs) > 1:
                blank = f"{setting.text('bayes')} (assumed)"
            field = SettingField(setting, given.get(setting.key), units, blank)
            self.fields[setting.key] = field
            self._form(setting.group).addRow(setting.label, field)
            field.changed.connect(self._show_what_matters)
        self._add_profile_row(choose_profile)

        body = QWidget()
        row = QHBoxLayout(body)
        row.setContentsMargins(0, 0, 0, 0)
        self.groups.setFixedWidth(self.groups.sizeHintForColumn(0) + 30)
        row.addWidget(self.groups)
        row.addWidget(self._pages, stretch=1)
        self._help.setText("An empty field takes what it shows in grey. Hover over one for help.")
        self.set_body(body, self._help)
        defaults = self.buttons.addButton("Clear this page", QDialogButtonBox.ButtonRole.ResetRole)
        defaults.clicked.connect(self._clear_page)
        self.groups.currentRowChanged.connect(self._pages.setCurrentIndex)
        self.groups.setCurrentRow(0)
        self._show_what_matters()

    def show_group(self, group: str) -> None:
        self.groups.setCurrentRow(list(self._forms).index(group))

    def commit(self) -> None:
        values = {}
        for key, field in self.fields.items():
            try:
                values[key] = field.value()
            except InputError:
                self.show_group(field.setting.group)
                self._forms[field.setting.group].setRowVisible(field, True)
                field.setFocus()
                raise
        date = values.pop("date")
        settings = Settings(**values)
        Timeline.of(date, settings)
        project = self.project.with_date(date)
        self.project = replace(project, settings=settings, pressure_profile=self._profile)

    def _form(self, group: str) -> QFormLayout:
        if group not in self._forms:
            page = QWidget()
            self._forms[group] = QFormLayout(page)
            self._pages.addWidget(page)
            self.groups.addItem(group)
        return self._forms[group]

    def _add_profile_row(self, choose: ProfileChooser) -> None:
        self.profile_name = plain_label()
        self.choose_profile = QPushButton("Choose a file…", autoDefault=False)
        self._remove_profile = QPushButton("Remove", autoDefault=False)
        self.choose_profile.setToolTip("A table of distance, pressure and, if you wish, elevation")
        self.choose_profile.clicked.connect(lambda: choose(self, self.set_profile))
        self._remove_profile.clicked.connect(lambda: self.set_profile(None))
        row = QHBoxLayout()
        row.addWidget(self.profile_name, stretch=1)
        row.addWidget(self.choose_profile)
        row.addWidget(self._remove_profile)
        self._forms["Pressure"].insertRow(2, "Pressure profile", row)
        self.set_profile(self._profile)

    def set_profile(self, profile: PressureProfile | None) -> None:
        self._profile = profile
        self.profile_name.setText(profile.name if profile else "none")
        self._remove_profile.setEnabled(profile is not None)
        if profile:
            self.fields["outlet_mpa"].clear()
        self.fields["outlet_mpa"].setEnabled(profile is None)

    def _show_what_matters(self) -> None:
        for field in self.fields.values():
            if field.setting.only_for:
                key, wanted = field.setting.only_for
                chosen = self.fields[key].value() or DECLARED[key].default
                is_shown = chosen == wanted or field is self.fields["min_rate_mm_yr"]
                self._forms[field.setting.group].setRowVisible(field, is_shown)

    def _clear_page(self) -> None:
        for field in self.fields.values():
            if field.setting.group == self.groups.currentItem().text():
                field.clear()
