"""The least rate, and a newest tool that calls too shallow, on synthetic lines."""

from dataclasses import replace

import numpy as np
import pytest

from engine.assessment import assess
from engine.growth.guards import allowance_of
from engine.growth.models import BASES, TWO_POINT
from engine.inspection.simulate import TOOLS, simulate
from engine.model.growth import SEVERAL_RUNS
from engine.model.timeline import YEARS
from engine.reports.cautions import cautions
from tests.helpers import project_of
from tests.validation.growth import synthetic, with_model

FAIR = tuple(replace(tool, bias_pct=0.0) for tool in TOOLS)


def assessed(tools, **settings):
    line = simulate(tools, joints=150, per_joint=3, rate_mm_yr=0.11, seed=4)
    project = line.project()
    settings = project.settings.replace(**{"growth": "gamma", **settings})
    return assess(replace(project, settings=settings))


@pytest.mark.parametrize("earlier", [FAIR[:1], FAIR[:2]], ids=["two runs", "three runs"])
def test_a_newest_tool_that_calls_too_shallow_is_allowed_for(earlier):
    fair, low = (
        assessed((*earlier, replace(FAIR[2], bias_pct=bias)), min_rate_mm_yr=0.0)
        for bias in (0.0, -5.0)
    )
    assert low.growth.doubt is None
    assert low.growth.process.rate_pct < 0.9 * fair.growth.process.rate_pct
    unbiased = fair.growth.process.rate_pct * 0.079
    assert np.median(low.condition.depth_rate_mm_yr) > unbiased
    assert any("too shallow" in text and "allow for" in text for text in cautions(low))


def test_a_third_run_shows_the_shortfall():
    fair, low = (synthetic(bias=(0, 0, bias), mill=0.0).evidence for bias in (0.0, -12.0))
    assert not allowance_of(fair).shortfall_pct
    assert allowance_of(low).shortfall_pct == pytest.approx(12, abs=4)
    assert allowance_of(low).depth_pct == allowance_of(low).shortfall_pct


def test_mill_anomalies_show_a_newest_tool_that_calls_shallower():
    fair, low = (synthetic(bias=(0, 0, bias), mill=0.2).evidence for bias in (0.0, -4.0))
    assert not allowance_of(fair).shallower_pct
    assert allowance_of(low).shallower_pct == pytest.approx(4, abs=1.2)
    unaware = allowance_of(low, knows_tools=False).depth_pct - allowance_of(low).depth_pct
    assert unaware == pytest.approx(4, abs=1.2)


def test_mill_anomalies_narrow_the_allowance():
    unchecked, checked = (synthetic(mill=mill).evidence for mill in (0.0, 0.1))
    assert checked.step.is_checked and not unchecked.step.is_checked
    assert allowance_of(checked).depth_pct < allowance_of(unchecked).depth_pct / 3


def yearly_growth_mm(found):
    return np.diff(found.forecast.mean(np.arange(len(found.line)), YEARS).depth_mm)


def test_the_least_rate_holds_where_growth_shows():
    found = assessed(FAIR[::2], min_rate_mm_yr=0.4)
    for model in SEVERAL_RUNS:
        found = assess(with_model(found.project, model), previous=found)
        assert found.growth.doubt is None
        assert yearly_growth_mm(found).min() == pytest.approx(0.4)
        assert model in TWO_POINT or (found.growth.basis == BASES.index("least rate")).mean() > 0.8


@pytest.mark.parametrize("model", ["half-life", "age", "rate", "power-law"])
def test_a_given_least_rate_holds_with_one_run(model):
    found = assess(project_of((10, 50), growth=model, min_rate_mm_yr=0.5))
    assert yearly_growth_mm(found).min() == pytest.approx(0.5)
    assert not any("Least depth rate is not used" in text for text in cautions(found))
