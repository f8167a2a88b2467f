"""What the Growth workspace shows, made on a worker. Importing this loads the whole engine."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.growth.models import BASES
from engine.model.arrays import Ints
from engine.model.chart import Chart
from engine.model.progress import Progress
from engine.model.project import Project
from engine.model.sections import Section, Text
from engine.model.units import UnitSystem
from engine.reports import growth, growth_charts, growth_words
from widgets.table_data import TableData


@dataclass(frozen=True, eq=False)
class View:
    assessment: Assessment
    units: UnitSystem
    summary: str
    doubt: str
    model: list[Section]
    rates: list[Chart]
    traces: list[Chart]
    forecasts: TableData
    joining: TableData
    joining_positions: Ints
    joining_sentence: str


def view_of(assessment: Assessment, units: UnitSystem, progress: Progress) -> View:
    line, posterior = assessment.line, assessment.growth.posterior
    forecasts = growth.forecast_table(assessment).rename(columns={"depth_pct": "forecast_pct"})
    forecasts = forecasts.reindex(line.table.index).assign(  # Cracks have no forecast.
        row=line.table["row"],
        distance_m=line.distance_m,
        depth_pct=100 * line.depth_mm / line.wall_mm,
        depth_rate_mm_yr=assessment.own_condition.depth_rate_mm_yr,
    )
    if (basis := assessment.growth.basis) is not None:
        forecasts["rate_from"] = pd.Series(pd.Categorical.from_codes(basis, list(BASES)))
    else:
        forecasts["rate_from"] = pd.Categorical.from_codes(
            (forecasts["depth_rate_mm_yr"] > 0).astype(int), ["", BASES[0]]
        )
    progress(0.5)
    joining, years = growth_words.joining(assessment), growth_words.years_ahead(assessment)
    summary = growth_words.growth_summary(assessment, units)
    doubts = (
        growth_words.doubt_sentence(assessment),
        growth_words.under_call_caution(assessment, units),
    )
    return View(
        assessment=assessment,
        units=units,
        summary=f"{summary} The table forecasts what a tool would report {years:.1f} years later.",
        doubt=" ".join(filter(None, doubts)),
        model=growth.posterior_sections(assessment, units),
        rates=[
            growth_charts.along_chart(assessment, units),
            growth_charts.distribution_chart(assessment, units),
        ],
        traces=growth_charts.trace_charts(posterior) if posterior else [],
        forecasts=TableData.of(forecasts),
        joining=TableData.of(joining.reset_index(drop=True)),
        joining_positions=joining.index.to_numpy(),
        joining_sentence=growth.coalescence_sentence(assessment, joining, units),
    )


def fan_of(assessment: Assessment, selection: Ints, progress: Progress) -> list[Chart]:
    """Of the first selected defect, or else of the deepest."""
    line = assessment.line
    share = np.where(line.is_crack, np.nan, line.depth_mm / line.wall_mm)
    if not np.isfinite(share).any():
        return []
    position = int(selection[0] if len(selection) else np.nanargmax(share))
    return [growth_charts.fan_chart(assessment, position)] if np.isfinite(share[position]) else []


def spread_of(assessment: Assessment, selection: Ints, progress: Progress) -> list[Section]:
    found = growth.spread_sections(assessment, selection if len(selection) else None, progress)
    return found or [Text("No posterior", ("It needs the Bayesian model, and several runs.",))]


def points_of(
    project: Project, units: UnitSystem, progress: Progress
) -> tuple[list[Section], list[Chart]]:
    found = growth.point_forecasts(project)
    return (
        [section for each in found for section in growth.point_sections(each, units)],
        [chart for each in found for chart in growth_charts.point_charts(each, units)],
    )
