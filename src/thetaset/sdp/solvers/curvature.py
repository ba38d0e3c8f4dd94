"""The block Jacobi preconditioner of the low-rank solver, with one block for each vertex."""

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats

_RIDGE = 1e-12
"""This share of the diagonal keeps I + VVᵀ definite where rounding loses the I."""


class VertexCurvatures:
    """The blocks H_i = I + Σ_j a_i a_j u_j u_jᵀ, summed over the neighbours j of i, where a is `scales`.

    With H_i = I + VᵀV and I + VVᵀ = LLᵀ, each is stored as H_i⁻¹ = I − WᵀW, where W = L⁻¹V. The vertices of
    one degree are stacked.
    """

    def __init__(self, graph: Graph, vectors: Floats, scales: Floats) -> None:
        (firsts, neighbours), roots, self._stacks = graph.csr, np.sqrt(scales), []
        for degree in np.unique(graph.degrees).tolist():
            owners = np.flatnonzero(graph.degrees == degree)[:, None]
            around = neighbours[firsts[owners] + np.arange(degree)]
            blocks = vectors[around] * (roots[owners] * roots[around])[..., None]
            if degree > vectors.shape[1]:  # the R of QR has the same RᵀR, and fewer rows
                blocks = np.linalg.qr(blocks, mode="r")
            identity = np.eye(blocks.shape[1])
            factors = np.linalg.cholesky(identity + (1 + _RIDGE * identity) * (blocks @ blocks.mT))
            self._stacks.append((owners, np.linalg.solve(factors, blocks)))

    def divide(self, direction: Floats) -> None:
        """Replace each row d_i by H_i⁻¹ d_i."""
        for owners, stack in self._stacks:
            rows = direction[owners]
            direction[owners] = rows - (rows @ stack.mT) @ stack
