"""Many small induced subgraphs at once, and their polytopes STAB² = conv{ssᵀ : s stable}.

Matrices are lifted: vertex v has row and column v + 1. A subgraph's part of a matrix is the vector
of its entries on and above the diagonal, in the order of `pairs`.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.sdp.cuts.nearest import sweep_hulls

MIN_VIOLATION = 5e-5
"""A smaller projection distance, or excess over a facet, is put down to the SDP's inaccuracy."""


@cache
def pairs(order: int) -> tuple[Ints, Ints]:
    """The positions (i, j) with i ≤ j, column by column, so that those of a smaller order come first."""
    column, row = np.tril_indices(order)
    return row, column


@cache
def corners(order: int) -> Floats:
    """Row s holds the entries of ssᵀ, for the 0/1 vector with the bits of the number s."""
    bits = np.arange(2**order)[:, None] >> np.arange(order) & 1
    row, column = pairs(order)
    return np.ascontiguousarray(bits[:, row] * bits[:, column], dtype=np.float64)


def frobenius_metric(order: int) -> Floats:
    """How often each listed entry occurs in the symmetric matrix."""
    return np.where(np.equal(*pairs(order)), 1.0, 2.0)


def fixed_entries(graph: Graph) -> Bools:
    """The entries of the lifted matrix that no constraint may move: row 0, column 0 and the edges."""
    return np.pad(graph.adjacency(), (1, 0), constant_values=True)


def first_of_each(rows: Ints) -> Ints:
    """The increasing positions at which each distinct row first occurs."""
    order = np.lexsort(rows.T)
    first = np.ones(len(rows), dtype=bool)
    first[1:] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    return np.sort(order[first])


@dataclass(frozen=True, eq=False)
class Subgraphs:
    """One subgraph to a row of `vertices`, in increasing order."""

    fixed: Bools
    vertices: Ints

    def __len__(self) -> int:
        return len(self.vertices)

    def __getitem__(self, rows: Ints | Bools | slice) -> Subgraphs:
        return Subgraphs(self.fixed, self.vertices[rows])

    def __add__(self, other: Subgraphs) -> Subgraphs:
        return Subgraphs(self.fixed, np.concatenate([self.vertices, other.vertices]))

    @property
    def order(self) -> int:
        """The number of vertices of each."""
        return int(self.vertices.shape[1])

    @cached_property
    def entries(self) -> Ints:
        """The flat index of each entry in the lifted matrix; 0 for edges."""
        row, column = pairs(self.order)
        flat = (self.vertices[:, row] + 1).astype(np.int64) * len(self.fixed) + self.vertices[:, column] + 1
        return np.ascontiguousarray(np.where(self.fixed.ravel()[flat], 0, flat))

    @cached_property
    def stable(self) -> Bools:
        """For each subgraph, which rows of `corners` are stable sets."""
        stable: Bools = (self.entries == 0) @ corners(self.order).T == 0
        return stable

    def read(self, matrix: Floats) -> Floats:
        """Each subgraph's entries of a lifted matrix, with zeros on the edges."""
        return np.where(self.entries > 0, matrix.ravel()[self.entries], 0.0)

    def support(self, coefficients: Floats) -> Floats:
        """The largest value of each row of coefficients over the subgraph's stable sets."""
        values = coefficients @ corners(self.order).T
        largest: Floats = values.max(axis=1, where=self.stable, initial=0.0)
        return largest

    def nearest(self, targets: Floats, mixes: Floats | None = None) -> Floats:
        """The projections (6) on STAB², in the Frobenius norm. `mixes` holds the λ, and is updated."""
        mixes = np.zeros(self.stable.shape) if mixes is None else mixes
        # One sweep projects exactly if the hulls share no value. Place 0 stands for an edge.
        values, give = (
            np.append(0.0, targets),
            np.append(0, np.tile(1 / frobenius_metric(self.order), len(self))),
        )
        places = np.arange(1, len(values)).reshape(targets.shape)
        sweep_hulls(give, (places, corners(self.order), self.stable), np.zeros(targets.shape), mixes, values)
        return values[1:].reshape(targets.shape)

    def offsets(self, matrix: Floats) -> Floats:
        """X_I − P_I, where P_I is the projection of a lifted matrix's X_I on STAB²."""
        targets = self.read(matrix)
        return targets - self.nearest(targets)

    def distances(self, matrix: Floats) -> Floats:
        """The projection distance ‖X_I − P_I‖ of each subgraph."""
        distances: Floats = np.sqrt(self.offsets(matrix) ** 2 @ frobenius_metric(self.order))
        return distances
