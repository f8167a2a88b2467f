"""A line's crack rows: their strength, growth and probability, laid over the line's arrays."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.growth.derived import Borrowed
from engine.growth.fatigue import Paths, paths_of
from engine.growth.forecast import Forecast
from engine.growth.single_run import forecast_of
from engine.methods.cracks import CrackMethod, with_steel
from engine.model.arrays import Bools, Floats, Ints
from engine.model.crack import CrackBasis
from engine.model.line import Line
from engine.model.progress import Progress, part
from engine.model.seams import SUSCEPTIBLE_SEAMS
from engine.model.settings import HORIZON_YEARS, Settings
from engine.model.timeline import YEARS
from engine.reliability.cracks import CrackProblem, fast_path
from engine.reliability.fast import Probabilities
from engine.strength.acceptance import DEPTH_LIMIT, ROUNDING, checks
from engine.strength.box import Strength
from engine.strength.clusters import centres_mm, is_inside
from engine.strength.crack import Crack
from engine.strength.interaction import group_labels
from engine.strength.limits import Limit, exceeded

if TYPE_CHECKING:
    from engine.planning.condition import Condition

_OF_A_SEAM = r"(?i)hook|cold weld|lack of fusion|bond ?line|\berw\b"
_BY_ENVIRONMENT = r"(?i)\bscc\b|\bhic\b|stress.corrosion|colony|crack.?field|крн"


@dataclass(frozen=True, eq=False)
class LineCracks:
    """Arrays have one entry for each crack that can be assessed."""

    line: Line
    index: Ints
    """Their positions in the line, rising."""
    basis: CrackBasis
    crack: Crack
    paths: Paths

    def method(self, in_seam: bool) -> CrackMethod:
        return CrackMethod.governing(self.basis.settings, in_seam)

    def by_method(self, name: str, crack: Crack, *more: Floats) -> np.ndarray:
        """One of CrackMethod's results, for each crack by the method that governs it."""
        in_seam = np.asarray(crack.in_seam)
        if in_seam.all() or not in_seam.any():
            return np.asarray(getattr(self.method(bool(in_seam.any())), name)(crack, *more))
        each = (getattr(self.method(seam), name)(crack, *more) for seam in (True, False))
        return np.where(in_seam, *each)

    def at(self, years: Floats | float) -> Crack:
        """At that time from the inspection, and never smaller than it was sized."""
        since = np.maximum(years - self.line.sized_years[self.index], 0.0)
        depth, length = (each[:, 0] for each in self.paths.at(since[:, None]))
        return self.crack.sized(
            np.where(since > 0, depth, self.crack.depth_mm),
            np.where(since > 0, length, self.crack.length_mm),
        )

    def years_until(self, least_mpa: Floats) -> Floats:
        """From the inspection until the failure pressure is below that, or the wall is through."""
        paths, column = self.paths, np.arange(len(self.index))[:, None]
        grown = self.crack.take(column).sized(paths.depth_mm, paths.length_mm)
        margin = self.by_method("burst_mpa", grown) / least_mpa[column] - 1 + ROUNDING
        years = np.minimum(paths.years_until(margin), paths.years[:, -1])
        return years + self.line.sized_years[self.index]

    def put(self, by_row: Any, by_crack: Any) -> np.ndarray:
        """A line's array, with these values for its cracks."""
        result = np.array(np.broadcast_to(by_row, len(self.line)))
        result[self.index] = by_crack
        return result

    def _strength(self, of_line: Strength, crack: Crack) -> Strength:
        burst = self.by_method("burst_mpa", crack)
        safe = self.line.design_factor[self.index] * burst
        found = Strength(burst, safe, safe, np.nan * burst, self.by_method("limits", crack))
        names = (field.name for field in fields(Strength))
        return Strength(*(self.put(getattr(of_line, n), getattr(found, n)) for n in names))

    def over_condition(self, old: "Condition") -> "Condition":
        """Nothing that a corrosion method said of these rows is left."""
        line, index, put, now = self.line, self.index, self.put, self.line.timeline.now
        crack, pressure = self.at(now), np.maximum(line.pressure_mpa[index], 1e-9)
        strength, tolerance = self._strength(old.strength, crack), line.depth_tolerance_mm[index]
        erf, factor = strength.erf(line.pressure_mpa)[index], line.design_factor[index]
        deeper = crack.sized(crack.depth_mm + tolerance, crack.length_mm)
        with np.errstate(divide="ignore"):
            erf_with_tolerance = pressure / (factor * self.by_method("burst_mpa", deeper))
        own = checks(
            fpr=strength.burst_mpa[index] / pressure,
            erf=erf,
            depth_ratio=crack.depth_ratio,
            tolerance_ratio=tolerance / crack.wall_mm,
            exempt=np.asarray(False),
        )
        room = DEPTH_LIMIT - self.paths.depth_mm / line.wall_mm[index, None]
        to_depth = self.paths.years_until(room) + line.sized_years[index]
        erf_years, depth_years = (
            np.where(years <= HORIZON_YEARS, np.maximum(years, 0.0), np.inf)
            for years in (self.years_until(pressure / factor), to_depth)
        )
        start = np.maximum(now, line.sized_years[index])
        return replace(
            old,
            box=replace(
                old.box,
                depth_mm=put(old.box.depth_mm, crack.depth_mm),
                length_mm=put(old.box.length_mm, crack.length_mm),
            ),
            strength=strength,
            reported=self._strength(old.reported, self.crack),
            erf=put(old.erf, erf),
            erf_with_tolerance=put(old.erf_with_tolerance, erf_with_tolerance),
            dnv_burst_mpa=put(old.dnv_burst_mpa, np.nan),
            limits=put(old.limits, strength.limits[index] | self._limits_of_place()),
            checks=replace(
                own, **{k: put(getattr(old.checks, k), v) for k, v in vars(own).items()}
            ),
            depth_rate_mm_yr=put(
                old.depth_rate_mm_yr, self.at(start + 1).depth_mm - self.at(start).depth_mm
            ),
            erf_years=put(old.erf_years, erf_years),
            depth_years=put(old.depth_years, depth_years),
            by_vendor=put(old.by_vendor, False),
            vendor_factor=put(old.vendor_factor, 1.0),
            cracks=self,
        )

    def _limits_of_place(self) -> Ints:
        line, index = self.line, self.index
        rows = line.table.iloc[index]
        is_wide = line.width_mm[index] > line.length_mm[index]
        return exceeded(
            {
                Limit.IN_DENT: rows["in_dent"].to_numpy(),
                Limit.GOUGE: rows["gouge"].to_numpy(),
                Limit.NO_RESIDUAL_STRESS: line.on_seam[index] & ~np.asarray(self.crack.in_seam),
                Limit.NOT_AXIAL: is_wide | line.on_girth_weld[index],
                Limit.BURIED: (rows["surface"] == "mid-wall").to_numpy(),
                Limit.NO_SCC_RATE: rows["event"].str.contains(_BY_ENVIRONMENT).to_numpy()
                & ("crack_rate_mm_yr" not in self.basis.settings.given),
                Limit.NOT_ALONE: _has_neighbour(line)[index],
            }
        )

    def over_probabilities(
        self, old: Probabilities, settings: Settings, progress: Progress
    ) -> None:
        """Writes the cracks' rows of the line's probabilities."""
        line, in_seam = self.line, np.asarray(self.crack.in_seam)
        for seam in (False, True):
            own = np.flatnonzero((in_seam == seam) & ~line.repaired[self.index])
            index = self.index[own]
            problem = CrackProblem(
                method=self.method(seam),
                crack=self.crack.take(own),
                paths=self.paths.take(own),
                pressure_mpa=line.pressure_mpa[index],
                depth_sd_mm=line.depth_sd_mm[index],
                length_sd_mm=line.length_sd_mm[index],
                pipe=settings,
                settings=self.basis.settings,
            )
            step = part(progress, seam / 2, (seam + 1) / 2)
            found = fast_path(problem, YEARS - line.sized_years[index, None], step)
            old.failed[index], old.ruptured[index] = found.failed, found.ruptured

    def later(self, index: Ints, years: float, depth_mm: Floats, safe_mpa: Floats) -> None:
        """Writes the depth and the safe pressure of those rows that are cracks, at that time."""
        is_crack = np.isin(index, self.index)
        crack = self.at(years).take(np.searchsorted(self.index, index[is_crack]))
        burst = self.by_method("burst_mpa", crack)
        depth_mm[is_crack] = crack.depth_mm
        safe_mpa[is_crack] = self.line.design_factor[index[is_crack]] * burst


def cracks_of(line: Line, basis: CrackBasis) -> LineCracks | None:
    index = np.flatnonzero(line.is_crack & line.assessable)
    if not len(index):
        return None
    rows, names = line.table.iloc[index], ("od_mm", "wall_mm", "depth_mm", "length_mm")
    on_seam = line.on_seam[index] | rows["event"].str.contains(_OF_A_SEAM).to_numpy()
    sizes = {name: getattr(line, name)[index] for name in (*names, "smys_mpa", "smts_mpa")}
    crack = Crack(
        inside=is_inside(line)[index],
        in_seam=on_seam & line.seam_type.iloc[index].isin(SUSCEPTIBLE_SEAMS).to_numpy(),
        **sizes,
    )
    crack = with_steel(crack, basis.settings)
    return LineCracks(line, index, basis, crack, paths_of(crack, line.pressure_mpa[index], basis))


def for_whole_line(of_metal_loss: Forecast, line: Line) -> Forecast:
    """In it the cracks stand still: `LineCracks` has their growth."""
    if not line.is_crack.any():
        return of_metal_loss
    if line.is_crack.all():
        return forecast_of(line, Settings(growth="rate", rate_mm_yr=0.0))
    is_crack, gain = line.is_crack, 1.0 * ~line.is_crack
    return Borrowed(
        of_metal_loss,
        np.where(is_crack, 0, np.arange(len(line))),
        np.where(is_crack, line.depth_mm, 0.0),
        gain,
        np.where(is_crack, line.length_mm, 0.0),
        gain,
        np.append(of_metal_loss.depth_sd_mm, line.depth_sd_mm[is_crack]),
        np.append(of_metal_loss.length_sd_mm, line.length_sd_mm[is_crack]),
    )


def _has_neighbour(line: Line) -> Bools:
    """Within three walls, along and round the pipe."""
    start = np.where(line.assessable, line.distance_m * 1e3, np.nan)
    width = np.where(line.is_crack, np.nan_to_num(line.width_mm), line.width_mm)
    sizes = line.length_mm, centres_mm(line), width, line.od_mm, line.wall_mm
    labels = group_labels(start, *sizes, "3t")
    return np.bincount(labels)[labels] > 1
