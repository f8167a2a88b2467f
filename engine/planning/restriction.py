"""The pressure to which the line must be lowered until its repairs are done."""

from dataclasses import dataclass

import numpy as np

from engine.growth.forecast import Forecast
from engine.model.arrays import Bools, Floats, Ints
from engine.model.line import Line
from engine.model.settings import Settings
from engine.planning.condition import Condition, grown
from engine.strength.acceptance import DEPTH_LIMIT, ROUNDING, Verdict
from engine.strength.box import Box

# 49 CFR 192.933(a): the reduction that needs no predicted failure pressure.
_BLANKET_SHARE = 0.8


@dataclass(frozen=True)
class Restriction:
    inlet_mpa: float
    """Zero where the static head alone is too much."""
    defect: int
    """The position, in the line's arrays, of the defect that governs."""
    at_defect_mpa: float
    blanket: bool
    """No safe pressure says enough for that defect, so it is 80 % of the operating pressure."""


def restriction_of(
    line: Line,
    forecast: Forecast,
    condition: Condition,
    verdict: Ints,
    repair_year: Floats,
    late: Bools,
    settings: Settings,
) -> Restriction | None:
    """None if the line may stay at pressure. A repair that waits is taken at its size by then."""
    urgent = verdict <= Verdict.REPAIR
    allowed, blanket = np.full(len(line), np.inf), np.zeros(len(line), bool)
    waiting = (urgent | late) & np.isfinite(repair_year) & (line.pressure_mpa > 0)
    for year in np.unique(repair_year[waiting]):
        index = np.flatnonzero(waiting & (repair_year == year))
        box = grown(Box.of(line), forecast, index, max(year, line.timeline.now))
        safe = condition.method.assess(box, settings).allowed_mpa * condition.vendor_factor[index]
        if condition.cracks:
            condition.cracks.later(
                index, max(year, line.timeline.now), np.asarray(box.depth_mm), safe
            )
        pressure = line.pressure_mpa[index]
        safe[box.depth_mm >= box.wall_mm] = 0.0  # It leaks at any pressure.
        unproven = (
            np.isnan(safe)
            | (box.depth_mm / box.wall_mm >= DEPTH_LIMIT - ROUNDING)
            | (verdict[index] == Verdict.IMMEDIATE)
        )
        blanket[index] = unproven & ~(safe < _BLANKET_SHARE * pressure)
        allowed[index] = np.where(blanket[index], _BLANKET_SHARE * pressure, safe)

    pressures = line.pressures
    share = np.where(waiting, (allowed - pressures.head_mpa) / pressures.pumped_mpa, np.inf)
    if not (share < 1 - ROUNDING).any():
        return None
    worst = int(np.nanargmin(share))
    inlet = max(float(share[worst]), 0.0) * pressures.inlet_mpa
    return Restriction(inlet, worst, float(allowed[worst]), bool(blanket[worst]))
