"""The inspection policy of a crack, of a corrosion defect, or of Kere and Huang's case."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from engine.growth.fatigue import closed_form_depth_mm, weibull_moment
from engine.methods import method_named
from engine.model.arrays import Floats
from engine.model.errors import InputError
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress, silent
from engine.model.random_variable import RandomVariable
from engine.model.sizing import sizing_sd
from engine.model.units import UnitSystem
from engine.planning.policy import Ageing, Policy, cheapest_policy
from engine.reliability import cracks
from engine.reliability.space import Space
from engine.strength import ln_sec
from engine.strength.crack import Crack
from engine.studies.crack import assess_crack
from engine.studies.manual import assess_manual
from engine.studies.manual_flaw import missing

PAPER_CYCLES_A_YEAR = {"paper": 1e6, "paper-life": 1e6 / 20}
PAPER_DEPTH_MM, PAPER_LENGTH_MM = 0.5, 10.0
_PAPER_C = 2.17e-13 * 1000**1.5
"""From N/mm^1.5 to MPa √m."""
PAPER_VARIABLES = {
    "od_mm": RandomVariable(508.0, 25.4),
    "wall_mm": RandomVariable(5.7, 0.285),
    "smys_mpa": RandomVariable(433.0, 12.99),
    "smts_mpa": RandomVariable(618.0, 18.54),
    "toughness": RandomVariable(335.49, 16.77),
    "pressure": RandomVariable(5.6, 0.28),
    "scale": RandomVariable(6.8, 1.36, "lognormal"),
    "growth": RandomVariable(1.0, 0.18, "lognormal"),
    "model error": RandomVariable.lognormal(1.0, 0.15),
}
"""Their Table 2. It names no distributions, and gives no scatter for the failure pressure."""


def policy_of(
    manual: ManualAssessment,
    seed: int = 0,
    units: UnitSystem = UnitSystem.SI,
    progress: Progress = silent,
) -> Policy:
    """Of the built-in example, if its policy names one. The units are those of the messages."""
    acceptable_pct = math.inf
    if example := manual.policy.example:
        ageing = Ageing(len(PAPER_VARIABLES), partial(_DrawnPaper, PAPER_CYCLES_A_YEAR[example]))
    elif manual.flaw.shape == "crack":
        result = assess_crack(manual, units=units)
        if not (life := result.life):
            raise missing("maop_mpa")
        acceptable_pct = 100 * result.acceptable_depth_mm / result.flaw.wall_mm
        ageing = Ageing(len(cracks.NAMES), partial(cracks.DrawnCracks, life.problem))
    else:
        ageing = _corrosion(manual, units)
    policy = cheapest_policy(ageing, manual.policy, seed, progress)
    return replace(policy, acceptable_pct=acceptable_pct)


class _DrawnPaper:
    def __init__(self, cycles_per_year: float, scores: Floats) -> None:
        self._x = x = Space(PAPER_VARIABLES).values(scores)
        moment = weibull_moment(x["scale"], 0.53, 3.0)
        self._damage = _PAPER_C * cycles_per_year * moment * x["growth"]

    def depth_ratio(self, years: Floats | float) -> Floats:
        depth = closed_form_depth_mm(PAPER_DEPTH_MM, self._damage * years, 3.0)
        return np.minimum(depth / self._x["wall_mm"], 1.0)

    def margins(self, years: Floats | float) -> Floats:
        x, ratio = self._x, self.depth_ratio(years)
        pipe = {key: x[key] for key in ("od_mm", "wall_mm", "smys_mpa", "smts_mpa", "toughness")}
        depth = ratio * x["wall_mm"]
        crack = Crack(depth_mm=depth, length_mm=PAPER_LENGTH_MM, **pipe)  # type: ignore[arg-type]
        burst = x["model error"] * ln_sec.corrected_burst_mpa(crack)
        return np.column_stack([burst / x["pressure"] - 1, 1 - ratio])


def _corrosion(manual: ManualAssessment, units: UnitSystem) -> Ageing:
    """The flaw that governs, as a box, with the scatter and capacity of a line's defects."""
    result, pipe = assess_manual(manual, level=1, units=units), manual.pipe
    flaw, loss, method = result.flaw, result.site.loss, method_named(pipe.capacity)
    if math.isnan(flaw.pressure_mpa + flaw.smts_mpa):
        raise missing("maop_mpa" if math.isnan(flaw.pressure_mpa) else "grade")
    if not loss.length_mm > 0:
        raise InputError("A policy needs a flaw with a length. Measure its depth and length.")
    assert method.model_error
    (median, log_sd), certainty = method.model_error, pipe.certainty_pct / 100
    depth_sd = sizing_sd(pipe.depth_tolerance.mm(flaw.wall_mm), certainty)
    factors = {
        "wall": RandomVariable(1.0, pipe.wall_cov),
        "growth": RandomVariable(1.0, pipe.growth_cov, "lognormal"),
        "steel": RandomVariable(1.0, pipe.strength_cov, "lognormal").scaled(pipe.strength_bias),
        "load": RandomVariable(1.0, pipe.pressure_cov, "gumbel").scaled(pipe.pressure_bias),
        "model": RandomVariable.lognormal(pipe.model_median or median, pipe.model_log_sd or log_sd),
    }
    sizes = {
        "depth": RandomVariable(loss.depth_mm, depth_sd),
        "length": RandomVariable(loss.length_mm, sizing_sd(pipe.length_tolerance_mm, certainty)),
    }
    space = Space(factors | sizes)

    class Drawn:
        def __init__(self, scores: Floats) -> None:
            self._x = space.values(scores)

        def depth_ratio(self, years: Floats | float) -> Floats:
            x = self._x
            depth = np.maximum(x["depth"], 0.0) + pipe.rate_mm_yr * x["growth"] * years
            return np.minimum(depth / (flaw.wall_mm * np.maximum(x["wall"], 0.1)), 1.0)

        def margins(self, years: Floats | float) -> Floats:
            x, ratio = self._x, self.depth_ratio(years)
            wall = flaw.wall_mm * np.maximum(x["wall"], 0.1)
            length = np.maximum(x["length"], 0.0) + pipe.length_rate_mm_yr * x["growth"] * years
            depth, steel = np.minimum(ratio, 0.9999) * wall, flaw.smts_mpa * x["steel"]
            burst = x["model"] * method.burst_mpa(flaw.od_mm, wall, depth, length, steel)
            return np.column_stack([burst / flaw.pressure_mpa - x["load"], 1 - ratio])

    return Ageing(len(space.names), Drawn)
