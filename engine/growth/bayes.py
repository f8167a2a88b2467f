"""The hierarchical Bayesian model of growth: its posterior, and what follows for each defect."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.growth.band import SHARES, Band
from engine.growth.defects import DEPTHS, LOG_RATES, RATES
from engine.growth.evidence import (
    EXTERNAL,
    GAIN_SD,
    INTERNAL,
    OFFSET_SD_PCT,
    STATIC,
    Evidence,
    Readings,
)
from engine.growth.hamiltonian import Chains, highest_mode, sample
from engine.growth.neighbours import TWO_MODES_COST, Neighbours, neighbours_of
from engine.growth.population import Levels, Population, below
from engine.model.arrays import Floats, Ints, chunks
from engine.model.growth import Covariate
from engine.model.progress import Progress, part, silent

_POINTS, _CHUNK, _KEPT = 24, 2048, 8
"""A defect's posterior is averaged over so many draws of the tools and the population."""
_STARTS = 8
_sampled: dict[bytes, tuple[Population, Chains]] = {}


@dataclass(frozen=True, eq=False)
class Posterior:
    evidence: Evidence
    covariates: tuple[Covariate, ...]
    population: Population
    chains: Chains
    neighbours: Neighbours
    listed: Floats
    """Kind × rate: the first level's population, external and internal."""

    @cached_property
    def mean_rates_pct(self) -> Floats:
        """Draw × kind: the mean rate a year of the listed defects, external and internal."""
        points = self.chains.pooled[:: len(self.chains.pooled) // 200]
        rates = self.population.listed_rates
        return np.array([[rates(p, kind) @ RATES for kind in (EXTERNAL, INTERNAL)] for p in points])

    @property
    def usual_kind(self) -> int:
        return _usual_kind(self.evidence)

    @cached_property
    def r_hat(self) -> float:
        return float(max(self.chains.r_hat.max(), self.neighbours.chains.r_hat.max()))

    @cached_property
    def effective_size(self) -> float:
        return float(min(c.effective_size.min() for c in (self.chains, self.neighbours.chains)))

    @cached_property
    def rates(self) -> Floats:
        """Row × rate, on the grid. It is all zero for a row that does not grow."""
        found = np.zeros((len(self.evidence.rows), len(RATES)), np.float32)
        for index, joint in self._joints(np.flatnonzero(self.evidence.rows.kind != STATIC)):
            found[index] = joint.sum(1)
        return found

    def _joints(self, index: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Some of the rows, and their posterior as row × depth × rate."""
        rows, levels = self.evidence.rows, Levels(self.evidence.threshold_pct, 0.0)
        for kind in np.unique(rows.kind[index]):
            alike = index[rows.kind[index] == kind]
            for some in chunks(alike[np.lexsort(levels.of(rows.take(alike)).T)], _CHUNK):
                own = rows.take(some)
                joint, which = _first_level(self.population, self.chains, kind, levels, own)
                joint = joint[which]
                if kind != STATIC:
                    first = joint.sum(1) + 1e-30
                    # Against the usual surface, so that the other keeps what sets it apart.
                    likelihood = first / self.listed[self.usual_kind]
                    second = self.neighbours.rates(
                        own.at_m, likelihood, np.asarray(own.covered.all(axis=1))
                    )
                    joint = joint * (second / first)[:, None]
                yield some, joint

    def band(self, years: float, index: Ints, reported: bool = True) -> Band:
        """What another tool would report, if it listed the defect; or else the true depth.

        That tool is taken to be like the newest, within the usual differences between tools.
        """
        tools = self.population.tools(self.population.values(self.chains.pooled.mean(0)))
        edges = np.arange(-0.5 if not reported else self._least_edge, 101.0)
        found, tables = np.full((3, len(self.evidence.rows)), np.nan), {}
        for rates in (RATES, np.zeros(1)):
            true = (DEPTHS[:, None] + rates * years).clip(0, 100).ravel()
            sd = np.repeat(np.gradient(DEPTHS), len(rates)) / 2
            seen = np.ones(len(true))
            if reported:
                sd = np.sqrt(tools.sd_at(true)[-1] ** 2 + OFFSET_SD_PCT**2 + (GAIN_SD * true) ** 2)
                seen = tools.detected(true)[-1]
            under = below(edges, true[:, None], sd[:, None])
            under[:, -1] = 1.0
            if reported and not self._has_floor:
                under -= under[:, :1]
            under[:, 0] = 0.0
            tables[len(rates)] = seen[:, None] * under
        for some, joint in self._joints(index):
            under = joint.reshape(len(some), -1) @ tables[joint.shape[-1]]
            found[:, some] = [quantile(under / under[:, -1:], edges, share) for share in SHARES]
        low, median, high = found[:, index].clip(0, 100)
        if reported and self._has_floor:  # The first bin holds everything down to nothing.
            low = np.where(low < edges[1], 0.0, low)
            median = np.where(median < edges[1], self.evidence.threshold_pct[-1], median)
        return Band(low, median, np.maximum(high, median))

    @property
    def _has_floor(self) -> bool:
        return bool(self.population.levels.edges[-1, 0] < -100)

    @property
    def _least_edge(self) -> float:
        return float(np.round(self.evidence.threshold_pct[-1])) - 0.5


def quantile(under: Floats, edges: Floats, share: float) -> Floats:
    """Of each row's distribution, which is given at the edges and rises from 0 to 1."""
    rows, upper = np.arange(len(under)), (under >= share).argmax(axis=1).clip(1)
    low, high = under[rows, upper - 1], under[rows, upper]
    within = (share - low) / np.maximum(high - low, 1e-12)
    return edges[upper - 1] + within * (edges[upper] - edges[upper - 1])


def _usual_kind(evidence: Evidence) -> int:
    return int(np.bincount(evidence.matched.kind, minlength=2).argmax())


def _points(chains: Chains) -> Floats:
    return chains.pooled[np.linspace(0, len(chains.pooled) - 1, _POINTS).astype(int)]


def _first_level(
    population: Population, chains: Chains, kind: int, levels: Levels, readings: Readings
) -> tuple[Floats, Ints]:
    patterns, which = np.unique(levels.of(readings), axis=0, return_inverse=True)
    return population.joint(_points(chains), kind, levels, patterns), which.ravel()


def _likeliest(one: Population, two: Population, progress: Progress) -> tuple[Population, Floats]:
    """And its peak. Where tools differ much, slow and fast growth can each have a peak."""

    def starts() -> Iterator[Floats]:
        for number in range(_STARTS):
            progress(0.0)
            yield np.random.default_rng(number).normal(size=len(one.mean)) * (number > 0)

    plain = highest_mode(one, starts())
    richer = highest_mode(two, [np.zeros(len(two.mean)), np.append(plain[0], [0.0, 0.0])])
    return (two, richer[0]) if richer[1] - plain[1] > TWO_MODES_COST else (one, plain[0])


def _sampled_of(evidence: Evidence, progress: Progress) -> tuple[Population, Chains]:
    """The latest are kept: most edits, and the back-test's repeats, leave the data as they were."""
    one = Population(evidence)
    if not (found := _sampled.get(one.fingerprint)):
        chosen, mode = _likeliest(one, Population(evidence, two_modes=True), progress)
        chains = sample(chosen, len(mode), 0, progress, mode=mode)
        found = _sampled[one.fingerprint] = chosen, chains
    for old in list(_sampled)[:-_KEPT]:
        _sampled.pop(old, None)
    return found


def posterior_of(
    evidence: Evidence, covariates: Sequence[Covariate] = (), progress: Progress = silent
) -> Posterior:
    """It needs some matched defects that are not from the mill."""
    population, chains = _sampled_of(evidence, part(progress, 0.0, 0.8))
    tracks = evidence.tracks
    listed = 1e-6 + np.array(
        [
            np.mean([population.listed_rates(point, kind) for point in _points(chains)], axis=0)
            for kind in (EXTERNAL, INTERNAL)
        ]
    )
    usual, patterns, places = listed[_usual_kind(evidence)], [], []
    likelihoods: list[Floats] = []
    for kind in set(tracks.kind.tolist()) - {STATIC}:
        own = tracks.take(tracks.kind == kind)
        joint, which = _first_level(population, chains, kind, population.levels, own)
        patterns.append(which + sum(map(len, likelihoods)))
        likelihoods.append((joint.sum(1) + 1e-30) / listed[kind])
        places.append(own.at_m)
    neighbours = neighbours_of(
        np.vstack(likelihoods), np.concatenate(patterns), np.concatenate(places),
        evidence.rows.at_m, covariates, float(usual @ LOG_RATES), part(progress, 0.85, 1.0),
    )  # fmt: skip
    return Posterior(evidence, tuple(covariates), population, chains, neighbours, listed)
