"""Two methods compared graph by graph, in a way that is fair to the runs that did not finish."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from thetaset.report.cells import Column, counted
from thetaset.report.results import censored_seconds

SIGNIFICANCE = 0.05
LEAST_GRAPHS = 5
"""The fewest graphs on which the sign test can reach that level, and the fewest behind any verdict."""


@dataclass(frozen=True)
class Measure:
    """A cost in a column of the runs.

    A graph is left out, as `too_small`, if both costs are below `least`. Costs that differ by no more than
    the share `noise` tie. A cost below `floor` counts as `floor`, so that a ratio is finite.
    """

    column: str
    noun: str
    least: float = 0
    too_small: str = ""
    noise: float = 0
    floor: float = 1


SECONDS = Measure("seconds", "time", 0.1, "too fast to time", noise=0.1, floor=1e-3)
NODES = Measure("nodes", "nodes", 2, "solved in one node")
ITERATIONS = Measure("details.sdp_iterations", "iterations", 2, "solved without iterating")
MEMORY = Measure("peak_mb", "memory", 10, "too small to measure", noise=0.1)


@dataclass(frozen=True)
class Pair:
    """The first method's costs against the second's, on the graphs that both ran and that are not too small.

    `ratios` and `differences` have the graphs that both finished. `less` and `more` say for each graph
    whether the first method has been shown to cost less, or more. An unfinished run never wins a graph.
    """

    names: tuple[str, str]
    measure: Measure
    ratios: Column
    differences: Column
    less: Column
    more: Column
    unfinished: tuple[int, int]
    left_out: int

    @property
    def decided(self) -> Column:
        """For each graph, whether it is a win, a loss or a tie."""
        return self.less | self.more | self.less.index.isin(self.ratios.index)

    @property
    def graphs(self) -> int:
        """The number of graphs that are decided."""
        return int(self.decided.sum())

    def __str__(self) -> str:
        parts = [spread(self.ratios)] if len(self.ratios) else []
        if self.graphs:
            parts.append(f"less on {self.less.sum()} and more on {self.more.sum()}")
        if any(self.unfinished):
            parts.append(f"unfinished runs: {self.unfinished[0]} against {self.unfinished[1]}")
        if self.left_out:
            parts.append(f"{self.left_out} left out as {self.measure.too_small}")
        return (
            f"{self.measure.noun.capitalize()}, {' / '.join(self.names)}: {'; '.join(parts)}."
            if parts
            else ""
        )


def pair(first: pd.DataFrame, second: pd.DataFrame, measure: Measure) -> Pair:
    """Compare two frames of runs or solves, each of which has one method's line for each graph."""
    both = first.index.intersection(second.index)
    (ours, we_ended), (theirs, they_ended) = (_costs(runs.loc[both], measure) for runs in (first, second))
    small = we_ended & they_ended & (np.maximum(ours, theirs) < measure.least)
    margin = 1 + measure.noise
    return Pair(
        names=(label_of(first), label_of(second)),
        measure=measure,
        ratios=(ours / theirs)[we_ended & they_ended & ~small].dropna(),
        differences=(ours - theirs)[we_ended & they_ended & ~small].dropna(),
        less=(we_ended & (ours * margin < theirs))[~small],
        more=(they_ended & (theirs * margin < ours))[~small],
        unfinished=(int((~we_ended).sum()), int((~they_ended).sum())),
        left_out=int(small.sum()),
    )


def _costs(runs: pd.DataFrame, measure: Measure) -> tuple[Column, Column]:
    """Each run's cost, and whether it finished. If it did not, the cost is the least that finishing takes."""
    costs = runs.reindex(columns=[measure.column])[measure.column].astype(float).clip(lower=measure.floor)
    finished = runs["finished"].astype(bool)
    if measure.column == SECONDS.column:  # a run that failed or gave up would not finish with more time
        known = finished | (runs["stop_reason"] == "time_limit")
        costs = censored_seconds(runs).clip(lower=measure.floor).where(known, math.inf)
    elif measure.column == MEMORY.column:
        costs = costs.mask(runs["failure"] == "memory", math.inf)
    return costs, finished


def label_of(runs: pd.DataFrame) -> str:
    """What the config calls the method of these runs, in quotes, since a label can be any words."""
    return f"“{runs['method'].iloc[0]}”" if len(runs) else ""


def beyond_chance(wins: int, losses: int) -> bool:
    """The one-sided sign test: whether a fair coin would rarely give so many wins.

    >>> beyond_chance(5, 0), beyond_chance(4, 0), beyond_chance(7, 1), beyond_chance(6, 1)
    (True, False, True, False)
    """
    return bool(wins > 0 and bdtrc(wins - 1, wins + losses, 0.5) <= SIGNIFICANCE)


def geometric_mean(values: Column) -> float:
    """The geometric mean; 0 if a value is."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.exp(values.map(np.log).mean()))


def rounded(value: float) -> str:
    """A ratio with the digits that matter.

    >>> rounded(0.01234), rounded(1.056), rounded(12.34), rounded(1234.5)
    ('0.012', '1.06', '12', '1234')
    """
    if value < 0.1:
        return np.format_float_positional(value, precision=2, fractional=False, trim="-")
    return f"{value:.2f}" if value < 3 else f"{value:.1f}" if value < 10 else f"{value:.0f}"


def spread(ratios: Column, unit: str = "") -> str:
    """The geometric mean of one ratio for each graph, with their range and number.

    >>> spread(pd.Series([0.5, 2, 8]))
    '2.00 (0.50 to 8.0 on 3 graphs)'
    """
    ends = f"{rounded(ratios.min())} to {rounded(ratios.max())} " if len(ratios) > 1 else ""
    return f"{rounded(geometric_mean(ratios))}{unit} ({ends}on {counted(len(ratios), 'graph')})"
