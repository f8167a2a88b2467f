"""The curves of the probability-time plot, for the line, a segment or some defects."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.assessment import Assessment
from engine.model.arrays import Floats, Ints, distinct
from engine.model.progress import Progress, silent
from engine.model.timeline import YEARS
from engine.model.units import Quantity, UnitSystem
from engine.planning.outlook import Curves, curves_of
from engine.reports.words import count


@dataclass(frozen=True, eq=False)
class PofChart:
    """Each pair is without, and with, the repairs. Yearly figures stand at their year's end."""

    title: str
    index: Ints
    """The defects that it sums."""
    years: Floats
    """Calendar years with their fraction, on each anniversary of the inspection."""
    pairs: Mapping[str, tuple[Floats, Floats]]
    """Under the keys pof, annual, leak, rupture and, for a stretch of line, rate."""
    next_inspection: float
    target: float
    target_is_annual: bool
    thresholds: tuple[float, ...]


def line_chart(assessment: Assessment, units: UnitSystem) -> PofChart:
    outlook = assessment.plan.outlook
    both = outlook.unrepaired, outlook.repaired
    return _chart(
        assessment, "Whole line", assessment.plan.at_risk, both, assessment.line.length_m, units
    )


def segment_chart(assessment: Assessment, segment: int, units: UnitSystem) -> PofChart:
    outlook = assessment.plan.outlook
    start, end = outlook.segment_edges_m[segment : segment + 2]
    title = (
        f"Segment {segment + 1}: {units.convert(start, Quantity.DISTANCE):.0f} to "
        f"{units.convert(end, Quantity.DISTANCE):.0f} {units.unit(Quantity.DISTANCE)}"
    )
    both = outlook.segments_unrepaired[segment], outlook.segments_repaired[segment]
    at_risk = assessment.plan.at_risk
    index = at_risk[outlook.segment_of[at_risk] == segment]
    return _chart(assessment, title, index, both, end - start, units)


def selection_chart(
    assessment: Assessment, index: Ints, units: UnitSystem, progress: Progress = silent
) -> PofChart | None:
    """None if none of them has a probability. A member brings its whole cluster, once."""
    line, clusters, plan = assessment.line, assessment.clusters, assessment.plan
    index = distinct(clusters.standing_for[index[clusters.live[index]]])
    if not len(index):
        return None
    title = count(len(index), "defect") if len(index) > 1 else f"Row {line.table['row'][index[0]]}"
    if len(index) == 1 and clusters.of[index[0]] >= 0:
        title = f"Cluster {clusters.of[index[0]] + 1}"
    both = curves_of(line, assessment.probabilities, index, plan.schedule.year, progress)
    return _chart(assessment, title, index, both, np.nan, units)


def _chart(
    assessment: Assessment,
    title: str,
    index: Ints,
    both: tuple[Curves, Curves],
    length_m: float,
    units: UnitSystem,
) -> PofChart:
    inspected, settings = assessment.line.timeline.inspected, assessment.project.settings
    years = inspected.year + (inspected.timetuple().tm_yday - 1) / 366 + YEARS
    measures = {
        "pof": lambda curves: curves.pof,
        "annual": lambda curves: curves.annual,
        "leak": lambda curves: curves.leak,
        "rupture": lambda curves: curves.rupture,
    }
    if length_m > 0:
        measures["rate"] = lambda curves: units.convert(
            curves.failure_rate(length_m), Quantity.PER_DISTANCE
        )
    return PofChart(
        title=title,
        index=index,
        years=years,
        pairs={key: (measure(both[0]), measure(both[1])) for key, measure in measures.items()},
        next_inspection=float(years[assessment.plan.verdicts.until_years]),
        target=settings.target,
        target_is_annual=settings.target_basis == "annual",
        thresholds=settings.warning_thresholds,
    )
