"""One crack as sentences and sections, for the window, the terminal and the calculation sheet."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.growth.fatigue import Spectrum, intensities_per_stress, yearly_rates
from engine.model.pipe import design_pressure_mpa
from engine.model.sections import Section, Table, Text
from engine.model.setting import Input, Origin
from engine.model.settings import HORIZON_YEARS
from engine.model.units import Quantity, UnitSystem, probability_text
from engine.reliability.limit_state import Answer, reliability_index
from engine.reports import crack_inputs as inputs
from engine.reports.manual import methods_table, working_sections
from engine.reports.manual_headline import ManualHeadline, limit_text
from engine.reports.words import count, listing
from engine.strength.acceptance import DEPTH_LIMIT, ROUNDING, Verdict
from engine.studies.crack import CrackResult, Life
from engine.studies.manual_advice import DIG_SHARE
from engine.studies.manual_margins import LONGEST_LIFE_YEARS

_WALL, _LENGTH, _PRESSURE = Quantity.WALL, Quantity.LENGTH, Quantity.PRESSURE
_SHOWN_YEARS = (0, 1, 2, 5, 10, 20, HORIZON_YEARS)
_PIPE = ("od_mm", "wall_mm", "grade", "maop_mpa", "location_class")
_SCATTER = (
    "depth_tolerance", "length_tolerance_mm", "certainty_pct", "wall_cov", "strength_bias",
    "strength_cov", "pressure_bias", "pressure_cov",
)  # fmt: skip
_DERIVED = {
    "smys_mpa": "from the grade",
    "smts_mpa": "from the grade",
    "design_factor": "from the location class",
}
_BASIS = (
    "For one axial surface crack under internal pressure. Join cracks that interact into one.",
    "The verdict is today's, on the size as given. Safe pressure is the design factor times the "
    "failure pressure. Lives are at the MAOP and the median growth rate, with no safety factor.",
    "From Charpy energy, Ln-Sec takes the high toughness that it was calibrated with, and the "
    "diagram a cautious one. So the diagram is usually far lower.",
)


def years_text(years: float) -> str:
    """Rounded down."""
    if years > LONGEST_LIFE_YEARS:
        return f"over {LONGEST_LIFE_YEARS:.0f} years"
    return f"{math.floor(years * 10) / 10:.1f} years" if years >= 0.1 else "under 0.1 years"


def _due_text(life: Life) -> str:
    """The first of its limits. Probabilities end at the horizon, so nothing longer is promised."""
    years = min(life.repair_years, life.target_years, HORIZON_YEARS)
    return f"within {years_text(years)}" if years >= 0.1 else "this year"


def _depth_text(depth_mm: float, result: CrackResult, units: UnitSystem) -> str:
    share = math.floor(100 * depth_mm / result.flaw.wall_mm)
    return f"{limit_text(depth_mm, _WALL, units)} ({share} %)" if depth_mm > 0 else "none"


def crack_headline(result: CrackResult, units: UnitSystem = UnitSystem.SI) -> ManualHeadline:
    crack, life, manual = result.crack, result.life, result.manual
    basis = (
        f"By {result.governing.name}. The crack is {units.text(float(crack.depth_mm), _WALL)} deep "
        f"({100 * crack.depth_ratio:.0f} %) and {units.text(float(crack.length_mm), _LENGTH)} long."
    )
    if life is None:
        basis += " Give the MAOP for a verdict and a life."
    elif result.governing.fails:
        basis += f" Its probability of failure at the MAOP is {probability_text(life.failed[0])}."
    else:
        mode = "rupture" if life.ruptures else "leak"
        if result.verdict is Verdict.ACCEPT:
            allowed = limit_text(result.governing.allowed_mpa, _PRESSURE, units)
            basis += f" Today it is safe up to {allowed}."
        else:
            basis += f" Repair or reinspect it {_due_text(life)}."
        if life.failure_years <= LONGEST_LIFE_YEARS:
            years = years_text(life.failure_years)
            basis += f" At the median rate it grows to a {mode} in {years}."
    key = inputs.toughness_inputs(manual.crack, [bool(crack.in_seam)], units)[:1]
    key += [inputs.loading_input(manual.crack, units)] * (life is not None)
    assumed = [
        item.text if item.key == "loading" else f"a Charpy energy of {item.text}"
        for item in key
        if item.origin is Origin.ASSUMED
    ]
    assumed += ["not in a seam"] * (manual.flaw.seam_weld is None)
    has_rate = "crack_rate_mm_yr" in manual.crack.settings.given
    assumed += ["no stress corrosion"] * (life is not None and not has_rate)
    return ManualHeadline(
        verdict=result.verdict,
        answer=_answer(result, units),
        basis=basis,
        doubt=" ".join(_doubts(result, units)),
        unchecked=f"Assumed: {'; '.join(assumed)}." if assumed else "",
    )


def _answer(result: CrackResult, units: UnitSystem) -> str:
    governing, verdict, life = result.governing, result.verdict, result.life
    maop = units.text(result.flaw.pressure_mpa, _PRESSURE)
    allowed = limit_text(governing.allowed_mpa, _PRESSURE, units)
    if result.crack.depth_ratio >= DEPTH_LIMIT - ROUNDING:
        return "Not acceptable: repair immediately. It is 80 % deep or more, whatever the pressure."
    if any(c.passed is False and c.quantity is Quantity.PERCENT for c in governing.checks):
        if not governing.allowed_mpa < result.flaw.pressure_mpa:
            return "Not acceptable. With its tolerance it is 80 % deep, whatever the pressure."
    elif life is None:
        return f"The pressure may be at most {allowed}."
    if governing.fails or life is None:
        urgent = ": repair immediately" * (verdict is Verdict.IMMEDIATE)
        return f"Not acceptable at {maop}{urgent}. Until it is repaired, stay below {allowed}."
    if verdict is Verdict.REVIEW:
        return f"Review needed, though it passes at {maop}."
    return f"Acceptable at {maop} today. Repair or reinspect it {_due_text(life)}."


def _doubts(result: CrackResult, units: UnitSystem) -> list[str]:
    governing, flaw, doubts = result.governing, result.flaw, []
    if governing.limits:
        doubts.append(f"Outside the method's limits: {'; '.join(governing.limits)}.")
    if governing.research:
        doubts.append("This is a research method, which no code accepts.")
    failing = [each for each in result.results if each.fails and not each.research]
    if failing and not governing.fails:
        least = min(failing, key=lambda each: each.allowed_mpa)
        allowed = limit_text(least.allowed_mpa, _PRESSURE, units)
        doubts.append(f"By {least.name} it is safe only up to {allowed}.")
    elif bursts := [each.name for each in failing if each.burst_mpa < governing.allowed_mpa]:
        allowed = limit_text(governing.allowed_mpa, _PRESSURE, units)
        doubts.append(f"By {listing(bursts)} it bursts even below {allowed}.")
    if result.crack.depth_ratio > 0.5 + ROUNDING and result.verdict is not Verdict.IMMEDIATE:
        doubts.append("Under 49 CFR 192.933, a crack over 50 % deep is an immediate repair.")
    nominal = flaw.wall_mm + flaw.loss_mm
    design = design_pressure_mpa(flaw.od_mm, nominal, flaw.smys_mpa, flaw.design_factor)
    if flaw.pressure_mpa > design * 1.005:
        doubts.append("The MAOP is above the sound pipe's design pressure: check the pipe data.")
    life = result.life
    if life and not governing.fails and life.target_years < min(life.repair_years, HORIZON_YEARS):
        doubts.append(f"With scatter, a failure probability of {_target_text(life, result)}.")
    doubts += inputs.toughness_doubts(result.manual.crack, [bool(result.crack.in_seam)], units)
    history = result.manual.crack.history
    doubts += inputs.history_doubts(history, flaw.pressure_mpa, units)
    if history and history.findings:
        doubts.append("See the findings on the pressure history.")
    return doubts


def _target_text(life: Life, result: CrackResult) -> str:
    target = f"{probability_text(result.manual.pipe.target)} a year"
    if life.target_years == math.inf:
        return f"{target} is not reached in {HORIZON_YEARS} years"
    when = f"after {count(int(life.target_years), 'year')}" if life.target_years else "this year"
    return f"{target} is reached {when}"


def crack_advice(result: CrackResult, units: UnitSystem) -> list[Section]:
    rows, life, flaw = [], result.life, result.flaw
    if life:
        maop, depth = flaw.pressure_mpa, _depth_text
        safe = result.acceptable_depth_mm
        digging = limit_text(min(DIG_SHARE * maop, result.governing.allowed_mpa), _PRESSURE, units)
        when = {True: "rupture: it runs along the pipe", False: "leak: the slit is too short"}
        rows += [
            ("Repair or reinspect", _due_text(life) if life.repair_years else "repair it now"),
            (
                "Passes for",
                years_text(life.repair_years) if life.repair_years else "it fails today",
            ),
            ("Target probability", _target_text(life, result)),
            (
                "Life, with no margin",
                years_text(life.failure_years) if life.failure_years else "none",
            ),
            ("Leak or rupture", f"{when[life.ruptures]}, with median values"),
            (
                "Critical depth",
                f"{depth(result.critical_depth_mm(maop), result, units)} at the MAOP",
            ),
            ("Largest acceptable depth", f"{depth(safe, result, units)}, at this length"),
            ("Pressure while digging", f"at most {digging}"),
        ]
    if test := result.hydrotest:
        pressure = units.text(test.pressure_mpa, _PRESSURE)
        share = math.ceil(100 * test.depth_mm / flaw.wall_mm)
        survivor = f"{units.text(test.depth_mm, _WALL)} ({share} %)" if test.depth_mm else "none"
        rows += [
            (f"A hydrotest at {pressure}", f"this crack {'fails' if test.fails else 'survives'}"),
            ("Largest that survives it", f"{survivor}, at this length"),
        ]
        if not math.isnan(test.life_years):
            worst = units.text(test.worst_length_mm, _LENGTH)
            rows.append(
                ("Life of the worst survivor", f"{years_text(test.life_years)} ({worst} long)")
            )
    rows.append(("Repairs that fit", "pressure-containing sleeve (type B); cut out and replace"))
    sections: list[Section] = [Table("What to do", (), tuple(rows))]
    return [*sections, _by_year(life, units)] if life else sections


def _by_year(life: Life, units: UnitSystem) -> Table:
    depths, lengths = (each[0] for each in life.paths.at(np.array([_SHOWN_YEARS], float)))
    rows = []
    for year, depth, length in zip(_SHOWN_YEARS, depths, lengths, strict=True):
        sizes = (units.number(depth, _WALL), units.number(length, _LENGTH))
        sizes = sizes if year <= life.failure_years else ("–", "–")
        rows.append(
            (str(year), *sizes, *(probability_text(p[year]) for p in (life.failed, life.ruptured)))
        )
    header = ("Year", units.header("Depth", _WALL), units.header("Length", _LENGTH))
    return Table("If it is not repaired", (*header, "P(failure)", "P(rupture)"), tuple(rows))


def manual_crack_inputs(result: CrackResult, units: UnitSystem) -> list[Input]:
    manual, flaw, grows = result.manual, result.flaw, result.life is not None
    pipe, of_grade = manual.pipe, ["grade"] * ("smys_mpa" not in manual.pipe.given)
    found = inputs.stated(pipe, _PIPE, units, defaults=False)
    for key, quantity, others in (
        ("smys_mpa", Quantity.STRESS, ["grade"]),
        ("smts_mpa", Quantity.STRESS, of_grade),
        ("design_factor", Quantity.NUMBER, ["location_class"]),
    ):
        origin = Origin.USER if {key, *others} & set(pipe.given) else Origin.ASSUMED
        text = units.exact(getattr(flaw, key), quantity)
        found.append(Input(key, pipe.declared[key].label, text, origin))
    found += inputs.stated(manual.flaw, ("depth", "length_mm", "surface"), units)
    more = ("measured_wall_mm", "loss_mm", "gauge_tolerance_mm", "dent", "gouge")
    found += inputs.stated(manual.flaw, more, units, defaults=False)
    seam = manual.flaw.seam_weld
    origin = Origin.USER if seam else Origin.ASSUMED
    found.append(Input("seam_weld", "In a seam", seam or "no", origin))
    found += inputs.crack_inputs(manual.crack, [bool(result.crack.in_seam)], units, grows)
    return found + inputs.stated(pipe, _SCATTER, units, defaults=grows)


def crack_basis(result: CrackResult, units: UnitSystem) -> list[Section]:
    basis = result.manual.crack
    found, given = manual_crack_inputs(result, units), result.manual.pipe.given
    derived = {
        item.key: _DERIVED[item.key]
        for item in found
        if item.key in _DERIVED and item.key not in given and item.origin is Origin.USER
    }
    sections: list[Section] = [inputs.inputs_table(found, derived=derived)]
    if basis.history:
        sections.append(inputs.history_table(basis.history, basis.settings.paris[1], units))
    if result.life:
        sections.append(_growth_table(result, units))
    return [*sections, Text("Basis", _BASIS)]


def _growth_table(result: CrackResult, units: UnitSystem) -> Table:
    """Enough to check the first step of the life by hand."""
    basis, crack, maop = result.manual.crack, result.crack, result.flaw.pressure_mpa
    (c, m), spectrum = basis.settings.paris, Spectrum.of_basis(basis)
    cycles = float(spectrum.cycles.sum())
    rows = [("Paris' law", f"da/dN = {c:g} × ΔK^{m:g}, in mm a cycle for ΔK in MPa √m")]
    if cycles:
        equivalent = (spectrum.moments(m)[0] / cycles) ** (1 / m)
        stress = float(equivalent * spectrum.stress_per_range(crack, maop))
        factor = float(intensities_per_stress(crack, basis)[0])
        rows += [
            ("Cycles a year", f"{cycles:,.1f}"),
            ("Equivalent range of hoop stress", units.text(stress, Quantity.STRESS)),
            ("ΔK at the deepest point", units.text(factor * stress, Quantity.TOUGHNESS)),
        ]
    rate = yearly_rates(crack, maop, basis)(*np.atleast_1d(crack.depth_mm, crack.length_mm))[0]
    rows.append(("Growth in depth", units.exact(float(f"{np.max(rate):.3g}"), Quantity.RATE)))
    return Table("Growth at today's size", (), tuple(rows))


def _assumptions(result: CrackResult, units: UnitSystem) -> list[str]:
    found = manual_crack_inputs(result, units)
    return [f"{item.label}: {item.text}" for item in found if item.origin is Origin.ASSUMED]


def crack_sections(
    result: CrackResult, units: UnitSystem = UnitSystem.SI, working: bool = False
) -> list[Section]:
    text = crack_headline(result, units)
    verdict = Text("Verdict", tuple(filter(None, (text.answer, text.basis, text.doubt))))
    sections = [verdict, methods_table(result, units), *crack_advice(result, units)]
    if not working:
        return [*sections, Text("Assumed", ("; ".join(_assumptions(result, units)),))]
    ordered = sorted(result.results, key=lambda each: each is not result.governing)
    workings = [section for each in ordered for section in working_sections(each, units)]
    return [*sections, *crack_basis(result, units), *workings]


def sampled_table(sampler: str, years: Sequence[int], answers: Sequence[Answer]) -> Table:
    rows = tuple(
        (
            str(year),
            f"{'< ' * each.upper_bound}{each.pof:.2e}",
            f"{each.cov:.3f}" if each.cov else "–",
        )
        for year, each in zip(years, answers, strict=True)
    )
    title = f"By the {sampler} sampler, {sum(each.calls for each in answers):,} calls"
    return Table(title, ("Year", "P(failure)", "Relative error"), rows)


def crack_json(result: CrackResult) -> dict[str, Any]:
    """In mm, MPa and years. docs/cracks.md lists the keys."""
    text, life, history = crack_headline(result), result.life, result.manual.crack.history
    entries = {
        each.method: {
            key: getattr(each, key) for key in ("method", "level", "burst_mpa", "safe_mpa", "rsf")
        }
        | {"verdict": None if each.verdict is None else each.verdict.word, "limits": each.limits}
        for each in result.results
    }
    content: dict[str, Any] = {
        "results": list(entries.values()),
        "governing": entries[result.governing.method],
        "headline": text.answer,
        "toughness": result.crack.toughness,
        "fad_toughness": result.crack.fad_toughness,
        "critical": {"length_mm": result.lengths_mm}
        | {f"{key}_depth_mm": depths for key, depths in result.critical_mm.items()},
        "hydrotest": result.hydrotest,
        "history": history,
        "assumptions": _assumptions(result, UnitSystem.SI),
        "warnings": [
            *filter(None, [text.doubt, text.unchecked]),
            *(history.findings if history else ()),
        ],
    }
    if life:
        years = np.arange(len(life.failed))
        depth, length = (each[0] for each in life.paths.at(years[None].astype(float)))
        content |= {
            "failure_mode": "rupture" if life.ruptures else "leak",
            "critical_depth_mm": result.critical_depth_mm(result.flaw.pressure_mpa),
            "repair_years": min(life.repair_years, LONGEST_LIFE_YEARS),
            "target_years": life.target_years,
            "life_years": min(life.failure_years, LONGEST_LIFE_YEARS),
            "growth": {"year": years, "depth_mm": depth, "length_mm": length},
            "sampler": "fast",
            "years": [
                {"year": year, "pof": pof, "cov": None, "beta": reliability_index(pof)}
                for year, pof in enumerate(life.failed)
            ],
        }
    return content


def year_text(life: Life, year: int) -> Text:
    return Text(
        "", (f"Probability of failure by year {year}: {probability_text(life.failed[year])}.",)
    )
