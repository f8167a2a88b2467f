"""A million synthetic defects in clusters, from their boxes to each cluster's overall size."""

import datetime
import time

import numpy as np

from engine.model.anomalies import anomaly_table
from engine.model.line import line_of
from engine.model.project import Project
from engine.model.run import Run
from engine.model.settings import Settings
from engine.strength.clusters import clusters_of

COUNT, TARGET_S = 1_000_000, 10


def layouts(rng):
    """Distance in m, length and width in mm."""
    length, width = rng.lognormal(3.2, 0.6, (2, COUNT))
    yield "scattered over 300 km", rng.uniform(0, 3e5, COUNT), length, width
    colonies = rng.choice(rng.uniform(0, 3e5, 1000), COUNT) + rng.uniform(0, 5, COUNT)
    yield "1,000 dense colonies", colonies, length, width
    yield "all in one joint", rng.uniform(0, 12, COUNT), length, width
    long = np.where(rng.random(COUNT) < 0.1, rng.uniform(1e4, 3e8, COUNT), length)
    yield "a tenth up to 300 km long", rng.uniform(0, 3e5, COUNT), long, width / 10


def main(data):
    rng = np.random.default_rng(0)
    settings = Settings(od_mm=508, wall_mm=8, grade="X52", maop_mpa=6)
    for name, distance, length, width in layouts(rng):
        columns = {"distance_m": distance, "length_mm": length, "width_mm": width}
        columns |= {"clock_h": rng.uniform(0, 12, COUNT), "depth_pct": rng.uniform(5, 40, COUNT)}
        columns["surface"] = rng.choice(["external", "internal"], COUNT, p=[0.9, 0.1])
        run = Run("synthetic", anomaly_table(columns), date=datetime.date(2020, 1, 1))
        line = line_of(Project((run,), settings))
        for rule in ("3t", "dnv"):
            start, cpu = time.perf_counter(), time.process_time()
            clusters = clusters_of(line, line.assessable, rule)
            print(
                f"{name}, {rule}: {len(clusters):,} clusters, {time.perf_counter() - start:.1f} s "
                f"({time.process_time() - cpu:.1f} s of CPU; target {TARGET_S} s)"
            )
