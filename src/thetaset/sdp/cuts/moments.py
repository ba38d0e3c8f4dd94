"""The linear part of a relaxation on a basis, scaled for the boundary point method.

The projection on the linear constraints averages the entries of each variable. Added constraints get a few
sweeps, which go on from the last multipliers. The iterate is one matrix whatever the constraints are, so a
solve can start where any other ended.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from thetaset.runtime.arrays import Floats
from thetaset.sdp.cuts.basis import Added, Basis
from thetaset.sdp.dense import inner, norm
from thetaset.sdp.solvers.splitting import Point

_BALANCE = 0.7
"""The ratio ‖X‖ / ‖σZ‖ at which σ is set."""
_BOOST_EVERY, _LARGEST_BOOST = 12, 16
_SOLVED = 1e-7
"""The direction of a smaller residual is mostly rounding."""
_SWEEP_ERROR = 0.02
"""Sweeps end when one moves the point by this share of the last residual."""
_MOST_SWEEPS = 200


class Candidate(NamedTuple):
    """A packed Z, semidefinite but for rounding. It and the duals, times `stretch`, should prove `value`."""

    value: float
    stretch: float
    dual: Floats


class MomentForm:
    """Y is held as DYD, for the diagonal D of `scales`, and the dual as D⁻¹ZD⁻¹ in the basis's unit.

    Place k of the packed Y is `_factors[k]` times its variable. A multiplier u on a variable moves it by
    −u · give, and `_push` sums these moves. With `frozen` multipliers, constraints are priced, not enforced.
    """

    target_error = 0.0
    values: Floats
    """The variables of the last projection."""
    _raised: Floats
    _push: Floats

    def __init__(self, basis: Basis, scales: Floats, added: Added | None, frozen: bool = False) -> None:
        self.basis, self.scales, self.packing = basis, scales, basis.packing
        self._added, self._frozen = added, frozen
        self._factors = self.packing.pack(np.outer(scales, scales)) * basis.stable_places
        self._stiffness = self._sums(self._factors)
        self._steps, self._settled, self._next_tuning, self._next_boost = 0, np.inf, 32, _BOOST_EVERY

    def start(self, primal: Floats, dual: Floats, boost: float) -> Floats:
        """The first W, from an unscaled Y and Z. σ is `boost` times the balanced one."""
        outer, self.boost = np.outer(self.scales, self.scales), boost
        primal, dual = self.packing.pack(primal * outer), self.packing.pack(dual / (self.basis.unit * outer))
        self.set_penalty(self._balanced_penalty(primal, dual))
        return primal - self.penalty * dual

    def unscaled(self, primal: Floats, slack: Floats) -> tuple[Floats, Floats]:
        """Y and Z, from the packed X and σZ."""
        outer, unpack = np.outer(self.scales, self.scales), self.packing.unpack
        return unpack(primal) / outer, unpack(slack) * outer * (self.basis.unit / self.penalty)

    def project(self, reflected: Floats) -> Floats:
        """P(reflected + σC)."""
        signed = slice(self.basis.first_nonnegative, None)
        target = self._sums(reflected) / self._stiffness + self._pull
        target[0] = 0
        values = target - self._push
        self._steps += 1
        if self._added and self._sweep:
            values[signed] += self._raised  # the constraints see the variables as y ≥ 0 last raised them
            for _ in range(min(self._added.first_sweeps + self._steps // 10, _MOST_SWEEPS)):
                if self._sweep(values) <= self._settled:
                    break
            values[signed] -= self._raised
            np.subtract(target, values, out=self._push)
        self._raised = np.maximum(-values[signed], 0)
        values[signed] += self._raised
        values[0], self.values = 1, values
        return np.multiply(values.take(self.basis.variables, mode="wrap"), self._factors, out=reflected)

    def retuned(self, point: Point) -> Floats | None:
        """Balance σ again at doubling intervals, and double it while the dual lags far behind.

        That shows in a residual that mostly moves the positive moments.
        """
        self._settled, better = (_SWEEP_ERROR * norm(point.residual)) ** 2 / self.penalty, self.penalty
        if (
            self._steps >= self._next_boost
            and self.basis.nonnegative
            and not self._added
            and point.error > _SOLVED
        ):
            self._next_boost = self._steps + max(_BOOST_EVERY, self._steps // 8)
            along = (self._sums(point.residual) ** 2 / self._stiffness)[1:] @ (self.values[1:] > 0)
            share = along / (norm(point.residual) ** 2 + 1e-300)
            factor = 2 if share > 0.66 else 0.5 if share < 0.2 else 1
            if 1 <= self.boost * factor <= _LARGEST_BOOST:
                self.boost, better = self.boost * factor, better * factor
        if better == self.penalty and point.steps >= self._next_tuning:
            self._next_tuning *= 2
            better = self._balanced_penalty(point.primal, (point.primal - point.state) / self.penalty)
        if 0.6 < (change := better / self.penalty) < 1.6:
            return None
        self.set_penalty(better)
        return point.primal - change * (point.primal - point.state)

    def set_penalty(self, penalty: float) -> None:
        """Set σ, and take up the added constraints as they are now."""
        basis, added = self.basis, self._added
        self.penalty, self._give = penalty, penalty / self._stiffness
        self._give[0] = 0
        self._pull, self._push = self._give * basis.gains, self._give * self._price()[0]
        self._raised = np.zeros(len(self._give) - basis.first_nonnegative)
        self._sweep = added.sweeper(basis.slots, self._give) if added and not self._frozen else None

    def estimate(self, point: Point) -> tuple[float, float]:
        """The Lagrangian's value at the last point, and a guess at its distance from the optimum."""
        tilt, support = self._price()
        correction = inner(point.primal - point.state, point.residual) / self.penalty
        value = inner(self.basis.gains - tilt, self.values) + support + correction
        error = (
            inner(point.residual, point.residual) + abs(inner(point.primal, point.residual))
        ) / self.penalty
        return value * self.basis.unit, (abs(correction) + error) * self.basis.unit

    def candidate(self, point: Point) -> Candidate:
        """The dual that meets the linear constraints, or with y ≥ 0 the one in the cone if that is better."""
        in_cone = (point.primal - point.state).astype(np.float64) / self.penalty
        best = self.shifted(in_cone - point.residual / self.penalty, point.primal.dtype)
        return (
            min(best, self._stretched(in_cone), key=lambda each: each.value)
            if self.basis.nonnegative
            else best
        )

    def shifted(self, dual: Floats, precision: DTypeLike = np.float64) -> Candidate:
        """A packed dual, moved into the cone."""
        shift = 1.001 * max(-self.packing.least_eigenvalue(dual.astype(precision)), 0)
        return self._stretched(dual + shift * self._interior)

    def certified(self, candidate: Candidate, added: Added | None) -> tuple[Floats, float]:
        """The unscaled Z of a candidate, and the bound that it proves with these constraints."""
        scaled = self.packing.unpack(candidate.stretch * candidate.dual)
        return self.basis.certified(scaled, self.scales, added, candidate.stretch)

    def _stretched(self, dual: Floats) -> Candidate:
        """The best multiple of a dual. A larger one pays for what the vertices' coefficients lack."""
        (tilt, support), vertices = self._price(), slice(1, self.basis.vertex_orbits + 1)
        coefficients = self._sums(dual) - tilt
        gains, own = self.basis.gains[vertices], coefficients[vertices]
        rest = coefficients[0] + support + coefficients[vertices.stop :].clip(0).sum()
        kinks = np.sort(gains / np.maximum(-own, gains / 100 + 1e-300))[np.arange(41) * (len(own) - 1) // 40]
        values = kinks * rest + (gains + kinks[:, None] * own).clip(0).sum(axis=1)
        best, unit = values.argmin(), self.basis.unit
        return Candidate(float(values[best]) * unit, float(kinks[best]) * unit, dual)

    @cached_property
    def _interior(self) -> Floats:
        """I, plus squares (x_u − x_u x_v)² that move its cost from the pairs to their vertices."""
        basis, matrix = self.basis, np.eye(self.basis.order)
        pairs = np.arange(basis.first_pair, basis.order)
        for ends in np.searchsorted(basis.vertices, basis.sets[pairs].T - 1) + 1:
            ratios = self.scales[pairs] / self.scales[ends]
            matrix[pairs, pairs] += 0.5
            matrix[pairs, ends] = matrix[ends, pairs] = -ratios / 2
            np.add.at(matrix, (ends, ends), ratios**2 / 2)
        return self.packing.pack(matrix)

    def _price(self) -> tuple[Floats, float]:
        """The constraints' price, in the variables."""
        if not self._added:
            return np.zeros(len(self._stiffness)), 0.0
        tilt, support = self._added.price()
        return np.append(0.0, np.bincount(self.basis.slots, tilt, len(self._stiffness))[1:]), support

    def _sums(self, packed: Floats) -> Floats:
        """The coefficient of each variable in the inner product with a packed matrix."""
        sums = np.bincount(self.basis.variables, packed * self._factors, len(self.basis.gains))
        return sums.astype(float, copy=False)

    def _balanced_penalty(self, primal: Floats, slack: Floats) -> float:
        sizes = norm(primal[1:]), norm(slack[1:])
        return self.boost * sizes[0] / sizes[1] / _BALANCE if min(sizes) > 1e-6 else 0.1
