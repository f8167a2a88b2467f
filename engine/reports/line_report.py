"""The line report: the conclusion on page one, then its basis, its pictures and the schedule."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.model.sections import Section, Table, Text
from engine.model.setting import Origin
from engine.model.units import Quantity, UnitSystem
from engine.reports import _front, line_figures, tables
from engine.reports._client import all_for_client, for_client
from engine.reports._colours import BLUE, conclusion_ink
from engine.reports._frames import table_of
from engine.reports.cautions import cautions
from engine.reports.clusters import cluster_table
from engine.reports.comparison import comparison_sections
from engine.reports.details import check_sentence, check_table, defect_sections
from engine.reports.growth import growth_sections
from engine.reports.headline import headline, key_assumptions, verdict_counts, yearly_work
from engine.reports.inputs import inputs_of
from engine.reports.line_cracks import crack_chapter, crack_methods
from engine.reports.pdf import Block, Chapter, Conclusion, Document
from engine.reports.plan import CostedPlan
from engine.reports.plan_report import plan_chapter
from engine.reports.quality import quality_sections
from engine.reports.reading import reading_sections
from engine.reports.records import record_table
from engine.reports.words import count
from engine.strength.acceptance import Verdict
from engine.studies.check import Check
from engine.studies.sweep import SweepPoint

_MOST_ON_PAGE_ONE, _MOST_REPAIRS, _MOST_OTHERS = 5, 500, 25
_ORIGINS = {Origin.USER: "Given", Origin.FILE: "From the listing"}
_PLACE = ["row", "cluster", "distance_m", "joint", "clock", "depth_pct", "length_mm"]
_MEANINGS = {
    Verdict.IMMEDIATE: "Burst pressure at most 1.1 times the pressure, 80 % of the wall or "
    "deeper, or immediate under the code",
    Verdict.REPAIR: "ERF above 1, or depth plus tolerance of 80 % or more",
    Verdict.NOT_ASSESSED: "A size or an input is missing or impossible",
    Verdict.SCHEDULED: "Reaches a limit before the next inspection",
    Verdict.REVIEW: "Passes, but the method may not apply, or it may join its neighbours",
    Verdict.ACCEPT: "Acceptable until the next inspection, and no longer",
    Verdict.REPAIRED: "Under a sleeve or wrap, cut out, or stated to be repaired",
}
_TERMS = Text(
    "Terms",
    (
        "ERF: the pressure at a defect over its safe pressure; above 1 fails. PoF: probability of "
        "failure. Next: by the next inspection. Row: the row's number in the listing. Depths and "
        "lengths are as reported or measured, and depths in percent of the wall. A cluster is "
        "listed under one of its rows, with its overall size and pressures.",
    ),
)


def line_report(
    assessment: Assessment,
    units: UnitSystem = UnitSystem.SI,
    sweep: Sequence[SweepPoint] = (),
    check: Check | None = None,
    extra: Sequence[Chapter] = (),
    revision: int | None = None,
    defects: pd.DataFrame | None = None,
    plan: CostedPlan | None = None,
) -> Document:
    """Further analyses give `extra` chapters, which follow the schedule."""
    project = assessment.project
    defects = tables.defect_table(assessment, copy=False) if defects is None else defects
    dossier, letterhead = project.dossier, project.letterhead
    judged = _as_judged(assessment, defects)
    urgent = _by_urgency(assessment, judged)
    first: list[Block] = [
        _front.identity(letterhead, *_identity(assessment, units)),
        conclusion(assessment, units),
        replace(verdict_table(assessment), title=""),
        table_of(
            "Most urgent",
            _with_why(urgent[:_MOST_ON_PAGE_ONE]),
            [*_PLACE, "safe_mpa", "erf", "why"],
            units,
        ),
        _front.signatures(letterhead),
    ]
    maps = line_figures.line_map(assessment, defects, units) + line_figures.route_map(assessment)
    chapters = [
        Chapter("", first),
        Chapter("Data quality", _quality(assessment, units), new_page=True),
        Chapter("Assumptions and inputs", [*input_sections(assessment, units), _TERMS]),
        Chapter("Map", maps),
        Chapter("Acceptance chart", line_figures.acceptance_figures(assessment, defects, units)),
        Chapter("Probability of failure", _probability(assessment, units, sweep, check)),
        Chapter(
            "Schedule", _schedule(assessment, judged, urgent, units), new_page=bool(len(urgent))
        ),
        plan_chapter(assessment, plan, units),
        Chapter("Clusters", _clusters(assessment, units)),
        Chapter("Cracks", crack_chapter(assessment, defects, units)),
        Chapter("Field measurements and overrides", _records(assessment, units)),
        Chapter("Comparison of inspections", comparison_sections(assessment, units)),
        Chapter("Growth", growth_sections(assessment, units)),
        *extra,
        Chapter("Calculation for the governing defect", _governing(assessment, defects, units)),
        Chapter(
            "Notes and photos", _front.notes_and_photos(dossier, _front.line_subjects(project))
        ),
        Chapter("How the listing was read", _reading(assessment)),
        Chapter("Record", [*record(assessment), *_front.history(dossier, dossier.trail, units)]),
    ]
    return Document("Line assessment report", _front.subject_of(project), chapters, revision)


def _identity(assessment: Assessment, units: UnitSystem) -> list[tuple[str, str]]:
    line, run = assessment.line, assessment.project.run
    stretch = ""
    if line.length_m > 0:
        stretch = f"{units.number(line.start_m, Quantity.DISTANCE)} to "
        stretch += f"{units.text(line.end_m, Quantity.DISTANCE)}, "
    cracks = int(line.is_crack.sum())
    extent = count(len(line) - cracks, "row of metal loss", "rows of metal loss")
    extent += f", {count(cracks, 'crack')}" * bool(cracks)
    method = assessment.condition.method.name + crack_methods(assessment)
    date = f"{line.timeline.inspected}{' (assumed)' * (run.date is None)}"
    return [
        ("Inspection", f"{run.name}, of {date}"),
        ("Extent", stretch + extent),
        ("Method and code", f"{method}; {assessment.project.rules.name}"),
    ]


def conclusion(assessment: Assessment, units: UnitSystem) -> Conclusion:
    text, warned = headline(assessment, units), len(cautions(assessment, units))
    paragraphs = (
        _front.caveats(assessment.project),
        text.doubt,
        text.plan,
        text.risk,
        text.gaps,
        key_assumptions(assessment, units),
        f"Read the {count(warned, 'caution')} under Data quality." * bool(warned),
    )
    is_partial = text.urgency >= Verdict.ACCEPT and (text.gaps or text.doubt)
    ink = BLUE if is_partial else conclusion_ink(text.urgency)
    return Conclusion(text.answer, all_for_client(filter(None, paragraphs)), ink)


def verdict_table(assessment: Assessment) -> Table:
    counts = verdict_counts(assessment)
    rows = [(v.word, f"{counts[v]:,}", _MEANINGS[v]) for v in Verdict]
    if members := len(assessment.line) - sum(counts.values()):
        rows.append(("in a cluster", f"{members:,}", "Counted as their cluster"))
    return Table("Verdicts", ("Verdict", "Defects", "Meaning"), tuple(rows))


def input_sections(assessment: Assessment, units: UnitSystem) -> list[Table]:
    inputs = inputs_of(assessment, units)
    return [
        Table(
            _ORIGINS.get(origin, origin.capitalize()),
            (),
            tuple((i.label, for_client(i.text)) for i in inputs if i.origin is origin),
        )
        for origin in sorted(Origin, key=lambda origin: origin is not Origin.ASSUMED)
    ]


def record(assessment: Assessment) -> list[Section]:
    rows = tuple(
        (run.name, str(run.date or "not given"), run.sha256 or "–")
        for run in assessment.project.runs
    )
    return [
        Table("Source files", ("File", "Inspected", "SHA-256"), rows),
        Text("Source of the method", (assessment.condition.method.source,)),
        _front.RESPONSIBILITY,
    ]


def _first(
    title: str, frame: pd.DataFrame, names: list[str], most: int, units: UnitSystem
) -> list[Section]:
    sections: list[Section] = [table_of(title, frame.iloc[:most], names, units)]
    if len(frame) > most:
        sections.append(Text("", (f"These are {most:,} of {len(frame):,}. The workbook has all.",)))
    return sections


def _as_judged(assessment: Assessment, defects: pd.DataFrame) -> pd.DataFrame:
    """The rows that the report may list. That which stands for a cluster has the cluster's
    figures, on which its verdict rests."""
    plan, overall = assessment.plan, ["depth_pct", "length_mm", "limits"]
    to_name = (plan.verdicts.verdict <= Verdict.REVIEW) & plan.verdicts.stands_alone
    defects = defects[to_name | plan.planned]
    judged = defects.assign(
        erf=defects["cluster_erf"].fillna(defects["erf"]),
        safe_mpa=defects["cluster_safe_mpa"].fillna(defects["safe_mpa"]),
    )
    if len(assessment.clusters):
        sizes = cluster_table(assessment, most_profiles=0)[overall].set_axis(
            assessment.clusters.head
        )
        sizes, judged = sizes[sizes.index.isin(judged.index)], judged.astype({"limits": "str"})
        judged.loc[sizes.index, overall] = sizes.astype({"limits": "str"})
    return judged


def _clusters(assessment: Assessment, units: UnitSystem) -> list[Section]:
    if not len(assessment.clusters):
        return []
    frame = cluster_table(assessment, _MOST_OTHERS).sort_values(
        "erf", ascending=False, kind="stable"
    )
    names = ["cluster", "row", "verdict", "members", "distance_m", "depth_pct", "length_mm"]
    names += ["burst_mpa", "erf", "level2_burst_mpa", "limits"]
    return _first("The highest ERF first", frame, names, _MOST_OTHERS, units)


def _records(assessment: Assessment, units: UnitSystem) -> list[Section]:
    names = ["row", "record", "date", "by", "depth_mm", "length_mm", "wall_mm", "status", "reason"]
    return _first("", record_table(assessment), names, _MOST_REPAIRS, units)


def _by_urgency(assessment: Assessment, defects: pd.DataFrame) -> pd.DataFrame:
    verdicts = assessment.plan.verdicts
    needed = defects[((verdicts.verdict <= Verdict.REPAIR) & verdicts.stands_alone)[defects.index]]
    return needed.sort_values(["verdict", "erf"], ascending=[True, False])


def _quality(assessment: Assessment, units: UnitSystem) -> list[Section]:
    notes = all_for_client(cautions(assessment, units))
    left = tables.not_assessed_table(assessment)
    left = left.sort_values("depth_pct", ascending=False, kind="stable")
    names = ["row", "distance_m", "event", "depth_pct", "length_mm", "why"]
    return [
        Text("Cautions", tuple(notes) or ("None.",)),
        *(
            replace(s, title="Findings") if s.title == "Data quality" else s
            for s in quality_sections(assessment, units)
        ),
        *_first("Not assessed, the deepest first", left, names, 10, units),
    ]


def _reading(assessment: Assessment) -> list[Section]:
    run = assessment.project.run

    def printed(section: Section) -> Section:
        if isinstance(section, Table) and section.title == "Columns":
            used = tuple(row for row in section.rows if row[1] != "not used")
            return replace(section, title="Columns used", rows=used)
        if isinstance(section, Table) and section.title.startswith("Answers"):
            rows = tuple(
                (a.topic.replace("-", " ").capitalize(), a.target or "The whole file", a.value)
                for a in run.mapping.answers
            )
            return replace(section, header=("Question", "Of", "Answer"), rows=rows)
        return section

    return list(map(printed, reading_sections(run)))


def _probability(
    assessment: Assessment, units: UnitSystem, sweep: Sequence[SweepPoint], check: Check | None
) -> list[Section]:
    if not (figures := line_figures.probability_figure(assessment, units)):
        return []
    segments = tables.segment_table(assessment).sort_values(
        "pof_next", ascending=False, kind="stable"
    )
    names = [
        "segment",
        "from_m",
        "to_m",
        "defects",
        "repairs",
        "not_assessed",
        "pof_now",
        "pof_next",
    ]
    names += ["warning_level_next", "pof_next_repaired"]
    sections = [
        *figures,
        *_first("Segments, the most likely to fail first", segments, names, 15, units),
    ]
    if sweep:
        frame = tables.sweep_table(assessment, sweep)
        sections.append(table_of("At other pressures", frame, list(frame), units))
    if check:
        sections += [Text("Check", (check_sentence(check),)), check_table(check)]
    return sections


def _schedule(
    assessment: Assessment, defects: pd.DataFrame, urgent: pd.DataFrame, units: UnitSystem
) -> list[Section]:
    plan = assessment.plan
    is_later = plan.planned[defects.index] & ~defects.index.isin(urgent.index)
    later = defects[is_later].sort_values(["dig", "distance_m"])
    to_review = (plan.verdicts.verdict == Verdict.REVIEW) & plan.verdicts.stands_alone
    review = defects[to_review[defects.index]].sort_values("erf", ascending=False)
    now = ["dig", "repair_year", *_PLACE, "safe_mpa", "erf", "why"]
    sections: list[Section] = [
        Text("", (headline(assessment, units).plan, yearly_work(assessment))),
        *_first("Repair now, the most urgent first", _with_why(urgent), now, _MOST_REPAIRS, units),
        *_first(
            "Further repairs before the next inspection, by dig",
            _with_why(later),
            ["dig", "repair_year", *_PLACE, "erf", "due", "why"],
            max(_MOST_REPAIRS - len(urgent), 50),
            units,
        ),
        *_first(
            "To review, the highest ERF first",
            _with_doubts(assessment, review),
            [*_PLACE, "erf", "why"],
            _MOST_OTHERS,
            units,
        ),
    ]
    if outlook := int((plan.schedule.listed & ~plan.planned).sum()):
        text = (
            f"At the same growth, {count(outlook, 'more repair')} would fall due after the next "
            "inspection. That is no plan: the inspection will replace it."
        )
        sections.append(Text("Outlook", (text,)))
    return sections


def _with_why(rows: pd.DataFrame) -> pd.DataFrame:
    reason, limits = (rows[name].astype("str") for name in ("reason", "limits"))
    reason = reason.mask(rows["verdict"] == Verdict.IMMEDIATE.word, "IMMEDIATE: " + reason)
    return rows.assign(why=reason.mask(limits != "", reason + "; outside the limits: " + limits))


def _with_doubts(assessment: Assessment, rows: pd.DataFrame) -> pd.DataFrame:
    why, joined = rows["limits"].astype("str"), assessment.plan.joined
    if joined:
        why = why.mask(joined.fails[rows.index], "ERF above 1 if it joins its neighbours; " + why)
    return rows.assign(why=why.str.removesuffix("; "))


def _governing(assessment: Assessment, defects: pd.DataFrame, units: UnitSystem) -> list[Section]:
    """The unrepaired defect with the highest ERF, worked through for a checker."""
    is_open = assessment.plan.verdicts.verdict != Verdict.REPAIRED
    is_open &= assessment.line.assessable & assessment.plan.verdicts.stands_alone
    erf = np.where(is_open, defects["cluster_erf"].fillna(defects["erf"]), np.nan)
    if np.isnan(erf).all():
        return []
    return defect_sections(assessment, defects, int(np.nanargmax(erf)), units)
