"""The settings of an assessment by hand. docs/defect.md gives each default's source."""

from functools import partial
from typing import Any

from engine.model.errors import InputError
from engine.model.setting import Choice, DepthSetting, Number, Setting, SettingGroup
from engine.model.settings import METHOD_NAMES
from engine.model.units import Depth, Quantity

FLAW_METHOD_NAMES = METHOD_NAMES | {
    "effective-area": "Effective area (RSTRENG)",
    "dnv-interacting": "DNV interacting, Part B",
    "dnv-interacting-a": "DNV interacting, Part A",
    "dnv-complex": "DNV complex shape",
    "api579-p4": "API 579 Part 4",
    "api579-p5": "API 579 Part 5",
}
CHECKLIST = ("cracks", "dent", "gouge", "seam_weld")

_Optional = Setting[float | None]
_length = partial(Number, quantity=Quantity.LENGTH, bounds=(0.1, 1e6), default=None)
_thickness = partial(Number, quantity=Quantity.WALL, bounds=(0.0, 100.0), default=0.0)
_API: dict[str, Any] = {"group": "API 579"}
_CHECK: dict[str, Any] = {
    "group": "Checklist",
    "default": None,
    "blank": "not checked",
    "choices": {"no": "None", "yes": "Found"},
}


class FlawSettings(SettingGroup):
    """The flaw, and how it is judged. The pipe is in `Settings`."""

    # fmt: off
    shape: Setting[str] = Choice(
        label="Measured as", default="defect", option="", group="Flaw",
        choices={
            "defect": "One defect", "defects": "Several defects", "profile": "River-bottom profile",
            "readings": "Point readings", "grid": "Thickness grid", "crack": "Crack",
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
    gauge_tolerance_mm: Setting[float] = _thickness(
        label="Gauge tolerance", option="--gauge-tolerance", group="Flaw",
        help="Added to every depth, and taken off every reading.")
    interaction: Setting[str] = Choice(
        label="Join neighbours", default="6t", option="--interaction", group="Flaw",
        choices={"3t": "Within 3t", "6t": "Within 6t", "1in-6t": "1 in along, 6t round",
                 "dnv": "By DNV's spacing"},
        help="Defects whose clear gaps are within this are assessed as one.")
    governing: Setting[str | None] = Choice(
        label="Governing method", default=None, choices=FLAW_METHOD_NAMES, option="--governing",
        blank="as advised", group="Flaw", help="It gives the verdict and the safe pressure.")
    axial_stress_mpa: Setting[float] = Number(
        label="Axial stress", default=0.0, quantity=Quantity.STRESS, bounds=(-1200.0, 1200.0),
        option="--axial-stress", group="Loads",
        help="From outside loads, such as bending and heat. Compression is negative.")

    cracks: Setting[str | None] = Choice(label="Cracks", option="--cracks", **_CHECK)
    dent: Setting[str | None] = Choice(label="Dent", option="--dent", **_CHECK)
    gouge: Setting[str | None] = Choice(label="Gouge", option="--gouge", **_CHECK)
    seam_weld: Setting[str | None] = Choice(
        label="Loss on a seam", option="--on-seam", **_CHECK,
        help="Of ERW, flash welded, lap welded or unknown pipe.")

    loss_mm: Setting[float] = _thickness(
        label="Uniform loss", option="--loss", **_API,
        help="The nominal wall less the sound wall, for every method. Or give the measured wall.")
    fca_mm: Setting[float] = _thickness(
        label="Future allowance", option="--fca", **_API,
        help="The future corrosion allowance, FCA. Only API 579 and Level 3 take it off.")
    allowable_rsf: Setting[float] = Number(
        label="Allowable RSF", default=0.9, bounds=(0.5, 1.0), option="--rsfa", **_API)
    lmsd_mm: _Optional = Number(
        label="To a discontinuity", default=None, quantity=Quantity.LENGTH, bounds=(0.0, 1e7),
        option="--lmsd", blank="far enough", **_API,
        help="Lmsd: from the flaw's edge to the nearest branch, flange or support.")
    design_code: Setting[str] = Choice(
        label="Design code", default="pipeline", option="--design-code", **_API,
        choices={"pipeline": "Pipeline (B31.4, B31.8)", "b31.3": "Process piping (B31.3)",
                 "viii-1": "Vessel (VIII-1)"})
    allowable_mpa: _Optional = Number(
        label="Allowable stress", default=None, quantity=Quantity.STRESS, bounds=(10.0, 1000.0),
        option="--allowable-stress", blank="from the code", **_API)
    weld_efficiency: Setting[float] = Number(
        label="Weld efficiency", default=1.0, bounds=(0.3, 1.0), option="--weld-efficiency", **_API)
    averaging: Setting[str] = Choice(
        label="Part 4 averages", default="lowest", option="--averaging", **_API,
        choices={"lowest": "The lowest stretch (2016)", "centred": "About the thinnest (2007)"})
    groove_radius_mm: _Optional = Number(
        label="Groove root radius", default=None, quantity=Quantity.WALL, bounds=(0.0, 1000.0),
        option="--groove-radius", blank="not a groove", **_API,
        help="A groove that is too sharp is a crack.")
    groove_angle: Setting[float] = Number(
        label="Groove angle, °", default=0.0, bounds=(0.0, 90.0), option="--groove-angle", **_API,
        help="To the pipe's axis, for one defect. Length and width are then the groove's own.")
    # fmt: on

    def _check_together(self) -> None:
        if self.measured_wall_mm and self.loss_mm:
            raise InputError(
                "Give the measured wall (--measured-wall) or the uniform loss (--loss), not both."
            )
