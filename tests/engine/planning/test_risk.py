import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.assessment import assess
from engine.model.errors import InputError
from engine.model.planning import Place, Planning, PlanSettings, Replacement, Scenario, Stretch
from engine.model.project import Action, Decision
from engine.model.units import Depth
from engine.planning.risk.programme import Unmet
from engine.reports.cautions import cautions
from engine.reports.plan_words import why_not
from engine.reports.tables import defect_table, schedule_table
from engine.studies.plan import plan_by_risk, without_plan
from engine.studies.plan_cautions import cautions_of
from engine.studies.plan_what_ifs import best_replacement, options, what_ifs
from tests.helpers import INSPECTED, ReferenceSampler, project_of
from tests.validation.plan import NO_UNSEEN

STEADY = {"growth": "rate", "rate_mm_yr": 0.3}
EXACT = {"depth_tolerance": Depth(1.0, True)}
URGENT, SOON, LATE, SLIGHT = (40, 600), (55, 20), (35, 20), (5, 10)
FREE = {f"rupture_cost_{letter}": 0.0 for letter in "abcd"} | {"line_target": 0.9}


def planned(*defects, line=None, parts=None, **settings):
    project = project_of(*defects, **STEADY | (line or {}))
    planning = Planning(PlanSettings(**NO_UNSEEN | settings), **(parts or {}))
    return plan_by_risk(assess(replace(project, planning=planning)))


def times(plan, programme=None):
    return (programme or plan.best).ends[plan.basis.joints.of].tolist()


def test_a_stretch_wins_over_a_place_and_a_place_over_the_service():
    # 0.69 × 20 in × √1305 psi is 498.6 ft, or 152.0 m: 90 m aside, it reaches 122.5 m along.
    parts = {
        "places": (Place("Houses", distance_m=320.0, offset_m=90.0), Place("Far", "A", 9e4)),
        "stretches": (Stretch(350, 450, "D", dig_cost=7.0),),
    }
    plan = planned(*[LATE] * 5, parts=parts)
    found, every = plan.consequence, np.arange(5)
    assert found.impact_radius_m == pytest.approx(152.0, abs=0.1)
    assert ["ABCD"[k] for k in found.class_of(every)] == list("BAADB")
    assert found.dig_cost(every).tolist() == [115e3] * 3 + [7.0, 115e3]
    assert any("without effect: Far" in each for each in cautions_of(plan))


def test_a_place_on_the_map_reaches_the_pipe_within_its_radius():
    route = [
        (*LATE, {"latitude_deg": 50 + k * 100 / 111_195, "longitude_deg": 8.0}) for k in range(5)
    ]
    east = 8 + 60 / 111_195 / np.cos(np.radians(50))
    place = Place("Platform", latitude_deg=50 + 200 / 111_195, longitude_deg=east, radius_m=100.0)
    plan = planned(*route, parts={"places": (place,)})
    np.testing.assert_allclose(plan.consequence.breaks_m, [220, 380], atol=0.1)
    with pytest.raises(InputError, match="the listing has none"):
        planned(LATE, parts={"places": (place,)})
    with pytest.raises(InputError, match="Only natural gas"):
        planned(LATE, parts={"places": (Place("Houses", distance_m=1.0),)}, service="liquid")


def test_the_ranking_is_by_discounted_risk_and_by_that_over_the_cost_of_the_dig():
    dear = {"stretches": (Stretch(150, 250, "B", dig_cost=1e9),)}
    plan = planned(LATE, SOON, (45, 20), parts=dear, leak_cost_b=1e6, discount_pct=0.0)
    ranking, found = plan.ranking(plan.intervals[7]), plan.assessment.probabilities
    failed, ruptured = found.failed[1, 8], found.ruptured[1, 8]
    assert ranking.defects.tolist() == [1, 2, 0]
    assert ranking.defect_risk[0] == pytest.approx(1e6 * (failed - ruptured) + 50e6 * ruptured)
    assert plan.basis.joints.lead[ranking.joints].tolist() == [2, 0, 1]


def test_no_limit_lead_time_or_season_puts_off_an_urgent_repair():
    plan = planned(URGENT, URGENT, SOON, **FREE, yearly_digs=1, lead_months=9, season_from="5")
    assert times(plan)[:2] == [0, 0]
    assert not any(each.is_feasible for each in plan.intervals)
    assert plan.best.unmet == {Unmet.YEARLY_LIMIT: 0}


def test_digs_keep_to_the_season_and_the_lead_time():
    plan = planned(
        (50, 20), LATE, lead_months=14, season_from="9", season_to="10", discount_pct=0.0
    )
    days = plan.assessment.line.timeline.dates(plan.best.ends).tolist()
    assert min(days) == datetime.date(2021, 9, 1)
    assert {day.month for day in days} == {9}


def test_a_pinned_repair_stays_and_one_past_its_deadline_is_never_feasible():
    project = project_of(SOON, LATE, **STEADY)
    for year, unmet in ((2021, False), (2035, True)):
        pin = Decision(project.run.anomalies["id"][0], Action.MOVE, INSPECTED, year)
        plan = plan_by_risk(assess(project.with_decisions([pin])))
        assert {times(plan, each)[0] for each in plan.intervals} == {year - 2020}
        assert (Unmet.PINNED_LATE in plan.best.unmet) == unmet


def test_no_interval_that_has_passed_or_that_the_code_forbids_is_chosen():
    plan = planned(SLIGHT, SLIGHT, line={"assessed": datetime.date(2023, 1, 1)}, **FREE)
    assert [each.interval_years for each in plan.intervals if each.is_feasible] == [*range(3, 11)]
    assert plan.best.interval_years == 10


def test_a_line_with_nothing_to_assess_has_a_plan_that_says_so():
    plan = planned((np.nan, np.nan, {"distance_m": np.nan}))
    assert plan.best.costs.failure == 0
    assert sum("not assessed" in c or "1 km is assumed" in c for c in cautions_of(plan)) == 2


def test_an_adopted_plan_is_the_schedule_and_names_its_reasons_until_it_is_withdrawn():
    plan = planned(URGENT, SOON, (45, 20), LATE, SLIGHT, line={"interval_years": 4})
    project, chosen = plan.assessment.project, plan.intervals[7]
    adopted = plan.adopt(project, chosen)
    found = assess(adopted, previous=plan.assessment)
    rows = schedule_table(found, defect_table(found))
    assert np.minimum(found.plan.schedule.year, 20).tolist() == times(plan, chosen)
    assert (rows["year"] < 2028).sum() == plan.work_of(chosen).repairs
    assert all(rows["reason"])
    assert rows["reason"].str.contains("brought forward").any()
    assert plan_by_risk(found).is_adopted(adopted, chosen)
    assert without_plan(plan.adopt(adopted, plan.intervals[1])) == project


def test_an_adopted_plan_yields_to_an_earlier_due_date_and_lapses_with_a_new_run():
    plan = planned(SOON, LATE, **FREE)
    adopted = plan.adopt(plan.assessment.project, plan.best)
    faster = assess(replace(adopted, settings=adopted.settings.replace(rate_mm_yr=1.0)))
    assert (faster.plan.schedule.year <= faster.plan.verdicts.due_years).all()
    later = assess(replace(adopted, runs=(replace(adopted.run, date=datetime.date(2024, 1, 1)),)))
    assert (later.plan.schedule.why < 0).all()
    assert any("has lapsed" in each for each in cautions(later))


def test_new_pipe_takes_the_place_of_the_digs_in_it():
    colony = [(*SOON, {"distance_m": 500.0 + 12 * k}) for k in range(6)]
    plan = planned(LATE, *colony)
    assert best_replacement(plan) == Replacement(499.0, 562.0, 2020)
    option = options(plan)[-1]
    assert option.best.joints_dug.sum() == 1
    assert option.best.yearly.repair[0] >= 63 * 3300 + 2 * 115e3 + 250e3
    assert option.best.costs.total < plan.best.costs.total
    taken = plan_by_risk(assess(option.taken(plan.assessment.project)))
    assert taken.best.costs == option.best.costs


@pytest.mark.parametrize(
    "scenario, line, settings",
    [
        ({"rate_pct": 120.0}, {"rate_mm_yr": 0.36}, {}),
        ({"pressure_pct": 80.0}, {"pressure_pct": 80.0}, {}),
        ({"consequence_pct": 50.0}, {}, {"rupture_cost_b": 25e6}),
        ({"tolerance_pct": 50.0}, {"depth_tolerance": Depth(5.0, True)}, {}),
    ],
)
def test_a_what_if_costs_what_a_project_with_those_inputs_does(scenario, line, settings):
    defects = (30, 300), SOON, LATE
    (found,) = what_ifs(planned(*defects), [Scenario("Other", **scenario)])
    direct = planned(*defects, line=line, **settings).best
    np.testing.assert_allclose(found.best.costs, direct.costs, rtol=0.01)
    assert found.best.joints_dug.tolist() == direct.joints_dug.tolist()


def test_a_new_defect_grows_from_no_depth():
    plan = planned((30, 200))
    line, forecast = plan.assessment.line, plan.assessment.problem.forecast
    sizes = {"depth_sd": line.depth_sd_mm[0], "length_sd": forecast.length_sd_mm[0]}
    expected = ReferenceSampler().pof(
        od=508,
        wall=10,
        smts=line.smts_mpa[0],
        pressure=9,
        depth=0,
        length=200,
        grown=(4.5, 0),
        **sizes,
    )
    assert plan.from_nothing.failed[0, 15] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("depth, length, held", [(45, 300, 12.5), (60, 30, 12.5), (50, 500, 9.5)])
def test_credit_for_a_hydrotest_is_that_of_sampling_the_survivors(depth, length, held):
    credit = {"credit": "hydrotest", "survived_mpa": held, "survived_on": INSPECTED}
    plan, rng, n = planned((depth, length), **credit), np.random.default_rng(0), 1_000_000
    line, forecast = plan.assessment.line, plan.assessment.problem.forecast

    def lognormal(cov):
        return rng.lognormal(-np.log1p(cov**2) / 2, np.log1p(cov**2) ** 0.5, n)

    wall, rate = rng.normal(10, 0.3, n), 0.3 * lognormal(0.3)
    start = rng.normal(depth / 10, line.depth_sd_mm[0], n)
    q = np.sqrt(1 + 0.31 * rng.normal(length, forecast.length_sd_mm[0], n) ** 2 / (508 * wall))
    strength = line.smts_mpa[0] * 1.09 * lognormal(0.03) * rng.lognormal(np.log(1.287), 0.205, n)
    scale = 0.03 * 1.05 * 6**0.5 / np.pi
    pressure = 9 * stats.gumbel_r(1.05 - 0.5772 * scale, scale).rvs(n, random_state=rng)

    def fails(years, load):
        x = np.minimum((start + rate * years) / wall, 1 - 1e-9)
        return strength * 2 * wall / (508 - wall) * (1 - x) / (1 - x / q) <= load

    def leaks(years):
        return start + rate * years >= wall

    survivors = ~(fails(0, held) | leaks(0))
    for year in (5, 10):
        expected = (fails(year, pressure) | leaks(year))[survivors].mean()
        assert plan.probabilities.failed[0, year] == pytest.approx(expected, rel=0.1)


def test_an_interval_beyond_the_horizon_is_never_feasible():
    plan = planned(SLIGHT, SLIGHT, **FREE, horizon_years=3)
    assert [each.interval_years for each in plan.intervals if each.is_feasible] == [1, 2, 3]
    assert "Nothing is worked out after 2023-06-01" in why_not(plan, plan.intervals[7])


def test_a_defect_is_expected_to_fail_once_at_most():
    plan = planned(SOON, LATE)
    expected = plan.assessment.probabilities.failed[:, 1:21].sum(axis=0)
    np.testing.assert_allclose(plan.unrepaired.failures, expected, rtol=1e-5)


def test_a_deadline_within_the_lead_time_has_the_same_year_in_the_plan_and_the_schedule():
    plan = planned((75.5, 10), SLIGHT, line=EXACT, **FREE, lead_months=24)
    assert plan.assessment.plan.firm_years[0] == pytest.approx(1.5)
    adopted = assess(plan.adopt(plan.assessment.project, plan.best))
    assert times(plan)[0] == adopted.plan.schedule.year[0] == 1


def test_a_repair_pinned_to_its_last_year_does_not_wait_for_a_season_past_its_deadline():
    project = project_of((69.5, 10), SLIGHT, **STEADY | EXACT)
    pin = Decision(project.run.anomalies["id"][0], Action.MOVE, INSPECTED, 2023)
    found = assess(project.with_decisions([pin]))
    plan = plan_by_risk(found, Planning(PlanSettings(season_from="3", season_to="4")))
    assert found.plan.firm_years[0] == pytest.approx(3.5)
    assert times(plan)[0] == 3


def test_a_repair_that_is_done_takes_no_unseen_defect_away():
    project = project_of((45, 300), LATE, **STEADY)
    done = Decision(project.run.anomalies["id"][0], Action.DONE, INSPECTED)
    before, after = (
        plan_by_risk(assess(each)).basis.unseen(10).risk
        for each in (project, project.with_decisions([done]))
    )
    np.testing.assert_allclose(after, before, rtol=0.01)


def test_a_season_hides_no_year_of_the_unseen_defects():
    plan = planned((30, 300), LATE, new_defects_pct=100.0, season_from="12", season_to="12")
    last_year = np.diff(plan.basis.unseen(10).failures.sum(axis=0))[9]
    judged = plan.basis.unseen_hazard(10, judged=True).sum(axis=0)
    assert judged.max() == pytest.approx(last_year)
    assert not judged[10:].any()


def test_a_cluster_that_reaches_into_a_stretch_takes_its_class():
    pits = [(d, 50, {"distance_m": at}) for d, at in ((50, 99.9), (30, 99.98))]
    parts = {"stretches": (Stretch(100, 200, "A"),)}
    plan = planned(*pits, line={"interaction": "6t"}, parts=parts)
    assert plan.consequence.class_of(plan.assessment.plan.at_risk).tolist() == [0]


def test_the_time_before_the_first_digs_and_the_names_of_the_years_are_explained():
    line = {"assessed": datetime.date(2022, 3, 1)}
    new = {"replacements": (Replacement(190, 210, 2022),)}
    plan = planned((60, 20), LATE, line=line, parts=new, lead_months=1, line_target=1e-5)
    assert plan.assessment.line.timeline.dates(plan.best.ends)[1] == np.datetime64("2022-04-01")
    text = " ".join(cautions_of(plan))
    assert "Until the first digs on 2022-04-01, the probability is over the target" in text
    assert "named 2022: until 2022-06-01" in text
    winter = cautions_of(planned(LATE, season_from="1", season_to="2"))
    assert any("the digs of 2020 start on 2021-01-01" in each for each in winter)
    costs, early = cautions_of(planned((60, 20), LATE))
    assert "Every cost is assumed" in costs and "1 come early only to spare" in early


def test_no_plan_digs_a_repair_that_is_pinned_past_the_horizon():
    project = project_of(SOON, LATE, **STEADY)
    pin = Decision(project.run.anomalies["id"][1], Action.MOVE, INSPECTED, 2045)
    found = assess(project.with_decisions([pin]))
    plan = plan_by_risk(found, Planning(PlanSettings(horizon_years=10)))
    assert {times(plan, each)[1] for each in (*plan.intervals, plan.by_due_dates)} == {10}
    assert Unmet.PINNED_LATE in plan.best.unmet


def test_a_hydrotest_of_new_pipe_is_no_test_of_corrosion_however_slow():
    built = datetime.date(1990, 6, 1)
    credit = {"credit": "hydrotest", "survived_mpa": 11.0, "survived_on": built}
    plan = planned((60, 500), line={"built": built, "rate_mm_yr": 0.02}, **credit)
    without = plan.assessment.probabilities.failed[0, 5]
    assert plan.probabilities.failed[0, 5] > 0.9 * without > 0.01


def test_the_line_says_when_its_inputs_allow_no_plan_or_its_digs_wait_for_a_season():
    project = project_of(SOON, LATE, **STEADY)
    lost = Planning(places=(Place("Farm", latitude_deg=50.0, longitude_deg=8.0),))
    assert "no plan by risk. Farm has" in " ".join(
        cautions(assess(replace(project, planning=lost)))
    )
    for season, is_said in (("1", False), ("9", True)):
        plan = planned(SOON, LATE, season_from=season)
        adopted = assess(plan.adopt(plan.assessment.project, plan.best))
        assert any("digs later in the year" in each for each in cautions(adopted)) == is_said


def test_the_plan_says_when_assumptions_set_its_interval_or_bring_digs_forward():
    def said(*defects, **settings):
        return " ".join(cautions_of(planned(*defects, **settings)))

    assert "1 come early only to spare" in said(URGENT, (45, 20), **FREE, horizon_years=12)
    assert "come early" not in said(
        URGENT, (45, 20), **FREE, mobilisation_cost=0.0, repair_days=0.0
    )
    assert "so limit the interval" in said(URGENT, LATE, new_defects_pct=1000.0, line_target=1e-4)
    assert "so limit the interval" not in said(URGENT, LATE, line_target=1e-4)
