"""The answer of an assessment by hand, in a few sentences."""

import math
from dataclasses import dataclass

from engine.methods.flaw_method import Outcome
from engine.model.flaw_settings import FlawSettings
from engine.model.pipe import design_pressure_mpa
from engine.model.units import Quantity, UnitSystem
from engine.reports.words import listing
from engine.strength.acceptance import ROUNDING, Verdict
from engine.studies.manual import ManualResult
from engine.studies.manual_advice import found_items, is_too_deep, open_items
from engine.studies.manual_margins import LONGEST_LIFE_YEARS


@dataclass(frozen=True)
class ManualHeadline:
    verdict: Verdict | None
    answer: str
    basis: str
    """The method, the flaw's size, and the next step."""
    doubt: str
    """What stands against the answer."""
    unchecked: str


def limit_text(value: float, quantity: Quantity, units: UnitSystem) -> str:
    return units.text(units.at_most(value, quantity), quantity)


def method_text(outcome: Outcome) -> str:
    return f"{outcome.name}, Level {outcome.level}"


def manual_headline(result: ManualResult, units: UnitSystem = UnitSystem.SI) -> ManualHeadline:
    unchecked = [FlawSettings.declared[key].label.lower() for key in open_items(result.manual.flaw)]
    return ManualHeadline(
        verdict=result.verdict,
        answer=_answer(result, units),
        basis=" ".join(filter(None, [_basis(result, units), result.next_step])),
        doubt=" ".join(_doubts(result, units)),
        unchecked=f"Not checked yet: {listing(unchecked)}." if unchecked else "",
    )


def _answer(result: ManualResult, units: UnitSystem) -> str:
    governing, verdict = result.governing, result.verdict
    maop = units.text(result.flaw.pressure_mpa, Quantity.PRESSURE)
    allowed = limit_text(governing.allowed_mpa, Quantity.PRESSURE, units)
    ceiling = f"It is safe up to {allowed}."
    if governing.allowed_mpa > (design := _design_mpa(result)):
        design_text = limit_text(design, Quantity.PRESSURE, units)
        ceiling = f"It is safe up to the pipe's design pressure, {design_text}."
    if is_too_deep(result.site):
        return "Not acceptable: repair immediately. It is 80 % deep or more, whatever the pressure."
    if verdict is None:
        return ceiling if not governing.limits else f"Review needed, though it gives {allowed}."
    if verdict is Verdict.NOT_ASSESSED:
        return f"Not assessed: {governing.limits[-1]}."
    if not governing.fails:
        if verdict is Verdict.REVIEW:
            return f"Review needed, though it passes at {maop}."
        if governing.allowed_mpa < result.flaw.pressure_mpa * (1 - ROUNDING):
            return f"Acceptable at {maop}, since it is at most 10 % deep."
        return f"Acceptable at {maop}. {ceiling}"
    start = "Not acceptable" + f" at {maop}" * (not math.isnan(result.flaw.pressure_mpa))
    start += ": repair immediately" * (verdict is Verdict.IMMEDIATE)
    if other := governing.failed_at_any_pressure:
        too = "small" if other[0].relation in "≥>" else "great"
        return f"{start}. {other[0].name} is too {too}, whatever the pressure."
    if found_items(result.manual.flaw):
        return f"{start}. No safe pressure can be given for what was found."
    return f"{start}. Until it is repaired, stay below {allowed}."


def _design_mpa(result: ManualResult) -> float:
    """Of the sound pipe; NaN unless it is a pipeline's, with a known yield strength."""
    flaw, nominal = result.flaw, result.flaw.wall_mm + result.flaw.loss_mm
    if result.manual.flaw.design_code != "pipeline" or result.manual.flaw.allowable_mpa:
        return math.nan
    return float(design_pressure_mpa(flaw.od_mm, nominal, flaw.smys_mpa, flaw.design_factor))


def _basis(result: ManualResult, units: UnitSystem) -> str:
    loss, wall, count = result.site.loss, result.flaw.wall_mm, len(result.parts.sites)
    size = f"{units.text(loss.depth_mm, Quantity.WALL)} deep ({100 * loss.depth_mm / wall:.0f} %)"
    if loss.length_mm > 0:
        size += f" and {units.text(loss.length_mm, Quantity.LENGTH)} long"
    which = (
        f"The worst of {count} flaws is {loss.name.lower()},"
        if count > 1 and loss.name
        else "The loss is"
    )
    return f"By {method_text(result.governing)}. {which} {size}."


def _doubts(result: ManualResult, units: UnitSystem) -> list[str]:
    governing, flaw, doubts = result.governing, result.flaw, []
    if governing.limits and result.verdict is not Verdict.NOT_ASSESSED:
        doubts.append(f"Outside the method's limits: {'; '.join(governing.limits)}.")
    loads = result.manual.level3.settings
    if governing.level < 3 and (loads.axial_force_kn or loads.moment_knm):
        doubts.append("Only Level 3 takes the added force and moment, and it does not govern here.")
    if governing.research:
        doubts.append("This is a research method, which no code accepts.")
    against = [
        other.name
        for other in result.results
        if other.fails and not governing.fails and other.level >= governing.level
        and not other.research
    ]  # fmt: skip
    if against:
        doubts.append(f"It fails by {listing(dict.fromkeys(against), 4)}.")
    if flaw.pressure_mpa > (design := _design_mpa(result)) * 1.005:
        doubts.append(
            f"The MAOP is above the sound pipe's design pressure of "
            f"{limit_text(design, Quantity.PRESSURE, units)}: check the pipe data."
        )
    return doubts


def margin_rows(result: ManualResult, units: UnitSystem) -> list[tuple[str, str]]:
    """What the engineer in the ditch asks next."""
    rows, margins, pipe, flaw = [], result.margins, result.manual.pipe, result.flaw
    if not math.isnan(flaw.pressure_mpa):
        digging = limit_text(result.digging_mpa, Quantity.PRESSURE, units)
        is_lowered = result.digging_mpa < flaw.pressure_mpa
        why = (
            "the lower of 80 % of the MAOP and the allowed pressure"
            if is_lowered
            else "no reduction"
        )
        rows.append(("Pressure while digging", f"at most {digging} ({why})"))
    if margins is None:
        return rows
    rate = units.text(pipe.rate_mm_yr, Quantity.RATE) + " (assumed)" * (
        "rate_mm_yr" not in pipe.given
    )
    life = (
        f"{math.floor(margins.life_years * 10) / 10:.1f}"
        if margins.life_years < math.inf
        else f"over {LONGEST_LIFE_YEARS:.0f}"
    )
    by = "" if margins.method_name == result.governing.name else f", by {margins.method_name}"
    rows.append(("Remaining life", f"{life} years at {rate}{by}"))
    if not math.isnan(margins.depth_mm):
        depth = "none passes"
        if margins.depth_mm > 0:
            share = math.floor(100 * margins.depth_mm / flaw.wall_mm)
            depth = (
                f"{limit_text(margins.depth_mm, Quantity.WALL, units)} ({share} %), at this length"
            )
        length = {0.0: "none passes", math.inf: "any"}.get(margins.length_mm)
        length = length or limit_text(margins.length_mm, Quantity.LENGTH, units)
        rows.append(("Largest acceptable depth", depth + by))
        rows.append(("Largest acceptable length", f"{length}, at this depth{by}"))
    return rows
