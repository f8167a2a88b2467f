"""From the weight of each possible link to its probability, by belief propagation.

A link joins a smaller box to a larger. A box has no link, or a twin; or, as a cluster, it
holds smaller ones. For one-to-one links alone this is the method of Williams and Lau (2014).
"""

from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Ints

_HUGE = 1e12


@dataclass(frozen=True, eq=False)
class Beliefs:
    alone: Floats
    """For each link: that the two boxes are twins."""
    grouped: Floats
    """That the smaller is a member of the larger."""
    cluster: Floats
    """For each box: that it is a cluster with members in the other run."""
    messages: Floats


def beliefs(
    smaller: Ints, larger: Ints, alone: Floats, member: Floats, cluster: Floats,
    rounds: int, start: Floats | None = None,
) -> Beliefs:  # fmt: skip
    """Weights are relative to no link. A group weighs its box's `cluster` times its `member`s."""
    size = len(cluster)
    up = np.ones(len(smaller)) if start is None else start
    down = np.zeros(len(smaller))
    for _ in range(rounds):
        singly, logs = alone * up, np.log1p(member * up)
        singles, products = (np.bincount(larger, v, size) for v in (singly, logs))
        groups = cluster * np.expm1(np.minimum(products, 200))
        as_child = np.bincount(smaller, down, size)
        others = np.expm1((products[larger] - logs).clip(0, 200))
        weight = cluster[larger]
        joining = weight * member * (1 + others)
        without = 1 + as_child[larger] + (singles[larger] - singly).clip(0)
        without += weight * others
        down = np.minimum((alone + joining) / without, _HUGE)
        as_child = np.bincount(smaller, down, size)
        free = 1 + singles + groups
        before, up = up, 1 / (free[smaller] + (as_child[smaller] - down).clip(0))
        up = np.sqrt(up * before)  # Damped, or rivals take turns for ever.
    linked = down / (free + as_child)[smaller]
    share = alone / (alone + joining + 1e-300)
    return Beliefs(linked * share, linked * (1 - share), groups / (free + as_child), up)
