"""Figures as inline SVG. Their text stays text, which the browser sets in any script."""

import io
import itertools
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from hovercell.plot.style import GREY, INK

NARROW_IN, HALF_IN, WIDE_IN = 4.3, 5.6, 11.4

MOST_ROWS = 500
"""In a list, a table or a figure with a row for each thing."""
_MOST_NAMED_ROWS, _GROUP = 60, 40

Draw = Callable[..., object]
"""Takes `ax`."""

STYLE: dict[str, Any] = {
    "svg.fonttype": "none",
    "font.size": 10.5,
    "axes.labelsize": 10,
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
    "font.family": "DejaVu Sans",
    "text.color": INK,
    "axes.labelcolor": GREY,
    "axes.edgecolor": "#B6BCC6",
    "axes.facecolor": "none",
    "axes.axisbelow": True,
    "hatch.linewidth": 0.6,
    "figure.facecolor": "none",
    "xtick.color": "#B6BCC6",
    "ytick.color": "#B6BCC6",
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
}
_NEEDLESS = re.compile(r'''(?<=<g) id="[\w.]+"|font-family: [^;"]*;? ?| transform="rotate\(-0 [^"]*"''')


class Picture(NamedTuple):
    """One figure in two shapes, of which the style sheet shows the one that suits the screen."""

    narrow: Markup
    wide: Markup


class SvgRenderer:
    """Draws the figures of one page."""

    def __init__(self) -> None:
        self._serial = itertools.count()

    def svg(self, draw: Draw, width_in: float, height_in: float, margins: dict[str, float] | None = None) -> Markup:
        """Draw a figure as inline SVG. Fixed `margins` spare the work of a layout, and line figures up."""
        figure = Figure((width_in, height_in), dpi=72, layout=None if margins else "constrained")
        draw(ax=figure.subplots(gridspec_kw=margins))
        text = io.StringIO()
        # Ids must differ between figures: a clip path in a hidden one does not work for another.
        with mpl.rc_context({"svg.hashsalt": str(next(self._serial))}):
            # This draws once, where savefig draws twice.
            FigureCanvasSVG(figure).print_svg(text, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        body = text.getvalue().partition("<svg")[2].partition(">")[2]
        body = re.sub(r"<[^<>]*>", _compact_tag, re.sub(r">\s*\n\s*<", "><", body))
        return Markup(f'<svg viewBox="0 0 {width_in * 72:g} {height_in * 72:g}">{body}')

    def picture(self, draw: Draw, height_in: float, wide_in: float = WIDE_IN) -> Picture:
        """Draw a figure at two widths, for narrow and wide screens."""
        return Picture(self.svg(draw, NARROW_IN, height_in), self.svg(draw, wide_in, height_in))


def groups(rows: list[str], past: int = _MOST_NAMED_ROWS) -> list[list[str]]:
    """The groups in which to draw a figure's rows so that each is named, if there are more than `past`."""
    return [rows[first : first + _GROUP] for first in range(0, len(rows), _GROUP) if len(rows) > past]


def _compact_tag(match: re.Match[str]) -> str:
    """Without what changes nothing on screen. Users' text lies between tags, and is not touched."""
    tag = _NEEDLESS.sub("", match[0])
    if tag.startswith(("<path", "<use", "<text")):
        return re.sub(r"(\.\d\d)\d+", r"\1", tag).replace(" \nL", "").replace("\n", "")
    return tag
