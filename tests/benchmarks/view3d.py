"""The 3D view of a synthetic 1,000 × 1,000 scan: its first picture, turning it, and stalls."""

import time

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.model.flaw import Flaw
from engine.model.grid import Grid
from engine.model.relief import relief_of
from engine.model.units import UnitSystem
from widgets.view3d import PipeView


def main(data):
    application = QApplication.instance() or QApplication([])
    x, y = np.indices((1000, 1000)) / 2
    thickness = 10 - 6 * np.exp(-(((x - 200) / 60) ** 2) - ((y - 300) / 40) ** 2)
    thickness += np.random.default_rng(1).normal(0, 0.05, x.shape)
    view, stalls = PipeView(), []
    view.resize(640, 400)
    view.show()
    application.processEvents()

    def timed(step):
        start = time.perf_counter()
        step()
        stalls.append(time.perf_counter() - start)

    def next_picture():
        before = view.surface.frame
        while view.surface.frame is before:
            timed(application.processEvents)
            time.sleep(0.001)

    start = time.perf_counter()
    relief = relief_of(Flaw(shape=Grid(x[:, 0], y[0], thickness), od_mm=508, wall_mm=10))
    timed(lambda: view.show_relief(relief, UnitSystem.SI))
    next_picture()
    print(f"3D view, from the grid to its first picture: {time.perf_counter() - start:.2f} s")
    times = {"in software": [], "by OpenGL": []}
    while time.perf_counter() < start + 5:
        pressed = time.perf_counter()
        QTest.keyClick(view.surface, Qt.Key.Key_Right)
        next_picture()
        way = "by OpenGL" if view.surface.frame.by_opengl else "in software"
        times[way].append(time.perf_counter() - pressed)
    for way, taken in times.items():
        if taken:
            print(f"  turning, {way}: {1 / np.median(taken):.0f} pictures a second")
    print(f"  longest stall: {max(stalls) * 1e3:.0f} ms")
    view.close()
