"""The numerical half of the multifrontal solver: dense fronts, handed to LAPACK without the GIL.

A front is one row of a table. Its pivot columns are kept, by columns, as a panel of the factor.
What is left of the rest is added into its parent's front.
"""

import math
from typing import Any

import numpy as np
from llvmlite import binding  # type: ignore[import-untyped]
from numba import types
from numba.extending import get_cython_function_address

from engine.fem._compile import helper, kernel
from engine.model.arrays import Floats, Ints

FIRST, PIVOTS, REST, PANEL, UPDATE, BORDER, LEFT, RIGHT, ELEMENTS, ELEMENTS_END = range(10)
"""Its first unknown; its sizes; its offsets in the arrays; its children, or else its elements."""


def _routine(library: str, name: str, arguments: int) -> Any:
    """Bound by a name, since a kernel that holds an address cannot be cached."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    binding.add_symbol(f"wallwise_{name}", address)
    return types.ExternalFunction(f"wallwise_{name}", types.void(*[types.uintp] * arguments))


_potrf = _routine("lapack", "dpotrf", 5)
_trsm = _routine("blas", "dtrsm", 11)
_syrk = _routine("blas", "dsyrk", 10)
_gemm = _routine("blas", "dgemm", 13)
_trsv = _routine("blas", "dtrsv", 8)
_gemv = _routine("blas", "dgemv", 11)

# Fortran takes every argument by its address.
LETTERS = np.frombuffer(b"LNRT", np.uint8).copy()
NUMBERS = np.array([1.0, -1.0, 0.0, 2.0])
_STRIP = 48


@helper
def _at(array: Any, index: int) -> int:
    return array.ctypes.data + np.uintp(index * array.itemsize)


@helper
def _signed_cholesky(panel: Floats, signs: Floats) -> None:
    """L S Lᵀ with S = ±1, for a block that is not positive definite, as past the limit load."""
    size = len(signs)
    for j in range(size):
        column = panel[j, j:size]
        for k in range(j):
            earlier, times = panel[k, j:size], signs[k] * panel[k, j]
            for i in range(size - j):
                column[i] -= times * earlier[i]
        signs[j] = 1.0 if column[0] > 0 else -1.0
        times = signs[j] / math.sqrt(abs(column[0]))
        for i in range(size - j):
            column[i] *= times


@helper
def _add_child(child: Floats, places: Ints, block: int, panel: Floats, update: Floats) -> None:
    pivots = len(panel)
    for j in range(len(child)):
        to = places[j]
        target, shift = (panel[to], 0) if to < pivots else (update[to - pivots], pivots)
        source = child[j]
        for start in range(j - j % block, len(child), block):
            into, out_of = np.uintp(places[start] - shift), np.uintp(start)
            for i in range(np.uintp(block)):
                target[into + i] += source[out_of + i]


@kernel
def factorise(
    fronts: Ints, start: int, stop: int, block: int, places: Ints, elements: Ints,
    element_places: Ints, stiffness: Floats, held: Floats, updates: Floats, factor: Floats,
    signs: Floats, letters: Any, numbers: Floats, sizes: Any, spare: Floats,
) -> None:  # fmt: skip
    """`places` has each border unknown's place in the parent; a held unknown has none."""
    lower, plain, right, turned = _at(letters, 0), _at(letters, 1), _at(letters, 2), _at(letters, 3)
    one, minus, two = _at(numbers, 0), _at(numbers, 1), _at(numbers, 3)
    k, r, m, status = _at(sizes, 0), _at(sizes, 1), _at(sizes, 2), _at(sizes, 3)
    wide, tall = _at(sizes, 4), _at(sizes, 5)
    for f in range(start, stop):
        front = fronts[f]
        first, pivots, rest = front[FIRST], front[PIVOTS], front[REST]
        size = pivots + rest
        panel = factor[front[PANEL] : front[PANEL] + pivots * size].reshape(pivots, size)
        update = updates[front[UPDATE] : front[UPDATE] + rest * rest].reshape(rest, rest)
        for j in range(pivots):
            panel[j, j - j % block :] = 0.0
            panel[j, j] = held[first + j]
        for j in range(rest):
            update[j, j - j % block :] = 0.0
        for n in range(front[ELEMENTS], front[ELEMENTS_END]):
            at, matrix = element_places[n], stiffness[elements[n]]
            for j in range(24):
                if at[j] >= 0:
                    for i in range(24):
                        if at[i] >= at[j]:
                            if at[j] < pivots:
                                panel[at[j], at[i]] += matrix[j, i]
                            else:
                                update[at[j] - pivots, at[i] - pivots] += matrix[j, i]
        for side in range(LEFT, RIGHT + 1):
            if front[side] >= 0:
                child = fronts[front[side]]
                n = child[REST]
                left = updates[child[UPDATE] : child[UPDATE] + n * n].reshape(n, n)
                _add_child(left, places[child[BORDER] :], block, panel, update)
        if pivots == 0:
            continue
        sizes[0], sizes[1], sizes[2] = pivots, rest, size
        sign = signs[first : first + pivots]
        sign[:] = 1.0
        for j in range(pivots):
            for i in range(j, pivots):
                spare[np.uintp(j * pivots + i)] = panel[j, np.uintp(i)]
        _potrf(lower, k, _at(panel, 0), m, status)
        if sizes[3] != 0:
            for j in range(pivots):
                for i in range(j, pivots):
                    panel[j, i] = spare[j * pivots + i]
            _signed_cholesky(panel, sign)
        if rest == 0:
            continue
        # In strips, since the library's triangular solve is far slower than its product.
        for j in range(0, pivots, _STRIP):
            sizes[4], sizes[5] = min(_STRIP, pivots - j), j
            strip = _at(panel, j * size + pivots)
            _gemm(plain, turned, r, wide, tall, minus, _at(panel, pivots), m, _at(panel, j), m,
                  one, strip, m)  # fmt: skip
            _trsm(right, lower, turned, plain, r, wide, one, _at(panel, j * size + j), m, strip, m)
        _syrk(lower, plain, r, k, minus, _at(panel, pivots), m, one, _at(update, 0), r)
        sizes[4] = 1
        for j in range(pivots):
            if sign[j] < 0:
                column = _at(panel, j * size + pivots)
                _syrk(lower, plain, r, wide, two, column, m, one, _at(update, 0), r)
                for i in range(pivots, size):
                    panel[j, i] = -panel[j, i]


@kernel
def substitute(
    fronts: Ints, start: int, stop: int, forward: bool, borders: Ints, factor: Floats, x: Floats,
    passed: Floats, letters: Any, numbers: Floats, sizes: Any, spare: Floats,
) -> None:  # fmt: skip
    """Going forward, what falls on later fronts is put in `passed`: other threads add there too."""
    lower, plain, turned = _at(letters, 0), _at(letters, 1), _at(letters, 3)
    one, minus, zero = _at(numbers, 0), _at(numbers, 1), _at(numbers, 2)
    k, r, m, unit = _at(sizes, 0), _at(sizes, 1), _at(sizes, 2), _at(sizes, 3)
    end = fronts[stop - 1, FIRST] + fronts[stop - 1, PIVOTS]
    for f in range(start, stop):
        front = fronts[f if forward else start + stop - 1 - f]
        pivots, rest = front[PIVOTS], front[REST]
        if pivots == 0:
            continue
        sizes[0], sizes[1], sizes[2], sizes[3] = pivots, rest, pivots + rest, 1
        block, below = _at(factor, front[PANEL]), _at(factor, front[PANEL] + pivots)
        own, border = _at(x, front[FIRST]), borders[front[BORDER] :]
        if forward:
            _trsv(lower, plain, plain, k, block, m, own, unit)
            _gemv(plain, r, k, one, below, m, own, unit, zero, _at(spare, 0), unit)
            for i in range(rest):
                if border[i] < end:
                    x[border[i]] -= spare[i]
                else:
                    passed[border[i] - end] -= spare[i]
        else:
            for i in range(rest):
                spare[i] = x[border[i]]
            _gemv(turned, r, k, minus, below, m, _at(spare, 0), unit, one, own, unit)
            _trsv(lower, turned, plain, k, block, m, own, unit)
