"""The growth models that need only one inspection."""

from collections.abc import Callable

import numpy as np

from engine.growth.forecast import Forecast
from engine.growth.scaled import ScaledGrowth
from engine.model.arrays import Bools, Floats
from engine.model.errors import InputError
from engine.model.growth import SEVERAL_RUNS
from engine.model.line import Line
from engine.model.random_variable import RandomVariable
from engine.model.settings import HORIZON_YEARS, Settings

_Model = tuple[Floats | float, Floats | float, Callable[[Floats], Floats]]

PROPORTIONAL = ("half-life", "age", "power-law", *SEVERAL_RUNS)
"""The models in which length grows in proportion to itself."""


def forecast_of(line: Line, settings: Settings) -> Forecast:
    depth_scale, length_scale, course = _MODELS[settings.growth](line, settings)
    if least := settings.given.get("min_rate_mm_yr"):  # Its default is not for every model.
        slowest_year = np.diff(course(np.arange(HORIZON_YEARS + 1.0))).min()
        depth_scale = np.maximum(depth_scale, least / slowest_year)
    grows = ~is_dormant(line, settings)
    return ScaledGrowth(
        depth_mm=line.depth_mm,
        length_mm=line.length_mm,
        depth_sd_mm=line.depth_sd_mm,
        length_sd_mm=line.length_sd_mm,
        depth_scale=np.where(grows, depth_scale, 0.0),
        length_scale=np.where(grows, length_scale, 0.0),
        course=course,
        factor=RandomVariable(1.0, settings.growth_cov, "lognormal"),
    )


def is_dormant(line: Line, settings: Settings) -> Bools:
    """Manufacturing anomalies, and outside corrosion under a recoat."""
    table = line.table
    recoated = table["recoated"] & (table["surface"] == "external") & (settings.recoats == "stop")
    return (table["manufacturing"] | recoated).to_numpy()


def _steady(years: Floats) -> Floats:
    return years


def _age_when_sized(line: Line) -> Floats:
    return line.timeline.age_years + np.maximum(line.sized_years, 0.0)


def _half_life(line: Line, settings: Settings) -> _Model:
    years = _age_when_sized(line) / 2
    depth_rate = np.maximum(line.depth_mm / years, settings.min_rate_mm_yr)
    return depth_rate, line.length_mm / years, _steady


def _age(line: Line, settings: Settings) -> _Model:
    years = _age_when_sized(line)
    return line.depth_mm / years, line.length_mm / years, _steady


def _rate(line: Line, settings: Settings) -> _Model:
    return settings.rate_mm_yr, settings.length_rate_mm_yr, _steady


def _power_law(line: Line, settings: Settings) -> _Model:
    """Size = k × (the defect's age)^n, through the reported size."""
    age = line.timeline.age_years - settings.onset_years
    if age <= 0:
        raise InputError(
            f"Corrosion is to have begun after {settings.onset_years:g} years, but the line was "
            f"{line.timeline.age_years:.1f} years old at the inspection. Lower that time (--onset)."
        )
    at_inspection = (age / (_age_when_sized(line) - settings.onset_years)) ** settings.exponent

    def course(years: Floats) -> Floats:
        return np.maximum(1 + years / age, 0.0) ** settings.exponent - 1

    return line.depth_mm * at_inspection, line.length_mm * at_inspection, course


_MODELS = {"half-life": _half_life, "age": _age, "rate": _rate, "power-law": _power_law}
