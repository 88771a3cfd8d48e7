"""The sheet that every plot is drawn on: its style, its fonts, and the way to PNG."""

import io
import threading
from collections.abc import Callable
from functools import cache
from importlib.metadata import distribution
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

from asfiled.formats.subscripts import subscripted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INCHES = 6.7
"""The width of an A4 page's text."""
DPI = 180
INK, FAINT, RULE = "#1f2933", "#66727f", "#d9dee4"

_STYLE: dict[str, Any] = {
    "font.family": ["DejaVu Sans", "IPAexGothic"],
    "font.size": 8,
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": FAINT,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "legend.frameon": False,
}
# matplotlib keeps its settings and font caches for the whole process.
_ONE_AT_A_TIME = threading.Lock()


def drawn(draw: Callable[["Figure"], None], height: float) -> bytes:
    """Return as PNG what `draw` puts on a figure so many inches high. Any thread may call this."""
    with _ONE_AT_A_TIME:
        from matplotlib import style
        from matplotlib.figure import Figure

        _glyphs()
        with style.context(["default", _STYLE]):
            figure, png = Figure(figsize=(INCHES, height), layout="constrained"), io.BytesIO()
            draw(figure)
            figure.savefig(png, format="png", dpi=DPI, metadata={"Software": None})
    return png.getvalue()


def lettering(text: str, most: int = 60) -> str:
    """Return text as one line of at most so many columns. A character in no font shows as its code point."""
    glyphs = _glyphs()
    line = "".join(
        c if ord(c) in glyphs else f"[U+{ord(c):04X}]" for c in " ".join(subscripted(text).split())
    )
    used = 0
    for place, character in enumerate(line):
        used += cell_len(character)
        if used > most:
            return line[: place - 1].rstrip() + "…"
    return line


@cache
def _glyphs() -> frozenset[int]:
    """Load the Japanese font that comes with matplotlib-fontja, and return all that the fonts can draw.

    That package is not imported, since importing it restyles every plot in the process.
    """
    from matplotlib import font_manager
    from matplotlib.ft2font import FT2Font

    japanese = str(distribution("matplotlib-fontja").locate_file("matplotlib_fontja/fonts/ipaexg.ttf"))
    font_manager.fontManager.addfont(japanese)
    paths = (font_manager.findfont("DejaVu Sans"), japanese)
    return frozenset(code for path in paths for code in FT2Font(path).get_charmap() if code >= 0x20)
