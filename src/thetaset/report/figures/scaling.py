"""Figures of cost against the size of the graph. Each returns its title."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from thetaset.report.figures.canvas import log_scale, point_style
from thetaset.report.published import paper_numbers
from thetaset.report.results import Comparison, censored_seconds

_AXIS_NAMES = {"n": "vertices", "m": "edges"}
_FITTED_SIZES = 5
"""The number of different sizes from which a slope is fitted."""
_PAPER_SOLVERS = {"bpm": "BPM", "ipm": "CSDP"}
_PAPER_STYLE: dict[str, Any] = {"color": "0.55", "marker": "+", "zorder": 1.5}


def _panel(axes: Axes, comparison: Comparison, solver: str, size: str) -> None:
    """Seconds against a size on log scales, with a least-squares line through the solves that finished."""
    ours = comparison.solves.assign(seconds=censored_seconds(comparison.solves))
    paper = paper_numbers("wilson-4.1").rename(columns={solver: "seconds"})
    paper = paper.assign(method=f"{_PAPER_SOLVERS[solver]}, paper", solver=solver, finished=True)
    points = pd.concat([ours, paper] if ours["finished"].any() else [ours])
    for index, (label, own) in enumerate(points.groupby("method", sort=False)):
        own = own[own["solver"].str.startswith(solver) & (own["seconds"] > 0) & (own["m"] > 0)]
        done, cut = own[own["finished"]], own[~own["finished"]]
        style = point_style(index) | (_PAPER_STYLE if str(label).endswith(", paper") else {})
        if done[size].nunique() >= _FITTED_SIZES:
            slope, intercept = np.polyfit(np.log(done[size]), np.log(done["seconds"]), 1)
            ends = np.array([done[size].min(), done[size].max()], dtype=float)
            axes.plot(ends, np.exp(intercept) * ends**slope, color=style["color"], linewidth=1.2)
            label = f"{label}: slope {slope:.2f} in {size} on {len(done)} graphs"
        axes.plot(done[size], done["seconds"], linestyle="", gid=label if len(own) else None, **style)
        axes.plot(cut[size], cut["seconds"], linestyle="", markerfacecolor="none", **style)
    log_scale(axes, "xy")
    if size == "m":  # written out, the numbers would run into each other
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.set(xlabel=_AXIS_NAMES[size], ylabel="seconds (hollow: cut short, not fitted)")


def _two_panels(title: str, panels: Sequence[tuple[str, str]], figure: Figure, comparison: Comparison) -> str:
    figure.set_figheight(4.4)
    for axes, (solver, size) in zip(figure.subplots(1, 2), panels, strict=True):
        _panel(axes, comparison, solver, size)
    return f"Wilson's Figure {title}"


wilson_4_1 = partial(_two_panels, "4.1: θ by the boundary point method", [("bpm", "n"), ("bpm", "m")])
wilson_4_2 = partial(_two_panels, "4.2: θ by the interior point method", [("ipm", "n"), ("ipm", "m")])
wilson_4_3 = partial(_two_panels, "4.3: growth of the time for θ", [("bpm", "n"), ("ipm", "m")])


def fractional_cover(figure: Figure, comparison: Comparison) -> str:
    """Mean rounds and seconds against n, for each accuracy, beside the proved bound and HiGHS."""
    lines = comparison.study.reindex(columns=["accuracy", "rounds", "round_bound", "seconds", "lp_seconds"])
    lines = lines.astype(float).replace(0, np.nan).assign(n=comparison.graphs["n"])
    rounds, times = figure.subplots(1, 2)
    by_accuracy = reversed(list(lines.dropna(subset="seconds").groupby("accuracy")))
    for index, (accuracy, finished) in enumerate(by_accuracy):
        means, label, style = finished.groupby("n").mean(), f"accuracy {accuracy}", point_style(index)
        rounds.plot(means["rounds"].dropna(), gid=label, **style)
        rounds.plot(means["round_bound"].dropna(), linestyle=":", color=style["color"])
        times.plot(means["seconds"], gid=label, **style)
    rounds.plot([], [], linestyle=":", color="0.3", gid="proved bound")
    times.plot(lines.groupby("n")["lp_seconds"].mean().dropna(), linestyle="--", color="0.3", gid="HiGHS")
    for axes, name in ((rounds, "rounds"), (times, "seconds")):
        log_scale(axes, "xy")
        axes.set(xlabel="vertices", ylabel=name)
    return f"{comparison.title}: growth of the cost"
