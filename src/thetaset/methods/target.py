"""Ending a run once it is known whether some stable set weighs at least a target."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.problem import Problem, Progress
from thetaset.methods.solution import Solution
from thetaset.weights import exact_number

_ROUNDING = Fraction(1, 10**10)
"""Reports of progress are floats, and may be off by this share unless the weights' unit is much larger."""


def checked_target(target: Any) -> Fraction:
    """A user's target, read as a weight is."""
    try:
        return exact_number(target)
    except (ValueError, TypeError):
        raise InputError(f"the target must be a finite number, not {target!r}") from None


def start_bound_for(graph: Graph, target: Fraction) -> Fraction:
    """A weight that every set which reaches the target exceeds, and hardly any other."""
    if graph.tolerance:
        return max(target * (1 - Fraction(graph.tolerance)), Fraction(0))
    return max(math.ceil(target / graph.units.unit) - 1, 0) * graph.units.unit


def watching(problem: Problem, target: Fraction, trusts_bounds: bool) -> Problem:
    """The problem with a budget that ends as soon as a report of progress decides the question."""
    graph, budget = problem.graph, problem.budget.limited(None)
    low, high = target * (1 - _ROUNDING), target * (1 + _ROUNDING)
    if not graph.tolerance and graph.units.unit > 2 * _ROUNDING * target:
        low = high = (math.ceil(target / graph.units.unit) - Fraction(1, 2)) * graph.units.unit

    def watch(progress: Progress) -> None:
        problem.progress(progress)
        if progress.weight >= high or (trusts_bounds and progress.upper_bound < low):
            budget.interrupt()

    if graph.weight_of(problem.initial) >= high:
        budget.interrupt()
    return replace(problem, budget=budget, progress=watch)


def with_verdict(solution: Solution, target: Fraction, was_interrupted: bool) -> Solution:
    """The solution with the stop reason `target`, if it decides the question and is not proved optimal."""
    decided = solution.exact_weight >= target or solution.exact_upper_bound < target
    if was_interrupted or not decided:
        return solution
    if solution.status == "optimal":
        return replace(solution, stop_reason="finished")
    reason = "" if solution.exact_weight >= target else "no set reaches the target"
    return replace(solution, stop_reason="target", reason=reason)
