"""The lifted SDP with added constraints, as a model for MOSEK."""

import numpy as np
from scipy import sparse

from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.basis import Added, Basis
from thetaset.sdp.cuts.constraints import Hulls
from thetaset.sdp.cuts.lifted import LiftedGoal, LiftedPoint
from thetaset.sdp.cuts.moments import MomentForm
from thetaset.sdp.cuts.rows import CutPool
from thetaset.sdp.cuts.subgraphs import corners
from thetaset.sdp.solvers.mosek import Model, require_model_memory, solve_model


def solve_lifted_with_mosek(
    basis: Basis,
    added: Added | None,
    start: LiftedPoint | None,
    goal: LiftedGoal,
    budget: Budget,
    frozen: bool = False,
) -> LiftedPoint:
    """As `solve_lifted`, but with no warm start and no early stop. The bound is certified in the same way."""
    graph, order, enforced = basis.graph, basis.order, None if frozen or not added else added
    width = order**2 + (int(enforced.subgraphs.stable.sum()) if isinstance(enforced, Hulls) else 0)
    cost, constant = np.diag(np.append(0, graph.weights / basis.unit)), 0.0
    if added and frozen:
        tilt, constant = added.price()
        cost -= (tilt.reshape(cost.shape) + tilt.reshape(cost.shape).T) / 2
    vertex, (low, high) = np.arange(1, order), graph.edges.T.astype(np.int64) + 1
    equations = [
        _rows(np.zeros((1, 1), dtype=np.int64), 1.0, 1.0, width),
        _rows(np.column_stack([vertex * (order + 1), vertex * order]), np.array([1.0, -1.0]), 0.0, width),
        _rows((high * order + low)[:, None], 1.0, 0.0, width),
        *(_hull_equations(enforced, order, width) if isinstance(enforced, Hulls) else ()),
    ]
    transposed, inequalities = np.arange(order**2).reshape(order, order).T.ravel(), []
    if isinstance(enforced, CutPool):
        inequalities.append((enforced.rows.matrix[:, transposed], enforced.rows.right))
    if basis.nonnegative:
        free = np.tril(~np.pad(graph.adjacency(), (1, 0), constant_values=True), -1)
        inequalities.append(_rows(np.flatnonzero(free)[:, None], -1.0, 0.0, width))
    blocks, sides = zip(*equations, *inequalities, strict=True)
    matrix, fixed = sparse.vstack(blocks, format="coo"), sum(len(side) for _, side in equations)
    require_model_memory(order, matrix.shape[0])
    answer = solve_model(Model(cost, matrix, np.concatenate(sides), fixed), 1e-6, budget)
    if isinstance(enforced, Hulls):
        enforced.duals[enforced.subgraphs.entries > 0] = answer.duals[fixed - len(equations[-1][1]) : fixed]
    elif enforced:
        enforced.duals[:] = np.maximum(answer.duals[fixed : fixed + len(enforced)], 0)
    lower_triangle = (matrix.T @ answer.duals)[: order**2].reshape(order, order)
    dual, form = (lower_triangle + lower_triangle.T) / 2 - cost, MomentForm(basis, np.ones(order), added)
    value = (float(np.vdot(cost, answer.primal)) + constant) * basis.unit
    _, upper = form.certified(form.shifted(basis.packing.pack(dual)), added)
    reason = "converged" if abs(upper - value) <= goal.allowed_error(value) else answer.stop_reason
    return LiftedPoint(answer.primal, dual * basis.unit, value, upper, answer.iterations, reason)


def _rows(columns: Ints, values: Floats | float, right: float, width: int) -> tuple[sparse.coo_array, Floats]:
    """One row of the model for each row of `columns`, with their right sides."""
    value, row, column = np.broadcast_arrays(values, np.arange(len(columns))[:, None], columns)
    terms = value[value != 0], (row[value != 0], column[value != 0])
    return sparse.coo_array(terms, shape=(len(columns), width)), np.full(len(columns), right)


def _hull_equations(hulls: Hulls, order: int, width: int) -> list[tuple[sparse.coo_array, Floats]]:
    """Σλ = 1, and X_I − Σ λ_s ssᵀ = 0 with one row to each free entry."""
    entries, stable = hulls.subgraphs.entries, hulls.subgraphs.stable
    mixes = order**2 - 1 + np.cumsum(stable).reshape(stable.shape)
    block, position = np.nonzero(entries)
    row, column = np.divmod(entries[block, position], order)
    shares = corners(hulls.subgraphs.order).T[position] * stable[block]
    terms = (
        np.column_stack([column * order + row, mixes[block]]),
        np.column_stack([np.ones(len(block)), -shares]),
    )
    return [_rows(mixes, stable.astype(float), 1.0, width), _rows(*terms, 0.0, width)]
