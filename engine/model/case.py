"""One defect with every input as a random variable."""

from dataclasses import dataclass

from engine.model.random_variable import RandomVariable

_ZERO, _ONE = RandomVariable(0.0), RandomVariable(1.0)


@dataclass(frozen=True, kw_only=True)
class Case:
    """Depth and length grow linearly. The variables are independent, and drawn once for life."""

    method: str
    years: int
    od_mm: RandomVariable
    wall_mm: RandomVariable
    depth_mm: RandomVariable
    length_mm: RandomVariable
    pressure_mpa: RandomVariable
    yield_mpa: RandomVariable | None = None
    uts_mpa: RandomVariable | None = None
    depth_rate_mm_yr: RandomVariable = _ZERO
    length_rate_mm_yr: RandomVariable = _ZERO
    model_error: RandomVariable = _ONE
