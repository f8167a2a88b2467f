"""The project file: a million defects saved, opened and autosaved, and 200 kills while saving."""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from engine.assessment import assess
from engine.model.anomalies import anomaly_table
from engine.model.project import Project
from engine.model.settings import Settings
from engine.readers.listing import read_listing
from engine.storage.outcomes import outcomes_of
from engine.storage.project_file import read_saved, save_project
from tests.engine.storage.kills import kill_while_saving
from tests.engine.storage.projects import assert_same

DEFECTS, KILLS = 1_000_000, 200


def _long_line(data):
    """The real line's rows, laid end to end. Their sizes are jittered, so that they pack no
    better than a real line's."""
    run = read_listing(data / "ili" / "rcp-3run.xlsx", "2022")
    loss, rng = run.metal_loss(), np.random.default_rng(1)
    lap, row = np.divmod(np.arange(DEFECTS), len(loss))
    table = loss.iloc[row].drop(columns=["id", "row", "parent"]).reset_index(drop=True)
    table["distance_m"] += lap * (loss["distance_m"].max() + 100)
    for name in ("depth_pct", "length_mm", "width_mm", "clock_h", "to_weld_m", "elevation_m"):
        table[name] *= rng.uniform(0.9, 1.0, DEFECTS)
    run = replace(run, anomalies=anomaly_table(dict(table.items())))
    return Project((run,), Settings(od_mm=609.6, maop_mpa=7.067))


def _timed(label, work):
    start, cpu = time.perf_counter(), time.process_time()
    result = work()
    print(
        f"{label}: {time.perf_counter() - start:.2f} s ({time.process_time() - cpu:.2f} s of CPU)"
    )
    return result


def _autosave(project, folder):
    """The longest that the event loop waits while a project is first written."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import QObject
    from PySide6.QtWidgets import QApplication

    from ui.document import Document
    from ui.recovery import Home, Recovery

    application, parent = QApplication.instance() or QApplication([]), QObject()
    document = Document(mock.Mock(), parent)
    with mock.patch("platformdirs.user_state_path", return_value=folder):
        recovery = Recovery(document, Home, parent)
    document.start(project)
    last = time.perf_counter()
    document.edit("Derate", replace(project, settings=project.settings.replace(maop_mpa=6)))
    waits = []
    while not list(folder.glob("recovery/*.wallwise")):
        application.processEvents()
        time.sleep(0.002)
        waits.append(time.perf_counter() - last)
        last += waits[-1]
    recovery.shut_down()
    document.undo_stack.blockSignals(True)  # It signals while it is being destroyed.
    print(f"autosaved after {sum(waits):.1f} s; longest stall {max(waits) * 1e3:.0f} ms")


def main(data):
    with tempfile.TemporaryDirectory() as name:
        folder, project = Path(name), _long_line(data)
        path, assessment = folder / "long.wallwise", assess(project)

        def save():
            save_project(project, path, outcomes=outcomes_of(project, assessment))

        _timed(f"save {DEFECTS:,} defects with their results", save)
        _timed("save again", save)
        saved = _timed(f"open its {path.stat().st_size / 1e6:.0f} MB", lambda: read_saved(path))
        assert_same(saved.project, project)
        unpacked = replace(project.run, anomalies=project.run.anomalies.copy())
        _autosave(project.with_run(unpacked), folder)
        left, cut_short = kill_while_saving(folder, KILLS)
        print(f"{KILLS} kills: {sum(left)} whole projects {left}; {cut_short} cut a write short")
