"""Crude Monte Carlo: slow, but it shares no approximation with the fast path, and so checks it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from engine.model.arrays import Floats, Ints, chunks
from engine.model.progress import Progress, silent
from engine.reliability.problem import Problem

_BATCH = 20_000
"""Defects times samples at once: small enough for the cache, and for a quick Cancel."""


@dataclass(frozen=True, eq=False)
class Counts:
    """By year, over `samples` trials of the whole set of defects."""

    samples: int
    defects: int
    any_failed: Ints
    """Trials in which some defect had failed."""
    failed: Ints
    """Failed defects, summed over the trials."""
    ruptured: Ints
    calls: int
    """Evaluations of the burst pressure."""

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.samples + other.samples,
            self.defects,
            self.any_failed + other.any_failed,
            self.failed + other.failed,
            self.ruptured + other.ruptured,
            self.calls + other.calls,
        )


def interval(count: Ints, trials: int) -> tuple[Floats, Floats]:
    """The exact 95 % interval of a proportion (Clopper and Pearson, 1934).

    >>> [round(float(bound), 4) for bound in interval(np.array(0), 100)]
    [0.0, 0.0362]
    """
    low = betaincinv(np.maximum(count, 1), trials - count + 1, 0.025)
    high = betaincinv(count + 1, np.maximum(trials - count, 1), 0.975)
    return np.where(count > 0, low, 0.0), np.where(count < trials, high, 1.0)


def simulate(
    problem: Problem,
    index: Ints,
    years: Floats,
    samples: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Counts:
    """Every defect draws its own variables, as the series formula assumes."""
    never, calls, done = len(years), 0, 0
    earliest = np.full(samples, never, np.int16)
    failed, ruptured = np.zeros((2, never + 1), np.int64)
    for start in range(0, samples, _BATCH):
        trials = earliest[start : start + _BATCH]
        for part in chunks(index, max(_BATCH // len(trials), 1)):
            first, is_rupture, used = _first_failures(problem, part, years, len(trials), rng)
            np.minimum(trials, first.min(axis=0), out=trials)
            failed += np.bincount(first.ravel(), minlength=never + 1)
            ruptured += np.bincount(first[is_rupture], minlength=never + 1)
            calls, done = calls + used, done + first.size
            progress(done / (samples * len(index)))
    any_failed = np.bincount(earliest, minlength=never + 1)
    any_failed, failed, ruptured = (n.cumsum()[:-1] for n in (any_failed, failed, ruptured))
    return Counts(samples, len(index), any_failed, failed, ruptured, calls)


def _first_failures(
    problem: Problem, index: Ints, years: Floats, count: int, rng: np.random.Generator
) -> tuple[Ints, np.ndarray, int]:
    """Defect × sample: the first year's number at which it has failed, and whether by rupture."""
    scatter, forecast, shape = problem.scatter, problem.forecast, (len(index), count)

    def each(nominal: Floats, factor: Floats) -> Floats:
        return (nominal[index, None] * factor).ravel()

    strengths = (
        strength.draw(shape, rng) if strength else np.full(shape, np.nan)
        for strength in (scatter.yield_strength, scatter.tensile_strength)
    )
    flow = problem.method.flow_stress_mpa(*strengths)
    flow = each(problem.strength_mpa, np.maximum(flow, 0.0) * scatter.model_error.draw(shape, rng))
    od = each(problem.od_mm, scatter.od.draw(shape, rng))
    wall = each(problem.wall_mm, np.maximum(scatter.wall.draw(shape, rng), 1e-3))
    pressure = each(problem.pressure_mpa, scatter.pressure.draw(shape, rng))
    scores = rng.standard_normal((2, *shape))
    depth_error = each(forecast.depth_sd_mm, scatter.depth_error.standardised(scores[0]))
    length_error = each(forecast.length_sd_mm, scatter.length_error.standardised(scores[1]))
    paths = forecast.draw(index, years, count, rng)
    depths, lengths = (path.reshape(len(od), -1) for path in (paths.depth_mm, paths.length_mm))

    def length_at(i: Ints, year: Ints) -> Floats:
        return np.maximum(lengths[i, year] + length_error[i], 0.0)

    def has_failed(i: Ints, year: Ints) -> np.ndarray:
        depth = np.maximum(depths[i, year] + depth_error[i], 0.0)
        burst = problem.method.burst_mpa(od[i], wall[i], depth, length_at(i, year), flow[i])
        return (depth >= wall[i]) | (burst <= pressure[i])

    # Defects never heal, so the year of failure can be found by halving.
    first, calls = np.full(len(od), len(years), np.int16), len(od)
    failing = np.flatnonzero(has_failed(np.arange(len(od)), first - 1))
    low, high = np.zeros(len(failing), np.int16), first[failing] - 1
    while (low < high).any():
        middle = (low + high) // 2
        gone = has_failed(failing, middle)
        low, high = np.where(gone, low, middle + 1), np.where(gone, middle, high)
        calls += len(failing)
    first[failing] = high
    is_rupture = np.zeros(len(od), bool)
    critical_mm = problem.rupture_length_mm[index][failing // count]
    is_rupture[failing] = length_at(failing, high) >= critical_mm
    return first.reshape(shape), is_rupture.reshape(shape), calls
