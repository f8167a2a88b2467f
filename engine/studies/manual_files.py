"""A file of a profile or of point readings, into the table of an assessment by hand."""

from dataclasses import replace
from pathlib import Path

from engine.model.errors import InputError
from engine.model.manual import ManualAssessment, ProfilePoint
from engine.model.units import MM_PER_IN, Depth
from engine.readers.grid import read_readings, read_river_bottom


def with_file(
    manual: ManualAssessment,
    path: Path,
    sheet: str | None,
    unit: str | None,
    usual_unit: str = "mm",
) -> ManualAssessment:
    """By its shape. `unit`, or else the usual one by assumption, is for a file that names none."""
    wall, notes = manual.sound_wall_mm, list[str]()
    if unit is None and usual_unit != "mm":
        unit = usual_unit
        notes.append(f"Where {path.name} names no unit, {unit} is assumed.")
    if manual.flaw.shape == "readings":
        readings = read_readings(path, sheet, wall, unit, notes.append)
        return replace(
            manual, readings_mm=tuple(readings.thickness_mm.tolist()), assumed=tuple(notes)
        )
    river = read_river_bottom(path, sheet, wall, unit, notes.append)
    deepest, is_guessed = river.depth_mm.max(), any("depth: mm" in note for note in notes)
    if is_guessed and wall and 0 < deepest * MM_PER_IN <= wall:
        raise InputError(
            f"{path.name} names no unit, and its greatest depth, {deepest:g}, looks like inches. "
            "Put the unit in its header, or give it (--unit)."
        )
    points = zip(river.position_mm.tolist(), river.depth_mm.tolist(), strict=True)
    profile = (ProfilePoint(position, Depth(max(depth, 0.0), False)) for position, depth in points)
    return replace(manual, profile=tuple(profile), assumed=tuple(notes))
