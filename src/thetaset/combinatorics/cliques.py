"""Greedy cliques: a cover of the weights for a first bound, and violated cliques for the LP."""

from typing import NamedTuple

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.intrinsics import inlined, inner, pointers
from thetaset.runtime.jit import kernel

_SLICE = 20_000_000
_FORESEEN = 3
"""So many members after the seed are chosen with foresight. The later ones use what the last of those saw."""


class GreedyCover(NamedTuple):
    """Clique k is members[ends[k − 1]:ends[k]], with the multiplier shares[k]."""

    members: Ints
    ends: Ints
    shares: Ints


class _Growing(NamedTuple):
    """The workspace. A vertex whose value is not positive joins no clique."""

    starts: Ints
    targets: Ints
    values: Floats
    offered: Floats  # by vertex: its value while its support is being summed as a candidate, and else 0
    support: Floats  # by vertex: the value of its neighbours among the candidates
    candidates: Ints
    ends: Ints
    members: Ints


def _workspace(graph: Graph, values: Floats, members: int) -> _Growing:
    (offered, support), (candidates, ends) = np.zeros((2, graph.n)), np.zeros((2, graph.n), dtype=np.int64)
    return _Growing(*graph.csr, values, offered, support, candidates, ends, np.zeros(members, dtype=np.int64))


def greedy_cover(graph: Graph, weights: Ints) -> GreedyCover:
    """Cover integer weights by cliques, grown from the vertices of low degree. Exact on forests.

    >>> int(greedy_cover(Graph.from_edges(3, [(0, 1), (1, 2)]), np.array([1, 3, 1])).shares.sum())
    3
    """
    s = _workspace(graph, graph.n - graph.degrees.astype(float), graph.n + graph.m)
    waiting = np.pad(np.argsort(-graph.degrees, kind="stable"), (0, graph.n))
    shares = np.zeros(graph.n, dtype=np.int64)
    number = _cover(s, weights.copy(), waiting, shares)
    return GreedyCover(s.members[: s.ends[number - 1] if number else 0], s.ends[:number], shares[:number])


def heavy_cliques(graph: Graph, values: Floats, seeds: Ints, foresight: float, budget: Budget) -> list[Ints]:
    """A maximal clique through each seed that is not in two of them yet.

    The next member has the largest sum of its own value and `foresight` times the value that stays
    available. Values must be positive.
    """
    s, uses = _workspace(graph, values, 16 * graph.n), np.zeros(graph.n, dtype=np.int64)
    cliques: list[Ints] = []
    while len(seeds) and not budget.expired():
        used, number = _grow_from_seeds(s, uses, seeds, foresight)
        cliques += np.split(s.members[: s.ends[number - 1]].copy(), s.ends[: number - 1]) if number else []
        seeds = seeds[used:]
    return cliques


@kernel
def _cover(state: _Growing, uncovered: Ints, waiting: Ints, shares: Ints) -> int:
    """`waiting` is a stack of seeds. An uncovered vertex has the value n less its uncovered neighbours.

    Each clique uses up one vertex at least, so there are at most n of them, and n + m members.
    """
    s, top, number, end = pointers(state), len(shares), 0, 0
    while top:
        if not uncovered[waiting[top - 1]]:
            top -= 1
            continue
        begin, end = end, _grow_clique(s, waiting[top - 1], end, 0.0)[0]
        share = uncovered[s.members[begin]]
        for entry in range(begin, end):
            share = min(share, uncovered[s.members[entry]])
        for entry in range(begin, end):
            vertex = s.members[entry]
            uncovered[vertex] -= share
            if uncovered[vertex]:
                continue
            s.values[vertex] = -np.inf
            for arc in range(s.starts[vertex], s.starts[vertex + 1]):
                s.values[s.targets[arc]] += 1
                if s.values[s.targets[arc]] == len(shares) - 1:  # it has become a leaf
                    waiting[top] = s.targets[arc]
                    top += 1
        s.ends[number], shares[number] = end, share
        number += 1
    return number


@kernel
def _grow_from_seeds(state: _Growing, uses: Ints, seeds: Ints, foresight: float) -> tuple[int, int]:
    """Grow cliques for a slice of time. Returns the numbers of seeds used and of cliques listed."""
    s, used, number, end, work = pointers(state), 0, 0, 0, 0
    while used < len(seeds) and work < _SLICE and end <= 15 * len(uses):
        if uses[seeds[used]] < 2:
            begin, (end, steps) = end, _grow_clique(s, seeds[used], end, foresight)
            for entry in range(begin, end):
                uses[s.members[entry]] += 1
            s.ends[number], number, work = end, number + 1, work + steps
        used += 1
    return used, number


@inner
def _grow_clique(s: _Growing, seed: int, begin: int, foresight: float) -> tuple[int, int]:
    """Write a greedy clique to `members` from `begin` on. Returns its end, and the steps that it took."""
    s.members[begin], end, size, steps = seed, begin + 1, 0, 0
    for arc in range(s.starts[seed], s.starts[seed + 1]):
        s.candidates[size] = s.targets[arc]
        size += s.values[s.targets[arc]] > 0
    while size:
        if foresight > 0 and end - begin <= _FORESEEN:
            steps += _sum_support(s, size)
        best = 0.0
        for place in range(size):
            score = s.values[s.candidates[place]] + foresight * s.support[s.candidates[place]]
            if score > best:
                s.members[end], best = s.candidates[place], score
        end, size, steps = end + 1, _keep_neighbors(s, s.members[end], size), steps + 8 * size
    return end, steps


@inlined
def _sum_support(s: _Growing, size: int) -> int:
    """Set the candidates' support, and return the number of arcs walked."""
    arcs = 0
    for place in range(size):
        s.offered[s.candidates[place]] = s.values[s.candidates[place]]
    for place in range(size):
        vertex, total = s.candidates[place], 0.0
        for arc in range(s.starts[vertex], s.starts[vertex + 1]):
            total += s.offered[s.targets[arc]]
        s.support[vertex], arcs = total, arcs + s.starts[vertex + 1] - s.starts[vertex]
    for place in range(size):
        s.offered[s.candidates[place]] = 0
    return arcs


@inlined
def _keep_neighbors(s: _Growing, vertex: int, size: int) -> int:
    """Keep the candidates that are joined to the vertex, and count them. Both lists are sorted."""
    kept, low, last = 0, s.starts[vertex], s.starts[vertex + 1] - 1
    for place in range(size):
        other, high = s.candidates[place], last
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if s.targets[middle] < other else (low, middle)
        s.candidates[kept] = other
        kept += s.targets[low] == other
    return kept
