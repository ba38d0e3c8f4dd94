"""Shrinking a graph by all the reductions in turn, and mapping a set of the result back.

A checkpoint knows its pieces by their digests. So if a change here leaves another graph, or numbers it in
another way, the searches that earlier releases saved for that graph start again.
"""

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

ALL_RULES = rules.SIMPLICIAL | rules.FOLD | rules.DOMINATION | rules.GROWTH
_ANY = 1 << 40
_STAGES = (
    (rules.SIMPLICIAL, 2, 2),
    (rules.SIMPLICIAL | rules.FOLD, 2, 2),
    (rules.SIMPLICIAL | rules.DOMINATION, _ANY, _ANY),
    (ALL_RULES, 4, 4),
    (ALL_RULES, linked.LOCAL, _ANY),
)
"""Rules, the largest degree of a vertex to start from, and that of one that is affected later."""
_SLICE = 2_000_000
"""The work between two looks at the clock."""
_ROUNDS = 40
_CROWN_FROM = 256
"""Smaller graphs are searched in less time than the flow takes to load."""
_DENSE, _HIGH_DEGREE, _LEAST_PROGRESS = 0.2, 400, 0.01
"""Above this density or mean degree, each instalment of work must delete this share of the vertices."""
_TIGHTER = 0.98
"""A bound below this share of another is clearly lower."""
_WORTH_ASYMMETRY = 0.8
"""A round that is cut short breaks the graph's symmetries. It is undone if more than this share is left."""


@dataclass(frozen=True)
class _Round:
    """Of `size` vertices, of which the first `before` were there at the start, `kept` are left."""

    before: int
    size: int
    kept: Ints
    trail: Ints


class _Allowance:
    """The work that one round of the rules may do, counted in arcs walked.

    On a dense graph a rule costs about as much as the whole graph at every vertex, and the tree search
    is usually quicker. So there the work goes on only while each instalment deletes enough vertices.
    """

    def __init__(self, graph: Graph) -> None:
        self._limit = 200 * (graph.n + graph.m) + 50_000_000
        is_dense = graph.density > _DENSE or 2 * graph.m > _HIGH_DEGREE * graph.n
        self._instalment = 4 * graph.m + 3_000_000 if is_dense else self._limit
        self._paid, self._vertices = self._instalment, graph.n
        self.was_cut_short = False

    def lasts(self, s: linked.Linked) -> bool:
        if s.tally[linked.WORK] >= self._paid:
            left = int(np.count_nonzero(s.weight))
            if left < (1 - _LEAST_PROGRESS) * self._vertices:
                self._paid, self._vertices = int(s.tally[linked.WORK]) + self._instalment, left
            else:
                self.was_cut_short = self._paid < self._limit
        return bool(s.tally[linked.WORK] < min(self._paid, self._limit))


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

    def apply_rules(self, budget: Budget, allowed: int = ALL_RULES) -> None:
        """One round of the local rules. Its work is bounded by a multiple of the graph's size."""
        if not self.graph.n or budget.expired():
            return
        s = linked.new_linked(self.graph, self.weights)
        allowance = _Allowance(self.graph)
        for stage_rules, first_degree, degree in _STAGES:
            if not stage_rules & allowed:
                continue
            linked.enqueue_up_to(s, first_degree)
            status = rules.PAUSED
            while status == rules.PAUSED and allowance.lasts(s) and not budget.expired():
                status = rules.apply_rules(s, stage_rules & allowed, degree, s.tally[linked.WORK] + _SLICE)
            if status != rules.DONE:
                break
        kept = np.flatnonzero(s.weight)
        if allowance.was_cut_short and len(kept) > _WORTH_ASYMMETRY * self.graph.n:
            return
        if self._is_worth_rebuilding(len(kept), int(s.degree[kept].sum()) // 2):
            s.note[kept] = np.arange(len(kept))
            edges = np.empty((s.degree[kept].sum() // 2, 2), dtype=np.int32)
            _list_edges(s, edges)
            trail = s.trail[: s.tally[linked.TRAIL_END]].copy()
            step = _Round(self.graph.n, int(s.tally[linked.VERTICES]), kept, trail)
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

    def _is_worth_rebuilding(self, n: int, m: int) -> bool:
        """Any gain is taken, but for a very small one on a very large graph."""
        return n < self.graph.n and (m < 1_000_000 or n + m < 0.998 * (self.graph.n + self.graph.m))

    def _advance(self, step: _Round, edges: Ints, weights: Ints, gained: int) -> None:
        self._rounds.append(step)
        self._crownless &= len(weights) > 0.8 * self.graph.n
        self.graph, self.weights = Graph.from_edges(len(weights), edges, weights), weights
        self.gained += gained


def reduce_graph(graph: Graph, weights: Ints, budget: Budget) -> Reduction:
    """Reduce a graph with these positive integer weights.

    Folds that add edges come last, and are kept only if the vertices fall by more than the edges rise,
    or if, on a weighted graph, the cliques that they make give a clearly lower bound.
    """
    plain = Reduction(
        graph if np.array_equal(graph.weights, weights) else graph.with_weights(weights), weights
    )
    plain.apply_rules(budget, rules.SIMPLICIAL)  # folds would hide a bipartite graph from the LP
    plain.repeat(budget, ALL_RULES & ~rules.GROWTH)
    if not plain.graph.n or plain.graph.degrees.min() > linked.LOCAL:
        return plain
    grown = replace(plain, _rounds=plain._rounds.copy())
    grown.apply_rules(budget, rules.FOLD | rules.GROWTH)
    if grown.graph.n < plain.graph.n - plain.graph.n // 200:
        grown.repeat(budget, ALL_RULES)
    if grown.graph.n * grown.graph.m <= plain.graph.n * plain.graph.m:
        return grown
    if not plain.graph.weighted or grown.graph.n == plain.graph.n or budget.expired():
        return plain
    return grown if _first_bound(grown) < _TIGHTER * _first_bound(plain) else plain


def _first_bound(reduction: Reduction) -> int:
    return reduction.gained + int(greedy_cover(reduction.graph, reduction.weights).shares.sum())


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
