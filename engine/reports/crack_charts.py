"""The pictures of one crack: critical sizes, the assessment diagram, growth and probability."""

import numpy as np

from engine.model.arrays import Floats
from engine.model.chart import Chart, Series, Style
from engine.model.settings import HORIZON_YEARS
from engine.model.timeline import YEARS
from engine.model.units import Quantity, UnitSystem
from engine.reports._colours import BLUE, GREY, ORANGE, RED
from engine.strength import fad
from engine.studies.crack import CrackResult, Life

_DEPTH = "Depth (% of wall)"
_LINES: dict[str, tuple[str, str, Style]] = {
    "failure": ("fails at the MAOP", RED, "dashed"),
    "safe": ("safe pressure = MAOP", ORANGE, "solid"),
    "hydrotest": ("survives the hydrotest", GREY, "dotted"),
}


def crack_charts(result: CrackResult, units: UnitSystem) -> list[Chart]:
    charts = [_critical(result, units), _diagram(result)]
    if life := result.life:
        charts += [_growth(result, life, units), _probability(life)]
    return charts


def _point(label: str, x: float, y: float, colour: str, symbol: str = "o") -> Series:
    return Series(label, np.array([x]), np.array([y]), colour, "points", symbol)


def _critical(result: CrackResult, units: UnitSystem) -> Chart:
    crack, lengths = result.crack, units.convert(result.lengths_mm, Quantity.LENGTH)
    series = [
        Series(_LINES[key][0], lengths, 100 * depth / crack.wall_mm, *_LINES[key][1:])
        for key, depth in result.critical_mm.items()
    ]
    length = units.convert(float(crack.length_mm), Quantity.LENGTH)
    return Chart(
        "Critical size",
        units.header("Length", Quantity.LENGTH),
        _DEPTH,
        (*series, _point("this crack", length, 100 * float(crack.depth_ratio), BLUE)),
        (lengths[0], lengths[-1]),
        (0, 102),
        log_x=True,
        caption=f"By {result.governing.name}.",
    )


def _diagram(result: CrackResult) -> Chart:
    crack, curve, maop = result.crack, result.method.curve, result.flaw.pressure_mpa
    lr = np.linspace(0.0, float(fad.cut_off(crack)), 120)
    kr = np.append(fad.boundary(crack, lr, curve), 0.0)
    series = [Series("fails outside", np.append(lr, lr[-1]), kr, RED)]
    across, up, factored = 1.1 * lr[-1], 1.1, maop / result.flaw.design_factor
    if crack.depth_ratio < 1:
        lr_per_mpa, kr_per_mpa, residual = map(float, fad.load_line(crack))
        pressures = np.array([0.0, float(fad.burst_mpa(crack, curve)), maop, factored])
        x, y = lr_per_mpa * pressures, kr_per_mpa * pressures + residual
        series.append(Series("rising pressure", x[:2], y[:2], GREY, "dotted"))
        if maop > 0:
            series.append(_point("at the MAOP", x[2], y[2], BLUE))
            series.append(_point("at MAOP / design factor", x[3], y[3], ORANGE))
            across, up = max(across, 1.1 * x[3]), max(up, 1.1 * y[3])
    name = "API 579 Level 2" if curve == "api579" else "BS 7910 Option 1"
    return Chart(
        "Diagram", "Load ratio Lr", "Toughness ratio Kr", tuple(series), (0, across), (0, up),
        caption=f"Failure assessment diagram: {name}."
        + " To pass by it, both points must lie inside." * (maop > 0),
    )  # fmt: skip


def _growth(result: CrackResult, life: Life, units: UnitSystem) -> Chart:
    last = life.failure_years if 0 < life.failure_years < 100 else HORIZON_YEARS
    years = np.linspace(0.0, min(last, life.failure_years), 200)
    marked = np.array([life.repair_years, life.failure_years])
    depth, length = (each[0] for each in life.paths.at(np.append(years, marked)[None]))
    depth = 100 * depth / result.flaw.wall_mm
    series = [Series("depth", years, depth[:-2], BLUE)]
    marks = (("last passes", ORANGE, "o"), ("fails", RED, "x"))
    for (label, *look), year, pct in zip(marks, marked, depth[-2:], strict=True):
        series += [_point(label, year, pct, *look)] * bool(year <= last)
    first, final = (units.exact(round(length[n], 1), Quantity.LENGTH) for n in (0, -3))
    return Chart(
        "Growth", "Years from now", _DEPTH, tuple(series), (0, 1.04 * last), (0, 104),
        caption=f"At the median rate. The length goes from {first} to {final}.",
    )  # fmt: skip


def _probability(life: Life) -> Chart:
    floor = 10 ** np.clip(np.floor(np.log10(life.failed[0] + 1e-30)) - 1, -8, -2)
    parts: tuple[tuple[str, Floats, str, Style], ...] = (
        ("failure", life.failed, BLUE, "solid"),
        ("rupture", life.ruptured, RED, "dashed"),
        ("leak", life.failed - life.ruptured, ORANGE, "dotted"),
    )
    series = (Series(name, YEARS, np.maximum(p, floor / 10), c, s) for name, p, c, s in parts)
    return Chart(
        "Probability", "Years from now", "Probability to date", tuple(series), (0, HORIZON_YEARS),
        (floor, 1.3), log_y=True, caption="If it is not repaired.",
    )  # fmt: skip
