"""A vendor's listing, its assessment, its project file and its reports."""

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from engine.assessment import assess
from engine.model.anomalies import anomaly_table
from engine.model.progress import Progress, part
from engine.model.project import Project
from engine.model.run import Run
from engine.model.settings import Settings
from engine.model.units import MPA_PER_PSI
from engine.planning.coalescence import coalescence
from engine.readers.listing import read_listing
from engine.reports.calculation_sheet import write_calculation_sheet
from engine.reports.files import write_results
from engine.reports.tables import defect_table
from engine.selftest._flaws import box
from engine.selftest.case import Check, holds
from engine.storage.project_file import open_project, save_project
from engine.studies.manual import assess_manual
from engine.studies.sweep import pressure_sweep

_INSPECTED, _DEEP_PCT = datetime.date(2026, 3, 12), 100 * 0.30 / 0.432
_HEADER = ("Log distance [ft]", "Event", "Wall [in]", "Depth [%]", "Length [in]", "Clock")
# Examples 3 and 4 of ASME B31G-1991, whose safe pressures are 1,037 and 453 psi.
_ROWS = (
    (0, "Girth weld", 0.432, None, None, None),
    (10, "Metal loss", 0.432, 100 * 0.13 / 0.432, 30, "3:00"),
    (40, "Girth weld", 0.432, None, None, None),
    (50, "Metal loss", 0.432, _DEEP_PCT, 30, "6:30"),
    (80, "Girth weld", 0.432, None, None, None),
)
_SETTINGS = Settings(
    od_mm=609.6, smys_mpa=52_000 * MPA_PER_PSI, smts_mpa=455, maop_mpa=910 * MPA_PER_PSI,
    design_factor=0.72, method="b31g",
)  # fmt: skip


def project_in(folder: Path) -> Project:
    """Two defects, read from a workbook in inches and feet."""
    pd.DataFrame(_ROWS, columns=_HEADER).to_excel(folder / "listing.xlsx", index=False)
    run = read_listing(folder / "listing.xlsx")
    return Project((run,), _SETTINGS).with_date(_INSPECTED)


def listing(folder: Path, progress: Progress) -> Iterator[Check]:
    text, frame = folder / "relevé.csv", pd.DataFrame(_ROWS, columns=_HEADER)
    frame.assign(Comment="é").to_csv(text, sep=";", decimal=",", index=False, encoding="cp1252")
    for kind, run in (("Workbook", project_in(folder).run), ("Text", read_listing(text))):
        last = run.anomalies.iloc[-1]
        yield Check(f"{kind}: defects and welds", 5, len(run.anomalies) + len(run.welds))
        yield Check(f"{kind}: 50 ft [m]", 15.24, last["distance_m"], 1e-6)
        yield Check(f"{kind}: 0.432 in [mm]", 10.9728, last["wall_mm"], 1e-6)


def assessment(folder: Path, progress: Progress) -> Iterator[Check]:
    result = assess(project_in(folder), progress=progress)
    defects = defect_table(result)
    for name, safe_psi, erf in zip("34", (1037, 453), defects["erf"], strict=True):
        yield Check(f"Example {name}: ERF", 910 / safe_psi, erf, 3e-3)
    needed = defects["verdict"].isin(["immediate", "repair"])
    yield holds("Example 4 alone needs repair now", list(needed) == [False, True])
    restriction = result.plan.restriction
    restricted = restriction.inlet_mpa / MPA_PER_PSI if restriction else math.nan
    yield Check("Restricted pressure [psi]", 453, restricted, absolute=1)


def clusters(folder: Path, progress: Progress) -> Iterator[Check]:
    """Two halves of example 4 that are an inch apart, where six walls are 2.6 inches."""
    halves = {"distance_m": [10, 10.3937], "length_mm": [368.3] * 2, "depth_pct": [_DEEP_PCT] * 2}
    settings = _SETTINGS.replace(wall_mm=10.9728, interaction="6t")
    project = Project((Run("", anomaly_table(halves)),), settings).with_date(_INSPECTED)
    found = assess(project, progress=progress)
    yield Check("Overall length [mm]", 762, found.clusters.boxes.length_mm[0], 1e-6)
    yield Check("ERF of the cluster", 910 / 453, defect_table(found)["cluster_erf"].max(), 3e-3)


def sweep(folder: Path, progress: Progress) -> Iterator[Check]:
    """453 psi is 49.8 % of the MAOP."""
    above, below = pressure_sweep(assess(project_in(folder)), (50, 49), progress)
    yield Check("Repairs now at 455 psi", 1, above.repairs_now)
    yield Check("Repairs now at 446 psi", 0, below.repairs_now)


def joining(folder: Path, progress: Progress) -> Iterator[Check]:
    pits = {"distance_m": [10 + 0.185 * k for k in range(5)], "length_mm": [22.0] * 5}
    run = Run("", anomaly_table(pits | {"depth_pct": [_DEEP_PCT] * 5}))
    project = Project((run,), _SETTINGS.replace(wall_mm=10.9728)).with_date(_INSPECTED)
    found = assess(project, progress=progress)
    groups = coalescence(found.line, found.growth.forecast, project.settings, 0.0)
    yield Check("Overall length [mm]", 762, groups["length_mm"].max(), 1e-6)
    yield Check("ERF when joined", 910 / 453, groups["erf_joined"].max(), 3e-3)


def single_run_growth(folder: Path, progress: Progress) -> Iterator[Check]:
    project = project_in(folder)
    for name, rate, choices in (
        ("Over half the line's age", 7.62 / 10, {"growth": "half-life"}),
        ("Power law", 7.62 * (math.sqrt(17 / 16) - 1), {"growth": "power-law", "exponent": 0.5}),
    ):
        built = _INSPECTED.replace(year=_INSPECTED.year - 20)
        settings = project.settings.replace(built=built, onset_years=4, **choices)
        found = defect_table(assess(replace(project, settings=settings)))["depth_rate_mm_yr"].max()
        yield Check(f"{name}: depth rate [mm/yr]", rate, found, 1e-3)


def project_file(folder: Path, progress: Progress) -> Iterator[Check]:
    project, path = project_in(folder), folder / "Überprüfung 1.wallwise"
    save_project(project, path)
    opened = open_project(path)
    yield holds("Every reading is the same", opened.run.anomalies.equals(project.run.anomalies))
    yield holds("Every setting is the same", opened.settings == project.settings)
    erf = defect_table(assess(opened, progress=progress))["erf"].max()
    yield Check("Example 4, reopened: ERF", 910 / 453, erf, 3e-3)


def reports(folder: Path, progress: Progress) -> Iterator[Check]:
    project, out = project_in(folder), folder / "résultats"
    write_results(assess(project), out, progress=part(progress, 0, 0.8), reports=True)
    flaw = assess_manual(box(_SETTINGS.replace(wall_mm=10.9728), 7.62, 762))
    write_calculation_sheet(out / "sheet.pdf", flaw, project)
    for name, file in (("report", "report.pdf"), ("calculation sheet", "sheet.pdf")):
        yield holds(
            f"The {name} is a whole PDF, with its font", _is_whole((out / file).read_bytes())
        )
    sheets = pd.read_excel(out / "report.xlsx", None, engine="calamine")
    erf = sheets["Defects"].get("ERF", pd.Series([math.nan])).max()
    yield Check("Example 4, in the workbook: ERF", 910 / 453, erf, 3e-3)


def _is_whole(pdf: bytes) -> bool:
    return bool(re.fullmatch(rb"%PDF-.*OpenSans.*%%EOF\s*", pdf, re.DOTALL))
