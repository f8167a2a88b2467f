"""Where to sample: a mixture of normal densities, fitted to the failures of a pilot run.

It starts at the design points, and follows weighted failures from there (population Monte Carlo),
so that a curved, kinked or broken limit state is still covered.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.special import log_ndtr

from engine.model.arrays import Floats
from engine.reliability.design_points import DesignPoint, unit
from engine.reliability.limit_state import Probe

_ROUNDS = 12
_ENOUGH = 50.0
"""The effective number of failures at which the pilot ends."""


def log_sum(values: Floats) -> Floats:
    """ln Σ exp, over the first axis."""
    top = np.maximum(values.max(axis=0), -1e300)
    return top + np.log(np.maximum(np.exp(values - top).sum(axis=0), 1e-300))


@dataclass(frozen=True, eq=False)
class Mixture:
    """Densities leave out the factor (2π)^(-n/2), as does the standard one beside them."""

    shares: Floats
    means: Floats
    axes: Floats
    """Component × score × principal axis."""
    sds: Floats

    @cached_property
    def whitening(self) -> Floats:
        return self.axes / self.sds[:, None]

    @cached_property
    def log_heights(self) -> Floats:
        return np.log(self.shares) - np.log(self.sds).sum(axis=1)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        scores = rng.standard_normal((count, self.means.shape[1]))
        picked = np.searchsorted(self.shares.cumsum()[:-1], rng.random(count))
        for k, mean in enumerate(self.means):
            own = picked == k
            scores[own] = mean + scores[own] * self.sds[k] @ self.axes[k].T
        return scores

    def log_parts(self, scores: Floats) -> Floats:
        white = (scores - self.means[:, None]) @ self.whitening
        return self.log_heights[:, None] - np.einsum("kni,kni->kn", white, white) / 2

    def log_weight(self, scores: Floats) -> Floats:
        """Of the standard normal density over this one."""
        return -np.einsum("ni,ni->n", scores, scores) / 2 - log_sum(self.log_parts(scores))

    def along(self, start: Floats, direction: Floats) -> tuple[Floats, Floats, Floats]:
        """Component × line: each is a bell on a line, with this log height, centre and width."""
        offset, pace = (start - self.means[:, None]) @ self.whitening, direction @ self.whitening
        speed = (pace * pace).sum(axis=2)
        centre = -(offset * pace).sum(axis=2) / speed
        height = self.log_heights[:, None] - ((offset * offset).sum(axis=2) - speed * centre**2) / 2
        return height, centre, speed**-0.5

    def guarded(self, own: float, plain: float, wide: float) -> "Mixture":
        """With two wider copies, which keep every weight bounded."""
        floor = np.maximum(self.sds, 1.0)
        wider = floor * min(1 + 1.6 / np.sqrt(self.means.shape[1]), 1.8)
        return Mixture(
            np.concatenate([own * self.shares, plain * self.shares, wide * self.shares]),
            np.tile(self.means, (3, 1)),
            np.tile(self.axes, (3, 1, 1)),
            np.concatenate([self.sds, floor, wider]),
        )


def _mixture(shares: Floats, means: Floats, covariances: Floats) -> Mixture:
    spreads, axes = np.linalg.eigh(covariances)
    shares = shares / shares.sum() + 0.1 / len(shares)
    return Mixture(shares / shares.sum(), means, axes, np.sqrt(np.maximum(spreads, 0.02)))


def fitted_mixture(probe: Probe, points: list[DesignPoint]) -> Mixture:
    size, betas = probe.size, np.array([point.beta for point in points])
    towards, identity = np.array([point.direction for point in points]), np.eye(probe.size)
    # Beyond a plane, failures lie about so far behind it, and scatter about as much.
    behind = 1 / np.sqrt(betas**2 + 2)
    means = np.array([point.scores for point in points]) + behind[:, None] * towards
    thin = (1 - np.maximum(behind, 0.4) ** 2)[:, None, None]
    priors = identity - thin * towards[:, :, None] * towards[:, None]
    tails = log_ndtr(-betas)
    shares = np.exp(tails - tails.max())
    for i, j in combinations(range(min(len(points), 3)), 2):
        if 0 < towards[i] @ towards[j] < 0.9:  # A ridge of failures may join the two.
            between = unit(towards[i] + towards[j]) * (betas[i] + betas[j] + behind[i]) / 2
            means, priors = np.vstack([means, between]), np.concatenate([priors, identity[None]])
            shares = np.append(shares, np.sqrt(shares[i] * shares[j]) / 2)
    found, enough = _mixture(shares, means, priors), _ENOUGH * min(len(means), 3)
    count, tried, failed = max(240, 16 * size), [], np.empty((0, size))
    for _ in range(_ROUNDS):
        tried.append(found.guarded(0.3, 0.4, 0.3))
        scores = tried[-1].draw(count, probe.rng)
        failed = np.concatenate([failed, scores[probe.margin(scores) <= 0]])
        if len(failed):
            log_weights = -log_sum(np.array([-each.log_weight(failed) for each in tried]))
            weights = np.exp(log_weights - log_sum(log_weights))
            if weights.max() > 0.15 and len(means) < 16:  # A failure where none was expected.
                means = np.concatenate([found.means, failed[None, weights.argmax()]])
                priors = np.concatenate([priors, identity[None]])
                found = _mixture(np.append(found.shares, weights.max()), means, priors)
            found = _refitted(found, priors, failed, weights)
            if weights @ weights < 1 / enough and weights.max() < 0.06:
                break
        if probe.calls + count > probe.budget / 2:
            break
    return found


def _refitted(old: Mixture, priors: Floats, failed: Floats, weights: Floats) -> Mixture:
    """One step of expectation and maximisation. What few failures say is taken in part."""
    parts, size = old.log_parts(failed), failed.shape[1]
    own = np.exp(parts - log_sum(parts)) * weights + 1e-100
    shares = own.sum(axis=1)
    own /= shares[:, None]
    effective = np.minimum(1 / (own * own).sum(axis=1), shares * len(failed))
    means = old.means + (effective / (effective + size))[:, None] * (own @ failed - old.means)
    offsets = failed - means[:, None]
    seen = 1.1 * (offsets * own[:, :, None]).transpose(0, 2, 1) @ offsets
    trust = (effective / (effective + size * (size + 3)))[:, None, None]
    return _mixture(shares, means, priors + trust * (seen - priors))
