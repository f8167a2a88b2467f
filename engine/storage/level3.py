"""Level 3 results outlast their analysis: a project keeps the numbers, and not the solution."""

import math
from dataclasses import replace

from engine.model.dossier import Change, Entry, KeptLevel3, Stamp, Value
from engine.model.level3 import fingerprint
from engine.model.project import Project
from engine.model.units import Quantity
from engine.storage.audit import with_entry
from engine.strength.acceptance import Verdict
from engine.studies.manual import ManualResult


def kept_for(result: ManualResult, project: Project) -> KeptLevel3 | None:
    """The analysis of this very model, whatever the MAOP was then."""
    own = project.dossier.level3_of(result.manual.id)
    key = fingerprint(result.flaw, result.manual.level3) if own else ""
    return next((kept for kept in own if kept.fingerprint == key), None)


def would_govern(kept: KeptLevel3, result: ManualResult) -> bool:
    can_be_judged = not math.isnan(kept.safe_mpa)
    return not result.manual.flaw.governing and (bool(kept.verdict) or can_be_judged)


def with_level3_kept(project: Project, result: ManualResult, stamp: Stamp) -> Project:
    """The same project, if there is nothing new to keep. A new analysis goes into the trail."""
    outcome = next((each for each in result.results if each.level == 3), None)
    if outcome is None:
        return project
    manual, verdict, old = result.manual, outcome.verdict, kept_for(result, project)
    new = KeptLevel3(
        manual_id=manual.id,
        fingerprint=fingerprint(result.flaw, manual.level3),
        stamp=stamp,
        burst_mpa=float(outcome.burst_mpa),
        safe_mpa=float(outcome.safe_mpa),
        rsf=float(outcome.rsf),
        maop_mpa=float(result.flaw.pressure_mpa),
        verdict="" if verdict is None or verdict is Verdict.NOT_ASSESSED else verdict.word,
        limits=outcome.limits,
        mesh_checked=bool(result.level3 and len(result.level3.runs) > 1),
    )
    is_rejudged = old is not None and _analysis(old) == _analysis(new)
    if old and is_rejudged:
        if _judgement(old) == _judgement(new):
            return project
        new = replace(new, stamp=old.stamp)
    others = (kept for kept in project.dossier.level3 if kept is not old)
    project = replace(project, dossier=replace(project.dossier, level3=(*others, new)))
    if is_rejudged:
        return project
    change = Change(f"{manual.name} › Level 3", values_of(old) if old else (), values_of(new))
    return with_entry(project, Entry(stamp, "Run Level 3", (change,)))


def values_of(kept: KeptLevel3) -> tuple[Value, ...]:
    numbers = (
        Value("burst pressure", "", kept.burst_mpa, Quantity.PRESSURE),
        Value("safe pressure", "", kept.safe_mpa, Quantity.PRESSURE),
        Value("RSF", "", kept.rsf),
        Value("MAOP", "", kept.maop_mpa, Quantity.PRESSURE),
    )
    known = (value for value in numbers if not math.isnan(value.number or 0.0))
    checked = [Value("mesh", "checked")] * kept.mesh_checked
    return *known, *checked, Value("verdict", kept.verdict or "none")


def _digits(number: float) -> str:
    """Processors round differently."""
    return f"{number:.5g}"


def _analysis(kept: KeptLevel3) -> tuple[object, ...]:
    return _digits(kept.burst_mpa), kept.mesh_checked


def _judgement(kept: KeptLevel3) -> tuple[object, ...]:
    return _digits(kept.safe_mpa), _digits(kept.maop_mpa), kept.verdict, kept.limits
