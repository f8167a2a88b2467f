"""The inputs as they were used, each with its origin: the file, the user, or an assumption."""

import numpy as np

from engine.assessment import Assessment
from engine.methods import METHODS
from engine.model.pipe import given_or_assumed
from engine.model.seams import SEAM_TYPES
from engine.model.setting import Input, Origin
from engine.model.settings import DECLARED, INSPECTION_DATE
from engine.model.units import Quantity, UnitSystem
from engine.reports.clusters import interaction_sentence
from engine.reports.comparison_words import calibration_inputs
from engine.reports.line_cracks import line_crack_inputs
from engine.reports.records import record_inputs
from engine.reports.words import listing, span_text

_BY_ROW = {
    "od_mm": Quantity.LENGTH,
    "wall_mm": Quantity.WALL,
    "smys_mpa": Quantity.STRESS,
    "smts_mpa": Quantity.STRESS,
    "design_factor": Quantity.NUMBER,
    "maop_mpa": Quantity.PRESSURE,
    "depth_tolerance": Quantity.PERCENT,
    "length_tolerance_mm": Quantity.LENGTH,
}


def inputs_of(assessment: Assessment, units: UnitSystem = UnitSystem.SI) -> list[Input]:
    project, line, settings = assessment.project, assessment.line, assessment.project.settings
    date_origin = Origin.USER if project.run.date else Origin.ASSUMED
    inputs = [Input("date", INSPECTION_DATE.label, str(line.timeline.inspected), date_origin)]
    fitted = METHODS[settings.capacity].model_error or (np.nan, np.nan)
    stand_ins = {"model_median": fitted[0], "model_log_sd": fitted[1]}
    for key, setting in DECLARED.items():
        if key in _BY_ROW:
            if not (key == "maop_mpa" and project.pressure_profile):
                inputs += _by_row(assessment, key, units)
        elif key == "seam":
            inputs += _seams(assessment)
        elif settings.matters(key):
            value = project.growth_model if key == "growth" else getattr(settings, key)
            is_default = value == setting.default and key not in settings.given
            text = setting.default_text(units) if is_default else setting.text(value, units)
            if value is None and key in stand_ins:
                text = f"{stand_ins[key]:g}, {text}"
            if key == "interaction":
                text = interaction_sentence(assessment)
            if text:
                inputs.append(Input(key, setting.label, text, given_or_assumed(settings, key)))
    inputs += calibration_inputs(assessment, units)
    if names := listing(each.name for each in project.growth.covariates):
        text = f"{project.growth.source}: {names}"
        inputs.append(Input("covariates", "Covariates of growth", text, Origin.USER))
    if profile := project.pressure_profile:
        pressures = span_text(np.array(profile.pressure_mpa), Quantity.PRESSURE, units)
        inputs.append(
            Input("profile", "Pressure profile", f"{profile.name}: {pressures}", Origin.USER)
        )
    rules = ", ".join(filter(None, [project.rules.name, project.rules.edition]))
    inputs.append(Input("code", "Code", rules, Origin.USER if project.code else Origin.ASSUMED))
    return inputs + line_crack_inputs(assessment, units) + record_inputs(assessment, units)


def _by_row(assessment: Assessment, key: str, units: UnitSystem) -> list[Input]:
    line = assessment.line
    sourced = line.sources[key]
    if key == "depth_tolerance":
        sourced = sourced.scaled(100 / line.wall_mm)
    return [
        Input(key, DECLARED[key].label, span_text(values, _BY_ROW[key], units), origin)
        for origin, values in sourced.by_origin().items()
    ]


def _seams(assessment: Assessment) -> list[Input]:
    settings, stated = assessment.project.settings, set(assessment.line.table["seam_type"].unique())
    label, inputs = DECLARED["seam"].label, []
    if known := sorted(stated - {""}):
        inputs.append(Input("seam", label, listing(SEAM_TYPES[s] for s in known), Origin.FILE))
    if "" in stated:
        origin = given_or_assumed(settings, "seam")
        inputs.append(Input("seam", label, SEAM_TYPES[settings.seam], origin))
    return inputs
