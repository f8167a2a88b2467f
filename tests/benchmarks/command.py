"""The real line from file to schedule, as a whole process with its imports."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def main(data):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, Path(__file__).parents[2] / "main.py", "assess"]
        command += [f"{data / 'ili' / 'rcp-3run.xlsx'}#2022", "--od", "24in", "--maop", "1025psi"]
        command += ["--date", "2022-02-23", "--out", folder]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}
        first = _timed([*command, "--no-report"], environment)
        print(f"first run, compiling the kernels: {first:.2f} s")
        for name, more in (("file to schedule", ["--no-report"]), ("with every report", [])):
            seconds = [_timed([*command, *more], environment) for _ in range(3 if not more else 5)]
            print(f"{name}: median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s")


def _timed(command, environment):
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return time.perf_counter() - start
