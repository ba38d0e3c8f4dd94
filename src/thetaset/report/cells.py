"""A table, and the marked cells that results become."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import pandas as pd

from thetaset.instances import catalogue
from thetaset.report.lines import Number
from thetaset.weights import exact_text

Column: TypeAlias = "pd.Series[Any]"

_DIGITS = 7
_BRACKET_DIGITS = 5
_MARKS = {
    "†": "† stopped by the time limit.",
    "‡": "‡ stopped short for another reason.",
    "§": "§ some of these runs failed.",
    "✓": "✓ verified from a certificate.",
    "?": "? a claim, which has not been checked and proves nothing.",
    "±": "a ± b (c) is the mean over the seeds, their standard deviation, and the best of them.",
    "°": "° proved by the solver, but not verified from a certificate.",
}
_NONE_VERIFIED = "Nothing in this table was verified from a certificate."
_FAILURE_WORDS = {"memory": "memory", "crash": "crashed", "overrun": "overran"}


@dataclass(frozen=True)
class Cell:
    """Plain text, never markup. `style` is empty, `best`, `limit` or `failed`; a failure names its `log`.

    The `aside` follows the mark wherever people read the table, and is left out of CSV.
    """

    value: str
    mark: str = ""
    style: str = ""
    log: str = ""
    aside: str = ""

    def __str__(self) -> str:
        return self.value + self.mark


@dataclass(frozen=True)
class ReportTable:
    """A frame of cells or plain values under a title. Its first `text_columns` columns hold names.

    If there are `views`, people read those, and only the CSV file has the frame. `prose` lets cells wrap.
    """

    title: str
    frame: pd.DataFrame
    note: str = ""
    text_columns: int = 1
    views: Sequence[ReportTable] = ()
    prose: bool = False

    def cells(self) -> pd.DataFrame:
        """The frame with a `Cell` in each place."""
        return self.frame.astype(object).map(lambda x: x if isinstance(x, Cell) else Cell(text_of(x)))

    def for_reading(self) -> ReportTable:
        """The table with its asides, without its empty columns, and with its marks explained in the note."""
        cells = self.cells().map(lambda cell: replace(cell, mark=cell.mark + cell.aside, aside=""))
        marks = {mark for cell in cells.to_numpy().flat for mark in cell.mark}
        explained = _MARKS
        if "✓" not in marks:  # then one sentence says more than a mark in every cell
            cells = cells.map(lambda cell: replace(cell, mark=cell.mark.replace("°", "")))
            explained = _MARKS | {"°": _NONE_VERIFIED}
        note = " ".join([self.note, *(text for mark, text in explained.items() if mark in marks)]).strip()
        filled = cells.map(str).ne("").any()
        return replace(self, frame=cells.loc[:, filled.to_numpy()], note=note)

    def shown(self) -> list[ReportTable]:
        """The tables that people read in its place. One without rows is left out."""
        return [view.for_reading() for view in self.views or [self] if len(view.frame)]


def text_of(value: Any, digits: int = _DIGITS) -> str:
    """A value with up to so many significant digits; nothing for one that is missing.

    >>> text_of(2.2360679775), text_of(12.0), text_of(12345678), text_of(float("nan"))
    ('2.236068', '12', '12345678', '')
    """
    if pd.isna(value) or value == math.inf:
        return ""
    if not isinstance(value, float):
        return str(value)
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.{digits}g}"


def outwards(value: Number | None, *, up: bool, digits: int = _DIGITS) -> str:
    """A weight or a bound. Integers and fractions are exact, and a float is rounded in the safe direction.

    >>> outwards(2 / 3, up=False), outwards(1 / 3, up=True), outwards(10**20 + Fraction(1, 4), up=True)
    ('0.6666666', '0.3333334', '100000000000000000000.25')
    """
    if isinstance(value, Fraction):
        return exact_text(value)
    if not isinstance(value, float) or not math.isfinite(value) or (value % 1 == 0 and abs(value) < 1e15):
        return text_of(value)
    context = Context(digits, ROUND_CEILING if up else ROUND_FLOOR)
    return str(float(context.plus(Decimal(str(value))))).removesuffix(".0")


def interval(lower: Number, upper: Number, digits: int = _DIGITS) -> str:
    """One number if the ends meet, else both."""
    ends = outwards(lower, up=False, digits=digits), outwards(upper, up=True, digits=digits)
    if not ends[1]:
        return f"≥{ends[0]}"
    return ends[0] if ends[0] == ends[1] else "–".join(ends)


def seconds(value: float) -> str:
    """A time, to about three digits.

    >>> seconds(0.00123), seconds(1.234), seconds(1234.5)
    ('0.001', '1.23', '1234')
    """
    return fixed(value, 3 if value < 1 else 2 if value < 10 else 1 if value < 100 else 0)


def fixed(value: float, decimals: int) -> str:
    """A value with so many decimals; nothing for one that is missing."""
    return f"{value:.{decimals}f}" if math.isfinite(value) else ""


def counted(number: int, noun: str) -> str:
    """A number with a noun whose plural ends in s.

    >>> counted(1, "graph"), counted(0, "graph")
    ('1 graph', '0 graphs')
    """
    return f"{number} {noun}{'s' * int(number != 1)}"


def failed(kind: str, log: str) -> Cell:
    """The cell of a run that has no result."""
    return Cell(_FAILURE_WORDS.get(kind, "failed"), style="failed", log=log)


def marked(
    runs: pd.DataFrame, values: Column | None, *, proof: bool = False, bracket: bool = False
) -> Column:
    """A cell for each run or solve: its value, marked if it was cut short, or else its failure.

    With `proof`, an optimum is marked as verified or not. With `bracket`, a run that did not determine α, or
    a solve that did not determine θ, shows the interval that it reached.
    """

    def cell(run: Any, value: object) -> Cell:
        if run.failure:
            return failed(run.failure, run.log)
        mark = "" if run.finished else "†" if run.stop_reason == "time_limit" else "‡"
        style, aside = "limit" if mark else "", _bracket(run) if bracket else ""
        if proof and run.status == "claimed":
            mark += "?"
        elif proof and run.verified:
            mark += "✓"
        elif proof and (run.proved or (bracket and run.exact_method and run.finished)):
            aside = "°" + aside
        return Cell(text_of(value), mark, style, aside=aside)

    given = [None] * len(runs) if values is None else values.astype(object)
    return pd.Series(list(map(cell, runs.itertuples(), given)), index=runs.index, dtype=object)


def _bracket(run: Any) -> str:
    if hasattr(run, "proved"):
        return "" if run.proved else f" ({interval(run.weight, run.upper_bound)})"
    return "" if run.finished else f" ({interval(run.lower, run.upper, _BRACKET_DIGITS)})"


def timed(runs: pd.DataFrame, column: str = "seconds", *, bracket: bool = False) -> Column:
    """The time of each run or solve."""
    return marked(runs, runs[column].map(seconds), bracket=bracket)


def weighed(runs: pd.DataFrame, *, bracket: bool = False) -> Column:
    """The weight of each run's set, in bold if the run finished with a proof."""
    weights = marked(runs, runs["weight"].apply(outwards, up=False), proof=True, bracket=bracket)
    return weights.mask(runs["proved"] & runs["finished"], weights.apply(replace, style="best"))


def upper_bounds(values: Column) -> Column:
    """The values, rounded up."""
    return values.apply(outwards, up=True)


def alphas(graphs: pd.DataFrame) -> Column:
    """For each graph, α if the runs determine it, and else their best set and best bound."""

    def cell(graph: Any) -> Cell:
        if not graph.alpha_known:
            return Cell(interval(graph.best_weight, graph.best_bound))
        alpha = outwards(graph.best_weight, up=False)
        return Cell(alpha, "✓") if graph.alpha_verified else Cell(alpha, aside="°")

    return pd.Series(list(map(cell, graphs.itertuples())), index=graphs.index, dtype=object)


def published(graphs: pd.DataFrame) -> pd.DataFrame:
    """α and θ of the benchmark graphs, as the catalogue has them."""
    entries = graphs["benchmark"].dropna().map(catalogue.lookup)
    alphas = [one.alpha_lower and interval(one.alpha_lower, one.alpha_upper or math.inf) for one in entries]
    thetas = entries.map(lambda one: one.theta_text)
    return pd.DataFrame({"α published": alphas, "θ published": thetas})


def time_limits(runs: pd.DataFrame) -> str:
    """The seconds that the runs were allowed, or their range."""
    limits = runs["time_limit"].fillna(math.inf)
    return interval(limits.min(), limits.max()) if limits.min() < math.inf else "none"


def by_label(runs: pd.DataFrame, cells: Column, heading: str = "{}") -> pd.DataFrame:
    """The cells of the runs, with a row for each graph and a column for each label. The first seed counts."""
    first = runs[["graph", "method"]].assign(cell=cells).drop_duplicates(["graph", "method"])
    wide = first.pivot(index="graph", columns="method", values="cell")
    return wide.reindex(columns=runs["method"].unique()).rename(columns=heading.format)


def by_graph(graphs: pd.DataFrame, runs: pd.DataFrame, *parts: Any) -> pd.DataFrame:
    """The graphs' names, the parts, which are indexed by graph, and each row's limit if these vary."""
    if runs["time_limit"].nunique(dropna=False) > 1:
        parts = (*parts, {"limit s": {name: time_limits(own) for name, own in runs.groupby(level=0)}})
    return pd.concat([graphs[["graph"]], *(pd.DataFrame(part, index=graphs.index) for part in parts)], axis=1)
