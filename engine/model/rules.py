"""A code's deadlines for metal loss, kept as data because codes change."""

import math
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from pathlib import Path

import tomli_w

import resources
from engine.model.errors import InputError
from engine.model.toml_file import only_keys, read_toml

CODES = ("b31.8s", "49-cfr-192", "49-cfr-195", "none")
PLACES = {
    "anywhere": "Anywhere",
    "seam": "On any seam",
    "susceptible-seam": "On an ERW, flash, lap or unknown seam",
    "girth-weld": "On a girth weld",
    "general": "General corrosion",
    "circumferential": "Round half the pipe or more",
    "gouge": "A gouge",
    "crack": "A crack",
}
_CONDITIONS = {
    "location_class": "class {:g}",
    "depth_above_pct": "deeper than {:g} %",
    "fpr_at_most": "burst at most {:g} times the pressure",
    "erf_above": "ERF above {:g}",
    "hoop_from_pct": "hoop stress from {:g} % of SMYS",
    "hoop_below_pct": "hoop stress below {:g} % of SMYS",
}


@dataclass(frozen=True)
class Rule:
    """Holds where all of its conditions hold. FPR is burst pressure over operating pressure.

    The deadline is either `days` from discovery, with 0 for immediately, or
    (FPR - 1.1) / `fpr_per_year` years. Past `max_years` the next inspection takes its place.
    """

    name: str
    days: float | None = None
    fpr_per_year: float | None = None
    max_years: float | None = None
    fpr_at_most: float | None = None
    erf_above: float | None = None
    depth_above_pct: float | None = None
    hoop_from_pct: float | None = None
    hoop_below_pct: float | None = None
    location_class: float | None = None
    place: str = "anywhere"
    confirmed: bool = True
    """False where the rule has not been checked against the code's text."""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("Every rule needs a name.")
        for key in RULE_NUMBERS:
            value = getattr(self, key)
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            if value is not None and not (is_number and 0 <= value < math.inf):
                raise InputError(
                    f"Rule '{self.name}': {key} is {value!r}. Give 0 or more, unquoted."
                )
        if not isinstance(self.confirmed, bool):
            raise InputError(f"Rule '{self.name}': write confirmed = true or false, unquoted.")
        if (self.days is None) == (not self.fpr_per_year):
            raise InputError(
                f"Rule '{self.name}' needs one deadline: either days, or a loss of FPR per year."
            )
        if self.location_class not in (None, 1, 2, 3, 4):
            raise InputError(f"Rule '{self.name}': the location class must be 1, 2, 3 or 4.")
        if not isinstance(self.place, str) or self.place not in PLACES:
            raise InputError(
                f"Rule '{self.name}': place '{self.place}' is not one of {', '.join(PLACES)}."
            )

    def described(self) -> "Rule":
        """Named after its conditions, so that the name cannot contradict them.

        >>> Rule("deeper than 80 %", days=0, depth_above_pct=40, place="seam").described().name
        'on any seam, deeper than 40 %'
        """
        place = PLACES[self.place]
        parts = [place[0].lower() + place[1:]] * (self.place != "anywhere")
        values = {key: getattr(self, key) for key in _CONDITIONS}
        parts += [_CONDITIONS[key].format(v) for key, v in values.items() if v is not None]
        return replace(self, name=", ".join(parts) or "every defect")


RULE_NUMBERS = tuple(f.name for f in fields(Rule) if f.name not in ("name", "place", "confirmed"))


@dataclass(frozen=True)
class RuleSet:
    name: str
    edition: str
    rules: tuple[Rule, ...]

    def to_toml(self) -> str:
        rules = [{k: v for k, v in asdict(rule).items() if v is not None} for rule in self.rules]
        return tomli_w.dumps({"name": self.name, "edition": self.edition, "rule": rules})


@cache
def rule_set(code: str = CODES[0]) -> RuleSet:
    """One of the rule sets that ship."""
    return read_rule_set(resources.path(f"rules/{code}.toml"))


def read_rule_set(path: Path) -> RuleSet:
    content = read_toml(path)
    try:
        only_keys(content, {"name", "edition", "rule"})
        entries = content.get("rule", [])
        if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
            raise InputError("start each rule with [[rule]].")
        for entry in entries:
            only_keys(entry, {f.name for f in fields(Rule)})
        rules = tuple(Rule(**{"name": "", **entry}) for entry in entries)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    if "name" not in content:
        raise InputError(f'{path.name}: the rule set has no name. Start it with name = "...".')
    return RuleSet(str(content["name"]), str(content.get("edition", "")), rules)
