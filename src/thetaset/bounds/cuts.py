"""The cuts of one solve: checking a user's, choosing among violated ones, and their multipliers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse

from thetaset.bounds.result import Cut
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.sdp.certify import EPSILON
from thetaset.sdp.cuts.constraints import sweep_halfspaces
from thetaset.sdp.cuts.moments import Added, Sweep

MOST_SUBSETS = 100_000
"""A cut is checked if its vertices have at most this many stable subsets, as in the checker."""
_LEAST_VIOLATION = 2e-5
_IDLE_CYCLES = 3
"""Rows that were dropped sooner could come and go for ever."""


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
    """The cuts in force. A user's stay for good, and the others for as long as they have a multiplier.

    Under symmetry, a row stands for the mean of its images, since the solver's variables are orbits.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph, self.rows, self.duals = (
            graph,
            Rows.of(graph.n, *np.zeros((4, 0), dtype=int)),
            np.zeros(0),
        )
        self._permanent: Bools = np.zeros(0, dtype=bool)
        self._idle: Ints = np.zeros(0, dtype=np.int64)
        self.unchecked = 0

    def __len__(self) -> int:
        return len(self.duals)

    def checked(self, cuts: Iterable[Cut]) -> Rows:
        """A user's cuts as rows. A false one is refused, and one that is too large to check is counted."""
        if not isinstance(cuts, Iterable):
            raise InputError(
                f"cuts must be a list of thetaset.Cut, or a function that gives one, not {cuts!r}"
            )
        n, terms, right = self._graph.n, [(0, 0, 0, 0.0)], list[float]()
        for cut in cuts:
            own = _terms(cut, n)
            largest = _maximum(self._graph, cut, own)
            self.unchecked += largest is None
            terms += [(len(right), *term) for term in own]
            right.append(max(float(cut.right), -math.inf if largest is None else largest))
        owners, one, other, coefficients = map(np.array, zip(*terms, strict=True))
        return Rows.of(n, owners, flat_entries(n, one + 1, other + 1), coefficients, np.array(right))

    def add(self, rows: Rows, *, permanent: bool = False) -> None:
        """Put rows in force."""
        matrix = sparse.vstack([self.rows.matrix, rows.matrix], format="csr")
        self.rows = Rows(matrix, np.concatenate([self.rows.right, rows.right]))
        self.duals, self._idle = np.pad(self.duals, (0, len(rows))), np.pad(self._idle, (0, len(rows)))
        self._permanent = np.pad(self._permanent, (0, len(rows)), constant_values=permanent)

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

    def drop_idle(self) -> None:
        """Forget our own rows that have had no multiplier for some cycles."""
        self._idle = (self._idle + 1) * (self.duals <= 0)
        kept = np.flatnonzero(self._permanent | (self._idle < _IDLE_CYCLES))
        self._idle = self._idle[kept]
        self.rows, self.duals, self._permanent = self.rows[kept], self.duals[kept], self._permanent[kept]

    def expanded(self, elements: Ints) -> tuple[Rows, Floats]:
        """The user's rows, and those with a multiplier, with each of their images under the automorphisms."""
        kept = np.flatnonzero(self._permanent | (self.duals > 0))
        return self.rows[kept].images(elements), np.tile(self.duals[kept] / len(elements), len(elements))

    def tilt(self) -> Floats:
        """What the multipliers take off the objective."""
        tilt: Floats = self.duals @ self.rows.matrix
        return tilt

    def support(self) -> float:
        """What they add to the bound in return."""
        return float(self.duals @ self.rows.right)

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
