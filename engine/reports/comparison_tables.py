"""The comparison of runs as tables, in the engine's units. Runs are counted from 1."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.inspection.compared import Compared
from engine.inspection.legacy import Legacy
from engine.inspection.pair import RunPair, Status
from engine.inspection.performance import ENOUGH
from engine.model.arrays import Floats, Ints
from engine.model.errors import InputError
from engine.model.progress import Progress, silent
from engine.model.sizing import sizing_sd
from engine.model.units import UnitSystem, clock_text
from engine.reports.comparison_words import run_year
from engine.reports.words import in_words
from engine.storage.atomic import replacing

BEYOND_ERROR = ("within tool error", "grew", "shallower", "", "see its group")
_Z_95 = 1.645


def comparison_tables(assessment: Assessment) -> dict[str, pd.DataFrame]:
    """By the names of their CSV files, without the suffix. None for one run without digs."""
    compared, frames = assessment.comparison, {}
    if compared is None or assessment.legacy is None:
        return {}
    if compared.pairs:
        frames["welds"] = _by_pair(compared, _weld_rows)
        frames["matches"] = _by_pair(compared, _match_rows)
        frames["aligned"] = aligned_table(compared)
        frames["lost"] = lost_table(compared, assessment.legacy)
    if any(len(tool.digs) for tool in compared.tools):
        frames["unity"] = unity_table(compared)
    return frames


def _by_pair(compared: Compared, rows: Callable[[Compared, RunPair], pd.DataFrame]) -> pd.DataFrame:
    parts = [rows(compared, pair) for pair in compared.pairs]
    for pair, part in zip(compared.pairs, parts, strict=True):
        part.insert(0, "new_run", compared.numbers[pair.new] + 1)
        part.insert(0, "old_run", compared.numbers[pair.old] + 1)
    return pd.concat(parts, ignore_index=True)


def _weld_rows(compared: Compared, pair: RunPair) -> pd.DataFrame:
    """Welds that a listing only implies have no rows, and so are not here."""
    rows = pair.alignment.pairs[["old_row", "new_row"]]
    return rows[(rows > 0).all(axis=1)].copy()


def _match_rows(compared: Compared, pair: RunPair) -> pd.DataFrame:
    links, (old, new) = pair.links, (compared.readings[k]["row"] for k in (pair.old, pair.new))
    rows = {"old_row": old.to_numpy()[links["old"]], "new_row": new.to_numpy()[links["new"]]}
    return pd.DataFrame(rows | {"probability": links["probability"].to_numpy()})


def _taken(values: pd.Series, positions: Ints) -> Floats:
    return np.append(values.to_numpy(float), np.nan)[positions]


def _clocks(hours: Floats) -> pd.Categorical:
    minutes = np.nan_to_num(np.round(hours * 60) % 720, nan=-1).astype(int)
    return in_words(lambda minute: clock_text(minute / 60) if minute >= 0 else "", minutes)


def growth_between(
    compared: Compared, old: int, new: int, old_mm: Floats, new_mm: Floats, tolerance_mm: Floats
) -> dict[str, object]:
    """The change in depth, and whether it passes what the tools' scatter explains at 95 %.

    The scatter is the one that the pairs show, or else what the two tolerances allow.
    """
    agreement, years = compared.agreements[old] if new == old + 1 else None, compared.years()
    sd = sizing_sd(tolerance_mm, compared.project.settings.certainty_pct / 100)
    if agreement and agreement.pairs >= ENOUGH:
        sd = agreement.scatter.sd_mm((old_mm + new_mm) / 2)
    growth, limit = new_mm - old_mm, _Z_95 * sd
    finding = np.select([np.isnan(growth + limit), growth > limit, growth < -limit], [3, 1, 2], 0)
    return {
        "growth_mm": growth,
        "growth_mm_yr": growth / (years[new] - years[old]),
        "error_limit_mm": limit,
        "change": pd.Categorical.from_codes(finding, BEYOND_ERROR),
    }


def pair_table(compared: Compared, pair: RunPair) -> pd.DataFrame:
    """Along the line: each link that may hold, and each row that has none.

    `old` and `new` are positions in the metal loss, or -1. A group grows from its deepest old
    report to its deepest new one: only that link has a growth.
    """
    old, new, links = compared.readings[pair.old], compared.readings[pair.new], pair.links
    least = 1 - compared.project.comparison.options.confidence
    links = links[links["confident"] | (links["probability"] > least)]
    alone = [np.setdiff1d(np.arange(len(t)), links[s]) for t, s in ((old, "old"), (new, "new"))]
    a = np.concatenate([links["old"], alone[0], np.full(len(alone[1]), -1)]).astype(np.int64)
    b = np.concatenate([links["new"], np.full(len(alone[0]), -1), alone[1]]).astype(np.int64)
    linked = np.where(links["confident"], Status.MATCHED, Status.UNCERTAIN)
    status = np.concatenate([linked, pair.old_status[alone[0]], pair.new_status[alone[1]]])
    made = np.append(links["made"].to_numpy(), np.zeros(len(a) - len(links), bool))
    sure = np.flatnonzero(links["confident"])

    old_mm, new_mm = _taken(old["depth_mm"], a), _taken(new["depth_mm"], b)
    leading = sure
    for depth, partner in ((old_mm, b), (new_mm, a)):
        leading = leading[np.argsort(-depth[leading], kind="stable")]
        leading = leading[np.unique(partner[leading], return_index=True)[1]]
    others = np.setdiff1d(sure, leading)
    old_mm[others] = np.nan

    def either(name: str) -> Floats:
        return np.where(b >= 0, _taken(new[name], b), _taken(old[name], a))

    members = np.zeros(len(a), int)
    members[sure] = np.maximum(np.bincount(a[sure])[a[sure]], np.bincount(b[sure])[b[sure]])
    moved = pair.alignment.to_new(_taken(old["distance_m"], a))
    clock = pair.learned.frame.old_clock(moved, _taken(old["clock_h"], a))
    tolerance = np.hypot(_taken(old["tolerance_mm"], a), _taken(new["tolerance_mm"], b))
    table = {
        "old": a,
        "new": b,
        "status": in_words(lambda s, m: "made by you" if m else Status(s).words, status, made),
        "old_row": _taken(old["row"], a),
        "new_row": _taken(new["row"], b),
        "distance_m": np.where(b >= 0, _taken(new["distance_m"], b), moved),
        "joint": np.append(new["joint"].to_numpy(), "")[b],
        "clock": _clocks(np.where(b >= 0, either("clock_h"), clock)),
        "probability": np.append(links["probability"], np.full(len(a) - len(links), np.nan)),
        "group": np.where(members > 1, members, np.nan),
        "old_depth_pct": _taken(old["depth_pct"], a),
        "new_depth_pct": _taken(new["depth_pct"], b),
        "old_length_mm": _taken(old["length_mm"], a),
        "new_length_mm": _taken(new["length_mm"], b),
        **growth_between(compared, pair.old, pair.new, old_mm, new_mm, tolerance),
    }
    frame = pd.DataFrame(table)
    frame.loc[others, "change"] = BEYOND_ERROR[-1]
    frame.loc[others, "error_limit_mm"] = np.nan
    return frame.sort_values("distance_m", kind="stable", ignore_index=True)


def aligned_table(compared: Compared) -> pd.DataFrame:
    """A row a track, on the newest run's odometer, with each run's deepest report of it."""
    tracks, last = compared.tracks, len(compared.runs) - 1
    status = np.zeros(len(tracks), np.int8)
    for pair in compared.pairs:
        ended = tracks.last_run == pair.old
        status[ended] = pair.old_status[tracks.deepest[ended, pair.old]]
    first = (tracks.count[:, :last] == 0).all(axis=1) & (tracks.count[:, last] > 0)
    status[first] = compared.pairs[-1].new_status[tracks.deepest[first, last]]
    table: dict[str, object] = {
        "distance_m": tracks.at_m,
        "joint": np.append(compared.readings[last]["joint"].to_numpy(), "")[
            tracks.deepest[:, last]
        ],
        "surface": tracks.surface,
        "status": in_words(lambda code: Status(code).words, status),
        "probability": np.fmin.reduce(tracks.probability, axis=1),
    }
    for run, readings in enumerate(compared.readings):
        at, name = tracks.deepest[:, run], f"run{compared.numbers[run] + 1}"
        table[f"{name}_row"] = pd.array(_taken(readings["row"], at), "Int64")
        table[f"{name}_rows"] = tracks.count[:, run]
        table[f"{name}_distance_m"] = _taken(readings["distance_m"], at)
        table[f"{name}_clock"] = _clocks(_taken(readings["clock_h"], at))
        table[f"{name}_depth_pct"] = _taken(readings["depth_pct"], at)
        table[f"{name}_length_mm"] = tracks.length_mm[:, run]
    tolerance = np.hypot(
        *(_taken(compared.readings[k]["tolerance_mm"], tracks.deepest[:, k]) for k in (-2, -1))
    )
    before, now = tracks.depth_mm[:, -2:].T
    table |= growth_between(compared, last - 1, last, before, now, tolerance)
    frame = pd.DataFrame(table).sort_values("distance_m", kind="stable", ignore_index=True)
    frame.insert(0, "track", frame.index + 1)
    return frame


def write_aligned(
    assessment: Assessment, path: Path, units: UnitSystem, progress: Progress = silent
) -> Path:
    """A workbook or, by the suffix, a CSV file: in those units, with runs named by year."""
    from engine.reports.exchange import write_csv
    from engine.reports.workbook import column_of, write_workbook

    compared = assessment.comparison
    assert compared
    runs, table = assessment.project.runs, aligned_table(compared)
    for run, number in enumerate(compared.numbers):
        if year := run_year(compared, run):
            table.columns = table.columns.str.replace(f"run{number + 1}_", f"{year}_")
    if path.name.casefold() in {run.file_name.casefold() for run in runs}:
        raise InputError(f"{path.name} is the name of a listing. Choose another.")
    if path.suffix.lower() == ".csv":
        for name in table:
            if quantity := column_of(name).quantity:
                table[name] = units.convert(table[name], quantity).round(6)
        table = table.rename(columns=lambda name: column_of(name).header(units))
        with tempfile.TemporaryDirectory() as folder, replacing(path) as file:
            write_csv(table, Path(folder, "aligned.csv"), progress)
            file.write(Path(folder, "aligned.csv").read_bytes())
        return path
    names = {"run": range(1, len(runs) + 1), "listing": [run.name for run in runs]}
    listed = pd.DataFrame(names | {"date": [str(run.date or "") for run in runs]})
    return write_workbook(path, {"Aligned": table, "Runs": listed}, units, progress)


def lost_table(compared: Compared, legacy: Legacy, by_year: bool = False) -> pd.DataFrame:
    """Deep, unrepaired defects that the newest run lacks or has far shallower, as last reported.

    Those that the user has reviewed have a date and a reason.
    """
    lost, newest = legacy.lost, compared.readings[-1]
    runs = [(by_year and run_year(compared, k)) or n + 1 for k, n in enumerate(compared.numbers)]
    now = lost["now"].to_numpy()

    def last(name: str) -> list[object]:
        places = zip(lost["run"], lost["position"], strict=True)
        return [compared.readings[run][name].iat[position] for run, position in places]

    return pd.DataFrame(
        {
            "old_run": np.array(runs)[lost["run"]],
            "old_row": np.array(last("row"), np.int64),
            "distance_m": lost["at_m"].astype(float),
            "clock": pd.array(
                [clock_text(hours) for hours in np.array(last("clock_h"), float)], "str"
            ),
            "depth_pct": lost["depth_pct"].astype(float),
            "length_mm": np.array(last("length_mm"), float),
            "status": pd.array(
                [
                    "far shallower" if at >= 0 else Status(code or Status.NOT_SEEN).words
                    for code, at in zip(lost["status"], now, strict=True)
                ],
                "str",
            ),
            "reason": lost["review"],
            "new_row": pd.array(_taken(newest["row"], now), "Int64"),
            "new_depth_pct": _taken(newest["depth_pct"], now),
        }
    )


def unity_table(compared: Compared) -> pd.DataFrame:
    """Every dig and pull-test defect, beside what the tool reported."""
    parts = []
    for run, (tool, readings) in enumerate(zip(compared.tools, compared.readings, strict=True)):
        digs = tool.digs
        result = np.where(digs["within"], "within tolerance", "outside tolerance")
        rows = pd.array(_taken(readings["row"], digs["position"]), "Int64")
        part = {"run": compared.numbers[run] + 1, "row": rows}
        part |= {name: digs[name] for name in ("wall_mm", "measured_mm", "reported_mm", "band_mm")}
        part |= {"result": np.where(digs["reported_mm"].isna(), "missed", result)}
        parts.append(pd.DataFrame(part | {"source": digs["source"]}))
    return pd.concat(parts, ignore_index=True)
