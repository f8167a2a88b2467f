"""A workbook's other sheets: welds, pipe data, fittings, repairs and dents kept apart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.model.anomalies import METAL_LOSS_KINDS, Kind
from engine.model.arrays import Floats, Ints
from engine.model.errors import InputError
from engine.model.mapping import Answer, ListingMapping, Topic
from engine.model.run import OtherSheet
from engine.readers._events import Said
from engine.readers._files import Source, is_aside
from engine.readers._header_search import Needs
from engine.readers._measures import first_measure
from engine.readers._names import fold, has
from engine.readers._pipe import LONGEST_JOINT_M
from engine.readers._remarks import Remarks
from engine.readers._rows import Rows, read_rows
from engine.readers._table import Table
from engine.readers._wording import FEATURE, WELD

LISTING = Needs(
    "listing",
    {("depth", "remaining_wall"): "Depth [%]", ("length",): "Length [mm]"},
    takes_answers=True,
)
_PLACED = Needs("sheet", {("distance", "weld_distance", "joint"): ""}, takes_answers=True)
_PIPE = ("wall", "thickness", "od", "grade", "smys", "smts", "maop", "design_factor")
_NUMBERS = ("wall_mm", "od_mm", "smys_mpa", "smts_mpa", "maop_mpa", "design_mpa", "design_factor")
_FEWEST_ROWS_OF_A_TALLY = 2


@dataclass(frozen=True)
class Side:
    sheet: str
    rows: Rows
    describes_pipe: bool
    metal_loss: int = 0
    """The rows of it that the sheet adds to the listing."""


def read_sides(source: Source, sheet: str | None, main: Table, *, is_named: bool) -> list[Side]:
    """Where the workbook has one listing, its other sheets belong to that. Where it has several,
    only the user can say which sheet goes with which."""
    answers = {source.named(a.target): a.value for a in main.mapping.of(Topic.SHEET)}
    others = [each for each in source.sheets if each != sheet and answers.get(each) != "skip"]
    is_whole = all(main.columns(field) for field in ("wall", "joint_length"))
    if is_named and is_whole and not any(each in answers or _has_role(each) for each in others):
        return []
    sides, listings, unread = [], [], []
    for other in others:
        is_wanted = other in answers
        if not is_wanted and (has(fold(other), "summary") or not source.grid(other).height):
            continue
        if is_wanted and _is_listing(source, other, main):  # It is read after the listing.
            continue
        try:
            table = Table(source.name(other), source.grid(other), _PLACED, for_sides(main))
        except InputError:
            if is_wanted:
                raise
            unread.append(other)
            continue
        has_depths = table.columns("depth") or table.columns("remaining_wall")
        if has_depths and not (is_wanted or is_aside(other)):
            listings.append(other)
            continue
        is_other = has(fold(other), "dent", "crack") or table.columns("event")
        if not is_other and lists_loss(other, table):  # Its rows are neither welds nor fittings.
            continue
        side = _side(other, table)
        # A doubt about markers or bends must not keep the listing from being read.
        is_needed = is_wanted or (side and side.describes_pipe and not main.columns("wall"))
        if side and (is_needed or not table.is_in_doubt):
            sides.append(side)
        else:
            unread.append(other)
    if listings:
        unread += [side.sheet for side in sides if side.sheet not in answers]
        sides = [side for side in sides if side.sheet in answers]
    if unread:
        main.warn(
            f"Nothing but pipe data and dates was looked for on {_sheets(unread)}. If a table "
            f"there belongs to this listing, give {Answer(Topic.SHEET, unread[-1], 'use')}."
        )
    for side in sides:
        hand_over(side, main)
    return sides


def lists_loss(sheet: str, table: Table) -> bool:
    """On a sheet of dents or cracks, only an event can say that a row is metal loss."""
    name = fold(sheet)
    is_other = has(name, "dent", "crack") and not has(name, "metal_loss")
    is_sized = all(any(map(table.columns, group)) for group in LISTING.columns)
    return is_sized and (not is_other or bool(table.columns("event")))


def _is_listing(source: Source, sheet: str, main: Table) -> bool:
    try:
        return lists_loss(sheet, Table(sheet, source.grid(sheet), LISTING, for_sides(main)))
    except InputError:
        return False


def _sheets(names: Sequence[str]) -> str:
    return f"sheet{'s' * (len(names) > 1)} " + ", ".join(f"'{name}'" for name in names)


def _has_role(sheet: str) -> bool:
    return is_aside(sheet) and not has(fold(sheet), "summary")


def for_sides(main: Table) -> ListingMapping:
    """A column's number, like the header's row, means something on the listing's sheet alone."""
    answers = [
        answer
        for answer in main.mapping.without(Topic.HEADER_ROW).answers
        if not (answer.target.startswith("col") and answer.target[3:].isdecimal())
    ]
    return replace(main.mapping, answers=tuple(answers))


def _side(sheet: str, table: Table) -> Side | None:
    name = fold(sheet)
    is_stretches = bool(table.columns("end_distance")) and not table.columns("joint")
    joints = has(name, "weld_sheet") or table.columns("joint_length") or table.columns("joint")
    is_tally = bool(joints) and not is_stretches and not has(name, "feature_sheet", "dent")
    has_pipe = any(table.columns(field) for field in _PIPE)
    if is_tally and not (table.columns("depth") or table.columns("width")):
        for column in table.columns("length"):
            table.reassign(column, "joint_length")
    if has(name, "weld_sheet"):  # There, "Type" may be the kind of pipe.
        for column in table.columns("event") + table.columns("description"):
            if not (Said(column.cells)["kind"] == WELD).any():
                table.reassign(column, None)
    if has(name, "dent", "crack") and not table.columns("event"):
        unnamed = Kind.DENT.value if has(name, "dent") else Kind.CRACK.value
    elif is_tally and table.size >= _FEWEST_ROWS_OF_A_TALLY:
        unnamed = WELD if table.columns("distance") or table.columns("weld_distance") else FEATURE
    elif has_pipe or table.columns("event") or table.columns("description"):
        unnamed = FEATURE
    else:
        return None
    rows = read_rows(table, unnamed=unnamed)
    rows.columns["end_m"] = first_measure(table, "end_distance", essential=has_pipe).values
    has_events = table.columns("event") or table.columns("description")
    is_pipe = rows.events.is_weld.any() or has(name, "pipe_sheet") or not has_events
    return Side(sheet, rows, has_pipe and bool(is_pipe) and unnamed not in tuple(Kind))


def hand_over(side: Side, main: Table) -> None:
    table = side.rows.table
    losses = 0 if lists_loss(side.sheet, table) else int(side.rows.events.is_loss.sum())
    for question in table.questions:
        main.ask(replace(question, text=f"on sheet '{side.sheet}', {question.text}"))
    for answer, question in table.overruled:
        text = f"on sheet '{side.sheet}', {question.text}"
        main.overruled.append((answer, replace(question, text=text)))
    if table.belied:
        main.belied = main.belied or f"Sheet '{side.sheet}': {table.belied}"
    for text in table.warnings:
        main.warn(f"Sheet '{side.sheet}': {text}")
    if losses:
        main.warn(
            f"Sheet '{side.sheet}' has metal loss in {losses:,} of its rows, which were not read. "
            "They lack a depth or a length."
        )
    for row in side.rows.unreadable()[:5]:
        main.warn(f"Sheet '{side.sheet}', row {row.row}: {row.problem}")


def fill_pipe(
    sides: Sequence[Side], table: Table, columns: dict[str, Any], problems: Remarks
) -> None:
    """What the listing leaves blank, from the joint or stretch that each of its rows lies in."""
    for side in sides:
        theirs = side.rows.columns
        if not (side.describes_pipe or side.rows.events.is_weld.any()):
            continue
        source = _sources(
            side, columns["distance_m"], columns["joint"], bool(table.columns("joint"))
        )
        found = source >= 0
        for name in (*_NUMBERS, "seam_clock_h"):
            gaps = found & np.isnan(columns[name]) & ~problems.given
            columns[name] = np.where(gaps, theirs[name][source], columns[name])
        for name in ("grade", "seam_type", *["joint"] * bool(side.rows.events.is_weld.any())):
            gaps = found & (columns[name] == "")
            columns[name] = np.where(gaps, theirs[name][source], columns[name])
        offset = columns["distance_m"] - theirs["distance_m"][source]
        gaps = found & np.isnan(columns["to_weld_m"]) & side.rows.events.is_weld[source]
        columns["to_weld_m"] = np.where(gaps & (offset >= 0), offset, columns["to_weld_m"])

        bad = found & side.rows.pipe_problems.given[source]
        origin = side.rows.table.rows[source[bad]].astype(str).astype(object)
        texts = side.rows.pipe_problems.texts[source[bad]]
        problems.add(bad, f"sheet '{side.sheet}', row " + origin + ": " + texts)


def _sources(side: Side, distance_m: Floats, joint: Any, is_labelled: bool) -> Ints:
    """For each row of the listing, the side's row that describes its pipe, or -1."""
    theirs, events = side.rows.columns, side.rows.events
    own = events.is_weld if events.is_weld.any() else ~events.is_anomaly
    places = np.flatnonzero(own & np.isfinite(theirs["distance_m"]))
    places = places[np.argsort(theirs["distance_m"][places], kind="stable")]
    source = np.full(len(distance_m), -1)
    if len(places):
        start = theirs["distance_m"][places]
        end = theirs["end_m"][places] if "end_m" in theirs else np.full(len(places), np.nan)
        if events.is_weld.any():
            length = np.nan_to_num(theirs["joint_length_m"][places], nan=LONGEST_JOINT_M)
            end = np.where(np.isnan(end), start + length + 0.5, end)
        nearest = np.searchsorted(start, distance_m, side="right") - 1
        inside = (nearest >= 0) & np.isfinite(distance_m) & ~(distance_m > end[nearest])
        source = np.where(inside, places[nearest], -1)
    if is_labelled and side.rows.table.columns("joint"):
        labels = pd.Series(np.flatnonzero(own), theirs["joint"][own])
        labels = labels[~labels.index.duplicated(keep=False) & (labels.index != "")]
        by_label = labels.reindex(joint, fill_value=-1).to_numpy()
        source = np.where(by_label >= 0, by_label, source)
    return source


@dataclass(frozen=True)
class Additions:
    """What the other sheets add to a run."""

    anomalies: list[pd.DataFrame]
    welds: list[pd.DataFrame]
    features: list[pd.DataFrame]
    sheets: tuple[OtherSheet, ...]


def additions(sides: Sequence[Side], main: Rows) -> Additions:
    """A full tally has the same rows as the sheets that are drawn from it, and they count once."""
    has_welds = main.events.is_weld.any()
    others = ~main.events.is_loss & ~main.events.is_weld
    listed_m = main.columns["distance_m"][others].round(2)

    def new(frame: pd.DataFrame, sheet: str) -> pd.DataFrame:
        """Their row numbers are those of another sheet."""
        frame = frame[~np.isin(frame["distance_m"].round(2), listed_m)]
        return frame.assign(comment=(f"Sheet '{sheet}'. " + frame["comment"]).str.strip())

    anomalies, welds, features, sheets = [], list[pd.DataFrame](), [], []
    for side in sides:
        found, is_pipe = side.rows.anomalies(), side.describes_pipe
        found = new(found[~found["kind"].isin(METAL_LOSS_KINDS)], side.sheet)
        fittings = side.rows.features()
        fittings = new(fittings[(fittings["event"] != "") | (not is_pipe)], side.sheet)
        own_welds = side.rows.welds()[: 0 if has_welds or welds else None]
        anomalies += [found][: len(found)]
        features += [fittings][: len(fittings)]
        welds += [own_welds][: len(own_welds)]
        rest = len(found) + len(fittings)
        sheets.append(OtherSheet(side.sheet, len(own_welds), rest, is_pipe, side.metal_loss))
    return Additions(anomalies, welds, features, tuple(sheets))
