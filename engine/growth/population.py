"""The Bayesian model's first level: the tools, and the population of depths and rates.

Each defect has a true depth today and a steady rate, and so began at some unknown time. Both are
summed out on a grid, and defects with like readings are counted together, so the cost of a step
hardly depends on the length of the line. All depths are in percent of the wall, as the newest tool
would size them without scatter.
"""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from engine.growth._kernels import expected_counts
from engine.growth.defects import DEPTHS, PRIORS, RATES, SECOND_MODE, USUAL_PCT, chance_of_nodes
from engine.growth.evidence import OFFSET_SD_PCT, Evidence, Readings
from engine.model.arrays import Floats, Ints

_TRUE = 9 * np.expm1(np.linspace(0.0, np.log1p(100 / 9), 72))
_LOGISTIC = np.pi / np.sqrt(3)
_STRAY, _MOST_DETECTED = 1e-6, 0.995
"""Any reading can come of any depth, and any defect can be missed."""
_LEAST_SD_PCT, _LEAST_SLOPE = 0.6, 0.04
"""Less scatter than this the grid could not resolve."""
_MOST_MATCHED, _SINGLES = 800, 100
"""Defects that only one run lists include false calls, and pits that another vendor boxed
otherwise. Together they weigh as much as so many matched ones."""
FLOOR_PCT = 3.0
"""A run that lists depths below this has no threshold: its least depth stands for any less."""


def _log_depth(depth_pct: Floats) -> Floats:
    return np.log((depth_pct + 2) / USUAL_PCT)


def _softplus(value: Floats) -> Floats:
    return np.logaddexp(0.0, value)


def _log_gain(score: Floats) -> tuple[Floats, Floats]:
    """And its derivative. The prior is lopsided: an older tool may well have called deeper, but one
    that called shallower would explain growth away, and depths alone cannot show that."""
    return 0.02 * score + 0.12 * _softplus(2 * score - 2), 0.02 + 0.24 * expit(2 * score - 2)


@dataclass(frozen=True, eq=False)
class Tools:
    """By run. A reading is offset + gain × depth, with a logistic error of sd + slope × depth."""

    offset: Floats
    gain: Floats
    sd: Floats
    slope: Floats
    detection: Floats
    detection_slope: Floats

    def sd_at(self, depth_pct: Floats) -> Floats:
        return _LEAST_SD_PCT + self.sd[:, None] + (_LEAST_SLOPE + self.slope[:, None]) * depth_pct

    def detected(self, depth_pct: Floats) -> Floats:
        """And matched: a run also misses the defects that could not be linked to it."""
        odds = self.detection[:, None] + self.detection_slope[:, None] * _log_depth(depth_pct)
        return _MOST_DETECTED * expit(odds)


def below(edge: Floats, mean: Floats, sd: Floats) -> Floats:
    """The chance of a reading below an edge."""
    return expit(_LOGISTIC * (edge - mean) / sd)


class Levels:
    """Each run's readings in bins. After the bins come two more levels: missed, and not known."""

    def __init__(self, threshold_pct: Floats, widening: float) -> None:
        ladders = []
        for threshold in threshold_pct:
            edges = [np.round(threshold) - 0.5]
            while edges[-1] < 100:
                edges.append(edges[-1] + round(1 + widening * max(edges[-1], 0)))
            ladders.append([-1e3 if threshold < FLOOR_PCT else edges[0], *edges[1:-1]])
        self.missed = max(map(len, ladders))
        self.edges = np.array([[*own, *[1e3] * (self.missed + 1 - len(own))] for own in ladders])

    def of(self, readings: Readings) -> Ints:
        pairs = zip(self.edges, np.nan_to_num(readings.depth_pct.T), strict=True)
        bins = np.array([np.searchsorted(edges, depth, "right") - 1 for edges, depth in pairs]).T
        absent = np.where(readings.covered, self.missed, self.missed + 1)
        return np.where(np.isnan(readings.depth_pct), absent, bins.clip(0))


def _thinned(tracks: Readings) -> Readings:
    """Evenly along the line, and of each kind apart. More would claim a precision that the model's
    form does not have. The second level uses them all."""
    kept = []
    for kind in np.unique(tracks.kind):
        alike = np.flatnonzero(tracks.kind == kind)
        alike = alike[np.argsort(tracks.at_m[alike], kind="stable")]
        share = min(_MOST_MATCHED / max(tracks.is_matched[alike].sum(), 1), 1.0)
        kept.append(alike[np.linspace(0, len(alike) - 1, round(share * len(alike))).astype(int)])
    return tracks.take(np.concatenate(kept))


class Population:
    """The posterior density of the parameters, each scaled to a standard normal prior."""

    def __init__(self, evidence: Evidence, two_modes: bool = False) -> None:
        self.runs = runs = len(evidence.years)
        self.levels = Levels(evidence.threshold_pct, 0.12)
        tracks, older = _thinned(evidence.tracks), runs - 1
        dug = evidence.offset_sd_pct[:-1] / OFFSET_SD_PCT
        priors: dict[str, tuple[Any, Any]] = {
            "offset": (evidence.offset_pct[:-1], evidence.offset_sd_pct[:-1]),
            "gain": (np.zeros(older), dug),
            "sd": (np.log(evidence.stated_sd_pct / 2), 0.3),
            "sd of all": ([0.0], 0.5),
            "sd share": ([0.0], 0.6),
            "detection": (np.full(runs, 1.5), 1.0),
            "detection slope": ([1.5], 0.7),
            **PRIORS,
            **(SECOND_MODE if two_modes else {}),
        }
        sizes = [len(mean) for mean, _ in priors.values()]
        self.at = {
            n: slice(e - s, e) for n, s, e in zip(priors, sizes, np.cumsum(sizes), strict=True)
        }
        self.mean = np.concatenate([mean for mean, _ in priors.values()])
        self.scale = np.concatenate([np.broadcast_to(sd, len(m)) for m, sd in priors.values()])
        then = DEPTHS[:, None] + RATES * evidence.years[:, None, None]
        nearest = np.interp(then, _TRUE, np.arange(len(_TRUE))).round().astype(np.uint32)
        growing = nearest.reshape(runs, -1)
        self._places = (growing, growing, np.tile(nearest[-1, :, 0], (runs, 1)))
        weight = min(_SINGLES / max((np.isfinite(tracks.depth_pct).sum(1) == 1).sum(), 1), 1.0)
        levels, self._groups = self.levels.of(tracks), []
        for kind in np.unique(tracks.kind):
            patterns, counts = np.unique(levels[tracks.kind == kind], axis=0, return_counts=True)
            matched = (patterns < self.levels.missed).sum(1) > 1
            totals = np.array([weight * counts.sum(), (1 - weight) * counts[matched].sum()])
            counts = counts * np.where(matched, 1.0, weight)
            self._groups.append((int(kind), np.ascontiguousarray(patterns), counts, totals))

    @property
    def fingerprint(self) -> bytes:
        """Of everything that the density depends on."""
        parts = (self.mean, self.scale, self.levels.edges, self._places[0])
        return hashlib.sha256(
            b"|".join(np.asarray(a).tobytes() for each in (parts, *self._groups) for a in each)
        ).digest()

    def values(self, point: Floats) -> dict[str, Floats]:
        """Of one point, or of many along the last axis."""
        values = self.mean + self.scale * point
        return {name: values[..., where] for name, where in self.at.items()}

    def tools(self, values: dict[str, Floats]) -> Tools:
        whole, share = np.exp(values["sd"] + values["sd of all"]), expit(values["sd share"])
        return Tools(
            np.append(values["offset"], 0.0), np.exp(np.append(_log_gain(values["gain"])[0], 0.0)),
            whole * (1 - share), whole * share / USUAL_PCT, values["detection"],
            values["detection slope"],
        )  # fmt: skip

    def _chances(self, tools: Tools, levels: Levels) -> tuple[Floats, Floats, Floats, Floats]:
        """Run × level × true depth, and the parts that it is made of."""
        mean, sd = tools.offset[:, None] + tools.gain[:, None] * _TRUE, tools.sd_at(_TRUE)
        under = below(levels.edges[:, :, None], mean[:, None], sd[:, None])
        detected = tools.detected(_TRUE)
        chance = np.ones((self.runs, levels.missed + 2, len(_TRUE)))
        chance[:, :-2] = detected[:, None] * (under[:, 1:] - under[:, :-1]) + _STRAY
        chance[:, -2] = 1 - detected * (1 - under[:, 0]) - levels.missed * _STRAY
        return chance, under, detected, (levels.edges[:, :, None] - mean[:, None]) / sd[:, None]

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        """The gradient follows from the posterior's counts (Fisher's identity)."""
        values, slope, at = self.values(point), np.zeros(len(point)), self.at
        tools, value = self.tools(values), -float(point @ point) / 2
        chance, under, detected, edge = self._chances(tools, self.levels)
        by_level, run = np.zeros(chance.shape), np.arange(self.runs)[:, None]
        for kind, patterns, counts, totals in self._groups:
            (prior, slopes), place = chance_of_nodes(values, kind), self._places[kind]
            by_node = np.zeros(len(prior))
            single = np.maximum(prior, 1e-20).astype(np.float32)
            value += expected_counts(chance, place, single, patterns, counts, by_level, by_node)
            # Truncation: the data lack the defects that no run listed, and the matched part of the
            # data also those that only one did.
            missed = chance[run, -2, place]
            odds, none = 1 / missed - 1, prior * missed.prod(axis=0)
            fewer = none * (1 + odds.sum(0))
            listed = np.maximum(1 - np.array([none.sum(), fewer.sum()]), 1e-9)
            value -= totals @ np.log(listed)
            once, twice = totals / listed
            unseen, by_miss = once * none + twice * fewer, once + twice * (odds.sum(0) - odds)
            for k in range(self.runs):
                by_level[k, -2] += np.bincount(place[k], none * by_miss[k], len(_TRUE))
            nodes = by_node + unseen
            for name, each in slopes(nodes - nodes.sum() * prior).items():
                slope[at[name]] += each
        ratio = by_level[:, :-1] / chance[:, :-1]
        by_edge = np.zeros(under.shape)
        by_edge[:, 1:] = ratio[:, :-1]
        by_edge[:, :-1] -= ratio[:, :-1]
        by_edge[:, 0] += ratio[:, -1]
        by_odds = ((by_edge * under).sum(1) - ratio[:, -1]) * detected
        by_odds *= 1 - detected / _MOST_DETECTED
        by_edge *= under * (1 - under)
        factor = -_LOGISTIC * detected / tools.sd_at(_TRUE)
        by_mean, by_sd = factor * by_edge.sum(1), factor * (by_edge * edge).sum(1)
        slope[at["offset"]] = by_mean.sum(1)[:-1]
        slope[at["gain"]] = (by_mean @ _TRUE * tools.gain)[:-1] * _log_gain(values["gain"])[1]
        flat, rising = by_sd.sum(1) * tools.sd, by_sd @ _TRUE * tools.slope
        slope[at["sd"]] = flat + rising
        slope[at["sd of all"]] = (flat + rising).sum()
        slope[at["sd share"]] = (rising - (flat + rising) * expit(values["sd share"])).sum()
        slope[at["detection"]] = by_odds.sum(1)
        slope[at["detection slope"]] = by_odds.sum(0) @ _log_depth(_TRUE)
        return value, slope * self.scale - point

    def joint(self, points: Floats, kind: int, levels: Levels, patterns: Ints) -> Floats:
        """Pattern × depth × rate: the posterior of a defect, averaged over some points."""
        total: Floats = np.zeros((), np.float32)
        for point in points:
            values = self.values(point)
            chance = self._chances(self.tools(values), levels)[0]
            # An earlier reading may be another pit's, but the newest is never set aside as stray.
            chance[-1, :-2] -= _STRAY * (1 - 1e-6)
            chance = chance.astype(np.float32)
            weight = (1e12 * chance_of_nodes(values, kind)[0] + 1e-3).astype(np.float32)
            for run, place in enumerate(self._places[kind]):
                weight = weight * chance[run][:, place][patterns[:, run]] + np.float32(1e-20)
            total = total + weight / weight.sum(1, keepdims=True)
        return total.reshape(len(patterns), len(DEPTHS), -1) / len(points)

    def listed_rates(self, point: Floats, kind: int) -> Floats:
        """The chance of each rate, among the defects that some run lists."""
        values = self.values(point)
        chance = self._chances(self.tools(values), self.levels)[0]
        unseen = chance[np.arange(self.runs)[:, None], -2, self._places[kind]].prod(axis=0)
        found = chance_of_nodes(values, kind)[0] * np.maximum(1 - unseen, 1e-9)
        found = found.reshape(len(DEPTHS), -1).sum(0)
        return found / found.sum()
