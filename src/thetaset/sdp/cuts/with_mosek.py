"""The lifted SDP with added constraints, as a model for MOSEK."""

import numpy as np
from scipy import sparse

from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.constraints import Constraints, Halfspaces, Hulls
from thetaset.sdp.cuts.lifted import DualBound, LiftedForm, LiftedPoint
from thetaset.sdp.cuts.lifted_solver import LiftedGoal
from thetaset.sdp.cuts.subgraphs import corners
from thetaset.sdp.solvers.mosek import Model, require_model_memory, solve_model


def solve_lifted_with_mosek(
    form: LiftedForm,
    constraints: Constraints | None,
    start: LiftedPoint,
    goal: LiftedGoal,
    budget: Budget,
    *,
    frozen: bool = False,
) -> LiftedPoint:
    """As `solve_lifted`, but with no warm start and no early stop. The bound is certified in the same way."""
    order, rows = len(form.fixed), _Rows()
    cost, constant = np.diag(np.concatenate([[0], form.weights])), 0.0
    if constraints and frozen:
        tilt = constraints.tilt()
        cost, constant = cost - (tilt + tilt.T) / 2, constraints.support()
    enforced = None if frozen or not constraints else constraints
    _add_theta_body(rows, form)
    coupling = _add_hulls(rows, enforced, order) if isinstance(enforced, Hulls) else slice(0)
    equalities = rows.count
    if isinstance(enforced, Halfspaces):
        coupling = rows.add(
            _columns(enforced.subgraphs.entries, order), enforced.coefficients, enforced.right
        )
    if form.nonnegative:
        rows.add(np.flatnonzero(np.tril(~form.fixed, -1))[:, None], -1.0, 0.0)
    require_model_memory(order, rows.count)
    matrix = rows.matrix(order)
    answer = solve_model(Model(cost, matrix, np.concatenate(rows.right), equalities), 1e-6, budget)
    if isinstance(enforced, Hulls):
        enforced.duals[enforced.subgraphs.entries > 0] = answer.duals[coupling]
    elif enforced:
        enforced.duals[:] = np.maximum(answer.duals[coupling], 0)
    lower_triangle = (matrix.T @ answer.duals)[: order**2].reshape(order, order)
    dual = ((lower_triangle + lower_triangle.T) / 2 - cost) * form.unit
    value = (float(np.vdot(cost, answer.primal)) + constant) * form.unit
    upper = DualBound(form, dual, constraints).certified()
    reason = "converged" if abs(upper - value) <= goal.allowed_error(value) else answer.stop_reason
    return LiftedPoint(answer.primal, dual, value, upper, answer.iterations, reason)


class _Rows:
    """A sparse matrix that grows by blocks of rows."""

    def __init__(self) -> None:
        self.count = 0
        self.right: list[Floats] = []
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def add(self, columns: Ints, values: Floats | float, right: Floats | float) -> slice:
        """Append a row for each row of `columns`. Returns their place."""
        first, self.count = self.count, self.count + len(columns)
        values = np.broadcast_to(values, columns.shape)
        row, position = np.nonzero(values)
        self._terms.append((first + row, columns[row, position], values[row, position]))
        self.right.append(np.broadcast_to(right, len(columns)))
        return slice(first, self.count)

    def matrix(self, order: int) -> sparse.coo_array:
        row, column, values = map(np.concatenate, zip(*self._terms, strict=True))
        return sparse.coo_array((values, (row, column)), shape=(self.count, max(order**2, column.max() + 1)))


def _columns(entries: Ints, order: int) -> Ints:
    """The model's columns, below the diagonal, for flat indices above it."""
    return entries % order * order + entries // order


def _add_theta_body(rows: _Rows, form: LiftedForm) -> None:
    order, (low, high) = len(form.fixed), form.graph.edges.T.astype(np.int64) + 1
    vertex = np.arange(1, order)
    rows.add(np.zeros((1, 1), dtype=np.int64), 1.0, 1.0)
    rows.add(np.column_stack([vertex * (order + 1), vertex * order]), np.array([1.0, -1.0]), 0.0)
    rows.add((high * order + low)[:, None], 1.0, 0.0)


def _add_hulls(rows: _Rows, hulls: Hulls, order: int) -> slice:
    """Σλ = 1 and X_I − Σ λ_s ssᵀ = 0. Returns the place of the latter, one row to each free entry."""
    entries, stable = hulls.subgraphs.entries, hulls.subgraphs.stable
    mixes = order**2 - 1 + np.cumsum(stable).reshape(stable.shape)
    rows.add(mixes, stable.astype(float), 1.0)
    block, position = np.nonzero(entries)
    columns = np.column_stack([_columns(entries[block, position], order), mixes[block]])
    shares = corners(hulls.subgraphs.order).T[position] * stable[block]
    return rows.add(columns, np.column_stack([np.ones(len(block)), -shares]), 0.0)
