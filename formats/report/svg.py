"""Matplotlib figures as SVG that can stand inside a page."""

import functools
import io
import re
import warnings
from collections.abc import Callable
from typing import Concatenate, ParamSpec

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

Arguments = ParamSpec("Arguments")

COLORS = ("#1f77c4", "#e07b00", "#1a9e77", "#c8438f", "#8a6fd1", "#8c8c30")
INK = "#010203"  # Stands for the page's text colour, which follows the reader's light or dark theme.
SIZE = (4.6, 3.1)  # Inches. The text is still legible when the figure shrinks to the width of a phone.
LEGEND_COLUMNS, LEGEND_LINE = 3, 0.19  # A legend of several lines makes the figure taller, not the plot smaller.

STYLE = {
    "svg.fonttype": "none",  # Text stays text: small, and it can be searched and copied.
    "svg.hashsalt": "ipsolve",  # The same figure gives the same bytes.
    "text.parse_math": False,  # A name may hold dollar signs.
    "font.size": 10,
    "lines.markersize": 3.5,
    "axes.prop_cycle": cycler(linestyle=["-", "--", ":"]) * cycler(color=COLORS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.12,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.0,
    "legend.handlelength": 2.2,
} | dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color", "grid.color"), INK)


def chart(draw: Callable[Concatenate[Axes, Arguments], None]) -> Callable[Arguments, Markup]:
    """Turn a function that draws on axes into one that returns the drawing."""

    @functools.wraps(draw)
    def render(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Markup:
        text = io.StringIO()
        with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # The browser draws the letters, from its own fonts.
            figure = Figure(SIZE, layout="constrained")
            axes = figure.add_subplot()
            draw(axes, *arguments, **keywords)
            if entries := len(axes.get_legend_handles_labels()[0]):
                figure.legend(loc="outside lower center", ncols=LEGEND_COLUMNS)
                figure.set_figheight(SIZE[1] + LEGEND_LINE * ((entries - 1) // LEGEND_COLUMNS))
            no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            figure.savefig(text, format="svg", transparent=True, metadata=no_metadata)
        return Markup(_inline(text.getvalue()))

    return render


def _inline(document: str) -> str:
    """Drop the XML prologue and the ids that every figure would repeat, and all precision that no screen shows."""
    svg = re.sub(r'<g id="[^"]*"', "<g", document[document.index("<svg") :])
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), svg)
    return re.sub(r"\s*\n\s*", " ", svg).replace(INK, "currentColor")
