"""Each defect's strength on the assessment date, and the time at which growth uses it up."""

from dataclasses import dataclass, replace

import numpy as np

from engine.growth.forecast import Forecast
from engine.methods import METHODS, Method
from engine.model.arrays import Bools, Floats, Ints, chunks, first_below_zero
from engine.model.lean import lean
from engine.model.line import Line
from engine.model.parallel import side_by_side
from engine.model.progress import Progress
from engine.model.seams import SUSCEPTIBLE_SEAMS
from engine.model.settings import Settings
from engine.model.timeline import YEARS
from engine.planning.cracks import LineCracks
from engine.strength.acceptance import DEPTH_LIMIT, ROUNDING, Checks, checks
from engine.strength.box import Box, Strength
from engine.strength.limits import Limit, exceeded
from engine.strength.vendor import scaled

_CHUNK = 4096


@dataclass(frozen=True, eq=False)
class Condition:
    method: Method
    box: Box
    """The sizes on the assessment date."""
    strength: Strength
    reported: Strength
    """At the sizes reported, from which a code's deadline counts."""
    erf: Floats
    erf_with_tolerance: Floats
    dnv_burst_mpa: Floats
    limits: Ints
    checks: Checks
    depth_rate_mm_yr: Floats
    """The mean over the coming year, or over the year after a later measurement."""
    erf_years: Floats
    """From the inspection until ERF passes 1 at the mean growth; infinite past the horizon."""
    depth_years: Floats
    by_vendor: Bools
    """The vendor's effective-area pressure governs."""
    vendor_factor: Floats
    """That pressure over the method's at the reported size, which scales the method's; else 1."""
    cracks: LineCracks | None = None
    """Their rows hold what the crack methods give, and `method` is that of the other rows."""


def condition_of(
    line: Line,
    forecast: Forecast,
    settings: Settings,
    progress: Progress,
    vendor_mpa: Floats | float = np.nan,
) -> Condition:
    method, reported = METHODS[settings.method], Box.of(line)
    now, pressure = line.timeline.now, line.pressure_mpa
    has_grown = now or line.sized_years.any()
    box = grown(reported, forecast, np.arange(len(line)), now) if has_grown else reported
    as_reported = method.assess(reported, settings)
    by_vendor = (vendor_mpa > 0) & (as_reported.burst_mpa > 0)
    factor = np.divide(vendor_mpa, as_reported.burst_mpa, out=np.ones(len(line)), where=by_vendor)
    factor = lean(factor)
    as_reported = scaled(as_reported, factor)
    strength = as_reported if box is reported else scaled(method.assess(box, settings), factor)
    erf = strength.erf(pressure)
    tolerance = 0.0 if method.allows_for_sizing else line.depth_tolerance_mm
    deeper = replace(box, depth_mm=np.minimum(box.depth_mm + tolerance, box.wall_mm))
    erf_years, depth_years = _years_to_limits(line, reported, forecast, factor, settings, progress)
    depth_ratio, tolerance_ratio = _shares_of_the_wall(line, box, settings)
    return Condition(
        method=method,
        box=box,
        strength=strength,
        reported=as_reported,
        erf=erf,
        erf_with_tolerance=scaled(method.assess(deeper, settings), factor).erf(pressure),
        dnv_burst_mpa=METHODS["dnv-b"].assess(box, settings).burst_mpa,
        limits=strength.limits | _limits_of_place(line),
        checks=checks(
            fpr=strength.burst_mpa / pressure,
            erf=erf,
            depth_ratio=depth_ratio,
            tolerance_ratio=tolerance_ratio,
            exempt=method.exempt(box, pressure),
        ),
        depth_rate_mm_yr=_depth_rates(line, forecast),
        erf_years=erf_years,
        depth_years=depth_years,
        by_vendor=by_vendor,
        vendor_factor=factor,
    )


def grown(reported: Box, forecast: Forecast, index: Ints, years: float) -> Box:
    """Some of the reported defects, at their mean size at a later time."""
    box, sizes = reported.take(index), forecast.mean(index, np.array([years]))
    length = np.where(np.isnan(box.length_mm), np.nan, sizes.length_mm[:, 0])
    return replace(box, depth_mm=np.minimum(sizes.depth_mm[:, 0], box.wall_mm), length_mm=length)


def _depth_rates(line: Line, forecast: Forecast) -> Floats:
    now = line.timeline.now
    rates = np.diff(forecast.mean(np.arange(len(line)), np.array([now, now + 1])).depth_mm)[:, 0]
    for start in np.unique(line.sized_years[line.sized_years > now]):
        index = np.flatnonzero(line.sized_years == start)
        rates[index] = np.diff(forecast.mean(index, np.array([start, start + 1])).depth_mm)[:, 0]
    return rates


def _shares_of_the_wall(line: Line, box: Box, settings: Settings) -> tuple[Floats, Floats]:
    """Depth and tolerance. Those stated in percent are known even where the wall is not."""
    table, default, no_wall = line.table, settings.depth_tolerance, np.isnan(line.wall_mm)
    depth_pct = table["depth_pct"].where(table["depth_pct"] <= 100)
    tolerance_pct = table["depth_tolerance_pct"].fillna(default.value if default.relative else 0.0)
    return (
        np.where(no_wall, depth_pct / 100, box.depth_mm / line.wall_mm),
        np.where(no_wall, tolerance_pct / 100, line.depth_tolerance_mm / line.wall_mm),
    )


def _limits_of_place(line: Line) -> Ints:
    susceptible = line.seam_type.isin(SUSCEPTIBLE_SEAMS).to_numpy()
    return exceeded(
        {
            Limit.ON_SEAM: line.on_seam & susceptible,
            Limit.IN_DENT: line.table["in_dent"].to_numpy(),
            Limit.FOUND_IN_DITCH: line.more_than_corrosion,
            Limit.GOUGE: line.table["gouge"].to_numpy(),
        }
    )


def _years_to_limits(
    line: Line,
    reported: Box,
    forecast: Forecast,
    factor: Floats,
    settings: Settings,
    progress: Progress,
) -> tuple[Floats, Floats]:
    method = METHODS[settings.method]
    erf_years, depth_years = np.full((2, len(line)), np.inf)

    def work(index: Ints) -> float:
        box, sizes = reported.take(index[:, None]), forecast.mean(index, YEARS)
        depth = np.minimum(sizes.depth_mm, box.wall_mm)
        box = replace(box, depth_mm=depth, length_mm=sizes.length_mm)
        pressure = line.pressure_mpa[index, None]
        margin = factor[index, None] * method.allowed_mpa(box, settings) / pressure - 1 + ROUNDING
        exempt = method.exempt(box, pressure)
        erf_years[index] = first_below_zero(
            np.where(exempt, np.maximum(margin, 0.0), margin), YEARS
        )
        depth_years[index] = first_below_zero(DEPTH_LIMIT - sizes.depth_mm / box.wall_mm, YEARS)
        return float(index[0] / len(line))

    for done in side_by_side(work, chunks(np.flatnonzero(line.assessable), _CHUNK)):
        progress(done)
    return erf_years, depth_years
