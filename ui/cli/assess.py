"""The commands `assess` and `demo`."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.model.errors import InputError
from engine.model.project import Action, Decision, Project
from engine.model.rules import CODES, read_rule_set, rule_set
from engine.model.settings import DECLARED, HORIZON_YEARS, INSPECTION_DATE
from engine.model.units import UnitSystem
from engine.readers.source import split_source
from engine.storage.audit import recorded
from ui.cli.compare import compare_options, comparison_lines, with_comparison
from ui.cli.crack_options import crack_basis_from, crack_options
from ui.cli.growth import growth_lines, growth_options, with_growth
from ui.cli.listing_options import listing_options, read_with_options
from ui.cli.options import (
    setting_option,
    setting_options,
    settings_from,
    terminal_progress,
    units_option,
    warn,
)
from ui.cli.project import saved_input, warn_of_differences, with_options
from ui.cli.record_options import record_options, with_records
from ui.cli.report_options import digs_option, letterhead_from, letterhead_options, no_report_option

if TYPE_CHECKING:
    from engine.model.run import Run
    from engine.storage.project_file import Saved

out_option = click.option(
    "--out", required=True, type=Path, metavar="DIR", help="The folder for the result files."
)


@click.command()
@click.argument("listings", nargs=-1, required=True, metavar="LISTING[#SHEET]...")
@out_option
@setting_option(INSPECTION_DATE, multiple=True)
@setting_options(DECLARED)
@listing_options
@click.option("--pressure-profile", metavar="FILE", help="Pressure, and elevation, by distance.")
@click.option("--code", metavar="ID", help=f"Deadlines: {', '.join(CODES)}, or a rule set's file.")
@click.option("--move", multiple=True, metavar="ROW=YEAR", help="Repair that row in that year.")
@click.option("--done", multiple=True, type=int, metavar="ROW", help="That row is repaired.")
@crack_options("hydrotest_mpa")
@record_options
@compare_options
@growth_options
@click.option("--sweep", is_flag=True, help="Also assess at 50 to 110 % of the pressure.")
@click.option("--quality", is_flag=True, help="Print the data quality, and the vendor's results.")
@click.option("--check", metavar="ROWS", help="Check by Monte Carlo: 'line', or rows as 520,521.")
@click.option("--samples", type=click.IntRange(1, 10**8), help="For --check.")
@click.option("--seed", type=click.IntRange(0), default=0, help="For --check.")
@no_report_option
@digs_option
@letterhead_options
@units_option
def assess(listings: Sequence[str], date: Sequence[datetime.date], **options: Any) -> None:
    """From a listing to verdicts, probabilities and a repair schedule.

    Several listings are runs of one line, oldest first, each with a --date; the last is assessed.
    A .wallwise project will do instead. The options win over its settings, and it is not changed.
    """
    from engine.model.offers import with_offers
    from engine.readers.pressure_profile import read_pressure_profile

    saved = saved_input(listings)
    written = (options["out"] / "project.wallwise").resolve()
    if saved and options["no_report"] and Path(listings[0]).resolve() == written:
        raise InputError(f"--no-report would remove {written} itself. Choose another --out.")
    if date and len(date) != len(listings):
        raise InputError(f"Give one --date for each listing: {len(listings)}, not {len(date)}.")
    settings, code, profile = settings_from(options), options["code"], options["pressure_profile"]
    if code and code.lower() not in CODES and not Path(code).suffix:
        raise InputError(f"--code: '{code}' is not one of {', '.join(CODES)}, nor a .toml file.")
    runs = () if saved else _read_runs(listings, date, options)
    if runs:
        settings, taken = with_offers(settings, runs[-1])
        runs = (*runs[:-1], replace(runs[-1], warnings=(*taken, *runs[-1].warnings)))
    project = Project(
        runs=runs,
        settings=settings,
        code=code
        and (rule_set(code.lower()) if code.lower() in CODES else read_rule_set(Path(code))),
        pressure_profile=read_pressure_profile(*split_source(profile)) if profile else None,
    )
    if saved:
        project = with_options(saved.project, project, date)
    project = replace(project, cracks=crack_basis_from(options, project.cracks))
    project = with_comparison(project, options)
    project = project.with_decisions(decisions_from(project, options["move"], options["done"]))
    project = with_growth(with_records(project, options), options)
    if saved:
        project = replace(project, letterhead=letterhead_from(options, project.letterhead))
        project = recorded(saved.project, project, "Assess on the command line")
    _run(project, options, saved)


@click.command()
@out_option
@no_report_option
@digs_option
@letterhead_options
@units_option
def demo(**options: Any) -> None:
    """Assess the built-in synthetic line."""
    from engine.readers.demo import DEMO_FILE_NAME, demo_project, synthetic_listing

    _run(demo_project(), options)
    try:
        synthetic_listing().to_csv(
            options["out"] / DEMO_FILE_NAME, index=False, lineterminator="\n"
        )
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written ({error.strerror}).") from None


def _read_runs(
    listings: Sequence[str], dates: Sequence[datetime.date], options: dict[str, Any]
) -> "tuple[Run, ...]":
    """With no --date, each file's own date will do."""
    runs = tuple(
        read_with_options(name, options, day) for name, day in zip_longest(listings, dates)
    )
    known = [run.date for run in runs if run.date]
    if len(runs) > 1 and len(known) < len(runs):
        raise InputError(f"Give one --date for each listing: {len(runs)}, not {len(dates)}.")
    if any(older >= newer for older, newer in pairwise(known)):
        raise InputError("Give the listings, and their dates, oldest first.")
    return runs


def _positions(project: Project, option: str, rows: Sequence[str | int]) -> list[int]:
    """Where the user's rows stand among the metal loss and the cracks."""
    if not rows:
        return []
    known = {str(row): position for position, row in enumerate(project.run.assessed_rows()["row"])}
    for row in rows:
        if str(row).strip() not in known:
            raise InputError(
                f"{option}: row {row} of {project.run.name} is not metal loss, nor a sized crack."
            )
    return [known[str(row).strip()] for row in rows]


def decisions_from(project: Project, moves: Sequence[str], done: Sequence[int]) -> list[Decision]:
    ids, today = project.run.assessed_rows()["id"], datetime.date.today()
    first = (project.settings.assessed or project.run.date or today).year
    last = (project.run.date or today).year + HORIZON_YEARS
    decisions = []
    for move in moves:
        row, _, year = move.partition("=")
        if not (year.isdecimal() and first <= int(year) <= last):
            raise InputError(f"--move {move}: write ROW=YEAR, with a year from {first} to {last}.")
        [position] = _positions(project, "--move", [row])
        decisions.append(Decision(int(ids[position]), Action.MOVE, today, int(year)))
    marked = _positions(project, "--done", done)
    return decisions + [Decision(int(ids[position]), Action.DONE, today) for position in marked]


def _run(project: Project, options: dict[str, Any], saved: "Saved | None" = None) -> None:
    import numpy as np

    from engine import assessment
    from engine.reports.cautions import cautions
    from engine.reports.details import check_sentence, check_table
    from engine.reports.files import write_results
    from engine.reports.headline import headline, key_assumptions, yearly_work
    from engine.reports.quality import quality_sections
    from engine.reports.render import plain_text
    from engine.studies.check import monte_carlo_check
    from engine.studies.sweep import SweepPoint, pressure_sweep

    project = replace(project, letterhead=letterhead_from(options, project.letterhead))
    units, rows = UnitSystem(options["units"] or project.run.units), options.get("check")
    index = None
    if rows not in (None, "line"):
        index = np.unique(_positions(project, "--check", rows.split(",")))
    result = assessment.assess(project, terminal_progress("Assessing"), units=units)
    compared = comparison_lines(result) + growth_lines(result, options, units)
    sweep: Sequence[SweepPoint] = ()
    check = None
    if options.get("sweep"):
        sweep = pressure_sweep(result, progress=terminal_progress("Sweeping"))
    if rows:
        progress = terminal_progress("Sampling")
        check = monte_carlo_check(result, index, options["samples"], options["seed"], progress)
    write_results(
        result,
        options["out"],
        sweep,
        check,
        terminal_progress("Writing"),
        reports=not options["no_report"],
        units=units,
        digs=options["digs"],
    )

    warn(cautions(result, units))
    if saved:
        warn_of_differences(saved, result, units)
    text = headline(result, units)
    lines = [
        "Synthetic data: this is no real pipeline." * project.run.synthetic,
        *(
            text.answer,
            text.doubt,
            text.plan,
            yearly_work(result),
            text.risk,
            text.gaps,
            key_assumptions(result, units),
        ),
        *compared,
        *((check_sentence(check), plain_text([check_table(check)])) if check else ()),
        plain_text(quality_sections(result, units)) if options.get("quality") else "",
        f"The results are in {options['out'].resolve()}",
    ]
    click.echo("\n".join(filter(None, lines)))
