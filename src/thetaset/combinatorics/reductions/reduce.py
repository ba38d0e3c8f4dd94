"""Shrinking a graph by all the reductions in turn, and mapping a set of the result back."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from thetaset.combinatorics.cliques import greedy_cover
from thetaset.combinatorics.reductions import linked, rules
from thetaset.combinatorics.reductions.crown import edge_packing, half_integral_optimum
from thetaset.combinatorics.reductions.trail import ALWAYS, unwind
from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.intrinsics import pointers
from thetaset.runtime.jit import kernel

ALL_RULES = rules.FOLD | rules.DOMINATION | rules.GROWTH
_ANY = 1 << 40
_STAGES = (
    (rules.FOLD, 2, 2),
    (rules.DOMINATION, _ANY, _ANY),
    (ALL_RULES, 4, 4),
    (ALL_RULES, linked.LOCAL, _ANY),
)
"""Rules, the largest degree of a vertex to start from, and that of one that is affected later."""
_SLICE = 2_000_000
"""The work between two looks at the clock."""
_ROUNDS = 40
_CROWN_FROM = 256
"""Smaller graphs are searched in less time than the flow takes to load."""
_DENSE, _HIGH_DEGREE = 0.2, 400
"""Above this density or mean degree, a rule costs about as much as the whole graph at every vertex."""
_WORTH_KEEPING, _WORTH_ASYMMETRY = 0.98, 0.8
"""A round that is cut short on a dense graph is undone if more than this share is left. Without weights, the
second share holds, since the round breaks the graph's symmetries."""


@dataclass(frozen=True)
class _Round:
    """Of `size` vertices, of which the first `before` were there at the start, `kept` are left."""

    before: int
    size: int
    kept: Ints
    trail: Ints


@dataclass
class Reduction:
    """A graph whose α is `gained` less than that of the original. Its weights are also in `weights`."""

    graph: Graph
    weights: Ints
    gained: int = 0
    _rounds: list[_Round] = field(default_factory=list)
    _crownless: bool = False
    """Whether the LP was last tried in vain, and the graph has shrunk little since."""

    def lift(self, chosen: Bools) -> Ints:
        """A stable set of the original graph, at least `gained` heavier than this one of the reduced."""
        for step in reversed(self._rounds):
            wider = np.zeros(step.size, dtype=bool)
            wider[step.kept] = chosen
            unwind(step.trail, wider)
            chosen = wider[: step.before]
        return np.flatnonzero(chosen)

    def survivors(self, vertices: Ints) -> Ints:
        """What is left of these vertices of the original graph. Folds may have joined some of them."""
        for step in self._rounds:
            vertices = np.flatnonzero(np.isin(step.kept, vertices))
        return vertices

    def apply_rules(self, budget: Budget, allowed: int = ALL_RULES, most_neighbors: int = _ANY) -> None:
        """One round of the local rules. Its work is bounded by a multiple of the graph's size."""
        graph, status = self.graph, rules.DONE
        if not graph.n or budget.expired():
            return
        s = linked.new_linked(graph, self.weights)
        is_dense = graph.density > _DENSE or 2 * graph.m > _HIGH_DEGREE * graph.n
        work = 4 * graph.m + 3_000_000 if is_dense else 200 * (graph.n + graph.m) + 50_000_000
        for stage_rules, first_degree, later_degree in _STAGES:
            if status == rules.DONE and stage_rules & allowed:
                linked.enqueue_up_to(s, min(first_degree, most_neighbors))
                status, degree = rules.PAUSED, min(later_degree, most_neighbors)
                while status == rules.PAUSED and s.tally[linked.WORK] < work and not budget.expired():
                    status = rules.apply_rules(
                        s, stage_rules & allowed, degree, s.tally[linked.WORK] + _SLICE
                    )
        kept = np.flatnonzero(s.weight)
        share = _WORTH_KEEPING if graph.weighted else _WORTH_ASYMMETRY
        if len(kept) < graph.n * (share if is_dense and status == rules.PAUSED else 1):
            s.note[kept] = np.arange(len(kept))
            edges = np.empty((s.degree[kept].sum() // 2, 2), dtype=np.int32)
            _list_edges(s, edges)
            trail = s.trail[: s.tally[linked.TRAIL_END]].copy()
            step = _Round(graph.n, int(s.tally[linked.VERTICES]), kept, trail)
            self._advance(step, edges, s.weight[kept], int(s.tally[linked.GAINED]))

    def remove_crowns(self, budget: Budget) -> None:
        """Fix the vertices that are integral in the LP of the edges."""
        graph = self.graph
        packing, self._crownless = edge_packing(graph, self.weights, budget), True
        if packing is None:
            return
        doubled = half_integral_optimum(graph, self.weights, packing)
        kept, taken = np.flatnonzero(doubled == 1), np.flatnonzero(doubled == 2)
        self._crownless = len(kept) == graph.n
        if not self._crownless:
            trail = np.column_stack([taken, np.full_like(taken, ALWAYS), np.ones_like(taken)]).ravel()
            edges = (np.cumsum(doubled == 1) - 1)[graph.edges[graph.edges_within(kept)]]
            step = _Round(graph.n, graph.n, kept, trail)
            self._advance(step, edges, self.weights[kept], int(self.weights[taken].sum()))

    def repeat(self, budget: Budget, allowed: int) -> None:
        """Alternate the LP and the local rules, until little more comes of it."""
        for _ in range(_ROUNDS):
            before = self.graph.n
            if before >= _CROWN_FROM and not budget.expired() and self._may_have_crown():
                self.remove_crowns(budget.limited(budget.remaining() / 2))
            self.apply_rules(budget, allowed)
            if before - self.graph.n <= before // 100:
                break

    def _may_have_crown(self) -> bool:
        """A crown is a stable set that weighs at least as much as its neighbours.

        So some vertex's neighbours weigh no more than α, and no more than half of the whole graph.
        """
        graph = self.graph
        if self._crownless or graph.density < 0.02:
            return not self._crownless
        if not graph.degrees.all():
            return True
        starts, targets = graph.csr
        least = int(np.add.reduceat(self.weights[targets], starts[:-1]).min())
        return 2 * least <= self.weights.sum() and least <= int(
            greedy_cover(graph, self.weights).shares.sum()
        )

    def _advance(self, step: _Round, edges: Ints, weights: Ints, gained: int) -> None:
        self._rounds.append(step)
        self._crownless &= len(weights) > 0.8 * self.graph.n
        self.graph, self.weights = Graph.from_edges(len(weights), edges, weights), weights
        self.gained += gained


def reduce_graph(graph: Graph, weights: Ints, budget: Budget) -> Reduction:
    """Reduce a graph with these positive integer weights.

    Folds that add edges come last, and are kept only if the vertices fall by more than the edges rise.
    """
    plain = Reduction(
        graph if np.array_equal(graph.weights, weights) else graph.with_weights(weights), weights
    )
    plain.apply_rules(budget, rules.FOLD, most_neighbors=1)  # larger folds would hide bipartite graphs
    plain.repeat(budget, ALL_RULES & ~rules.GROWTH)
    if not plain.graph.n or plain.graph.degrees.min() > linked.LOCAL:
        return plain
    grown = replace(plain, _rounds=plain._rounds.copy())
    grown.apply_rules(budget, rules.FOLD | rules.GROWTH)
    if grown.graph.n < plain.graph.n - plain.graph.n // 200:
        grown.repeat(budget, ALL_RULES)
    return min(grown, plain, key=lambda reduction: reduction.graph.n * reduction.graph.m)


@kernel
def _list_edges(state: linked.Linked, edges: Ints) -> None:
    s, size = pointers(state), 0
    for vertex in range(s.tally[linked.VERTICES]):
        if not s.weight[vertex]:
            continue
        arc = linked.after(s, vertex)
        while arc:
            if s.target[arc] > vertex:
                edges[size, 0], edges[size, 1] = s.note[vertex], s.note[s.target[arc]]
                size += 1
            arc = linked.after(s, arc)
