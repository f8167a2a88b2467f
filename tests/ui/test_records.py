"""Clusters, field measurements and the vendor's pressure, in the window and from the options."""

import threading

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt

from engine.model.errors import InputError
from engine.model.units import UnitSystem
from tests.helpers import modified_b31g, project_of
from tests.ui.driver import column, selected
from ui.cli.record_options import with_records
from ui.dialogs.records import MeasurementDialog, VendorPressureDialog
from widgets.table_data import TableData

NEAR = {"clock_h": 6.0, "width_mm": 30.0}
PROJECT = project_of(
    (55, 100, NEAR | {"distance_m": 100.0}),
    (40, 100, NEAR | {"distance_m": 100.12}),
    (50, 400, {"vendor_effective_area_mpa": 14.0}),
)


@pytest.fixture
def opened(user):
    user.window.document.start(PROJECT)
    user.settle()
    return user


def select(user, position):
    user.window.document.select(np.array([position]))
    user.settle()


def test_a_rule_joins_neighbours_into_one_repair_that_is_marked_done_as_one(opened):
    panels = opened.panels
    panels.reveal("clusters")
    assert "3t × 3t 2 into 1" in panels.clusters.joined.text()
    opened.qtbot.keyClick(panels.clusters.rule, Qt.Key.Key_Down)
    opened.settle()
    assert opened.answer.startswith("2 defects need repair")
    opened.click_line(panels.clusters.view, 0)
    assert sorted(selected(panels.defects.view)) == ["2", "3"]
    assert "Cluster 1" in panels.details.toPlainText()
    opened.click_line(panels.schedule.view, column(panels.schedule.view, "row").index("2"))
    opened.press("done")
    opened.settle()
    assert column(panels.defects.view, "verdict") == ["repair", "repaired", "repaired"]


def test_a_measurement_is_typed_shown_and_withdrawn(opened):
    panels = opened.panels
    select(opened, 2)
    panels.reveal("records")
    opened.press("measure")
    form = opened.dialog(MeasurementDialog)
    opened.fill(form, date="2021-03-01", depth="30", length_mm="4 in")
    opened.confirm(form)
    assert "more than the 10 mm wall" in form.error.text()
    opened.fill(form, depth="30 %")
    opened.confirm(form)
    opened.settle()
    burst = opened.window.document.results.frame["burst_mpa"][2]
    assert burst == pytest.approx(modified_b31g(30, 101.6))
    assert selected(panels.defects.view, "measured") == ["2021-03-01"]
    opened.click_line(panels.records.view, 0)
    opened.click(panels.records.withdraw)
    opened.settle()
    assert selected(panels.defects.view, "depth_pct") == ["50"]
    assert column(panels.records.view, "status")[0].startswith("withdrawn")


def test_the_vendors_pressure_needs_a_reason_and_is_undone(opened):
    opened.panels.reveal("records")
    opened.press("vendor-pressure")
    form = opened.dialog(VendorPressureDialog)
    opened.confirm(form)
    assert "reason" in form.error.text()
    opened.qtbot.keyClicks(form.reason, "profile checked")
    opened.confirm(form)
    opened.settle()
    assert opened.answer.startswith("No defect needs repair")
    assert "vendor" in column(opened.panels.defects.view, "burst_from")
    opened.press("undo")
    opened.settle()
    assert opened.answer.startswith("1 defect needs repair")


def test_a_long_table_is_sorted_off_the_gui_thread(opened, monkeypatch):
    view, threads, lexsort = opened.panels.clusters.view, [], np.lexsort
    values = np.random.default_rng(0).permutation(30_000)
    table = TableData.of(
        pd.DataFrame(dict.fromkeys(view.rows.names, values % 5) | {"cluster": values})
    )
    monkeypatch.setattr(
        np, "lexsort", lambda keys: threads.append(threading.current_thread()) or lexsort(keys)
    )
    view.show_table(table, UnitSystem.SI)
    view.horizontalHeader().setSortIndicator(0, Qt.SortOrder.DescendingOrder)
    opened.settle()
    assert list(values[view.rows.order]) == list(range(29_999, -1, -1))
    assert threads and threading.main_thread() not in threads


def test_options_add_the_records():
    options = {
        "measured": ["2:date=2021-03-01,depth=40%,length=2in,wall=9,5,by=Crew 2, north"],
        "vendor_pressure": "all",
        "vendor_reason": "profile checked",
    }
    records = with_records(PROJECT, options).records
    [found], [override] = records.measurements, records.overrides
    assert (found.depth_mm, found.length_mm, found.wall_mm) == pytest.approx((3.8, 50.8, 9.5))
    assert (found.by, override.anomaly_id) == ("Crew 2, north", PROJECT.run.anomalies["id"][2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measured": ["2:depth=3,length=5"]}, "write it as"),
        ({"measured": ["2:date=2021-03-01,depth=3,depth=4,length=5"]}, "each once"),
        ({"measured": ["9:date=2021-03-01,depth=3,length=5"]}, "row 9 .* is not metal loss"),
        ({"measured": ["2:date=2021-03-01,depth=,length=5"]}, "Depth"),
        ({"vendor_pressure": "all"}, "together"),
        ({"vendor_pressure": "2,4", "vendor_reason": "why"}, "row 2 .* no effective-area"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        with_records(PROJECT, options)


def test_the_tables_and_the_details_offer_an_assessment_by_hand(opened):
    action = opened.window.commands["by-hand"]
    assert action in opened.panels.defects.view.actions()
    assert action in opened.panels.clusters.view.actions()
    select(opened, 2)
    opened.panels.reveal("details")
    opened.press("by-hand")
    assert opened.window.document.project.manual[-1].anomaly_id == PROJECT.run.anomalies["id"][2]
