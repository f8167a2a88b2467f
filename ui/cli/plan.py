"""The command `plan`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.model.dossier import Stamp
from engine.model.errors import InputError
from engine.model.planning import (
    LONGEST_INTERVAL_YEARS,
    PlanSettings,
    Replacement,
    Scenario,
    Stretch,
)
from engine.model.project import Project
from engine.model.settings import DECLARED
from engine.model.units import Quantity, UnitSystem, parse_quantity
from engine.readers.source import split_source
from engine.storage.audit import recorded
from ui.cli.assess import decisions_from, out_option
from ui.cli.options import parsed, setting_option, terminal_progress, units_option, warn
from ui.cli.project import saved_input, warn_if_open, warn_of_differences
from ui.cli.report_options import digs_option, letterhead_from, letterhead_options, no_report_option

if TYPE_CHECKING:
    from engine.reports.plan import CostedPlan

_VARIED = ("rate", "consequence", "tolerance", "pressure")


def _span(text: str, value: str, example: str) -> tuple[float, float, str]:
    if not (match := re.fullmatch(rf"([^:=]+):([^:=]+)=\s*({value})\s*", text)):
        raise InputError(f"write '{text}' as in 1200m:1.5km={example}.")
    start, end = (parse_quantity(match[number], Quantity.DISTANCE) for number in (1, 2))
    return start, end, match[3].upper()


def _stretch(text: str) -> Stretch:
    return Stretch(*_span(text, r"\w", "A"))


def _replacement(text: str) -> Replacement:
    start, end, year = _span(text, r"\d{4}", "2030")
    return Replacement(start, end, int(year))


def _scenario(text: str) -> Scenario:
    name, _, changes = text.rpartition(":")
    values = {}
    for key, _, value in (change.strip().partition("=") for change in changes.split(",")):
        if key not in _VARIED or f"{key}_pct" in values:
            raise InputError(
                f"write '{text}' as in 'Wet soil:rate=130,tolerance=120', with each of "
                f"{', '.join(_VARIED)} at most once."
            )
        values[f"{key}_pct"] = parse_quantity(value, Quantity.PERCENT)
    return Scenario(name.strip() or changes, **values)


def _repeated(option: str, metavar: str, parse: Callable[[str], Any], text: str) -> Any:
    callback = parsed(option, parse)
    return click.option(option, multiple=True, metavar=metavar, callback=callback, help=text)


def _setting_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for setting in reversed([*PlanSettings.declared.values(), DECLARED["pressure_pct"]]):
        command = setting_option(setting)(command)
    return command


@click.command()
@click.argument("file", metavar="PROJECT")
@out_option
@click.option("--interval", type=click.IntRange(1, LONGEST_INTERVAL_YEARS), metavar="YEARS",
              help="Take the plan for this interval, and not the best.")  # fmt: skip
@click.option("--adopt", is_flag=True, help="Save the options, and the plan as the schedule.")
@click.option("--withdraw", is_flag=True, help="Save the project with its schedule by due dates.")
@click.option("--consequence", metavar="FILE[#SHEET]", help="A table of stretches or places.")
@_repeated("--stretch", "FROM:TO=CLASS", _stretch, "The class of a length of line.")
@_repeated("--replace", "FROM:TO=YEAR", _replacement, "New pipe there, in that year.")
@click.option("--move", multiple=True, metavar="ROW=YEAR", help="Pin that repair to that year.")
@click.option("--what-ifs", is_flag=True, help="Also plan the standard scenarios, and your own.")
@_repeated("--scenario", "NAME:KEY=PCT,...", _scenario, f"A what-if, by {', '.join(_VARIED)}.")
@click.option("--options", is_flag=True, help="Also cost lower pressures, and a replacement.")
@_setting_options
@click.option("--by", default="", metavar="NAME", help="Your name, for the audit trail.")
@no_report_option
@digs_option
@letterhead_options
@units_option
def plan(file: str, out: Path, **options: Any) -> None:
    """What to dig, when to inspect again, and what it costs.

    It writes the files of `assess`, with the plan as their schedule, and the plan's own. The
    options win over the project's inputs. Only --adopt and --withdraw change the project.
    """
    from engine.assessment import assess
    from engine.reports.files import write_results
    from engine.storage.outcomes import outcomes_of
    from engine.storage.project_file import save_project
    from engine.studies.plan import without_plan

    if options["adopt"] and options["withdraw"]:
        raise InputError("Give --adopt or --withdraw, not both.")
    if not (saved := saved_input([file])):
        raise InputError(
            f"{Path(file).name} is no .wallwise project. Run wallwise assess on the listing, and "
            "give the project.wallwise that it writes."
        )
    project, stamp = _with_options(saved.project, options), Stamp.now(options["by"])
    project = without_plan(project) if options["withdraw"] else project
    project = recorded(saved.project, project, "Plan on the command line", stamp)
    units = UnitSystem(options["units"] or project.run.units)
    found = assess(project, terminal_progress("Assessing"), units=units)
    warn_of_differences(saved, found, units)
    costed = written = _costed(found, options)
    if not options["withdraw"]:
        written = costed.adopted(project, stamp)
    is_input = Path(file).resolve() == (out / "project.wallwise").resolve()
    write_results(
        written.scheduled if written.is_schedule else found,
        out,
        progress=terminal_progress("Writing"),
        reports=not options["no_report"],
        units=units,
        digs=options["digs"],
        plan=written,
        spare_project=is_input,
    )
    state = f"The files take this plan as their schedule. {Path(file).name} is unchanged"
    state += ", and follows it too." if costed.is_schedule else ": --adopt saves it there."
    if options["adopt"] or options["withdraw"]:
        kept = written.scheduled if options["adopt"] else found
        outcomes = outcomes_of(kept.project, kept)
        warn_if_open(Path(file))
        save_project(kept.project, file, terminal_progress("Saving"), outcomes, stamp)
        follows = "this plan" if options["adopt"] else "due dates"
        state = (
            f"{Path(file).name} is saved. Its schedule, and that of the files, follows {follows}."
        )
    _print(written, units, f"{state}\nThe results are in {out.resolve()}")


def _with_options(project: Project, options: Mapping[str, Any]) -> Project:
    from engine.readers.consequence import read_consequence
    from engine.reports.plan_words import imported_sentence

    old = project.planning
    stretches, places = old.stretches, old.places
    if options["consequence"]:
        path, sheet = split_source(options["consequence"])
        lengths, points, notes = read_consequence(path, sheet)
        click.echo(imported_sentence(path.name, lengths, points, old), err=True)
        warn(notes)
        stretches, places = tuple(lengths) or stretches, tuple(points) or places
    given = {key: options[key] for key in PlanSettings.declared if options[key] is not None}
    scenarios = {each.name: each for each in (*old.scenarios, *options["scenario"])}
    planning = replace(
        old,
        settings=old.settings.replace(**given),
        stretches=tuple(dict.fromkeys((*stretches, *options["stretch"]))),
        places=places,
        replacements=tuple(dict.fromkeys((*old.replacements, *options["replace"]))),
        scenarios=tuple(scenarios.values()) if options["scenario"] else old.scenarios,
    )
    for key in given:
        if not planning.settings.matters(key):
            other = "--credit" if key.startswith("survived") else "--line-safety-class none"
            raise InputError(f"{PlanSettings.declared[key].option} counts only with {other}.")
    settings = project.settings
    if options["pressure_pct"] is not None:
        settings = settings.replace(pressure_pct=options["pressure_pct"])
    letterhead = letterhead_from(options, project.letterhead)
    project = replace(project, settings=settings, planning=planning, letterhead=letterhead)
    return project.with_decisions(decisions_from(project, options["move"], ()))


def _costed(found: Any, options: Mapping[str, Any]) -> "CostedPlan":
    from engine.reports.plan import costed_plan
    from engine.reports.plan_words import why_not
    from engine.studies import plan_what_ifs
    from engine.studies.plan import plan_by_risk

    made = plan_by_risk(found, progress=terminal_progress("Planning"))
    if options["adopt"] and not (made.best.is_feasible or options["interval"]):
        raise InputError(
            f"No plan is feasible. {why_not(made, made.best)} To adopt the nearest all the same, "
            f"add --interval {made.best.interval_years}."
        )
    costed = costed_plan(made, found.project, options["interval"] or made.best.interval_years)
    if options["what_ifs"] or options["scenario"]:
        scenarios = None if options["what_ifs"] else options["scenario"]
        others = plan_what_ifs.what_ifs(made, scenarios, terminal_progress("What-ifs"))
        costed = replace(costed, what_ifs=others)
    if options["options"]:
        costed = replace(costed, options=plan_what_ifs.options(made, terminal_progress("Options")))
    return costed


def _print(costed: "CostedPlan", units: UnitSystem, last: str) -> None:
    from engine.reports import plan_sections, plan_words
    from engine.reports.cautions import cautions
    from engine.reports.headline import headline
    from engine.reports.render import plain_text
    from engine.studies.plan_cautions import cautions_of

    made, text = costed.plan, plan_words.plan_headline(costed)
    warn([*cautions(costed.scheduled, units), *cautions_of(made)])
    line = headline(costed.scheduled, units)
    lines = [
        "Synthetic data: this is no real pipeline." * made.assessment.project.run.synthetic,
        *(line.answer, line.doubt, line.gaps, text.answer, text.why_not, text.cost),
        *(plan_words.crossing_sentence(costed), text.assumed),
    ]
    sections = [
        plan_sections.interval_table(made),
        plan_sections.budget_table(costed, is_short=True),
        *plan_sections.comparison_sections(costed),
        *plan_sections.alternative_sections(made, "What-ifs", costed.what_ifs, units),
        *plan_sections.alternative_sections(made, "Options", costed.options, units),
    ]
    click.echo("\n\n".join(["\n".join(filter(None, lines)), plain_text(sections), last]))
