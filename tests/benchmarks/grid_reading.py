"""Reading a synthetic 1,000 x 1,000 scan in each form, and finding its flaws."""

import tempfile
import time
from pathlib import Path

import numpy as np

from engine.readers.grid import GridOptions, read_grid
from engine.strength.extract import findings, separate_flaws


def _timed(label, work):
    start, cpu = time.perf_counter(), time.process_time()
    result = work()
    print(f"{label}: {time.perf_counter() - start:.2f} s ({time.process_time() - cpu:.2f} s CPU)")
    return result


def main(data):
    x, y = np.meshgrid(np.arange(1000.0), np.arange(1000.0))
    wall = np.random.default_rng(1).normal(10, 0.08, x.shape)
    wall -= 5 * np.exp(-(((x - 300) / 40) ** 2) - ((y - 600) / 30) ** 2)
    options = GridOptions(od_mm=610, wall_mm=10, spacing_mm=1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scan.csv")
        for label, table, form, header in (
            ("matrix, 3 decimals", wall, "%.3f", ""),
            ("matrix, 18 digits", wall, "%.18e", ""),
            ("list of points", np.c_[x.ravel(), y.ravel(), wall.ravel()], "%.5g", "x,y,t"),
        ):
            np.savetxt(path, table, form, ",", header=header, comments="")
            grid = _timed(label, lambda: read_grid(path, None, options))
    _timed("checks", lambda: findings(grid, 610, 10))
    _timed("separate flaws", lambda: separate_flaws(grid, 610, 10))
