"""The application's own start-up, and then some steps, under a watch for stalls."""

import os
import sys
import time


def watch(folder, steps_of, launched=None):
    """`steps_of(window)` yields each step's name and, to wait for, its end."""
    from PySide6.QtCore import QSettings, Qt, QTimer

    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
    from ui.app import start

    shown = []
    application, window = start(lambda: shown.append(time.time()))
    sys.excepthook = lambda *error: (sys.__excepthook__(*error), os._exit(1))
    while not window.windowHandle().isExposed():
        application.processEvents()
    application.processEvents()
    if launched:
        print(
            f"  shown after {shown[0] - launched:.2f} s, ready after {time.time() - launched:.2f} s"
        )

    steps = steps_of(window)
    name, is_over = next(steps)
    began = last = time.perf_counter()
    stall = worst = 0.0
    was_over = False

    def tick():
        nonlocal name, is_over, began, last, stall, worst, was_over
        now = time.perf_counter()
        stall, last = max(stall, now - last), now
        if not was_over:  # One more turn of the loop takes in the last repaint.
            was_over = bool(is_over())
            return
        if name:
            print(f"  {name}: {now - began:.2f} s, longest stall {stall * 1e3:.0f} ms")
        worst, stall, began, was_over = max(worst, stall), 0.0, now, False
        name, is_over = next(steps, (None, None))
        if is_over is None:
            print(f"  longest stall of all: {worst * 1e3:.0f} ms")
            window.shut_down()
            application.exit()

    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    application.exec()
