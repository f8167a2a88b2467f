"""The commands `defect` and `grid`: an assessment by hand."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import click

from engine.model.errors import InputError
from engine.model.flaw_settings import FLAW_METHOD_NAMES, FlawSettings
from engine.model.manual import ManualAssessment, TypedDefect
from engine.model.project import Project
from engine.model.units import Depth, Quantity, UnitSystem, parse_quantity
from engine.readers.source import split_source
from ui.cli.grid_options import grid_options, scan_from
from ui.cli.level3 import assess_with_level3, level3_options
from ui.cli.options import (
    json_option,
    parsed,
    setting_option,
    setting_options,
    settings_from,
    terminal_progress,
    units_option,
    warn,
)  # fmt: skip
from ui.cli.report_options import letterhead_from, letterhead_options, report_file_option

_PIPE = (
    "od_mm", "wall_mm", "grade", "grade_edition", "smys_mpa", "smts_mpa", "maop_mpa",
    "location_class", "design_factor", "depth_tolerance", "certainty_pct", "safety_class",
    "alpha_u", "temperature_c", "incidental_factor", "built", "rate_mm_yr", "length_rate_mm_yr",
)  # fmt: skip
_TYPED_ONLY = ("depth", "length_mm", "width_mm", "interaction", "groove_angle")
_size = partial(parse_quantity, quantity=Quantity.LENGTH)


def _pit(text: str) -> TypedDefect:
    cells = [cell.strip() for cell in text.split(",")]
    side = cells.pop() if cells[-1] in ("inside", "outside") else None
    if not 3 <= len(cells) <= 5:
        raise InputError(f"'{text}' is not START,DEPTH,LENGTH[,WIDTH[,ROUND]], as in 60,40%,40,30.")
    width, centre = (_size(cell) if cell else None for cell in [*cells, "", ""][3:5])
    inside = None if side is None else side == "inside"
    return TypedDefect(
        _size(cells[0]), centre, Depth.parse(cells[1]), _size(cells[2]), width, inside
    )


def _shared_options(command: Callable[..., Any]) -> Callable[..., Any]:
    flaw = FlawSettings.declared.values()
    options = [
        click.option(
            "--method", "methods", multiple=True, metavar="ID",
            help=f"May be repeated. Default: all that apply of {', '.join(FLAW_METHOD_NAMES)}, "
            "kastner. Level 3 is fe, and runs only when it is named.",
        ),
        click.option("--level", type=click.IntRange(1, 3), help="That level alone."),
        setting_options(_PIPE),
        *(setting_option(s) for s in flaw if s.option and s.key not in _TYPED_ONLY),
        level3_options,
        click.option("--working", is_flag=True, help="Show every input, equation and check."),
        report_file_option,
        letterhead_options,
        json_option,
        units_option,
    ]  # fmt: skip
    for option in reversed(options):
        command = option(command)
    return command


def _typed_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for key in reversed(_TYPED_ONLY):
        command = setting_option(FlawSettings.declared[key])(command)
    return command


@click.command()
@_typed_options
@click.option("--profile", metavar="FILE[#SHEET]", help="A river bottom: position, and depth.")
@click.option("--readings", metavar="FILE[#SHEET]", help="Point readings of the remaining wall.")
@click.option(
    "--unit", type=click.Choice(["mm", "in", "mil", "%"]), help="Of either file, if it names none."
)
@click.option(
    "--pit",
    "pits",
    multiple=True,
    metavar="START,DEPTH,LENGTH[,WIDTH[,ROUND]][,inside]",
    callback=parsed("--pit", _pit),
    help="One of several neighbours; repeat it. ROUND is its centre, as an arc round the pipe.",
)
@_shared_options
def defect(**options: Any) -> None:
    """One defect, several neighbours, a profile or point readings, by every method that applies."""
    has_box = options["depth"] is not None or options["length_mm"] is not None
    given = {
        "defects": options["pits"],
        "profile": options["profile"],
        "readings": options["readings"],
    }
    shapes = [shape for shape, value in given.items() if value]
    if len(shapes) > 1:
        raise InputError("Give only one of --pit, --profile and --readings.")
    if shapes and has_box:
        warn(["--depth and --length are not used: the measurements give them."])
    manual = replace(_manual(shapes[0] if shapes else "defect", options), defects=options["pits"])
    if file := options["profile"] or options["readings"]:
        manual = _with_file(manual, file, options["unit"])
    _assess(manual, options)


@click.command()
@click.argument("file", metavar="FILE[#SHEET]")
@grid_options
@_shared_options
def grid(file: str, **options: Any) -> None:
    """A thickness grid: its critical profiles, and each flaw in it by every method that applies."""
    manual = _manual("grid", options)
    scan = scan_from(file, options, manual.pipe, manual.sound_wall_mm)
    stated, pipe = scan.grid.source, manual.pipe
    if stated:
        pipe = pipe.replace(
            od_mm=pipe.od_mm or stated.od_mm, wall_mm=pipe.wall_mm or stated.wall_mm
        )
    _assess(replace(manual, name=scan.grid.file_name, pipe=pipe, scan=scan), options)


def _manual(shape: str, options: Mapping[str, Any]) -> ManualAssessment:
    flaw = {key: options.get(key) for key in FlawSettings.declared} | {"shape": shape}
    pipe = settings_from({key: options[key] for key in _PIPE}).replace(growth=None)
    return ManualAssessment(pipe=pipe, flaw=FlawSettings(**flaw))


def _with_file(manual: ManualAssessment, file: str, unit: str | None) -> ManualAssessment:
    from engine.studies.manual_files import with_file

    manual = with_file(manual, *split_source(file), unit)
    warn(manual.assumed)
    return manual


def _assess(manual: ManualAssessment, options: Mapping[str, Any]) -> None:
    from engine.reports import manual as report
    from engine.reports.manual_json import manual_json
    from engine.reports.render import plain_text, to_json

    units, progress = UnitSystem(options["units"] or UnitSystem.SI), terminal_progress("Assessing")
    result = assess_with_level3(manual, options, units, progress)
    if options["report"]:
        from engine.reports.calculation_sheet import write_calculation_sheet

        project = Project(manual=(manual,), letterhead=letterhead_from(options))
        write_calculation_sheet(options["report"], result, project, units)
    if options["as_json"]:
        content = manual_json(result)
        warn(content["warnings"])
        click.echo(to_json(content))
    elif options["working"]:
        click.echo(plain_text(report.manual_sections(result, units)))
    else:
        click.echo(plain_text(report.summary_sections(result, units)))
