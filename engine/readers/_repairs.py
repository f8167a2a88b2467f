"""Repaired stretches of the line, and the anomalies that they mend. Doubt earns no credit."""

from typing import Any

import numpy as np
import pandas as pd

from engine.model.arrays import Bools, Floats, Ints
from engine.readers._distances import RESTART_M
from engine.readers._events import Events, Said
from engine.readers._names import fold, words
from engine.readers._remarks import Remarks
from engine.readers._table import Table, row_list

_SLACK_M = 0.05
"""For the rounding of distances, and for the tool's view of a sleeve's edge."""
_LONGEST_M = 30.0
"""A longer sleeve or wrap is more likely to be two, each of which has lost a row."""
_STRUCTURAL = {"sleeve": "sleeve", "wrap": "composite wrap"}


def find_repairs(
    table: Table, events: Events, distance_m: Floats, length_mm: Floats
) -> pd.DataFrame:
    """The frame of Run.repairs."""
    event, comment = events.event, events.comment
    # "Repair" may leave its kind to the comment; a marker that mentions a sleeve is no sleeve.
    open_kind = events.by_comment | (event["some_repair"] & (event["kind"] == "unknown"))
    kinds = np.where(open_kind, comment["repair"], event["repair"])
    named = kinds.astype(bool) & ~events.is_anomaly & ~events.is_weld
    void = named & (event["no_repair"] | comment["no_repair"])
    if void.any():
        table.warn(
            "No credit for a repair whose words leave doubt that it is there or restores strength: "
            f"{row_list(table.rows[void])} ({event.cells.joined(comment.cells).examples(void)})."
        )
    places = np.flatnonzero(named & ~void)
    places = places[np.argsort(kinds[places], kind="stable")]
    kinds, edges = kinds[places], events.either("edge")[places]

    opens = np.zeros(len(places), bool)
    opens[:-1] = (edges[:-1] == "start") & (edges[1:] == "end") & (kinds[:-1] == kinds[1:])
    closes = np.roll(opens, 1)
    single = (edges == "") & (length_mm[places] > 0)
    ends = np.where(opens, np.roll(places, -1), places)
    start_m = distance_m[places]
    end_m = np.where(opens, distance_m[ends], start_m + length_mm[places] / 1e3)
    longest = np.where(np.isin(kinds, list(_STRUCTURAL)), _LONGEST_M, np.inf)
    sound = (opens | single) & (end_m >= start_m) & (end_m - start_m <= longest)
    if (lost := ~sound & ~closes).any():
        table.warn(
            "No credit for a repair that has a start and no end, an end and no start, no distance, "
            f"or a sleeve's length of over {_LONGEST_M:g} m: "
            f"{row_list(np.sort(table.rows[places[lost]]))}. Give each repair a start row and an "
            "end row, or one row with a length."
        )
    spans = pd.DataFrame(
        {
            "kind": pd.Series(kinds, dtype="str"),
            "start_m": start_m,
            "end_m": end_m,
            "start_row": table.rows[places],
            "end_row": table.rows[ends],
        }
    )
    return spans[sound].sort_values(["start_m", "start_row"]).reset_index(drop=True)


def _furthest(spans: pd.DataFrame, before_m: Floats) -> Ints:
    """Of the spans that start before each point, the one that reaches furthest; or -1."""
    ends = spans["end_m"].to_numpy()
    leads = ends == np.maximum.accumulate(ends)
    best = np.r_[-1, np.maximum.accumulate(np.where(leads, np.arange(len(ends)), 0))]
    count = np.searchsorted(spans["start_m"].to_numpy(), before_m, side="right")
    return np.where(np.isnan(before_m), -1, best[count])


def _column(spans: pd.DataFrame, name: str, chosen: Ints, blank: Any) -> Any:
    return np.append(spans[name].to_numpy(), blank)[chosen]


def _covering(
    table: Table, spans: pd.DataFrame, start_m: Floats, end_m: Floats, stretch: Ints
) -> tuple[Ints, Bools]:
    chosen, whole = _under(spans, start_m, end_m)
    start_row = _column(spans, "start_row", chosen, table.rows[0])
    return chosen, whole & (stretch == stretch[np.searchsorted(table.rows, start_row)])


def _under(spans: pd.DataFrame, start_m: Floats, end_m: Floats) -> tuple[Ints, Bools]:
    chosen = _furthest(spans, start_m + _SLACK_M)
    whole = end_m <= _column(spans, "end_m", chosen, np.nan) + _SLACK_M
    # The slack alone must not carry a small pit that lies beside the sleeve.
    whole &= start_m <= _column(spans, "end_m", chosen, np.nan)
    whole &= end_m >= _column(spans, "start_m", chosen, np.nan)
    return chosen, whole


def _structural(spans: pd.DataFrame, where: str = "") -> pd.DataFrame:
    """Those that restore strength, each with its description."""
    strong = spans[spans["kind"].isin(list(_STRUCTURAL))]
    first, last = strong["start_row"].astype("str"), strong["end_row"].astype("str")
    rows = (", rows " + first + " to " + last).where(first != last, ", row " + first)
    return strong.assign(text=strong["kind"].replace(_STRUCTURAL) + rows + where)


def credit_other_sheet(anomalies: pd.DataFrame, spans: pd.DataFrame, sheet: str) -> None:
    """In place. Where the listing's distances step back, equal ones may be different places."""
    start_m = anomalies["distance_m"].to_numpy()
    if (np.diff(start_m[np.isfinite(start_m)]) < -RESTART_M).any():
        return
    strong = _structural(spans, f" of sheet '{sheet}'")
    chosen, whole = _under(strong, start_m, start_m + anomalies["length_mm"].to_numpy() / 1e3)
    whole &= (anomalies["repair"] == "").to_numpy()
    anomalies.loc[whole, "repair"] = _column(strong, "text", chosen[whole], "")


def _stretches(table: Table, events: Events, distance_m: Floats) -> Ints:
    """Where the odometer starts again, equal distances are different places."""
    places = np.flatnonzero((events.is_weld | events.is_anomaly) & np.isfinite(distance_m))
    back = places[1:][np.diff(distance_m[places]) < -RESTART_M]
    if len(back):
        table.warn(
            f"The distance runs backwards at {row_list(table.rows[back])}. Rows were taken at the "
            "distances that they state, and no repair is credited across such a step. If the "
            "file is one line in another order, sort it by distance."
        )
    return np.searchsorted(back, np.arange(table.size), side="right")


def credit_repairs(
    table: Table,
    events: Events,
    spans: pd.DataFrame,
    distance_m: Floats,
    length_mm: Floats,
    notes: Remarks,
) -> dict[str, Any]:
    """The columns repair and recoated."""
    stretch = _stretches(table, events, distance_m)
    end_m = distance_m + length_mm / 1e3

    strong = _structural(spans)
    chosen, whole = _covering(table, strong, distance_m, end_m, stretch)
    evidence = _stated_repairs(table, events, ~whole)
    evidence[whole] = _column(strong, "text", chosen[whole], "")

    touched = _furthest(strong, np.fmax(distance_m, end_m))
    partly = (_column(strong, "end_m", touched, np.nan) > distance_m) & ~evidence.astype(bool)
    names = _column(strong, "text", touched[partly], "").astype(object)
    notes.add(partly, "not shown to lie wholly under the " + names + ", so not taken as repaired.")

    recoats = spans[(spans["kind"] == "recoat") & (spans["start_row"] != spans["end_row"])]
    recoated = _covering(table, recoats, distance_m, end_m, stretch)[1]
    return {"repair": evidence, "recoated": recoated}


def _is(text: str, group: str) -> bool:
    return words(group).fullmatch(fold(text)) is not None


def _stated_repairs(table: Table, events: Events, uncovered: Bools) -> Any:
    evidence = np.full(table.size, "", object)
    status = Said(table.text("repaired"))
    yes = status.cells.map(lambda text: "?" not in text and _is(text, "yes"), bool)
    denied = status.cells.map(lambda text: _is(text, "no"), bool)
    texts = {"event": events.event, "comment": events.comment, "repair status": status}
    for label, said in texts.items():
        stated = said["repaired"] | (yes & (said is status))
        evidence[stated] = f"{label} '" + said.cells.take(stated).texts() + "'"
        unclear = said["maybe_repaired"] & uncovered
        denied |= unclear
        if (unclear := unclear & events.is_loss).any():
            table.warn(
                f"The {label} does not clearly state a repair, and earns no credit, in "
                f"{row_list(table.rows[unclear])} ({said.cells.examples(unclear)}). If the anomaly "
                "is repaired, write just 'Repaired'."
            )
    evidence[denied] = ""
    return evidence
