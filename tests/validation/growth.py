"""Synthetic evidence whose truth is known, drawn otherwise than the Bayesian model assumes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from engine.growth import lstm
from engine.growth.bayes import quantile
from engine.growth.defects import LOG_RATES
from engine.growth.evidence import INTERNAL, OFFSET_SD_PCT, STATIC, Evidence, Readings
from engine.growth.lstm_training import simulated
from engine.model.growth import Covariate
from engine.model.timeline import YEARS
from engine.reliability.fast import fast_path
from engine.reliability.monte_carlo import simulate

LINE_M = 20_000.0


@dataclass(frozen=True)
class Truth:
    evidence: Evidence
    covariates: tuple
    rate_pct: np.ndarray
    depth_pct: np.ndarray
    """Of the newest run's rows."""
    mean_rate_pct: float
    """Of the external defects that some run lists."""
    fast_share: float
    fast_ratio: float
    """Of the two modes among the listed defects: their geometric means' ratio, or NaN."""


def synthetic(
    count=1500, years=(-12.0, -6.0, 0.0), bias=(0.0, 0.0, 0.0), rate_pct=1.0, log_sd=0.4,
    per_degree=0.0, fast_share=0.0, inside=1.0, mill=0.05, sd_pct=3.0, seed=0, even_ages=True,
):  # fmt: skip
    """Depth is rate × age, ages are uniform or lognormal, errors normal, and the threshold is 10 %.

    A defect that passed 90 % of the wall has been cut out, and is in no run.
    """
    rng, years = np.random.default_rng(seed), np.array(years)
    at, knots = np.sort(rng.uniform(0, LINE_M, count)), np.linspace(0, LINE_M, 21)
    heat, ph = 40 + 10 * np.sin(knots / 2000), rng.normal(6, 0.4, 21)
    kind = rng.choice(3, count, p=[0.75 - mill, 0.25, mill])
    log = log_sd * rng.normal(size=count) + per_degree * (np.interp(at, knots, heat) - 40)
    fast = rng.random(count) < fast_share
    rate = rate_pct * np.exp(log) * np.where(fast, 4.4, 1.0)
    rate *= np.where(kind == INTERNAL, inside, 1.0)
    age = rng.uniform(5, 30, count) if even_ages else rng.lognormal(2.75, 0.45, count)
    true = rate[:, None] * np.maximum(age[:, None] + years, 0.0)
    true = np.where((kind == STATIC)[:, None], rng.uniform(10, 35, (count, 1)), true)
    read = np.round(true + bias + (np.asarray(sd_pct) + 0.05 * true) * rng.normal(size=true.shape))
    seen = (read >= 10) & (rng.random(true.shape) < expit((true - 5) / 2.5))
    seen &= true[:, -1:] < 90
    every = Readings(
        np.where(seen, read.clip(max=99), np.nan), np.full(true.shape, 30.0),
        np.ones(true.shape, bool), kind, at, np.full(count, 10.0),
    )  # fmt: skip
    ones, listed, rows = np.ones(len(years)), seen.any(axis=1), seen[:, -1]
    evidence = Evidence(
        years, 10 * ones, 7.8 * ones, 0 * ones, OFFSET_SD_PCT * ones, every.take(listed),
        every.take(rows), np.ones(rows.sum(), bool),
    )  # fmt: skip
    covariates = tuple(
        Covariate(name, tuple(knots), tuple(values))
        for name, values in (("Temperature [°C]", heat), ("pH", ph))
    )
    mean = rate[listed & (kind == 0)].mean()
    fast, logs = (each[listed & (kind != STATIC)] for each in (fast, np.log(rate)))
    ratio = np.exp(logs[fast].mean() - logs[~fast].mean()) if fast.any() else np.nan
    rates = (rate * (kind != STATIC))[rows]
    return Truth(evidence, covariates, rates, true[rows, -1], mean, fast.mean(), ratio)


def with_model(project, model):
    return replace(project, settings=project.settings.replace(growth=model))


def fast_and_sampled(assessment, defects, samples, years=(5, 10, 20)):
    """The expected number of failures by both routes, among defects near 5 % in ten years."""
    failed = assessment.own_probabilities.failed[:, 10]
    index = np.sort(np.argsort(np.abs(np.log(failed / 0.05 + 1e-12)))[:defects])
    fast = fast_path(assessment.problem, index, YEARS).failed[index].sum(axis=0)
    counts = simulate(assessment.problem, index, YEARS, samples, np.random.default_rng(1))
    return fast[list(years)], counts.failed[list(years)] / samples


def held(posterior, truth):
    """The shares of true rates and true depths within their 90 % intervals."""
    grows = truth.rate_pct > 0
    under = np.hstack([np.zeros((grows.sum(), 1)), posterior.rates[grows].cumsum(axis=1)])
    step = LOG_RATES[1] - LOG_RATES[0]
    edges = np.append(LOG_RATES, LOG_RATES[-1] + step) - step / 2
    low, high = (np.exp(quantile(under, edges, share)) for share in (0.05, 0.95))
    rate, band = truth.rate_pct[grows], posterior.band(0.0, np.arange(len(grows)), reported=False)
    depths = (band.low <= truth.depth_pct) & (truth.depth_pct <= band.high)
    return np.mean((low <= rate) & (rate <= high)), depths.mean()


def five_years_ahead(count=4000):
    """RMSE in mm, on noisy histories of three readings or more."""
    made = simulated(count, 99, rates_mm_yr=(0.1, 0.5), noise_mm=0.5, ahead_years=5.0)
    years, depth = made.histories.years, made.histories.depth_mm
    used = np.flatnonzero(np.isfinite(depth).sum(axis=1) >= 3)
    lines = [
        np.polyval(np.polyfit(t[np.isfinite(d)], d[np.isfinite(d)], 1), 5.0)
        for t, d in zip(years[used], depth[used], strict=True)
    ]
    slope = np.maximum((depth[:, -1] - depth[:, -2]) / -years[:, -2], 0.0)
    later = lstm.predict(made.histories, 5.0)
    forecasts = {
        "lstm": later.depth_mm[used], "no growth": depth[used, -1],
        "two-point": (depth[:, -1] + 5 * slope)[used], "fitted line": np.array(lines),
    }  # fmt: skip
    errors = {k: np.sqrt(np.mean((v - made.later_mm[used]) ** 2)) for k, v in forecasts.items()}
    return errors, np.mean(np.abs(later.depth_mm - made.later_mm) < 1.645 * later.depth_sd_mm)


def one_year_ahead():
    made = simulated(4000, 98, noise_mm=0.0, ahead_years=1.0, yearly=True)
    return np.sqrt(np.mean((lstm.predict(made.histories, 1.0).depth_mm - made.later_mm) ** 2))
