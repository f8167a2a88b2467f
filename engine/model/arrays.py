"""Array types, and what several parts of the engine do with the rows of arrays."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]
Numbers = Floats | float


def distinct(places: Ints) -> Ints:
    """As np.unique, for rows or the like: far sooner, and without holding the GIL.

    >>> distinct(np.array([3, 0, 3])).tolist()
    [0, 3]
    """
    is_there = np.zeros(places.max(initial=0) + 1, bool)
    is_there[places] = True
    return np.flatnonzero(is_there)


def is_among(ids: Ints, wanted: Iterable[int]) -> Bools:
    """As np.isin, which would sort a whole line's ids. Their last bits rule out nearly all.

    >>> is_among(np.array([7, 65_543, -3, 9]), [-3, 7]).tolist()
    [True, False, True, False]
    >>> is_among(np.array([7]), []).tolist(), is_among(np.array([0]), [10**30]).tolist()
    ([False], [False])
    """
    keys, may_be = list(wanted), np.zeros(1 << 16, bool)
    may_be[[key & 0xFFFF for key in keys]] = True
    found = may_be[ids.astype(np.uint16)]
    found[found] = np.isin(ids[found], keys)
    return found


def chunks(index: Ints, size: int) -> Iterator[Ints]:
    """Consecutive pieces of an index, so that nothing large is held for a whole line."""
    for start in range(0, len(index), size):
        yield index[start : start + size]


def rows_of(record: Any, index: Any) -> Any:
    """A dataclass with some of the rows of its arrays. Its single numbers stay as they are."""
    values = {f.name: getattr(record, f.name) for f in fields(record)}
    return replace(record, **{k: v[index] for k, v in values.items() if np.ndim(v)})


def first_below_zero(margin: Floats, times: Floats) -> Floats:
    """When each row first falls below zero, in a straight line between its times; else infinite.

    >>> first_below_zero(np.array([[3.0, 1, -1], [-1, 0, 0], [2, 1, 0]]), np.arange(3.0)).tolist()
    [1.5, 0.0, inf]
    """
    times = np.broadcast_to(times, margin.shape)
    rows, node = np.arange(len(margin)), (margin < 0).argmax(axis=1)
    last = np.maximum(node - 1, 0)
    after, before = margin[rows, node], margin[rows, last]
    back = np.where(node > 0, after / np.minimum(after - before, -1e-300), 0.0)
    found = times[rows, node] - back * (times[rows, node] - times[rows, last])
    return np.where(after < 0, found, np.inf)
