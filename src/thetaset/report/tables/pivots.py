"""One cell for many runs: the tables that a config defines, and the summaries over seeds."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from thetaset.report import cells
from thetaset.report.cells import Cell, Column, ReportTable, outwards
from thetaset.report.findings.pairs import geometric_mean
from thetaset.report.kinds import SHARES, as_list, pivot_axes
from thetaset.report.results import ROUNDED_UP, Comparison, as_floats

SOLVED = "A set counts as optimal if it meets the least bound that any run proved for its graph."
_BEST_SEED: dict[str, Any] = {"weight": "max"}
_BEST_SEED |= dict.fromkeys(("gap_percent", "nodes", "seconds", "method_seconds"), "min")
"""The measures that are summarised over seeds, with the aggregate that picks the best."""


def pivot(comparison: Comparison, entry: Mapping[str, Any]) -> ReportTable:
    """The table that a config defines by its `rows`, `columns`, `measure`, `aggregate` and `where`."""
    (rows, columns), where = pivot_axes(entry), entry.get("where", {})
    measure, aggregate = entry["measure"], entry.get("aggregate", "mean")
    named = pd.Index([*rows, *columns, *where, measure])
    runs = comparison.runs.assign(**dict.fromkeys(named.difference(comparison.runs.columns), math.nan))
    for key, allowed in where.items():
        runs = runs[runs[key].isin(as_list(allowed)) | (runs[key].isna() & (None in as_list(allowed)))]
    if measure.startswith("details."):  # a method may put text there
        runs = runs.assign(**{measure: pd.to_numeric(runs[measure], errors="coerce")})
    shown = _summaries(runs, rows + columns, measure, aggregate)
    frame = shown.to_frame(measure)
    if columns and len(shown):
        frame = shown.unstack(columns).sort_index(axis=1)
        frame.columns = pd.Index([_heading(columns, keys) for keys in frame.columns])

    in_percent = measure in SHARES and aggregate == "mean"
    what = f"{measure}, in percent of the runs" if in_percent else f"{aggregate} of {measure}"
    note = f"Each cell is the {'share ' * in_percent}{what}."
    if measure in ("solved", "gap_percent"):
        note += f" {SOLVED}"
    note += "".join(f" Only runs with {key} = {value} count." for key, value in where.items())
    title = entry.get("title", f"{what.capitalize()}, by {', '.join(rows)}")
    return ReportTable(title, pd.concat([frame.index.to_frame()[rows], frame], axis=1), note, len(rows))


def _heading(keys: list[str], values: str | tuple[str, ...]) -> str:
    pairs = zip(keys, values if isinstance(values, tuple) else [values], strict=True)
    return ", ".join(value if key in ("method", "family") else f"{key}={value}" for key, value in pairs)


def over_seeds(runs: pd.DataFrame, single: Column, measure: str) -> pd.DataFrame:
    """For each graph and label, the `single` cell of its run, or the summary of its seeds."""
    keys = ["graph", "method"]
    seeded = _summaries(runs[runs.duplicated(keys, keep=False)], keys, measure, "mean").to_dict()
    found = map(seeded.get, runs[keys].itertuples(index=False), single)
    return cells.by_label(runs, pd.Series(list(found), runs.index, dtype=object))


def grouped(runs: pd.DataFrame, keys: list[str]) -> Any:
    """The runs by the keys' values as text. Numbers are in increasing order, and names in the config's."""
    lost = runs["failure"] != ""
    cut = ~runs["finished"] & ~lost
    endings = runs.assign(lost=lost, cut=cut, timed_out=cut & (runs["stop_reason"] == "time_limit"))
    levels = []
    for key in keys:
        texts = runs[key].astype(object).map(lambda value: cells.text_of(value, 15) or "none")
        is_numeric = pd.api.types.is_numeric_dtype(runs[key])
        ordered = texts.iloc[runs[key].rank(na_option="bottom").argsort()] if is_numeric else texts
        levels.append(pd.CategoricalIndex(texts, ordered.unique(), ordered=True, name=key))
    return endings.groupby(levels, observed=True)


def _summaries(runs: pd.DataFrame, keys: list[str], measure: str, aggregate: str) -> Column:
    """A cell for each group of runs. With seeds, a mean comes with the graphs' mean deviation and best."""
    values = as_floats(runs, measure) * (100 if measure in SHARES and aggregate == "mean" else 1)
    runs = runs.assign(measured=values, of_seeds=math.nan, best_seed=math.nan)
    if aggregate == "mean" and measure in _BEST_SEED and "method_seed" not in keys:
        seeds = runs.groupby(["graph", "method"])["measured"]
        runs = runs.assign(of_seeds=seeds.transform("std"), best_seed=seeds.transform(_BEST_SEED[measure]))
    groups = grouped(runs, keys)
    summary = groups[["lost", "cut", "timed_out", "proved", "verified", "of_seeds", "best_seed"]].mean()
    summary = summary.join(groups[["failure", "log"]].max())
    summary["value"] = groups["measured"].agg(geometric_mean if aggregate == "geometric-mean" else aggregate)
    rounded_as = "nodes" if aggregate in ("count", "std") else measure
    return pd.Series([_cell(group, rounded_as) for group in summary.itertuples()], summary.index, object)


def _cell(group: Any, measure: str) -> Cell:
    """A group's value, with the marks of its runs. `lost`, `cut` and the like are shares of those runs."""
    if group.lost == 1:
        return cells.failed(group.failure, group.log)
    text, spread = _rounded(group.value, measure), ""
    if group.of_seeds > 0 and not measure.endswith("seconds"):  # the deviation decides the decimals
        decimals = max(1, -math.floor(math.log10(group.of_seeds)))
        best = outwards(group.best_seed, up=False, digits=len(f"{group.best_seed:.0f}") + decimals)
        text, spread = f"{group.value:.{decimals}f}", f" ± {group.of_seeds:.{decimals}f} ({best})"
    elif group.of_seeds >= 0:
        spread = f" ± {_rounded(group.of_seeds, measure)} ({_rounded(group.best_seed, measure)})"
    marks = {"†": group.timed_out, "‡": group.cut > group.timed_out, "§": group.lost}
    warning = "".join(mark for mark, applies in marks.items() if applies)
    proved, verified = (measure == "weight" and share == 1 for share in (group.proved, group.verified))
    style = "limit" if warning else "best" * proved
    return Cell(text, spread + warning + "✓" * verified, style, group.log, "°" * (proved and not verified))


def _rounded(value: float, measure: str) -> str:
    if measure in ROUNDED_UP:
        return outwards(float(value), up=ROUNDED_UP[measure])
    if measure.endswith("seconds"):
        return cells.seconds(value)
    return cells.text_of(value, 4) if abs(value) < 1000 else cells.fixed(value, 0)
