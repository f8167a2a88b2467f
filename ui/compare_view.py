"""Everything that the Compare workspace shows, made on a worker. It loads the whole engine."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.inspection.boxes import width_hours
from engine.inspection.compared import Compared
from engine.inspection.landmarks import welds_of
from engine.inspection.pair import RunPair
from engine.inspection.readings import diameter_mm
from engine.model.arrays import Ints
from engine.model.clock import short_way
from engine.model.progress import Progress
from engine.model.sections import Section, Text
from engine.model.units import UnitSystem
from engine.reports.comparison import alignment_table, drift_m, tool_sections, unity_points
from engine.reports.comparison_tables import lost_table, pair_table
from engine.reports.comparison_words import (
    check_sentence,
    comparison_cautions,
    correction_doubts,
    lost_sentence,
    pair_name,
    pair_sentence,
    run_name,
)
from engine.reports.words import count
from widgets.compare_joint import Layer, Unrolled
from widgets.compare_plots import Drift, Unity
from widgets.table_data import TableData

_ALONE = "There is one inspection. Add an earlier or a later one, to see what has grown."
_MOST_KNOTS = 4000


@dataclass(frozen=True, eq=False)
class View:
    assessment: Assessment
    units: UnitSystem
    answer: str = _ALONE
    doubt: str = ""
    sections: list[Section] = field(default_factory=list)
    unity: tuple[Unity, ...] = ()
    pair_names: tuple[str, ...] = ()
    pair: RunPair | None = None
    pairs: TableData = field(default_factory=TableData)
    welds: TableData = field(default_factory=TableData)
    lost: TableData = field(default_factory=TableData)
    lost_places: Ints = field(default_factory=lambda: np.empty((0, 2), np.int64))
    """For each row of `lost`: its run, and its position there."""
    unreviewed: int = 0
    unrolled: Unrolled | None = None
    drift: Drift | None = None
    cautions: int = 0


def view_of(assessment: Assessment, wanted: int, units: UnitSystem, progress: Progress) -> View:
    """Of the wanted pair of consecutive runs, or else the last."""
    compared, legacy = assessment.comparison, assessment.legacy
    if compared is None or legacy is None:
        return View(assessment, units)
    cautions = tuple(comparison_cautions(assessment, units))
    sections: list[Section] = [Text("Cautions", cautions)] * bool(cautions)
    sections += tool_sections(compared, units)
    sections += [alignment_table(compared, units)] if compared.pairs else []
    unity = tuple(
        Unity(run_name(compared, run), *unity_points(tool.digs), check_sentence(tool))
        for run, tool in enumerate(compared.tools)
        if tool.check
    )
    if not compared.pairs:
        answer = lost_sentence(assessment) or _ALONE
        return View(
            assessment, units, answer, compared.failure, sections, unity, cautions=len(cautions)
        )
    pair = compared.pairs[wanted if 0 <= wanted < len(compared.pairs) else -1]
    table = TableData.of(pair_table(compared, pair))
    progress(0.6)
    welds = pair.alignment.pairs
    welds = welds.assign(status=np.where(welds["pinned"], "pinned", "paired"))
    welds[["old_row", "new_row"]] = welds[["old_row", "new_row"]].replace(0, np.nan)
    doubt = " ".join([lost_sentence(assessment), *correction_doubts(compared, units)]).strip()
    return View(
        assessment, units, pair_sentence(compared, pair), doubt,
        sections, unity, tuple(pair_name(compared, each) for each in compared.pairs), pair, table,
        TableData.of(welds), TableData.of(lost_table(compared, legacy, by_year=True)),
        legacy.lost[["run", "position"]].to_numpy(), len(legacy.unreviewed),
        _unrolled(compared, pair), _drift(pair), len(cautions),
    )  # fmt: skip


def _drift(pair: RunPair) -> Drift:
    alignment, (at, drift) = pair.alignment, drift_m(pair)
    changed = np.flatnonzero(~alignment.same_pipe)
    thinned = np.linspace(0, len(at) - 1, _MOST_KNOTS).astype(int)
    kept = np.unique(np.concatenate([thinned, changed, changed + 1]))
    welds = alignment.pairs
    summary = count(len(welds), "weld") + " paired" + ", run backwards" * alignment.opposite
    pins = welds["new_m"][welds["pinned"]].to_numpy()
    return Drift(
        at[kept], drift[kept], alignment.same_pipe[kept[:-1]], pins,
        60 * short_way(pair.learned.frame.offset_at(at[kept])), summary,
    )  # fmt: skip


def _unrolled(compared: Compared, pair: RunPair) -> Unrolled:
    layers = [_layer(compared, run, pair.new) for run in range(len(compared.runs))]
    old, new = layers[pair.old], layers[pair.new]
    least = 1 - compared.project.comparison.options.confidence
    links = pair.links[pair.links["probability"] > least]
    places = np.sort(np.append(old.middle_m, new.middle_m))
    return Unrolled(
        old, new, tuple(each for each in layers if each is not old and each is not new),
        links[["old", "new", "confident"]].to_numpy(np.int64), welds_of(compared.runs[pair.new]),
        places[np.isfinite(places)],
    )  # fmt: skip


def _layer(compared: Compared, run: int, onto: int) -> Layer:
    table: pd.DataFrame = compared.readings[run]
    length = table["length_mm"].fillna(10).to_numpy() / 1e3
    at, clock = compared.placed(run, onto, length)
    od = diameter_mm(compared.runs, compared.project.settings)
    # A box with no clock may be anywhere round the pipe.
    width = np.where(
        np.isnan(clock), 11.9, width_hours(table["width_mm"].fillna(10).to_numpy(), od)
    )
    return Layer(
        run_name(compared, run), at, np.nan_to_num(clock, nan=6.0), length, width,
        table["row"].to_numpy(), table["depth_pct"].to_numpy(),
    )  # fmt: skip
