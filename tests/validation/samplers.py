"""Cases with known answers for the samplers: the published ones, and the textbook's."""

import numpy as np
import pandas as pd
from scipy import integrate, stats

from engine.methods import METHODS
from engine.model.case import Case
from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Scan
from engine.model.manual import ManualAssessment
from engine.model.random_variable import DISTRIBUTIONS, RandomVariable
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


def random_case(seed):
    """Synthetic: any distribution and method, from pinholes to grooves, and from safe to failed."""
    rng = np.random.default_rng(seed)

    def variable(mean, most_cov, constant=0.15):
        cov = rng.uniform(0.2, 1) * most_cov * (rng.random() > constant)
        return RandomVariable(mean, mean * cov, str(rng.choice(DISTRIBUTIONS)))

    od, wall = rng.uniform(250, 1000), rng.uniform(6, 20)
    return Case(
        method=str(rng.choice(["dnv-b", "dnv-b", "modified-b31g", "b31g", "pcorrc", "shell-92"])),
        years=int(rng.choice([0, 0, 3, 10, 30])),
        od_mm=variable(od, 0.02, 0.6),
        wall_mm=variable(wall, 0.06),
        yield_mpa=variable(420, 0.06),
        uts_mpa=variable(540, 0.06),
        depth_mm=RandomVariable(wall * rng.uniform(0.15, 0.8), wall * rng.uniform(0.03, 0.1)),
        length_mm=variable((od * wall) ** 0.5 * rng.choice([0.1, 0.5, 1.5, 4.2, 10]), 0.2),
        depth_rate_mm_yr=variable(wall * rng.uniform(0.002, 0.02), 0.5),
        length_rate_mm_yr=variable(rng.uniform(0.1, 3), 0.5),
        pressure_mpa=variable(2 * wall * 420 / od * rng.uniform(0.2, 1.1), 0.1),
        model_error=variable(1.1, 0.15),
    )


def by_quadrature(case, power=17):
    """The last year's probability and its CoV, sharing no search or density with the samplers.

    The normal depth is integrated in closed form, and the rest sampled from widened normals.
    """
    keys = [key for key, v in case.variables.items() if v.sd and key != "depth_mm"]
    rng, method = np.random.default_rng(1), METHODS[case.method]
    centres = np.vstack([np.zeros((4, len(keys))), *(r * np.eye(len(keys)) for r in (-5, 4))])
    for count in (2**power // 4,) * 3 + (2**power,):
        u = centres[rng.integers(len(centres), size=count)]
        u = u + 1.2 * rng.standard_normal(u.shape)
        density = np.mean([np.exp(-((u - c) ** 2).sum(axis=1) / 2.88) for c in centres], axis=0)
        weight = np.exp(-(u**2).sum(axis=1) / 2) * 1.2 ** len(keys) / density
        x = {key: np.full(count, v.mean) for key, v in case.variables.items()}
        x |= {key: case.variables[key].at(score) for key, score in zip(keys, u.T, strict=True)}
        length = np.maximum(x["length_mm"] + case.years * np.maximum(x["length_rate_mm_yr"], 0), 0)
        flow = method.flow_stress_mpa(x["yield_mpa"], x["uts_mpa"]) * x["model_error"]

        def bursts(depth, x=x, length=length, flow=flow):
            burst = method.burst_mpa(x["od_mm"], x["wall_mm"], depth, length, flow)
            return burst <= x["pressure_mpa"]

        low, high = np.zeros(count), x["wall_mm"]
        for _ in range(13):
            gone = bursts(middle := (low + high) / 2)
            low, high = np.where(gone, low, middle), np.where(gone, middle, high)
        room = (low + high) / 2 - case.years * np.maximum(x["depth_rate_mm_yr"], 0)
        chance = stats.norm.sf(room, case.depth_mm.mean, case.depth_mm.sd)
        values = weight * np.where(bursts(np.zeros(count)), 1.0, chance)
        centres = np.vstack(
            [np.zeros(len(keys)), u[rng.choice(count, 20, p=values / values.sum())]]
        )
    return values.mean(), (values / values.mean()).std() / count**0.5
