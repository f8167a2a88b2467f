"""The command `defect`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import click

from engine.model.sections import Section, Table, Text
from engine.model.settings import METHOD_NAMES
from engine.model.units import Depth, Quantity, UnitSystem, parse_quantity
from ui.cli.options import json_option, parsed, setting_options, settings_from, units_option

_KEYS = (
    "od_mm", "wall_mm", "grade", "grade_edition", "smys_mpa", "smts_mpa", "maop_mpa",
    "location_class", "design_factor", "depth_tolerance", "certainty_pct", "safety_class",
    "alpha_u", "temperature_c", "incidental_factor", "built",
)  # fmt: skip
_length = partial(parse_quantity, quantity=Quantity.LENGTH)
_stress = partial(parse_quantity, quantity=Quantity.STRESS)


@click.command()
@click.option("--depth", required=True, callback=parsed("--depth", Depth.parse), help="Or as 40%.")
@click.option("--length", required=True, callback=parsed("--length", _length), help="Axial.")
@click.option("--width", callback=parsed("--width", _length), help="Round the pipe.")
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="ID",
    help=f"May be repeated. Default: all of {', '.join(METHOD_NAMES)}.",
)
@click.option(
    "--axial-stress",
    default="0",
    callback=parsed("--axial-stress", _stress),
    help="From outside loads, for the DNV methods. Compression is negative.",
)
@setting_options(_KEYS)
@click.option("--working", is_flag=True, help="Show every equation with its values.")
@json_option
@units_option
def defect(depth: Depth, length: float, methods: Sequence[str], **options: Any) -> None:
    """One defect's burst and safe pressure and its verdict today, by each method."""
    from engine.reports.render import plain_text, to_json
    from engine.strength.dimension_class import CLASSES, dimension_class
    from engine.studies.defect import assess_defect

    found = assess_defect(
        settings_from(options), depth, length, options["width"], methods, options["axial_stress"]
    )
    box, units = found.box, UnitSystem(options["units"] or UnitSystem.SI)
    shape = CLASSES[dimension_class(box.wall_mm, box.length_mm, box.width_mm)]
    results: list[dict[str, Any]] = [
        {
            "method": result.method.id,
            "level": result.method.level,
            "burst_mpa": result.burst_mpa,
            "safe_mpa": result.safe_mpa,
            "rsf": result.rsf,
            "erf": result.erf,
            "verdict": None if result.verdict is None else result.verdict.word,
            "limits": result.limits,
        }
        for result in found.results
    ]
    if options["as_json"]:
        used = {key: getattr(box, key) for key in ("smys_mpa", "smts_mpa", "design_factor")}
        extra = {"dimension_class": shape or None, "assumptions": found.assumed}
        click.echo(to_json({"results": results, **used, **extra}))
        return

    strengths = (
        units.text(float(value), Quantity.STRESS) for value in (box.smys_mpa, box.smts_mpa)
    )
    title = f"{100 * box.depth_mm / box.wall_mm:.0f} % deep" + (shape and f", {shape}")
    sections: list[Section] = [
        _table("{}; SMYS {}, SMTS {}".format(title, *strengths), results, units)
    ]
    if found.assumed:
        sections.append(Text("Assumed", found.assumed))
    if options["working"]:
        sections += [result.working for result in found.results]
    click.echo(plain_text(sections))


def _table(title: str, results: Sequence[dict[str, Any]], units: UnitSystem) -> Table:
    from engine.reports.columns import COLUMNS

    burst, safe = (units.header(label, Quantity.PRESSURE) for label in ("Burst", "Safe"))
    rows = tuple(
        (
            result["method"],
            units.number(result["burst_mpa"], Quantity.PRESSURE),
            COLUMNS["safe_mpa"].text(result["safe_mpa"], units),
            f"{result['rsf']:.3f}",
            "–" if result["erf"] is None else COLUMNS["erf"].text(result["erf"], units),
            result["verdict"] or "none without --maop",
            "; ".join(result["limits"]),
        )
        for result in results
    )
    return Table(title, ("Method", burst, safe, "RSF", "ERF", "Verdict", "Limits exceeded"), rows)
