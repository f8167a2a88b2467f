"""Field measurements and the vendor's pressure. All lines here are synthetic."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from engine.assessment import assess
from engine.model.errors import InputError
from engine.model.recording import with_measurement, with_vendor_pressure
from engine.model.records import Measurement
from engine.model.units import Depth, UnitSystem
from engine.reports.cautions import cautions
from engine.reports.details import defect_sections
from engine.reports.headline import headline
from engine.reports.inputs import inputs_of
from engine.reports.records import record_table
from engine.reports.render import plain_text
from engine.reports.tables import defect_table, schedule_table
from engine.studies.check import monte_carlo_check
from tests.helpers import INSPECTED, modified_b31g, project_of

LATER = datetime.date(2022, 6, 1)
STEADY = {"growth": "rate", "rate_mm_yr": 0.2}


def measured(project, position=0, **fields):
    fields = {"date": LATER, "depth_mm": 3.0, "length_mm": 150.0} | fields
    anomaly = int(project.run.anomalies["id"][position])
    return with_measurement(project, Measurement(anomaly_id=anomaly, **fields))


def test_a_measurement_gives_the_results_of_a_listing_with_its_sizes_and_tolerance():
    project = project_of((60, 300), (20, 50))
    found = assess(
        measured(project, date=INSPECTED, wall_mm=9.5, tolerance_mm=0.3), previous=assess(project)
    )
    tolerances = {"depth_tolerance": Depth(0.3, False), "length_tolerance_mm": 0.3}
    listed = assess(project_of((300 / 9.5, 150), wall_mm=9.5, **tolerances))
    row = defect_table(found).iloc[0]
    assert row["burst_mpa"] == pytest.approx(modified_b31g(300 / 9.5, 150, wall=9.5))
    assert (row["depth_pct"], row["tool_depth_pct"]) == pytest.approx((300 / 9.5, 60))
    assert row["verdict"] == defect_table(listed)["verdict"][0] != "repair"
    assert found.probabilities.failed[0] == pytest.approx(listed.probabilities.failed[0], rel=1e-3)
    assert found.project.run.anomalies["depth_pct"][0] == 60


@pytest.mark.parametrize(
    ("model", "depth_mm"),
    [
        (STEADY, 3 + 3 * 0.2),
        ({}, 3 + 3 * 3 / 16),
        ({"growth": "power-law"}, 3 * (32 / 29) ** 0.78),
    ],
)
def test_growth_counts_from_the_date_of_the_measurement(model, depth_mm):
    found = assess(measured(project_of((60, 300), (20, 50), **model)))
    depths = found.forecast.mean(np.arange(2), np.array([0.0, 2.0, 5.0])).depth_mm
    assert depths[0] == pytest.approx([3, 3, depth_mm])
    assert defect_table(found)["depth_rate_mm_yr"][0] > 0
    assert monte_carlo_check(found, np.array([0]), 20_000).pof.agrees.mean() > 0.9


def test_a_measurement_is_shown_as_such_and_can_be_withdrawn():
    project = project_of((20, 50))
    dug = measured(project, depth_mm=5.0, length_mm=400.0, by="A", manual_burst_mpa=11.0)
    found = assess(dug)
    defects = defect_table(found)
    assert list(schedule_table(found, defects)["reason"]) == ["ERF above 1 (measured in the field)"]
    text = plain_text(defect_sections(found, defects, 0, UnitSystem.SI))
    assert all(words in text for words in ("2022-06-01 by A", "The tool reported", "assumed"))
    assert {"measured", "gauge_tolerance"} <= {item.key for item in inputs_of(found)}
    records = dug.records.without_measurements(project.run.anomalies["id"], LATER)
    after = assess(replace(dug, records=records), previous=found)
    assert defect_table(after).equals(defect_table(assess(project)))
    assert list(record_table(after)["status"]) == ["withdrawn on 2022-06-01"]


def test_orphans_and_measurements_older_than_the_inspection_are_listed():
    dug = measured(project_of((60, 300)))
    orphaned = assess(dug.with_run(project_of((61, 300)).run))
    assert "no longer in the listing: that of 2022-06-01 (3.00 mm deep" in " ".join(
        cautions(orphaned)
    )
    outdated = assess(dug.with_date(datetime.date(2023, 1, 1)))
    assert "the inspection is newer: row 2" in " ".join(cautions(outdated))
    assert defect_table(outdated)["depth_pct"][0] == 60


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"depth_mm": 40.0}, "row 2: the depth, 40 mm, is more than the 10 mm wall"),
        ({"depth_mm": 9.0, "wall_mm": 8.0}, "112 % of the measured wall"),
        ({"length_mm": np.nan}, "length must be more than zero"),
        ({"date": datetime.date(2019, 1, 1)}, "older than the inspection"),
    ],
)
def test_an_impossible_measurement_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        measured(project_of((60, 300)), **fields)


def by_vendor(*defects, **settings):
    rows = [(depth, length, {"vendor_effective_area_mpa": mpa}) for depth, length, mpa in defects]
    project = project_of(*rows, **settings)
    before = assess(project)
    return before, assess(with_vendor_pressure(project, "profile checked", LATER), previous=before)


def test_the_vendors_pressure_governs_but_lifts_neither_depth_rules_nor_probability():
    before, after = by_vendor((50, 400, 14.0), (82, 20, 16.0), (50, 400, np.nan), target=0.99)
    old, new = defect_table(before), defect_table(after)
    assert list(new["burst_mpa"]) == pytest.approx([14, 16, modified_b31g(50, 400)])
    assert list(old["verdict"]) == ["repair", "immediate", "repair"]
    assert list(new["verdict"]) == ["scheduled", "immediate", "repair"]
    assert list(new["burst_from"]) == ["vendor", "vendor", "method"]
    assert new["pof_next"].equals(old["pof_next"])
    assert "governs 2 defects" in headline(after).plan
    assert "profile checked" in plain_text(defect_sections(after, new, 0, UnitSystem.SI))


def test_the_vendors_pressure_falls_with_growth_and_is_at_most_that_of_sound_pipe():
    _, found = by_vendor((50, 400, 14.0), (50, 400, 140.0), assessed=LATER, **STEADY)
    fall = modified_b31g(54, 400) / modified_b31g(50, 400)
    assert list(defect_table(found)["burst_mpa"]) == pytest.approx(
        [14 * fall, 20 * 428.95 / 508 * fall]
    )
    assert "sound pipe, which is used instead: row 3" in " ".join(cautions(found))


def test_a_measurement_ends_the_vendors_pressure_and_a_reason_is_required():
    before, after = by_vendor((50, 400, 14.0))
    dug = assess(measured(after.project))
    assert defect_table(dug)["burst_mpa"][0] == pytest.approx(modified_b31g(30, 150))
    assert "1 override has no effect" in " ".join(cautions(dug))
    with pytest.raises(InputError, match="reason"):
        with_vendor_pressure(before.project, " ", LATER)
    with pytest.raises(InputError, match="no effective-area pressure"):
        with_vendor_pressure(project_of((20, 50)), "why", LATER)
