"""Each row's distance along the line, checked against the spacing of the welds."""

from dataclasses import replace

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.mapping import Question, Topic
from engine.readers._events import Events
from engine.readers._measures import (
    Measure,
    first_measure,
    note_unit,
    numeric_column,
    unit_question,
)
from engine.readers._table import Table, row_list
from engine.readers._units import factor, fitting_unit

RESTART_M = 10.0
_ENOUGH_JOINTS = 5
_POSSIBLE_JOINTS_M = (4.5, 27.0)
_SAME_M = 0.002


def read_distance(table: Table, events: Events) -> Measure:
    _unit_from_welds(table, events.is_weld)
    distance = first_measure(table, "distance", essential=True)
    if not table.columns("distance") and table.columns("weld_distance"):
        distance = first_measure(table, "weld_distance", essential=True)
        offset = np.abs(first_measure(table, "to_weld", essential=True).values)
        return replace(distance, values=distance.values + np.nan_to_num(offset))
    _check_unit(table, distance, events.is_weld)
    return replace(distance, values=_across_restarts(table, distance.values, events.is_weld))


def _usual_step(values: Floats) -> float:
    """NaN unless the steps are alike, as they are where every weld is listed."""
    steps = np.diff(values[np.isfinite(values)])
    if len(steps) < _ENOUGH_JOINTS:
        return np.nan
    usual = float(np.median(steps))
    return usual if (np.abs(steps - usual) < 0.1 * usual).mean() > 0.5 else np.nan


def _unit_from_welds(table: Table, is_weld: Bools) -> None:
    columns = table.columns("distance")
    if not columns or any(column.heading.unit for column in columns):
        return
    found = numeric_column(table, "distance", quietly=True)
    if not found or found[1].units:
        return
    column, numbers = found
    step = _usual_step(numbers.values[is_weld])
    if unit := fitting_unit("joint_length", step):
        table.restate(column, unit)
        note_unit(table, column, unit, f"the spacing of the welds ({step:.4g})")


def _check_unit(table: Table, distance: Measure, is_weld: Bools) -> None:
    step, (shortest, longest) = _usual_step(distance.values[is_weld]), _POSSIBLE_JOINTS_M
    if not (step < shortest or step > longest):
        return
    written = step / factor("distance", distance.unit)
    if unit := fitting_unit("joint_length", written):
        text = (
            f"column {distance.name} puts the welds {written:.4g} {distance.unit} apart, which is "
            "no usual joint. Is its unit right?"
        )
        table.doubt_unit(
            distance.place, unit_question(table, distance.place, "distance", text, unit)
        )


def _restarts(distance_m: Floats, is_weld: Bools) -> Ints:
    """Welds from which the line is counted a second time. A slip or a sorting does not go on."""
    welds = np.flatnonzero(is_weld & np.isfinite(distance_m))
    along = distance_m[welds]
    back = np.flatnonzero(np.diff(along) < -RESTART_M) + 1
    if len(back) > len(welds) / 10:
        return back[:0]
    back = back[(back > 1) & (back + 2 < len(along))]
    return welds[back[along[back + 2] < along[back - 2]]]


def _across_restarts(table: Table, distance_m: Floats, is_weld: Bools) -> Floats:
    restarts, answer = _restarts(distance_m, is_weld), table.mapping.value(Topic.RESTARTS)
    if not len(restarts) or answer == "keep":
        return distance_m
    if answer is None:
        text = f"the distance starts again at {row_list(table.rows[restarts])}."
        table.ask(Question.about(text, Topic.RESTARTS))
        return distance_m
    placed, counted = np.flatnonzero(np.isfinite(distance_m)), distance_m.copy()
    for weld in restarts:
        # The new count may begin at a fitting or a defect just before its first weld.
        before = placed[placed <= weld]
        step = np.flatnonzero(np.diff(distance_m[before]) < -RESTART_M)
        last, first = before[step[-1] : step[-1] + 2] if len(step) else before[-2:]
        counted[first:] += distance_m[last] - min(distance_m[first], 0)
    table.warn(
        f"From {row_list(table.rows[restarts])} on, distances were counted on from the row before."
    )
    return counted


def true_weld_distances(table: Table, events: Events, distance_m: Floats) -> Floats:
    """Some listings give a weld only above an anomaly, and stamp it with the anomaly's distance."""
    welds = np.flatnonzero(events.is_weld[:-1] & events.is_anomaly[1:])
    stamped = welds[np.abs(distance_m[welds] - distance_m[welds + 1]) < _SAME_M]
    if len(stamped) < max(0.8 * len(welds), 1):
        return distance_m
    offset = np.abs(first_measure(table, "to_weld").values[stamped + 1])
    if not (offset > _SAME_M).any():
        return distance_m
    table.warn(
        "The weld rows carry the distance of the anomaly below them. Each weld was placed by that "
        "anomaly's distance to it."
    )
    placed = distance_m.copy()
    placed[stamped] -= np.nan_to_num(offset)
    return placed
