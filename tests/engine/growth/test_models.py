"""Every model for several runs, through the assessment, on synthetic lines."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from engine.assessment import assess
from engine.growth.gamma import GammaGrowth, Process
from engine.growth.models import Doubt
from engine.growth.rates import two_point_rates
from engine.inspection.simulate import TOOLS, simulate
from engine.model.errors import InputError
from engine.model.growth import SEVERAL_RUNS
from engine.planning.coalescence import DENSE, GROWING, coalescence
from engine.readers.covariates import read_covariates
from engine.reports.cautions import cautions
from engine.reports.growth import forecast_table, growth_sections
from engine.studies.backtest import back_test
from engine.studies.growth_probability import defect_spread, line_spread
from tests.helpers import modified_b31g, project_of
from tests.validation.growth import fast_and_sampled, with_model

LINE = {"joints": 150, "per_joint": 3, "rate_mm_yr": 0.075, "seed": 4}
APART = (replace(TOOLS[0], date=datetime.date(2005, 5, 14), bias_pct=-1.0), *TOOLS[1:])


@pytest.fixture(scope="module")
def line():
    return simulate(APART, **LINE)


@pytest.fixture(scope="module")
def result(line):
    """Of the first two runs, with the date of the third."""
    project = line.project()
    settings = project.settings.replace(forecast_date=TOOLS[2].date)
    return assess(replace(project, runs=line.runs[:2], settings=settings))


def test_the_default_is_bayes_and_forecasts_the_next_run(line, result):
    assert result.growth.model == "bayes" and result.growth.doubt is None
    old, new = np.array(sorted(line.true_links(1, 2))).T
    table = forecast_table(result).loc[old]
    last, later = (line.runs[k].metal_loss()["depth_pct"].to_numpy() for k in (1, 2))
    error = np.abs(table["depth_pct"] - later[new]).mean()
    assert error < 0.75 * np.abs(last[old] - later[new]).mean()
    assert (
        0.85 < ((table["low_pct"] <= later[new]) & (later[new] <= table["high_pct"])).mean() < 0.99
    )


@pytest.mark.parametrize("model", ["two-point", "bayes", "gamma", "lstm"])
def test_the_fast_path_agrees_with_sampling(result, model):
    found = assess(with_model(result.project, model), previous=result)
    fast, sampled = fast_and_sampled(found, 10, 8000, (10, 20))
    assert fast == pytest.approx(sampled, rel=0.05)


def test_the_two_point_rate_is_the_step_over_the_years(line, result):
    old, new = result.comparison.pairs[0].one_to_one()[["old", "new"]].to_numpy().T
    before, after = (run.metal_loss()["depth_pct"].to_numpy() for run in line.runs[:2])
    by_hand = (after[new] - before[old]) * 0.079 / (5078 / 365.25)
    assert two_point_rates(result.growth.evidence)[new] == pytest.approx(by_hand)


@pytest.mark.parametrize("model", ["bayes", "gamma", "lstm"])
def test_a_tool_that_reads_shallower_never_eases_the_schedule(model):
    later = replace(TOOLS[1], date=datetime.date(2014, 5, 1), bias_pct=-4.0)
    project = simulate((TOOLS[0], later), **LINE).project()
    alone = assess(with_model(project, "half-life"))
    found = assess(with_model(project, model), previous=alone)
    assert found.growth.doubt is Doubt.TOOL_BIAS
    for words in ("cannot be told from tool bias", "shallower than the earlier ones"):
        assert any(words in text for text in cautions(found))
    assert (found.condition.depth_rate_mm_yr >= alone.condition.depth_rate_mm_yr - 1e-9).all()
    assert (found.plan.verdicts.due_years <= alone.plan.verdicts.due_years + 1e-6).all()


def test_few_matches_give_the_rates_of_one_run():
    project = simulate(TOOLS[:2], joints=100, per_joint=0.2).project()
    found, alone = assess(project), assess(with_model(project, "half-life"))
    assert found.growth.doubt is Doubt.FEW_MATCHES
    assert found.probabilities.failed == pytest.approx(alone.probabilities.failed, nan_ok=True)
    assert growth_sections(found)


@pytest.mark.parametrize("model", SEVERAL_RUNS)
def test_one_run_is_refused(model):
    with pytest.raises(InputError, match="needs two inspections"):
        assess(project_of((40, 100), growth=model))


def test_a_forecast_for_before_the_inspection_is_refused():
    with pytest.raises(InputError, match="date of the forecast"):
        assess(project_of((40, 100), forecast_date=datetime.date(1999, 1, 1)))


def test_the_back_test_does_not_see_the_hidden_depths(line):
    project = with_model(line.project(), "half-life")
    table = project.run.anomalies
    deeper = replace(project.run, anomalies=table.assign(depth_pct=table["depth_pct"] + 3))
    one, other = (back_test(assess(each)) for each in (project, project.with_run(deeper)))
    _, here, there = np.intersect1d(one.rows, other.rows, return_indices=True)
    for model in SEVERAL_RUNS:
        assert one.bands[model].median[here] == pytest.approx(other.bands[model].median[there])
    assert one.scores["bayes"].error_pct < one.scores["no-growth"].error_pct and one.recommended


def test_the_probability_has_a_median_below_its_95th_percentile(result):
    deepest = np.argsort(-result.line.depth_mm)[20:23]
    for spread in (defect_spread(result, deepest), line_spread(result)):
        assert (spread.median <= spread.high + 1e-7).all() and (spread.median < spread.high).any()


def test_the_gamma_process_has_its_moments():
    one, years = np.ones(1), np.array([0.0, 4.0, 10.0])
    growth = GammaGrowth(one, one, one, one, 0.2 * one, one, Process(2.0, 0.5, 0.8, 20.0))
    course = 20 / 0.8 * ((1 + years / 20) ** 0.8 - 1)
    paths = growth.draw(np.array([0]), years, 100_000, np.random.default_rng(0)).depth_mm[0]
    nodes = growth.nodes(np.array([0]), years, 0.1)
    assert (np.diff(paths) >= 0).all()
    assert paths.var(0) == pytest.approx(0.2**2 * course / 0.5, rel=0.03)
    assert nodes.weight[0] @ nodes.depth_mm[0] == pytest.approx(1 + 0.2 * course, rel=1e-3)


def test_pits_that_will_join_are_assessed_as_one():
    def pit(at, clock=6.0):
        return 40, 30, {"distance_m": at, "width_mm": 20, "clock_h": clock}

    pits = [pit(1.0), pit(1.1), pit(5.0), *(pit(25 + 0.2 * k, 2.0 * k) for k in range(5))]
    found = assess(project_of(*pits, growth="rate", rate_mm_yr=0.1, length_rate_mm_yr=4.0))
    groups = coalescence(found.line, found.forecast, found.project.settings, 5.0).set_index("why")
    assert groups.loc[[GROWING, DENSE], "pits"].tolist() == [2, 5]
    by_hand = [modified_b31g(45, 150), modified_b31g(45, 850)]
    assert groups.loc[[GROWING, DENSE], "burst_mpa"].tolist() == pytest.approx(by_hand, rel=1e-3)
    assert len(coalescence(found.line, found.forecast, found.project.settings, 1.0)) == 1


def test_covariates_are_read_with_their_gaps(tmp_path):
    (tmp_path / "a.csv").write_text("Distance [km];Temperature [C];pH\n2;40,5;\n0;60;6\n1;50;7\n")
    heat, acidity = read_covariates(tmp_path / "a.csv")
    assert (heat.distance_m, heat.values) == ((0, 1000, 2000), (60, 50, 40.5))
    assert (acidity.name, acidity.values) == ("pH", (6, 7))


@pytest.mark.parametrize(
    "text, message",
    [
        ("Place,pH\n0,6\n1,7", "needs one column like"),
        ("Distance,pH\n0,6\n1,7", "its unit"),
        ("Distance [m],pH\n0,6\n1,sour", "row 3: 'sour'"),
        ("Distance [m],pH\n0,6\n0,7", "listed twice"),
        ("Distance [m],pH\n0,6\n,7", "row 3: there is no distance"),
        ("Distance [m],pH\n0,6\n5,6", "does not vary"),
    ],
)
def test_bad_covariates_are_refused(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_covariates(tmp_path / "a.csv")


def test_pooling_does_not_hide_one_fast_defect(result):
    position = int(result.comparison.pairs[0].one_to_one()["new"].iloc[0])
    project, table = with_model(result.project, "gamma"), result.project.run.anomalies.copy()
    table.loc[position, "depth_pct"] = 94.0
    found = assess(project.with_run(replace(project.run, anomalies=table)))
    assert found.condition.depth_rate_mm_yr[position] >= 0.94 * 7.9 / 17.4
    assert found.growth.by_age[position] or found.growth.outruns[position]
