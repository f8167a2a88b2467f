"""A plan by risk as tables and as JSON, in the engine's units. docs/plan.md lists the columns."""

from typing import Any

import numpy as np
import pandas as pd

import engine
from engine.model.arrays import Floats, Ints
from engine.model.planning import CONSEQUENCE_CLASSES, PlanSettings
from engine.model.units import UnitSystem
from engine.planning.risk.programme import Costs, Programme
from engine.reports import tables
from engine.reports.plan import CostedPlan
from engine.reports.plan_words import alternative_name, judged_per_km, plan_headline
from engine.studies.plan import RiskPlan, Work
from engine.studies.plan_cautions import cautions_of


def _parts(costs: Costs) -> dict[str, Any]:
    return {f"{name}_cost": value for name, value in costs._asdict().items()}


def _outline(plan: RiskPlan, programme: Programme, work: Work) -> dict[str, Any]:
    return {
        "years": programme.interval_years,
        "cost": float(programme.costs.total),
        "repairs": work.repairs,
        "feasible": programme.is_feasible,
        "digs": work.digs,
        **_parts(programme.costs),
        "highest_pof_per_km": float(judged_per_km(plan, programme).max()),
        "expected_failures": float(programme.failures[-1]),
        "crossing_year": plan.crossing_year(programme),
        "unmet": [kind.value for kind in programme.unmet],
    }


def _intervals(plan: RiskPlan) -> list[dict[str, Any]]:
    return [_outline(plan, *each) for each in zip(plan.intervals, plan.work, strict=True)]


def _alternatives(costed: CostedPlan) -> list[dict[str, Any]]:
    return [
        {"name": alternative_name(each, UnitSystem.SI), "kind": kind}
        | _outline(costed.plan, each.best, each.work)
        for kind, found in (("what-if", costed.what_ifs), ("option", costed.options))
        for each in found
    ]


def _frame(outlines: list[dict[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame(outlines).astype({"crossing_year": "Int64"})
    feasible = np.where(frame["feasible"], "yes", "no")
    return frame.assign(feasible=feasible, unmet=frame["unmet"].str.join("; "))


def year_table(costed: CostedPlan) -> pd.DataFrame:
    """Amounts are as they are paid, and not discounted."""
    plan, programme, yearly = costed.plan, costed.programme, costed.programme.yearly
    return pd.DataFrame(
        {
            "year": plan.calendar_years,
            "starts": plan.assessment.line.timeline.dates(plan.seasons.starts),
            "status": np.where(costed.is_planned, "planned", "outlook"),
            "digs": costed.yearly_digs,
            "joints": programme.joints_dug,
            "dig_cost": programme.budgeted,
            "other_repair_cost": np.maximum(yearly.repair - programme.budgeted, 0.0).round(2),
            "inspection_cost": yearly.inspection,
            "production_cost": yearly.production,
            "budget": yearly.total - yearly.failure,
            "risk": plan.unrepaired.yearly.failure,
            "risk_repaired": yearly.failure,
            "pof_per_km": plan.unrepaired.per_km,
            "pof_per_km_repaired": programme.per_km,
        }
    )


def _classes(plan: RiskPlan, index: Ints) -> pd.Categorical:
    return pd.Categorical.from_codes(plan.consequence.class_of(index), CONSEQUENCE_CLASSES)


def defect_risks(costed: CostedPlan) -> Floats:
    """For each defect of the line; NaN for one that is in no probability."""
    risk = np.full(len(costed.scheduled.line), np.nan)
    risk[costed.ranking.defects] = costed.ranking.defect_risk
    return risk


def dig_table(costed: CostedPlan) -> pd.DataFrame:
    """The schedule that the programme gives. The index is each repair's position in the line."""
    rows = tables.schedule_table(costed.scheduled, tables.defect_table(costed.scheduled))
    index = rows.index.to_numpy()
    return rows.assign(
        consequence_class=_classes(costed.plan, index), risk=defect_risks(costed)[index]
    )


def by_dig(costed: CostedPlan) -> pd.DataFrame:
    """Each dig before the next inspection, under the repair that gives it its year."""
    rows, plan = dig_table(costed), costed.scheduled.plan
    is_due = np.floor(plan.verdicts.due_years) <= plan.schedule.year
    need = np.select([is_due, plan.schedule.moved | (plan.schedule.why >= 0)], [0, 1], 2)
    rows = rows.assign(need=need[rows.index])[rows["status"] == "planned"]
    rows = rows.sort_values(["dig", "need", "verdict", "risk"], ascending=[True, True, True, False])
    digs = rows.groupby("dig")
    rows = rows.assign(repairs=digs["row"].transform("size"), risk=digs["risk"].transform("sum"))
    return rows.drop_duplicates("dig")


def _ranked(costed: CostedPlan, index: Ints, risk: Floats) -> pd.DataFrame:
    line, year = costed.scheduled.line, costed.scheduled.plan.schedule.year[index]
    dug = pd.Series(line.timeline.calendar_year(year)).where(np.isfinite(year))
    columns = {
        "rank": np.arange(1, len(index) + 1),
        **{name: line.table[name].array.take(index) for name in ("row", "joint")},
        "distance_m": line.distance_m[index],
        "consequence_class": _classes(costed.plan, index),
        "risk": risk,
        "risk_so_far_pct": 100 * risk.cumsum() / (risk.sum() or np.nan),
        "dig_year": dug.astype("Int64").array,
    }
    return pd.DataFrame(columns, index)


def defect_ranking(costed: CostedPlan) -> pd.DataFrame:
    """By the risk that each repair removes. The index is the position in the line."""
    return _ranked(costed, costed.ranking.defects, costed.ranking.defect_risk)


def joint_ranking(costed: CostedPlan) -> pd.DataFrame:
    """By the risk that each dig removes for its cost, under its defect with the most risk."""
    ranking = costed.ranking
    risk, cost = ranking.joint_risk, ranking.joint_cost
    frame = _ranked(costed, costed.plan.basis.joints.lead[ranking.joints], risk)
    return frame.assign(dig_cost=cost, risk_per_cost=risk / np.where(cost > 0, cost, np.nan))


def segment_risks(costed: CostedPlan) -> pd.DataFrame:
    """For each segment, until the next inspection, discounted and with the unseen defects."""
    plan, planned = costed.plan, costed.is_planned
    edges = plan.assessment.plan.outlook.segment_edges_m
    worth, columns = plan.seasons.yearly_worth * planned, {}
    for suffix, each in (("", plan.unrepaired), ("_repaired", costed.programme)):
        columns[f"risk{suffix}"] = each.segment_risk[:-1] @ worth
        columns[f"pof_per_km{suffix}"] = each.segment_per_km[:-1, planned].max(axis=1)
    place = {"segment": np.arange(len(edges[1:])) + 1, "from_m": edges[:-1], "to_m": edges[1:]}
    return pd.DataFrame(place | columns)


def segment_year_table(costed: CostedPlan) -> pd.DataFrame:
    plan, edges = costed.plan, costed.plan.assessment.plan.outlook.segment_edges_m
    segment, year = np.indices(costed.programme.segment_risk[:-1].shape).reshape(2, -1)
    columns = {"segment": segment + 1, "from_m": edges[segment], "to_m": edges[segment + 1]}
    columns["year"] = plan.calendar_years[year]
    for suffix, each in (("", plan.unrepaired), ("_repaired", costed.programme)):
        columns[f"risk{suffix}"] = each.segment_risk[:-1].ravel()
        columns[f"pof_per_km{suffix}"] = each.segment_per_km[:-1].ravel()
    return pd.DataFrame(columns)


def consequence_table(plan: RiskPlan) -> pd.DataFrame:
    """The line's pieces, from upstream."""
    line, found = plan.assessment.line, plan.consequence
    ends = np.concatenate([[-np.inf], found.breaks_m, [np.inf]]).clip(line.start_m, line.end_m)
    leak, rupture = found.class_costs[found.classes].T
    frame = pd.DataFrame(
        {
            "from_m": ends[:-1],
            "to_m": ends[1:],
            "consequence_class": np.array(CONSEQUENCE_CLASSES)[found.classes],
            "set_by": [
                (each.name or "a stretch") if each else "the service" for each in found.named
            ],
            "leak_cost": leak,
            "rupture_cost": rupture,
            "dig_cost": found.piece_dig_cost,
        }
    )
    on_line = np.diff(ends) > 0
    return frame[on_line if on_line.any() else np.isin(frame.index, found.piece_of)]


def plan_tables(costed: CostedPlan) -> dict[str, pd.DataFrame]:
    """By the names of their CSV files, without the suffix."""
    plan = costed.plan
    names = [f"risk_year_{year}" for year in plan.seasons.years]
    ranked = defect_ranking(costed)
    by_year = pd.DataFrame(plan.defect_risk(costed.ranking.defects), ranked.index, names)
    frames = {
        "plan-intervals": _frame(_intervals(plan)),
        "plan-years": year_table(costed),
        "plan-defects": pd.concat([ranked, by_year], axis=1),
        "plan-joints": joint_ranking(costed),
        "plan-segments": segment_year_table(costed),
        "plan-consequence": consequence_table(plan),
    }
    if others := _alternatives(costed):
        frames["plan-what-ifs"] = _frame(others)
    return {name: frame.assign(currency=costed.currency) for name, frame in frames.items()}


def with_risk(
    costed: CostedPlan, defects: pd.DataFrame, segments: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of every defect and of every segment, for a map."""
    classes = _classes(costed.plan, np.arange(len(defects)))
    risks = segment_risks(costed).drop(columns=["segment", "from_m", "to_m"])
    return (
        defects.assign(
            consequence_class=classes, risk=defect_risks(costed), currency=costed.currency
        ),
        segments.join(risks).assign(currency=costed.currency),
    )


def plan_json(costed: CostedPlan) -> dict[str, Any]:
    plan, programme, text = costed.plan, costed.programme, plan_headline(costed)
    best, planning, settings = plan.best, plan.planning, plan.planning.settings
    years = year_table(costed)
    beside = {"deterministic": plan.deterministic, "by_due_dates": plan.by_due_dates}
    return {
        "version": engine.__version__,
        "synthetic": plan.assessment.project.run.synthetic,
        "headline": text.answer,
        "details": [sentence for sentence in (text.why_not, text.cost) if sentence],
        "currency": costed.currency,
        "best_years": best.interval_years if best.is_feasible else None,
        "nearest_years": None if best.is_feasible else best.interval_years,
        "chosen_years": programme.interval_years,
        "is_schedule": costed.is_schedule,
        "next_inspection": plan.next_inspection(programme),
        "intervals": _intervals(plan),
        **{name: _outline(plan, each, plan.work_of(each)) for name, each in beside.items()},
        "target_per_km": settings.target_per_km,
        "unrepaired_crossing_year": plan.crossing_year(plan.unrepaired),
        "impact_radius_m": plan.consequence.impact_radius_m,
        "by_year": years.assign(starts=years["starts"].dt.date).to_dict("records"),
        "what_ifs": _alternatives(costed),
        "inputs": {
            "settings": {key: getattr(settings, key) for key in PlanSettings.declared},
            "assumed": [key for key in PlanSettings.declared if key not in settings.given],
            "stretches": planning.stretches,
            "places": planning.places,
            "replacements": planning.replacements,
            "scenarios": planning.scenarios,
        },
        "warnings": cautions_of(plan),
    }
