"""Everything that the panels show, made on a worker. Importing this loads the whole engine."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.assessment import Assessment, assess
from engine.model.arrays import Bools, Ints, distinct
from engine.model.lean import release_memory
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.model.sections import Section, Text
from engine.model.units import UnitSystem
from engine.reports import tables
from engine.reports.cautions import cautions
from engine.reports.clusters import cluster_table, interaction_sentence
from engine.reports.details import basis_sections, defect_sections
from engine.reports.headline import Headline, headline, key_assumptions, yearly_work
from engine.reports.pof_chart import PofChart, line_chart, segment_chart, selection_chart
from engine.reports.reading import stated_in
from engine.reports.records import record_table
from engine.studies.acceptance_chart import AcceptanceChart, acceptance_chart
from widgets.defect_table import FIRST_BY
from widgets.line_map import MapData
from widgets.probability_plot import LINE, SEGMENT, SELECTION
from widgets.table_data import TableData

_MOST_PROFILES = 1000
"""Other clusters get their Level 2 result when they are selected."""


@dataclass(frozen=True, eq=False)
class Results:
    assessment: Assessment
    units: UnitSystem
    frame: pd.DataFrame
    defects: TableData
    schedule: TableData
    segments: TableData
    not_assessed: TableData
    clusters: TableData
    interaction: str
    records: TableData
    record_positions: Ints
    """For each record, its defect's position or -1."""
    has_record: Bools
    """For each defect: it has a measurement or an override that is not withdrawn."""
    line_map: MapData
    acceptance: AcceptanceChart
    headline: Headline
    assumed: str
    cautions: int
    yearly_work: str
    basis: list[Section]

    @property
    def ids(self) -> Ints:
        return self.assessment.line.table["id"].to_numpy()


def results_of(
    project: Project, units: UnitSystem, previous: Assessment | None, progress: Progress
) -> Results:
    if previous and previous.project is project:
        found = previous
    else:
        found = assess(project, part(progress, 0.0, 0.85), previous, units)
    line, plan, repairs = found.line, found.plan, project.run.repairs
    frame = tables.defect_table(found, copy=False)
    is_outlook = plan.schedule.listed & ~plan.planned
    progress(0.9)
    schedule, defects = tables.schedule_table(found, frame), TableData.of(frame, is_outlook)
    defects.sorted_by(FIRST_BY)
    clusters = cluster_table(found, _MOST_PROFILES, part(progress, 0.92, 0.95))
    stated_in(project.run, units)  # It is kept for the settings, whose opening it would stall.
    if found is not previous:
        release_memory()
    records, held = record_table(found), found.applied.records
    return Results(
        assessment=found,
        units=units,
        frame=frame,
        defects=defects,
        schedule=TableData.of(schedule, is_outlook[schedule.index]),
        segments=TableData.of(tables.segment_table(found)),
        not_assessed=TableData.of(tables.not_assessed_table(found)),
        clusters=TableData.of(clusters, is_outlook[found.clusters.head]),
        interaction=interaction_sentence(found).replace(" (--interaction)", ""),
        records=TableData.of(records.reset_index(drop=True)),
        record_positions=records.index.to_numpy(),
        has_record=np.isin(
            line.table["id"], [*held.measurements_in_force(), *held.overrides_in_force()]
        ),
        line_map=MapData(
            clock_h=line.table["clock_h"].to_numpy(),
            welds_m=project.run.welds["distance_m"].to_numpy(),
            sleeves_m=repairs.loc[repairs["kind"] != "recoat", ["start_m", "end_m"]].to_numpy(),
            ends_m=(line.start_m, line.end_m),
        ),
        acceptance=acceptance_chart(found),
        headline=headline(found, units),
        assumed=key_assumptions(found, units),
        cautions=len(cautions(found, units)),
        yearly_work=yearly_work(found),
        basis=basis_sections(found, units),
    )


@dataclass(frozen=True, eq=False)
class Focus:
    """What depends on the selection as well."""

    charts: dict[int, PofChart]
    details: list[Section]


def focus_of(results: Results, selection: Ints, progress: Progress = silent) -> Focus:
    found, units = results.assessment, results.units
    charts = {LINE: line_chart(found, units)}
    if not len(selection):
        return Focus(charts, [])
    segments = distinct(found.plan.outlook.segment_of[selection])
    if len(segments) == 1 and segments[0] < len(results.segments):
        charts[SEGMENT] = segment_chart(found, int(segments[0]), units)
    if chart := selection_chart(found, selection, units, progress):
        charts[SELECTION] = chart
    heads = distinct(found.clusters.standing_for[selection])
    if len(heads) == 1:
        position = selection[0] if len(selection) == 1 else heads[0]
        return Focus(charts, defect_sections(found, results.frame, int(position), units))
    hint = "Select one alone to see its details and working."
    return Focus(charts, [Text(f"{len(selection):,} defects are selected", (hint,))])
