"""Performance profiles (Dolan and Moré, Mathematical Programming 91, 2002). Each returns its title."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thetaset.report.cells import Column, by_label, counted
from thetaset.report.figures.canvas import line_style, log_scale, percent_scale
from thetaset.report.results import Comparison, as_floats, with_equal_time

_CLOCK_FLOOR = 1e-3
"""Times below a millisecond are noise, and count as one."""


def time_profile(figure: Figure, comparison: Comparison) -> str:
    """Time with the root SDP. An exact method counts if it finished, and another if it found the best set."""
    runs, counts = comparison.solves, comparison.solves["finished"]
    if comparison.methods:
        runs = comparison.runs
        counts = runs["finished"].where(runs["exact_method"], runs["best"])
    seconds = _means(runs, runs["seconds"].clip(lower=_CLOCK_FLOOR).where(counts))
    _steps(figure, seconds.div(seconds.min(axis=1), axis=0), "time / time of the fastest", 1, 2)
    return f"{comparison.title}: time"


def quality_profile(figure: Figure, comparison: Comparison) -> str:
    """The weight of the best set found, over that of each method's."""
    shortfalls = _means(comparison.runs, comparison.runs["shortfall"])
    _steps(figure, 100 / (100 - shortfalls), "best weight found / weight", 1, 1.05)
    return f"{comparison.title}: quality"


def node_profile(figure: Figure, comparison: Comparison) -> str:
    """The nodes of the searches that finished."""
    runs = comparison.runs
    nodes = _means(runs, as_floats(runs, "nodes").clip(lower=1).where(runs["finished"]))
    _steps(figure, nodes.div(nodes.min(axis=1), axis=0), "nodes / fewest nodes", 1, 2)
    return f"{comparison.title}: nodes"


def gap_profile(figure: Figure, comparison: Comparison) -> str:
    """The gap between a run's set and its own proved bound when it ended."""
    runs = comparison.runs
    gap = (100 * (as_floats(runs, "upper_bound") / as_floats(runs, "weight") - 1)).mask(runs["proved"], 0)
    _steps(figure, _means(runs, gap), "(bound − weight) / weight, %", 0, 1)
    return f"{comparison.title}: final gap"


def bound_profile(figure: Figure, comparison: Comparison) -> str:
    """How far each bound is above the least one."""
    lines = comparison.named_bounds()
    percent_scale(_steps(figure, _means(lines, lines["shortfall"]), "above the least bound, %", 0, 1), "x")
    return f"{comparison.title}: quality of the bounds"


def _means(runs: pd.DataFrame, values: Column) -> pd.DataFrame:
    """For each graph with equal time and each label, the mean over the seeds, if every seed has a value."""
    means = values.fillna(math.inf).groupby([runs["graph"], runs["method"]]).transform("mean")
    return by_label(runs, means).loc[with_equal_time(runs).index.unique()].replace(math.inf, math.nan)


def _steps(figure: Figure, values: pd.DataFrame, name: str, start: int, least_end: float) -> Axes:
    """For each column, the share of the rows whose value is at most x. Ratios start at 1, and gaps at 0."""
    axes, values = figure.subplots(), values.replace(math.inf, math.nan)
    largest = max(least_end, values.max().max())
    end = largest**1.05 if start else 1.05 * largest
    for index, label in enumerate(values):
        found = values[label].dropna().sort_values()
        points = np.unique([start, *found, end])
        shares = found.searchsorted(points, side="right") / max(len(values), 1)
        width = 1.4 + 1.6 * (1 - (index + 1) / values.shape[1])  # thinner on top, so that equal curves show
        axes.step(points, shares, where="post", gid=label, linewidth=width, **line_style(index))
    if start:
        log_scale(axes, "x")
    axes.set(xlabel=name, ylabel=f"share of {counted(len(values), 'graph')}")
    axes.set(xlim=(start, end), ylim=(-0.02, 1.03))
    return axes
