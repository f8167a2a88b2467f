"""The cheapest year for each joint's dig, within the deadlines, the targets and the yearly limits.

It searches over the seasons in which a crew is mobilised. A small problem is then solved exactly.
Where no plan meets everything, the answer is the nearest: see Score.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.progress import Progress, part
from engine.planning.risk import _kernels
from engine.planning.risk._exact import exact
from engine.planning.risk.choice import BARRED, Choice, Score

_EXACT_OPTIONS, _EXACT_GAP, _EXACT_NODES = 250, 1e-3, 300
_EFFORT = 1_000_000
"""Joints times trial plans, for one search."""


def cheapest(choices: list[Choice], progress: Progress) -> list[Ints]:
    """A plan for each of several problems that differ only in their limits and campaigns."""
    if not len(choices[0].cost):
        return [np.zeros(0, np.int64)] * len(choices)
    plans: list[Ints] = []
    for number, choice in enumerate(choices):
        step = part(progress, number / len(choices), (number + 1) / len(choices))
        step(0.0)
        before = choices[number - 1]
        is_same = np.array_equal(choice.campaign, before.campaign) and bool(plans)
        is_same &= bool((choice.limit <= before.limit).all())
        if is_same and choice.score(plans[-1]).is_feasible:
            plans.append(plans[-1])
        else:
            plans.append(solve(choice, step, plans[-1] if plans else None))
    return plans


def solve(choice: Choice, progress: Progress, like: Ints | None = None) -> Ints:
    plan = search(choice, progress, like)
    if np.minimum(choice.due + 1, (choice.cost < BARRED).sum(axis=1)).sum() > _EXACT_OPTIONS:
        return plan
    proven = exact(choice, _EXACT_GAP, _EXACT_NODES)
    return plan if proven is None else min(plan, proven, key=choice.score)


def search(choice: Choice, progress: Progress, like: Ints | None = None) -> Ints:
    """`like` is the plan of a similar problem, whose seasons are a good place to start."""
    trials = _Trials(choice, progress)
    every = np.ones(choice.seasons + 1, bool)
    season = np.arange(choice.seasons + 1)
    starts = [every, *(season % step == 0 for step in range(2, 9)), season == 0]
    if like is not None:
        starts = [_opened(like, choice), *starts][: trials.most // 2]
    starts.sort(key=trials.score)
    best = min(map(trials.descend, starts[: 3 if like is None else 2]), key=trials.score)
    plans = {plan.tobytes(): plan for plan, _ in map(partial(trials.plan, best), trials.thrifts)}
    return min((_polished(choice, plan) for plan in plans.values()), key=choice.score)


def _opened(option: Ints, choice: Choice) -> Bools:
    return (np.bincount(option, minlength=choice.seasons + 1) > 0) | np.append(
        choice.campaign == 0, True
    )


def _polished(choice: Choice, option: Ints) -> Ints:
    spare = np.maximum(choice.limit - choice.load(option), 0.0)
    free = np.maximum(choice.room - choice.used(option), 0.0)
    free = np.column_stack([free, np.full(len(free), BARRED)])
    better = option.copy()
    _kernels.polish(
        better, _opened(option, choice), choice.cost, choice.due, choice.hazard, choice.group,
        spare, choice.use, free, 5 * _EFFORT,
    )  # fmt: skip
    return min(better, option, key=choice.score)


class _Trials:
    """Plans by their open seasons, each made once."""

    def __init__(self, choice: Choice, progress: Progress) -> None:
        self._choice, self._progress = choice, progress
        self._starts = np.searchsorted(choice.group, np.arange(len(choice.limit) + 1))
        self._always = np.append(choice.campaign == 0, True)
        at_due = np.minimum(choice.due, choice.seasons - 1)
        self._order = np.argsort(-choice.hazard[np.arange(len(at_due)), at_due], kind="stable")
        binds = (choice.room < choice.use.sum(axis=0)[:, None]).any(axis=1)
        self._limits = np.ascontiguousarray(choice.use[:, binds]), choice.room[binds]
        if not binds.any():
            self._order.sort()  # No joint takes another's room, and memory is read in order.
        self._scratch = np.empty_like(choice.cost)
        self._scores: dict[bytes, Score] = {}
        self.most = max(_EFFORT // len(choice.cost), 6)
        first = choice.cost[:, 0]
        dig = float(np.median(first[first < BARRED])) if (first < BARRED).any() else 0.0
        self.thrifts = [share * (dig + 1) * choice.use.sum(axis=1) for share in (1e-4, 0.03, 1e3)]

    def plan(self, is_open: Bools, thrift: Floats) -> tuple[Ints, Score]:
        choice, option = self._choice, np.zeros(len(self._order), np.int64)
        score = _kernels.plan_for(
            is_open | self._always, choice.cost, choice.due, choice.hazard,
            self._starts, choice.limit, choice.campaign, *self._limits, self._order,
            thrift, self._scratch, option,
        )  # fmt: skip
        return option, Score(*score)

    def score(self, is_open: Bools) -> Score:
        key = (is_open | self._always).tobytes()
        if key not in self._scores:
            self._progress(min(len(self._scores) / self.most, 1.0))
            least, *_, most = self.thrifts
            score = self.plan(is_open, least)[1]
            if score.short and score.over < BARRED / 100:
                score = min(score, self.plan(is_open, most)[1])
            self._scores[key] = score._replace(short=float(f"{score.short:.3g}"))
        return self._scores[key]

    def descend(self, is_open: Bools) -> Bools:
        """To the best of the neighbouring sets of seasons, for as long as one is better."""
        while True:
            best = is_open
            for other in self._neighbours(is_open):
                if len(self._scores) >= self.most:
                    return best
                best = min(best, other, key=self.score)
            if best is is_open:
                return best
            is_open = best

    def _neighbours(self, is_open: Bools) -> Iterator[Bools]:
        """One season more or fewer; or a campaign, or all from it on, a year earlier or later."""
        seasons = len(is_open) - 1
        for season in reversed(np.flatnonzero(~self._always)):
            other = is_open.copy()
            other[season] = not other[season]
            yield other
        chosen = np.flatnonzero(is_open[:-1])
        for first in range(len(chosen)):
            for last in {first + 1, min(first + 2, len(chosen)), len(chosen)}:
                for step in (-1, 1):
                    moved = chosen.copy()
                    moved[first:last] += step
                    other = np.zeros(seasons + 1, bool)
                    other[moved[moved >= 0]] = True
                    yield other
