"""What every plot shares: the window's colours, a legend that covers no data, and saving."""

from collections.abc import Sequence
from html import escape
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QGuiApplication, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from widgets.plot_export import ask_to_save, plot_image
from widgets.style import Marker, marker_icon


class DecadeAxis(pg.AxisItem):
    """For values that are already logarithms: ticks at whole powers of ten."""

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        decades = range(int(low) - 1, int(high) + 2)
        if high - low < 4 and size / max(high - low, 1e-9) > 130:
            ticks = [d + part for d in decades for part in (0, 0.30103, 0.69897)]
        else:
            every = 1 + int(14 * (high - low) / max(size, 1))
            ticks = [float(d) for d in decades if d % every == 0]
        return [(1.0, [tick for tick in ticks if low <= tick <= high])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [
            f"{10**value:.0e}".replace("e-0", "e-")
            if value < -2
            else f"{float(f'{10**value:.1g}'):g}"
            for value in values
        ]


class PlainAxis(pg.AxisItem):
    """Never in powers of ten, however long the line."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{round(value, 6) + 0.0:.10g}" for value in values]


class Plot(pg.PlotWidget):
    def __init__(self, bottom: Any = None, left: Any = None, view: Any = None) -> None:
        axes = {"bottom": bottom or PlainAxis("bottom"), "left": left or PlainAxis("left")}
        super().__init__(background=None, axisItems=axes, viewBox=view, enableMenu=False)
        self.hideButtons()
        self.getPlotItem().layout.setContentsMargins(2, 8, 10, 2)
        self.getViewBox().disableAutoRange()
        self.setMinimumSize(200, 110)
        for axis in axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1, maxTextLevel=1, hideOverlappingLabels=False)
        self.take_colours()

    def take_colours(self) -> None:
        self.setBackground(self.palette().base().color())
        for side in ("bottom", "left"):
            self.getAxis(side).setPen(self.palette().placeholderText().color())
            self.getAxis(side).setTextPen(self.ink())

    def ink(self) -> QColor:
        return self.palette().text().color()

    def name_axes(self, bottom: str, left: str) -> None:
        self.setLabel("bottom", escape(bottom))
        self.showLabel("bottom", bool(bottom))
        self.setLabel("left", escape(left))

    def legend_beside(self) -> "Legend | None":
        """That of its panel, which is saved with it."""
        panel, direct = self.parentWidget(), Qt.FindChildOption.FindDirectChildrenOnly
        return panel.findChild(Legend, options=direct) if panel else None

    def fill_menu(self, menu: QMenu) -> None:
        menu.addAction("&Save as PNG or SVG…", lambda: ask_to_save(self))
        menu.addAction("&Copy", lambda: QGuiApplication.clipboard().setImage(plot_image(self)))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fill_menu(menu)
        menu.popup(event.globalPos())

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        if not self.isEnabled():  # Out of date.
            veil = self.palette().window().color()
            veil.setAlphaF(0.75)
            painter.fillRect(area, veil)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and vars(self).get("plotItem") is not None:
            self.take_colours()


class Legend(QWidget):
    """Markers and lines with their words, in as many rows as the width needs."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[tuple[Marker | QPen, str]] = ()
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def show_entries(self, entries: Sequence[tuple[Marker | QPen, str]]) -> None:
        self.entries = entries
        self.updateGeometry()
        self.update()

    def _places(self, width: int) -> list[QRect]:
        metrics, places, x, y = self.fontMetrics(), [], 6, 0
        for sign, text in self.entries:
            needed = (17 if isinstance(sign, Marker) else 28) + metrics.horizontalAdvance(text)
            if x > 6 and x + needed > width:
                x, y = 6, y + metrics.height()
            places.append(QRect(x, y, needed, metrics.height()))
            x += needed + 10
        return places

    def heightForWidth(self, width: int) -> int:
        return max((place.bottom() + 3 for place in self._places(width)), default=0)

    def sizeHint(self) -> QSize:
        return QSize(200, self.fontMetrics().height() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint_on(painter, self.width())

    def paint_on(self, painter: QPainter, width: int) -> None:
        for (sign, text), place in zip(self.entries, self._places(width), strict=True):
            if isinstance(sign, Marker):
                marker_icon(sign).paint(painter, QRect(place.topLeft(), QSize(14, place.height())))
            else:
                start = QPoint(place.left(), place.center().y() + 1)
                painter.setPen(sign)
                painter.drawLine(start, start + QPoint(23, 0))
            painter.setPen(self.palette().windowText().color())
            painter.drawText(place, Qt.AlignmentFlag.AlignRight, text)
