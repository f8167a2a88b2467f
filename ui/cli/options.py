"""Options made from the settings' declarations, and what the commands share."""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import click

from engine.model.errors import InputError
from engine.model.progress import Progress, silent
from engine.model.setting import Choice, Date, Setting
from engine.model.settings import DECLARED, Settings
from engine.model.units import UnitSystem

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

json_option = click.option("--json", "as_json", is_flag=True, help="JSON on standard output.")
units_option = click.option(
    "--units",
    type=click.Choice([system.value for system in UnitSystem]),
    help="Of what is printed, the PDFs and the workbook. CSV and JSON are always in mm and MPa.",
)


def stacked(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def parsed(option: str, parse: Callable[[str], Any]) -> Callable[..., Any]:
    """A click callback whose refusal names the option."""

    def callback(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
        try:
            if isinstance(value, tuple):
                return tuple(map(parse, value))
            return None if value is None else parse(value)
        except InputError as error:
            raise InputError(f"{option}: {error}") from None

    return callback


def setting_option(setting: Setting[Any], multiple: bool = False) -> Decorator:
    choices = f" One of: {', '.join(setting.choices)}." if isinstance(setting, Choice) else ""
    default = setting.blank
    if setting.default is not None:
        default = str(setting.default) if choices else setting.text(setting.default)
    text = f"{setting.label}. {setting.help}{choices}" + (default and f" Default: {default}.")
    return click.option(
        setting.option,
        setting.key,
        metavar="ID" if choices else "DATE" if isinstance(setting, Date) else "VALUE",
        multiple=multiple,
        callback=parsed(setting.option, setting.parse),
        help=" ".join(text.split()),
    )


def setting_options(keys: Iterable[str]) -> Decorator:
    return stacked(*(setting_option(DECLARED[key]) for key in keys))


def settings_from(options: Mapping[str, Any]) -> Settings:
    """A growth model's own option, such as --rate, chooses that model unless --growth names one."""
    given = {key: value for key, value in options.items() if key in DECLARED and value is not None}
    needs = {DECLARED[key].only_for for key in given}
    models = [need[1] for need in needs if need and need[0] == "growth"]
    models = [model for model in models if model != DECLARED["growth"].default]
    return Settings(**({"growth": models[0]} if len(models) == 1 else {}) | given)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"warning: {message}", err=True)


def terminal_progress(label: str) -> Progress:
    """On standard error, and only where a person is watching it."""
    if sys.stderr is None or not sys.stderr.isatty():
        return silent
    return lambda done: click.echo(f"{label} {done:4.0%}".ljust(24) + "\r", nl=False, err=True)
