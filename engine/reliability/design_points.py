"""The likeliest ways to fail: the points of the limit state that are locally nearest the origin.

The search is Hasofer, Lind, Rackwitz and Fiessler's, with a line search. It starts at the origin
for each mode, and again wherever a margin falls faster than its slope at the origin foretold.
"""

from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Ints
from engine.reliability.limit_state import Probe

FARTHEST = 35.0
_DIFFERENCE = 1e-4
_TOLERANCE = 0.01
_ITERATIONS = 40
_SHORTER = np.array([0.5, 0.2, 0.05])
_MATTERS = 20.0
"""A point whose β² is so much above the least is some 20,000 times less likely."""


@dataclass(frozen=True, eq=False)
class DesignPoint:
    scores: Floats
    direction: Floats
    """The unit vector along which the margin falls."""
    mode: int
    converged: bool
    steepness: float
    """How fast the margin falls there."""

    @property
    def beta(self) -> float:
        return float(np.linalg.norm(self.scores))


def design_points(probe: Probe, median: Floats) -> list[DesignPoint]:
    """Nearest first; none if no failure was found. `median` is what `probe.turn` gave."""
    size, count = probe.size, len(median)
    if not size:
        return []
    slopes = slopes_at_median(probe, median)
    found = descend(probe, np.zeros((count, size)), np.arange(count), median, [], slopes)
    axes = np.concatenate([np.eye(size), -np.eye(size)])
    found = likely(found)
    for radius in [_reach(found)] if found else [3.0, 7.0, 15.0, 30.0]:
        known = np.array([point.scores for point in found]).reshape(-1, size)
        others = probe.rng.standard_normal((12 if found else 16 * size, size))
        starts = np.concatenate([radius * unit(np.concatenate([axes, others, -known])), known])
        margins = probe.modes(starts)
        surprise = (np.minimum(median + starts @ slopes.T, median) - margins) / (median + 1e-300)
        row, mode = np.nonzero((surprise > 0.1) | (margins < -0.01 * median))
        best = np.argsort(-surprise[row, mode], kind="stable")[: max(2 * size, 16)]
        row, mode = row[best], mode[best]
        found = likely(found + descend(probe, starts[row], mode, margins[row, mode], found))
        if found:
            break
    return found


def slopes_at_median(probe: Probe, median: Floats) -> Floats:
    """Mode × score."""
    return (probe.modes(_DIFFERENCE * np.eye(probe.size)) - median).T / _DIFFERENCE


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(_length(vectors), 1e-300)[..., None]


def _length(vectors: Floats) -> Floats:
    return np.sqrt((vectors * vectors).sum(axis=-1))


def _reach(found: list[DesignPoint]) -> float:
    return float(np.sqrt(min(point.beta for point in found) ** 2 + _MATTERS / 2))


def likely(found: list[DesignPoint]) -> list[DesignPoint]:
    kept: list[DesignPoint] = []
    found = [point for point in found if point.beta < FARTHEST]
    for point in sorted(found, key=lambda each: each.beta + 0.05 * (not each.converged)):
        is_new = all(_length(point.scores - other.scores) > _near(other.beta) for other in kept)
        if not kept or (is_new and point.beta**2 < kept[0].beta ** 2 + _MATTERS):
            kept.append(point)
    return kept[:12]


def _near(beta: Floats | float) -> Floats | float:
    return 0.3 + 0.12 * beta


def descend(
    probe: Probe,
    u: Floats,
    mode: Ints,
    g: Floats,
    known: list[DesignPoint],
    slope: Floats | None = None,
    tolerance: float = _TOLERANCE,
) -> list[DesignPoint]:
    """From all starts at once. One that comes near a known point of its mode is dropped."""
    found: list[DesignPoint] = []

    def margin(points: Floats, of: Ints) -> Floats:
        every = probe.modes(points.reshape(-1, probe.size))
        every = every.reshape(*points.shape[:2], every.shape[1])
        return every[np.arange(len(of)), :, of]

    for iteration in range(_ITERATIONS):
        if not len(u):
            break
        if iteration or slope is None:
            slope = margin(u[:, None] + _DIFFERENCE * np.eye(probe.size), mode) - g[:, None]
            slope /= _DIFFERENCE
        steepness = np.maximum(_length(slope), 1e-100)
        direction, gap = -slope / steepness[:, None], g / steepness
        step = ((direction * u).sum(axis=1) + gap)[:, None] * direction - u
        length, radius = _length(step), _length(u)
        arrived = (length < tolerance) & (steepness > 1e-100)
        found += [
            DesignPoint((u + step)[i], direction[i], mode[i], True, steepness[i])
            for i in _where(arrived)
        ]
        longest = 4 + radius / 2
        step *= np.minimum(longest / np.maximum(length, 1e-300), 1.0)[:, None]
        penalty = (2 * np.maximum(radius, _length(u + step)) + 1) / steepness
        merit = radius**2 / 2 + penalty * np.abs(g)
        moving = _where(~arrived & (steepness > 1e-100))
        # Only the points whose slopes were taken are known to be by the surface.
        moved, sloped, is_close = np.zeros(len(u), bool), u, (g <= 0) | (gap < 0.3)
        # The whole step; else shorter ones, or straight back to the surface, as at a kink.
        back = np.clip(gap, -longest, longest)[:, None] * direction
        shorter = np.concatenate([step[:, None] * _SHORTER[:, None], back[:, None]], axis=1)
        for steps in (step[:, None], shorter):
            if not len(moving):
                break
            tried = u[moving, None] + steps[moving]
            values = margin(tried, mode[moving])
            merits = (tried * tried).sum(axis=2) / 2 + penalty[moving, None] * np.abs(values)
            best = np.arange(len(moving)), merits.argmin(axis=1)
            better = merits[best] < merit[moving] - 1e-6
            u, g = u.copy(), g.copy()
            u[moving[better]], g[moving[better]] = tried[best][better], values[best][better]
            moved[moving[better]], moving = True, moving[~better]
        moved &= iteration < _ITERATIONS - 1 and probe.calls < probe.budget
        stuck = ~arrived & ~moved & is_close
        found += [
            DesignPoint(sloped[i], direction[i], mode[i], False, steepness[i])
            for i in _where(stuck)
        ]
        near = _near(_length(u))
        twins = (_length(u[:, None] - u) < near) & (mode[:, None] == mode)
        moved &= (_length(u) < FARTHEST) & ~np.tril(twins & moved, -1).any(axis=1)
        for point in (*known, *found):
            if point.converged:
                moved &= (mode != point.mode) | (_length(u - point.scores) > near)
        u, g, mode = u[moved], g[moved], mode[moved]
    return found


def _where(holds: np.ndarray) -> Ints:
    return np.flatnonzero(holds)
