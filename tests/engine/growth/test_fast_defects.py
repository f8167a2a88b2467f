"""One fast defect among slow ones keeps its own rate, on synthetic lines with a 7.9 mm wall."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from engine.assessment import assess
from engine.growth.guards import by_own_readings, if_sudden
from engine.growth.models import Doubt
from engine.inspection.simulate import Tool, simulate
from engine.model.units import UnitSystem
from engine.reports.cautions import cautions
from engine.reports.growth import posterior_sections
from tests.validation.growth import with_model

OLD, RERUN, NEW = (Tool(datetime.date(*day, 12)) for day in ((2021, 3), (2026, 2), (2026, 3)))
YEARS = 1826 / 365.25


def with_history(depths, joints, model):
    """The assessment, and the position of a defect with those depths. None is not listed."""
    tools = (OLD, NEW) if len(depths) == 2 else (OLD, RERUN, NEW)
    line = simulate(tools, joints=joints, rate_mm_yr=0.04)
    listed = [depth is not None for depth in depths]
    places = next(each for each in line.reported_as.T if (each >= 0).tolist() == listed)
    runs = []
    for run, place, depth in zip(line.runs, places, depths, strict=True):
        table = run.anomalies.copy()
        if depth:
            table.loc[place, "depth_pct"] = depth
        runs.append(replace(run, anomalies=table))
    return assess(with_model(replace(line.project(), runs=tuple(runs)), model)), places[-1]


@pytest.mark.parametrize("joints, model", [(20, "bayes"), (150, "gamma")])
@pytest.mark.parametrize(
    "depths, step_pct", [((20, 60), 40), ((None, 60), 50), ((20, 60, 60), 40)], ids=str
)
def test_the_schedule_takes_the_whole_change(depths, step_pct, joints, model):
    found, place = with_history(depths, joints, model)
    assert (found.growth.doubt is Doubt.FEW_MATCHES) == (joints == 20)
    by_hand = step_pct * 0.079 / YEARS
    assert found.condition.depth_rate_mm_yr[place] == pytest.approx(by_hand, rel=0.03)
    assert any("their own readings show" in text for text in cautions(found))
    assert posterior_sections(found, UnitSystem.SI)


def test_a_mean_rate_that_hides_a_fast_defect_says_so():
    found, place = with_history((20, 60), 150, "segment-mean")
    assert found.condition.depth_rate_mm_yr[place] < 0.3 and found.growth.outruns[place]
    assert any("far too low for them" in text for text in cautions(found))


@pytest.mark.parametrize("earlier", [20, None])
def test_one_more_percent_of_depth_never_makes_the_rate_jump(earlier):
    found, place = with_history((earlier, 60), 150, "gamma")
    evidence, line, rates = found.growth.evidence, found.growth.line, []
    slow, by_age = np.full(len(line), 0.05), np.full(len(line), 0.3)
    for depth in np.arange(20, 60, 0.25):
        evidence.rows.depth_pct[place, -1] = depth
        guards = (guard(evidence, line, slow, by_age) for guard in (by_own_readings, if_sudden))
        rates.append(max(each.rate_mm_yr[place] for each in guards))
    steps = np.diff(rates)
    assert rates[-1] == pytest.approx((60 - (earlier or 10)) * 0.079 / YEARS, rel=0.01)
    assert steps.min() >= 0 and steps.max() < 0.02 < 0.5 < steps.sum()
