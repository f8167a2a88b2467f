"""The Bayesian model's second level: what segments and covariates do to the log of the rate.

log rate = the line's + covariates × effects + the segment's + the defect's own. The segment's term
is summed out on a grid. The defect's own is normal, or has two modes if the data call for them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from engine.growth.defects import LOG_RATES
from engine.growth.hamiltonian import Chains, mode_of, sample
from engine.model.arrays import Floats, Ints
from engine.model.growth import Covariate
from engine.model.progress import Progress

SEGMENT_M = 500.0
_CENTRES = np.linspace(LOG_RATES[0], LOG_RATES[-1], 63)
_LEAST_SD, _EFFECT_SD = 0.07, 0.5
_SDS = (0.2, 1.4)
TWO_MODES_COST = 6.0
"""In log-likelihood: what a second mode must gain."""


@dataclass(frozen=True)
class Shape:
    """Of the log rates within a segment, about their mean."""

    sd: float
    gap: float = 0.0
    fast_share: float = 0.0

    def chances(self) -> Floats:
        """Centre × rate."""
        apart = LOG_RATES - _CENTRES[:, None] + self.fast_share * self.gap
        slow, fast = (np.exp(-(((apart - at) / self.sd) ** 2) / 2) for at in (0, self.gap))
        both = (1 - self.fast_share) * slow + self.fast_share * fast + 1e-9
        return both / both.sum(1, keepdims=True)


def _likeliest(merit: Callable[[Shape], float]) -> Shape:
    """The better of the best normal shape and the best with two modes."""
    from scipy.optimize import minimize, minimize_scalar

    one = minimize_scalar(lambda sd: -merit(Shape(sd)), bounds=_SDS, options={"xatol": 0.01})
    starts = product((0.3,), (1.1, 1.8), (0.1, 0.4))
    two = minimize(
        lambda each: -merit(Shape(*each)), max(starts, key=lambda each: merit(Shape(*each))),
        method="Nelder-Mead", bounds=(_SDS, (0.9, 2.6), (0.02, 0.7)),
        options={"xatol": 0.02, "fatol": 0.2, "maxfev": 70},
    )  # fmt: skip
    is_two = one.fun - two.fun > TWO_MODES_COST
    return Shape(*two.x.tolist()) if is_two else Shape(float(one.x))


def segment_of(at_m: Floats) -> Ints:
    """Those with no distance share one segment."""
    return np.floor(np.nan_to_num(at_m, nan=-1e9) / SEGMENT_M).astype(np.int64)


class _Density:
    """Of the line's log rate, the log of the segments' spread, and each covariate's effect."""

    def __init__(self, log_likelihood: Floats, design: Floats, usual: float) -> None:
        top = log_likelihood.max(1, keepdims=True)
        self.likelihood, self.top = np.exp(log_likelihood - top) + 1e-200, float(top.sum())
        self.design, self.usual = design, usual

    def prior(self, point: Floats, design: Floats) -> tuple[Floats, Floats, float]:
        spread = 0.2 * np.exp(0.7 * point[1])
        mean = self.usual + point[0] + _EFFECT_SD * design @ point[2:]
        score = (_CENTRES - mean[:, None]) / (_LEAST_SD + spread)
        weight = np.exp(-np.minimum(score**2 / 2, 200.0))
        return weight / weight.sum(1, keepdims=True), score, spread

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        prior, score, spread = self.prior(point, self.design)
        joint = prior * self.likelihood
        total = joint.sum(1, keepdims=True)
        pull = (joint / total - prior) * score / (_LEAST_SD + spread)
        by_mean = pull.sum(1)
        slope = [by_mean.sum(), 0.7 * spread * (pull * score).sum()]
        slope += list(_EFFECT_SD * by_mean @ self.design)
        return self.top + float(np.log(total).sum() - point @ point / 2), np.array(slope) - point


@dataclass(frozen=True, eq=False)
class Neighbours:
    shape: Shape
    chains: Chains
    segments: Ints
    centres: Floats
    """Segment × centre: the posterior of its mean log rate."""
    covariate_sd: Floats

    @property
    def segment_sd(self) -> Floats:
        """Draws, as chain × draw."""
        return _LEAST_SD + 0.2 * np.exp(0.7 * self.chains.draws[..., 1])

    @property
    def effects(self) -> Floats:
        """Chain × draw × covariate: on the log of the rate, for each of the covariate's units."""
        return _EFFECT_SD * self.chains.draws[..., 2:] / self.covariate_sd

    def rates(self, at_m: Floats, likelihood: Floats, learned_from: np.ndarray) -> Floats:
        """Defect × rate: the posterior. A defect's own readings count once."""
        chances = self.shape.chances()
        centres = self.centres[np.searchsorted(self.segments, segment_of(at_m))]
        centres = centres / np.where(learned_from[:, None], likelihood @ chances.T, 1.0)
        found = (centres @ chances) * likelihood
        return found / found.sum(1, keepdims=True)


def neighbours_of(
    likelihood: Floats, pattern: Ints, at_m: Floats, wanted_m: Floats,
    covariates: Sequence[Covariate], usual_log_rate: float, progress: Progress,
) -> Neighbours:  # fmt: skip
    """`likelihood` is pattern × rate, and each track has a pattern and a place."""
    from scipy.sparse import csr_array

    segments = np.unique(segment_of(wanted_m))
    # Where the newest run lists nothing at all, the defects were lost, and did not stand still.
    used = np.isin(segment_of(at_m), segments)
    own, pattern = np.searchsorted(segments, segment_of(at_m[used])), pattern[used]
    counts = csr_array((np.ones(len(own)), (own, pattern)), (len(segments), len(likelihood)))
    along = (segments[:, None] + np.linspace(0.05, 0.95, 10)) * SEGMENT_M
    design = np.array([np.interp(along, c.distance_m, c.values).mean(1) for c in covariates])
    design = design.reshape(len(covariates), len(segments)).T
    spread = np.where(design.std(0) > 1e-9, design.std(0), np.inf)
    design = (design - design.mean(0)) / spread
    size = 2 + len(covariates)

    def density_of(shape: Shape) -> _Density:
        return _Density(counts @ np.log(likelihood @ shape.chances().T), design, usual_log_rate)

    def merit(shape: Shape) -> float:
        progress(0.0)
        return mode_of(density_of(shape), np.zeros(size))[1]

    shape = _likeliest(merit)
    density = density_of(shape)
    chains, centres = sample(density, size, 1, progress, 1500), np.zeros(density.likelihood.shape)
    for point in chains.pooled[:: len(chains.pooled) // 100]:
        joint = density.prior(point, design)[0] * density.likelihood
        centres += joint / joint.sum(1, keepdims=True)
    return Neighbours(shape, chains, segments, centres / centres.sum(1, keepdims=True), spread)
