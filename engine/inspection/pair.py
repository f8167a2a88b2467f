"""Two runs, aligned and matched."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from engine.inspection.alignment import Alignment
from engine.inspection.boxes import Boxes, boxes_of
from engine.inspection.frame import Frame, frame_of
from engine.inspection.matching import MatchModel, learn, match
from engine.model.arrays import Bools, Floats, Ints
from engine.model.comparison import Ruling
from engine.model.progress import Progress, part
from engine.model.run import Run


class Status(IntEnum):
    """What became of a row in the other run."""

    MATCHED = 0
    UNCERTAIN = 1
    NEW = 2
    NOT_SEEN = 3
    REPAIRED = 4
    REPLACED = 5
    OUTSIDE = 6
    UNPLACED = 7

    @property
    def words(self) -> str:
        return (
            "matched", "uncertain", "new", "not seen again", "repaired", "in replaced pipe",
            "outside the other run", "no distance",
        )[self]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Learned:
    """What the two listings show by themselves. No made or broken match changes it."""

    frame: Frame
    model: MatchModel
    old: Boxes
    new: Boxes


@dataclass(frozen=True, eq=False)
class RunPair:
    old: int
    new: int
    """Positions in the project's runs."""
    alignment: Alignment
    learned: Learned
    rulings: Ints
    links: pd.DataFrame
    """old and new (positions in the metal loss), probability, made (by the user), and confident."""
    old_status: Ints
    new_status: Ints
    old_seen: Floats
    new_seen: Floats
    """For each row, the probability that the other run has it at all."""

    @property
    def cohort(self) -> pd.DataFrame:
        return self.links[self.links["confident"]]

    def one_to_one(self) -> pd.DataFrame:
        cohort = self.cohort
        return cohort[
            ~(cohort["old"].duplicated(keep=False) | cohort["new"].duplicated(keep=False))
        ]


def learned_from(
    old: pd.DataFrame, new: pd.DataFrame, alignment: Alignment, od_mm: float, progress: Progress
) -> Learned:
    boxes = []
    for readings, at in zip((old, new), _places(old, new, alignment), strict=True):
        used = alignment.shares(at) & (readings["stand_in"] < 0).to_numpy()
        boxes.append(boxes_of(readings, np.flatnonzero(used), at, od_mm))
    progress(0.2)
    frame = frame_of(boxes[0], boxes[1], alignment.opposite)
    placed = frame.placed(boxes[0], boxes[1])
    return Learned(frame, learn(*placed, part(progress, 0.4, 1)), *placed)


def own_rulings(old: pd.DataFrame, new: pd.DataFrame, rulings: Sequence[Ruling]) -> Ints:
    """Those between these two runs: the old position, the new one, and 1 if they are the same."""
    given = [(r.old_id, r.new_id, r.same) for r in rulings]
    given += [(b, a, same) for a, b, same in given]
    found = np.array(given, np.int64).reshape(-1, 3)
    for column, readings in enumerate((old, new) if rulings else ()):
        found[:, column] = pd.Index(readings["id"]).get_indexer(found[:, column])
    return np.unique(found[(found >= 0).all(axis=1)], axis=0)


def links_of(learned: Learned, rulings: Ints, progress: Progress) -> pd.DataFrame:
    links = match(learned.old, learned.new, learned.model, rulings, progress)
    made = np.arange(len(links.old)) < rulings[:, 2].sum()
    table = pd.DataFrame(vars(links) | {"made": made})
    return table.sort_values(["new", "old"], ignore_index=True)


def pair_of(
    numbers: tuple[int, int], readings: tuple[pd.DataFrame, pd.DataFrame], new_run: Run,
    alignment: Alignment, learned: Learned, rulings: Ints, links: pd.DataFrame, confidence: float,
) -> RunPair:  # fmt: skip
    links = links.assign(confident=links["probability"] > confidence)
    statuses: list[Ints] = []
    seen: list[np.ndarray] = []
    for side, table, at in zip(
        ("old", "new"), readings, _places(*readings, alignment), strict=True
    ):
        chance = np.minimum(np.bincount(links[side], links["probability"], len(table)), 1.0)
        matched = np.bincount(links[side], links["confident"], len(table)) > 0
        repaired = table["repaired"].to_numpy() | under_repair(new_run, at, table["length_mm"])
        cases = {
            Status.MATCHED: matched,
            Status.UNPLACED: np.isnan(at),
            Status.OUTSIDE: ~alignment.overlaps(at),
            Status.REPAIRED: repaired & (side == "old"),
            Status.REPLACED: ~alignment.shares(at),
            Status.UNCERTAIN: chance > 1 - confidence,
        }
        rest = Status.NOT_SEEN if side == "old" else Status.NEW
        status = np.select(list(cases.values()), list(cases), rest).astype(np.int8)
        stand_in = table["stand_in"].to_numpy()
        own = np.where((stand_in < 0) | matched, np.arange(len(table)), stand_in)
        statuses.append(status[own])
        seen.append(chance[own])
    return RunPair(
        *numbers, alignment, learned, rulings, links, statuses[0], statuses[1], seen[0], seen[1]
    )


def under_repair(run: Run, at_m: Floats, length_mm: pd.Series) -> Bools:
    """Wholly within a sleeve, a wrap or a cut-out of that run. A recoat restores no strength."""
    repairs = run.repairs[run.repairs["kind"] != "recoat"].dropna().sort_values("start_m")
    if repairs.empty:
        return np.zeros(len(at_m), bool)
    last = np.searchsorted(repairs["start_m"], at_m, "right") - 1
    end = at_m + length_mm.fillna(0).to_numpy() / 1e3
    return (last >= 0) & (end <= repairs["end_m"].cummax().to_numpy()[last])


def _places(old: pd.DataFrame, new: pd.DataFrame, alignment: Alignment) -> tuple[Floats, Floats]:
    return alignment.to_new(old["distance_m"].to_numpy()), new["distance_m"].to_numpy()
