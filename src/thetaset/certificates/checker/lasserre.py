"""The rule `lasserre`: a bound by a sum of squares over a basis of stable sets."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import RejectedError
from .remainder import Remainder
from .rules import subtract_cuts
from .semidefinite import EPSILON

LARGEST_BASIS, _LARGEST_SET = 10_000, 3
"""The format's limits on the sets of a basis, and on the vertices of each."""

_Ints = NDArray[np.int64]


def lasserre(
    graph: Remainder, basis: list[list[int]], factor: list[list[int]], cuts: list[Any], places: int = 0
) -> int:
    """Bound all of the remainder by Z ≥ FFᵀ, where F = factor / 2^places has a row for each basis set.

    For a stable set's indicator vector x, let z_A be the product of x over A. As z ≥ 0, wᵀx ≤ wᵀx + zᵀZz,
    and z_A·z_B is the product over A ∪ B. Each term that the cuts leave is at most its coefficient, and
    vanishes unless its vertices are stable.
    """
    number = {vertex: place for place, vertex in enumerate(graph.weights, 1)}  # 0 pads a set
    width = max([1, *map(len, basis)])
    if len(basis) > LARGEST_BASIS or width > _LARGEST_SET or (len(number) + 1) ** (2 * width) >= 2**63:
        raise RejectedError("the basis has too many sets, or sets too large for a graph of this size")
    if len(set(map(frozenset, basis))) < len(basis) or not all(_is_stable(graph, each) for each in basis):
        raise RejectedError("the basis must be distinct stable sets")
    members = _padded([[number[vertex] for vertex in each] for each in basis], width)
    neighbors = {number[v]: [number[u] for u in graph.neighbors(v)] for v in set().union(*basis)}
    gram = _gram_matrix(factor, places, len(basis))
    keys, coefficients = _expanded(members, gram, neighbors, len(number) + 1)
    # The weights and the cuts may exceed 64 bits, so their terms are taken out and added up in Python.
    terms = {(vertex, vertex): weight for vertex, weight in graph.weights.items()}
    cost = subtract_cuts(graph, cuts, terms)
    stable = [(u, v) for u, v in terms if u not in graph.rows[v]]
    own = _keys(_padded([list({number[u], number[v]}) for u, v in stable], 2), len(number) + 1)
    found = np.searchsorted(keys, own).clip(max=len(keys) - 1)
    shared = keys[found] == own
    from_matrix = (coefficients[found] * shared).tolist()
    cost += sum(max(terms[pair] + entry, 0) for pair, entry in zip(stable, from_matrix, strict=True))
    coefficients[found[shared]] = 0
    graph.weights.clear()
    return cost + int(coefficients[coefficients > 0].sum(dtype=object))  # the constant, Z_∅∅, is not negative


def _is_stable(graph: Remainder, vertices: list[int]) -> bool:
    return len(set(vertices)) == len(vertices) and all(graph.rows[v].isdisjoint(vertices) for v in vertices)


def _padded(sets: list[list[int]], width: int) -> _Ints:
    return np.array([each + [0] * (width - len(each)) for each in sets], dtype=np.int64).reshape(-1, width)


def _keys(sets: _Ints, base: int) -> _Ints:
    """A number for each padded set, whose digits are its vertices in increasing order. Padding adds none."""
    keys: _Ints = np.sort(sets, axis=1) @ base ** np.arange(sets.shape[1] - 1, -1, -1, dtype=np.int64)
    return keys


def _gram_matrix(factor: list[list[int]], places: int, order: int) -> NDArray[np.float64]:
    """Integers that are no less than the entries of FFᵀ.

    By the Cauchy–Schwarz inequality, every partial sum is below 2⁵² in size. So without `places` nothing is
    rounded. With them, an entry is off by at most order·ε/2 times the norms of its two rows.
    """
    if places not in range(27):
        raise RejectedError("the factor may have up to 26 binary places")
    if not 0 < order == len(factor) or any(len(row) > place for place, row in enumerate(factor, 1)):
        raise RejectedError("it needs a basis, and a lower triangular factor with a row for each set")
    matrix = np.zeros((order, max(map(len, factor))))
    for place, row in enumerate(factor):
        if not sum(entry * entry for entry in row) < 2**52 * 4**places:
            raise RejectedError("the squares in a row of the factor add up to 2^52 or more")
        matrix[place, : len(row)] = row
    matrix /= 2**places
    gram = matrix @ matrix.T
    if places:
        norms = np.sqrt(gram.diagonal())
        gram += np.outer((order + 4) * EPSILON * norms, norms)
    return np.ceil(gram, out=gram)


def _expanded(
    members: _Ints, gram: NDArray[np.float64], neighbors: dict[int, list[int]], base: int
) -> tuple[_Ints, _Ints]:
    """The terms of zᵀZz on stable sets: their keys, in increasing order, and their coefficients.

    A set of up to 6 vertices is a union A ∪ B in at most 3⁶ ways, so a coefficient stays below 2⁶².
    """
    keys, entries = [], []
    for place, own in enumerate(members):
        adjacent = np.zeros(base, dtype=bool)
        for vertex in own[own > 0].tolist():
            adjacent[neighbors[vertex]] = True
        others = np.flatnonzero(~adjacent[members[: place + 1]].any(axis=1))
        beyond = np.where(np.isin(members[others], own), 0, members[others])
        keys.append(_keys(np.hstack([beyond, np.broadcast_to(own, beyond.shape)]), base))
        entries.append(gram[place, others].astype(np.int64) * np.where(others == place, 1, 2))
    distinct, positions = np.unique(np.concatenate(keys), return_inverse=True)
    coefficients = np.zeros(len(distinct), dtype=np.int64)
    np.add.at(coefficients, positions, np.concatenate(entries))
    return distinct, coefficients
