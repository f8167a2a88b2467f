"""The one way to spread work over the cores. It gains where NumPy or a kernel frees the GIL."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_THREADS = min(os.cpu_count() or 1, 4)


def side_by_side(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """As `map`, in order. Only a few items are begun ahead, so the caller can stop at any result.

    >>> list(side_by_side(abs, [-1, 2, -3]))
    [1, 2, 3]
    """
    rest = iter(items)
    first = list(islice(rest, 2))
    if len(first) < 2 or _THREADS == 1:
        yield from map(work, chain(first, rest))
        return
    pool = ThreadPoolExecutor(_THREADS)
    begun: deque[Future[_Result]] = deque()
    try:
        for item in chain(first, rest):
            begun.append(pool.submit(work, item))
            if len(begun) > 2 * _THREADS:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
