"""The calculation sheet of one defect or grid, which a checker can follow with a calculator."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from engine.model.dossier import Entry, Subject
from engine.model.progress import Progress, silent
from engine.model.project import Project
from engine.model.sections import Section, Step, Table, Text, Working
from engine.model.units import MM_PER_IN, MPA_PER_PSI, Quantity, UnitSystem
from engine.reports import _front
from engine.reports._client import all_for_client
from engine.reports._colours import INK, conclusion_ink
from engine.reports.crack import crack_advice, crack_basis, crack_headline
from engine.reports.crack_sheet import asked_policy, crack_figures
from engine.reports.flaw_figures import Stretch, flaw_figures
from engine.reports.kept_level3 import headline_in
from engine.reports.manual import advice_sections, methods_table, working_sections
from engine.reports.manual_headline import method_text
from engine.reports.manual_inputs import basis_sections
from engine.reports.pdf import Block, Chapter, Conclusion, Document, write_pdf
from engine.studies.crack import CrackResult
from engine.studies.manual import ManualResult

_CONVERSIONS = {
    UnitSystem.BAR: "1 MPa is 10 bar.",
    UnitSystem.US: f"1 in is {MM_PER_IN} mm, and 1 MPa is {1 / MPA_PER_PSI:.3f} psi.",
}


def write_calculation_sheet(
    path: Path,
    result: ManualResult | CrackResult,
    project: Project,
    units: UnitSystem = UnitSystem.SI,
    extra_sections: Sequence[Section] = (),
    progress: Progress = silent,
) -> Path:
    """The project gives the letterhead, notes and photos. Extra sections follow the working."""
    document = calculation_sheet(result, project, units, extra_sections)
    return write_pdf(path, document, project.letterhead, progress)


def calculation_sheet(
    result: ManualResult | CrackResult,
    project: Project,
    units: UnitSystem = UnitSystem.SI,
    extra_sections: Sequence[Section] = (),
    revision: int | None = None,
) -> Document:
    manual, letterhead, dossier = result.manual, project.letterhead, project.dossier
    others = [
        section
        for outcome in result.results
        if outcome is not result.governing
        for section in working_sections(outcome, units)
    ]
    governing = _printed(working_sections(result.governing, units), units)
    if units in _CONVERSIONS:
        text = f"The equations are in mm and MPa: {_CONVERSIONS[units]}"
        governing.append(Text("", (text,)))
    subjects = {Subject(manual_id=manual.id): manual.name}
    if manual.anomaly_id is not None:
        subjects[Subject(anomaly_id=manual.anomaly_id)] = "The listing's defect"
    if is_alone := not project.runs and len(project.manual) <= 1:
        subjects[Subject()] = "Project"
    trail = dossier.trail if is_alone else _changes_to(manual.name, dossier.trail)
    first: list[Block] = [
        _front.identity(letterhead, ("Line", letterhead.pipeline)),
        _conclusion(result, project, units),
        methods_table(result, units),
        _front.signatures(letterhead),
    ]
    if isinstance(result, CrackResult):
        advice, basis = crack_advice(result, units), crack_basis(result, units)
        figures, level3 = crack_figures(result, units), []
    else:
        advice, basis = advice_sections(result, units), basis_sections(result, units)
        figures, level3 = (
            [*flaw_figures(result.flaw, _stretch(result), units)],
            _level3(result, units),
        )
    chapters = [
        Chapter("", first),
        Chapter("What to do", _printed(advice, units)),
        Chapter("The flaw", figures),
        Chapter("Inputs and assumptions", _printed(basis, units)),
        Chapter("Governing calculation", governing),
        Chapter("Level 3", level3),
        Chapter("Further analysis", [*extra_sections, *asked_policy(manual, units)]),
        Chapter("Other methods", _printed(others, units)),
        Chapter("Notes and photos", _front.notes_and_photos(dossier, subjects)),
        Chapter(
            "Record",
            [_sources(result), _front.RESPONSIBILITY, *_front.history(dossier, trail, units)],
        ),
    ]
    return Document("Calculation sheet", manual.name, chapters, revision)


def _printed(sections: Sequence[Section], units: UnitSystem) -> list[Section]:
    def printed(section: Section) -> Section:
        if isinstance(section, Working):
            return replace(section, steps=tuple(_converted(s, units) for s in section.steps))
        if isinstance(section, Text):
            return replace(section, paragraphs=all_for_client(section.paragraphs))
        return section

    return list(map(printed, sections))


def _converted(step: Step, units: UnitSystem) -> Step:
    """With its result in the reader's unit too, in which the inputs and the checks are."""
    found = re.fullmatch(r"(-?\d+(?:\.\d+)?) (MPa|mm)", step.result)
    if not found:
        return step
    quantity = Quantity.LENGTH
    if found[2] == "MPa":
        is_pressure = re.search("pressure|MAWP", step.name, re.IGNORECASE)
        quantity = Quantity.PRESSURE if is_pressure else Quantity.STRESS
    value, unit = units.convert(float(found[1]), quantity), units.unit(quantity)
    figure = f"{value:.5g}" if abs(value) < 1e4 else f"{value:.0f}"
    return step if unit == found[2] else replace(step, result=f"{step.result} ({figure} {unit})")


def _level3(result: ManualResult, units: UnitSystem) -> list[Section]:
    if result.level3 is None:
        return []
    from engine.reports.level3 import level3_sections  # It loads the solver.

    return level3_sections(result.level3, units)


def _conclusion(
    result: ManualResult | CrackResult, project: Project, units: UnitSystem
) -> Conclusion:
    if isinstance(result, CrackResult):
        text = crack_headline(result, units)
    else:
        text = headline_in(project, result, units)
    synthetic = _front.SYNTHETIC * getattr(result.flaw.shape, "synthetic", False)
    paragraphs = all_for_client(filter(None, (synthetic, text.basis, text.doubt, text.unchecked)))
    ink = INK if text.verdict is None else conclusion_ink(text.verdict)
    return Conclusion(text.answer, paragraphs, ink)


def _stretch(result: ManualResult) -> Stretch | None:
    for outcome in (result.governing, *result.results):
        if outcome.stretch_mm and outcome.stretch_mm is result.stretch_mm:
            return Stretch(*outcome.stretch_mm, method_text(outcome))
    return None


def _sources(result: ManualResult | CrackResult) -> Table:
    rows = {(method_text(each), each.working.source) for each in result.results if each.working}
    return Table("Sources", (), tuple(sorted(rows)))


def _changes_to(name: str, trail: Sequence[Entry]) -> list[Entry]:
    names_it = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)").search
    kept = (replace(e, changes=tuple(c for c in e.changes if names_it(c.what))) for e in trail)
    return [entry for entry in kept if entry.changes]
