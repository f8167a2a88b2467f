"""The pipe at each row: what the row states, or else what the last weld above it does."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from engine.model.arrays import Bools, Floats, Ints
from engine.model.errors import InputError
from engine.model.grades import GRADE_NAMES, grade
from engine.model.mapping import UNUSED, Question, Topic
from engine.readers._cells import Texts
from engine.readers._clock import read_clock
from engine.readers._events import Events, joint_starts
from engine.readers._measures import (
    Measure,
    ask_which,
    differing,
    first_measure,
    measures,
    plain_numbers,
    unit_question,
)
from engine.readers._names import NAMES, any_of, fold
from engine.readers._remarks import Remarks
from engine.readers._table import Table, row_list
from engine.readers._units import factor, fitting_unit

# Wide enough for any line pipe, and narrow enough to catch most wrong units.
_LIMITS = {
    "wall": (1.0, 80.0),
    "OD": (20.0, 3000.0),
    "SMYS": (150.0, 1000.0),
    "SMTS": (250.0, 1300.0),
    "MAOP": (0.01, 100.0),
    "design pressure": (0.01, 100.0),
    "design factor": (0.1, 1.0),
}
_BELIEVABLE = {
    "wall": (1.0, 55.0),
    "od": (57.0, 3000.0),
    "smys": _LIMITS["SMYS"],
    "maop": (0.01, 45.0),
}
_OUT_OF_ORDER_M = 1.0
LONGEST_JOINT_M = 30.0
_SEAMS = {seam: any_of(names) for seam, names in NAMES["seams"].items()}


def _last(rows: Bools) -> Ints:
    """For each row, the nearest of these rows at or above it, or -1."""
    return np.maximum.accumulate(np.where(rows, np.arange(len(rows), dtype=np.int32), -1))


def _next(rows: Bools) -> Ints:
    """For each row, the nearest of these rows at or below it, or -1."""
    above = _last(rows[::-1])[::-1]
    return np.where(above < 0, -1, len(rows) - 1 - above)


def _at(values: Any, places: Ints, blank: Any) -> Any:
    return np.where(places >= 0, values[places], blank)


@dataclass(frozen=True)
class _Filler:
    table: Table
    events: Events
    distance_m: Floats
    starts: Bools
    problems: Remarks

    def misplaced(self, sources: Ints) -> Bools:
        """Rows whose distance shows that the row above does not describe their pipe."""
        along, slack = self.distance_m, _OUT_OF_ORDER_M
        before = along < _at(along, sources, np.nan) - slack
        return before | (along > _at(along, _next(self.starts), np.nan) + slack)

    def sources(self, filled: Bools, values: Any, label: str = "") -> Ints:
        """The row that gives each row its value, or -1. With a label, doubt is a problem."""
        if not filled.any():
            return np.full(len(filled), -1, np.int32)
        # An anomaly's wall may be a local reading, so the joint's own rows come first.
        start, of_pipe = _last(self.starts), _last(filled & ~self.events.is_anomaly)
        sources = _last(filled)
        joint_stated = (start[sources] >= 0) & (of_pipe >= start[sources]) & (sources >= 0)
        sources = np.where(~filled & joint_stated, of_pipe, sources)
        if len(pd.unique(values[filled])) < 2:
            return sources
        copied = ~filled & (sources >= 0)
        # An anomaly speaks for its own joint, but not for where the pipe next changes.
        below = _next(filled)
        between = self.events.is_anomaly[sources] & ((sources < start) | (start < 0))
        between &= (below < 0) | (values[below] != values[sources])
        unsure = copied & (between | self.misplaced(sources))
        if label:
            self.problems.add(
                unsure,
                f"{label} is blank, and the rows above do not settle it. Fill in the cell, or "
                "sort the file by distance.",
            )
        return np.where(unsure, -1, sources)

    def blame(self, bad: Bools, sources: Ints, label: str, shown: Any, fault: str) -> None:
        rows = _at(bad, sources, False)
        if rows.any():
            origin = self.table.rows[sources[rows]].astype(str).astype(object)
            origin = np.where(bad[rows], "", " (from row " + origin + ")")
            self.problems.add(rows, f"{label} " + shown(sources[rows]) + origin + fault)

    def number(self, measure: Measure, label: str, *, essential: bool = True) -> Floats:
        if not measure.filled.any():
            return measure.values
        low, high = _LIMITS[label]
        # Some listings put 0 in every cell that does not apply to a fitting.
        fitting = ~self.events.is_anomaly & ~self.starts
        filled = measure.filled & ~(fitting & (measure.values == 0))
        sound = (measure.values >= low) & (measure.values <= high) & (measure.bounds == 0)
        sources = self.sources(filled, measure.values, label if essential else "")
        if essential:
            fault = " is not a number. Correct the cell."
            self.blame(measure.unreadable, sources, label, measure.shown, fault)
            fault = " is not possible. Correct the cell, or the unit in the header."
            self.blame(filled & ~sound & ~measure.unreadable, sources, label, measure.shown, fault)
        elif (bad := filled & ~sound).any():
            self.table.warn(
                f"The {label} {measure.shown(bad)[0]} is not possible, and was not used: "
                f"{row_list(self.table.rows[bad])}."
            )
        return _at(np.where(sound, measure.values, np.nan), sources, np.nan)


def read_pipe(
    table: Table, events: Events, distance_m: Floats, problems: Remarks
) -> dict[str, Any]:
    """Columns of the anomaly table, for every row of the file."""
    starts = events.is_weld | joint_starts(table, events.is_anomaly)
    fill = _Filler(table, events, distance_m, starts, problems)

    def stated(field: str, label: str, essential: bool = True) -> Floats:
        measure = first_measure(table, field, essential=essential)
        _check_unit(table, measure, field)
        return fill.number(measure, label, essential=essential)

    wall_mm, od_mm = fill.number(_wall(table, events), "wall"), stated("od", "OD")
    solid = od_mm <= 2 * wall_mm
    problems.add(solid, "the wall is half of the OD or more. Correct them, or their units.")
    smys_mpa = stated("smys", "SMYS")
    joint = _joints(fill)
    seams = table.text("seam_type")
    seam_type = seams.map(_seam_type)
    return {
        "wall_mm": wall_mm,
        "od_mm": np.where(solid, np.nan, od_mm),
        "smys_mpa": smys_mpa,
        "smts_mpa": stated("smts", "SMTS"),
        "grade": _grades(fill, smys_mpa),
        "maop_mpa": stated("maop", "MAOP"),
        "design_mpa": stated("design_pressure", "design pressure", essential=False),
        "design_factor": fill.number(plain_numbers(table, "design_factor"), "design factor"),
        "seam_type": _at(seam_type, fill.sources(seams.filled, seam_type), ""),
        "seam_clock_h": _seam_positions(fill, joint),
        "joint": joint,
        "to_weld_m": _to_weld(fill),
    }


def joint_lengths(table: Table, events: Events, distance_m: Floats) -> Floats:
    """Where a joint starts: as stated, or else the distance to the next weld, if that is near."""
    stated = first_measure(table, "joint_length").values
    stated = np.where(events.is_weld | joint_starts(table, events.is_anomaly), stated, np.nan)
    welds, derived = np.flatnonzero(events.is_weld), np.full(table.size, np.nan)
    derived[welds[:-1]] = np.diff(distance_m[welds]).round(6)
    derived[(derived <= 0) | (derived > LONGEST_JOINT_M)] = np.nan
    return np.where(stated > 0, stated, derived)


def _wall(table: Table, events: Events) -> Measure:
    walls = measures(table, "wall", essential=True)
    by_place = {column.place: column.heading.rank for column in table.columns("wall")}
    ranks = [by_place[wall.place] for wall in walls]
    for wall in walls:
        _check_unit(table, wall, "wall")
    for place in range(1, len(walls)):
        rows = differing(walls[place - 1].values, walls[place].values)
        is_left = _may_be_remaining(walls[place - 1], walls[place], events.is_loss)
        if rows.any() and (ranks[place - 1] == ranks[place] or is_left):
            ask_which(table, walls[place - 1], walls[place], rows)
        if rows.any():
            table.warn(
                f"The wall is that of {walls[place - 1].name} where {walls[place].name} differs "
                f"from it: {row_list(table.rows[rows])}."
            )
    if walls:
        return reduce(Measure.backed_by, walls)

    thickness = first_measure(table, "thickness", essential=True)
    if _varies(thickness.values[events.is_loss]) and not thickness.chosen:
        text = (
            f"column {thickness.name} varies from row to row ({thickness.cells.examples()}), so it "
            "may be the wall or what is left of it."
        )
        meanings = {"wall": "The wall", "remaining_wall": "What is left of the wall"}
        target = table.header.reference(thickness.place)
        table.ask(Question.about(text, Topic.COLUMN, target, meanings))
    return thickness


def _varies(values: Floats) -> bool:
    """More than the few walls that a line is built of."""
    values = values[np.isfinite(values)]
    return len(np.unique(values)) > min(max(2, len(values) / 2), 8)


def _may_be_remaining(wall: Measure, other: Measure, is_loss: Bools) -> bool:
    """A measured wall lies within the mill's tolerance of the nominal one."""
    thin = is_loss & (wall.values < 0.875 * other.values)
    return not wall.chosen and thin.sum() > is_loss.sum() / 3 and _varies(wall.values[thin])


def _check_unit(table: Table, measure: Measure, field: str) -> None:
    """A column that suits no pipe in the unit that it states, and suits one in another."""
    values = measure.values[measure.values > 0]
    if len(values) < 2 or field not in _BELIEVABLE:
        return
    typical, (low, high) = float(np.median(values)), _BELIEVABLE[field]
    if (values > high).mean() > 0.5 or (values < low).mean() > 0.5:
        unit = fitting_unit(field, typical / factor(field, measure.unit))
        text = (
            f"column {measure.name} has values such as {measure.cells.examples()}, which no line "
            f"pipe has in {measure.unit}. Is its unit right?"
        )
        table.doubt_unit(measure.place, unit_question(table, measure.place, field, text, unit))


def _grade_name(text: str) -> str:
    for spelling in (text, f"X{text}"):
        try:
            return grade(spelling).name
        except InputError:
            continue
    return ""


def _grades(fill: _Filler, smys_mpa: Floats) -> Texts:
    cells = fill.table.text("grade")
    names = cells.map(_one_grade)
    sources = fill.sources(cells.filled, cells.codes, "grade")
    fill.blame(
        cells.filled & (names == ""),
        np.where(np.isnan(smys_mpa), sources, -1),
        "grade",
        lambda rows: "'" + cells.take(rows).texts() + "'",
        f" is not an API 5L grade. Use one of {', '.join(GRADE_NAMES)}, or add a SMYS column.",
    )
    return _at(names, sources, "")


def _one_grade(text: str) -> str:
    """L360/X52 is one grade; X42/X52 is not."""
    names = set(map(_grade_name, text.split("/")))
    return names.pop() if len(names) == 1 else ""


def _seam_type(text: str) -> str:
    return next((seam for seam, names in _SEAMS.items() if names.search(fold(text))), "")


def _joints(fill: _Filler) -> Texts:
    cells = fill.table.text("joint")
    if cells.matching("[.,]").any():
        cells = cells.replaced(r"^(\d+)[.,]0+$", r"\1").replaced(r"^(\d+),(\d\d?)$", r"\1.\2")
    labels, filled = cells.texts(), cells.filled
    if not filled.any() and not fill.starts.any():  # A weld's distance names its joint too.
        cells = next((c.cells for c in fill.table.columns("weld_distance")), cells)
        labels, filled = cells.texts(), cells.filled
    unlabelled = fill.starts & ~filled
    if filled.any():
        labels[unlabelled] = "row " + fill.table.rows[unlabelled].astype(str).astype(object)
    else:
        labels[unlabelled] = (np.arange(unlabelled.sum()) + 1).astype(str).astype(object)
    sources = _last(filled | fill.starts)
    far = fill.distance_m - _at(fill.distance_m, sources, np.nan) > LONGEST_JOINT_M
    unsure = ~filled & ~fill.starts & (fill.misplaced(sources) | (far & ~fill.starts.any()))
    return _at(labels, np.where(unsure, -1, sources), "")


def _seam_positions(fill: _Filler, joint: Texts) -> Floats:
    """Each joint is laid with its seam at another angle."""
    hours = read_clock(fill.table, "seam_clock")
    if np.isnan(hours).all():
        return hours
    written = np.logical_or.reduce([c.cells.filled for c in fill.table.columns("seam_clock")])
    sources = _last(written | fill.starts)
    same_joint = (_at(joint, sources, "") == joint) & (joint != "")
    return np.where(written, hours, _at(hours, np.where(same_joint, sources, -1), np.nan))


def _to_weld(fill: _Filler) -> Floats:
    stated = first_measure(fill.table, "to_weld")
    values = stated.values[fill.events.is_anomaly]
    # A few centimetres on the wrong side is an anomaly that starts before its weld.
    if (values > 0.5).any() and (values < -0.5).any() and not stated.chosen:
        text = (
            f"Not used: column {stated.name} has both signs, so it may not always be the distance "
            "to the upstream weld."
        )
        meanings = {UNUSED: "Leave it out", "to_weld": "It is, whatever its sign"}
        target = fill.table.header.reference(stated.place)
        fill.table.ask(Question.about(text, Topic.COLUMN, target, meanings, blocking=False))
        fill.table.disuse(stated.place)
        stated = Measure.absent(fill.table.size)
    start = _last(fill.starts)
    derived = fill.distance_m - _at(fill.distance_m, start, np.nan)
    derived[(derived < 0) | (derived > LONGEST_JOINT_M) | fill.misplaced(start)] = np.nan
    return np.where(np.isnan(stated.values), derived, np.abs(stated.values))
