"""Elimination orders, which are tree decompositions.

To eliminate a vertex is to delete it and join its neighbours to each other. The vertex and those
neighbours are a bag of the decomposition, and the largest number of neighbours is the order's width.
Any order gives the right optimum; the heuristics here decide only what it costs.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from thetaset.graph import Graph
from thetaset.runtime.budget import Budget

_Adjacency: TypeAlias = dict[int, set[int]]
_Step: TypeAlias = tuple[int, set[int]]
"""An eliminated vertex, and the neighbours that it had then."""

_PEELED_DEGREE = 2
"""Vertices with so few neighbours go first. That leaves a minor, so no treewidth is added."""
_SWEEPS = 3
_CHEAP_ENTRIES = 3000
"""With this many table entries for each vertex, the tables cost less than a search for a better order."""
_POLL = 64


@dataclass(frozen=True)
class Plan:
    """An order of all vertices. Its tables have `entries` in all, and at most `peak` at one time."""

    order: list[int]
    width: int
    entries: int
    peak: int

    @property
    def memory(self) -> int:
        """Eight bytes for each entry of the tables in use, and one bit for each entry of all."""
        return 8 * self.peak + self.entries // 8


def plan_elimination(graph: Graph, widest: int, budget: Budget) -> Plan | None:
    """The cheapest order found that is no wider than `widest`.

    >>> plan_elimination(Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)]), 10, Budget()).width
    2
    """
    starts, targets = (array.tolist() for array in graph.csr)
    adjacency = {vertex: set(targets[starts[vertex] : starts[vertex + 1]]) for vertex in range(graph.n)}
    peeled, best = _follow(adjacency, _minimum_degree(adjacency), min(_PEELED_DEGREE, widest), budget), None
    for attempt in range(_SWEEPS + 1):
        left = {vertex: around.copy() for vertex, around in adjacency.items()}
        order = _sweep(left, attempt) if attempt else _minimum_degree(left)
        steps = peeled + _follow(left, order, widest, budget)
        if budget.expired():
            return None
        if not left:
            best = min(steps, best or steps, key=_entries)
            if _entries(best) <= _CHEAP_ENTRIES * len(best):
                break
    if best is None:
        return None
    width = max((len(around) for _, around in best), default=0)
    return Plan([vertex for vertex, _ in best], width, _entries(best), _peak(best))


def _follow(adjacency: _Adjacency, order: Iterator[int], widest: int, budget: Budget) -> list[_Step]:
    """Eliminate the vertices in this order, until one has too many neighbours or the budget ends."""
    steps = []
    for vertex in order:
        if len(adjacency[vertex]) > widest or (len(adjacency) % _POLL == 0 and budget.expired()):
            break
        steps.append((vertex, around := adjacency.pop(vertex)))
        for other in around:
            adjacency[other] |= around
            adjacency[other] -= {vertex, other}
    return steps


def _minimum_degree(adjacency: _Adjacency) -> Iterator[int]:
    """Always a vertex with the fewest neighbours. The caller eliminates each before it asks for the next."""
    queue = sorted((len(around), vertex) for vertex, around in adjacency.items())
    while queue:
        degree, vertex = heapq.heappop(queue)
        if vertex in adjacency and degree == len(around := adjacency[vertex]):
            yield vertex
            for other in around:
                heapq.heappush(queue, (len(adjacency[other]), other))


def _sweep(adjacency: _Adjacency, restarts: int) -> Iterator[int]:
    """Each component breadth first, begun again where that ended. On lattices this beats minimum degree."""
    for start in list(adjacency):
        if start in adjacency:
            order = [start]
            for _ in range(restarts + 1):
                order = _breadth_first(adjacency, order[-1])
            yield from order


def _breadth_first(adjacency: _Adjacency, start: int) -> list[int]:
    order, seen = [start], {start}
    for vertex in order:
        fresh = adjacency[vertex] - seen
        seen |= fresh
        order.extend(sorted(fresh, key=lambda other: len(adjacency[other])))
    return order


def _entries(steps: list[_Step]) -> int:
    return sum(1 << len(around) for _, around in steps)


def _peak(steps: list[_Step]) -> int:
    """A table is kept until the first of its vertices is eliminated. Tables of the same vertices are one."""
    place = {vertex: index for index, (vertex, _) in enumerate(steps)}
    waiting: dict[int, set[frozenset[int]]] = {}
    live = peak = 0
    for vertex, around in steps:
        peak = max(peak, live + 4 * (1 << len(around)))  # the new table, and the sums that it is made from
        live -= sum(1 << len(scope) for scope in waiting.pop(vertex, ()))
        if around:
            scopes = waiting.setdefault(min(around, key=place.__getitem__), set())
            if frozenset(around) not in scopes:
                scopes.add(frozenset(around))
                live += 1 << len(around)
    return peak
