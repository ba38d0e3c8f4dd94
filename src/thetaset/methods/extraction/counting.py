"""The counting oracle: α of a t-perfect graph, from the cover scheme on its edges and odd cycles."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.graph import Graph
from thetaset.methods.extraction.odd_cycles import shortest_path_oracle
from thetaset.methods.extraction.set_cover import CoverScheme, CoverSet, FractionalCover, Oracle
from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import Budget

_FIRST_ACCURACY = 0.5
_PASSES = 3
"""A short run ends once it has covered the weights this many times over, divided by ε."""
_LEAST_START = 0.01
_ROUNDING = 1e-9
_EXCESS = 0.99
"""A cover that is this near to α still proves α after it has been rounded to exact numbers."""


@dataclass(frozen=True)
class Count:
    """A bracket on the odd cycle LP: `lower` is the value of the point y, `upper` that of the cover.

    The cover is `sets`, and single vertices for whatever weight these leave uncovered.
    """

    y: Floats
    lower: float
    sets: Mapping[CoverSet, float]
    upper: float
    rounds: int = 0

    @property
    def alpha(self) -> int:
        """A lower bound on α if the graph is t-perfect, and α itself once upper < alpha + 1."""
        return math.ceil(self.lower * (1 - _ROUNDING))

    @property
    def fractional(self) -> bool:
        """Whether the bracket holds no integer, which proves that the graph is not t-perfect."""
        return self.upper * (1 + _ROUNDING) < self.alpha


@dataclass(frozen=True)
class CountingGoal:
    """Counting ends at upper < alpha + 1, at alpha ≥ `at_most`, or after the accuracy `finest`.

    With `round_duals`, the greedy stable set of each dual point competes as a dual point too.
    """

    at_most: float = math.inf
    finest: float = 1e-12
    round_duals: bool = True

    def met(self, bracket: Count) -> bool:
        """Whether the bracket is narrow enough."""
        return bracket.alpha >= self.at_most or bracket.upper * (1 + _ROUNDING) < bracket.alpha + _EXCESS


def full_count(graph: Graph, budget: Budget) -> Count:
    """Lemma 3.1: one whole run of the scheme at accuracy 1/W, where the total weight W is the paper's n.

    Its y is worth at least OPT/(1 + 1/W) > OPT − 1, so on a t-perfect graph rounding up gives α.
    A run that the budget cuts short gives the trivial bracket.
    """
    if not graph.n:
        return Count(np.zeros(0), 0, {}, 0)
    total = float(graph.weights.sum())
    scheme = CoverScheme(graph.weights, shortest_path_oracle(graph, budget), 1 / total)
    scheme.advance(scheme.most_rounds, budget)
    cover = scheme.solution()
    if budget.expired():
        return Count(np.zeros(graph.n), 0, {}, total, cover.rounds)
    return Count(cover.dual, float(graph.weights @ cover.dual), cover.primal, cover.cost, cover.rounds)


def count(graph: Graph, budget: Budget, y: Floats, goal: CountingGoal) -> Count:
    """Narrow the bracket that a feasible y gives, on a graph with integer weights, until it meets the goal.

    Each stretch of rounds offers the best multiple of its x, and the largest feasible multiple of its y.

    >>> cycle = Graph.from_edges(7, [(v, (v + 1) % 7) for v in range(7)])
    >>> count(cycle, Budget(), np.zeros(7), CountingGoal()).alpha
    3
    """
    best = Count(y, float(graph.weights @ y), {}, float(graph.weights.sum()))
    if goal.met(best) or budget.expired():
        return best
    oracle, rounds = shortest_path_oracle(graph, budget), 0
    for run in _stretches(graph, oracle, goal, budget):
        rounds += run.rounds
        scale, upper = _best_multiple(graph.weights, run)
        if upper < best.upper:
            best = replace(best, sets={each: scale * x for each, x in run.primal.items()}, upper=upper)
        points, tightest = [], oracle(run.dual)
        if not budget.expired():  # else the oracle may have missed a tighter set, and this is not feasible
            points.append(run.dual * tightest.cost / run.dual[list(tightest.members)].sum())
        if goal.round_duals:
            points.append(graph.mask(greedy_stable_set(graph, run.dual)).astype(float))
        for point in points:
            if (lower := float(graph.weights @ point)) > best.lower:
                best = replace(best, y=point, lower=lower)
        if goal.met(best):
            break
    return replace(best, rounds=rounds)


def _stretches(graph: Graph, oracle: Oracle, goal: CountingGoal, budget: Budget) -> Iterator[FractionalCover]:
    """What successive stretches of rounds add to x and y, at accuracy ½, ¼, …

    These runs are short, and each starts from the y of the one before. From a sixteenth of the paper's
    accuracy 1/n on, they are the paper's own runs, which are certain to meet the goal.
    """
    accuracy, start, weights = _FIRST_ACCURACY, None, graph.weights
    while accuracy >= goal.finest:
        whole = 16 * accuracy * weights.sum() < _EXCESS
        scheme, passes = CoverScheme(weights, oracle, accuracy, None if whole else start), 0.0
        while not scheme.finished and (whole or passes * scheme.epsilon < _PASSES):
            run = scheme.advance(graph.n + scheme.rounds // 2, budget)
            if not run.rounds:
                return
            passes += run.cost / _best_multiple(weights, run)[1]
            start = np.maximum(run.dual / run.dual.max(), _LEAST_START * accuracy)
            yield run
        if scheme.finished:
            yield replace(scheme.solution(), rounds=0)
        accuracy /= 2


def _best_multiple(weights: Floats, run: FractionalCover) -> tuple[float, float]:
    """The t with the least t·cost + Σ max(w − t·coverage, 0), and that value."""
    coverage, cost = run.coverage(), run.cost
    reached = np.flatnonzero(coverage > 0)
    order = reached[np.argsort(-weights[reached] / coverage[reached])]
    pivot = order[min(int(np.searchsorted(np.cumsum(coverage[order]), cost)), len(order) - 1)]
    scale = float(weights[pivot] / coverage[pivot])
    return scale, scale * cost + float(np.maximum(weights - scale * coverage, 0).sum())
