"""What the workbench found about a case, in words, tables and a report."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING

from engine.model.case import (
    API_METHODS,
    INTERACTION_METHODS,
    SAMPLER_NAMES,
    VARIABLES,
    Case,
    KeptCase,
)
from engine.model.flaw_settings import FLAW_METHOD_NAMES
from engine.model.sections import Section, Table, Text
from engine.model.units import Quantity, UnitSystem
from engine.reliability.corrosion import box_method, measured_sizes, with_grade_error
from engine.reliability.samplers import Estimate, YearEstimate
from engine.reliability.sensitivity import Factors, Index, Sobol
from engine.reports import workbench_charts as charts
from engine.reports.charts import figure_of
from engine.reports.workbench_charts import sampler_name, variable_names
from engine.strength import api579
from engine.strength.box import Box
from engine.strength.limits import limit_words
from engine.strength.plastic_flow import grade_class
from engine.studies.workbench import Findings
from engine.studies.workbench_sweeps import SWEEPS, Sweep

if TYPE_CHECKING:
    from engine.reports.pdf import Document

_AGREEING = 3.5
"""Standard errors between two samplers. Among 28 pairs, chance passes it once in 80 studies."""
_HEADER = ("Probability", "Beta", "CoV (%)", "95 % interval")
_MEASUREMENTS = {
    "od_mm": "measuring the diameter",
    "wall_mm": "measuring the sound wall beside the defect",
    "yield_mpa": "testing the steel's yield strength",
    "uts_mpa": "testing the steel's tensile strength",
    "depth_mm": "measuring the depth in the ditch",
    "length_mm": "measuring the length in the ditch",
    "depth_rate_mm_yr": "measuring the depth again later, for its rate",
    "length_rate_mm_yr": "measuring the length again later, for its rate",
    "pressure_mpa": "recording the highest pressures at the defect",
    "model_error": "mapping the flaw, for a closer method at Level 2 or 3",
    "reading_error_mm": "scanning the profile with a better gauge",
}


def chance(pof: float) -> str:
    """
    >>> [chance(p) for p in (3.141e-11, 0.25, 0.99987)]
    ['3.14e-11', '0.250', '0.99987']
    """
    if pof < 0.01:
        return f"{pof:.2e}".replace("e-0", "e-")
    if pof > 1 - 1e-7:
        return "> 0.9999999"
    return f"{pof:.{max(1 - math.floor(math.log10(1 - pof)), 2 - math.floor(math.log10(pof)))}f}"


def pof_text(row: YearEstimate) -> str:
    return "< " * row.upper_bound + chance(row.pof)


def _cells(row: YearEstimate) -> tuple[str, ...]:
    has_interval = row.low and row.high and not row.upper_bound
    return (
        pof_text(row),
        "–" if row.beta is None else f"{'> ' * row.upper_bound}{row.beta:.2f}",
        "–" if row.cov is None else f"{100 * row.cov:.1f}",
        f"{chance(row.low or 0)} to {chance(row.high or 0)}" if has_interval else "–",
    )


def year_table(title: str, found: Estimate) -> Table:
    rows = tuple((str(r.year), *_cells(r), "yes" if r.trusted else "no") for r in found.years)
    return Table(title, ("Year", *_HEADER, "Trusted"), rows)


def calls_text(run: Estimate) -> str:
    checks = f", {run.checks:,} of them to check itself" * bool(run.checks)
    return f"{run.calls:,} calls{checks}"


def compared_table(kept: KeptCase, found: Findings) -> Table:
    header = ("Sampler", *_HEADER, "Calls", "Time (s)", "Trusted")
    rows = tuple(
        (
            sampler_name(sampler),
            *_cells(run.years[0]),
            f"{run.calls:,}",
            f"{run.seconds:.2f}",
            "yes" if run.years[0].trusted else "no",
        )
        for sampler, run in found.compared.items()
    )
    return Table(f"The samplers in year {kept.year}", header, rows)


def agreement(found: Findings) -> str:
    """Of the samplers that can be trusted and state an error."""
    rows = {name: run.years[0] for name, run in found.compared.items()}
    rows = {name: row for name, row in rows.items() if row.trusted and row.cov}
    if len(rows) < 2:
        return ""

    def apart(pair: tuple[str, str]) -> float:
        a, b = (rows[name] for name in pair)
        return abs(math.log(a.pof / b.pof)) / math.hypot(a.cov or 0.0, b.cov or 0.0, 1e-4)

    worst, pofs = max(combinations(rows, 2), key=apart), [row.pof for row in rows.values()]
    if apart(worst) > _AGREEING:
        first, second = map(sampler_name, worst)
        return (
            f"The samplers disagree: {first} and {second} are {apart(worst):.1f} standard errors "
            "apart. Run them again with another seed and a lower CoV."
        )
    span = f"{chance(min(pofs))} to {chance(max(pofs))}"
    return f"The {len(rows)} trusted samplers agree within their errors, from {span}."


def compared_sections(kept: KeptCase, found: Findings) -> list[Section]:
    if not found.compared:
        return []
    doubts = (
        f"{sampler_name(sampler)}: {' '.join(run.years[0].doubts)}"
        for sampler, run in found.compared.items()
        if not run.years[0].trusted
    )
    apart = "Each is a run of its own, with its own seed, and so differs from the result by year."
    checked = (
        f"{sampler_name(name)} took {calls_text(run)}."
        for name, run in found.compared.items()
        if run.checks
    )
    words = filter(None, [agreement(found), *doubts, " ".join([apart, *checked])])
    return [compared_table(kept, found), Text("", tuple(words))]


def sweep_table(sweep: Sweep, units: UnitSystem) -> Table:
    """A figure that cannot be trusted has a question mark."""
    label, values = charts.sweep_axis(sweep, units)
    rows = tuple(
        (sampler_name(sampler), *("? " * (not row.trusted) + pof_text(row) for row in found))
        for sampler, found in sweep.found.items()
    )
    title = f"Sweep over {sweep.name}; ? marks what cannot be trusted"
    return Table(title, (label, *(f"{value:.4g}" for value in values)), rows)


def answer(kept: KeptCase, found: Findings) -> str:
    row = _row(kept, found)
    beta = "" if row.beta is None or row.upper_bound else f" (β = {row.beta:.2f})"
    return f"{kept.name}: the probability of failure by year {kept.year} is {pof_text(row)}{beta}."


def basis(kept: KeptCase, found: Findings) -> str:
    assert found.by_year
    how = f"{FLAW_METHOD_NAMES[kept.case.method]}; {sampler_name(found.by_year.sampler)}."
    interval = _cells(_row(kept, found))[-1]
    how += f" 95 % interval {interval}." * (interval != "–")
    said = [how, _level3_answer(kept, found), agreement(found), *_advice(found)[:1]]
    return " ".join(filter(None, said))


def _level3_answer(kept: KeptCase, found: Findings) -> str:
    if not found.level3:
        return ""
    row = found.level3.by_year.years[kept.year]
    doubt = ", which cannot be trusted" * (not row.trusted)
    return f"By year {kept.year}, Level 3 gives {pof_text(row)}{doubt}."


def doubts(kept: KeptCase, found: Findings) -> list[str]:
    disagreement = [text for text in [agreement(found)] if "disagree" in text]
    shares = found.sensitivity.factors.variables if found.sensitivity else {}
    leading = max(shares, key=lambda key: shares[key], default=None)
    assumed = [
        f"What matters most is assumed: the {VARIABLES[key].label.lower()}, or its scatter."
        for key in kept.case.assumed
        if key == leading
    ]
    return [*_row(kept, found).doubts, *disagreement, *cautions(kept.case, kept.year), *assumed]


def _row(kept: KeptCase, found: Findings) -> YearEstimate:
    assert found.by_year
    return next(row for row in found.by_year.years if row.year == kept.year)


def cautions(case: Case, year: int) -> list[str]:
    """Where that year's mean defect is outside its method's limits, and what is no standard."""
    method, wall = box_method(case), case.wall_mm.mean
    box = Box(
        od_mm=case.od_mm.mean,
        wall_mm=wall,
        depth_mm=min(case.depth_mm.mean + year * case.depth_rate_mm_yr.mean, wall),
        length_mm=case.length_mm.mean + year * case.length_rate_mm_yr.mean,
        smys_mpa=case.yield_mpa.mean if case.yield_mpa else math.nan,
        smts_mpa=case.uts_mpa.mean if case.uts_mpa else math.nan,
    )
    found = _resized(case)
    passed = limit_words(int(method.assess(box).limits))
    if case.method in API_METHODS:
        least = max(api579.MIN_REMAINING_RATIO * wall, api579.LEAST_PIPE_WALL_MM)
        passed = ["less wall is left than API 579 asks for"] * bool(wall - box.depth_mm < least)
        found.append("API 579 gives no burst pressure: the one that is used here is derived by us.")
    if limits := "; ".join(passed):
        found.append(f"In year {year}, the mean defect is outside the method's limits: {limits}.")
    if case.method == "plastic-flow" and case.yield_mpa:
        found.append("Plastic flow is our substitute for the paper's models: a research method.")
        if "model_error" in case.assumed:
            own = grade_class(case.yield_mpa.mean)
            found.append(f"Its model error is the {own.name} grades', fitted to {own.tests}.")
    elif method.research:
        found.append(f"{method.name} is no standard's method.")
    return found


def _resized(case: Case) -> list[str]:
    if not (case.is_by_profile or case.method in INTERACTION_METHODS):
        return []
    shape = "the profile's" if case.profile else "that of the defects together"
    means = {"depth": case.depth_mm.mean, "length": case.length_mm.mean}
    return [
        f"The mean {name} is {100 * mean / own:.0f} % of {shape}: the shape is resized to it."
        for (name, mean), own in zip(means.items(), measured_sizes(case), strict=True)
        if own and abs(mean / own - 1) > 0.02
    ]


def _advice(found: Findings) -> list[str]:
    if not found.sensitivity or not (shares := found.sensitivity.factors.variables):
        return []
    first, *others = sorted(shares, key=lambda key: -shares[key])

    def share(key: str) -> str:
        return f"{VARIABLES[key].label.lower()} is {100 * shares[key]:.0f} % of the uncertainty"

    said = [f"What would help most is {_MEASUREMENTS[first]}: {share(first)}."]
    said += [f"Next is {_MEASUREMENTS[k]}: {share(k)}." for k in others[:1] if shares[k] >= 0.05]
    said += [
        f"If {VARIABLES[key].label.lower()} proved to be its mean, the probability would be "
        f"{pof_text(row)}."
        for key, row in found.sensitivity.if_known.items()
        if shares[key] >= 0.05
    ]
    if modes := found.sensitivity.factors.modes:
        leak = "the depth reaching the wall" if modes.get("leak", 0.0) > 0.5 else "a burst"
        said.append(f"The likeliest way to fail is {leak}.")
    return said


def _index_table(title: str, indices: Sequence[Sobol], factors: Factors | None) -> Table:
    def text(index: Index) -> str:
        return f"{index.value:.3f} ({index.low:.3f} to {index.high:.3f})"

    shares = factors.variables if factors else {}
    rows = tuple(
        (
            variable_names(each.names),
            *([f"{sum(shares[key] for key in each.names):.3f}"] if shares else []),
            text(each.first),
            text(each.total),
        )
        for each in indices
    )
    header = ("Variable", *["FORM's α²"] * bool(shares), "Sobol, first-order", "Sobol, total")
    return Table(title, header, rows)


def sensitivity_sections(kept: KeptCase, found: Findings) -> list[Section]:
    sections: list[Section] = []
    if found.sensitivity and found.sensitivity.indices:
        meaning = (
            "FORM's factors share out the uncertainty where the defect fails, and so rank the "
            "measurements. Sobol's indices share out the variance of its least margin, over all "
            "outcomes. Correlated variables count as one."
        )
        own = found.sensitivity
        sections += [
            Text(f"What drives the probability in year {kept.year}", tuple(_advice(found))),
            _index_table("", own.indices, own.factors),
            Text("", (meaning,)),
        ]
    if (segment := found.segment) and segment.indices:
        most = segment.indices[0]
        words = (
            f"Of the least margin among the {segment.defects} metal losses that are likeliest to "
            f"fail, of the segment's {segment.of_defects:,}, with the line's own variables. Any "
            "cracks are left out.",
            f"Over the segment, what would help most is {_MEASUREMENTS[most.names[0]]}.",
        )
        sections[:0] = [Text("Its segment", words), _index_table("", segment.indices, None)]
    return sections


def level3_sections(kept: KeptCase, found: Findings, units: UnitSystem) -> list[Section]:
    if not (level3 := found.level3):
        return []
    from engine.studies.workbench_level3 import DEEPEST, TOLERANCE

    error, worst = level3.model_error, level3.worst_error
    factors = " and ".join(f"{f:.3f} at {100 * x:.0f} % depth" for x, f in level3.mesh_factors)
    words = [
        _level3_answer(kept, found),
        f"A Kriging surrogate of {len(level3.trained)} finite-element runs, over depth error and "
        f"growth, wall, strength and length. On {len(level3.unseen)} runs that it has not seen, it "
        f"is within {100 * worst:.1f} %.",
        f"Not to be trusted: that is past {100 * TOLERANCE:.0f} %." * (worst > TOLERANCE),
        f"{level3.lost} more runs did not converge, and are left out." * bool(level3.lost),
        f"They have the coarse mesh. For the chosen mesh, the pressure is multiplied by {factors}.",
        f"The model error is {error.dist}, with a mean of {error.mean:.3g} and a CoV of "
        f"{100 * error.cov:.0f} %. Beyond {100 * DEEPEST:.0f} % of the wall, the burst pressure "
        "falls as DNV's does.",
        *(f"Outside the limits of Level 3: {limit}." for limit in level3.limits),
        *level3.by_year.warnings,
    ]
    quantities = (Quantity.WALL, Quantity.WALL, Quantity.STRESS, Quantity.LENGTH)
    quantities += (Quantity.PRESSURE,) * 2  # type: ignore[assignment]
    labels = ("Depth", "Wall", "Tensile", "Length", "Finite elements", "Surrogate")
    header = (*map(units.header, labels, quantities), "Error (%)")
    rows = tuple(
        (*map(units.number, vars(run).values(), quantities), f"{100 * run.error:+.2f}")
        for run in level3.unseen
    )
    return [
        Text("Probabilistic Level 3", tuple(filter(None, words))),
        Table("Runs that it has not seen", header, rows),
        year_table("Level 3 by year", level3.by_year),
    ]


def input_sections(kept: KeptCase, units: UnitSystem) -> list[Section]:
    case, rows = with_grade_error(kept.case), []
    for key, variable in case.variables.items():
        numbers = (variable.mean, variable.sd or None, variable.lower, variable.upper)
        quantity = VARIABLES[key].quantity
        rows.append(
            (
                units.header(VARIABLES[key].label, quantity),
                variable.dist if variable.sd else "constant",
                *("–" if n is None else f"{units.convert(n, quantity):.5g}" for n in numbers),
                "assumed" if key in case.assumed else "given",
            )
        )
    words = [
        *(
            f"{variable_names((c.first, c.second))}: correlation {c.value:g}."
            for c in case.correlations
        ),
        f"Method: {FLAW_METHOD_NAMES[case.method]}. {case.failure} Each variable is drawn "
        "once for the whole life (the pressure is no annual maximum), and sizes grow linearly.",
        *["Where a variable is assumed, its mean or its scatter is a default."]
        * bool(case.assumed),
        f"Seed {kept.seed}; target CoV {100 * kept.cov:g} %.",
        *kept.notes,
    ]
    header = ("Variable", "Distribution", "Mean", "SD", "Lower", "Upper", "Origin")
    return [Table("Random variables", header, tuple(rows)), Text("", tuple(words))]


def case_report(kept: KeptCase, found: Findings, units: UnitSystem) -> "Document":
    """Of all that has been run."""
    from engine.reports._colours import INK, ORANGE
    from engine.reports.pdf import Chapter, Conclusion, Document

    assert found.by_year
    against = doubts(kept, found)
    box = Conclusion(
        answer(kept, found), (basis(kept, found), *against), ORANGE if against else INK
    )
    by_year: list[Section] = [figure_of(charts.by_year_chart(found))] * (
        len(found.by_year.years) > 1
    )
    by_year += [year_table("", found.by_year), Text("", found.by_year.warnings)]
    compared, sensitivity = compared_sections(kept, found), sensitivity_sections(kept, found)
    compared += [figure_of(charts.convergence_chart(found))] * bool(compared)
    if found.sensitivity and (indices := found.sensitivity.indices):
        chart = charts.sensitivity_chart("", indices, found.sensitivity.factors)
        sensitivity.insert(-1, figure_of(chart))
    swept: list[Section] = []
    for sweep in found.sweeps:
        swept += [figure_of(charts.sweep_chart(sweep, units)), sweep_table(sweep, units)]
    others = [label for name, label in SAMPLER_NAMES.items() if name not in found.compared]
    unswept = [name for name in SWEEPS if name not in (each.name for each in found.sweeps)]
    missing = ", ".join(
        (others if compared else ["the samplers side by side"])
        + ([f"the sweep over {name}" for name in unswept] if swept else ["the sweeps"])
    )
    unrun = [Text("", (f"Not run when this report was made: {missing}.",))] * bool(missing)
    chapters = [
        Chapter("Result", [box, *unrun]),
        Chapter("Inputs", input_sections(kept, units)),
        Chapter("By year", by_year),
        Chapter("Samplers side by side", compared),
        Chapter("Sensitivity", sensitivity),
        Chapter("Sweeps", swept),
        Chapter("Probabilistic Level 3", level3_sections(kept, found, units)),
    ]
    return Document("Reliability report", kept.name, chapters)
