"""A basis of stable sets, the moment matrix on it, and the bound that a dual matrix proves.

The matrix's entry (A, B) is the variable y(A ∪ B). Let x be the indicator of a stable set, and z_A the
product of x_v over A. For Z ⪰ 0 and any cuts, wᵀx ≤ wᵀx + zᵀZz + Σ (a cut's maximum − the cut). With
x_v² = x_v, the right side is a polynomial whose monomials are 0 or 1, and 0 unless they are stable. So wᵀx is
at most the constant term plus the positive coefficients of stable monomials. Z need meet no equation, and no
symmetry enters.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from thetaset.combinatorics.automorphisms import pair_orbits
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.machine import available_memory, require_memory
from thetaset.sdp.block_packing import block_packing
from thetaset.sdp.certify import EPSILON, certified_shift
from thetaset.sdp.packing import Packing

Sweep = Callable[[Floats], float]
"""Moves values, already pushed by the multipliers, towards their projection. Returns Σ move²/give."""
NO_PAIRS = np.zeros((0, 2), dtype=np.int64)

_SCALES = 0.6, 0.5
"""The typical scale of a vertex's row and of a pair's, where the empty set's is 1."""
_EVENING_POWER = 0.25
_LIGHTEST = 1e-4
"""Lighter vertices, relative to the mean, are scaled as if they had this weight."""
_BYTES_PER_ENTRY = {False: 250.0, True: 160.0}
"""Without symmetry and with it."""
_LARGEST_CHOSEN = 8000
"""The checker reads a dual of this order whatever its rank."""


def require_room(order: int, symmetric: bool) -> None:
    """Refuse a moment matrix that does not fit."""
    require_memory(_BYTES_PER_ENTRY[symmetric] * order**2, f"a relaxation with a matrix of order {order:,}")


def largest_order(symmetric: bool) -> int:
    """The largest basis that is chosen unasked."""
    return min(_LARGEST_CHOSEN, int((available_memory() / 2 / _BYTES_PER_ENTRY[symmetric]) ** 0.5))


class Added(ABC):
    """Constraints on Y = [[1, xᵀ], [x, X]], each with a row of `duals`, which a solve updates in place."""

    duals: Floats
    first_sweeps = 4
    """The most sweeps in the first steps. One more is allowed after every ten."""

    def __len__(self) -> int:
        return len(self.duals)

    @abstractmethod
    def price(self) -> tuple[Floats, float]:
        """The function of the flat Y that the duals take off the objective, and its bound on stable sets."""

    @abstractmethod
    def size(self) -> float:
        """The sum of the absolute values of all terms in the price."""

    @abstractmethod
    def sweeper(self, slots: Ints, give: Floats) -> Sweep:
        """One sweep, for variables that hold Y's flat entry e at `slots[e]`."""


class Basis:
    """The empty set, the vertices of positive weight, and some stable `pairs`, which the generators permute.

    Each of `sets` is two rows of Y = [[1, xᵀ], [x, X]], where row 0 stands for no vertex. `unions` numbers
    the monomial of each entry of the moment matrix: 0 for the constant, then the vertices, and last of all
    `unstable` for every union that is not stable. `lifted` does the same for Y.

    The variables are the orbits of monomials. `variables` has that of each place of the packing, `slots` that
    of each entry of Y, and both have 0 where the union is not stable. The objective is `unit` · `gains`.
    """

    def __init__(
        self, graph: Graph, pairs: Ints = NO_PAIRS, generators: Sequence[Ints] = (), nonnegative: bool = False
    ) -> None:
        self.graph, self.vertices, self.nonnegative = graph, np.flatnonzero(graph.weights > 0), nonnegative
        require_room(len(self.vertices) + 1 + len(pairs), bool(generators))
        rows = np.append(0, self.vertices + 1)
        self.sets = np.vstack([np.column_stack([0 * rows, rows]), pairs + 1]).astype(np.int32)
        self.order, self.first_pair = len(self.sets), len(rows)
        self.unions, self.unstable = _unions(graph, self.sets)
        self.lifted = np.full((graph.n + 1, graph.n + 1), self.unstable)
        self.lifted[np.ix_(rows, rows)] = self.unions[: len(rows), : len(rows)]
        moves = [_images(self.sets, np.append(0, generator + 1)) for generator in generators]
        self.packing = block_packing(pair_orbits(self.order, moves)) if moves else Packing(self.order)
        # The monomials of one orbit meet the same places, so the first of those names the orbit.
        first = np.full(self.unstable + 1, len(self.packing.lengths))
        np.minimum.at(first, self.unions.ravel(), self.packing.slots.ravel())
        variable = np.append(np.unique(first[:-1], return_inverse=True)[1], 0)
        unions, count = self.unions.take(self.packing.entries), int(variable.max()) + 1
        self.variables, self.slots = variable[unions], variable[self.lifted].ravel()
        self.stable_places, self.vertex_orbits = (
            unions < self.unstable,
            int(variable[: self.first_pair].max()),
        )
        self.first_nonnegative = self.vertex_orbits + 1 if nonnegative else count
        self.unit = math.ldexp(1.0, math.frexp(graph.weights[self.vertices].mean())[1] - 1)
        self.gains = np.bincount(
            variable[1 : self.first_pair], graph.weights[self.vertices] / self.unit, count
        )

    def tuples(self) -> list[tuple[int, ...]]:
        """The sets, by the graph's own vertex numbers."""
        return [tuple(row - 1 for row in rows if row) for rows in self.sets.tolist()]

    def scales(self, moments: Floats | None = None) -> Floats:
        """A row's scale grows with the weights of its set, and falls with the mean moment of its orbit."""
        orbits, scales = self.packing.slots.diagonal(), np.ones(self.order)
        moments = np.ones(self.order) if moments is None else moments.clip(1e-9)
        moments = (np.bincount(orbits, moments) / np.bincount(orbits))[orbits]
        roots = np.append(1, np.sqrt(np.maximum(self.graph.weights / self.unit, _LIGHTEST)))[self.sets].prod(
            axis=1
        )
        for size, rows in enumerate((slice(1, self.first_pair), slice(self.first_pair, None)), 1):
            if len(own := moments[rows]):
                evening = (own / own.mean() + 0.05) ** -_EVENING_POWER
                scales[rows] = _SCALES[size - 1] * roots[rows] ** (1 / size) * evening
        return scales

    def certified(
        self, scaled: Floats, scales: Floats, added: Added | None, stretch: float
    ) -> tuple[Floats, float]:
        """A semidefinite Z near diag(scales) · scaled · diag(scales), and its bound with `stretch` · duals.

        A Cholesky factorisation proves that the scaled matrix is semidefinite after a tiny shift. A monomial
        of degree 4 or less has at most 81 entries, which bounds the rounding errors in its coefficient. The
        price adds up one term for each constraint, which is itself a sum of fewer than 100.
        """
        shift = certified_shift(scaled, estimate=1e-9 * float(scaled.diagonal().mean()))
        dual = np.outer(scales, scales)
        dual *= scaled
        dual.flat[:: self.order + 1] += shift * scales**2
        coefficients = np.bincount(self.unions.ravel(), dual.ravel(), self.unstable + 1).astype(float)
        weights, support = self.graph.weights[self.vertices], 0.0
        coefficients[1 : self.first_pair] += weights
        error = 100 * float(np.abs(dual).sum() + weights.sum())
        if added:
            tilt, support = added.price()
            coefficients -= stretch * np.bincount(self.lifted.ravel(), tilt, self.unstable + 1)
            error += (len(added) + 100) * stretch * added.size()
        terms = np.concatenate([[coefficients[0], stretch * support], coefficients[1:-1].clip(0)])
        error += 2 * len(terms) * float(np.abs(terms).sum())
        upper = float(terms.sum()) + EPSILON * error + 4 * dual.size * math.ulp(0.0)
        return dual, upper if math.isfinite(upper) else math.inf


def _images(sets: Ints, permutation: Ints) -> Ints:
    """Where a permutation of their members sends each of some increasing pairs."""
    size = np.array([len(permutation), 1])
    keys = sets @ size
    order = np.argsort(keys)
    images: Ints = order[np.searchsorted(keys[order], np.sort(permutation[sets], axis=1) @ size)]
    return images


def _unions(graph: Graph, sets: Ints) -> tuple[Ints, int]:
    """The number of each entry's monomial, by increasing degree, and the number for those not stable."""
    near = np.pad(graph.adjacency(), (1, 0))
    near = near[sets[:, 0]] | near[sets[:, 1]]
    rows, columns = np.nonzero(np.triu(~(near[:, sets[:, 0]] | near[:, sets[:, 1]])))
    members = np.sort(np.hstack([sets[rows], sets[columns]]), axis=1)
    members[:, :-1] *= members[:, :-1] != members[:, 1:]
    members.sort(axis=1)
    keys, numbers = np.unique(np.ravel_multi_index(tuple(members.T), (graph.n + 1,) * 4), return_inverse=True)
    unions = np.full((len(sets), len(sets)), len(keys))
    unions[rows, columns] = unions[columns, rows] = numbers
    return unions, len(keys)
