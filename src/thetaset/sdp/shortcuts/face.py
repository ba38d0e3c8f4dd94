"""Facial reduction by a cover with cliques: solve the SDP only on the vertices that an optimum can use.

Suppose that a cover has the value θ, and covers each vertex outside a set S by more than its weight.
Then x is 0 outside S in every optimal solution, so the optimal face is that of the subgraph on S, and
a solution in the relative interior of the one is in the relative interior of the other.

The subgraph's dual solution is extended by mixing a little of it into the cover, so little that the
vertices outside S stay covered with room to spare. The mixture's null space is that of the subgraph's
dual, so the pair is strictly complementary whenever the subgraph's pair is.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from thetaset.errors import SearchFailure
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp.bracket import Bracket, Goal
from thetaset.sdp.shortcuts.clique_cover import CoverDual, cheapest_cover
from thetaset.sdp.solution import ThetaSolution, root_weights

SubgraphSolver = Callable[[Graph, Goal], ThetaSolution]

_LARGEST_ORDER = 20_000
"""The search for cliques keeps n² bits."""
_SPARE_COVERAGE = 1e-4
"""A vertex is outside S if its coverage exceeds its weight by this share."""
_LARGEST_SHARE = 0.95
"""If S holds more of the vertices than this, solving on S saves nothing."""
_INNER_GAP = 0.8
"""The subgraph's share of the allowed gap. The rest is for the cover's own error."""


def solve_on_face(bracket: Bracket, solve: SubgraphSolver) -> None:
    """Close the bracket if a cover by cliques has the value θ. `solve` is called on a smaller graph."""
    graph, cover = bracket.graph, None
    with suppress(SearchFailure):  # the SDP solvers do without a cover
        cover = cheapest_cover(bracket) if graph.n <= _LARGEST_ORDER else None
    if cover is None:
        return
    if bracket.use_stable_sets:
        cover.offer(bracket)
    support = np.flatnonzero(cover.coverage < (1 + _SPARE_COVERAGE) * graph.weights)
    if bracket.verdict() or not 0 < len(support) <= _LARGEST_SHARE * graph.n:
        return
    if not _may_be_alpha(graph, cover.value, bracket.stable_weight):
        return
    goal = bracket.goal
    inner_goal = Goal(_INNER_GAP * goal.relative, _INNER_GAP * goal.absolute, None, goal.max_iterations)
    inner = solve(graph.subgraph(support), inner_goal)
    bracket.iterations += inner.iterations
    bracket.solver = inner.solver
    bracket.offer_primal(_padded(inner.factor, support, graph.n), _padded(inner.diagonal, support, graph.n))
    _mixture(graph, cover, support, inner).offer(bracket)


def _may_be_alpha(graph: Graph, value: float, stable_weight: float) -> bool:
    """Whether the value is the best stable set's weight, or a multiple of the weights' divisor."""
    units = value / float(graph.units.unit)
    return value <= stable_weight * (1 + 1e-8) or abs(units - round(units)) < 1e-8 * units < 0.5


def _mixture(graph: Graph, cover: CoverDual, support: Ints, inner: ThetaSolution) -> CoverDual:
    """The cover, with half as much of the subgraph's dual as the vertices outside S allow."""
    outside = ~graph.mask(support)
    share = (1 - float((graph.weights[outside] / cover.coverage[outside]).max())) / 2
    coverage, on_edges = (1 - share) * cover.coverage, (1 - share) * cover.on_edges
    coverage[support] += share * inner.graph.weights
    roots = root_weights(inner.graph)[inner.graph.edges].prod(axis=1)
    on_edges[graph.edges_within(support)] += share * roots * inner.edge_duals / inner.upper
    return CoverDual((1 - share) * cover.value + share * inner.upper, coverage, on_edges)


def _padded(rows: Floats, vertices: Ints, n: int) -> Floats:
    padded = np.zeros((n, *rows.shape[1:]))
    padded[vertices] = rows
    return padded
