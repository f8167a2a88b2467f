"""An assessment's result files. See docs/files.md."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.model.lean import release_memory
from engine.model.progress import Progress, part, silent
from engine.model.route import GEOGRAPHIC, Route
from engine.model.sections import Text
from engine.model.units import UnitSystem
from engine.reports import _front, exchange, tables
from engine.reports._client import all_for_client
from engine.reports._folder import DIG_SHEETS, PROJECT, Writer, write_all
from engine.reports._summary import summary
from engine.reports.cautions import cautions
from engine.reports.clusters import cluster_table
from engine.reports.comparison_tables import comparison_tables
from engine.reports.dig_sheets import dig_sheets, planned_digs
from engine.reports.growth import growth_tables
from engine.reports.line_cracks import crack_table
from engine.reports.line_report import (
    conclusion,
    input_sections,
    line_report,
    record,
    verdict_table,
)
from engine.reports.pdf import Chapter, status_text, write_pdf
from engine.reports.places import coordinates
from engine.reports.plan import CostedPlan, possible_plan
from engine.reports.plan_report import plan_report, plan_summary
from engine.reports.plan_tables import plan_json, plan_tables, with_risk
from engine.reports.records import record_table
from engine.reports.render import to_json
from engine.storage.audit import revision_table, trail_table
from engine.storage.notes import note_table
from engine.storage.project_file import save_result
from engine.studies.check import Check
from engine.studies.quality import findings
from engine.studies.sweep import SweepPoint

_SHEET_NAMES = {"pof": "Probability", "segment-pof": "Segment probability"}
_IN_JSON = ("defects", "schedule", "segments", "pof", "not-assessed", "clusters", "cracks")


def result_tables(
    assessment: Assessment,
    sweep: Sequence[SweepPoint] = (),
    check: Check | None = None,
    plan: CostedPlan | None = None,
) -> dict[str, pd.DataFrame]:
    """By the names of their CSV files, without the suffix."""
    _, frames = _tables(assessment, sweep, check)
    return frames | plan_tables(plan) if plan else frames


def _tables(
    assessment: Assessment, sweep: Sequence[SweepPoint], check: Check | None
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The defect table with its cracks, and the files' tables."""
    # These first, while there is room to work them out.
    places, clusters = coordinates(assessment.project.run), cluster_table(assessment)
    release_memory()
    defects = tables.defect_table(assessment, copy=False).assign(**places)
    release_memory()
    frames = {
        "defects": defects,
        "schedule": tables.schedule_table(assessment, defects),
        "pof": tables.pof_table(assessment),
        "segments": tables.segment_table(assessment),
        "segment-pof": tables.segment_pof_table(assessment),
        "not-assessed": tables.not_assessed_table(assessment),
    }
    if cracks := int(assessment.line.is_crack.sum()):
        frames |= {"defects": defects.iloc[:-cracks], "cracks": crack_table(assessment, defects)}
    frames["clusters"] = clusters
    if len(records := record_table(assessment)):
        frames["records"] = records
    frames |= comparison_tables(assessment) | growth_tables(assessment)
    if sweep:
        frames["sweep"] = tables.sweep_table(assessment, sweep)
    if check:
        frames["check"] = _check_table(check)
    return defects, frames


def write_results(
    assessment: Assessment,
    folder: Path,
    sweep: Sequence[SweepPoint] = (),
    check: Check | None = None,
    progress: Progress = silent,
    *,
    reports: bool = False,
    units: UnitSystem = UnitSystem.SI,
    digs: Sequence[int] | None = None,
    extra_chapters: Sequence[Chapter] = (),
    extra_tables: Mapping[str, pd.DataFrame] | None = None,
    plan: CostedPlan | None = None,
    spare_project: bool = False,
) -> list[Path]:
    """All files or none, so that the folder never holds a mix of two assessments.

    The CSV files and summary.json are in mm and MPa. `reports` adds the PDFs and the workbook,
    which are in `units`, and results.json, the map layers and the project; `spare_project` leaves
    the folder's project as it is. The plan's files are of `plan`, or else of the project's own.
    """
    given, plan = plan, plan or possible_plan(assessment, part(progress, 0.0, 0.0))
    head, project = summary(assessment, check.seed if check else 0), assessment.project
    if reports:
        findings(project.run, units)  # They are kept, and now there is more room to work them out.
    release_memory()
    defects, frames = _tables(assessment, sweep, check)
    frames |= (plan_tables(plan) if plan else {}) | dict(extra_tables or {})
    writers: dict[str, Writer] = {
        f"{name}.csv": partial(exchange.write_csv, frame) for name, frame in frames.items()
    }
    writers["summary.json"] = lambda path, progress: path.write_bytes(f"{to_json(head)}\n".encode())
    if plan:
        text = f"{to_json(plan_json(plan))}\n"
        writers["plan.json"] = lambda path, progress: path.write_bytes(text.encode())
    if reports:
        report = line_report(
            assessment, units, sweep, check, extra_chapters, defects=defects, plan=plan
        )
        documents = {"report.pdf": report}
        if given:
            documents["plan.pdf"] = plan_report(given, project, units)
        if digs or planned_digs(assessment):
            documents[DIG_SHEETS] = dig_sheets(assessment, units, digs, defects=defects)
        for name, document in documents.items():
            writers[name] = partial(write_pdf, document=document, letterhead=project.letterhead)
        writers["report.xlsx"] = partial(write_line_workbook, assessment, frames, units, plan=plan)
        in_json = {name.replace("-", "_"): frames[name] for name in _IN_JSON if name in frames}
        writers["results.json"] = partial(exchange.write_json, {"summary": head}, in_json)
        writers |= _map_writers(assessment, defects, frames["segments"], plan, units)
        if not spare_project:
            writers[PROJECT] = partial(save_result, project, assessment)
    release_memory()
    return write_all(writers, folder, assessment, spare_project, progress)


def _map_writers(
    assessment: Assessment,
    defects: pd.DataFrame,
    segments: pd.DataFrame,
    plan: CostedPlan | None,
    units: UnitSystem,
) -> dict[str, Writer]:
    route, title = Route.of(assessment.project.run), _front.subject_of(assessment.project)
    if GEOGRAPHIC[0] not in defects:
        if len(route.points) < 2:
            return {}
        defects = defects.assign(**dict.fromkeys(GEOGRAPHIC, np.nan), position="")
    layers = *(with_risk(plan, defects, segments) if plan else (defects, segments)), route
    return {
        "map.geojson": partial(exchange.write_geojson, *layers),
        "map.kml": lambda path, progress: exchange.write_kml(title, *layers, path, units),
    }


def write_line_workbook(
    assessment: Assessment,
    frames: Mapping[str, pd.DataFrame],
    units: UnitSystem,
    path: Path,
    progress: Progress = silent,
    plan: CostedPlan | None = None,
) -> Path:
    from engine.reports.workbook import Sheet, write_workbook

    project, answer = assessment.project, conclusion(assessment, units)
    letterhead, dossier = project.letterhead, project.dossier
    about = {"Company": letterhead.company, "Line": _front.subject_of(project)}
    about |= {"Reference": letterhead.reference, "Status": status_text(None)}
    sheets: dict[str, Sheet] = {
        "Summary": [
            _front.identity(letterhead, *about.items()),
            Text("Conclusion", (answer.title, *answer.paragraphs)),
            verdict_table(assessment),
            Text("Data quality", all_for_client(cautions(assessment, units)) or ("No cautions.",)),
        ]
    }
    for name, frame in frames.items():
        if plan and name.startswith("plan-") and "Plan" not in sheets:
            sheets["Plan"] = plan_summary(plan, units)
        sheets[_SHEET_NAMES.get(name, name.replace("-", " ").capitalize())] = frame
    if found := findings(project.run, units):
        rows = [each.rows.drop(columns="position").assign(finding=each.title) for each in found]
        sheets["Data quality"] = pd.concat(rows, ignore_index=True)
    sheets["Inputs"] = [*input_sections(assessment, units), *record(assessment)]
    notes = note_table(project)
    for table in (notes, trail_table(dossier.trail, units), revision_table(dossier.revisions)):
        if table.rows:
            sheets[table.title] = pd.DataFrame(table.rows, columns=table.header)
    return write_workbook(path, sheets, units, progress)


def _check_table(check: Check) -> pd.DataFrame:
    columns = {"year": np.arange(len(check.pof.fast))}
    for name in ("pof", "failures", "ruptures"):
        columns |= {f"{name}_{key}": values for key, values in asdict(getattr(check, name)).items()}
    return pd.DataFrame(columns)
