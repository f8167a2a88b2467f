import datetime
from dataclasses import replace

import numpy as np
import pytest

from engine.assessment import assess
from engine.model.planning import AdoptedPlan, Planning, Why
from engine.model.project import Action, Decision
from engine.model.rules import rule_set
from engine.reports.headline import headline
from engine.reports.tables import defect_table, pof_table, schedule_table, segment_table
from engine.studies.sweep import pressure_sweep
from tests.helpers import modified_b31g, project_of

STEADY = {"growth": "rate", "rate_mm_yr": 0.4, "target": 0.99}
NOW, SOON, LATE = (40, 600), (68, 10), (30, 10)  # Due in 2020, 2023 and 2032.


def at(size, joint, distance):
    return (*size, {"joint": joint, "distance_m": distance})


def decide(project, position, action, year=None):
    key = project.run.anomalies["id"][position]
    return project.with_decisions([Decision(key, action, datetime.date(2020, 7, 1), year)])


def schedule(project):
    found = assess(project)
    rows = schedule_table(found, defect_table(found))
    return list(zip(rows.index, rows["year"], rows["dig"], strict=True))


def test_a_dig_treats_its_whole_joint_once():
    defects = (
        at(SOON, "1", 2),
        at(NOW, "1", 9),
        at(LATE, "1", 5),
        at(SOON, "5", 55),
        at(LATE, "9", 99),
    )
    project = project_of(*defects, **STEADY)
    assert schedule(project) == [(1, 2020, 1), (0, 2020, 1), (3, 2023, 2), (4, 2032, 3)]
    table = defect_table(assess(project))
    assert list(table["dig_year"]) == [2020, 2020, 2020, 2023, 2032]
    assert "3 repairs in 2 digs" in headline(assess(project)).plan


def test_close_repairs_on_neighbouring_joints_share_a_dig_and_urgent_digs_come_first():
    defects = at(NOW, "1", 11), at(NOW, "2", 13), at(NOW, "3", 30), at((62, 600), "4", 45)
    assert schedule(project_of(*defects, **STEADY)) == [
        (3, 2020, 1),
        (0, 2020, 2),
        (1, 2020, 2),
        (2, 2020, 3),
    ]


def test_the_line_is_a_series_system_of_its_segments():
    places = (-5.0, 400.0, 700.0, 1600.0, np.nan)
    found = assess(project_of(*((35, 200, {"distance_m": x}) for x in places)))
    one, segments = found.probabilities.failed[0].astype(float), segment_table(found)
    assert pof_table(found)["pof"].to_numpy() == pytest.approx(1 - (1 - one) ** 5)
    assert list(segments["to_m"]) == [500, 1000, 1500, 1600]
    assert list(segments["pof_next"]) == pytest.approx(1 - (1 - one[5]) ** np.array([2, 1, 0, 1]))
    rate = pof_table(found)["failures_per_km_yr"]
    assert list(rate[1:3]) == pytest.approx([5 * one[1] / 1.605, 5 * (one[2] - one[1]) / 1.605])


def test_moving_a_repair_moves_the_curve_and_lowers_the_pressure_further():
    project = project_of(NOW, **STEADY)
    first = assess(project)
    assert not first.plan.outlook.repaired.pof.any()
    assert first.plan.restriction.inlet_mpa == pytest.approx(0.72 * modified_b31g(40, 600))

    moved = decide(project, 0, Action.MOVE, 2023)
    found, failed = assess(moved), first.probabilities.failed[0]
    assert found.plan.outlook.repaired.pof == pytest.approx(np.minimum(failed, failed[3]))
    assert found.plan.restriction.inlet_mpa == pytest.approx(0.72 * modified_b31g(52, 600))
    assert defect_table(found)["reason"][0] == "moved past its due date; ERF above 1"
    assert schedule(moved) == [(0, 2023, 1)]
    assert schedule(decide(moved, 0, Action.RESET)) == [(0, 2020, 1)]


def test_moving_one_repair_earlier_brings_its_joint_along_but_later_does_not():
    project = project_of(at(SOON, "1", 2), at(SOON, "1", 9), **STEADY)
    assert schedule(decide(project, 0, Action.MOVE, 2021)) == [(0, 2021, 1), (1, 2021, 1)]
    assert schedule(decide(project, 0, Action.MOVE, 2024)) == [(1, 2023, 1), (0, 2024, 2)]


def test_a_repair_that_is_done_leaves_the_schedule_and_both_curves():
    found = assess(decide(project_of(NOW, LATE, **STEADY), 0, Action.DONE))
    assert found.plan.restriction is None
    assert found.plan.outlook.unrepaired.pof == pytest.approx(found.probabilities.failed[1])
    assert headline(found).answer == "No defect needs repair now."


def test_the_restriction_is_given_at_the_inlet_when_the_pressure_falls():
    found = assess(project_of(at(LATE, "1", 0), at((62, 600), "9", 1000), outlet_mpa=7.0, **STEADY))
    assert found.plan.restriction.inlet_mpa == pytest.approx(9 * 0.72 * modified_b31g(62, 600) / 7)
    assert "at the inlet" in headline(found).answer


def test_a_pit_through_80_percent_lowers_the_pressure_by_a_fifth_whatever_the_formula_says():
    assert assess(project_of((85, 10))).plan.restriction.inlet_mpa == pytest.approx(7.2)
    assert assess(project_of((72, 10))).plan.restriction is None


def test_a_cluster_counts_once_and_takes_the_depth_of_a_deeper_member():
    cluster = (40, 600, {"id": 1, "kind": "cluster"})
    found = assess(
        project_of(cluster, (40, 500, {"id": 2, "parent": 1}), (75, 9, {"id": 3, "parent": 1}))
    )
    assert list(found.plan.at_risk) == [0]
    assert headline(found).answer.startswith("1 defect needs repair")
    assert defect_table(found)["burst_mpa"][0] == pytest.approx(modified_b31g(75, 600))


def test_the_sweep_finds_the_pressure_at_which_a_repair_falls_due():
    safe_pct = 100 * 0.72 * modified_b31g(*NOW) / 9
    points = pressure_sweep(assess(project_of(NOW)), [safe_pct - 0.1, safe_pct + 0.1])
    assert [point.repairs_now for point in points] == [0, 1]
    assert points[0].unrepaired.pof[5] < points[1].unrepaired.pof[5]


def test_a_members_earlier_deadline_is_kept_and_done_holds_for_the_whole_cluster():
    member = {"id": 2, "parent": 1, "seam_weld": "on", "distance_m": 100.1}
    project = project_of((20, 200, {"id": 1, "kind": "cluster"}), (15, 30, member), maop_mpa=5)
    project = replace(project, code=rule_set("49-cfr-195"))
    assert schedule(project) == [(0, 2020, 1)]
    assert set(defect_table(assess(decide(project, 0, Action.DONE)))["verdict"]) == {"repaired"}


def test_no_pressure_is_safe_for_a_repair_that_waits_until_the_wall_is_through():
    found = assess(decide(project_of((72, 10), **STEADY), 0, Action.MOVE, 2030))
    assert "no operating pressure is shown to be safe" in headline(found).answer


def test_repairs_of_a_later_assessment_earn_no_credit_for_the_years_before():
    found = assess(project_of(NOW, assessed=datetime.date(2023, 7, 1)))
    table, failed = pof_table(found), found.probabilities.failed[0]
    assert list(table["pof_repaired"][:5]) == pytest.approx([*failed[:3], 0, 0])
    assert found.plan.outlook.unrepaired.mean_failure_rate(1e3, 5) == pytest.approx(failed[5] / 2)


def test_a_repair_that_a_plan_brings_forward_says_why():
    project = project_of(at(SOON, "1", 2), at(SOON, "5", 55), **STEADY)
    first, day = int(project.run.anomalies["id"][0]), project.run.date
    adopted = AdoptedPlan(day, day, (first,), (1,), (Why.CAMPAIGN,))
    table = defect_table(assess(replace(project, planning=Planning(adopted=adopted))))
    assert list(table["repair_year"]) == [2021, 2023]
    assert list(table["reason"]) == [
        "brought forward to share a mobilisation; reaches 80 % of the wall",
        "reaches 80 % of the wall",
    ]
