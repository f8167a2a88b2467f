"""Subset simulation (Au and Beck, 2001), with conditional sampling (Papaioannou et al., 2015).

A pilot run fixes the levels and the chains' step sizes. Independent replicates then pass through
those levels: each is unbiased, and their scatter gives the interval.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.model.arrays import Floats
from engine.reliability._guided import rough_check
from engine.reliability._mean import mean_of
from engine.reliability.design_points import DesignPoint
from engine.reliability.limit_state import Answer, Probe, least

_CHAIN = 6
"""States in a chain; each level keeps one sample in so many."""
_PILOT = 120 * _CHAIN
_MOST_LEVELS = 120
_REPLICATES = 24
_Driver = Callable[[Floats], Floats]


@dataclass
class _Level:
    threshold: float
    step: Floats


def subset(probe: Probe, points: list[DesignPoint], median: Floats) -> Answer | None:
    driver = _driver(probe, points, median)
    piloted = _pilot(probe, driver)
    if piloted is None:
        return None
    levels, last_share = piloted
    variance = 3.0 * (_CHAIN - 1) * len(levels) + 1 / last_share
    wanted = min(variance / probe.effort.cov**2, (probe.budget - probe.calls) / (len(levels) + 1))
    chains = int(np.clip(wanted / (1.5 * _REPLICATES * _CHAIN), 10, 2000))

    def draw(count: int) -> Floats:
        return _replicates(probe, driver, levels, count, chains)

    found = mean_of(probe, draw, _REPLICATES, max(16_000 // chains, 1))
    check = found and found.pof < 1e-3 and rough_check(probe, points)
    if found and check and not check.doubts:
        error = math.hypot(found.cov or 0.0, check.cov or 0.0)
        if abs(math.log(found.pof / check.pof)) > 4 * error:
            doubt = "Its chains may have missed a way to fail: importance sampling differs."
            return replace(found, doubts=(*found.doubts, doubt))
    return found


def _driver(probe: Probe, points: list[DesignPoint], median: Floats) -> _Driver:
    """A margin with the same sign, which falls as fast towards each design point.

    Else the chains follow the margin that falls first, and lose a mode that sets in suddenly.
    """
    betas = np.array([point.beta for point in points])
    towards = np.array([point.direction for point in points])
    far = math.sqrt(betas.min() ** 2 + 20)
    reach = [min((p.beta for p in points if p.mode == k), default=far) for k in range(len(median))]
    scale = np.maximum(reach, 0.1) / np.maximum(median, 1e-12)

    def driver(scores: Floats) -> Floats:
        margin = least(probe.modes(scores) * scale)
        to_plane = np.maximum(least(betas - scores @ towards.T), 0.0)
        return np.minimum(margin, 0.8 * to_plane + 0.2 * margin)

    return driver


def _pilot(probe: Probe, driver: _Driver) -> tuple[list[_Level], float] | None:
    """The levels, and the share of the last one that has failed; None if failure is not reached."""
    scores: Floats = probe.rng.standard_normal((_PILOT, probe.size))
    values, levels, boldness = driver(scores), list[_Level](), 0.8
    while len(levels) < _MOST_LEVELS and probe.calls < probe.budget:
        kept = np.argsort(values)[: _PILOT // _CHAIN]
        if (share := float(np.mean(values <= 0))) >= 0.7 / _CHAIN:
            return levels, share
        spread = np.clip(scores[kept].std(axis=0), 0.3, 1.0)
        levels.append(_Level(values[kept[-1]], np.minimum(boldness * spread, 1.0)))
        scores, values, accepted = _walk(probe, driver, scores[kept], values[kept], levels[-1])
        scores, values = scores.reshape(_PILOT, -1), values.ravel()
        boldness = min(boldness * math.exp(1.5 * (accepted - 0.4)), 2.0)
    return None


def _walk(
    probe: Probe, driver: _Driver, seeds: Floats, at_seeds: Floats, level: _Level
) -> tuple[Floats, Floats, float]:
    """State × chain: the scores and the values; and the share of the steps that were taken."""
    scores, values = np.empty((_CHAIN, *seeds.shape)), np.empty((_CHAIN, len(seeds)))
    scores[0], values[0], accepted = seeds, at_seeds, 0.0
    memory = np.sqrt(1 - level.step**2)
    for k in range(1, _CHAIN):
        tried = probe.rng.standard_normal(out=scores[k])
        tried *= level.step
        tried += memory * scores[k - 1]
        values[k] = driver(tried)
        refused = np.flatnonzero(values[k] > level.threshold)
        scores[k, refused], values[k, refused] = scores[k - 1, refused], values[k - 1, refused]
        accepted += 1 - len(refused) / len(seeds)
    return scores, values, accepted / (_CHAIN - 1)


def _replicates(
    probe: Probe, driver: _Driver, levels: list[_Level], count: int, chains: int
) -> Floats:
    each, rng = chains * _CHAIN, probe.rng
    scores: Floats = rng.standard_normal((_CHAIN, count * chains, probe.size))
    values, estimates = driver(scores.reshape(-1, probe.size)).reshape(_CHAIN, -1), np.ones(count)
    for level in levels:
        inside = level.threshold >= values.T
        chain, state = np.nonzero(inside)
        survivors = inside.reshape(count, each).sum(axis=1)
        estimates *= survivors / each
        if not len(chain):
            break
        # Seeds are spread evenly over each replicate's own survivors. One with none counts zero.
        places = (np.arange(chains) + rng.random((count, 1))) / chains * survivors[:, None]
        picks = (survivors.cumsum() - survivors)[:, None] + places.astype(int)
        picks = np.minimum(picks.ravel(), len(chain) - 1)
        seeds = state[picks], chain[picks]
        scores, values, _ = _walk(probe, driver, scores[seeds], values[seeds], level)
    return estimates * (values.T <= 0).reshape(count, each).mean(axis=1)
