"""A feasible primal-dual interior point method, with Mehrotra's predictor and corrector."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.machine import one_blas_pool, require_memory
from thetaset.sdp import cost
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.dense import cholesky, inner, inverse_from_cholesky, product, symmetric_part
from thetaset.sdp.shortcuts.combinatorial import offer_rounded
from thetaset.sdp.shortcuts.quotient import Quotient
from thetaset.sdp.solution import ThetaSolution, dual_slack
from thetaset.sdp.solvers.schur import Form, newton_system
from thetaset.sdp.solvers.span import Span

_MOST_ITERATIONS = 100
_MOST_STALLS = 4
_REFINEMENTS = 3
_REFINE_BELOW = 1e-4
"""The relative gap below which the non-edges' Schur matrix is too ill-conditioned for one solve."""
_SINGLE_FROM = 1500
_SINGLE_ABOVE = 2e-4
"""From this many variables on, the Schur matrix is factored in float32 down to this relative gap."""
_BLEND = 0.1
"""How far a first-order method's iterate is moved towards the centre."""
_WARM_CENTRALITY = 1e-3
"""A warm start is used as it is when λmin(BZ) is at least this share of the mean eigenvalue."""


@dataclass(frozen=True)
class _Side:
    """A strictly feasible B or Z, with its Cholesky factor."""

    matrix: Floats
    factor: Floats


def cheapest_form(graph: Graph, classes: Ints | None) -> Form:
    """The quotient if its whole step costs less than the products of full matrices, and else the span."""
    quotient = None if classes is None else Quotient(graph, classes)
    if quotient and quotient.step_seconds < cost.ipm_step_seconds(graph.n, 0, 0):
        return quotient
    return Span(graph, classes)


def run_interior_point(bracket: Bracket, form: Form, warm_start: ThetaSolution | None) -> None:
    """Iterate until the bracket has a verdict, or rounding errors stall the method.

    A `Quotient` takes no warm start.
    """
    require_memory(form.memory, f"the interior point method with {form.size:,} variables")
    bracket.reserve(form.step_seconds)
    if bracket.verdict():
        return
    bracket.solver = "ipm"
    # An offer may end the solve early, by a stable set, but it costs far more than a step on a quotient.
    eagerness = 10 if isinstance(form, Span) else 0.5
    # A Cholesky factorisation of order 3n costs about as much as an eigendecomposition of order n.
    with one_blas_pool(max(form.n, form.size / 3)):
        warm = _warm_start(form, warm_start) if warm_start and isinstance(form, Span) else None
        for step, (primal, dual) in enumerate(_iterates(form, *(warm or _cold_start(form)))):
            bracket.iterations += step > 0
            gap, value = inner(primal.matrix, dual.matrix), inner(primal.matrix, form.objective)
            bracket.reserve(form.step_seconds)
            if gap <= max(eagerness * bracket.useful_gap(value), 1e-6 * value) or bracket.verdict():
                _offer(bracket, form, primal, dual)
                if bracket.verdict():
                    return
        _offer(bracket, form, primal, dual)


def _iterates(form: Form, primal: _Side, dual: _Side) -> Iterator[tuple[_Side, _Side]]:
    """The start, and the points that follow it until rounding errors prevent progress."""
    stalls, single, gap = 0, form.size >= _SINGLE_FROM and form.on_edges, math.inf
    for _ in range(_MOST_ITERATIONS):
        yield primal, dual
        previous, gap = gap, inner(primal.matrix, dual.matrix)
        stalls = stalls + 1 if gap > 0.95 * previous else 0
        if stalls == _MOST_STALLS:
            return
        single = single and gap > _SINGLE_ABOVE * inner(primal.matrix, form.objective)
        moved = _step(form, primal, dual, single)
        if moved is None and single:
            moved, single = _step(form, primal, dual, False), False
        if moved is None:
            return
        primal, dual = moved


def _offer(bracket: Bracket, form: Form, primal: _Side, dual: _Side) -> None:
    bound, duals = form.dual_values(dual.matrix)
    bracket.offer_dual(duals, bound)
    if full := _side(form.full_primal(primal.matrix)):
        bracket.offer_primal(full.factor)
        offer_rounded(bracket, full.matrix.diagonal() / bracket.graph.weights)


def recentred(start: ThetaSolution) -> ThetaSolution:
    """A first-order method's iterate, moved well into the cones. It then saves about half the iterations."""
    return replace(
        start,
        factor=start.factor * np.sqrt(1 - _BLEND),
        diagonal=(1 - _BLEND) * start.diagonal + _BLEND / start.n,
        upper=start.upper * (1 + _BLEND),
    )


def _warm_start(span: Span, start: ThetaSolution) -> tuple[_Side, _Side] | None:
    """The given point, moved towards the centre only as far as it must be."""
    matrix, identity = span.restored_primal(start.trace_matrix()), np.eye(span.n)
    slack = span.restored_dual(dual_slack(span.graph, start.upper, start.edge_duals))
    first = max((start.upper - start.lower) / start.upper, 1e-9) / 100
    for blend in (0, *np.geomspace(first, 1, 12)[:-1]):
        primal = _side((1 - blend) * matrix + blend / span.n * identity)
        dual = _side(slack + blend * start.upper * identity)
        if primal and dual and _is_central(primal, dual):
            return primal, dual
    return None


def _cold_start(form: Form) -> tuple[_Side, _Side]:
    centre = np.eye(form.n) / form.n
    slack = 1.2 * float(form.graph.weights.sum()) * np.eye(form.n) - form.objective
    return _Side(centre, np.sqrt(centre)), _Side(slack, np.linalg.cholesky(slack))


def _side(matrix: Floats) -> _Side | None:
    factor = cholesky(matrix)
    return None if factor is None else _Side(matrix, factor)


def _is_central(primal: _Side, dual: _Side) -> bool:
    both = product(primal.factor.T, product(dual.matrix, primal.factor))
    both.flat[:: len(both) + 1] -= _WARM_CENTRALITY * np.trace(both) / len(both)
    return cholesky(both, overwrite=True) is not None


def _step(form: Form, primal: _Side, dual: _Side, single: bool) -> tuple[_Side, _Side] | None:
    """One predictor-corrector iteration. The leader is the side that moves within the span."""
    leader, follower = (dual, primal) if form.on_edges else (primal, dual)
    inverse = inverse_from_cholesky(leader.factor)
    direction = newton_system(form, follower.matrix, inverse, single)
    if direction is None:
        return None
    gap = inner(leader.matrix, follower.matrix)

    lead, follow = direction(np.zeros_like(inverse), 0)
    lead_length, follow_length = _longest(leader, lead, 0), _longest(follower, follow, 0)
    predicted = inner(leader.matrix + lead_length * lead, follower.matrix + follow_length * follow)
    shortest = min(lead_length, follow_length)
    centring = min(1.0, max(predicted / gap, 0.0) ** max(1.0, 3 * shortest**2))

    delicate = not form.on_edges and gap < _REFINE_BELOW * inner(primal.matrix, form.objective)
    second_order = symmetric_part(product(product(follow, lead), inverse))
    lead, follow = direction(centring * gap / form.n * inverse - second_order, _REFINEMENTS * delicate)
    primal_move, dual_move = (follow, lead) if form.on_edges else (lead, follow)
    new_primal = _moved(primal, primal_move, form.restored_primal, shortest)
    new_dual = _moved(dual, dual_move, form.restored_dual, shortest)
    return (new_primal, new_dual) if new_primal and new_dual else None


def _longest(side: _Side, move: Floats, refinements: int, limit: float = 1.0) -> float:
    """A step up to `limit` that keeps the matrix definite, by backtracking and then bisection."""

    def fits(length: float) -> bool:
        trial = length * move
        trial += side.matrix
        return cholesky(trial, overwrite=True) is not None

    good, bad = limit, limit
    while not fits(good):
        good, bad = good * (0.9 if good == limit else 0.75), good
        if good < 1e-6:
            return 0.0
    for _ in range(refinements if good < bad else 0):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if fits(middle) else (good, middle)
    return good


def _moved(side: _Side, move: Floats, restore: Callable[[Floats], Floats], ease: float) -> _Side | None:
    """Go most of the way to the boundary: the further, the longer the predictor's step `ease` was."""
    share = 0.9 + 0.09 * ease
    length = share * _longest(side, move, 2, 1 / share)
    for _ in range(6):
        if moved := _side(restore(side.matrix + length * move)):
            return moved
        length /= 2
    return None
