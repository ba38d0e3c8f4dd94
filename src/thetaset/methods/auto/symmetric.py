"""Local search among the stable sets that an automorphism maps to themselves (Mathew and Östergård 2017).

Such a set is a union of the automorphism's cycles. So it is a stable set of the *quotient*, which has a
vertex for each cycle that is stable itself. This only finds sets, so no bound rests on it.
"""

import numpy as np

from thetaset.combinatorics.automorphisms import automorphisms
from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.graph import Graph
from thetaset.methods.auto.piece import Piece
from thetaset.methods.heuristics.local_search import SLICE, LocalSearch
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import Budget

_LARGEST_QUOTIENT, _PATIENCE = 0.6, 100
"""A quotient with more than this share of the vertices is of no use. So many in a row end the search."""
_STEPS_PER_EDGE = 200
"""For each edge of a quotient. Every second trial gets √2 times as many, every fourth twice, and so on."""
_HIGHEST_POWER = 1000


def search_by_symmetry(piece: Piece, seed: int, budget: Budget) -> None:
    """Try one random automorphism after another, each for as long as its set is improving."""
    graph, rng = piece.graph, np.random.default_rng(seed)
    pool = automorphisms(graph, budget)
    walker, useless, trials = np.arange(graph.n), 0, 0
    while pool and useless < _PATIENCE and not budget.expired():
        # Product replacement: the pool keeps generating the same group, and the walker roams all over it.
        place = rng.integers(len(pool))
        walker = walker[pool[place]]
        if place:
            pool[place] = pool[place][pool[rng.integers(place)]]
        cycle = _cycles(_random_power(walker, rng))
        if cycle.max() >= _LARGEST_QUOTIENT * graph.n:
            useless += 1
            continue
        useless, trials = 0, trials + 1
        _search_quotient(piece, cycle, _STEPS_PER_EDGE * (trials & -trials) ** 0.5, rng, budget)


def _search_quotient(
    piece: Piece, cycle: Ints, effort: float, rng: np.random.Generator, budget: Budget
) -> None:
    """`cycle` numbers each vertex's cycle. The search ends after `effort` steps for each edge in vain."""
    ends, weights = cycle[piece.graph.edges], np.bincount(cycle, piece.weights).astype(np.int64)
    stable = np.setdiff1d(cycle, ends[ends[:, 0] == ends[:, 1], 0])
    if not len(stable):
        return
    quotient = Graph.from_edges(len(weights), ends, weights).subgraph(stable)
    search = LocalSearch(quotient, weights[stable], greedy_stable_set(quotient), rng)
    steps = int(effort * quotient.m)
    while search.steps < 2 * search.improved_at + steps and not budget.expired():
        search.advance(min(steps // 2 + 1, SLICE))
    chosen = np.flatnonzero(np.isin(cycle, stable[search.vertices]))
    piece.offer(greedy_stable_set(piece.graph, start=chosen))


def _random_power(mapping: Ints, rng: np.random.Generator) -> Ints:
    """The permutation's power by a random proper divisor of the length of its longest cycle."""
    longest = int(np.bincount(_cycles(mapping)).max())
    divisors = [k for k in range(2, min(longest, _HIGHEST_POWER)) if longest % k == 0]
    power = mapping
    for _ in range(rng.choice([1, *divisors]) - 1):
        power = power[mapping]
    return power


def _cycles(mapping: Ints) -> Ints:
    """The number of each vertex's cycle in a permutation.

    >>> _cycles(np.array([2, 1, 3, 0])).tolist()
    [0, 1, 0, 0]
    """
    least = np.arange(len(mapping))
    for _ in range(len(mapping).bit_length()):
        least, mapping = np.minimum(least, least[mapping]), mapping[mapping]
    numbers: Ints = np.unique(least, return_inverse=True)[1]
    return numbers
