"""The options for cracks, which `crack`, `policy` and `assess` share."""

from collections.abc import Mapping
from typing import Any

import click

from engine.model.crack import CrackBasis, CrackSettings
from engine.readers.source import split_source
from ui.cli.options import Decorator, setting_option, stacked, warn

_CYCLES = ("cycles_per_year", "range_mpa", "weibull_scale_mpa")


def crack_options(*without: str) -> Decorator:
    return stacked(
        *(setting_option(s) for key, s in CrackSettings.declared.items() if key not in without),
        click.option(
            "--history", metavar="FILE[#SHEET]", help="Pressure against time, for crack fatigue."
        ),
        click.option(
            "--history-unit",
            type=click.Choice(["MPa", "kPa", "bar", "psi", "kgf/cm2"], case_sensitive=False),
            help="Of the history, if it names none.",
        ),
        click.option("--history-column", metavar="HEADER", help="Where it has several pressures."),
        click.option(
            "--date-order", type=click.Choice(["dmy", "mdy"]), help="Where its dates leave it open."
        ),
        click.option("--drop-spikes", is_flag=True, help="Leave out its spikes of one reading."),
    )


def crack_basis_from(options: Mapping[str, Any], old: CrackBasis | None = None) -> CrackBasis:
    """The options that are given, laid over a project's own."""
    given = {key: options[key] for key in CrackSettings.declared if options.get(key) is not None}
    old = old or CrackBasis()
    history = old.history
    if options["history"]:
        from engine.readers.pressure_history import LogChoices, read_pressure_history

        names = ("history_unit", "history_column", "date_order", "drop_spikes")
        choices = LogChoices(*(options[name] for name in names))
        history = read_pressure_history(*split_source(options["history"]), choices)
    if history and set(_CYCLES) & set(given):
        warn(["The stated cycles are not used: the pressure history gives them."])
    return CrackBasis(old.settings.replace(**given), history)
