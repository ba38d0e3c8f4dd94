"""One solve of a semidefinite relaxation: iterating, adding cuts, certifying, and deciding when to stop."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from thetaset.bounds.cuts import MOST_SUBSETS, checked_cuts
from thetaset.bounds.result import Bound, BoundProblem, from_theta
from thetaset.combinatorics.automorphisms import automorphisms, group_elements
from thetaset.combinatorics.plain_greedy import greedy_stable_set
from thetaset.methods.problem import Progress, report_theta
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.machine import one_blas_pool
from thetaset.sdp import cost
from thetaset.sdp.cuts.basis import NO_PAIRS, Basis, require_room
from thetaset.sdp.cuts.lifted import LiftedPoint
from thetaset.sdp.cuts.moments import Candidate, MomentForm
from thetaset.sdp.cuts.rows import Cut, CutPool, Rows
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solve import solve_theta
from thetaset.sdp.solvers.splitting import Pace, Point, points

_PACE = Pace(run=None, memory=10, trust=0.03, relaxation=1.6)
_PACE_WITH_CUTS = Pace(run=3, memory=5, trust=0.003, relaxation=1.6)
"""The sweeps over cuts are inexact, and bolder acceleration can then circle for ever."""
_LARGEST_GROUP = 2000
"""A proof lists every image of a cut, so cuts make do with a subgroup of at most this order."""
_CUTS_PER_VERTEX = 10
_CYCLE_STEPS = 30
_LEAST_STEPS_TO_STALL = 1000
_WORTH_A_STEP, _WORTH_A_CYCLE = 0.1, 5
"""The least gain, in multiples of the tolerance, for which a solve goes on without and with separation."""
_THETA_SHARE, _THETA_STEPS, _THETA_ITERATIONS = 0.25, 10, 500
"""Every solve starts from θ. That may take this share of the time, or as long as this many
eigendecompositions if that is more, and this many iterations."""


class MomentSolver:
    """`best` is a certified bound at all times, at first that of θ.

    `separate` gives cuts that [[1, xᵀ], [x, X]] may violate. `feasible_value` gives, for X and the weights,
    the value of a feasible point nearby, and then no estimate is trusted.
    """

    def __init__(
        self,
        problem: BoundProblem,
        settings: ThetaSettings,
        *,
        nonnegative: bool = True,
        separate: Callable[[Floats], Rows] | None = None,
        feasible_value: Callable[[Floats, Floats], float] | None = None,
    ) -> None:
        self.problem, self.graph, self.budget, self._settings = (
            problem,
            problem.graph,
            problem.budget,
            settings,
        )
        self._nonnegative, self._separate, self._feasible_value = nonnegative, separate, feasible_value
        graph, self._positive = self.graph, np.flatnonzero(self.graph.weights > 0)
        require_room(len(self._positive) + 1, settings.symmetry)
        self._pool = pool = CutPool(graph.n)
        self._all_checked = True
        if problem.cuts is not None and not callable(problem.cuts):
            pool.add(self._checked(problem.cuts), permanent=True)
        seconds = max(self.budget.remaining() * _THETA_SHARE, _THETA_STEPS * cost.eigen_seconds(graph.n))
        self._theta = solve_theta(
            graph,
            replace(settings, solver="auto", max_iterations=_THETA_ITERATIONS),
            budget=self.budget.limited(seconds),
            report=partial(report_theta, problem.progress),
        )
        self.best = replace(from_theta(self._theta), lower=0.0, cuts=pool.rows, multipliers=pool.duals.copy())
        self._offer_set(self._theta.x)
        self.iterations, self.stop_reason = (
            0,
            "converged" if self._is_closed() or not len(self._positive) else "",
        )
        self.generators: Sequence[Ints] = []
        if settings.symmetry and problem.cuts is None and not self.stop_reason:  # a user's cuts may break it
            self.generators = automorphisms(graph, self.budget.limited(self.budget.remaining() / 10))
        self._elements: Ints = np.arange(graph.n)[None]
        if separate:
            self.generators, self._elements = group_elements(graph.n, self.generators, _LARGEST_GROUP)
        self.form: MomentForm | None = None
        self._pending: tuple[Candidate, CutPool, Floats, float] | None = None

    def on_vertices(self, given: LiftedPoint | None = None) -> Self:
        """Begin on the basis without pairs, from θ's solution unless another is given."""

        def start(_: Basis) -> tuple[Floats, Floats]:
            point = given or LiftedPoint.of(self._theta).restricted(self._positive, 0)
            return point.primal, point.dual

        self.use(NO_PAIRS, start)
        return self

    def use(self, pairs: Ints, start: Callable[[Basis], tuple[Floats, Floats]]) -> None:
        """Go on with a basis that has these pairs, from the Y and Z that `start` gives for it."""
        order, symmetric = len(self._positive) + 1 + len(pairs), bool(self.generators)
        require_room(order, symmetric)
        if self.may_go_on() and self._has_time(cost.moment_setup_seconds(order, symmetric)):
            with one_blas_pool(order):
                basis = Basis(self.graph, pairs, self.generators, self._nonnegative)
            (primal, dual), boost = start(basis), self.form.boost if self.form else 1
            self.form = MomentForm(basis, basis.scales(primal.diagonal()), self._pool)
            self._state, self._values = self.form.start(primal, dual, boost), list[tuple[int, float]]()

    def lifted(self) -> Floats:
        """[[1, xᵀ], [x, X]] at the last point."""
        assert self.form is not None
        lifted: Floats = np.append(0, self.form.values[1:])[self.form.basis.slots]
        lifted[0] = 1
        return lifted.reshape(self.graph.n + 1, -1)

    def may_go_on(self) -> bool:
        """Whether there is time, and a gap for a larger basis to narrow. If so, the solve is reopened."""
        self._certify()
        if self.stop_reason in ("converged", "stalled") and not self._is_closed():
            self.stop_reason = ""
        return self._has_time(0)

    def run(self, steps: float = math.inf) -> None:
        """Iterate until there is a `stop_reason`, or for about this many steps."""
        last = self.iterations + steps
        while self.form and self._has_time(0) and self.iterations < last:
            with one_blas_pool(max(self.form.packing.orders)):
                self._cycle(self.form, last)

    def result(self) -> Bound:
        """Run to the end, and give the best bound."""
        self.run()
        self._certify()
        if self.form and self.iterations and self.stop_reason != "converged":
            self._offer_point(self.form)
        reason = f"a cut has more than {MOST_SUBSETS:,} stable subsets, and was not checked"
        best = replace(self.best, iterations=self.iterations, stop_reason=self.stop_reason)
        return replace(best, lower=min(best.lower, best.upper), reason="" if self._all_checked else reason)

    def _checked(self, cuts: Iterable[Cut]) -> Rows:
        rows, complete = checked_cuts(self.graph, cuts)
        self._all_checked &= complete
        return rows

    def _offer_set(self, priority: Floats) -> None:
        """A stable set is a feasible point of every relaxation."""
        graph = self.graph
        chosen = greedy_stable_set(graph, np.where(graph.weights > 0, priority, -np.inf))
        vertices = np.flatnonzero(chosen & (graph.weights > 0))
        if (weight := graph.weight_of(vertices)) > graph.weight_of(self.best.vertices):
            lower = max(weight if graph.integral else math.nextafter(weight, 0), self.best.lower)
            self.best = replace(self.best, vertices=tuple(vertices.tolist()), lower=lower)

    def _offer_point(self, form: MomentForm) -> None:
        if self._feasible_value:
            value = (
                self._feasible_value(self.lifted()[1:, 1:], self.graph.weights / form.basis.unit)
                * form.basis.unit
            )
            self.best = replace(self.best, lower=max(self.best.lower, value))

    def _allowed_gap(self) -> float:
        return self._settings.tolerance * (1 if self._settings.absolute else self.best.lower)

    def _is_closed(self) -> bool:
        """Whether a feasible point shows that the relaxation can do no better."""
        return self.best.upper - self.best.lower <= self._allowed_gap()

    def _has_time(self, seconds: float) -> bool:
        if not self.stop_reason and (self.budget.expired() or seconds > self.budget.remaining() + 0.5):
            self.stop_reason = "interrupted" if self.budget.interrupted else "time_limit"
        return not self.stop_reason

    def _cycle(self, form: MomentForm, last: float) -> None:
        """Iterate until the cuts change or the run ends."""
        step_seconds = form.packing.eigen_seconds / 2 + 5e-4
        proof_seconds = cost.moment_proof_seconds(form.basis.order)
        first = checked = certified = self.iterations
        for point in points(form, self._state, _PACE_WITH_CUTS if self._pool else _PACE):
            self.iterations += 1
            ending = self.iterations >= last or self.budget.expired()
            ending |= 2 * step_seconds + proof_seconds > self.budget.remaining() + 0.5
            form.target_error = math.inf if ending else 0.0
            if not point.exact or not (ending or self.iterations >= checked + 20 + (checked - first) // 8):
                continue
            self.point, self._state, checked = point, point.state, self.iterations
            settled = self._check(form, point)
            lower_integer = self.graph.integral and self._values[-1][1] < math.floor(self.best.upper)
            if settled or lower_integer or (checked - certified) * step_seconds > 30 * proof_seconds:
                self._certify()
                certified = checked
            if not self._has_time(2 * step_seconds + proof_seconds):
                return
            if self._is_closed():
                self.stop_reason = "converged"
            elif self._has_stalled():
                self.stop_reason = "stalled"
            elif (settled or checked - first >= _CYCLE_STEPS + first // 30) and self._add_cuts(form):
                return
            elif settled:
                self.stop_reason = "converged"
            if ending or self.stop_reason:
                return

    def _check(self, form: MomentForm, point: Point) -> bool:
        """Keep the point's dual if it is the best, and say whether the present cuts are solved to the end."""
        candidate, (estimate, error) = form.candidate(point), form.estimate(point)
        x = (lifted := self.lifted()).diagonal()[1:]
        least = min(candidate.value, self._values[-1][1] if self._values else math.inf)
        self._values.append((self.iterations, least))
        if candidate.value == least:
            self._pending = candidate, self._pool.expanded(self._elements), form.values, estimate
        self._offer_set(x)
        self._offer_set(lifted[np.argsort(-x)[len(self._values) % len(x)] + 1, 1:])
        upper = min(least, self.best.upper)
        if abs(upper - estimate) + error <= self._allowed_gap():
            if not self._feasible_value:
                return True
            self._offer_point(form)
        return upper - self.best.lower <= 0.99 * self._allowed_gap()

    def _has_stalled(self) -> bool:
        """Whether the later half of many steps on this basis has gained next to nothing."""
        first, (now, value) = self._values[0][0], self._values[-1]
        earlier = min(value for step, value in self._values if 2 * step <= first + now)
        worthwhile = self._allowed_gap() * (_WORTH_A_CYCLE if self._separate else _WORTH_A_STEP)
        return now - first > _LEAST_STEPS_TO_STALL and earlier - value < worthwhile

    def _add_cuts(self, form: MomentForm) -> bool:
        cuts, pool, lifted, slots = self.problem.cuts, self._pool, self.lifted(), form.basis.slots
        found = []
        if callable(cuts):
            given = cuts(lifted.diagonal()[1:].copy(), lifted[1:, 1:].copy())
            found.append((pool.violated(self._checked(() if given is None else given), lifted, slots), True))
        if self._separate:
            most = max(_CUTS_PER_VERTEX * self.graph.n // len(self._elements), 20)
            found.append((pool.violated(self._separate(lifted), lifted, slots)[:most], False))
        if not any(rows for rows, _ in found):
            return False
        pool.drop_idle()
        for rows, permanent in found:
            pool.add(rows, permanent=permanent)
        form.set_penalty(form.penalty)
        return True

    def _certify(self) -> None:
        """Prove the bound of the best dual so far, on the full matrix."""
        if self._pending is None or (form := self.form) is None:
            return
        (candidate, cuts, values, estimate), self._pending = self._pending, None
        basis, multipliers = form.basis, cuts.duals * candidate.stretch
        with one_blas_pool(basis.order):
            dual, upper = form.certified(candidate, cuts)
        if self._theta.upper == self.best.upper <= upper:  # θ's dual is still the best, but not its primal
            rows = np.append(0, basis.vertices + 1)
            dual = np.pad(self._theta.lifted_dual_matrix()[np.ix_(rows, rows)], (0, basis.order - len(rows)))
            upper, multipliers = self._theta.upper, 0 * multipliers
        if upper <= self.best.upper:
            primal = (values[basis.variables] * basis.stable_places)[form.packing.slots]
            x = np.zeros(self.graph.n)
            x[basis.vertices] = primal[0, 1 : basis.first_pair]
            self.best = replace(
                self.best,
                upper=upper,
                estimate=min(estimate, upper),
                x=x,
                basis=basis.tuples(),
                cuts=cuts.rows,
                multipliers=multipliers,
                _points=(primal, dual),
            )
        self.problem.progress(Progress(self.best.lower, self.best.upper, phase=f"order {basis.order}"))
