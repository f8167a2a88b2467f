"""The line as it is assessed: each metal-loss row with its pipe, pressure, tolerance and place."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.model.anomalies import Kind
from engine.model.arrays import Bools, Floats, Ints
from engine.model.clock import arc_of, short_way
from engine.model.errors import MissingInputError
from engine.model.lean import lean, lean_frame, lean_take, same_if_equal
from engine.model.measured import Measured
from engine.model.pipe import Sourced, first_of, given_or_assumed, pipe_by_row
from engine.model.pressure import Pressures, pressures_along
from engine.model.project import Project
from engine.model.setting import Origin
from engine.model.settings import DECLARED, Settings
from engine.model.sizing import sizing_sd
from engine.model.timeline import Timeline
from engine.model.units import Quantity, UnitSystem

# Stands in for a joint where the listing has neither welds nor joint numbers.
_USUAL_JOINT_M = 12.0
_REQUIRED = {"od_mm": "od_mm", "wall_mm": "wall_mm", "smys_mpa": "grade", "maop_mpa": "maop_mpa"}


@dataclass(frozen=True, eq=False)
class Line:
    """Arrays have one entry for each row of `table`, which is the run's metal loss and then its
    sized cracks.

    The table keeps the tool's readings. The arrays have a field measurement's where there is one.
    """

    table: pd.DataFrame
    timeline: Timeline
    sources: Mapping[str, Sourced]
    start_m: float
    end_m: float
    distance_m: Floats
    joint_index: Ints
    """Rises along the line. A defect with no distance has a joint to itself."""
    od_mm: Floats
    wall_mm: Floats
    smys_mpa: Floats
    smts_mpa: Floats
    design_factor: Floats
    pressures: Pressures
    pressure_mpa: Floats
    depth_mm: Floats
    length_mm: Floats
    width_mm: Floats
    depth_tolerance_mm: Floats
    absolute_sizing: Bools
    depth_sd_mm: Floats
    length_sd_mm: Floats
    measured: Bools
    more_than_corrosion: Bools
    """Cracks, a dent, a gouge or seam corrosion were found where it was measured."""
    sized_years: Floats
    """When the row had its size, from the inspection: zero unless it is measured."""
    seam_type: pd.Series
    on_seam: Bools
    on_girth_weld: Bools
    repaired: Bools
    problem: pd.Series
    """Why the row cannot be assessed, or empty."""
    assessable: Bools
    is_crack: Bools
    cluster: Ints
    """The position of the vendor's cluster of which the row is a member, or -1."""

    def __len__(self) -> int:
        return len(self.table)

    def take(self, index: Ints) -> "Line":
        """Some of the rows, none of them now a member. `sources` stays that of the whole line."""
        return replace(self._rows(index), cluster=np.full(len(index), -1))

    def metal_loss(self) -> "Line":
        """Without the cracks. They stand last, so the other rows keep their positions."""
        cracks = int(self.is_crack.sum())
        return self._rows(slice(len(self) - cracks)) if cracks else self

    def _rows(self, index: Any) -> "Line":
        parts = {f.name: getattr(self, f.name) for f in fields(self)}
        taken: dict[str, Any] = {
            name: lean_take(values, index)
            for name, values in parts.items()
            if isinstance(values, np.ndarray)
        }
        for name in ("seam_type", "problem"):
            taken[name] = parts[name].iloc[index].reset_index(drop=True)
        table, pressures = lean_frame(self.table, index), self.pressures.take(index)
        return replace(self, table=table, pressures=pressures, **taken)

    @property
    def length_m(self) -> float:
        """NaN where the listing gives no distances."""
        return self.end_m - self.start_m if self.end_m > self.start_m else np.nan


def _missing(pipe: Mapping[str, Sourced], project: Project) -> tuple[str, ...]:
    keys = [key for name, key in _REQUIRED.items() if np.isnan(pipe[name].values).all()]
    return tuple(key for key in keys if not (key == "maop_mpa" and project.pressure_profile))


def line_of(project: Project, units: UnitSystem | None = None) -> Line:
    """A refusal is worded in those units, or else in the listing's."""
    run, settings = project.run, project.settings
    table = run.assessed_rows()
    pipe = pipe_by_row(table, settings)
    if len(table) and (missing := _missing(pipe, project)):
        wanted = ", ".join(f"{DECLARED[key].label} ({DECLARED[key].option})" for key in missing)
        raise MissingInputError(f"{run.name} lacks pipe data. Give: {wanted}.", missing)

    places, distance = run.places(), table["distance_m"].to_numpy()
    timeline, field = Timeline.of(run.date, settings), Measured.of(project, table)
    od, nominal = pipe["od_mm"].values, pipe["wall_mm"].values
    wall, depth = field.over(nominal, "wall_mm"), _in_mm(table, "depth", nominal)
    depth = field.over(depth, "depth_mm")
    length, width = (field.over(table[name].to_numpy(), name) for name in ("length_mm", "width_mm"))
    pressures = pressures_along(
        distance,
        pipe["maop_mpa"].values,
        places,
        settings,
        project.pressure_profile,
        units or run.units,
    )
    sizing, absolute = sizing_by_row(table, nominal, settings)
    of_depth, of_length = (each.values for each in sizing.values())
    tolerance, length_tolerance = field.tolerance_mm(of_depth), field.length_tolerance_mm(of_length)
    sizing = {key: replace(s, values=field.put(s.values, np.nan)) for key, s in sizing.items()}
    certainty = settings.certainty_pct / 100
    sized = pipe | {"wall_mm": replace(pipe["wall_mm"], values=wall)}
    pressures = replace(pressures, head_mpa=lean(pressures.head_mpa))
    pressure = same_if_equal(pressures.total_mpa, pressures.pumped_mpa)
    problem = _problems(table, sized, pressure, depth, length, run.units)
    assessable = (problem == "").to_numpy()
    seam_type = table["seam_type"].replace("", settings.seam).astype("category")
    return Line(
        table=table,
        timeline=timeline,
        sources=pipe | sizing,
        start_m=places["distance_m"].min(),
        end_m=places["distance_m"].max(),
        distance_m=distance,
        joint_index=_joint_index(table),
        od_mm=od,
        wall_mm=wall,
        smys_mpa=pipe["smys_mpa"].values,
        smts_mpa=pipe["smts_mpa"].values,
        design_factor=pipe["design_factor"].values,
        pressures=pressures,
        pressure_mpa=lean(pressure),
        depth_mm=np.where(_possible_depth(depth, wall), np.minimum(depth, wall), np.nan),
        length_mm=length,
        width_mm=width,
        depth_tolerance_mm=tolerance,
        absolute_sizing=field.put(absolute, True),
        depth_sd_mm=sizing_sd(tolerance, certainty),
        length_sd_mm=lean(sizing_sd(length_tolerance, certainty)),
        measured=field.put(np.zeros(len(table), bool), True),
        more_than_corrosion=field.put(np.zeros(len(table), bool), field.has_findings),
        sized_years=lean(field.years(timeline, len(table))),
        seam_type=seam_type,
        on_seam=_on_seam(table, od, width) & (seam_type != "seamless").to_numpy(),
        on_girth_weld=_on_girth_weld(table, length, run.welds["distance_m"].to_numpy()),
        repaired=(table["repair"] != "").to_numpy(),
        problem=problem,
        assessable=assessable,
        is_crack=(table["kind"] == Kind.CRACK).to_numpy(),
        cluster=_parents(table),
    )


def _parents(table: pd.DataFrame) -> Ints:
    if not table["parent"].any():
        return lean(np.full(len(table), -1))
    return pd.Index(table["id"]).get_indexer(table["parent"])


def _in_mm(table: pd.DataFrame, name: str, wall_mm: Floats) -> Floats:
    """A value that the file states in percent of the wall, or in mm."""
    return np.fmax(table[f"{name}_pct"].to_numpy() / 100 * wall_mm, table[f"{name}_mm"].to_numpy())


def _possible_depth(depth_mm: Floats, wall_mm: Floats) -> Bools:
    return (depth_mm >= 0) & (depth_mm <= wall_mm * (1 + 1e-9))


def sizing_by_row(
    table: pd.DataFrame, wall_mm: Floats, settings: Settings
) -> tuple[dict[str, Sourced], Bools]:
    """The tolerances in mm, and whether that of depth is absolute, as an ultrasonic tool's is."""

    def listed(key: str, values: Floats) -> Floats:
        is_overruled = settings.tolerances == "given" and key in settings.given
        return np.full(len(table), np.nan) if is_overruled else values

    stated = listed("depth_tolerance", _in_mm(table, "depth_tolerance", wall_mm))
    default = settings.depth_tolerance
    depth = first_of(
        len(table),
        (stated, Origin.FILE),
        (default.mm(wall_mm), given_or_assumed(settings, "depth_tolerance")),
    )
    length = first_of(
        len(table),
        (listed("length_tolerance_mm", table["length_tolerance_mm"].to_numpy()), Origin.FILE),
        (settings.length_tolerance_mm, given_or_assumed(settings, "length_tolerance_mm")),
    )
    absolute = np.where(np.isnan(stated), not default.relative, table["depth_tolerance_pct"].isna())
    return {"depth_tolerance": depth, "length_tolerance_mm": length}, absolute


def _problems(
    table: pd.DataFrame,
    pipe: Mapping[str, Sourced],
    pressure_mpa: Floats,
    depth_mm: Floats,
    length: Floats,
    units: UnitSystem,
) -> pd.Series:
    """The reader's own finding, or else the first fault that the settings bring to light."""
    found: dict[int, str] = {}
    is_sound = (table["problem"] == "").to_numpy(copy=True)
    od, wall = pipe["od_mm"].values, pipe["wall_mm"].values

    def note(faulty: Bools, template: str, *values: Floats) -> None:
        for i in np.flatnonzero(faulty & is_sound).tolist():
            found[i] = template.format(*(units.exact(v[i], Quantity.WALL) for v in values))
        is_sound[faulty] = False

    known = {key: pipe[name].values for name, key in _REQUIRED.items()} | {"maop_mpa": pressure_mpa}
    for key, values in known.items():
        setting = DECLARED[key]
        note(np.isnan(values), f"{setting.label} is missing. Give it ({setting.option}).")
    note(~(wall > 0) | (wall > od / 4), "a wall of {} cannot go with a diameter of {}.", wall, od)
    note(np.isnan(depth_mm), "the depth is missing. Fill it in, and open the file again.")
    note(depth_mm < 0, "the depth, {}, is negative. Correct it in the file.", depth_mm)
    note(
        ~_possible_depth(depth_mm, wall),
        "the depth, {}, is more than the {} wall. Check the wall, and the depth and its unit.",
        depth_mm,
        wall,
    )
    note(np.isnan(length), "the length is missing. Fill it in, and open the file again.")
    note(~(length > 0), "the length, {}, must be more than zero. Correct it in the file.", length)
    problem = table["problem"].reset_index(drop=True).rename(None)
    if found:
        problem = pd.Series(found, dtype="str").reindex(problem.index).fillna(problem)
    return problem


def _joint_index(table: pd.DataFrame) -> Ints:
    distance = table["distance_m"].to_numpy()
    labels, labelled = pd.factorize(table["joint"])[0], (table["joint"] != "").to_numpy()
    stretch = np.where(labelled, 0.0, np.floor(distance / _USUAL_JOINT_M))
    keys = pd.DataFrame({"label": labels, "stretch": stretch})
    # A label may come back further on, where the numbering restarts.
    order = np.lexsort((distance, stretch, labels))
    starts = (keys.iloc[order].diff() != 0).any(axis=1).to_numpy()
    starts = starts | (np.diff(distance[order], prepend=np.nan) > 3 * _USUAL_JOINT_M)
    joint = np.empty(len(table), np.int64)
    joint[order] = np.cumsum(starts) - 1
    along = np.argsort(distance[order][starts], kind="stable")
    return np.argsort(along)[joint]


def _on_seam(table: pd.DataFrame, od_mm: Floats, width_mm: Floats) -> Bools:
    """Where the file says so, or the defect's width, taken about its clock, spans the seam."""
    hours = np.abs(short_way((table["clock_h"] - table["seam_clock_h"]).to_numpy()))
    spans = arc_of(hours, od_mm) <= np.nan_to_num(width_mm) / 2
    return spans | (table["seam_weld"] == "on").to_numpy()


def _on_girth_weld(table: pd.DataFrame, length_mm: Floats, welds_m: Floats) -> Bools:
    start = table["distance_m"].to_numpy()
    end, welds = start + length_mm / 1e3, np.sort(welds_m[np.isfinite(welds_m)])
    crosses = np.searchsorted(welds, start) < np.searchsorted(welds, end, "right")
    return (crosses & np.isfinite(end)) | (table["girth_weld"] == "on").to_numpy()
