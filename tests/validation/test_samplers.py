"""A few of the cases; the benchmark `samplers` runs them all."""

import math

import pytest

from engine.readers.case import read_case
from engine.reliability.samplers import Effort, estimate
from tests.validation.samplers import by_quadrature, random_case, three_grades, time_dependent


def check(case, sampler, year, pof, cov):
    [row] = estimate(case, sampler, year).years
    assert row.trusted and row.cov <= 0.03
    assert abs(row.pof - pof) <= min(4 * math.hypot(row.cov * row.pof, cov * pof), 0.15 * pof)


@pytest.mark.parametrize("sampler", ["importance", "directional", "line"])
def test_every_published_case(data, sampler):
    for _, case, *rest in three_grades(data) + time_dependent(data):
        check(case, sampler, *rest)


@pytest.mark.parametrize("sampler", ["monte-carlo", "latin-hypercube", "subset"])
def test_the_published_cases_that_are_quick_to_reach(data, sampler):
    for _, case, year, pof, cov in three_grades(data):
        if pof > 4e-3:
            check(case, sampler, year, pof, cov)


@pytest.mark.parametrize("sampler", ["kriging", "neural"])
def test_one_surrogate_serves_every_year(data, sampler):
    found = estimate(read_case(data / "pof" / "long-shallow.toml"), sampler)
    assert found.calls <= 600
    for name, _, year, pof, _ in time_dependent(data):
        if name.startswith("long-shallow"):
            assert found.years[year].pof == pytest.approx(pof, rel=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_synthetic_cases_of_every_distribution(seed):
    case = random_case(seed)
    for sampler in ("importance", "directional", "line"):
        check(case, sampler, case.years, *by_quadrature(case, 14))


def test_form_is_within_a_tenth_wherever_it_says_that_it_can_be_trusted(data):
    references = three_grades(data) + time_dependent(data)
    found = [(estimate(case, "form", year).years[0], pof) for _, case, year, pof, _ in references]
    errors = [abs(row.pof / pof - 1) for row, pof in found if row.trusted]
    assert len(errors) >= 15 and max(errors) < 0.1


def test_a_search_that_leaps_off_a_pinholes_cliff_leaves_no_false_design_point():
    case = random_case(96)
    pof, cov = by_quadrature(case, 14)
    assert estimate(case, "form", case.years).years[0].pof == pytest.approx(pof, rel=0.9)
    [row] = estimate(case, "importance", case.years, Effort(1, 0.007)).years
    assert row.pof == pytest.approx(pof, rel=4 * math.hypot(row.cov, cov))


def test_a_surrogate_doubts_itself_on_a_pinhole_that_seldom_fails():
    case = random_case(96)
    assert "pinhole" in estimate(case, "kriging", case.years).warnings[-1]
