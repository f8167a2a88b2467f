"""The settings of an assessment by hand. docs/defect.md gives each default's source."""

from functools import partial
from typing import Any

from engine.model.setting import Choice, DepthSetting, Number, Setting, SettingGroup
from engine.model.units import Depth, Quantity

LEVEL_2_NAMES = {
    "effective-area": "Effective area (RSTRENG)",
    "dnv-complex": "DNV complex shape",
    "api579-p4": "API 579 Part 4",
    "api579-p5": "API 579 Part 5",
}

_Optional = Setting[float | None]
_length = partial(Number, quantity=Quantity.LENGTH, bounds=(0.1, 1e6), default=None)
_thickness = partial(Number, quantity=Quantity.WALL, bounds=(0.0, 100.0), default=0.0)
_CHECK: dict[str, Any] = {
    "group": "Checklist",
    "default": None,
    "blank": "not checked",
    "choices": {"no": "None found", "yes": "Found"},
}


class FlawSettings(SettingGroup):
    # fmt: off
    shape: Setting[str] = Choice(
        label="Measured as", default="defect", option="", group="Flaw",
        choices={
            "defect": "One defect", "defects": "Several defects", "profile": "River-bottom profile",
            "readings": "Point readings", "grid": "Thickness grid",
        })
    depth: Setting[Depth | None] = DepthSetting(
        label="Depth", default=None, max_pct=100.0, max_mm=100.0, option="--depth", group="Flaw",
        help="The greatest, below the sound wall. Or in percent of that wall, as 40%.")
    length_mm: _Optional = _length(
        label="Length", option="--length", group="Flaw", help="Along the pipe.")
    width_mm: _Optional = _length(
        label="Width", option="--width", group="Flaw", blank="not known", help="Round the pipe.")
    surface: Setting[str] = Choice(
        label="Surface", default="outside", option="--surface", group="Flaw",
        choices={"outside": "Outside", "inside": "Inside"})
    measured_wall_mm: _Optional = Number(
        label="Measured wall", default=None, quantity=Quantity.WALL, bounds=(1.0, 100.0),
        option="--measured-wall", group="Flaw", blank="nominal",
        help="The sound wall next to the flaw.")
    loss_mm: Setting[float] = _thickness(
        label="Uniform loss", option="--loss", group="Allowances",
        help="The nominal wall less the sound wall. Give this or the measured wall.")
    gauge_tolerance_mm: Setting[float] = _thickness(
        label="Gauge tolerance", option="--gauge-tolerance", group="Flaw",
        help="Added to every depth, and taken off every reading.")
    # fmt: on
