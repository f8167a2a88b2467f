"""A Monte Carlo check of the fast path, on one defect, a selection or the whole line."""

from dataclasses import dataclass

import numpy as np

from engine.assessment import Assessment
from engine.model.arrays import Bools, Floats, Ints
from engine.model.errors import InputError
from engine.model.progress import Progress, silent
from engine.model.timeline import YEARS
from engine.reliability.measures import hazard, series
from engine.reliability.monte_carlo import interval, simulate

# Defects times samples, within the least and the most samples: some seconds of work.
_TRIALS, _LEAST_SAMPLES, _MOST_SAMPLES = 10_000_000, 20, 2_000_000
_FAST_PATH_MARGIN = 0.05


@dataclass(frozen=True, eq=False)
class Compared:
    """By year: the fast path, and Monte Carlo with its 95 % interval."""

    fast: Floats
    sampled: Floats
    low: Floats
    high: Floats

    @property
    def agrees(self) -> Bools:
        """The fast path is within its own stated 5 % of the interval."""
        margin = _FAST_PATH_MARGIN * self.fast
        return (self.fast + margin >= self.low) & (self.fast - margin <= self.high)


@dataclass(frozen=True, eq=False)
class Check:
    """Without repairs."""

    index: Ints
    samples: int
    seed: int
    pof: Compared
    """That any of the defects has failed."""
    failures: Compared
    """Their expected number, which still tells something where the probability is near 1."""
    ruptures: Compared


def monte_carlo_check(
    assessment: Assessment,
    index: Ints | None = None,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Check:
    """Of the defects at those positions in the line's arrays, or else of the whole line.

    Cracks are left out.
    """
    failed = assessment.probabilities.failed
    if index is None:
        index = assessment.plan.at_risk
    index = index[np.isfinite(failed[index, 0]) & ~assessment.plan.marked_done[index]]
    index = index[~assessment.line.is_crack[index]]
    if not len(index):
        raise InputError(
            "There is nothing to check: choose metal loss that is assessed and unrepaired."
        )
    samples = samples or int(np.clip(_TRIALS // len(index), _LEAST_SAMPLES, _MOST_SAMPLES))
    rng = np.random.default_rng(seed)
    problem, found, sampled = assessment.clustered.for_sampling(
        assessment.problem,
        assessment.own_probabilities,
        index,
        assessment.plan.verdicts.until_years,
    )
    failed, ruptured = found.failed[sampled], found.ruptured[sampled]
    counts = simulate(problem, sampled, YEARS, samples, rng, progress)

    def compared(fast: Floats, count: Ints, per_trial: int) -> Compared:
        # Pooling unequal defects only widens the binomial interval (Hoeffding, 1956).
        low, high = interval(count, counts.samples * per_trial)
        return Compared(fast, count / counts.samples, low * per_trial, high * per_trial)

    return Check(
        index=index,
        samples=samples,
        seed=seed,
        pof=compared(series(hazard(failed).sum(axis=0)), counts.any_failed, 1),
        failures=compared(failed.sum(axis=0, dtype=float), counts.failed, len(sampled)),
        ruptures=compared(ruptured.sum(axis=0, dtype=float), counts.ruptured, len(sampled)),
    )
