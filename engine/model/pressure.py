"""The pressure at each place: MAOP, a linear fall or a profile, with the static head."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.model.arrays import Floats, Ints
from engine.model.errors import InputError
from engine.model.pressure_profile import PressureProfile
from engine.model.settings import Settings
from engine.model.units import Quantity, UnitSystem

_MPA_PER_M_PER_DENSITY = 9.80665e-6
_SLACK_MPA = 0.01


@dataclass(frozen=True, eq=False)
class Pressures:
    """The pumped part plus the head. Lowering the pressure scales only the first."""

    pumped_mpa: Floats
    head_mpa: Floats
    inlet_mpa: float
    """What the operator sets; the highest, where the listing's MAOP changes along the line."""

    def take(self, index: Ints) -> "Pressures":
        return replace(self, pumped_mpa=self.pumped_mpa[index], head_mpa=self.head_mpa[index])

    @property
    def total_mpa(self) -> Floats:
        return np.maximum(self.pumped_mpa + self.head_mpa, _SLACK_MPA)

    @property
    def uniform(self) -> bool:
        total = self.total_mpa[np.isfinite(self.total_mpa)]
        return bool(np.allclose(total, self.inlet_mpa))


def pressures_along(
    distance_m: Floats,
    maop_mpa: Floats,
    places: pd.DataFrame,
    settings: Settings,
    profile: PressureProfile | None,
    units: UnitSystem = UnitSystem.SI,
) -> Pressures:
    """Between stated points it is the hydraulic gradient that is straight, not the pressure.

    A defect with no distance takes the highest pressure of the line.
    """
    share, is_flat = settings.pressure_pct / 100, profile is None and settings.outlet_mpa is None
    inlet = profile.pressure_mpa[0] if profile else float(np.fmax.reduce(maop_mpa, initial=np.nan))
    if is_flat and settings.density_kg_m3 is None:
        return Pressures(share * maop_mpa, np.zeros_like(maop_mpa), share * inlet)

    if places.empty or places["distance_m"].iloc[0] == places["distance_m"].iloc[-1]:
        raise InputError(
            "The pressure can vary along the line only where the listing gives distances. "
            "Add a distance column, or assess at MAOP."
        )
    ends = places["distance_m"].to_numpy()[[0, -1]]
    points, stated = _stated_points(ends, inlet, settings, profile, units)
    everywhere = np.concatenate([distance_m, places["distance_m"].to_numpy(), points])
    pumped: Floats = np.interp(everywhere, points, stated)
    head = _head(everywhere, points, places, settings.density_kg_m3, profile)
    highest = np.nanargmax(np.nan_to_num(share * pumped) + head)
    at = np.where(np.isfinite(distance_m), np.arange(len(distance_m)), highest)
    pumped = maop_mpa if is_flat else pumped[at]
    if profile is None:  # A stretch that the listing rates lower is not run above its rating.
        pumped = np.where(maop_mpa < inlet, np.minimum(pumped, maop_mpa), pumped)
    return Pressures(share * pumped, head[at], share * inlet)


def _stated_points(
    ends: Floats,
    inlet_mpa: float,
    settings: Settings,
    profile: PressureProfile | None,
    units: UnitSystem,
) -> tuple[Floats, Floats]:
    if profile is None:
        if settings.outlet_mpa is None:
            return ends[:1], np.array([inlet_mpa])
        return ends, np.array([inlet_mpa, settings.outlet_mpa])
    if settings.outlet_mpa is not None:
        raise InputError("Give either an outlet pressure or a pressure profile, not both.")
    slack_m = max(0.01 * (ends[1] - ends[0]), 20.0)
    if profile.distance_m[0] > ends[0] + slack_m or profile.distance_m[-1] < ends[1] - slack_m:

        def span(start_m: float, end_m: float) -> str:
            start, end = units.convert(np.array([start_m, end_m]), Quantity.DISTANCE)
            return f"from {start:.0f} to {end:.0f} {units.unit(Quantity.DISTANCE)}"

        raise InputError(
            f"{profile.name} runs {span(profile.distance_m[0], profile.distance_m[-1])}, but the "
            f"listing {span(*ends)}. Extend the profile, or check the unit of its distances."
        )
    return np.array(profile.distance_m), np.array(profile.pressure_mpa)


def _head(
    distance_m: Floats,
    points_m: Floats,
    places: pd.DataFrame,
    density_kg_m3: float | None,
    profile: PressureProfile | None,
) -> Floats:
    """What the ground adds where it lies below the straight line between the stated points."""
    if density_kg_m3 is None:
        return np.zeros_like(distance_m)
    surveyed = places.dropna()
    if len(surveyed) >= 2:
        ground = surveyed["distance_m"].to_numpy(), surveyed["elevation_m"].to_numpy()
    elif profile and profile.elevation_m:
        ground = np.array(profile.distance_m), np.array(profile.elevation_m)
    else:
        raise InputError(
            "A product density adds static head, but neither the listing nor a pressure profile "
            "has elevations. Add an elevation column to one of them, or leave the density blank."
        )
    chord_m = np.interp(distance_m, points_m, np.interp(points_m, *ground))
    return density_kg_m3 * _MPA_PER_M_PER_DENSITY * (chord_m - np.interp(distance_m, *ground))
