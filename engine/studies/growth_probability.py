"""How unsure the probability of failure is, for not knowing the rates.

It rises with the rate, so its quantiles over the posterior are its values at the rate's quantiles.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from engine.assessment import Assessment
from engine.growth.derived import with_measurements
from engine.growth.rates import OwnRates, factor_at
from engine.model.arrays import Floats, Ints
from engine.model.progress import Progress, part, silent
from engine.model.timeline import YEARS
from engine.reliability.fast import fast_path
from engine.reliability.measures import hazard, series

SHARES = (0.5, 0.95)


@dataclass(frozen=True, eq=False)
class Spread:
    """Of having failed, unrepaired, with each row taken alone. The last axis is the year."""

    mean: Floats
    median: Floats
    high: Floats
    """The 95th percentile."""


def _failed(assessment: Assessment, rates: OwnRates, index: Ints, progress: Progress) -> Floats:
    problem = replace(assessment.problem, forecast=with_measurements(rates, assessment.growth.line))
    return fast_path(problem, index, YEARS, progress).failed[index]


def defect_spread(
    assessment: Assessment, index: Ints, progress: Progress = silent
) -> Spread | None:
    """Over the posterior of each defect's own rate. None for cracks, or with no posterior."""
    rates, found = assessment.growth.rates, []
    if (
        rates is None
        or assessment.growth.posterior is None
        or assessment.line.is_crack[index].any()
    ):
        return None
    for done, score in enumerate(ndtri(SHARES)):
        known = replace(
            rates,
            depth_rate=rates.depth_rate * factor_at(score, rates.log_sd),
            length_rate=rates.length_rate * factor_at(score, rates.length_log_sd),
            log_sd=np.zeros(len(rates.log_sd)),
            length_log_sd=0.0,
        )
        found.append(_failed(assessment, known, index, part(progress, done / 2, (done + 1) / 2)))
    return Spread(assessment.own_probabilities.failed[index], *found)


def line_spread(assessment: Assessment, progress: Progress = silent) -> Spread | None:
    """That any defect has failed, over the posterior of the line's mean rate, which all share."""
    growth, line, found = assessment.growth, assessment.line, []
    index = np.flatnonzero(line.assessable & ~line.repaired & ~assessment.clusters.is_outline)
    index = index[~line.is_crack[index]]
    if growth.rates is None or growth.posterior is None or not len(index):
        return None
    draws = growth.posterior.mean_rates_pct[:, growth.posterior.usual_kind]
    for done, factor in enumerate(np.quantile(draws, SHARES) / draws.mean()):
        rate = growth.rates.depth_rate * np.where(growth.by_age, 1.0, factor)
        rates, step = (
            replace(growth.rates, depth_rate=rate),
            part(progress, done / 2, done / 2 + 0.5),
        )
        found.append(_failed(assessment, rates, index, step))
    every = assessment.own_probabilities.failed[index], *found
    return Spread(*(series(hazard(failed).sum(axis=0)) for failed in every))
