"""FORM: the probability beyond the tangent planes, on as few calls as will show it to hold.

A short search is tested by two calls a variable: one far out, for another way to fail, and one
beside each design point, for the curvature. The full search takes over only where another way to
fail shows. What those few calls cannot vouch for is doubted.
"""

import numpy as np

from engine.model.arrays import Floats
from engine.reliability._guided import first_order
from engine.reliability.design_points import (
    DesignPoint,
    descend,
    design_points,
    likely,
    slopes_at_median,
    unit,
)
from engine.reliability.limit_state import Answer, Probe, least

_TOLERANCE = 0.1
_LAST_STEP = 0.1
"""β is then out by about the square of this, times the curvature."""
_ASIDE = 1.7
_PLAIN_BETA = 6.5
"""Farther out, a few calls say too little about all the other directions."""
_FARTHER = 7.0
"""A failure whose β² is so much above the least adds about 2 %."""


def form(probe: Probe, median: Floats) -> Answer | None:
    """`median` is what `probe.turn` gave. None if no failure was found."""
    if not probe.size:
        return None
    points = _short_search(probe, median) or design_points(probe, median)
    if not points:
        return None
    rare, shares = first_order(points)
    rare = min(rare, 1.0)
    pof = 1 - rare if probe.is_turned else rare
    searched = probe.calls
    doubt = _doubt(probe, points, shares * rare / max(pof, 1e-300), median)
    probe.checks += probe.calls - searched
    return Answer(pof, doubts=(f"{doubt} Use a sampler.",) * bool(doubt))


def _doubt(probe: Probe, points: list[DesignPoint], weights: Floats, median: Floats) -> str:
    """Each weight is a plane's probability over the answer."""
    weighty = [(p, w) for p, w in zip(points, weights, strict=True) if w > 0.02 or p is points[0]]
    if not all(point.converged for point, _ in weighty):
        return "The search for the design point did not converge."
    if points[0].beta > _PLAIN_BETA and not probe.is_turned:
        return f"Beyond a β of {_PLAIN_BETA}, FORM's few calls cannot show that it holds."
    if not probe.is_turned:
        for point, _ in weighty:
            is_near = probe.modes(point.scores[None])[0] < 0.15 * median
            if np.delete(is_near, point.mode).any():
                return "Two ways to fail meet at the design point, so a plane may not fit there."
    if sum(weight * _bend(probe, point) for point, weight in weighty) > 0.7 * _TOLERANCE:
        return "The limit state is curved, so FORM may be out by 10 %, or by many times."
    return ""


def _short_search(probe: Probe, median: Floats) -> list[DesignPoint]:
    """From the median point only. Nothing, if its planes may not be the whole of it."""
    slopes = slopes_at_median(probe, median)

    def searched(modes: np.ndarray) -> list[DesignPoint]:
        starts = np.zeros((len(modes), probe.size))
        return descend(probe, starts, modes, median[modes], [], slopes[modes], _LAST_STEP)

    order = np.argsort(median / np.maximum(np.linalg.norm(slopes, axis=1), 1e-100))
    points = likely(searched(order[:1]))
    if not points:
        return []
    harmful = np.diag(np.where(points[0].direction < 0, -1.0, 1.0))
    ways = [harmful, unit(-slopes[order[1:]]), -points[0].direction[None]]
    ways += [-harmful] * (probe.size <= 3)
    far = np.sqrt(points[0].beta ** 2 + _FARTHER) * np.concatenate(ways)
    margins = probe.modes(far)
    probe.checks += len(far)
    near = margins.min(axis=0) < 0.1 * median
    points = likely(points + searched(order[1:][near[order[1:]]]))
    is_inside = np.all([far @ point.direction < point.beta for point in points], axis=0)
    # Where it fails short of the planes, they bend, or there is another way to fail.
    missed = np.flatnonzero(is_inside & (least(margins) <= 0))
    modes = margins[missed].argmin(axis=1)
    others = descend(probe, far[missed], modes, margins[missed, modes], points, None, _LAST_STEP)
    every = likely(points + others)
    return every if len(every) == len(points) and all(p.converged for p in every) else []


def _bend(probe: Probe, point: DesignPoint) -> float:
    """The share by which curvature may move a plane's probability (after Breitung, 1984)."""
    if probe.size == 1:
        return 0.0
    signs = np.where(point.direction < 0, -1.0, 1.0)
    others = np.argsort(np.abs(point.direction))[-2::-1]
    basis, heights = np.linalg.qr(np.column_stack([point.direction, np.diag(signs)[:, others]]))
    aside = (basis * np.sign(heights.diagonal())).T[1:]
    margins = probe.modes(point.scores + _ASIDE * aside)[:, point.mode]
    if probe.is_turned and point.beta < 2:  # On the other side, another mode may end survival.
        other = probe.modes(point.scores - _ASIDE * aside)[:, point.mode]
        margins = np.where(np.abs(other) > np.abs(margins), other, margins)
    curvatures = 2 * margins / point.steepness / _ASIDE**2
    logs = -np.log(np.maximum(1 + np.hypot(point.beta, 1.0) * curvatures, 1e-3)) / 2
    # Curvatures of opposite signs are not known well enough to cancel.
    return float(np.expm1(max(logs[logs > 0].sum(), -logs[logs < 0].sum())))
