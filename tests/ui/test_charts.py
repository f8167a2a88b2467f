"""One chart of every kind, in the window and on paper."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from PySide6.QtCore import QPointF

from engine.model.chart import Chart, HeatMap, Mark, Series
from engine.reports.charts import figure_of
from widgets.chart_view import ChartPanel

X = np.array([1.0, 2.0, 4.0])
RED, BLUE = "#ff0000", "#0000ff"
HEAT = Chart(
    "Heat", "x", "y", (Series("best", X[1:2], X[:1], RED, "points", "star"),),
    heat=HeatMap("Cost", X, X[:2], np.array([[1.0, 10, 100], [1000, np.nan, 0]]), log=True),
)  # fmt: skip
BARS = Chart(
    "Bars", "", "Share", (Series("$a_$", np.arange(3.0), X, BLUE, "bars", low=X - 1, high=X + 1),),
    from_zero=True, names=("one", "$two_$", "three"), marks=(Mark("limit", RED, y=3.0),),
)  # fmt: skip
LINES = Chart(
    "Lines", "x", "y",
    (Series("band", X, X, BLUE, "band", high=9 * X), Series("", X, X - 1, RED, "dashed", "s")),
    log_x=True, log_y=True, marks=(Mark("now", RED, x=3.0),),
)  # fmt: skip


def test_limits_fit_what_is_drawn():
    assert HEAT.x_limits == (0.5, 5.0)
    assert HEAT.heat.scale == (1.0, 1000.0)
    assert BARS.y_limits == pytest.approx((0.0, 5.2))
    assert 0.3 < LINES.y_limits[0] < 1  # The zero has no place on a log axis.


@pytest.mark.parametrize(
    ("chart", "legend"), [(HEAT, ["best"]), (BARS, ["$a_$", "limit"]), (LINES, ["band", "now"])]
)
def test_paper_and_window_agree(qtbot, tmp_path, chart, legend):
    canvas, panel = Figure(layout="constrained"), ChartPanel()
    figure_of(chart).draw(canvas)
    canvas.savefig(tmp_path / "chart.png")
    qtbot.addWidget(panel)
    panel.show_charts([chart])
    assert [text.get_text() for text in canvas.legends[0].get_texts()] == legend
    assert [text for _, text in panel.legend.entries] == legend
    across = np.array(panel.plot.viewRange()[0])
    assert canvas.axes[0].get_xlim() == pytest.approx(10**across if chart.log_x else across)


def test_cells_and_bars_stand_where_their_values_say(qtbot):
    panel = ChartPanel()
    qtbot.addWidget(panel)
    panel.resize(600, 400)
    panel.show()

    def colour(chart, x, y):
        panel.show_charts([chart])
        qtbot.wait(20)
        image = panel.plot.grab().toImage()
        at = panel.plot.mapFromScene(panel.plot.getViewBox().mapViewToScene(QPointF(x, y)))
        return image.pixelColor(at)

    assert colour(HEAT, 1, 1).name() == colour(HEAT, 4, 2).name() == "#440154"
    assert colour(HEAT, 1, 2).red() > 240 > 50 > colour(HEAT, 1, 2).blue()
    assert colour(BARS, 2.3, 2.2).red() < 100 < colour(BARS, 2.3, 0.2).red()
