"""A plan by risk in documents: a chapter of the line report, and a report of its own."""

import numpy as np

from engine.assessment import Assessment
from engine.model.errors import InputError
from engine.model.project import Project
from engine.model.sections import Section, Text
from engine.model.units import UnitSystem
from engine.reports import _front, plan_charts, plan_sections, plan_tables
from engine.reports._client import all_for_client, for_client
from engine.reports._colours import BLUE, GREEN, RED
from engine.reports._frames import table_of
from engine.reports.cautions import cautions
from engine.reports.charts import figure_of
from engine.reports.headline import headline, key_assumptions
from engine.reports.pdf import Block, Chapter, Conclusion, Document
from engine.reports.plan import CostedPlan, own_plan
from engine.reports.plan_words import crossing_sentence, plan_headline, ranking_sentence
from engine.reports.words import count
from engine.studies.plan_cautions import cautions_of

_MOST_DIGS, _MOST_RANKED = 500, 15
_DIGS = [
    "year",
    "dig",
    "row",
    "distance_m",
    "joint",
    "consequence_class",
    "repairs",
    "risk",
    "reason",
]
_RANKED = ["rank", "row", "distance_m", "joint", "consequence_class", "risk"]


def plan_conclusion(costed: CostedPlan) -> Conclusion:
    text, warned = plan_headline(costed), len(cautions_of(costed.plan))
    paragraphs = (
        _front.caveats(costed.plan.assessment.project),
        text.why_not,
        text.cost,
        text.standing,
        text.assumed,
        f"Read the plan's {count(warned, 'caution')}." * bool(warned),
    )
    ink = GREEN if costed.is_schedule else BLUE
    ink = ink if costed.programme.is_feasible else RED
    return Conclusion(text.answer, tuple(filter(None, paragraphs)), ink)


def plan_summary(costed: CostedPlan, units: UnitSystem) -> list[Section]:
    """For the workbook, whose other sheets have the tables."""
    answer = plan_conclusion(costed)
    return [
        Text("Plan by risk", (answer.title, *answer.paragraphs, crossing_sentence(costed))),
        *plan_sections.caution_sections(costed.plan),
        *plan_sections.comparison_sections(costed),
        *plan_sections.input_sections(costed.plan, units),
    ]


def _chapters(costed: CostedPlan, units: UnitSystem) -> dict[str, list[Section]]:
    plan, ranked = costed.plan, f"the first {_MOST_RANKED}, in {costed.currency}"
    by_risk, by_value = plan_tables.defect_ranking(costed), plan_tables.joint_ranking(costed)
    by_interval, by_year = plan_charts.interval_chart(costed), plan_charts.budget_chart(costed)
    risk = [
        plan_charts.probability_chart(costed),
        *plan_charts.heat_charts(costed, units)[:2],
        *plan_charts.risk_charts(costed, np.zeros(0, np.intp)),
    ]
    return {
        "Interval": [figure_of(by_interval), plan_sections.interval_table(plan)],
        "Budget": [figure_of(by_year), *plan_sections.budget_sections(costed)],
        "Other plans": [
            *plan_sections.comparison_sections(costed),
            *plan_sections.alternative_sections(plan, "What-ifs", costed.what_ifs, units),
            *plan_sections.alternative_sections(plan, "Options", costed.options, units),
        ],
        "Risk": [figure_of(chart, height_mm=52.0) for chart in risk],
        "Ranking": [
            Text("", (ranking_sentence(costed),)),
            *(figure_of(chart, height_mm=45.0) for chart in plan_charts.ranking_charts(costed)),
            table_of(f"Defects by risk removed: {ranked}", by_risk[:_MOST_RANKED],
                     [*_RANKED, "risk_so_far_pct", "dig_year"], units),
            table_of(f"Joints by risk removed per cost: {ranked}", by_value[:_MOST_RANKED],
                     [*_RANKED, "dig_cost", "risk_per_cost", "dig_year"], units),
        ],
        "Consequence": [
            *(figure_of(c, height_mm=40.0) for c in plan_charts.consequence_charts(plan, units)),
            *plan_sections.consequence_sections(plan, units),
        ],
    }  # fmt: skip


def _digs(costed: CostedPlan, units: UnitSystem) -> list[Section]:
    rows = plan_tables.by_dig(costed)
    if not len(rows):
        return [Text("", ("The plan has no dig before the next inspection.",))]
    about = (
        "Each dig stands under the repair that gives it its year. Risk is that of all its repairs, "
        f"in {costed.currency}."
        + f" These are {_MOST_DIGS} of {len(rows):,}."
        * (len(rows) > _MOST_DIGS)
    )
    table = table_of("The plan's digs until the next inspection", rows[:_MOST_DIGS], _DIGS, units)
    return [table, Text("", (about,))]


def plan_chapter(assessment: Assessment, costed: CostedPlan | None, units: UnitSystem) -> Chapter:
    """Of that plan, or else of the project's own. It lists the digs unless the schedule does."""
    title = "Plan by risk"
    try:
        costed = costed or own_plan(assessment)
    except InputError as error:
        return Chapter(title, [Text("", (f"There is no plan. {for_client(str(error))}",))])
    if costed is None:
        return Chapter(title, [])
    blocks: list[Block] = [plan_conclusion(costed), *plan_sections.caution_sections(costed.plan)]
    blocks += [section for sections in _chapters(costed, units).values() for section in sections]
    if not costed.is_schedule:
        blocks += _digs(costed, units)
    return Chapter(title, [*blocks, *plan_sections.input_sections(costed.plan, units)], True)


def plan_report(
    costed: CostedPlan,
    project: Project,
    units: UnitSystem = UnitSystem.SI,
    revision: int | None = None,
) -> Document:
    """Under that project's letterhead, and with its audit trail."""
    from engine.reports.line_report import input_sections, record

    found, plan = costed.scheduled, costed.plan
    line = headline(found, units)
    state = (line.answer, line.doubt, line.gaps, key_assumptions(found, units))
    inspection = f"{project.run.name}, of {found.line.timeline.inspected}"
    first: list[Block] = [
        _front.identity(project.letterhead, ("Inspection", inspection)),
        plan_conclusion(costed),
        Text("The line", all_for_client(filter(None, state))),
        plan_sections.budget_table(costed, is_short=True),
        _front.signatures(project.letterhead),
    ]
    of_line = Text("Of the line's assessment", all_for_client(cautions(found, units)) or ("None.",))
    inputs = [*plan_sections.input_sections(plan, units), *input_sections(found, units)]
    history = _front.history(project.dossier, project.dossier.trail, units)
    chapters = [
        Chapter("", first),
        Chapter("Cautions", [*plan_sections.caution_sections(plan), of_line], new_page=True),
        *(Chapter(title, sections) for title, sections in _chapters(costed, units).items()),
        Chapter("Digs", _digs(costed, units)),
        Chapter("Assumptions and inputs", inputs),
        Chapter("Record", [*record(found), *history]),
    ]
    return Document("Plan by risk", _front.subject_of(project), chapters, revision)
