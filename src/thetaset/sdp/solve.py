"""The entry point of the theta solvers."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.runtime.budget import Budget, clock
from thetaset.runtime.machine import one_blas_pool
from thetaset.sdp.bracket import Bracket, Goal
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.shortcuts.combinatorial import offer_greedy, offer_partition
from thetaset.sdp.shortcuts.presolve import decompose
from thetaset.sdp.solution import ThetaSolution
from thetaset.sdp.strategy import run_solver

_ALWAYS_REDUCE_FROM = 2000
"""From this order on, `auto` takes its shortcuts whatever the settings say: it could not finish without."""
_WORST_FIRST = ("interrupted", "time_limit", "iteration_limit", "stalled", "cutoff")


def solve_theta(
    graph: Graph,
    settings: ThetaSettings | None = None,
    *,
    budget: Budget | None = None,
    warm_start: ThetaSolution | None = None,
    cutoff: float | None = None,
    seed: int = 0,
    report: Callable[[float], None] | None = None,
) -> ThetaSolution:
    """Bracket θ(graph).

    `warm_start` is a solution on the same graph, such as `parent.restricted(vertices)`. With a
    `cutoff`, the solve stops as soon as upper < cutoff, or once θ is seen to be above it. `report` is told
    of better upper bounds as they are found.
    """
    settings, budget, started = settings or ThetaSettings(), budget or Budget(), clock.now()
    graph.require_floats()
    if warm_start is not None and (warm_start.n, warm_start.m) != (graph.n, graph.m):
        raise InputError(f"the warm start is for {warm_start.graph}, not for {graph}")
    large = settings.solver == "auto" and graph.n >= _ALWAYS_REDUCE_FROM
    as_stated = settings.solver in ("bpm-plain", "mosek")
    settings = replace(settings, shortcuts=large or (settings.shortcuts and not as_stated))
    relative, absolute = (0.0, settings.tolerance) if settings.absolute else (settings.tolerance, 0.0)
    goal = Goal(relative, absolute, cutoff, settings.max_iterations, report or Goal.report)
    splits = warm_start is None and (settings.shortcuts or settings.solver == "auto")
    with one_blas_pool(graph.n):
        if not budget.affords_edges(graph.m):
            solution = _without_edges(Bracket(graph, goal, budget))
        elif splits or not graph.m or graph.weights.min() <= 0:
            solution = _solve_parts(settings, budget, seed, graph, goal)
        else:
            solution = _solve_part(settings, budget, seed, graph, goal, warm_start)
    solver = solution.solver if settings.solver == "auto" else settings.solver
    # Every proof has room for one rounding of each weight, but not for underflow.
    upper = solution.upper + len(graph.unrounded) * math.ulp(0)
    lower = max(solution.lower - 4 * (graph.n + 1) * math.ulp(0), 0.0)
    seconds = clock.now() - started
    return replace(solution, graph=graph, lower=lower, upper=upper, solver=solver, seconds=seconds)


def _without_edges(bracket: Bracket) -> ThetaSolution:
    """max w ≤ θ ≤ Σ w, by B = eeᵀ for the heaviest vertex and by Y = 0. It never looks at the edges."""
    weights = np.maximum(bracket.graph.weights, 0)
    bracket.diagonal = np.eye(1, len(weights), int(weights.argmax()))[0]
    bracket.lower = math.nextafter(weights.max(), 0)
    bracket.reserve(math.inf)
    return bracket.solution()


def _solve_parts(
    settings: ThetaSettings, budget: Budget, seed: int, graph: Graph, goal: Goal
) -> ThetaSolution:
    """Reduce and split the graph. Solve the parts from small to large, sharing out the gap and the time."""
    decomposition = decompose(graph, settings.shortcuts, budget.limited(budget.remaining() / 2))
    parts = decomposition.parts
    if len(parts) == 1 and parts[0].n == graph.n:
        return _solve_part(settings, budget, seed, graph, goal)
    settled = graph.weight_of(decomposition.isolated)
    spare_gap = 0.99 * (goal.absolute + goal.relative * settled)
    order, effort_left = sum(part.n for part in parts), sum(part.n**3 for part in parts)
    solutions: list[ThetaSolution] = []
    for part in parts:
        # Only the last part can tell where the whole stands. It is the largest, and takes most of the time.
        own_goal = goal.for_part(settled, 1) if part is parts[-1] else Goal(0, 0, None, goal.max_iterations)
        own_goal = replace(own_goal, relative=0.99 * goal.relative, absolute=spare_gap * part.n / order)
        own_budget = budget.limited(budget.remaining() * max(part.n**3 / effort_left, 0.25))
        solutions.append(_solve_part(settings, own_budget, seed, part, own_goal))
        settled += solutions[-1].upper
        effort_left -= part.n**3
    independent = not settings.shortcuts and graph.n < _ALWAYS_REDUCE_FROM
    factor, diagonal, lower = decomposition.primal(solutions, independent)
    edge_duals, upper = decomposition.dual(solutions)
    reasons = {solution.stop_reason for solution in solutions}
    reason = next((reason for reason in _WORST_FIRST if reason in reasons), "stalled")
    solvers = [solution.solver for solution in solutions if solution.iterations]
    return ThetaSolution(
        graph=graph,
        lower=min(lower, upper),
        upper=upper,
        factor=factor,
        diagonal=diagonal,
        edge_duals=edge_duals,
        solver=solvers[-1] if solvers else "reductions",
        iterations=sum(solution.iterations for solution in solutions),
        stop_reason="converged" if upper - lower <= goal.relative * lower + goal.absolute else reason,
        seconds=0.0,
        penalty=solutions[-1].penalty if solutions else 0.0,
    )


def _solve_part(
    settings: ThetaSettings,
    budget: Budget,
    seed: int,
    graph: Graph,
    goal: Goal,
    warm_start: ThetaSolution | None = None,
) -> ThetaSolution:
    """Solve a graph with edges and positive weights, scaled exactly so that the largest is near 1."""
    unit = 4.0 ** (math.frexp(graph.weights.max())[1] // 2)
    scaled = Graph(graph.edges, np.maximum(graph.weights / unit, 1e-100), range(graph.n))
    bracket = Bracket(scaled, goal.for_part(0, unit), budget, settings.shortcuts)
    bracket.use_symmetry = settings.symmetry
    if settings.shortcuts:
        offer_greedy(bracket)
    elif settings.solver == "auto" and graph.density == 1 and np.ptp(graph.weights) == 0:
        offer_partition(bracket)  # the bracket's first primal point, I/n, is the only optimal one
    if warm_start is not None:
        warm_start = _in_units(warm_start, scaled, 1 / unit)
    if not bracket.verdict():
        run_solver(bracket, settings.solver, warm_start, seed, partial(_solve_parts, settings, budget, seed))
    if warm_start is not None and not bracket.iterations:
        bracket.offer_primal(warm_start.factor, warm_start.diagonal)
    return _in_units(bracket.solution(), graph, unit)


def _in_units(solution: ThetaSolution, graph: Graph, factor: float) -> ThetaSolution:
    """The solution for the graph whose weights are `factor` times as large."""
    return replace(
        solution,
        graph=graph,
        lower=solution.lower * factor,
        upper=solution.upper * factor,
        edge_duals=solution.edge_duals * factor,
        penalty=solution.penalty / factor,
    )
