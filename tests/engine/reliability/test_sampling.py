import math

import numpy as np
import pytest
from scipy import stats

from engine.model.case import SAMPLER_NAMES
from engine.model.errors import InputError
from engine.model.progress import Cancelled
from engine.model.random_variable import RandomVariable
from engine.reliability.corrosion import Corrosion
from engine.reliability.limit_state import Effort, LimitState
from engine.reliability.sampling import SURROGATES, sample, sample_years
from engine.reliability.sensitivity import importance_factors, sobol
from engine.reliability.space import Space
from engine.studies.workbench_sweeps import paper_case
from tests.validation.samplers import TEXTBOOK

RANDOM = [name for name in SAMPLER_NAMES if name != "form"]


def plane(beta, size=3):
    return LimitState(lambda u: beta - u.sum(axis=1) / size**0.5, tuple("abcdef"[:size]))


@pytest.mark.parametrize(
    "sampler, name",
    [(s, n) for s in RANDOM for n in TEXTBOOK if not (s in SURROGATES and "one margin" in n)],
)
def test_textbook_cases(sampler, name):
    state, truth = TEXTBOOK[name]
    found = sample(state, sampler)
    assert found.cov <= 0.03 and not found.doubts and found.low < found.pof < found.high
    assert abs(found.pof - truth) < 4 * found.cov * found.pof
    assert found.calls <= 600 or sampler not in SURROGATES


@pytest.mark.parametrize("sampler", SURROGATES)
def test_a_surrogate_of_four_branches_in_one_margin_is_right_or_says_so(sampler):
    state, truth = TEXTBOOK["four branches, as one margin"]
    for found in (sample(state, sampler, Effort(seed)) for seed in range(3)):
        assert found.doubts or found.pof == pytest.approx(truth, rel=0.1)


def test_form_is_exact_on_a_plane_and_doubts_itself_on_a_curve():
    for beta in (4.0, -1.5):
        found = sample(plane(beta), "form")
        assert found.beta == pytest.approx(beta, abs=1e-6) and not found.doubts and not found.low
    curved = sample(TEXTBOOK["parabolic"][0], "form")
    assert curved.beta == pytest.approx(2.5, abs=1e-3) and "curved" in curved.doubts[0]


def test_form_takes_few_calls_on_a_plane():
    found = sample(plane(3.0, 6), "form")
    assert found.calls <= 4 * (6 + 1) and not found.doubts


def test_form_finds_a_way_to_fail_that_the_median_point_does_not_show():
    state = LimitState(lambda u: np.minimum(3 - u[:, 0], 4 * (3 - u[:, 1])), tuple("abcde"))
    assert sample(state, "form").pof == pytest.approx(1 - stats.norm.cdf(3) ** 2, rel=0.01)


def test_kriging_escapes_the_ranges_that_its_first_few_points_suggest():
    state = Corrosion(paper_case("X100", 0.45, 20)).in_year(0, is_alone=True)
    found = sample(state, "kriging")
    assert 0 < found.checks < found.calls < 100 and found.cov < 0.03


@pytest.mark.parametrize(
    ("sampler", "seed"), [("neural", 0), *(("kriging", seed) for seed in range(8))]
)
def test_a_surrogate_finds_a_sudden_branch_or_says_so(sampler, seed):
    def margins(u):
        return np.minimum(3 - u[:, 0], 30 * (3 + (u[:, 0] + u[:, 1]) / 2**0.5))

    found = sample(LimitState(margins, ("a", "b")), sampler, Effort(seed))
    assert found.doubts or found.pof == pytest.approx(2 * stats.norm.sf(3), rel=0.1)
    assert found.calls <= 600


@pytest.mark.parametrize("sampler", ["importance", "line", "directional", "kriging"])
def test_far_tails_on_both_sides(sampler):
    assert sample(plane(12.0), sampler).pof == pytest.approx(stats.norm.sf(12), rel=0.12, abs=0)
    assert sample(plane(-5.0), sampler).beta == pytest.approx(-5.0, abs=0.03)


@pytest.mark.parametrize("sampler", SAMPLER_NAMES)
def test_what_cannot_fail_has_an_upper_bound_and_what_must_fail_has_failed(sampler):
    effort = Effort(max_samples=20_000, surrogate_calls=200)
    for names in (("a", "b"), ()):
        safe = LimitState(lambda u: 3 + np.tanh(u.sum(axis=1)), names)
        found = sample(safe, sampler, effort)
        assert found.upper_bound and found.doubts and 0 < found.pof < 0.05
        assert sample(LimitState(lambda u: np.tanh(u.sum(axis=1)) - 3, names), sampler).pof == 1


@pytest.mark.parametrize("sampler", SAMPLER_NAMES)
def test_a_seed_repeats_a_run_and_progress_can_stop_it(sampler):
    def stop(fraction):
        raise Cancelled

    first, again = (sample(plane(1.5), sampler, Effort(seed=3)) for _ in range(2))
    assert (first.pof, first.calls) == (again.pof, again.calls)
    with pytest.raises(Cancelled):
        sample(plane(1.5), sampler, progress=stop)


@pytest.mark.parametrize("sampler", ["latin-hypercube", "importance", "subset", "line"])
def test_intervals_hold_the_truth(sampler):
    answers = [sample(plane(2.0), sampler, Effort(seed, 0.1)) for seed in range(100)]
    assert sum(each.low <= stats.norm.sf(2) <= each.high for each in answers) >= 90


def test_calls_are_counted_and_a_run_that_is_cut_short_says_so():
    seen = []
    state = LimitState(lambda u: seen.append(len(u)) or 4 - u[:, 0], ("a", "b"))
    found = sample(state, "importance", Effort(cov=0.001, max_samples=3000))
    assert found.calls == sum(seen) <= 3000 and "does not reach" in found.doubts[0]


def test_years_share_their_samples():
    found = sample_years([plane(beta) for beta in (2.0, 1.0, -1.0)], "monte-carlo")
    assert [each.pof for each in found] == pytest.approx(stats.norm.sf([2, 1, -1]), rel=0.1)


def test_correlated_variables_have_the_correlation_that_was_asked_for():
    variables = {"a": RandomVariable(1, 0.8, "lognormal"), "b": RandomVariable(5, 2, "gumbel")}
    scores = np.random.default_rng(0).standard_normal((400_000, 2))
    x = Space(variables, [("a", "b", -0.6)]).values(scores)
    assert np.corrcoef(x["a"], x["b"])[0, 1] == pytest.approx(-0.6, abs=0.006)
    assert (x["b"].mean(), x["b"].std()) == pytest.approx((5, 2), rel=0.01)
    with pytest.raises(InputError, match="can have a correlation from"):
        Space(variables, [("a", "b", -0.95)])
    with pytest.raises(InputError, match="contradict"):
        normals = dict.fromkeys("abc", RandomVariable(0, 1))
        Space(normals, [("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)])


def test_bounds_truncate():
    scores = np.array([-6, -1, 0, 2, 6.0])
    expected = stats.truncnorm(-0.5, 2, 10, 2).ppf(stats.norm.cdf(scores))
    assert RandomVariable(10, 2, lower=9, upper=14).at(scores) == pytest.approx(expected)


def test_importance_factors_of_a_plane():
    state = LimitState(lambda u: 9 - u @ [1, 2, 2], ("a", "b", "b"))
    assert importance_factors(state).variables == pytest.approx({"a": 1 / 9, "b": 8 / 9})


def test_sobol_indices_of_ishigamis_function():
    def ishigami(scores):
        x, y, z = (math.pi * (2 * stats.norm.cdf(scores) - 1)).T
        return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)

    exact = {"x": (0.3139, 0.5576), "y": (0.4424, 0.4424), "z": (0.0, 0.2437)}
    found = sobol(ishigami, "xyz", samples=4096)
    assert [each.names for each in found] == [("x",), ("y",), ("z",)]
    for each in found:
        for index, value in zip((each.first, each.total), exact[each.names[0]], strict=True):
            assert index.value == pytest.approx(value, abs=0.005)
            assert index.low - 0.001 <= value <= index.high + 0.001 < index.low + 0.02
    joined = sobol(ishigami, "xyz", [("x", "z")])[0]
    assert joined.names == ("x", "z") and joined.first.value == pytest.approx(0.5576, abs=0.01)
