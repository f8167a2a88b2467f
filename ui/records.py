"""Field measurements and the vendor's pressure, from the window."""

import datetime
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from engine.model.arrays import Ints
from engine.model.records import ImportedDepth, Measurement, Records
from engine.model.units import Quantity
from ui.actions import Command
from ui.dialogs.records import MeasurementDialog, VendorPressureDialog
from ui.document import Document
from ui.shell import Shell

COMMANDS = ("measure", "vendor-pressure", "withdraw")


def ask_measurement(shell: Shell, measurement: Measurement) -> None:
    """Offer it for the record, with its date and values open to change."""
    _ask(shell, measurement.anomaly_id, measurement)


def _ask(shell: Shell, anomaly_id: int, draft: Measurement | None) -> None:
    document, units = shell.document, shell.document.units
    assert document.project
    name, about = "Record a field measurement", ""
    if results := document.results:
        for _, defect in results.assessment.line.table[results.ids == anomaly_id].iterrows():
            depth = units.text(defect["depth_pct"], Quantity.PERCENT)
            if np.isnan(defect["depth_pct"]):
                depth = units.text(defect["depth_mm"], Quantity.WALL)
            length = units.text(defect["length_mm"], Quantity.LENGTH)
            name += f" of row {defect['row']}"
            about = f"Row {defect['row']}: the tool reported {depth} deep and {length} long."
    dialog = MeasurementDialog(document.project, anomaly_id, about, draft, units, shell.window)
    dialog.accepted.connect(lambda: _keep(document, name, dialog.project.records))
    dialog.open()


def _keep(document: Document, name: str, records: Records) -> None:
    if document.project:
        document.edit(name, replace(document.project, records=records))


class RecordCommands:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._document = shell, shell.document
        document = shell.document
        shell.add_commands(
            {
                "measure": Command(
                    "&Field measurement…",
                    self._measure,
                    lambda: document.is_current and len(document.selection) == 1,
                    tip="Replace the tool's sizes of the selected defect with those from the ditch",
                    menu="&Repairs",
                ),
                "vendor-pressure": Command(
                    "Let the &vendor's pressure govern…",
                    self._let_vendor_govern,
                    lambda: document.is_current and self._has_vendors().any(),
                    tip="Where the listing gives an effective-area pressure",
                    menu="&Repairs",
                ),
                "withdraw": Command(
                    "Wi&thdraw records",
                    self._withdraw_selected,
                    lambda: document.is_current and self._selected_have_records(),
                    tip="The field measurements and overrides of the selected defects",
                    menu="&Repairs",
                ),
            }
        )

    def withdraw_listed(self, lines: Ints) -> None:
        """Those lines of the table of records, which may be orphans."""
        if self._document.results and self._document.is_current:
            records = self._document.results.assessment.applied.records
            chosen, first = set(lines.tolist()), len(records.measurements)
            self._withdraw(
                [
                    r.anomaly_id
                    for n, r in enumerate(records.measurements)
                    if n in chosen and not r.withdrawn
                ],
                [
                    r.anomaly_id
                    for n, r in enumerate(records.overrides, first)
                    if n in chosen and not r.withdrawn
                ],
            )

    def _selected_ids(self) -> Ints:
        assert self._document.results
        return self._document.results.ids[self._document.selection]

    def _selected_have_records(self) -> bool:
        assert self._document.results
        return bool(self._document.results.has_record[self._document.selection].any())

    def _has_vendors(self) -> np.ndarray:
        assert self._document.results
        return self._document.results.defects.values["vendor_effective_area_mpa"] > 0

    def _measure(self) -> None:
        assert self._document.results
        anomaly_id = int(self._selected_ids()[0])
        earlier = self._document.results.assessment.applied.records.measurements_in_force().get(
            anomaly_id
        )
        _ask(self._shell, anomaly_id, None if isinstance(earlier, ImportedDepth) else earlier)

    def _let_vendor_govern(self) -> None:
        document, has = self._document, self._has_vendors()
        assert document.project
        selected = self._selected_ids()[has[document.selection]].tolist()
        dialog = VendorPressureDialog(
            document.project, selected, int(has.sum()), self._shell.window
        )
        name = "Let the vendor's pressure govern"
        dialog.accepted.connect(lambda: _keep(document, name, dialog.project.records))
        dialog.open()

    def _withdraw_selected(self) -> None:
        ids = self._selected_ids().tolist()
        self._withdraw(ids, ids)

    def _withdraw(self, measured: Collection[int], overridden: Collection[int]) -> None:
        project, today = self._document.project, datetime.date.today()
        assert project and self._document.results
        if legacy := self._document.results.assessment.legacy:
            if any(each.anomaly_id in measured for each in legacy.dug):
                self._shell.say("Imported digs stay: see Compare > Remove imported depths.")
            measured = [*measured, *(legacy.origins.get(key, key) for key in measured)]
        records = project.records.without_measurements(measured, today)
        records = records.without_overrides(overridden, today)
        _keep(self._document, "Withdraw records", records)
