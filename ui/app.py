"""Starting the window. It shows before pandas, scipy and numba are loaded."""

import gc
import os
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import resources
from engine.model.progress import Progress

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication, QMainWindow

    from ui.main_window import MainWindow

# The GUI thread needs the GIL for each cell that it paints; a worker must hand it over promptly.
_SWITCH_INTERVAL_S = 1e-4
_EXPOSED_WITHIN_S = 0.2


def run_window(source: str | None = None) -> int:
    variables = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, variables)):
        print("wallwise: there is no display for the window. See: wallwise --help", file=sys.stderr)
        return 2
    application, window = start()
    window.files.begin(source)
    return application.exec()


def start(shown: Callable[[], object] = lambda: None) -> "tuple[QApplication, MainWindow]":
    """The start page shows before the workspaces are built. Clicks and keys wait for them."""
    gc.disable()  # Collections among the imports would delay the window. The collector takes over.
    from PySide6.QtCore import QByteArray, QEventLoop, QSettings, Qt
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication

    QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    application = QApplication(sys.argv[:1])
    application.setOrganizationName("wallwise")
    application.setApplicationName("wallwise")
    application.setWindowIcon(QIcon(str(resources.path("icon.svg"))))
    sys.setswitchinterval(_SWITCH_INTERVAL_S)

    from ui.collector import Collector
    from ui.main_window import MainWindow

    def meanwhile(frame: "QMainWindow") -> None:
        if is_first := not frame.isVisible():
            geometry = QSettings().value("geometry")
            if isinstance(geometry, QByteArray) and frame.restoreGeometry(geometry):
                frame.show()
            else:
                frame.showMaximized()
        last = time.monotonic() + _EXPOSED_WITHIN_S * is_first
        while not frame.windowHandle().isExposed() and time.monotonic() < last:
            application.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            time.sleep(0.002)
        application.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        if is_first:
            shown()

    window = MainWindow(meanwhile)
    sys.excepthook = lambda kind, error, trace: window.report_fault(error)

    def warm(_: object) -> None:
        """Libraries stay for good. Frozen before any collection, they never lengthen one."""
        gc.freeze()
        Collector(window.jobs).start()

    window.jobs.start("warm-up", "", _warm_up, warm, warm)
    return application, window


def _warm_up(progress: Progress) -> None:
    """Load the engine and its kernels while the user is choosing a file, by using them once."""
    from engine.model.anomalies import anomaly_table
    from engine.model.flaw_settings import FlawSettings
    from engine.model.manual import ManualAssessment
    from engine.model.project import Project
    from engine.model.run import Run
    from engine.model.settings import Settings
    from engine.model.units import Depth, UnitSystem
    from ui.defect_results import found_of
    from ui.results import results_of

    run = Run("", anomaly_table({"depth_pct": [30.0], "length_mm": [50.0]}))
    settings = Settings(od_mm=500, wall_mm=8, grade="X52", maop_mpa=6)
    results_of(Project((run,), settings), UnitSystem.SI, None, progress)
    flaw = FlawSettings(depth=Depth(30, relative=True), length_mm=50)
    found_of(ManualAssessment(pipe=settings, flaw=flaw), UnitSystem.SI, progress)
