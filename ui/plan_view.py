"""What the Plan workspace shows, made on a worker. Importing this loads the whole engine."""

from dataclasses import dataclass, replace
from typing import Any

from engine.assessment import Assessment
from engine.model.arrays import Ints
from engine.model.chart import Chart
from engine.model.progress import Progress, part
from engine.model.project import Project
from engine.model.sections import Section
from engine.model.units import UnitSystem
from engine.reports import plan_charts, plan_sections, plan_tables, plan_words
from engine.reports.headline import headline
from engine.reports.plan import CostedPlan, costed_plan
from engine.reports.words import count
from engine.studies import plan_what_ifs
from engine.studies.plan import RiskPlan, plan_by_risk
from engine.studies.plan_cautions import cautions_of
from widgets.table_data import TableData


@dataclass(frozen=True, eq=False)
class View:
    costed: CostedPlan
    units: UnitSystem
    headline: plan_words.PlanHeadline
    cautions: int
    intervals: list[str]
    """For the box in which one is chosen."""
    charts: dict[str, list[Chart]]
    sections: dict[str, list[Section]]
    tables: dict[str, tuple[TableData, str]]
    """Each with a sentence about it. All three go by their panels' names."""


def view_of(
    assessment: Assessment,
    project: Project,
    units: UnitSystem,
    years: int | None,
    previous: RiskPlan | None,
    progress: Progress,
) -> View:
    if previous and previous.assessment is assessment and previous.planning == project.planning:
        plan = previous
    else:
        plan = plan_by_risk(assessment, project.planning, part(progress, 0.0, 0.85), previous)
    costed = costed_plan(plan, project, years, part(progress, 0.85, 0.95))
    text = plan_words.plan_headline(costed)
    synthetic = "Synthetic demo: " * project.run.synthetic
    return View(
        costed=costed,
        units=units,
        headline=replace(text, answer=synthetic + text.answer),
        cautions=len(cautions_of(plan)),
        intervals=[
            f"Every {count(each.interval_years, 'year')}"
            + (", best" if each.is_feasible else ", nearest") * (each is plan.best)
            + ", not feasible" * (not each.is_feasible and each is not plan.best)
            + ", the schedule" * (each.interval_years == costed.adopted_years)
            for each in plan.intervals
        ],
        charts={
            "interval": [plan_charts.interval_chart(costed)],
            "by-year": [plan_charts.budget_chart(costed)],
            "heat": plan_charts.heat_charts(costed, units),
            "per-km": [plan_charts.probability_chart(costed)],
            "curve": plan_charts.ranking_charts(costed),
            "consequence": plan_charts.consequence_charts(plan, units),
        },
        sections={
            "budget": plan_sections.budget_sections(costed),
            "compared": [
                *plan_sections.comparison_sections(costed),
                plan_sections.interval_table(plan),
            ],
            "inputs": [
                *plan_sections.caution_sections(plan),
                *plan_sections.consequence_sections(plan, units),
                *plan_sections.input_sections(plan, units),
            ],
        },
        tables=_tables(costed, units),
    )


def _tables(costed: CostedPlan, units: UnitSystem) -> dict[str, tuple[TableData, str]]:
    digs, money = plan_tables.dig_table(costed), f"Amounts are in {costed.currency}."
    return {
        "digs": (
            TableData.of(digs, (digs["status"] != "planned").to_numpy()),
            f"{headline(costed.scheduled, units).answer} {money}",
        ),
        "defects": (
            TableData.of(plan_tables.defect_ranking(costed)),
            f"{plan_words.ranking_sentence(costed)} {money}",
        ),
        "joints": (
            TableData.of(plan_tables.joint_ranking(costed)),
            f"Each joint stands under its defect with the most risk. {money}",
        ),
        "segments": (
            TableData.of(plan_tables.segment_risks(costed)),
            f"Until the next inspection, with the unseen defects. {money}",
        ),
    }


def risk_of(costed: CostedPlan, selection: Ints, progress: Progress) -> list[Chart]:
    return plan_charts.risk_charts(costed, selection)


def alternatives_of(name: str, plan: RiskPlan, progress: Progress) -> Any:
    work = plan_what_ifs.what_ifs if name == "what-ifs" else plan_what_ifs.options
    return work(plan, progress=progress)
