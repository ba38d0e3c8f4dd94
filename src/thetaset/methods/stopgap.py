"""A valid answer without compiled code, for a run whose method cannot start within its time."""

import math

import numpy as np

from thetaset.combinatorics.plain_greedy import clique_partition, greedy_stable_set
from thetaset.graph import Graph
from thetaset.methods.problem import Outcome, Problem
from thetaset.optimality import sum_above
from thetaset.runtime.budget import Budget

COMPILING = "the kernels were still being compiled; run again in a minute, or after `thetaset compile`"
LARGE_COMPLEMENT = "the complement is too large to be built within the time limit; auto does without it"
_SECONDS = 0.15
"""For the set, and again for the bound. The user's time is already up."""


def stopgap(problem: Problem, clique: bool = False, reason: str = COMPILING) -> Outcome:
    """A greedy stable set under a greedy clique partition, or a greedy clique under a bound by degrees."""
    graph = problem.graph
    if clique:
        vertices, bound = _greedy_clique(graph), _heaviest_neighbourhood(graph)
    else:
        chosen = greedy_stable_set(graph, graph.weights / (graph.degrees + 1), Budget(_SECONDS))
        vertices, bound = np.flatnonzero(chosen).tolist(), _partition_bound(graph)
    stop_reason = "interrupted" if problem.budget.interrupted else "time_limit"
    return Outcome(vertices, math.inf if graph.overflows else bound, stop_reason, reason=reason)


def _partition_bound(graph: Graph) -> float:
    """A stable set has at most one vertex of each clique."""
    clique = clique_partition(graph, Budget(_SECONDS))
    heaviest = np.zeros(clique.max() + 1)
    np.maximum.at(heaviest, clique, graph.weights)
    return sum_above(*heaviest.tolist())


def _greedy_clique(graph: Graph) -> list[int]:
    members = [int(graph.degrees.argmax())]
    candidates = graph.neighbors(members[0])
    while len(candidates):
        members.append(int(candidates[graph.weights[candidates].argmax()]))
        candidates = np.intersect1d(candidates, graph.neighbors(members[-1]), assume_unique=True)
    return members


def _heaviest_neighbourhood(graph: Graph) -> float:
    """A clique lies in the closed neighbourhood of each of its vertices."""
    one, other = graph.edges.T
    weights = graph.weights
    around = weights + np.bincount(one, weights[other], graph.n) + np.bincount(other, weights[one], graph.n)
    return float(around.max()) * (1 + (graph.n + 2) * np.finfo(float).eps.item())  # the sums' rounding errors
