"""An immutable vertex-weighted graph that keeps the user's labels."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thetaset.errors import InputError
from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.weights import (
    EXACT_INTEGERS,
    LARGEST_TOTAL,
    RELATIVE_GAP,
    Units,
    Weights,
    are_computed,
    corrections,
    float_value,
    read_weights,
    weight_texts,
)

MAX_VERTICES = 100_000_000
MAX_COMPLEMENT_EDGES = 200_000_000
_COMPLEMENT_AT_ONCE = 1000
"""A larger complement is built row by row, which is several times faster and needs no copy."""

_Array = TypeVar("_Array", bound=NDArray[Any])


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A simple undirected graph on the vertices 0, …, n − 1. Build one with `Graph.from_edges`.

    `edges` has one row (u, v) with u < v per edge, in lexicographic order. `labels[v]` is the
    name that the user knows vertex v by. All arrays are read-only.

    Weights are kept exactly as they were given. `weights` has their nearest floats, and `unrounded`
    has the exact values, by vertex, of those that a float may not state.

    If the edges came from a table of more than two columns, `columns` says which two held their ends:
    by their names in the header, or else by their positions from 1.

    >>> path = Graph.from_edges(3, [(0, 1), (2, 1)], labels="abc")
    >>> path.m, path.neighbors(1).tolist(), path.is_stable([0, 2])
    (2, [0, 2], True)
    """

    edges: Ints
    weights: Floats
    labels: Sequence[Hashable]
    unrounded: Mapping[int, Fraction] = field(default_factory=dict)
    columns: tuple[str | int, str | int] | None = None

    @classmethod
    def from_edges(
        cls,
        n: int,
        edges: ArrayLike = (),
        weights: Weights | None = None,
        labels: Sequence[Hashable] | None = None,
    ) -> Graph:
        """Build a graph from vertex pairs in any order. Repeated pairs count once; loops are dropped.

        A weight is an integer of any size, a float, a Decimal, a Fraction, or the text of a number.
        """
        if not 0 <= n <= MAX_VERTICES:
            raise InputError(f"a graph has 0 to {MAX_VERTICES:,} vertices, not {n:,}")
        if labels is None:
            labels = range(n)
        elif len(labels) != n:
            raise InputError(f"{len(labels)} labels for {n} vertices")
        kept_labels = labels if isinstance(labels, range) else tuple(labels)
        graph = cls(_canonical_edges(n, edges), _read_only(np.ones(n)), kept_labels)
        return graph if weights is None else graph.with_weights(weights)

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m}{', weighted' if self.weighted else ''})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        return self.digest == other.digest and list(self.labels) == list(other.labels)

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.weights)

    @property
    def m(self) -> int:
        """The number of edges."""
        return len(self.edges)

    @property
    def density(self) -> float:
        """The share of vertex pairs that are edges."""
        return self.m / math.comb(self.n, 2) if self.n > 1 else 0.0

    @cached_property
    def weighted(self) -> bool:
        """Whether some weight differs from 1."""
        return bool(self.unrounded) or bool(np.any(self.weights != 1))

    @cached_property
    def integral(self) -> bool:
        """Whether every weight is an integer, and every sum of positive ones is exact in floating point."""
        weights = self.weights
        if any(value > 0 or value.denominator > 1 for value in self.unrounded.values()):
            return False
        return bool(np.all(weights == np.floor(weights)) and weights[weights > 0].sum() < EXACT_INTEGERS)

    @cached_property
    def tolerance(self) -> float:
        """The relative gap within which a set counts as optimal: 0, or 10⁻⁹ for computed floats.

        >>> [Graph.from_edges(2, weights=[1, w]).tolerance for w in (0.1, math.pi, 1e-20 * math.pi)]
        [0.0, 1e-09, 0.0]
        """
        return RELATIVE_GAP if not self.integral and are_computed(self.weights, self.unrounded) else 0.0

    @cached_property
    def units(self) -> Units:
        """The exact weights, as whole multiples of their greatest common divisor."""
        return Units(self.weights, self.unrounded)

    @cached_property
    def overflows(self) -> bool:
        """Whether the weights are too large for floating point, so that `weights` had to be clipped."""
        large = np.flatnonzero(np.abs(self.weights) >= LARGEST_TOTAL / (2 * MAX_VERTICES)).tolist()
        sizes = ((abs(self.unrounded[v]), abs(float(self.weights[v]))) for v in large if v in self.unrounded)
        return any(exact > math.nextafter(nearest, math.inf) for exact, nearest in sizes)

    def require_floats(self) -> None:
        """Refuse weights that floating-point code cannot work with."""
        if self.overflows:
            raise InputError(
                f"the vertex weights add up to more than {LARGEST_TOTAL:g}; "
                "scale them down, or solve with the method auto"
            )

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the structure and weights, without labels. Stored files are keyed by it."""
        content = hashlib.sha256(np.array([self.n, self.m], dtype="<i8").tobytes())
        content.update(np.ascontiguousarray(self.edges, dtype="<i4").data)
        content.update((self.weights + 0.0).astype("<f8").tobytes())
        content.update(corrections(self.weights, self.unrounded).encode())
        return content.hexdigest()

    @cached_property
    def degrees(self) -> Ints:
        """The number of neighbours of each vertex."""
        return _read_only(np.bincount(self.edges.ravel(), minlength=self.n))

    @cached_property
    def csr(self) -> tuple[Ints, Ints]:
        """(int64 starts, int32 targets): v's sorted neighbours are targets[starts[v]:starts[v + 1]]."""
        low, high = self.edges.T.astype(np.int64)
        arcs = np.concatenate([low << 32 | high, high << 32 | low])
        arcs.sort()
        starts = np.concatenate([[0], np.cumsum(self.degrees)])
        return _read_only(starts), _read_only((arcs & 0xFFFFFFFF).astype(np.int32))

    def neighbors(self, vertex: int) -> Ints:
        """The sorted neighbours of a vertex."""
        starts, targets = self.csr
        return targets[starts[vertex] : starts[vertex + 1]]

    def adjacency(self) -> Bools:
        """A new dense adjacency matrix."""
        matrix = np.zeros((self.n, self.n), dtype=bool)
        low, high = self.edges.T
        matrix[low, high] = matrix[high, low] = True
        return matrix

    def mask(self, vertices: ArrayLike) -> Bools:
        """The indicator vector of a list of vertices."""
        inside = np.zeros(self.n, dtype=bool)
        inside[np.asarray(vertices, dtype=np.int64)] = True
        return inside

    def edges_within(self, vertices: ArrayLike) -> Bools:
        """For each edge, whether both of its ends are among the vertices."""
        inside = self.mask(vertices)
        both: Bools = inside.take(self.edges[:, 0]) & inside.take(self.edges[:, 1])
        return both

    def subgraph(self, vertices: ArrayLike) -> Graph:
        """The induced subgraph, whose vertex k is `vertices[k]`.

        With increasing `vertices`, its edges come in the order of `edges[edges_within(vertices)]`.
        """
        kept = np.asarray(vertices, dtype=np.int64)
        position = np.zeros(self.n, dtype=np.int32)
        position[kept] = np.arange(len(kept))
        edges: Ints = position[self.edges[self.edges_within(kept)]]
        if np.any(kept[1:] < kept[:-1]):
            edges = _canonical_edges(len(kept), edges)
        numbers = kept.tolist()
        labels = tuple(self.labels[v] for v in numbers)
        unrounded = {}
        if self.unrounded:
            unrounded = {k: self.unrounded[v] for k, v in enumerate(numbers) if v in self.unrounded}
        return Graph(_read_only(edges), _read_only(self.weights[kept]), labels, unrounded)

    def complement(self) -> Graph:
        """The graph whose edges are this one's non-edges."""
        size = math.comb(self.n, 2) - self.m
        if size > MAX_COMPLEMENT_EDGES:
            raise InputError(f"the complement has {size:,} edges; the limit is {MAX_COMPLEMENT_EDGES:,}")
        edges, filled = np.empty((size, 2), dtype=np.int32), 0
        if self.n <= _COMPLEMENT_AT_ONCE:
            edges[:] = np.argwhere(np.triu(~self.adjacency(), 1))
        else:
            vertices = np.arange(self.n, dtype=np.int32)
            for vertex, adjacent in enumerate(self.adjacency()):
                later = vertices[vertex + 1 :][~adjacent[vertex + 1 :]]
                rows, filled = edges[filled : filled + len(later)], filled + len(later)
                rows[:, 0], rows[:, 1] = vertex, later
        return replace(self, edges=_read_only(edges))

    def with_weights(self, weights: Weights | None) -> Graph:
        """The same graph with other weights; None gives all ones."""
        floats, unrounded = read_weights(np.ones(self.n) if weights is None else weights, self.labels)
        return replace(self, weights=_read_only(floats), unrounded=unrounded)

    def components(self) -> tuple[int, Ints]:
        """The number of connected components, and the component of each vertex."""
        from scipy.sparse import coo_array, csgraph

        matrix = coo_array((np.ones(self.m, dtype=bool), tuple(self.edges.T)), shape=(self.n, self.n))
        count, component = csgraph.connected_components(matrix, directed=False)
        return int(count), component

    def is_stable(self, vertices: ArrayLike) -> bool:
        """Whether the vertices are distinct, in the graph, and pairwise not adjacent."""
        chosen = np.asarray(vertices, dtype=np.int64)
        if np.any((chosen < 0) | (chosen >= self.n)) or self.mask(chosen).sum() != len(chosen):
            return False
        return not self.edges_within(chosen).any()

    def weight_of(self, vertices: ArrayLike) -> float:
        """The total weight of the vertices: the nearest float, or an int where that would round one.

        >>> graph = Graph.from_edges(4, weights=[0.1, 0.2, 2**53, 1])
        >>> graph.weight_of([0, 1]), graph.weight_of([2, 3])
        (0.3, 9007199254740993)
        """
        if self.tolerance or (self.integral and not self.unrounded):
            return math.fsum(self.weights[np.asarray(vertices, dtype=np.int64)].tolist())
        return self.plain_number(self.exact_weight_of(vertices))

    def exact_weight_of(self, vertices: ArrayLike) -> Fraction:
        """The total weight of the vertices, exactly."""
        return self.units.total(vertices)

    def exact_weights(self) -> list[int | Fraction]:
        """The weight of each vertex, exactly. They are of the type int if all are integers."""
        return self.units.values()

    def weight_texts(self) -> list[str]:
        """The weight of each vertex as a text that `with_weights` reads back unchanged."""
        return weight_texts(self.weights, self.unrounded)

    def plain_number(self, total: Fraction) -> float:
        """A sum of weights as the nearest float, or as an int if it is an integer that no float states."""
        if abs(total) > LARGEST_TOTAL:
            return round(total)
        nearest = float(total)
        # One who wrote the float 1e30 expects that float back, and one who wrote 10**30 that integer.
        stated = nearest == total or (not self.unrounded and float_value(nearest) == total)
        return nearest if stated or total.denominator > 1 else total.numerator


def _read_only(array: _Array) -> _Array:
    array.setflags(write=False)
    return array


def _canonical_edges(n: int, edges: ArrayLike) -> Ints:
    pairs = np.asarray(edges)
    if pairs.size == 0:
        return _read_only(np.empty((0, 2), dtype=np.int32))
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise InputError("edges must be pairs of integer vertex numbers")
    for extreme in (pairs.min(), pairs.max()):
        if not 0 <= extreme < n:
            raise InputError(f"an edge names vertex {extreme}, but the vertices are 0 to {n - 1}")
    low = np.minimum(pairs[:, 0], pairs[:, 1]).astype(np.int64)
    high = np.maximum(pairs[:, 0], pairs[:, 1]).astype(np.int64)
    keys = (low << 32 | high)[low != high]
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) != 0]
    canonical = np.empty((len(keys), 2), dtype=np.int32)
    canonical[:, 0], canonical[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return _read_only(canonical)
