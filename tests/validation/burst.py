"""Test over predicted on the burst tests, with their measured strengths."""

import pandas as pd

from engine.methods import METHODS
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment, TypedDefect
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.strength.box import Box
from engine.studies.manual import assess_manual


def burst_tests(data):
    return pd.read_csv(data / "burst" / "single.csv")


def predicted(tests, method, capped=True):
    """Measured strengths need no material factor. Uncapped, B31G's flow stress may pass UTS."""
    box = Box(
        **{name: tests[name].to_numpy() for name in ("od_mm", "wall_mm", "depth_mm", "length_mm")},
        width_mm=tests["width_mm"].to_numpy(),
        smys_mpa=tests["yield_mpa"].to_numpy(),
        smts_mpa=tests["uts_mpa"].to_numpy() if capped or not METHODS[method].on_yield else 1e9,
    )
    return METHODS[method].assess(box, Settings(alpha_u=1.0))


def ratios(tests, method, capped=True):
    return tests["burst_mpa"] / predicted(tests, method, capped).burst_mpa


def manual_row(tests, method):
    """The method's row in docs/validation.md."""
    found = ratios(tests, method)
    cells = [found[tests["kind"] == kind].dropna() for kind in ("machined", "natural")]
    text = " | ".join(f"{r.mean():.2f} ({r.std() / r.mean():.2f}) of {len(r)}" for r in cells)
    return f"| {METHODS[method].name} | {text} | {found.min():.2f} |"


# The interaction rule, and the method that assesses what it joins.
COLONY_RULES = {
    "3t, modified B31G": ("3t", "modified-b31g"),
    "6t, modified B31G": ("6t", "modified-b31g"),
    "1 in × 6t, modified B31G": ("1in-6t", "modified-b31g"),
    "DNV's spacing, DNV Part B on the overall box": ("dnv", "dnv-b"),
    "6t, effective area": ("6t", "effective-area"),
    "DNV interacting defects": ("dnv", "dnv-interacting"),
    "Modified DNV: its axial, circumferential and composite rule": ("6t", "modified-dnv"),
}


def colony_row(data, name):
    """The rule's row in docs/validation.md."""
    (rule, method), cells = COLONY_RULES[name], []
    tests = pd.read_csv(data / "burst" / "colonies.csv").query("layout_basis == 'inferred'")
    for test in tests.itertuples():
        layout = (map(float, defect.split()) for defect in test.layout.split(";"))
        depth = Depth(test.depth_mm, relative=False)
        manual = ManualAssessment(
            pipe=Settings(
                od_mm=test.od_mm,
                wall_mm=test.wall_mm,
                smys_mpa=test.yield_mpa,
                smts_mpa=test.uts_mpa,
            ),
            flaw=FlawSettings(shape="defects", interaction=rule),
            defects=tuple(
                TypedDefect(x, y + w / 2, depth, length, w) for x, y, length, w in layout
            ),
        )
        cells.append(test.burst_mpa / assess_manual(manual, [method]).governing.burst_mpa)
    return f"| {name} | {' | '.join(f'{cell:.2f}' for cell in cells)} |"
