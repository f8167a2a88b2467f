"""What an assessment of cracks rests on, each value with its origin."""

from collections.abc import Iterable, Mapping

import numpy as np

from engine.methods.cracks import full_size_charpy_j, takes_stated_toughness
from engine.model.crack import CrackBasis, PressureHistory
from engine.model.sections import Table
from engine.model.setting import Input, Origin, SettingGroup
from engine.model.units import Quantity, UnitSystem

_TOUGHEST = 900.0
"""MPa √m: what NG-18 makes of over 300 J. A K in N/mm^1.5 is mostly above it."""


def stated(
    group: SettingGroup, keys: Iterable[str], units: UnitSystem, defaults: bool = True
) -> list[Input]:
    """Those that are given, and unless `defaults` is false, those that have a default."""
    return [
        Input(
            key,
            group.declared[key].label,
            group.declared[key].text(getattr(group, key), units),
            Origin.USER if key in group.given else Origin.ASSUMED,
        )
        for key in keys
        if key in group.given or (defaults and getattr(group, key) is not None)
    ]


def inputs_table(
    inputs: Iterable[Input], title: str = "Inputs", derived: Mapping[str, str] | None = None
) -> Table:
    """`derived` has the origin, in words, of those that follow from another input."""
    origins = {Origin.USER: "given", Origin.ASSUMED: "assumed", Origin.FILE: "from the file"}
    rows = tuple(
        (item.label, item.text, (derived or {}).get(item.key, origins[item.origin]))
        for item in inputs
    )
    return Table(title, ("Input", "Value", "Origin"), rows)


def toughness_inputs(basis: CrackBasis, seams: Iterable[bool], units: UnitSystem) -> list[Input]:
    """For the pipe body, the seam, or both."""
    settings, found = basis.settings, []
    for in_seam in seams:
        key = "seam_charpy_j" if in_seam else "charpy_j"
        if takes_stated_toughness(settings, in_seam):
            found += stated(settings, ["toughness"], units)
        elif key in settings.given:
            found += stated(settings, [key, "specimen"], units)
        else:
            energy = units.text(float(full_size_charpy_j(settings, in_seam)), Quantity.ENERGY)
            found.append(Input(key, settings.declared[key].label, energy, Origin.ASSUMED))
    return list(dict.fromkeys(found))


def toughness_doubts(basis: CrackBasis, seams: Iterable[bool], units: UnitSystem) -> list[str]:
    settings, doubts = basis.settings, []
    places = {seam for seam in seams if takes_stated_toughness(settings, seam)}
    if not (places and settings.toughness):
        return []
    text = f"The toughness of {units.exact(settings.toughness, Quantity.TOUGHNESS)}"
    if settings.toughness > _TOUGHEST:
        doubts.append(
            f"{text} is beyond that of line pipe: check its unit. 1 MPa √m is 31.62 N/mm^1.5."
        )
    if len(places) > 1:
        doubts.append(
            f"{text} is taken for cracks in the seam too, which may be far more brittle. Give the "
            "seam's Charpy energy (--seam-charpy)."
        )
    return doubts


def loading_input(basis: CrackBasis, units: UnitSystem) -> Input:
    settings = basis.settings
    if basis.history:
        return Input("loading", "Fatigue load", f"as in {basis.history.file_name}", Origin.FILE)
    each, given = "from zero to the operating pressure", Origin.USER
    if settings.weibull_scale_mpa:
        scale = units.exact(settings.weibull_scale_mpa, Quantity.STRESS)
        each = f"of Weibull stress ranges, scale {scale}"
    elif settings.range_mpa:
        each = f"of {units.exact(settings.range_mpa, Quantity.PRESSURE)}"
    else:
        given = Origin.ASSUMED if settings.cycles_per_year else Origin.USER
    cycles = f"{settings.cycles_per_year:,.10g} cycles a year {each}"
    return Input("loading", "Fatigue load", cycles, given)


def crack_inputs(
    basis: CrackBasis, seams: Iterable[bool], units: UnitSystem, grows: bool = True
) -> list[Input]:
    settings = basis.settings
    found = toughness_inputs(basis, seams, units)
    found += stated(settings, ("crack_profile", "fad_curve", "residual_mpa"), units)
    found += stated(settings, ("crack_method", "hydrotest_mpa"), units)
    if grows:
        is_weibull = bool(settings.weibull_scale_mpa and not basis.history)
        keys = ["weibull_shape"] * is_weibull + ["paris_law"] * (not settings.paris_c)
        keys += ["paris_c", "paris_m", "threshold", "geometry_factor", "crack_rate_mm_yr"]
        keys += ["crack_model_median", "toughness_cov", "fatigue_log_sd"]
        found += [loading_input(basis, units), *stated(settings, keys, units)]
    return found + stated(settings, ["crack_model_log_sd"], units)


def history_text(history: PressureHistory, units: UnitSystem) -> str:
    cycles = f"{sum(history.cycles):,.0f} cycles in {history.years:.2f} years"
    low, high = history.lowest_mpa, history.highest_mpa
    span = f"{units.number(low, Quantity.PRESSURE)} to {units.text(high, Quantity.PRESSURE)}"
    return f"{history.file_name}: {cycles}, {span}"


def history_doubts(
    history: PressureHistory | None, maop_mpa: float, units: UnitSystem
) -> list[str]:
    """Signs of a wrong unit, or of a pressure that the verdict does not cover."""
    if not history:
        return []
    highest = units.text(history.highest_mpa, Quantity.PRESSURE)
    if history.highest_mpa > maop_mpa * 1.001:
        return [f"The pressure history reaches {highest}, above the MAOP: check it and its unit."]
    if history.highest_mpa < 0.2 * maop_mpa:
        return [f"The pressure history stays below {highest}, far under the MAOP: check its unit."]
    return []


def history_table(history: PressureHistory, m: float, units: UnitSystem) -> Table:
    ranges, cycles = np.array(history.ranges_mpa), np.array(history.cycles)
    rows = [("Counted", history_text(history, units)), ("Readings", f"{history.readings:,}")]
    if history.first_day:
        rows.append(("From, to", f"{history.first_day}, {history.last_day}"))
    if len(ranges):
        damage = cycles @ ranges**m
        equivalent = units.text((damage / cycles.sum()) ** (1 / m), Quantity.PRESSURE)
        full = damage / max(history.highest_mpa, ranges[-1]) ** m / history.years
        rows += [
            ("Largest range", units.text(ranges[-1], Quantity.PRESSURE)),
            ("Equivalent range", f"{equivalent}, for m = {m:g}"),
            ("As damaging as", f"{full:.3g} cycles a year from zero to its highest pressure"),
        ]
    rows += [("Found", finding) for finding in history.findings]
    return Table("Pressure history", (), (*rows, ("SHA-256", history.sha256)))
