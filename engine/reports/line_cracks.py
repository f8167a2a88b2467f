"""What a line's cracks add to its tables, inputs, cautions, details and report."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.methods.crack_working import crack_working
from engine.model.crack import CRACK_METHOD_NAMES, CrackBasis
from engine.model.sections import Section, Table, Text, Working
from engine.model.setting import Input, Origin
from engine.model.units import Quantity, UnitSystem
from engine.planning.cracks import LineCracks
from engine.reports import crack_inputs
from engine.reports._frames import table_of
from engine.reports.columns import COLUMNS
from engine.reports.words import count, listing
from engine.strength.crack import Crack
from engine.strength.limits import limit_words

_OF_METAL_LOSS = "^cluster|^dnv_|^dimension_class|^vendor_effective|^burst_from"
_MOST_ROWS = 100


def _seams(cracks: LineCracks) -> list[bool]:
    return np.unique(cracks.crack.in_seam).tolist()


def crack_table(assessment: Assessment, defects: pd.DataFrame) -> pd.DataFrame:
    """The crack rows of the defect table, with what only cracks have."""
    line, cracks = assessment.line, assessment.condition.cracks
    table = defects[line.is_crack].drop(columns=defects.filter(regex=_OF_METAL_LOSS).columns)
    if cracks is None:
        return table
    pressure, in_seam = line.pressure_mpa[cracks.index], np.asarray(cracks.crack.in_seam)
    years = cracks.years_until(np.maximum(pressure, 1e-9))
    method = np.where(in_seam, cracks.method(True).id, cracks.method(False).id)
    ruptures = cracks.by_method("ruptures", cracks.at(years), pressure)
    own = {
        "method": method,
        "toughness": np.where(method == "fad", cracks.crack.fad_toughness, cracks.crack.toughness),
        "failure_mode": np.where(ruptures, "rupture", "leak"),
        "failure_years": np.where(years < 100, np.maximum(years - line.timeline.now, 0), np.inf),
    }
    is_open = table["verdict"] != "repaired"
    return table.join(pd.DataFrame(own, cracks.index)).assign(
        failure_years=lambda frame: frame["failure_years"].where(is_open)
    )


def line_crack_inputs(assessment: Assessment, units: UnitSystem) -> list[Input]:
    if (cracks := assessment.condition.cracks) is None:
        return []
    found = crack_inputs.crack_inputs(cracks.basis, _seams(cracks), units)
    return [replace(item, label=f"Cracks: {item.label}") for item in found]


def crack_assumptions(assessment: Assessment, units: UnitSystem) -> list[str]:
    phrases = {
        "charpy_j": "a Charpy energy of {} at cracks",
        "seam_charpy_j": "{} at cracks in a seam",
        "loading": "{}",
    }
    found = line_crack_inputs(assessment, units)
    return [
        phrases[item.key].format(item.text)
        for item in found
        if item.origin is Origin.ASSUMED and item.key in phrases
    ]


def crack_methods(assessment: Assessment) -> str:
    """To follow the name of the corrosion method."""
    if (cracks := assessment.condition.cracks) is None:
        return ""
    names = dict.fromkeys(CRACK_METHOD_NAMES[cracks.method(seam).id] for seam in _seams(cracks))
    return f" (cracks: {listing(names)})"


def crack_cautions(assessment: Assessment, units: UnitSystem) -> Iterator[str]:
    line, cracks = assessment.line, assessment.condition.cracks
    if cracks is None:
        if assessment.project.cracks != CrackBasis():
            yield "The settings for cracks are not used: the listing has no crack to assess."
        return
    settings, history = cracks.basis.settings, cracks.basis.history
    yield (
        f"{count(len(cracks.index), 'crack is', 'cracks are')} assessed as axial surface cracks, "
        "each by itself, with the tolerances of the listing or of the settings."
        + " They grow by fatigue alone: for stress corrosion, give its rate (--scc-rate)."
        * (not settings.crack_rate_mm_yr)
    )
    if settings.crack_method == "corrected-ln-sec":
        yield "The cracks' verdicts rest on a research method, which no code has adopted."
    yield from crack_inputs.toughness_doubts(cracks.basis, _seams(cracks), units)
    yield from crack_inputs.history_doubts(history, line.pressure_mpa[cracks.index].max(), units)
    if history:
        yield from (f"{history.file_name}: {finding}" for finding in history.findings)


def _one(assessment: Assessment, position: int) -> tuple[LineCracks, Crack]:
    cracks = assessment.condition.cracks
    assert cracks
    own = int(np.searchsorted(cracks.index, position))
    return cracks, cracks.at(assessment.line.timeline.now).take(own)


def crack_by_method(assessment: Assessment, position: int, units: UnitSystem) -> Table:
    (cracks, crack), line, rows = _one(assessment, position), assessment.line, []
    governing = cracks.method(bool(crack.in_seam))
    for key, name in CRACK_METHOD_NAMES.items():
        method = replace(governing, id=key)
        burst = float(method.burst_mpa(crack))
        safe = line.design_factor[position] * burst
        rows.append(
            (
                name + " (governs)" * (method == governing),
                units.number(burst, Quantity.PRESSURE),
                COLUMNS["safe_mpa"].text(safe, units),
                COLUMNS["erf"].text(line.pressure_mpa[position] / max(safe, 1e-9), units),
                "; ".join(limit_words(int(method.limits(crack)))),
            )
        )
    burst_header, safe_header = (units.header(n, Quantity.PRESSURE) for n in ("Burst", "Safe"))
    header = ("Method", burst_header, safe_header, "ERF", "Limits exceeded")
    return Table("As a crack, by each method", header, tuple(rows))


def working_of_crack(assessment: Assessment, position: int) -> Working:
    cracks, crack = _one(assessment, position)
    factor = float(assessment.line.design_factor[position])
    return crack_working(cracks.method(bool(crack.in_seam)), crack, factor, cracks.basis.settings)


def crack_chapter(
    assessment: Assessment, defects: pd.DataFrame, units: UnitSystem
) -> list[Section]:
    if (cracks := assessment.condition.cracks) is None:
        return []
    table = crack_table(assessment, defects).sort_values(
        ["verdict", "erf"], ascending=[True, False]
    )
    names = ["row", "verdict", "distance_m", "depth_pct", "length_mm", "method", "toughness"]
    names += ["burst_mpa", "erf", "failure_mode", "life_years", "pof_next"]
    sections: list[Section] = [table_of("The most urgent first", table[:_MOST_ROWS], names, units)]
    if len(table) > _MOST_ROWS:
        sections.append(Text("", (f"These are {_MOST_ROWS} of {len(table):,}.",)))
    if history := cracks.basis.history:
        sections.append(crack_inputs.history_table(history, cracks.basis.settings.paris[1], units))
    return sections
