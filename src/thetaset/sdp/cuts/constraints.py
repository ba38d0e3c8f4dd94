"""Constraints added to the theta SDP, with their multipliers: half-spaces, or whole polytopes STAB²."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.jit import kernel
from thetaset.sdp.cuts.facets import facets
from thetaset.sdp.cuts.moments import Added, Sweep
from thetaset.sdp.cuts.nearest import sweep_hulls
from thetaset.sdp.cuts.subgraphs import MIN_VIOLATION, Subgraphs, corners, first_of_each, frobenius_metric

_ROUNDING_NOISE = 1e-7
"""Smaller coefficients of a unit normal are made 0. Most normals are then sparse, and quick to sweep."""


@dataclass(frozen=True, eq=False)
class Constraints(Added):
    """One constraint on each of the `subgraphs`. Every field has one row for each.

    A solver updates the multipliers in place, so that the next solve starts from them.
    """

    subgraphs: Subgraphs
    duals: Floats

    def __len__(self) -> int:
        return len(self.subgraphs)

    def __getitem__(self, rows: Ints | Bools) -> Self:
        return type(self)(*(part[rows] for part in vars(self).values()))

    def renewed(self, new: Self, least_dual: float) -> Self:
        """Those of these constraints whose dual is at least that large, and the new ones that differ."""
        old = self[np.abs(self.duals).max(axis=tuple(range(1, self.duals.ndim))) >= least_dual]
        _, *arrays = zip(vars(old).values(), vars(new).values(), strict=True)
        both = type(self)(old.subgraphs + new.subgraphs, *map(np.concatenate, arrays))
        return both[first_of_each(both.keys())]

    def tilt(self) -> Floats:
        """Σ_I U_I, as an upper triangular lifted matrix."""
        return self.subgraphs.spread(self.multipliers)

    def support(self) -> float:
        """Σ_I max ⟨U_I, ssᵀ⟩ over the stable sets s of I."""
        return float(self.subgraphs.support(self.multipliers).sum())

    @property
    def multipliers(self) -> Floats:
        """The linear function U_I that each constraint takes off the objective."""
        return self.duals

    @abstractmethod
    def keys(self) -> Ints:
        """Equal constraints have equal keys."""


@dataclass(frozen=True, eq=False)
class Halfspaces(Constraints):
    """The inequalities coefficients[k] · X_I ≤ right[k]."""

    coefficients: Floats
    right: Floats

    @classmethod
    def supporting(cls, subgraphs: Subgraphs, coefficients: Floats) -> Halfspaces:
        """The tightest valid inequalities with these coefficients, whatever errors those may hold."""
        coefficients = np.where(subgraphs.entries > 0, coefficients, 0).astype(np.float64, order="C")
        return cls(subgraphs, np.zeros(len(subgraphs)), coefficients, subgraphs.support(coefficients))

    @property
    def multipliers(self) -> Floats:
        """Each inequality times its dual."""
        return self.duals[:, None] * self.coefficients

    def keys(self) -> Ints:
        """An inequality is the same in whichever subgraph it is written."""
        return _fingerprints(self.subgraphs.entries, self.coefficients)

    def sweeper(self, slots: Ints, give: Floats) -> Sweep:
        """Hildreth's sweep."""
        used = self.coefficients != 0
        starts = np.concatenate([[0], used.sum(axis=1).cumsum()]).astype(np.uint32)
        places, coefficients = slots[self.subgraphs.entries[used]], self.coefficients[used]
        rows = (starts, places.astype(np.uint32), coefficients, coefficients * give[places])
        return partial(sweep_halfspaces, rows, self.right, self.duals)


@dataclass(frozen=True, eq=False)
class Hulls(Constraints):
    """The exact subgraph constraints X_I = Σ_s λ_s ssᵀ, with the λ of subgraph k in `mixes[k]`."""

    mixes: Floats
    first_sweeps = 2

    @classmethod
    def of(cls, subgraphs: Subgraphs) -> Hulls:
        """The constraints of these subgraphs, with zero multipliers."""
        return cls(subgraphs, np.zeros(subgraphs.entries.shape), np.zeros(subgraphs.stable.shape))

    def keys(self) -> Ints:
        """A subgraph has one hull."""
        return self.subgraphs.vertices

    def sweeper(self, slots: Ints, give: Floats) -> Sweep:
        """Dykstra's sweep."""
        hulls = (slots[self.subgraphs.entries], corners(self.subgraphs.order), self.subgraphs.stable)
        return partial(sweep_hulls, give, hulls, self.duals, self.mixes)


def separating_hyperplanes(subgraphs: Subgraphs, matrix: Floats) -> Halfspaces:
    """The inequalities (7), normal to X_I − P_I, of the subgraphs that a lifted matrix violates."""
    offsets, metric = subgraphs.offsets(matrix), frobenius_metric(subgraphs.order)
    distances = np.sqrt(offsets**2 @ metric)
    far = distances >= MIN_VIOLATION
    normals = offsets[far] * metric / distances[far, None]
    return Halfspaces.supporting(subgraphs[far], np.where(np.abs(normals) > _ROUNDING_NOISE, normals, 0))


def violated_facets(subgraphs: Subgraphs, matrix: Floats, budget: Budget | None = None) -> Halfspaces:
    """The facets that a lifted matrix violates. Those of a subgraph that differ only on edges count once."""
    values, (normals, right) = subgraphs.read(matrix).astype(np.float32), facets(subgraphs.order)
    found = [np.zeros((2, 0), dtype=np.int64)]
    for part in np.array_split(np.arange(len(values)), len(values) * len(normals) // 2**21 + 1):
        if budget and budget.expired():
            break
        row, facet = np.nonzero(values[part] @ normals.T > right + np.float32(MIN_VIOLATION))
        new = first_of_each(
            _fingerprints(subgraphs.entries[part[row]], normals[facet]) + row.astype(np.uint64)
        )
        found.append(np.array([part[row[new]], facet[new]]))
    owners, chosen = np.hstack(found)
    return Halfspaces.supporting(subgraphs[owners], normals[chosen])


def _fingerprints(entries: Ints, coefficients: Floats) -> Ints:
    """A hash of each inequality that does not depend on the subgraph it is written in."""
    keys = entries.astype(np.uint64)
    for _ in range(2):
        keys *= np.uint64(0x9E3779B97F4A7C15)
        keys ^= keys >> np.uint64(31)
    hashes: Ints = (keys * np.rint(coefficients * 2.0**20).astype(np.int64).view(np.uint64)).sum(axis=1)
    return hashes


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
