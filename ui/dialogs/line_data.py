"""The short form that asks for what a listing lacks."""

from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialogButtonBox, QFormLayout, QWidget

from engine.model.errors import InputError
from engine.model.offers import offer_words, offers_for, with_offers
from engine.model.project import Project
from engine.model.settings import DECLARED, INSPECTION_DATE
from engine.model.timeline import Timeline
from engine.model.units import UnitSystem
from widgets.form_dialog import FormDialog
from widgets.setting_field import SettingField
from widgets.style import plain_label

_KEYS = ("od_mm", "wall_mm", "grade", "maop_mpa", "seam", "built")


class LineDataDialog(FormDialog):
    columns_wanted = Signal()

    def __init__(
        self,
        project: Project,
        in_file: Mapping[str, tuple[str, bool]],
        units: UnitSystem,
        parent: QWidget,
    ) -> None:
        """For each setting that the listing has: its values, and whether every row has one."""
        super().__init__("About this line", parent)
        offers = offers_for(project.settings, project.run)
        offers += [offer for offer in project.run.offers if offer.key == "date"]
        project = replace(project, settings=with_offers(project.settings, project.run)[0])
        self.project = project
        self.fields: dict[str, SettingField] = {}
        self._needed = ["date"]
        body = QWidget()
        form = QFormLayout(body)
        for key in dict.fromkeys([*_KEYS, *(o.key for o in offers if o.key != "date")]):
            setting, (found, everywhere) = DECLARED[key], in_file.get(key, ("", False))
            if everywhere and key != "maop_mpa":
                form.addRow(setting.label, plain_label(f"{found}, from the listing"))
                continue
            blank = found and f"{found}, from the listing{'' if everywhere else ', for some rows'}"
            is_covered = (key == "grade" and project.settings.smys_mpa) or (
                key == "maop_mpa" and project.pressure_profile
            )
            if not (found or is_covered or key not in _KEYS[:4]) and in_file:
                self._needed.append(key)
                blank = "needed"
            self.fields[key] = SettingField(setting, project.settings.given.get(key), units, blank)
            form.addRow(setting.label, self.fields[key])
        self.fields["date"] = SettingField(INSPECTION_DATE, project.run.date, units, "needed")
        form.addRow(INSPECTION_DATE.label, self.fields["date"])

        counts = project.run.counts()
        cracks = f", {n:,} crack{'s' * (n > 1)}" if (n := counts["cracks"]) else ""
        intro = (
            f"{project.run.name}: {counts['metal_loss']:,} rows of metal loss{cracks} and "
            f"{counts['welds']:,} welds.\nA number may have its own unit, as in 24 in or 70 bar."
        )
        if offers:
            taken = (f"{offer_words(offer, units)[0]} ({offer.where})" for offer in offers)
            intro += f"\nFilled in from the file, for you to check: {'; '.join(taken)}."
        if template := project.run.mapping.template:
            intro += f"\nIt was read with the template '{template}'."
        self.set_body(plain_label(intro, wrap=True), body)
        self.columns = self.buttons.addButton(
            "Columns and units…", QDialogButtonBox.ButtonRole.ResetRole
        )
        self.columns.setAutoDefault(False)
        self.columns.clicked.connect(self.columns_wanted)
        self.columns.clicked.connect(self.reject)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Assess")
        next(field for key, field in self.fields.items() if key in self._needed).setFocus()

    def commit(self) -> None:
        values = {}
        for key, field in self.fields.items():
            field.setFocus()
            values[key] = field.value()
            if values[key] is None and key in self._needed:
                raise InputError(f"{field.setting.label} is needed: the listing does not give it.")
        date = values.pop("date")
        settings = self.project.settings.replace(**values)
        Timeline.of(date, settings)
        self.project = replace(self.project.with_date(date), settings=settings)
