"""Greedy cliques and stable sets, in plain Python: loading a kernel takes longer than most solves."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import and_

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.runtime.budget import Budget


def greedy_stable_set(graph: Graph, priority: Floats, budget: Budget | None = None) -> Bools:
    """The indicator of the stable set that prefers high priorities. It is maximal unless the budget ends."""
    free, order = np.ones(graph.n, dtype=bool), np.argsort(-priority, kind="stable")
    for place, vertex in enumerate(order.tolist()):
        if free[vertex]:
            free[graph.neighbors(vertex)] = False
            if budget and budget.expired():
                free[order[place + 1 :]] = False
                break
    return free


def clique_partition(graph: Graph, budget: Budget | None = None) -> Ints:
    """Each vertex's clique, grown from the heaviest vertices and then from those of least degree."""
    clique = np.full(graph.n, -1)
    order = np.lexsort((graph.degrees, -graph.weights))
    position = np.argsort(order)
    count = 0
    for vertex in order.tolist():
        if clique[vertex] >= 0:
            continue
        clique[vertex] = count
        candidates = graph.neighbors(vertex)
        candidates = candidates[clique[candidates] < 0]
        while len(candidates):
            member = int(candidates[np.argmin(position[candidates])])
            clique[member] = count
            around = graph.neighbors(member)
            candidates = candidates[around.take(around.searchsorted(candidates), mode="clip") == candidates]
        count += 1
        if budget and budget.expired():  # the vertices that are left stand alone
            left = np.flatnonzero(clique < 0)
            clique[left] = count + np.arange(len(left))
            break
    return clique


class CliqueGrower:
    """Grows maximal cliques by taking the vertex of the highest priority that fits.

    Sets of vertices are the bits of an integer, and a higher bit has a higher priority.
    """

    def __init__(self, graph: Graph, priority: Floats) -> None:
        self._vertices = np.argsort(priority, kind="stable")
        bits = np.argsort(self._vertices)
        starts, targets = graph.csr
        rows = np.split(bits[targets], starts[1:-1])
        self._bits: list[int] = bits.tolist()
        self._neighbors = [_as_bits(rows[vertex], graph.n) for vertex in self._vertices.tolist()]

    def cliques(self, seeds: Iterable[Sequence[int]]) -> Iterator[Ints]:
        """A maximal clique that starts with each seed, which is a clique. Cliques come once each."""
        seen = set()
        for seed in seeds:
            members = [self._bits[vertex] for vertex in seed]
            candidates = reduce(and_, (self._neighbors[member] for member in members))
            while candidates:
                members.append(candidates.bit_length() - 1)
                candidates &= self._neighbors[members[-1]]
            if (clique := frozenset(members)) not in seen:
                seen.add(clique)
                yield self._vertices[members]


def _as_bits(bits: Ints, n: int) -> int:
    inside = np.zeros(n, dtype=bool)
    inside[bits] = True
    return int.from_bytes(np.packbits(inside, bitorder="little").tobytes(), "little")
