"""A flaw on the curved pipe, with the controls for the side, the section and the depth."""

import math
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QRect, QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QHBoxLayout, QSlider, QSpinBox, QToolButton, QWidget

from engine.model.relief import Relief
from engine.model.units import Quantity, UnitSystem
from widgets.grid_colours import colour_range_mm
from widgets.style import choice_box, lay_out
from widgets.view3d._camera import Camera, Hit
from widgets.view3d._legend import colour_table
from widgets.view3d._marks import Marks, along_text, draw_section, round_text, section_text
from widgets.view3d._mesh import Scene
from widgets.view3d._renderer import Frame
from widgets.view3d._wall import Section, Solid, Wall
from widgets.view3d.surface_view import SurfaceView

_ANGLES = {Section.NONE: (-20, 42), Section.ALONG: (-12, 28), Section.ROUND: (-62, 25)}


class PipeView(QWidget):
    def __init__(self, empty: str = "") -> None:
        super().__init__()
        self.relief: Relief | None = None
        self._units = UnitSystem.SI
        self._wall: Wall | None = None
        self._is_depth_chosen = False
        self.surface = _PipeSurface(empty)
        self.side = choice_box("Seen from", ("Outside", "Inside"))
        self.side.setToolTip("The surface to look at")
        self.section = choice_box("Section", [section.value for section in Section])
        self.section.setToolTip("Cut the wall, at first through the deepest point")
        self.exaggeration = QSpinBox(prefix="Depth ×", minimum=1, maximum=20)
        self.exaggeration.setAccessibleName("Depth exaggeration")
        self.exaggeration.setToolTip("The wall and the loss are drawn this many times too deep")
        self.whole = QToolButton()
        self.whole.setText("Joint")
        self.whole.setCheckable(True)
        self.whole.setToolTip("Show the whole joint. Small defects get a dot, hollow if behind.")
        self.cut = QSlider(Qt.Orientation.Vertical)
        self.cut.setAccessibleName("Place of the section")
        self.cut.setToolTip("Move the section. A double click on the wall cuts there.")
        buttons = [QToolButton(autoRaise=True) for _ in self.surface.actions()]
        for button, action in zip(buttons, self.surface.actions(), strict=True):
            button.setDefaultAction(action)

        body = QWidget()
        row = QHBoxLayout(body)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.cut)
        row.addWidget(self.surface)
        self._controls: list[QWidget] = [self.side, self.section, self.exaggeration, self.whole]
        lay_out(self, [*self._controls, None, *buttons], body)
        # In a narrow dock the row is squeezed, rather than the dock widened.
        self.setMinimumWidth(300)
        self.side.currentIndexChanged.connect(lambda: self._draw(keep_camera=False))
        self.section.currentIndexChanged.connect(lambda: self._cut_deepest(keep_camera=False))
        self.exaggeration.valueChanged.connect(self._choose_depth)
        self.whole.toggled.connect(lambda: self._take(keep_camera=False))
        self.cut.valueChanged.connect(lambda: self._draw(keep_camera=True))
        self.surface.pointed_at.connect(self._cut_at)
        self.clear(empty)

    def show_relief(self, relief: Relief, units: UnitSystem) -> None:
        """The user's view is kept while the flaw stays in about the same place."""
        before, self.relief, self._units = self.relief, relief, units
        if relief is before:
            self._draw(keep_camera=True)
            return
        for control in self._controls:
            control.setEnabled(True)
        self.whole.setVisible(relief.whole is not None)
        self._take(keep_camera=before is not None and _is_same_place(before, relief))

    def clear(self, text: str = "") -> None:
        self.relief = self._wall = None
        self.surface.clear(text)
        for control in self._controls:
            control.setEnabled(False)
        self.whole.hide()
        self.cut.hide()

    @property
    def is_drawn(self) -> bool:
        return self.surface.is_drawn

    @property
    def _section(self) -> Section:
        return list(Section)[self.section.currentIndex()]

    def _take(self, keep_camera: bool) -> None:
        if self.relief is None:
            return
        shown = (self.whole.isChecked() and self.relief.whole) or self.relief
        before, wall = self._wall, Wall.of(shown)
        self._wall = wall
        with QSignalBlocker(self.side), QSignalBlocker(self.exaggeration):
            if before is None or before.is_lost_inside != wall.is_lost_inside:
                self.side.setCurrentIndex(int(wall.is_lost_inside))
                keep_camera = False
            self.exaggeration.setMaximum(wall.greatest_exaggeration)
            if not self._is_depth_chosen:
                self.exaggeration.setValue(wall.usual_exaggeration)
        self._cut_deepest(keep_camera)

    def _choose_depth(self) -> None:
        self._is_depth_chosen = True
        self._draw(keep_camera=True)

    def _cut_deepest(self, keep_camera: bool) -> None:
        if self._wall:
            is_along = self._section is Section.ALONG
            self.cut.setVisible(self._section is not Section.NONE)
            with QSignalBlocker(self.cut):
                self.cut.setMaximum(self._wall.thickness_mm.shape[is_along] - 1)
                self.cut.setValue(self._wall.deepest[is_along])
            self._draw(keep_camera)

    def _cut_at(self, axial_mm: float, arc_mm: float) -> None:
        if self._wall:
            if self._section is Section.NONE:
                self.section.setCurrentText(Section.ALONG.value)
            is_along = self._section is Section.ALONG
            off = self._wall.arc_mm - arc_mm if is_along else self._wall.relief.axial_mm - axial_mm
            self.cut.setValue(int(np.abs(off).argmin()))

    def _draw(self, keep_camera: bool) -> None:
        if self._wall:
            inside, section = bool(self.side.currentIndex()), self._section
            self.cut.setInvertedAppearance(section is Section.ALONG and not inside)
            self.cut.setInvertedControls(self.cut.invertedAppearance())
            solid = Solid(self._wall, inside, self.exaggeration.value(), section, self.cut.value())
            self.surface.show_solid(solid, self._units, keep_camera)


def _is_same_place(one: Relief, other: Relief) -> bool:
    def window(relief: Relief) -> np.ndarray:
        return np.r_[relief.axial_mm[[0, -1]], relief.circumferential_mm[[0, -1]]]

    is_near = np.abs(window(one) - window(other)).max() < 0.25 * np.ptp(one.axial_mm)
    return bool(is_near and np.array_equal(one.origin_m, other.origin_m, equal_nan=True))


class _PipeSurface(SurfaceView):
    pointed_at = Signal(float, float)

    def __init__(self, empty: str) -> None:
        self.solid: Solid | None = None
        self._units = UnitSystem.SI
        self._solids: WeakKeyDictionary[Scene, Solid] = WeakKeyDictionary()
        """A picture can lag behind, and is marked as the solid that it shows."""
        super().__init__(empty)

    def show_solid(self, solid: Solid, units: UnitSystem, keep_camera: bool) -> None:
        wall, relief = solid.wall, solid.wall.relief
        self.solid, self._units, self.decimals = solid, units, units.decimals(Quantity.WALL)
        mesh = solid.mesh(units.convert(wall.thickness_mm, Quantity.WALL))
        low, high = (
            units.convert(limit, Quantity.WALL)
            for limit in colour_range_mm(wall.thickness_mm, relief.wall_mm)
        )
        scene = Scene(mesh, (low, high), colour_table(low_is_bad=True))
        self._solids[scene] = solid
        self.note = " ".join(relief.notes)
        home = Camera.facing(mesh.points, *_ANGLES[solid.section])
        self._show(scene, units.header("Wall left", Quantity.WALL), home, keep_camera)

    def _annotate(self, painter: QPainter, frame: Frame) -> None:
        Marks(painter, self.palette(), frame, self._solids[frame.scene], self._units).draw()

    def _describe(self, hit: Hit | None) -> str:
        if hit is None or self.solid is None or hit.is_steel:
            return ""
        relief, units = self.solid.wall.relief, self._units
        along, around = (
            along_text(relief, hit.place[0], units),
            round_text(relief, hit.place[1], units),
        )
        if math.isnan(hit.value):
            return f"No reading at {along}, {around}"
        thickness = hit.value / units.convert(1.0, Quantity.WALL)
        lost = max(0.0, 100 * (1 - thickness / relief.wall_mm))
        left = units.text(thickness, Quantity.WALL)
        return f"{left} left ({lost:.0f} % lost) at {along}, {around}"

    @property
    def _footer_height(self) -> int:
        is_cut = self.solid and self.solid.section is not Section.NONE
        profile = max(2 * self.fontMetrics().height(), self.height() // 6) if is_cut else 0
        return super()._footer_height + profile

    @property
    def caption(self) -> str:
        """The line below the picture while the pointer is elsewhere."""
        solid = self.solid
        assert solid
        if solid.section is not Section.NONE:
            return section_text(solid, self._units)
        side = "inside" if solid.from_inside else "outside"
        return f"Seen from {side}, depth ×{solid.exaggeration:g}"

    def _paint_footer(self, painter: QPainter, area: QRect) -> None:
        assert self.solid
        solid, line = self.solid, super()._footer_height
        if solid.section is not Section.NONE:
            draw_section(painter, self.palette(), QRectF(area.adjusted(0, 0, 0, -line)), solid)
        painter.setPen(self.palette().text().color())
        area.setTop(area.bottom() - line + 1)
        painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.readout or self.caption)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if hit := self._hit(event.position()):
            self.pointed_at.emit(*hit.place)
