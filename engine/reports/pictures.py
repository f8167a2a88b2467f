"""Pictures for documents: drawn figures, logos and photos."""

import io
import threading
import warnings
from functools import cache
from pathlib import Path

from engine.model.errors import InputError
from engine.model.sections import Figure
from engine.reports._fonts import FAMILIES, FOLDER

_STYLE = {
    "font.family": FAMILIES,
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#566069",
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": "#e1e5e9",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "svg.hashsalt": "wallwise",
}
# matplotlib's settings are global, and two jobs may draw at once.
_DRAWING = threading.Lock()
_LOGO_PIXELS, _PHOTO_PIXELS = 900, 1600


@cache
def _add_fonts() -> None:
    from matplotlib.font_manager import fontManager

    for path in FOLDER.glob("*.ttf"):
        fontManager.addfont(path)


def figure_bytes(
    figure: Figure, kind: str = "svg", width_mm: float = 174.0, live_text: bool = False
) -> bytes:
    """As PNG or SVG. Live text stays text, for a reader that has our fonts; else it is outlines."""
    import matplotlib
    from matplotlib.figure import Figure as Canvas
    from matplotlib.text import Text

    style = _STYLE | {"svg.fonttype": "none" if live_text else "path"}
    with _DRAWING, matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The PDF has further fonts.
        _add_fonts()
        canvas = Canvas((width_mm / 25.4, figure.height_mm / 25.4), layout="constrained")
        figure.draw(canvas)
        for text in canvas.findobj(Text):
            if "$" in text.get_text() and r"\mathdefault" not in text.get_text():
                text.set_parse_math(False)
        file = io.BytesIO()
        canvas.savefig(file, format=kind, dpi=200, metadata={"Date": None} if kind == "svg" else {})
    return file.getvalue()


def fitted(content: bytes, name: str, kind: str = "jpeg") -> tuple[bytes, float]:
    """Upright and no larger than print needs, with its width over its height."""
    from PIL import Image, ImageOps

    pixels, file = _PHOTO_PIXELS if kind == "jpeg" else _LOGO_PIXELS, io.BytesIO()
    try:
        with Image.open(
            io.BytesIO(content), formats=("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP")
        ) as opened:
            opened.draft("RGB", (pixels, pixels))
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(f"{name} cannot be read as a picture. Give a PNG or JPEG file.") from None
    image.thumbnail((pixels, pixels))
    if kind == "jpeg":
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
    image.save(file, kind, quality=85)
    return file.getvalue(), image.width / image.height


def read_logo(path: Path) -> bytes:
    try:
        return fitted(path.read_bytes(), str(path), "png")[0]
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
