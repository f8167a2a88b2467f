"""The dialog in which a monitored point's sizes and readings are typed."""

from PySide6.QtWidgets import QComboBox, QFormLayout, QPlainTextEdit, QWidget

from engine.model.errors import InputError
from engine.model.growth import MonitoredPoint, PointSizes
from engine.model.units import Quantity, UnitSystem
from widgets.form_dialog import FormDialog
from widgets.setting_field import SettingField


class PointDialog(FormDialog):
    """A new name adds a point; one from the list edits that point."""

    def __init__(
        self, points: tuple[MonitoredPoint, ...], usual: PointSizes, units: UnitSystem,
        parent: QWidget,
    ) -> None:  # fmt: skip
        super().__init__("Monitored point", parent)
        self.points, self._units, body = points, units, QWidget()
        form = QFormLayout(body)
        self.name, self.readings = QComboBox(editable=True), QPlainTextEdit(tabChangesFocus=True)
        self.name.addItems([point.name for point in points])
        self.name.setEditText(f"P{len(points) + 1}")
        self.name.textActivated.connect(self._load)
        form.addRow("Name", self.name)
        self.fields = {
            key: SettingField(setting, usual.given.get(key), units)
            for key, setting in PointSizes.declared.items()
        }
        for field in self.fields.values():
            form.addRow(field.setting.label, field)
        self.readings.setPlaceholderText(
            "One a line: the date, then the depth lost.\n2024-05-14 2.3"
        )
        form.addRow(units.header("Readings", Quantity.WALL), self.readings)
        self.set_body(body)

    def _load(self, name: str) -> None:
        for point in (point for point in self.points if point.name == name):
            for key, field in self.fields.items():
                field.show_value(point.sizes.given.get(key), self._units)
            readings = zip(point.dates, point.depths_mm, strict=True)
            self.readings.setPlainText(
                "\n".join(f"{day} {self._units.exact(mm, Quantity.WALL)}" for day, mm in readings)
            )

    def commit(self) -> None:
        from engine.studies.growth_point import point_of

        if not (name := self.name.currentText().strip()):
            raise InputError("Give the point a name.")
        sizes = PointSizes(**{key: field.value() for key, field in self.fields.items()})
        point = point_of(name, sizes, self.readings.toPlainText(), self._units.unit(Quantity.WALL))
        self.points = tuple(({old.name: old for old in self.points} | {name: point}).values())
