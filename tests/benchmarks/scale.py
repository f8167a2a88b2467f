"""Two million synthetic rows: from CSV to schedule, and then a day's actions in the window.

One part alone: python -m tests.benchmarks.scale engine|window [ROWS]
Run it with a display, or under xvfb-run: without one it draws off screen.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROWS = 2_000_000
_MAIN = Path(__file__).parents[2] / "main.py"
_WRITE = "import sys, tests.benchmarks._long_line as l; l.write_long_line(sys.argv[1], {})"


def main(data=None, parts=("engine", "window"), rows=ROWS):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        listing = _listing(folder, rows)
        _assess(_listing(folder, 20_000), folder)  # It compiles the kernels, as a first start does.
        if "engine" in parts:
            short = _assess(_listing(folder, rows // 10), folder, f"{rows // 10:,} rows")
            long = _assess(listing, folder, f"{rows:,} rows")
            print(f"ten times the rows: {long / short:.1f} times the time", flush=True)
        if "window" in parts:
            print(f"in the window, {rows:,} rows:", flush=True)
            day = ["-m", "tests.benchmarks._long_day", listing, folder, repr(time.time())]
            print(f"  peak memory: {_run(day, folder)[2]:.2f} GB")


def _listing(folder, rows):
    """Made in a process of its own, since a child's peak memory starts from its parent's."""
    path = folder / f"synthetic-{rows}.csv"
    _run(["-c", _WRITE.format(rows), path], folder)
    return path


def _assess(listing, folder, title=""):
    from tests.benchmarks._long_line import OPTIONS

    command = [_MAIN, "assess", listing, *OPTIONS, "--no-report", "--out", folder / "results"]
    seconds, cpu, peak = _run(command, folder, subprocess.DEVNULL)
    if title:
        print(
            f"{title}, CSV to schedule and every table: {seconds:.1f} s "
            f"({cpu:.1f} s of processor), {peak:.2f} GB",
            flush=True,
        )
    return seconds


def _run(arguments, folder, output=None):
    """Seconds by the clock and of processor, and the peak memory in GB. Linux only."""
    environment = os.environ | {"XDG_STATE_HOME": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    environment["ARROW_DEFAULT_MEMORY_POOL"] = "system"  # Both as main.py.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    if "DISPLAY" not in environment:
        environment["QT_QPA_PLATFORM"] = "offscreen"
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments], env=environment, stdout=output, stderr=output
    )
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e9


if __name__ == "__main__":
    main(None, sys.argv[1:2] or ("engine", "window"), *map(int, sys.argv[2:]))
