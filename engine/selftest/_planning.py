"""What to repair and when to inspect, against sums and searches that are written out here."""

import datetime
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from engine.assessment import assess
from engine.model.anomalies import anomaly_table
from engine.model.arrays import Floats
from engine.model.planning import Planning, PlanSettings
from engine.model.policy import PolicySettings
from engine.model.progress import Progress, part
from engine.model.project import Project
from engine.model.rules import rule_set
from engine.model.run import Run
from engine.model.settings import Settings
from engine.planning.policy import Ageing, cheapest_policy
from engine.selftest.case import Check
from engine.studies.plan import plan_by_risk

_YEARS, _DIG, _CREW, _INSPECTION, _FAILURE, _INTEREST = 10, 100e3, 60e3, 300e3, 50e6, 1.08


def _worth(*years: float) -> float:
    return sum(_INTEREST**-year for year in years)


class _Steady:
    """It deepens by a tenth of the wall a year, and fails after 5.5 years."""

    def __init__(self, scores: Floats) -> None:
        self._ones = np.ones(len(scores))

    def depth_ratio(self, years: Floats | float) -> Floats:
        return 0.1 * years * self._ones

    def margins(self, years: Floats | float) -> Floats:
        return ((5.5 - years) * self._ones)[:, None]


def policy(folder: Path, progress: Progress) -> Iterator[Check]:
    costs = PolicySettings(inspection_cost=1, repair_cost=10, failure_cost=1000, discount_pct=8)
    found = cheapest_policy(Ageing(1, _Steady), costs, progress=progress)
    yield Check("Cheapest interval [years]", 5, found.intervals_years[found.best[0]])
    yield Check("Its cost over 20 years", 11 * _worth(5, 10, 15), found.total[found.best], 2e-3)
    yield Check("Cost with no inspection", 1000 * _worth(5.5, 11, 16.5), found.unattended, 5e-3)


def by_risk(folder: Path, progress: Progress) -> Iterator[Check]:
    """No deadline or target binds, so cost alone decides."""
    sizes = {"depth_pct": [42.0, 30.0, 28.0, 10.0], "length_mm": [300.0] * 4}
    run = Run("", anomaly_table(sizes | {"distance_m": [100.0, 300.0, 500.0, 700.0]}))
    settings = Settings(
        od_mm=508, wall_mm=10, grade="X52", maop_mpa=7, growth="rate", rate_mm_yr=0.2, target=0.99
    )
    project = Project((run,), settings, rule_set("none")).with_date(datetime.date(2026, 1, 1))
    assessment = assess(project, progress=part(progress, 0, 0.3))
    prices = PlanSettings(
        dig_cost=_DIG, mobilisation_cost=_CREW, inspection_cost=_INSPECTION,
        rupture_cost_b=_FAILURE, production_per_day=0, discount_pct=100 * (_INTEREST - 1),
        horizon_years=_YEARS, line_target=0.99, detected_pct=0, new_defects_pct=0,
    )  # fmt: skip
    plan = plan_by_risk(assessment, Planning(prices), part(progress, 0.3, 1))
    in_year = np.diff(assessment.probabilities.failed[:, 1 : _YEARS + 1], prepend=0.0).tolist()

    def cost(digs: tuple[int, ...]) -> float:
        """A dig starts its year, and a failure falls in the middle of one."""
        dug = [year for year in digs if year < _YEARS]
        failures = sum(
            chances[year] * _worth(year + 0.5)
            for chances, until in zip(in_year, digs, strict=True)
            for year in range(until)
        )
        return _DIG * _worth(*dug) + _CREW * _worth(*set(dug)) + _FAILURE * failures

    best = min(itertools.product(range(_YEARS + 1), repeat=len(in_year)), key=cost)
    found = plan.intervals[4]
    for number, (year, joint) in enumerate(zip(best, plan.basis.joints.of, strict=True), 1):
        yield Check(f"Defect {number}: year of its dig (10 is never)", year, found.ends[joint])
    least = cost(best) + _INSPECTION * _worth(5)
    yield Check("Least cost, inspecting after 5 years", least, float(found.costs.total), 1e-4)
