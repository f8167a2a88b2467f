"""The table of names, and the folding of text that lets a file's words be compared with it."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

import resources

NAMES = resources.load_toml("listing_names.toml")

_HAN = "\u3400-\u9fff"
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SIGNS = {"+/-": " ", "%": " pct ", "+": " plus ", "°": " deg ", "º": " deg ", "#": " no "}
_SIGNS |= {"№": " no "}
_NUMERO = re.compile(r"\b[Nn]\.?[°º]")
# Chinese has no spaces, so each character is a word.
_WORD = re.compile(rf"[{_HAN}]|\d+|[^\W\d_{_HAN}]+")
_STARRED = re.compile(rf"[{_HAN}]|\d+|(?:[^\W\d_{_HAN}]|\*)+")


def fold(text: str, word: re.Pattern[str] = _WORD) -> str:
    """The bare words of a text.

    >>> fold("MaxDepth_mm"), fold("Posição\\nHorária"), fold("Depth + Tol. [%]")
    ('max depth mm', 'posicao horaria', 'depth plus tol pct')
    """
    text = _NUMERO.sub("no ", text)
    for sign, name in _SIGNS.items():
        text = text.replace(sign, name)
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(word.findall(_CAMEL.sub(" ", text).casefold()))


def compact(text: str) -> str:
    return fold(text).replace(" ", "")


def any_of(phrases: Iterable[str]) -> re.Pattern[str]:
    """A pattern that finds any of these phrases, as whole words, in folded text."""
    folded = sorted((fold(phrase, _STARRED) for phrase in phrases), key=len, reverse=True)
    choices = (phrase.replace(" ", " ?").replace("*", r"\w*") for phrase in folded)
    return re.compile(rf"\b(?:{'|'.join(choices)})\b")


@cache
def words(*groups: str) -> re.Pattern[str]:
    """The pattern for these groups of the table's words."""
    return any_of(phrase for group in groups for phrase in NAMES["words"][group])


def has(folded: str, *groups: str) -> bool:
    return words(*groups).search(folded) is not None


_UNITS = {compact(way): unit for unit, ways in NAMES["units"].items() for way in ways}
_MARKS = {'"': "in", "″": "in", "”": "in", "''": "in", "'": "ft", "′": "ft"}


def unit_named(text: str) -> str | None:
    """
    >>> unit_named("ft."), unit_named("кгс/см²"), unit_named("%WT"), unit_named("furlong")
    ('ft', 'kgf/cm2', '%', None)
    """
    return _MARKS.get(text.strip()) or _UNITS.get(compact(text).removeprefix("plus"))


def count_known(text: str) -> int:
    """How many names the text holds: a measure of whether it was decoded rightly."""
    return len(_every_name().findall(fold(text)))


@cache
def _every_name() -> re.Pattern[str]:
    groups = [group for part in ("fields", "words", "units") for group in NAMES[part].values()]
    # Short Latin names turn up by chance among wrongly decoded letters.
    return any_of(n for group in groups for n in group if len(n) > 3 or not n.isascii())
