"""The reductions inside the tree search: those that need no new vertex.

Invariant: α of the copy plus the weight GAINED never changes, and the trail turns any stable set of the
copy into one of the original graph that is heavier by at least GAINED. N(v) is the set of v's neighbours.
"""

from typing import NamedTuple

import numpy as np

from thetaset.combinatorics.bitsets import BitGraph, add, copy, count, discard, first, has, list_members
from thetaset.combinatorics.reductions.trail import ALWAYS, record
from thetaset.combinatorics.tree.log import (
    CLOSE,
    FOLD,
    OPEN,
    ProofLog,
    begin_cover,
    put,
    write_clique,
    write_cover,
)
from thetaset.combinatorics.workspace import PerVertex, VertexSet, new_workspace
from thetaset.runtime.arrays import Ints
from thetaset.runtime.intrinsics import inlined, inner, lowest_bit, popcount, shifted, without_lowest

GAINED, TRAIL_END, NEXT_NAME, _TRAIL_LIMIT, _MAX_DEGREE = range(5)
"""The entries of `tally`. NEXT_NAME is the first number that a proof has not given to a vertex. The last two
are settings: where folding stops, and `Tactics.reduce_degree`."""
_NONE = -1
_STEP = 3
"""The numbers in one step of a trail."""
_STEPS_PER_VERTEX = 16
"""Folding stops when the trail has this many steps for each vertex. A fold of degree d adds up to 2d + 1."""


class NodeGraph(NamedTuple):
    """A copy of a node's graph that may be changed. The row of a free vertex holds free vertices only."""

    tally: Ints
    steps: Ints  # see `CliqueChoice`
    rows: Ints
    weights: PerVertex
    names: PerVertex
    trail: Ints  # of the whole path from the root, branching included
    pending: VertexSet  # the set of vertices whose neighbourhood has changed
    around: PerVertex  # the list of the neighbours of the vertex that is being examined
    missed: PerVertex  # for each of those, how many of the others it is not adjacent to


def new_node_graph(n: int, max_degree: int, steps: Ints) -> NodeGraph:
    """A workspace for graphs of up to n vertices."""
    words, trail_limit = (n + 63) // 64, _STEP * _STEPS_PER_VERTEX * n
    last_fold, branchings = _STEP * (2 * n + 1), _STEP * n
    tally = np.array([0, 0, 0, trail_limit, max_degree], dtype=np.int64)
    rows, trail = np.zeros(n * words, np.int64), np.zeros(trail_limit + last_fold + branchings, np.int64)
    return new_workspace(NodeGraph, n, {}, tally=tally, steps=steps, rows=rows, trail=trail)


@inlined
def load(g: NodeGraph, graph: BitGraph, free: Ints) -> None:
    """Copy the subgraph on `free`."""
    words = graph.words
    size = list_members(free, words, g.around)
    for index in range(size):
        vertex = g.around[index]
        g.weights[vertex], g.names[vertex] = graph.weights[vertex], graph.names[vertex]
        for word in range(words):
            g.rows[vertex * words + word] = graph.rows[vertex * words + word] & free[word]
    g.steps[0] += size * (1 + words)


@inner
def reduce(g: NodeGraph, words: int, free: Ints, log: ProofLog | None) -> None:
    """Apply the rules at the vertices of low degree until none applies."""
    copy(g.pending, free, words)
    while g.tally[TRAIL_END] < g.tally[_TRAIL_LIMIT]:
        vertex = first(g.pending, words)
        if vertex < 0:
            return
        discard(g.pending, vertex)
        row = shifted(g.rows, vertex * words)
        g.steps[0] += words
        if has(free, vertex) and count(row, words) <= g.tally[_MAX_DEGREE]:
            _reduce_at(g, words, free, vertex, list_members(row, words, g.around), log)


@inlined
def _reduce_at(g: NodeGraph, words: int, free: Ints, vertex: int, degree: int, log: ProofLog | None) -> None:
    """Apply the first rule whose condition holds at the vertex, whose neighbours are in `around`."""
    missing = _count_missing_edges(g, words, vertex, degree)
    if missing == 0:
        if log is not None:
            _log_simplicial(g, vertex, degree, log)
        _simplicial_weight_transfer(g, words, free, vertex, degree)
        return
    outlier = _funnel_outlier(g, words, vertex, degree, missing)
    if outlier != _NONE:
        if log is not None:
            _log_funnel(g, words, vertex, degree, outlier, log.written)
        _fold_funnel(g, words, free, vertex, degree, outlier)


@inlined
def _count_missing_edges(g: NodeGraph, words: int, vertex: int, degree: int) -> int:
    """Fill `missed`, and return the number of pairs in N(vertex) that are not adjacent."""
    total = 0
    for index in range(degree):
        missed = -1  # the loop counts the neighbour itself
        for word in range(words):
            missed += popcount(g.rows[vertex * words + word] & ~g.rows[g.around[index] * words + word])
        g.missed[index] = missed
        total += missed
    g.steps[0] += degree * words
    return total // 2


@inner
def _simplicial_weight_transfer(g: NodeGraph, words: int, free: Ints, vertex: int, degree: int) -> None:
    """Isolated weight transfer (Lamm and others 2019), which removes a simplicial vertex v.

    Condition: N(v) is a clique. A maximal stable set then holds either v or exactly one neighbour. So w(v) is
    gained in any case, and a neighbour is worth only what it weighs beyond that.
    """
    weight = g.weights[vertex]
    _delete(g, words, free, vertex)
    g.tally[GAINED] += weight
    for index in range(degree):
        other = g.around[index]
        g.weights[other] -= weight
        if g.weights[other] > 0:
            _record(g, vertex, g.names[other], 0)
        else:
            _delete(g, words, free, other)
    _record(g, vertex, ALWAYS, 1)  # a trail is read backwards: take v, unless a neighbour is taken


@inlined
def _funnel_outlier(g: NodeGraph, words: int, vertex: int, degree: int, missing: int) -> int:
    """The neighbour u that makes v a funnel (Xiao and Nagamochi 2013), here with weights, or _NONE.

    Condition: N(v) − u is a clique, and no vertex of it that is not adjacent to u is heavier than v.
    """
    outlier = _NONE
    for index in range(degree):
        other = g.around[index]
        ends_all_missing_edges = g.missed[index] == missing
        if ends_all_missing_edges and (outlier == _NONE or g.weights[other] > g.weights[outlier]):
            outlier = other
    if outlier == _NONE:
        return _NONE
    for index in range(degree):
        other = g.around[index]
        if _are_apart(g, words, other, outlier) and g.weights[other] > g.weights[vertex]:
            return _NONE
    return outlier


@inlined
def _fold_funnel(g: NodeGraph, words: int, free: Ints, vertex: int, degree: int, outlier: int) -> None:
    """Fold a funnel v with the outlier u.

    A neighbour x that is not adjacent to u is no heavier than v, so it is worth taking only together with u.
    So x comes to stand for both: it gets u's weight and neighbours, and becomes adjacent to u. N(v) is then
    a clique, and v is simplicial.
    """
    for index in range(degree):
        other = g.around[index]
        if _are_apart(g, words, other, outlier):
            _record(g, outlier, g.names[other], 1)
            g.weights[other] += g.weights[outlier]
            for word in range(words):
                fresh = g.rows[outlier * words + word] & ~g.rows[other * words + word]
                while fresh:
                    _join(g, words, other, word * 64 + lowest_bit(fresh))
                    fresh = without_lowest(fresh)
            _join(g, words, other, outlier)
    _simplicial_weight_transfer(g, words, free, vertex, degree)


@inlined
def _log_simplicial(g: NodeGraph, vertex: int, degree: int, log: ProofLog) -> None:
    """In a proof, the weight transfer is a cover by the one clique N[v]."""
    g.around[degree] = vertex
    begin_cover(log)
    write_clique(log, g.weights[vertex], g.names, g.around, degree + 1)
    write_cover(log, log.written)


@inlined
def _log_funnel(g: NodeGraph, words: int, vertex: int, degree: int, outlier: int, tape: Ints) -> None:
    """In a proof, each neighbour that the fold leaves is a new vertex, for the set that it stands for.

    So it gets a new name, and the trail of a search with a log cannot be unwound.
    """
    outlier_name = g.names[outlier]
    for token in (FOLD, g.names[vertex], OPEN):
        put(tape, token)
    for index in range(degree):
        other = g.around[index]
        is_pair = _are_apart(g, words, other, outlier)
        if g.weights[other] + is_pair * g.weights[outlier] > g.weights[vertex]:
            put(tape, OPEN)
            put(tape, g.names[other])
            if is_pair:
                put(tape, outlier_name)
            put(tape, CLOSE)
            g.names[other] = g.tally[NEXT_NAME]
            g.tally[NEXT_NAME] += 1
    put(tape, CLOSE)
    put(tape, CLOSE)


@inlined
def _record(g: NodeGraph, vertex: int, condition: int, value: int) -> None:
    g.tally[TRAIL_END] = record(g.trail, g.tally[TRAIL_END], g.names[vertex], condition, value)


@inlined
def _are_apart(g: NodeGraph, words: int, one: int, other: int) -> bool:
    return one != other and not has(shifted(g.rows, other * words), one)


@inlined
def _join(g: NodeGraph, words: int, one: int, other: int) -> None:
    add(shifted(g.rows, one * words), other)
    add(shifted(g.rows, other * words), one)
    add(g.pending, other)


@inner
def _delete(g: NodeGraph, words: int, free: Ints, vertex: int) -> None:
    discard(free, vertex)
    for index in range(words):
        word = g.rows[vertex * words + index]
        g.pending[index] |= word
        while word:
            discard(shifted(g.rows, (index * 64 + lowest_bit(word)) * words), vertex)
            word = without_lowest(word)
