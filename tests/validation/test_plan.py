"""The planner against exhaustive search, integer programming and simulation, on synthetic lines.
The benchmark `plan-accuracy` does the same on many more."""

import numpy as np
import pytest

from engine.studies.plan import plan_by_risk
from tests.validation import plan as checks


@pytest.mark.parametrize("seed", range(9))
def test_the_plan_is_the_cheapest_of_all_there_are(seed):
    ratio = checks.against_exhaustive(seed)
    assert ratio is None or 0.9999 < ratio < 1.01


@pytest.mark.parametrize("seed", [2, 4, 9])
def test_the_search_for_large_lines_is_as_good_as_integer_programming(seed):
    assert checks.against_integer_programming(checks.random_plan(seed, 40)) < 1.01


def test_each_expected_cost_is_that_of_simulated_lives():
    np.testing.assert_allclose(checks.against_simulation(2, 150_000), 1, atol=0.02)


@pytest.mark.parametrize("seed", range(100, 106))
def test_a_plan_is_called_feasible_just_when_it_meets_its_constraints(seed):
    assessment = checks.random_line(seed, 50)
    planning = checks.random_planning(seed, 30, **checks.NO_UNSEEN)
    plan, ledger = plan_by_risk(assessment, planning), checks.Ledger(assessment, planning)
    for programme in (*plan.intervals[:10], plan.deterministic, plan.by_due_dates):
        years = ledger.years_of(plan, programme)
        (cost,), (meets,) = ledger.judge(years[None], programme.interval_years)
        assert programme.is_feasible == meets
        assert programme.costs.total == pytest.approx(cost, rel=1e-4)
        assert (years[ledger.joint] <= assessment.plan.firm_years).all()


@pytest.mark.parametrize("seed", [4, 5, 6])
def test_dearer_failures_or_a_tighter_target_never_make_the_best_plan_cheaper(seed):
    assert min(checks.when_stricter(seed, 30)) > 0.99
