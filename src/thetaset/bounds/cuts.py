"""Checking a user's cuts."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

import numpy as np

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.sdp.certify import EPSILON
from thetaset.sdp.cuts.rows import Cut, Rows, flat_entries

MOST_SUBSETS = 100_000
"""A cut is checked if its vertices have at most this many stable subsets, as in the checker."""


def checked_cuts(graph: Graph, cuts: Iterable[Cut]) -> tuple[Rows, bool]:
    """The cuts as rows, and whether each was small enough to check. A false one is refused."""
    if not isinstance(cuts, Iterable):
        raise InputError(f"cuts must be a list of thetaset.Cut, or a function that gives one, not {cuts!r}")
    terms, right, complete = [(0, 0, 0, 0.0)], list[float](), True
    for cut in cuts:
        own = _terms(cut, graph.n)
        largest = _maximum(graph, cut, own)
        complete &= largest is not None
        terms += [(len(right), *term) for term in own]
        right.append(max(float(cut.right), -math.inf if largest is None else largest))
    owners, one, other, coefficients = map(np.array, zip(*terms, strict=True))
    entries = flat_entries(graph.n, one + 1, other + 1)
    return Rows.of(graph.n, owners, entries, coefficients, np.array(right)), complete


def _terms(cut: Cut, n: int) -> list[tuple[int, int, float]]:
    """(u, v, coefficient) for each term, with u = v for a linear one."""
    try:
        terms = [(v, v, value) for v, value in cut.linear.items()]
        terms += [(u, v, value) for (u, v), value in cut.quadratic.items()]
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"a cut is Cut(linear={{v: a}}, quadratic={{(u, v): b}}, right=c), not {cut!r}"
        ) from None
    if not all(isinstance(v, Integral) and 0 <= int(v) < n for term in terms for v in term[:2]):
        raise InputError(
            f"the vertices of a cut are numbers from 0 to {n - 1}, as in x, and not labels: {cut}"
        )
    if not all(isinstance(a, Real) and math.isfinite(a) for a in (cut.right, *(term[2] for term in terms))):
        raise InputError(f"the coefficients of a cut must be finite numbers: {cut}")
    return [(int(u), int(v), float(value)) for u, v, value in terms]


def _maximum(graph: Graph, cut: Cut, terms: list[tuple[int, int, float]]) -> float | None:
    """A float that no stable set's left side exceeds, or None if there are too many sets to list."""
    vertices = sorted({v for term in terms for v in term[:2]})
    place = {vertex: k for k, vertex in enumerate(vertices)}
    table = np.zeros((len(vertices), len(vertices)))
    for u, v, value in terms:
        table[place[max(u, v)], place[min(u, v)]] += value
    sets, values = np.zeros((1, len(vertices)), dtype=bool), np.zeros(1)
    for k, vertex in enumerate(vertices):
        free = ~sets[:, np.isin(vertices, graph.neighbors(vertex))].any(axis=1)
        if len(sets) + free.sum() > MOST_SUBSETS:
            return None
        larger = sets[free] | (np.arange(len(vertices)) == k)
        sets, values = np.vstack([sets, larger]), np.append(values, values[free] + larger @ table[k])
    size, best = math.fsum(abs(term[2]) for term in terms), int(values.argmax())
    if values[best] > cut.right + 1e-9 * size:
        members = np.array(vertices, dtype=int)[sets[best]].tolist()
        raise InputError(f"this cut is false, since the stable set {members} gives {values[best]:g}: {cut}")
    exact = size < 2**53 and all(term[2].is_integer() for term in terms)
    return float(values[best]) + (not exact) * 2 * len(terms) * EPSILON * size
