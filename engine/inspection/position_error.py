"""How far apart two reports of one defect lie: along the pipe, and round it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit, logit, ndtr

from engine.model.arrays import Floats

_FIT_ON = 2500
_RADIANS = np.pi / 6


@dataclass(frozen=True, eq=False)
class Apart:
    """For some pairs, in one direction."""

    by: Floats
    play: Floats
    """How far the smaller box can move from the larger's middle and stay inside it."""
    doubt: Floats
    """The variance of the local offset that has been taken off."""

    def take(self, which: np.ndarray) -> "Apart":
        return Apart(self.by[which], self.play[which], self.doubt[which])


@dataclass(frozen=True)
class AxialError:
    """A normal core and a wider tail, spread evenly over a share of the play. In metres."""

    sd: float = 0.1
    tail: float = 0.3
    tail_share: float = 0.2
    play_share: float = 0.6

    def density(self, apart: Apart) -> Floats:
        return self._spread(np.abs(apart.by), apart.play * self.play_share + 1e-4, apart.doubt)

    def inside(self, apart: Apart, at_edge: Floats) -> Floats:
        """Of a cluster's member: anywhere in its box, or, with that chance, drawing its edge."""
        by, play, variance = np.abs(apart.by), apart.play + 1e-4, self.sd**2 + apart.doubt
        edges = sum(np.exp(-0.5 * (by - edge) ** 2 / variance) for edge in (play, -play))
        edges /= 2 * np.sqrt(2 * np.pi * variance)
        return at_edge * edges + (1 - at_edge) * self._spread(by, play, apart.doubt)

    def _spread(self, by: Floats, play: Floats, doubt: Floats) -> Floats:
        core = _normal_within(by, play, np.sqrt(self.sd**2 + doubt))
        tail = self._tail_within(by, play, doubt)
        return (core + self.tail_share * (tail - core)) / (2 * play)

    def _tail_within(self, by: Floats, play: Floats, doubt: Floats) -> Floats:
        return _normal_within(by, play, np.sqrt(self.tail**2 + doubt))

    def _bounds(self) -> list[tuple[float, float]]:
        return [(-5.8, -0.5), (-3.5, -0.5), (-4.0, 0.0), (-3.0, 4.0)]

    def _with(self, free: Floats) -> Self:
        sd, tail, tail_share, play_share = map(float, (*np.exp(free[:2]), *expit(free[2:])))
        return replace(self, sd=sd, tail=tail, tail_share=tail_share, play_share=play_share)

    def _free(self) -> Floats:
        return np.append(np.log([self.sd, self.tail]), logit([self.tail_share, self.play_share]))

    def fitted(self, apart: Apart, weights: Floats) -> Self:
        """A few steps towards the most likely error. The first guess holds where pairs are few."""
        from scipy.optimize import minimize

        kept = np.flatnonzero(weights > 0.02)
        kept = kept[:: len(kept) // _FIT_ON + 1]
        apart, weights, first = apart.take(kept), weights[kept], type(self)()._free()

        def misfit(free: Floats) -> float:
            fit = weights @ np.log(self._with(free).density(apart) + 1e-6)
            return float(((free - first) ** 2).sum() - fit) / (weights.sum() + 1)

        options = {"maxiter": 4}
        return self._with(minimize(misfit, self._free(), bounds=self._bounds(), options=options).x)


@dataclass(frozen=True)
class ClockError(AxialError):
    """The same in hours, with a wrapped Cauchy tail. The data decide its share."""

    sd: float = 0.3
    tail: float = 0.3
    tail_share: float = 0.5

    def _tail_within(self, by: Floats, play: Floats, doubt: Floats) -> Floats:
        spread = np.tanh(np.sqrt(self.tail**2 + doubt / 2) * _RADIANS / 2)

        def below(hours: Floats) -> Floats:
            half = hours * _RADIANS / 2
            return np.arctan2(np.sin(half), spread * np.cos(half)) / np.pi

        return below(by + play) - below(by - play)

    def _bounds(self) -> list[tuple[float, float]]:
        return [(-3.9, 0.3), (-3.9, 0.0), (-3.0, 6.0), (-3.0, 4.0)]


def _normal_within(by: Floats, play: Floats, sd: Floats) -> Floats:
    return ndtr((play - by) / sd) - ndtr((-play - by) / sd)
