"""Test over predicted on the burst tests, with their measured strengths."""

import pandas as pd

from engine.methods import METHODS
from engine.model.settings import Settings
from engine.strength.box import Box


def burst_tests(data):
    return pd.read_csv(data / "burst" / "single.csv")


def predicted(tests, method, capped=True):
    """Measured strengths need no material factor. Uncapped, B31G's flow stress may pass UTS."""
    box = Box(
        **{name: tests[name].to_numpy() for name in ("od_mm", "wall_mm", "depth_mm", "length_mm")},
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
