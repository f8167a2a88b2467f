"""Effective area on a long profile; and a large scan in the window, from file to verdict."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np


def main(data):
    from engine.strength.effective_area import effective_area
    from tests.engine.strength.test_level2 import OD, WALL, b31g_bulging, every_pair, random_profile

    for seed, kind in enumerate(("noise", "a groove", "lone pits", "a flat floor")):
        worst = 0.0
        for each in range(seed, 24, 4):
            position, depth = random_profile(each, 5000)
            start = time.perf_counter()
            found = effective_area(OD, WALL, position, depth)
            worst = max(worst, time.perf_counter() - start)
        start = time.perf_counter()
        assert abs(found.strength - every_pair(position, depth, b31g_bulging)) < 1e-7
        brute = time.perf_counter() - start
        print(f"effective area, 5,000 points of {kind}: {worst:.3f} s; every pair {brute:.2f} s")

    x, y = np.indices((1000, 1000))
    wall = 10 + np.random.default_rng(1).normal(0, 0.05, x.shape)
    for along, around, depth, radius in ((300, 300, 6, 40), (340, 380, 3, 70), (800, 800, 4, 30)):
        wall -= depth * np.exp(-((x - along) ** 2 + (y - around) ** 2) / radius**2)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    if sys.platform == "linux" and "DISPLAY" not in environment:
        environment["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "synthetic.csv"), wall, "%.2f", ",")
        environment["XDG_STATE_HOME"] = folder
        subprocess.run([sys.executable, "-m", __name__, folder], check=True, env=environment)


def steps(window, file):
    from ui.dialogs.grid_import import GridImportDialog

    defect = window.defect

    def is_shown():
        return defect.result and window.jobs.is_idle and defect.view.is_drawn

    yield None, lambda: window.jobs.is_idle
    window.commands["new-defect"].trigger()
    for key, text in {"od_mm": "508", "wall_mm": "10", "smys_mpa": "360", "maop_mpa": "8"}.items():
        defect.form.fields[key].editor.setText(text)
    yield "type the pipe", lambda: window.jobs.is_idle
    window.files.open(file)
    yield "a 1,000 × 1,000 scan: read it", lambda: window.findChild(GridImportDialog)
    dialog = window.findChild(GridImportDialog)
    dialog.fields["spacing_mm"].setText("1")
    yield "a 1,000 × 1,000 scan: its preview", lambda: window.jobs.is_idle
    dialog.accept()
    yield "a 1,000 × 1,000 scan: its verdict and 3D view", is_shown
    defect.form.fields["maop_mpa"].editor.setText("7")
    yield "change the MAOP", is_shown


if __name__ == "__main__":
    from tests.benchmarks._stalls import watch

    watch(sys.argv[1], lambda window: steps(window, str(Path(sys.argv[1], "synthetic.csv"))))
