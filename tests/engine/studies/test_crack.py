"""One crack by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from engine.model.crack import CrackBasis, CrackSettings
from engine.model.errors import InputError
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment
from engine.model.policy import PolicySettings
from engine.model.settings import Settings
from engine.model.units import Depth, UnitSystem
from engine.reliability.limit_state import Effort
from engine.reports.crack import crack_basis, crack_headline
from engine.reports.crack_charts import crack_charts
from engine.reports.crack_sheet import asked_policy
from engine.reports.policy import policy_doubts, policy_tables
from engine.strength.acceptance import Verdict
from engine.studies.crack import assess_crack, sampled
from engine.studies.manual import assess_manual
from engine.studies.policy import policy_of


def manual_of(depth=2.85, length=200.0, maop=4.0, flaw=None, **settings):
    return ManualAssessment(
        pipe=Settings(od_mm=508, wall_mm=5.7, smys_mpa=433, maop_mpa=maop),
        flaw=FlawSettings(shape="crack", depth=Depth(depth, False), length_mm=length, **flaw or {}),
        crack=CrackBasis(CrackSettings(**{"charpy_j": 20} | settings)),
    )


@pytest.mark.parametrize(
    "maop, verdict", [(4.1, Verdict.ACCEPT), (4.2, Verdict.REPAIR), (5.3, Verdict.IMMEDIATE)]
)
def test_the_verdict_follows_the_worked_example_of_5_743_mpa(maop, verdict):
    assert assess_crack(manual_of(maop=maop)).verdict is verdict


def test_a_crack_is_never_assessed_as_metal_loss():
    with pytest.raises(InputError, match="not metal loss"):
        assess_manual(manual_of())


def test_in_a_seam_the_diagram_governs_with_the_seams_assumed_toughness():
    result = assess_crack(manual_of(flaw={"seam_weld": "yes"}))
    annex_j = (12 * math.sqrt(5.4) - 20) * (25 / 5.7) ** 0.25 + 20
    assert result.governing.method == "fad" and result.crack.fad_toughness == pytest.approx(annex_j)
    assert "a Charpy energy of 5.4 J" in crack_headline(result).unchecked
    assert "Ln-Sec is unsafe" in result.results[1].limits[0]


def test_the_critical_and_the_surviving_depth_fail_at_their_pressures():
    result = assess_crack(manual_of(hydrotest_mpa=7.0))
    for depth, pressure in ((result.critical_depth_mm(4.0), 4.0), (result.hydrotest.depth_mm, 7.0)):
        assert assess_crack(manual_of(depth)).governing.burst_mpa == pytest.approx(pressure, 1e-3)
    assert result.hydrotest.fails


def test_at_a_steady_rate_life_is_the_way_to_the_critical_depth():
    result = assess_crack(manual_of(2.0, cycles_per_year=0, crack_rate_mm_yr=0.2))
    depth = 2.0 + 0.2 * result.life.failure_years
    at_failure = manual_of(depth, 200 + 2 * (depth - 2.0))
    assert assess_crack(at_failure).governing.burst_mpa == pytest.approx(4.0, rel=1e-3)


@pytest.mark.parametrize("sampler", ["monte-carlo", "importance", "subset"])
def test_the_fast_path_agrees_with_the_samplers(sampler):
    result, years = assess_crack(manual_of(2.0, 120.0, 5.0, cycles_per_year=20)), [0, 5, 30]
    answers = sampled(result, sampler, years, Effort(cov=0.04, max_samples=500_000))
    assert result.life.failed[years] == pytest.approx([each.pof for each in answers], rel=0.15)
    assert (np.diff(result.life.failed) > 0).all()


@pytest.mark.parametrize("method", ["ln-sec", "modified-ln-sec", "corrected-ln-sec", "fad"])
@pytest.mark.parametrize("depth, length", [(0.0, 50.0), (5.7, 50.0), (4.0, 1.0), (1.0, 5000.0)])
def test_extreme_sizes_give_a_verdict_and_probabilities(method, depth, length):
    manual = manual_of(depth, length, crack_method=method, hydrotest_mpa=30.0, residual_mpa=400.0)
    exact = manual.pipe.replace(depth_tolerance=Depth(0.0, True), length_tolerance_mm=0.0)
    result = assess_crack(replace(manual, pipe=exact))
    assert result.verdict is not None and crack_headline(result).answer
    assert ((result.life.failed >= 0) & (result.life.failed <= 1 + 1e-6)).all()
    assert depth < 5.7 or (result.verdict is Verdict.IMMEDIATE and result.life.failed[0] > 0.99)


def test_a_toughness_that_may_be_in_other_units_is_doubted():
    usual, odd = (crack_headline(assess_crack(manual_of(toughness=k))).doubt for k in (335, 3000))
    assert "N/mm^1.5" in odd and "N/mm^1.5" not in usual


def test_a_lower_pressure_at_which_another_method_bursts_is_doubted():
    text = crack_headline(assess_crack(manual_of(toughness=20)))
    assert "stay below" in text.answer and "(FAD) it bursts even below" in text.doubt


def test_the_working_gives_todays_growth():
    """4 MPa is 178.2 MPa of hoop stress, so ΔK = 178.2 × √(π × 0.002) = 14.13."""
    result = assess_crack(manual_of(2.0, geometry_factor=1.0, cycles_per_year=1000))
    rows = dict(crack_basis(result, UnitSystem.SI)[-2].rows)
    assert rows["ΔK at the deepest point"].startswith("14")
    assert rows["Growth in depth"].startswith(f"{1000 * 1.65e-8 * 14.129**3:.3g}")


def test_the_banner_gives_the_first_limit_and_not_the_median_life():
    result = assess_crack(manual_of(2.0, 120.0, 5.0))
    assert result.life.failed[0] > 1e-3 and result.life.repair_years > 30
    assert "Repair or reinspect it this year" in crack_headline(result).answer
    small = assess_crack(manual_of(0.5, 20.0, 2.0))
    assert "within 30.0 years" in crack_headline(small).answer


def test_a_listings_doubt_of_stress_corrosion_stands_until_its_rate_is_given():
    said = ("cracking by the environment, with no rate of growth for it",)
    manuals = manual_of(1.0), manual_of(1.0, crack_rate_mm_yr=0.1)
    verdicts = [assess_crack(replace(each, assumed=said)).verdict for each in manuals]
    assert verdicts == [Verdict.REVIEW, Verdict.ACCEPT]


def in_x52():
    pipe = Settings(od_mm=610, wall_mm=7.1, grade="X52", maop_mpa=4.5)
    return replace(manual_of(2.84, 80.0, charpy_j=None), pipe=pipe)


def test_a_strength_factor_above_one_is_flagged():
    corrected = assess_crack(in_x52()).results[2]
    assert 1 < corrected.rsf < 1.05 and "stronger than sound pipe" in " ".join(corrected.limits)


def test_the_diagram_shows_the_point_that_misses_the_design_factor():
    result = assess_crack(in_x52())
    lr = {each.label: each.x[-1] for each in crack_charts(result, UnitSystem.SI)[1].series}
    assert lr["at the MAOP"] < lr["rising pressure"] < lr["at MAOP / design factor"]
    assert lr["at MAOP / design factor"] == pytest.approx(lr["at the MAOP"] / 0.72)


def test_strengths_that_come_from_the_grade_are_not_called_given():
    for manual, origin in ((in_x52(), "from the grade"), (manual_of(), "given")):
        rows = crack_basis(assess_crack(manual), UnitSystem.SI)[0].rows
        assert {row[0]: row[2] for row in rows}["SMYS"] == origin


def test_the_sheet_says_why_it_has_no_policy():
    for policy, why in (({}, "no costs were given"), ({"example": "paper"}, "paper's example")):
        manual = replace(manual_of(), policy=PolicySettings(**policy))
        assert why in str(asked_policy(manual, UnitSystem.SI))


def test_a_threshold_above_the_acceptable_depth_is_doubted():
    """The worked example, half the wall deep, is just acceptable at 0.72 × 5.743 MPa."""
    costs = PolicySettings(inspection_cost=1, repair_cost=100, failure_cost=1, shortest_years=10)
    policy = policy_of(replace(manual_of(maop=4.13), policy=costs))
    assert policy.thresholds_pct[policy.best[1]] > 52
    first = policy_doubts(policy)[0]
    assert "acceptable depth, 50 % of the wall" in first and "repair from 48 %" in first
    assert "acceptable" not in " ".join(policy_doubts(replace(policy, best=(0, 12))))
    assert "No crack of this length" in policy_doubts(replace(policy, acceptable_pct=0.0))[0]


def test_the_papers_example_shows_its_pipe_its_thresholds_and_its_own_result():
    manual = ManualAssessment(policy=PolicySettings(example="paper", shortest_years=10))
    policy = policy_of(manual)
    inputs, case = policy_tables(policy, manual, UnitSystem.SI)[2:4]
    assert ("Highest threshold", "20 %", "assumed") in inputs.rows
    assert ("Diameter", "508 mm", "25.4 mm") in case.rows
    assert "8 years and 19 %" in policy_doubts(policy)[-1]
