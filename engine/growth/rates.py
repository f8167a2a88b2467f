"""Steady growth at a rate that each defect has to itself, and the two-point rates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.growth.evidence import ENOUGH, STATIC, Evidence
from engine.growth.forecast import Nodes, Sizes
from engine.growth.neighbours import segment_of
from engine.model.arrays import Floats, Ints
from engine.model.line import Line
from engine.model.random_variable import normal_nodes

_FEWEST_IN_A_MEAN = 3
_LENGTH_BIAS_SD = 0.2
"""Between two tools, in the log."""


@dataclass(frozen=True, eq=False)
class OwnRates:
    """Size = reported size + the defect's mean rate × a lognormal factor × years.

    Length takes the same score as depth, with a spread of its own.
    """

    depth_mm: Floats
    length_mm: Floats
    depth_sd_mm: Floats
    length_sd_mm: Floats
    depth_rate: Floats
    length_rate: Floats
    log_sd: Floats
    length_log_sd: float

    def mean(self, index: Ints, years: Floats) -> Sizes:
        return Sizes(
            self.depth_mm[index, None] + self.depth_rate[index, None] * years,
            self.length_mm[index, None] + self.length_rate[index, None] * years,
        )

    def nodes(self, index: Ints, years: Floats, resolution: float) -> Nodes:
        widest = max(self.log_sd[index].max(initial=0.0), self.length_log_sd, 1e-9)
        scores, weights = normal_nodes(min(0.7, 1.6 * resolution / widest), -3.6, 6.2)
        sizes = self._sizes(index, years, scores)
        return Nodes(sizes.depth_mm, sizes.length_mm, np.tile(weights, (len(index), 1)))

    def draw(self, index: Ints, years: Floats, count: int, rng: np.random.Generator) -> Sizes:
        return self._sizes(index, years, rng.normal(size=(len(index), count)))

    def _sizes(self, index: Ints, years: Floats, scores: Floats) -> Sizes:
        def size(start: Floats, mean_rate: Floats, log_sd: Floats | float) -> Floats:
            rate = mean_rate[index, None] * factor_at(scores, log_sd)
            return start[index, None, None] + rate[..., None] * years

        return Sizes(
            size(self.depth_mm, self.depth_rate, self.log_sd[index, None]),
            size(self.length_mm, self.length_rate, self.length_log_sd),
        )


def factor_at(score: Floats | float, log_sd: Floats | float) -> Floats:
    """Of a lognormal variable whose mean is 1."""
    return np.asarray(np.exp(log_sd * score - log_sd**2 / 2))


def log_sd_of(cov: Floats | float) -> Floats:
    return np.sqrt(np.log1p(np.square(cov)))


def two_point_rates(evidence: Evidence) -> Floats:
    """In mm a year, for each row since its previous reading. It may be negative, or NaN."""
    rows = evidence.rows
    step, years = (rows.change(v, rows.previous) for v in (rows.depth_pct, evidence.years))
    return np.where(rows.kind == STATIC, np.nan, step / years * rows.wall_mm / 100)


def mean_rates(evidence: Evidence, line: Line, by_joint: bool) -> Floats:
    """Negative rates count, or error would pass for growth. With fewer than three, a joint takes
    its segment's mean, and a segment the line's."""
    rates = pd.Series(np.where(line.repaired, np.nan, two_point_rates(evidence)))
    found = np.full(len(line), rates.mean())
    for key in (segment_of(line.distance_m), line.joint_index)[: 1 + by_joint]:
        groups = rates.groupby(key)
        enough = groups.transform("count") >= _FEWEST_IN_A_MEAN
        found = np.where(enough, groups.transform("mean"), found)
    return found


@dataclass(frozen=True, eq=False)
class Lengthening:
    share_a_year: Floats
    """By row: the posterior mean, as a share of its length."""
    is_shown: bool
    """It stands out from the difference between the tools."""


def lengthening(evidence: Evidence) -> Lengthening:
    """A normal hierarchy on the log of length, in which rates vary as much as their mean."""
    matched, rows = evidence.matched, evidence.rows
    with np.errstate(divide="ignore", invalid="ignore"):  # Lengths that are none are left out.
        steps, own = (r.change(np.log(r.length_mm), r.first) for r in (matched, rows))
    known = np.isfinite(steps)
    if known.sum() < ENOUGH:
        return Lengthening(np.zeros(len(rows)), False)
    steps, spans = steps[known], -evidence.years[matched.first][known]
    mean, span = max(steps.sum() / spans.sum(), 0.0), rows.change(evidence.years, rows.first)
    noise = max(np.var(steps - mean * spans) - np.mean((mean * spans) ** 2), 0.02)
    trust = (mean * span) ** 2 / ((mean * span) ** 2 + noise)
    shrunk = np.where(np.isfinite(own), mean + trust * (own / span - mean), mean)
    return Lengthening(np.maximum(shrunk, mean / 2), bool(steps.mean() > 2 * _LENGTH_BIAS_SD))
