"""The real line's report and workbook, read back and compared with the engine's arrays."""

import re

import numpy as np
import pandas as pd
import pytest

from engine.assessment import assess
from engine.model.units import MPA_PER_PSI, UnitSystem
from engine.reports.files import write_results
from tests.pdf_text import overhang_mm, pages_of
from tests.validation.pof import real_project


def test_every_repair_and_pressure_comes_back_out(data, tmp_path):
    found = assess(real_project(data))
    write_results(found, tmp_path, reports=True, units=UnitSystem.US, digs=[1])
    line, condition, planned = found.line, found.condition, np.flatnonzero(found.plan.planned)
    pages = pages_of(tmp_path / "report.pdf")
    assert "17 defects need repair, 1 of them immediately" in pages[0] and "Approved" in pages[0]
    pattern = r"(\d+) 20\d\d (\d+) ([\d.]+) \d+ \d+:\d\d (\d+) ([\d.]+)(?: \d+)? (\d\.\d{3}) "
    printed = np.array(re.findall(pattern, " ".join(pages)), float)
    printed = printed[np.argsort(printed[:, 1])]
    expected = [
        (found.plan.schedule.dig, 0),
        (line.table["row"].to_numpy(), 0),
        (line.distance_m / 0.3048, 0.05),
        (100 * line.depth_mm / line.wall_mm, 0.5),
        (line.length_mm / 25.4, 0.05),
        (condition.erf + 0.0005, 0.0005),  # It is rounded up.
    ]
    for column, (values, rounding) in zip(printed.T, expected, strict=True):
        assert column == pytest.approx(values[planned], abs=rounding + 1e-6)
    assert len(pages) < 25 and overhang_mm(tmp_path / "report.pdf") < 0.5

    sheet = pd.read_excel(tmp_path / "report.xlsx", "Defects", engine="calamine")
    strength = condition.strength
    for header, values in {
        "Burst (psi)": strength.burst_mpa / MPA_PER_PSI,
        "Safe (psi)": strength.safe_mpa / MPA_PER_PSI,
        "ERF": condition.erf,
        "Wall (in)": line.wall_mm / 25.4,
    }.items():
        assert sheet[header].to_numpy() == pytest.approx(values, rel=1e-10)
