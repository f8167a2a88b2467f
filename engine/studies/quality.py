"""What is odd about a listing, and in which rows. It needs no pipe data and changes no result."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.model.anomalies import METAL_LOSS_KINDS
from engine.model.arrays import Bools, Floats
from engine.model.lean import lean
from engine.model.run import Run, kept_by_run
from engine.model.units import Quantity, UnitSystem

__all__ = ["Finding", "findings"]

_SHOWN = ["row", "distance_m", "joint", "event", "depth_pct", "length_mm", "wall_mm", "comment"]
_BACK_M = 0.5
"""An anomaly may be listed by its deepest point, after one that starts a little later."""
_LONGEST_JOINT_M = 30.0
_JOINT_SLACK_M = 0.5
_WALL_STEP_MM = 0.05


@dataclass(frozen=True, eq=False)
class Finding:
    key: str
    title: str
    advice: str
    is_fault: bool
    """Else it is only worth knowing."""
    rows: pd.DataFrame
    """The columns of _SHOWN; and position, the row's place among the metal loss, or -1."""


def _every_row(run: Run) -> pd.DataFrame:
    """Those of the listing's own sheet in its order, and then any welds of another."""
    anomalies = run.anomalies
    is_loss = anomalies["kind"].isin(METAL_LOSS_KINDS).to_numpy()
    depth = anomalies["depth_pct"].fillna(100 * anomalies["depth_mm"] / anomalies["wall_mm"])
    kept = [*_SHOWN, "clock_h", "width_mm", "od_mm", "depth_mm", "problem", "note", "kind"]
    kept.append("smys_mpa")
    frames = [
        anomalies[kept].assign(
            depth_pct=depth, position=np.where(is_loss, is_loss.cumsum() - 1, -1)
        ),
        run.welds.reindex(
            columns=["row", "distance_m", "joint", "wall_mm", "joint_length_m"]
        ).assign(event="Girth weld", kind="weld"),
        run.features.reindex(
            columns=["row", "distance_m", "joint", "event", "comment", "joint_length_m"]
        ),
    ]
    weld_sheet = next((sheet.name for sheet in run.other_sheets if sheet.welds), None)
    if weld_sheet:
        frames[1]["comment"] = f"Sheet '{weld_sheet}'."
    texts = ["joint", "event", "comment", "problem", "note", "kind"]

    def whole(name: str) -> pd.Series:
        dtype, blank = ("str", "") if name in texts else (float, np.nan)
        parts = (frame.reindex(columns=[name])[name].astype(dtype) for frame in frames)
        return pd.concat(parts, ignore_index=True).fillna(blank)

    sheet = np.zeros(sum(map(len, frames)), np.int16)
    for number, other in enumerate(run.other_sheets, 1):
        sheet[whole("comment").str.startswith(f"Sheet '{other.name}'.")] = number
    order = np.lexsort((whole("row"), sheet))
    # Column by column: a long line has no room for a second copy of the whole.
    columns = {
        name: whole(name).array.take(order)
        if name in texts
        else lean(whole(name).to_numpy()[order])
        for name in (*kept, "position", "joint_length_m")
    }
    columns["row"] = columns["row"].astype(int)
    columns["position"] = np.nan_to_num(columns["position"], nan=-1).astype(int)
    return pd.DataFrame(columns | {"sheet": sheet[order]}, copy=False)


def _duplicates(every: pd.DataFrame) -> Bools:
    same = ["distance_m", "clock_h", "depth_pct", "depth_mm", "length_mm", "width_mm", "kind"]
    found = np.zeros(len(every), bool)
    placed = every["distance_m"].notna() & (every["kind"] != "")
    twins = every.loc[placed & every["distance_m"].duplicated(keep=False), same]
    found[twins.index[twins.duplicated(same, keep=False)]] = True
    return found


def _backwards(every: pd.DataFrame) -> Bools:
    placed = every[["distance_m", "sheet"]].dropna()
    steps = placed.diff()
    found = np.zeros(len(every), bool)
    found[placed.index[(steps["distance_m"] < -_BACK_M) & (steps["sheet"] == 0)]] = True
    return found


def _joint_starts(every: pd.DataFrame) -> pd.DataFrame:
    starts = (every["kind"] == "weld") | every["joint_length_m"].notna()
    starts = every.loc[starts & every["distance_m"].notna(), ["distance_m", "joint_length_m"]]
    return starts.sort_values("distance_m", kind="stable")


def _gaps(every: pd.DataFrame) -> Bools:
    starts = _joint_starts(every)
    step = -starts["distance_m"].diff(-1)
    longest = (starts["joint_length_m"] + _JOINT_SLACK_M).fillna(_LONGEST_JOINT_M)
    return every.index.isin(starts.index[step > longest])


def _wall_changes(every: pd.DataFrame, units: UnitSystem) -> pd.Series:
    """In words, by the row where each begins.

    By the welds where they state it: an anomaly's wall may be a local reading.
    """
    stated = every.loc[every["wall_mm"].notna(), ["distance_m", "wall_mm", "kind"]]
    welds = stated[stated["kind"] == "weld"]
    walls = (welds if len(welds) else stated).sort_values("distance_m", kind="stable")["wall_mm"]
    before = walls.shift()
    at = walls.index[(walls - before).abs() > _WALL_STEP_MM]
    smys = _smys_between(every, every["distance_m"][at].to_numpy())
    words = [
        f"{units.text(old, Quantity.WALL)} to {units.text(new, Quantity.WALL)}"
        + _smys_words(smys[number], smys[number + 1], units)
        for number, (old, new) in enumerate(zip(before[at], walls[at], strict=True))
    ]
    return pd.Series(words, at, dtype="str")


def _smys_between(every: pd.DataFrame, cuts_m: Floats) -> Floats:
    """For each stretch, the SMYS of its anomalies; NaN unless they state just one."""
    known = every[["distance_m", "smys_mpa"]].dropna()
    stretches = known["smys_mpa"].groupby(np.searchsorted(cuts_m, known["distance_m"], "right"))
    only = stretches.min().where(stretches.min() == stretches.max())
    return only.reindex(range(len(cuts_m) + 1)).to_numpy(float)


def _smys_words(before: float, after: float, units: UnitSystem) -> str:
    old, new = (
        units.text(value, Quantity.STRESS) if np.isfinite(value) else "not known"
        for value in (before, after)
    )
    return f"; SMYS {old}" + f" to {new}" * (old != new)


@kept_by_run
def findings(run: Run, units: UnitSystem = UnitSystem.SI) -> list[Finding]:
    """Only those that have rows; faults first."""
    every = _every_row(run)
    problem, is_loss = every["problem"], every["position"] >= 0
    too_wide = every["width_mm"] > 1.02 * np.pi * every["od_mm"]
    too_long = is_loss & (every["length_mm"] > 1e3 * _LONGEST_JOINT_M)
    every["comment"] = every["comment"].where(every["note"] == "", every["note"])
    every["comment"] = every["comment"].where(problem == "", problem)
    changes = _wall_changes(every, units)
    longest = units.text(_LONGEST_JOINT_M, Quantity.DISTANCE)
    checks = (
        ("faulty", "Missing or impossible values", True, problem != "",
         "These rows are not assessed. Correct the file, and read it again."),
        ("oversize", "Impossible sizes", True, too_wide | too_long,
         f"Wider than the pipe is round, or longer than {longest}. Check cells and units."),
        ("duplicates", "Duplicate rows", True, _duplicates(every),
         "The same place and size more than once. Each is assessed and counted."),
        ("backwards", "Distance runs backwards", True, _backwards(every),
         "Each lies upstream of the row before it. The file may be sorted by something else, or "
         "the odometer may have slipped."),
        ("gaps", "Gaps between welds", True, _gaps(every),
         f"The next weld is further off than the joint's stated length, or than {longest}. Rows "
         "may be missing, or the tool may have lost data there."),
        ("unplaced", "Metal loss with no distance", True, is_loss & every["distance_m"].isna(),
         "It is assessed, but cannot be placed on the line or grouped into a dig."),
        ("notes", "Values taken with a reservation", False, every["note"] != "",
         "They are assessed. The last column gives the reservation."),
        ("wall", "Changes of wall", False, every.index.isin(changes.index),
         "Check them against the records: the grade and design factor may change there too. "
         "The SMYS is that listed for the anomalies on each side."),
    )  # fmt: skip
    found = [
        Finding(key, title, advice, is_fault, every.loc[rows, [*_SHOWN, "position"]])
        for key, title, is_fault, rows, advice in checks
        if rows.any()
    ]
    if len(changes):
        found[-1] = replace(found[-1], rows=found[-1].rows.assign(comment=changes))
    if run.unreadable:
        rows = pd.DataFrame(
            [(r.row, r.problem) for r in run.unreadable], columns=["row", "comment"]
        )
        rows = rows.reindex(columns=_SHOWN).assign(joint="", event="", position=-1)
        advice = "Nothing was taken from them. Correct the file, and read it again."
        found.insert(0, Finding("unreadable", "Unreadable rows", advice, True, rows))
    return found
