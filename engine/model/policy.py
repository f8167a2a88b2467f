"""The costs and choices of an inspection policy for one defect. Defaults are Kere and Huang's."""

from functools import partial
from typing import Any

from engine.model.errors import InputError
from engine.model.setting import Choice, Number, Setting, SettingGroup
from engine.model.units import Quantity

EXAMPLES = {
    "paper": "Kere and Huang, a million cycles a year",
    "paper-life": "Kere and Huang, a million cycles in all",
}

_GROUP: dict[str, Any] = {"group": "Policy"}
_cost = partial(
    Number, bounds=(0.0, 1e15), help="In any one currency, or in costs of construction.", **_GROUP
)
_years = partial(Number, quantity=Quantity.YEARS, whole=True, **_GROUP)
_share = partial(Number, quantity=Quantity.PERCENT, **_GROUP)
_COSTS = ("inspection_cost", "repair_cost", "failure_cost")


class PolicySettings(SettingGroup):
    # fmt: off
    inspection_cost: Setting[float] = _cost(
        label="Inspection cost", default=0.0177, option="--inspection-cost")
    repair_cost: Setting[float] = _cost(label="Repair cost", default=0.243, option="--repair-cost")
    failure_cost: Setting[float] = _cost(
        label="Failure cost", default=25.0, option="--failure-cost")
    discount_pct: Setting[float] = _share(
        label="Discount rate", default=2.0, bounds=(0.0, 30.0), option="--discount")
    service_years: Setting[int] = _years(
        label="Service life", default=20, bounds=(2, 60), option="--service-life")
    shortest_years: Setting[int] = _years(
        label="Shortest interval", default=2, bounds=(1, 30), option="--shortest-interval")
    longest_years: Setting[int] = _years(
        label="Longest interval", default=10, bounds=(1, 30), option="--longest-interval")
    highest_pct: Setting[float | None] = _share(
        label="Highest threshold", default=None, bounds=(1.0, 100.0), blank="80 %",
        option="--highest-threshold",
        help="21 repair thresholds are tried, from 0 to this share of the wall.")
    detected_pct: Setting[float | None] = _share(
        label="90 % detected at", default=None, bounds=(0.5, 100.0), option="--detection-depth",
        blank="perfect",
        help="The depth that an inspection finds nine times in ten, on an exponential curve.")
    reading_sd_pct: Setting[float] = _share(
        label="Sizing sd", default=0.0, bounds=(0.0, 30.0), option="--reading-sd",
        help="Of the depth that a later inspection reports, as a share of the wall.")
    example: Setting[str | None] = Choice(
        label="Built-in example", default=None, choices=EXAMPLES, option="--example",
        blank="not used", help="The paper's own crack and pipe, in place of yours.", **_GROUP)
    # fmt: on


def check_policy(settings: PolicySettings) -> None:
    """What needs several values, and so cannot be asked of a form that is half filled in."""
    if settings.shortest_years > settings.longest_years:
        raise InputError(
            f"The shortest interval, {settings.shortest_years} years, is longer than the longest, "
            f"{settings.longest_years} years. Correct either."
        )
    lacking = [settings.declared[key] for key in _COSTS if key not in settings.given]
    if lacking and not settings.example and len(lacking) < len(_COSTS):
        wanted = ", ".join(f"{each.label.lower()} ({each.option})" for each in lacking)
        raise InputError(
            f"Give all three costs in one currency, or none of them. Still needed: {wanted}."
        )
