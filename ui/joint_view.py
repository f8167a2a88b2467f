"""The Line workspace's 3D view: the selected defect, with its neighbours on the joint."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QTimer

from engine.model.arrays import Ints
from engine.model.progress import Progress
from engine.model.relief import Relief, joint_relief
from ui.shell import Shell
from widgets.view3d import PipeView

if TYPE_CHECKING:
    from engine.assessment import Assessment

_NONE_SELECTED = "Select a defect to see it on the pipe, with its neighbours."


class JointView(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._document, self._jobs = shell.document, shell.jobs
        self.view = PipeView(_NONE_SELECTED)
        self.dock = shell.workspaces["line"].add("3d", "3D view", self.view, behind="map")
        self._is_due = False
        # While docks are being arranged, each is reported as visible for a moment.
        self._settled = QTimer(self, singleShot=True, interval=30)
        self._settled.timeout.connect(self._draw_if_in_view)
        self.dock.visibilityChanged.connect(lambda: self._settled.start())
        self._document.results_changed.connect(self._follow)
        self._document.selection_changed.connect(self._follow)

    def _is_in_view(self) -> bool:
        return not self.dock.visibleRegion().isEmpty()

    def _follow(self) -> None:
        """A change of units comes with new results."""
        self._jobs.drop("joint")
        self._is_due = bool(self._document.results and len(self._document.selection))
        if not self._is_due:
            self.view.clear(_NONE_SELECTED)
        elif self._is_in_view():
            self._draw_if_in_view()
        else:
            self.view.clear()

    def _draw_if_in_view(self) -> None:
        results = self._document.results
        if self._is_due and results and self._is_in_view():
            self._is_due = False
            work = partial(_relief, results.assessment, self._document.selection)
            self._jobs.start("joint", "", work, self._show, self.view.clear)

    def _show(self, relief: Relief | None) -> None:
        if relief is None:
            self.view.clear("This defect cannot be drawn: its size or its pipe is not known.")
        else:
            self.view.show_relief(relief, self._document.units)


def _relief(assessment: "Assessment", selection: Ints, progress: Progress) -> Relief | None:
    """Of the deepest defect in the selection."""
    line = assessment.line
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.nan_to_num(line.depth_mm[selection] / line.wall_mm[selection], nan=-1.0)
    welds_m = assessment.project.run.welds["distance_m"].to_numpy()
    return joint_relief(line, int(selection[share.argmax()]), welds_m)
