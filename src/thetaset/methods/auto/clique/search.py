"""The search for a heaviest clique, one neighbourhood of the degeneracy order at a time.

Every clique lies in the neighbourhood of its earliest vertex, so it is enough to search those. A vertex is
*open* while its bound exceeds the weight sought. Open vertices get ever stronger and slower treatment:
a colouring of their neighbourhood, a tree search of limited length, and at last the whole of `auto`.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from thetaset.combinatorics.tree.search import MAX_VERTICES, BitsetSearch, Subtree, Tactics
from thetaset.methods.auto.clique.degeneracy import Oriented, orient
from thetaset.methods.auto.clique.neighbourhoods import Neighbourhoods
from thetaset.methods.auto.details import NODE_COUNTS, all_nodes, describe
from thetaset.methods.auto.piece import Arrays, Incumbent
from thetaset.methods.problem import Outcome, Problem, Progress
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import clock

NAME = "clique search"
_NO_PROGRESS = Progress(0, math.inf)
_REPORT_SECONDS = 0.05
"""The least time between two reports of progress."""
_HARD_STEPS = 30_000_000
"""A neighbourhood is hard if the tree search needs more steps than this, about a quarter of a second."""
_REGION_GROWTH = 4
"""A region that is handed to `auto` has at most this many times the vertices of its hard neighbourhood."""


def solve_clique(problem: Problem, solve_stable: Callable[..., Outcome], start_bound: float = 0) -> Outcome:
    """A heaviest clique of a graph whose weights are positive integers with a sum below 2⁵³.

    `solve_stable` is `auto` for stable sets, and `problem.initial` a clique to start from.
    Only cliques heavier than `start_bound` are sought.
    """
    weights = problem.graph.weights.astype(np.int64)
    incumbent = Incumbent(weights, problem.initial, math.floor(min(start_bound, int(weights.sum()))))
    incumbent.offer(np.array([weights.argmax()]))
    upper, counts = int(weights.sum()), Counter[str]()
    if not problem.budget.expired():
        search = _Search(problem, incumbent)
        search.run(solve_stable)
        upper, counts = search.upper, search.counts
    finished = upper <= incumbent.sought
    nodes = all_nodes(counts)
    problem.progress(Progress(incumbent.weight, upper, nodes, "done"))
    return Outcome(
        incumbent.best,
        upper,
        "finished" if finished else problem.budget.stop_reason,
        nodes,
        counts["sdp_solves"],
        reason="no clique outweighs start_bound" if finished and incumbent.weight < upper else "",
        details=describe(NAME, problem.graph, counts),
    )


class _Search:
    """The bounds of all vertices, which are numbered by their positions in the degeneracy order.

    It is also the `Checkpoint` of the regions that it hands over, whose state it saves beside its own.
    """

    def __init__(self, problem: Problem, incumbent: Incumbent) -> None:
        self._problem, self._incumbent, self._oriented = problem, incumbent, orient(problem.graph)
        self._neighbourhoods = Neighbourhoods(self._oriented, incumbent.weights)
        self._bounds, self._reported_at = self._neighbourhoods.bounds, -math.inf
        size = min(self._oriented.degeneracy + 1, MAX_VERTICES)
        self._tree = BitsetSearch(size, Tactics.suited_to(incumbent.weights[self._oriented.order[-size:]]))
        self.counts: Counter[str] = Counter()
        digest = problem.checkpoint and problem.graph.digest
        self._bounds_key, self._best_key = f"{digest} bounds", f"{digest} best"
        if (saved := self.load()) and self._bounds_key in saved:
            np.minimum(self._bounds, saved[self._bounds_key], out=self._bounds)
            incumbent.offer(saved[self._best_key])

    def load(self) -> Arrays | None:
        return self._problem.checkpoint.load() if self._problem.checkpoint else None

    def due(self) -> bool:
        return self._problem.checkpoint is not None and self._problem.checkpoint.due()

    def save(self, state: Arrays) -> None:
        if self._problem.checkpoint:
            own = {self._bounds_key: self._bounds, self._best_key: self._incumbent.best}
            self._problem.checkpoint.save({**state, **own})

    @property
    def upper(self) -> int:
        """A bound on every clique."""
        return int(self._bounds.max())

    def run(self, solve_stable: Callable[..., Outcome]) -> None:
        """Close the open vertices, highest bound first. One search before the colouring gives a clique."""
        incumbent, budget = self._incumbent, self._problem.budget
        self._search(int(self._bounds.argmax()))
        self._report("colouring")
        self._neighbourhoods.colour(incumbent.sought, budget)
        for vertex in self._neighbourhoods.above(incumbent.sought).tolist():
            if self._bounds[vertex] <= incumbent.sought:
                continue
            if budget.expired():
                break
            self._report(NAME)
            if self.due():
                self.save(self.load() or {})
            if not self._search(vertex) and not budget.expired():
                self._hand_over(vertex, solve_stable)
        if self.upper > incumbent.sought:
            self.save(self.load() or {})

    def _search(self, vertex: int) -> bool:
        """Seek stable sets in the complement of one neighbourhood. False if the search was not finished."""
        (members, rows), tree, best = self._neighbourhoods.complement(vertex), self._tree, self._incumbent
        if len(members) > MAX_VERTICES:
            return False
        task, nodes = Subtree.of_rows(rows, self._neighbourhoods.weights[members]), tree.nodes
        for found in tree.heavier_sets(task, lambda: best.sought, _HARD_STEPS, self._problem.budget):
            best.offer(self._oriented.order[members[found]])
        self.counts["tree_nodes"] += tree.nodes - nodes
        if not tree.busy:
            self._bounds[vertex] = min(self._bounds[vertex], best.sought)
        return not tree.busy

    def _hand_over(self, vertex: int, solve_stable: Callable[..., Outcome]) -> None:
        """Let `auto` solve the complement of a region that holds this neighbourhood and maybe others."""
        sought = self._incumbent.sought
        region, inside = _region_around(self._oriented, vertex, self._neighbourhoods.above(sought))
        vertices = self._oriented.order[region]
        part = replace(
            self._problem,
            graph=self._problem.graph.subgraph(vertices).complement(),
            progress=lambda state: self._report(state.phase, state),
            checkpoint=self if self._problem.checkpoint else None,
            initial=np.zeros(0, dtype=np.int64),
        )
        outcome = solve_stable(part, start_bound=sought)
        self._incumbent.offer(vertices[np.asarray(outcome.vertices, dtype=np.int64)])
        upper = math.floor(min(outcome.upper_bound, self.upper))
        self._bounds[inside] = np.minimum(self._bounds[inside], upper)
        self.counts.update({name: int(outcome.details.get(name, 0)) for name in NODE_COUNTS})
        self.counts["sdp_solves"] += outcome.sdp_solves

    def _report(self, phase: str, region: Progress = _NO_PROGRESS) -> None:
        """`region` is the progress of `auto` on a region that was handed over."""
        if clock.now() < self._reported_at + _REPORT_SECONDS:
            return
        weight, nodes = max(self._incumbent.weight, region.weight), all_nodes(self.counts) + region.nodes
        self._problem.progress(Progress(weight, self.upper, nodes, phase))
        self._reported_at = clock.now()


def _region_around(oriented: Oriented, hard: int, candidates: Ints) -> tuple[Ints, Ints]:
    """A union of neighbourhoods, and the vertices whose neighbourhoods those are.

    The neighbourhoods within one dense spot overlap, and `auto` does better on their union than on each in
    turn. So the region grows from the hard one by those candidates that lie in it for the most part.
    """
    inside, region = [hard], np.append(oriented.later_than(hard), hard)
    largest = _REGION_GROWTH * len(region)
    sizes = np.diff(oriented.starts)
    while True:
        member = np.zeros(len(oriented.order), dtype=bool)
        member[region] = True
        members_before = np.concatenate([[0], np.cumsum(member[oriented.later], dtype=np.int32)])
        shared = np.diff(members_before[oriented.starts])
        joining = candidates[2 * shared[candidates] > sizes[candidates]].tolist()
        grown = np.unique(np.concatenate([region, *map(oriented.later_than, joining), joining]).astype(int))
        if len(grown) > largest:
            return region, np.array(inside)
        inside = [hard, *joining]
        if len(grown) == len(region):
            return region, np.array(inside)
        region = grown
