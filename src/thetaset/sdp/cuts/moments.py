"""The linear part of a relaxation whose matrix holds moments: the entry (A, B) is the variable y(A ∪ B).

The projection on the linear constraints averages the entries of each variable. Added constraints get a few
sweeps, which go on from the last multipliers. The iterate is one matrix whatever the constraints are, so a
solve can start where any other ended.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp.dense import inner, norm
from thetaset.sdp.packing import Packing
from thetaset.sdp.solvers.splitting import Point

Sweep: TypeAlias = Callable[[Floats], float]
"""Moves values, already pushed by the multipliers, towards their projection. Returns Σ move²/give."""

LIGHTEST = 1e-4
"""Lighter vertices, relative to the mean, are scaled as if they had this weight."""
_SWEEP_ERROR = 0.02
"""Sweeps end when one moves the point by this share of the last residual."""
_MOST_SWEEPS = 200


@dataclass(frozen=True, eq=False)
class Moments:
    """Place k of the packed matrix is `factors[k]` · y[`variables[k]`], and the objective is `gains` · y.

    y[0] is 1. A place whose union is not stable has the variable 0 and the factor 0. The variables from
    `first_nonnegative` on may not be negative. `slots` has the variable of each entry of [[1, xᵀ], [x, X]].
    """

    packing: Packing
    variables: Ints
    factors: Floats
    gains: Floats
    first_nonnegative: int
    slots: Ints

    def sums(self, packed: Floats) -> Floats:
        """The coefficient of each variable in the inner product with a packed matrix."""
        return np.bincount(self.variables, packed * self.factors, len(self.gains)).astype(float, copy=False)


class Added(ABC):
    """Constraints on [[1, xᵀ], [x, X]] with their multipliers, which a solve updates in place."""

    first_sweeps = 4
    """The most sweeps in the first steps. One more is allowed after every ten."""

    @abstractmethod
    def tilt(self) -> Floats:
        """The linear function that the multipliers take off the objective, as an upper triangular matrix."""

    @abstractmethod
    def support(self) -> float:
        """What they add to the bound in return."""

    @abstractmethod
    def sweeper(self, slots: Ints, give: Floats) -> Sweep:
        """One sweep, for variables that hold the matrix's flat entry e at `slots[e]`."""


class MomentForm:
    """A multiplier u on a variable moves it by −u · give. `_push` sums these moves over the constraints.

    With `frozen` multipliers the added constraints are not enforced, but priced.
    """

    target_error = 0.0
    _raised: Floats
    _push: Floats

    def __init__(self, moments: Moments, added: Added | None, penalty: float, frozen: bool = False) -> None:
        self.moments, self.packing, self._added, self._frozen = moments, moments.packing, added, frozen
        self._stiffness = moments.sums(moments.factors)
        self._steps, self._settled, self._next_tuning = 0, np.inf, 32
        self.set_penalty(penalty)

    def project(self, reflected: Floats) -> Floats:
        """P(reflected + σC)."""
        moments, signed = self.moments, slice(self.moments.first_nonnegative, None)
        target = moments.sums(reflected) / self._stiffness + self._pull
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
        values[0] = 1
        self.values: Floats = values
        """The variables of the last projection."""
        return np.multiply(values.take(moments.variables, mode="wrap"), moments.factors, out=reflected)

    def retuned(self, point: Point) -> Floats | None:
        """At doubling intervals, balance σ again."""
        self._settled = (_SWEEP_ERROR * norm(point.residual)) ** 2 / self.penalty
        if point.steps < self._next_tuning:
            return None
        self._next_tuning *= 2
        slack = (point.primal - point.state) / self.penalty
        better = self.balanced_penalty(point.primal, slack)
        if 0.6 < better / self.penalty < 1.6:
            return None
        self.set_penalty(better)
        return point.primal - better * slack

    def balanced_penalty(self, primal: Floats, slack: Floats) -> float:
        """The σ that these packed matrices call for."""
        return balanced_penalty(self.packing.unpack(primal), self.packing.unpack(slack))

    def dual(self, point: Point) -> Floats:
        """The packed Z of the last point, which meets the dual's linear constraints."""
        return (point.primal - point.state - point.residual).astype(np.float64) / self.penalty

    def estimate(self, point: Point) -> tuple[float, float]:
        """The Lagrangian's value at the last point, and a guess at its distance from the optimum."""
        value = inner(self.moments.gains, self.values)
        if self._added:
            value += self._added.support() - inner(self._push[1:] / self._give[1:], self.values[1:])
        correction = inner(point.primal - point.state, point.residual) / self.penalty
        error = inner(point.residual, point.residual) + abs(inner(point.primal, point.residual))
        return value + correction, abs(correction) + error / self.penalty

    def set_penalty(self, penalty: float) -> None:
        """Set σ, and take up the added constraints as they are now."""
        moments, added = self.moments, self._added
        self.penalty, self._give = penalty, penalty / self._stiffness
        self._give[0] = 0
        self._pull, self._push = self._give * moments.gains, np.zeros(len(self._give))
        self._raised = np.zeros(len(self._give) - moments.first_nonnegative)
        self._sweep = added.sweeper(moments.slots, self._give) if added and not self._frozen else None
        if added:
            self._push = self._give * np.bincount(moments.slots, added.tilt().ravel(), len(self._give))


def power_of_two_near(weight: float) -> float:
    """A unit for the weights, by which they are divided exactly."""
    return math.ldexp(1.0, math.frexp(weight)[1] - 1)


def balanced_penalty(primal: Floats, dual: Floats) -> float:
    """The σ at which the primal and the dual matrix weigh alike in the iterate."""
    sizes = float(np.linalg.norm(primal[1:, 1:])), float(np.linalg.norm(dual[1:, 1:]))
    return sizes[0] / sizes[1] if min(sizes) > 1e-6 else 0.1
