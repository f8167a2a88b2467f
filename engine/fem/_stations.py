"""Where the mesh's lines go in one direction, and what loss they get from the finer map."""

import heapq
from itertools import pairwise

import numpy as np

from engine.model.arrays import Floats, Ints


def interpolated(at: Floats, stations: Floats, rows: Floats) -> Floats:
    """Between the rows, which are by station; zero beyond them."""
    after = np.clip(np.searchsorted(stations, at), 1, len(stations) - 1)
    share = ((at - stations[after - 1]) / (stations[after] - stations[after - 1]))[:, None]
    within = (share > -1e-6) & (share < 1 + 1e-6)
    return (rows[after - 1] * (1 - share) + rows[after] * share) * within


def deepest_near(at: Floats, reach: float, stations: Floats, rows: Floats) -> Floats:
    return np.max([interpolated(at + side * reach, stations, rows) for side in (-1, 0, 1)], axis=0)


def with_footholds(stations: Floats, finest: float) -> Floats:
    """Adds a station one element from each steep step, where the step's own are too close."""
    gaps = np.diff(stations)
    close, open_ = gaps < finest, gaps > 2.1 * finest
    ahead = stations[1:-1][close[:-1] & open_[1:]] + finest
    behind = stations[1:-1][open_[:-1] & close[1:]] - finest
    return np.unique(np.concatenate([stations, ahead, behind]))


def choose(
    stations: Floats, rows: Floats, weight: Floats, first: int, finest: float, tolerance: float,
    most: int,
) -> tuple[Ints, bool]:  # fmt: skip
    """The stations that draw the rows best, starting from one; and whether they draw them truly.

    The next is always the one whose row is furthest from the straight line between its neighbours.
    """
    queue: list[tuple[float, int, int, int]] = []
    exact = True

    def consider(low: int, high: int) -> None:
        nonlocal exact
        if high - low < 2:
            return
        inner, ends = slice(low + 1, high), [low, high]
        miss = np.abs(rows[inner] - interpolated(stations[inner], stations[ends], rows[ends]))
        room = np.minimum(stations[inner] - stations[low], stations[high] - stations[inner])
        # An error counts by the stretch that it spoils, so that noise does not use up the stations.
        error = (miss * weight[inner]).max(axis=1) * (room > 0.999 * finest)
        best = int((error * np.sqrt(room)).argmax())
        if error[best] > tolerance:
            urgency = error[best] * (stations[high] - stations[low]) ** 0.5
            heapq.heappush(queue, (-urgency, low, low + 1 + best, high))
        elif miss.max() > 10 * tolerance:
            exact = False

    chosen = sorted({0, first, len(stations) - 1})
    for low, high in pairwise(chosen):
        consider(low, high)
    while queue and len(chosen) < most:
        _, low, middle, high = heapq.heappop(queue)
        chosen.append(middle)
        consider(low, middle)
        consider(middle, high)
    return np.sort(chosen), exact and not queue


def graded(
    keys: Floats, sizes: Floats, ends: tuple[float, float], growth: float, caps: tuple[float, float]
) -> Floats:
    """The keys and the ends, with elements between that grow away from each key's size.

    The caps are the largest element among the keys, and beyond them.
    """
    bounds = np.concatenate([[ends[0]], keys, [ends[1]]])
    lines = [keys[:1]] if keys[0] - ends[0] < 1e-6 else [bounds[:1]]
    # Close together at both ends of a stretch, where its elements are small.
    spread = (1 - np.cos(np.linspace(0, np.pi, 400))) / 2
    for number, (low, high) in enumerate(pairwise(bounds)):
        if high - low < 1e-6:
            continue
        at = low + (high - low) * spread
        size = (sizes + growth * np.abs(at[:, None] - keys)).min(axis=1)
        size = np.minimum(size, caps[number in (0, len(keys))])
        count = np.append(0, np.cumsum(np.diff(at) * 2 / (size[1:] + size[:-1])))
        steps = np.linspace(0, count[-1], max(int(np.ceil(count[-1] - 0.25)), 1) + 1)
        lines.append(np.interp(steps[1:], count, at))
    return np.concatenate(lines)


def halved(lines: Floats, low: float, high: float) -> Floats:
    """Every element between two places, and the three next to them on each side."""
    middles = (lines[1:] + lines[:-1]) / 2
    start, stop = np.searchsorted(middles, [low, high])
    return np.sort(np.append(lines, middles[max(start - 3, 0) : stop + 3]))


def averaged(lines: Floats, stations: Floats, rows: Floats) -> Floats:
    """The rows at the lines, corrected so that the metal lost between the lines is kept."""
    values = interpolated(lines, stations, rows)
    missed = rows - interpolated(stations, lines, values)
    reach = np.gradient(stations)
    weights = interpolated(stations, lines, np.eye(len(lines))).T * reach
    return values + weights @ missed / np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)


def deepened(lines: Floats, stations: Floats, rows: Floats) -> Floats:
    """The rows at the lines, deepened so that a groove between the lines is kept."""
    values = interpolated(lines, stations, rows)
    missed = rows - interpolated(stations, lines, values)
    nearest = np.abs(stations[:, None] - lines).argmin(axis=1)
    for line in np.unique(nearest):
        own = nearest == line
        deepest = np.minimum(values[line] + missed[own].max(axis=0), rows[own].max(axis=0))
        values[line] = np.maximum(values[line], deepest)
    return values
