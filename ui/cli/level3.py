"""Level 3 on the command line, as the commands `defect` and `grid` share it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.model.errors import InputError
from engine.model.level3 import Level3, Level3Settings
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress
from engine.model.units import UnitSystem
from ui.cli.options import parsed, setting_option, stacked, terminal_progress, warn

if TYPE_CHECKING:
    from engine.studies.level3 import Level3Result
    from engine.studies.manual import ManualResult

_OWN = {
    "tensile_test": "--tensile-test",
    "check_mesh": "--check-mesh",
    "deck": "--deck",
    "vtk": "--vtk",
}


def _file_option(option: str, suffix: str, text: str) -> Callable[..., Any]:
    def path_of(name: str) -> Path:
        """Checked before the analysis, which is long."""
        if Path(name).suffix.lower() != suffix:
            raise InputError(f"'{name}' must end in {suffix}.")
        if not Path(name).parent.is_dir():
            raise InputError(f"there is no folder '{Path(name).parent}'. Make it first.")
        return Path(name)

    return click.option(option, metavar="FILE", callback=parsed(option, path_of), help=text)


def level3_options(command: Callable[..., Any]) -> Callable[..., Any]:
    options = [
        *map(setting_option, Level3Settings.declared.values()),
        click.option(
            "--tensile-test", metavar="FILE[#SHEET]", help="Strain and stress, for Level 3's curve."
        ),
        click.option("--check-mesh", is_flag=True, help="Repeat Level 3 with the elements halved."),
        _file_option("--deck", ".inp", "Write the Level 3 model for Abaqus or CalculiX."),
        _file_option("--vtk", ".vtu", "Write the Level 3 results at the burst, for ParaView."),
    ]
    return stacked(*options)(command)


def _given(options: Mapping[str, Any]) -> list[str]:
    """The options that were typed, and that mean nothing without Level 3."""
    names = {key: setting.option for key, setting in Level3Settings.declared.items()} | _OWN
    return [
        name
        for key, name in names.items()
        if options[key] is not None and options[key] is not False
    ]


def _level3(options: Mapping[str, Any]) -> Level3:
    given = {key: options[key] for key in Level3Settings.declared if options[key] is not None}
    level3 = Level3(Level3Settings(**given))
    if options["tensile_test"] is None:
        return level3
    if given.get("curve", "test") != "test":
        raise InputError(f"Give --tensile-test or --curve {given['curve']}, not both.")
    from engine.readers.source import split_source
    from engine.readers.tensile import read_tensile_test

    return level3.with_test(read_tensile_test(*split_source(options["tensile_test"])))


def assess_with_level3(
    manual: ManualAssessment, options: Mapping[str, Any], units: UnitSystem, progress: Progress
) -> "ManualResult":
    """By the methods and the level that the options name, of which Level 3 may be one."""
    from engine.studies.manual import assess_manual

    methods, level = [name for name in options["methods"] if name != "fe"], options["level"]
    if level != 3 and "fe" not in options["methods"]:
        if given := _given(options):
            raise InputError(f"{given[0]} is for Level 3. Add --level 3, or --method fe.")
        return assess_manual(manual, methods, level, units, progress)
    manual = replace(manual, level3=_level3(options))
    lower = assess_manual(
        manual, methods, level if methods and level != 3 else None, units, progress
    )
    result = lower.with_level3(_run(lower, options))
    if methods:
        return result
    asked = (each for each in result.results if each.level == 3 or each is result.governing)
    return replace(result, results=tuple(sorted(asked, key=lambda each: -each.level)))


def _run(lower: "ManualResult", options: Mapping[str, Any]) -> "Level3Result":
    """With the mesh check and the files that the options ask for."""
    from engine.reports import level3 as report
    from engine.studies.level3 import assess_level3, check_mesh

    manual, progress = lower.manual, terminal_progress("Level 3")
    result = assess_level3(
        lower.flaw, manual.level3, progress, pipe=manual.pipe, settings=manual.flaw
    )
    if options["check_mesh"]:
        result = check_mesh(result, terminal_progress("Mesh check"))
        click.echo(report.mesh_answer(result), err=True)
    if not result.rsf >= 0:
        warn([report.level3_answer(result, UnitSystem.SI)])
    for key, write in (("deck", report.write_deck), ("vtk", report.write_vtk)):
        if options[key]:
            write(result, options[key])
    return result
