"""An assessment by hand, for scripts."""

from typing import Any

from engine.methods.flaw_method import Outcome
from engine.model.grid import Grid
from engine.model.units import UnitSystem
from engine.reports.manual_headline import manual_headline
from engine.reports.manual_inputs import assumptions, dimension_class_of
from engine.studies.manual import ManualResult
from engine.studies.manual_advice import sleeve_length_mm


def manual_json(result: ManualResult) -> dict[str, Any]:
    """In mm and MPa. docs/defect.md lists the keys."""
    flaw, text, margins = result.flaw, manual_headline(result), result.margins
    level3 = result.level3.figures if result.level3 else {}

    def entry(outcome: Outcome) -> dict[str, Any]:
        return {
            "method": outcome.method,
            "level": outcome.level,
            "burst_mpa": outcome.burst_mpa,
            "safe_mpa": outcome.safe_mpa,
            "rsf": outcome.rsf,
            "erf": flaw.pressure_mpa / outcome.allowed_mpa if outcome.allowed_mpa else None,
            "verdict": None if outcome.verdict is None else outcome.verdict.word,
            "limits": outcome.limits,
            "stretch_mm": outcome.stretch_mm,
            "flaw": outcome.flaw or None,
        } | (level3 if outcome.level == 3 else {})

    content = {
        "results": [entry(outcome) for outcome in result.results],
        "governing": entry(result.governing),
        **level3,
        "headline": text.answer,
        "next_step": result.next_step,
        "digging_mpa": result.digging_mpa,
        "life_years": margins and min(margins.life_years, 100.0),
        "largest_depth_mm": margins and max(margins.depth_mm, 0.0),
        "largest_length_mm": margins and margins.length_mm,
        "repairs": [repair.kind for repair in result.repairs if not repair.why_not],
        "sleeve_length_mm": sleeve_length_mm(result.parts.span_mm),
        **{key: getattr(flaw, key) for key in ("smys_mpa", "smts_mpa", "design_factor")},
        "dimension_class": dimension_class_of(result) or None,
        "assumptions": assumptions(result, UnitSystem.SI),
        "warnings": [*filter(None, [text.doubt, text.unchecked]), *result.parts.findings],
    }
    if len(result.by_flaw) > 1:
        content["flaws"] = [
            entry(outcome)
            | {key: getattr(site.loss, key) for key in ("depth_mm", "length_mm", "width_mm")}
            for outcome, site in zip(result.by_flaw, result.parts.sites, strict=True)
        ]
    if result.manual.scan and isinstance(flaw.shape, Grid):
        grid = result.manual.scan.used
        content |= {
            "min_thickness_mm": grid.thickness_mm[grid.thinnest],
            "axial_profile_mm": grid.axial_profile_mm,
            "circumferential_profile_mm": grid.circumferential_profile_mm,
        }
    return content
