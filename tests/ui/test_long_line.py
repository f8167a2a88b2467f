"""What only a long line brings into play: work off the GUI thread, marks and thinning."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from engine.model.groups import Groups
from engine.model.progress import silent
from engine.model.units import UnitSystem
from ui.child import call_in_child
from ui.jobs import Jobs
from widgets.array_table import ArrayTable
from widgets.defect_scatter import DefectScatter
from widgets.style import VERDICT_MARKERS
from widgets.table_data import TableData

ROWS = 30_000
ERF = np.random.default_rng(0).permutation(ROWS) / ROWS


class Holder(QWidget):
    def __init__(self, qtbot, panel):
        super().__init__()
        self.jobs, self.qtbot, self.panel, self.chosen = Jobs(self), qtbot, panel, []
        panel.selected.connect(self.chosen.append)
        QVBoxLayout(self).addWidget(panel)
        self.resize(600, 400)
        self.show()
        qtbot.addWidget(self)

    def settle(self):
        self.qtbot.wait(20)
        self.qtbot.waitUntil(lambda: self.jobs.is_idle, timeout=60_000)

    def click(self, line, button=Qt.MouseButton.LeftButton, keys=Qt.KeyboardModifier.NoModifier):
        at = self.panel.visualRect(self.panel.rows.index(line, 0)).center()
        self.qtbot.mouseClick(self.panel.viewport(), button, keys, at)


@pytest.fixture
def table(qtbot):
    holder = Holder(qtbot, ArrayTable(("row", "erf", "dig"), ("-erf",)))
    frame = pd.DataFrame({"row": np.arange(ROWS), "erf": ERF, "dig": np.arange(ROWS) % 3})
    holder.panel.show_table(TableData.of(frame), UnitSystem.SI)
    holder.settle()
    return holder


def test_the_last_sorting_and_filter_win_and_ties_keep_the_first_order(table):
    view = table.panel
    view.horizontalHeader().setSortIndicator(0, Qt.SortOrder.DescendingOrder)
    view.show_only(lambda data: data.values["erf"] > 0.1)
    view.horizontalHeader().setSortIndicator(2, Qt.SortOrder.AscendingOrder)
    view.show_only(lambda data: data.values["erf"] < 0.5)
    view.select_all_shown()
    table.settle()
    expected = sorted((r for r in range(ROWS) if ERF[r] < 0.5), key=lambda r: (r % 3, -ERF[r]))
    assert view.rows.order.tolist() == expected
    assert sorted(table.chosen[-1]) == sorted(expected)


def test_a_scattered_selection_acts_as_any_other(table):
    view, order = table.panel, np.argsort(-ERF)
    view.select(order[::2])
    assert view.selected_lines().tolist() == list(range(0, ROWS, 2))
    table.click(2, Qt.MouseButton.RightButton)
    assert len(view.selected_lines()) == ROWS // 2 and not table.chosen
    for line in (0, 1):
        table.click(line, keys=Qt.KeyboardModifier.ControlModifier)
    assert set(table.chosen[-1]) == {order[1], *order[2::2]}
    view.show_only(ERF >= 0.5)
    table.settle()
    assert set(table.chosen[-1]) == {order[1], *order[2 : ROWS // 2 : 2]}
    table.click(4)
    assert table.chosen[-1].tolist() == [order[4]]


def test_a_crowd_is_thinned_but_hides_no_urgent_defect(qtbot):
    holder, rng = Holder(qtbot, DefectScatter()), np.random.default_rng(1)
    x, y, kind = *rng.random((2, 200_000)), rng.integers(2, 5, 200_000)
    kind[:40] = 0
    holder.panel.show_points(x, y, kind, VERDICT_MARKERS)
    holder.panel.getViewBox().setRange(QRectF(0, 0, 1, 1), padding=0)
    qtbot.waitUntil(lambda: len(holder.panel.seen) == len(x), timeout=60_000)
    holder.settle()
    drawn = [layer.getData()[0] for layer in holder.panel._layers]
    assert drawn[0].tolist() == x[:40].tolist()
    assert 2000 < sum(map(len, drawn)) <= 8000


def test_joints_sort_by_their_numbers():
    names = ["90", "100", "100a", "A9", "a10", "b"]
    data = TableData.of(pd.DataFrame({"joint": names[::-1]}))
    assert data.labels["joint"] == names
    assert data.sorted_by(("joint",)).tolist() == [5, 4, 3, 2, 1, 0]


def long_frame(progress):
    count = 300_000
    texts = pd.Series(np.arange(count)).astype("str")
    columns = {"a": np.arange(count) / 7, "b": np.broadcast_to(2.5, count), "c": texts}
    return pd.DataFrame(columns, copy=False)


def test_a_long_result_comes_whole_from_the_child():
    found = call_in_child(silent, long_frame)
    pd.testing.assert_frame_equal(found, long_frame(silent))
    assert found["b"].to_numpy().strides == (0,)


@pytest.mark.parametrize("count", [1999, 2000, 2001, 4000, 4500])
def test_many_groups_are_reduced_as_few_are(count):
    rng = np.random.default_rng(count)
    labels = rng.permutation(np.repeat(np.arange(count), rng.integers(2, 5, count)))
    values, groups = rng.random(len(labels)), Groups.of_labels(labels, labels * 1.0)
    expected = pd.Series(values).groupby(labels).max()
    assert groups.reduce(np.maximum, values).tolist() == expected.tolist()
