"""The command `pof`."""

from dataclasses import asdict
from pathlib import Path

import click

from engine.model.errors import InputError
from engine.model.sections import Table
from ui.cli.options import json_option, terminal_progress, warn


@click.command()
@click.argument("path", type=Path, metavar="CASE.toml")
@click.option("--sampler", default="fast", metavar="NAME", help="fast (default), or a sampler.")
@click.option("--year", type=click.IntRange(0, 200), help="That year alone; else each from 0.")
@click.option("--seed", type=click.IntRange(0), default=0)
@click.option("--cov", type=click.FloatRange(1e-4, 1), default=0.03, help="A sampler runs to this.")
@click.option("--max-samples", type=click.IntRange(1), default=20_000_000, help="Or to this.")
@json_option
def pof(
    path: Path,
    sampler: str,
    year: int | None,
    seed: int,
    cov: float,
    max_samples: int,
    as_json: bool,
) -> None:
    """One defect's probability of having failed, by year."""
    from engine.readers.case import read_case
    from engine.reliability.samplers import Effort, estimate
    from engine.reports.render import plain_text, to_json

    case, effort = read_case(path), Effort(seed, cov, max_samples)
    try:
        found = estimate(case, sampler, year, effort, terminal_progress("Sampling"))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    warn(found.warnings)
    if as_json:
        years = [{**asdict(row), "beta": row.beta} for row in found.years]
        click.echo(to_json({**asdict(found), "years": years, "seed": seed}))
        return
    rows = tuple(
        (
            str(row.year),
            f"{'< ' * row.upper_bound}{row.pof:.2e}",
            "–" if row.cov is None else f"{row.cov:.3f}",
            "–" if row.beta is None else f"{row.beta:.2f}",
            "–" if row.low is None else f"{row.low:.2e} to {row.high:.2e}",
        )
        for row in found.years
    )
    header = ("Year", "Probability", "Relative error", "Beta", "95 % interval")
    click.echo(plain_text([Table(f"{path.name}: {sampler}, {found.calls:,} calls", header, rows)]))
