"""From the weight of each possible link to its probability, by belief propagation.

A link joins a shorter box to a longer. A box has no link, or one; or, as a cluster, it holds two or
more shorter ones. For one-to-one links alone this is the method of Williams and Lau (2014).
"""

from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Ints

_HUGE = 1e12


@dataclass(frozen=True, eq=False)
class Beliefs:
    alone: Floats
    """For each link: that it holds, and is the longer box's only one."""
    grouped: Floats
    """That it holds, among others of the longer box."""
    cluster: Floats
    """For each box: that it holds several."""
    messages: Floats


def beliefs(
    shorter: Ints, longer: Ints, alone: Floats, member: Floats, cluster: Floats,
    rounds: int, start: Floats | None = None,
) -> Beliefs:  # fmt: skip
    """Weights are relative to no link. A group weighs its box's `cluster` times its `member`s."""
    size = len(cluster)
    up = np.ones(len(shorter)) if start is None else start
    down = np.zeros(len(shorter))
    for _ in range(rounds):
        singly, each = alone * up, member * up
        logs = np.log1p(each)
        singles, sums, products = (np.bincount(longer, v, size) for v in (singly, each, logs))
        groups = cluster * _at_least_two(products, sums)
        as_child = np.bincount(shorter, down, size)
        others = (products[longer] - logs).clip(0)
        weight = cluster[longer]
        joining = weight * member * np.expm1(np.minimum(others, 200))
        without = 1 + as_child[longer] + (singles[longer] - singly).clip(0)
        without += weight * _at_least_two(others, sums[longer] - each)
        down = np.minimum((alone + joining) / without, _HUGE)
        as_child = np.bincount(shorter, down, size)
        free = 1 + singles + groups
        before, up = up, 1 / (free[shorter] + (as_child[shorter] - down).clip(0))
        up = np.sqrt(up * before)  # Damped, or rivals take turns for ever.
    linked = down / (free + as_child)[shorter]
    share = alone / (alone + joining + 1e-300)
    return Beliefs(linked * share, linked * (1 - share), groups / (free + as_child), up)


def _at_least_two(log_product: Floats, total: Floats) -> Floats:
    """The sum over all sets of two or more of the product of their weights."""
    return (np.expm1(np.minimum(log_product, 200)) - total).clip(0)
