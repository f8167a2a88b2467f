"""What to do about a flaw: which method fits, the next step, the dig's pressure, and repairs.

The rules for repairs follow ASME B31.4 and PCC-2 as we recall them, and are unconfirmed.
"""

import math
from dataclasses import dataclass

from engine.methods.flaw_method import WITH_TOLERANCE, Outcome, Site
from engine.methods.method import X70_MPA
from engine.model.flaw import Flaw
from engine.model.flaw_settings import CHECKLIST, FlawSettings
from engine.strength.acceptance import DEPTH_LIMIT, ROUNDING, Verdict

DIG_SHARE = 0.8
"""Of the operating pressure: one of the reductions that 49 CFR 192.933(a) accepts."""
_SLEEVE_OVERLAP_MM, _SHORTEST_SLEEVE_MM = 50.0, 100.0
_LEAST_WALL_TO_WELD_MM = 3.2


def advised(flaw: Flaw, settings: FlawSettings) -> tuple[str, str]:
    """The id of the method that fits, and why."""
    shape = settings.shape
    if shape == "readings":
        return "api579-p4", "Point readings suit general thinning, which API 579 Part 4 covers."
    if settings.design_code != "pipeline":
        return "api579-p5", "API 579 fits process piping and vessels; B31G is for pipelines."
    if flaw.fca_mm:
        return "api579-p5", "API 579 is the code that takes a future corrosion allowance."
    if flaw.axial_stress_mpa < 0:
        return "dnv-b", "DNV-RP-F101 is the code that allows for axial compression."
    if not flaw.smys_mpa <= X70_MPA:
        method = {"defect": "dnv-b", "defects": "dnv-interacting"}.get(shape, "dnv-complex")
        why = "B31G needs the SMYS" if math.isnan(flaw.smys_mpa) else "B31G holds only up to X70"
        return method, f"{why}, so DNV-RP-F101 fits."
    advice = (
        "B31G fits lines under ASME B31.4, B31.8 or 49 CFR; choose DNV for offshore and tough "
        "modern steel, and API 579 for plant."
    )
    return "modified-b31g" if shape == "defect" else "effective-area", advice


def found_items(settings: FlawSettings) -> list[str]:
    return [key for key in CHECKLIST if getattr(settings, key) == "yes"]


def open_items(settings: FlawSettings) -> list[str]:
    return [key for key in CHECKLIST if getattr(settings, key) is None]


def is_too_deep(site: Site) -> bool:
    flaw = site.flaw
    lost = max(flaw.loss_mm, 0.0)
    return (site.loss.depth_mm + lost) / (flaw.wall_mm + lost) >= DEPTH_LIMIT - ROUNDING


def next_step(governing: Outcome, verdict: Verdict | None, site: Site) -> str:
    settings = site.settings
    if is_too_deep(site):
        return "No level accepts this depth: repair it, or cut it out."
    if found_items(settings):
        return (
            "These methods cover blunt corrosion only: repair it, or have what was found assessed."
        )
    if verdict is None:
        return "Give the MAOP for a verdict."
    if verdict is Verdict.NOT_ASSESSED or (governing.fails and settings.shape == "readings"):
        return "Next: measure a thickness grid, and assess its profiles."
    if not governing.fails:
        return ""
    beyond_pressure = [check.name for check in governing.failed_at_any_pressure]
    if WITH_TOLERANCE in beyond_pressure:
        return (
            "No level accepts that: repair it. If the depth was measured in the ditch, clear the "
            "tool's depth tolerance."
        )
    last_resort = "repair." if beyond_pressure else "lower the pressure, or repair."
    otherwise = f"Or {last_resort}"
    if governing.level == 1 and settings.shape == "defect":
        return f"Next: measure a profile or a grid, for Level 2. {otherwise}"
    if governing.level == 1 and governing.method != "kastner":
        return f"Next: let a Level 2 method govern. {otherwise}"
    return f"Next: run Level 3. {otherwise}" if governing.level < 3 else last_resort.capitalize()


def digging_pressure_mpa(allowed_mpa: float, verdict: Verdict | None, site: Site) -> float:
    """No reduction only for a flaw that passes with every item of the checklist ruled out."""
    pressure = site.flaw.pressure_mpa
    if verdict is Verdict.ACCEPT and not open_items(site.settings):
        return pressure
    return min(DIG_SHARE * pressure, allowed_mpa) if allowed_mpa >= 0 else DIG_SHARE * pressure


def sleeve_length_mm(length_mm: float) -> float:
    return max(length_mm + 2 * _SLEEVE_OVERLAP_MM, _SHORTEST_SLEEVE_MM)


@dataclass(frozen=True)
class Repair:
    kind: str
    why_not: str
    """Empty where it fits."""


def repairs_for(site: Site, passes: bool, needs_axial_strength: bool) -> tuple[Repair, ...]:
    flaw, loss, found = site.flaw, site.loss, found_items(site.settings)
    is_inside = any(pit.inside for pit in loss.pits) if loss.pits else flaw.inside
    inside = {"inside corrosion goes on beneath it": is_inside}
    sharp = {"it does not suit cracks, gouges or seam corrosion": bool(set(found) - {"dent"})}
    unwelded = inside | sharp | {
        "it does not hold a leak, and the flaw is 80 % deep or more": is_too_deep(site),
        "it carries no axial load": needs_axial_strength,
        "the dent must be filled and assessed first": "dent" in found,
    }  # fmt: skip
    reasons: dict[str, dict[str, bool]] = {
        "Recoat and backfill": {"it restores no strength": not passes or bool(found)} | inside,
        "Composite wrap": unwelded,
        "Reinforcing sleeve (type A)": unwelded,
        "Weld deposition": inside | {
            "it suits plain metal loss only": bool(found),
            "too little wall is left to weld on in service": flaw.wall_mm - loss.depth_mm
            < _LEAST_WALL_TO_WELD_MM,
        },
        "Bolt-on clamp": {"a plain clamp carries no axial load": needs_axial_strength},
        "Pressure-containing sleeve (type B)": {},
        "Cut out and replace": {},
    }  # fmt: skip
    return tuple(
        Repair(kind, next((why for why, holds in whys.items() if holds), ""))
        for kind, whys in reasons.items()
    )
