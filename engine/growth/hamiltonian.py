"""Hamiltonian Monte Carlo for a few dozen parameters, and its diagnostics."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from engine.model.arrays import Floats
from engine.model.progress import Progress, silent

Density = Callable[[Floats], tuple[float, Floats]]
"""The log of the density, and its gradient. Each parameter's prior is about standard normal."""

CHAINS, CONVERGED = 4, 1.01
_WARM_UP, _BATCH, _MOST_STEPS = (20, 40), 100, 14
_ACCEPTANCE, _PATH = 0.8, 2.2
_SLOW, _LONGEST = 0.12, 3.0
"""If a smaller share of the draws is effective, paths become up to so many times as long."""


@dataclass(frozen=True, eq=False)
class Chains:
    draws: Floats
    """Chain × draw × parameter."""

    @property
    def pooled(self) -> Floats:
        return self.draws.reshape(-1, self.draws.shape[-1])

    @cached_property
    def _halves(self) -> Floats:
        """Split chains of normal scores of the ranks (Vehtari et al. 2021)."""
        from scipy.stats import rankdata

        scores = ndtri((rankdata(self.pooled, axis=0) - 0.375) / (len(self.pooled) + 0.25))
        return scores.reshape(2 * len(self.draws), -1, self.draws.shape[-1])

    @cached_property
    def _variances(self) -> tuple[Floats, Floats]:
        within, count = self._halves.var(1, ddof=1).mean(0) + 1e-12, self._halves.shape[1]
        return within, within * (count - 1) / count + self._halves.mean(1).var(0, ddof=1) + 1e-12

    @property
    def r_hat(self) -> Floats:
        return np.sqrt(self._variances[1] / self._variances[0])

    @property
    def effective_size(self) -> Floats:
        """Autocorrelations are summed in pairs while these are positive (Geyer 1992)."""
        (within, whole), count = self._variances, self._halves.shape[1]
        spectrum = np.fft.rfft(self._halves - self._halves.mean(1, keepdims=True), 2 * count, 1)
        covariance = np.fft.irfft(np.abs(spectrum) ** 2, axis=1)[:, : count // 2 * 2] / count
        correlation = 1 - (within - covariance.mean(0)) / whole
        pairs = correlation[::2] + correlation[1::2]
        time = 2 * (pairs * np.cumprod(pairs > 0, axis=0)).sum(0) - 1
        return len(self.pooled) / np.maximum(time, 0.5)


def mode_of(density: Density, start: Floats) -> tuple[Floats, float]:
    from scipy.optimize import minimize

    def cost(point: Floats) -> tuple[float, Floats]:
        value, slope = density(point)
        return -value, -slope

    found = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=[(-7, 7)] * len(start))
    return found.x, -float(found.fun)


def highest_mode(density: Density, starts: Iterable[Floats]) -> tuple[Floats, float]:
    """The first start's, unless another's is clearly higher. Chains seldom cross between modes."""
    first, *others = (mode_of(density, start) for start in starts)
    return max([first, *(each for each in others if each[1] > first[1] + 1)], key=lambda m: m[1])


def _root_at(density: Density, mode: Floats) -> Floats:
    """A square root of the covariance that the curvature there implies."""
    steps = 0.01 * np.eye(len(mode))
    curvature = np.array([density(mode - h)[1] - density(mode + h)[1] for h in steps]) / 0.02
    values, vectors = np.linalg.eigh(curvature + curvature.T)
    return vectors / np.sqrt(np.maximum(values / 2, 1.0))


def sample(
    density: Density, size: int, seed: int, progress: Progress = silent, most_draws: int = 1000,
    mode: Floats | None = None,
) -> Chains:  # fmt: skip
    """Four chains from scattered starts, until R-hat is below 1.01 or each has the most draws."""
    rng = np.random.default_rng(seed)
    mode = mode_of(density, np.zeros(size))[0] if mode is None else mode
    root, step = _root_at(density, mode), 0.4
    starts = mode + 1.2 * rng.normal(size=(CHAINS, size)) @ root.T
    states = [(point, *density(point)) for point in starts]

    def advance(count: int, tune: bool, done: float, longest: float = 1.0) -> tuple[Floats, Floats]:
        """The draws, and the density's slopes at them."""
        nonlocal step
        draws, slopes = np.empty((2, CHAINS, count, size))
        for number in range(count):
            progress(done)
            chances = np.empty(CHAINS)
            for chain in range(CHAINS):
                steps = min(round(_PATH * rng.uniform(1, longest) / step), _MOST_STEPS)
                moved = _move(density, states[chain], root, step, steps, rng)
                states[chain], chances[chain] = moved
                draws[chain, number], _, slopes[chain, number] = states[chain]
            if tune:
                step = min(step * np.exp((chances.mean() - _ACCEPTANCE) / (1 + number) ** 0.6), 1.0)
        return draws, slopes

    for number, count in enumerate(_WARM_UP):
        root = _learned_root(root, *advance(count, True, 0.05 + 0.1 * number))
    advance(_WARM_UP[0], True, 0.25)
    chains, longest = Chains(advance(2 * _BATCH, False, 0.3)[0]), 1.0
    while chains.r_hat.max() >= CONVERGED and chains.draws.shape[1] < most_draws:
        done = 0.3 + 0.7 * chains.draws.shape[1] / most_draws
        if chains.effective_size.min() < _SLOW * len(chains.pooled):
            longest = _LONGEST
        more = advance(_BATCH, False, done, longest)[0]
        chains = Chains(np.concatenate([chains.draws, more], axis=1))
    return chains


def _learned_root(root: Floats, draws: Floats, slopes: Floats) -> Floats:
    """The geometric mean of the draws' covariance and the inverse of the slopes'. For a normal
    density it is exact from few draws; for another it weighs its width against its walls."""

    def power(matrix: Floats, exponent: float) -> Floats:
        values, vectors = np.linalg.eigh(matrix)
        return vectors * values**exponent @ vectors.T

    size = len(root)
    white = np.linalg.solve(root, draws.reshape(-1, size).T), (slopes.reshape(-1, size) @ root).T
    wide, steep = (0.9 * np.cov(each) + 0.1 * np.eye(size) for each in white)
    half, inverse = power(steep, 0.5), power(steep, -0.5)
    return root @ power(inverse @ power(half @ wide @ half, 0.5) @ inverse, 0.5)


def _move(
    density: Density, state: tuple[Floats, float, Floats], root: Floats, step: float,
    steps: int, rng: np.random.Generator,
) -> tuple[tuple[Floats, float, Floats], float]:  # fmt: skip
    """One leapfrog path. Gives the next state, and the chance that the path's end had."""
    (point, value, slope), momentum = state, rng.normal(size=len(root))
    energy = momentum @ momentum / 2 - value
    step *= rng.uniform(0.7, 1.15)
    for _ in range(steps):
        momentum = momentum + step / 2 * (slope @ root)
        point = point + step * (root @ momentum)
        if not np.abs(point).max() < 12:
            return state, 0.0
        value, slope = density(point)
        momentum = momentum + step / 2 * (slope @ root)
    change = float(energy - (momentum @ momentum / 2 - value))
    chance = float(np.exp(min(change, 0.0))) if np.isfinite(change) else 0.0
    return ((point, value, slope) if rng.random() < chance else state), chance
