"""From what the user typed to a flaw that can be assessed, or to the reason why it cannot be."""

import math
from dataclasses import replace

import numpy as np

from engine.model.anomalies import anomaly_table
from engine.model.errors import InputError, MissingInputError
from engine.model.flaw import Flaw, Pit, Readings, RiverBottom, Shape
from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Grid
from engine.model.manual import ManualAssessment, TypedDefect
from engine.model.pipe import pipe_by_row
from engine.model.settings import Settings
from engine.model.units import Depth, Quantity, UnitSystem
from engine.readers.grid_meaning import for_pipe
from engine.strength.api579 import groove_extent_mm

DECLARED = {**Settings.declared, **FlawSettings.declared}
# Mill tolerance gives a wall up to about this share of the nominal one. More is a typing error.
_THICKEST = 1.25


def missing(*keys: str, hint: str = "") -> MissingInputError:
    wanted = ", ".join(f"{DECLARED[key].label} ({DECLARED[key].option})" for key in keys)
    return MissingInputError(f"Data is missing. Give: {wanted}.{hint}", keys)


def with_scan_for_pipe(manual: ManualAssessment) -> ManualAssessment:
    """A grid of depths or clock positions changes with the wall and the diameter."""
    wall = manual.sound_wall_mm
    if manual.flaw.shape != "grid" or manual.scan is None or not (wall and wall > 0):
        return manual
    return replace(manual, scan=for_pipe(manual.scan, manual.pipe.od_mm, wall))


def flaw_of(manual: ManualAssessment, units: UnitSystem = UnitSystem.SI) -> Flaw:
    """The units are those of the messages."""
    settings = manual.flaw
    by_row = pipe_by_row(anomaly_table({"row": [1]}), manual.pipe)
    pipe = {name: float(sourced.values[0]) for name, sourced in by_row.items()}
    lacking = [key for key in ("od_mm", "wall_mm") if math.isnan(pipe[key])]
    if settings.shape == "defect":
        lacking += [key for key in ("depth", "length_mm") if getattr(settings, key) is None]
    if lacking:
        raise missing(*lacking)
    nominal, wall = pipe["wall_mm"], manual.sound_wall_mm or 0.0
    shapes = _Shapes(with_scan_for_pipe(manual), wall, units)
    if wall > _THICKEST * nominal:
        raise InputError(
            f"A measured wall of {shapes.text(wall)} cannot go with a nominal one of "
            f"{shapes.text(nominal)}. Check both, and their units."
        )
    if wall - settings.fca_mm <= 0:
        raise InputError(
            "The uniform loss and the future allowance leave nothing of the "
            f"{shapes.text(nominal)} wall. Check them, and their units."
        )
    return Flaw(
        shape=shapes.chosen(),
        od_mm=pipe["od_mm"],
        wall_mm=wall,
        smys_mpa=pipe["smys_mpa"],
        smts_mpa=pipe["smts_mpa"],
        pressure_mpa=pipe["maop_mpa"],
        design_factor=pipe["design_factor"],
        inside=settings.surface == "inside",
        loss_mm=nominal - wall,
        fca_mm=settings.fca_mm,
        allowable_rsf=settings.allowable_rsf,
        axial_stress_mpa=settings.axial_stress_mpa,
    )


class _Shapes:
    def __init__(self, manual: ManualAssessment, wall_mm: float, units: UnitSystem) -> None:
        self._manual, self._settings, self._wall, self._units = manual, manual.flaw, wall_mm, units
        self._tolerance = manual.flaw.gauge_tolerance_mm

    def text(self, size_mm: float) -> str:
        return self._units.exact(size_mm, Quantity.WALL)

    def chosen(self) -> Shape:
        match self._settings.shape:
            case "defect":
                return (self._one(),)
            case "defects":
                return self._several()
            case "profile":
                return self._river_bottom()
            case "readings":
                return self._readings()
        return self._grid()

    def _depth_mm(self, depth: Depth, where: str = "") -> float:
        depth_mm: float = depth.mm(self._wall)
        if not 0 <= depth_mm <= self._wall * (1 + 1e-9):
            raise InputError(
                f"{where}A depth of {self.text(depth_mm)} is not within the "
                f"{self.text(self._wall)} wall. For a share of the wall, write 40%."
            )
        return min(depth_mm + self._tolerance, self._wall)

    def _one(self) -> Pit:
        settings = self._settings
        assert settings.depth and settings.length_mm
        length, width = settings.length_mm, settings.width_mm or math.nan
        if settings.groove_angle:
            if settings.width_mm is None:
                raise missing("width_mm", hint=" A groove at an angle needs it.")
            length, width = groove_extent_mm(length, width, settings.groove_angle)
        return Pit(
            self._depth_mm(settings.depth), length, width, inside=settings.surface == "inside"
        )

    def _several(self) -> tuple[Pit, ...]:
        rows = [(n, row) for n, row in enumerate(self._manual.defects, 1) if row != TypedDefect()]
        if not rows:
            raise MissingInputError("Type or paste the defects into the table.")
        has_places = any(row.centre_mm is not None for _, row in rows)
        pits = []
        for number, row in rows:
            where = f"Defect {number}: "
            cells = {"depth": row.depth, "length": row.length_mm}
            if len(rows) > 1:
                cells["start"] = row.start_mm
                cells |= {"place round the pipe": row.centre_mm} if has_places else {}
            if empty := [name for name, value in cells.items() if value is None]:
                raise MissingInputError(f"{where}Give its {' and '.join(empty)}.")
            assert row.depth and row.length_mm is not None
            if min(row.length_mm, 1.0 if row.width_mm is None else row.width_mm) <= 0:
                raise InputError(f"{where}Its length and width must be above zero.")
            pits.append(
                Pit(
                    depth_mm=self._depth_mm(row.depth, where),
                    length_mm=row.length_mm,
                    width_mm=row.width_mm or math.nan,
                    start_mm=row.start_mm or 0.0,
                    centre_mm=row.centre_mm or 0.0,
                    inside=self._settings.surface == "inside" if row.inside is None else row.inside,
                )
            )
        return tuple(pits)

    def _river_bottom(self) -> RiverBottom:
        position: list[float] = []
        depth: list[float] = []
        for number, point in enumerate(self._manual.profile, 1):
            where = f"Point {number} of the profile: "
            if point.position_mm is None and point.depth is None:
                continue
            if point.position_mm is None or point.depth is None:
                raise MissingInputError(f"{where}Give both its position and its depth.")
            if position and point.position_mm < position[-1]:
                raise InputError(
                    f"{where}Its position, {self.text(point.position_mm)}, lies before the one "
                    "above it. Correct it, or put the points in order."
                )
            position.append(point.position_mm)
            depth.append(self._depth_mm(point.depth, where) if point.depth.value else 0.0)
        if len(set(position)) < 2:
            raise MissingInputError("Give the profile: two points or more, at different positions.")
        return RiverBottom(np.array(position), np.array(depth), self._settings.width_mm or math.nan)

    def _readings(self) -> Readings:
        given = [(n, v) for n, v in enumerate(self._manual.readings_mm, 1) if v is not None]
        if not given:
            raise MissingInputError("Type or paste the thickness readings into the table.")
        for number, value in given:
            if not 0 <= value <= _THICKEST * self._wall:
                raise InputError(
                    f"Reading {number}: {self.text(value)} cannot be what is left of a "
                    f"{self.text(self._wall)} wall. Check it, and its unit."
                )
        return Readings(np.maximum(np.array([value for _, value in given]) - self._tolerance, 0.0))

    def _grid(self) -> Grid:
        if self._manual.scan is None:
            raise MissingInputError("Open, paste or type a thickness grid.")
        grid = self._manual.scan.used
        if not grid.thickness_mm.size or np.isfinite(grid.axial_profile_mm).sum() < 2:
            raise InputError(
                "The grid has readings at fewer than two places along the pipe. Widen the crop, or "
                "check which way is axial."
            )
        if self._tolerance:
            return replace(grid, thickness_mm=np.maximum(grid.thickness_mm - self._tolerance, 0.0))
        return grid
