"""The boundary point method on one basis: its scaling, its start, and the duals that its points give."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from thetaset.bounds.basis import Basis
from thetaset.bounds.cuts import CutPool
from thetaset.runtime.arrays import Floats
from thetaset.sdp.cuts.moments import LIGHTEST, MomentForm, power_of_two_near
from thetaset.sdp.dense import norm
from thetaset.sdp.solvers.splitting import Point

_SCALES = 0.6, 0.5
"""The typical scale of a vertex's row and of a pair's, where the empty set's is 1."""
_EVENING_POWER = 0.25
_BALANCE = 0.7
"""The ratio ‖X‖ / ‖σZ‖ at which σ is set."""
_BOOST_EVERY, _LARGEST_BOOST = 12, 16
_SOLVED = 1e-7
"""The direction of a smaller residual is mostly rounding."""


class Candidate(NamedTuple):
    """A point's packed and scaled Y and Z. Z is semidefinite but for rounding, and should prove `value`.

    The cuts' multipliers are to be taken `stretch` times. The optimum is about `estimate` ± `error`.
    """

    primal: Floats
    dual: Floats
    value: float
    stretch: float
    estimate: float
    error: float


class ScaledForm(MomentForm):
    """The matrix Y is held as DYD, for the diagonal D of `scales`, and the dual as D⁻¹ZD⁻¹ / `unit`."""

    def __init__(
        self, basis: Basis, nonnegative: bool, pool: CutPool, start: tuple[Floats, Floats], boost: float
    ) -> None:
        """`start` has an unscaled Y and Z. σ is `boost` times the balanced one."""
        self.boost: float = boost
        self.unit = power_of_two_near(basis.graph.weights[basis.vertices].mean())
        self._next_boost, weights = _BOOST_EVERY, basis.graph.weights / self.unit
        self.basis, self._pool, self.scales = basis, pool, _scales(basis, weights, start[0].diagonal())
        super().__init__(basis.moments(self.scales, weights, nonnegative), pool, 1.0)
        self._vertices = slice(1, basis.vertex_orbits + 1)
        self._interior = self._interior_direction()
        outer = np.outer(self.scales, self.scales)
        primal, dual = self.packing.pack(start[0] * outer), self.packing.pack(start[1] / (self.unit * outer))
        self.set_penalty(self.balanced_penalty(primal, dual))
        self.first_state: Floats = primal - self.penalty * dual

    def unscaled(self, point: Point) -> tuple[Floats, Floats]:
        """The point's semidefinite Y and Z."""
        outer, unpack = np.outer(self.scales, self.scales), self.packing.unpack
        return unpack(point.primal) / outer, unpack(point.primal - point.state) * outer * (
            self.unit / self.penalty
        )

    def lifted(self) -> Floats:
        """[[1, xᵀ], [x, X]] at the last point."""
        lifted = np.append(0, self.values[1:])[self.moments.slots].reshape(self.basis.lifted.shape)
        lifted[0, 0] = 1
        return lifted

    def balanced_penalty(self, primal: Floats, slack: Floats) -> float:
        """The σ that these packed matrices call for."""
        sizes = norm(primal[1:]), norm(slack[1:])
        return self.boost * sizes[0] / sizes[1] / _BALANCE if min(sizes) > 1e-6 else 0.1

    def retuned(self, point: Point) -> Floats | None:
        """Double σ while the residual mostly moves the positive moments: the dual then lags far behind."""
        if self._steps >= self._next_boost and not self._pool and point.error > _SOLVED:
            self._next_boost = self._steps + max(_BOOST_EVERY, self._steps // 8)
            along = (self.moments.sums(point.residual) ** 2 / self._stiffness)[1:] @ (self.values[1:] > 0)
            share = along / (norm(point.residual) ** 2 + 1e-300)
            boost = self.boost * (2 if share > 0.66 else 0.5 if share < 0.2 else 1)
            if boost != self.boost and 1 <= boost <= _LARGEST_BOOST:
                factor, self.boost = boost / self.boost, boost
                self.set_penalty(self.penalty * factor)
                return point.primal - factor * (point.primal - point.state)
        return super().retuned(point)

    def candidate(self, point: Point) -> Candidate:
        """The better of two duals: the semidefinite one, and the one that meets the linear constraints."""
        linear = self.dual(point)
        shift = 1.001 * max(-self.packing.least_eigenvalue(linear.astype(point.primal.dtype)), 0)
        both = (point.primal - point.state) / self.penalty, linear + shift * self._interior
        value, stretch, dual = min(map(self._stretched, both), key=lambda each: each[0])
        primal, (estimate, error) = (
            self.values[self.moments.variables] * self.moments.factors,
            self.estimate(point),
        )
        unit, stretch = self.unit, stretch * self.unit
        return Candidate(primal, stretch * dual, value * unit, stretch, estimate * unit, error * unit)

    def _stretched(self, dual: Floats) -> tuple[float, float, Floats]:
        """The bound and factor of a dual's best multiple. A larger one pays for what the vertices lack."""
        moments, pool = self.moments, self._pool
        coefficients = moments.sums(dual)
        coefficients[1:] -= np.bincount(moments.slots, pool.tilt(), len(coefficients))[1:]
        gains, own = moments.gains[self._vertices], coefficients[self._vertices]
        rest = coefficients[0] + pool.support() + coefficients[self._vertices.stop :].clip(0).sum()
        kinks = np.quantile(gains / np.maximum(-own, gains / 100), np.linspace(0, 1, 41), method="nearest")
        values = kinks * rest + (gains + kinks[:, None] * own).clip(0).sum(axis=1)
        return float(values.min()), float(kinks[values.argmin()]), dual

    def _interior_direction(self) -> Floats:
        """I, plus squares (x_u − x_u x_v)² that move its cost from the pairs to their vertices."""
        basis, matrix = self.basis, np.eye(self.basis.order)
        pairs = np.arange(basis.first_pair, basis.order)
        for ends in np.searchsorted(basis.vertices, basis.sets[pairs].T - 1) + 1:
            ratios = self.scales[pairs] / self.scales[ends]
            matrix[pairs, pairs] += 0.5
            matrix[pairs, ends] = matrix[ends, pairs] = -ratios / 2
            np.add.at(matrix, (ends, ends), ratios**2 / 2)
        return self.packing.pack(matrix)


def _scales(basis: Basis, weights: Floats, moments: Floats) -> Floats:
    """A row's scale grows with the weights of its set, and falls with the mean moment of its orbit."""
    orbits, scales = basis.packing.slots.diagonal(), np.ones(basis.order)
    moments = (np.bincount(orbits, moments.clip(1e-9)) / np.bincount(orbits))[orbits]
    roots = np.append(1, np.sqrt(np.maximum(weights, LIGHTEST)))[basis.sets].prod(axis=1)
    for size, rows in enumerate((slice(1, basis.first_pair), slice(basis.first_pair, None)), 1):
        if len(own := moments[rows]):
            evening = (own / own.mean() + 0.05) ** -_EVENING_POWER
            scales[rows] = _SCALES[size - 1] * roots[rows] ** (1 / size) * evening
    return scales
