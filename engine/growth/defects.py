"""The population of defects in the Bayesian model: the chance of each depth and rate, on a grid.

A defect draws a rate and an age, and its depth is their product. So a shallow defect may be young
rather than slow, and the few that are measured twice do not pass their rates on by depth alone.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import expit

from engine.growth.evidence import INTERNAL, STATIC
from engine.model.arrays import Floats

DEPTHS = 9 * np.expm1(np.linspace(0.05, np.log1p(98 / 9), 28))
LOG_RATES = np.linspace(np.log(0.03), np.log(15.0), 24)
"""The grid, in % of the wall. A node is a depth and a rate a year; the rate varies fastest."""
RATES = np.exp(LOG_RATES)
USUAL_PCT = 20.0
_LOG_DEPTHS = np.log(DEPTHS / USUAL_PCT)
_LOG_WIDTHS = np.log(np.gradient(_LOG_DEPTHS))
_LEAST_SD, _MOST_POWER, _MOST_SKEW, _TURN = 0.15, 1.2, 0.7, 2.5
_LEAST_RATE = 0.1
"""Of the usual defect. On a line that shows no growth it would else slide off the grid."""

PRIORS: dict[str, tuple[Any, Any]] = {
    "rate": ([-0.25], 1.0),
    "rate inside": ([0.0], 0.7),
    "spread": ([np.log(0.35)], 0.5),
    "depth": ([-0.3], 0.8),
    "depth inside": ([0.0], 0.8),
    "depth by rate": ([1.0], 0.9),
    "spread of ages": ([np.log(0.45)], 0.5),
    "skew of ages": ([0.4], 0.4),
    "mill depth": ([-0.3], 0.7),
    "mill spread": ([np.log(0.35)], 0.5),
}
"""The mean and standard deviation of each normal prior. Rates and depths are in the log."""
SECOND_MODE: dict[str, tuple[Any, Any]] = {"gap": ([np.log(0.8)], 0.4), "fast odds": ([0.0], 1.2)}
_LEAST_GAP = 0.6

Slopes = Callable[[Floats], dict[str, Any]]
"""From the nodes' counts, less those expected, to the log-likelihood's slope by parameter."""


def chance_of_nodes(values: dict[str, Floats], kind: int) -> tuple[Floats, Slopes]:
    log, slopes = _from_the_mill(values) if kind == STATIC else _growing(values, kind == INTERNAL)
    chance = np.exp(np.maximum(log - log.max(), -60.0)).ravel()
    return chance / chance.sum(), slopes


def _from_the_mill(values: dict[str, Floats]) -> tuple[Floats, Slopes]:
    spread = _LEAST_SD + np.exp(values["mill spread"][0])
    score = (_LOG_DEPTHS - values["mill depth"]) / spread

    def slopes(excess: Floats) -> dict[str, Any]:
        return {
            "mill depth": excess @ score / spread,
            "mill spread": excess @ score**2 * (1 - _LEAST_SD / spread),
        }

    return _LOG_WIDTHS - score**2 / 2, slopes


def _log_rates(values: dict[str, Floats], apart: Floats, spread: float) -> tuple[Floats, Slopes]:
    """Normal, or with two modes. They are placed as they lie when weighted by the rate, as listing
    roughly weighs them: the data fix that place, whatever the spread, and so the chains mix."""
    has_two = "gap" in values
    gap = _LEAST_GAP + np.exp(values["gap"][0]) if has_two else 0.0
    slow, fast = (apart + gap / 2) / spread, (apart - gap / 2) / spread
    odds = values.get("fast odds", 0.0) + (slow**2 - fast**2) / 2
    share = expit(odds)

    def slopes(excess: Floats) -> dict[str, Any]:
        by_slow, by_fast = excess * (1 - share) * slow / spread, excess * share * fast / spread
        found = {
            "rate": by_slow.sum() + by_fast.sum(),
            "spread": (by_slow @ slow + by_fast @ fast) * (spread - _LEAST_SD),
        }
        if has_two:
            found["gap"] = (by_fast - by_slow).sum() / 2 * (gap - _LEAST_GAP)
            found["fast odds"] = excess @ share
        return found

    return np.logaddexp(0.0, odds) - slow**2 / 2 - apart, slopes


def _growing(values: dict[str, Floats], inside: bool) -> tuple[Floats, Slopes]:
    """Depth follows the rate to a power, which is 1 if fast and slow defects are equally old. What
    is left is the log of age, whose density is skewed: there are young defects, and none older
    than the pipe."""
    spread, of_ages = (_LEAST_SD + np.exp(values[n][0]) for n in ("spread", "spread of ages"))
    above = np.exp(values["rate"][0] + inside * values["rate inside"][0])
    apart = LOG_RATES - np.log(_LEAST_RATE + above)
    share, skew = expit(values["depth by rate"][0]), np.tanh(values["skew of ages"][0])
    usual = values["depth"] + inside * values["depth inside"] + _MOST_POWER * share * apart
    age = _LOG_DEPTHS[:, None] - usual
    side = np.tanh(_TURN * age)
    stretch = 1 + _MOST_SKEW * skew * side
    score = age * stretch / of_ages
    by_rate, slopes_of_rates = _log_rates(values, apart, spread)

    def slopes(excess: Floats) -> dict[str, Any]:
        excess = excess.reshape(age.shape)
        pull, of_rates = excess * score / of_ages, slopes_of_rates(excess.sum(0))
        by_usual = (pull * (stretch + _MOST_SKEW * skew * _TURN * age * (1 - side**2))).sum(0)
        rate = of_rates["rate"] - _MOST_POWER * share * by_usual.sum()
        rate *= above / (_LEAST_RATE + above)
        return of_rates | {
            "rate": rate,
            "rate inside": rate * inside,
            "depth": by_usual.sum(),
            "depth inside": by_usual.sum() * inside,
            "depth by rate": by_usual @ apart * _MOST_POWER * share * (1 - share),
            "spread of ages": np.vdot(pull, score) * (of_ages - _LEAST_SD),
            "skew of ages": -np.vdot(pull, side * age) * _MOST_SKEW * (1 - skew**2),
        }

    return _LOG_WIDTHS[:, None] + by_rate - score**2 / 2, slopes
