"""The commands `crack` and `policy`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import click

from engine.model.case import SAMPLER_NAMES
from engine.model.crack import CRACK_METHOD_NAMES, CrackBasis
from engine.model.errors import InputError
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment
from engine.model.policy import PolicySettings
from engine.model.project import Project
from engine.model.sections import Section
from engine.model.settings import HORIZON_YEARS, Settings
from engine.model.units import UnitSystem
from ui.cli.crack_options import crack_basis_from, crack_options
from ui.cli.options import (
    json_option,
    setting_option,
    setting_options,
    stacked,
    terminal_progress,
    units_option,
    warn,
)
from ui.cli.report_options import letterhead_from, letterhead_options, report_file_option

_PIPE = (
    "od_mm", "wall_mm", "grade", "grade_edition", "smys_mpa", "smts_mpa", "maop_mpa",
    "location_class", "design_factor", "seam", "built", "depth_tolerance", "length_tolerance_mm",
    "certainty_pct", "wall_cov", "strength_bias", "strength_cov", "pressure_bias", "pressure_cov",
)  # fmt: skip
_CORROSION = (
    "rate_mm_yr", "length_rate_mm_yr", "growth_cov", "capacity", "model_median", "model_log_sd",
)  # fmt: skip
_FLAW = (
    "depth", "length_mm", "surface", "measured_wall_mm", "gauge_tolerance_mm", "seam_weld", "dent",
    "gouge",
)  # fmt: skip

_defect_options = stacked(
    *(setting_option(FlawSettings.declared[key]) for key in _FLAW),
    setting_options(_PIPE),
    crack_options(),
)
_output_options = stacked(
    click.option("--seed", type=click.IntRange(0), default=0),
    report_file_option,
    letterhead_options,
    json_option,
    units_option,
)


def _manual(shape: str, options: Mapping[str, Any]) -> ManualAssessment:
    return ManualAssessment(
        name="Crack 1" if shape == "crack" else "Defect 1",
        pipe=Settings(**{key: options.get(key) for key in (*_PIPE, *_CORROSION)}),
        flaw=FlawSettings(shape=shape, **{key: options[key] for key in _FLAW}),
        crack=crack_basis_from(options),
    )


@click.command()
@_defect_options
@click.option(
    "--method", "methods", multiple=True, metavar="ID",
    help=f"May be repeated. Default: all of {', '.join(CRACK_METHOD_NAMES)}.",
)  # fmt: skip
@click.option(
    "--sampler",
    type=click.Choice(list(dict.fromkeys(["fast", *SAMPLER_NAMES]))),
    default="fast",
    help="For the probability of failure.",
)
@click.option("--year", type=click.IntRange(0, HORIZON_YEARS), help="That year's alone.")
@click.option("--cov", type=click.FloatRange(1e-4, 1), default=0.03, help="A sampler runs to this.")
@click.option("--max-samples", type=click.IntRange(1), default=2_000_000, help="Or to this.")
@click.option("--working", is_flag=True, help="Show every input, equation and check.")
@_output_options
def crack(**options: Any) -> None:
    """One axial surface crack: failure pressure, critical size, fatigue life and probability."""
    from engine.reliability.limit_state import Effort
    from engine.reports import crack as report
    from engine.reports.render import plain_text, to_json
    from engine.studies.crack import assess_crack, sampled

    units, manual = UnitSystem(options["units"] or UnitSystem.SI), _manual("crack", options)
    result = assess_crack(manual, options["methods"], units)
    content, sampler, extra = report.crack_json(result), options["sampler"], list[Section]()
    years = list(range(HORIZON_YEARS + 1)) if options["year"] is None else [options["year"]]
    if sampler != "fast":
        effort = Effort(options["seed"], options["cov"], options["max_samples"])
        answers = sampled(result, sampler, years, effort, terminal_progress("Sampling"))
        extra.append(report.sampled_table(sampler, years, answers))
        doubts = list(dict.fromkeys(doubt for each in answers for doubt in each.doubts))
        rows = [
            {"year": year, "pof": a.pof, "cov": a.cov, "beta": a.beta, "upper_bound": a.upper_bound}
            for year, a in zip(years, answers, strict=True)
        ]
        content |= {"sampler": sampler, "years": rows, "calls": sum(a.calls for a in answers)}
        content["warnings"] += doubts
    elif result.life:
        content["years"] = [content["years"][year] for year in years]
        if options["year"] is not None:
            extra.append(report.year_text(result.life, options["year"]))
    if options["report"]:
        _write_sheet(result, options, units, extra)
    if options["as_json"]:
        warn(content["warnings"])
        click.echo(to_json(content))
    else:
        warn(manual.crack.history.findings if manual.crack.history else ())
        warn(doubts if sampler != "fast" else ())
        click.echo(plain_text([*report.crack_sections(result, units, options["working"]), *extra]))


def _write_sheet(result: Any, options: Mapping[str, Any], units: UnitSystem, extra: Any) -> None:
    from engine.reports.calculation_sheet import write_calculation_sheet

    project = Project(manual=(result.manual,), letterhead=letterhead_from(options))
    write_calculation_sheet(options["report"], result, project, units, extra)


@click.command()
@click.option(
    "--kind", type=click.Choice(["crack", "corrosion"]), help="Of the defect. Or give --example."
)
@stacked(*map(setting_option, PolicySettings.declared.values()))
@_defect_options
@setting_options(_CORROSION)
@_output_options
def policy(**options: Any) -> None:
    """The cheapest inspection interval and repair threshold for one crack or corrosion defect."""
    from engine.reports import policy as report
    from engine.reports.render import plain_text, to_json
    from engine.studies.policy import policy_of

    kind, units = options["kind"], UnitSystem(options["units"] or UnitSystem.SI)
    manual = _manual("defect" if kind == "corrosion" else "crack", options)
    settings = PolicySettings(**{key: options[key] for key in PolicySettings.declared})
    has_crack = manual.crack != CrackBasis()
    if settings.example and (kind or manual.pipe.given or has_crack or len(manual.flaw.given) > 1):
        raise InputError("--example has its own pipe and crack. Leave out yours, or the example.")
    if not (kind or settings.example):
        raise InputError("Give --kind crack or --kind corrosion, or try --example paper.")
    if kind == "corrosion" and has_crack:
        raise InputError(
            "Toughness and fatigue belong to cracks. Leave them out, or change --kind."
        )
    if kind == "crack" and set(_CORROSION) & set(manual.pipe.given):
        raise InputError("A crack grows by --history, --cycles or --scc-rate, not as corrosion.")
    if options["report"] and settings.example:
        raise InputError("A calculation sheet is for a defect of your own. Leave out --report.")
    found = policy_of(replace(manual, policy=settings), options["seed"], units)
    sections = report.policy_sections(found, manual, units)
    if options["report"]:
        from engine.studies.crack import assess_crack
        from engine.studies.manual import assess_manual

        result = (assess_crack if kind == "crack" else assess_manual)(manual, units=units)
        _write_sheet(result, options, units, sections)
    content = report.policy_json(found, manual)
    if kind == "crack":
        from engine.reports.crack import crack_json
        from engine.studies.crack import assess_crack

        of_crack = crack_json(assess_crack(manual))
        for key in ("assumptions", "warnings"):
            content[key] += of_crack[key]
        warn(() if options["as_json"] else of_crack["warnings"])
    if options["as_json"]:
        warn(content["warnings"])
    click.echo(to_json(content) if options["as_json"] else plain_text(sections))
