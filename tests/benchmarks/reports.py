"""The real line's reports, and those of a million synthetic defects."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pypdfium2

from engine.assessment import assess
from engine.model.anomalies import anomaly_table
from engine.model.project import Project
from engine.model.run import Run
from engine.model.settings import Settings
from tests.helpers import INSPECTED, PIPE
from tests.validation.pof import real_project

DEFECTS, TARGET_S = 1_000_000, 5


def long_line(count=DEFECTS):
    rng = np.random.default_rng(0)
    distance = np.sort(rng.uniform(0, 500e3, count))
    columns = {
        "distance_m": distance,
        "joint": (distance // 12).astype(int).astype(str),
        "clock_h": rng.uniform(0, 12, count),
        "depth_pct": (5 + rng.exponential(5, count)).clip(max=90).round(),
        "length_mm": rng.lognormal(3.3, 0.7, count).round(),
        "width_mm": rng.lognormal(3.3, 0.5, count).round(),
        "latitude_deg": 50 + distance * 9e-6,
        "longitude_deg": 8 + np.sin(distance / 5e4),
    }
    run = Run("synthetic.csv", anomaly_table(columns), date=INSPECTED, synthetic=True)
    return Project((run,), Settings(**PIPE))


def measure(kind, data):
    """The time includes loading the libraries that write the reports."""
    result = assess(long_line() if kind == "million" else real_project(Path(data)))
    with tempfile.TemporaryDirectory() as name:
        folder, start, used = Path(name), time.perf_counter(), time.process_time()
        from engine.reports.files import write_results
        from engine.reports.line_report import line_report
        from engine.reports.pdf import write_pdf

        if kind == "report":
            write_pdf(folder / "report.pdf", line_report(result), result.project.letterhead)
        else:
            write_results(result, folder, reports=True)
        print(f"{time.perf_counter() - start:.1f} s ({time.process_time() - used:.1f} s of CPU)")
        for path in sorted(folder.glob("*.pdf")):
            with pypdfium2.PdfDocument(path) as document:
                print(f"  {path.name}: {len(document)} pages")


def main(data):
    for kind, title in {
        "report": f"the real line's report, target {TARGET_S} s",
        "all": "the real line, every result file",
        "million": f"{DEFECTS:,} defects, every result file",
    }.items():
        print(f"{title}: ", end="", flush=True)
        code = f"from {__name__} import measure; measure({kind!r}, {str(data)!r})"
        subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])
