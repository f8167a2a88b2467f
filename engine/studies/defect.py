"""One defect whose sizes are typed in, by several methods side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.methods import METHODS, Method, method_named
from engine.model.anomalies import anomaly_table
from engine.model.errors import InputError, MissingInputError
from engine.model.pipe import pipe_by_row
from engine.model.sections import Working
from engine.model.setting import Origin
from engine.model.settings import DECLARED, Settings
from engine.model.sizing import sizing_sd
from engine.model.units import Depth
from engine.strength.acceptance import Verdict, checks
from engine.strength.box import Box
from engine.strength.limits import limit_words


@dataclass(frozen=True)
class MethodResult:
    method: Method
    burst_mpa: float
    safe_mpa: float
    rsf: float
    erf: float | None
    verdict: Verdict | None
    """None where there is no MAOP to judge against, and the depth alone does not decide."""
    limits: tuple[str, ...]
    working: Working


@dataclass(frozen=True)
class DefectResult:
    box: Box
    results: tuple[MethodResult, ...]
    assumed: tuple[str, ...]


def assess_defect(
    settings: Settings,
    depth: Depth,
    length_mm: float,
    width_mm: float | None = None,
    methods: Sequence[str] = (),
    axial_stress_mpa: float = 0.0,
) -> DefectResult:
    """By the named methods, or else by all that the given strengths allow.

    The verdict is today's: there is no growth. It adds a depth tolerance only if one is given.
    """
    pipe = pipe_by_row(anomaly_table({"row": [1]}), settings)
    values = {name: float(sourced.values[0]) for name, sourced in pipe.items()}
    chosen = _methods(methods, values)
    wall, pressure = values["wall_mm"], values.pop("maop_mpa")
    tolerance_mm = settings.depth_tolerance.mm(wall)
    box = Box(
        **values,
        depth_mm=depth.mm(wall),
        length_mm=length_mm,
        width_mm=math.nan if width_mm is None else width_mm,
        depth_sd_mm=sizing_sd(tolerance_mm, settings.certainty_pct / 100),
        absolute_sizing=not settings.depth_tolerance.relative,
        axial_stress_mpa=axial_stress_mpa,
    )
    _check_sizes(box)
    has_tolerance = "depth_tolerance" in settings.given
    assumed = {
        f"SMTS is {box.smts_mpa:.1f} MPa, from the grade nearest below the SMYS.": Origin.ASSUMED
        in pipe["smts_mpa"].by_origin(),
        f"The design factor is {box.design_factor:g}.": Origin.ASSUMED
        in pipe["design_factor"].by_origin(),
        "The depth is exact: the verdict adds no tolerance to it.": not has_tolerance,
        "For DNV Part A, the depth tolerance is 10 % of the wall.": not has_tolerance
        and any(method.allows_for_sizing for method in chosen),
        "With no width, the defect goes all round the pipe.": axial_stress_mpa < 0
        and width_mm is None,
    }
    added = tolerance_mm / wall if has_tolerance else 0.0
    results = tuple(_result(method, box, pressure, added, settings) for method in chosen)
    return DefectResult(box, results, tuple(text for text, holds in assumed.items() if holds))


def _methods(ids: Sequence[str], pipe: dict[str, float]) -> list[Method]:
    def has_strength(method: Method) -> bool:
        return not math.isnan(pipe["smys_mpa" if method.on_yield else "smts_mpa"])

    chosen = [method_named(i) for i in dict.fromkeys(ids)] or [
        *filter(has_strength, METHODS.values())
    ]
    missing = [key for key in ("od_mm", "wall_mm") if math.isnan(pipe[key])]
    if not (chosen and all(map(has_strength, chosen))):
        missing.append("grade")
    if missing:
        wanted = ", ".join(f"{DECLARED[key].label} ({DECLARED[key].option})" for key in missing)
        instead = " SMYS and SMTS (--smys, --smts) will do for a grade." * ("grade" in missing)
        raise MissingInputError(f"Pipe data is missing. Give: {wanted}.{instead}", tuple(missing))
    return chosen


def _check_sizes(box: Box) -> None:
    if not 0 <= box.depth_mm <= box.wall_mm * (1 + 1e-9):
        raise InputError(
            f"A depth of {box.depth_mm:g} mm is not within the {box.wall_mm:g} mm wall. "
            "For a share of the wall, write 40%."
        )
    for name, size in (("length", box.length_mm), ("width", box.width_mm)):
        if size <= 0 or size > 1e6:
            raise InputError(f"A {name} of {size:g} mm is impossible. Give one above zero.")


def _result(
    method: Method, box: Box, pressure_mpa: float, tolerance_ratio: float, settings: Settings
) -> MethodResult:
    strength = method.assess(box, settings)
    erf = strength.erf(pressure_mpa)
    tests = checks(
        fpr=strength.burst_mpa / pressure_mpa,
        erf=erf,
        depth_ratio=box.depth_mm / box.wall_mm,
        tolerance_ratio=tolerance_ratio,
        exempt=method.exempt(box, pressure_mpa),
    )
    verdict = Verdict(int(tests.verdict(np.asarray(strength.limits > 0))))
    return MethodResult(
        method=method,
        burst_mpa=float(strength.burst_mpa),
        safe_mpa=float(strength.safe_mpa),
        rsf=float(strength.rsf),
        erf=None if math.isnan(pressure_mpa) else float(erf),
        verdict=None if verdict is Verdict.NOT_ASSESSED else verdict,
        limits=tuple(limit_words(int(strength.limits))),
        working=method.working(box, settings),
    )
