"""The sampler on known densities, and the Bayesian model on synthetic evidence."""

import numpy as np
import pytest

from engine.growth.bayes import posterior_of
from engine.growth.defects import RATES
from engine.growth.hamiltonian import Chains, highest_mode, sample
from engine.growth.population import Population
from tests.validation.growth import held, synthetic


def test_the_sampler_finds_a_correlated_normal():
    mean, covariance = np.array([1.0, -2.0]), np.array([[0.25, 0.14], [0.14, 0.09]])
    precision = np.linalg.inv(covariance)
    chains = sample(
        lambda x: (-(x - mean) @ precision @ (x - mean) / 2, precision @ (mean - x)), 2, 0
    )
    assert chains.pooled.mean(0) == pytest.approx(mean, abs=0.06)
    assert np.cov(chains.pooled.T) == pytest.approx(covariance, rel=0.2)


def test_the_higher_of_two_peaks_is_found():
    def density(x):
        return (-((x[0] + 2) ** 2), -2 * (x + 2)) if x[0] < 1 else (9 - (x[0] - 4) ** 2, 8 - 2 * x)

    mode, height = highest_mode(density, [np.zeros(1), np.array([2.0])])
    assert (mode[0], height) == pytest.approx((4, 9), abs=1e-3)


def test_diagnostics_see_a_stray_chain_and_autocorrelation():
    noise = np.random.default_rng(0).normal(size=(4, 4000, 1))
    assert Chains(noise).r_hat < 1.005
    assert Chains(noise + np.array([0, 0, 0, 1])[:, None, None]).r_hat > 1.05
    for k in range(1, 4000):
        noise[:, k] += 0.8 * noise[:, k - 1]
    assert Chains(noise).effective_size == pytest.approx(16_000 * 0.2 / 1.8, rel=0.2)


@pytest.mark.parametrize("two_modes", [False, True])
def test_the_gradient_is_that_of_the_density(two_modes):
    density = Population(synthetic(300).evidence, two_modes)
    point = np.random.default_rng(1).normal(0, 0.4, len(density.mean))
    steps = 0.01 * np.eye(len(point))
    by_differences = [(density(point + h)[0] - density(point - h)[0]) / 0.02 for h in steps]
    assert density(point)[1] == pytest.approx(by_differences, abs=0.05)


def test_rates_and_a_covariate_are_recovered():
    truth = synthetic(900, (-9.0, 0.0), (0.0, 0.0), per_degree=0.03)
    found = posterior_of(truth.evidence, truth.covariates)
    assert found.r_hat < 1.01
    low, high = np.quantile(found.mean_rates_pct[:, 0], [0.01, 0.99])
    assert low < truth.mean_rate_pct < high < 2 * low
    heat, acidity = np.quantile(found.neighbours.effects, [0.01, 0.99], axis=(0, 1)).T
    assert 0 < heat[0] < 0.03 < heat[1] and acidity[0] < 0 < acidity[1]
    assert all(0.8 < share < 0.97 for share in held(found, truth))
    assert not (found.rates @ RATES)[truth.rate_pct == 0].any()
    # A lone deep reading is not put down to a stray call of a shallow pit.
    found.evidence.rows.depth_pct[:] = np.nan, 95.0
    assert found.band(0.0, np.flatnonzero(truth.rate_pct)[:1], reported=False).low > 50


def test_mill_anomalies_tell_a_step_of_the_tool_from_growth():
    idle = synthetic(4000, (-3.0, 0.0), (-6.0, 0.0), rate_pct=0.6, mill=0.1).evidence.step
    assert idle.seen_pct > 5 and not idle.shows_growth
    assert synthetic(4000, (-9.0, 0.0), (0.0, 0.0), mill=0.1).evidence.step.shows_growth
