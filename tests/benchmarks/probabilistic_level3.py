"""Probabilistic Level 3 of the 20-inch grid: its time, and the surrogate on unseen runs."""

import time

from engine.model.settings import Settings
from engine.studies.workbench_cases import from_manual
from engine.studies.workbench_level3 import probabilistic_level3
from tests.validation.samplers import grid_result


def main(data, **sizes):
    result = grid_result(data)
    case = from_manual(result, 1, Settings()).case
    began = time.perf_counter(), time.process_time()
    shown = set()

    def progress(done):
        if (step := int(20 * done)) not in shown:
            shown.add(step)
            print(f"  {done:.0%} after {time.perf_counter() - began[0]:.0f} s", flush=True)

    level3 = result.manual.level3
    found = probabilistic_level3(case, result.flaw, level3, progress=progress, **sizes)
    seconds, cpu = time.perf_counter() - began[0], time.process_time() - began[1]
    print(f"{len(found.trained)} + {len(found.unseen)} runs: {seconds:.0f} s, {cpu:.0f} s of CPU")
    print("unseen runs:", ", ".join(f"{run.error:+.2%}" for run in found.unseen))
    years = (f"{row.year}: {row.pof:.2e}" for row in found.by_year.years[::5])
    print("by year:", ", ".join(years), flush=True)
    return found
