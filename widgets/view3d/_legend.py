"""The colour scale beside the picture, and labels that stay readable on it."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPainter, QPalette

from widgets import grid_colours
from widgets.view3d._mesh import GAP_RGB, Scene

_BAR = 10
_CENTRED = Qt.AlignmentFlag.AlignCenter


def colour_table(low_is_bad: bool = False) -> np.ndarray:
    """The colour map's scale, in 256 steps from the low limit to the high."""
    rows = np.linspace(0, grid_colours.STEPS - 1, 256).round().astype(int)
    return grid_colours.colour_table()[rows if low_is_bad else rows[::-1]]


def round_values(low: float, high: float, most: float) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten."""
    if not high > low:
        return []
    least = (high - low) / max(most, 1)
    decade = 10 ** math.floor(math.log10(least))
    step = next(k * decade for k in (1, 2, 5, 10) if k * decade >= least)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def scale_width(metrics: QFontMetrics) -> int:
    return metrics.height() + _BAR + metrics.horizontalAdvance("00.000") + 9


def draw_scale(painter: QPainter, area: QRectF, scene: Scene, title: str, decimals: int) -> None:
    metrics, (low, high) = painter.fontMetrics(), scene.limits
    line, has_gaps = metrics.height(), bool((scene.mesh.known == 0).any())
    left, top = area.left() + line + 2, area.top() + line / 2 + 2
    bar = QRectF(left, top, _BAR, max(area.height() - line * (1 + has_gaps) - 4, 1))
    colours = scene.colours[::-1].tobytes()
    painter.drawImage(bar, QImage(colours, 1, 256, 3, QImage.Format.Format_RGB888))

    def write(y: float, text: str) -> None:
        place = QRectF(bar.right() + 4, y - line / 2, area.width(), line)
        painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, text)

    for value in {low, high, *round_values(low, high, bar.height() / line / 1.5)}:
        y = bar.bottom() - (value - low) / (high - low) * bar.height()
        if value in (low, high) or bar.top() + line <= y <= bar.bottom() - line:
            write(y, f"{value:.{decimals}f}")
    if has_gaps:
        painter.fillRect(QRectF(left, bar.bottom() + line - 4, _BAR, _BAR), QColor(*GAP_RGB))
        write(bar.bottom() + line + 1, "gap")
    painter.save()
    painter.translate(area.bottomLeft())
    painter.rotate(-90)
    shown = metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, int(area.height()))
    painter.drawText(QRectF(0, 0, area.height(), line), _CENTRED, shown)
    painter.restore()


class Labels:
    """Each on a patch of the background. One that would cover an earlier one is left out."""

    def __init__(self, painter: QPainter, palette: QPalette, area: QRectF) -> None:
        self._painter, self._area = painter, area
        self._taken: list[tuple[QRectF, str]] = []
        self._ink, self._patch = palette.text().color(), palette.base().color()
        self._patch.setAlphaF(0.8)

    def add(self, text: str, at: QPointF, right: float, down: float, gap: float = 4) -> bool:
        """Beside a point, in this direction from it."""
        if not self._area.contains(at):
            return False
        painter, area, length = self._painter, self._area, math.hypot(right, down) or 1
        metrics, longer = painter.fontMetrics(), max(abs(right), abs(down)) or 1
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 4, metrics.height() - 1)
        x = at.x() + right / length * gap + (right / longer - 1) * box.width() / 2
        y = at.y() + down / length * gap + (down / longer - 1) * box.height() / 2
        box.moveTo(
            min(max(x, 0), area.width() - box.width()), min(max(y, 0), area.height() - box.height())
        )
        if any(box.intersects(other) for other, _ in self._taken):
            return False
        self._taken.append((box, text))
        return True

    def draw(self) -> None:
        self._painter.setPen(self._ink)
        for box, text in self._taken:
            self._painter.fillRect(box, self._patch)
            self._painter.drawText(box, _CENTRED, text)
