"""Algorithm 1 of Yıldırım and Fan-Orzechowski: one rough SDP for each vertex that is chosen."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.combinatorics.simplicial import take_simplicial
from thetaset.graph import Graph
from thetaset.methods.extraction.perfection import Resolution
from thetaset.methods.extraction.transformations import certain_vertices, sufficient_error
from thetaset.methods.problem import CoverProof, Outcome, Problem, Progress, ThetaProof
from thetaset.optimality import proves_optimal, sum_above
from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solution import ThetaSolution
from thetaset.sdp.solve import solve_theta

_FIRST_ERROR = 0.99
_LARGEST_INTERIOR_POINT = 8000
"""The most edges, or non-edges if those are fewer, on which the interior point method is used."""


@dataclass
class _Run:
    """The set so far, the vertices that are left, and the SDPs solved."""

    problem: Problem
    resolution: Resolution
    warm_start: bool
    solver: str
    taken: list[int]
    left: Ints
    priority: Floats
    """The latest x of each vertex, by which an unfinished set is completed."""
    first: ThetaSolution | None = None
    """The solution with the best bound on what the first preprocessing left."""
    rounds: int = 0
    solves: int = 0
    iterations: int = 0
    converged: bool = True
    reason: str = ""

    def solve(self, graph: Graph, tolerance: float, start: ThetaSolution | None) -> ThetaSolution:
        """θ to an absolute error below `tolerance`."""
        size = min(graph.m, math.comb(graph.n + 1, 2) - graph.m)
        fits = max(size, 4 * graph.n) <= _LARGEST_INTERIOR_POINT
        solver = self.solver or ("ipm" if fits else "auto")
        settings = ThetaSettings(solver, max(tolerance * (1 - 1e-6), 1e-300), absolute=True, shortcuts=False)
        solution = solve_theta(
            graph,
            settings,
            budget=self.problem.budget,
            warm_start=start if self.warm_start else None,
            seed=self.problem.seed,
        )
        self.solves += 1
        self.iterations += solution.iterations
        self.converged &= solution.stop_reason == "converged"
        self.reason = self.reason or self.resolution.imperfection(solution)
        if self.first is None or (solution.n == self.first.n and solution.upper < self.first.upper):
            self.first = solution
        if solution.iterations:
            self.priority[self.left] = solution.x
        return solution


def yildirim_fan(
    problem: Problem, *, warm_start: bool = True, solver: Literal["ipm", "bpm", "auto"] | None = None
) -> Outcome:
    """Solve θ roughly, take a vertex that is then certain to be in a maximum stable set, and repeat.

    With `warm_start`, each SDP starts from the reduced solution of the one before. By default the
    `solver` is the paper's, `ipm`, wherever it fits, and `auto` on larger graphs.
    """
    graph = problem.graph
    pendants, cliques, rest = take_simplicial(graph, most_neighbors=1, budget=problem.budget)
    weights = graph.weights[pendants].tolist()
    settled = sum_above(*weights)
    if not len(rest):
        cover = CoverProof(list(zip(cliques, weights, strict=True)))
        return Outcome(pendants, settled, details={"rounds": 0, "sdp_iterations": 0}, proof=cover)
    resolution = Resolution.of(graph)
    run = _Run(problem, resolution, warm_start, solver or "", pendants.tolist(), rest, np.zeros(graph.n))
    first = _extract(run, settled)
    cut_short = "interrupted" if problem.budget.interrupted else "time_limit"
    vertices = greedy_stable_set(graph, run.priority if run.priority.any() else None, run.taken)
    bound = resolution.floor(sum_above(settled, first.upper))
    if not run.reason and not len(run.left) and not proves_optimal(graph, graph.weight_of(vertices), bound):
        run.reason = resolution.shortfall(run.converged)
    return Outcome(
        vertices,
        bound,
        cut_short if len(run.left) else "finished",
        sdp_solves=run.solves,
        reason=run.reason,
        details={"rounds": run.rounds, "sdp_iterations": run.iterations},
        proof=None if len(pendants) else ThetaProof(first.upper, first.edge_duals),
    )


def _extract(run: _Run, settled: float) -> ThetaSolution:
    """Lines 7 to 22, after pendants of weight `settled`. Returns the best solution on the rest."""
    whole, budget, unit = run.problem.graph, run.problem.budget, run.resolution.unit
    solution = run.solve(whole.subgraph(run.left), _FIRST_ERROR * unit, None)
    alpha = run.resolution.ceiling(solution.lower)
    while len(run.left) and not budget.expired():
        graph = solution.graph
        # On a perfect graph this changes nothing; elsewhere it keeps α where θ says that it can be.
        alpha = min(max(alpha, graph.weights.max()), solution.upper)
        error = sufficient_error(alpha / unit, graph.weights.sum() / unit)
        solution = run.solve(graph, error * unit, solution)
        if solution.stop_reason in ("time_limit", "interrupted"):
            break
        run.rounds += 1
        taken, kept = _take_with_pendants(graph, _choice(solution, error))
        run.taken.extend(run.left[taken].tolist())
        run.left, alpha = run.left[kept], alpha - graph.weight_of(taken)
        if len(kept):
            solution = solution.restricted(kept)
        bound = run.resolution.floor(sum_above(settled, (run.first or solution).upper))
        run.problem.progress(Progress(whole.weight_of(run.taken), bound, phase=f"{len(kept)} vertices left"))
    return run.first or solution


def _choice(solution: ThetaSolution, error: float) -> int:
    """Line 14: the first vertex of K with the most neighbours. Should K be empty, the largest x."""
    candidates = certain_vertices(solution.x, error)
    if not len(candidates) or solution.stop_reason != "converged":
        return int(solution.x.argmax())
    return int(candidates[solution.graph.degrees[candidates].argmax()])


def _take_with_pendants(graph: Graph, vertex: int) -> tuple[Ints, Ints]:
    """Lines 15 to 20: the vertices taken, and those that are left."""
    free = np.flatnonzero(~graph.mask(np.append(graph.neighbors(vertex), vertex)))
    pendants = take_simplicial(graph.subgraph(free), most_neighbors=1)
    return np.append(free[pendants.taken], vertex), free[pendants.rest]
