"""Wilson's depth-first branch and bound on θ."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.combinatorics.simplicial import take_simplicial
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.branching.accelerated import Iterate, decide
from thetaset.methods.branching.node import Evaluation, Strategy, Visit
from thetaset.methods.branching.node_solver import by_plain_method, of_theta
from thetaset.methods.branching.tree import TreeSearch
from thetaset.methods.problem import Outcome, Problem, ThetaProof
from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp.certify import upper_if_feasible
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solve import solve_theta

_FORCED_GENERATION = 5
_ITERATIONS, _ACCELERATED_ITERATIONS = 1000, 300
_NODE_ACCURACY = 0.05
"""Below the root, θ is not sought more closely than to this share of the mean weight."""


def wilson(
    problem: Problem,
    *,
    solver: Literal["ipm", "bpm", "bpm-warm", "accelerated"] = "bpm-warm",
    start_bound: float = 0,
    estimate_step: float = 1.0,
) -> Outcome:
    """Depth-first branch and bound with simplicial vertices fixed, and θ as the bound.

    A node's SDP is skipped while an estimate of its bound is too high to close it, except in every
    fifth generation. The estimate is the last bound, less `estimate_step` · θ/n (those of the root)
    for each vertex set out since. Only sets heavier than `start_bound` are sought. The solver
    `accelerated` is not the thesis's: it is the accelerated boundary point method, warm from X and Z.

    A. T. Wilson, Applying the boundary point method to an SDP relaxation of the maximum independent
    set problem for a branch and bound algorithm, M.Sc. thesis, New Mexico Tech, 2009.
    """
    if not 0 <= estimate_step < math.inf:
        raise InputError(f"estimate_step must be a finite number, 0 or more, not {estimate_step}")
    bound = _WilsonBound(problem.graph, solver, estimate_step)
    strategy = Strategy(
        bound, np.argmax, "depth-first", _first_maximal_set, fix=lambda graph: take_simplicial(graph).taken
    )
    outcome = TreeSearch(problem, strategy, start_bound=start_bound).run()
    details = {"fathomed_by_parent": 0, "skipped_bounds": 0, "sdp_iterations": 0, **outcome.details}
    return replace(outcome, details=details, proof=bound.proof)


class _WilsonBound:
    def __init__(self, graph: Graph, solver: str, estimate_step: float) -> None:
        self._graph, self._solver, self._estimate_step, self._step = graph, solver, estimate_step, 0.0
        self._accuracy = max(_NODE_ACCURACY * float(graph.weights.mean()), 1e-300)
        self.proof: ThetaProof | None = None

    def __call__(self, visit: Visit) -> Evaluation:
        node, graph = visit.node, visit.graph
        if node.ancestor is None:
            return self._first_bound(visit)
        last, (places, taken_weight) = node.ancestor.evaluation, node.since(node.ancestor, self._graph)
        set_out = len(node.ancestor.free) - graph.n - (len(node.taken) - len(node.ancestor.taken))
        estimate = last.value - taken_weight - self._step * set_out
        if node.depth % _FORCED_GENERATION and estimate >= visit.cutoff:
            visit.counts["skipped_bounds"] += 1
            return Evaluation(math.inf, last.x[places], estimate, None)
        duals = last.solution.edge_duals[last.solution.graph.edges_within(places)]
        if (upper := upper_if_feasible(graph, duals, visit.cutoff * (1 - 1e-10))) < visit.cutoff:
            visit.counts["fathomed_by_parent"] += 1
            return Evaluation(upper, last.x[places], upper, None)
        if self._solver == "accelerated":
            start = last.solution.restricted(places, graph, taken_weight)
            end = decide(start, visit.cutoff, self._accuracy, _ACCELERATED_ITERATIONS, visit.budget)
            visit.counts.update(sdp_solves=1, sdp_iterations=end.iterations)
            return Evaluation(end.upper, end.x, end.estimate, end)
        warm = self._solver == "bpm-warm"
        return self._solve(visit, last.solution.primal[np.ix_(places, places)] if warm else None)

    def _first_bound(self, visit: Visit) -> Evaluation:
        """The bound at the root, or at a node from a checkpoint. The estimates get their constant from it."""
        found = self._solve(visit, None)
        self._step = self._estimate_step * found.value / visit.graph.n
        if visit.graph.n == self._graph.n:
            self.proof = ThetaProof(found.upper, found.solution.edge_duals)
        return replace(found, solution=Iterate.of(found.solution)) if self._solver == "accelerated" else found

    def _solve(self, visit: Visit, start: Floats | None) -> Evaluation:
        """The root is solved to full tolerance, because the first estimates rest on it."""
        if self._solver in ("bpm", "bpm-warm"):
            return by_plain_method(visit, start, self._accuracy, _ITERATIONS)
        settings = ThetaSettings(
            "ipm" if self._solver == "ipm" else "bpm", shortcuts=False, max_iterations=_ITERATIONS
        )
        cutoff = None
        if visit.node.depth:
            settings, cutoff = replace(settings, tolerance=self._accuracy, absolute=True), visit.cutoff
        return of_theta(visit, solve_theta(visit.graph, settings, budget=visit.budget, cutoff=cutoff))


def _first_maximal_set(visit: Visit, _x: Floats) -> list[Ints]:
    return [greedy_stable_set(visit.graph, np.zeros(visit.graph.n))]
