"""The cheapest inspection policy: its costs, the answer, the cost map and the cost curves."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from engine.model.errors import InputError
from engine.model.policy import PolicySettings
from engine.model.sections import Section
from engine.model.units import UnitSystem
from widgets.chart_view import ChartTabs
from widgets.plot import Legend, Plot
from widgets.setting_field import SettingField
from widgets.style import NOTICE, RED, Marker, plain_label
from widgets.text_panel import TextPanel

if TYPE_CHECKING:
    from engine.model.chart import Chart
    from engine.planning.policy import Policy

_BEST = Marker("cheapest", RED, "star", 16)


class CostMap(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self.legend, self._image = Plot(), Legend(), pg.ImageItem(axisOrder="row-major")
        self._best = pg.ScatterPlotItem(symbol=_BEST.symbol, size=_BEST.size, brush=RED, pen=None)
        self._policy: Policy | None = None
        self._colours = pg.colormap.get("viridis").getLookupTable(1.0, 0.0, 256)
        self._image.setLookupTable(self._colours)
        for item in (self._image, self._best):
            self.plot.addItem(item)
        self.plot.setMouseEnabled(False, False)
        self.plot.name_axes("Repair threshold (% of wall)", "Inspection interval (years)")
        self.plot.scene().sigMouseMoved.connect(self._describe)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.plot, stretch=1)
        column.addWidget(self.legend)

    def show_policy(self, policy: "Policy") -> None:
        from engine.reports.policy import cost_text

        self._policy, x, y = policy, policy.thresholds_pct, policy.intervals_years
        logs = np.log(np.maximum(policy.total, 1e-12))
        levels = np.linspace(logs.min(), logs.max() + 1e-9, 5)
        self._image.setImage(logs, levels=levels[[0, -1]])
        area = QRectF(-x[1] / 2, y[0] - 0.5, x[-1] + x[1], len(y))
        self._image.setRect(area)
        self.plot.setRange(area, padding=0)
        self.plot.getAxis("left").setTickSpacing(1 + len(y) // 12, 1 + len(y) // 12)
        self._best.setData([x[policy.best[1]]], [y[policy.best[0]]])
        colours = (pg.mkColor(*self._colours[n][:3]).name() for n in (0, 64, 128, 191, 255))
        scale = [
            (Marker("", c, "s", 12), cost_text(v))
            for c, v in zip(colours, np.exp(levels), strict=True)
        ]
        self.legend.show_entries([(_BEST, "cheapest; expected cost:"), *scale])

    def _describe(self, place: QPointF) -> None:
        if policy := self._policy:
            from engine.reports.policy import cost_text

            at = self.plot.getViewBox().mapSceneToView(place)
            row = int(np.abs(policy.intervals_years - at.y()).argmin())
            column = int(np.abs(policy.thresholds_pct - at.x()).argmin())
            self.plot.setToolTip(
                f"Every {policy.intervals_years[row]} years, from "
                f"{policy.thresholds_pct[column]:.3g} %: {cost_text(policy.total[row, column])}"
            )


class PolicyPanel(QWidget):
    edited = Signal(str)
    """The key of the setting."""

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, SettingField] = {}
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for number, (key, setting) in enumerate(PolicySettings.declared.items()):
            field = self.fields[key] = SettingField(setting, None, UnitSystem.SI)
            field.make_narrow(hint=False)
            field.changed.connect(lambda key=key: self.edited.emit(key))
            column, row = divmod(number, 5) if key != "example" else (0, 5)
            grid.addWidget(plain_label(setting.label), row, 2 * column)
            grid.addWidget(field, row, 2 * column + 1, 1, 3 if key == "example" else 1)
            grid.setColumnStretch(2 * column + 1, 1)
        self.answer, self.doubt = plain_label(wrap=True), plain_label(wrap=True)
        self.answer.setStyleSheet("font-weight: bold")
        self.doubt.setStyleSheet(NOTICE)
        self.tabs, self.map, self.details = ChartTabs(), CostMap(), TextPanel()
        self.tabs.addTab(self.map, "Cost map")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 4, 0)
        layout.setSpacing(3)
        layout.addLayout(grid)
        for widget in (self.answer, self.doubt, self.tabs):
            layout.addWidget(widget, stretch=int(widget is self.tabs))

    def show_settings(self, settings: PolicySettings) -> None:
        for key, field in self.fields.items():
            field.show_value(settings.given.get(key), UnitSystem.SI)

    def settings(self) -> tuple[PolicySettings, str]:
        """Without what cannot be taken, and why the first of that cannot."""
        values, problems = {}, []
        for key, field in self.fields.items():
            try:
                values[key] = field.value()
            except InputError as error:
                problems.append(str(error))
            field.mark(key not in values)
        return PolicySettings(**values), next(iter(problems), "")

    def show_message(self, message: str) -> None:
        self.answer.setText(message)
        self.doubt.hide()
        self.tabs.setEnabled(False)

    def show_policy(
        self,
        policy: "Policy",
        answer: str,
        doubt: str,
        curves: Sequence["Chart"],
        details: Sequence[Section],
    ) -> None:
        self.answer.setText(answer)
        self.doubt.setText(doubt)
        highest = self.fields["highest_pct"].editor
        if not policy.settings.highest_pct:  # An example has its own.
            highest.setPlaceholderText(f"{policy.thresholds_pct[-1]:g} % (assumed)")
        self.doubt.setVisible(bool(doubt))
        self.map.show_policy(policy)
        self.tabs.show_charts(curves)
        self.details.show_sections(details)
        if self.tabs.indexOf(self.details) < 0:
            self.tabs.addTab(self.details, "Figures")
