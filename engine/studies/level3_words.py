"""What a Level 3 result has assumed, and where it cannot be trusted."""

import math
from collections.abc import Sequence

from engine.fem.analysis import Analysis
from engine.fem.meshing import SOUND_DIAMETERS
from engine.fem.path import Ending
from engine.fem.surface import ASSUMED_WIDTH_DEPTHS, Remark
from engine.methods.flaw_method import Site
from engine.methods.method import MAX_TEMPERATURE_C
from engine.model.level3 import Level3
from engine.strength.acceptance import DEPTH_LIMIT
from engine.strength.limits import Limit, limit_words

MESH_TOLERANCE = 0.03

_SHAPE = {
    Remark.ROUNDED: "The floor rises to the surface along a parabola, within the given size "
    "and over its depth or half the wall.",
    Remark.WIDTH_ASSUMED: "With no width, the flaw is a groove, "
    f"{ASSUMED_WIDTH_DEPTHS} times as wide as its edge.",
    Remark.WIDENED: "The flaw is enlarged to its depth, or half the wall, each way.",
    Remark.GAPS: "A gap in the grid has the deeper of the straight lines across it.",
    Remark.COARSENED: "The mesh is coarser than the shape. It keeps the deepest point.",
}


def assumed(
    site: Site, level3: Level3, remarks: frozenset[Remark], analyses: Sequence[Analysis]
) -> tuple[str, ...]:
    settings, flaw = level3.settings, site.flaw
    is_loaded = any(analysis.model.has_added_loads for analysis in analyses)
    test = level3.test if settings.curve == "test" else None
    holds = {
        "The steel follows the MPC curve of its SMYS and SMTS.": "curve" not in settings.given,
        "The tensile test stands for the SMYS and SMTS.": bool(test)
        and math.isnan(flaw.smys_mpa + flaw.smts_mpa),
        "The pipe's ends are closed.": "ends" not in settings.given,
        "The pipe is round, straight and tough, with no weld or residual stress at the flaw.": True,
        "The future allowance is lost from the sound wall and the flaw alike.": flaw.fca_mm > 0,
        "The restrained ends are moved as the added loads would move them, then held: yielding "
        "relaxes those loads, as it does thermal ones.": is_loaded
        and settings.ends == "restrained",
    }
    shape = (text for remark, text in _SHAPE.items() if remark in remarks)
    return (*(text for text, it in holds.items() if it), *shape, *(test.notes if test else ()))


def limits(
    site: Site,
    remarks: frozenset[Remark],
    analyses: Sequence[Analysis],
    flawless: Analysis | None,
    mesh_change: float,
) -> tuple[str, ...]:
    if not (analyses and flawless):
        return ("not analysed: next to no wall is left at the deepest point",)
    flaw, model, lmsd = site.flaw, analyses[0].model, site.settings.lmsd_mm
    stalled = [analysis for analysis in analyses if math.isnan(analysis.failure.burst_mpa)]
    overloaded = any(
        each.path.ending is Ending.OVERLOADED or each.failure.burst_mpa == 0
        for each in (*analyses, flawless)
    )
    is_open = len(stalled) == len(analyses) or math.isnan(flawless.failure.burst_mpa)
    nominal = flaw.wall_mm + max(flaw.loss_mm, 0.0)
    left = flaw.wall_mm - site.loss.depth_mm - flaw.fca_mm
    holds = {
        "fails or does not converge under the added loads alone": overloaded,
        "did not converge before any criterion was met": is_open and not overloaded,
        "the mesh check did not converge": bool(stalled) and not is_open,
        f"a finer mesh changes the burst pressure by {100 * mesh_change:+.1f} %": abs(mesh_change)
        > MESH_TOLERANCE,
        "80 % deep or more once the allowance is lost": flaw.fca_mm > 0
        and left <= (1 - DEPTH_LIMIT) * nominal,
        "sharper than a blunt flaw: assess it as a crack too": Remark.SHARP in remarks,
        "deep loss reaches the grid's edge, and may go on": Remark.OPEN_EDGE in remarks,
        "the mesh misses deep parts of the shape: check it, or crop the flaw": Remark.BLURRED
        in remarks,
        "readings are missing where the loss is deep": Remark.GAP_IN_FLAW in remarks,
        "the width is not known, and matters under the added loads": model.has_added_loads
        and Remark.WIDTH_ASSUMED in remarks,
        "buckling under compression or bending is not checked": model.axial_force_n < 0
        or model.moment_nmm != 0,
        "a branch, flange or support lies within the length that is modelled as plain pipe": lmsd
        is not None
        and lmsd < min(1.8 * math.sqrt(flaw.od_mm * flaw.wall_mm), SOUND_DIAMETERS * flaw.od_mm),
    }
    is_hot = site.pipe.temperature_c > MAX_TEMPERATURE_C
    return (*(text for text, it in holds.items() if it), *limit_words(Limit.HOT * is_hot))
