"""The decision tree, against sums by hand and against an event simulation."""

import numpy as np
import pytest

from engine.model.errors import InputError
from engine.model.manual import ManualAssessment
from engine.model.policy import PolicySettings
from engine.planning.policy import Ageing, cheapest_policy
from engine.studies.policy import policy_of
from tests.validation.policy import Pipes

COSTS = {"inspection_cost": 1, "repair_cost": 10, "failure_cost": 1000}


class Steady:
    """It grows by 10 % of the wall a year, and fails after 5.52 years."""

    def __init__(self, scores):
        self.ones = np.ones(len(scores))

    def depth_ratio(self, years):
        return 0.1 * years * self.ones

    def margins(self, years):
        return ((5.52 - years) * self.ones)[:, None]


def worth(*years):
    return sum(1.02**-year for year in years)


def test_a_certain_defect_costs_what_its_events_add_up_to():
    policy = cheapest_policy(Ageing(1, Steady), PolicySettings(**COSTS))

    def costs(interval, threshold):
        return policy.costs[:, interval - 2, threshold // 4]

    assert costs(2, 36) == pytest.approx([worth(*range(2, 20, 2)), 10 * worth(4, 8, 12, 16), 0])
    expected = [worth(4, 9.52, 15.04), 0, 1000 * worth(5.52, 11.04, 16.56)]
    assert costs(4, 80) == pytest.approx(expected, rel=2e-3)
    assert policy.unattended == pytest.approx(expected[2], rel=2e-3)
    assert policy.intervals_years[policy.best[0]] == 5
    assert policy.counts == pytest.approx([3, 3, 0])


@pytest.mark.parametrize("detection", [{}, {"detected_pct": 25.0, "reading_sd_pct": 5.0}])
def test_the_papers_case_agrees_with_an_event_simulation(detection):
    policy = policy_of(ManualAssessment(policy=PolicySettings(example="paper", **detection)))
    pipes = Pipes(300_000)
    assert policy.total.shape == (9, 21)
    assert policy.failed_by_year[8] == pytest.approx((pipes.fails_after <= 8).mean(), rel=0.02)
    for interval, threshold in ((2, 19), (5, 0), (8, 19), (10, 13)):
        parts, _ = pipes.costs(interval, threshold, 300_000, **detection)
        found = policy.costs[:, interval - 2, threshold]
        assert found.sum() == pytest.approx(parts.sum(), rel=0.02)
        assert found[:2] == pytest.approx(parts[:2], rel=0.02)


def test_one_cost_in_money_does_not_go_with_the_papers_shares():
    with pytest.raises(InputError, match="all three costs"):
        cheapest_policy(Ageing(1, Steady), PolicySettings(repair_cost=50_000))
