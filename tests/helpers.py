"""Synthetic lines for tests, and a reference for their numbers that shares no code with ours."""

import datetime

import numpy as np
import pandas as pd
from scipy import special, stats

from engine.assessment import assess
from engine.model.anomalies import anomaly_table
from engine.model.project import Project
from engine.model.run import Run
from engine.model.settings import Settings
from engine.reports.tables import defect_table

INSPECTED = datetime.date(2020, 6, 1)
# 20 inch X52: flow stress 428.95 MPa, sound burst 16.888 MPa by modified B31G, design 10.2 MPa.
PIPE = {"od_mm": 508.0, "wall_mm": 10.0, "grade": "X52", "maop_mpa": 9.0, "seam": "saw"}


def project_of(*defects, run=None, **settings):
    """Each defect is (depth %, length mm), or that and a dict of more columns. By default they
    lie 100 m apart."""
    rows = [
        {"depth_pct": d[0], "length_mm": d[1], "distance_m": 100.0 * (n + 1), **dict(*d[2:])}
        for n, d in enumerate(defects)
    ]
    table = anomaly_table(pd.DataFrame(rows).to_dict("list"))
    run = Run("synthetic.csv", table, **{"date": INSPECTED, **(run or {})})
    return Project((run,), Settings(**PIPE | settings))


def table_of(*defects, **settings):
    return defect_table(assess(project_of(*defects, **settings)))


def modified_b31g(depth_pct, length, od=508.0, wall=10.0, flow=428.95):
    z, x = length**2 / (od * wall), 0.85 * depth_pct / 100
    m = (1 + 0.6275 * z - 0.003375 * z * z) ** 0.5 if z <= 50 else 0.032 * z + 3.3
    return 2 * wall * flow / od * (1 - x) / (1 - x / m)


class ReferenceSampler:
    """The default model of a line, written out afresh: the depth error in closed form, through
    DNV's critical depth, and the rest by importance sampling on a scrambled Sobol sequence."""

    def __init__(self, power=16, seed=1, growth_cov=0.3):
        widening = np.array([2.6, 2.6, 1.6, 1.2, 1.2, 1.4])
        u = special.ndtri(stats.qmc.Sobol(6, seed=seed).random_base2(power)) * widening
        self.weight = np.exp((((u / widening) ** 2 - u**2) / 2).sum(axis=1)) * widening.prod()
        u = u.clip(-8, 8)

        def lognormal(score, cov):
            return stats.lognorm(np.log1p(cov**2) ** 0.5, scale=(1 + cov**2) ** -0.5).ppf(
                special.ndtr(score)
            )

        scale = 0.03 * 1.05 * 6**0.5 / np.pi
        pressure = stats.gumbel_r(1.05 - 0.5772157 * scale, scale).isf(special.ndtr(-u[:, 3]))
        self.load = pressure / (1.287 * np.exp(0.205 * u[:, 0]) * 1.09 * lognormal(u[:, 4], 0.03))
        self.growth = lognormal(u[:, 1], growth_cov)
        self.wall, self.length_error = 1 + 0.03 * u[:, 2], u[:, 5]

    def pof(self, *, od, wall, smts, pressure, depth, length, depth_sd, length_sd, grown):
        """`grown` is the mean growth until then, in depth and in length."""
        t = wall * self.wall
        needed = pressure * self.load * (od - t) / (2 * t * smts)
        true_length = np.maximum(length + length_sd * self.length_error + grown[1] * self.growth, 0)
        q = np.sqrt(1 + 0.31 * true_length**2 / (od * t))
        critical = t * (1 - needed) / np.where(needed < 1, 1 - needed / q, 1.0)
        reaches = special.ndtr((depth + grown[0] * self.growth - critical) / depth_sd)
        return np.average(np.where(needed < 1, reaches, 1.0), weights=self.weight)
