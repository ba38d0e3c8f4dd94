"""Symmetric matrices as vectors with the same inner products, which halves the work of a splitting method."""

import math

import numpy as np

from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp import cost
from thetaset.sdp.dense import smallest_eigenvalue


class Packing:
    """Each place of a vector stands for some entries of the matrix that must be equal.

    Place k holds their value times `lengths[k]`, the root of their number. `slots` has each entry's place.
    `entries` has one flat index for each place. The places of the `diagonal` come first.
    In some basis the matrices are block diagonal, with blocks of these `orders` and numbers of `repeats`.
    """

    def __init__(self, order: int) -> None:
        entries = np.concatenate([np.arange(order) * (order + 1), np.flatnonzero(~np.tri(order, dtype=bool))])
        places = np.zeros((order, order), dtype=np.intp)
        places.ravel()[entries] = np.arange(len(entries))
        lengths = np.repeat([1, np.sqrt(2)], [order, len(entries) - order])
        self._set(entries, np.maximum(places, places.T, order="C"), lengths, order)
        self.orders, self.repeats = [order], [1]

    def _set(self, entries: Ints, slots: Ints, lengths: Floats, diagonal_places: int) -> None:
        self.entries, self.slots, self.lengths, self.order = entries, slots, lengths, len(slots)
        self.diagonal, self._single_lengths = slice(diagonal_places), lengths.astype(np.float32)

    @property
    def eigen_seconds(self) -> float:
        """The nominal time of a projection."""
        return sum(map(cost.eigen_seconds, self.orders))

    def pack(self, matrix: Floats) -> Floats:
        """The vector of a matrix."""
        vector: Floats = matrix.take(self.entries, mode="wrap")  # the default mode is slower
        vector *= self._lengths_like(vector)
        return vector

    def unpack(self, vector: Floats) -> Floats:
        """The matrix of a vector."""
        matrix: Floats = (vector / self._lengths_like(vector)).take(self.slots, mode="wrap")
        return matrix

    def outer(self, vector: Floats) -> Floats:
        """The entry of vvᵀ at each place."""
        return self.pack(np.outer(vector, vector)) / self._lengths_like(vector)

    def trace(self, vector: Floats) -> float:
        """The trace of a packed matrix."""
        return float(vector[self.diagonal] @ self.lengths[self.diagonal])

    def split(self, vector: Floats) -> list[Floats]:
        """The diagonal blocks of a packed matrix, each times the root of its number of repeats."""
        return [self.unpack(vector)]

    def joined(self, blocks: list[Floats]) -> Floats:
        """The inverse of `split`."""
        return self.pack(*blocks)

    def least_eigenvalue(self, vector: Floats) -> float:
        """λmin of a packed matrix."""
        blocks = zip(self.split(vector), self.repeats, strict=True)
        return min(smallest_eigenvalue(block) / math.sqrt(repeats) for block, repeats in blocks)

    def _lengths_like(self, vector: Floats) -> Floats:
        return self._single_lengths if vector.dtype == np.float32 else self.lengths
