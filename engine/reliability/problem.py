"""What fails, and what is uncertain: the one statement that every sampler works from.

A defect has failed when its depth reaches the wall, or when model error × burst pressure is at
most the pressure. Each variable is drawn once for the whole life.
"""

from dataclasses import dataclass

import numpy as np

from engine.growth.forecast import Forecast
from engine.growth.independent import IndependentRates
from engine.methods import Method, method_named
from engine.model.arrays import Floats
from engine.model.case import Case
from engine.model.errors import InputError
from engine.model.line import Line
from engine.model.random_variable import RandomVariable
from engine.model.settings import Settings
from engine.strength.b31g import modified_flow_stress_mpa
from engine.strength.rupture import rupture_length_mm

_CONSTANT = RandomVariable(1.0)
_STANDARD_NORMAL = RandomVariable(0.0, 1.0)


@dataclass(frozen=True, kw_only=True)
class Scatter:
    """Factors on each defect's nominal values, the same for all defects."""

    od: RandomVariable = _CONSTANT
    wall: RandomVariable
    pressure: RandomVariable
    model_error: RandomVariable
    yield_strength: RandomVariable | None = None
    tensile_strength: RandomVariable | None = None
    depth_error: RandomVariable = _STANDARD_NORMAL
    """Gives only the shape of the sizing error; the forecast has its size."""
    length_error: RandomVariable = _STANDARD_NORMAL


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """Arrays have one entry for each defect."""

    method: Method
    scatter: Scatter
    forecast: Forecast
    od_mm: Floats
    wall_mm: Floats
    pressure_mpa: Floats
    strength_mpa: Floats
    """Multiplies the method's flow stress of the two strengths in the scatter."""
    rupture_length_mm: Floats
    """A defect that is this long at the end of the year in which it fails is a rupture."""
    length_range_mm: tuple[float, float] = (0.0, np.inf)
    """All true lengths lie within it. A narrow one lets the fast path look more closely."""


def line_problem(line: Line, forecast: Forecast, settings: Settings) -> Problem:
    method = method_named(settings.capacity)
    assert method.model_error and not method.on_yield
    median, log_sd = method.model_error
    scatter = Scatter(
        wall=RandomVariable(1.0, settings.wall_cov),
        pressure=RandomVariable(1.0, settings.pressure_cov, "gumbel").scaled(
            settings.pressure_bias
        ),
        tensile_strength=RandomVariable(1.0, settings.strength_cov, "lognormal").scaled(
            settings.strength_bias
        ),
        model_error=RandomVariable.lognormal(
            settings.model_median or median, settings.model_log_sd or log_sd
        ),
    )
    flow = modified_flow_stress_mpa(line.smys_mpa, line.smts_mpa)
    return Problem(
        method=method,
        scatter=scatter,
        forecast=forecast,
        od_mm=line.od_mm,
        wall_mm=line.wall_mm,
        pressure_mpa=line.pressure_mpa,
        strength_mpa=line.smts_mpa,
        rupture_length_mm=np.asarray(
            rupture_length_mm(line.od_mm, line.wall_mm, flow, line.pressure_mpa)
        ),
    )


def case_problem(case: Case, last_year: float) -> Problem:
    """Without a yield strength, the rupture test takes the tensile strength as its flow stress."""
    method = method_named(case.method)
    needed = "yield_mpa" if method.on_yield else "uts_mpa"
    if getattr(case, needed) is None:
        raise InputError(f"The method {method.id} needs {needed}. Add it under [variables].")
    od, wall, pressure = case.od_mm.mean, case.wall_mm.mean, case.pressure_mpa.mean
    tensile = case.uts_mpa.mean if case.uts_mpa else np.nan
    flow = modified_flow_stress_mpa(case.yield_mpa.mean, tensile) if case.yield_mpa else tensile
    shortest, longest = case.length_mm.at([-7.0, 7.0])
    longest += max(float(case.length_rate_mm_yr.at(7.0)), 0.0) * last_year
    return Problem(
        method=method,
        scatter=Scatter(
            od=case.od_mm.scaled(1 / od),
            wall=case.wall_mm.scaled(1 / wall),
            pressure=case.pressure_mpa.scaled(1 / pressure),
            model_error=case.model_error,
            yield_strength=case.yield_mpa if method.on_yield else None,
            tensile_strength=case.uts_mpa,
            depth_error=case.depth_mm,
            length_error=case.length_mm,
        ),
        forecast=IndependentRates(case),
        od_mm=np.array([od]),
        wall_mm=np.array([wall]),
        pressure_mpa=np.array([pressure]),
        strength_mpa=np.ones(1),
        rupture_length_mm=np.array([rupture_length_mm(od, wall, flow, pressure)]),
        length_range_mm=(max(shortest, 0.0), longest),
    )
