"""Whether a window shows stale results: a new window opens its project, and must show the same."""

import time
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QEvent, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QTableView,
    QTabWidget,
    QTextBrowser,
)
from shiboken6 import isValid

from engine.model.errors import InputError
from engine.storage.project_file import open_project, save_project
from tests.ui.sight import in_view
from ui.main_window import MainWindow
from widgets.array_table import ArrayTable
from widgets.chart_view import ChartView
from widgets.plot import Plot
from widgets.probability_plot import ProbabilityPlot
from widgets.setting_field import SettingField

HANG_S = 240
_LONGEST_DELAY_MS = 500
"""Timers up to this put off a calculation. The autosave's is longer."""


def turn(seconds=0.0):
    """The event loop, with the GIL free for the workers."""
    end = time.monotonic() + seconds
    while True:
        QCoreApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if time.monotonic() >= end:
            return
        time.sleep(0.005)


def settle(window):
    timers = []

    def is_quiet():
        if not (window.jobs.is_idle and window.panels.is_drawn):
            return False
        timers[:] = timers or window.findChildren(QTimer)
        waits = (t for t in timers if isValid(t) and t.isActive() and t.isSingleShot())
        return all(timer.interval() > _LONGEST_DELAY_MS for timer in waits)

    end, quiet = time.monotonic() + HANG_S, 0
    while quiet < 2:
        if time.monotonic() > end:
            raise TimeoutError(f"Still busy after {HANG_S} s: {window.jobs.current}")
        turn()
        quiet = quiet + 1 if is_quiet() else 0
        time.sleep(0.001 if quiet else 0.04)


def discard(window):
    window.shut_down()
    window.hide()
    window.deleteLater()
    turn()


def differences(window, folder: Path):
    """In words. A panel that is greyed out claims nothing, if the window says why."""
    document, space = window.document, window.switcher.current
    if space is None:
        return []
    save_project(document.project, folder / "witness.wallwise")
    witness = MainWindow()
    try:
        _follow(witness, window, open_project(folder / "witness.wallwise"))
        project, theirs, found = witness.document.project, witness.switcher.current, []
        if theirs is None or theirs.name != space.name:
            return [f"{space.name} is shown, and a new window has nothing for it"]
        docks = [name for name, dock in space.docks.items() if not dock.visibleRegion().isEmpty()]
        is_excused = _says_why(space.banner) or bool(document.failure)
        for name in docks:
            theirs.docks[name].show()
            theirs.docks[name].raise_()
        _ask_again(witness, window, docks)
        for name in docks:
            ours, other = space.docks[name].widget(), theirs.docks[name].widget()
            if other.visibleRegion().isEmpty():
                theirs.docks[name].raise_()
                settle(witness)
            if _says_why(ours) or _is_on_request(window, space.name, name):
                continue
            if _look_alike(other, ours):
                _select_alike(witness, window)  # A filter drops what it hides from the selection.
                settle(witness)
            found += _compared(f"{space.name}/{name}", ours, other, is_excused)
        if not is_excused:
            found += _compared(f"{space.name}/answer", space.banner, theirs.banner, False)
        if witness.document.project is not project and not is_excused:
            found.append(f"{space.name}: a list shows a choice that the project does not hold")
        return found
    finally:
        discard(witness)


def _follow(witness, window, project):
    witness.resize(window.size())
    witness.show()
    witness.units.setCurrentIndex(window.units.currentIndex())
    witness.document.start(project)
    if manual := window.defect.manual:
        witness.defect.choose(manual.id)
        witness.defect.form.more.setChecked(window.defect.form.more.isChecked())
    if case := window.reliability.workspace.kept:
        witness.reliability.workspace.turn_to(case.id)
    settle(witness)
    _select_alike(witness, window)
    for line in window.defect.results.table.selectionModel().selectedRows():
        witness.defect.results.table.selectRow(line.row())
    witness.shell.show(window.switcher.current.name)
    settle(witness)
    if window.switcher.current is window.plan and window.plan.is_current:
        _look_alike(witness.plan.banner, window.plan.banner)
    if window.switcher.current is window.compare:
        _look_alike(witness.compare.banner, window.compare.banner)
        settle(witness)
        if window.compare.is_current and witness.compare.is_current:
            witness.compare.joint.choose(*window.compare.joint.pick)


def _select_alike(witness, window):
    if witness.document.results and window.document.is_current:
        witness.document.select(window.document.selection)


def _ask_again(witness, window, docks):
    """For what is worked out only on request."""
    settle(witness)
    space = window.switcher.current
    if space is window.defect and window.level3.result:
        witness.commands["level3-run"].trigger()
    if space is window.growth and "back-test" in docks and window.growth.back_test.toPlainText():
        witness.commands["back-test"].trigger()
    settle(witness)


def _is_on_request(window, space, dock):
    """The Monte Carlo check is of the selection as it was. The walk holds it to its project."""
    return (space, dock) == ("line", "check")


def _says_why(panel):
    """A calculation was stopped, or what is typed is refused."""
    words = " ".join(label.text() for label in in_view(panel, QLabel))
    words += " ".join(text.toPlainText()[:60] for text in in_view(panel, QTextBrowser))
    words += " ".join(table.empty_text for table in in_view(panel, ArrayTable))
    return "cancelled" in words or "was stopped" in words or _is_mistyped(panel.window())


def _is_mistyped(window):
    policy = window.cracks.panel
    is_policy_wrong = policy and in_view(policy) and policy.settings()[1]
    is_wrong = window.defect.form.problem or is_policy_wrong
    return bool(is_wrong) and window.switcher.current.name in ("defect", "overview")


def _look_alike(copy, original):
    """Filters, searches, tabs and the choice of chart. Says whether any had to be changed."""
    changed = False
    for kind in (QTabWidget, QComboBox, QCheckBox, QLineEdit):
        ours, theirs = (_controls(panel, kind) for panel in (original, copy))
        for a, b in zip(ours, theirs, strict=False):
            if kind is QCheckBox and a.isChecked() != b.isChecked():
                b.click()
            elif kind is QLineEdit and a.isClearButtonEnabled() and a.text() != b.text():
                b.setText(a.text())
            elif kind in (QTabWidget, QComboBox) and a.currentIndex() != b.currentIndex():
                b.setCurrentIndex(a.currentIndex())
                if kind is QComboBox and b.currentIndex() >= 0:
                    b.activated.emit(b.currentIndex())
            else:
                continue
            changed = True
    return changed


def _controls(panel, kind):
    return [w for w in in_view(panel, kind) if not isinstance(w.parent(), SettingField)]


def _compared(place, ours, theirs, is_excused):
    found, seen = [], [_contents(panel) for panel in (ours, theirs)]
    if is_excused:
        if not any(is_live and content for _, is_live, content in seen[0]):
            return []
        if len(seen[0]) != len(seen[1]):
            return []
    if len(seen[0]) != len(seen[1]):
        kinds = [[(kind, _brief(content)) for kind, _, content in each] for each in seen]
        return [f"{place}: shows {kinds[0]}, and afresh {kinds[1]}"]
    for (kind, is_live, content), (_, is_fresh_live, fresh) in zip(*seen, strict=True):
        if is_live and not _same(content, fresh):
            found.append(f"{place}: a {kind} is stale: {_first_difference(content, fresh)}")
        elif is_fresh_live and not (is_live or is_excused):
            found.append(f"{place}: a {kind} is greyed out, and nothing says why")
    return found


def _contents(panel):
    found = []
    for widget in in_view(panel):
        for kind, read in _READERS.items():
            if isinstance(widget, kind):
                found.append((kind.__name__, widget.isEnabled(), read(widget)))
                break
    return found


def _cells(view):
    model = view.model()
    columns = range(model.columnCount())
    return [[model.index(r, c).data() for c in columns] for r in range(model.rowCount())]


def _arrays(view):
    table = view.rows.table
    return [view.rows.units, table.values, table.labels] if len(table) else []


def _value(field):
    try:
        return field.value()
    except InputError:
        return None


def _curves(view):
    curves = (item for item in view.plot.items() if isinstance(item, pg.PlotCurveItem))
    labels = [view.chart.x_label, view.chart.y_label] if view.chart else []
    return [*labels, *(list(curve.getData()) for curve in curves)]


def _axes(plot):
    return [plot.getAxis(side).labelText for side in ("bottom", "left")]


_READERS = {
    ArrayTable: _arrays,
    QTableView: _cells,
    QTextBrowser: QTextBrowser.toPlainText,
    QListWidget: lambda view: [view.item(row).text() for row in range(view.count())],
    SettingField: _value,
    ChartView: _curves,
    ProbabilityPlot: lambda plot: plot.curves,
    Plot: _axes,
    QLabel: QLabel.text,
}


def _same(a, b):
    return not _first_difference(a, b)


def _first_difference(a, b):
    if isinstance(a, dict) and isinstance(b, dict) and a.keys() == b.keys():
        return next((f"{k}: {d}" for k in a if (d := _first_difference(a[k], b[k]))), "")
    if isinstance(a, list) and isinstance(b, list) and len(a) == len(b):
        return next(filter(None, map(_first_difference, a, b)), "")
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        if a.shape == b.shape and np.allclose(a, b, rtol=1e-6, atol=1e-14, equal_nan=True):
            return ""
    elif isinstance(a, str) and isinstance(b, str):
        if a == b:
            return ""
        same = next((n for n, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), 0)
        a, b = a[max(same - 40, 0) :], b[max(same - 40, 0) :]
    elif not isinstance(a, dict | list | np.ndarray) and a == b:
        return ""
    return f"{_brief(a)} for {_brief(b)}"


def _brief(content):
    return " ".join(repr(content).split())[:140]
