"""Averaging independent unbiased estimates until their mean has the target CoV."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import stdtrit

from engine.model.arrays import Floats
from engine.reliability.limit_state import Answer, Probe, Stage

_STAGES = 24
_MOST = 1_000_000
_GIVE_UP = 20_000
"""With nothing but zeros among so many, more will not help."""
_STOPPING = 1.1
"""A run stops when its scatter looks small, which understates it. So the interval is wider."""
_LEAST_COV = 1e-4
"""The crossings of a line are found no better than this."""


def short_of(target: float, calls: int) -> str:
    return f"It does not reach a CoV of {100 * target:g} % within {calls:,} calls."


def mean_of(
    probe: Probe, draw: Callable[[int], Floats], least: int, batch: int = 50_000
) -> Answer | None:
    """None if every estimate was zero. `draw` gives so many estimates of the rarer event."""
    target, before = probe.effort.cov, probe.calls
    values, more = np.empty(0), least
    while more > 0:
        values = np.concatenate([values, draw(min(more, batch))])
        count, (mean, cov) = len(values), _moments(values)
        probe.note(cov)
        # Survival is followed to the same CoV, for β's sake, as long as that is cheap.
        is_rough = (
            probe.is_turned and probe.calls > 200_000 and cov * mean < target * (1 - mean) / 3
        )
        is_met = max(cov, cov * mean / max(1 - mean, 1e-9) * probe.is_turned) <= target
        if count >= least and (is_met or is_rough or (not mean and count >= _GIVE_UP)):
            break
        wanted = count * min(max(1.08 * (cov / target) ** 2 - 1, 0.1), 3.0)
        affordable = (probe.budget - probe.calls) * count / max(probe.calls - before, 1)
        more = int(min(max(wanted, least - count, 4), affordable, _MOST - count))
    if not mean:
        return None
    counts = np.unique(np.geomspace(min(max(least // 4, 4), count), count, _STAGES).round())
    cost = (probe.calls - before) / count
    history = _stages(values, counts.astype(int), before, cost, probe.is_turned)
    last = history[-1]
    cov = max(cov, _LEAST_COV) * mean / max(last.pof, 1e-300)
    doubts = (
        [short_of(target, min(probe.budget, probe.calls))] if cov > max(target, _LEAST_COV) else []
    )
    if values.max() > max(0.1, 6 / count) * values.sum() and cov > 0.001:
        doubts.append("A few samples carry the result, so its interval may be too narrow.")
    return Answer(last.pof, cov, last.low, last.high, doubts=tuple(doubts), history=history)


def _moments(values: Floats) -> tuple[float, float]:
    mean = float(values.mean())
    if not mean or len(values) < 2:
        return mean, math.inf
    return mean, float((values / mean).std(ddof=1)) / math.sqrt(len(values))


def _stages(
    values: Floats, counts: np.ndarray, before: int, cost: float, is_turned: bool
) -> tuple[Stage, ...]:
    """Student's interval, in the log, since such estimates are skewed."""
    scale = values.max()
    sums, squares = (((values / scale) ** power).cumsum()[counts - 1] for power in (1, 2))
    counts, sums, squares = (each[sums > 1e-100] for each in (counts, sums, squares))
    freedom = np.maximum(counts - 1, 1)
    cov = np.sqrt(np.maximum(counts * squares / sums**2 - 1, 0.0) / freedom)
    reach = np.exp(_STOPPING * stdtrit(freedom, 0.975) * np.maximum(cov, _LEAST_COV))
    mean = scale * sums / counts
    rows = np.minimum([mean, mean / reach, mean * reach], 1.0)
    rows = 1 - rows[[0, 2, 1]] if is_turned else rows
    calls = (before + cost * counts).round().astype(int).tolist()
    return tuple(Stage(n, *row) for n, row in zip(calls, rows.T.tolist(), strict=True))
