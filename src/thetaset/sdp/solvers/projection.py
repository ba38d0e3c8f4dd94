"""Projection on the cone of positive semidefinite matrices, and its linearisation."""

from functools import cached_property

import numpy as np

from thetaset.runtime.arrays import Floats
from thetaset.sdp.dense import eigen, product
from thetaset.sdp.packing import Packing


class Projection:
    """`positive` is W₊, the semidefinite matrix nearest to a packed W, in W's own precision."""

    def __init__(self, packing: Packing, vector: Floats) -> None:
        self._packing, self._blocks = packing, [_Block(matrix) for matrix in packing.split(vector)]
        self.positive = packing.joined([block.positive() for block in self._blocks])
        self.rank = int(np.dot([block.rank for block in self._blocks], packing.repeats))

    def derivative(self, change: Floats) -> Floats:
        """The first-order change of W₊ when W changes by a packed float32 matrix."""
        changes = zip(self._blocks, self._packing.split(change), strict=True)
        return self._packing.joined([block.derivative(own) for block, own in changes])


class _Block:
    """One diagonal block QΛQᵀ of W."""

    def __init__(self, matrix: Floats) -> None:
        self._values, self._vectors = eigen(matrix)
        self._negatives = int(np.searchsorted(self._values, 0, side="right"))
        self.rank = len(matrix) - self._negatives
        self._few_positive = self.rank <= self._negatives

    def positive(self) -> Floats:
        """QΛ₊Qᵀ."""
        factor = self._vectors[self._negatives :].T * np.sqrt(self._values[self._negatives :])
        return product(factor, factor.T)

    def derivative(self, change: Floats) -> Floats:
        """Q(Ω ∘ QᵀΔQ)Qᵀ for a change Δ, where Ω_ij = (λ_i⁺ − λ_j⁺) / (λ_i − λ_j).

        Only the rows of the smaller side of the spectrum are formed, so it costs a fraction of a projection.
        """
        vectors, side, weights = self._linearisation
        rotated = product(product(side, change), vectors.T)
        rotated *= weights
        half = product(side.T, product(rotated, vectors))
        both: Floats = half + half.T
        return both if self._few_positive else np.subtract(change, both, out=both)

    @cached_property
    def _linearisation(self) -> tuple[Floats, Floats, Floats]:
        """All eigenvectors, those of the smaller side, and its rows of Ω with its own block halved."""
        side = slice(self._negatives, None) if self._few_positive else slice(self._negatives)
        sizes = np.abs(self._values).astype(np.float32) + np.float32(1e-30)
        weights = sizes[side, None] / (sizes[side, None] + sizes)
        weights[:, side] = 0.5
        vectors = self._vectors.astype(np.float32, copy=False)
        return vectors, vectors[side], weights
