import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from engine.assessment import assess
from engine.model.rules import Rule, RuleSet, rule_set
from engine.reports.cautions import cautions
from engine.reports.headline import headline
from engine.reports.tables import defect_table
from tests.helpers import modified_b31g, project_of, table_of

STILL = {"growth": "rate", "rate_mm_yr": 0.0, "target": 0.99}


@pytest.mark.parametrize(
    "defect, verdict",
    [
        ((62, 600), "immediate"),  # Bursts at 8.7 MPa.
        ((80, 10), "immediate"),
        ((100, 10), "immediate"),
        ((85, np.nan), "immediate"),
        ((40, 600), "repair"),  # Bursts at 11.8 MPa.
        ((70, 10), "repair"),
        ((72, np.nan), "repair"),
        ((69, 10), "accept"),
        ((69, 10, {"depth_tolerance_pct": 15.0}), "repair"),
        ((120, 10), "not-assessed"),
        ((-3, 10), "not-assessed"),
        ((30, -10), "not-assessed"),
        ((np.nan, 10), "not-assessed"),
        ((30, 10, {"problem": "unreadable width"}), "not-assessed"),
        ((20, 10, {"seam_weld": "on", "seam_type": "erw"}), "review"),
        ((20, 10, {"seam_weld": "on"}), "accept"),
        ((20, 10, {"in_dent": True}), "review"),
        ((20, 10, {"gouge": True}), "review"),
        ((90, 600, {"repair": "sleeve"}), "repaired"),
        ((62, 600, {"recoated": True, "surface": "external"}), "immediate"),
    ],
)
def test_todays_verdict(defect, verdict):
    [row] = table_of(defect, **STILL).itertuples()
    assert row.verdict == verdict
    assert bool(row.reason) == (verdict != "accept")


def test_b31g_accepts_a_tenth_of_the_wall_at_any_length_within_the_design_pressure():
    design = 2 * 10 * 360 * 0.72 / 508
    for maop, verdicts in ((design, ["accept", "repair"]), (1.02 * design, ["repair", "repair"])):
        table = table_of((10, 3000), (10.5, 3000), method="b31g", maop_mpa=maop, **STILL)
        assert (table["erf"] > 1).all()
        assert [v if v != "scheduled" else "accept" for v in table["verdict"]] == verdicts


def test_life_ends_when_erf_reaches_1_or_the_depth_80_percent():
    table = table_of((25, 300), (50, 10), **STILL | {"rate_mm_yr": 0.4})
    to_erf = brentq(lambda t: 0.72 * modified_b31g(25 + 4 * t, 300) - 9, 0, 15)
    assert list(table["life_years"]) == pytest.approx([to_erf, 7.5], abs=0.02)
    assert list(table["reason"]) == ["reaches ERF 1", "reaches 80 % of the wall"]
    assert list(table["verdict"]) == ["scheduled", "accept"]
    assert list(table["repair_year"]) == [2020 + int(to_erf), 2027]


@pytest.mark.parametrize("basis, target", [("annual", 1e-3), ("cumulative", 0.01)])
def test_a_defect_is_repaired_before_the_year_in_which_it_reaches_the_target(basis, target):
    found = assess(project_of((30, 100), maop_mpa=7, target=target, target_basis=basis))
    failed, [row] = found.probabilities.failed[0], defect_table(found).itertuples()
    year = row.repair_year - 2020

    def measure(k):
        return (failed[k + 1] - failed[k]) / (1 - failed[k]) if basis == "annual" else failed[k + 1]

    assert row.reason == "reaches the target probability"
    assert measure(year - 1) < target <= measure(year)


def test_a_defect_that_is_already_critical_counts_in_the_first_year_though_it_does_not_grow():
    [row] = table_of((68, 60, {"manufacturing": True})).itertuples()
    assert row.pof_now > 1e-3 and row.pof_now == pytest.approx(row.pof_next)
    assert (row.verdict, row.repair_year) == ("scheduled", 2020)


def test_assessing_later_grows_the_defects_first():
    later = {"rate_mm_yr": 0.4, "assessed": datetime.date(2026, 6, 1)}
    found = assess(project_of((25, 300), **STILL | later))
    [row] = defect_table(found).itertuples()
    assert (row.depth_pct, row.verdict, row.repair_year) == (25, "repair", 2026)
    assert row.burst_mpa == pytest.approx(modified_b31g(49, 300))
    assert row.pof_now == pytest.approx(found.probabilities.failed[0, 6])
    assert any("was due on 2025-06-01" in text for text in cautions(found))


def under(code, defect, **settings):
    rules = rule_set(code) if isinstance(code, str) else code
    [row] = defect_table(
        assess(replace(project_of(defect, **STILL | settings), code=rules))
    ).itertuples()
    days = (row.code_deadline - datetime.datetime(2020, 6, 1)).days if row.code_rule else None
    return row.verdict, days


@pytest.mark.parametrize(
    "defect, maop, loss",
    [((40, 600), 9.0, 0.029), ((68, 600), 6.0, 0.06), ((78, 900), 4.0, 0.11)],
)
def test_b31_8s_response_times_by_hoop_stress(defect, maop, loss):
    years = (modified_b31g(*defect) / maop - 1.1) / loss
    assert under("b31.8s", defect, maop_mpa=maop)[1] == int(years * 365.25)


SEAM = {"seam_weld": "on", "seam_type": "erw"}


@pytest.mark.parametrize(
    "code, defect, settings, expected",
    [
        ("b31.8s", (15, 30), {}, ("accept", None)),
        ("b31.8s", (62, 600), {}, ("immediate", 0)),
        ("none", (62, 600), {}, ("immediate", None)),
        ("49-cfr-192", (47, 600, SEAM), {}, ("immediate", 0)),
        (
            "49-cfr-192",
            (25, 600),
            {"maop_mpa": 9.5, "location_class": "3", "design_factor": 0.72},
            ("scheduled", 365),
        ),
        ("49-cfr-195", (15, 30, SEAM), {}, ("scheduled", 180)),
        (
            "49-cfr-195",
            (15, 30, SEAM),
            {"discovered": datetime.date(2020, 7, 1)},
            ("scheduled", 210),
        ),
        ("49-cfr-195", (55, 40, {"width_mm": 40.0}), {}, ("scheduled", 180)),
        ("49-cfr-195", (55, 20, {"width_mm": 20.0}), {}, ("accept", None)),
        ("49-cfr-195", (55, 20, {"girth_weld": "on"}), {}, ("scheduled", 180)),
        ("49-cfr-195", (40, 600), {}, ("repair", 180)),
        (
            RuleSet("Ours", "", (Rule("deep", days=30, depth_above_pct=40),)),
            (41, 9),
            {},
            ("scheduled", 30),
        ),
    ],
)
def test_code_deadlines(code, defect, settings, expected):
    assert under(code, defect, **settings) == expected


def test_warning_levels_follow_their_thresholds():
    table = table_of((5, 10), (62, 600), maop_mpa=8.0)
    assert table["pof_now"][0] < 1e-4 and table["pof_now"][1] > 0.1
    assert list(table["warning_level"]) == ["low", "severe"]
    assert table_of((62, 600), maop_mpa=8.0, severe_from=0.99)["warning_level"][0] == "high"


def test_a_missed_deadline_is_a_repair_and_stands_in_the_headline():
    project = project_of((15, 30, SEAM), assessed=datetime.date(2022, 6, 1))
    answer = headline(assess(replace(project, code=rule_set("49-cfr-195")))).answer
    assert (
        answer.startswith("1 defect needs repair.") and "deadline has passed for 1 defect" in answer
    )


def test_the_depth_rules_need_no_wall():
    defects = (20, 10, {"wall_mm": 10.0}), (90, 10), (72, 10), (30, 10), (120, 10)
    verdicts = list(table_of(*defects, wall_mm=None, **STILL)["verdict"])
    assert verdicts == ["accept", "immediate", "repair", "not-assessed", "not-assessed"]
