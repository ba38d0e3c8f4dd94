"""Stable sets as primal points and clique partitions as dual points. They close the bracket when θ = α."""

import math

import numpy as np

from thetaset.combinatorics.plain_greedy import clique_partition, greedy_stable_set
from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import Budget
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.certify import forming_error
from thetaset.sdp.solution import root_weights

_GRACE = 0.1
"""The seconds that a greedy pass may take after the time limit, since it may give the only bound."""


def offer_greedy(bracket: Bracket) -> None:
    """Start the bracket from a greedy stable set and a greedy clique partition."""
    graph = bracket.graph
    offer_partition(bracket)
    offer_stable_set(bracket, graph.weights / (graph.degrees + 1))


def offer_partition(bracket: Bracket) -> None:
    """Offer the dual point of a greedy partition into cliques, which is feasible by construction."""
    graph = bracket.graph
    clique = clique_partition(graph, _with_grace(bracket))
    heaviest = np.zeros(clique.max() + 1)
    np.maximum.at(heaviest, clique, graph.weights)
    bound = math.fsum(heaviest.tolist())
    low, high = graph.edges.T
    shares = root_weights(graph) / np.sqrt(heaviest[clique])
    duals = np.where(clique[low] == clique[high], bound * shares[low] * shares[high], 0)
    bracket.offer_certified(duals, bound + forming_error(graph, duals))


def offer_rounded(bracket: Bracket, x: Floats) -> None:
    """Offer the stable set that is greedy by x, if sets are allowed and still of use."""
    if bracket.use_stable_sets and bracket.verdict() != "converged":
        offer_stable_set(bracket, x)


def offer_stable_set(bracket: Bracket, priority: Floats) -> None:
    """Note the weight of a greedy stable set. It becomes the primal point only if sets are allowed."""
    graph = bracket.graph
    chosen = greedy_stable_set(graph, priority, _with_grace(bracket))
    weight = float(graph.weights[chosen].sum())
    bracket.stable_weight = max(bracket.stable_weight, weight)
    if bracket.use_stable_sets and weight > bracket.lower:
        bracket.offer_primal((root_weights(graph) * chosen)[:, None])


def _with_grace(bracket: Bracket) -> Budget | None:
    """A small graph's pass is over long before the grace, and need not look at the clock."""
    return Budget(bracket.budget.remaining() + _GRACE) if bracket.graph.n > 2000 else None
