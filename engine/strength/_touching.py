"""Which rectangles touch, directly or through others, in n log n however they pile up."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from engine.model.arrays import Floats, Ints
from engine.model.parallel import side_by_side

# So few are done sooner than the compiler loads.
_FEW = 300
_AT_ONCE = 50_000


def touching(owner: Ints, x0: Floats, x1: Floats, y0: Floats, y1: Floats, count: int) -> Ints:
    """For each of `count` owners, the lowest owner that it is joined to.

    y runs from 0 to 1. An owner's rectangles have the same x.
    """
    root = np.arange(count)
    order = np.argsort(x0, kind="stable")
    opens = np.ones(len(order) + 1, bool)
    opens[1:-1] = x0[order[1:]] > np.maximum.accumulate(x1[order])[:-1]
    in_chain = ~(opens[:-1] & opens[1:])
    order, chain = order[in_chain], np.cumsum(opens[:-1][in_chain])
    if not len(order):
        return root
    sweep = _sweep if len(order) <= _FEW else _compiled_sweep()

    def join(part: slice) -> tuple[Ints, Ints]:
        rows = order[part]
        # Each chain along x gets leaves of its own, which keeps the sweep in the processor's cache.
        heights = np.array([y0[rows], y1[rows]]) + 2 * (chain[part] - chain[part.start])
        edges, rank = np.unique(heights, return_inverse=True)
        low, high = rank.reshape(2, -1)
        tree = np.full((2 << (len(edges) - 1).bit_length(), 3), -1, np.int32)
        owners, own = np.unique(owner[rows], return_inverse=True)
        lowest = np.arange(len(owners))
        sweep(own, x0[rows], x1[rows], low, high, tree, np.empty((200, 4), int), lowest)
        return owners, owners[lowest]

    cuts = np.unique(np.searchsorted(chain, chain[::_AT_ONCE])).tolist()
    for owners, lowest in side_by_side(join, map(slice, cuts, [*cuts[1:], None])):
        root[owners] = lowest
    return root


@cache
def _compiled_sweep() -> Callable[..., Any]:
    from engine.model.compiled import compiled

    return compiled(_sweep)


def _sweep(
    owner: Ints, x0: Floats, x1: Floats, low: Ints, high: Ints, tree: Ints, stack: Ints, root: Ints
) -> None:
    """Along x, with a segment tree over y, and union-find in `root`.

    A node keeps the rectangle that reaches furthest among those that span it, the same among those
    at or below it, and whether the latter are known to be one group. That last spares a rectangle
    the visit to each of a pile.
    """
    spanning, below, united = 0, 1, 2
    for new in range(len(owner)):
        stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = 1, 0, len(tree) // 2, 1
        top = 1
        while top:
            top -= 1
            node, first, size, enters = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
            spans = low[new] <= first and first + size - 1 <= high[new]
            furthest = tree[node, below]
            is_empty = furthest < 0 or x1[furthest] < x0[new]
            settled = spans and (is_empty or size == 1 or tree[node, united] > 0)
            cover = tree[node, spanning]
            # All that the new one could meet here, now or later, meets one that outlasts it.
            settled = settled or (cover >= 0 and x1[cover] >= x1[new])
            met = furthest if spans else cover
            for other in (met, cover):
                if other >= 0 and x1[other] >= x0[new]:
                    a, b = owner[new], owner[other]
                    while root[a] != a:
                        root[a] = root[root[a]]
                        a = root[a]
                    while root[b] != b:
                        root[b] = root[root[b]]
                        b = root[b]
                    root[max(a, b)] = min(a, b)
            tree[node, united] = 1 if spans else 0
            if enters:
                if furthest < 0 or x1[new] > x1[furthest]:
                    tree[node, below] = new
                if spans and (cover < 0 or x1[new] > x1[cover]):
                    tree[node, spanning] = new
            if not settled:
                half = size // 2
                for side in range(2):
                    start = first + side * half
                    if start <= high[new] and low[new] < start + half:
                        stack[top, 0], stack[top, 1], stack[top, 2] = 2 * node + side, start, half
                        stack[top, 3] = 1 if enters and not spans else 0
                        top += 1
    for each in range(len(root)):
        root[each] = root[root[each]]
