"""Round a theta solution one connected part at a time. V is additive over the parts of a vertex set."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from thetaset.combinatorics.components import split_components
from thetaset.graph import Graph
from thetaset.methods.rounding.value_function import BudgetExpired, ValueFunction
from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.machine import available_memory
from thetaset.sdp.solution import ThetaSolution

Rule = Callable[[ValueFunction, Floats], Iterable[int]]
"""Given V and x on one connected graph, yields the vertices of a stable set."""

_SMALLEST_POSITIVE = 1e-4
_LARGEST_PART = 10_000
_BYTES_PER_ENTRY = 56
"""The matrix and four inverses can be alive at once; the rest is left to everything else."""


def support(solution: ThetaSolution) -> Bools:
    """The vertices with x_i > 0, as far as an approximate solution can tell."""
    return solution.x > _SMALLEST_POSITIVE


def largest_part() -> int:
    """The most vertices of a connected graph on which V is evaluated."""
    return min(_LARGEST_PART, math.isqrt(available_memory() // _BYTES_PER_ENTRY))


def size_reason(solution: ThetaSolution) -> str:
    """Says so if the support has a part too large for V."""
    limit = largest_part()
    if solution.n <= limit or all(len(part) <= limit for part in _parts(solution.graph, support(solution))):
        return ""
    return f"V is evaluated on up to {limit:,} connected vertices; a larger part went by decreasing x"


def extend(
    solution: ThetaSolution,
    start: ArrayLike,
    allowed: Bools,
    rule: Rule,
    budget: Budget,
    x: Floats | None = None,
) -> Ints:
    """Extend the stable set `start` by applying a rule to each part of the allowed, free vertices.

    The rule sees `x`, if that is given, in place of the solution's. A part too large for V is left out. When
    the budget runs out, or rounding errors break V, what the rule has yielded until then is kept.
    """
    x = solution.x if x is None else x
    graph, taken = solution.graph, np.asarray(start, dtype=np.int64).tolist()
    with suppress(BudgetExpired, np.linalg.LinAlgError):
        for part in _parts(graph, allowed & _free(graph, taken)):
            if len(part) == 1:
                taken.append(part[0])
            elif len(part) <= largest_part():
                function = ValueFunction.of(graph.subgraph(part), _scaled_duals(solution, part), budget)
                taken.extend(part[vertex] for vertex in rule(function, x[part]))
    return np.array(taken, dtype=np.int64)


def _scaled_duals(solution: ThetaSolution, part: Ints) -> Floats:
    """Y/t on the edges of a part. A feasible point has no entry beyond ±1."""
    duals = solution.edge_duals[solution.graph.edges_within(part)]
    scaled: Floats = np.clip(np.nan_to_num(duals / solution.upper), -1, 1)
    return scaled


def _free(graph: Graph, taken: ArrayLike) -> Bools:
    """The vertices that could join the stable set."""
    inside, (low, high) = graph.mask(taken), graph.edges.T
    free: Bools = ~inside
    free[low[inside[high]]] = free[high[inside[low]]] = False
    return free


def _parts(graph: Graph, inside: Bools) -> list[Ints]:
    """The components of an induced subgraph, from the smallest to the largest."""
    vertices = np.flatnonzero(inside)
    return sorted((vertices[part] for part, _ in split_components(graph.subgraph(vertices))), key=len)
