"""An assessment by hand as sections, for the window, the terminal and the calculation sheet."""

import math

from engine.methods.flaw_method import Check, Outcome
from engine.model.sections import Section, Table, Text
from engine.model.units import Quantity, UnitSystem
from engine.reports.manual_headline import limit_text, manual_headline, margin_rows, method_text
from engine.reports.manual_inputs import assumptions, basis_sections
from engine.studies.crack import CrackResult
from engine.studies.manual import ManualResult
from engine.studies.manual_advice import sleeve_length_mm

_WALL, _LENGTH, _PRESSURE = Quantity.WALL, Quantity.LENGTH, Quantity.PRESSURE


def manual_sections(result: ManualResult, units: UnitSystem = UnitSystem.SI) -> list[Section]:
    """The conclusion first. The governing method's working comes before the others'."""
    others = [each for each in result.results if each is not result.governing]
    sections = [*_conclusion(result, units), *basis_sections(result, units)]
    for outcome in (result.governing, *others):
        if outcome.level == 3 and result.level3:
            from engine.reports.level3 import level3_sections  # It loads the solver.

            sections += level3_sections(result.level3, units)
        sections += working_sections(outcome, units)
    return sections


def summary_sections(result: ManualResult, units: UnitSystem = UnitSystem.SI) -> list[Section]:
    return [*_conclusion(result, units), Text("Assumed", ("; ".join(assumptions(result, units)),))]


def _conclusion(result: ManualResult, units: UnitSystem) -> list[Section]:
    text = manual_headline(result, units)
    lines = (text.answer, text.basis, text.doubt, text.unchecked)
    verdict = Text("Verdict", tuple(filter(None, lines)))
    return [verdict, methods_table(result, units), *advice_sections(result, units)]


def verdict_text(outcome: Outcome) -> str:
    return "needs MAOP" if outcome.verdict is None else outcome.verdict.word


def methods_table(result: ManualResult | CrackResult, units: UnitSystem) -> Table:
    def row(outcome: Outcome) -> tuple[str, ...]:
        return (
            outcome.name + " (governs)" * (outcome is result.governing),
            str(outcome.level),
            units.number(outcome.burst_mpa, _PRESSURE),
            units.number(units.at_most(outcome.allowed_mpa, _PRESSURE), _PRESSURE),
            "–" if math.isnan(outcome.rsf) else f"{outcome.rsf:.3f}",
            verdict_text(outcome),
            "; ".join(outcome.limits),
        )

    burst, safe = (units.header(label, _PRESSURE) for label in ("Burst", "Safe"))
    header = ("Method", "Level", burst, safe, "RSF", "Verdict", "Limits exceeded")
    return Table("Methods", header, tuple(map(row, result.results)))


def advice_sections(result: ManualResult, units: UnitSystem) -> list[Section]:
    fitting = [r.kind[0].lower() + r.kind[1:] for r in result.repairs if not r.why_not]
    rows = [*margin_rows(result, units), ("Repairs that fit", "; ".join(fitting))]
    if (span := result.parts.span_mm) > 0:
        step = 25.4 if units is UnitSystem.US else 10.0
        sleeve = math.ceil(sleeve_length_mm(span) / step - 1e-9) * step
        rows.append(
            ("Sleeve length", f"at least {units.text(sleeve, _LENGTH)}, centred on the loss")
        )
    rows.append(("Which code", result.advice))
    unfit = tuple((repair.kind, repair.why_not) for repair in result.repairs if repair.why_not)
    sections: list[Section] = [Table("What to do", (), tuple(rows))]
    if len(result.by_flaw) > 1:
        sections.append(_flaws_table(result, units))
    scan = result.manual.scan if result.manual.flaw.shape == "grid" else None
    if findings := (*(scan.changes(units) if scan else ()), *result.parts.findings):
        sections.append(Text("About the measurements", findings))
    if unfit:
        sections.append(Table("Repairs that do not fit", (), unfit))
    return sections


def _flaws_table(result: ManualResult, units: UnitSystem) -> Table:
    pairs = sorted(
        zip(result.by_flaw, result.parts.sites, strict=True), key=lambda p: p[0].severity
    )
    rows = tuple(
        (
            site.loss.name,
            units.number(site.loss.depth_mm, _WALL),
            units.number(site.loss.length_mm, _LENGTH),
            units.number(site.loss.width_mm, _LENGTH),
            units.number(units.at_most(outcome.allowed_mpa, _PRESSURE), _PRESSURE),
            verdict_text(outcome),
        )
        for outcome, site in pairs
    )
    sizes = (("Depth", _WALL), ("Length", _LENGTH), ("Width", _LENGTH), ("Safe", _PRESSURE))
    header = ("Flaw", *(units.header(*size) for size in sizes), "Verdict")
    return Table(f"Each flaw, by {method_text(pairs[0][0])}", header, rows)


def working_sections(outcome: Outcome, units: UnitSystem) -> list[Section]:
    title = method_text(outcome) + (f", on {outcome.flaw.lower()}" if outcome.flaw else "")
    rows = tuple(_check_row(check, units) for check in outcome.checks)
    sections: list[Section] = []
    if rows:
        header = ("Check", "Value", "Limit", "Result", "Source")
        sections.append(Table(f"{title}: {verdict_text(outcome)}", header, rows))
    remarks = [f"Outside its limits: {limit}." for limit in outcome.limits]
    remarks += [f"Assumed: {note}" for note in outcome.notes]
    if outcome.safe_mpa > outcome.allowed_mpa:
        allowed = limit_text(outcome.allowed_mpa, _PRESSURE, units)
        remarks.append(
            f"Ps must cover the incidental pressure, so the MAOP may be at most {allowed}."
        )
    if remarks:
        sections.append(Text("", tuple(remarks)))
    return [*sections, outcome.working] if outcome.working else sections


def _check_row(check: Check, units: UnitSystem) -> tuple[str, ...]:
    """With more digits where the usual ones would show a failing value as equal to its limit."""
    for digits in range(units.decimals(check.quantity), 9):
        step = 1 / units.convert(10.0**digits, check.quantity)
        is_allowed = check.name == "Allowed pressure" and math.isfinite(check.value)
        shown = math.floor(check.value / step + 1e-9) * step if is_allowed else check.value
        value, limit = (
            f"{units.convert(each, check.quantity):.{digits}f} {units.unit(check.quantity)}".strip()
            if math.isfinite(each) else "–"
            for each in (shown, check.limit)
        )  # fmt: skip
        if value != limit or check.passed is not False or math.isclose(check.value, check.limit):
            break
    word = {True: "pass", False: "FAIL", None: "not known"}[check.passed]
    return check.name, value, f"{check.relation} {limit}", word, check.source
