"""Burer, Monteiro and Zhang's heuristic: the theta problem with its matrix restricted to rank two.

With one vector p_i in the plane to a vertex and s = √w, the maximum of |Σ s_i p_i|² subject to
Σ |p_i|² = 1 and p_i · p_j = 0 on the edges is α. An augmented Lagrangian method finds a local maximum.
The vectors are held as complex numbers, so p · q is the real part of p q̄.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.problem import Outcome, Problem, Progress
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.jit import fast_kernel

_Points = NDArray[np.complex128]

_FIRST_PENALTY, _PENALTY_GROWTH = 0.1, 1.15
_STAGES, _STEPS_PER_STAGE = 60, 30
_ESCAPE_NOISE = 0.1
_JITTER = 1e-3
"""Noise at each stage. Without it, a symmetric graph can hold the points at a saddle."""
_EDGES_PER_SLICE = 20_000_000


class _Lagrangian(NamedTuple):
    """−|Σ s_i p_i|² + Σ c (λ + σc/2) over the edges, where c = p_i · p_j."""

    edges: Ints
    roots: Floats
    multipliers: Floats
    penalty: float


def rank_two(problem: Problem, *, escapes: int = 5) -> Outcome:
    """Find a local maximum of the rank-two problem, then try `escapes` times to leave the best one.

    >>> len(rank_two(Problem(Graph.from_edges(7, [(v, (v + 1) % 7) for v in range(7)]))).vertices)
    3
    """
    graph, budget, rng = problem.graph, problem.budget, np.random.default_rng(problem.seed)
    if escapes < 0:
        raise InputError(f"rank-two needs 0 or more escapes, not {escapes}")
    if not graph.m:
        return Outcome(np.arange(graph.n))
    roots, multipliers = np.sqrt(np.maximum(graph.weights / graph.weights.max(), 1e-280)), np.zeros(graph.m)
    best: Ints = np.empty(0, dtype=np.int64)
    points = _normal(rng, graph.n)
    best_weight, penalty = -np.inf, _FIRST_PENALTY * _penalty_unit(graph, roots)
    for _ in range(escapes + 1):
        lagrangian = _Lagrangian(graph.edges, roots, multipliers, penalty)
        for vertices in _local_maximum(graph, lagrangian, points, rng, budget):
            if (weight := graph.weight_of(vertices)) >= best_weight:
                best, best_weight = vertices, weight
                problem.progress(Progress(weight, np.inf, phase="rank two"))
        if budget.expired():
            break
        points = _escape(roots, best, rng)
    return Outcome(best if len(best) else greedy_stable_set(graph), stop_reason=budget.stop_reason)


def _penalty_unit(graph: Graph, roots: Floats) -> float:
    """The σ at which the penalty balances the objective when all vectors point the same way."""
    squares, (low, high) = roots**2, graph.edges.T
    return float(min(squares.sum() ** 3 / max(squares[low] @ squares[high], 1e-100), graph.n**3))


def _normal(rng: np.random.Generator, n: int) -> _Points:
    return rng.standard_normal(2 * n).view(np.complex128)


def _escape(roots: Floats, vertices: Ints, rng: np.random.Generator) -> _Points:
    """A point near the one that stands for a stable set: lengths at random, and noise across them."""
    lengths = np.bincount(vertices, rng.random(len(vertices)), len(roots))
    noise = _ESCAPE_NOISE * np.sqrt(len(vertices) / len(roots)) * rng.standard_normal(len(roots))
    points: _Points = (lengths + 1j * noise) * roots
    return points


def _local_maximum(
    graph: Graph, lagrangian: _Lagrangian, points: _Points, rng: np.random.Generator, budget: Budget
) -> Iterator[Ints]:
    """Alternate descent and multiplier updates, and yield the stable set that each stage suggests.

    At a local maximum, p_i · Σ s_j p_j / s_i is proportional to vertex i's share of the solution.
    """
    steps, roots = min(_STEPS_PER_STAGE, _EDGES_PER_SLICE // graph.m + 2), lagrangian.roots
    low, high = graph.edges.T.astype(np.int64, order="C")
    for _ in range(_STAGES):
        points += _JITTER * np.abs(points.view(float)).mean() * _normal(rng, graph.n)
        points /= np.linalg.norm(points)
        for _ in range(_STEPS_PER_STAGE // steps):
            if budget.expired():
                return
            points = _descend(lagrangian, points, steps)
        products, total = (points[low] * points.conj()[high]).real, roots @ points
        lagrangian.multipliers[:] += lagrangian.penalty * products
        vertices = greedy_stable_set(graph, (points * total.conj()).real / roots)
        yield vertices
        objective, violation = abs(total) ** 2, np.linalg.norm(products)
        if abs(objective - roots[vertices] @ roots[vertices]) + violation * objective < 1e-3 * objective:
            return
        lagrangian = lagrangian._replace(penalty=lagrangian.penalty * _PENALTY_GROWTH)


@fast_kernel
def _evaluate(lagrangian: _Lagrangian, points: _Points) -> tuple[float, _Points]:
    """The Lagrangian's value, and its gradient along the unit sphere."""
    edges, roots, multipliers, penalty = lagrangian
    total = (roots * points).sum()
    value, gradient = -(abs(total) ** 2), -2 * total * roots
    for edge in range(len(edges)):
        u, v = np.uint32(edges[edge, 0]), np.uint32(edges[edge, 1])
        one, other = points[u], points[v]
        product = (one * other.conjugate()).real
        slope = multipliers[edge] + penalty * product
        value += product * (slope + multipliers[edge]) / 2
        gradient[u] += complex(slope * other.real, slope * other.imag)  # half the work of slope * other
        gradient[v] += complex(slope * one.real, slope * one.imag)
    return value, gradient - np.vdot(points, gradient).real * points


@fast_kernel
def _descend(lagrangian: _Lagrangian, points: _Points, steps: int) -> _Points:
    """Barzilai–Borwein gradient steps on the sphere. One that would end above the start is shortened."""
    ceiling, gradient = _evaluate(lagrangian, points)
    length = 1 / (lagrangian.penalty + abs(ceiling))
    for _ in range(steps):
        trial = points - length * gradient
        trial *= np.vdot(trial, trial).real ** -0.5
        value, trial_gradient = _evaluate(lagrangian, trial)
        if not value <= ceiling:
            length /= 4
            continue
        move = trial - points
        curvature = np.vdot(move, trial_gradient - gradient).real
        length = float(np.vdot(move, move).real / curvature) if curvature > 0 else 2 * length
        points, gradient = trial, trial_gradient
    return points
