"""What is written on the pipe: places, welds, the flow, the defects, and the section's profile."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPalette, QPen, QPolygonF

from engine.model.arrays import Floats, Numbers
from engine.model.flaw import Pit
from engine.model.relief import Relief
from engine.model.units import Quantity, UnitSystem, clock_text
from widgets.style import ORANGE, RED
from widgets.view3d._legend import Labels, round_values
from widgets.view3d._mesh import STEEL_RGB
from widgets.view3d._renderer import Frame
from widgets.view3d._wall import Section, Solid

_CLOCK_STEPS_H = (1 / 12, 0.25, 0.5, 1, 3)
_SMALL_PIXELS = 7
"""A defect that is drawn smaller gets a dot."""


def along_text(relief: Relief, axial_mm: float, units: UnitSystem) -> str:
    if math.isfinite(relief.origin_m):
        return units.text(relief.origin_m + axial_mm / 1e3, Quantity.DISTANCE)
    return units.text(round(axial_mm, 1) + 0.0, Quantity.LENGTH)


def round_text(relief: Relief, arc_mm: float, units: UnitSystem) -> str:
    if relief.clocked:
        return clock_text(relief.clock_h(arc_mm))
    if relief.wraps:
        first = relief.circumferential_mm[0] - 0.5
        arc_mm = first + (arc_mm - first) % relief.circumference_mm
    return f"{units.text(round(arc_mm, 1) + 0.0, Quantity.LENGTH)} round"


class Marks:
    def __init__(
        self, painter: QPainter, palette: QPalette, frame: Frame, solid: Solid, units: UnitSystem
    ) -> None:
        self._painter, self._frame, self._solid, self._units = painter, frame, solid, units
        self._labels = Labels(painter, palette, QRectF(0, 0, *frame.size))
        self._relief, self._ink = solid.wall.relief, palette.text().color()
        self._axial = self._relief.axial_mm[solid.kept[0]]
        self._arc = solid.wall.arc_mm[solid.kept[1]]
        self._on_screen = frame.camera.axes[:2] * [[1], [-1]]

    def draw(self) -> None:
        """The most important labels first, since later ones give way."""
        self._directions()
        self._defects()
        self._welds()
        self._places_round()
        self._places_along()
        self._labels.draw()

    def _pixels(self, axial: Numbers, arc: Numbers, below: Numbers | None = None) -> list[QPointF]:
        points = self._solid.point(axial, arc, below).reshape(-1, 3)
        x, y, _ = self._frame.camera.project(points, self._frame.size)
        return [QPointF(*pixel) for pixel in zip(x.tolist(), y.tolist(), strict=True)]

    def _faces_us(self, arc: Numbers) -> np.ndarray:
        towards = self._solid.outward(arc) @ self._frame.camera.axes[2]
        return towards < 0 if self._solid.from_inside else towards > 0

    def _unwrapped(self, arc: Numbers) -> Numbers:
        return self._arc[0] + (arc - self._arc[0]) % self._relief.circumference_mm

    def _trace(self, axial: Numbers, arc: Numbers, pen: QPen) -> list[QPointF]:
        """A line on the sound surface, as far as that is in view."""
        along, around = np.broadcast_arrays(axial, self._unwrapped(arc))
        seen = self._faces_us(around) & (around <= self._arc[-1]) & (along >= self._axial[0])
        pixels = self._pixels(along, around)
        self._painter.setPen(pen)
        for run in np.split(np.arange(len(seen)), np.flatnonzero(np.diff(seen)) + 1):
            if seen[run[0]]:
                self._painter.drawPolyline([pixels[k] for k in run])
        return [pixel for pixel, is_seen in zip(pixels, seen, strict=True) if is_seen]

    def _directions(self) -> None:
        wall, painter = self._solid.wall, self._painter
        quarter = wall.arc_mm[wall.deepest[1]] + self._relief.circumference_mm / 4
        arrows = {"Flow": np.array([1.0, 0.0, 0.0])}
        if not self._relief.clocked:
            arrows["Clockwise"] = self._solid.outward(quarter)
        line = painter.fontMetrics().height()
        for number, (name, direction) in enumerate(arrows.items()):
            middle, step = QPointF(16, 11 + number * (line + 3)), self._on_screen @ direction
            shaft = QLineF(middle - QPointF(*step * 9), middle + QPointF(*step * 9))
            painter.setPen(QPen(self._ink, 1.5))
            painter.drawLine(shaft)
            for turn in (150, 210):
                painter.drawLine(QLineF.fromPolar(5, shaft.angle() + turn).translated(shaft.p2()))
            self._labels.add(name, middle, 1, 0, 12)

    def _welds(self) -> None:
        relief, pen = self._relief, QPen(QColor(ORANGE), 2)
        for weld in relief.welds_mm:
            if seen := self._trace(weld, self._arc[:-1], pen):
                self._labels.add("Weld", min(seen, key=QPointF.y), 0, -1)
        if math.isfinite(relief.seam_mm):
            # The next joint's seam lies elsewhere.
            own = relief.chosen.start_mm if relief.chosen else 0.0
            start = max([self._axial[0], *(w for w in relief.welds_mm if w <= own)])
            end = min([self._axial[-1], *(w for w in relief.welds_mm if w > own)])
            pen = QPen(QColor(ORANGE), 1.5, Qt.PenStyle.DashLine)
            if start < end and (
                seen := self._trace(np.linspace(start, end, 9), relief.seam_mm, pen)
            ):
                self._labels.add("Seam", seen[-2], 0, -1)

    def _defects(self) -> None:
        relief, wall, painter = self._relief, self._solid.wall, self._painter
        scale = self._frame.camera.scale(self._frame.size)
        small = [p for p in relief.pits if min(p.length_mm, p.width_mm) * scale < _SMALL_PIXELS]
        if relief.chosen and small:
            along = np.array([pit.start_mm + pit.length_mm / 2 for pit in small])
            arc = np.asarray(self._unwrapped(np.array([pit.centre_mm for pit in small])))
            kept = (along >= self._axial[0]) & (along <= self._axial[-1]) & (arc <= self._arc[-1])
            along, arc = along[kept], arc[kept]
            painter.setPen(QPen(QColor("white"), 1))
            for pixel, is_near in zip(self._pixels(along, arc), self._faces_us(arc), strict=True):
                painter.setBrush(QColor(RED) if is_near else Qt.BrushStyle.NoBrush)
                painter.drawEllipse(pixel, 2.5, 2.5)
            painter.setBrush(Qt.BrushStyle.NoBrush)
        i, j = wall.deepest
        axial, around = relief.axial_mm[i], wall.arc_mm[j]
        is_kept = axial >= self._axial[0] and self._arc[0] <= around <= self._arc[-1]
        if not (is_kept and self._faces_us(around)):
            return
        (at,) = self._pixels(axial, around, wall.faces_mm[self._solid.from_inside][i, j])
        left = wall.thickness_mm[i, j]
        if relief.chosen:
            self._outline(relief.chosen)
            left = relief.wall_mm - relief.chosen.depth_mm
        text = self._units.text(left, Quantity.WALL)
        end = at + QPointF(14, -24)
        for pen in (QPen(QColor("white"), 3), QPen(QColor("black"), 1)):
            painter.setPen(pen)
            painter.drawLine(at, end)
        self._labels.add(
            f"{'Selected' if relief.chosen else 'Deepest'}: {text} left", end, 1, -1, 0
        )

    def _outline(self, pit: Pit) -> None:
        arc = pit.centre_mm + pit.width_mm * np.linspace(-0.5, 0.5, 24)
        along = np.repeat([pit.start_mm, pit.start_mm + pit.length_mm, pit.start_mm], [24, 24, 1])
        self._trace(along, np.r_[arc, arc[::-1], arc[0]], QPen(QColor(RED), 1.5))

    def _tick(self, text: str, at: QPointF, direction: Floats) -> None:
        if self._labels.add(text, at, direction[0], direction[1], 5):
            step = direction / max(float(np.hypot(*direction)), 1e-9) * 5
            self._painter.setPen(QPen(self._ink, 1))
            self._painter.drawLine(at, at + QPointF(*step))

    def _places_round(self) -> None:
        """At the end that is nearer to the viewer, unless that is the cut."""
        relief, units, low, high = self._relief, self._units, self._arc[0], self._arc[-1]
        places: Floats
        if relief.clocked:
            hour = relief.circumference_mm / 12
            step = hour * next((s for s in _CLOCK_STEPS_H if (high - low) / hour / s <= 5), 3)
            places = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
            texts = [round_text(relief, place, units) for place in places]
        elif relief.wraps:
            places, texts = self._round_lengths(*relief.circumferential_mm[[0, -1]])
            places = np.asarray(self._unwrapped(places))
        else:
            places, texts = self._round_lengths(low, high)
        is_upstream = (
            self._frame.camera.axes[2, 0] <= 0 and self._solid.section is not Section.ROUND
        )
        end, away = self._axial[0 if is_upstream else -1], (-1.0 if is_upstream else 1.0, 0, 0)
        is_ring = high - low > 0.6 * relief.circumference_mm
        for place, text in zip(places, texts, strict=True):
            lift = self._solid.outward(place) * (-1 if self._solid.from_inside else 1)
            direction = self._on_screen @ (away + lift * (1.5 if is_ring else 0.6))
            if place <= high and (is_ring or self._faces_us(place)):
                self._tick(text, self._pixels(end, place)[0], direction)

    def _round_lengths(self, low: float, high: float) -> tuple[Floats, list[str]]:
        per_mm, unit = self._units.convert(1.0, Quantity.LENGTH), self._units.unit(Quantity.LENGTH)
        values = round_values(low * per_mm, high * per_mm, 5)
        return np.array(values) / per_mm, [f"{value:g} {unit}" for value in values]

    def _places_along(self) -> None:
        """Under the edge that is lowest in the picture."""
        relief, units, low, high = self._relief, self._units, self._axial[0], self._axial[-1]
        if math.isfinite(relief.origin_m):
            per_m, unit = units.convert(1.0, Quantity.DISTANCE), units.unit(Quantity.DISTANCE)
            ends = [(relief.origin_m + end / 1e3) * per_m for end in (low, high)]
            values = round_values(ends[0], ends[1], 5)
            places = (np.array(values) / per_m - relief.origin_m) * 1e3
            texts = [f"{value:.10g} {unit}" for value in values]
        else:
            places, texts = self._round_lengths(low, high)
        flow = self._on_screen[:, 0]
        down = np.array([-flow[1], flow[0]]) * math.copysign(1, flow[0])
        rims = self._solid.point(low, self._arc, np.array([[0.0], [relief.wall_mm]]))
        face, j = np.divmod((rims @ self._on_screen.T @ down).argmax(), len(self._arc))
        pixels = self._pixels(places, self._arc[j], face * relief.wall_mm)
        for pixel, text in zip(pixels, texts, strict=True):
            self._tick(text, pixel, down)


def section_text(solid: Solid, units: UnitSystem) -> str:
    wall, relief = solid.wall, solid.wall.relief
    if solid.section is Section.ALONG:
        place = round_text(relief, wall.arc_mm[solid.station], units)
        least = np.fmin.reduce(wall.thickness_mm[:, solid.station])
    else:
        place = along_text(relief, relief.axial_mm[solid.station], units)
        least = np.fmin.reduce(wall.thickness_mm[solid.station])
    found = "no readings" if np.isnan(least) else f"least wall {units.text(least, Quantity.WALL)}"
    return f"Section at {place}: {found}"


def draw_section(painter: QPainter, palette: QPalette, area: QRectF, solid: Solid) -> None:
    """The cut laid flat, with the outside up, and downstream or clockwise to the right."""
    wall, is_along = solid.wall, solid.section is Section.ALONG
    cut = np.s_[:, solid.station] if is_along else np.s_[solid.station, :]
    places = wall.relief.axial_mm if is_along else wall.arc_mm
    painter.setPen(palette.placeholderText().color())
    align = Qt.AlignmentFlag
    painter.drawText(area, align.AlignTop | align.AlignRight, "outside")
    painter.drawText(area, align.AlignBottom | align.AlignRight, "inside")
    area = area.adjusted(0, 4, -painter.fontMetrics().horizontalAdvance("outside") - 5, -3)
    painter.setPen(QPen(palette.placeholderText().color(), 1, Qt.PenStyle.DotLine))
    painter.drawRect(area)
    x = area.left() + (places - places[0]) / np.ptp(places) * area.width()
    top, bottom = (
        area.top() + (face[cut] / wall.relief.wall_mm).clip(-0.1, 1.1) * area.height()
        for face in wall.faces_mm
    )
    read = np.isfinite(wall.thickness_mm[cut])
    painter.setPen(QPen(palette.text().color(), 1))
    painter.setBrush(QColor(*STEEL_RGB))
    for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(read)) + 1):
        if read[run[0]]:
            upper = [QPointF(x[k], top[k]) for k in run]
            painter.drawPolygon(QPolygonF(upper + [QPointF(x[k], bottom[k]) for k in run[::-1]]))
    painter.setBrush(Qt.BrushStyle.NoBrush)
