"""The exact subgraph constraints as whole polytopes STAB², and relaxed to facets or hyperplanes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.sdp.certify import EPSILON
from thetaset.sdp.cuts.basis import Added, Sweep
from thetaset.sdp.cuts.facets import facets
from thetaset.sdp.cuts.nearest import sweep_hulls
from thetaset.sdp.cuts.rows import Rows
from thetaset.sdp.cuts.subgraphs import MIN_VIOLATION, Subgraphs, corners, first_of_each, frobenius_metric

_ROUNDING_NOISE = 1e-7
"""Smaller coefficients of a unit normal are made 0. Most normals are then sparse, and quick to sweep."""


@dataclass(eq=False)
class Hulls(Added):
    """The constraints X_I = Σ_s λ_s ssᵀ, with the multipliers U_I in `duals` and the λ in `mixes`."""

    subgraphs: Subgraphs
    duals: Floats
    mixes: Floats
    first_sweeps = 2

    @classmethod
    def of(cls, subgraphs: Subgraphs) -> Hulls:
        """The constraints of these subgraphs, with zero multipliers."""
        return cls(subgraphs, np.zeros(subgraphs.entries.shape), np.zeros(subgraphs.stable.shape))

    def renewed(self, new: Hulls, least_dual: float) -> Hulls:
        """Those of these constraints that have a multiplier so large, and the new ones that differ."""
        kept = np.abs(self.duals).max(axis=1) >= least_dual
        both = self.subgraphs[kept] + new.subgraphs
        rows = first_of_each(both.vertices)
        duals, mixes = np.vstack([self.duals[kept], new.duals]), np.vstack([self.mixes[kept], new.mixes])
        return Hulls(both[rows], duals[rows], mixes[rows])

    def price(self) -> tuple[Floats, float]:
        """Σ_I U_I, and Σ_I max ⟨U_I, ssᵀ⟩ over the stable sets s of I."""
        entries = self.subgraphs.entries.ravel()
        tilt = np.bincount(entries, self.duals.ravel() * (entries > 0), self.subgraphs.fixed.size)
        return tilt.astype(float, copy=False), float(self.subgraphs.support(self.duals).sum())

    def size(self) -> float:
        """Each multiplier is a term of both sums."""
        return 2 * float(np.abs(self.duals).sum())

    def sweeper(self, slots: Ints, give: Floats) -> Sweep:
        """Dykstra's sweep."""
        hulls = (slots[self.subgraphs.entries], corners(self.subgraphs.order), self.subgraphs.stable)
        return partial(sweep_hulls, give, hulls, self.duals, self.mixes)


def separating_hyperplanes(subgraphs: Subgraphs, matrix: Floats) -> Rows:
    """The inequalities (7), normal to X_I − P_I, of the subgraphs that a lifted matrix violates."""
    offsets, metric = subgraphs.offsets(matrix), frobenius_metric(subgraphs.order)
    distances = np.sqrt(offsets**2 @ metric)
    far = distances >= MIN_VIOLATION
    normals = offsets[far] * metric / distances[far, None]
    return _supporting(subgraphs[far], np.where(np.abs(normals) > _ROUNDING_NOISE, normals, 0))


def violated_facets(subgraphs: Subgraphs, matrix: Floats, budget: Budget | None = None) -> Rows:
    """The facets that a lifted matrix violates. Those of a subgraph that differ only on edges count once."""
    values, (normals, right) = subgraphs.read(matrix).astype(np.float32), facets(subgraphs.order)
    found, probe = (
        [np.zeros((2, 0), dtype=np.int64)],
        np.random.default_rng(0).integers(2**50, size=values.shape),
    )
    probe *= subgraphs.entries > 0
    for part in np.array_split(np.arange(len(values)), len(values) * len(normals) // 2**21 + 1):
        if budget and budget.expired():
            break
        row, facet = np.nonzero(values[part] @ normals.T > right + np.float32(MIN_VIOLATION))
        new = first_of_each((probe[part[row]] * normals[facet].astype(np.int64)).sum(axis=1, keepdims=True))
        found.append(np.array([part[row[new]], facet[new]]))
    owners, chosen = np.hstack(found)
    return _supporting(subgraphs[owners], normals[chosen])


def _supporting(subgraphs: Subgraphs, normals: Floats) -> Rows:
    """The tightest valid inequalities with these coefficients, whatever errors those may hold."""
    normals = np.where(subgraphs.entries > 0, normals, 0).astype(np.float64)
    rounding = (normals % 1).any(axis=1) * subgraphs.order**2 * EPSILON * np.abs(normals).sum(axis=1)
    owners, right = np.arange(len(normals))[:, None], subgraphs.support(normals) + rounding
    return Rows.of(len(subgraphs.fixed) - 1, owners, subgraphs.entries, normals, right)
