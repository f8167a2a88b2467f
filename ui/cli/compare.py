"""The options of `assess` that concern several runs, and digs."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from engine.model.comparison import AlignmentError, CompareOptions, Pin, Review, Ruling
from engine.model.errors import InputError
from engine.model.project import Project
from engine.readers.source import split_source
from ui.cli.options import setting_option, stacked

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from engine.model.run import Run

_ROWS = "[RUN:]OLD=NEW"
compare_options = stacked(
    click.option("--pin", multiple=True, metavar=_ROWS,
                 help="These rows of two runs are one weld. RUN is the older's number, from 1; "
                 "by default the last but one."),
    click.option("--match", multiple=True, metavar=_ROWS, help="These rows are one defect."),
    click.option("--unmatch", multiple=True, metavar=_ROWS, help="These rows are not one defect."),
    click.option("--reviewed", multiple=True, metavar="[RUN:]ROW=REASON",
                 help="Why this deep defect of an older run (the last but one), which the newest "
                 "lacks, needs no more review."),
    click.option("--field-depths", multiple=True, metavar="[RUN:]FILE",
                 help="Depths from digs or a pull test, to check a run's tool (the last)."),
    *map(setting_option, CompareOptions.declared.values()),
)  # fmt: skip


def with_comparison(project: Project, options: Mapping[str, Any]) -> Project:
    """The options are added to what a saved project holds."""
    from engine.readers.digs import read_digs

    given = {key: options[key] for key in CompareOptions.declared if options[key] is not None}
    wishes = replace(project.comparison, options=project.comparison.options.replace(**given))
    for text in options["pin"]:
        old, new = (_distance(*each) for each in _rows(project, "--pin", text))
        wishes = wishes.with_pin(Pin(old, new))
    for name in ("match", "unmatch"):
        for text in options[name]:
            first, second = (_id(f"--{name}", *each) for each in _rows(project, f"--{name}", text))
            wishes = wishes.with_ruling(Ruling(first, second, name == "match"))
    for text in options["reviewed"]:
        wishes = wishes.with_review(_review(project, text))
    for text in options["field_depths"]:
        run, source = _numbered("--field-depths", text, len(project.runs))
        wishes = wishes.with_digs(read_digs(*split_source(source), project.runs[run]))
    return replace(project, comparison=wishes)


def comparison_lines(assessment: "Assessment") -> list[str]:
    """What to print. Runs that cannot be aligned are bad input."""
    from engine.reports.comparison_words import check_sentence, pair_sentence

    compared = assessment.comparison
    if compared is None:
        return []
    if compared.failure:
        raise AlignmentError(compared.failure)
    lines = [pair_sentence(compared, pair) for pair in compared.pairs]
    for run, tool in zip(compared.runs, compared.tools, strict=True):
        if tool.check:
            lines.append(f"{run.name}: {check_sentence(tool)}")
    return lines


def _numbered(option: str, text: str, last: int) -> tuple[int, str]:
    number, colon, rest = text.partition(":")
    if not (colon and number.isdecimal()):
        return last - 1, text
    if not 1 <= int(number) <= last:
        raise InputError(f"{option} {text}: the run's number must be from 1 to {last}.")
    return int(number) - 1, rest


def _rows(project: Project, option: str, text: str) -> list[tuple["Run", int]]:
    if len(project.runs) < 2:
        raise InputError(f"{option} needs two listings or more.")
    run, rest = _numbered(option, text, len(project.runs) - 1)
    old, _, new = rest.partition("=")
    if not (old.isdecimal() and new.isdecimal()):
        raise InputError(f"{option} {text}: write the older run's row and the newer's, as 120=134.")
    return [(project.runs[run], int(old)), (project.runs[run + 1], int(new))]


def _review(project: Project, text: str) -> Review:
    if len(project.runs) < 2:
        raise InputError("--reviewed needs two listings or more.")
    run, rest = _numbered("--reviewed", text, len(project.runs) - 1)
    row, _, reason = rest.partition("=")
    if not (row.isdecimal() and reason.strip()):
        raise InputError(f'--reviewed {text}: write the row and the reason, as "120=Cut out".')
    key = _id("--reviewed", project.runs[run], int(row))
    return Review(key, datetime.date.today(), reason.strip())


def _distance(run: "Run", row: int) -> float:
    for table in (run.welds, run.features, run.anomalies):
        if len(found := table["distance_m"][table["row"] == row].dropna()):
            return float(found.iloc[0])
    raise InputError(f"--pin: {run.name} has no row {row} with a distance.")


def _id(option: str, run: "Run", row: int) -> int:
    loss = run.metal_loss()
    if not len(found := loss["id"][loss["row"] == row]):
        raise InputError(f"{option}: row {row} of {run.name} is not metal loss.")
    return int(found.iloc[0])
