"""Figures of a measure against time, or against a swept option. Each returns its title."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thetaset.report.cells import counted
from thetaset.report.figures.canvas import line_style, log_scale, percent_scale, point_style
from thetaset.report.kinds import SHARES
from thetaset.report.results import Comparison, as_floats
from thetaset.runtime.arrays import Floats

_EARLIEST = 1e-4
_TIMES = 300
_SHORTFALLS = {"runs": "below the best weight, %", "bounds": "above the least bound, %"}


def progress(figure: Figure, comparison: Comparison) -> str:
    """How far the methods' sets are below the best weight found, and the exact methods' bounds above it."""
    runs, labels = comparison.runs, comparison.methods
    runs = runs.assign(target=as_floats(runs, "weight").groupby(level=0).transform("max"))
    proving = runs[runs["exact_method"] & (runs["method_name"] != "outside-program")]
    sets = figure.add_subplot(2 if len(proving) else 1, 1, 1, ylabel="set below the best weight, %")
    _against_time(sets, runs, "weight", labels)
    if len(proving):
        figure.set_figheight(5)
        bounds = figure.add_subplot(2, 1, 2, sharex=sets, ylabel="bound above it, %")
        _against_time(bounds, proving, "upper_bound", labels)
    return f"{comparison.title}: progress, mean of {counted(len(comparison.graphs), 'graph')}"


def bound_progress(figure: Figure, comparison: Comparison) -> str:
    """How far each bound is above the least one, against time."""
    lines, axes = comparison.named_bounds(), figure.add_subplot(ylabel=_SHORTFALLS["bounds"])
    lines = lines.assign(target=lines["bound_value"].groupby(level=0).transform("min"))
    _against_time(axes, lines, "bound_value", list(lines["method"].unique()))
    return f"{comparison.title}: bounds over time, mean of {counted(len(comparison.graphs), 'graph')}"


def _against_time(axes: Axes, lines: pd.DataFrame, column: str, labels: list[str]) -> None:
    """For each label, the mean distance of its runs from their `target`, from when all of them have a value.

    A dot marks the end of its longest run.
    """
    lines = lines.assign(final=as_floats(lines, column))
    lines = lines[(lines["target"] > 0) & np.isfinite(lines["final"])]
    end = 1.5 * max([_EARLIEST, *lines["seconds"]])
    for label, own in lines.groupby("method", sort=False):
        histories = [_history(line, column) for line in own.itertuples()]
        start, last = (max(changes[k] for changes, _ in histories) for k in (0, -1))
        times = np.unique([*np.geomspace(start, end, _TIMES).clip(start), last])
        then = [values[changes.searchsorted(times, "right") - 1] for changes, values in histories]
        distances = pd.DataFrame(np.array(then), own.index, times)
        mean, index = distances.groupby(level=0).mean().mean(), labels.index(str(label))
        axes.plot(mean, drawstyle="steps-post", gid=label, **line_style(index))
        axes.plot(last, mean[last], **point_style(index))
    log_scale(axes, "x")
    percent_scale(axes, "y")
    axes.set(xlabel="seconds")


def _history(line: Any, column: str) -> tuple[Floats, Floats]:
    """The times at which a run's weight or bound changed, and its distance from the target in percent."""
    points = [*json.loads(line.progress or "[]"), (line.seconds, line.final, line.final)]
    place = 1 if column == "weight" else 2
    times, values = np.array([(each[0], each[place]) for each in points if each[place] is not None], float).T
    above = 100 * (values / line.target - 1)
    return np.maximum.accumulate(times.clip(_EARLIEST)), (-above if column == "weight" else above).clip(0)


def sweep(figure: Figure, comparison: Comparison, entry: Mapping[str, Any] | None = None) -> str:
    """The quality and the time against each swept option, or the `measure` and `option` of an entry."""
    measures, panels = [entry["measure"]] if entry else ["shortfall", "seconds"], []
    runs = comparison.runs.assign(label=comparison.runs["method"])
    for part, lines in {"runs": runs, "bounds": comparison.named_bounds()}.items():
        swept = [comparison.sweeps[label] for label in lines["label"].unique() if label in comparison.sweeps]
        for option in dict.fromkeys(key for each in swept for key in each["values"]):
            if not entry or option == entry["option"]:
                panels += [(lines[lines["failure"] == ""], part, option, each) for each in measures]
    rows, styles = len(panels) // len(measures), dict[str, int]()
    figure.set_figheight(1.2 + 2.6 * max(rows, 1))
    for place, (lines, part, option, measure) in enumerate(panels, 1):
        name = _SHORTFALLS[part] if measure == "shortfall" else measure
        axes = figure.add_subplot(rows, len(measures), place, xlabel=option, ylabel=name)
        _against_option(axes, _sweep_points(comparison, lines, option, measure), styles)
        if measure.endswith("seconds"):
            log_scale(axes, "y")
    usual = f"{comparison.title}: sweep, mean of {counted(len(comparison.graphs), 'graph')}"
    return str((entry or {}).get("title", usual))


def _sweep_points(comparison: Comparison, lines: pd.DataFrame, option: str, measure: str) -> pd.DataFrame:
    """For each label: its series, its value `x` of the option if it is swept, and the measure.

    The `mean` and `std` are taken over the seeds, and then averaged over the graphs.
    """
    values = as_floats(lines, measure).replace(np.inf, np.nan) * (100 if measure in SHARES else 1)
    by_seed = values.groupby([lines[key] for key in ("label", "method", "graph")], sort=False)
    by_label, points = by_seed.agg(["mean", "std"]).groupby(level=[0, 1], sort=False).mean(), []
    for (label, name), *means in by_label.itertuples():
        if label not in comparison.sweeps:
            points.append((name, None, *means))
        elif option in (swept := comparison.sweeps[label]["values"]):
            others = [f"{key}={value}" for key, value in swept.items() if key != option]
            series = " ".join([comparison.sweeps[label]["entry"], *others]) + name.removeprefix(label)
            points.append((series, x if type(x := swept[option]) in (int, float) else str(x), *means))
    return pd.DataFrame(points, columns=["series", "x", "mean", "std"])


def _against_option(axes: Axes, points: pd.DataFrame, styles: dict[str, int]) -> None:
    """A curve for each series, with bars for the spread over seeds, and a level line for each other label."""
    is_numeric = pd.api.types.is_numeric_dtype(points["x"])
    for series, own in points.groupby("series", sort=False):
        index = styles.setdefault(str(series), len(styles))
        if own["x"].isna().all():
            axes.axhline(own["mean"].iloc[0], gid=series, linewidth=1, **line_style(index))
        else:
            own = own.sort_values("x") if is_numeric else own.astype({"x": str})
            drawn = axes.errorbar(own["x"], own["mean"], own["std"], elinewidth=0.8, **point_style(index))
            drawn.lines[0].set_gid(str(series))
    if is_numeric and 0 < 20 * points["x"].min() <= points["x"].max():
        log_scale(axes, "x")
