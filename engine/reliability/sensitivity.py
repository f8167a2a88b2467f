"""Which uncertainty matters: FORM's importance factors, and Sobol's indices."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from engine.model.arrays import Floats
from engine.model.progress import Progress, silent
from engine.reliability._guided import first_order
from engine.reliability.design_points import design_points
from engine.reliability.limit_state import USUAL, LimitState, Probe, least

_REPLICATES = 10


@dataclass(frozen=True)
class Index:
    """With its 95 % interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Sobol:
    names: tuple[str, ...]
    """One variable, or those that are correlated and so count as one."""
    first: Index
    total: Index


@dataclass(frozen=True)
class Factors:
    variables: dict[str, float]
    """α², which add up to 1. Over several design points, each counts by its probability."""
    modes: dict[str, float]
    """Each mode's share, by its design points; empty where the median point has failed."""


def importance_factors(state: LimitState, progress: Progress = silent) -> Factors:
    """Empty if there is no design point."""
    probe = Probe(state, USUAL, progress)
    points = design_points(probe, probe.turn())
    variables: dict[str, float] = {}
    modes: dict[str, float] = {}
    for point, share in zip(points, first_order(points)[1] if points else (), strict=True):
        for name, alpha in zip(state.names, point.direction, strict=True):
            variables[name] = variables.get(name, 0.0) + float(share * alpha**2)
        mode = state.modes[point.mode]
        modes[mode] = modes.get(mode, 0.0) + float(share)
    return Factors(variables, {} if probe.is_turned else modes)


def least_margin(states: Sequence[LimitState]) -> Callable[[Floats], Floats]:
    """Of independent things in series, whose scores follow each other.

    Each margin is counted in its own standard deviations, so that modes can be compared.
    """
    rng, ends = np.random.default_rng(0), np.cumsum([len(state.names) for state in states])
    scales = [
        np.maximum(s.at(rng.standard_normal((500, len(s.names)))).std(axis=0), 1e-12)
        for s in states
    ]

    def margin(scores: Floats) -> Floats:
        own = zip(states, np.split(scores, ends[:-1], axis=1), scales, strict=True)
        return least(np.hstack([state.at(each) / scale for state, each, scale in own]))

    return margin


def sobol(
    function: Callable[[Floats], Floats],
    names: Sequence[str],
    correlated: Iterable[tuple[str, str]] = (),
    samples: int = 1024,
    seed: int = 0,
    progress: Progress = silent,
) -> tuple[Sobol, ...]:
    """Of a function of standard normal scores, by Saltelli et al. (2010); the largest first.

    Ten scrambled Sobol sequences of that many samples, a power of 2, give the intervals.
    """
    from scipy.stats import qmc, sobol_indices  # It takes half a second to load.

    groups: list[tuple[str, ...]] = [(name,) for name in dict.fromkeys(names)]
    for pair in correlated:
        joined = tuple(name for group in groups if set(group) & set(pair) for name in group)
        groups = [group for group in groups if not set(group) & set(pair)] + [joined] * bool(joined)
    if not groups:
        return ()
    rng, size, runs = np.random.default_rng(seed), len(names), []
    members = [np.isin(list(names), group) for group in groups]
    for number in range(_REPLICATES):
        scores = ndtri(np.clip(qmc.Sobol(2 * size, seed=rng).random(samples), 1e-12, 1 - 1e-12))
        a, b, mixed = scores[:, :size], scores[:, size:], []
        for k, own in enumerate(members):
            progress((number + k / len(groups)) / _REPLICATES)
            mixed.append(function(np.where(own, b, a))[None])
        values = {"f_A": function(a)[None], "f_B": function(b)[None], "f_AB": np.array(mixed)}
        if not np.ptp(values["f_A"]):
            return ()
        if len(groups) == 1:
            return (Sobol(groups[0], Index(1.0, 1.0, 1.0), Index(1.0, 1.0, 1.0)),)
        found = sobol_indices(func=values, n=samples)
        runs.append([found.first_order, found.total_order])
    mean = np.mean(runs, axis=0)
    reach = stdtrit(_REPLICATES - 1, 0.975) * np.std(runs, axis=0, ddof=1) / _REPLICATES**0.5
    table = np.clip([mean, mean - reach, mean + reach], 0.0, 1.0).T.tolist()
    rows = (Sobol(g, Index(*a), Index(*b)) for g, (a, b) in zip(groups, table, strict=True))
    return tuple(sorted(rows, key=lambda row: -row.total.value))
