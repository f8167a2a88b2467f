"""A user who does things at random, often without waiting for the last to end.

The choices come from a seed. Which jobs have ended by the next step is up to the machine.
"""

import gc
import random
import sys
import traceback
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QPoint, QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLineEdit,
    QListView,
    QMessageBox,
    QTabBar,
    QTableView,
    QToolButton,
)

from engine.inspection.simulate import simulate
from engine.model.flaw_settings import FlawSettings
from engine.model.level3 import Level3, Level3Settings
from engine.model.manual import ManualAssessment
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.storage.project_file import save_project
from tests.helpers import PIPE, project_of
from tests.ui import samples
from tests.ui.sight import in_view
from tests.ui.witness import differences, discard, settle, turn
from ui.main_window import MainWindow
from widgets.plot import Plot
from widgets.setting_field import SettingField

_LEFT = Qt.MouseButton.LeftButton
_HELD = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
_CHECK_EVERY = 50
_LONG = {
    "retrain", "case-study", "case-sampler", "case-level3", "case-segment", "level3-check",
    "export", "selftest",
}  # fmt: skip
"""They take many seconds, so the walk always breaks them off."""
_COSTLY = _LONG | {
    "level3-run", "check", "demo", "compare-demo", "policy", "again", "columns", "close",
    "case-example", "case-open", "case-from-listing", "case-from-manual",
}  # fmt: skip
"""Chosen less often, and mostly broken off."""
_USUAL = {
    "od_mm": ("508 mm", "24 in"), "wall_mm": ("10 mm", "7.9 mm"), "grade": ("X52", "X65"),
    "maop_mpa": ("68 bar", "9 MPa", "600 psi"), "depth": ("25%", "55%", "3 mm", "85%"),
    "length_mm": ("40 mm", "200 mm", "8 in"), "width_mm": ("30 mm", "80 mm"),
    "spacing_mm": ("10 mm", "1 in"), "date": ("2026-03-12", "2026-09-01"), "built": ("1984",),
}  # fmt: skip
_ANY = ("", "0", "1", "2", "0,5", "5", "12", "30", "80", "300", "-3", "six", "2026-06-01")
_CASE = """method = "dnv-b"
years = 10
[variables]
od_mm = 508
wall_mm = { dist = "normal", mean = 7.9, cov = 0.02 }
uts_mpa = 500
depth_mm = { dist = "normal", mean = 4, sd = 0.6 }
length_mm = 150
depth_rate_mm_yr = { dist = "lognormal", mean = 0.12, cov = 0.4 }
pressure_mpa = { dist = "gumbel", mean = 6.7, cov = 0.03 }
"""
_WANTED = {
    "inspection": "2016.csv", "grid": "grid.csv", "history": "scada.csv", "case": "case.toml",
    "digs": "digs.csv", "covariates": "heat.csv", "measurements": "river.csv",
    "profile": "pressure.csv", "consequence": "houses.csv",
}  # fmt: skip
"""The file for a dialog with that word in its title."""


def _write_files(folder: Path):
    line = simulate(joints=40, per_joint=1.5, rate_mm_yr=0.09, seed=4)
    runs = line.project()
    runs = replace(runs, settings=runs.settings.replace(growth="half-life"))
    flaw = FlawSettings(depth=Depth(55, True), length_mm=120, width_mm=60)
    pit = ManualAssessment(1, "Pit", Settings(**PIPE), flaw)
    pit = replace(pit, level3=Level3(Level3Settings(mesh="coarse")))
    crack = FlawSettings(shape="crack", depth=Depth(30, True), length_mm=80)
    defects = (70, 400), (45, 300), (40, 60, {"distance_m": 200.33}), (10, 20), (140, 20)
    one = project_of(*defects, (30, 80, {"kind": "crack"}))
    one = one.with_manual(ManualAssessment(2, "Crack", Settings(**PIPE), crack)).with_manual(pit)
    save_project(one, folder / "one.wallwise")
    save_project(runs.with_manual(pit), folder / "three.wallwise")
    save_project(replace(runs, runs=runs.runs[::2]), folder / "two.wallwise")
    samples.write_run(line.runs[1], folder / "2016.csv")
    samples.write_pressures(folder / "scada.csv")
    texts = {
        "grid.csv": samples.as_cells(samples.pitted_wall(10, 0.6, 9, 5), ","),
        "case.toml": _CASE,
        "digs.csv": f"Row,Field depth [%]\n{line.runs[-1].anomalies['row'][0]},45\n",
        "heat.csv": "Distance [m],Heat [C]\n0,60\n600,20\n",
        "river.csv": samples.RIVER,
        "pressure.csv": "Distance [m],Pressure [bar]\n0,68\n700,50\n",
        "houses.csv": "Name,Class,From [m],To [m]\nFarm,A,80,250\n",
        "empty.csv": "",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)


class Walk:
    def __init__(self, folder: Path, seed: int, long_jobs: bool = True):
        """Without long jobs it starts none that takes a second or more."""
        self.folder, self.random, self._long_jobs = folder, random.Random(seed), long_jobs
        self.faults: list[str] = []
        self.done: Counter[str] = Counter()
        """Actions by kind, and checks by workspace."""
        self.commands: set[str] = set()
        self._steps: list[str] = []
        self._names, self._must_break_off = count(), False
        self._checked_project = None
        _write_files(folder)
        self._new_window()

    def run(self, actions: int):
        hook, sys.excepthook = sys.excepthook, lambda kind, error, trace: self._crashed(error)
        try:
            for _ in range(actions):
                self._act()
                if len(self._steps) % _CHECK_EVERY == 0:
                    self._check()
                    gc.collect()
        finally:
            sys.excepthook = hook

    def leave(self):
        discard(self.window)

    def _new_window(self):
        QSettings().remove("workspaces")
        window = self.window = MainWindow()
        window.jobs.crashed.connect(self._crashed)
        window.studies.checked.connect(self._note_check)
        for name, action in window.commands.items():
            action.triggered.connect(partial(self._note_command, name))
        window.resize(*self.random.choice([(1366, 697), (1366, 697), (910, 441)]))
        window.show()

    def _note_command(self, name, _=False):
        self.commands.add(name)
        self._must_break_off |= name in _LONG or (name in _COSTLY and self.random.random() < 0.6)

    def _note_check(self, sentence):
        if not sentence:  # It has been asked for.
            self._checked_project = self.window.document.project

    def _crashed(self, error):
        self._fault("Crash: " + "".join(traceback.format_exception(error)[-5:]))

    def _fault(self, words):
        steps = "; ".join(self._steps[-_CHECK_EVERY:])
        self.faults.append(f"{words}\n  at action {len(self._steps)}, after: {steps}")

    def _act(self):
        """One that finds nothing to act on is not counted."""
        words = None
        while not words:
            act = self._choose()
            words = act()
        self._steps.append(words)
        self.done[getattr(act, "func", act).__name__.strip("_")] += 1
        if self.random.random() < 0.06 and not self._must_break_off:
            settle(self.window)
        else:
            turn(self.random.choice([0, 0, 0, 0.02]))

    def _choose(self):
        window = self.window
        if dialog := self._dialog():
            return partial(self._answer, dialog)
        if self._must_break_off:
            return self._break_off
        is_opening = window.switcher.current is None and not window.jobs.is_idle
        if is_opening and self.random.random() < 0.9:
            return partial(settle, window)
        weights = {self._open: 2, self._command: 16, self._quit: 0.15}
        if window.switcher.current:
            weights |= {
                self._undo: 9, self._units: 4, self._workspace: 6, self._panel: 10,
                self._row: 12, self._point: 3, self._button: 12, self._list: 8, self._type: 12,
                self._step: 2, self._fill: 2,
            }  # fmt: skip
        else:
            weights[self._open] = 60
        if window.document.results and len(window.document.results.ids) > 500:
            weights[self._open] = 12  # The demos are slow to walk in.
        if window.jobs.current:
            weights |= {self._cancel: 7, self._close: 1}
        return self.random.choices(list(weights), list(weights.values()))[0]

    def _dialog(self):
        windows = QApplication.topLevelWidgets()
        shown = [each for each in windows if isinstance(each, QDialog) and each.isVisible()]
        return QApplication.activeModalWidget() or (shown[-1] if shown else None)

    def _check(self):
        while dialog := self._dialog():
            dialog.reject()
            turn()
        if self._must_break_off:
            self._must_break_off = False
            self._cancel()
        window = self.window
        settle(window)
        if self._dialog() or window.switcher.current is None:
            return
        self.done[f"checks of {window.switcher.current.name}"] += 1
        found = differences(window, self.folder)
        if window.panels.check.toPlainText() and not (
            self._checked_project and self._checked_project.assesses_like(window.document.project)
        ):
            found.append("line/check: it is of another project")
        for words in found:
            self._fault(f"Stale: {words}")

    def _one(self, kind, within=None, test=lambda widget: True):
        shown = in_view(within or self.window, kind)
        found = [each for each in shown if each.isEnabled() and test(each)]
        return self.random.choice(found) if found else None

    def _any_file(self):
        weights = {"one.wallwise": 12, "two.wallwise": 4, "three.wallwise": 2, "grid.csv": 4}
        weights |= dict.fromkeys(("2016.csv", "empty.csv", "case.toml"), self._long_jobs)
        return self.random.choices(list(weights), list(weights.values()))[0]

    def _open(self):
        name = self._any_file()
        self.window.files.open(str(self.folder / name))
        return f"drop {name}"

    def _may_run(self, name):
        if name in ("quit", "help", "manual", "tutorial"):
            return False
        return name not in _COSTLY or (self._long_jobs and self.random.random() < 0.2)

    def _command(self):
        commands = self.window.commands
        name = self.random.choice([name for name, each in commands.items() if each.isEnabled()])
        if not self._may_run(name):
            return None
        pasted = "grid.csv" if "grid" in name else "river.csv"
        QApplication.clipboard().setText((self.folder / pasted).read_text().replace(",", "\t"))
        commands[name].trigger()
        return name

    def _undo(self):
        name = self.random.choice(["undo", "undo", "redo"])
        if self.window.commands[name].isEnabled():
            self.window.commands[name].trigger()
            return name
        return None

    def _units(self):
        units = self.window.units
        units.setCurrentIndex((units.currentIndex() + self.random.choice([1, 2])) % units.count())
        return units.currentText()

    def _workspace(self):
        tab = self.random.choice([t for t in self.window.switcher.tabs.values() if t.isEnabled()])
        tab.trigger()
        return f"workspace {tab.text()}"

    def _panel(self, within=None):
        if bar := self._one(QTabBar, within, QTabBar.count):
            bar.setCurrentIndex(self.random.randrange(bar.count()))
            return f"tab {bar.tabText(bar.currentIndex())}"
        return None

    def _row(self, within=None):
        if not (view := self._one(QTableView, within, lambda view: view.model().rowCount())):
            return None
        model = view.model()
        row = int(model.rowCount() * self.random.random() ** 2)
        column = self.random.randrange(model.columnCount())
        if self.random.random() < 0.15 and view.horizontalHeader().isSortIndicatorShown():
            view.horizontalHeader().setSortIndicator(column, self.random.choice([*Qt.SortOrder]))
            return f"sort by column {column}"
        index = model.index(row, column)
        takes_typing = view.editTriggers() and index.flags() & Qt.ItemFlag.ItemIsEditable
        if takes_typing and self.random.random() < 0.6:
            model.setData(index, text := self.random.choice(_ANY))
            return f"type '{text}' in cell {row}, {column}"
        view.scrollTo(index)
        keys = self.random.choice([*[Qt.KeyboardModifier.NoModifier] * 4, *_HELD])
        QTest.mouseClick(view.viewport(), _LEFT, keys, view.visualRect(index).center())
        return f"click line {row}"

    def _point(self):
        if not (plot := self._one(Plot)):
            return None
        x, y = (int(size * self.random.random()) for size in (plot.width(), plot.height()))
        QTest.mouseClick(plot.viewport(), _LEFT, pos=QPoint(x, y))
        return "click a plot"

    def _button(self, within=None):
        def is_plain(button):
            has_menu = isinstance(button, QToolButton) and button.menu()
            is_workspace = button.parent() is self.window.menuBar().cornerWidget()
            return button.text() and not (has_menu or is_workspace)

        if not (button := self._one(QAbstractButton, within, is_plain)):
            return None
        action = button.defaultAction() if isinstance(button, QToolButton) else None
        name = next((name for name, each in self.window.commands.items() if each is action), "")
        words = button.text()
        writes_pdf = any(verb in words for verb in ("Preview", "draft", "Issue"))
        if not self._may_run("export" if writes_pdf else name):
            return None
        button.click()
        return f"press {words}"

    def _list(self, within=None):
        if not (box := self._one(QComboBox, within, QComboBox.count)):
            return None
        number = self.random.randrange(box.count())
        if not box.model().index(number, 0).flags() & Qt.ItemFlag.ItemIsEnabled:
            return None
        words = f"choose {box.itemText(number)} as {box.accessibleName()}"
        box.setCurrentIndex(number)
        box.activated.emit(number)
        return words

    def _type(self, within=None):
        def is_free(field):
            return not (field.isReadOnly() or isinstance(field.parent(), QAbstractSpinBox))

        if not (field := self._one(QLineEdit, within, is_free)):
            return None
        key = field.parent().setting.key if isinstance(field.parent(), SettingField) else ""
        text = self.random.choice(_USUAL.get(key, _ANY) if self.random.random() < 0.85 else _ANY)
        field.setText(text)
        return f"type '{text}' as {key or field.accessibleName() or field.placeholderText()}"

    def _step(self, within=None):
        if box := self._one(QAbstractSpinBox, within):
            box.stepBy(self.random.choice([-2, 1, 3]))
            return f"step {box.accessibleName()}"
        return None

    def _fill(self, within=None):
        """What a form needs before it can answer."""
        fields = {each.setting.key: each for each in in_view(within or self.window, SettingField)}
        editors = {key: each.editor for key, each in fields.items() if each.is_blank}
        spacing = getattr(within, "fields", None)
        if isinstance(spacing, dict) and "spacing_mm" in spacing:
            editors = {key: spacing[key] for key in ("spacing_mm", "wall_mm", "od_mm")}
        filled = []
        for key, editor in editors.items():
            is_date = key.startswith("date") and key != "date"
            texts = (f"{self.random.randrange(2005, 2030)}-05-01",) if is_date else _USUAL.get(key)
            if texts and editor.isEnabled():
                text = self.random.choice(texts)
                if isinstance(editor, QComboBox):
                    editor.setCurrentIndex(editor.findData(text))
                else:
                    editor.setText(text)
                filled.append(f"{key} {text}")
        return filled and f"fill in {', '.join(filled)}"

    def _cancel(self):
        self.window.status.cancel.click()
        return "cancel"

    def _close(self):
        self.window.commands["close"].trigger()
        return "close the project"

    def _quit(self):
        window = self.window
        window.close()
        if dialog := self._dialog():
            next(each for each in dialog.buttons() if each.text() == "Don't save").click()
            turn(0.01)
        if window.isVisible():
            self._fault("Hang: the window did not close")
        window.deleteLater()
        turn()
        self._new_window()
        return "quit, and start again"

    def _break_off(self):
        self._must_break_off = False
        turn(0.05)
        return self._quit() if self.random.random() < 0.2 and not self._dialog() else self._cancel()

    def _answer(self, dialog):
        title, luck = dialog.windowTitle(), self.random.random()
        if isinstance(dialog, QMessageBox):
            buttons = dialog.buttons()
            button = self.random.choice([*buttons, *(b for b in buttons if "Don't" in b.text())])
            words = f"answer {button.text()} to '{dialog.text()[:40]}'"
            button.click()
            return words
        if luck < 0.15 or (luck < 0.3 and not dialog.isModal()):
            dialog.reject()
            return f"cancel {title}"
        if isinstance(dialog, QFileDialog):
            return self._choose_file(dialog)
        buttons = dialog.findChild(QDialogButtonBox)
        accept = buttons and buttons.button(QDialogButtonBox.StandardButton.Ok)
        if luck < 0.6 and accept:
            filled = self._fill(dialog)
            accept.click()
            return f"{filled or 'nothing more'}, OK in {title}"
        edits = [self._type, self._type, self._list, self._list, self._button, self._panel]
        return self.random.choice([*edits, self._row, self._step])(dialog)

    def _choose_file(self, dialog):
        title = dialog.windowTitle()
        if dialog.fileMode() == QFileDialog.FileMode.Directory:
            (path := self.folder / f"out-{next(self._names)}").mkdir()
        elif dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave:
            path = self.folder / f"out-{next(self._names)}"
        else:
            name = next((name for word, name in _WANTED.items() if word in title.lower()), None)
            is_right = name and self.random.random() < 0.9
            path = self.folder / (name if is_right else self._any_file())
        # Qt would ask in a loop of its own, where the walk cannot answer.
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.findChild(QListView, "listView").clearSelection()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        return f"{path.name} for {title}"
