"""What the solvers cost, in bytes and in nominal seconds of one core.

`auto` chooses by these counts and never by the clock, so that its results are reproducible.
"""

import math


def eigen_seconds(n: int) -> float:
    """One eigendecomposition of order n."""
    return 1.7e-10 * n**3 + 9e-8 * n**2 + 2e-4


def cholesky_seconds(n: int) -> float:
    """One Cholesky factorisation of order n."""
    return 1e-11 * n**3 + 3e-9 * n**2


def ipm_step_seconds(n: int, positions: int, variables: int) -> float:
    """One interior point iteration whose variables are classes of matrix positions."""
    return cholesky_seconds(variables) + 4e-9 * positions * variables + 5e-10 * n**3 + 5e-8 * n**2 + 6e-4


def bpm_bytes(n: int) -> float:
    """The boundary point method's work matrices and acceleration history."""
    return 230.0 * n**2


def moment_setup_seconds(order: int, symmetric: bool) -> float:
    """Numbering the monomials of a moment matrix, finding its blocks, and the first step and proof."""
    return (6e-7 if symmetric else 3e-7) * order**2 + (0 if symmetric else eigen_seconds(order))


def moment_step_seconds(order: int, group: int) -> float:
    """The mean of the exact and the linearised steps on a moment matrix, under a group of this order."""
    return 0.25 * group * eigen_seconds(order // group) * (order > group) + 2e-8 * order**2 / math.sqrt(group)


def moment_proof_seconds(order: int) -> float:
    """Certifying one dual of a moment matrix."""
    return cholesky_seconds(order) + 4e-8 * order**2 + 2e-4
