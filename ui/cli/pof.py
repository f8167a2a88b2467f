"""The command `pof`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.model.case import MAX_YEARS, SAMPLER_NAMES, KeptCase
from engine.model.errors import InputError
from engine.model.units import UnitSystem
from ui.cli.options import json_option, terminal_progress, units_option, warn
from ui.cli.report_options import letterhead_from, letterhead_options, report_file_option

if TYPE_CHECKING:
    from engine.reliability.samplers import Estimate
    from engine.studies.workbench import Findings


@click.command()
@click.argument("path", type=Path, metavar="CASE.toml")
@click.option(
    "--sampler", default="fast", metavar="NAME", help=f"fast (default), {', '.join(SAMPLER_NAMES)}."
)
@click.option("--year", type=click.IntRange(0, MAX_YEARS), help="That alone; else each from 0.")
@click.option("--seed", type=click.IntRange(0), default=0)
@click.option("--cov", type=click.FloatRange(1e-4, 1), default=0.03, help="A sampler runs to this.")
@click.option("--max-samples", type=click.IntRange(1), default=20_000_000, help="Or to this.")
@click.option("--compare", is_flag=True, help="Also every sampler, in that year or the last.")
@click.option("--sweeps", is_flag=True, help="Also sweeps over pressure, depth and grade.")
@click.option("--sensitivity", is_flag=True, help="Also importance factors and Sobol indices.")
@report_file_option
@letterhead_options
@units_option
@json_option
def pof(path: Path, sampler: str, year: int | None, seed: int, cov: float, **options: Any) -> None:
    """One defect's probability of having failed, by year."""
    from engine.readers.case import read_case
    from engine.reliability.samplers import Effort, estimate
    from engine.reports import workbench as written
    from engine.reports import workbench_words as words
    from engine.reports.render import plain_text, to_json
    from engine.studies import workbench

    case, units = read_case(path), UnitSystem(options["units"] or "si")
    last = case.years if year is None else year
    kept = KeptCase(id=1, name=path.name, case=case, year=last, seed=seed, cov=cov)
    effort, progress = Effort(seed, cov, options["max_samples"]), terminal_progress("Sampling")
    try:
        run = estimate(case, sampler, year, effort, progress)
        found = workbench.Findings(run)
        if options["compare"]:
            found = found.merged(workbench.compare(kept, list(SAMPLER_NAMES), progress))
        if options["sweeps"]:
            found = found.merged(workbench.sweep(kept, progress=progress))
        if options["sensitivity"] or options["report"]:
            found = replace(found, sensitivity=workbench.sensitivity(kept, progress))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    warnings = [*run.warnings, *words.cautions(case, last)]
    warn(warnings)
    if options["report"]:
        from engine.reports.pdf import write_pdf

        report = written.case_report(kept, found, units)
        write_pdf(options["report"], report, letterhead_from(options), terminal_progress("Writing"))
    if options["as_json"]:
        click.echo(to_json(_plain(run) | {"warnings": warnings, "seed": seed} | _more(found)))
        return
    title = f"{path.name}: {run.sampler}, {words.calls_text(run)}, {run.seconds:.2f} s"
    sections = [
        written.year_table(title, run),
        *written.compared_sections(kept, found),
        *written.sensitivity_sections(kept, found),
        *(written.sweep_table(sweep, units) for sweep in found.sweeps),
    ]
    click.echo(plain_text(sections))


def _row(row: Any) -> dict[str, Any]:
    figures = {key: value for key, value in vars(row).items() if key != "history"}
    return figures | {"beta": row.beta, "trusted": row.trusted}


def _plain(run: "Estimate") -> dict[str, Any]:
    return vars(run) | {"years": [_row(row) for row in run.years]}


def _more(found: "Findings") -> dict[str, Any]:
    more = {
        "compared": [_plain(run) for run in found.compared.values()],
        "sweeps": [
            {
                "over": sweep.name,
                "values": sweep.values,
                "samplers": {name: list(map(_row, rows)) for name, rows in sweep.found.items()},
            }
            for sweep in found.sweeps
        ],
        "importance_factors": found.sensitivity and found.sensitivity.factors.variables,
        "sobol": found.sensitivity and list(map(asdict, found.sensitivity.indices)),
    }
    return {key: value for key, value in more.items() if value}
