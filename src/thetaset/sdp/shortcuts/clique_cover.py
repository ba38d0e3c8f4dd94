"""A fractional cover by cliques as a dual point.

On a perfect graph, and on many sparse ones, θ equals the value of the cheapest such cover. The optimum
of the SDP is then so degenerate that its solvers crawl, while the linear program reaches it at once.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from thetaset.combinatorics.plain_greedy import CliqueGrower, clique_partition, greedy_stable_set
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import clock
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.shortcuts.combinatorial import offer_stable_set
from thetaset.sdp.solution import edge_products, root_weights

_FEW_EDGES = 4
"""With up to this many edges per vertex, the search starts from a clique through each edge."""
_MOST_ROUNDS = 25
_NEAR = 0.12
_PROGRESS = 0.6
"""The search goes on while the cover is this near a stable set, or their gap shrinks by this factor."""
_NOISES = (0.01, 0.3, 1.0)
"""How far the order of x is shuffled in the first and in later searches for a violated clique."""
_ACCURACY = 1e-10
_VIOLATION = 1e-7
_CLIQUES_AT_ONCE = 256


@dataclass(frozen=True)
class CoverDual:
    """A semidefinite matrix [[value, cᵀ], [c, Q]] with diag(Q) = c, and Q zero on the non-edges.

    It shows that θ ≤ value for the weights c = `coverage`. `on_edges` holds the other entries of Q. A
    cover gives Σ λ_C (1, χ_C)(1, χ_C)ᵀ, and a convex combination of such matrices is another.
    """

    value: float
    coverage: Floats
    on_edges: Floats

    @classmethod
    def of_cliques(cls, graph: Graph, cliques: list[Ints], multipliers: Floats) -> CoverDual:
        """The matrix of these cliques with these nonnegative multipliers."""
        coverage, on_edges = np.zeros(graph.n), np.zeros(graph.m)
        for first in range(0, len(cliques), _CLIQUES_AT_ONCE):
            batch = range(first, min(first + _CLIQUES_AT_ONCE, len(cliques)))
            factor = np.zeros((graph.n, len(batch)))
            for column, index in enumerate(batch):
                factor[cliques[index], column] = math.sqrt(multipliers[index])
                coverage[cliques[index]] += multipliers[index]
            on_edges += edge_products(graph, factor)
        return cls(float(multipliers.sum()), coverage, on_edges)

    def offer(self, bracket: Bracket) -> None:
        """Offer t = value and Y_ij = t·s_i s_j·Q_ij / (c_i c_j), after covering any weight left over."""
        graph = bracket.graph
        coverage = np.maximum(self.coverage, graph.weights)
        bound = self.value + float((coverage - self.coverage).sum())
        shares = (root_weights(graph) / coverage)[graph.edges].prod(axis=1)
        bracket.offer_tight_dual(bound * shares * self.on_edges, bound)


def cheapest_cover(bracket: Bracket) -> CoverDual | None:
    """The cheapest cover that greedy searches for cliques find, or None if it is clearly above α.

    It solves max wᵀx with x(C) ≤ 1 for ever more cliques C. Without crossover, the multipliers lie in the
    relative interior of their optimal face. A central x also shows the missing cliques in few rounds. The
    stable sets that turn up on the way go to the bracket.
    """
    with clock.paused():
        from thetaset.combinatorics.linear.highs import PackingProgram
    graph, rng = bracket.graph, np.random.default_rng(0)
    priority, partition = graph.weights / (graph.degrees + 1), clique_partition(graph)
    by_clique: Ints = np.argsort(partition, kind="stable")
    cliques = np.split(by_clique, np.cumsum(np.bincount(partition))[:-1])
    few_edges = graph.m <= _FEW_EDGES * graph.n
    seeds = graph.edges if few_edges else np.argwhere(greedy_stable_set(graph, priority))
    cliques += CliqueGrower(graph, priority).cliques(seeds.tolist())
    program = PackingProgram(graph.weights, ipm_optimality_tolerance=_ACCURACY)
    program.add(cliques)
    offer_stable_set(bracket, priority)
    gap = math.inf
    for _ in range(_MOST_ROUNDS):
        if bracket.verdict() or not program.run_interior_point(bracket.budget):
            return None
        x, multipliers = program.solution()
        offer_stable_set(bracket, x)
        previous, gap = gap, float(multipliers.sum()) / bracket.stable_weight - 1
        if gap > max(_NEAR, _PROGRESS * previous):
            return None
        settled = bracket.use_stable_sets and gap < 10 * _ACCURACY
        violated = [] if settled else _violated_cliques(graph, x, rng)
        if not violated:
            return CoverDual.of_cliques(graph, cliques, multipliers) if gap <= _NEAR else None
        program.add(violated)
        cliques += violated
    return None


def _violated_cliques(graph: Graph, x: Floats, rng: np.random.Generator) -> list[Ints]:
    """Maximal cliques with x(C) > 1. They are sought among the vertices with x > 0, and then extended."""
    support = np.flatnonzero(x > _VIOLATION)
    subgraph = graph.subgraph(support)
    for noise in _NOISES:
        priority = x * (1 + noise * rng.random(graph.n))
        found = CliqueGrower(subgraph, priority[support]).cliques(np.argwhere(subgraph.degrees).tolist())
        if seeds := [[support[clique[0]]] for clique in found if x[support[clique]].sum() > 1 + _VIOLATION]:
            return list(CliqueGrower(graph, priority).cliques(seeds))
    return []
