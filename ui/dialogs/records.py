"""The forms that put a field measurement, an override or a move on record."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from engine.model.errors import InputError
from engine.model.project import Project
from engine.model.recording import listed_wall_mm, with_measurement, with_vendor_pressure
from engine.model.records import Measurement, MeasurementForm
from engine.model.units import Depth, UnitSystem
from widgets.form_dialog import FormDialog
from widgets.setting_field import SettingField
from widgets.style import choice_box, plain_label


class _RecordDialog(FormDialog):
    def __init__(self, title: str, explanation: str, parent: QWidget) -> None:
        super().__init__(title, parent)
        body = QWidget()
        self.form = QFormLayout(body)
        self.form.setContentsMargins(0, 6, 0, 0)
        self.set_body(plain_label(explanation, wrap=True), body)
        self.setMinimumWidth(520)

    def add_text(self, label: str, text: str = "", blank: str = "") -> QLineEdit:
        field = QLineEdit(text, placeholderText=blank)
        field.setAccessibleName(label)
        self.form.addRow(label, field)
        return field


class MeasurementDialog(_RecordDialog):
    def __init__(
        self,
        project: Project,
        anomaly_id: int,
        about: str,
        draft: Measurement | None,
        units: UnitSystem,
        parent: QWidget,
    ) -> None:
        super().__init__(
            "Field measurement",
            f"{about} What you measured replaces the tool's sizes and tolerance, and growth counts "
            "from its date. The tool's reading is kept.",
            parent,
        )
        self.project, self._anomaly_id, self._draft = project, anomaly_id, draft
        given: dict[str, Any] = {"date": datetime.date.today()}
        if draft:
            given = vars(draft) | {"depth": Depth(draft.depth_mm, relative=False)}
        self.fields: dict[str, SettingField] = {}
        for key, setting in MeasurementForm.declared.items():
            blank = setting.blank if key != "tolerance_mm" else ""
            self.fields[key] = SettingField(setting, given.get(key), units, blank)
            self.form.addRow(setting.label, self.fields[key])
        self.by = self.add_text("Measured by", given.get("by", ""))
        self.fields["depth"].setFocus()

    def commit(self) -> None:
        values = {key: field.value() for key, field in self.fields.items()}
        for key in ("date", "depth", "length_mm"):
            if values[key] is None:
                self.fields[key].setFocus()
                raise InputError(f"{self.fields[key].setting.label} is missing. Fill it in.")
        wall = values["wall_mm"] or listed_wall_mm(self.project, self._anomaly_id)
        values["depth_mm"] = float(values.pop("depth").mm(wall))
        found = Measurement(anomaly_id=self._anomaly_id, by=self.by.text().strip(), **values)
        found = replace(found, found=self._draft.found if self._draft else ())
        sizes = ("depth_mm", "length_mm", "width_mm", "wall_mm")
        # A result by hand belongs to the sizes that it was worked out for.
        if self._draft and all(getattr(self._draft, key) == values[key] for key in sizes):
            found = replace(self._draft, anomaly_id=self._anomaly_id, by=found.by, **values)
        self.project = with_measurement(self.project, found)


class VendorPressureDialog(_RecordDialog):
    def __init__(
        self, project: Project, selected: Sequence[int], total: int, parent: QWidget
    ) -> None:
        super().__init__(
            "Let the vendor's pressure govern",
            "The vendor's effective-area pressure takes the place of the method's burst pressure, "
            "and falls as the defect grows. It rests on a profile that the listing does not hold. "
            "The depth rules still apply, and the probability of failure does not use it.",
            parent,
        )
        self.project, self._selected = project, selected
        self.scope = choice_box("For")
        if selected:
            self.scope.addItem(f"The selected defects that have one ({len(selected):,})", True)
        self.scope.addItem(f"All defects that have one ({total:,})", False)
        self.form.addRow("For", self.scope)
        self.reason = self.add_text("Reason", blank="required; it is shown with the results")
        self.by = self.add_text("Decided by")
        self.reason.setFocus()

    def commit(self) -> None:
        ids = self._selected if self.scope.currentData() else None
        reason, by = self.reason.text().strip(), self.by.text().strip()
        self.project = with_vendor_pressure(self.project, reason, datetime.date.today(), ids, by)


class MoveDialog(_RecordDialog):
    def __init__(self, question: str, years: range, planned: int, parent: QWidget) -> None:
        super().__init__("Move", question, parent)
        self.year = choice_box("Year", [*map(str, years)])
        self.year.setCurrentText(str(planned))
        self.form.addRow("Year", self.year)
        self.reason = self.add_text("Reason", blank="for the audit trail")

    def commit(self) -> None:
        """Any year of the list will do."""
