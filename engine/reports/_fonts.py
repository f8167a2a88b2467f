"""The fonts that ship with the reports, so that these print alike on every machine."""

import importlib.util
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import resources

FAMILIES = ["Open Sans", "DejaVu Sans", "Droid Sans Fallback"]
FOLDER = resources.path("report/fonts")


@cache
def typst_fonts() -> Any:
    """Ours, matplotlib's DejaVu for symbols, and the system's for any other script."""
    import typst

    found = importlib.util.find_spec("matplotlib")
    assert found and found.origin
    return typst.Fonts(font_paths=[FOLDER, Path(found.origin).parent / "mpl-data/fonts/ttf"])


@cache
def _advances() -> dict[str, float]:
    from fontTools.ttLib import TTFont

    with TTFont(FOLDER / "OpenSans-Regular.ttf", lazy=True) as font:
        em, widths = font["head"].unitsPerEm, font["hmtx"]
        return {chr(code): widths[name][0] / em for code, name in font.getBestCmap().items()}


@lru_cache(20_000)
def width_em(text: str) -> float:
    advances = _advances()
    return sum(advances.get(character, 1.0) for character in text)
