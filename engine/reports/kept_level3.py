"""The answer of a manual assessment whose Level 3 result is kept, but not at hand."""

import math
from dataclasses import replace

from engine.model.dossier import KeptLevel3
from engine.model.project import Project
from engine.model.units import Quantity, UnitSystem
from engine.reports.manual_headline import ManualHeadline, limit_text, manual_headline, method_text
from engine.storage.level3 import kept_for, would_govern
from engine.strength.acceptance import Verdict
from engine.studies.manual import ManualResult


def headline_in(project: Project, result: ManualResult, units: UnitSystem) -> ManualHeadline:
    """A lower level's verdict never takes the place of Level 3's without a word."""
    text, own = manual_headline(result, units), project.dossier.level3_of(result.manual.id)
    if not own or any(each.level == 3 for each in result.results):
        return text
    kept = kept_for(result, project)
    if kept and would_govern(kept, result):
        return replace(
            text,
            verdict=Verdict.REVIEW,
            answer="Level 3 governed, and must be run again.",
            basis=f"{_gave(kept, units)} Without it, by {method_text(result.governing)}: "
            f"{text.answer}",
        )
    remark = f"Level 3 is kept, and does not govern. {_gave(kept, units)}" if kept else ""
    remark = remark or (
        f"Level 3 was run on {own[-1].stamp.when:%Y-%m-%d} for other inputs, and has no part in "
        "this answer."
    )
    return replace(text, doubt=f"{text.doubt} {remark}".strip())


def _gave(kept: KeptLevel3, units: UnitSystem) -> str:
    parts = []
    if not math.isnan(kept.burst_mpa):
        parts.append(f"burst {units.text(kept.burst_mpa, Quantity.PRESSURE)}")
    if not math.isnan(kept.safe_mpa):
        parts.append(f"safe {limit_text(kept.safe_mpa, Quantity.PRESSURE, units)}")
    if kept.verdict:
        maop = f" at {units.text(kept.maop_mpa, Quantity.PRESSURE)}"
        parts.append(f"verdict '{kept.verdict}'" + maop * (not math.isnan(kept.maop_mpa)))
    limits = f" (outside its limits: {'; '.join(kept.limits)})" * bool(kept.limits)
    when = f"On {kept.stamp.when:%Y-%m-%d}" + ", with its mesh checked," * kept.mesh_checked
    return f"{when} it gave {', '.join(parts) or 'no result'}{limits}."
