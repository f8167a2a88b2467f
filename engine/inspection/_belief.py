"""From the weight of each possible link to its probability, by belief propagation.

A link joins a smaller box to a larger. A box has no link, or a twin; or, as a cluster, it
holds smaller ones. A box that has a twin, or is itself a member, may still hold more: a cluster
of a large pit and a small one looks like the large pit alone. For one-to-one links alone this is
the method of Williams and Lau (2014).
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
    beside: Floats
    """The part of that in which the larger also has a twin, or is itself a member."""
    cluster: Floats
    """For each box: that it is a cluster with members in the other run."""
    twinned: Floats
    """That it has a twin, or is a member."""
    messages: Floats


def beliefs(
    smaller: Ints, larger: Ints, alone: Floats, member: Floats, extra: Floats, cluster: Floats,
    room: Floats, rounds: int, start: Floats | None = None,
) -> Beliefs:  # fmt: skip
    """Weights are relative to no link. A group weighs its box's `cluster` times its `member`s.

    A box with a twin weighs its `room`, the chance of no more, times the `extra`s that it holds.
    """
    size = len(cluster)
    up = np.ones(len(smaller)) if start is None else start
    down = np.zeros(len(smaller))
    for _ in range(rounds):
        logs, adding = np.log1p(member * up), 1 + extra * up
        singly = alone * up / adding
        singles, products = (np.bincount(larger, v, size) for v in (singly, logs))
        added: Floats = np.exp(np.minimum(np.bincount(larger, np.log(adding), size), 200.0))
        groups = cluster * np.expm1(np.minimum(products, 200))
        as_child = np.bincount(smaller, down, size)
        others = np.expm1((products[larger] - logs).clip(0, 200))
        weight = cluster[larger]
        joining = weight * member * (1 + others)
        taken = as_child[larger] + (singles[larger] - singly).clip(0)
        more = (added[larger] / adding).clip(1) * room[larger]
        twin, beside = alone * more, extra * taken * more
        without = 1 + weight * others + taken * more
        down = np.minimum((twin + joining + beside) / without, _HUGE)
        as_child = np.bincount(smaller, down, size)
        # Against the weight of being a member, which leaves room for more too.
        added = added * room
        free = (1 + groups) / added + singles
        before, up = up, 1 / (free[smaller] + (as_child[smaller] - down).clip(0))
        up = np.sqrt(up * before)  # Damped, or rivals take turns for ever.
    linked = down / (free + as_child)[smaller]
    linked, total = linked / (twin + joining + beside + 1e-300), free + as_child
    return Beliefs(
        linked * twin, linked * (joining + beside), linked * beside,
        groups / added / total, (singles + as_child) / total, up,
    )  # fmt: skip
