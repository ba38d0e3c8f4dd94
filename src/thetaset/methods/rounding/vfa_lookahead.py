"""Value function rounding with a look-ahead (Gong, Cifuentes and Toriello), for perfect graphs."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from thetaset.methods.problem import Outcome, Problem
from thetaset.methods.rounding.parts import extend, size_reason, support
from thetaset.methods.rounding.repetition import repeated
from thetaset.methods.rounding.value_function import RIDGE, ValueFunction
from thetaset.methods.rounding.vfa_greedy import vfa_greedy_set
from thetaset.optimality import proves_optimal, round_bound
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.sdp.solution import ThetaSolution

_NOISE = 30 * RIDGE
"""Covers the ridge and the rounding error of V, relative to V."""


def vfa_lookahead(
    problem: Problem, *, lookahead: bool = True, repeat_seconds: float | None = None
) -> Outcome:
    """Take vertices while V shows that a stable set of weight θ can still be reached.

    With `lookahead`, a choice is undone if discarding what it rules out makes V fall short.
    With `repeat_seconds`, the method is run again and again for that long.
    """
    return repeated(problem, repeat_seconds, partial(_one_run, lookahead=lookahead))


def vfa_lookahead_set(solution: ThetaSolution, seed: int = 0, budget: Budget | None = None) -> Ints:
    """A maximal stable set. Where weight θ is out of reach, it is completed as by `vfa_greedy_set`."""
    problem = Problem(solution.graph, seed, budget or Budget(), root=solution)
    return np.asarray(vfa_lookahead(problem).vertices)


def _one_run(problem: Problem, x: Floats, lookahead: bool) -> Outcome:
    """Try the vertices by decreasing `x`."""
    solution, budget = problem.theta, problem.budget
    undone: list[int] = []
    rule = partial(_choose, np.random.default_rng(problem.seed), _dual_excess(solution), lookahead, undone)
    taken = extend(solution, (), support(solution), rule, budget, x)
    vertices = vfa_greedy_set(solution, problem.seed, budget, start=taken)
    reason = "" if budget.expired() else _reason(solution, vertices, lookahead)
    return Outcome(vertices, stop_reason=budget.stop_reason, reason=reason, details={"undone": len(undone)})


def _dual_excess(solution: ThetaSolution) -> float:
    """A bound on t − α if θ = α. No vertex of a maximum stable set loses more than this against V."""
    excess = solution.upper - solution.lower
    if solution.graph.integral and excess < 1:
        return min(excess, solution.upper - round_bound(solution.graph, solution.upper))
    return excess


def _choose(
    rng: np.random.Generator,
    excess: float,
    lookahead: bool,
    undone: list[int],
    whole: ValueFunction,
    x: Floats,
) -> Iterator[int]:
    """The vertices taken in one part, while what is `needed` is in reach. Bad choices go to `undone`."""
    weights, needed = whole.graph.weights, whole.value * (1 - _NOISE) - excess
    order = np.lexsort((rng.random(len(x)), -x.round(3)))
    candidates = _discard(whole, needed)
    for vertex in order.tolist():
        if candidates is None:
            return
        if vertex not in candidates.members:
            continue
        trial = _discard(candidates.without(candidates.closed_neighborhood(vertex)), needed - weights[vertex])
        if trial is None and lookahead:
            undone.append(vertex)
            candidates = _discard(candidates.without([vertex]), needed)
            continue
        yield vertex
        candidates, needed = trial, needed - weights[vertex]
        if candidates is not None and len(alone := candidates.members[candidates.degrees() == 0]):
            yield from alone.tolist()
            candidates, needed = candidates.without(alone), needed - weights[alone].sum()


def _discard(function: ValueFunction, needed: float) -> ValueFunction | None:
    """Delete each j with w_j + V(J ∖ N[j]) < needed, until there is none. None if V(J) falls short.

    V is monotone, so a vertex that fails now fails on every subset, and all can go together.
    """
    while function.value >= needed:
        hopeless = function.members[function.scores() < needed]
        if not len(hopeless):
            return function
        function = function.without(hopeless)
    return None


def _reason(solution: ThetaSolution, vertices: Ints, lookahead: bool) -> str:
    """Why the set is not proved optimal, if it is not."""
    graph, weight = solution.graph, solution.graph.weight_of(vertices)
    if proves_optimal(graph, weight, solution.upper):
        return ""
    if solution.lower > round_bound(graph, solution.upper) * (1 + 1e-9):
        return f"θ = {solution.upper:.7g} is not an integer, so the graph is not perfect"
    gap = (solution.upper - solution.lower) / solution.upper
    if weight >= solution.lower * (1 - _NOISE) or solution.stop_reason != "converged":
        return f"θ is known only to a relative accuracy of {gap:.1e}"
    if not lookahead:
        return "no stable set of weight θ was found without the look-ahead"
    return size_reason(solution) or (
        "no stable set of weight θ was found; that is promised only on chordal, co-chordal and "
        "generalized split graphs"
    )
