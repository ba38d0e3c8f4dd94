"""Two methods compared graph by graph, in a way that is fair to the runs that did not finish."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from thetaset.report.cells import Column, counted
from thetaset.report.results import as_floats, censored_seconds

SIGNIFICANCE = 0.05
LEAST_GRAPHS = 5
"""The fewest graphs on which the sign test can reach that level, and the fewest behind any verdict."""


@dataclass(frozen=True)
class Measure:
    """A cost in a column of the runs.

    A graph is left out if both costs are below `least`. Costs that differ by no more than
    the share `noise` tie. A cost below `floor` counts as `floor`, so that a ratio is finite.
    """

    column: str
    noun: str
    least: float = 0
    noise: float = 0
    floor: float = 1


SECONDS = Measure("seconds", "time", 0.1, noise=0.1, floor=1e-3)
NODES = Measure("nodes", "nodes", 2)
ITERATIONS = Measure("details.sdp_iterations", "iterations", 2)
MEMORY = Measure("peak_mb", "memory", 10, noise=0.1)


@dataclass(frozen=True)
class Pair:
    """The first method's costs against the second's, on the graphs that both ran and that are not too small.

    `ratios` and `differences` have the graphs that both finished. `less` and `more` say for each graph
    whether the first method has been shown to cost less, or more. An unfinished run never wins a graph.
    """

    names: str
    measure: Measure
    ratios: Column
    differences: Column
    less: Column
    more: Column

    @property
    def decided(self) -> Column:
        """For each graph, whether it is a win, a loss or a tie."""
        return self.less | self.more | self.less.index.isin(self.differences.index)

    @property
    def graphs(self) -> int:
        """The number of graphs that are decided."""
        return int(self.decided.sum())

    def __str__(self) -> str:
        ratios, text = self.ratios, f"less on {self.less.sum()} and more on {self.more.sum()}"
        if len(ratios):
            ends = f"{ratios.min():.3g} to {ratios.max():.3g} on {counted(len(ratios), 'graph')}"
            text = f"{geometric_mean(ratios):.3g} ({ends}); {text}"
        return f"{self.measure.noun.capitalize()}, {self.names}: {text}." if self.graphs else ""


def pair(first: pd.DataFrame, second: pd.DataFrame, measure: Measure) -> Pair:
    """Compare two frames of runs or solves, each of one method. Seeds count by their mean."""
    both = first.index.intersection(second.index)
    (ours, we_ended), (theirs, they_ended) = (_costs(runs.loc[both], measure) for runs in (first, second))
    small = we_ended & they_ended & (np.maximum(ours, theirs) < measure.least)
    margin = 1 + measure.noise
    return Pair(
        names=" / ".join(f"“{label}”" for label in (*first["method"][:1], *second["method"][:1])),
        measure=measure,
        ratios=(ours / theirs)[we_ended & they_ended & ~small].dropna(),
        differences=(ours - theirs)[we_ended & they_ended & ~small].dropna(),
        less=(we_ended & (ours * margin < theirs))[~small],
        more=(they_ended & (theirs * margin < ours))[~small],
    )


def _costs(runs: pd.DataFrame, measure: Measure) -> tuple[Column, Column]:
    """Each graph's mean cost, and whether all seeds finished. If not, it is the least that would take."""
    costs = as_floats(runs, measure.column).clip(lower=measure.floor)
    finished = runs["finished"].astype(bool)
    if measure.column == SECONDS.column:  # a run that failed or gave up would not finish with more time
        known = finished | (runs["stop_reason"] == "time_limit")
        costs = censored_seconds(runs).clip(lower=measure.floor).where(known, math.inf)
    elif measure.column == MEMORY.column:
        costs = costs.mask(runs["failure"] == "memory", math.inf)
    return costs.groupby(level=0, sort=False).mean(), finished.groupby(level=0, sort=False).all()


def geometric_mean(values: Column) -> float:
    """The geometric mean of the values that are not missing."""
    with np.errstate(divide="ignore"):
        return float(np.exp(values.map(np.log).mean()))


def sign_test(wins: int, losses: int) -> float:
    """The one-sided p-value: the chance of so few losses, if a fair coin decided each graph."""
    return float(special.bdtr(losses, wins + losses, 0.5))
