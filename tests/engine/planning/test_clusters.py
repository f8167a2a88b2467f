"""Clusters in a listing. All lines here are synthetic."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.assessment import assess
from engine.model.project import Action, Decision
from engine.model.units import UnitSystem
from engine.reports.cautions import cautions
from engine.reports.clusters import cluster_table, interaction_sentence
from engine.reports.details import defect_sections
from engine.reports.headline import headline, verdict_counts
from engine.reports.render import plain_text
from engine.reports.tables import defect_table, pof_table, schedule_table
from engine.strength.acceptance import Verdict
from engine.strength.clusters import _envelope
from engine.studies.check import monte_carlo_check
from tests.helpers import modified_b31g, project_of


def pit(depth, length, at_mm, clock=6.0, **more):
    return (
        depth,
        length,
        {"distance_m": 100 + at_mm / 1e3, "clock_h": clock, "width_mm": 30, **more},
    )


PAIR = pit(55, 100, 0, 11.9), pit(40, 100, 120, 0.1)


def decided(project, position, action, year=None):
    anomaly = int(project.run.anomalies["id"][position])
    return project.with_decisions([Decision(anomaly, action, datetime.date(2020, 7, 1), year)])


def test_by_default_nothing_is_joined_and_each_rules_count_is_given():
    found = assess(project_of(*PAIR, pit(20, 20, 270, 0.1), pit(20, 20, 5000)))
    assert not len(cluster_table(found))
    counts = "3t × 3t 2 into 1, 6t × 6t 3 into 1, 1 in × 6t 2 into 1 and DNV-RP-F101 3 into 1"
    assert counts in interaction_sentence(found)
    assert interaction_sentence(found) in cautions(found)


def test_a_cluster_across_12_oclock_is_assessed_like_one_row_of_its_overall_size():
    found, whole = assess(project_of(*PAIR, interaction="3t")), assess(project_of(pit(55, 220, 0)))
    defects, [cluster] = defect_table(found), cluster_table(found).itertuples()
    assert list(defects["burst_mpa"]) == pytest.approx([modified_b31g(d, 100) for d in (55, 40)])
    assert list(defects["cluster_burst_mpa"]) == pytest.approx([modified_b31g(55, 220)] * 2)
    assert (list(defects["verdict"]), list(defects["cluster"])) == (["repair"] * 2, [1, 1])
    assert (cluster.length_mm, cluster.width_mm) == pytest.approx((220, 30 + np.pi * 508 / 60))
    assert list(pof_table(found)["pof"]) == pytest.approx(list(pof_table(whole)["pof"]), rel=1e-3)
    assert headline(found).answer == headline(whole).answer
    assert list(schedule_table(found, defects)["length_mm"]) == pytest.approx([220])
    assert "Cluster 1" in plain_text(defect_sections(found, defects, 1, UnitSystem.US))
    assert monte_carlo_check(found, samples=40_000).pof.agrees.mean() > 0.9


@pytest.mark.parametrize("rule", ["3t", "dnv"])
def test_level_2_is_that_of_the_weakest_run_of_members(rule):
    runs = np.array([(0.55, 100), (0.40, 100), (95 / 220, 220)])
    x, z = runs[:, 0], runs[:, 1] ** 2 / 5080
    bulging, sound = np.sqrt(1 + 0.6275 * z - 0.003375 * z * z), 20 * 428.95 / 508
    if rule == "dnv":
        bulging, sound = np.sqrt(1 + 0.31 * z), 20 * 460 / 498
    [found] = cluster_table(assess(project_of(*PAIR, interaction=rule)))["level2_burst_mpa"]
    assert found == pytest.approx(sound * ((1 - x) / (1 - x / bulging)).min())


@pytest.mark.parametrize(("at_mm", "depth"), [(10, 85), (25, 45)])
def test_inside_and_outside_depths_add_where_they_overlap(at_mm, depth):
    pits = pit(45, 20, 0, surface="external"), pit(40, 20, at_mm, surface="internal")
    [cluster] = cluster_table(assess(project_of(*pits, interaction="3t"))).itertuples()
    assert cluster.depth_pct == pytest.approx(depth)
    assert (cluster.verdict == "immediate") == (depth > 80)


def test_the_envelope_is_the_greatest_value_at_each_place():
    rng = np.random.default_rng(0)
    first, values = rng.integers(0, 300, 40), rng.random(40)
    last, place = first + rng.integers(1, 70, 40), np.arange(370)[:, None]
    expected = (values * ((first <= place) & (place < last))).max(axis=1)
    assert _envelope(first, last, values, 370).tolist() == expected.tolist()


def test_a_member_that_is_done_leaves_and_a_moved_one_takes_the_cluster_along():
    project = project_of(*PAIR, interaction="3t")
    before = assess(project)
    done = assess(decided(project, 0, Action.DONE), previous=before)
    assert (len(done.clusters), list(done.plan.at_risk)) == (0, [1])
    moved = assess(decided(project, 1, Action.MOVE, 2023), previous=before)
    assert list(schedule_table(moved, defect_table(moved))["year"]) == [2023]
    assert "1 repair is moved past" in headline(moved).plan
    assert moved.plan.restriction.inlet_mpa < before.plan.restriction.inlet_mpa


MEMBER = st.fixed_dictionaries(
    {
        "depth": st.integers(5, 85),
        "length": st.integers(5, 300),
        "at_mm": st.integers(0, 700),
        "clock": st.sampled_from([0.1, 11.9, 3.0, np.nan]),
        "wall_mm": st.sampled_from([10.0, 10.0, 12.0]),
        "grade": st.sampled_from(["X52", "X52", "X65"]),
        "surface": st.sampled_from(["external", "internal"]),
        "repair": st.sampled_from(["", "", "", "sleeve"]),
        "manufacturing": st.booleans(),
        "parent": st.sampled_from([0, 1]),
    }
)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.lists(MEMBER, min_size=3, max_size=7),
    st.sampled_from(["vendor", "3t", "dnv"]),
    st.sampled_from(["modified-b31g", "b31g", "dnv-a"]),
)
def test_a_cluster_is_never_stronger_than_a_member_and_counts_once(members, rule, method):
    members[0] |= {"parent": 0, "kind": "cluster"}
    pits = [pit(id=n + 1, **member) for n, member in enumerate(members)]
    project = project_of(*pits, method=method, interaction=rule)
    apart = replace(project.run, anomalies=project.run.anomalies.assign(parent=0))
    alone = assess(
        replace(project, runs=(apart,), settings=project.settings.replace(interaction=None))
    )
    found, own = assess(project), defect_table(alone)
    defects = defect_table(found)
    assert list(defects["row"]) == list(own["row"])
    assert (found.plan.verdicts.verdict <= alone.plan.verdicts.verdict).all()
    assert (found.plan.verdicts.due_years <= alone.plan.verdicts.due_years).all()
    repaired = own["verdict"] == "repaired"
    assert defects["cluster"][repaired].isna().all()
    assert (defects["verdict"][repaired] == "repaired").all()
    for cluster in cluster_table(found).itertuples():
        rows = np.flatnonzero(defects["cluster"].fillna(0) == cluster.cluster)
        assert cluster.burst_mpa <= own["burst_mpa"][rows].min()
        assert cluster.erf >= own["erf"][rows].max()
        assert set(defects["verdict"][rows]) == {cluster.verdict}
        [counted] = np.intersect1d(rows, found.plan.at_risk)
        assert (found.probabilities.failed[counted] >= alone.probabilities.failed[rows]).all()
        assert found.plan.schedule.listed[rows].sum() <= 1
        assert len(set(found.plan.schedule.dig[rows])) == 1
    units = len(found.clusters) + int((defects["cluster"].isna() & ~repaired).sum())
    assert len(found.plan.at_risk) == units
    assert sum(n for v, n in verdict_counts(found).items() if v is not Verdict.REPAIRED) == units
    if alone.plan.restriction:
        assert found.plan.restriction.inlet_mpa <= alone.plan.restriction.inlet_mpa
