"""θ on one piece: its bound, its rounding, extraction if the piece may be perfect, then SDP branching."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from thetaset.methods.auto.piece import Arrays, Piece
from thetaset.methods.auto.scheduling.turns import TaskBudget
from thetaset.methods.branching.gaar import gaar_search
from thetaset.methods.extraction.yildirim_fan import yildirim_fan
from thetaset.methods.problem import Problem, Progress, ThetaProof
from thetaset.methods.rounding.vfa_greedy import vfa_greedy_set
from thetaset.methods.rounding.vfa_lookahead import vfa_lookahead_set
from thetaset.runtime.budget import clock
from thetaset.sdp.cuts.cycles import Tightening
from thetaset.sdp.settings import ROOT_SETTINGS, ThetaSettings
from thetaset.sdp.solution import ThetaSolution
from thetaset.sdp.solve import solve_theta

NAME = "theta"
_ROUGH = ThetaSettings(tolerance=1e-3, shortcuts=False)
_LARGEST_BRANCHED = 1200
_NEAR = 2.0
"""A bound this many vertices from a proof is worth branching on, whatever the cheap bounds are."""
_GROWTH = 4.0
"""About how much larger the SDP tree is for each further vertex of gap."""
_SNAPSHOT_SECONDS = 10.0


def search_by_theta(piece: Piece, seed: int, budget: TaskBudget) -> None:
    """Go through the phases for as long as each has a prospect of settling the piece."""
    theta = _solve(piece, _ROUGH, None, seed, budget)
    if budget.expired():
        return
    seconds = budget.seconds
    piece.offer(vfa_greedy_set(theta, seed, budget))
    if theta.lower < math.floor(theta.upper) * (1 + 1e-9) and not budget.expired():  # θ may be an integer
        piece.forecasts[NAME] = 10 * seconds * _GROWTH ** min(piece.distance(theta.lower) / 2, 40)
        theta = _as_if_perfect(piece, theta, seed, budget)
    cheap = piece.cheap_bound
    promising = piece.distance(theta.upper) <= max(_NEAR, piece.distance(cheap) / 2)
    if promising and piece.graph.n <= _LARGEST_BRANCHED and not budget.expired():
        _branch(piece, theta, seconds, seed, budget)


def _solve(
    piece: Piece, settings: ThetaSettings, start: ThetaSolution | None, seed: int, budget: TaskBudget
) -> ThetaSolution:
    theta = solve_theta(piece.graph, settings, budget=budget, warm_start=start, seed=seed)
    piece.counts["sdp_solves"] += 1
    piece.tighten(theta.upper, NAME, lambda: ThetaProof(theta.upper, theta.edge_duals))
    return theta


def _as_if_perfect(piece: Piece, theta: ThetaSolution, seed: int, budget: TaskBudget) -> ThetaSolution:
    """Solve more and more exactly while θ may be an integer, and then look for a set of that weight."""
    for tolerance in (1e-5, ROOT_SETTINGS.tolerance):
        theta = _solve(piece, replace(ROOT_SETTINGS, tolerance=tolerance), theta, seed, budget)
        if budget.expired() or theta.lower > math.floor(theta.upper) * (1 + 1e-9):
            return theta
    piece.offer(vfa_lookahead_set(theta, seed, budget))
    if theta.upper - theta.lower < 0.5 and not budget.expired():
        outcome = yildirim_fan(Problem(piece.graph, seed, budget), solver="auto")
        piece.counts["sdp_solves"] += outcome.sdp_solves
        piece.offer(np.asarray(outcome.vertices, dtype=np.int64))
    return theta


def _branch(piece: Piece, root: ThetaSolution, root_seconds: float, seed: int, budget: TaskBudget) -> None:
    def follow(progress: Progress) -> None:
        search.offer(piece.best)
        piece.offer(search.state.best)
        piece.tighten(progress.upper_bound, "SDP search")
        piece.counts["sdp_nodes"] = progress.nodes
        forecast(progress.upper_bound, len(search.state.frontier))

    def forecast(bound: float, open_nodes: int) -> None:
        growth = _GROWTH ** min(max(piece.distance(bound), 0), 40)
        piece.forecasts[NAME] = 2 * root_seconds * open_nodes * growth

    slot = _Slot(piece.saved.get("sdp"))
    piece.snapshots["sdp"] = slot.load
    forecast(root.upper, 1)
    problem = Problem(piece.graph, seed, budget, progress=follow, root=root, checkpoint=slot)
    search = gaar_search(problem, Tightening("sh", schrijver=True), piece.enough)
    search.offer(piece.best)
    outcome = search.run()
    piece.offer(search.state.best)
    piece.tighten(math.floor(outcome.upper_bound), "SDP search")
    piece.counts["sdp_solves"] += outcome.sdp_solves


class _Slot:
    """A checkpoint in memory, from which the whole run's checkpoint is made."""

    def __init__(self, state: Arrays | None) -> None:
        self._state, self._saved_at = state, clock.now()

    def load(self) -> Arrays | None:
        return self._state

    def due(self) -> bool:
        return clock.now() > self._saved_at + _SNAPSHOT_SECONDS

    def save(self, state: Arrays) -> None:
        self._state, self._saved_at = state, clock.now()
