"""Linear inequalities on Y = [[1, xᵀ], [x, X]], and the pool of those that a solve enforces."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations_with_replacement
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.runtime.jit import kernel
from thetaset.sdp.cuts.basis import Added, Sweep

_LEAST_VIOLATION = 2e-5
_IDLE_CYCLES = 3
"""Rows that were dropped sooner could come and go for ever."""


@dataclass(frozen=True, kw_only=True)
class Cut:
    """The inequality Σ linear[v]·x_v + Σ quadratic[u, v]·X_uv ≤ right. Vertices count from 0, as in x."""

    linear: Mapping[int, float] = field(default_factory=dict)
    quadratic: Mapping[tuple[int, int], float] = field(default_factory=dict)
    right: float

    def polynomial(self, multiplier: float, needed: Bools) -> tuple[list[int], list[float]]:
        """The cut's `needed` vertices, and its multiple's coefficient of each x_u x_v with u ≤ v."""
        terms = {**self.quadratic, **{(v, v): value for v, value in self.linear.items()}}
        vertices = sorted({v for pair in terms for v in pair if needed[v]})
        products = combinations_with_replacement(vertices, 2)
        return vertices, [multiplier * terms.get(pair, 0.0) for pair in products]


@dataclass(frozen=True, eq=False)
class Rows(Sequence[Cut]):
    """Inequalities matrix · vec(Y) ≤ right, on the upper triangle of Y = [[1, xᵀ], [x, X]] without row 0."""

    matrix: sparse.csr_array
    right: Floats

    @classmethod
    def of(cls, n: int, owners: Ints, entries: Ints, coefficients: Floats, right: Floats) -> Rows:
        """Row `owners[k]` has a coefficient on the flat entry `entries[k]`. The three are broadcast."""
        owners, entries, coefficients = np.broadcast_arrays(owners, entries, coefficients)
        used = coefficients != 0
        terms = coefficients[used].astype(float), (owners[used], entries[used])
        return cls(sparse.csr_array(terms, shape=(len(right), (n + 1) ** 2)), np.asarray(right, dtype=float))

    def __len__(self) -> int:
        return len(self.right)

    def __getitem__(self, row: Any) -> Any:
        if not isinstance(row, Integral):
            return Rows(self.matrix[row], self.right[row])
        number = range(len(self))[int(row)]
        part, order = slice(*self.matrix.indptr[number : number + 2]), math.isqrt(self.matrix.shape[1])
        entries = zip(self.matrix.indices[part].tolist(), self.matrix.data[part].tolist(), strict=True)
        terms = {(entry // order - 1, entry % order - 1): value for entry, value in entries}
        linear = {u: terms.pop((u, v)) for u, v in list(terms) if u == v}
        return Cut(linear=linear, quadratic=terms, right=float(self.right[number]))

    def images(self, elements: Ints) -> Rows:
        """All rows under the first permutation of the vertices, then all under the second, and so on."""
        n, terms, moved = elements.shape[1], self.matrix.tocoo(), np.pad(elements + 1, ((0, 0), (1, 0)))
        ends = moved[:, terms.col // (n + 1)], moved[:, terms.col % (n + 1)]
        owners = terms.row + len(self) * np.arange(len(elements))[:, None]
        return Rows.of(n, owners, flat_entries(n, *ends), terms.data, np.tile(self.right, len(elements)))


def flat_entries(n: int, one: Ints, other: Ints) -> Ints:
    """The flat index in the upper triangle of Y, for rows and columns of Y."""
    entries: Ints = np.minimum(one, other).astype(np.int64) * (n + 1) + np.maximum(one, other)
    return entries


class CutPool(Added):
    """The cuts in force. Permanent ones stay for good, and the others for as long as they have a multiplier.

    Under symmetry, a row stands for the mean of its images, since the solver's variables are orbits.
    """

    def __init__(self, n: int) -> None:
        self.rows, self.duals = Rows.of(n, *np.zeros((4, 0), dtype=int)), np.zeros(0)
        self._cycles_left: Floats = np.zeros(0)

    def add(self, rows: Rows, *, permanent: bool = False) -> None:
        """Put rows in force."""
        matrix = sparse.vstack([self.rows.matrix, rows.matrix], format="csr")
        self.rows = Rows(matrix, np.concatenate([self.rows.right, rows.right]))
        self.duals = np.append(self.duals, np.zeros(len(rows)))
        self._cycles_left = np.append(
            self._cycles_left, [math.inf if permanent else _IDLE_CYCLES] * len(rows)
        )

    def keep(self, kept: Bools) -> None:
        """Forget the other rows."""
        self.rows, self.duals, self._cycles_left = self.rows[kept], self.duals[kept], self._cycles_left[kept]

    def drop_idle(self) -> None:
        """Forget the rows that have had no multiplier for some cycles."""
        self._cycles_left = np.maximum(self._cycles_left - 1, _IDLE_CYCLES * (self.duals > 0))
        self.keep(self._cycles_left > 0)

    def violated(self, rows: Rows, lifted: Floats, slots: Ints) -> Rows:
        """The rows that Y violates, the worst first, without those that equal another in the variables."""
        sizes = np.sqrt(rows.matrix.power(2).sum(axis=1))
        excess = (rows.matrix @ lifted.ravel() - rows.right) / np.maximum(sizes, 1e-300)
        order = np.argsort(-excess, kind="stable")[: np.count_nonzero(excess > _LEAST_VIOLATION)]
        probe = np.append(0, np.random.default_rng(0).random(int(slots.max())))[slots]
        prints = np.concatenate([each.matrix @ probe + each.right for each in (self.rows, rows[order])])
        firsts = np.sort(np.unique(prints.round(11), return_index=True)[1]) - len(self)
        found: Rows = rows[order[firsts[firsts >= 0]]]
        return found

    def expanded(self, elements: Ints) -> CutPool:
        """The permanent rows and those with a multiplier, with their images under the automorphisms."""
        kept, pool = np.isinf(self._cycles_left) | (self.duals > 0), CutPool(elements.shape[1])
        pool.add(self.rows[kept].images(elements))
        pool.duals[:] = np.tile(self.duals[kept] / len(elements), len(elements))
        return pool

    def price(self) -> tuple[Floats, float]:
        """The rows' left and right sides, summed with their multipliers."""
        return self.duals @ self.rows.matrix, float(self.duals @ self.rows.right)

    def size(self) -> float:
        """The sum of the absolute terms of the price."""
        return float(self.duals @ (abs(self.rows.matrix).sum(axis=1) + np.abs(self.rows.right)))

    def sweeper(self, slots: Ints, give: Floats) -> Sweep:
        """Hildreth's sweep over the rows, written in the variables."""
        terms = self.rows.matrix.tocoo()
        places = slots[terms.col]
        rows = sparse.csr_array(
            (terms.data * (places > 0), (terms.row, places)), shape=(len(self), len(give))
        )
        indices = rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32)
        moves = rows.data * give[rows.indices]
        return partial(sweep_halfspaces, (*indices, rows.data, moves), self.rows.right, self.duals)


@kernel
def sweep_halfspaces(
    rows: tuple[Ints, Ints, Floats, Floats], right: Floats, duals: Floats, values: Floats
) -> float:
    """Hildreth's method: set each dual in turn to what makes its inequality tight, or to 0.

    `rows` is a compressed sparse matrix of coefficients, and how far a unit of the dual moves each value.
    """
    starts, places, coefficients, moves = rows
    moved = 0.0
    for row in range(len(right)):
        excess, stiffness = -right[row], 1e-300
        for k in range(starts[row], starts[row + 1]):
            excess += coefficients[k] * values[places[k]]
            stiffness += coefficients[k] * moves[k]
        if excess > 0 or duals[row] > 0:
            change = max(excess * (1 / stiffness), -duals[row])
            duals[row] += change
            moved += change**2 * stiffness
            for k in range(starts[row], starts[row + 1]):
                values[places[k]] -= change * moves[k]
    return moved
