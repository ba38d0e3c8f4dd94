"""Rounds of clique and odd-cycle cuts on one piece, and then a branch and bound on that LP."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.combinatorics.linear.lp import CuttingPlaneLp, LpBound
from thetaset.combinatorics.orbits import best_orbit, branching_scores
from thetaset.methods.auto.piece import Arrays, Piece
from thetaset.methods.auto.scheduling.turns import TaskBudget
from thetaset.runtime.arrays import Bools, Ints

NAME = "LP"
_LARGEST_BRANCHED = 10_000
_SEPARATING_SHARE = 0.25
_CLOSE = 0.5
"""Cuts expect to finish soon when the gap is less than this many vertices."""
_TAILING_OFF = 10_000
"""Cuts that leave a loose bound will take this many times longer than the last round's pace suggests."""
_FAR = 10
"""Cuts lose their share when the gap is this many vertices, and this many rounds at the last one's pace."""


class _Node(NamedTuple):
    """The stable sets that hold `taken` and otherwise only vertices of `free`. None outweighs `bound`."""

    taken: Bools
    free: Bools
    bound: float
    mass: float
    symmetric: bool = True


def search_by_lp(piece: Piece, seed: int, budget: TaskBudget) -> None:
    """Bound the piece by the LP, and branch if that does not settle it."""
    rng = np.random.default_rng(seed)
    relaxation = CuttingPlaneLp(piece.graph, rng)
    for bound in relaxation.rounds(budget, lambda: piece.enough + 1):
        piece.tighten(bound.value, NAME, relaxation.cover)
        gain, piece.cheap_bound = piece.cheap_bound - bound.value, min(piece.cheap_bound, bound.value)
        gap, distance = bound.value - piece.enough, piece.distance(bound.value)
        if distance < _CLOSE:
            piece.forecasts[NAME] = budget.seconds
        elif distance > _FAR and 0 < _FAR * gain < gap:
            piece.forecast(NAME, budget.seconds, gain, gap * (_TAILING_OFF if piece.is_loose else 1))
        piece.offer(greedy_stable_set(piece.graph, relaxation.x))
    if piece.graph.n <= _LARGEST_BRANCHED and not budget.expired():
        _LpTree(piece, relaxation, budget).run()


class _LpTree:
    """A depth-first search."""

    def __init__(self, piece: Piece, relaxation: CuttingPlaneLp, budget: TaskBudget) -> None:
        self._piece, self._relaxation, self._budget, n = piece, relaxation, budget, piece.graph.n
        saved = piece.saved.get("lp")
        root = _Node(np.zeros(n, dtype=bool), np.ones(n, dtype=bool), piece.upper, 1.0)
        self._open = [root] if saved is None else _from_arrays(saved, n)
        self._started, self._solving, self._separating = budget.seconds, 0.0, 0.0
        piece.snapshots["lp"] = lambda: _to_arrays(self._open, n)

    def run(self) -> None:
        piece, budget, done = self._piece, self._budget, 0.0
        while self._open and not budget.expired():
            node = self._open[-1]
            children = self._children(node)
            if budget.expired():
                return
            self._open = self._open[:-1] + children  # one assignment, since a snapshot may come at any time
            done += 0 if children else node.mass
            piece.counts["lp_nodes"] += 1
            piece.tighten(max([piece.enough, *(node.bound for node in self._open)]), "LP search")
            left = sum(node.mass for node in self._open)
            piece.forecast(NAME, budget.seconds - self._started, done or node.mass, left)
        if not self._open:
            piece.tighten(piece.enough, "LP search")

    def _children(self, node: _Node) -> list[_Node]:
        piece, graph = self._piece, self._piece.graph
        piece.offer(np.flatnonzero(node.taken))
        if node.bound < piece.enough + 1 or not node.free.any():
            return []
        bound, x = self._solve(node), self._relaxation.x
        if bound.value >= piece.enough + 1:
            piece.offer(greedy_stable_set(graph, x))
        spare = bound.value - (piece.enough + 1)
        if spare < 0:
            return []
        node = node._replace(bound=min(bound.value, node.bound))
        scores = branching_scores(graph, node.free, x)
        if node.symmetric and len(orbit := best_orbit(graph, node.free, scores, self._budget)[0]):
            return self._branches(node, orbit)
        node = node._replace(free=node.free & (-bound.reduced <= spare), symmetric=False)
        for vertex in np.flatnonzero(node.free & (bound.reduced > spare)).tolist():
            if not node.free[vertex]:
                return []
            node = self._taking(node, vertex)
        return (
            self._branches(node, np.argmax(scores * node.free, keepdims=True)) if node.free.any() else [node]
        )

    def _branches(self, node: _Node, orbit: Ints) -> list[_Node]:
        rest = node.mass * max((1 - self._piece.decay) ** len(orbit), 0.05)
        without = node._replace(free=node.free & ~self._piece.graph.mask(orbit), mass=rest)
        return [without, self._taking(node, int(orbit[0]))._replace(mass=node.mass - rest)]

    def _solve(self, node: _Node) -> LpBound:
        relaxation, budget, cutoff = self._relaxation, self._budget, self._piece.enough + 1
        relaxation.restrict(node.taken.astype(float), (node.taken | node.free).astype(float))
        stop_below = cutoff - max(1e-3, 1e-13 * cutoff)
        before, bound, started = budget.seconds, relaxation.solve(budget, stop_below), budget.seconds
        self._solving += started - before
        if bound.value >= cutoff and self._separating < _SEPARATING_SHARE * self._solving:
            relaxation.drop_idle()
            if relaxation.separate(budget):
                bound = relaxation.solve(budget, stop_below)
            self._separating += budget.seconds - started
        return bound

    def _taking(self, node: _Node, vertex: int) -> _Node:
        taken, free = node.taken.copy(), node.free.copy()
        taken[vertex], free[vertex], free[self._piece.graph.neighbors(vertex)] = True, False, False
        return node._replace(taken=taken, free=free)


def _to_arrays(nodes: list[_Node], n: int) -> Arrays:
    sets = np.array([(node.taken, node.free) for node in nodes], dtype=bool).reshape(len(nodes), 2 * n)
    return {
        "sets": np.packbits(sets, axis=1),
        "bounds": np.array([node.bound for node in nodes], dtype=float),
        "mass": np.array([node.mass for node in nodes], dtype=float),
    }


def _from_arrays(saved: Arrays, n: int) -> list[_Node]:
    sets = np.unpackbits(saved["sets"].astype(np.uint8), axis=1, count=2 * n).astype(bool)
    rows = zip(sets, saved["bounds"].tolist(), saved["mass"].tolist(), strict=True)
    return [_Node(both[:n], both[n:], bound, mass) for both, bound, mass in rows]
