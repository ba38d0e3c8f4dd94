"""The accelerated boundary point iteration, which is Douglas–Rachford splitting.

To maximise ⟨C, X⟩ over the X ⪰ 0 that meet some linear constraints, it iterates W ← W + g(W) on one packed
symmetric matrix. The positive part of W is the primal X, its negative part is −σZ for the dual Z, and

    g(W) = P(2X − W + σC) − X,   where P projects on the linear constraints.

Problems differ in their `LinearPart` only. Two things speed the iteration up:

- Between eigendecompositions, W₊ is replaced by its linearisation, which costs four thin float32 products.
- Anderson acceleration, across both kinds of step.

No bound rests on this module: callers certify what they read off a point.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from thetaset.runtime.arrays import Floats
from thetaset.sdp.dense import norm
from thetaset.sdp.packing import Packing
from thetaset.sdp.solvers.anderson import Anderson
from thetaset.sdp.solvers.projection import Projection

SINGLE_PRECISION_ABOVE = 3e-5
"""The relative residual down to which eigendecompositions are in float32."""
_FIRST_EXACT_STEPS = 6
_LONGEST_RUN = 30


@dataclass(frozen=True)
class Point:
    """The iterate W after some `steps`, with X and g(W). It is `exact` unless X is linearised."""

    state: Floats
    primal: Floats
    residual: Floats
    projection: Projection
    """That of the last exact point."""
    exact: bool
    steps: int

    @cached_property
    def error(self) -> float:
        """‖g(W)‖ / ‖X‖."""
        return norm(self.residual) / (norm(self.primal) or 1.0)


class LinearPart(Protocol):
    """The objective and the linear constraints, at one scaling and one penalty σ."""

    packing: Packing
    target_error: float
    """A run of linearised steps ends when it seems to have reached this error."""

    def project(self, reflected: Floats) -> Floats:
        """P(reflected + σC). It may overwrite its argument."""

    def retuned(self, point: Point) -> Floats | None:
        """Before an eigendecomposition, perhaps change the scaling or σ, and return W in the new terms."""


@dataclass(frozen=True)
class Pace:
    """How the iteration is accelerated.

    `run` linearised steps follow each eigendecomposition. With None, the next eigendecomposition shows a
    run's error, and the runs grow until that is the share `miss` of the residual. Anderson acceleration
    remembers `memory` steps, and moves a step by at most `trust`·‖X‖: where g is flat, it would leap out of
    sight. Steps are lengthened by the factor `relaxation`, which is below 2.
    """

    run: int | None
    memory: int
    trust: float = 0.2
    relaxation: float = 1.0
    miss: float = 0.3


def points(linear: LinearPart, state: Floats, pace: Pace) -> Iterator[Point]:
    """The iterates from W = `state` on, without end. A float32 state keeps all the work in float32."""
    anderson, run = Anderson(len(state), pace.memory), pace.run or 0
    point = _exact(linear, state, math.inf, 0)
    while True:
        yield point
        size, steps, forecast = norm(point.primal) or 1.0, point.steps + 1, None
        change = anderson.step(pace.relaxation * point.residual, pace.trust * size)
        for left in range(run, -1 if run and pace.run is None else 0, -1):
            primal = point.primal + point.projection.derivative(change)
            forecast = _point(linear, point.state + change, primal, point.projection, False, steps)
            if not left or (linear.target_error and forecast.error < 0.7 * linear.target_error):
                break
            yield forecast
            change += anderson.step(pace.relaxation * forecast.residual, pace.trust * size)
            steps += 1
        if (retuned := linear.retuned(forecast or point)) is not None:
            anderson.reset()
            point = _exact(linear, retuned, point.error, steps)
            continue
        previous, point = point, _exact(linear, point.state + change, point.error, steps)
        if forecast is None:
            run = int(steps > _FIRST_EXACT_STEPS) if pace.run is None else run
        elif pace.run is not None:
            anderson.skip()
        elif not point.error < 3 * previous.error:  # the run left the region where it was valid
            anderson.reset()
            point, run = _exact(linear, previous.state + previous.residual, previous.error, steps), run // 4
        else:
            miss = norm(forecast.residual - point.residual) / (norm(point.residual) + 1e-300) + 1e-9
            growth = min(2.0, max(0.5, math.sqrt(pace.miss / miss)))
            run = min(_LONGEST_RUN, int(run * growth) + (miss < pace.miss))
            if miss > 0.05:
                anderson.skip()


def _exact(linear: LinearPart, state: Floats, last_error: float, steps: int) -> Point:
    single = last_error > SINGLE_PRECISION_ABOVE
    projection = Projection(linear.packing, state.astype(np.float32, copy=False) if single else state)
    return _point(linear, state, projection.positive, projection, True, steps)


def _point(
    linear: LinearPart, state: Floats, primal: Floats, projection: Projection, exact: bool, steps: int
) -> Point:
    reflected = primal - state
    reflected += primal
    residual = linear.project(reflected)
    residual -= primal
    return Point(state, primal, residual.astype(np.float32, copy=False), projection, exact, steps)
