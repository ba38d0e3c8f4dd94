"""When Gaar, Siebenhofer and Wiegele run which heuristic (their section 3.2)."""

from collections.abc import Iterator

import numpy as np

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.methods.branching.node import Visit
from thetaset.methods.heuristics.rank_two import rank_two
from thetaset.methods.heuristics.vertex_support import vertex_support
from thetaset.methods.problem import Problem
from thetaset.runtime.arrays import Floats, Ints

_EVERY = 3


def paper_heuristics(visit: Visit, x: Floats) -> Iterator[Ints]:
    """In every third node: greedy by x (HT), vertex support (HVC), and rank two (H21 or H25)."""
    if visit.number % _EVERY:
        return
    yield greedy_stable_set(visit.graph, x)
    yield np.asarray(vertex_support(Problem(visit.graph, visit.seed, visit.budget)).vertices, dtype=np.int64)
    escapes, seconds = rank_two_plan(visit.number, visit.graph.n, visit.seed)
    limited = Problem(visit.graph, visit.seed, visit.budget.limited(seconds))
    yield np.asarray(rank_two(limited, escapes=escapes).vertices, dtype=np.int64)


def greedy_when_due(visit: Visit, x: Floats) -> tuple[Ints, ...]:
    """HT, in the nodes that run heuristics."""
    return () if visit.number % _EVERY else (greedy_stable_set(visit.graph, x),)


def rank_two_plan(number: int, n: int, seed: int) -> tuple[int, float]:
    """The number of escapes and the cap in seconds, for the node of this number with n free vertices."""
    if number == 0:
        return 5, 20
    if number < 10:
        return 5, 7
    if n < 200:
        return 1, 1
    return (5, 7) if np.random.default_rng(seed).random() < 0.05 else (1, 3)
