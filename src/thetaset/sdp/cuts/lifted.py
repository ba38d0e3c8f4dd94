"""The lifted form of the theta SDP, scaled for a first-order method, and its certified bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.runtime.machine import require_memory
from thetaset.sdp.certify import EPSILON, certified_shift, shift_if_definite
from thetaset.sdp.cuts.constraints import Constraints
from thetaset.sdp.cuts.moments import LIGHTEST, Moments, power_of_two_near
from thetaset.sdp.cuts.subgraphs import fixed_entries
from thetaset.sdp.packing import Packing
from thetaset.sdp.solution import ThetaSolution

_BYTES_PER_ENTRY = 280.0
_SHRINKING_POWER = 0.3
"""A subgraph's θ is first guessed to fall as this power of its order."""


@dataclass(frozen=True, eq=False)
class LiftedPoint:
    """Where a solve ended: [[1, xᵀ], [x, X]], its dual matrix, the optimum's estimate, and a proved bound."""

    primal: Floats = field(repr=False)
    dual: Floats = field(repr=False)
    value: float
    upper: float
    iterations: int = 0
    stop_reason: str = "converged"

    @classmethod
    def of(cls, theta: ThetaSolution) -> LiftedPoint:
        """The point that a solution of the trace form maps to."""
        return cls(theta.lifted_matrix(), theta.lifted_dual_matrix(), theta.upper, theta.upper)

    @property
    def x(self) -> Floats:
        """The point's x."""
        return self.primal.diagonal()[1:].copy()

    def restricted(self, vertices: Ints, taken_weight: float) -> LiftedPoint:
        """A start for the subgraph on these vertices, once others of this weight have been taken."""
        rows = np.append(0, vertices + 1)
        primal, dual = self.primal[np.ix_(rows, rows)], self.dual[np.ix_(rows, rows)]
        dual[0, 0] -= taken_weight
        guess = (self.value - taken_weight) * (len(rows) / len(self.primal)) ** _SHRINKING_POWER
        return LiftedPoint(primal, dual, guess, math.inf)


class LiftedForm:
    """max wᵀx over Y = [[1, xᵀ], [x, X]] ⪰ 0 with diag(X) = x and zeros on the edges; w > 0.

    The solver works on DYD = Y ∘ `outer`, where D is about diag(√2, √w), and in weights divided by
    `unit`, a power of two near their mean. With `nonnegative`, X ≥ 0 is required too.
    """

    def __init__(self, graph: Graph, nonnegative: bool = False) -> None:
        require_memory(
            _BYTES_PER_ENTRY * graph.n**2, f"the SDP with added constraints on {graph.n:,} vertices"
        )
        self.graph, self.nonnegative = graph, nonnegative
        self.unit = power_of_two_near(graph.weights.mean())
        self.weights: Floats = graph.weights / self.unit
        scales = np.sqrt(np.concatenate([[2.0], np.maximum(self.weights, LIGHTEST)]))
        self.outer: Floats = np.outer(scales, scales)
        self.fixed: Bools = fixed_entries(graph)

    @cached_property
    def moments(self) -> Moments:
        """The variables are 1, x, and the X_ij with i ≠ j that are not edges."""
        packing, n = Packing(len(self.fixed)), self.graph.n
        free = ~(self.fixed | np.eye(n + 1, dtype=bool)).take(packing.entries)
        variables = np.where(free, n + np.cumsum(free), 0)
        variables[packing.diagonal] = variables[packing.slots[0]] = np.arange(n + 1)
        factors = packing.pack(self.outer) * (variables > 0)
        factors[0] = self.outer[0, 0]
        gains = np.concatenate([[0], self.weights, np.zeros(np.count_nonzero(free))])
        first_nonnegative = n + 1 if self.nonnegative else len(gains)
        return Moments(
            packing, variables, factors, gains, first_nonnegative, variables[packing.slots].ravel()
        )


class DualBound:
    """The bound that any symmetric matrix and any multipliers U_I prove.

    Z keeps the scaled matrix's row 0 and edges, and has its other entries set so that every stable set s,
    with v = D(1, s), has vᵀZv = v₀²Z₀₀ + Σ_I ⟨U_I, ssᵀ⟩ − wᵀs (less a nonnegative term if X ≥ 0 is
    asked for). If Z + δI ⪰ 0, then wᵀs ≤ `base` + δ‖v‖², and ‖v‖² is at most wᵀs plus a constant.
    The same holds for every feasible point of the SDP.
    """

    def __init__(self, form: LiftedForm, dual: Floats, constraints: Constraints | None) -> None:
        self._unit, squares = form.unit, form.outer.diagonal()
        tilt, support, error = 0 * form.outer, 0.0, 0.0
        if constraints:
            multipliers = constraints.multipliers
            tilt, support = constraints.tilt(), constraints.support()
            error = (3 * len(multipliers) + 200) * float(np.abs(multipliers).sum())
        dual = dual / (form.unit * form.outer)
        linear = 2 * dual[0, 1:] * form.outer[0, 1:]
        needed = (tilt + tilt.T) / (2 * form.outer)
        dual = np.where(np.tri(len(dual), dtype=bool), dual.T, dual)
        self.slack = np.where(form.fixed, dual, np.minimum(needed, dual) if form.nonnegative else needed)
        diagonal = (tilt.diagonal()[1:] - form.weights - linear) / squares[1:]
        np.fill_diagonal(self.slack[1:, 1:], diagonal)
        corner = float(squares[0] * dual[0, 0])
        error += 16 * float(abs(corner) + np.abs(linear).sum() + squares.sum())
        self._base = corner + support + EPSILON * error
        self._extra = float(
            squares[0] + (squares[1:] - form.weights).clip(0).sum() + 8 * EPSILON * squares.sum()
        )

    def certified(self) -> float:
        """The bound, by Z's least eigenvalue."""
        return self._with_shift(certified_shift(self.slack))

    def certified_below(self, cutoff: float) -> float:
        """A bound just below `cutoff` if one Cholesky factorisation proves it, else infinity."""
        goal = cutoff / self._unit * (1 - 1e-10)
        if not self._base < goal < math.inf:
            return math.inf
        shift = 0.99 * min((goal - self._base) / (goal + self._extra), 0.5)
        return self._with_shift(shift_if_definite(self.slack.copy(), shift))

    def _with_shift(self, shift: float) -> float:
        if not (shift < 0.9 and math.isfinite(self._base)):
            return math.inf
        shift = max(shift, 0.0)
        bound = (self._base + shift * self._extra) / (1 - shift)
        margin = 64 * EPSILON * (abs(self._base) + self._extra)
        return math.nextafter((bound + margin) * self._unit, math.inf)
