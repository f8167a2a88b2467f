"""From an assessment to a costed plan for all 15 intervals: the real line, and a synthetic one."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from engine.assessment import assess
from engine.model.planning import Planning
from engine.model.project import Project
from engine.readers.listing import read_listing
from engine.studies.plan import plan_by_risk
from tests.benchmarks._long_line import DATE, SETTINGS, write_long_line
from tests.validation.plan import changed
from tests.validation.pof import real_project


def timed(name, target_s, assessment, planning, previous=None):
    start, cpu = time.perf_counter(), time.process_time()
    plan = plan_by_risk(assessment, planning, previous=previous)
    print(
        f"{name}, {len(plan.basis.joints):,} joints: {time.perf_counter() - start:.1f} s "
        f"({time.process_time() - cpu:.1f} s of CPU; target {target_s} s)",
        flush=True,
    )
    return plan


def long_project(indications):
    with tempfile.TemporaryDirectory() as folder:
        run = read_listing(write_long_line(Path(folder, "synthetic.csv"), indications))
    return Project((replace(run, date=DATE),), SETTINGS)


def main(data):
    usual, real = Planning(), assess(real_project(data))
    plan_by_risk(real)  # Loads the kernels.
    for name, target_s, assessment in (
        ("The real line", 3, real),
        ("100,000 defects", 30, assess(long_project(100_000))),
    ):
        plan = timed(name, target_s, assessment, usual)
        timed("  a changed cost", target_s, assessment, changed(usual, dig_cost=2e5), plan)
        digs = int(plan.best.joints_dug.max() * 0.6)
        limited = changed(usual, yearly_digs=digs, target_scope="segment")
        timed(f"  {digs} digs a year, a target for each segment", target_s, assessment, limited)
