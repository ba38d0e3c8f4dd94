"""The lifted SDP with added constraints, as a model for MOSEK."""

from itertools import accumulate

import numpy as np
from scipy import sparse

from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.constraints import Constraints, Halfspaces, Hulls
from thetaset.sdp.cuts.lifted import DualBound, LiftedForm, LiftedPoint
from thetaset.sdp.cuts.lifted_solver import LiftedGoal
from thetaset.sdp.cuts.subgraphs import corners
from thetaset.sdp.solvers.mosek import Model, require_model_memory, solve_model

_Block = tuple[Ints, Floats | float, Floats | float]
"""Rows of the model: each has a row of columns, their coefficients, and a right side."""


def solve_lifted_with_mosek(
    form: LiftedForm,
    constraints: Constraints | None,
    start: LiftedPoint | None,
    goal: LiftedGoal,
    budget: Budget,
    *,
    frozen: bool = False,
) -> LiftedPoint:
    """As `solve_lifted`, but with no warm start and no early stop. The bound is certified in the same way."""
    order, cost, constant = len(form.fixed), np.diag(np.append(0, form.weights)), 0.0
    vertex, (low, high) = np.arange(1, order), form.graph.edges.T.astype(np.int64) + 1
    equations: list[_Block] = [
        (np.zeros((1, 1), dtype=np.int64), 1.0, 1.0),
        (np.column_stack([vertex * (order + 1), vertex * order]), np.array([1.0, -1.0]), 0.0),
        ((high * order + low)[:, None], 1.0, 0.0),
    ]
    inequalities: list[_Block] = [
        (np.flatnonzero(np.tril(~form.fixed, -1))[:, None], -1.0, 0.0)
    ] * form.nonnegative
    enforced = None if frozen or not constraints else constraints
    if constraints and frozen:
        cost, constant = cost - (constraints.tilt() + constraints.tilt().T) / 2, constraints.support()
    elif isinstance(enforced, Hulls):
        equations += _hull_equations(enforced, order)
    elif isinstance(enforced, Halfspaces):
        inequalities.insert(
            0, (_below(enforced.subgraphs.entries, order), enforced.coefficients, enforced.right)
        )
    fixed = sum(len(block[0]) for block in equations)
    matrix, right = _stacked(equations + inequalities, order)
    answer = solve_model(Model(cost, matrix, right, fixed), 1e-6, budget)
    if isinstance(enforced, Hulls):
        enforced.duals[enforced.subgraphs.entries > 0] = answer.duals[fixed - len(equations[-1][0]) : fixed]
    elif enforced:
        enforced.duals[:] = np.maximum(answer.duals[fixed : fixed + len(enforced)], 0)
    lower_triangle = (matrix.T @ answer.duals)[: order**2].reshape(order, order)
    dual = ((lower_triangle + lower_triangle.T) / 2 - cost) * form.unit
    value = (float(np.vdot(cost, answer.primal)) + constant) * form.unit
    upper = DualBound(form, dual, constraints).certified()
    reason = "converged" if abs(upper - value) <= goal.allowed_error(value) else answer.stop_reason
    return LiftedPoint(answer.primal, dual, value, upper, answer.iterations, reason)


def _stacked(blocks: list[_Block], order: int) -> tuple[sparse.coo_array, Floats]:
    """The matrix and the right side of the model."""
    right, terms = np.concatenate([np.broadcast_to(side, len(columns)) for columns, _, side in blocks]), []
    require_model_memory(order, len(right))
    for (columns, values, _), end in zip(blocks, accumulate(len(block[0]) for block in blocks), strict=True):
        all_terms = np.broadcast_arrays(values, np.arange(end - len(columns), end)[:, None], columns)
        terms.append([part[all_terms[0] != 0] for part in all_terms])
    value, row, column = map(np.concatenate, zip(*terms, strict=True))
    return sparse.coo_array((value, (row, column)), (len(right), max(order**2, column.max() + 1))), right


def _below(entries: Ints, order: int) -> Ints:
    """The model's columns, below the diagonal, for flat indices above it."""
    return entries % order * order + entries // order


def _hull_equations(hulls: Hulls, order: int) -> list[_Block]:
    """Σλ = 1, and X_I − Σ λ_s ssᵀ = 0 with one row to each free entry."""
    entries, stable = hulls.subgraphs.entries, hulls.subgraphs.stable
    mixes = order**2 - 1 + np.cumsum(stable).reshape(stable.shape)
    block, position = np.nonzero(entries)
    columns = np.column_stack([_below(entries[block, position], order), mixes[block]])
    shares = corners(hulls.subgraphs.order).T[position] * stable[block]
    return [
        (mixes, stable.astype(float), 1.0),
        (columns, np.column_stack([np.ones(len(block)), -shares]), 0.0),
    ]
