"""A checked stable set, and the numbers that state what is known about it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from thetaset.graph import Graph
from thetaset.methods.answers import check_bound
from thetaset.methods.problem import CoverProof, Outcome, ThetaProof
from thetaset.optimality import comparable_weight, exact_bound, sum_above
from thetaset.weights import LARGEST_TOTAL, float_above, float_value

_RESOLUTION = Fraction(1, 10**6)
"""About the least relative difference between two weights that the SDP solvers tell apart."""


@dataclass(frozen=True)
class Solution:
    """A checked stable set, and what is known about the optimum.

    `set` holds the graph's own labels. `status` is `optimal` when `upper_bound` proves it, else
    `feasible`; `stop_reason` is why the run ended. `seconds` includes `sdp_seconds`, the time of the
    root SDP for a method that is given one. `details` holds counters that differ by method.

    `optimal` is exact when `tolerance` is 0, and else holds to within that relative gap. `weight` is
    the nearest plain number to `exact_weight`, and `upper_bound` is `exact_upper_bound` rounded up.
    """

    method: str
    n: int
    m: int
    set: frozenset[Hashable]
    weight: float
    upper_bound: float
    status: str
    stop_reason: str
    nodes: int
    sdp_solves: int
    seconds: float
    sdp_seconds: float
    reason: str
    details: Mapping[str, float | int | str] = field(repr=False, hash=False)
    vertices: tuple[int, ...] = field(repr=False)
    """The set as increasing vertex numbers, from 0."""
    proof: CoverProof | ThetaProof | None = field(repr=False, compare=False)
    exact_weight: Fraction = field(default=Fraction(0), repr=False)
    exact_upper_bound: Fraction = field(default=Fraction(0), repr=False)
    tolerance: float = 0.0
    claimed_bound: float | None = None
    """The bound that a user's own method states. Nothing proves it, and `status` does not rest on it."""
    complement: bool = False
    """Whether the set is a clique of the graph that was given. Then `m` counts the complement's edges."""
    graph_digest: str = field(default="", repr=False, compare=False)
    """The digest of the graph that was given, before any complement was taken."""


def exact_bracket(name: str, graph: Graph, outcome: Outcome) -> tuple[Fraction, Fraction]:
    """The weight of a checked outcome's set, and the least bound that it proves, in exact arithmetic."""
    weight, upper = comparable_weight(graph, outcome.vertices), _total_weight(graph)
    if outcome.upper_bound < math.inf:
        upper = min(upper, exact_bound(graph, outcome.upper_bound))
    check_bound(name, upper, weight)
    return weight, max(upper, weight)


def _total_weight(graph: Graph) -> Fraction:
    if graph.tolerance:
        return Fraction(sum_above(*graph.weights.tolist()))
    return graph.exact_weight_of(np.arange(graph.n))


def plain(graph: Graph, value: Fraction) -> float:
    """A weight as the nearest int or float."""
    if graph.integral:
        return int(value)
    return float(value) if graph.tolerance else graph.plain_number(value)


def plain_above(graph: Graph, bound: Fraction) -> float:
    """A bound as the plain number that states it, or else as the next one above."""
    if bound > LARGEST_TOTAL:
        return math.ceil(bound)
    nearest = plain(graph, bound)
    if isinstance(nearest, int) or float_value(nearest) == bound:
        return nearest
    above = float_above(bound)
    return above if graph.tolerance or float_value(above) >= bound else math.nextafter(above, math.inf)


def unresolved(graph: Graph, weight: Fraction, upper: Fraction) -> str:
    """Why a set is not proved optimal, if it is that floats are too coarse for the weights."""
    if graph.tolerance:
        return ""
    if Fraction(graph.weights.min()) <= Fraction(graph.weights.max()) * _RESOLUTION:
        lost = "the smallest weight beside the largest"
    elif upper - weight <= weight * _RESOLUTION:
        lost = "the last digits of the weights"
    else:
        return ""
    return f"floating point cannot resolve {lost}, but the method auto can"
