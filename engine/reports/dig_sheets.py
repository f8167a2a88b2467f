"""Dig sheets: how to find each dig, what should be there, and blanks for what is found."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.model.errors import InputError
from engine.model.letterhead import Letterhead
from engine.model.sections import Table, Text
from engine.model.units import Quantity, UnitSystem
from engine.reports import _front, tables
from engine.reports._colours import conclusion_ink
from engine.reports._dig_site import Site
from engine.reports._dig_sketch import joint_sketch
from engine.reports._frames import cell_text
from engine.reports.columns import COLUMNS
from engine.reports.headline import restriction_words
from engine.reports.line_cracks import crack_methods
from engine.reports.pdf import Block, Chapter, Conclusion, Document, Form
from engine.reports.words import count, listing
from engine.reports.words import rows as row_words
from engine.strength.acceptance import Verdict

MOST_SHEETS, _MOST_LISTED = 200, 2000
"""Digs, and defects in their tables, unless the digs are named. Each takes much memory to set."""
_FEWEST_ROWS, _MOST_ROWS = 5, 300
_KEY = (
    "Clock positions look downstream. The sketch draws each defect downstream from its listed "
    "distance; a dashed line along it is the seam, and one across it a defect with no clock."
)
_NEEDS = {Verdict.IMMEDIATE: "needs repair immediately", Verdict.REPAIR: "needs repair now"}


def planned_digs(assessment: Assessment) -> list[int]:
    """Those before the next inspection, by year and then urgency."""
    return np.unique(assessment.plan.schedule.dig[assessment.plan.planned]).tolist()


def _first_digs(assessment: Assessment) -> list[int]:
    schedule, digs = assessment.plan.schedule, planned_digs(assessment)[:MOST_SHEETS]
    is_due = schedule.listed | (assessment.plan.verdicts.verdict <= Verdict.SCHEDULED)
    listed = np.bincount(schedule.dig[is_due], minlength=1)[digs].clip(_FEWEST_ROWS, _MOST_ROWS)
    return digs[: int(np.searchsorted(listed.cumsum(), _MOST_LISTED, "right"))]


def dig_sheets(
    assessment: Assessment,
    units: UnitSystem = UnitSystem.SI,
    digs: Sequence[int] | None = None,
    revision: int | None = None,
    defects: pd.DataFrame | None = None,
) -> Document:
    """Of the digs that are named, or else of the first that are due before the next inspection."""
    project, plan, planned = assessment.project, assessment.plan, planned_digs(assessment)
    last = int(plan.schedule.dig.max(initial=0))
    if wrong := [dig for dig in digs or () if not 1 <= dig <= last]:
        cure = f"The schedule has digs 1 to {last}." if last else "The schedule has no digs."
        raise InputError(f"There is no dig {wrong[0]}. {cure}")
    first = _first_digs(assessment)
    here = np.isin(plan.schedule.dig, first if digs is None else list(digs))
    table = assessment.line.table[here]
    site = Site(project.run, table, units)
    up, down = site.to_welds(table["distance_m"].to_numpy())
    rows = (tables.defect_table(assessment, copy=False) if defects is None else defects)[
        here
    ].assign(
        listed=plan.schedule.listed[here],
        planned=plan.planned[here],
        code=plan.verdicts.verdict[here],
        clock_h=table["clock_h"],
        up_m=np.where(np.isnan(up), table["to_weld_m"], up),
        down_m=down,
    )
    rows["due_now"] = rows["listed"] | (
        rows["code"] <= Verdict.SCHEDULED
    )  # With clusters' members.
    rows["worst_erf"] = rows["cluster_erf"].fillna(rows["erf"])
    order = {"dig": True, "due_now": False, "code": True, "worst_erf": False, "listed": False}
    rows = rows.sort_values(list(order), ascending=list(order.values()))
    chapters, end = [], _field_record(project.letterhead)
    timeline, caveats = assessment.line.timeline, _front.caveats(project)
    if restriction := restriction_words(assessment, units):
        caveats = f"Until the line's urgent repairs are done, {restriction}. {caveats}".strip()
    basis = f"{project.run.name}, of {timeline.inspected}{' (assumed)' * (not project.run.date)}; "
    basis += f"{assessment.condition.method.name}{crack_methods(assessment)}, "
    basis += f"as of {timeline.assessed}"
    for dig, group in groupby(rows.itertuples(), lambda row: row.dig):
        found = list(group)
        blocks = [*_sheet(found, site, basis, caveats), *end]
        chapters.append(Chapter(f"Dig {dig}, {found[0].dig_year}", blocks, new_page=True))
    if not chapters:
        chapters = [Chapter("", [Text("No digs", ("None is due before the next inspection.",))])]
    elif digs is None and len(planned) > len(first):
        text = (
            f"These are the first {len(first)} of the {len(planned):,} digs before the next "
            "inspection. For others, select them in the window, or name them with --digs."
        )
        chapters.insert(0, Chapter("", [Text("More digs follow these", (text,))]))
    subject = _front.subject_of(project)
    return Document("Dig sheets", subject, chapters, revision, has_title_block=False)


def _field_record(letterhead: Letterhead) -> list[Form]:
    found = (
        ("Date, crew", "", "Measured wall", ""),
        ("Coating, soil", "", "Joint length, seam", ""),
        ("Repair made", "", "Name, signature", ""),
    )
    names = letterhead.prepared_by, letterhead.checked_by, letterhead.approved_by
    signed = Table("", ("Prepared", "Checked", "Approved"), (names,))
    return [
        Form(Table("Found on site", (), found), 1, 2.4, (3, 6, 3.4, 6)),
        Form(signed, 1, 1.9, (1, 1, 1)),
    ]


def _sheet(rows: list[Any], site: Site, basis: str, caveats: str) -> list[Block]:
    """The rows are the dig's defects, the most urgent first."""
    most = min(max(sum(d.due_now for d in rows), _FEWEST_ROWS), _MOST_ROWS)
    shown = sorted(rows[:most], key=lambda d: (math.isnan(d.distance_m), d.distance_m))
    placed = [d for d in rows if math.isfinite(d.distance_m)]
    numbers = {d.row: number for number, d in enumerate(shown, 1)}
    return [
        _purpose(rows, site, caveats),
        Table("", (), (*_directions(rows[0], site), ("Basis", basis))),
        *site.joints([d.distance_m for d in placed]),
        *([joint_sketch(placed, numbers, site)] if placed else []),
        _defects(shown, site),
        Text("", (" ".join(_remarks(shown, rows[most:], placed, site)),)),
    ]


def _remarks(shown: list[Any], rest: list[Any], placed: list[Any], site: Site) -> Iterator[str]:
    if rest:
        deepest = site.units.text(np.fmax.reduce([d.depth_pct for d in rest]), Quantity.PERCENT)
        yield f"The dig also treats {count(len(rest), 'defect')}, up to {deepest} deep."
    for limits in dict.fromkeys(d.limits for d in shown if d.limits):
        outside = row_words([d.row for d in shown if d.limits == limits])
        yield f"Outside the method's limits ({limits}): {outside}."
    if cracks := [d.row for d in (*shown, *rest) if d.dimension_class == "crack"]:
        yield f"CRACKS, which the eye may miss, and a wrap not hold: {row_words(cracks)}."
    if measured := [d.row for d in shown if pd.notna(d.measured)]:
        yield f"Sizes as measured in the field: {row_words(measured)}."
    if by_vendor := [d.row for d in shown if d.burst_from == "vendor"]:
        yield f"By the vendor's effective-area pressure: {row_words(by_vendor)}."
    if placed:
        start = min(d.distance_m - np.nan_to_num(d.up_m) for d in placed)
        end = max(d.distance_m + np.nan_to_num(d.down_m, nan=1.0) for d in placed)
        if others := site.others_between(start, end):
            found = (f"{o.event} at {site.far_text(o.distance_m)} (row {o.row})" for o in others)
            yield f"Also here, and not assessed: {listing(found, 4)}."
        yield _KEY


def _purpose(rows: list[Any], site: Site, caveats: str) -> Conclusion:
    worst, repairs, units = rows[0], [d for d in rows if d.listed], site.units
    verdict = min(Verdict(worst.code), Verdict.SCHEDULED)
    title = count(len(repairs), "repair")
    title += f": row {worst.row} {_NEEDS[verdict]}" if verdict in _NEEDS else ", scheduled"
    text = [worst.reason and f"{worst.reason[0].upper()}{worst.reason[1:].rstrip('.')}."]
    if dues := [d.due for d in repairs if pd.notna(d.due)]:
        text.append(f"Due by {min(dues):%Y-%m-%d}.")
    if math.isfinite(
        safe := np.fmin.reduce([(d.safe_mpa, d.cluster_safe_mpa) for d in rows], axis=None)
    ):
        lowest = units.text(units.at_most(safe, Quantity.PRESSURE), Quantity.PRESSURE)
        text.append(f"Lowest safe pressure as assessed: {lowest}.")
    if not any(d.planned for d in repairs):
        text.append("This dig is an outlook, past the next inspection.")
    text.append(caveats)
    return Conclusion(title, (" ".join(filter(None, text)),), conclusion_ink(verdict))


def _directions(worst: Any, site: Site) -> Iterator[tuple[str, str]]:
    units, at = site.units, worst.distance_m
    place = [
        site.far_text(at) if math.isfinite(at) else "no distance in the listing",
        worst.joint and f"joint {worst.joint}",
        f"{site.far_text(worst.up_m)} after its weld" * math.isfinite(worst.up_m),
        worst.clock and f"{worst.clock} o'clock",
    ]
    yield f"Row {worst.row} lies at", ", ".join(filter(None, place))
    yield from site.directions(worst.Index, at)
    yield (
        "Pipe",
        f"{units.exact(worst.od_mm, Quantity.LENGTH)} × "
        f"{units.text(worst.wall_mm, Quantity.WALL)}, "
        f"SMYS {units.text(worst.smys_mpa, Quantity.STRESS)}",
    )


def _defects(shown: list[Any], site: Site) -> Form:
    units = site.units

    def listed(*names: str) -> dict[str, list[str]]:
        return {
            COLUMNS[name].header(units): [cell_text(name, getattr(d, name), units) for d in shown]
            for name in names
        }

    def far(label: str, name: str) -> dict[str, list[str]]:
        return {units.header(label, Quantity.DISTANCE): [site.far(getattr(d, name)) for d in shown]}

    columns = {"No.": [str(k + 1) for k in range(len(shown))]} | listed("row", "verdict")
    if len({d.joint for d in shown}) > 1:
        columns |= listed("joint")
    if any(math.isnan(d.up_m) for d in shown) or not all(d.joint for d in shown):
        columns |= far("Distance", "distance_m")
    columns |= far("After weld", "up_m") | far("Before weld", "down_m") | listed("clock")
    columns["Side"] = [d.surface and f"{d.surface[:3]}." for d in shown]
    columns |= listed("depth_pct", "length_mm", "width_mm", "erf", "cluster", "cluster_erf")
    columns = {name: cells for name, cells in columns.items() if set(cells) - {"", "–"}}
    found = {"depth": Quantity.WALL, "length": Quantity.LENGTH, "width": Quantity.LENGTH}
    header = (*columns, *(units.header(f"Found {name}", q) for name, q in found.items()))
    lines = [(*cells, "", "", "") for cells in zip(*columns.values(), strict=True)]
    lines += [("",) * len(header)] * 2
    return Form(Table("Reported, and found", header, tuple(lines)), len(columns), 1.6)
