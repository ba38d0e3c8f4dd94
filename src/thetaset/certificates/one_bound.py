"""The best single bound on a whole graph, sought from the cheapest kind up, for a version 1 certificate."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from thetaset.certificates.checker import RejectedError
from thetaset.certificates.checker.graph import CheckedGraph
from thetaset.certificates.checker.single_bound import SPARSE_EDGES_PER_VERTEX, proved_bound
from thetaset.errors import InputError, SearchFailure
from thetaset.graph import Graph
from thetaset.methods.integer_weights import integer_weights
from thetaset.methods.problem import CoverProof, ThetaProof
from thetaset.methods.proofs import on_whole_graph, scaled
from thetaset.optimality import cutoff
from thetaset.runtime.budget import Budget, clock
from thetaset.runtime.machine import available_memory
from thetaset.sdp import cost

if TYPE_CHECKING:
    from thetaset.methods.runner import Solution

_LARGEST_LP = 100_000, 5_000_000
_LARGEST_THETA = 3000
_SPARSE_THETA_SECONDS = 10.0
"""θ of a larger graph is tried only if that is sparse, and this much time is left."""
_SMALLEST_WEIGHT = 1e-290
"""If all weights are below this, the solvers' numbers underflow."""
_SECONDS_PER_VERTEX = 5e-6
"""About what it takes to write a cover down once it is found. The search ends that much earlier."""
_LARGEST_CHECKED = 20_000
"""On a larger graph, checking a `_FullCover` would take several times as long as finding it."""


class _FullCover(CoverProof):
    """Cliques that cover every weight, but for the few rounding errors of each multiplier."""


@dataclass(frozen=True)
class OneBound:
    """A certificate's field `bound`, and a number no less than what it proves."""

    field: dict[str, Any]
    upper: Fraction

    @staticmethod
    def trivial(graph: CheckedGraph) -> OneBound:
        """The empty cover, which leaves the sum of the positive weights."""
        return OneBound(_as_field(CoverProof(), []), graph.total)

    @staticmethod
    def of(graph: CheckedGraph, proof: CoverProof | ThetaProof) -> OneBound:
        """What the checker makes of a proof, with room for another machine's rounding errors."""
        field = _as_field(proof, graph.labels)
        if isinstance(proof, _FullCover) and graph.n > _LARGEST_CHECKED and graph.total > _SMALLEST_WEIGHT:
            proved = Fraction(math.fsum(share for _, share in proof.cliques)) + graph.total / 2**48
        else:
            proved = proved_bound(graph, field)[0]
        if isinstance(proof, ThetaProof):
            proved += (proved - Fraction(field["value"])) / 2
        return OneBound(field, graph.rounded_down(proved))


def best_bound(
    graph: Graph, checked: CheckedGraph, solution: Solution, budget: Budget, size_limit: float
) -> OneBound:
    """The first bound that proves the solution optimal, or else the lowest, among those that fit."""
    best, weight = OneBound.trivial(checked), graph.exact_weight_of(solution.vertices)
    if graph.overflows or best.upper == 0:
        return best
    budget = budget.limited(budget.remaining() - _SECONDS_PER_VERTEX * graph.n)
    for proof in _proofs(graph, solution, budget):
        with suppress(RejectedError):  # a user's method may bring a proof that does not hold
            bound = OneBound.of(checked, proof)
            if bound.upper < best.upper and len(json.dumps(bound.field)) <= size_limit:
                best = bound
        if checked.meets(weight, best.upper):
            break
    return best


def _as_field(proof: CoverProof | ThetaProof, names: Sequence[int | str]) -> dict[str, Any]:
    if isinstance(proof, ThetaProof):
        return {"kind": "theta", "value": float(proof.bound), "edge_duals": proof.edge_duals.tolist()}

    def listed(sets: Sequence[tuple[Sequence[int], float]]) -> list[Any]:
        return [[_plain(float(share)), [names[vertex] for vertex in members]] for members, share in sets]

    return {"kind": "cover", "cliques": listed(proof.cliques), "odd_cycles": listed(proof.odd_cycles)}


def _plain(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _proofs(graph: Graph, solution: Solution, budget: Budget) -> Iterator[CoverProof | ThetaProof]:
    """The solver's own proof, and then those that are found on the vertices of positive weight."""
    if isinstance(solution.proof, CoverProof):
        yield _without_crumbs(solution.proof)
    if solution.proof is not None:
        yield solution.proof
    kept = np.flatnonzero(graph.weights > 0)
    positive = graph if len(kept) == graph.n else graph.subgraph(kept)
    goal = cutoff(positive, graph.exact_weight_of(solution.vertices))
    for proofs in (_clique_covers(positive, budget), _relaxations(positive, goal, budget)):
        yield from proofs if positive is graph else (on_whole_graph(each, graph, kept) for each in proofs)


def _without_crumbs(cover: CoverProof) -> CoverProof:
    """A shorter cover, which may do as well: an interior point method leaves no multiplier quite at 0."""
    least = 1e-6 * max((share for _, share in (*cover.cliques, *cover.odd_cycles)), default=0)
    return CoverProof(
        *([row for row in rows if row[1] > least] for rows in (cover.cliques, cover.odd_cycles))
    )


def _clique_covers(graph: Graph, budget: Budget) -> Iterator[CoverProof]:
    """A greedy cover, whatever the time; the best cover by edges; and one by large cliques first."""
    with clock.paused():
        from thetaset.combinatorics.cliques import greedy_cover
        from thetaset.combinatorics.reductions.crown import edge_load, edge_packing
        from thetaset.methods.auto.sat.cover import exact_cover
    weights = graph.units if graph.units.counts.dtype == np.int64 else integer_weights(graph)
    counts = weights.counts.copy()

    def cover(cliques: list[list[int]], shares: list[int], unit: Fraction = weights.unit) -> CoverProof:
        return scaled(_FullCover(list(zip(cliques, shares, strict=True))), unit)

    greedy = greedy_cover(graph, counts)
    members, ends = greedy.members.tolist(), greedy.ends.tolist()
    yield cover([members[a:b] for a, b in zip([0, *ends], ends, strict=False)], greedy.shares.tolist())
    if budget.expired():
        return
    if (packing := edge_packing(graph, counts, budget.limited(budget.remaining() / 2))) is not None:
        missing = 2 * counts - edge_load(graph, packing)
        sets = graph.edges[packing > 0].tolist() + np.argwhere(missing > 0).tolist()
        yield cover(sets, packing[packing > 0].tolist() + missing[missing > 0].tolist(), weights.unit / 2)
    if not budget.expired() and (exact := exact_cover(graph, counts, budget.limited(budget.remaining() / 4))):
        yield cover([each.members for each in exact], [each.share for each in exact])


def _relaxations(graph: Graph, goal: float, budget: Budget) -> Iterator[CoverProof | ThetaProof]:
    if graph.weights.max() < _SMALLEST_WEIGHT:
        return
    theta_fits = graph.n <= _LARGEST_THETA and cost.bpm_bytes(graph.n) < available_memory() / 2
    if graph.n <= _LARGEST_LP[0] and graph.m <= _LARGEST_LP[1] and not budget.expired():
        try:
            yield from _lp_bounds(graph, goal, budget.limited(budget.remaining() / (2 if theta_fits else 1)))
        except SearchFailure as error:
            warnings.warn(f"the certificate does without the LP: {error}", RuntimeWarning, stacklevel=2)
    if theta_fits and 4 * cost.eigen_seconds(graph.n) < budget.remaining():
        yield from _theta_bounds(graph, goal, budget)
    elif graph.m <= SPARSE_EDGES_PER_VERTEX * graph.n and budget.remaining() > _SPARSE_THETA_SECONDS:
        with suppress(InputError):  # the factors of this graph do not fit in memory
            yield from _theta_bounds(graph, goal, budget)


def _lp_bounds(graph: Graph, goal: float, budget: Budget) -> Iterator[CoverProof]:
    with clock.paused():
        from thetaset.combinatorics.linear.lp import CuttingPlaneLp
    relaxation, best, cover = CuttingPlaneLp(graph, np.random.default_rng(0)), np.inf, None
    for bound in relaxation.rounds(budget, lambda: goal):
        if bound.value < goal:
            cover = relaxation.cover()
            if relaxation.solve_centrally(budget, crossover=True).value < goal:
                yield relaxation.cover()  # a vertex of the LP has far fewer sets
            break
        if bound.value < best + 1e-6 * goal:
            best, cover = min(best, bound.value), relaxation.cover()
    if cover is not None:
        yield cover


def _theta_bounds(graph: Graph, goal: float, budget: Budget) -> Iterator[ThetaProof]:
    with clock.paused():
        from thetaset.sdp.settings import ThetaSettings
        from thetaset.sdp.solve import solve_theta
    theta = solve_theta(graph, ThetaSettings(tolerance=1e-3), budget=budget)
    yield ThetaProof(theta.upper, theta.edge_duals)
    if theta.lower < goal and not budget.expired():
        theta = solve_theta(graph, ThetaSettings(tolerance=1e-10), budget=budget, cutoff=goal * (1 - 5e-10))
        yield ThetaProof(theta.upper, theta.edge_duals)
