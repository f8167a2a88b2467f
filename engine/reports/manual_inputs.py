"""The inputs and measurements of an assessment by hand, each with its origin."""

import math
from typing import Any

from engine.model.flaw import Readings, RiverBottom
from engine.model.flaw_settings import CHECKLIST, FlawSettings
from engine.model.grid import Grid
from engine.model.sections import Section, Table, Text
from engine.model.setting import Input, Origin, SettingGroup
from engine.model.units import Quantity, UnitSystem
from engine.strength.dimension_class import CLASSES, dimension_class
from engine.studies.manual import ManualResult

_WALL = Quantity.WALL
_MOST_ROWS = 120
_API = ("fca_mm", "allowable_rsf", "design_code", "weld_efficiency")


def manual_inputs(result: ManualResult, units: UnitSystem) -> list[Input]:
    pipe, settings, flaw = result.manual.pipe, result.manual.flaw, result.flaw
    used = {outcome.method for outcome in result.results}

    def of(group: SettingGroup, *keys: str, defaults: bool = True) -> list[Input]:
        found = []
        for key in keys:
            setting, value = group.declared[key], getattr(group, key)
            if key in group.given or (defaults and value is not None):
                origin = Origin.USER if key in group.given else Origin.ASSUMED
                text = (
                    setting.text(value, units)
                    if key in group.given
                    else setting.default_text(units)
                )
                found.append(Input(key, setting.label, text, origin))
        return found

    def derived(key: str, value: float, quantity: Quantity, *sources: str) -> list[Input]:
        origin = Origin.USER if set(sources) & set(pipe.given) else Origin.ASSUMED
        via = (
            ""
            if key in pipe.given or origin is Origin.ASSUMED
            else f", from the {pipe.declared[sources[-1]].label.lower()}"
        )
        item = Input(key, pipe.declared[key].label, units.exact(value, quantity) + via, origin)
        return [] if math.isnan(value) else [item]

    is_box, has_api = settings.shape == "defect", bool(used & {"api579-p4", "api579-p5", "fe"})
    sizes = ("depth", "length_mm") * is_box + ("width_mm",) * (
        is_box or settings.shape == "profile"
    )
    of_grade = ("grade",) * ("smys_mpa" not in pipe.given)
    return [
        *of(pipe, "od_mm", "wall_mm", "grade", "grade_edition", defaults=False),
        *derived("smys_mpa", flaw.smys_mpa, Quantity.STRESS, "smys_mpa", "grade"),
        *derived("smts_mpa", flaw.smts_mpa, Quantity.STRESS, "smts_mpa", *of_grade),
        *of(pipe, "maop_mpa", "location_class", defaults=False),
        *derived("design_factor", flaw.design_factor, Quantity.NUMBER, "design_factor",
                 "location_class"),
        *of(settings, *sizes, "surface", "measured_wall_mm", "gauge_tolerance_mm"),
        *of(settings, "axial_stress_mpa"),
        *of(settings, "interaction", defaults=settings.shape == "defects"),
        *of(pipe, "temperature_c"),
        *of(pipe, "rate_mm_yr", "length_rate_mm_yr", defaults=result.margins is not None),
        *of(pipe, "depth_tolerance", "certainty_pct", defaults=False),
        *of(pipe, "safety_class", "alpha_u", "incidental_factor",
            defaults=bool(used & {"dnv-a", "dnv-interacting-a"})),
        *of(settings, *_API, defaults=has_api),
        *of(settings, "loss_mm", "lmsd_mm", "allowable_mpa", "averaging", "groove_radius_mm",
            "groove_angle", "governing", *CHECKLIST, defaults=False),
    ]  # fmt: skip


def assumptions(result: ManualResult, units: UnitSystem) -> list[str]:
    assumed = [i for i in manual_inputs(result, units) if i.origin is Origin.ASSUMED]
    scan = result.manual.scan if result.manual.flaw.shape == "grid" else None
    notes = scan.grid.notes if scan else result.manual.assumed
    of_file = [note for note in notes if "assumed" in note]
    return [*(f"{item.label}: {item.text}" for item in assumed), *of_file, *result.governing.notes]


def basis_sections(result: ManualResult, units: UnitSystem) -> list[Section]:
    origins = {Origin.USER: "given", Origin.ASSUMED: "assumed", Origin.FILE: "from the file"}
    rows = [(item.label, item.text, origins[item.origin]) for item in manual_inputs(result, units)]
    if shape := dimension_class_of(result):
        rows.append(("Dimension class", shape, "derived"))
    notes = [
        *(result.manual.assumed if result.manual.flaw.shape in ("profile", "readings") else ()),
        "Depths count from the sound wall, t: as measured, or the nominal less the uniform loss.",
        "The verdict is today's. Only API 579 and Level 3 take off a future allowance.",
        "The repair rules and the sleeve's overlap of 50 mm are common practice, and were not "
        "checked against ASME B31.4 or PCC-2. The operator's procedures come first.",
    ]
    return [
        Table("Inputs", ("Input", "Value", "Origin"), tuple(rows)),
        *_measurements(result, units),
        Text("Basis", tuple(notes)),
    ]


def dimension_class_of(result: ManualResult) -> str:
    loss = result.site.loss
    return str(CLASSES[dimension_class(result.flaw.wall_mm, loss.length_mm, loss.width_mm)])


def _measurements(result: ManualResult, units: UnitSystem) -> list[Section]:
    """As they were assessed, so that a checker can follow the working."""
    shape = result.flaw.shape
    added = ", with the gauge tolerance" * bool(result.manual.flaw.gauge_tolerance_mm)

    def table(title: str, columns: dict[str, tuple[Quantity, Any]]) -> list[Section]:
        cells = [[units.number(v, q) for v in values] for q, values in columns.values()]
        if len(cells[0]) > _MOST_ROWS:
            return [Text(title, (f"{len(cells[0]):,} points: too many to print.",))]
        header = tuple(units.header(name, quantity) for name, (quantity, _) in columns.items())
        return [Table(title + added, header, tuple(zip(*cells, strict=True)))]

    match shape:
        case Readings():
            values = ", ".join(units.number(value, _WALL) for value in shape.thickness_mm)
            return [Text(units.header("Readings", _WALL), (values,))]
        case RiverBottom():
            columns = {"Position": (_WALL, shape.position_mm), "Depth": (_WALL, shape.depth_mm)}
            return table("River-bottom profile", columns)
        case Grid():
            return [
                _about_grid(result, units),
                *table("Critical profile along the pipe",
                       {"Position": (_WALL, shape.axial_mm),
                        "Wall": (_WALL, shape.axial_profile_mm)}),
                *table("Critical profile round the pipe",
                       {"Position": (_WALL, shape.circumferential_mm),
                        "Wall": (_WALL, shape.circumferential_profile_mm)}),
            ]  # fmt: skip
    if result.manual.flaw.shape == "defect":
        return []
    names = {
        "Start": "start_mm",
        "Round": "centre_mm",
        "Depth": "depth_mm",
        "Length": "length_mm",
        "Width": "width_mm",
    }
    [found] = table(
        "Defects", {n: (_WALL, [getattr(p, key) for p in shape]) for n, key in names.items()}
    )
    if isinstance(found, Table):
        sides = (FlawSettings.surface.text("inside" if pit.inside else "outside") for pit in shape)
        rows = tuple((*row, side) for row, side in zip(found.rows, sides, strict=True))
        found = Table(found.title, (*found.header, "Surface"), rows)
    return [found]


def _about_grid(result: ManualResult, units: UnitSystem) -> Text:
    scan = result.manual.scan
    assert scan
    grid, (along, around) = scan.grid, scan.grid.thickness_mm.shape
    source = "#".join(filter(None, [grid.file_name, grid.sheet])) or "Typed or pasted"
    lines = [
        f"{source}: {along:,} stations along the pipe, by {around:,} round it."
        + " Synthetic data." * grid.synthetic
        + (grid.sha256 and f" SHA-256 {grid.sha256}."),
        *grid.notes,
    ]
    lines += scan.changes(units)
    return Text("Grid", tuple(lines))
