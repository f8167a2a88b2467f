"""The two hot loops of the fast path. They hold no engineering formula: they consume tables.

They are serial and release the GIL, and call nothing from another file, which numba's cache would
not see change.
"""

import hashlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

from engine.model.arrays import Floats

_SOURCE_KEY = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:12]


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Cached in the user's own folder, since the application's may be read-only."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "arcp"}}
    configured = numba.config.CACHE_DIR
    folder = platformdirs.user_cache_path("wallwise", appauthor=False) / "kernels" / _SOURCE_KEY
    numba.config.CACHE_DIR = configured or str(folder)
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder can be written to.
        return numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = configured


@_compiled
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
    for j in range(edges + 1):
        cell = (cell_of_edge[max(j - 1, 0)] + cell_of_edge[min(j, edges - 1)]) / 2
        row = int(cell)
        upper = weight * (cell - row)
        for k in range(lengths):
            failed = 1.0
            if j < edges:
                place = min(max((margin[j, k] - origin) / step, 0.0), last)
                i = int(place)
                low = log_exceedance[i]
                failed = math.exp(low + (place - i) * (log_exceedance[i + 1] - low))
            gained = max(failed - before[k], 0.0)
            before[k] += gained
            if j == 0:
                at_any_depth[k] += weight * gained
            else:
                mass[row, k] += (weight - upper) * gained
                mass[row + 1, k] += upper * gained


@_compiled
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
    last_row, last_column = table.shape[0] - 1.000001, table.shape[1] - 1.000001
    for n in range(depth_mm.shape[0]):
        half, sd, mix = half_length_mm[n], max(length_sd_mm[n], 1e-9), blend[n]
        for node in range(depth_mm.shape[1]):
            before = 0.0
            for year in range(depth_mm.shape[2]):
                length = max(length_mm[n, node, year], 0.0)
                shrink = 1 / (length + half)
                row = min(max(depth_mm[n, node, year] * rows_per_mm[n], 0.0), last_row)
                column = (length * shrink - first_column) * columns_per_unit
                column = min(max(column, 0.0), last_column)
                i, k = numba.uint32(row), numba.uint32(column)
                down = row - i
                left = table[i, k] + down * (table[i + 1, k] - table[i, k])
                right = table[i, k + 1] + down * (table[i + 1, k + 1] - table[i, k + 1])
                if mix > 0:
                    a, b = next_table[i, k], next_table[i, k + 1]
                    left += mix * (a + down * (next_table[i + 1, k] - a) - left)
                    right += mix * (b + down * (next_table[i + 1, k + 1] - b) - right)
                now = math.exp(numba.float32(left + (column - k) * (right - left)))
                if now <= before:
                    continue
                new = weight[n, node] * (now - before)
                before = now
                failed[n, year] += new
                # Those that fail are longer than reported, by sd² × the slope of log probability.
                slope = (right - left) * columns_per_unit * half * shrink * shrink
                score = (length - rupture_length_mm[n]) / sd + min(slope * sd, 4.0)
                if score > 3.5:
                    ruptured[n, year] += new
                elif score > -6.0:
                    ruptured[n, year] += new * math.erfc(numba.float32(-score / math.sqrt(2))) / 2
                if now > 0.9999999:
                    break
