"""One defect whose sizes are known, by several methods side by side."""

from collections.abc import Sequence

from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.studies.manual import ManualResult, assess_manual


def assess_defect(
    settings: Settings,
    depth: Depth,
    length_mm: float,
    width_mm: float | None = None,
    methods: Sequence[str] = (),
    axial_stress_mpa: float = 0.0,
) -> ManualResult:
    """By the named methods, or else by all that apply.

    >>> pipe = Settings(od_mm=508, wall_mm=10, grade="X52", maop_mpa=9)
    >>> found = assess_defect(pipe, Depth(40, relative=True), 200).governing
    >>> found.method, round(found.burst_mpa, 2), found.verdict.word
    ('modified-b31g', 12.99, 'accept')
    """
    flaw = FlawSettings(
        depth=depth,
        length_mm=length_mm,
        width_mm=width_mm,
        axial_stress_mpa=axial_stress_mpa or None,
    )
    return assess_manual(ManualAssessment(pipe=settings, flaw=flaw), methods)
