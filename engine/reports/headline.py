"""The answer, in a few sentences."""

from dataclasses import dataclass

import numpy as np

from engine.assessment import Assessment
from engine.model.setting import Origin
from engine.model.units import Quantity, UnitSystem, two_digits
from engine.planning.verdicts import Reason
from engine.reports.cautions import doubts_about_the_pipe
from engine.reports.comparison_words import lost_sentence
from engine.reports.inputs import inputs_of
from engine.reports.line_cracks import crack_assumptions
from engine.reports.records import record_sentence
from engine.reports.words import count, listing, rows
from engine.strength.acceptance import Verdict


@dataclass(frozen=True)
class Headline:
    answer: str
    plan: str
    risk: str
    gaps: str
    """What was not assessed; empty if everything was."""
    doubt: str
    """A sign of mistyped pipe data, or defects of earlier runs to review; usually empty."""
    urgency: Verdict
    """The most urgent verdict of the line."""


def verdict_counts(assessment: Assessment) -> dict[Verdict, int]:
    """A cluster's members are counted as the cluster."""
    verdict = assessment.plan.verdicts.verdict[assessment.plan.verdicts.stands_alone]
    return dict(zip(Verdict, np.bincount(verdict, minlength=len(Verdict)).tolist(), strict=True))


def headline(assessment: Assessment, units: UnitSystem = UnitSystem.SI) -> Headline:
    counts = verdict_counts(assessment)
    return Headline(
        answer=_answer(assessment, counts, units),
        plan=_plan(assessment, counts, units),
        risk=_risk(assessment, units),
        gaps=_gaps(assessment),
        doubt=" ".join(
            [*doubts_about_the_pipe(assessment, units), lost_sentence(assessment)]
        ).strip(),
        urgency=next((v for v in Verdict if counts[v]), Verdict.ACCEPT),
    )


def restriction_words(assessment: Assessment, units: UnitSystem) -> str:
    """The end of a sentence. Empty if the pressure need not be lowered."""
    if not (restriction := assessment.plan.restriction):
        return ""
    if not restriction.inlet_mpa > 0:
        return "no operating pressure is shown to be safe"
    limit = units.text(units.at_most(restriction.inlet_mpa, Quantity.PRESSURE), Quantity.PRESSURE)
    return f"stay below {limit}{'' if assessment.line.pressures.uniform else ' at the inlet'}"


def _answer(assessment: Assessment, counts: dict[Verdict, int], units: UnitSystem) -> str:
    line, run = assessment.line, assessment.project.run
    immediate = counts[Verdict.IMMEDIATE]
    needed = immediate + counts[Verdict.REPAIR]
    bad = int((~line.assessable).sum()) + len(run.unreadable)
    if not len(line):
        parts = ["The listing reports no metal loss."]
    elif needed:
        urgent = ""
        if immediate:
            urgent = (
                " immediately" if needed == immediate else f", {immediate:,} of them immediately"
            )
        parts = [f"{count(needed, 'defect needs', 'defects need')} repair{urgent}."]
    elif line.assessable.any():
        parts = [f"No {'assessed ' * bool(bad)}defect needs repair now."]
    else:
        parts = []
    if restriction := restriction_words(assessment, units):
        when = "Until then" if needed else "Until the moved repairs are done,"
        parts.append(f"{when} {restriction}.")
    elif needed:
        parts.append("The pressure need not be lowered for that.")
    if overdue := int((assessment.plan.verdicts.overdue & assessment.clusters.counted).sum()):
        parts.append(f"The code's deadline has passed for {count(overdue, 'defect')}.")
    if bad:
        parts.append(f"{count(bad, 'row was', 'rows were')} not assessed.")
    return " ".join(parts)


def _plan(assessment: Assessment, counts: dict[Verdict, int], units: UnitSystem) -> str:
    plan, line, timeline = assessment.plan, assessment.line, assessment.line.timeline
    pressures = line.pressure_mpa[np.isfinite(line.pressure_mpa)]
    basis = f"As of {timeline.assessed}"
    if len(pressures):
        low, high = (units.number(p, Quantity.PRESSURE) for p in (pressures.min(), pressures.max()))
        basis += (
            f", at {low if low == high else f'{low} to {high}'} {units.unit(Quantity.PRESSURE)}"
        )
    repairs, digs = int(plan.planned.sum()), plan.planned_digs
    work = f"{count(repairs, 'repair')} in {count(digs, 'dig')}" if repairs else "no repairs"
    text = f"{basis}: {work} before the next inspection, due by "
    text += str(timeline.anniversary(plan.verdicts.until_years))
    first = len(np.unique(plan.schedule.dig[plan.schedule.year == timeline.this_year]))
    if first:
        text += f"; {count(first, 'dig')} in {timeline.assessed.year}"
        urgent = len(np.unique(plan.schedule.dig[plan.verdicts.verdict <= Verdict.REPAIR]))
        text += f", the first {urgent:,} urgent" * (
            0 < urgent < first and not plan.schedule.late.any()
        )
    text += "."
    if adopted := assessment.project.planning.adopted:
        text += (
            f" The schedule follows the plan of {adopted.recorded}."
            if adopted.inspected == timeline.inspected
            else f" The plan of {adopted.recorded} lapsed with this inspection."
        )
    if counts[Verdict.REVIEW]:
        text += f" {count(counts[Verdict.REVIEW], 'defect needs', 'defects need')} review."
    if plan.schedule.late.any():
        late = count(
            int((plan.schedule.late & plan.schedule.listed).sum()), "repair is", "repairs are"
        )
        text += f" {late} moved past the due date."
    if clusters := len(assessment.clusters):
        text += f" {count(clusters, 'cluster counts', 'clusters each count')} as one defect."
    return f"{text} {record_sentence(assessment)}".rstrip()


def main_contributors(assessment: Assessment) -> np.ndarray:
    """The fewest defects that make up half of the expected failures by the next inspection."""
    plan = assessment.plan
    pof = assessment.probabilities.failed[plan.at_risk, plan.verdicts.until_years].astype(float)
    order = np.argsort(-pof, kind="stable")
    return plan.at_risk[order[: np.searchsorted(pof[order].cumsum(), pof.sum() / 2) + 1]]


def _risk(assessment: Assessment, units: UnitSystem) -> str:
    line, plan = assessment.line, assessment.plan
    if not len(plan.at_risk):
        return ""
    years, both = plan.verdicts.until_years, (plan.outlook.unrepaired, plan.outlook.repaired)
    if line.length_m > 0:
        rates = [curves.mean_failure_rate(line.length_m, years) for curves in both]
        rates = [units.convert(rate, Quantity.PER_DISTANCE) for rate in rates]
        per = f"{units.unit(Quantity.PER_DISTANCE)} and year"
    else:
        rates, per = [curves.mean_failure_rate(1e3, years) for curves in both], "per year"
    before, after = (two_digits(float(rate)) if rate >= 1e-8 else "under 1e-8" for rate in rates)
    worst = line.table["row"].to_numpy()[main_contributors(assessment)].tolist()
    return (
        f"Expected failures until then: {before} {per} without the repairs, {after} with them. "
        f"Half of the risk lies in {rows(worst, 3)}."
        + " Bad rows are left out of this."
        * (not line.assessable.all())
    )


def _gaps(assessment: Assessment) -> str:
    run = assessment.project.run
    others = run.other_anomalies()
    kinds = others["kind"].value_counts()
    on_weld = int(others["event"][others["kind"] == "other"].str.contains("(?i)seam|weld").sum())
    parts = {
        ("bad row", ""): int((~assessment.line.assessable).sum()) + len(run.unreadable),
        ("crack", ""): kinds.get("crack", 0),
        ("dent", ""): kinds.get("dent", 0),
        ("seam or weld anomaly", "seam or weld anomalies"): on_weld,
        ("other anomaly", "other anomalies"): kinds.get("other", 0) - on_weld,
    }
    found = [count(int(number), *names) for names, number in parts.items() if number]
    return f"Not assessed: {listing(found)}." if found else ""


def key_assumptions(assessment: Assessment, units: UnitSystem = UnitSystem.SI) -> str:
    """The assumed values that bear most on the answer. The inputs list them all."""
    settings = assessment.project.settings
    assumed = {i.key: i.text for i in inputs_of(assessment, units) if i.origin is Origin.ASSUMED}
    unlisted = len(assessment.line.sources["depth_tolerance"].by_origin().get(Origin.ASSUMED, ()))
    if assessment.comparison and assessment.comparison.calibration:
        assumed.pop("depth_tolerance", None)
    phrases = {
        "date": "inspected today",
        "built": "30 years old" * (settings.growth != "rate"),
        "growth": "growth by {}",
        "rate_mm_yr": "a rate of {}",
        "depth_tolerance": f"{{}} tolerance for {count(unlisted, 'row')}",
        "design_factor": "design factor {}",
        "seam": "an unknown seam",
        "smts_mpa": "SMTS from the SMYS" * (not assessment.condition.method.on_yield),
    }
    found = [
        phrase.format(assumed[key][0].lower() + assumed[key][1:])
        for key, phrase in phrases.items()
        if phrase and key in assumed
    ]
    found += crack_assumptions(assessment, units)
    return f"Assumed: {'; '.join(found)}." if found else ""


def yearly_work(assessment: Assessment) -> str:
    """The digs of each year before the next inspection, and the code that sets deadlines."""
    plan, timeline = assessment.plan, assessment.line.timeline
    years, digs = plan.schedule.year[plan.planned], plan.schedule.dig[plan.planned]
    work = [
        f"{timeline.calendar_year(int(year))}: {len(np.unique(digs[years == year])):,}"
        for year in np.unique(years)
    ]
    code = f"Deadlines by {assessment.project.rules.name}, from {timeline.discovered}."
    if not assessment.project.rules.rules:
        code = "No code sets deadlines."
    by_target = plan.planned & (plan.verdicts.reason == Reason.REACHES_TARGET)
    if by_target.any():
        line = assessment.line
        typical = 100 * np.median((line.depth_tolerance_mm / line.wall_mm)[by_target])
        code = (
            f"The target probability sets {count(int(by_target.sum()), 'repair')}, at a depth "
            f"tolerance of about {typical:.0f} %. {code}"
        )
    return f"Digs in {', '.join(work)}. {code}" if work else code
