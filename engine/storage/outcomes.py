"""Results in the form in which they are kept, and reports as numbered revisions."""

import contextlib
import dataclasses
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import engine
from engine.assessment import Assessment, assess
from engine.methods.flaw_method import Outcome as MethodOutcome
from engine.model.dossier import Dossier, Outcome, Revision, Stamp, Value
from engine.model.errors import InputError
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress, silent
from engine.model.project import Project
from engine.model.setting import SettingGroup
from engine.model.units import Quantity
from engine.reliability.measures import at_time
from engine.storage._members import once
from engine.storage._values import setting_value
from engine.strength.acceptance import Verdict
from engine.studies.crack import CrackResult, assess_crack
from engine.studies.manual import ManualResult, assess_manual
from engine.studies.manual_margins import LONGEST_LIFE_YEARS

_QUICK_ROWS = 50_000
LEVEL_3_GOVERNED = "Level 3 governed"
DEFECT_RESULTS = {
    "verdict": "verdict",
    "burst_mpa": "burst pressure",
    "safe_mpa": "safe pressure",
    "erf": "ERF",
    "pof_now": "probability now",
    "pof_next": "probability by the next inspection",
    "repair_year": "repair year",
    "dig": "dig",
}


def new_revision(
    project: Project,
    title: str,
    pdf: bytes,
    of: Assessment | ManualAssessment | ManualResult | CrackResult,
    stamp: Stamp | None = None,
) -> Revision:
    """The project's next revision: a report of the line, or of one manual assessment."""
    if isinstance(of, ManualAssessment):
        inputs, outcome = Project(manual=(of,)), manual_outcome(of)
    elif isinstance(of, ManualResult | CrackResult):
        level3 = [value for each in of.results if each.level == 3 for value in _values_of(each)]
        if of.governing.level == 3:
            level3.insert(0, Value(LEVEL_3_GOVERNED, "yes"))
        inputs = Project(manual=(of.manual,))
        outcome = replace(manual_outcome(of.manual), unchecked=tuple(level3))
    else:
        inputs, outcome = replace(of.project, manual=(), dossier=Dossier()), line_outcome(of)
        inputs = inputs.with_date(of.line.timeline.inspected)  # It may have been taken as today.
    inputs = replace(inputs, letterhead=project.letterhead)
    number = project.dossier.next_revision
    return Revision(number, title, stamp or Stamp.now(), pdf, inputs, outcome)


def outcomes_of(
    project: Project, assessment: Assessment | None = None, progress: Progress = silent
) -> tuple[Outcome, ...]:
    """Of the line and of every manual assessment. A long line is not computed for this alone."""
    if not (assessment and assessment.project.assesses_like(project)):
        previous, assessment = assessment, None
        if project.runs and len(project.run.anomalies) <= _QUICK_ROWS:
            with contextlib.suppress(InputError):
                assessment = assess(project, lambda _: progress(0.0), previous)
    manuals = [
        once(manual, partial(manual_outcome, manual, lambda _: progress(0.0)))
        for manual in project.manual
    ]
    return (line_outcome(assessment), *manuals) if assessment else tuple(manuals)


def line_outcome(assessment: Assessment) -> Outcome:
    project, line, plan = assessment.project, assessment.line, assessment.plan
    strength, failed = assessment.condition.strength, assessment.probabilities.failed
    timeline, verdict, until = line.timeline, plan.verdicts.verdict, plan.verdicts.until_years
    is_open = np.where(verdict == Verdict.REPAIRED, np.nan, 1.0)
    year = timeline.calendar_year(plan.schedule.year)
    defects = {
        "id": line.table["id"].to_numpy(),
        "row": line.table["row"].to_numpy(),
        "verdict": pd.Categorical.from_codes(verdict, [v.word for v in Verdict]),
        "burst_mpa": strength.burst_mpa,
        "safe_mpa": strength.safe_mpa,
        "erf": assessment.condition.erf,
        "pof_now": at_time(failed, timeline.now) * is_open,
        "pof_next": failed[:, until] * is_open,
        "repair_year": np.where(plan.schedule.listed & np.isfinite(year), year, np.nan),
        "dig": plan.schedule.dig,
    }
    counts = np.bincount(verdict[plan.verdicts.stands_alone], minlength=len(Verdict))
    limit = Value("Pressure restriction", "none")
    if plan.restriction:
        limit = Value(limit.label, "", float(plan.restriction.inlet_mpa), Quantity.PRESSURE)
    values = (
        *(Value(f"Defects with the verdict '{v.word}'", str(counts[v])) for v in Verdict),
        Value("Repairs before the next inspection", str(plan.planned.sum())),
        Value("Digs before the next inspection", str(plan.planned_digs)),
        limit,
        Value("Next inspection", str(timeline.anniversary(until))),
        Value("Expected failures, unrepaired", "", float(plan.outlook.unrepaired.expected[until])),
        Value("Expected failures, repaired", "", float(plan.outlook.repaired.expected[until])),
    )
    defaults = list(_defaults(replace(project, manual=(), dossier=Dossier())))
    if project.run.date is None:
        defaults.append(Value("Inspection date", str(timeline.inspected)))
    if project.code is None:
        defaults += _rules(project)
    return Outcome(engine.__version__, None, values, pd.DataFrame(defects), tuple(defaults))


def manual_outcome(manual: ManualAssessment, progress: Progress = silent) -> Outcome:
    """Of Levels 1 and 2."""
    try:
        result: ManualResult | CrackResult = (
            assess_crack(manual, progress=progress)
            if manual.flaw.shape == "crack"
            else assess_manual(manual, progress=progress)
        )
    except InputError:
        return Outcome(engine.__version__, manual.id, (Value("Governing method", "none"),))
    values = [
        Value("Governing method", f"{result.governing.method}, Level {result.governing.level}")
    ]
    values.append(Value("Verdict", result.verdict.word if result.verdict is not None else "none"))
    values += (value for each in result.results for value in _values_of(each))
    if isinstance(result, CrackResult):
        if life := result.life:
            years = min(life.repair_years, LONGEST_LIFE_YEARS)
            values.append(Value("Remaining life", "", years, Quantity.YEARS))
    elif margins := result.margins:
        values += (
            Value("Remaining life", "", float(margins.life_years), Quantity.YEARS),
            Value("Greatest depth that passes", "", float(margins.depth_mm), Quantity.WALL),
            Value("Greatest length that passes", "", float(margins.length_mm), Quantity.LENGTH),
        )
    return Outcome(engine.__version__, manual.id, tuple(values), None, tuple(_defaults(manual)))


def _values_of(result: MethodOutcome) -> Iterator[Value]:
    """Values are compared by their labels, so these have the method's id, which never changes."""
    name = f"{result.method}, Level {result.level}"
    yield Value(f"{name}: burst pressure", "", float(result.burst_mpa), Quantity.PRESSURE)
    yield Value(f"{name}: safe pressure", "", float(result.safe_mpa), Quantity.PRESSURE)
    yield Value(f"{name}: RSF", "", float(result.rsf))
    yield Value(f"{name}: verdict", result.verdict.word if result.verdict is not None else "none")


def _defaults(part: Any) -> Iterator[Value]:
    """Of every group of settings within it."""
    if isinstance(part, SettingGroup):
        for key, setting in part.declared.items():
            if key not in part.given and part.matters(key):
                label = f"{setting.group} › {setting.label}"
                yield replace(setting_value(part, key), label=label)
    elif dataclasses.is_dataclass(part):
        for field in dataclasses.fields(part):
            yield from _defaults(getattr(part, field.name))


def _rules(project: Project) -> Iterator[Value]:
    code = project.rules
    yield Value("Code deadlines", f"{code.name}, {code.edition}, {len(code.rules)} rules")
    for number, rule in enumerate(code.rules, 1):
        terms = {k: v for k, v in dataclasses.asdict(rule).items() if v is not None}
        yield Value(f"Code rule {number}", ", ".join(f"{k} {v}" for k, v in terms.items()))
