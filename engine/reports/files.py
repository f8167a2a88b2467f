"""An assessment's result files. See docs/files.md."""

import hashlib
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import engine
from engine.assessment import Assessment
from engine.model.errors import InputError
from engine.model.lean import release_memory
from engine.model.progress import Cancelled, Progress, part, silent
from engine.model.route import GEOGRAPHIC, Route
from engine.model.sections import Text
from engine.model.setting import Origin
from engine.model.settings import DECLARED
from engine.model.units import UnitSystem
from engine.reports import _front, exchange, tables
from engine.reports._client import all_for_client
from engine.reports.cautions import cautions
from engine.reports.clusters import cluster_table
from engine.reports.comparison_tables import comparison_tables
from engine.reports.dig_sheets import dig_sheets, planned_digs
from engine.reports.growth import growth_tables
from engine.reports.headline import headline, main_contributors, verdict_counts
from engine.reports.inputs import inputs_of
from engine.reports.line_cracks import crack_table
from engine.reports.line_report import (
    conclusion,
    input_sections,
    line_report,
    record,
    verdict_table,
)
from engine.reports.pdf import Chapter, status_text, write_pdf
from engine.reports.places import with_coordinates
from engine.reports.plan import CostedPlan, possible_plan
from engine.reports.plan_report import plan_report, plan_summary
from engine.reports.plan_tables import plan_json, plan_tables, with_risk
from engine.reports.records import record_table
from engine.reports.render import to_json
from engine.storage.audit import revision_table, trail_table
from engine.storage.notes import note_table
from engine.storage.project_file import check_replaceable, save_result
from engine.studies.check import Check
from engine.studies.quality import findings
from engine.studies.sweep import SweepPoint

_PROJECT = "project.wallwise"
_DIG_SHEETS = "dig-sheets.pdf"
_ASIDE = (_DIG_SHEETS, "report.xlsx")
"""Slow files that need little of Python, which a second core makes while the others are written."""
_OPTIONAL = (
    "sweep.csv", "check.csv", "report.pdf", _DIG_SHEETS, "report.xlsx", "results.json",
    "map.geojson", "map.kml", _PROJECT, "records.csv", "welds.csv", "matches.csv", "aligned.csv",
    "lost.csv", "unity.csv", "forecast.csv", "coalescence.csv", "cracks.csv", "plan.json",
    "plan.pdf", "plan-intervals.csv", "plan-years.csv", "plan-defects.csv", "plan-joints.csv",
    "plan-segments.csv", "plan-consequence.csv", "plan-what-ifs.csv",
)  # fmt: skip
_SHEET_NAMES = {"pof": "Probability", "segment-pof": "Segment probability"}
_IN_JSON = ("defects", "schedule", "segments", "pof", "not-assessed", "clusters", "cracks")

_Writer = Callable[..., object]
"""Takes `path` and `progress`."""


def result_tables(
    assessment: Assessment,
    sweep: Sequence[SweepPoint] = (),
    check: Check | None = None,
    plan: CostedPlan | None = None,
) -> dict[str, pd.DataFrame]:
    """By the names of their CSV files, without the suffix."""
    frames = _tables(assessment, _defects(assessment), sweep, check)
    return frames | plan_tables(plan) if plan else frames


def _defects(assessment: Assessment) -> pd.DataFrame:
    return with_coordinates(assessment.project.run, tables.defect_table(assessment, copy=False))


def _tables(
    assessment: Assessment, defects: pd.DataFrame, sweep: Sequence[SweepPoint], check: Check | None
) -> dict[str, pd.DataFrame]:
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
    release_memory()
    frames["clusters"] = cluster_table(assessment)
    if len(records := record_table(assessment)):
        frames["records"] = records
    frames |= comparison_tables(assessment) | growth_tables(assessment)
    if sweep:
        frames["sweep"] = tables.sweep_table(assessment, sweep)
    if check:
        frames["check"] = _check_table(check)
    return frames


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
    defects = _defects(assessment)
    frames = _tables(assessment, defects, sweep, check)
    frames |= (plan_tables(plan) if plan else {}) | dict(extra_tables or {})
    writers: dict[str, _Writer] = {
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
            documents[_DIG_SHEETS] = dig_sheets(assessment, units, digs, defects=defects)
        for name, document in documents.items():
            writers[name] = partial(write_pdf, document=document, letterhead=project.letterhead)
        writers["report.xlsx"] = partial(write_line_workbook, assessment, frames, units, plan=plan)
        in_json = {name.replace("-", "_"): frames[name] for name in _IN_JSON if name in frames}
        writers["results.json"] = partial(exchange.write_json, {"summary": head}, in_json)
        writers |= _map_writers(assessment, defects, frames["segments"], plan, units)
        if not spare_project:
            writers[_PROJECT] = partial(save_result, project, assessment)
    release_memory()
    return _write_all(writers, folder, assessment, spare_project, progress)


def _map_writers(
    assessment: Assessment,
    defects: pd.DataFrame,
    segments: pd.DataFrame,
    plan: CostedPlan | None,
    units: UnitSystem,
) -> dict[str, _Writer]:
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


def _write_all(
    writers: Mapping[str, _Writer],
    folder: Path,
    assessment: Assessment,
    spare_project: bool,
    progress: Progress,
) -> list[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        old = _replaced(writers, folder, assessment)
        old = [path for path in old if not (spare_project and path.name == _PROJECT)]
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as scratch:
            _write_each(writers, Path(scratch), progress)
            for path in old:
                path.unlink()
            return [Path(scratch, name).replace(folder / name) for name in writers]
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot be written ({error.strerror}). If it is open in "
            "Excel or a PDF reader, close it; or choose another folder."
        ) from None


def _write_each(writers: Mapping[str, _Writer], folder: Path, progress: Progress) -> None:
    stop, reached = threading.Event(), [0.0]

    def unless_stopped(fraction: float) -> None:
        if stop.is_set():
            raise Cancelled
        reached[0] = fraction

    in_turn = [name for name in writers if name not in _ASIDE]
    share = len(in_turn) / len(writers)
    with ThreadPoolExecutor(1) as pool:
        aside = [
            pool.submit(write, path=folder / name, progress=unless_stopped)
            for name, write in writers.items()
            if name in _ASIDE
        ]
        try:
            for number, name in enumerate(in_turn):
                step = part(progress, number / len(writers), (number + 1) / len(writers))
                step(0.0)
                writers[name](path=folder / name, progress=step)
            for job in aside:
                while wait([job], 0.05).not_done:
                    progress(share + (1 - share) * reached[0] * (job is aside[-1]))
                job.result()
        finally:
            stop.set()


def _replaced(names: Mapping[str, _Writer], folder: Path, assessment: Assessment) -> list[Path]:
    """The files of those names, and what else earlier results left. Saved work is never one."""
    stale = _OPTIONAL if (folder / "summary.json").exists() else ()
    old = {name: folder / name for name in (*names, *stale) if (folder / name).exists()}
    if _PROJECT in old:
        try:
            check_replaceable(old[_PROJECT])
        except InputError:
            if _PROJECT in names:
                raise
            del old[_PROJECT]
    for path in old.values():
        _check_replaceable(path, assessment)
    return list(old.values())


def _check_replaceable(path: Path, assessment: Assessment) -> None:
    with path.open("r+b") as file:  # Fails while Excel holds it.
        for run in assessment.project.runs:
            is_namesake = run.file_name.lower() == path.name
            if is_namesake and hashlib.file_digest(file, "sha256").hexdigest() == run.sha256:
                raise InputError(f"{path} is the listing itself. Choose another folder.")


def _check_table(check: Check) -> pd.DataFrame:
    columns = {"year": np.arange(len(check.pof.fast))}
    for name in ("pof", "failures", "ruptures"):
        columns |= {f"{name}_{key}": values for key, values in asdict(getattr(check, name)).items()}
    return pd.DataFrame(columns)


def summary(assessment: Assessment, seed: int = 0) -> dict[str, Any]:
    project, line, plan = assessment.project, assessment.line, assessment.plan
    run, inputs, until = project.run, inputs_of(assessment), plan.verdicts.until_years
    row, restriction, text = line.table["row"].to_numpy(), plan.restriction, headline(assessment)
    decided = line.table[line.table["id"].isin([d.anomaly_id for d in project.decisions])]
    row_of = dict(zip(decided["id"], decided["row"], strict=True))
    return {
        "version": engine.__version__,
        "synthetic": run.synthetic,
        "headline": text.answer,
        "details": [sentence for sentence in (text.plan, text.risk, text.gaps) if sentence],
        "inputs": {
            "listings": [
                {"file": r.file_name, "sheet": r.sheet, "sha256": r.sha256, "date": r.date}
                for r in project.runs
            ],
            "used": [asdict(item) for item in inputs],
            "settings": {key: getattr(project.settings, key) for key in DECLARED},
            "code": project.rules,
            "pressure_profile": project.pressure_profile,
            "decisions": [
                {
                    "row": row_of.get(d.anomaly_id),
                    "action": d.action,
                    "year": d.year,
                    "recorded": d.recorded,
                }
                for d in project.decisions
            ],
        },
        "assumptions": [f"{i.label}: {i.text}" for i in inputs if i.origin is Origin.ASSUMED],
        "counts": {
            **run.counts(),
            "verdicts": {v.word: number for v, number in verdict_counts(assessment).items()},
            "not_assessed": len(tables.not_assessed_table(assessment)),
            "not_assessed_anomalies": run.other_anomalies()["event"].value_counts().to_dict(),
            "repairs": plan.planned.sum(),
            "digs": plan.planned_digs,
        },
        "assessed": line.timeline.assessed,
        "next_inspection": line.timeline.anniversary(until),
        "restriction": restriction
        and {
            "inlet_mpa": restriction.inlet_mpa,
            "row": row[restriction.defect],
            "at_defect_mpa": restriction.at_defect_mpa,
        },
        "length_m": line.length_m,
        "failures_per_km_yr": plan.outlook.unrepaired.mean_failure_rate(line.length_m, until),
        "failures_per_km_yr_repaired": plan.outlook.repaired.mean_failure_rate(
            line.length_m, until
        ),
        "main_contributor_rows": row[main_contributors(assessment)[:100]].tolist(),
        "warnings": cautions(assessment),
        "seed": seed,
    }
