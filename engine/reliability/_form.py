"""FORM: the probability beyond the tangent planes, on as few calls as will show it to hold.

A short search is tested by two calls a variable: one far out, for another way to fail, and one
beside the design point, for the curvature. If anything is amiss, the full search takes over, and
sampling tests its result.
"""

import numpy as np

from engine.model.arrays import Floats
from engine.reliability._guided import first_order, rough_check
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
    points = _short_search(probe, median)
    if not (points and _is_plain(probe, points, median)):
        points = design_points(probe, median)
        return _tested_by_sampling(probe, points) if points else None
    rare = first_order(points)[0]
    pof = 1 - rare if probe.is_turned else rare
    if _bend(probe, points[0]) * rare > 0.7 * _TOLERANCE * pof:
        doubt = "The limit state is curved, so FORM may be over 10 % out: use a sampler."
        return Answer(pof, doubts=(doubt,))
    return Answer(pof)


def _is_plain(probe: Probe, points: list[DesignPoint], median: Floats) -> bool:
    """One point carries the probability, and no other mode sets in beside it, to make a kink."""
    first = points[0]
    if first.beta > _PLAIN_BETA or first_order(points)[1][0] < 0.98:
        return False
    if probe.is_turned:  # Survival is of every mode at once, which one margin hides.
        return first.beta > 2
    is_near = probe.modes(first.scores[None])[0] < 0.15 * median
    return not np.delete(is_near, first.mode).any()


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
    near = margins.min(axis=0) < 0.1 * median
    points = likely(points + searched(order[1:][near[order[1:]]]))
    is_inside = np.all([far @ point.direction < point.beta for point in points], axis=0)
    is_missed = (is_inside & (least(margins) <= 0)).any()
    return [] if is_missed or not all(point.converged for point in points) else points


def _bend(probe: Probe, point: DesignPoint) -> float:
    """The share by which curvature may move a plane's probability (after Breitung, 1984)."""
    if probe.size == 1:
        return 0.0
    signs = np.where(point.direction < 0, -1.0, 1.0)
    others = np.argsort(np.abs(point.direction))[-2::-1]
    basis, heights = np.linalg.qr(np.column_stack([point.direction, np.diag(signs)[:, others]]))
    aside = (basis * np.sign(heights.diagonal())).T[1:]
    margins = probe.modes(point.scores + _ASIDE * aside)[:, point.mode]
    curvatures = 2 * margins / point.steepness / _ASIDE**2
    logs = -np.log(np.maximum(1 + np.hypot(point.beta, 1.0) * curvatures, 1e-3)) / 2
    # Curvatures of opposite signs are not known well enough to cancel.
    return float(np.expm1(max(logs[logs > 0].sum(), -logs[logs < 0].sum())))


def _tested_by_sampling(probe: Probe, points: list[DesignPoint]) -> Answer:
    rare = min(first_order(points)[0], 1.0)
    pof, doubts = 1 - rare if probe.is_turned else rare, []
    if not points[0].converged:
        doubts.append("The search for the design point did not converge.")
    check = rough_check(probe, points)
    if check is None or check.doubts:
        doubts.append("A short sampling run could not confirm it.")
    elif abs(pof / check.pof - 1) > _TOLERANCE - (check.cov or 0.0):
        doubts.append("The limit state is too curved for FORM: a short sampling run differs.")
    return Answer(pof, doubts=tuple(doubts))
