"""The `auto` method: turn the weights into integers, and hand them to the search that suits their size."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from thetaset.combinatorics.small import SmallSearch
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.auto.clique import is_sparse
from thetaset.methods.auto.details import describe
from thetaset.methods.integer_weights import IntegerWeights, integer_weights
from thetaset.methods.problem import Outcome, Problem, Progress
from thetaset.methods.proofs import scaled
from thetaset.optimality import sum_above
from thetaset.runtime.budget import clock
from thetaset.weights import LARGEST_TOTAL, Units, exact_number, float_above

_SMALL = 160
"""Up to this order, a few hundredths of a second go to a search that needs no compiled code."""
_BRIEF = 256
"""Up to this order, the tree search gets a try before the reductions."""
_LOADING_SECONDS = 0.3
"""About what it takes to load the kernels."""

_plain_seconds = 0.0


def prefers_plain_python() -> bool:
    """Whether the tree search is not loaded, and plain Python has so far cost less than loading it."""
    return _plain_seconds < _LOADING_SECONDS and "thetaset.combinatorics.tree.search" not in sys.modules


_COUNT_BYTES_PER_SECOND = 5e7
"""About how fast a search with wide weights works through their counts, in all its passes over them."""
_LONG_WEIGHTS = "the weights were rounded up, since their common denominator is too long for the time limit"


def solve_auto(problem: Problem, *, start_bound: float = 0) -> Outcome:
    """Reduce the graph, and settle each remaining piece by whichever argument gets there first.

    Only sets heavier than `start_bound` are sought.
    """
    _check(start_bound)
    graph = problem.graph
    if prefers_plain_python() and (outcome := solve_small(problem)):
        return outcome
    if graph.integral or graph.tolerance:
        return _portfolio(problem, start_bound)
    return _in_units(problem, graph.units, _portfolio, start_bound)


def solve_auto_clique(problem: Problem, *, start_bound: float = 0) -> Outcome:
    """Find a heaviest clique of the problem's graph. The complement of a sparse graph is never built."""
    _check(start_bound)
    graph = problem.graph
    if not is_sparse(graph):
        return solve_auto(replace(problem, graph=graph.complement()), start_bound=start_bound)
    if graph.integral:
        return _clique_search(problem, start_bound)
    units = integer_weights(graph) if graph.tolerance else graph.units
    return _in_units(problem, units, _clique_search, start_bound, clique=True)


def _check(start_bound: float) -> None:
    if not 0 <= start_bound < math.inf:
        raise InputError(f"start_bound must be a finite number, 0 or more, not {start_bound}")


def solve_small(problem: Problem, clique: bool = False) -> Outcome | None:
    """The exact optimum, whatever the weights, if a short search in Python's integers finds it."""
    global _plain_seconds
    graph, started = problem.graph, clock.now()
    if graph.n > _SMALL or problem.budget.expired():
        return None
    graph = graph.complement() if clique else graph
    search = SmallSearch(graph.units.counts.tolist(), graph.edges.tolist())
    complete = search.run(4000 if graph.n <= 64 else 900)
    _plain_seconds += clock.now() - started
    if not complete:
        return None
    upper = search.weight * graph.units.unit
    if graph.tolerance:  # the bound of computed floats also holds for their binary values
        upper = max(upper, Fraction(sum_above(*graph.weights[search.vertices].tolist())))
    problem.progress(Progress(_shown(upper), _shown(upper), search.nodes, "tree search"))
    details = describe("tree search", graph, {"tree_nodes": search.nodes})
    return Outcome(search.vertices, upper, nodes=search.nodes, details=details)


def _portfolio(problem: Problem, start_bound: float = 0) -> Outcome:
    with clock.paused():
        from thetaset.methods.auto.brief import solve_briefly
        from thetaset.methods.auto.run import PortfolioRun
    weights = integer_weights(problem.graph)
    if problem.graph.n <= _BRIEF:
        outcome = solve_briefly(problem, weights, start_bound)
        if outcome.stop_reason == "finished" or problem.budget.interrupted:
            return outcome
        problem = replace(problem, initial=np.asarray(outcome.vertices))
    return PortfolioRun(problem, weights, start_bound).outcome()


def _clique_search(problem: Problem, start_bound: float = 0) -> Outcome:
    if not is_sparse(problem.graph):
        return solve_auto_clique(problem, start_bound=start_bound)
    with clock.paused():
        from thetaset.methods.auto.clique.search import solve_clique
    return solve_clique(problem, solve_auto, start_bound)


def _in_units(
    problem: Problem,
    units: Units | IntegerWeights,
    narrow: Callable[..., Outcome],
    start_bound: float,
    clique: bool = False,
) -> Outcome:
    """Solve with the weights as whole multiples of a unit. `narrow` takes those that fit in 53 bits."""
    graph = problem.graph
    affordable = _COUNT_BYTES_PER_SECOND * (problem.budget.remaining() + 1)
    if (
        isinstance(units, Units)
        and units.size > max(affordable, graph.weights.nbytes)
        and not graph.overflows
    ):
        outcome = _in_units(problem, _rounded_up(graph), narrow, start_bound, clique)
        stop_reason = "interrupted" if problem.budget.interrupted else "time_limit"
        return replace(outcome, stop_reason=stop_reason, reason=_LONG_WEIGHTS)
    counts, unit = units.counts, units.unit

    def show(progress: Progress) -> None:
        weight, upper = (
            _shown(Fraction(count) * unit) if count < math.inf else count
            for count in (progress.weight, progress.upper_bound)
        )
        problem.progress(replace(progress, weight=weight, upper_bound=upper))

    if counts.dtype == object:
        with clock.paused():
            from thetaset.methods.auto.wide.search import WideSearch
        outcome = WideSearch(replace(problem, progress=show), narrow, clique).outcome(counts)
        outcome = replace(outcome, details={**describe("tree search", graph, {}), **outcome.details})
    else:
        start = min(exact_number(start_bound) // unit, int(counts.sum()))
        outcome = narrow(replace(problem, graph=graph.with_weights(counts), progress=show), start)
    proof = None if graph.overflows or counts.dtype == object else scaled(outcome.proof, unit)
    return replace(outcome, upper_bound=math.floor(outcome.upper_bound) * unit, proof=proof)


def _rounded_up(graph: Graph) -> IntegerWeights:
    """A grid with weight ≤ count · unit for the exact weights, which are below the floats after theirs."""
    return integer_weights(graph.with_weights(np.nextafter(graph.weights, math.inf)))


def _shown(value: Fraction) -> float:
    """A weight or bound for the progress line."""
    return float_above(value) if value < LARGEST_TOTAL else math.ceil(value)
