"""The command `read`."""

import click

from engine.readers.source import split_source
from ui.cli.options import json_option, warn


@click.command()
@click.argument("listing", metavar="FILE[#SHEET]")
@json_option
def read(listing: str, as_json: bool) -> None:
    """Say how a listing is understood: columns, units, counts and doubts."""
    from engine.readers.listing import read_listing
    from engine.reports.reading import reading_sections, reading_summary
    from engine.reports.render import plain_text, to_json

    run = read_listing(*split_source(listing))
    summary = reading_summary(run)
    warn(summary["warnings"])
    click.echo(to_json(summary) if as_json else plain_text(reading_sections(run)))
