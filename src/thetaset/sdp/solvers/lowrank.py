"""A low-rank solver for large sparse graphs: an augmented Lagrangian on a factor (Burer and Monteiro).

With one vector u_i per vertex and a fixed unit vector e,

    θ = Σ w_i − min Σ ‖u_i − s_i e‖²   subject to   u_i · u_j = 0 on the edges.

The multipliers of the edges are the entries of a matrix M with unit diagonal, and M ⪰ 0 gives the
bound sᵀM⁻¹s. An iteration costs O((n + m) · rank); only the proof factors a large matrix.
"""

import math
from itertools import count
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats
from thetaset.runtime.machine import available_memory, require_memory
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.dense import inner
from thetaset.sdp.forecast import Forecast
from thetaset.sdp.shortcuts.combinatorial import offer_rounded
from thetaset.sdp.solution import ThetaSolution, facing_first_axis, root_weights
from thetaset.sdp.solvers.lagrangian import Lagrangian, ScaledLagrangian, factor_bytes
from thetaset.sdp.sparse_proof import sparse_matrix

_FACTOR_ENTRIES, _FEWEST_COLUMNS = 2_000_000, 20
"""A large graph starts with a factor of about this many entries, but with no fewer columns than this."""
_LANCZOS_STEPS = 150
_SCALED_LANCZOS_STEPS = 600
"""Near the optimum the largest eigenvalues lie close together, and it takes more steps to part them."""
_SCALED_BELOW = 5e-4
"""The scaled Lagrangian is used for relative tolerances below this."""
_CHEAP_ROUNDS = 10
_SETTLED = 0.1
"""It takes over after this many multiplier updates, once the bracket has this relative width."""
_GROWTH_EVERY = 30
"""The rank grows after this many multiplier updates without a narrower bracket."""
_PATIENCE = 150
"""Multiplier updates without a narrower bracket, after which the solver has stalled."""


class _Estimate(NamedTuple):
    """Values on the edges, and the bound that they are expected to prove."""

    duals: Floats
    bound: float


def run_low_rank(bracket: Bracket, warm_start: ThetaSolution | None, seed: int, forecast: Forecast) -> None:
    """Iterate until an estimate says that the bracket can close, or the method must stop; then certify."""
    graph = bracket.graph
    purpose = f"θ of a connected graph with {graph.n:,} vertices and {graph.m:,} edges"
    require_memory(factor_bytes(graph, _first_rank(graph)) + bracket.certifier.memory, purpose)
    bracket.reserve(bracket.certifier.seconds)
    if bracket.verdict():
        return
    bracket.solver = "lowrank"
    rng = np.random.default_rng(seed)
    multipliers = np.zeros(graph.m) if warm_start is None else warm_start.edge_duals / warm_start.upper
    lagrangian = Lagrangian(graph, _first_vectors(graph, warm_start, rng), multipliers, rng)
    best = _Estimate(lagrangian.multipliers, math.inf)
    narrowest, since = math.inf, 0
    for rounds in count(1):
        lagrangian.minimise(bracket)
        lagrangian.update_multipliers()
        value = _offer_primal(bracket, lagrangian)
        estimate = _dual_estimate(lagrangian, value, seed)
        best = min(best, estimate, key=attrgetter("bound"))
        width = min(best.bound, bracket.upper) - bracket.lower
        narrowest, since = (width, 0) if width < 0.95 * narrowest else (narrowest, since + 1)
        if width < 0.9 * bracket.useful_gap(value) and not bracket.verdict():
            best = _certify(bracket, best)
        bracket.reserve(2 * bracket.certifier.seconds)
        forecast.note(lagrangian.seconds, width / (bracket.useful_gap(value) + 1e-300))
        if bracket.verdict() or forecast.is_behind or since > _PATIENCE:
            break
        lagrangian.rebalance(value - bracket.lower, estimate.bound - value)
        if since and since % _GROWTH_EVERY == 0:
            lagrangian.widen()
        if _scaling_is_due(bracket, lagrangian, rounds, width):
            lagrangian = ScaledLagrangian(lagrangian)
    if bracket.verdict() not in ("converged", "cutoff"):
        _certify(bracket, best)


def _scaling_is_due(bracket: Bracket, lagrangian: Lagrangian, rounds: int, width: float) -> bool:
    """Whether the cheap Lagrangian has done what it does quickly, and much is left to do."""
    if isinstance(lagrangian, ScaledLagrangian):
        return False
    graph, lower = bracket.graph, bracket.lower
    tight = bracket.useful_gap(lower) < _SCALED_BELOW * lower
    settled = rounds >= _CHEAP_ROUNDS and width < _SETTLED * lower
    rank = lagrangian.vectors.shape[1]
    preconditioners = 16.0 * rank * min(2 * graph.m, graph.n * rank)
    return tight and settled and factor_bytes(graph, rank) + preconditioners < available_memory() / 2


def _first_rank(graph: Graph) -> int:
    """Some optimum has a rank of at most √(2m) + 1, and most have far less."""
    affordable = max(_FACTOR_ENTRIES // graph.n, _FEWEST_COLUMNS)
    return min(graph.n + 1, math.ceil(0.7 * math.sqrt(2 * graph.m)) + 6, affordable)


def _first_vectors(graph: Graph, warm_start: ThetaSolution | None, rng: np.random.Generator) -> Floats:
    rank, roots = _first_rank(graph), root_weights(graph)
    noise = rng.standard_normal((graph.n, rank))
    vectors = noise * (roots / np.sqrt(rank * (graph.degrees + 1)))[:, None]
    if warm_start is not None and warm_start.factor.any():
        left, sizes, _ = np.linalg.svd(warm_start.factor, full_matrices=False)
        known = (left * sizes)[:, :rank] * math.sqrt(warm_start.lower)
        vectors *= 1e-3
        vectors[:, : known.shape[1]] += facing_first_axis(known, roots)
    return vectors.astype(np.float32)


def _offer_primal(bracket: Bracket, lagrangian: Lagrangian) -> float:
    """Offer UUᵀ. Returns the Lagrangian's estimate of θ."""
    vectors = lagrangian.vectors.astype(np.float64)
    products = lagrangian.edge_products(vectors)
    bracket.offer_primal(vectors)
    offer_rounded(bracket, vectors[:, 0] / lagrangian.roots)
    handle = lagrangian.roots @ vectors[:, 0]
    return float(2 * handle - inner(vectors, vectors) - 2 * inner(lagrangian.multipliers, products))


def _dual_estimate(lagrangian: Lagrangian, value: float, seed: int) -> _Estimate:
    """Y = value·(M − I), and Lanczos' estimate of λmax(ssᵀ − Y), which is from below."""
    graph, roots = lagrangian.graph, lagrangian.roots
    duals = max(value, float(graph.weights.max())) * lagrangian.multipliers
    matrix = sparse_matrix(graph, duals, 0)
    vector = np.random.default_rng(seed).standard_normal(graph.n)
    vector /= np.linalg.norm(vector)
    previous, diagonal, beside = vector, [], [0.0]
    for _ in range(_SCALED_LANCZOS_STEPS if isinstance(lagrangian, ScaledLagrangian) else _LANCZOS_STEPS):
        image = roots * (roots @ vector) - matrix @ vector - beside[-1] * previous
        diagonal.append(float(image @ vector))
        image -= diagonal[-1] * vector
        beside.append(float(np.linalg.norm(image)))
        if beside[-1] <= 1e-12 * abs(value):
            break
        previous, vector = vector, image / beside[-1]
    return _Estimate(duals, float(eigvalsh_tridiagonal(diagonal, beside[1:-1])[-1]))


def _certify(bracket: Bracket, estimate: _Estimate) -> _Estimate:
    """Prove a bound just above the estimate, with a margin that grows until Cholesky succeeds."""
    duals, bound = estimate
    margin = max(0.08 * min(bound - bracket.lower, 0.05 * bound), 1e-10 * bound)
    while bound + margin < bracket.upper and not bracket.offer_dual(duals, bound + margin):
        margin *= 4
    return _Estimate(duals, bound + margin)
