"""Sets of vertices as rows of 64-bit words."""

from typing import NamedTuple

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools, Ints
from thetaset.runtime.intrinsics import highest_bit, inlined, lowest_bit, popcount, without_lowest
from thetaset.runtime.jit import kernel


class BitGraph(NamedTuple):
    """A weighted graph inside a kernel: vertex v's neighbours are the `words` words from rows[v · words]."""

    rows: Ints
    words: int
    weights: Ints
    names: Ints  # each vertex's number in the graph that the search began with


def pack(members: Bools) -> Ints:
    """The words of the sets whose indicator vectors lie along the last axis."""
    size = members.shape[-1]
    packed = np.zeros((*members.shape[:-1], (size + 63) // 64 * 8), dtype=np.uint8)
    packed[..., : (size + 7) // 8] = np.packbits(members, axis=-1, bitorder="little")
    return packed.view("<i8")


def unpack(words: Ints, size: int) -> Bools:
    """The indicator vectors of the sets whose words lie along the last axis."""
    return np.unpackbits(words.view(np.uint8), axis=-1, count=size, bitorder="little").astype(bool)


def adjacency_rows(graph: Graph) -> Ints:
    """The rows of a `BitGraph`."""
    rows = np.zeros((graph.n, (graph.n + 63) // 64), dtype=np.int64)
    _set_edges(rows, np.array(graph.edges, dtype=np.int32, order="C"))
    return rows.ravel()


@kernel
def _set_edges(rows: Ints, edges: Ints) -> None:
    for edge in range(len(edges)):
        one, other = np.int64(edges[edge, 0]), np.int64(edges[edge, 1])
        rows[one, other >> 6] |= 1 << (other & 63)
        rows[other, one >> 6] |= 1 << (one & 63)


@inlined
def has(bits: Ints, vertex: int) -> bool:
    return (bits[vertex >> 6] >> (vertex & 63)) & 1 != 0  # type: ignore[no-any-return]


@inlined
def add(bits: Ints, vertex: int) -> None:
    bits[vertex >> 6] |= 1 << (vertex & 63)


@inlined
def discard(bits: Ints, vertex: int) -> None:
    bits[vertex >> 6] &= ~(1 << (vertex & 63))


@inlined
def copy(target: Ints, source: Ints, length: int) -> None:
    for index in range(length):
        target[index] = source[index]


@inlined
def count(bits: Ints, words: int) -> int:
    total = 0
    for index in range(words):
        total += popcount(bits[index])
    return total


@inlined
def first(bits: Ints, words: int) -> int:
    """The lowest member, or −1."""
    for index in range(words):
        if bits[index]:
            return index * 64 + lowest_bit(bits[index])
    return -1


@inlined
def last(bits: Ints, words: int) -> int:
    """The highest member, or −1."""
    for index in range(words - 1, -1, -1):
        if bits[index]:
            return index * 64 + highest_bit(bits[index])
    return -1


@inlined
def fill(bits: Ints, size: int, words: int) -> None:
    """Make the set {0, …, size − 1}, which must need all the words."""
    for index in range(words):
        bits[index] = -1 if size >= 64 * (index + 1) else ~(-1 << (size & 63))


@inlined
def list_members(bits: Ints, words: int, vertices: Ints) -> int:
    """Write the members to `vertices` in increasing order, and return their number."""
    size = 0
    for index in range(words):
        word = bits[index]
        while word:
            vertices[size] = index * 64 + lowest_bit(word)
            word = without_lowest(word)
            size += 1
    return size
