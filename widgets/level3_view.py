"""Stress and plastic strain on the deformed pipe, at the load that a slider chooses."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QSlider, QWidget

from engine.model.units import Quantity, UnitSystem
from widgets.style import choice_box, lay_out, plain_label
from widgets.view3d import SurfaceView

if TYPE_CHECKING:
    from engine.studies.level3 import Run

_EMPTY = "Stress and strain are drawn here, once Level 3 has run."


class FieldView(QWidget):
    stepped = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._run: Run | None = None
        self._units = UnitSystem.SI
        self.field = choice_box("Shown in colour", ("Stress", "Plastic strain", "Metal loss"))
        self.whole = QCheckBox("Whole pipe")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setAccessibleName("Load step")
        self.load = plain_label()
        self.load.setMinimumWidth(
            self.fontMetrics().horizontalAdvance("000.00 MPa, past the burst")
        )
        self.view = SurfaceView(_EMPTY)
        self.slider.setMinimumWidth(130)
        self._controls = [self.field, self.whole, self.slider]
        lay_out(self, [self.field, self.whole, None, self.slider, self.load], self.view)
        self.field.currentIndexChanged.connect(lambda: self._draw())
        self.slider.valueChanged.connect(lambda: self._draw())
        self.whole.toggled.connect(lambda: self._draw(keep_camera=False))
        self.show_run(None, self._units)

    def show_run(self, run: "Run | None", units: UnitSystem) -> None:
        run = run if run and run.analysis.path.states else None
        is_new, self._run, self._units = run is not self._run, run, units
        for control in self._controls:
            control.setEnabled(run is not None)
        if run is None:
            self.view.clear(_EMPTY)
            self.load.clear()
            return
        if is_new:
            self.slider.blockSignals(True)
            self.slider.setRange(0, len(run.analysis.path.states) - 1)
            self.slider.setValue(run.analysis.burst_step)
            self.slider.blockSignals(False)
        self._draw(keep_camera=not is_new)

    def _draw(self, keep_camera: bool = True) -> None:
        from engine.fem.picture import Patch

        if self._run is None:
            return
        meshed, analysis, units = self._run.meshed, self._run.analysis, self._units
        states, step = analysis.path.states, self.slider.value()
        # Up to the burst the colours keep one scale, so that a low load looks low.
        state, scale, limits = states[step], states[max(step, analysis.burst_step)], None
        self.view.note = "The von Mises value, as a mean through the wall. Deformed to scale."
        if self.field.currentIndex() == 0:
            label = units.header("Stress", Quantity.STRESS)
            values = units.convert(state.ligament_mpa, Quantity.STRESS)
            limits = (0.0, float(units.convert(scale.ligament_mpa.max(), Quantity.STRESS)))
        elif self.field.currentIndex() == 1:
            label, values = "Plastic strain (%)", 100 * state.ligament_strain
            limits = (0.0, max(100 * float(scale.ligament_strain.max()), 0.1))
        else:
            self.view.note = "The metal loss, as the mesh has it. Deformed to scale."
            label, wall = units.header("Loss", Quantity.WALL), meshed.mesh.thickness_mm
            values = units.convert(wall.max() - wall, Quantity.WALL)
        patch = Patch.of(meshed, None if self.whole.isChecked() else 4)
        self.view.show_surface(
            patch.points(state), patch.values(values), label, limits, keep_camera
        )
        is_past = step > np.argmax([each.pressure_mpa for each in states])
        is_burst = state.pressure_mpa > analysis.failure.burst_mpa
        where = ", past the peak" if is_past else ", past the burst" if is_burst else ""
        self.load.setText(units.text(state.pressure_mpa, Quantity.PRESSURE) + where)
        self.stepped.emit(step)
