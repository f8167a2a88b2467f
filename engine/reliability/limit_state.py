"""What every sampler takes and gives: a limit state in standard normal space, and its answer.

To state a problem of your own, map independent standard normal scores to its variables with
`Space`, and give one margin for each way in which it can fail:

>>> from engine.model.random_variable import RandomVariable
>>> from engine.reliability.sampling import sample
>>> from engine.reliability.space import Space
>>> space = Space({"strength": RandomVariable(10, 0.8), "load": RandomVariable(6, 0.6)})
>>> def margins(scores):
...     x = space.values(scores)
...     return np.column_stack([x["strength"] - x["load"]])
>>> answer = sample(LimitState(margins, space.names, ("burst",)), "importance")
>>> round(answer.beta, 1), answer.doubts
(4.0, ())

For a probability by year, give `sampling.sample_years` one limit state for each year.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from engine.model.arrays import Floats
from engine.model.progress import Progress, silent

_CHUNK = 16_384
_LARGEST = 1e100


def _unchanged(values: Floats) -> Floats:
    return values


@dataclass(frozen=True, eq=False)
class LimitState:
    """It has failed where any mode's margin is at most zero.

    A margin should be continuous, and should go on falling past zero, so that a search can follow
    it. Its scale does not matter. NaN counts as failed.
    """

    margins: Callable[[Floats], Floats]
    """Samples × inputs to samples × modes. One sample is one call."""
    names: tuple[str, ...]
    """Of each standard normal score. Scores with one name count as one variable in sensitivity."""
    modes: tuple[str, ...] = ("failure",)
    inputs: Callable[[Floats], Floats] = _unchanged
    """Samples × scores to samples × inputs. Years that differ only in this, and have the same
    `margins`, share one surrogate."""
    features: Callable[[Floats], Floats] = _unchanged
    """The inputs in the form in which a surrogate learns the margins best."""
    most_calls: int | None = None
    """Where calls are slow: no sampler goes far past this."""

    def at(self, scores: Floats) -> Floats:
        with np.errstate(all="ignore"):  # Searches go far into the tails.
            found = np.asarray(self.margins(self.inputs(scores)), float)
        found = np.minimum(np.fmax(found, -_LARGEST), _LARGEST)
        return found.reshape(len(scores), len(self.modes))


@dataclass(frozen=True)
class Effort:
    seed: int = 0
    cov: float = 0.03
    max_samples: int = 20_000_000
    """The most calls for one year."""
    surrogate_calls: int = 600
    """The most calls on which a surrogate is trained and tested."""


USUAL = Effort()


@dataclass(frozen=True)
class Stage:
    """An estimate on the way, with its 95 % interval."""

    calls: int
    pof: float
    low: float
    high: float


@dataclass(frozen=True)
class Answer:
    pof: float
    cov: float | None = None
    low: float | None = None
    high: float | None = None
    """With `low`, the 95 % interval. FORM has none."""
    upper_bound: bool = False
    """No failure was seen, and `pof` is the upper end of the interval."""
    calls: int = 0
    seconds: float = 0.0
    doubts: tuple[str, ...] = ()
    """Why it cannot be trusted, in sentences. Show them wherever the figure is shown."""
    history: tuple[Stage, ...] = ()
    checks: int = 0
    """Those of the calls that only tested whether it can be trusted."""

    @property
    def beta(self) -> float | None:
        return reliability_index(self.pof)


def reliability_index(pof: float) -> float | None:
    return float(-ndtri(pof)) if 0 < pof < 1 else None


class Probe:
    """One run's access to a limit state: it counts the calls, and lets the user stop the run.

    After `turn`, it gives the margin of the rarer event: where the median point has failed, that
    is survival.
    """

    def __init__(self, state: LimitState, effort: Effort, progress: Progress = silent) -> None:
        self.state, self.effort, self._progress = state, effort, progress
        self.rng = np.random.default_rng(effort.seed)
        self.size = len(state.names)
        self.budget = min(effort.max_samples, state.most_calls or effort.max_samples)
        self.calls, self.checks, self.done, self.is_turned = 0, 0, 0.0, False
        self._chunk = min(_CHUNK, max(state.most_calls // 200, 8)) if state.most_calls else _CHUNK

    def turn(self) -> Floats:
        """Returns the margins at the median point."""
        median = self.modes(np.zeros((1, self.size)))[0]
        self.is_turned = bool(median.min() <= 0)
        return -median.min(keepdims=True) if self.is_turned else median

    def modes(self, scores: Floats) -> Floats:
        parts = []
        for start in range(0, len(scores), self._chunk):
            self._progress(self.done)
            parts.append(self.state.at(scores[start : start + self._chunk]))
        self.calls += len(scores)
        found = np.concatenate(parts) if parts else np.empty((0, len(self.state.modes)))
        return -least(found)[:, None] if self.is_turned else found

    def margin(self, scores: Floats) -> Floats:
        return least(self.modes(scores))

    def note(self, cov: float) -> None:
        """The share of the work that is done, from the CoV so far."""
        reached = (self.effort.cov / cov) ** 2 if 0 < cov < math.inf else 0.0
        self.done = min(max(self.done, reached, self.calls / self.budget), 1.0)


def least(margins: Floats) -> Floats:
    """Of each sample's modes. Column by column is many times faster than along a short axis."""
    found = margins[:, 0]
    for column in margins.T[1:]:
        found = np.minimum(found, column)
    return found
