"""What summary.json holds: the answer, and all that went into it."""

from dataclasses import asdict
from typing import Any

import engine
from engine.assessment import Assessment
from engine.model.setting import Origin
from engine.model.settings import DECLARED
from engine.reports import tables
from engine.reports.cautions import cautions
from engine.reports.headline import headline, main_contributors, verdict_counts
from engine.reports.inputs import inputs_of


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
