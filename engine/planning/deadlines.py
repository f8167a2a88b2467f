"""The deadline that a code's rules give each defect."""

from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.line import Line
from engine.model.rules import Rule, RuleSet
from engine.model.seams import SUSCEPTIBLE_SEAMS
from engine.model.settings import Settings
from engine.model.timeline import DAYS_PER_YEAR
from engine.strength.acceptance import IMMEDIATE_FPR, ROUNDING
from engine.strength.box import Strength
from engine.strength.dimension_class import CLASSES, dimension_class
from engine.strength.ratio import barlow_mpa


@dataclass(frozen=True, eq=False)
class Deadlines:
    years: Floats
    """From the inspection; infinite where no rule sets one."""
    rule: Ints
    """The rule that gives the earliest, as an index into the set, or -1."""
    immediate: Bools
    longest_interval_years: float
    """The latest next inspection that the rules in play allow."""


def deadlines_of(line: Line, strength: Strength, rules: RuleSet, settings: Settings) -> Deadlines:
    fpr = strength.burst_mpa / line.pressure_mpa
    days: Floats = np.full(len(line), np.inf)
    which, longest = np.full(len(line), -1, np.int16), np.inf
    for number, rule in enumerate(rules.rules):
        holds = _holds(rule, line, strength, settings)
        if rule.fpr_per_year:
            years = np.maximum(fpr - IMMEDIATE_FPR, 0.0) / rule.fpr_per_year
            if rule.max_years is not None:
                longest = min(longest, rule.max_years) if holds.any() else longest
                holds &= years <= rule.max_years
            allowed = years * DAYS_PER_YEAR
        else:
            allowed = np.full(len(line), rule.days)
        earlier = holds & (allowed < days)
        days[earlier], which[earlier] = allowed[earlier], number
    deadline = line.timeline.years_after(line.timeline.discovered, np.floor(days))
    return Deadlines(deadline, which, days == 0, longest)


def _holds(rule: Rule, line: Line, strength: Strength, settings: Settings) -> Bools:
    holds = _at_place(rule.place, line).copy()
    hoop_pct = 100 * line.pressure_mpa / barlow_mpa(line.od_mm, line.wall_mm, line.smys_mpa)
    if rule.location_class is not None:
        holds &= int(settings.location_class) == rule.location_class
    if rule.fpr_at_most is not None:
        holds &= strength.burst_mpa / line.pressure_mpa <= rule.fpr_at_most + ROUNDING
    if rule.erf_above is not None:
        holds &= strength.erf(line.pressure_mpa) > rule.erf_above + ROUNDING
    if rule.depth_above_pct is not None:
        holds &= line.depth_mm / line.wall_mm > rule.depth_above_pct / 100 + ROUNDING
    if rule.hoop_from_pct is not None:
        holds &= hoop_pct >= rule.hoop_from_pct - ROUNDING
    if rule.hoop_below_pct is not None:
        holds &= hoop_pct < rule.hoop_below_pct - ROUNDING
    return holds


def _at_place(place: str, line: Line) -> Bools:
    match place:
        case "seam":
            return line.on_seam
        case "susceptible-seam":
            return line.on_seam & line.seam_type.isin(SUSCEPTIBLE_SEAMS).to_numpy()
        case "girth-weld":
            return line.on_girth_weld
        case "general":
            shape = dimension_class(line.wall_mm, line.length_mm, line.width_mm)
            return shape == CLASSES.index("general")
        case "circumferential":
            return line.width_mm >= np.pi * line.od_mm / 2
        case "crack":
            return line.is_crack
        case "gouge":
            return line.table["gouge"].to_numpy()
        case _:
            return np.ones(len(line), bool)
