"""The search for subgraphs whose exact subgraph constraint is violated."""

import numpy as np

from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.jit import fast_kernel
from thetaset.sdp.cuts.facets import facets, on_entries
from thetaset.sdp.cuts.subgraphs import MIN_VIOLATION, Subgraphs, first_of_each, pairs

_CANDIDATES_PER_VERTEX = 9
_ADDED_PER_VERTEX = 3
_PATTERN_FACET_ORDER = 5


def violated_subgraphs(
    fixed: Bools, matrix: Floats, order: int, rng: np.random.Generator, budget: Budget
) -> Subgraphs:
    """The 3n most violated of 9n distinct candidates, found by local search and filled up at random."""
    n = len(matrix) - 1
    order, wanted = min(order, n), _CANDIDATES_PER_VERTEX * n
    found, single = random_subsets(n, order, wanted, rng), matrix[1:, 1:].astype(np.float32)
    for part in np.array_split(found, wanted * n * order**2 // 10**8 + 1):
        if order > 1 and not budget.expired():
            _climb(single, _patterns(order, len(part), rng), part)
    found = found[first_of_each(np.sort(found, axis=1))]
    found = np.sort(np.concatenate([found, random_subsets(n, order, wanted - len(found), rng)]), axis=1)
    candidates = Subgraphs(fixed, found[first_of_each(found)])
    return most_violated(candidates, matrix, _ADDED_PER_VERTEX * n, budget)


def most_violated(candidates: Subgraphs, matrix: Floats, count: int, budget: Budget) -> Subgraphs:
    """Up to `count` violated candidates, by decreasing projection distance."""
    distances, batch = np.zeros(len(candidates)), 2**16 >> candidates.order
    for first in range(0, len(candidates), batch):
        if not budget.expired():
            distances[first : first + batch] = candidates[first : first + batch].distances(matrix)
    best = np.argsort(-distances, kind="stable")[:count]
    return candidates[best[distances[best] >= MIN_VIOLATION]]


def random_subsets(n: int, size: int, count: int, rng: np.random.Generator) -> Ints:
    """`count` rows of `size` distinct vertices, uniformly and in random order."""
    chosen = np.empty((count, size), dtype=np.int64)
    for column in range(size):
        drawn = rng.integers(n - column, size=count)
        for earlier in np.sort(chosen[:, :column], axis=1).T:
            drawn += drawn >= earlier
        chosen[:, column] = drawn
    return chosen


def _patterns(size: int, count: int, rng: np.random.Generator) -> Floats:
    """Random valid inequalities on `size` vertices, as symmetric tables of their coefficients.

    Half are hypermetric, with signs ±1 on an odd number of points. The others are facets of any kind.
    """
    signs = rng.choice([-1, 1], (count, size + 1))
    signs[:, 0] *= 1 - size % 2
    coefficients = on_entries(signs[:, :, None] * signs[:, None, :] * (1 - np.eye(size + 1, dtype=int)))
    drawn = rng.choice(facets(min(size, _PATTERN_FACET_ORDER))[0], count // 2)
    coefficients[: len(drawn)] = np.pad(drawn, ((0, 0), (0, coefficients.shape[1] - drawn.shape[1])))
    row, column = pairs(size)
    tables = np.empty((count, size, size), dtype=np.float32)
    tables[:, row, column] = tables[:, column, row] = coefficients
    return tables


@fast_kernel
def _climb(matrix: Floats, patterns: Floats, chosen: Ints) -> None:
    """Raise ⟨pattern, X_I⟩ by replacing one vertex at a time with the best other."""
    n, size = len(matrix), chosen.shape[1]
    x, score = np.empty(n, np.float32), np.empty(n, np.float32)
    bits = score.view(np.int32)  # positive floats are ordered as their bits, whose maximum vectorises
    for vertex in range(n):
        x[vertex] = matrix[vertex, vertex]
    for run in range(len(chosen)):
        pattern, members, unchanged, slot = patterns[run], chosen[run], 0, 0
        while unchanged < size:
            slot = (slot + 1) % size
            for vertex in range(n):
                score[vertex] = pattern[slot, slot] * x[vertex]
            for other in range(size):
                if other != slot:
                    row, factor = matrix[members[other]], pattern[slot, other]
                    for vertex in range(n):
                        score[vertex] += factor * row[vertex]
                    score[members[other]] = -1e9
            best = members[slot]
            needed, top = score[best] + np.float32(1e-5), np.int32(0)
            for vertex in range(n):
                score[vertex] -= needed
            for vertex in range(n):
                top = max(top, bits[vertex])
            if top > 0:
                best = 0
                while bits[best] != top:
                    best += 1
            unchanged = unchanged + 1 if best == members[slot] else 1
            members[slot] = best
