"""One crack by one method: its pressures, verdict and working."""

from dataclasses import replace

import numpy as np

from engine.methods._sheet import Sheet, ratio_text
from engine.methods.cracks import SOURCES, CrackMethod, full_size_charpy_j, takes_stated_toughness
from engine.methods.flaw_method import Outcome, Site, judged
from engine.model.crack import CRACK_METHOD_NAMES, CrackSettings
from engine.model.sections import Working
from engine.strength import fad, ln_sec, newman_raju
from engine.strength.b31g import MODIFIED_LONG_Z
from engine.strength.box import Box
from engine.strength.crack import MODULUS_MPA, Crack
from engine.strength.limits import limit_words

_SCORE_OF_95 = 1.645


def crack_outcome(
    method: CrackMethod, crack: Crack, site: Site, settings: CrackSettings
) -> Outcome:
    burst = float(method.burst_mpa(crack))
    safe, name = site.flaw.design_factor * burst, CRACK_METHOD_NAMES[method.id]
    sound = float(method.burst_mpa(crack.sized(0.0, crack.length_mm)))
    if method.id != "fad":
        sound = float(ln_sec.sound_mpa(crack))
    outcome = Outcome(
        method=method.id,
        name=name,
        level=2,
        burst_mpa=burst,
        safe_mpa=safe,
        allowed_mpa=safe,
        rsf=burst / sound,
        limits=tuple(limit_words(int(method.limits(crack)))),
        working=crack_working(method, crack, site.flaw.design_factor, settings),
        research=method.id == "corrected-ln-sec",
    )
    outcome = judged(outcome, site)
    source = "As for metal loss; a code may allow a crack less"
    checks = (replace(c, source=source) if "B31G" in c.source else c for c in outcome.checks)
    return replace(outcome, checks=tuple(checks))


def crack_working(
    method: CrackMethod, crack: Crack, design_factor: float, settings: CrackSettings
) -> Working:
    sizes = ("od_mm", "wall_mm", "depth_mm", "length_mm", "smys_mpa", "smts_mpa")
    sheet = Sheet(Box(design_factor=design_factor, **{k: getattr(crack, k) for k in sizes}))
    sheet.let(a=crack.depth_mm, c=crack.length_mm / 2, E=MODULUS_MPA)
    sheet.let(Cv=full_size_charpy_j(settings, crack.in_seam))
    burst = method.burst_mpa(crack)
    formula = (_diagram if method.id == "fad" else _ln_sec)(sheet, method, crack, settings)
    sheet.add("Failure pressure", f"Pb = {formula}", burst, "MPa")
    if method.id == "corrected-ln-sec":
        sheet.let(s=settings.crack_model_log_sd)
        spread = np.exp(_SCORE_OF_95 * settings.crack_model_log_sd)
        sheet.add("With its scatter, 5 %", "P5 = Pb / exp(1.645 × s)", burst / spread, "MPa")
        sheet.add("With its scatter, 95 %", "P95 = Pb × exp(1.645 × s)", burst * spread, "MPa")
    sheet.add("Safe pressure", "Ps = F × Pb", design_factor * burst, "MPa")
    return sheet.working(CRACK_METHOD_NAMES[method.id], SOURCES[method.id])


def _ln_sec(sheet: Sheet, method: CrackMethod, crack: Crack, settings: CrackSettings) -> str:
    sheet.let(K=crack.toughness)
    if not takes_stated_toughness(settings, crack.in_seam):
        sheet.add("Toughness, from full-size Cv", "K = √(Cv × E / 80)", crack.toughness, "MPa √m")
    sheet.flow_stress("SMYS + 68.95", ln_sec.flow_stress_mpa(crack))
    share, length = "π / 4 × " * (crack.fullness < 1), ln_sec.equivalent_length_mm(crack)
    sheet.add("Equivalent length", f"L = {share}2 × c", length, "mm")
    is_short = sheet.z() <= MODIFIED_LONG_Z
    bulging = "√(1 + 0.6275 × z − 0.003375 × z²)" if is_short else "0.032 × z + 3.3"
    sheet.add("Bulging factor", f"M = {bulging}", ln_sec.bulging(crack, length))
    is_printed = method.id == "corrected-ln-sec"
    ratio = ratio_text(f"{share * is_printed}a / t", "M")
    collapse = ln_sec.collapse_mpa(crack, crack.fullness if is_printed else 1.0)
    sheet.add("Plastic collapse", f"P0 = 2 × t × σf / D × {ratio}", collapse, "MPa")
    x = ln_sec.toughness_parameter(crack, length)
    sheet.add("Toughness parameter", "x = 1000 × π × K² / (4 × L × σf²)", x)
    if method.id == "ln-sec":
        return "P0 × 2 / π × arccos(exp(−x))"
    y = ln_sec.shallow_parameter(crack, 1.0 if is_printed else 0.8)
    sheet.add("For a shallow crack", f"y = x / (1 − {'a / t' if is_printed else '(a / t)^0.8'})", y)
    if is_printed:
        alpha = (
            "α = 1.96 − 0.701 × SMTS / SMYS + D / t × "
            "(0.019 × SMTS / SMYS − 0.02 − 0.007 × (a / t + a / c))"
        )
        sheet.add("Correction factor", alpha, ln_sec.correction(crack))
    return "α × " * is_printed + "P0 × arccos(exp(−x)) / arccos(exp(−y))"


def _diagram(sheet: Sheet, method: CrackMethod, crack: Crack, settings: CrackSettings) -> str:
    sheet.let(Kmat=crack.fad_toughness, σr=crack.residual_mpa)
    if not takes_stated_toughness(settings, crack.in_seam):
        name, formula = (
            ("in the transition (BS 7910 Annex J)", "max(0, 12 × √(Cv) − 20) × (25 / t)^0.25 + 20")
            if crack.in_seam
            else ("by Rolfe and Novak", "max(20, SMYS × √(0.646 × Cv / SMYS − 0.00635))")
        )
        sheet.add(f"Toughness {name}", f"Kmat = {formula}", crack.fad_toughness, "MPa √m")
    through = newman_raju.through_bulging(crack)
    sheet.add("Bulging of a slit", "MT = √(1 + 1.6 × c² / ((D / 2 − t) × t))", through)
    surface = newman_raju.surface_bulging(crack)
    sheet.add("Bulging of the crack", "Ms = (1 − a / t / MT) / (1 − a / t)", surface)
    factors = newman_raju.plate_factors(crack.wall_mm, crack.depth_mm, crack.length_mm)
    sheet.let(Ya=factors[0], Yc=factors[1])
    name = "Newman and Raju's factor, at the deepest point or the surface"
    sheet.add(name, "Y = max(Ya, Yc)", max(map(float, factors)))
    (lr_per_mpa, kr_per_mpa, residual), burst = fad.load_line(crack), method.burst_mpa(crack)
    sheet.let(P=burst, σh=burst * newman_raju.hoop_per_pressure(crack))
    lr = sheet.add("Load ratio at failure", "Lr = 1.2 × Ms × σh / SMYS", lr_per_mpa * burst)
    stress = "Ms × " + ("(σh + P)" if crack.inside else "σh")
    stress = f"({stress} + σr)" if crack.residual_mpa else stress
    equation = f"Kr = Y × {stress} × √(π × a / 1000) / Kmat"
    sheet.add("Toughness ratio at failure", equation, kr_per_mpa * burst + residual)
    if method.curve == "api579":
        curve = "(1 − 0.14 × Lr²) × (0.3 + 0.7 × exp(−0.65 × Lr^6))"
    else:
        mu = "min(0.001 × E / SMYS, 0.6)"
        curve = f"(0.3 + 0.7 × exp(−{mu} × Lr^6)) / √(1 + Lr² / 2)"
        if lr > 1:
            curve = f"(0.3 + 0.7 × exp(−{mu})) / √(1.5) × Lr^(0.5 − 1 / (0.6 × (1 − SMYS / SMTS)))"
    sheet.add("The curve, which Kr meets", f"f = {curve}", fad.boundary(crack, lr, method.curve))
    sheet.add("Or Lr meets the cut-off", "Lmax = (SMYS + SMTS) / (2 × SMYS)", fad.cut_off(crack))
    return "2 × t / D × Lr × SMYS / (1.2 × Ms)"
