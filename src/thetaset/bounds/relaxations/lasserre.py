"""Lasserre's bound on a chosen basis: the empty set, the vertices, and some or all stable pairs.

The basis grows in stages. Each drops the pairs that the dual uses least, and adds those whose rows the
present solution is least able to supply.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from scipy import sparse

from thetaset.bounds.result import Bound, BoundProblem
from thetaset.bounds.solver import MomentSolver
from thetaset.combinatorics.automorphisms import group_elements
from thetaset.errors import InputError
from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp import cost
from thetaset.sdp.cuts.basis import Basis, largest_order, require_room
from thetaset.sdp.settings import ThetaSettings

_SHARES = (0.15, 0.3, 0.5, 0.75, 1.0)
"""The shares of the room for pairs that the stages fill."""
_STAGE_STEPS, _ALL_STEPS = 40, 170
"""The steps of each stage but the last, and what a whole solve costs in steps on the last basis."""
_MOST_FIRST_STEPS = 600
_DROPPED = 0.15
_SECONDS_WITHOUT_LIMIT = 10
_CANDIDATES_PER_ROW, _NEIGHBOURS = 12, 40
_RIDGE = 5e-3


def lasserre(
    problem: BoundProblem, *, basis: int | None = None, tol: float = 1e-4, symmetry: bool = True
) -> Bound:
    """The moment matrix has at most `basis` rows. Without that, its order suits the time limit."""
    graph, positive = problem.graph, problem.graph.weights > 0
    least = int(positive.sum()) + 1
    if basis is not None and basis < least:
        raise InputError(
            f"the basis holds the empty set and the vertices, so it is {least} or more, not {basis}"
        )
    whole = least + math.comb(least - 1, 2) - int(graph.edges_within(np.flatnonzero(positive)).sum())
    require_room(min(basis or least, whole), symmetry)
    solver = MomentSolver(problem, ThetaSettings(tolerance=tol, symmetry=symmetry))
    order = basis or _suitable_order(solver)
    if order < whole:  # pairs are chosen in whole orbits, so those must be small
        solver.generators = group_elements(graph.n, solver.generators, (order - least) // 3)[0]
        order = basis or _suitable_order(solver)
    solver.on_vertices()
    if solver.form and order > least:
        pairs = _Pairs(solver.form.basis)
        # Steps towards θ′ are cheap, and a large basis can take longer than the time limit to get as low.
        steps = min(_STAGE_STEPS * (order / least) ** 2, _MOST_FIRST_STEPS)
        for share in _SHARES if order < whole else (1.0,):
            solver.run(steps)
            if not solver.may_go_on():
                break
            old, point = solver.form.basis, solver.point
            primal, dual = solver.form.unscaled(point.primal, point.primal - point.state)
            chosen = pairs.chosen(old, solver.lifted(), dual, int(share * (order - least)))
            solver.use(chosen, partial(_carried_over, old, primal, dual))
            steps = _STAGE_STEPS
    return solver.result()


def _suitable_order(solver: MomentSolver) -> int:
    """The largest order that fits in half the memory, and in the time by the count of operations."""
    seconds = solver.budget.remaining() * solver.problem.threads**0.5
    seconds = seconds if seconds < math.inf else _SECONDS_WITHOUT_LIMIT
    group = len(group_elements(solver.graph.n, solver.generators, 2000)[1])
    order = largest_order(group > 1)
    while order > 1 and (
        _ALL_STEPS * cost.moment_step_seconds(order, group) + 2 * cost.moment_setup_seconds(order, group > 1)
        > seconds
    ):
        order = int(0.97 * order)
    return order


class _Pairs:
    """The stable pairs in their orbits, which are places of the packing on the vertices."""

    def __init__(self, basis: Basis) -> None:
        self._adjacency = basis.graph.adjacency()
        rows, columns = np.nonzero(np.triu(basis.unions[1:, 1:] < basis.unstable, 1))
        self._pairs = basis.vertices[np.column_stack([rows, columns])]
        places = basis.packing.slots[rows + 1, columns + 1]
        _, firsts, self._orbit, self._sizes = np.unique(places, True, True, True)
        self._samples = self._pairs[firsts]
        self._taken = np.zeros(len(firsts), dtype=bool)

    def chosen(self, old: Basis, lifted: Floats, dual: Floats, room: int) -> Ints:
        """At most `room` pairs, given the solution on the basis of those that were chosen last."""
        if room >= len(self._pairs):
            return self._pairs
        orbits, taken = self._orbit[self._taken[self._orbit]], np.flatnonzero(self._taken)
        uses = np.bincount(orbits, dual.diagonal()[old.first_pair :], len(self._sizes)) / self._sizes
        (u, v), x = self._samples.T + 1, lifted.diagonal()
        covariances = np.where(self._taken, -np.inf, lifted[u, v] - x[u] * x[v])
        count = min(math.ceil(_CANDIDATES_PER_ROW * room / self._sizes.mean()) + 100, len(u) - len(taken))
        fresh = np.argsort(-covariances, kind="stable")[:count]
        parts = np.array_split(self._samples[fresh], count // 1000 + 1)
        strains = np.concatenate([self._strains(part, lifted) for part in parts])
        taken, kept = taken[np.argsort(-uses[taken], kind="stable")], math.ceil(len(taken) * (1 - _DROPPED))
        self._taken[:] = False
        for orbit in np.concatenate([taken[:kept], fresh[np.argsort(-strains, kind="stable")], taken[kept:]]):
            if self._sizes[orbit] <= room:
                self._taken[orbit], room = True, room - self._sizes[orbit]
        return self._pairs[self._taken[self._orbit]]

    def _strains(self, pairs: Ints, lifted: Floats) -> Floats:
        """How far each pair's row would be from semidefinite, on the columns where its entries are known.

        The row of uv holds X_uv on the diagonal and under 1, u and v, and 0 under their neighbours. With Y
        restricted to those columns, and b the indicator of the first three, X_uv · bᵀY⁻¹b may not exceed 1.
        """
        near = (self._adjacency[pairs[:, 0]] | self._adjacency[pairs[:, 1]]) * lifted.diagonal()[1:]
        width = min(_NEIGHBOURS, int(np.count_nonzero(near, axis=1).max(initial=1)))
        others = np.argpartition(-near, width - 1, axis=1)[:, :width]
        columns = np.column_stack([np.zeros(len(pairs), dtype=int), pairs + 1, others + 1])
        known = np.pad(np.take_along_axis(near, others, axis=1) > 0, ((0, 0), (3, 0)), constant_values=True)
        gram = lifted[columns[:, :, None], columns[:, None]] * (known[:, :, None] & known[:, None])
        solved = np.linalg.solve(
            gram + _RIDGE * np.eye(width + 3), (np.arange(width + 3) < 3)[None, :, None] * 1.0
        )
        strains: Floats = lifted[columns[:, 1], columns[:, 2]] * solved[:, :3, 0].sum(axis=1)
        return strains


def _carried_over(old: Basis, primal: Floats, dual: Floats, new: Basis) -> tuple[Floats, Floats]:
    """Y and Z on a new basis. A new product x_u x_v is its regression on 1, x_u and x_v, plus noise."""
    row_of, sets = {members: row for row, members in enumerate(old.tuples())}, new.tuples()
    rows = np.array([row_of.get(members, -1) for members in sets])
    fresh, kept = np.flatnonzero(rows < 0), np.flatnonzero(rows >= 0)
    parts = np.array([(0, row_of[sets[k][:1]], row_of[sets[k][1:]]) for k in fresh], dtype=int).reshape(-1, 3)
    joint, gram = primal[parts[:, 1], parts[:, 2]].clip(0), primal[parts[:, :, None], parts[:, None]]
    shares = np.linalg.solve(gram + 1e-4 * np.eye(3), np.repeat(joint, 3).reshape(-1, 3, 1))
    places = np.append(kept, np.repeat(fresh, 3)), np.append(rows[kept], parts)
    mixing = sparse.csr_array((np.append(np.ones(len(kept)), shares), places), shape=(new.order, old.order))
    larger = mixing @ (mixing @ primal).T
    larger[fresh, fresh] = np.maximum(larger[fresh, fresh], joint)
    return larger, dual[np.ix_(rows, rows)] * np.outer(rows >= 0, rows >= 0)
