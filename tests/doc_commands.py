"""The commands that the README and the manual give, made ready to run."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
_FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
_STARTS = ("wallwise ", "python ", "pip ")
_LAUNCHER = ["python", "installers/launch.py"]
_PIPE = "--od 508 --wall 7.9 --grade X52 --maop 6"
_EXAMPLES = {
    "FILE[#SHEET]": "run.xlsx#2022", "FILE": "run.xlsx", "CASE.toml": "case.toml", "DIR": "folder",
    "COMMAND": "assess", "--sampler NAME": "--sampler form --year 5", "TEXT": "Recoated",
    "--manual NAME": "--manual Pit", "--revision N": "--revision 1", "--row N": "--row 520",
    "--photo run.xlsx": "--photo logo.png", "run.xlsx.": "file.", "PROJECT": "line.wallwise",
}  # fmt: skip
"""For the words in capitals, in turn."""
_COMPLETIONS = {
    "assess": "run.xlsx --out results",
    "read": "run.xlsx",
    "grid": f"scan.csv {_PIPE}",
    "crack": f"{_PIPE} --depth 30% --length 80",
    "project issue": "P.wallwise --out issued.pdf",
}
"""What a command needs besides, where a sentence names it with an option or two."""


@dataclass(frozen=True)
class Command:
    page: str
    words: tuple[str, ...]

    @property
    def arguments(self) -> list[str] | None:
        """Of wallwise itself, whether it is called by its name or through the launcher."""
        words = list(self.words)
        if words[0] == "wallwise":
            return words[1:]
        is_ours = words[:2] == _LAUNCHER and words[2:3] not in ([], ["test"], ["benchmark"])
        return words[2:] if is_ours else None


def pages() -> dict[str, str]:
    paths = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    return {path.name: path.read_text(encoding="utf-8") for path in paths}


def blocks(language: str) -> list[tuple[str, str]]:
    return [
        (page, code)
        for page, text in pages().items()
        for kind, code in _FENCE.findall(text)
        if kind == language
    ]


def commands() -> list[Command]:
    lines = [
        (page, line)
        for page, code in blocks("")
        for line in code.replace("\\\n", " ").splitlines()
        if line.startswith(_STARTS)
    ]
    for page, text in pages().items():
        lines += [(page, line) for line in _within_sentences(_FENCE.sub("", text))]
    found = {tuple(shlex.split(re.sub(r"\s+# .*", "", line))): page for page, line in lines}
    return [Command(page, words) for words, page in found.items()]


def _within_sentences(text: str) -> list[str]:
    spans = [span for span in re.findall(r"`([^`]+)`", text) if span.startswith(_STARTS)]
    for table in re.findall(r"^\| `wallwise \.\.\.` .*?\n\n", text, re.DOTALL | re.MULTILINE):
        spans += [
            f"wallwise {row}" for row in re.findall(r"^\| `(\w+ \w.*?)`", table, re.MULTILINE)
        ]
    return [_completed(" ".join(span.split())) for span in spans if not span.endswith("...")]


def _completed(span: str) -> str:
    span = re.sub(r" \[(.*?)(?: \\\| .*?)?\]", r" \1", span)  # The first of any choice.
    for placeholder, example in _EXAMPLES.items():
        span = span.replace(placeholder, example)
    name, _, options = span.removeprefix("wallwise ").partition(" --")
    if name in _COMPLETIONS and options not in ("", "help"):
        return f"wallwise {name} {_COMPLETIONS[name]} --{options}"
    is_bare = span.startswith("wallwise ") and not options and re.fullmatch("[a-z ]+", name)
    return f"{span} --help" if is_bare else span
