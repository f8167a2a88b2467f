"""Metal loss of one run that is split over several sheets, such as External and Internal."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from engine.model.anomalies import METAL_LOSS_KINDS
from engine.model.arrays import Bools
from engine.model.errors import InputError
from engine.model.mapping import Answer, ListingMapping, Question, Topic
from engine.model.progress import Progress
from engine.readers._files import SheetChoiceError, Source, is_dated, may_be_of_one_run
from engine.readers._meanings import warn_of_near_misses
from engine.readers._names import fold, has, words
from engine.readers._relations import parents
from engine.readers._repairs import credit_other_sheet
from engine.readers._rows import Rows, read_rows
from engine.readers._sheets import LISTING, Side, fill_pipe, for_sides, hand_over, lists_loss
from engine.readers._table import Table
from engine.readers._wording import surface_of

_MEANINGS = {"use": "It is of this run: add its rows", "skip": "Leave it out"}


@dataclass(frozen=True)
class Chosen:
    sheet: str | None
    mapping: ListingMapping
    """With the sheets that go with it."""
    rivals: tuple[str, ...] = ()
    """Listings that were passed over on the belief that the sheet has all their rows."""


def choose_sheet(
    source: Source, sheet: str | None, mapping: ListingMapping, progress: Progress
) -> Chosen:
    try:
        return Chosen(source.choose(sheet, LISTING, mapping, progress), mapping)
    except SheetChoiceError as error:
        answers = {source.named(a.target): a.value for a in mapping.of(Topic.SHEET)}
        sheets = [each for each in error.sheets if answers.get(each) != "skip"]
        unanswered = [each for each in sheets if each not in answers]
        if sheets and len(unanswered) < 2:
            return Chosen((unanswered or sheets)[0], mapping)
        if _differ_by_surface(sheets):
            uses = (Answer(Topic.SHEET, each, "use") for each in sheets[1:])
            return Chosen(sheets[0], mapping.with_answers(uses))
        tallies = [each for each in sheets if has(fold(each), "tally")]
        if len(tallies) == 1 and not any(map(is_dated, sheets)):
            return Chosen(tallies[0], mapping, tuple(sheets))
        if all(map(is_dated, sheets)):
            raise
        use = Answer(Topic.SHEET, error.sheets[0], "use")
        message = f"{error} If they are parts of one run, add each of the others with {use}."
        raise SheetChoiceError(message, error.sheets) from None


def _differ_by_surface(sheets: Sequence[str]) -> bool:
    names = list(map(fold, sheets))
    surfaces = set(map(surface_of, names)) - {""}
    rests = {words("internal", "external", "mid_wall").sub("", name).strip() for name in names}
    return len(surfaces) == len(names) > 1 and len(rests) == 1


def own_anomalies(rows: Rows, sheet: str | None) -> pd.DataFrame:
    """With the links to their clusters, and the surface that the sheet's name may state."""
    anomalies = rows.anomalies()
    cluster_ids = rows.table.text("cluster_id").take(rows.events.is_anomaly)
    anomalies["parent"] = parents(rows.table, anomalies, cluster_ids)
    name = fold(sheet or "")
    rest = words("internal", "external", "mid_wall", "metal_loss", "anomaly").sub("", name)
    # "24 OD" and "Internal report" state no surface.
    if (surface := surface_of(name)) and not re.sub(r"\b(19|20)\d\d\b", "", rest).strip():
        anomalies["surface"] = anomalies["surface"].replace("", surface)
    return anomalies


def add_parts(
    source: Source,
    chosen: Chosen,
    main: Rows,
    sides: Sequence[Side],
    anomalies: pd.DataFrame,
) -> tuple[pd.DataFrame, list[Side]]:
    """The anomalies with the metal loss of each sheet that is to be used, and those sheets.

    A sheet with metal loss that the listing lacks is asked about, unless it is another year's.
    """
    answers = {source.named(a.target): a.value for a in chosen.mapping.of(Topic.SHEET)}
    parts: list[Side] = []
    for sheet in sorted(source.sheets, key=lambda each: each not in answers):
        is_wanted = sheet in answers
        if sheet == chosen.sheet or answers.get(sheet) == "skip":
            continue
        if not (is_wanted or may_be_of_one_run(sheet, chosen.sheet)):
            continue
        try:
            table = Table(source.name(sheet), source.grid(sheet), LISTING, for_sides(main.table))
        except InputError:
            if sheet in chosen.rivals:
                raise
            continue
        if not lists_loss(sheet, table):
            continue
        pipes = (
            [*sides, Side(chosen.sheet or "", main, True)] if main.events.is_weld.any() else sides
        )
        rows = read_rows(table, partial(fill_pipe, pipes, table))
        found = own_anomalies(rows, sheet)
        found = found[found["kind"].isin(METAL_LOSS_KINDS)]
        found = found[~_listed(found, anomalies)]
        if is_wanted:
            warn_of_near_misses(table)
            parts.append(Side(sheet, rows, False, len(found)))
            hand_over(parts[-1], main.table)
            if len(main.repairs):
                credit_other_sheet(found, main.repairs, chosen.sheet or "")
            anomalies = _appended(anomalies, found, sheet, main.table)
        elif len(found):
            text = (
                f"sheet '{sheet}' has metal loss that was not read: {len(found):,} of its rows "
                f"are not on sheet '{chosen.sheet}'. Is it part of this run?"
            )
            blocking = sheet in chosen.rivals
            main.table.ask(Question.about(text, Topic.SHEET, sheet, _MEANINGS, blocking=blocking))
    return anomalies, parts


def _listed(found: pd.DataFrame, anomalies: pd.DataFrame) -> Bools:
    """An extract repeats rows of the tally, perhaps with fewer columns."""

    def keyed(frame: pd.DataFrame) -> pd.DataFrame:
        keys = frame[["distance_m", "length_mm", "depth_pct", "depth_mm"]]
        keys = keys.round({"distance_m": 2, "length_mm": 0, "depth_pct": 1, "depth_mm": 2})
        return keys.assign(clock=frame["clock_h"], surface=frame["surface"])

    own = keyed(anomalies[anomalies["kind"].isin(METAL_LOSS_KINDS)]).drop_duplicates()
    theirs = keyed(found).assign(place=np.arange(len(found))).dropna(subset="distance_m")
    pairs = theirs.merge(own, on=["distance_m", "length_mm", "depth_pct", "depth_mm"])
    one, other = pairs["surface_x"], pairs["surface_y"]
    apart = (pairs["clock_x"] - pairs["clock_y"]).abs() > 0.02
    apart |= (one != other) & (one != "") & (other != "")
    return np.isin(np.arange(len(found)), pairs["place"][~apart])


def _appended(
    anomalies: pd.DataFrame, found: pd.DataFrame, sheet: str, main: Table
) -> pd.DataFrame:
    """Users name a defect by its row, so no two may share one."""
    if found.empty:
        return anomalies
    step = 10 ** max(len(str(max(main.grid.height, found["row"].max()))), 4)
    offset = (int(np.max(anomalies["row"].to_numpy(), initial=0)) // step + 1) * step
    first = int(found["row"].iloc[0])
    main.warn(
        f"Sheet '{sheet}' adds metal loss in {len(found):,} of its rows. They are numbered from "
        f"{offset}: its row {first} is row {offset + first} in the results."
    )
    taken = found["id"][found["id"].isin(anomalies["id"])]
    renamed = {name: found[name] + offset * found[name].isin(taken) for name in ("id", "parent")}
    found = found.assign(
        **renamed,
        row=found["row"] + offset,
        comment=(f"Sheet '{sheet}'. " + found["comment"]).str.strip(),
    )
    joined = pd.concat([anomalies, found], ignore_index=True)
    joined["parent"] = joined["parent"].where(joined["parent"].isin(joined["id"]), 0)
    return joined
