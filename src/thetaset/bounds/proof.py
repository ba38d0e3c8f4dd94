"""The dual solution of a relaxation on a basis of stable sets. `sdp.cuts.basis` says what it proves."""

from collections.abc import Sequence
from dataclasses import dataclass

from thetaset.runtime.arrays import Floats


@dataclass(frozen=True, eq=False)
class MomentProof:
    """Z on a basis that begins with the empty set and the vertices of positive weight.

    A cut has increasing vertices, and a coefficient for each product x_u x_v with u ≤ v, in lexicographic
    order. The coefficients include the cut's multiplier.
    """

    basis: Sequence[tuple[int, ...]]
    matrix: Floats
    cuts: Sequence[tuple[Sequence[int], Sequence[float]]] = ()
