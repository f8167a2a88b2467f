"""The options that say whose report it is, and which reports are written."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from engine.model.errors import InputError
from engine.model.letterhead import Letterhead, Paper
from ui.cli.options import parsed, stacked

_NAMES = {
    "company": "Your company, at the head of each page.",
    "client": "For whom the report is.",
    "pipeline": "The name of the line.",
    "reference": "The document's number.",
    "prepared_by": "The name on that line of the report.",
    "checked_by": "Likewise.",
    "approved_by": "Likewise.",
}
_MOST_NAMED_DIGS = 2000


def _logo(path: str) -> bytes:
    from engine.reports.pictures import read_logo

    return read_logo(Path(path))


def _report_path(text: str) -> Path:
    if Path(text).suffix.lower() != ".pdf":
        raise InputError(f"'{text}' must end in .pdf.")
    return Path(text)


def _digs(text: str) -> list[int]:
    digs: list[int] = []
    for item in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", item)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span:
            raise InputError(f"'{item}' is not a dig. Write numbers and ranges, as 1-9,15.")
        if len(digs) + len(span) > _MOST_NAMED_DIGS:
            raise InputError(f"name at most {_MOST_NAMED_DIGS:,} digs at a time.")
        digs += span
    return digs


report_file_option = click.option(
    "--report",
    metavar="FILE",
    callback=parsed("--report", _report_path),
    help="Write the calculation sheet to this PDF.",
)
no_report_option = click.option(
    "--no-report", is_flag=True, help="Write the CSV files and summary.json alone."
)
digs_option = click.option(
    "--digs",
    metavar="LIST",
    callback=parsed("--digs", _digs),
    help="The digs that get a sheet, as 1-9,15. Default: the first 200 that are planned.",
)


def letterhead_options(command: Callable[..., Any]) -> Callable[..., Any]:
    options = [
        *(
            click.option(f"--{name.replace('_', '-')}", metavar="TEXT", help=text)
            for name, text in _NAMES.items()
        ),
        click.option(
            "--logo", metavar="FILE", callback=parsed("--logo", _logo), help="A PNG or JPEG file."
        ),
        click.option(
            "--paper",
            type=click.Choice([paper.value for paper in Paper], case_sensitive=False),
            help="Default: a4.",
        ),
    ]
    return stacked(*options)(command)


def letterhead_from(options: Mapping[str, Any], kept: Letterhead | None = None) -> Letterhead:
    """What the options do not give stays as it is in the project's own."""
    given = {name: options[name] for name in (*_NAMES, "logo") if options.get(name) is not None}
    if options.get("paper"):
        given["paper"] = Paper(options["paper"])
    return replace(kept or Letterhead(), **given)
