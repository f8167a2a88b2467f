"""Putting result files in place of the earlier ones, once all of them are written."""

import hashlib
import tempfile
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from engine.assessment import Assessment
from engine.model.errors import InputError
from engine.model.progress import Cancelled, Progress, part
from engine.storage.project_file import check_replaceable

PROJECT = "project.wallwise"
DIG_SHEETS = "dig-sheets.pdf"
_ASIDE = (DIG_SHEETS, "report.xlsx")
"""Slow files that need little of Python, which a second core makes while the others are written."""
_OPTIONAL = (
    "sweep.csv", "check.csv", "report.pdf", DIG_SHEETS, "report.xlsx", "results.json",
    "map.geojson", "map.kml", PROJECT, "records.csv", "welds.csv", "matches.csv", "aligned.csv",
    "lost.csv", "unity.csv", "forecast.csv", "coalescence.csv", "cracks.csv", "plan.json",
    "plan.pdf", "plan-intervals.csv", "plan-years.csv", "plan-defects.csv", "plan-joints.csv",
    "plan-segments.csv", "plan-consequence.csv", "plan-what-ifs.csv",
)  # fmt: skip
Writer = Callable[..., object]
"""Takes `path` and `progress`."""


def write_all(
    writers: Mapping[str, Writer],
    folder: Path,
    assessment: Assessment,
    spare_project: bool,
    progress: Progress,
) -> list[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        old = _replaced(writers, folder, assessment)
        old = [path for path in old if not (spare_project and path.name == PROJECT)]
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


def _write_each(writers: Mapping[str, Writer], folder: Path, progress: Progress) -> None:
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


def _replaced(names: Mapping[str, Writer], folder: Path, assessment: Assessment) -> list[Path]:
    """The files of those names, and what else earlier results left. Saved work is never one."""
    stale = _OPTIONAL if (folder / "summary.json").exists() else ()
    old = {name: folder / name for name in (*names, *stale) if (folder / name).exists()}
    if PROJECT in old:
        try:
            check_replaceable(old[PROJECT])
        except InputError:
            if PROJECT in names:
                raise
            del old[PROJECT]
    for path in old.values():
        _check_replaceable(path, assessment)
    return list(old.values())


def _check_replaceable(path: Path, assessment: Assessment) -> None:
    with path.open("r+b") as file:  # Fails while Excel holds it.
        for run in assessment.project.runs:
            is_namesake = run.file_name.lower() == path.name
            if is_namesake and hashlib.file_digest(file, "sha256").hexdigest() == run.sha256:
                raise InputError(f"{path} is the listing itself. Choose another folder.")
