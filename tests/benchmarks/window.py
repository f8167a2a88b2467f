"""The application's own start-up, then a day's actions on the real line, under a stall watch.

Run it with a display, or under xvfb-run: without one it draws off screen.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def main(data):
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {
            "NUMBA_CACHE_DIR": folder,
            "XDG_STATE_HOME": folder,
            "OPENBLAS_NUM_THREADS": "1",
        }  # As main.py.
        if sys.platform == "linux" and "DISPLAY" not in environment:
            environment["QT_QPA_PLATFORM"] = "offscreen"
        for title in ("first start, compiling the kernels", "kernels cached"):
            print(f"{title}:", flush=True)
            with tempfile.TemporaryDirectory() as own:
                arguments = [str(data), own, repr(time.time())]
                subprocess.run(
                    [sys.executable, "-m", __name__, *arguments], check=True, env=environment
                )


def day(window, listing):
    """Yields each step's name and, to wait for, its end."""
    import numpy as np
    from PySide6.QtGui import QGuiApplication

    from ui.dialogs.line_data import LineDataDialog
    from ui.dialogs.settings import SettingsDialog

    document, panels = window.document, window.panels

    def idle():
        return window.jobs.is_idle and panels.is_drawn

    def edit(**changes):
        from dataclasses import replace

        project = document.project
        document.edit("", replace(project, settings=project.settings.replace(**changes)))

    yield "warm up", idle
    window.files.open(listing)
    yield "read the file", lambda: window.findChild(LineDataDialog)
    form = window.findChild(LineDataDialog)
    form.fields["date"].editor.setText("2022-02-23")
    form.accept()
    yield "assess and draw", idle
    panels.defects.view.selectRow(0)
    yield "select", idle
    window.commands["done"].trigger()
    yield "mark done", idle
    window.units.setCurrentIndex(0)
    yield "switch units", idle
    panels.defects.view.selectAll()
    yield "select all", idle
    header = panels.defects.view.horizontalHeader()
    header.setSortIndicator(5, header.sortIndicatorOrder())
    yield "sort", idle
    panels.defects.view.copy()
    yield "copy all", lambda: QGuiApplication.clipboard().text().count("\n") > 2636
    document.select(np.arange(0, 2636, 3))
    yield "select a third, scattered", idle
    panels.defects.search.setText("seam")
    yield "search", idle
    document.select(np.empty(0, int))
    for name in ("acceptance", "basis", "sweep", "map"):
        panels.reveal(name)
        yield f"show {name}", (lambda: window.studies.sweep) if name == "sweep" else idle
    window.commands["settings"].trigger()
    yield "open the settings", idle
    window.findChild(SettingsDialog).reject()
    edit(outlet_mpa=4.0)
    yield "change the pressure", idle
    window.commands["check"].trigger()
    yield "Monte Carlo on the line", idle
    for name, start in (
        ("Monte Carlo", window.commands["check"].trigger),
        ("an assessment", lambda: edit(outlet_mpa=2.0, wall_cov=0.01)),
        ("reading", window.commands["again"].trigger),
    ):
        start()
        later = time.perf_counter() + 0.15
        yield None, lambda later=later: time.perf_counter() > later
        assert window.status.cancel.isVisible(), name
        window.status.cancel.click()
        yield f"cancel {name}", idle


if __name__ == "__main__":
    from tests.benchmarks._stalls import watch

    listing = f"{Path(sys.argv[1], 'ili', 'rcp-3run.xlsx')}#2022"
    watch(sys.argv[2], lambda window: day(window, listing), float(sys.argv[3]))
