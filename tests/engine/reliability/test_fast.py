"""The fast path on synthetic lines, away from the defaults, against closed forms and samplers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.assessment import assess
from engine.model.case import Case
from engine.model.random_variable import RandomVariable as Variable
from engine.model.units import Depth
from engine.reliability.samplers import Effort, estimate
from engine.studies.check import monte_carlo_check
from tests.helpers import ReferenceSampler, project_of

SIZES = [(8, 15), (25, 60), (45, 20), (35, 400), (60, 150), (15, 1500), (75, 8)]


@pytest.mark.parametrize(
    "settings, course",
    [
        ({}, None),
        ({"depth_tolerance": Depth(0.3, False), "maop_mpa": 6.0}, None),
        ({"wall_mm": 25.4, "od_mm": 273.0, "maop_mpa": 30.0}, None),
        ({"wall_mm": 4.8, "od_mm": 610.0, "maop_mpa": 2.0, "length_tolerance_mm": 40}, None),
        ({"outlet_mpa": 3.0}, None),
        ({"growth": "rate", "growth_cov": 0.5}, lambda d, length, t: (0.4 * t, 0.0)),
        (
            {"growth": "power-law"},
            lambda d, length, t: np.array([d, length]) * ((1 + t / 27) ** 0.78 - 1),
        ),
    ],
)
def test_within_5_percent_of_an_independent_sampler(settings, course):
    # With a falling pressure there must be more defects than levels for the ladder to be used.
    found = assess(project_of(*SIZES * (12 if "outlet_mpa" in settings else 1), **settings))
    line, compared = found.line, 0
    sampler = ReferenceSampler(power=18, growth_cov=settings.get("growth_cov", 0.3))
    course = course or (lambda d, length, t: (max(d / 15, 0.1) * t, length / 15 * t))
    for i in range(0, len(line), 1 + len(line) // 10):
        depth, length = line.depth_mm[i], line.length_mm[i]
        for year in (0, 3, 10, 30):
            reference = sampler.pof(
                od=line.od_mm[i],
                wall=line.wall_mm[i],
                smts=460,
                pressure=line.pressure_mpa[i],
                depth=depth,
                length=length,
                depth_sd=line.depth_sd_mm[i],
                length_sd=line.length_sd_mm[i],
                grown=course(depth, length, year),
            )
            if reference >= 1e-8:
                assert found.probabilities.failed[i, year] == pytest.approx(reference, rel=0.05)
                compared += 1
    assert compared >= 18


@pytest.mark.parametrize("capacity", ["dnv-b", "pcorrc", "shell-92"])
@pytest.mark.parametrize("defect", [(55, 20), (50, 70), (45, 100), (50, 400)])
def test_monte_carlo_bears_out_failures_and_ruptures(capacity, defect):
    found = assess(project_of(defect, capacity=capacity, length_tolerance_mm=25))
    check = monte_carlo_check(found, samples=300_000, seed=3)
    assert check.pof.agrees.all()
    ruptures = check.ruptures
    assert (
        np.abs(ruptures.fast - ruptures.sampled)
        <= 0.03 * check.pof.high + ruptures.high - ruptures.low
    ).all()


def test_a_pinhole_leaks_and_a_long_groove_ruptures():
    found = assess(project_of((60, 8), (40, 900))).probabilities
    assert found.ruptured[:, 10] / found.failed[:, 10] == pytest.approx([0, 1], abs=1e-3)


def test_a_defect_does_not_depend_on_the_rest_of_the_line():
    others = [(d, n, {"wall_mm": 6.0 + d / 7, "depth_tolerance_pct": d / 3}) for d, n in SIZES]
    alone, among = (assess(project_of((40, 120), *more)).probabilities for more in ([], others))
    assert among.failed[0] == pytest.approx(alone.failed[0], rel=0.01)


CASE = Case(
    method="dnv-b",
    years=20,
    od_mm=Variable(508),
    wall_mm=Variable(10),
    uts_mpa=Variable(500),
    depth_mm=Variable(3, 0.7),
    length_mm=Variable(300),
    pressure_mpa=Variable(9),
    depth_rate_mm_yr=Variable(0.2),
)
NEEDED = 9 * 498 / (2 * 10 * 500)
CRITICAL_MM = 10 * (1 - NEEDED) / (1 - NEEDED / (1 + 0.31 * 300**2 / 5080) ** 0.5)


def test_a_case_with_only_a_depth_error_has_a_closed_form():
    expected = stats.norm.sf((CRITICAL_MM - 3 - 0.2 * np.arange(21)) / 0.7)
    assert [row.pof for row in estimate(CASE).years] == pytest.approx(expected, rel=0.02)


def test_a_case_with_only_an_uncertain_rate_has_a_closed_form():
    case = replace(CASE, depth_mm=Variable(3), depth_rate_mm_yr=Variable(0.2, 0.05))
    expected = stats.norm.sf(((CRITICAL_MM - 3) / np.arange(9, 21) - 0.2) / 0.05)
    assert [row.pof for row in estimate(case).years[9:]] == pytest.approx(expected, rel=0.05)


def test_a_pinhole_in_an_uncertain_wall_has_a_closed_form():
    case = replace(CASE, length_mm=Variable(0), depth_mm=Variable(8), wall_mm=Variable(10, 0.4))
    expected = stats.norm.cdf((8 + 0.2 * np.arange(21) - 10) / 0.4)
    assert [row.pof for row in estimate(case).years] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("method", ["b31g", "modified-b31g", "pcorrc", "shell-92"])
def test_cases_with_skewed_variables_agree_with_monte_carlo(method):
    case = replace(
        CASE,
        method=method,
        yield_mpa=Variable(400, 25, "lognormal"),
        uts_mpa=Variable(480, 20, "weibull"),
        wall_mm=Variable(10, 0.3, "uniform"),
        depth_mm=Variable(3, 0.7, "gumbel"),
        length_mm=Variable(290, 60, "lognormal"),
        length_rate_mm_yr=Variable(3, 2, "weibull"),
        depth_rate_mm_yr=Variable(0.15, 0.1),
        model_error=Variable(1.1, 0.1, "frechet"),
    )
    for year in (0, 12):
        [fast] = estimate(case, year=year).years
        [sampled] = estimate(case, "monte-carlo", year, Effort(seed=1, cov=0.012)).years
        assert fast.pof == pytest.approx(sampled.pof, rel=0.05)


def test_monte_carlo_intervals_hold_the_truth_and_repeat_by_seed():
    truth = stats.norm.sf((CRITICAL_MM - 5) / 0.7)
    rows = [estimate(CASE, "monte-carlo", 10, Effort(seed=s, cov=0.1)).years[0] for s in range(200)]
    assert 182 <= sum(row.low <= truth <= row.high for row in rows) < 200
    assert rows[7] == estimate(CASE, "monte-carlo", 10, Effort(seed=7, cov=0.1)).years[0]


def test_no_failure_seen_is_an_upper_bound_and_never_zero():
    found = estimate(CASE, "monte-carlo", 0, Effort(max_samples=1000))
    assert found.years[0].upper_bound and found.warnings
    assert found.years[0].pof == pytest.approx(1 - 0.025 ** (1 / 1000))
