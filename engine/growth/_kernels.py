"""The hot loop of the Bayesian model. It holds no formula: it multiplies and adds up tables."""

import numba
import numpy as np

from engine.model.arrays import Floats, Ints
from engine.model.compiled import compiled


@numba.njit(fastmath=True)
def _total(values: Floats) -> float:
    total = np.float32(0.0)
    for n in range(len(values)):
        total += values[n]
    return total  # type: ignore[return-value]


@compiled
def expected_counts(
    chance: Floats, place: Ints, prior: Floats, patterns: Ints, counts: Floats, by_level: Floats,
    by_node: Floats,
) -> float:  # fmt: skip
    """The log-likelihood of some patterns of readings, with the nodes summed out.

    `chance` is run × level × true depth, and `place` gives each node's true depth in each run. A
    pattern is a level for each run. The posterior's counts are added to `by_level`, which is like
    `chance`, and to `by_node`, which is like `prior`.
    """
    runs, levels, nodes = chance.shape[0], chance.shape[1], len(prior)
    at_node = np.empty((runs, levels, nodes), np.float32)
    found, used = np.zeros((runs, levels, nodes), np.float32), np.zeros((runs, levels), np.bool_)
    weight, value = np.empty(nodes, np.float32), 0.0
    for p in range(len(patterns)):
        for n in range(nodes):
            weight[n] = prior[n]
        for run in range(runs):
            level = patterns[p, run]
            factor = at_node[run, level]
            if not used[run, level]:
                used[run, level], source, where = True, chance[run, level], place[run]
                for n in range(nodes):
                    factor[n] = source[where[n]]
            for n in range(nodes):  # The least value keeps clear of slow, denormal numbers.
                weight[n] = max(weight[n] * factor[n], np.float32(1e-25))
        total = _total(weight)
        value += counts[p] * np.log(np.float64(total))
        share = np.float32(counts[p] / total)
        for run in range(runs):
            target = found[run, patterns[p, run]]
            for n in range(nodes):
                target[n] += share * weight[n]
    for run in range(runs):
        for level in range(levels):
            if used[run, level]:
                source32, into, where = found[run, level], by_level[run, level], place[run]
                for n in range(nodes):
                    into[where[n]] += source32[n]
                if run == 0:
                    for n in range(nodes):
                        by_node[n] += source32[n]
    return value
