"""Our own sentences as a client reads them, who has no command line."""

import re
from collections.abc import Iterable

from engine.model.flaw_settings import FlawSettings
from engine.model.mapping import Topic
from engine.model.planning import PlanSettings
from engine.model.settings import DECLARED, INSPECTION_DATE

# By name, since a user's own words, as a reason that is quoted, may have two hyphens too.
_NAMES = {
    *(s.option for s in (*DECLARED.values(), *FlawSettings.declared.values(), INSPECTION_DATE)),
    *(setting.option for setting in PlanSettings.declared.values()),
    *(topic.option for topic in Topic),
    *("--axial", "--columns", "--position-unit", "--spacing", "--unit", "--values", "--zeros"),
}
_OPTION = rf"(?:{'|'.join(sorted(filter(None, _NAMES)))})(?![\w-])"
_CURES = re.compile(
    rf" To settle it, give {_OPTION}.*"
    rf"| \({_OPTION}[^()]*\)"
    rf"|; {_OPTION} overrules it"
    rf"|[;,] or {_OPTION}[^()]*(?=\))"
)
_ANSWER = rf'{_OPTION} ".+?=[^"=]+"'
_GIVEN = re.compile(rf"(?:give|name its column, as in) {_ANSWER}(?: {_ANSWER})?")
_LEFT = re.compile(rf"(?<![\w'\"-]){_OPTION}")


def for_client(text: str) -> str:
    """Not for what a user wrote, which stays as it is.

    >>> for_client("An interaction rule (--interaction) would join more.")
    'An interaction rule would join more.'
    >>> for_client('Is it mm? To settle it, give --column-unit "d (x)=mm" or --decimal comma.')
    'Is it mm?'
    >>> for_client("Overrule both (Settings, Tool; or --tolerances given). Check --position-unit.")
    'Overrule both (Settings, Tool). Check the position unit setting.'
    >>> for_client('If that is wrong, give --column-unit "Log (x)=UNIT".')
    'If that is wrong, use Edit, Columns and units.'
    >>> for_client("Measured again --see the photo (--twice).")
    'Measured again --see the photo (--twice).'
    """
    text = _GIVEN.sub("use Edit, Columns and units", _CURES.sub("", text))
    return _LEFT.sub(lambda m: f"the {m[0][2:].replace('-', ' ')} setting", text)


def all_for_client(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(for_client, texts))
