"""Cases with known answers for the samplers: the published ones, and the textbook's."""

import numpy as np
import pandas as pd
from scipy import integrate, stats

from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Scan
from engine.model.manual import ManualAssessment
from engine.model.settings import Settings
from engine.readers.case import read_case
from engine.reliability.limit_state import LimitState
from engine.studies.manual import assess_manual
from engine.studies.workbench_sweeps import PAPER_PIPES, paper_case
from tests.validation.level3 import x52_flaw
from tests.validation.pof import CASES


def three_grades(data):
    """Each is a name, a case, a year, and the reference with its CoV."""
    rows = pd.read_csv(data / "pof" / "three-grades.expected.csv")
    assert set(rows["grade"]) == set(PAPER_PIPES)
    return [
        (
            f"{row.grade}, d/t {row.depth_over_wall}, {row.pressure_mpa} MPa",
            paper_case(row.grade, row.depth_over_wall, row.pressure_mpa),
            0,
            row.pof,
            row.cov,
        )
        for row in rows.itertuples()
    ]


def time_dependent(data):
    return [
        (f"{name}, year {row.year}", read_case(data / "pof" / f"{name}.toml"), *row[1:])
        for name in CASES
        for row in pd.read_csv(data / "pof" / f"{name}.expected.csv").itertuples()
    ]


def grid_result(data):
    """The 20-inch grid, as the Defect workspace has it."""
    manual = ManualAssessment(
        pipe=Settings(od_mm=502, wall_mm=13.43, smys_mpa=360, smts_mpa=490, maop_mpa=6.4),
        flaw=FlawSettings(shape="grid"),
        scan=Scan(x52_flaw(data).shape),
    )
    return assess_manual(manual)


def _state(size, *modes):
    def margins(u):
        return np.column_stack([mode(*u.T) for mode in modes])

    return LimitState(margins, tuple("abcdefghij"[:size]), tuple(map(str, range(len(modes)))))


def _mean(function):
    return integrate.quad(lambda v: stats.norm.pdf(v) * function(v), -9, 9, points=[-3.5, 3.5])[0]


_BRANCHES = (
    lambda a, b: 3 + 0.1 * (a - b) ** 2 - (a + b) / 2**0.5,
    lambda a, b: 3 + 0.1 * (a - b) ** 2 + (a + b) / 2**0.5,
    lambda a, b: a - b + 7 / 2**0.5,
    lambda a, b: b - a + 7 / 2**0.5,
)
_FOUR = _mean(lambda v: 1.0 if abs(v) > 3.5 else 2 * stats.norm.sf(3 + 0.2 * v * v))

# The answers are closed forms, or integrals in one dimension.
TEXTBOOK = {
    "linear": (_state(5, lambda *u: 3 - sum(u) / 5**0.5), stats.norm.sf(3)),
    "linear, mean failed": (_state(3, lambda *u: -1.5 - sum(u) / 3**0.5), stats.norm.sf(-1.5)),
    "parabolic": (
        _state(2, lambda a, b: 2.5 - (a + b) / 2**0.5 + 0.1 * (a - b) ** 2),
        _mean(lambda v: stats.norm.sf(2.5 + 0.2 * v * v)),
    ),
    "parabolic, two design points": (
        _state(2, lambda a, b: 5 - b - 0.5 * (a - 0.1) ** 2),
        _mean(lambda v: stats.norm.sf(5 - 0.5 * (v - 0.1) ** 2)),
    ),
    "four branches": (_state(2, *_BRANCHES), _FOUR),
    "four branches, as one margin": (
        _state(2, lambda a, b: np.min([branch(a, b) for branch in _BRANCHES], axis=0)),
        _FOUR,
    ),
}
