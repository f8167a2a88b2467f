"""Random variables, each stated by its mean and standard deviation."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.model.arrays import Floats
from engine.model.errors import InputError

DISTRIBUTIONS = ("normal", "lognormal", "gumbel", "frechet", "weibull", "uniform")
_POSITIVE = ("lognormal", "frechet", "weibull")
_GUMBEL_SCALE = math.sqrt(6) / math.pi
_LAST_SCORE = 37.0
"""Beyond it, the normal tail is too small for a float."""


@dataclass(frozen=True)
class RandomVariable:
    """With no standard deviation it is a constant. Gumbel is that of the largest value.

    Bounds cut off the tails of the distribution that has this mean and standard deviation.

    >>> RandomVariable(10, 2).at([0, 1.5]).tolist()
    [10.0, 13.0]
    """

    mean: float
    sd: float = 0.0
    dist: str = "normal"
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        if self.dist not in DISTRIBUTIONS:
            raise InputError(f"dist '{self.dist}' is not one of {', '.join(DISTRIBUTIONS)}.")
        if not (math.isfinite(self.mean) and 0 <= self.sd < math.inf):
            raise InputError("the mean must be a number, and the scatter zero or more.")
        if self.sd and self.dist in _POSITIVE and not self.sd < 10 * self.mean:
            raise InputError(f"a {self.dist} variable needs a mean above 0 and a CoV below 10.")
        if self.is_bounded:
            lower, upper = self._bounds
            if not (lower <= self.mean <= upper and lower < upper):
                raise InputError("the mean must lie between the lower and the upper bound.")

    @property
    def is_bounded(self) -> bool:
        return self.lower is not None or self.upper is not None

    @classmethod
    def lognormal(cls, median: float, log_sd: float) -> "RandomVariable":
        mean = median * math.exp(log_sd**2 / 2)
        return cls(mean, mean * math.sqrt(math.expm1(log_sd**2)), "lognormal")

    def scaled(self, factor: float) -> "RandomVariable":
        lower, upper = (bound and bound * factor for bound in (self.lower, self.upper))
        return replace(self, mean=self.mean * factor, sd=self.sd * factor, lower=lower, upper=upper)

    @property
    def cov(self) -> float:
        return self.sd / abs(self.mean) if self.sd else 0.0

    def at(self, normal_score: ArrayLike) -> Floats:
        """The value that is as rare as the given standard normal one; exact in both tails."""
        u = np.asarray(normal_score, float)
        if not (self.sd and self.is_bounded):
            return self._unbounded_at(u)
        from scipy.special import ndtr, ndtri  # The window starts without scipy.

        below, above = ndtr(self._bound_scores * [1, -1])
        tail = np.where(u < 0, below, above) + ndtr(-np.abs(u)) * (1 - below - above)
        return np.clip(self._unbounded_at(ndtri(tail) * np.where(u < 0, 1, -1)), *self._bounds)

    @property
    def _bounds(self) -> tuple[float, float]:
        lower, upper = self.lower, self.upper
        return -math.inf if lower is None else lower, math.inf if upper is None else upper

    @cached_property
    def _bound_scores(self) -> Floats:
        low, high = np.full(2, -_LAST_SCORE), np.full(2, _LAST_SCORE)
        for _ in range(60):
            middle = (low + high) / 2
            is_below = self._unbounded_at(middle) < self._bounds
            low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        return middle

    def _unbounded_at(self, u: Floats) -> Floats:
        if self.sd == 0 or self.dist == "normal":
            return self.mean + self.sd * u
        from scipy.special import log_ndtr, ndtr

        u = np.clip(u, -_LAST_SCORE, _LAST_SCORE)
        match self.dist:
            case "lognormal":
                variance = math.log1p(self.cov**2)
                return self.mean * np.exp(math.sqrt(variance) * u - variance / 2)
            case "gumbel":
                return self.mean - _GUMBEL_SCALE * self.sd * (np.euler_gamma + np.log(-log_ndtr(u)))
            case "uniform":
                return self.mean + math.sqrt(3) * self.sd * (2 * ndtr(u) - 1)
            case _:
                exponential = -log_ndtr(u if self.dist == "frechet" else -u)
                return self.mean * exponential**self._power / math.gamma(1 + self._power)

    def standardised(self, normal_score: ArrayLike) -> Floats:
        """As `at`, in standard deviations from the mean."""
        if self.sd == 0:
            return np.asarray(normal_score, float)
        return (self.at(normal_score) - self.mean) / self.sd

    def draw(self, shape: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
        return self.at(rng.standard_normal(shape)) if self.sd else np.full(shape, self.mean)

    def nodes(self, step: float, low: float = -7.0, high: float = 7.0) -> tuple[Floats, Floats]:
        """Values and weights for taking a mean."""
        if self.sd == 0:
            return np.array([self.mean]), np.ones(1)
        scores, weights = normal_nodes(step, low, high)
        return self.at(scores), weights

    @cached_property
    def _power(self) -> float:
        """Weibull and Fréchet variables are powers of an exponential one: 1/shape, and -1/shape."""
        low, high = 0.0, (-0.5 if self.dist == "frechet" else 10.0)
        for _ in range(60):  # The CoV rises steadily from low to high.
            power = (low + high) / 2
            log_ratio = math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power)
            low, high = (power, high) if log_ratio < math.log1p(self.cov**2) else (low, power)
        return power


def normal_nodes(step: float, low: float = -7.0, high: float = 7.0) -> tuple[Floats, Floats]:
    """Scores and weights of the trapezoid rule on the standard normal density.

    It converges very fast once the step is no wider than the integrand's features.
    """
    scores = step * np.arange(math.floor(low / step), math.ceil(high / step) + 1)
    weights = np.exp(-(scores**2) / 2)
    return scores, weights / weights.sum()
