"""Forecasts of growth: on hidden real runs, on known truth, and against a peer."""

import numpy as np

from engine.assessment import assess
from engine.growth import bayes
from engine.growth.band import SHARES
from engine.growth.hamiltonian import sample
from engine.growth.population import Population
from engine.growth.rates import two_point_rates
from engine.inspection.simulate import simulate
from engine.model.growth import SEVERAL_RUNS
from engine.model.project import Project
from engine.model.settings import Settings
from engine.planning.coalescence import coalescence
from engine.studies.backtest import back_test
from tests.validation import growth as known
from tests.validation.comparison import four_runs, real_runs

REAL = Settings(od_mm=609.6, grade="X65", maop_mpa=7.067, growth="half-life")
FOUR = Settings(od_mm=863.6, grade="X65", maop_mpa=6.0, growth="half-life")


def main(data):
    real(data)
    four(data)
    recovery()
    peer()
    network()
    fast_path()


def _show(title, found):
    print(f"{title}: {len(found.rows)} defects, recommended {found.recommended or 'none'}")
    for s in found.scores.values():
        print(
            f"  {s.model:13} error {s.error_pct:.2f}, bias {s.bias_pct:+.2f}, held {s.coverage:.1%}"
        )
    growth, last = found.growths["bayes"], found.bands["no-growth"].median
    rates = two_point_rates(growth.evidence) * 100 / growth.line.wall_mm
    own = np.where(np.isnan(rates), np.nanmean(rates), rates)[found.rows]
    for name, rate in (("two-point", own), ("line's mean", np.nanmean(rates))):
        error = np.abs(last + rate * found.years - found.reported_pct).mean()
        print(f"  {name} rate with no least rate: error {error:.2f}")
    print(f"  bayes: doubt {growth.doubt}, R-hat {growth.posterior.r_hat:.3f}")


def real(data):
    result = assess(Project(real_runs(data), REAL))
    _show("2022, listed by all three runs", back_test(result, through_all=True))
    found = back_test(result)
    _show("2022, listed in 2015", found)
    growth, line = found.growths["bayes"], result.line
    failing = (result.own_condition.erf > 1) & ~line.repaired
    joints = set(line.table["joint"][failing])
    groups = coalescence(growth.line, growth.forecast, REAL, found.years)
    worst = groups[groups["erf_joined"] > 1]
    for name, some in (("flagged", groups), ("over ERF 1 when joined", worst)):
        flagged = set(some["joint"])
        print(f"{name} from 2015: {len(flagged & joints)} of {len(joints)}, among {len(flagged)}")
    print(f"{growth.line.table['joint'].nunique()} joints have metal loss in 2015")


def four(data):
    _show("year 7", back_test(assess(Project(four_runs(data), FOUR))))


def recovery(lines=2):
    cases = {
        "plain": {},
        "biased tools, slow inside": {"bias": (3.0, -2.0, 0.0), "inside": 0.6},
        "3 % a degree, lognormal ages": {"per_degree": 0.03, "even_ages": False},
        "older tools that scatter more": {"sd_pct": (6.0, 4.5, 2.0)},
        "a quarter 4.4 times as fast": {"fast_share": 0.25, "rate_pct": 0.6, "log_sd": 0.25},
    }
    for case, (name, given) in enumerate(cases.items()):
        for seed in range(100 * case, 100 * case + lines):
            truth = known.synthetic(seed=seed, **given)
            found = bayes.posterior_of(truth.evidence, truth.covariates)
            population, shape = found.population, found.neighbours.shape
            tools = [population.tools(population.values(p)) for p in found.chains.pooled[::2]]
            bias = np.array([t.offset + 20 * (t.gain - 1) for t in tools])[:, :2]
            scatter = np.median([t.sd_at(np.array([20.0]))[:, 0] for t in tools], axis=0)
            means = found.mean_rates_pct[:, 0] / truth.mean_rate_pct
            modes = (
                f"a share of {shape.fast_share:.2f} ({truth.fast_share:.2f}) that is "
                f"{np.exp(shape.gap):.1f} ({truth.fast_ratio:.1f}) times as fast"
            )
            print(
                f"{name}: mean rate over the true {np.quantile(means, SHARES).round(2)}, biases "
                f"{np.quantile(bias, [0.05, 0.95], axis=0).T.round(1).tolist()}, scatter "
                f"{scatter.round(1)}, per degree "
                f"{np.quantile(found.neighbours.effects[..., 0], [0.05, 0.95]).round(3)}, "
                f"{modes if shape.gap else 'one mode'}, rates and depths held "
                f"{np.round(known.held(found, truth), 2)}, R-hat {found.r_hat:.5f}"
            )


def peer(steps=1500):
    try:
        import emcee
    except ImportError:
        print("emcee is not installed, so the sampler was not compared with it")
        return
    density = Population(known.synthetic(80, (-8.0, 0.0), (0.0, 0.0), mill=0.0).evidence)
    size = len(density.mean)
    ours = sample(density, size, 0).pooled
    moves = [(emcee.moves.DEMove(), 1.0)]
    theirs = emcee.EnsembleSampler(40, size, lambda point: density(point)[0], moves=moves)
    np.random.seed(0)  # noqa: NPY002
    theirs.run_mcmc(np.random.default_rng(0).normal(0, 0.5, (40, size)), steps)
    draws = theirs.get_chain(discard=steps // 3, flat=True)
    gap, ratio = np.abs(ours.mean(0) - draws.mean(0)) / draws.std(0), ours.std(0) / draws.std(0)
    print(
        f"emcee: means within {gap.max():.2f} sd, sd ratios {ratio.min():.2f} to {ratio.max():.2f}"
    )


def network():
    print(f"LSTM, a year ahead without noise: RMSE {known.one_year_ahead():.4f} mm")
    errors, share = known.five_years_ahead()
    print(
        "five years ahead:", {k: round(float(v), 2) for k, v in errors.items()}, f"held {share:.0%}"
    )


def fast_path(samples=100_000):
    project, result = simulate(joints=200, rate_mm_yr=0.08).project(), None
    for model in SEVERAL_RUNS:
        result = assess(known.with_model(project, model), previous=result)
        fast, sampled = known.fast_and_sampled(result, 20, samples)
        print(f"{model}: fast over sampled at 5, 10 and 20 years {(fast / sampled).round(3)}")
