"""A day's actions in the window on the long line, under the watch for stalls."""

import sys
import time
from dataclasses import replace
from pathlib import Path

_REST_S, _LONGEST_S = 0.15, 300


def day(window, listing, folder):
    """Yields each step's name and, to wait for, its end."""
    from PySide6.QtWidgets import QApplication

    from ui.dialogs.line_data import LineDataDialog

    def idle():
        return window.jobs.is_idle and window.panels.is_drawn

    def at_rest():
        """Some panels wait a moment before they start their work."""
        since, last = [], time.perf_counter() + _LONGEST_S

        def is_over():
            if time.perf_counter() > last and window.status.cancel.isVisible():
                print(f"  (cancelled after {_LONGEST_S} s: {window.jobs.current[0]})")
                window.status.cancel.click()
            since[:] = since[:1] if idle() else []
            since.append(time.perf_counter())
            return since[-1] - since[0] > _REST_S

        return is_over

    yield "warm up", idle
    window.files.open(listing)
    yield "read the file", QApplication.activeModalWidget
    if not window.findChild(LineDataDialog):
        QApplication.activeModalWidget().accept()
        yield "pass the reader's question", idle
    from tests.benchmarks._long_line import DATE, SETTINGS

    form = window.findChild(LineDataDialog)
    form.project = replace(form.project, settings=SETTINGS)
    for key, text in {"od_mm": "762 mm", "maop_mpa": "7.5 MPa", "built": "1988-06-30"}.items():
        form.fields[key].editor.setText(text)
    form.fields["date"].editor.setText(str(DATE))
    form.accept()
    yield "assess and draw", idle
    for steps in (_in_the_table, _in_the_plots, _elsewhere):
        for name in steps(window):
            yield name, idle if steps is _in_the_table else at_rest()
    window.units.setCurrentIndex(2)
    yield "switch units", idle
    window.panels.defects.view.selectRow(0)
    yield "select a repair", idle
    window.commands["done"].trigger()
    yield "mark a repair done", idle
    project = folder / "long.wallwise"
    window.files.saving.belong_to(project, "")
    window.commands["save"].trigger()
    yield "save", idle
    window.commands["export"].trigger()
    yield "ask for a folder", lambda: True
    _choose(window, folder)
    yield "export every table, report and map", lambda: (folder / "map.kml").exists() and idle()
    window.commands["close"].trigger()
    yield "close", idle
    window.files.open(str(project))
    yield "open the project, up to its assessment", lambda: window.jobs.is_running("assess")
    window.status.cancel.click()
    yield "cancel that", idle


def _in_the_table(window):
    from PySide6.QtCore import Qt

    table = window.panels.defects
    view, header = table.view, table.view.horizontalHeader()
    view.selectRow(0)
    yield "select"
    for name in ("distance_m", "pof_now", "reason"):
        header.setSortIndicator(view.rows.names.index(name), Qt.SortOrder.DescendingOrder)
        yield f"sort by {name}"
    for name in ("In a cluster", "Outside the limits", "All defects"):
        table.filter.setCurrentText(name)
        yield f"filter: {name}"
    for text in ("1230", "external", ""):
        table.search.setText(text)
        yield f"search for '{text}'"
    view.scrollToBottom()
    yield "scroll to the end"
    view.selectAll()
    yield "select all"
    header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
    yield "sort as at first"


def _in_the_plots(window):
    import numpy as np

    panels, count = window.panels, len(window.document.results.ids)
    panels.map.plot.selected.emit(np.arange(0, count, 3))
    yield "select a third, scattered"
    panels.map.colour_by.setCurrentIndex(1)
    yield "colour the map by depth"
    panels.map.plot.selected.emit(np.array([count // 2]))
    yield "select on the map"
    panels.map.zoom.click()
    yield "zoom to it"
    panels.map.plot.show_all()
    yield "zoom out"


def _elsewhere(window):
    for name in ("acceptance", "details", "3d", "clusters", "segments", "basis", "quality"):
        window.panels.reveal(name)
        yield f"show {name}"
    window.panels.reveal("defects")
    ready = [name for name, each in window.shell.workspaces.items() if each.is_ready]
    for name in (*ready[1:], ready[0]):
        window.shell.show(name)
        yield f"turn to {name}"


def _choose(window, path):
    from PySide6.QtWidgets import QFileDialog, QLineEdit

    dialog = window.findChildren(QFileDialog)[-1]
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    dialog.accept()


if __name__ == "__main__":
    from tests.benchmarks._stalls import watch

    folder = Path(sys.argv[2])
    watch(str(folder), lambda window: day(window, sys.argv[1], folder), float(sys.argv[3]))
