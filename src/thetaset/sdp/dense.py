"""Dense linear algebra, all through scipy's BLAS, in float32 or float64.

numpy and scipy each bring a BLAS with its own threads, and the two slow each other down when they
take turns. The solvers' inner loops therefore use these functions instead of `@`.
"""

import numpy as np

from thetaset.runtime.arrays import Floats
from thetaset.runtime.lapack import blas, lapack


def product(left: Floats, right: Floats) -> Floats:
    """left · right, in C order, with no copy of operands that are contiguous in either order."""
    if not (left.size and right.size):  # BLAS refuses empty matrices
        return left @ right
    gemm = blas.sgemm if left.dtype == right.dtype == np.float32 else blas.dgemm
    flip_left, flip_right = not left.flags.c_contiguous, not right.flags.c_contiguous
    transposed: Floats = gemm(
        1.0,
        right if flip_right else right.T,
        left if flip_left else left.T,
        trans_a=flip_right,
        trans_b=flip_left,
    )
    return transposed.T


def inner(left: Floats, right: Floats) -> float:
    """The sum of the entrywise products."""
    dot = blas.sdot if left.dtype == right.dtype == np.float32 else blas.ddot
    return float(dot(left.ravel(), right.ravel()))


def norm(array: Floats) -> float:
    """The Euclidean norm of all entries."""
    return float(inner(array, array) ** 0.5)


def symmetric_part(matrix: Floats) -> Floats:
    """(A + Aᵀ) / 2."""
    both: Floats = matrix + matrix.T
    both *= 0.5
    return both


def cholesky(matrix: Floats, overwrite: bool = False) -> Floats | None:
    """The lower triangular L with LLᵀ = matrix, or None if that is not positive definite.

    Only the upper triangle of the matrix is read.
    """
    potrf = lapack.spotrf if matrix.dtype == np.float32 else lapack.dpotrf
    factor, failure = potrf(matrix.T, lower=True, overwrite_a=overwrite)
    return None if failure or not np.isfinite(factor[-1, -1]) else factor


def inverse_from_cholesky(factor: Floats) -> Floats:
    """(LLᵀ)⁻¹."""
    lower, _ = lapack.dpotri(factor, lower=True)
    inverse: Floats = np.add(lower, lower.T, order="C")
    inverse.flat[:: len(inverse) + 1] /= 2
    return inverse


def eigen(matrix: Floats) -> tuple[Floats, Floats]:
    """The increasing eigenvalues of a symmetric matrix, and its eigenvectors as rows."""
    syevd = lapack.ssyevd if matrix.dtype == np.float32 else lapack.dsyevd
    values, vectors, failure = syevd(matrix.T, lower=True)
    if failure:
        values, vectors, _ = lapack.dsyev(matrix.T.astype(np.float64), lower=True)
    return values.astype(matrix.dtype, copy=False), vectors.T.astype(matrix.dtype, copy=False)


def smallest_eigenvalue(matrix: Floats) -> float:
    """λmin of a symmetric matrix, to working precision."""
    syevr = lapack.ssyevr if matrix.dtype == np.float32 else lapack.dsyevr
    values = syevr(matrix.T, compute_v=False, range="I", il=1, iu=1, lower=True, lwork=64 * len(matrix))[0]
    return float(values[0])
