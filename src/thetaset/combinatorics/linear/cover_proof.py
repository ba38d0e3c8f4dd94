"""A dual solution of the LP over cliques and odd cycles."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class CoverProof:
    """Cliques and odd cycles (vertices in cycle order) whose multipliers cover every vertex's weight.

    The bound is Σ multiplier over the cliques plus Σ multiplier · (length − 1)/2 over the cycles.
    """

    cliques: Sequence[tuple[Sequence[int], float]] = ()
    odd_cycles: Sequence[tuple[Sequence[int], float]] = ()
