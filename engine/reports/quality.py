"""The quality of a listing, and our results beside the vendor's, in words."""

from collections.abc import Sequence

import numpy as np

from engine.assessment import Assessment
from engine.methods import METHODS
from engine.model.run import Run
from engine.model.sections import Section, Table, Text
from engine.model.units import Quantity, UnitSystem
from engine.reports.reading import rounded_span
from engine.reports.words import count, rows
from engine.studies.quality import Finding, findings
from engine.studies.vendor import CLOSE, Reproduction, reproductions

__all__ = ["quality_sections"]

VENDOR_LABELS = {
    "vendor_burst_mpa": "burst pressure",
    "vendor_safe_mpa": "safe pressure",
    "vendor_erf": "ERF",
    "vendor_ratio": "RPR or FPR",
}
_BASES = {
    "burst": "burst pressure",
    "safe": "safe pressure",
    "capped": "safe pressure (at most the design pressure)",
}
_REFERENCES = {
    "maop": "the assessed pressure",
    "listed": "the listing's own MAOP",
    "design": "the design pressure",
    "yield": "the pressure at SMYS",
}


def quality_sections(assessment: Assessment, units: UnitSystem) -> list[Section]:
    run = assessment.project.run
    compared = reproductions(assessment.line, assessment.project.settings)
    return [*finding_sections(findings(run, units)), *vendor_sections(run, compared, units)]


def finding_sections(found: Sequence[Finding]) -> list[Section]:
    title = "Data quality"
    if not found:
        checked = (
            "duplicates, distances that run backwards, impossible sizes, gaps or changes of wall"
        )
        return [Text(title, (f"The listing has no {checked}.",))]
    lines = tuple(
        (
            each.title,
            f"{len(each.rows):,}",
            rows(each.rows["row"].iloc[:6].tolist()) + ", …" * (len(each.rows) > 6),
            each.advice,
        )
        for each in found
    )
    return [Table(title, ("Finding", "Count", "Where", "What it means"), lines)]


def _recipe_words(found: Reproduction, units: UnitSystem) -> str:
    recipe = found.recipe
    depth = "depth plus tolerance" if recipe.with_tolerance else "reported depth"
    source = (
        f"by {recipe.method} on the {depth}"
        if recipe.method[0].isupper()
        else f"from {recipe.method}"
    )
    pressure = f"the {_BASES[recipe.basis]} {source}"
    has_factor = recipe.basis != "burst" and recipe.method != METHODS["dnv-a"].name
    if has_factor or recipe.basis == "capped" or recipe.reference == "design":
        pressure += f" (design factor {rounded_span(found.design_factor, Quantity.NUMBER, units)})"
    if found.column.endswith("_mpa"):
        return pressure + (f", times {recipe.fitted:.3f}" if recipe.fitted else "")
    if recipe.reference:
        stated = found.reference_mpa[np.isfinite(found.reference_mpa)]
        figure = rounded_span(stated, Quantity.PRESSURE, units) if len(stated) else "not given"
        reference = f"{_REFERENCES[recipe.reference]} ({figure})"
    else:
        implied = units.text(recipe.fitted or 0, Quantity.PRESSURE)
        reference = f"{implied} (a pressure that the figures imply)"
    is_erf = found.column == "vendor_erf"
    return f"{reference} over {pressure}" if is_erf else f"{pressure}, over {reference}"


def vendor_sentence(run: Run, found: Reproduction, units: UnitSystem) -> str:
    field = found.column.removesuffix("_mpa")
    header = next((f" ('{c.header}')" for c in run.columns if c.field == field), "")
    subject = f"The vendor's {VENDOR_LABELS[found.column]}{header}"
    gaps = np.nan_to_num(found.gaps, nan=1.0, posinf=1.0) * 100
    figures = (
        f"{found.agrees.sum():,} of {count(len(gaps), 'row')} agree within {CLOSE * 100:.0f} %; "
        f"the median gap is {np.median(gaps):.2f} %, and the largest {gaps.max():.2f} %."
    )
    recipe = _recipe_words(found, units)
    if not found.is_reproduced:
        return (
            f"{subject} is not reproduced. Nearest is {recipe}: {figures} Check the diameter, "
            "grade, design factor and pressure, and the columns and their units."
        )
    if found.recipe.fitted:
        return (
            f"{subject} follows {recipe}: {figures} That bears out the sizes, but not the pipe "
            "data or the pressure: the vendor used other values than this assessment."
        )
    low = " Unlike an ERF, a low value is the bad one." * (found.column == "vendor_ratio")
    return f"{subject} is reproduced as {recipe}: {figures}{low}"


def vendor_sections(run: Run, compared: Sequence[Reproduction], units: UnitSystem) -> list[Section]:
    sentences = [vendor_sentence(run, found, units) for found in compared]
    if given := int(run.metal_loss()["vendor_effective_area_mpa"].notna().sum()):
        sentences.append(
            f"The vendor gives an effective-area pressure for {count(given, 'row')}. It rests on "
            "depth profiles that the listing lacks, so it cannot be reproduced. It governs a "
            "verdict only where a reason for that is recorded."
        )
    nothing = "The listing has no pressures or ERF of the vendor's to compare ours with."
    return [Text("Comparison with the vendor", tuple(sentences) or (nothing,))]
