"""An assessment's results as tables, in the engine's units. docs/files.md lists their columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.model.arrays import Bools, Floats
from engine.model.lean import lean
from engine.model.timeline import YEARS
from engine.model.units import clock_text
from engine.reliability.measures import LEVELS, at_time, warning_level
from engine.reports._row_words import notes_by_row, reasons_by_row
from engine.reports.records import measured_dates
from engine.reports.words import in_words
from engine.strength.acceptance import Verdict
from engine.strength.dimension_class import CLASSES, dimension_class
from engine.strength.limits import limit_words
from engine.studies.sweep import SweepPoint

_SCHEDULE = [
    "year", "dig", "row", "distance_m", "joint", "reason", "verdict", "status", "due",
    "code_deadline", "code_rule", "clock", "to_weld_m", "depth_pct", "length_mm", "erf", "limits",
    "cluster", "measured",
]  # fmt: skip


def defect_table(assessment: Assessment, *, copy: bool = True) -> pd.DataFrame:
    """Every metal-loss row and then every sized crack, in the order of the line's arrays.

    A cluster's member has its own pressures and probabilities, and its cluster's verdict and dates.
    Without `copy` it shares the assessment's arrays, and must not be written to.
    """
    line, condition, plan = assessment.line, assessment.condition, assessment.plan
    table, timeline, verdicts, schedule = line.table, line.timeline, plan.verdicts, plan.schedule
    thresholds = assessment.project.settings.warning_thresholds
    is_open = np.where(verdicts.verdict == Verdict.REPAIRED, np.nan, 1.0)
    clustered, clusters, own = assessment.clustered, assessment.clusters, assessment.own_condition
    alone, counted = assessment.own_probabilities, assessment.probabilities
    outlines = np.flatnonzero(clusters.is_outline)

    def at(years: float, name: str) -> Floats:
        values = at_time(getattr(alone, name), years)
        values[outlines] = at_time(getattr(counted, name)[clusters.standing_for[outlines]], years)
        return values * is_open

    def of_cluster(values: Floats) -> Floats:
        return lean(clusters.groups.spread(values, np.full(len(line), np.nan)))

    def if_measured(values: pd.Series) -> Floats:
        return lean(values.where(line.measured).to_numpy())

    pof_now, pof_next = at(timeline.now, "failed"), at(verdicts.until_years, "failed")
    rupture_next = at(verdicts.until_years, "ruptured")
    nominal = line.sources["wall_mm"].values
    tool_pct = table["depth_pct"].fillna(100 * table["depth_mm"] / nominal)
    limits = in_words(
        lambda bits: "; ".join(limit_words(bits)),
        condition.limits
        | clusters.groups.spread(clustered.condition.strength.limits, condition.limits),
    )
    rules = [rule.name for rule in assessment.project.rules.rules]
    clock = in_words(
        lambda minutes: clock_text(minutes / 60) if minutes >= 0 else "",
        np.nan_to_num(table["clock_h"].to_numpy() * 60, nan=-1).round(),
    )
    shape = dimension_class(line.wall_mm, line.length_mm, line.width_mm).astype(np.int8)
    reasons, notes = reasons_by_row(assessment), notes_by_row(assessment)
    has_cracks = bool(line.is_crack.any())

    def calendar(years: Floats) -> Any:
        return _whole(timeline.calendar_year(years), np.isfinite(years))

    def dates(years: Floats) -> Any:
        return timeline.dates(years).astype("datetime64[s]")

    def levels(pof: Floats) -> pd.Categorical:
        return pd.Categorical.from_codes(warning_level(pof, thresholds), LEVELS)

    return pd.DataFrame(
        {
            "row": table["row"],
            "distance_m": line.distance_m,
            "joint": table["joint"],
            "depth_pct": tool_pct.mask(line.measured, 100 * line.depth_mm / line.wall_mm)
            if line.measured.any()
            else tool_pct,
            "length_mm": line.length_mm,
            "width_mm": line.width_mm,
            "wall_mm": line.wall_mm,
            "clock": clock,
            "burst_mpa": condition.strength.burst_mpa,
            "safe_mpa": condition.strength.safe_mpa,
            "erf": condition.erf,
            "verdict": pd.Categorical.from_codes(verdicts.verdict, [v.word for v in Verdict]),
            "limits": limits,
            "pof_now": pof_now,
            "repair_year": calendar(np.where(schedule.listed, schedule.year, np.inf)),
            "depth_rate_mm_yr": condition.depth_rate_mm_yr * is_open,
            "reason": reasons,
            "due": dates(verdicts.due_years),
            "code_deadline": dates(plan.deadlines.years * is_open),
            "code_rule": in_words(
                lambda rule: rules[rule] if rule >= 0 else "",
                np.where(np.isfinite(plan.deadlines.years * is_open), plan.deadlines.rule, -1),
            ),
            "dig": _whole(schedule.dig, schedule.dig > 0),
            "dig_year": calendar(schedule.year),
            "life_years": verdicts.life_years,
            "warning_level": levels(pof_now),
            "pof_next": pof_next,
            "leak_next": np.maximum(pof_next - rupture_next, 0),
            "rupture_next": rupture_next,
            "warning_level_next": levels(pof_next),
            "erf_with_tolerance": condition.erf_with_tolerance,
            "dnv_burst_mpa": condition.dnv_burst_mpa,
            "pressure_mpa": line.pressure_mpa,
            "depth_now_pct": 100 * condition.box.depth_mm / line.wall_mm,
            "length_now_mm": condition.box.length_mm,
            "depth_tolerance_pct": 100 * line.depth_tolerance_mm / line.wall_mm,
            "dimension_class": pd.Categorical.from_codes(
                np.where(line.is_crack, len(CLASSES), shape), [*CLASSES, *["crack"] * has_cracks]
            ),
            "surface": table["surface"],
            "to_weld_m": table["to_weld_m"],
            "od_mm": line.od_mm,
            "smys_mpa": line.smys_mpa,
            "smts_mpa": line.smts_mpa,
            "design_factor": line.design_factor,
            "vendor_burst_mpa": table["vendor_burst_mpa"],
            "vendor_erf": table["vendor_erf"],
            "notes": notes,
            "event": table["event"],
            "comment": table["comment"],
            "cluster": _whole(clusters.of + 1, clusters.of >= 0),
            "cluster_burst_mpa": of_cluster(clustered.burst_mpa(own)),
            "cluster_safe_mpa": of_cluster(clustered.safe_mpa(own)),
            "cluster_erf": of_cluster(clustered.erf(own)),
            "cluster_pof_now": of_cluster(at_time(counted.failed[clusters.head], timeline.now)),
            "measured": lean(measured_dates(assessment).astype("datetime64[s]")),
            "tool_depth_pct": if_measured(tool_pct),
            "tool_length_mm": if_measured(table["length_mm"]),
            "vendor_effective_area_mpa": table["vendor_effective_area_mpa"],
            "burst_from": pd.Categorical.from_codes(
                condition.by_vendor.astype(int), ["method", "vendor"]
            ),
        },
        copy=copy,
    )


def _whole(values: np.ndarray, holds: Bools) -> Any:
    return pd.arrays.IntegerArray(np.where(holds, values, 0).astype(np.int32), ~holds)


def schedule_table(assessment: Assessment, defects: pd.DataFrame) -> pd.DataFrame:
    """The repairs, by dig. The index is each one's position in the defect table.

    A cluster is one repair, under the row that stands for it, with the cluster's size and ERF.
    """
    plan, clustered, groups = assessment.plan, assessment.clustered, assessment.clusters.groups
    index = np.flatnonzero(plan.schedule.listed)
    rows = defects[[*defects.columns.intersection(_SCHEDULE), "repair_year"]].take(index)
    if len(groups):
        boxes, own = assessment.clusters.boxes, assessment.own_condition
        depth = groups.spread(100 * boxes.depth_mm / boxes.wall_mm, defects["depth_pct"].to_numpy())
        limits = groups.spread(clustered.limits(own), assessment.condition.limits)
        rows = rows.assign(
            depth_pct=depth[index],
            length_mm=groups.spread(boxes.length_mm, assessment.line.length_mm)[index],
            erf=defects["cluster_erf"].take(index).fillna(rows["erf"]),
            limits=in_words(lambda bits: "; ".join(limit_words(bits)), limits[index]),
        )
    status = np.where(plan.planned[index], "planned", "outlook")
    rows = rows.assign(year=rows["repair_year"], status=status)
    return rows.sort_values(["dig", "verdict", "distance_m", "row"])[_SCHEDULE]


def pof_table(assessment: Assessment) -> pd.DataFrame:
    outlook = assessment.plan.outlook
    columns: dict[str, Floats] = {
        "year": YEARS.astype(int),
        "pof": outlook.unrepaired.pof,
        "pof_repaired": outlook.repaired.pof,
    }
    for suffix, curves in (("", outlook.unrepaired), ("_repaired", outlook.repaired)):
        columns |= {
            f"leak{suffix}": curves.leak,
            f"rupture{suffix}": curves.rupture,
            f"expected_failures{suffix}": curves.expected,
            f"failures_per_km_yr{suffix}": curves.failure_rate(assessment.line.length_m),
            f"annual_pof{suffix}": curves.annual,
        }
    return pd.DataFrame(columns)


def segment_table(assessment: Assessment) -> pd.DataFrame:
    """One row for each segment, with its probabilities by the next inspection."""
    plan, thresholds = assessment.plan, assessment.project.settings.warning_thresholds
    outlook, year = plan.outlook, plan.verdicts.until_years
    edges, before, after = (
        outlook.segment_edges_m,
        outlook.segments_unrepaired,
        outlook.segments_repaired,
    )
    count = len(before.pof)

    def tally(chosen: np.ndarray) -> np.ndarray:
        return np.bincount(outlook.segment_of[chosen], minlength=count + 1)[:count]

    return pd.DataFrame(
        {
            "segment": np.arange(1, count + 1),
            "from_m": edges[:-1],
            "to_m": edges[1:],
            "defects": tally(np.ones(len(assessment.line), bool)),
            "repairs": tally(plan.planned),
            "not_assessed": tally(~assessment.line.assessable),
            "pof_now": at_time(before.pof, assessment.line.timeline.now),
            "pof_next": before.pof[:, year],
            "leak_next": before.leak[:, year],
            "rupture_next": before.rupture[:, year],
            "pof_next_repaired": after.pof[:, year],
            "warning_level_next": pd.Categorical.from_codes(
                warning_level(before.pof[:, year], thresholds), LEVELS
            ),
        }
    )


def segment_pof_table(assessment: Assessment) -> pd.DataFrame:
    """One row for each segment and year."""
    outlook = assessment.plan.outlook
    before, after = outlook.segments_unrepaired, outlook.segments_repaired
    segment, year = np.indices(before.pof.shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "segment": segment + 1,
            "year": year,
            "pof": before.pof.ravel(),
            "pof_repaired": after.pof.ravel(),
            "leak": before.leak.ravel(),
            "rupture": before.rupture.ravel(),
            "leak_repaired": after.leak.ravel(),
            "rupture_repaired": after.rupture.ravel(),
        }
    )


def sweep_table(assessment: Assessment, points: Sequence[SweepPoint]) -> pd.DataFrame:
    length_m, year = assessment.line.length_m, assessment.plan.verdicts.until_years
    return pd.DataFrame(
        {
            "pressure_pct": point.pressure_pct,
            "inlet_mpa": point.inlet_mpa,
            "repairs_now": point.repairs_now,
            "repairs": point.repairs,
            "digs": point.digs,
            "pof_next": point.unrepaired.pof[year],
            "pof_next_repaired": point.repaired.pof[year],
            "failures_per_km_yr": point.unrepaired.mean_failure_rate(length_m, year),
            "failures_per_km_yr_repaired": point.repaired.mean_failure_rate(length_m, year),
        }
        for point in points
    )


def not_assessed_table(assessment: Assessment) -> pd.DataFrame:
    """Every row that may be a threat and has no strength result, with why."""
    line, run = assessment.line, assessment.project.run
    others = run.other_anomalies()
    why = others["kind"].map(
        {
            "crack": "a crack that runs round the pipe",
            "dent": "a dent",
            "other": "not known as corrosion",
        }
    )
    why = why.astype("str") + ": no method here covers it"
    sizes = {"depth": others["depth_pct"].fillna(others["depth_mm"]), "length": others["length_mm"]}
    lacks = {name: (others["kind"] == "crack") & ~size.gt(0) for name, size in sizes.items()}
    lacks["depth and no length"] = lacks["depth"] & lacks["length"]
    for name, rows in lacks.items():
        why = why.mask(rows, f"a crack with no {name}")
    why = why.mask(others["repair"] != "", why + "; repaired (" + others["repair"] + ")")
    frames = [
        line.table[~line.assessable].assign(why=line.problem[~line.assessable]),
        others.assign(why=why),
        pd.DataFrame(
            {
                "row": pd.Series([row.row for row in run.unreadable], dtype="int64"),
                "kind": "unreadable",
                "why": [row.problem for row in run.unreadable],
            }
        ),
    ]
    columns = [
        "row",
        "distance_m",
        "joint",
        "kind",
        "event",
        "depth_pct",
        "length_mm",
        "why",
        "comment",
    ]
    table = pd.concat(frame.reindex(columns=columns) for frame in frames).reset_index(drop=True)
    texts = dict.fromkeys(["joint", "kind", "event", "why", "comment"], "str")
    return table.astype(texts).fillna(dict.fromkeys(texts, ""))
