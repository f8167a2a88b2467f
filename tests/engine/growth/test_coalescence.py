"""What follows for pits that pass alone, and would fail if they joined."""

import numpy as np
import pytest

from engine.assessment import assess
from engine.reports.cautions import cautions
from engine.reports.growth import growth_sections, growth_tables
from engine.reports.line_report import line_report
from engine.reports.tables import defect_table
from tests.helpers import modified_b31g, project_of

DEEPEST, JOINS = 2, "reaches ERF 1 if it joins its neighbours"


def assessed(action, **settings):
    """Five pits round the pipe, 830 mm from end to end, and a lone one. They gain 2 % a year."""
    pits = [
        (30 if k == DEEPEST else 20, 30, {"distance_m": 1 + 0.2 * k, "clock_h": 2.0 * k})
        for k in range(5)
    ]
    # Joined, they reach ERF 1 at a depth of 37 %, which is in the fourth year.
    given = {"growth": "rate", "rate_mm_yr": 0.2, "maop_mpa": 0.72 * modified_b31g(37, 830)}
    lone = (30, 30, {"distance_m": 60.0})
    return assess(project_of(*pits, lone, coalescence=action, **given | settings))


@pytest.mark.parametrize("action", ["auto", "list"])
def test_with_one_run_they_set_no_verdict_unless_asked(action):
    assert set(defect_table(assessed(action))["verdict"]) == {"accept"}


def test_the_deepest_is_put_up_for_review_in_every_output():
    found = assessed("review")
    table, group = defect_table(found), growth_tables(found)["coalescence"].iloc[0]
    assert np.flatnonzero(table["verdict"] != "accept").tolist() == [DEEPEST]
    assert table["reason"][DEEPEST].startswith(f"passes, but {JOINS}")
    assert group["verdict"] == "review" and group["erf_apart"] < 1 and not found.plan.planned.any()
    by_hand = modified_b31g(37, 830) / modified_b31g(40, 830)
    assert group["erf_joined"] == pytest.approx(by_hand, rel=1e-3)
    assert any("if joined" in text for text in cautions(found))
    assert "review" in growth_sections(found)[-1].rows[0]
    assert "ERF above 1 if it joins its neighbours'" in str(line_report(found))


def test_it_is_scheduled_for_the_last_year_in_which_the_group_passes():
    found = assessed("schedule")
    table, plan = defect_table(found), found.plan
    assert np.flatnonzero(plan.planned).tolist() == [DEEPEST]
    assert (table["verdict"][DEEPEST], table["reason"][DEEPEST]) == ("scheduled", JOINS)
    assert plan.schedule.year[DEEPEST] == plan.firm_years[DEEPEST] == 3
    assert growth_tables(found)["coalescence"]["repair_year"][0] == table["repair_year"][DEEPEST]
    assert not any("if joined" in text for text in cautions(found))


def test_a_group_that_passes_until_the_next_inspection_is_accepted():
    assert set(defect_table(assessed("schedule", interval_years=3))["verdict"]) == {"accept"}
