"""The options of `assess` that concern growth, and the command `monitor`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.model.errors import InputError
from engine.model.growth import SEVERAL_RUNS, PointSizes
from engine.model.project import Project
from engine.model.units import UnitSystem
from engine.readers.source import split_source
from ui.cli.options import setting_option, stacked, terminal_progress, units_option

if TYPE_CHECKING:
    from engine.assessment import Assessment

growth_options = stacked(
    click.option("--covariates", metavar="FILE",
                 help="Temperature, CO2, pH or others by distance, for the Bayesian model."),
    click.option("--back-test", is_flag=True,
                 help="Hide the last run, forecast it by every model, and print the scores."),
    click.option("--retrain", is_flag=True, help="Retrain the LSTM on these runs first."),
)  # fmt: skip


def with_growth(project: Project, options: Mapping[str, Any]) -> Project:
    from engine.growth.models import own_histories
    from engine.readers.covariates import read_covariates

    inputs = project.growth
    if options["covariates"]:
        path, sheet = split_source(options["covariates"])
        inputs = replace(inputs, covariates=read_covariates(path, sheet), source=Path(path).name)
    if options["retrain"]:
        from engine.growth.lstm_training import retrain

        if project.growth_model != "lstm":
            raise InputError("--retrain is for the LSTM. Add --growth lstm.")
        weights = retrain(own_histories(project), terminal_progress("Retraining"))
        inputs = replace(inputs, lstm_weights=tuple(weights.tolist()))
    return replace(project, growth=inputs)


def growth_lines(
    assessment: "Assessment", options: Mapping[str, Any], units: UnitSystem
) -> list[str]:
    from engine.reports.growth import back_test_sections
    from engine.reports.growth_words import growth_summary
    from engine.reports.render import plain_text
    from engine.studies.backtest import back_test

    lines = [growth_summary(assessment, units)] if assessment.growth.model in SEVERAL_RUNS else []
    if options.get("back_test"):
        found = back_test(assessment, terminal_progress("Back-testing"))
        lines.append(plain_text(back_test_sections(found)))
    return lines


def _size_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for setting in reversed(list(PointSizes.declared.values())):
        command = setting_option(setting)(command)
    return command


@click.command()
@click.argument("readings", nargs=-1, required=True, metavar="DATE=DEPTH...")
@_size_options
@units_option
def monitor(readings: tuple[str, ...], units: str | None, **sizes: Any) -> None:
    """Forecast one monitored point's depth by the LSTM, and its failure pressure."""
    from engine.reports.growth import point_sections
    from engine.reports.render import plain_text
    from engine.studies.growth_point import point_forecast, point_of

    point = point_of("P1", PointSizes(**sizes), "\n".join(readings), "mm")
    click.echo(plain_text(point_sections(point_forecast(point), UnitSystem(units or "si"))))
