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
        seconds = []
        for _ in range(6):
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True, env=environment)
            seconds.append(time.perf_counter() - start)
    first, *later = seconds
    print(f"first run, compiling the kernels: {first:.2f} s")
    print(f"kernels cached: median {statistics.median(later):.2f} s, worst {max(later):.2f} s")
