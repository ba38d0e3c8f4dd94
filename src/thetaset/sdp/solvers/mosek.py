"""MOSEK as a back end, through its Optimizer API."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_info

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget, clock
from thetaset.runtime.machine import require_memory
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.certify import certified_upper
from thetaset.sdp.settings import SOLVERS
from thetaset.sdp.solution import root_weights

_BUILT_IN = "the built-in solvers need none: " + ", ".join(name for name in SOLVERS if name != "mosek")


@dataclass(frozen=True)
class Model:
    """max ⟨cost, X⟩ over X ⪰ 0 and λ ≥ 0 with rows·(X, λ) = right, or ≤ from row `equalities` on.

    Column i·n + j of `rows`, for i ≥ j, multiplies the one entry X_ij. Column n² + k multiplies λ_k.
    """

    cost: Floats
    rows: sparse.coo_array
    right: Floats
    equalities: int


@dataclass(frozen=True)
class MosekAnswer:
    """X, and multipliers y of the rows with Σ y_k A_k − cost ⪰ 0 up to MOSEK's accuracy.

    `stop_reason` is what to report if the certified bounds turn out too far apart.
    """

    primal: Floats
    duals: Floats
    iterations: int
    stop_reason: str


def run_mosek(bracket: Bracket) -> None:
    """Offer MOSEK's answer to the bracket, which certifies it as that of every other solver."""
    graph, goal = bracket.graph, bracket.goal
    require_model_memory(graph.n, graph.m + 1)
    tolerance = goal.relative + goal.absolute / float(graph.weights.sum())
    answer = solve_model(_theta_model(graph), tolerance, bracket.budget, goal.max_iterations)
    bracket.iterations += answer.iterations
    values, vectors = np.linalg.eigh(answer.primal)
    bracket.offer_primal(vectors * np.sqrt(values.clip(0)), np.full(graph.n, 1e-14))
    bracket.offer_certified(answer.duals[1:] / 2, certified_upper(graph, answer.duals[1:] / 2))
    if answer.stop_reason == "time_limit":
        bracket.reserve(math.inf)


def require_mosek() -> None:
    """Refuse at once if MOSEK cannot solve, which only a try can tell."""
    solve_model(_theta_model(Graph.from_edges(2)), 1e-3, Budget())


def require_model_memory(order: int, constraints: int) -> None:
    """Refuse a model whose dense Schur complement does not fit."""
    require_memory(8.0 * constraints**2 + 200.0 * order**2, f"MOSEK on {constraints:,} constraints")


def solve_model(
    model: Model, tolerance: float, budget: Budget, max_iterations: int | None = None
) -> MosekAnswer:
    """Optimize a model to a relative `tolerance`, on as many threads as BLAS has now."""
    mosek = _library()
    try:
        with mosek.Task() as task:
            _put_model(task, model)
            _put_limits(task, tolerance, budget, max_iterations)
            code = task.optimize()
            limited = "iteration_limit" if code == mosek.rescode.trm_max_iterations else "stalled"
            stopped = "time_limit" if code == mosek.rescode.trm_max_time else limited
            return _answer(task, model, budget.stop_reason if budget.expired() else stopped)
    except mosek.Error as error:
        name = str(error.errno).removeprefix("rescode.")
        if "license" in name or "flexlm" in name:
            raise InputError(f"MOSEK has no valid licence ({name}); {_BUILT_IN}") from None
        raise InputError(f"MOSEK failed: {name}") from error


def _library() -> Any:
    try:
        with clock.paused():
            import mosek
    except ImportError:
        raise InputError(
            f"MOSEK is not installed (pip install mosek) and needs a licence; {_BUILT_IN}"
        ) from None
    return mosek


def _theta_model(graph: Graph) -> Model:
    """The trace form: tr B = 1 and B_ij = 0 on the edges."""
    n, roots, (low, high) = graph.n, root_weights(graph), graph.edges.T.astype(np.int64)
    rows = np.concatenate([np.zeros(n, dtype=np.int64), 1 + np.arange(graph.m)])
    columns = np.concatenate([np.arange(n) * (n + 1), high * n + low])
    matrix = sparse.coo_array((np.ones(len(rows)), (rows, columns)), shape=(graph.m + 1, n * n))
    return Model(np.outer(roots, roots), matrix, np.eye(1, graph.m + 1)[0], graph.m + 1)


def _put_model(task: Any, model: Model) -> None:
    """As a minimisation of −cost. MOSEK counts an entry below the diagonal twice, so those are halved."""
    mosek, order = _library(), len(model.cost)
    count, scalars = len(model.right), model.rows.shape[1] - order**2
    task.appendbarvars([order])
    task.appendvars(scalars)
    task.putvarboundsliceconst(0, scalars, mosek.boundkey.lo, 0.0, math.inf)
    task.appendcons(count)
    keys = [mosek.boundkey.fx] * model.equalities + [mosek.boundkey.up] * (count - model.equalities)
    task.putconboundslice(0, count, keys, model.right, model.right)
    task.putobjsense(mosek.objsense.minimize)
    row, column = np.nonzero(np.tril(model.cost))
    task.putbarcblocktriplet(*_int32(0 * row, row, column), -model.cost[row, column])
    terms = model.rows.tocsr().tocoo()
    in_matrix = terms.col < order**2
    row, column = np.divmod(terms.col[in_matrix], order)
    values = terms.data[in_matrix] * np.where(row == column, 1, 0.5)
    task.putbarablocktriplet(*_int32(terms.row[in_matrix], 0 * row, row, column), values)
    task.putaijlist(*_int32(terms.row[~in_matrix], terms.col[~in_matrix] - order**2), terms.data[~in_matrix])


def _put_limits(task: Any, tolerance: float, budget: Budget, max_iterations: int | None) -> None:
    mosek = _library()
    for name in ("rel_gap", "pfeas", "dfeas"):
        task.putdouparam(
            getattr(mosek.dparam, f"intpnt_co_tol_{name}"), min(max(tolerance / 100, 1e-12), 1e-6)
        )
    threads = max((library["num_threads"] for library in threadpool_info()), default=1)
    task.putintparam(mosek.iparam.num_threads, threads)
    if max_iterations is not None:
        task.putintparam(mosek.iparam.intpnt_max_iterations, max_iterations)
    if math.isfinite(budget.remaining()):
        task.putdouparam(mosek.dparam.optimizer_max_time, budget.remaining())
    task.set_Progress(lambda _code: int(budget.expired()))


def _answer(task: Any, model: Model, stop_reason: str) -> MosekAnswer:
    """Without a usable solution the answer is all zeros, from which valid bounds still follow."""
    mosek, order = _library(), len(model.cost)
    primal, duals = np.zeros((order, order)), np.zeros(len(model.right))
    if task.solutiondef(mosek.soltype.itr):
        packed, found = np.array(task.getbarxj(mosek.soltype.itr, 0)), np.array(task.gety(mosek.soltype.itr))
        if np.isfinite(packed).all() and np.isfinite(found).all():
            column, row = np.triu_indices(order)  # MOSEK packs the lower triangle column by column
            primal[row, column] = primal[column, row] = packed
            duals = -found
    return MosekAnswer(primal, duals, int(task.getintinf(mosek.iinfitem.intpnt_iter)), stop_reason)


def _int32(*arrays: Ints) -> list[Ints]:
    return [array.astype(np.int32) for array in arrays]
