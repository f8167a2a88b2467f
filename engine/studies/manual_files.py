"""A file of a profile or of point readings, into the table of an assessment by hand."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from engine.model.manual import ManualAssessment, ProfilePoint
from engine.model.units import Depth
from engine.readers.grid import read_readings, read_river_bottom


def with_file(
    manual: ManualAssessment,
    path: Path,
    sheet: str | None,
    unit: str | None,
    note: Callable[[str], object],
    usual_unit: str = "mm",
) -> ManualAssessment:
    """By its shape. The unit is for a file that names none; `note` hears what was assumed."""
    wall = manual.sound_wall_mm
    if unit is None and usual_unit != "mm":
        unit = usual_unit
        note(f"Where {path.name} names no unit, {unit} is assumed.")
    if manual.flaw.shape == "readings":
        readings = read_readings(path, sheet, wall, unit, note)
        return replace(manual, readings_mm=tuple(readings.thickness_mm.tolist()))
    river = read_river_bottom(path, sheet, wall, unit, note)
    points = zip(river.position_mm.tolist(), river.depth_mm.tolist(), strict=True)
    profile = (ProfilePoint(position, Depth(max(depth, 0.0), False)) for position, depth in points)
    return replace(manual, profile=tuple(profile))
