"""Active learning: a cheap model of the margins, trained where failure is decided.

Each round samples the model by importance, and calls the true limit state where the model is least
sure of the sign. Other new points, drawn near the surface by their probability, test the model
before it has seen them. Its error there goes into the interval.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri

from engine.model.arrays import Floats
from engine.model.progress import Progress, part
from engine.reliability._guided import importance, proposal
from engine.reliability.design_points import DesignPoint, design_points, likely, unit
from engine.reliability.kriging import Kriging
from engine.reliability.limit_state import Answer, Effort, LimitState, Probe, Stage, least

_POOL, _SWEEP = 3_000, 1_500
_TAUGHT_YEARS = 6
_ROUND, _FEW = 48, 8
_SCOUTS = 36
_MOST_ERROR = 0.05


class Model(Protocol):
    def fit(self, inputs: Floats, values: Floats) -> None: ...

    def mean(self, inputs: Floats) -> Floats: ...

    def sd(self, inputs: Floats) -> Floats: ...


class _Learner:
    """One model for each mode, on features that are scaled by the first design."""

    def __init__(self, state: LimitState, kind: str, rng: np.random.Generator) -> None:
        self._state, self.calls, self.learnt = state, 0, 0
        self._seen: list[tuple[Floats, Floats]] = []
        if kind == "neural":
            from engine.reliability._neural import Network

            self._models: list[Model] = [Network(rng) for _ in state.modes]
        else:
            self._models = [Kriging() for _ in state.modes]

    def ask(self, state: LimitState, scores: Floats) -> Floats:
        """The true margins, which the next fit takes in."""
        margins = np.clip(state.at(scores), -1e6, 1e6)
        self._seen.append((state.features(state.inputs(scores)), margins))
        self.calls += len(scores)
        return margins

    @property
    def has_seen_failure(self) -> bool:
        return any(margins.min(initial=1.0) <= 0 for _, margins in self._seen)

    def fit(self, is_first: bool = False) -> None:
        features, margins = (np.concatenate(each) for each in zip(*self._seen, strict=True))
        self.learnt = self.calls
        if is_first:
            spread = features.std(axis=0)
            self._varies = spread > 1e-9 * np.abs(features).max(axis=0)
            self._centre, self._spread = features.mean(axis=0), np.where(self._varies, spread, 1.0)
        for model, values in zip(self._models, margins.T, strict=True):
            model.fit(self._scaled(features), values)

    def _scaled(self, features: Floats) -> Floats:
        return np.clip((features - self._centre) / self._spread, -50, 50)[:, self._varies]

    def margins(self, inputs: Floats) -> Floats:
        scaled = self._scaled(self._state.features(inputs))
        return np.column_stack([model.mean(scaled) for model in self._models])

    def sds(self, inputs: Floats) -> Floats:
        scaled = self._scaled(self._state.features(inputs))
        return np.column_stack([model.sd(scaled) for model in self._models]) + 1e-12

    def stand_in(self, state: LimitState) -> LimitState:
        return replace(state, margins=self.margins, most_calls=100_000)


@dataclass(frozen=True)
class _Test:
    pof: float
    error: float
    """The share by which the model's error may move the probability of the rarer event."""


def by_surrogate(
    states: Sequence[LimitState], kind: str, effort: Effort, progress: Progress
) -> list[Answer]:
    count = len(states)
    if any(state.margins != states[0].margins for state in states):
        steps = (part(progress, k / count, (k + 1) / count) for k in range(count))
        return [by_surrogate([s], kind, effort, p)[0] for s, p in zip(states, steps, strict=True)]
    rng, size = np.random.default_rng(effort.seed), len(states[0].names)
    learner, budget = (
        _Learner(states[0], kind, rng),
        min(effort.surrogate_calls, effort.max_samples),
    )
    taught = np.unique((np.linspace(0, 1, _TAUGHT_YEARS) ** 1.5 * (count - 1)).round().astype(int))
    # Kriging for one year starts small, and takes larger steps for as long as it fails its tests.
    is_lean = kind == "kriging" and count == 1
    start = max(2 * size + 2, 16) if is_lean else 40 + 8 * size
    first = _first_design(size, max(min(start, budget // 3), 2), rng)
    for k, year in enumerate(taught):
        learner.ask(states[year], first[k :: len(taught)])
    learner.fit(is_first=True)
    each = _FEW if is_lean else max(_ROUND // len(taught), 14)
    rounds: list[tuple[int, list[_Test]]] = []
    passes, is_blind, scouts = 0, False, min(_SCOUTS, budget // 10)

    def has_room() -> bool:
        return learner.calls + each * len(taught) + scouts <= budget

    while passes < 2 and has_room():
        if rounds:
            learner.fit()
        done = 0.8 * learner.calls / budget
        step = part(progress, done, done)
        tests = [_teach(learner, states[year], each, rng, step) for year in taught]
        rounds.append((learner.calls, tests))
        passes = passes + 1 if max(test.error for test in tests) < effort.cov / 2 else 0
        if is_lean:
            each = each if passes else min(max(learner.calls // 3, _FEW), _ROUND)
            scouts = min(max(learner.calls // 4, _FEW), _SCOUTS, budget // 10)
        if passes == 2 or learner.calls + each * len(taught) + 2 * scouts > budget:
            is_blind = any(
                _is_blind(learner, states[year], test.pof, scouts // len(taught), rng)
                for year, test in zip(taught, tests, strict=True)
            )
            passes *= not is_blind
    errors = np.array(
        [[test.error for test in tests] for _, tests in rounds] or [[1.0] * len(taught)]
    )
    # The model that was tested is the one that is used. The test before it counts for half.
    worst = np.maximum(errors[-1], errors[-2:][0] / 2)
    answers = []
    for k, state in enumerate(states):
        step = part(progress, 0.8 + 0.2 * k / count, 0.8 + 0.2 * (k + 1) / count)
        error = worst[[np.searchsorted(taught, k, "right") - 1, np.searchsorted(taught, k)]].max()
        answer = _answer(
            Probe(learner.stand_in(state), replace(effort, cov=effort.cov / 2), step),
            error,
            effort.cov,
            learner.has_seen_failure,
        )
        if is_blind:
            doubt = "The limit state fails where the surrogate is safe: the figure may be too low."
            answer = replace(answer, doubts=(*answer.doubts, doubt))
        seen = [(n, tests[list(taught).index(k)]) for n, tests in rounds[:-1] if k in taught]
        history = [
            Stage(n, t.pof, t.pof / (1 + 2 * t.error), min(t.pof * (1 + 2 * t.error), 1))
            for n, t in seen
        ]
        history.append(Stage(learner.calls, answer.pof, answer.low or 0.0, answer.high or 1.0))
        calls, checks = (0, 0) if k else (learner.calls, learner.calls - learner.learnt)
        answers.append(replace(answer, calls=calls, checks=checks, history=tuple(history)))
    return answers


def _first_design(size: int, count: int, rng: np.random.Generator) -> Floats:
    """Far out along each axis, where a heavy tail can fail by itself; and a wide hypercube."""
    axes = 4.5 * np.concatenate([np.eye(size), -np.eye(size)])[: count // 2]
    rest = count - len(axes)
    cells = rng.permuted(np.tile(np.arange(rest) + 0.5, (size, 1)), axis=1).T
    return np.concatenate([axes, 2.2 * ndtri(cells / rest)])


def _ways_to_fail(probe: Probe) -> list[DesignPoint]:
    """A search by slopes can lose a whole region of a wavy model. Its calls are cheap, so a sweep
    all round adds the nearest failures that lie far from every point that the search found."""
    points = design_points(probe, probe.turn())
    if not points:
        return []
    rng, beta = np.random.default_rng(probe.effort.seed), points[0].beta
    radii = np.sort(np.sqrt(beta**2 + rng.uniform(-min(beta**2, 4), 8, _SWEEP)))
    scores = radii[:, None] * unit(rng.standard_normal((_SWEEP, probe.size)))
    margins = probe.modes(scores)
    added: list[DesignPoint] = []
    for k in np.flatnonzero(least(margins) <= 0):
        towards = unit(scores[k])
        if all(towards @ point.direction < 0.3 for point in (*points, *added)):
            added.append(DesignPoint(scores[k], towards, int(margins[k].argmin()), False, 1.0))
    return likely(points + added) if added else points


def _teach(
    learner: _Learner, state: LimitState, count: int, rng: np.random.Generator, progress: Progress
) -> _Test:
    probe = Probe(learner.stand_in(state), Effort(int(rng.integers(2**32))), progress)
    points = _ways_to_fail(probe)
    if not points:  # It sees no change of sign anywhere: try that on points far out.
        scores: Floats = 3.0 * rng.standard_normal((count, probe.size))
        differs = (least(learner.ask(state, scores)) <= 0) != probe.is_turned
        return _Test(float(probe.is_turned), float(differs.any()))
    mixture = proposal(probe, points)
    scores = mixture.draw(_POOL, rng)
    log_weights = mixture.log_weight(scores)
    inputs = state.inputs(scores)
    margins = learner.margins(inputs)
    is_rare = (least(margins) <= 0) != probe.is_turned
    top = log_weights[is_rare].max() if is_rare.any() else log_weights.max()
    weights = np.exp(np.minimum(log_weights - top, 50.0))
    total = max(weights @ is_rare, 1e-100)

    def drawn(odds: Floats, number: int) -> np.ndarray:
        return np.argsort(rng.exponential(size=_POOL) / (odds + 1e-200))[:number]

    scale = np.maximum(margins.std(axis=0), 1e-12)
    nearness = np.abs(least(margins / scale))
    band = np.quantile(nearness, 0.25)
    tested = drawn(np.minimum(weights, 3.0) * (nearness <= band), count // 2)
    doubt = ndtr(-np.abs(least(margins / learner.sds(inputs))))
    odds = np.sqrt(np.minimum(weights, 3.0)) * (doubt + 1e-3 * (nearness <= band))
    odds[tested] = 0.0
    learner.ask(state, scores[drawn(odds, count - len(tested))])
    missed = least(learner.ask(state, scores[tested]) / scale) - least(margins[tested] / scale)
    shift = float(np.sqrt(np.mean(missed**2)))
    width = max(shift, band / 2, 1e-12)
    error = weights @ (nearness <= width) / total / 2 * shift / width
    rare = min(total / _POOL * math.exp(top), 1.0)
    # Survival that is rare need not be known closely.
    matters = min(20 * rare, 1.0) if probe.is_turned else 1.0
    return _Test(1 - rare if probe.is_turned else rare, min(error, 10.0) * matters)


def _is_blind(
    learner: _Learner, state: LimitState, pof: float, count: int, rng: np.random.Generator
) -> bool:
    """Whether it truly fails at points, spread all round, where the model is well clear of that.

    The other tests lie by the model's own surface, and cannot show a region that it lacks.
    """
    if not (count and 0 < pof < 0.5):
        return False
    size = len(state.names)
    scores = math.sqrt(ndtri(pof) ** 2 + 6) * unit(rng.standard_normal((1000, size)))
    median = np.abs(learner.margins(state.inputs(np.zeros((1, size)))))
    scores = scores[(learner.margins(state.inputs(scores)) > 0.2 * median).all(axis=1)]
    if not len(scores):
        return False
    picked, apart = [], np.full(len(scores), np.inf)
    for _ in range(count):
        picked.append(scores[apart.argmax()])
        apart = np.minimum(apart, np.linalg.norm(scores - picked[-1], axis=1))
    return bool((least(learner.ask(state, np.array(picked))) <= 0).any())


def _answer(probe: Probe, error: float, target: float, has_seen_failure: bool) -> Answer:
    """Where no true call has failed, the model's failures are its own extrapolation."""
    points = _ways_to_fail(probe)
    found = importance(probe, points) if points and has_seen_failure else None
    if found is None:
        bound = 1 - 0.025 ** (1 / 100)
        if probe.is_turned:
            return Answer(
                1.0, bound / 2, 1 - bound, 1.0, doubts=("The surrogate fails everywhere.",)
            )
        doubt = "The surrogate sees no way to fail: the figure is only a rough upper bound."
        return Answer(bound, None, 0.0, bound, True, doubts=(doubt,))
    rare = min(found.pof, 1 - found.pof)
    model = error * (max(rare, min(0.05, 1e3 * rare)) if probe.is_turned else found.pof)
    cov = math.hypot(found.cov or 0.0, model / found.pof)
    doubts = []
    if cov > max(_MOST_ERROR, target):
        doubts.append("The surrogate misses points that it has not seen by too much.")
    reach = math.exp(1.96 * min(cov, 10.0))
    return Answer(
        found.pof, cov, found.pof / reach, min(found.pof * reach, 1.0), doubts=tuple(doubts)
    )
