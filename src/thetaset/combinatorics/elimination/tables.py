"""Bucket elimination (Dechter 1999) for the heaviest stable set, in integers.

Vertices are renumbered in the order of their elimination. A table has a scope of increasing vertices,
and bit k of an index says whether the k-th of them is in the set.

Invariant: for every stable set S of the vertices that are left, the tables' entries at S add up to the
largest weight that eliminated vertices can add to S. Entries at sets that are not stable mean nothing,
and those of stable sets never depend on them.
"""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools, Ints
from thetaset.runtime.budget import Budget

_Scope: TypeAlias = tuple[int, ...]
_FORBIDDEN = -(1 << 62)
"""What a vertex adds beside a neighbour. All other entries lie between 0 and the sum of the weights."""
_LOW_BITS = 7
"""numpy is fast if both terms of a sum have all entries that differ in this many low bits of the index."""


class _Table(NamedTuple):
    scope: _Scope
    values: Ints


def heaviest_set(graph: Graph, weights: Ints, order: list[int], budget: Budget) -> Ints | None:
    """A heaviest stable set for weights whose sum is below 2⁶², or None if the budget ends.

    >>> heaviest_set(Graph.from_edges(3, [(0, 1), (1, 2)]), np.array([2, 3, 2]), [1, 0, 2], Budget()).tolist()
    [0, 2]
    """
    place = np.argsort(order)
    later: list[list[int]] = [[] for _ in order]
    for first, second in np.sort(place[graph.edges], axis=1).tolist():
        later[first].append(second)
    buckets: dict[int, dict[_Scope, Ints]] = {}  # the tables, by the first vertex of their scope
    choices: list[tuple[_Scope, bytes]] = []
    for vertex, weight in enumerate(weights[order].tolist()):
        if budget.expired():
            return None
        tables = [_Table(*item) for item in buckets.pop(vertex, {}).items()]
        (scope, values), takes = _eliminate(vertex, weight, later[vertex], tables)
        choices.append((scope, np.packbits(takes, bitorder="little").tobytes()))
        if scope:
            bucket = buckets.setdefault(scope[0], {})
            if scope in bucket:
                bucket[scope] += values
            else:
                bucket[scope] = values
    return np.flatnonzero(_trace_back(choices)[place])


def _eliminate(vertex: int, weight: int, neighbors: list[int], tables: list[_Table]) -> tuple[_Table, Bools]:
    """The table that replaces a vertex's bucket, and for each of its entries whether the vertex is taken."""
    own = np.zeros(2 << len(neighbors), dtype=np.int64)
    own[1], own[3::2] = weight, _FORBIDDEN
    terms = [_Table((vertex, *sorted(neighbors)), own), *tables]
    scope, values = reduce(_sum, sorted(terms, key=lambda table: len(table.scope)))
    without, within = values[::2], values[1::2]
    return _Table(scope[1:], np.maximum(without, within)), within > without


def _sum(one: _Table, other: _Table) -> _Table:
    scope = tuple(sorted({*one.scope, *other.scope}))
    return _Table(scope, (_spread(one, scope) + _spread(other, scope)).ravel())


def _spread(table: _Table, scope: _Scope) -> Ints:
    """The entries with an axis for each vertex of a larger scope, the first vertex last."""
    values = table.values.reshape([1 + (vertex in table.scope) for vertex in reversed(scope)])
    if len(scope) < 2 * _LOW_BITS:
        return values
    return np.ascontiguousarray(np.broadcast_to(values, values.shape[:-_LOW_BITS] + (2,) * _LOW_BITS))


def _trace_back(choices: list[tuple[_Scope, bytes]]) -> Bools:
    """Decide the vertices from the last to the first, each by the decisions in its scope."""
    taken = [0] * len(choices)
    for vertex, (scope, takes) in reversed(list(enumerate(choices))):
        index = sum(taken[other] << bit for bit, other in enumerate(scope))
        taken[vertex] = takes[index >> 3] >> (index & 7) & 1
    return np.array(taken, dtype=bool)
