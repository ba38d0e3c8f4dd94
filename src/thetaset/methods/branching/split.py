"""One search as many: split the top of the tree, solve the parts anywhere, and merge their results.

Part k is solved by any exact method, on `split.subproblems[k].graph(graph)` with the option
`start_bound=split.start_bound(graph, k)`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.branching.gaar import gaar_search
from thetaset.methods.heuristics.local_search import local_search
from thetaset.methods.problem import Outcome, Problem
from thetaset.methods.solution import Solution
from thetaset.optimality import comparable_weight, exact_bound, proves_optimal, sum_above
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.cycles import Tightening
from thetaset.weights import float_above, float_below, float_value


@dataclass(frozen=True)
class Subproblem:
    """The stable sets that hold `taken` and otherwise only `free` vertices. None is heavier than `bound`."""

    taken: tuple[int, ...]
    free: tuple[int, ...]
    bound: float

    def graph(self, whole: Graph) -> Graph:
        """The graph to solve, whose vertex k is `free[k]`."""
        return whole.subgraph(self.free)


@dataclass(frozen=True)
class Split:
    """Subproblems, largest bound first, outside which no stable set is heavier than `closed_bound`."""

    incumbent: tuple[int, ...]
    subproblems: tuple[Subproblem, ...]
    closed_bound: float
    nodes: int = 0
    sdp_solves: int = 0

    def start_bound(self, graph: Graph, index: int) -> float:
        """The weight that a set of one subproblem's graph must exceed to beat the incumbent."""
        taken = self.subproblems[index].taken
        needed = max(Fraction(0), comparable_weight(graph, self.incumbent) - comparable_weight(graph, taken))
        return float(needed) if float_value(float(needed)) == needed else float_below(needed)


def split_search(graph: Graph, parts: int, *, seed: int = 0, budget: Budget | None = None) -> Split:
    """Search best first with θ, from a local search's set, until `parts` nodes are open.

    The graph has vertices, of positive weight. Fewer parts are left, or none, if the search or its budget
    ends before that.
    """
    if parts < 1:
        raise InputError(f"a search is split into at least 1 part, not {parts}")
    graph.require_floats()
    problem = Problem(graph, seed, budget or Budget())
    # The parts cannot tell each other of a better set, so it pays to start them from a good one.
    found = local_search(replace(problem, budget=problem.budget.limited(problem.budget.remaining() / 4)))
    search = gaar_search(replace(problem, initial=np.asarray(found.vertices, dtype=np.int64)), Tightening())
    outcome = search.run(open_limit=parts)
    subproblems = [
        Subproblem(tuple(node.taken.tolist()), tuple(node.free.tolist()), node.bound)
        for node in sorted(search.state.frontier.nodes(), key=lambda node: -node.bound)
        if not search.closes(node)
    ]
    incumbent = tuple(map(int, outcome.vertices))
    return Split(incumbent, tuple(subproblems), search.state.closed_bound, outcome.nodes, outcome.sdp_solves)


def merge_results(graph: Graph, split: Split, results: Sequence[Solution | None]) -> Outcome:
    """The best set and a valid bound for the whole graph, from one result for each subproblem.

    A part that failed is given as None, and counts with the bound that it had when it was split off.
    """
    if len(results) != len(split.subproblems):
        raise InputError(f"{len(results)} results for {len(split.subproblems)} subproblems")
    sets, bounds = [split.incumbent], [exact_bound(graph, split.closed_bound)]
    for subproblem, result in zip(split.subproblems, results, strict=True):
        bound = exact_bound(graph, subproblem.bound)
        if result:
            sets.append(_whole_set(graph, subproblem, result.vertices))
            bound = min(bound, exact_bound(graph, _whole_bound(graph, subproblem, result)))
        bounds.append(bound)
    best = max(sets, key=partial(comparable_weight, graph))
    weight = comparable_weight(graph, best)
    upper = max(weight, *bounds)
    done = [result for result in results if result]
    outcome = Outcome(
        sorted(best),
        upper,
        nodes=split.nodes + sum(result.nodes for result in done),
        sdp_solves=split.sdp_solves + sum(result.sdp_solves for result in done),
        details={"parts": len(results)},
    )
    if proves_optimal(graph, weight, upper):
        return outcome
    stops = [result.stop_reason for result in done if result.stop_reason != "finished"]
    missing = len(results) - len(done)
    reason = f"{missing} of {len(results)} parts have no result" if missing else ""
    return replace(outcome, stop_reason=stops[0] if stops else "finished", reason=reason)


def _whole_bound(graph: Graph, subproblem: Subproblem, result: Solution) -> float | Fraction:
    """A part's bound with the taken vertices added: exactly, if both the graph and that bound are exact."""
    if graph.tolerance or subproblem.graph(graph).tolerance:
        return sum_above(*graph.weights[list(subproblem.taken)].tolist(), float_above(result.upper_bound))
    return graph.exact_weight_of(subproblem.taken) + result.exact_upper_bound


def _whole_set(graph: Graph, subproblem: Subproblem, vertices: Sequence[int]) -> tuple[int, ...]:
    if all(0 <= vertex < len(subproblem.free) for vertex in vertices):
        whole = subproblem.taken + tuple(subproblem.free[vertex] for vertex in vertices)
        if graph.is_stable(whole):
            return whole
    raise InputError("a part's result is not a stable set of its subproblem")
