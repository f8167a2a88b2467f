"""Sections that explain one defect of a line, and the line's assessment as a whole."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.methods import METHODS
from engine.model.sections import Section, Step, Table, Text, Working
from engine.model.setting import Origin
from engine.model.units import Quantity, UnitSystem, probability_text, two_digits
from engine.reliability.measures import LEVEL_COLOURS, LEVELS, at_time, warning_level
from engine.reports._client import all_for_client
from engine.reports.cautions import cautions
from engine.reports.clusters import cluster_sections, cluster_working
from engine.reports.columns import COLUMNS
from engine.reports.inputs import inputs_of
from engine.reports.line_cracks import crack_by_method, working_of_crack
from engine.reports.reading import reading_sections
from engine.reports.records import record_sections
from engine.reports.words import count
from engine.strength.limits import Limit, limit_words
from engine.strength.vendor import scaled
from engine.studies.check import Check

_ORIGINS = {
    Origin.ASSUMED: "Assumed",
    Origin.USER: "Given by you",
    Origin.FILE: "From the listing",
    Origin.CALIBRATED: "Calibrated",
}


def basis_sections(assessment: Assessment, units: UnitSystem) -> list[Section]:
    """The cautions, then the inputs with the assumed ones first, then how the file was read."""
    inputs, notes = inputs_of(assessment, units), cautions(assessment, units)
    sections: list[Section] = [Text("Cautions", all_for_client(notes))] if notes else []
    for origin, title in _ORIGINS.items():
        if rows := tuple((item.label, item.text) for item in inputs if item.origin is origin):
            sections.append(Table(title, (), rows))
    return [*sections, *reading_sections(assessment.project.run)]


def defect_sections(
    assessment: Assessment, defects: pd.DataFrame, position: int, units: UnitSystem
) -> list[Section]:
    defect, plan = defects.iloc[position], assessment.plan
    times = plan.verdicts.due_years, plan.schedule.year
    is_outlook = [bool(years[position] >= plan.verdicts.until_years) for years in times]
    sections: list[Section] = [_summary(defect, *is_outlook)]
    facts = _facts(defect, assessment.project.run.name, units)
    sections += [*cluster_sections(assessment, position, units), facts]
    sections += record_sections(assessment, position, units)
    if assessment.line.assessable[position]:
        is_crack = assessment.line.is_crack[position]
        sections.append((crack_by_method if is_crack else _by_method)(assessment, position, units))
        if np.isfinite(defect["pof_now"]):
            sections.append(_probabilities(assessment, position))
        sections.append((working_of_crack if is_crack else _working)(assessment, position))
    return sections + cluster_working(assessment, position)


def _working(assessment: Assessment, position: int) -> Working:
    """The method's equations, and then the ERF that follows from them."""
    box, settings = assessment.condition.box.take(position), assessment.project.settings
    method, pressure = assessment.condition.method, assessment.line.pressure_mpa[position]
    working, strength = method.working(box, settings), method.assess(box, settings)
    erf = Step(
        "Pressure here over the pressure that this method allows",
        "ERF = P / Pa",
        f"{pressure:.5g} / {float(strength.allowed_mpa):.5g}",
        COLUMNS["erf"].text(float(strength.erf(pressure)), UnitSystem.SI),
    )
    return replace(working, steps=(*working.steps, erf))


def _summary(defect: Any, is_outlook: bool, dig_is_outlook: bool) -> Text:
    lines = [defect["reason"][:1].upper() + defect["reason"][1:]]
    if pd.notna(defect["due"]) and is_outlook:
        lines[0] = f"Outlook, past the next inspection: {defect['reason']}, {defect['due']:%Y}."
    elif pd.notna(defect["due"]):
        lines[0] += f". Due by {defect['due']:%Y-%m-%d}."
    if pd.notna(defect["dig"]):
        along_with = "joint" if pd.isna(defect["cluster"]) else "cluster"
        how = (
            "Repair in" if pd.notna(defect["repair_year"]) else f"Treated with its {along_with} in"
        )
        lines.append(
            f"{how} dig {defect['dig']}, {defect['dig_year']}{', as an outlook' * dig_is_outlook}."
        )
    if pd.notna(defect["code_deadline"]):
        lines.append(f"Code deadline {defect['code_deadline']:%Y-%m-%d}: {defect['code_rule']}.")
    if defect["limits"]:
        lines.append(f"Outside the method's limits: {defect['limits']}.")
    if defect["notes"]:
        lines.append(f"Note: {defect['notes']}")
    return Text(f"Row {defect['row']}: {defect['verdict']}", tuple(filter(None, lines)))


def life_text(years: float) -> str:
    return (
        "–"
        if np.isnan(years)
        else "beyond the horizon"
        if np.isinf(years)
        else f"{years:.1f} years"
    )


def _facts(defect: Any, listing: str, units: UnitSystem) -> Table:
    def shown(key: str, quantity: Quantity) -> str:
        return units.text(defect[key], quantity)

    def joined(parts: Iterable[str]) -> str:
        return ", ".join(part for part in parts if part and "–" not in part)

    place = [
        shown("distance_m", Quantity.DISTANCE),
        defect["joint"] and f"joint {defect['joint']}",
        f"{shown('to_weld_m', Quantity.DISTANCE)} from its weld",
        defect["clock"] and f"{defect['clock']} o'clock",
        defect["surface"],
    ]
    size = [
        f"{shown('depth_pct', Quantity.PERCENT)} deep",
        f"tolerance {shown('depth_tolerance_pct', Quantity.PERCENT)}",
        f"{shown('length_mm', Quantity.LENGTH)} long",
        f"{shown('width_mm', Quantity.LENGTH)} wide",
        defect["dimension_class"],
    ]
    grown = [
        f"{shown('depth_now_pct', Quantity.PERCENT)} deep",
        f"{shown('length_now_mm', Quantity.LENGTH)} long",
    ]
    pipe = [
        f"{shown('od_mm', Quantity.LENGTH)} × {shown('wall_mm', Quantity.WALL)}",
        f"SMYS {shown('smys_mpa', Quantity.STRESS)}",
        f"SMTS {shown('smts_mpa', Quantity.STRESS)}",
        f"F {shown('design_factor', Quantity.NUMBER)}",
    ]
    vendor = [
        f"burst {shown('vendor_burst_mpa', Quantity.PRESSURE)}",
        f"effective area {shown('vendor_effective_area_mpa', Quantity.PRESSURE)}",
        f"ERF {shown('vendor_erf', Quantity.NUMBER)}",
    ]
    tool = [
        f"{shown('tool_depth_pct', Quantity.PERCENT)} deep",
        f"{shown('tool_length_mm', Quantity.LENGTH)} long",
    ]
    rows = {
        "Source": f"{listing}, row {defect['row']}",
        "Place": joined(place),
        "Reported" if pd.isna(defect["measured"]) else "Measured in the field": joined(size),
        "The tool reported": joined(tool),
        "Grown to": joined(grown) * bool(defect["depth_now_pct"] > defect["depth_pct"] + 1e-6),
        "Pipe": joined(pipe),
        "Pressure here": shown("pressure_mpa", Quantity.PRESSURE),
        "ERF with tolerance": COLUMNS["erf"].text(defect["erf_with_tolerance"], units),
        "Depth rate": shown("depth_rate_mm_yr", Quantity.RATE),
        "Remaining life": life_text(defect["life_years"]),
        "Vendor's figures": joined(vendor),
        "The listing says": ": ".join(filter(None, [defect["event"], defect["comment"]])),
    }
    if limit_words(Limit.NO_SCC_RATE)[0] in defect["limits"]:
        for name in ("Depth rate", "Remaining life"):
            rows[name] = f"not known without an SCC rate; by fatigue alone, {rows[name]}"
    return Table(
        "This row" * bool(pd.notna(defect["cluster"])),
        (),
        tuple((name, text) for name, text in rows.items() if text not in ("", "–")),
    )


def _by_method(assessment: Assessment, position: int, units: UnitSystem) -> Table:
    box, pressure = assessment.condition.box.take(position), assessment.line.pressure_mpa[position]
    own, rows = assessment.own_condition, []
    strengths = {m.name: m.assess(box, assessment.project.settings) for m in METHODS.values()}
    governing = own.method.name
    if own.by_vendor[position]:
        vendors = scaled(strengths[governing], own.vendor_factor[position])
        governing = "The vendor's effective area"
        strengths = {governing: vendors} | strengths
    in_cluster = assessment.clusters.of[position] >= 0
    for name, strength in strengths.items():
        rows.append(
            (
                name + (" (chosen)" if in_cluster else " (governs)") * (name == governing),
                units.number(float(strength.burst_mpa), Quantity.PRESSURE),
                COLUMNS["safe_mpa"].text(float(strength.safe_mpa), units),
                COLUMNS["erf"].text(float(strength.erf(pressure)), units),
                "; ".join(limit_words(int(strength.limits))),
            )
        )
    burst, safe = (units.header(label, Quantity.PRESSURE) for label in ("Burst", "Safe"))
    return Table(
        "By each method" + ", for this row alone" * bool(in_cluster),
        ("Method", burst, safe, "ERF", "Limits exceeded"),
        tuple(rows),
    )


def _probabilities(assessment: Assessment, position: int) -> Table:
    timeline, found = assessment.line.timeline, assessment.probabilities
    whose = (
        "Probability of failure"
        if assessment.clusters.of[position] < 0
        else "The cluster's probability of failure"
    )
    position = assessment.clusters.standing_for[position]
    later = sorted({assessment.plan.verdicts.until_years, 10, 20, 30})
    times = {timeline.assessed: timeline.now}
    times |= {timeline.anniversary(year): year for year in later if year > timeline.now}
    rows = []
    for day, years in times.items():
        failed, ruptured = (at_time(p[position], years) for p in (found.failed, found.ruptured))
        level = int(warning_level(failed, assessment.project.settings.warning_thresholds))
        values = (float(failed), max(float(failed - ruptured), 0.0), float(ruptured))
        warning = f"{LEVELS[level]} ({LEVEL_COLOURS[level]})"
        rows.append((str(day), *map(probability_text, values), warning))
    header = ("By", "Failure", "Leak", "Rupture", "Warning level")
    return Table(f"{whose}, if not repaired", header, tuple(rows))


def check_sentence(check: Check) -> str:
    """Whether Monte Carlo bears the fast path out, and where it has too few samples to tell."""
    differs = np.flatnonzero(~(check.pof.agrees & check.failures.agrees))
    start = f"Monte Carlo, {count(len(check.index), 'defect')}, {check.samples:,} samples: "
    if len(differs):
        return (
            start
            + f"{len(differs)} of 31 years lie outside the 95 % interval and the fast path's 5 %."
        )
    if not check.failures.sampled[-1]:
        return (
            start
            + f"no failure seen, so the probability is below {two_digits(check.pof.high[-1])}."
        )
    return start + "agrees with the fast path in every year."


def check_table(check: Check) -> Table:
    """For several defects it compares the expected failures, which do not level off at 1."""
    single = len(check.index) == 1
    compared = check.pof if single else check.failures
    rows = tuple(
        (
            str(year),
            f"{compared.fast[year]:.3g}",
            f"{compared.sampled[year]:.3g}" if compared.sampled[year] else "none seen",
            f"{compared.low[year]:.3g} to {compared.high[year]:.3g}",
        )
        for year in (0, 1, 2, 5, 10, 20, 30)
    )
    title = f"{'Probability of failure' if single else 'Expected failures'}, seed {check.seed}"
    return Table(title, ("Year", "Fast path", "Monte Carlo", "95 % interval"), rows)
