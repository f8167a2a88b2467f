"""The options that say how a listing is to be read, for every command that reads one."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from engine.model.errors import InputError
from engine.model.mapping import CHOICES, Answer, ListingMapping, Topic
from engine.readers.source import split_source
from ui.cli.options import terminal_progress

if TYPE_CHECKING:
    from engine.model.run import Run

_PAIRS = {
    Topic.COLUMN: ("HEADER=FIELD", "A column's meaning, or none. col3 is the third column."),
    Topic.UNIT: ("HEADER=UNIT", "A column's unit. Its field, such as depth, may name it too."),
    Topic.EVENT: ("WORD=KIND", "What an event is; * is every unknown one."),
    Topic.SURFACE: ("CODE=SURFACE", "What a code in the surface column means."),
    Topic.SHEET: ("SHEET=use|skip", "Whether another sheet is part of the listing."),
}
_SINGLE = {
    Topic.HEADER_ROW: ("ROW", "The header's row, or 0 if there is none."),
    Topic.DECIMAL: ("SIGN", "The decimal sign, where 1,234 leaves it open."),
    Topic.ENCODING: ("NAME", "The code page of a text file, such as cp1251."),
    Topic.RESTARTS: ("HOW", "Where the distance starts again."),
    Topic.MEMBERS: ("HOW", "For metal loss inside a cluster, with no ID to link them."),
}


def _key(topic: Topic) -> str:
    return f"listing_{topic.name.lower()}"


def listing_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The command takes them as keyword arguments, and passes them to read_with_options."""
    command = click.option(
        "--save-template", metavar="NAME", help="Keep these options for files with this header."
    )(command)
    command = click.option(
        "--template",
        metavar="NAME",
        help="A saved template, or its .toml file; 'none' keeps one from being recognised.",
    )(command)
    for topic, (metavar, text) in reversed((_PAIRS | _SINGLE).items()):
        values = f" One of: {', '.join(CHOICES[topic])}." if topic in CHOICES else ""
        command = click.option(
            topic.option, _key(topic), metavar=metavar, multiple=topic in _PAIRS, help=text + values
        )(command)
    return command


def _answers(options: Mapping[str, Any]) -> list[Answer]:
    answers = []
    for topic, (metavar, _) in _PAIRS.items():
        for text in options.get(_key(topic)) or ():
            target, _, value = (part.strip() for part in text.rpartition("="))
            if not (target and value):
                raise InputError(f'{topic.option} {text}: write it as "{metavar}".')
            answers.append(Answer(topic, target, value if topic is Topic.UNIT else value.lower()))
    for topic in _SINGLE:
        if (value := options.get(_key(topic))) is not None:
            answers.append(Answer(topic, "", value.strip().lower()))
    if (wall_mm := options.get("wall_mm")) is not None:
        answers.append(Answer(Topic.WALL, "", f"{wall_mm:.9g}mm"))
    return answers


def read_with_options(
    listing: str, options: Mapping[str, Any], date: datetime.date | None = None
) -> "Run":
    """FILE[#SHEET]. A date that is given wins over one that the file states."""
    from engine.readers import templates
    from engine.readers.listing import study_listing

    mapping, name = ListingMapping(), options.get("template")
    if name and name.lower() != "none":
        template = templates.find_template(name)
        mapping = ListingMapping(template.answers, template.name)
    reading = study_listing(
        *split_source(listing),
        terminal_progress("Reading"),
        mapping=mapping.with_answers(_answers(options)),
        templates=() if name else templates.saved_templates(),
    )
    run = reading.result()
    if new := options.get("save_template"):
        saved = templates.template_of(new, reading.preview.headers, run.mapping)
        click.echo(f"The template is saved as {templates.save_template(saved)}", err=True)
    return replace(run, date=date) if date else run
