"""The boundary point method as Wilson states it: Algorithm 3, with the changes of his chapter 3."""

import math

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import clock
from thetaset.runtime.machine import require_memory
from thetaset.sdp import cost
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.certify import upper_if_feasible
from thetaset.sdp.dense import cholesky, inner, norm, product
from thetaset.sdp.solution import ThetaSolution, root_weights
from thetaset.sdp.solvers.repair import offer_repaired_dual, offer_repaired_primal

_FIRST_PENALTY = 2.0
"""σ starts at this over √n · Σw, since ‖X‖ is about θ/Σw and ‖Z‖ about θ√n."""
_TUNE_EVERY, _LATE = 5, 1e-3
_BALANCE, _LATE_BALANCE = 5.0, 2.5
"""σ aims at this ratio of ‖σZ‖ to ‖X‖, and below the residual `_LATE` at that of dual to primal residual."""
_SINGLE_PRECISION_ABOVE = 1e-5
_FIRST_OFFER = 300
"""From here on, large residuals do not put off a repair: it can close the bracket long before they fall."""
_MOST_ITERATIONS = 200_000


class PlainIteration:
    """The iterate (X, y, Z), from X = `primal` or 0 and from Z = 0, on a graph with positive weights.

    `value` is the dual objective t, and `residual` the larger of the normalised residuals (1.43) and (1.44).
    `estimate` is the Lagrangian's value, which is nearer to θ than t is, and `error` a guess at how near.
    Inside, the weights are divided by a power of two, and all is in float32 while the residual is large.
    """

    def __init__(self, graph: Graph, primal: Floats | None = None) -> None:
        require_memory(cost.bpm_bytes(graph.n) / 2, f"the boundary point method on {graph.n:,} vertices")
        self.graph, self.iterations, self.residual = graph, 0, math.inf
        self._unit = math.ldexp(1.0, math.frexp(graph.weights.max())[1] - 1)
        self._roots, self._edges = root_weights(graph) / math.sqrt(self._unit), graph.adjacency()
        self._total = inner(self._roots, self._roots)
        self._penalty = _FIRST_PENALTY / (self._total * math.sqrt(graph.n))
        self._cost = np.outer(self._roots, self._roots).astype(np.float32)
        self._slack: Floats = np.zeros_like(self._cost)
        self.primal: Floats = self._slack if primal is None else primal.astype(np.float32)

    def step(self) -> None:
        """Update y, Z and X once each. AAᵀ is diagonal, so y is read off Z + C + X/σ."""
        if self.residual < _SINGLE_PRECISION_ABOVE and self._cost.dtype == np.float32:
            self._cost = np.outer(self._roots, self._roots)
        n, scaled = self.graph.n, self.primal / self._penalty
        value = (float(self._slack.trace() + scaled.trace()) + self._total - 1 / self._penalty) / n
        self._dual = np.where(self._edges, self._slack + scaled, -self._cost)  # Aᵀy − C
        self._dual.flat[:: n + 1] += value
        matrix = self._dual - scaled
        self._slack, negative = _split(matrix)
        self.primal, moved = self._penalty * negative, negative - scaled
        primal_error = math.hypot(self.primal.trace() - 1, norm(self.primal * self._edges))
        residuals = primal_error / 2, norm(moved) / (1 + self._total)
        self.residual = max(residuals)
        self.value, self.iterations = value * self._unit, self.iterations + 1
        correction = inner(self.primal, moved) * self._unit
        self.estimate = self.value + correction
        squares = self._penalty * inner(moved, moved) + primal_error**2 / self._penalty
        self.error = abs(correction) + 4 * squares * self._unit
        if self.iterations % _TUNE_EVERY == 0:
            self._tune(*residuals)

    def _tune(self, primal_residual: float, dual_residual: float) -> None:
        """Move σ towards its aim, by ever smaller steps."""
        size = norm(self.primal) / (float(self.primal.trace()) + 1e-30)  # the trace swings widely at first
        wanted = _BALANCE * size / (self._penalty * norm(self._slack) + 1e-30) or 1.0
        if self.residual < _LATE:
            wanted = (dual_residual / (_LATE_BALANCE * primal_residual + 1e-30)) ** 0.3
        self._penalty *= min(max(wanted, 0.5), 2) ** (1 / (1 + self.iterations / 100))

    @property
    def edge_duals(self) -> Floats:
        """y on the edges."""
        low, high = self.graph.edges.T
        duals: Floats = (self._dual[low, high] + self._roots[low] * self._roots[high]) * self._unit
        return duals

    def upper_below(self, cutoff: float) -> float:
        """Section 3.1: once t is below the cutoff, test y by Cholesky just under it. Infinity on failure."""
        if not self.value < cutoff:
            return math.inf
        goal, trial = cutoff - min(0.01 * self._unit, (cutoff - self.value) / 2), self._dual.copy()
        trial.flat[:: len(trial) + 1] += (goal - self.value) / self._unit
        if cholesky(trial, overwrite=True) is None:  # most tests fail, and this one is cheaper than a proof
            return math.inf
        return upper_if_feasible(self.graph, self.edge_duals, goal)


def _split(matrix: Floats) -> tuple[Floats, Floats]:
    """W₊ and −W₋. Only the eigenvectors of the smaller side are carried back from the tridiagonal form."""
    with clock.paused():
        from scipy import linalg
    reduce, reflect = linalg.get_lapack_funcs(("sytrd", "ormqr"), (matrix,))
    room = 32 * len(matrix) + 5000
    reflectors, diagonal, beside, factors, _ = reduce(matrix.T, lower=True, lwork=room)
    values, vectors = linalg.eigh_tridiagonal(diagonal, beside, check_finite=False)
    negatives = int(np.searchsorted(values, 0))
    few_negative = 2 * negatives <= len(matrix)
    side = slice(negatives) if few_negative else slice(negatives, None)
    factor, part = vectors[:, side] * np.sqrt(np.abs(values[side])), np.zeros_like(matrix)
    if factor.size:
        factor[1:] = reflect("L", "N", reflectors[1:, :-1], factors, factor[1:], room)[0]
        part = product(factor, factor.T)
    return (matrix + part, part) if few_negative else (part, part - matrix)


def run_plain_boundary_point(bracket: Bracket, warm_start: ThetaSolution | None) -> None:
    """Iterate until the bracket has a verdict. A warm start keeps X alone."""
    graph, cutoff, unscaled = bracket.graph, bracket.goal.cutoff, np.ones(bracket.graph.n)
    method = PlainIteration(graph, warm_start.trace_matrix() if warm_start else None)
    bracket.solver, overdue, width_per_residual = "bpm-plain", _FIRST_OFFER, 1.0
    bracket.reserve(2 * cost.eigen_seconds(graph.n))
    finished = bool(bracket.verdict())
    while not finished:
        method.step()
        bracket.iterations += 1
        if cutoff is not None and (upper := method.upper_below(cutoff)) < cutoff:
            bracket.offer_certified(method.edge_duals, upper)
        bracket.reserve(2 * cost.eigen_seconds(graph.n))
        finished = bool(bracket.verdict()) or method.residual < 1e-15 or method.iterations >= _MOST_ITERATIONS
        promising = method.residual * width_per_residual <= bracket.useful_gap(method.value)
        if finished or promising or method.iterations >= overdue:
            offer_repaired_primal(bracket, method.primal, unscaled)
            offer_repaired_dual(bracket, method.edge_duals, method.value, unscaled)
            width_per_residual = 1.1 * (bracket.upper - bracket.lower) / (method.residual + 1e-300)
            overdue = max(_FIRST_OFFER, method.iterations * 6 // 5)
            finished = finished or bool(bracket.verdict())
