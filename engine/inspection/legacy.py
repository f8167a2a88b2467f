"""What the older runs leave to the newest: the user's records, and deep defects that it lacks.

Imported digs that found a defect deeper than the newest run did are laid over it in the same way.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.inspection.compared import Compared
from engine.inspection.pair import Status, under_repair
from engine.model.project import Action, Decision, Project
from engine.model.records import ImportedDepth, Measurement
from engine.model.timeline import Timeline

# A box that is so much longer than before holds metal loss that the record knew nothing of.
_LONGER, _LONGER_MM = 3.0, 100.0


@dataclass(frozen=True)
class Orphan:
    """A record on a row of an older run, which has no effect on the newest."""

    what: str
    run: int
    row: int
    why: str


@dataclass(frozen=True, eq=False)
class Legacy:
    decisions: tuple[Decision, ...]
    measurements: tuple[Measurement, ...]
    """Carried over: on the ids of the newest run."""
    origins: dict[int, int]
    """For each id that a measurement was carried to, the id that it is recorded on."""
    placed: frozenset[int]
    """The ids with a record that an older run has. Each is carried over, or is an orphan."""
    orphans: tuple[Orphan, ...]
    lost: pd.DataFrame
    """Deep, unrepaired defects that the newest run lacks, deepest first: run and position of the
    last report, at_m on the newest odometer, depth_pct, its Status in the next run, its id,
    and the user's review of it in words, or empty. Those that it reports far shallower are here
    too, with their position there in `now`, where the others have -1."""
    dug: tuple[ImportedDepth, ...] = ()

    @property
    def unreviewed(self) -> pd.DataFrame:
        return self.lost[self.lost["review"] == ""]

    def applied(self, project: Project) -> Project:
        """As the newest run is assessed. The user's own records on it come later, and prevail."""
        if not (self.decisions or self.measurements or self.dug):
            return project
        measurements = (*self.dug, *self.measurements, *project.records.measurements)
        records = replace(project.records, measurements=measurements)
        return replace(project, decisions=(*self.decisions, *project.decisions), records=records)


def legacy_of(project: Project, compared: Compared) -> Legacy:
    tracks, newest = compared.tracks, compared.readings[-1]
    decisions, measurements = project.decisions_in_force(), project.records.measurements_in_force()
    overrides = project.records.overrides_in_force()
    recorded = [*decisions, *measurements, *overrides]
    done = [key for key, decision in decisions.items() if decision.action is Action.DONE]
    closed = [(r["repaired"] | r["id"].isin(done)).to_numpy() for r in compared.readings]
    carried: list[Decision] = []
    sized: list[Measurement] = []
    origins, placed, orphans = {}, set(), []
    for run, table in enumerate(compared.readings[:-1]):
        wanted = table["id"].isin(recorded).to_numpy(copy=True)
        wanted[wanted] = ~table["id"][wanted].isin(newest["id"])
        for position in np.flatnonzero(wanted):
            key, row = int(table["id"].iat[position]), int(table["row"].iat[position])
            track = tracks.of_row[run][position]
            heirs = newest["id"].to_numpy()[tracks.of_row[-1] == track].tolist()
            change = _change(compared, run, track) if heirs else "it has no confident match"
            placed.add(key)
            if decision := decisions.get(key):
                is_done, why = decision.action is Action.DONE, change
                if heirs and is_done and not closed[run][tracks.of_row[run] == track].all():
                    why = "its match also holds defects that were not repaired"
                if heirs and not (is_done and why):
                    carried += [replace(decision, anomaly_id=heir) for heir in heirs]
                else:
                    what = "marked as repaired" if is_done else f"moved to {decision.year}"
                    orphans.append(Orphan(what, run, row, why))
            if measurement := measurements.get(key):
                if why := change or _outdated(compared, run, track, measurement):
                    orphans.append(Orphan(f"measured on {measurement.date}", run, row, why))
                else:
                    sized.append(replace(measurement, anomaly_id=heirs[0]))
                    origins[heirs[0]] = key
            if key in overrides:
                why = "the vendor's pressure was that of the older run"
                orphans.append(Orphan("overridden", run, row, why))
    # Of two moves that meet on one defect, the earlier year holds; and either before a repair.
    carried.sort(key=lambda decision: -(decision.year or 9999))
    lost = _lost(compared, closed)
    reviews = {r.anomaly_id: f"{r.date}: {r.reason}" for r in project.comparison.reviews}
    lost["review"] = pd.array([reviews.get(key, "") for key in lost["id"]], "str")
    dug = _deeper_digs(project, newest)
    return Legacy(
        tuple(carried), tuple(sized), origins, frozenset(placed), tuple(orphans), lost, dug
    )


def _deeper_digs(project: Project, newest: pd.DataFrame) -> tuple[ImportedDepth, ...]:
    """Each defect's deepest. A dig has no date, so it gets that of the run: the earliest that it
    can have, which leaves the longest time to grow.
    """
    digs, day = project.comparison.digs, Timeline.of(project.run.date, project.settings).inspected
    usual_tolerance = project.comparison.options.given.get("field_tolerance_mm")
    positions = pd.Index(newest["id"]).get_indexer([dig.anomaly_id for dig in digs])
    found = []
    for dig, at in zip(digs, positions, strict=True):
        if at < 0:
            continue
        listed, length, wall = (
            float(newest[name].iat[at]) for name in ("depth_mm", "length_mm", "wall_mm")
        )
        wall = dig.wall_mm or wall
        if (depth := dig.measured.mm(wall)) > listed + 1e-6 and 0 < length < np.inf:
            found.append(
                ImportedDepth(
                    anomaly_id=dig.anomaly_id,
                    date=day,
                    depth_mm=depth,
                    length_mm=length,
                    wall_mm=dig.wall_mm,
                    tolerance_mm=dig.tolerance.mm(wall) if dig.tolerance else usual_tolerance,
                    by=f"a dig imported from {dig.source or 'a file'} (date assumed)",
                )
            )
    found.sort(key=lambda each: each.depth_mm)
    return tuple({each.anomaly_id: each for each in found}.values())


def _change(compared: Compared, run: int, track: int) -> str:
    before, now = compared.tracks.length_mm[track, [run, -1]]
    return "its match is far longer" if now > max(_LONGER * before, before + _LONGER_MM) else ""


def _outdated(compared: Compared, run: int, track: int, measurement: Measurement) -> str:
    tracks = compared.tracks
    if tracks.count[track, run] > 1 or tracks.count[track, -1] > 1:
        return "it is matched as one of a group"
    inspected = compared.runs[-1].date
    return "the newest run sized it since" if inspected and measurement.date < inspected else ""


def _lost(compared: Compared, closed: list[np.ndarray]) -> pd.DataFrame:
    tracks, found = compared.tracks, []
    least = compared.project.comparison.options.review_depth_pct
    for pair in compared.pairs:
        run, table = pair.old, compared.readings[pair.old]
        is_last = (tracks.last_run[tracks.of_row[run]] == run) & (table["stand_in"] < 0).to_numpy()
        index = np.flatnonzero(is_last & ~closed[run] & (table["depth_pct"] >= least - 1e-9))
        at, kept = table["distance_m"].to_numpy()[index], np.ones(len(index), bool)
        for later in compared.pairs[run:]:
            at = later.alignment.to_new(at)
            kept &= ~under_repair(compared.runs[later.new], at, table["length_mm"].iloc[index])
        index = index[kept & ~_reported_nearby(compared, run, index)]
        shrunk, now = _far_shallower(compared, run, closed)
        index, now = np.append(index, shrunk), np.append(np.full(len(index), -1), now)
        columns = {"run": run, "position": index, "at_m": compared.at_m[run][index]}
        columns |= {"depth_pct": table["depth_pct"].to_numpy()[index]}
        columns |= {"status": pair.old_status[index], "id": table["id"].to_numpy()[index]}
        found.append(pd.DataFrame(columns | {"now": now}))
    if not found:
        names = ["run", "position", "at_m", "depth_pct", "status", "id", "now"]
        return pd.DataFrame(columns=names, dtype=int)
    return pd.concat(found).sort_values("depth_pct", ascending=False, ignore_index=True)


def _far_shallower(
    compared: Compared, run: int, closed: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Positions in that run, which saw them last before the newest, and in the newest.

    A match with a far shallower report would otherwise put a deep defect out of sight.
    """
    rows = compared.tracks.deepest
    rows = rows[(rows[:, [run, -1]] >= 0).all(axis=1) & (rows[:, run + 1 : -1] < 0).all(axis=1)]
    old, new = (compared.readings[k].iloc[rows[:, k]].reset_index() for k in (run, -1))
    fell = old["depth_mm"] - new["depth_mm"] > np.hypot(old["tolerance_mm"], new["tolerance_mm"])
    deep = old["depth_pct"] >= compared.project.comparison.options.review_depth_pct - 1e-9
    rows = rows[(fell & deep).to_numpy() & ~closed[-1][rows[:, -1]]]
    return rows[:, run], rows[:, -1]


def _reported_nearby(compared: Compared, run: int, index: np.ndarray) -> np.ndarray:
    """It is surely one of a few rows of the newest run, none of them shallower than it was."""
    last = len(compared.runs) - 1
    pair = next(
        (p for p in (*compared.pairs, *compared.bridges) if (p.old, p.new) == (run, last)), None
    )
    if pair is None:
        return np.zeros(len(index), bool)
    links, old, new = pair.links, compared.readings[run], compared.readings[last]
    as_deep = new["depth_mm"].to_numpy()[links["new"]] >= old["depth_mm"].to_numpy()[links["old"]]
    chance = np.bincount(links["old"], links["probability"] * as_deep, len(old))[index]
    return (chance > compared.project.comparison.options.confidence) & (
        pair.old_status[index] <= Status.UNCERTAIN
    )
