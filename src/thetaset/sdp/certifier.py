"""The cheaper way to prove a dual point of one graph feasible: by a dense or by a sparse factorisation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import Budget, clock
from thetaset.runtime.machine import available_memory
from thetaset.sdp import cost
from thetaset.sdp.certify import upper_if_feasible

_SPARSE_FROM = 1500
_SPARSE_DENSITY = 0.02
"""A smaller or denser graph gains nothing from a sparse factorisation."""
_BYTES_PER_ENTRY = 120
"""For SuperLU's two factors, and the copies of them that bound the error."""
_ORDERING_GROWTH = 12
"""At worst, twice the vertices take this many times as long to order."""


@dataclass(frozen=True)
class Certifier:
    """`upper(graph, edge_duals, bound)` is a proved bound just above `bound`, or infinity.

    One call takes `seconds` nominal seconds and `memory` bytes.
    """

    upper: Callable[[Graph, Floats, float], float]
    seconds: float
    memory: float

    @classmethod
    def cheapest(cls, graph: Graph, budget: Budget) -> Certifier:
        """The faster certifier, or the smaller one if the faster would crowd the memory.

        If there is no time even to find a sparse factor's size, one call is said to take forever.
        """
        dense = cls(upper_if_feasible, cost.cholesky_seconds(graph.n), 8.0 * graph.n**2)
        if graph.n < _SPARSE_FROM or graph.density > _SPARSE_DENSITY:
            return dense
        with clock.paused():
            from thetaset.sdp.sparse_proof import column_counts, growing_balls, sparse_upper_if_feasible
        for ball in growing_balls(graph):  # ordering cannot be interrupted, and on an expander it takes hours
            started, counts = clock.now(), column_counts(ball)
            seconds = float((2e-10 * counts**2 + 2e-7 * counts).sum())
            sparse = cls(sparse_upper_if_feasible, seconds, _BYTES_PER_ENTRY * float(counts.sum()))
            if ball is not graph and sparse.memory > available_memory():
                return dense
            if ball is not graph and _ORDERING_GROWTH * (clock.now() - started) > budget.remaining():
                return cls(upper_if_feasible, math.inf, 0)
        faster = min(dense, sparse, key=lambda certifier: certifier.seconds)
        if faster.memory < available_memory() / 2:
            return faster
        return min(dense, sparse, key=lambda certifier: certifier.memory)
