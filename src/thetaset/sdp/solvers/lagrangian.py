"""The augmented Lagrangians that the low-rank solver minimises: a cheap one first, then a scaled one."""

import math
from collections import deque

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.jit import fast_kernel
from thetaset.runtime.lapack import blas
from thetaset.runtime.machine import available_memory
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.dense import eigen, inner, product
from thetaset.sdp.solution import root_weights
from thetaset.sdp.solvers.curvature import VertexCurvatures

_PENALTY = 2.0
_SCALED_PENALTY = 15.0
_LEAST_X = 1e-5
"""The scaled penalties treat a smaller x_i as if it were about this large."""
_FADED = 1e-5
"""A direction of the factor has faded when its squared length is below this share of the largest."""
_SPARE_COLUMNS = 12
"""The faded directions that are kept, so that the rank can rise again."""
_GROWTH = 1.5


def factor_bytes(graph: Graph, rank: int) -> float:
    """The memory of a Lagrangian with this many columns: copies of the factor, and values on the edges."""
    return 120.0 * graph.n * rank + 150.0 * graph.m


class Lagrangian:
    """L(U) = ‖U − seᵀ‖² + Σ_edges (2 M_ij p_ij + ρ_ij p_ij²), where p_ij = u_i · u_j.

    The penalty of an edge is ρ_ij = penalty / (s_i s_j).
    """

    steps = 40
    """The L-BFGS steps between two updates of the multipliers."""
    remembered = 3
    """The pairs that L-BFGS keeps."""
    edge_seconds = 8e-10
    """The nominal time of a step, for each edge and column."""

    def __init__(self, graph: Graph, vectors: Floats, multipliers: Floats, rng: np.random.Generator) -> None:
        self.graph, self.vectors, self.multipliers, self.rng = graph, vectors, multipliers, rng
        self.roots = root_weights(graph)
        self.edges = np.array(graph.edges, dtype=np.int32, order="C")  # one type, so the kernels compile once
        self.products = self.edge_products(vectors)
        self.penalty = _PENALTY
        self._penalties = np.zeros(graph.m)
        self._history: deque[tuple[Floats, Floats, float]] = deque(maxlen=self.remembered)

    @property
    def seconds(self) -> float:
        """The nominal time of `minimise`."""
        per_column = 8e-9 * self.graph.n + self.edge_seconds * self.graph.m
        return self.steps * (per_column * len(self.vectors.T) + 3e-4)

    def edge_products(self, vectors: Floats) -> Floats:
        """u_i · u_j for each edge."""
        return _edge_terms(self.edges, vectors, vectors)[1]

    def minimise(self, bracket: Bracket) -> None:
        """Some L-BFGS steps with exact line search."""
        self._prepare()
        gradient = self._gradient()
        for _ in range(self.steps):
            step = self._direction(gradient)
            linear, square = _edge_terms(self.edges, self.vectors, step)
            length = self._line_search(gradient, step, linear, square)
            step *= length
            self.vectors += step
            self.products += length * (linear + length * square)
            previous, gradient = gradient, self._gradient()
            change = np.subtract(gradient, previous, out=previous)
            if (curvature := inner(step, change)) > 0:
                self._history.append((step, change, curvature))
            bracket.iterations += 1
            if bracket.verdict():
                break

    def update_multipliers(self) -> None:
        """The step of the method of multipliers."""
        self.products = self.edge_products(self.vectors)
        self.multipliers += self._penalties * self.products

    def rebalance(self, primal_loss: float, dual_loss: float) -> None:
        """Stiffen the penalty when the primal side lags, and relax it when the dual side does."""
        if primal_loss > 2 * dual_loss:
            self.penalty *= 1.2
        elif dual_loss > 4 * abs(primal_loss):
            self.penalty /= 1.2

    def widen(self) -> None:
        """Add columns if the factor uses all that it has, and the memory allows."""
        n, rank = self.vectors.shape
        others, wider = self.vectors[:, 1:], min(n + 1, math.ceil(_GROWTH * rank))
        squares, _ = eigen(product(others.T, others))
        if squares[0] <= _FADED * squares[-1] or factor_bytes(self.graph, wider) > available_memory() / 2:
            return
        noise = self.rng.standard_normal((n, wider - rank)) * math.sqrt(_FADED * squares[-1] / n)
        self.vectors = np.hstack([self.vectors, noise.astype(self.vectors.dtype)])
        self.products = self.edge_products(self.vectors)
        self._history.clear()

    def _gradient(self) -> Floats:
        """Half the gradient: (I + M + ρ∘p)U − seᵀ."""
        couplings = (self.multipliers + self._penalties * self.products).astype(self.vectors.dtype)
        gradient = _coupled(self.edges, couplings, self.vectors)
        gradient[:, 0] -= self.roots
        return gradient

    def _prepare(self) -> None:
        """Set the edges' penalties, and the inverse of a typical curvature at each vertex."""
        low, high = self.graph.edges.T
        self._penalties = self.penalty / (self.roots[low] * self.roots[high])
        sizes = np.einsum("ij,ij->i", self.vectors, self.vectors)
        stiffness = np.bincount(low, self._penalties * sizes[high], self.graph.n)
        stiffness += np.bincount(high, self._penalties * sizes[low], self.graph.n)
        curvatures = 1 + stiffness / np.maximum(self.graph.degrees, 1)
        self._scaling = (1 / curvatures).astype(self.vectors.dtype)[:, None]

    def _precondition(self, direction: Floats) -> None:
        """Multiply in place by the first guess of L-BFGS at the inverse Hessian."""
        if self._history:
            _, change, curvature = self._history[-1]
            direction *= self._scaling * (curvature / (inner(change, change) * float(self._scaling.mean())))

    def _direction(self, gradient: Floats) -> Floats:
        axpy = blas.saxpy if gradient.dtype == np.float32 else blas.daxpy
        direction = -gradient
        shares = []
        for step, change, curvature in reversed(self._history):
            shares.append(inner(step, direction) / curvature)
            axpy(change.ravel(), direction.ravel(), a=-shares[-1])
        self._precondition(direction)
        for step, change, curvature in self._history:
            axpy(step.ravel(), direction.ravel(), a=shares.pop() - inner(change, direction) / curvature)
        return direction

    def _line_search(self, gradient: Floats, step: Floats, linear: Floats, square: Floats) -> float:
        """The minimiser of the quartic L(U + τ·step), given p(τ) = p + τ·linear + τ²·square."""
        couplings = self.multipliers + self._penalties * self.products
        stiff_linear = self._penalties * linear
        quartic = [
            inner(self._penalties * square, square),
            2 * inner(stiff_linear, square),
            inner(step, step) + 2 * inner(couplings, square) + inner(stiff_linear, linear),
            2 * inner(gradient, step),
            0.0,
        ]
        candidates = np.append(np.roots(np.polyder(quartic)).real, 0.0)
        return float(candidates[np.argmin(np.polyval(quartic, candidates))])


class ScaledLagrangian(Lagrangian):
    """The Lagrangian with ρ_ij ≈ penalty / (‖u_i‖ ‖u_j‖), in float64.

    With even penalties, the multipliers at a vertex whose x_i = ‖u_i‖² / w_i is nearly 0 hardly move,
    since its products are all tiny. These penalties move each multiplier by the cosine of its edge.
    They make L badly conditioned, mostly within each vertex's block of the Hessian, so the inverses of
    those blocks precondition the steps.
    """

    steps = 100
    remembered = 1
    edge_seconds = 2.5e-9

    def __init__(self, start: Lagrangian) -> None:
        vectors = _without_faded(start.vectors.astype(np.float64))
        super().__init__(start.graph, vectors, start.multipliers, start.rng)
        self.penalty = _SCALED_PENALTY

    def rebalance(self, primal_loss: float, dual_loss: float) -> None:
        """The penalty never falls below its start, since the multipliers would then move too slowly."""
        super().rebalance(primal_loss, dual_loss)
        self.penalty = max(self.penalty, _SCALED_PENALTY)

    def _prepare(self) -> None:
        low, high = self.graph.edges.T
        sizes = np.einsum("ij,ij->i", self.vectors, self.vectors) + _LEAST_X * self.graph.weights
        scales = np.sqrt(self.penalty / sizes)
        self._penalties = scales[low] * scales[high]
        self._curvatures = VertexCurvatures(self.graph, self.vectors, scales)
        self._history.clear()

    def _precondition(self, direction: Floats) -> None:
        self._curvatures.divide(direction)


def _without_faded(vectors: Floats) -> Floats:
    """A narrower factor with nearly the same products, and the same first column."""
    others = vectors[:, 1:]
    squares, directions = eigen(product(others.T, others))
    kept = np.count_nonzero(squares > _FADED * squares[-1]) + _SPARE_COLUMNS
    return np.hstack([vectors[:, :1], product(others, directions[-kept:].T)])


@fast_kernel
def _edge_terms(edges: Ints, vectors: Floats, step: Floats) -> tuple[Floats, Floats]:
    """For each edge, u_i · d_j + d_i · u_j and d_i · d_j."""
    linear, square = np.empty(len(edges)), np.empty(len(edges))
    zero = np.zeros(1, dtype=vectors.dtype)[0]
    for edge in range(len(edges)):
        i, j = edges[edge, 0], edges[edge, 1]
        first, second = zero, zero
        for k in range(vectors.shape[1]):
            first += vectors[i, k] * step[j, k] + step[i, k] * vectors[j, k]
            second += step[i, k] * step[j, k]
        linear[edge], square[edge] = first, second
    return linear, square


@fast_kernel
def _coupled(edges: Ints, couplings: Floats, vectors: Floats) -> Floats:
    """(I + the symmetric matrix of the couplings) · vectors."""
    result = vectors.copy()
    for edge in range(len(edges)):
        i, j, coupling = edges[edge, 0], edges[edge, 1], couplings[edge]
        for k in range(vectors.shape[1]):
            result[i, k] += coupling * vectors[j, k]
        for k in range(vectors.shape[1]):
            result[j, k] += coupling * vectors[i, k]
    return result
