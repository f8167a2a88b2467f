"""Alignment and matching: their accuracy on real and simulated runs, and their speed."""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from engine.inspection.alignment import align
from engine.inspection.compared import compare
from engine.inspection.simulate import TOOLS, simulate
from engine.model.project import Project
from engine.model.settings import Settings
from tests.validation import comparison as score

_ROUGH = {"axial_sd_m": 0.06, "clock_sd_h": 0.3}
LINES = {
    "pits": TOOLS[:2],
    "the newer tool reports clusters": TOOLS[1:],
    "rough positions, opposite runs": (
        replace(TOOLS[0], opposite=True, **_ROUGH),
        replace(TOOLS[1], **_ROUGH),
    ),
}


def main(data):
    real(data)
    simulated()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as own_memory:
        print(own_memory.submit(million).result())


def real(data):
    runs = score.real_runs(data)
    project = Project(runs, Settings(od_mm=609.6))
    for label in ("first call", "second call"):
        start, cpu = time.perf_counter(), time.process_time()
        compared = compare(project)
        seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
        print(f"three real runs, {label}: {seconds:.1f} s ({cpu:.1f} s of CPU)")
    for old, new in (runs[:2], runs[1:]):
        cases = {"as listed": [new], "reversed": [score.moved(new, lambda d: 2e4 - d)]}
        cases["50 joints cut out, at 14 places"] = [
            score.cut(new, k) for k in range(100, 1500, 100)
        ]
        for name, others in cases.items():
            right = [
                100 * score.welds_right(old, each, align(*map(score.renumbered, (old, each))))
                for each in others
            ]
            print(f"{old.sheet}-{new.sheet} welds right, {name}: {np.mean(right):.2f} %", end="")
            print(f", worst {min(right):.2f} %" * (len(right) > 1))
    four = compare(Project(score.four_runs(data), Settings(od_mm=863.6)))
    for each in (compared, four):
        for number, pair in enumerate(each.pairs):
            sizes = [len(each.readings[k]) for k in (pair.old, pair.new)]
            true, decoy = (n[np.argmin(sizes)] for n in score.confident_and_decoy(each, number))
            print(
                f"{each.runs[pair.old].name} to the next: {true} rows of the smaller match "
                f"({true / min(sizes):.0%}), {decoy} on the decoy"
            )


def simulated(joints=30_000):
    for name, tools in LINES.items():
        line = simulate(tools, joints=joints, per_joint=3, seed=11)
        links, recall = score.scored_links(line, compare(line.project()).pairs[0])
        fifths = score.reliability(links)
        gap = (fifths["stated"] - fifths["true"]).abs()
        mean = np.average(gap, weights=fifths["links"])
        print(
            f"{name}: precision {links['true'][links['confident']].mean():.1%}, recall outside "
            f"colonies {recall:.1%}, calibration error {mean:.3f}, "
            f"in the worst fifth {gap.max():.3f}"
        )
        print(fifths.round(3).to_string(index=False))


def million():
    tools = (TOOLS[1], TOOLS[2])
    line = simulate(tools, joints=80_000, per_joint=24, rate_mm_yr=0.07)
    project = line.project()
    start, cpu = time.perf_counter(), time.process_time()
    compared = compare(project)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    text = (
        f"{' and '.join(f'{len(run.anomalies):,}' for run in line.runs)} defects: {seconds:.0f} s"
    )
    text += f" ({cpu:.0f} s of CPU), {len(compared.pairs[0].cohort):,} confident links"
    if sys.platform == "linux":
        import resource

        text += f", {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.1f} GB at most"
    return text
