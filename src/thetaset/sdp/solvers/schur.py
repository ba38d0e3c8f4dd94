"""The Newton system of the interior point method, solved through its Schur matrix.

A direction keeps both sides feasible and solves the linearised condition BZ = μI (the HKM direction).
The leader S is the side that moves in the span of the variables, and the follower F is the other one.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from thetaset.runtime.arrays import Floats
from thetaset.runtime.lapack import blas
from thetaset.sdp.dense import cholesky, product, symmetric_part
from thetaset.sdp.shortcuts.quotient import Quotient
from thetaset.sdp.solvers.span import Span

_REGULARISATIONS = (1e-14, 1e-11, 1e-8)
"""Near a degenerate optimum the Schur matrix is singular."""

Form: TypeAlias = Span | Quotient
"""The variables that the method works with."""
Direction: TypeAlias = Callable[[Floats, int], tuple[Floats, Floats]]
"""Maps R to (dS, dF), with dS in the span, dF = R − F − sym(F·dS·S⁻¹), and F + dF feasible.

The second argument is the number of rounds of iterative refinement.
"""


def newton_system(form: Form, follower: Floats, inverse: Floats, single: bool) -> Direction | None:
    """Factor the system at (S, F), given F and S⁻¹, in float32 if `single`. None if it is singular."""
    solve = _factored_schur(form, follower, inverse, single)
    if solve is None:
        return None
    # Both forms have one more unknown, which is eliminated: dt on the edges, t off them.
    if form.on_edges:
        mixed = product(follower, inverse)
        border, corner = form.measure(mixed), float(np.trace(mixed))
    else:
        border, corner = form.measure(np.eye(form.n)), 0.0
    solved_border = solve(border)
    pivot = corner - float(border @ solved_border)
    if not pivot:
        return None

    def correct(target: Floats) -> tuple[Floats, Floats]:
        """dS, and the feasible matrix target − sym(F·dS·S⁻¹)."""
        if form.on_edges:
            values = solve(form.measure(target))
            extra = (np.trace(target) - 1 - border @ values) / pivot
        else:  # t·I is taken out first: it is large, and the solve would only magnify its rounding error
            excess = target + form.objective
            excess.flat[:: form.n + 1] -= np.trace(excess) / form.n
            values = solve(form.measure(excess))
            extra = -(border @ values) / pivot
        moved = form.matrix(values - extra * solved_border)
        if form.on_edges:
            moved.flat[:: form.n + 1] += extra
        return moved, target - symmetric_part(product(product(follower, moved), inverse))

    def direction(target: Floats, refinements: int) -> tuple[Floats, Floats]:
        moved, reached = correct(target)
        for _ in range(refinements):
            more, reached = correct(reached)
            moved += more
        return moved, reached - follower

    return direction


def _factored_schur(
    form: Form, follower: Floats, inverse: Floats, single: bool
) -> Callable[[Floats], Floats] | None:
    schur = np.zeros((form.size, form.size), dtype=np.float32 if single else np.float64)
    for regularisation in (0,) if single else _REGULARISATIONS:
        form.fill_schur(follower, inverse, schur)
        schur.flat[:: form.size + 1] *= 1 + regularisation
        factor = cholesky(schur, overwrite=True)
        if factor is not None:
            return partial(_solved, factor)
    return None


def _solved(factor: Floats, right: Floats) -> Floats:
    """(LLᵀ)⁻¹ · right."""
    trsv = blas.strsv if factor.dtype == np.float32 else blas.dtrsv
    solution: Floats = trsv(factor, trsv(factor, right, lower=True), lower=True, trans=1)
    return solution.astype(np.float64)
