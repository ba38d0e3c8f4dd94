"""Renumbering a node's reduced graph, so that it needs fewer words and its cliques cover it better.

No proof depends on the order: any permutation gives the same graph.
"""

from typing import NamedTuple

import numpy as np

from thetaset.combinatorics.bitsets import BitGraph, count, fill, list_members
from thetaset.combinatorics.tree.reduce import NodeGraph
from thetaset.combinatorics.workspace import PerVertex, new_workspace
from thetaset.runtime.arrays import Ints
from thetaset.runtime.intrinsics import highest_bit, inlined, inner, lowest_bit, shifted, without_lowest

_KEY_BITS = 31
"""Keys are 32-bit integers, so that the largest is found eight at a time."""
_BLOCK = 32
"""Keys are padded to a multiple of this many, to fill the vector registers."""
_PLACED = -1
"""The key of a vertex that has its place. It only falls from there, by less than 2³¹."""


class Ordering(NamedTuple):
    """The workspace. The free vertices are numbered from 0 as *members*."""

    member_of: PerVertex
    # by member
    vertices: PerVertex
    keys: Ints  # its unplaced neighbours times its stride, plus its own number in the low bits
    strides: Ints
    rows: Ints  # the set of the places of its neighbours; word k of member i lies at k · size + i
    placed: PerVertex  # by place: the member


def new_ordering(n: int) -> Ordering:
    """A workspace for graphs of up to n vertices."""
    keys, strides = np.zeros((2, n + _BLOCK), dtype=np.int32)
    rows = np.zeros(n * ((n + 63) // 64), dtype=np.int64)
    return new_workspace(Ordering, n, {}, keys=keys, strides=strides, rows=rows)


@inner
def store(o: Ordering, g: NodeGraph, words: int, free: Ints, target: BitGraph) -> int:
    """Write the copy to `target`, make all of that free, and return the sum of its degrees.

    The last place goes to the vertex with the most unplaced neighbours, again and again: this is the
    degeneracy order of the complement. The bound covers the first vertices, and leaves the last as branches.
    """
    size = list_members(free, words, o.vertices)
    member_bits = highest_bit(size | 1) + 1
    padded = (size + _BLOCK - 1) & -_BLOCK
    arcs = _set_keys(o, g, words, size, member_bits)
    for member in range(size, padded):
        o.keys[member] = _PLACED
    for index in range(size * target.words):
        o.rows[index] = 0
    for place in range(size - 1, -1, -1):
        top = o.keys[0]
        for member in range(padded):
            top = max(top, o.keys[member])
        chosen = top & ((1 << member_bits) - 1)
        o.keys[chosen], o.placed[place] = _PLACED, chosen
        column, bit = shifted(o.rows, (place >> 6) * size), 1 << (place & 63)
        for index in range(words):
            word = g.rows[o.vertices[chosen] * words + index]
            while word:
                member = o.member_of[index * 64 + lowest_bit(word)]
                word = without_lowest(word)
                o.keys[member] -= o.strides[member]
                column[member] |= bit
    for place in range(size):
        member = o.placed[place]
        target.weights[place], target.names[place] = (
            g.weights[o.vertices[member]],
            g.names[o.vertices[member]],
        )
        for index in range(target.words):
            target.rows[place * target.words + index] = o.rows[index * size + member]
    fill(free, size, target.words)
    g.steps[0] += arcs // 2 + size * (8 + size // 128)
    return arcs


@inlined
def _set_keys(o: Ordering, g: NodeGraph, words: int, size: int, member_bits: int) -> int:
    """Degrees are scaled by the fourth root of the weight, since heavy vertices make the better branches."""
    heaviest, arcs = 1, 0
    for member in range(size):
        o.member_of[o.vertices[member]] = member
        heaviest = max(heaviest, g.weights[o.vertices[member]])
    largest_scale = (1 << (_KEY_BITS - 2 * member_bits)) - 1  # a degree needs as many bits as a member
    for member in range(size):
        vertex = o.vertices[member]
        degree, weight = count(shifted(g.rows, vertex * words), words), g.weights[vertex]
        scale = (
            largest_scale if weight == heaviest else int(largest_scale * np.sqrt(np.sqrt(weight / heaviest)))
        )
        stride = max(scale, 1) << member_bits
        o.strides[member], o.keys[member] = stride, degree * stride + member
        arcs += degree
    return arcs
