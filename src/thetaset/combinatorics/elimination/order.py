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

_PEELED_DEGREE = 4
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
    peeled, best = _peel(adjacency, min(_PEELED_DEGREE, widest), budget), None
    for attempt in range(_SWEEPS + 1):
        steps, left = peeled.copy(), {vertex: around.copy() for vertex, around in adjacency.items()}
        for vertex in _sweep(left, attempt) if attempt else _minimum_degree(left):
            if len(left[vertex]) > widest or (len(left) % _POLL == 0 and budget.expired()):
                break
            steps.append(_eliminate(left, vertex))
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


def _eliminate(adjacency: _Adjacency, vertex: int) -> _Step:
    around = adjacency.pop(vertex)
    for other in around:
        adjacency[other] |= around
        adjacency[other] -= {vertex, other}
    return vertex, around


def _peel(adjacency: _Adjacency, degree: int, budget: Budget) -> list[_Step]:
    """Eliminate almost simplicial vertices of low degree. That leaves a minor, so no treewidth is added."""
    steps: list[_Step] = []
    for limit in (min(2, degree), degree):
        waiting = list(adjacency)
        while waiting and (len(waiting) % _POLL or not budget.expired()):
            vertex = waiting.pop()
            if vertex in adjacency and len(adjacency[vertex]) <= limit:
                around = adjacency[vertex]
                if len(around) <= 2 or any(_is_clique(adjacency, around - {other}) for other in around):
                    steps.append(_eliminate(adjacency, vertex))
                    waiting += around
    return steps


def _is_clique(adjacency: _Adjacency, vertices: set[int]) -> bool:
    return all(len(vertices & adjacency[vertex]) == len(vertices) - 1 for vertex in vertices)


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


def neighbor_sets(graph: Graph) -> _Adjacency:
    """The graph in the form that elimination changes."""
    starts, targets = (array.tolist() for array in graph.csr)
    return {vertex: set(targets[starts[vertex] : starts[vertex + 1]]) for vertex in range(graph.n)}


def minimum_fill(adjacency: _Adjacency, widest: int, budget: Budget) -> Iterator[tuple[_Step, int]]:
    """Of the vertices with at most `widest` neighbours, always eliminate the one that adds the fewest edges.

    Yields each step with that number. Invariant: `missing` counts the non-edges in each neighbourhood.
    """
    missing = {}
    for vertex, around in adjacency.items():
        if budget.expired():
            return
        missing[vertex] = sum(len(around) - 1 - len(around & adjacency[other]) for other in around) // 2
    queue = sorted((count, len(adjacency[vertex]), vertex) for vertex, count in missing.items())
    while queue:
        count, degree, vertex = heapq.heappop(queue)
        if (
            vertex not in adjacency
            or degree > widest
            or (count, degree) != (missing[vertex], len(adjacency[vertex]))
        ):
            continue
        if budget.expired():
            return
        around = adjacency[vertex]
        changed = set(around)
        for one in around:
            for other in around - adjacency[one] - {one}:
                changed |= _join(adjacency, one, other, missing)
        for one in around:
            missing[one] -= len(adjacency[one]) - degree
            adjacency[one].remove(vertex)
        yield (vertex, adjacency.pop(vertex)), count
        for one in changed - {vertex}:
            heapq.heappush(queue, (missing[one], len(adjacency[one]), one))


def _join(adjacency: _Adjacency, one: int, other: int, missing: dict[int, int]) -> set[int]:
    """Add an edge, and keep `missing` true. Returns the common neighbours."""
    common = adjacency[one] & adjacency[other]
    for vertex in common:
        missing[vertex] -= 1
    for end, partner in ((one, other), (other, one)):
        missing[end] += len(adjacency[end]) - len(common)
        adjacency[end].add(partner)
    return common
