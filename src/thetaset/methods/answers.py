"""Check what a method is given to start from, and what it returns. Each fault has a message of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.problem import Outcome
from thetaset.runtime.arrays import Ints
from thetaset.weights import exact_text

_SUMMING_ERROR = Fraction(1, 10**12)
"""By this share, a method's own floating-point sum of weights may fall short of the true one."""


class MethodError(InputError, RuntimeError):
    """A method's answer is wrong. The message is one line and names the fault."""


def checked_initial(graph: Graph, vertices: Any, complement: bool) -> Ints:
    """The vertex numbers of a user's starting set, which must be stable, or with `complement` a clique."""
    try:
        numbers = np.unique(_numbers(vertices, graph.n))
        _check_set(graph, numbers, complement)
    except ValueError as fault:
        raise InputError(f"the initial set is {fault}") from None
    return numbers


def checked_outcome(name: str, outcome: Any, graph: Graph, complement: bool) -> Outcome:
    """A method's outcome, with its set as an array and its bound as a plain number or a Fraction."""
    if not isinstance(outcome, Outcome):
        kind = "None" if outcome is None else f"a value of type {type(outcome).__name__}"
        raise MethodError(f"{name} returned {kind}; a method must return thetaset.Outcome(vertices)")
    try:
        vertices = _numbers(outcome.vertices, graph.n)
        _check_set(graph, vertices, complement)
    except ValueError as fault:
        raise MethodError(f"{name} returned {fault}") from None
    bound: Any = outcome.upper_bound
    if not isinstance(bound, Real) or bound != bound:
        raise MethodError(f"{name} returned the upper_bound {bound!r:.40}, which is not a number")
    if not isinstance(outcome.details, Mapping):
        raise MethodError(f"{name} returned details of type {type(outcome.details).__name__}, not a dict")
    if isinstance(bound, Integral):
        bound = int(bound)
    return replace(
        outcome, vertices=vertices, upper_bound=bound if isinstance(bound, int | Fraction) else float(bound)
    )


def _check_set(graph: Graph, vertices: Ints, complement: bool) -> None:
    """Raise ValueError unless the vertices are distinct and stable, or with `complement` a clique."""
    repeats = np.bincount(vertices, minlength=1)
    if repeats.max() > 1:
        raise ValueError(f"a set that lists vertex {graph.labels[int(repeats.argmax())]!r} twice")
    inner = graph.edges[graph.edges_within(vertices)]
    if not complement and len(inner):
        one, other = (graph.labels[end] for end in inner[0].tolist())
        raise ValueError(f"a set that is not stable: it holds both ends of the edge ({one!r}, {other!r})")
    if complement and 2 * len(inner) < len(vertices) * (len(vertices) - 1):
        loner = vertices[np.bincount(inner.ravel(), minlength=graph.n)[vertices].argmin()]
        stranger = np.setdiff1d(vertices, [loner, *inner[(inner == loner).any(axis=1)].ravel()])[0]
        one, other = graph.labels[int(loner)], graph.labels[int(stranger)]
        raise ValueError(f"a set that is not a clique: {one!r} and {other!r} are not adjacent")


def check_bound(
    name: str, bound: float | Fraction, weight: float | Fraction, witness: str = "its own set"
) -> None:
    """Refuse a bound that a stable set of this weight refutes."""
    if bound < weight and bound < Fraction(weight) * (1 - _SUMMING_ERROR):
        stated, beaten_by = (
            exact_text(x) if isinstance(x, Fraction) else f"{x:.15g}" for x in (bound, weight)
        )
        raise MethodError(
            f"{name} returned the upper bound {stated}, which is false: {witness} weighs {beaten_by}"
        )


def checked_claim(name: str, outcome: Outcome, graph: Graph, initial: Ints) -> float:
    """The bound of a user's method, which comes without proof, unless a set that is at hand refutes it."""
    from thetaset.combinatorics.greedy import greedy_stable_set  # most runs can do without loading numba

    bound = outcome.upper_bound
    check_bound(name, bound, graph.weight_of(outcome.vertices))
    check_bound(name, bound, graph.weight_of(initial), "the initial set")
    sets = greedy_stable_set(graph), greedy_stable_set(graph, start=outcome.vertices)
    check_bound(name, bound, max(map(graph.weight_of, sets)), "a greedy stable set")
    return float(bound) if isinstance(bound, Fraction) else bound


def _numbers(vertices: Any, n: int) -> Ints:
    """Vertex numbers as an array. Raises ValueError with a description of what was given instead."""
    if not isinstance(vertices, Iterable) or isinstance(vertices, str) or getattr(vertices, "ndim", 1) == 0:
        raise ValueError(f"{vertices!r:.40} in place of a list of vertex numbers")
    listed = vertices.tolist() if isinstance(vertices, np.ndarray) else list(vertices)
    for vertex in listed:
        is_number = type(vertex) is int or (isinstance(vertex, Real) and not isinstance(vertex, bool))
        if not is_number or vertex % 1 != 0:
            raise ValueError(f"a set that holds {vertex!r:.40}, which is not a vertex number")
        if not 0 <= vertex < n:
            raise ValueError(
                f"a set with vertex {vertex}, which is out of range: the vertices are 0 to {n - 1}"
            )
    return np.asarray(listed, dtype=np.int64)
