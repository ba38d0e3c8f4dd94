"""The branch and bound search that every exact SDP method runs."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.combinatorics.small import SmallSearch
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.branching.node import Ancestor, Evaluation, Node, Strategy, Visit
from thetaset.methods.branching.state import Frontier, SearchState, restore, to_arrays
from thetaset.methods.problem import Outcome, Problem, Progress
from thetaset.optimality import RELATIVE_GAP, comparable_weight, cutoff, exact_bound, sum_above
from thetaset.runtime.arrays import Ints
from thetaset.weights import exact_number, float_above

_ENUMERATION_ERROR = 1e-13
"""With computed floats as weights, rounding can hide a set that is heavier by this share."""
_WARM_START_BYTES = 400e6
"""New nodes get no warm start once those of the open nodes would take about this much memory."""


class TreeSearch:
    """A search for a stable set heavier than `start_bound` and the problem's initial set.

    It goes on from the problem's checkpoint if there is one, and saves to it. At all times, a stable set
    that outweighs the incumbent lies in an open node, or weighs at most `state.closed_bound`.
    """

    def __init__(self, problem: Problem, strategy: Strategy, *, start_bound: float = 0) -> None:
        if not 0 <= start_bound < math.inf:
            raise InputError(f"start_bound must be a finite number, 0 or more, not {start_bound}")
        self._problem, self._strategy, self._start_bound = problem, strategy, exact_number(start_bound)
        self._graph = graph = problem.graph
        self._out_of_time = False
        nothing = np.zeros(0, dtype=np.int64)
        self.state: SearchState = SearchState(Frontier(strategy.order == "best-first"), nothing)
        saved = problem.checkpoint.load() if problem.checkpoint else None
        if saved is None or not restore(self.state, saved, graph, start_bound):
            bound = min(self._total(np.arange(graph.n)), problem.root.upper if problem.root else math.inf)
            self.state.frontier.push(Node(nothing, np.arange(graph.n), bound))
        self._adopt(self.state.best)
        self.offer(problem.initial)

    def offer(self, vertices: Ints) -> None:
        """Keep a stable set if it is the heaviest so far."""
        if comparable_weight(self._graph, vertices) > self._weight:
            self._adopt(np.sort(vertices))

    def run(self, open_limit: float = math.inf) -> Outcome:
        """Search until no node is open, `open_limit` nodes are, or the budget ends."""
        problem, state = self._problem, self.state
        while 0 < len(state.frontier) < open_limit and not self._must_stop():
            self._process(state.frontier.pop())
            shown = float(self._weight), float_above(self.upper_bound())
            problem.progress(Progress(*shown, state.counts["nodes"], "branching"))
            if state.frontier and problem.checkpoint and problem.checkpoint.due():
                self._save()
        if state.frontier:
            self._save()
        self.offer(greedy_stable_set(self._graph))  # a search that was cut short may have nothing as good
        upper, details = self.upper_bound(), dict(state.counts)
        outcome = Outcome(
            state.best, upper, "finished", details.pop("nodes", 0), details.pop("sdp_solves", 0)
        )
        if state.frontier:
            outcome = replace(
                outcome, stop_reason="interrupted" if problem.budget.interrupted else "time_limit"
            )
        elif self._weight < self._start_bound and upper >= self._cutoff_for(self._weight):
            reason = f"no stable set is heavier than the start bound {float(self._start_bound):.12g}"
            outcome = replace(outcome, reason=reason)
        return replace(outcome, details=details)

    def upper_bound(self) -> Fraction:
        """A valid bound on every stable set."""
        searched = max(self.state.closed_bound, self.state.frontier.bound())
        return max(self._weight, exact_bound(self._graph, searched))

    def closes(self, node: Node) -> bool:
        """Whether the node can hold no better set. If so, its bound is recorded."""
        if not node.bound < self._cutoff:
            return False
        self.state.closed_bound = max(self.state.closed_bound, node.bound)
        return True

    def _must_stop(self) -> bool:
        """Without time for a bound, the search could only go on by branching blindly."""
        return self._out_of_time or self._problem.budget.expired()

    def _adopt(self, vertices: Ints) -> None:
        self.state.best, self._weight = vertices, comparable_weight(self._graph, vertices)
        self._cutoff = self._cutoff_for(max(self._weight, self._start_bound))

    def _cutoff_for(self, weight: Fraction) -> float:
        """The value that a node's bound must be below to close it, given a set of this weight.

        Such a bound shows that the node has no heavier set, with one exception. Where some weights vanish
        beside the others in floating point, no bound sees them, and the search would try all their sets.
        It then gives up on gains of a relative 10⁻⁹, which stay in its final bound.
        """
        graph, unseen = self._graph, float(weight) * RELATIVE_GAP
        if not graph.tolerance and graph.units.counts.dtype == object and graph.weights.min() < unseen:
            return math.nextafter(float(weight) + unseen, math.inf)
        return cutoff(graph, weight)

    def _save(self) -> None:
        if self._problem.checkpoint:
            self._problem.checkpoint.save(to_arrays(self.state, self._graph, float(self._start_bound)))

    def _process(self, node: Node) -> None:
        number = self.state.counts["nodes"]
        self.state.counts["nodes"] += 1
        if self.closes(node):
            return
        node, graph = self._reduced(node)
        if graph.n <= self._strategy.enumerate_up_to:
            self._enumerate(node, graph)
            return
        node = replace(node, bound=min(node.bound, self._total(np.concatenate([node.taken, node.free]))))
        if self.closes(node):
            return
        seed = int(np.random.SeedSequence([abs(self._problem.seed), number]).generate_state(1)[0])
        visit = Visit(
            node, graph, self._own_cutoff(node), number, seed, self._problem.budget, self.state.counts
        )
        self._evaluate(visit)

    def _evaluate(self, visit: Visit) -> None:
        """Bound a node, look in it for a better set, and branch if it is still open."""
        strategy, node = self._strategy, visit.node
        self._out_of_time = visit.is_late()
        if not self._out_of_time:
            evaluation = strategy.bound(visit)
            node = self._bounded(node, evaluation)
            if self.closes(node) or self._closed_by(node, strategy.heuristics(visit, evaluation.x)):
                return
            self._out_of_time = evaluation.out_of_time
        if strategy.tighten and not self._must_stop():
            evaluation, found = strategy.tighten(replace(visit, cutoff=self._own_cutoff(node)), evaluation)
            node = self._bounded(node, evaluation)
            if self.closes(node) or self._closed_by(node, found):
                return
        if self._must_stop():  # the bound was cut short, so a later run must visit the node again
            self.state.counts["nodes"] -= 1
            self.state.frontier.push(node)
        else:
            self._branch(node, evaluation)

    def _own_cutoff(self, node: Node) -> float:
        """The cutoff for a bound on the free vertices, low enough for the sum with the taken ones."""
        return -sum_above(-math.nextafter(self._cutoff, 0), *self._graph.weights[node.taken].tolist())

    def _bounded(self, node: Node, evaluation: Evaluation) -> Node:
        return replace(node, bound=min(node.bound, self._total(node.taken, evaluation.upper)))

    def _closed_by(self, node: Node, sets: Iterable[Ints]) -> bool:
        """Offer stable sets of the node's graph, until one closes it."""
        for found in sets:
            self.offer(np.concatenate([node.taken, node.free[found]]))
            if self.closes(node):
                return True
        return False

    def _branch(self, node: Node, evaluation: Evaluation) -> None:
        frontier, position = self.state.frontier, self._strategy.branch(evaluation.x)
        ancestor = (
            node.ancestor if evaluation.solution is None else Ancestor(node.taken, node.free, evaluation)
        )
        if (
            self._strategy.order == "best-first"
            and 8 * len(frontier) * len(node.free) ** 2 > _WARM_START_BYTES
        ):
            ancestor = None
        child = Node(node.taken, np.delete(node.free, position), node.bound, node.depth + 1, ancestor)
        frontier.push(child)
        frontier.push(child.including(self._graph, node.free[position : position + 1]))

    def _reduced(self, node: Node) -> tuple[Node, Graph]:
        graph = self._graph.subgraph(node.free)
        if self._strategy.fix and len(fixed := self._strategy.fix(graph)):
            node = node.including(self._graph, node.free[fixed])
            graph = self._graph.subgraph(node.free)
        return node, graph

    def _enumerate(self, node: Node, graph: Graph) -> None:
        search = SmallSearch(graph.units.counts.tolist(), graph.edges.tolist())
        search.run()
        best = np.concatenate([node.taken, node.free[search.vertices]])
        self.offer(best)
        if self._graph.tolerance:
            bound = self._total(best) * (1 + _ENUMERATION_ERROR)
            self.state.closed_bound = max(self.state.closed_bound, bound)

    def _total(self, vertices: Ints, extra: float = 0.0) -> float:
        return sum_above(*self._graph.weights[vertices].tolist(), extra)
