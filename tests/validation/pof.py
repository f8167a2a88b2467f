"""The fast path beside its references: (ours, reference) for every value of 1e-8 or more."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.assessment import assess
from engine.model.case import Case
from engine.model.project import Project
from engine.model.random_variable import RandomVariable
from engine.model.settings import Settings
from engine.model.timeline import YEARS
from engine.model.units import MPA_PER_PSI
from engine.readers.case import read_case
from engine.readers.listing import read_listing
from engine.reliability.fast import fast_path
from engine.reliability.problem import case_problem
from engine.reliability.samplers import estimate
from tests.helpers import ReferenceSampler

CASES = ("gas-24in", "long-shallow", "fast-growth-x80")


def case_pairs(data, name):
    """Through the command's sampler, and again on the plain grid that whole lines use."""
    case = read_case(data / "pof" / f"{name}.toml")
    expected = pd.read_csv(data / "pof" / f"{name}.expected.csv").query("pof >= 1e-8")
    fine = np.array([row.pof for row in estimate(case).years])
    plain = fast_path(case_problem(case, case.years), np.zeros(1, int), YEARS[: case.years + 1])
    ours = np.concatenate([fine[expected["year"]], plain.failed[0, expected["year"]]])
    return ours, np.tile(expected["pof"], 2)


def three_grades_pairs(data):
    def variable(mean, cov, dist="normal"):
        return RandomVariable(mean, mean * cov, dist)

    rows = pd.read_csv(data / "pof" / "three-grades.expected.csv").query("pof >= 1e-8")
    cases = (
        Case(
            method="dnv-b",
            years=0,
            od_mm=variable(row.od_mm, 0.03),
            wall_mm=variable(row.wall_mm, 0.06),
            depth_mm=variable(row.wall_mm * row.depth_over_wall, 0.1),
            length_mm=variable(200, 0.05),
            pressure_mpa=variable(row.pressure_mpa, 0.1),
            uts_mpa=variable(row.uts_mpa, 0.08, "lognormal"),
            model_error=variable(row.model_error_mean, row.model_error_cov, row.model_error_dist),
        )
        for row in rows.itertuples()
    )
    return np.array([estimate(case).years[0].pof for case in cases]), rows["pof"].to_numpy()


def real_project(data, **settings):
    run = read_listing(data / "ili" / "rcp-3run.xlsx", "2022")
    run = replace(run, date=datetime.date(2022, 2, 23))
    return Project((run,), Settings(od_mm=609.6, maop_mpa=1025 * MPA_PER_PSI, **settings))


def real_line_pairs(data):
    """200 defects, evenly through the ranking by probability, with inputs from the sheet."""
    found = assess(real_project(data))
    at_risk, failed = found.plan.at_risk, found.probabilities.failed
    ranked = at_risk[np.argsort(failed[at_risk, 5])]
    chosen = ranked[np.linspace(0, len(ranked) - 1, 200).round().astype(int)]
    sheet = pd.read_excel(data / "ili" / "rcp-3run.xlsx", "2022", engine="calamine")
    sheet.columns = [" ".join(name.split()) for name in sheet.columns]
    tolerance_column = next(name for name in sheet if "Depth Tolerance" in name)
    sampler, pairs = ReferenceSampler(power=17), []
    for position in chosen:
        known = found.line.table.iloc[position]
        row = sheet.iloc[known["row"] - 2]
        wall, length = 25.4 * row["WT [in]"], 25.4 * row["Length [in]"]
        pct = row["Metal Loss Depth [%]"]
        tolerance = np.fmax(row[tolerance_column], row["Metal Loss Depth + Tolerance [%]"] - pct)
        depth = pct / 100 * wall
        is_dormant = "Manufacturing" in row["Event Description"] or (
            known["recoated"] and row["ID/OD"] == "External"
        )
        rates = np.array([max(depth / 15, 0.1), length / 15]) * (not is_dormant)
        for year in (0, 1, 5, 10, 20, 30):
            reference = sampler.pof(
                od=609.6,
                wall=wall,
                smts={65000: 77000, 60000: 75000}[row["SMYS [PSI]"]] * MPA_PER_PSI,
                pressure=1025 * MPA_PER_PSI,
                depth=depth,
                length=length,
                depth_sd=np.nan_to_num(tolerance, nan=10) / 100 * wall / 1.28155,
                length_sd=np.nan_to_num(25.4 * row["Length Tolerance [in]"], nan=10) / 1.28155,
                grown=rates * year,
            )
            if reference >= 1e-8:
                pairs.append((failed[position, year], reference))
    return tuple(np.array(pairs).T)
