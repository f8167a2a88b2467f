"""The samplers that start from the design points: importance, line and directional.

Line and directional sampling draw their lines through the points that importance sampling would
draw, and integrate along each. So each failure mode gets lines that cross it squarely.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import chdtrc, gammaln, log_ndtr, ndtr, ndtri

from engine.model.arrays import Floats
from engine.reliability._mean import mean_of
from engine.reliability._mixture import Mixture, fitted_mixture, log_sum
from engine.reliability.design_points import DesignPoint, unit
from engine.reliability.limit_state import Answer, Probe

_ROOT_TOLERANCE = 2e-3


def first_order(points: list[DesignPoint]) -> tuple[float, Floats]:
    """The probability beyond any of the tangent planes, and each plane's share of it."""
    betas, tails = np.array([p.beta for p in points]), ndtr([-p.beta for p in points])
    if len(points) > 1:  # What lies beyond n planes counts 1/n for each (Owen et al., 2019).
        rng, towards = np.random.default_rng(0), np.array([p.direction for p in points])
        free = rng.standard_normal((2000, towards.shape[1]))
        quantiles = (np.arange(len(free)) + 0.5) / len(free)
        for k, direction in enumerate(towards):
            depth = -ndtri(quantiles * tails[k]) - free @ direction
            beyond = (free + depth[:, None] * direction) @ towards.T >= betas
            tails[k] *= np.mean(1 / np.maximum(beyond.sum(axis=1), 1))
    return float(tails.sum()), tails / tails.sum()


def rough_check(probe: Probe, points: list[DesignPoint]) -> Answer | None:
    effort, probe.effort = probe.effort, replace(probe.effort, cov=0.04)
    before = probe.calls
    try:
        return importance(probe, points)
    finally:
        probe.effort, probe.checks = effort, probe.checks + probe.calls - before


def proposal(probe: Probe, points: list[DesignPoint]) -> Mixture:
    return fitted_mixture(probe, points).guarded(0.65, 0.23, 0.12)


def importance(probe: Probe, points: list[DesignPoint]) -> Answer | None:
    mixture = proposal(probe, points)

    def draw(count: int) -> Floats:
        scores, values = mixture.draw(count, probe.rng), np.zeros(count)
        failed = probe.margin(scores) <= 0
        values[failed] = np.exp(mixture.log_weight(scores[failed]))
        return values

    return mean_of(probe, draw, 600, 20_000)


def line(probe: Probe, points: list[DesignPoint]) -> Answer | None:
    """Planes divide the space among the failure regions, and each has its own direction."""
    fitted = fitted_mixture(probe, points)
    mixture, means = fitted.guarded(0.5, 0.35, 0.15), fitted.means
    offsets = np.log(fitted.shares) - (means * means).sum(axis=1) / 2
    radii = np.linalg.norm(means, axis=1)

    def draw(count: int) -> Floats:
        scores = mixture.draw(count, probe.rng)
        region, rows = (scores @ means.T + offsets).argmax(axis=1), np.arange(count)
        direction = unit(means)[region]
        start = scores - (scores * direction).sum(axis=1)[:, None] * direction
        lead, gain = start @ means.T + offsets, direction @ means.T
        lead, gain = lead[rows, region, None] - lead, gain[rows, region, None] - gain
        meets = -lead / np.where(gain == 0, 1.0, gain)
        low = np.where(gain > 0, meets, -np.inf).max(axis=1)
        high = np.where(gain < 0, meets, np.inf).min(axis=1)
        stations = radii[region, None] + [0.0, -1.2, 0.6, 4.0]
        stations[:, 0] = -5.0
        stations = np.clip(stations, low[:, None], high[:, None])
        inside = _failed_share(probe, start, direction, stations, low, high, lambda t: ndtr(-t))
        height, centre, width = mixture.along(start, direction)
        drawn = (
            height + np.log(width) + _log_between((low - centre) / width, (high - centre) / width)
        )
        return inside * np.exp(-(start * start).sum(axis=1) / 2 - log_sum(drawn))

    return mean_of(probe, draw, 160, 5_000)


def directional(probe: Probe, points: list[DesignPoint]) -> Answer | None:
    mixture, size = proposal(probe, points), probe.size
    nearest = min(points[0].beta, float(np.linalg.norm(mixture.means, axis=1).min()))
    reach = np.sqrt(nearest**2 + np.array([1.0, 2.5, 7.0]) * (size + 2) + [0.0, 0.0, 12.0])
    stations = np.array([0.0, *reach])
    log_whole = (size / 2 - 1) * np.log(2) + gammaln(size / 2)
    nodes, weights = _legendre()
    median = probe.margin(np.zeros((1, size)))[0]

    def draw(count: int) -> Floats:
        direction = unit(mixture.draw(count, probe.rng))
        start, ends = np.zeros_like(direction), (np.zeros(count), np.full(count, np.inf))
        every = np.tile(stations, (count, 1))
        inside = _failed_share(
            probe, start, direction, every, *ends, lambda r: chdtrc(size, r * r), median
        )
        # A direction's density is the integral of r^(n-1) times the mixture along its ray.
        height, centre, width = mixture.along(start, direction)
        centre = centre / width
        peak = (centre + np.sqrt(centre**2 + 4 * (size - 1))) / 2
        first = np.maximum(peak - 5.5, 0.0)
        span = peak + 5.5 - first
        radii = first + span * nodes[:, None, None]
        rays = (
            np.log(weights)[:, None, None] + (size - 1) * np.log(radii) - (radii - centre) ** 2 / 2
        )
        drawn = height + size * np.log(width) + np.log(span) + log_sum(rays)
        return inside * np.exp(log_whole - log_sum(drawn))

    return mean_of(probe, draw, 200, 2_000)


@cache
def _legendre() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(20)
    return (nodes + 1) / 2, weights / 2


def _log_between(low: Floats, high: Floats) -> Floats:
    """ln(Φ(high) - Φ(low)), exact in both tails."""
    is_upper = low > 0
    top, rest = log_ndtr(np.where(is_upper, -low, high)), log_ndtr(np.where(is_upper, -high, low))
    return top + np.log(np.maximum(-np.expm1(rest - top), 1e-300))


def _failed_share(
    probe: Probe,
    start: Floats,
    direction: Floats,
    stations: Floats,
    low: Floats,
    high: Floats,
    beyond: Callable[[Floats], Floats],
    first: float | None = None,
) -> Floats:
    """The probability of each line's failed stretches between low and high.

    Every change of sign between stations is followed up. `first` is the margin at the first.
    """
    known = int(first is not None)
    points = start[:, None] + stations[:, known:, None] * direction[:, None]
    margins = np.full(stations.shape, first or 0.0)
    margins[:, known:] = probe.margin(points.reshape(-1, probe.size)).reshape(len(start), -1)
    failed = margins <= 0
    row, k = np.nonzero(failed[:, :-1] != failed[:, 1:])
    ends = stations[row, k], stations[row, k + 1], margins[row, k], margins[row, k + 1]
    crossings = _crossings(probe, start[row], direction[row], *ends)
    share = failed[:, 0] * beyond(low) - failed[:, -1] * beyond(high)
    steps = np.where(failed[row, k], -1.0, 1.0) * beyond(crossings)
    return np.maximum(share + np.bincount(row, steps, len(start)), 0.0)


def _crossings(
    probe: Probe, start: Floats, direction: Floats, a: Floats, b: Floats, at_a: Floats, at_b: Floats
) -> Floats:
    """Chandrupatla's method: inverse quadratic steps where they are safe, and else halving."""
    found, left = np.empty(len(a)), np.arange(len(a))
    share = np.clip(at_a / (at_a - at_b), 0.1, 0.9)
    while len(left):
        x = a + share * (b - a)
        at_x = probe.margin(start[left] + x[:, None] * direction[left])
        same = (at_x <= 0) == (at_a <= 0)
        c, at_c = np.where(same, a, b), np.where(same, at_a, at_b)
        a, at_a, b, at_b = x, at_x, np.where(same, b, a), np.where(same, at_b, at_a)
        with np.errstate(all="ignore"):  # Equal margins give NaN, and so a halving.
            along, risen = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
            is_smooth = (risen**2 < along) & ((1 - risen) ** 2 < 1 - along)
            quadratic = at_a / (at_b - at_a) * at_c / (at_b - at_c) + (c - a) / (b - a) * at_a / (
                at_c - at_a
            ) * at_b / (at_c - at_b)
        share, gap = np.where(is_smooth, quadratic, 0.5), np.abs(b - a)
        found[left] = a + share * (b - a)
        go_on = (gap > _ROOT_TOLERANCE) & ~(is_smooth & (share * gap < 2 * _ROOT_TOLERANCE))
        left, a, b, at_a, at_b = left[go_on], a[go_on], b[go_on], at_a[go_on], at_b[go_on]
        share = np.clip(share[go_on], 0.002, 0.998)
    return found
