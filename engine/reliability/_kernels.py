"""The two hot loops of the fast path. They hold no engineering formula: they consume tables.

They are serial and release the GIL, and call nothing from another file, which numba's cache would
not see change.
"""

import math

import numba
import numpy as np

from engine.model.arrays import Floats
from engine.model.compiled import compiled


@numba.njit(inline="always")
def _between(low: float, high: float, share: float) -> float:
    return low + share * (high - low)


@numba.njit(inline="always")
def _exp(x: float) -> float:
    """For -70 to 0, within 1e-5. The library's own cannot be vectorised."""
    y = x / 256
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    for _ in range(8):
        y *= y
    return y


@numba.njit(inline="always")
def _normal_cdf(score: float) -> float:
    """Abramowitz and Stegun (1964), 26.2.17."""
    z = min(abs(score), 9.0)
    t = 1 / (1 + 0.2316419 * z)
    series = 0.31938153 + t * (
        -0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))
    )
    tail = _exp(-z * z / 2) * t * series / math.sqrt(2 * math.pi)
    return tail if score < 0 else 1 - tail


@compiled
def spread_critical_depths(
    margin: Floats,
    log_exceedance: Floats,
    origin: float,
    step: float,
    cell_of_edge: Floats,
    weight: float,
    at_any_depth: Floats,
    mass: Floats,
) -> None:
    """Add, for one wall and diameter, the distribution of the depth at which a defect fails.

    `margin` is the log of capacity at each edge of a grid in depth, by length. `log_exceedance`
    tabulates the load from `origin` in `step`s. The probability gained between two edges goes to
    the rows of `mass` round their midpoint, and what is left at the last edge goes to the wall.
    """
    edges, lengths = margin.shape
    last = len(log_exceedance) - 1.000001
    before = at_any_depth * 0.0
    failed, gained = before + 1.0, before.copy()
    for j in range(edges + 1):
        if j < edges:
            for k in range(lengths):
                place = min(max((margin[j, k] - origin) / step, 0.0), last)
                i = np.uint32(place)
                failed[k] = _between(log_exceedance[i], log_exceedance[i + np.uint32(1)], place - i)
            for k in range(lengths):
                failed[k] = _exp(failed[k])
        else:
            failed[:] = 1.0
        for k in range(lengths):
            gained[k] = max(failed[k] - before[k], 0.0)
            before[k] += gained[k]
        if j == 0:
            for k in range(lengths):
                at_any_depth[k] += weight * gained[k]
            continue
        cell = (cell_of_edge[j - 1] + cell_of_edge[min(j, edges - 1)]) / 2
        row, upper = int(cell), weight * (cell - int(cell))
        for k in range(lengths):
            mass[row, k] += (weight - upper) * gained[k]
            mass[row + 1, k] += upper * gained[k]


@compiled
def sum_over_growth(
    depth_mm: Floats,
    length_mm: Floats,
    weight: Floats,
    rows_per_mm: Floats,
    half_length_mm: Floats,
    first_column: float,
    columns_per_unit: float,
    table: Floats,
    next_table: Floats,
    blend: Floats,
    rupture_length_mm: Floats,
    length_sd_mm: Floats,
    failed: Floats,
    ruptured: Floats,
) -> None:
    """Add each year's new failures, and the ruptures among them, over defect × node × year.

    The tables hold the log of the probability, by depth and by L / (L + half length), at two
    neighbouring loads, between which `blend` interpolates.
    """
    defects, nodes, years = depth_mm.shape
    width = table.shape[1]
    last_row, last_column = table.shape[0] - 1.000001, width - 1.000001
    here, there = table.ravel(), next_table.ravel()
    # Short passes with no branch in them, which the compiler turns into vector instructions.
    cell = np.empty(nodes * years, np.uint64)
    down, across, stretch = np.empty(len(cell)), np.empty(len(cell)), np.empty(len(cell))
    left, right = np.empty(len(cell)), np.empty(len(cell))
    new, share, follows = np.empty(len(cell)), np.empty(len(cell)), np.ones(len(cell))
    now, slope = np.zeros(len(cell) + 1), np.zeros(len(cell) + 1)
    follows[::years] = 0.0
    one, below = np.uint64(1), np.uint64(width)
    for n in range(defects):
        depths, lengths = depth_mm[n].ravel(), length_mm[n].ravel()
        scale, half, mix = rows_per_mm[n], half_length_mm[n], blend[n]
        sd, critical = max(length_sd_mm[n], 1e-9), rupture_length_mm[n]
        for m in range(len(cell)):
            shrink = 1 / (lengths[m] + half)
            row = min(max(depths[m] * scale, 0.0), last_row)
            column = (lengths[m] * shrink - first_column) * columns_per_unit
            column = min(max(column, 0.0), last_column)
            i, k = np.floor(row), np.floor(column)
            cell[m], down[m], across[m] = np.int32(i * width + k), row - i, column - k
            stretch[m] = columns_per_unit * half * shrink * shrink
        for m in range(len(cell)):
            c = cell[m]
            left[m] = _between(here[c], here[c + below], down[m])
            right[m] = _between(here[c + one], here[c + below + one], down[m])
        if mix > 0:
            for m in range(len(cell)):
                c = cell[m]
                left[m] = _between(left[m], _between(there[c], there[c + below], down[m]), mix)
                other = _between(there[c + one], there[c + below + one], down[m])
                right[m] = _between(right[m], other, mix)
        for m in range(len(cell)):
            now[m + 1] = _exp(_between(left[m], right[m], across[m]))
            slope[m + 1] = now[m + 1] * (right[m] - left[m]) * stretch[m]
        for m in range(len(cell)):
            new[m] = max(now[m + 1] - follows[m] * now[m], 0.0)
            # Those that fail in this year are longer or shorter than reported, on average by
            # sd² × the slope in length of the log of their probability (Stein's lemma).
            tilt = sd * (slope[m + 1] - follows[m] * slope[m]) / max(new[m], 1e-40)
            score = (lengths[m] - critical) / sd + min(max(tilt, -4.0), 4.0)
            share[m] = _normal_cdf(score)
        any_mode, by_rupture = failed[n], ruptured[n]
        for node in range(nodes):
            path, shares, w = new[node * years :], share[node * years :], weight[n, node]
            for year in range(years):
                any_mode[year] += w * path[year]
                by_rupture[year] += w * path[year] * shares[year]
