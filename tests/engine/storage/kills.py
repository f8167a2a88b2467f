"""A process that saves two projects over one file in turn, and is killed while it does."""

import multiprocessing
import random
import sys
import time
from itertools import cycle

import numpy as np

from engine.model.anomalies import anomaly_table
from engine.model.project import Project
from engine.model.run import Run
from engine.model.settings import Settings
from engine.storage.project_file import open_project, save_project
from tests.engine.storage.projects import assert_same

_SIZES = (20_000, 30_000)


def _project(size):
    rng = np.random.default_rng(size)
    table = anomaly_table({name: rng.uniform(5, 70, size) for name in ("depth_pct", "length_mm")})
    return Project((Run("synthetic.csv", table),), Settings(od_mm=size / 50))


def _save_for_ever(path, pipe):
    projects = [_project(size) for size in _SIZES]
    for project in projects:
        start = time.perf_counter()
        save_project(project, path)
    pipe.send(time.perf_counter() - start)
    for project in cycle(projects):
        save_project(project, path)


def kill_while_saving(folder, kills):
    """How many kills left each project, and how many cut a write short. Any other end raises."""
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    context.set_forkserver_preload([__name__])
    path, rng = folder / "line.wallwise", random.Random(5)
    expected, left = {size: _project(size) for size in _SIZES}, dict.fromkeys(_SIZES, 0)
    for _ in range(kills):
        ours, theirs = context.Pipe(duplex=False)
        saver = context.Process(target=_save_for_ever, args=(path, theirs), daemon=True)
        saver.start()
        theirs.close()
        time.sleep(rng.uniform(0, 2 * ours.recv()))
        assert saver.is_alive()
        saver.kill()
        saver.join()
        found = open_project(path)
        assert_same(found, expected[len(found.run.anomalies)])
        left[len(found.run.anomalies)] += 1
    return list(left.values()), len(list(folder.glob(".*.saving")))
