import gc
from pathlib import Path

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from tests.ui.driver import Driver
from ui.main_window import MainWindow


@pytest.fixture
def user(qtbot, qapp, tmp_path):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    qapp.setOrganizationName("wallwise-tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings")
    )
    gc.disable()  # As in the application, only the GUI thread collects.
    window, faults = MainWindow(lambda frame: frame.show()), []  # Shown before it is built.
    window.jobs.crashed.connect(faults.append)
    driver = Driver(window, qtbot)
    driver.faults = faults
    yield driver
    window.document.undo_stack.setClean()
    window.close()
    window.deleteLater()
    qtbot.wait(10)
    gc.collect()
    gc.enable()
    assert not faults


@pytest.fixture
def shown(monkeypatch):
    """The files that the window has handed to the desktop's readers."""
    paths = []

    def open_url(url):
        paths.append(Path(url.toLocalFile()))
        return True

    monkeypatch.setattr("ui.exports.QDesktopServices.openUrl", open_url)
    return paths
