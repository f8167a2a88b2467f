"""What the engineer should know before relying on an assessment."""

from collections.abc import Iterator

import numpy as np

from engine.assessment import Assessment
from engine.model.errors import InputError
from engine.model.pipe import design_pressure_mpa
from engine.model.planning import Planning
from engine.model.settings import DECLARED
from engine.model.units import Quantity, UnitSystem, two_digits
from engine.planning.risk.consequence import consequence_of
from engine.planning.risk.seasons import seasons_of
from engine.planning.risk.survival import check_survived
from engine.reports.clusters import interaction_sentence
from engine.reports.comparison_words import comparison_cautions
from engine.reports.growth_words import growth_cautions
from engine.reports.line_cracks import crack_cautions
from engine.reports.reading import bad_rows
from engine.reports.records import record_cautions
from engine.reports.words import count, rows, span_text
from engine.strength.acceptance import Verdict
from engine.strength.interaction import RULES
from engine.strength.limits import Limit, limit_words

_LOW_HOOP = 0.1


def cautions(assessment: Assessment, units: UnitSystem = UnitSystem.SI) -> list[str]:
    return [
        *doubts_about_the_pipe(assessment, units),
        *bad_rows(assessment.project.run, assessment.line.problem),
        *comparison_cautions(assessment, units),
        *growth_cautions(assessment, units),
        *_about_dates(assessment),
        *_about_the_pressure(assessment, units),
        *_about_unused_values(assessment, units),
        *assessment.project.run.warnings,
        *_about_the_method(assessment),
        *crack_cautions(assessment, units),
        *record_cautions(assessment, units),
        *_about_the_plan(assessment),
        *_about_planning_by_risk(assessment),
    ]


def _about_the_method(assessment: Assessment) -> Iterator[str]:
    method, clusters, line = assessment.condition.method, assessment.clusters, assessment.line
    if method.research:
        yield f"The verdicts rest on {method.name}, which no code or standard has adopted."
    if clusters.rule not in RULES:
        if any(found.defects for found in clusters.joined.values()):
            yield interaction_sentence(assessment)
        return
    row = line.table["row"].to_numpy()
    if (unplaced := clusters.live & np.isnan(line.distance_m)).any():
        yield f"With no distance, and so joined to no neighbour: {rows(row[unplaced].tolist(), 5)}."
    if (
        vague := (clusters.of >= 0) & np.isnan(line.width_mm + line.table["clock_h"].to_numpy())
    ).any():
        yield (
            "With no clock or no width, and so joined to neighbours all round the pipe: "
            f"{rows(row[vague].tolist(), 5)}."
        )


def _about_dates(assessment: Assessment) -> Iterator[str]:
    project, timeline = assessment.project, assessment.line.timeline
    interval = project.settings.interval_years
    if project.run.date is None:
        yield (
            f"No inspection date was given, so today, {timeline.inspected}, is assumed. If the "
            "inspection is older, every repair year is too late: give its date (--date)."
        )
    if timeline.now >= interval:
        yield (
            f"The next inspection was due on {timeline.anniversary(interval)}. The verdicts rest "
            "on an old inspection, and hold for the current year only."
        )
    if interval > (longest := assessment.plan.deadlines.longest_interval_years):
        yield f"{project.rules.name} allows at most {longest:g} years until the next inspection."


def doubts_about_the_pipe(assessment: Assessment, units: UnitSystem) -> Iterator[str]:
    """Signs of a mistyped value or unit, which would make every result wrong."""
    line = assessment.line
    at_yield = np.asarray(design_pressure_mpa(line.od_mm, line.wall_mm, line.smys_mpa, 1.0))
    design, hoop = line.design_factor * at_yield, (line.pressure_mpa / at_yield)[line.assessable]
    if (over := line.pressure_mpa > design * 1.005).any():
        yield (
            f"At {count(int(over.sum()), 'defect')} the pressure is above the design pressure of "
            f"sound pipe ({units.text(design[over].min(), Quantity.PRESSURE)} at the lowest). "
            "Check the MAOP, diameter, wall, grade and design factor."
        )
    elif len(hoop) and hoop.max() < _LOW_HOOP:
        diameter = span_text(line.od_mm[line.assessable], Quantity.LENGTH, units)
        yield (
            f"The hoop stress is only {two_digits(100 * hoop.max())} % of SMYS, in a pipe of "
            f"{diameter}. Check the diameter and the MAOP, and their units."
        )


def _about_the_pressure(assessment: Assessment, units: UnitSystem) -> Iterator[str]:
    line, settings = assessment.line, assessment.project.settings
    if settings.pressure_pct != 100:
        yield f"This is a what-if, at {settings.pressure_pct:g} % of the stated pressure."
    maop, profile = line.sources["maop_mpa"].values, assessment.project.pressure_profile
    stated = line.table["maop_mpa"].dropna().to_numpy()
    if profile and np.isfinite(maop).any():
        yield (
            f"The pressures are those of {profile.name}, and the MAOP of "
            f"{span_text(maop[np.isfinite(maop)], Quantity.PRESSURE, units)} is not used. The "
            "verdicts hold only while the line stays within that profile."
        )
    elif settings.maop_mpa and (np.abs(stated / settings.maop_mpa - 1) > 0.005).any():
        yield (
            f"MAOP: your {units.exact(settings.maop_mpa, Quantity.PRESSURE)} is used, and not the "
            f"listing's {span_text(stated, Quantity.PRESSURE, units)}."
        )
    if profile and profile.elevation_m and settings.density_kg_m3 is None:
        yield f"{profile.name} has elevations, but with no product density they add no static head."


def _about_unused_values(assessment: Assessment, units: UnitSystem) -> Iterator[str]:
    """Whatever the user gave that another value overrules, or that the chosen model ignores."""
    line, settings = assessment.line, assessment.project.settings
    given = {**settings.given, "smys_mpa": settings.stated_smys_mpa}
    for key in (
        "od_mm",
        "wall_mm",
        "smys_mpa",
        "smts_mpa",
        "depth_tolerance",
        "length_tolerance_mm",
    ):
        if given.get(key) is None:
            continue
        value = given[key].mm(line.wall_mm) if key == "depth_tolerance" else given[key]
        if (differs := np.abs(line.sources[key].values - value) > 0.02 * value).any():
            cure = " To overrule it, set the tolerances to use (--tolerances given)."
            yield (
                f"{DECLARED[key].label}: your {DECLARED[key].text(given[key], units)} is not used "
                f"for {count(int(differs.sum()), 'row')}, where the listing gives another."
                + cure
                * ("tolerance" in key)
            )
    for key in settings.given:
        if (condition := DECLARED[key].only_for) and not settings.matters(key):
            other = DECLARED[condition[0]]
            yield (
                f"{DECLARED[key].label} is not used: it needs {other.label.lower()} "
                f"'{other.text(condition[1])}' ({other.option} {condition[1]})."
            )


def _about_planning_by_risk(assessment: Assessment) -> Iterator[str]:
    project, timeline = assessment.project, assessment.line.timeline
    if (planning := project.planning) == Planning():
        return
    try:
        seasons = seasons_of(timeline, planning.settings)
        check_survived(planning.settings, timeline)
        if planning.places:
            consequence_of(assessment.line, project.run, planning)
    except InputError as error:
        yield f"There is no plan by risk. {error}"
        return
    if planning.adopted and (seasons.times > seasons.starts[seasons.year_of]).any():
        yield (
            "The adopted plan digs later in the year, for its season or lead time. The line's "
            "probability with repairs and the pressure restriction take each dig at the start of "
            "its year, so they are somewhat optimistic. The plan's own figures allow for the wait."
        )


def _about_the_plan(assessment: Assessment) -> Iterator[str]:
    project, plan, row = assessment.project, assessment.plan, assessment.line.table["row"]
    late, adopted = plan.schedule.late & plan.schedule.listed, project.planning.adopted
    if (moved := late & plan.schedule.moved).any():
        yield f"Moved past the due date: {rows(row[moved].tolist())}."
    if (waiting := late & ~moved).any():
        yield f"Put off past the target probability by the plan: {rows(row[waiting].tolist())}."
    if adopted and adopted.inspected != assessment.line.timeline.inspected:
        yield (
            f"The plan adopted on {adopted.recorded} was for the inspection of "
            f"{adopted.inspected}, and has lapsed. The schedule follows the due dates."
        )
    is_open = plan.verdicts.verdict != Verdict.REPAIRED
    limits = assessment.condition.limits.copy()
    limits[assessment.clusters.head] |= assessment.clustered.condition.strength.limits
    for limit in Limit:
        outside = is_open & (limits & limit > 0)
        if limit is not Limit.BAD_INPUT and outside.any():
            yield (
                f"Outside the method's limits ({limit_words(limit)[0]}): "
                f"{rows(row[outside].tolist(), 5)}."
            )
    in_play = np.unique(plan.deadlines.rule[is_open & (plan.deadlines.rule >= 0)])
    if not all(project.rules.rules[number].confirmed for number in in_play):
        yield (
            f"Some deadlines come from rules of {project.rules.name} that we have not confirmed "
            "against its text. Check them in your edition."
        )
    placed = assessment.legacy.placed if assessment.legacy else ()
    if orphans := [each for each in project.orphans() if each.anomaly_id not in placed]:
        found = ", ".join(
            f"{d.action} {d.year or ''}".strip() + f" of {d.recorded}" for d in orphans
        )
        yield (
            f"{count(len(orphans), 'decision finds its', 'decisions find their')} defect no longer "
            f"in the listing, and so have no effect: {found}."
        )
