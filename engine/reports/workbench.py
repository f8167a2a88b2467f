"""What the workbench found about a case, in tables, sections and a report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from engine.model.case import (
    SAMPLER_NAMES,
    VARIABLES,
    KeptCase,
)
from engine.model.flaw_settings import FLAW_METHOD_NAMES
from engine.model.sections import Section, Table, Text
from engine.model.units import Quantity, UnitSystem
from engine.reliability.corrosion import with_grade_error
from engine.reliability.samplers import Estimate, YearEstimate
from engine.reliability.sensitivity import Factors, Index, Sobol
from engine.reports import workbench_charts as charts
from engine.reports.charts import figure_of
from engine.reports.workbench_charts import sampler_name, variable_names
from engine.reports.workbench_words import (
    MEASUREMENTS,
    advice,
    agreement,
    answer,
    basis,
    calls_text,
    doubts,
    interval_text,
    level3_answer,
    pof_text,
)
from engine.studies.workbench import Findings
from engine.studies.workbench_sweeps import SWEEPS, Sweep

if TYPE_CHECKING:
    from engine.reports.pdf import Document

_HEADER = ("Probability", "Beta", "CoV (%)", "95 % interval")


def _cells(row: YearEstimate) -> tuple[str, ...]:
    return (
        pof_text(row),
        "–" if row.beta is None else f"{'> ' * row.upper_bound}{row.beta:.2f}",
        "–" if row.cov is None else f"{100 * row.cov:.1f}",
        interval_text(row),
    )


def year_table(title: str, found: Estimate) -> Table:
    rows = tuple((str(r.year), *_cells(r), "yes" if r.trusted else "no") for r in found.years)
    return Table(title, ("Year", *_HEADER, "Trusted"), rows)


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
            Text(f"What drives the probability in year {kept.year}", tuple(advice(found))),
            _index_table("", own.indices, own.factors),
            Text("", (meaning,)),
        ]
    if (segment := found.segment) and segment.indices:
        most = segment.indices[0]
        words = (
            f"Of the least margin among the {segment.defects} metal losses that are likeliest to "
            f"fail, of the segment's {segment.of_defects:,}, with the line's own variables. Any "
            "cracks are left out.",
            f"Over the segment, what would help most is {MEASUREMENTS[most.names[0]]}.",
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
        level3_answer(kept, found),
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
