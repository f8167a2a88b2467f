"""The manual's commands and buttons exist. The benchmark `doc-commands` runs each command."""

import importlib.util
import re

import click
import pytest

from tests.benchmarks.__main__ import NAMES
from tests.doc_commands import ROOT, commands, pages
from ui.cli import _wallwise


@pytest.mark.parametrize("command", commands(), ids=lambda each: " ".join(each.words)[:70])
def test_a_command_names_only_what_exists(command):
    words, arguments = list(command.words), command.arguments
    if arguments is not None:
        called = _wallwise
        while isinstance(called, click.Group) and not arguments[0].startswith("-"):
            called = called.commands[arguments.pop(0)]
        known = {name for each in called.params for name in (*each.opts, *each.secondary_opts)}
        assert {word for word in arguments if word.startswith("--")} <= known | {"--help"}
    elif "benchmark" in words or "tests.benchmarks" in words:
        assert set(words[3:]) <= set(NAMES)
    elif words[1] == "-m":
        assert importlib.util.find_spec(words[2])
    else:
        assert words[:2] == ["pip", "install"] or (ROOT / words[1]).is_file()


def test_the_tasks_and_the_tutorial_name_only_words_that_the_window_has():
    folders = ("ui", "widgets", "engine/model")
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    source = "".join(path.read_text(encoding="utf-8") for path in paths).replace("&", "")
    named = {
        " ".join(words.split())
        for page, text in pages().items()
        if page.startswith(("task-", "tutorial", "window"))
        for bold in re.findall(r"\*\*(.+?)\*\*", text, re.DOTALL)
        for words in bold.split(">")
    }
    assert len(named) > 50 and [words for words in named if f'"{words}' not in source] == []
