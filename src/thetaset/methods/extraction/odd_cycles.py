"""Oracles for the cover of a graph's vertices by edges (cost 1) and odd cycles (cost (length − 1)/2).

A single vertex is a set too, at cost 1, since an isolated one lies in nothing else. Only simple
cycles are returned: a closed walk splits into one and some edges, so it never beats both.
"""

import heapq

import numpy as np
from scipy.sparse import csgraph, csr_array

from thetaset.graph import Graph
from thetaset.methods.extraction.set_cover import CoverSet, Oracle
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.jit import kernel

_ARCS_PER_SLICE = 4_000_000
_HUBS = 16
_IMPROVEMENT = 1 - 1e-12


def shortest_path_oracle(graph: Graph, budget: Budget | None = None) -> Oracle:
    """The set of least ratio, by Dijkstra's method. Once the budget has run out, it may not be the best.

    For a ratio λ no greater than the best edge's, the lengths 1 − λ(r_u + r_v) are nonnegative, and an
    odd cycle beats λ exactly when it is shorter than 1. Each cycle found lowers λ.

    >>> shortest_path_oracle(Graph.from_edges(3, [(0, 1), (1, 2), (0, 2)]))(np.ones(3)).cost
    1.0
    """
    sources, size = _odd_cycle_transversal(graph), _ARCS_PER_SLICE // (4 * graph.m + graph.n) + 1
    slices = [sources[first : first + size] for first in range(0, len(sources), size)]

    def oracle(requirements: Floats) -> CoverSet:
        best = _best_clique(graph.edges, requirements)
        for some in slices:
            best = _improve(*graph.csr, some, requirements, best)
            if len(slices) > 1 and budget is not None and budget.expired():
                break
        return CoverSet(tuple(best.tolist()), float(max(len(best) // 2, 1)))

    return oracle


def has_odd_wheel(graph: Graph) -> bool:
    """Whether one of the busiest vertices has an odd cycle among its neighbours. K4 is such a wheel."""
    hubs = np.argsort(-graph.degrees, kind="stable")[:_HUBS]
    rims = (graph.subgraph(graph.neighbors(hub)) for hub in hubs if graph.degrees[hub] >= 3)
    return any(len(_odd_cycle_transversal(rim)) for rim in rims if rim.m >= 3)


def _odd_cycle_transversal(graph: Graph) -> Ints:
    """Vertices that meet every odd cycle: an end of each edge that a breadth-first colouring gets wrong."""
    low, high = graph.edges.T
    matrix = csr_array((np.ones(graph.m), (low, high)), shape=(graph.n, graph.n))
    _, roots = np.unique(graph.components()[1], return_index=True)
    sides = csgraph.dijkstra(matrix, directed=False, indices=roots, min_only=True) % 2
    wrong = graph.edges[sides[low] == sides[high]]
    counts = np.bincount(wrong.ravel(), minlength=graph.n)
    busier = np.where(counts[wrong[:, 0]] >= counts[wrong[:, 1]], wrong[:, 0], wrong[:, 1])
    return np.unique(busier).astype(np.int64)


@kernel
def _worth(members: Ints, requirements: Floats) -> float:
    """Requirement per unit of cost: the inverse of the paper's ratio."""
    return float(requirements[members].sum()) / max(len(members) // 2, 1)


@kernel
def _best_clique(edges: Ints, requirements: Floats) -> Ints:
    """The edge or single vertex of the largest requirement."""
    sums = requirements[edges[:, 0]] + requirements[edges[:, 1]]
    if len(sums) and sums.max() >= requirements.max():
        return np.asarray(edges[sums.argmax()], dtype=np.int64)
    return np.array([requirements.argmax()])


@kernel
def _improve(starts: Ints, targets: Ints, sources: Ints, requirements: Floats, best: Ints) -> Ints:
    """The best of a set and the odd cycles through the sources."""
    worth = _worth(best, requirements)
    for source in sources:
        while worth > 0:
            cycle = _short_odd_cycle(starts, targets, source, requirements, 1 / worth)
            if not _worth(cycle, requirements) > worth:
                break
            best, worth = cycle, _worth(cycle, requirements)
    return best


@kernel
def _short_odd_cycle(starts: Ints, targets: Ints, source: int, requirements: Floats, ratio: float) -> Ints:
    """An odd cycle shorter than 1 if an odd closed walk through the source is; else no vertices.

    Such a walk is a path from (source, 0) to (source, 1) in the double cover, where (v, parity) is
    2v + parity. A shortest one repeats no node, so the first vertex that it repeats closes an odd cycle.
    By symmetry, the rest of the way from a node is as long as the way to its twin of the other parity.
    """
    distances, parents = np.full(2 * len(requirements), _IMPROVEMENT), np.full(2 * len(requirements), -1)
    heap, distances[2 * source] = [(0.0, 2 * source)], 0
    while heap and heap[0][1] != 2 * source + 1:
        distance, node = heapq.heappop(heap)
        vertex = node // 2
        if distance > distances[node] or distance + min(distance, distances[node ^ 1]) >= 1:
            continue
        for neighbor in targets[starts[vertex] : starts[vertex + 1]]:
            further = distance + max(1 - ratio * (requirements[vertex] + requirements[neighbor]), 0.0)
            successor = 2 * neighbor + 1 - node % 2
            if further < distances[successor]:
                distances[successor], parents[successor] = further, node
                heapq.heappush(heap, (further, successor))
    if not heap:
        return parents[:0]
    walk, node = [source], parents[2 * source + 1]
    while node // 2 not in walk:
        walk.append(node // 2)
        node = parents[node]
    return np.array(walk[walk.index(node // 2) :])
