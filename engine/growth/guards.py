"""What keeps a learned rate on the safe side, before it sets a repair year.

Each guard is continuous in the readings: one more percent of the wall never makes a rate jump.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from engine.growth.evidence import ENOUGH, GAIN_SD, OFFSET_SD_PCT, STATIC, Evidence
from engine.model.arrays import Bools, Floats
from engine.model.line import Line

_SURE = float(ndtri(0.95))
_MOST_SDS, _NOTABLE_PCT = 3.0, 1.0
_SHORTEST_YEARS = 1.0
"""Over less, a step is mostly tool error or a miss, and counts only as far as it is proven."""


@dataclass(frozen=True, eq=False)
class Allowance:
    """For a newest tool that calls too shallow, and so lowers every learned rate at once."""

    depth_pct: float
    """By how much it is taken to, at the usual depth."""
    rate_mm_yr: Floats
    """By row."""
    shortfall_pct: float
    """The newest depths under the earlier runs' trend; zero if tools commonly differ as much."""
    shallower_pct: float
    """Than the earlier tools, as digs, mill anomalies or shrinking depths show; or zero."""


def allowance_of(evidence: Evidence, knows_tools: bool = True) -> Allowance:
    """The 95 % bound of the tools' difference, or the shortfall if that is more.

    Where growth is not shown the bound shrinks with it, since the fall back then takes over. A
    model that knows nothing of the tools is also given the difference that has been measured.
    """
    step, rows, shortfall = evidence.step, evidence.rows, _shortfall_pct(evidence)
    if step.pairs < 2:
        return Allowance(0.0, np.zeros(len(rows)), 0.0, 0.0)
    bound = _SURE * float(np.clip(step.growth_pct / 2, 0.0, step.sd_pct))
    depth = max(bound, min(shortfall, _MOST_SDS * step.sd_pct))
    depth += 0.0 if knows_tools else max(-step.tools_pct, 0.0)
    depths = rows.depth_pct[:, -1], np.median(evidence.matched.depth_pct[:, -1])
    own, usual = (np.hypot(OFFSET_SD_PCT, GAIN_SD * each) for each in depths)
    rate = depth * own / usual * rows.wall_mm / 100 / max(step.years, _SHORTEST_YEARS)
    measured, shrunk = -step.tools_pct, -step.seen_pct * (step.pairs >= ENOUGH)
    shallower = max(measured * (measured > _SURE * step.sd_pct), shrunk * (shrunk > _NOTABLE_PCT))
    shortfall *= shortfall > _SURE * step.sd_pct
    return Allowance(depth, np.nan_to_num(rate), shortfall, shallower)


def _shortfall_pct(evidence: Evidence) -> float:
    """It takes three runs. Corrosion that has slowed looks the same."""
    matched, years = evidence.matched, evidence.years
    thrice = matched.take(np.isfinite(matched.depth_pct[:, -2]) & (matched.first < len(years) - 2))
    if len(thrice) < ENOUGH:
        return 0.0
    depth, first = thrice.depth_pct - evidence.offset_pct, thrice.first
    grown = float(np.mean(depth[:, -2] - depth[np.arange(len(depth)), first]))
    trend = max(grown, 0.0) / max(float(np.mean(years[-2] - years[first])), _SHORTEST_YEARS)
    return max(float(trend * -years[-2] - np.mean(depth[:, -1] - depth[:, -2])), 0.0)


@dataclass(frozen=True, eq=False)
class Raised:
    """By row."""

    rate_mm_yr: Floats
    proven: Bools
    """Tool error cannot explain the readings at 95 %, and the rate is raised all the way."""


def by_own_readings(evidence: Evidence, line: Line, rate: Floats, age_rate: Floats) -> Raised:
    """Pooling must not hide a fast defect: one whose change is beyond the given rate's goes towards
    the greater of that whole change a year and its rate by age.

    Every earlier run counts, or a rerun would hide what came before. One that passed before the
    defect was first listed counts as a reading at its threshold.
    """
    rows, spans = evidence.rows, -evidence.years[:-1]
    unlisted = rows.covered[:, :-1] & (np.arange(len(spans)) < rows.first[:, None])
    before = np.where(unlisted, evidence.threshold_pct[:-1], rows.depth_pct[:, :-1])
    step = (rows.depth_pct[:, -1:] - before) * rows.wall_mm[:, None] / 100
    step[rows.kind == STATIC] = np.nan
    long_enough, margin = np.maximum(spans, _SHORTEST_YEARS), _margin_mm(line)[:, None]
    spans = np.where(unlisted, long_enough, spans)
    shown = np.fmax(np.maximum(step / long_enough, (step - margin) / spans), age_rate[:, None])
    each = _towards(rate[:, None], shown, step - rate[:, None] * spans, margin)
    return Raised(each.rate_mm_yr.max(axis=1), np.asarray(each.proven.any(axis=1)))


def if_sudden(evidence: Evidence, line: Line, rate: Floats, age_rate: Floats) -> Raised:
    """A row that is new, yet well over the last run's threshold, goes towards its rate by age."""
    rows = evidence.rows
    over_mm = (rows.depth_pct[:, -1] - evidence.threshold_pct[-2]) * rows.wall_mm / 100
    return _towards(rate, age_rate, np.where(rows.is_matched, np.nan, over_mm), _margin_mm(line))


def _towards(rate: Floats, target: Floats, excess_mm: Floats, margin_mm: Floats) -> Raised:
    """Not at all up to half the margin, and all the way at the whole of it."""
    share = np.nan_to_num(2 * excess_mm / margin_mm - 1).clip(0, 1)
    full = np.fmax(target, rate)
    return Raised(np.where(share < 1, rate + share * (full - rate), full), share == 1)


def _margin_mm(line: Line) -> Floats:
    """What tool error can add to the difference of two readings, at 95 %."""
    return np.maximum(_SURE * np.sqrt(2) * line.depth_sd_mm, 1e-6)
