"""The command `read`."""

from typing import Any

import click

from ui.cli.listing_options import listing_options, read_with_options
from ui.cli.options import json_option, setting_options, warn


@click.command()
@click.argument("listing", metavar="FILE[#SHEET]")
@listing_options
@setting_options(["wall_mm"])
@click.option("--quality", is_flag=True, help="Also list duplicates, gaps and the like.")
@json_option
def read(listing: str, as_json: bool, quality: bool, **options: Any) -> None:
    """Say how a listing is understood: columns, units, counts and doubts."""
    from engine.reports.reading import reading_sections, reading_summary
    from engine.reports.render import plain_text, to_json

    run = read_with_options(listing, options)
    summary, sections = reading_summary(run), reading_sections(run)
    if quality:
        from engine.reports.quality import finding_sections
        from engine.studies.quality import findings

        found = findings(run, run.units)
        summary["quality"] = {finding.key: len(finding.rows) for finding in found}
        sections += finding_sections(found)
    warn(summary["warnings"])
    click.echo(to_json(summary) if as_json else plain_text(sections))
