"""Operating pressure at points along the line, as the user states it."""

from dataclasses import dataclass
from itertools import pairwise

from engine.model.errors import InputError


@dataclass(frozen=True)
class PressureProfile:
    name: str
    distance_m: tuple[float, ...]
    pressure_mpa: tuple[float, ...]
    elevation_m: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if len(self.distance_m) < 2:
            raise InputError(f"{self.name}: a pressure profile needs two points or more.")
        for before, after in pairwise(self.distance_m):
            if not after > before:
                raise InputError(
                    f"{self.name}: distance {after:g} m follows {before:g} m. "
                    "List each point once, from upstream to downstream."
                )
        if not all(0 < pressure <= 100 for pressure in self.pressure_mpa):
            raise InputError(
                f"{self.name}: every pressure must be above 0 and at most 100 MPa. "
                "Check the unit in the header."
            )
