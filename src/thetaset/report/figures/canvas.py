"""What all figures share."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.ticker import LogLocator

from thetaset.runtime.files import atomic_path

BLANK = "nothing but flat curves"
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's colours, which colour-blind readers can tell apart."""
_DASHES = ("--", "-.", (0, (1.5, 1)), (0, (7, 1.5)))
_MARKERS = "os^Dv"
_LINEAR_SPAN, _LINEAR_PERCENT = 3, 60
"""A logarithmic axis over less than this factor, or up to this percentage, would have hardly a label."""
_TITLE_WIDTH, _LONG_LABEL = 80, 24
_STYLE: Any = {
    "text.parse_math": False,  # a $ in a name is just a $
    "pdf.fonttype": 42,  # TrueType, since publishers refuse matplotlib's default, Type 3
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "xtick.minor.pad": 5,
    "ytick.minor.pad": 5,
}


@contextmanager
def canvas(width: float = 7.2, height: float = 3.8) -> Iterator[Figure]:
    """A figure in the project's style, which holds until the block ends."""
    with matplotlib.rc_context(_STYLE):
        yield Figure(figsize=(width, height), layout="constrained")


def save(figure: Figure, path: Path, title: str) -> None:
    """Write a figure in the format of the path's suffix.

    A PDF goes into a paper, whose caption takes the title's place. It has no date, to be reproducible.
    Another format has the description `BLANK` if the figure shows nothing.
    """
    kind = path.suffix[1:].lower()
    figure.suptitle(textwrap.fill(title, _TITLE_WIDTH), visible=kind != "pdf", in_layout=kind != "pdf")
    with atomic_path(path) as temporary:
        metadata = {"CreationDate": None} if kind == "pdf" else {"Description": BLANK * is_blank(figure)}
        figure.savefig(temporary, format=kind, dpi=140, metadata=metadata)


def line_style(index: int) -> dict[str, Any]:
    """The colour and dashes of a series. Only the first is solid, so that no curve hides an equal one."""
    dashes = _DASHES[(index - 1) % len(_DASHES)] if index else "-"
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": dashes}


def point_style(index: int) -> dict[str, Any]:
    """The colour and marker of a series."""
    marker = _MARKERS[index % len(_MARKERS)]
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": marker, "markersize": 4, "alpha": 0.8}


def log_scale(axes: Axes, which: str) -> None:
    """Make the axes named in `which` logarithmic, with plain numbers as labels, if their data span enough."""
    for name in which:
        axis, (low, high) = getattr(axes, f"{name}axis"), getattr(axes.dataLim, f"interval{name}")
        if high > _LINEAR_SPAN * low:
            axes.set(**{f"{name}scale": "log"})
            axis.set_major_formatter("{x:.7g}")
            axis.set_minor_locator(LogLocator(subs=(2, 5)))
            axis.set_minor_formatter("{x:.7g}" if high < 100 * low else "")


def percent_scale(axes: Axes, which: str) -> None:
    """An axis of percentages from 0. If they reach far, it is linear up to 1 and logarithmic above."""
    if (largest := getattr(axes.dataLim, f"interval{which}")[1]) > _LINEAR_PERCENT:
        getattr(axes, f"set_{which}scale")("symlog", linthresh=1, linscale=0.5)
        getattr(axes, f"{which}axis").set_major_formatter("{x:.7g}")
        axes.set(**{f"{which}lim": (-0.1, 1.5 * largest)})


def legend(figure: Figure) -> None:
    """A legend beside the figure, or below it if its labels are long. A label is a line's `gid`."""
    if lines := {str(line.get_gid()): line for line in figure.findobj(Line2D) if line.get_gid()}:
        is_wide = max(map(len, lines)) > _LONG_LABEL
        place: Any = "outside lower center" if is_wide else "outside right center"
        figure.legend(list(lines.values()), list(lines), loc=place, ncols=2 if is_wide else 1)


def set_formulas(figure: Figure, formulas: Sequence[str]) -> None:
    """Typeset the texts that have one of these formulas. One that matplotlib cannot read stays as it is."""
    for text in figure.findobj(Text):
        if any(formula in text.get_text() for formula in formulas):
            with suppress(ValueError):
                MathTextParser("path").parse(text.get_text())
                text.set_parse_math(True)


def is_blank(figure: Figure) -> bool:
    """Whether a figure has no point above 0, or only profiles that are flat."""
    lines = [line for axes in figure.axes for line in axes.lines if np.any(line.get_ydata())]
    return all(line.get_drawstyle() != "default" and not np.ptp(line.get_ydata()) for line in lines)
