"""An assessment's result files: CSV and JSON, in the engine's units. See docs/files.md."""

import hashlib
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import engine
from engine.assessment import Assessment
from engine.model.errors import InputError
from engine.model.progress import Progress, part, silent
from engine.model.setting import Origin
from engine.model.settings import DECLARED
from engine.reports import tables
from engine.reports.cautions import cautions
from engine.reports.headline import headline, main_contributors, verdict_counts
from engine.reports.inputs import inputs_of
from engine.reports.render import spreadsheet_text, to_json
from engine.studies.check import Check
from engine.studies.sweep import SweepPoint

_ROWS_AT_ONCE = 500
_OPTIONAL = ("sweep.csv", "check.csv")


def write_results(
    assessment: Assessment,
    folder: Path,
    sweep: Sequence[SweepPoint] = (),
    check: Check | None = None,
    progress: Progress = silent,
) -> list[Path]:
    """All files or none, so that the folder never holds a mix of two assessments."""
    defects = tables.defect_table(assessment)
    frames = {
        "defects.csv": defects,
        "schedule.csv": tables.schedule_table(assessment, defects),
        "pof.csv": tables.pof_table(assessment),
        "segments.csv": tables.segment_table(assessment),
        "segment-pof.csv": tables.segment_pof_table(assessment),
        "not-assessed.csv": tables.not_assessed_table(assessment),
    }
    if sweep:
        frames["sweep.csv"] = tables.sweep_table(assessment, sweep)
    if check:
        frames["check.csv"] = _check_table(check)
    names = [*frames, "summary.json"]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        old = [folder / name for name in {*names, *_OPTIONAL} if (folder / name).exists()]
        for path in old:
            _check_replaceable(path, assessment)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as scratch:
            for number, (name, frame) in enumerate(frames.items()):
                step = part(progress, number / len(frames), (number + 1) / len(frames))
                _write_csv(frame, Path(scratch, name), step)
            content = to_json(summary(assessment, check.seed if check else 0))
            Path(scratch, "summary.json").write_text(content + "\n", encoding="utf-8")
            for path in old:
                path.unlink()
            return [Path(scratch, name).replace(folder / name) for name in names]
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot be written ({error.strerror}). If it is open in "
            "Excel, close it; or choose another folder."
        ) from None


def _check_replaceable(path: Path, assessment: Assessment) -> None:
    with path.open("r+b") as file:  # Fails while Excel holds it.
        for run in assessment.project.runs:
            is_namesake = run.file_name.lower() == path.name
            if is_namesake and hashlib.file_digest(file, "sha256").hexdigest() == run.sha256:
                raise InputError(f"{path} is the listing itself. Choose another folder.")


def _write_csv(frame: pd.DataFrame, path: Path, progress: Progress) -> None:
    texts = {
        name: column.astype("category").map(spreadsheet_text, na_action="ignore")
        for name, column in frame.items()
        if isinstance(column.dtype, pd.StringDtype | pd.CategoricalDtype)
    }
    # Distances need their millimetres however long the line is; six digits do for the rest.
    distances = {name: frame[name].round(3).astype(object) for name in frame if name.endswith("_m")}
    frame = frame.assign(**texts, **distances)
    with path.open("w", encoding="utf-8", newline="") as file:
        for start in range(0, max(len(frame), 1), _ROWS_AT_ONCE):
            progress(start / max(len(frame), 1))
            frame.iloc[start : start + _ROWS_AT_ONCE].to_csv(
                file, header=start == 0, index=False, float_format="%.6g", lineterminator="\n"
            )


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
