"""Everything that the Defect workspace shows, made on a worker."""

from dataclasses import dataclass
from typing import Any

from engine.model.errors import InputError
from engine.model.flaw import Flaw
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress
from engine.model.relief import Relief, relief_of
from engine.model.sections import Section, Table
from engine.model.units import UnitSystem
from engine.reports import manual as report
from engine.reports.manual_headline import ManualHeadline, manual_headline
from engine.reports.manual_inputs import basis_sections
from engine.studies.manual import ManualResult, assess_manual
from engine.studies.manual_flaw import flaw_of


@dataclass(frozen=True, eq=False)
class Shown:
    result: ManualResult
    headline: ManualHeadline
    methods: Table
    workings: list[list[Section]]
    advice: list[Section]
    inputs: list[Section]


def shown_of(result: ManualResult, level3: Any, units: UnitSystem) -> Shown:
    result = result.with_level3(level3)
    return Shown(
        result=result,
        headline=manual_headline(result, units),
        methods=report.methods_table(result, units),
        workings=[report.working_sections(outcome, units) for outcome in result.results],
        advice=report.advice_sections(result, units),
        inputs=basis_sections(result, units),
    )


@dataclass(frozen=True, eq=False)
class Found:
    """As far as it got: the flaw can be drawn before the steel is known."""

    flaw: Flaw | None = None
    relief: Relief | None = None
    result: ManualResult | None = None
    shown: Shown | None = None
    error: InputError | None = None


def found_of(manual: ManualAssessment, units: UnitSystem, progress: Progress) -> Found:
    flaw = relief = None
    try:
        flaw = flaw_of(manual, units)
        relief = relief_of(flaw)
        result = assess_manual(manual, units=units, progress=progress)
    except InputError as error:
        return Found(flaw, relief, error=error)
    return Found(flaw, relief, result, shown_of(result, None, units))
