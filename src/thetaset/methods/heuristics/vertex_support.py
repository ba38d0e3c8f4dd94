"""The vertex support heuristic for vertex covers, as Gaar, Siebenhofer and Wiegele state it (HVC).

The support of a vertex is the sum of its neighbours' degrees. Among the neighbours of the vertices
of least support, the one of most support joins the cover, and its edges are removed. With weights,
supports are divided by the vertex's own weight.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.graph import Graph
from thetaset.methods.problem import Outcome, Problem
from thetaset.runtime.budget import Budget


def vertex_support(problem: Problem) -> Outcome:
    """Build a vertex cover by vertex supports, and return a maximal stable set around what is outside it.

    >>> vertex_support(Problem(Graph.from_edges(5, [(0, 1), (1, 2), (2, 3), (3, 4)]))).vertices.tolist()
    [0, 2, 4]
    """
    graph = problem.graph
    outside = ~graph.mask(list(_cover(graph, problem.seed, problem.budget)))
    outside[graph.edges[outside[graph.edges].all(axis=1)]] = False  # the edges that a time limit left open
    vertices = greedy_stable_set(graph, start=np.flatnonzero(outside))
    return Outcome(vertices, stop_reason=problem.budget.stop_reason)


def _cover(graph: Graph, seed: int, budget: Budget) -> Iterator[int]:
    """The vertices of the cover in turn. Ties go to the larger degree, and then by lot."""
    (starts, targets), lots = graph.csr, np.random.default_rng(seed).random(graph.n)
    adjacency = csr_array((np.ones(len(targets)), targets, starts), shape=(graph.n, graph.n))
    degrees, weights = graph.degrees.astype(float), np.maximum(graph.weights / graph.weights.max(), 1e-280)
    while (has_edges := degrees > 0).any() and not budget.expired():
        supports = np.where(has_edges, adjacency @ degrees / weights, np.inf)
        choices = np.flatnonzero(has_edges & (adjacency @ (supports == supports.min()) > 0))
        vertex = int(choices[np.lexsort((lots[choices], -degrees[choices], -supports[choices]))[0]])
        neighbors = graph.neighbors(vertex)
        degrees[neighbors] -= has_edges[neighbors]
        degrees[vertex] = 0
        yield vertex
