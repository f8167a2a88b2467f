"""The separate flaws in what was measured, and what is doubtful about the measurements."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.methods.flaw_method import Site
from engine.model.flaw import Flaw, Pit, Readings, RiverBottom
from engine.model.grid import Grid
from engine.model.manual import ManualAssessment
from engine.model.units import Quantity, UnitSystem
from engine.strength import extract
from engine.strength.effective_area import effective_area
from engine.strength.extract_checks import SOUND
from engine.strength.loss import Loss
from engine.strength.pits import interacting

_BACKGROUND = 0.02
_DOUBTS = {
    "gap-at-thinnest": "readings are missing beside the thinnest point",
    "gap-in-loss": "readings are missing over corroded wall",
    "coarse": "the grid is too coarse",
    "narrow": "the grid does not reach sound wall",
    "level": "the readings do not suit the wall",
}


@dataclass(frozen=True, eq=False)
class Parts:
    whole: Site
    sites: tuple[Site, ...]
    """One for each flaw that stands alone."""
    findings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """In short, the findings by which the pipe may be weaker than it seems."""
    areas: tuple[extract.Area, ...] = ()
    grid_findings: tuple[extract.Finding, ...] = ()
    span_mm: float = math.nan
    """Along the pipe, from the first loss to the last."""


def parts_of(flaw: Flaw, manual: ManualAssessment, units: UnitSystem) -> Parts:
    def parts(whole: Loss, *losses: Loss) -> Parts:
        site = Site(flaw, whole, manual.pipe, manual.flaw)
        return Parts(site, tuple(map(site.with_loss, losses)) or (site,), span_mm=whole.length_mm)

    shape, od, wall = flaw.shape, flaw.od_mm, flaw.wall_mm
    if isinstance(shape, Readings):
        depths = wall - shape.thickness_mm
        return parts(Loss(depth_mm=max(float(depths.max()), 0.0), reading_depths_mm=depths))
    if isinstance(shape, RiverBottom):
        return _with_doubts(parts(Loss.of_river_bottom(shape)), shape, manual, units)
    if isinstance(shape, Grid):
        areas, whole = extract.separate_flaws(shape, od, wall), Loss.of_grid(shape, od, wall)
        found = parts(*_grid_losses(whole, areas, flaw))
        found = _with_findings(replace(found, areas=areas), shape, units)
        doubts = {
            "a thinner reading lies outside the crop": manual.scan
            and manual.scan.thinner_outside_mm is not None,
            "the whole grid is under three walls long, so check its spacing": np.ptp(shape.axial_mm)
            < 3 * wall,
        }
        return replace(found, doubts=(*found.doubts, *(text for text in doubts if doubts[text])))
    groups = interacting(shape, od, wall, manual.flaw.interaction)
    losses = [Loss.of_pits([shape[i] for i in group], od, _name(group, shape)) for group in groups]
    is_placed = len(shape) == 1 or any(row.centre_mm is not None for row in manual.defects)
    in_line = ("With no places round the pipe, the defects are taken to lie in one line.",)
    return replace(parts(Loss.of_pits(shape, od), *losses), findings=() if is_placed else in_line)


def _with_doubts(
    parts: Parts, river: RiverBottom, manual: ManualAssessment, units: UnitSystem
) -> Parts:
    loss, wall = parts.whole.loss, parts.whole.flaw.wall_mm
    ends, found = float(river.depth_mm[[0, -1]].max()), {}
    if ends > SOUND * wall + manual.flaw.gauge_tolerance_mm:
        found["the profile does not reach sound wall"] = (
            f"The profile ends {units.text(ends, Quantity.WALL)} deep. It is assessed as if the "
            "loss stopped there: measure on to sound wall."
        )
    if loss.length_mm < loss.depth_mm:
        found["the profile is shorter than it is deep"] = (
            f"The loss is only {units.exact(loss.length_mm, Quantity.LENGTH)} long. Check the unit "
            "of the positions."
        )
    return replace(parts, findings=tuple(found.values()), doubts=tuple(found))


def _name(group: list[int], pits: tuple[Pit, ...]) -> str:
    if len(group) == len(pits):
        return ""
    numbers = " + ".join(str(i + 1) for i in group[:6]) + " + …" * (len(group) > 6)
    return f"Defect{'s' * (len(group) > 1)} {numbers}"


def _grid_losses(whole: Loss, areas: tuple[extract.Area, ...], flaw: Flaw) -> list[Loss]:
    """The whole, and each flaw. A lone flaw keeps the whole grid's profiles."""

    def sized(loss: Loss, area: extract.Area) -> Loss:
        return replace(
            loss,
            length_mm=area.length_mm or loss.length_mm,
            width_mm=area.width_mm or loss.width_mm,
        )

    is_profile = [np.isfinite(area.grid.axial_profile_mm).sum() > 1 for area in areas]
    if len(areas) == 1 or not all(is_profile):
        return [sized(whole, areas[0]) if len(areas) == 1 else whole]
    return [
        whole,
        *(
            sized(Loss.of_grid(area.grid, flaw.od_mm, flaw.wall_mm, f"Flaw {number}"), area)
            for number, area in enumerate(areas, 1)
        ),
    ]


def _with_findings(parts: Parts, grid: Grid, units: UnitSystem) -> Parts:
    flaw = parts.whole.flaw
    found = extract.findings(grid, flaw.od_mm, flaw.wall_mm)
    words = [finding.words(units) for finding in found]
    median = float(np.nanmedian(grid.thickness_mm))
    if _BACKGROUND < 1 - median / flaw.wall_mm < SOUND:
        words.append(
            f"Half of the readings are {units.text(median, Quantity.WALL)} or less. If that is the "
            "sound wall, give it as the measured wall: Level 1 takes no account of it otherwise."
        )

    def rsf(site: Site) -> float:
        assert site.loss.axial
        profile = site.loss.axial.corroded()
        return effective_area(
            flaw.od_mm, flaw.wall_mm, profile.position_mm, profile.depth_mm
        ).strength

    if len(parts.sites) > 1 and (whole := rsf(parts.whole)) < 0.99 * min(map(rsf, parts.sites)):
        words.append(
            "The flaws lie too far apart to interact, and are assessed each by itself. Projected "
            f"onto one profile, they would have an effective-area RSF of {whole:.3f}."
        )
    doubts = [_DOUBTS.get(f.kind, "the grid is in doubt") for f in found if f.in_doubt]
    return replace(
        parts, findings=tuple(words), doubts=tuple(dict.fromkeys(doubts)), grid_findings=found
    )
