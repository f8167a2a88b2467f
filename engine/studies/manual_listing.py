"""Between a listing and an assessment by hand: a defect there, and the sizes found in the ditch."""

import datetime
import math
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from engine.assessment import Assessment
from engine.model.anomalies import anomaly_table
from engine.model.clock import arc_of, short_way
from engine.model.crack import CrackBasis
from engine.model.errors import InputError
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment, TypedDefect
from engine.model.pipe import pipe_by_row
from engine.model.records import Measurement
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.strength.interaction import RULES
from engine.strength.limits import Limit, limit_words
from engine.studies.crack import OF_PLACE
from engine.studies.manual import ManualResult
from engine.studies.manual_advice import found_items

_Group = TypeVar("_Group", Settings, FlawSettings)
_CARRIED = ("certainty_pct", "safety_class", "alpha_u", "temperature_c", "incidental_factor")


def manual_of(assessment: Assessment, position: int, manual_id: int) -> ManualAssessment:
    """With the pipe, pressure, sizes and method that gave the defect its verdict in the line."""
    line, condition, settings = assessment.line, assessment.condition, assessment.project.settings
    row, box, limits = line.table.iloc[position], condition.box, int(condition.limits[position])

    def known(values: object) -> float | None:
        value = float(values[position])  # type: ignore[index]
        return round(value, 6) if value > 0 else None

    wall, depth = line.wall_mm[position], known(box.depth_mm)
    tolerance = float(line.depth_tolerance_mm[position])
    is_relative = not line.absolute_sizing[position]
    pipe = {
        name: known(getattr(line, name))
        for name in ("od_mm", "wall_mm", "smys_mpa", "smts_mpa", "design_factor")
    }
    pipe |= {"maop_mpa": known(line.pressure_mpa), "rate_mm_yr": known(condition.depth_rate_mm_yr)}
    pipe = _as_stated(pipe, row["grade"] or settings.grade, settings)
    found = {"dent": Limit.IN_DENT, "gouge": Limit.GOUGE, "seam_weld": Limit.ON_SEAM}
    members, cracks = _members(assessment, position), condition.cracks
    if is_crack := bool(line.is_crack[position]):
        in_seam = cracks and position in cracks.index[np.asarray(cracks.crack.in_seam)]
        limits |= Limit.ON_SEAM * bool(in_seam or line.on_seam[position])
        pipe |= {"rate_mm_yr": None, "seam": line.seam_type.iloc[position]}
    return ManualAssessment(
        id=manual_id,
        name=f"Row {row['row']}" + " and its cluster" * bool(members),
        defects=members,
        pipe=_possible(
            Settings(),
            pipe
            | {key: settings.given.get(key) for key in _CARRIED}
            | {
                "depth_tolerance": Depth(
                    round(100 * tolerance / wall if is_relative else tolerance, 6), is_relative
                )
            },
        ),
        flaw=_possible(
            FlawSettings(),
            {
                "shape": "crack" if is_crack else "defects" if members else None,
                "interaction": settings.interaction if settings.interaction in RULES else None,
                "depth": depth and Depth(round(100 * depth / wall, 6), relative=True),
                "length_mm": known(box.length_mm),
                "width_mm": known(line.width_mm),
                "surface": {"external": "outside", "internal": "inside"}.get(row["surface"]),
                "governing": None if settings.method == "modified-b31g" else settings.method,
                **{key: "yes" for key, limit in found.items() if limits & limit},
            },
        ),
        assumed=tuple(limit_words(limits & OF_PLACE)),
        anomaly_id=int(row["id"]),
        crack=assessment.project.cracks if is_crack else CrackBasis(),
    )


def _as_stated(pipe: dict[str, Any], grade: str | None, settings: Settings) -> dict[str, Any]:
    """With the grade and the class in place of the numbers, where they give those."""
    stated = {
        "grade": grade,
        **{k: settings.given.get(k) for k in ("grade_edition", "location_class")},
    }
    implied = pipe_by_row(anomaly_table({"row": [1]}), _possible(Settings(), stated))
    for keys in (("smys_mpa", "smts_mpa"), ("design_factor",)):
        if all(math.isclose(implied[key].values[0], pipe[key] or 0, rel_tol=1e-6) for key in keys):
            pipe = pipe | dict.fromkeys(keys)
        else:
            stated.pop("grade" if "smys_mpa" in keys else "location_class")
    return pipe | stated


def _members(assessment: Assessment, position: int) -> tuple[TypedDefect, ...]:
    """Of its cluster, where that has two or more whose places are known."""
    line, box, clusters = assessment.line, assessment.condition.box, assessment.clusters
    if clusters.of[position] < 0:
        return ()
    rows = clusters.groups.members(clusters.of[position])
    rows = rows[~clusters.is_outline[rows]]
    rows = rows[np.argsort(line.distance_m[rows], kind="stable")]
    start, hours = line.distance_m[rows] * 1e3, line.table["clock_h"].to_numpy()[rows]
    if len(rows) < 2 or np.isnan(start).any():
        return ()
    centre = arc_of(short_way(hours - hours[0]), line.od_mm[rows])
    if np.isnan(centre).any():
        centre[:] = np.nan
    sizes = box.take(rows)
    columns = (start - start[0], centre, sizes.depth_mm, sizes.length_mm, line.width_mm[rows])
    sides = ({"external": False, "internal": True}.get(s) for s in line.table["surface"].iloc[rows])
    typed = []
    for values, inside in zip(np.column_stack(columns).round(4).tolist(), sides, strict=True):
        x, y, depth, length, width = (None if math.isnan(value) else value for value in values)
        sized = None if depth is None else Depth(depth, relative=False)
        typed.append(TypedDefect(x, y, sized, length, width or None, inside))
    return tuple(typed)


def _possible(group: _Group, values: dict[str, Any]) -> _Group:
    """A value that the listing lacks, or has wrong, is left for the user to type."""
    for key, value in values.items():
        with suppress(InputError):
            group = group.replace(**{key: value})
    return group


def is_in_pipe_of(manual: ManualAssessment, assessment: Assessment, position: int) -> bool:
    """Whether its diameter and nominal wall are that defect's, to within the rounding of inches."""
    pipe, line = manual.pipe, assessment.line
    sizes = (pipe.od_mm, line.od_mm[position]), (pipe.wall_mm, line.wall_mm[position])
    return all(ours and math.isclose(ours, listed, rel_tol=0.01) for ours, listed in sizes)


def measurement_of(result: ManualResult, date: datetime.date) -> Measurement:
    """The box of the flaw that governs, as it was measured."""
    manual, loss, governing = result.manual, result.site.loss, result.governing
    assert manual.anomaly_id is not None
    if math.isnan(loss.length_mm):
        raise InputError("Point readings give no length. Enter a defect, a profile or a grid.")
    if result.parts.whole.loss.depth_mm > loss.depth_mm + 1e-6:
        raise InputError(
            f"{loss.name} governs, but another of the separate flaws is deeper, and one size "
            "cannot stand for both. Crop the grid, or keep only the defects that are this row's."
        )
    tolerance = manual.flaw.gauge_tolerance_mm
    has_wall = bool(manual.flaw.measured_wall_mm or manual.flaw.loss_mm)
    is_higher = governing.level > 1 and not math.isnan(governing.burst_mpa)
    return Measurement(
        anomaly_id=manual.anomaly_id,
        date=date,
        depth_mm=max(loss.depth_mm - tolerance, 0.0),
        length_mm=loss.length_mm,
        width_mm=None if math.isnan(loss.width_mm) else loss.width_mm,
        wall_mm=result.flaw.wall_mm if has_wall else None,
        tolerance_mm=tolerance or None,
        found=tuple(found_items(manual.flaw)),
        manual_id=manual.id,
        manual_method=f"{governing.name}, Level {governing.level}" if is_higher else "",
        manual_burst_mpa=governing.burst_mpa if is_higher else None,
    )
