"""Branch and bound on θ with X ≥ 0 and subgraph cuts, whose rounded dual solutions become `theta` steps."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from thetaset.certificates.checker.semidefinite import definiteness_margin
from thetaset.certificates.prover.branching import Attempt, Claim, ProofByRelaxation
from thetaset.certificates.prover.transcript import Step, Transcript
from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.cycles import Tightening, tighten
from thetaset.sdp.cuts.lifted import LiftedPoint
from thetaset.sdp.cuts.rows import Cut, CutPool
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solution import ThetaSolution
from thetaset.sdp.solve import solve_theta

_SETTINGS = ThetaSettings("bpm", tolerance=1e-3, shortcuts=False, max_iterations=1000)
_CUTS = Tightening("sh", schrijver=True)
_MARGIN = 2e-3
"""A solve goes on this far below the cutoff, which leaves room for rounding its dual solution."""
_NEAR, _FAR_SHARE = 3.0, 0.1
"""If θ misses by more vertices than that, the search gets only this share of the time."""
_LARGEST_ENTRY = 2.0**50


class ProofBySdp(ProofByRelaxation):
    """Each node starts from the solution of its nearest ancestor."""

    name = "theta"

    def __init__(self, claim: Claim, transcript: Transcript, budget: Budget) -> None:
        super().__init__(claim, transcript, budget)
        self._ancestors: list[tuple[Bools, ThetaSolution]] = []
        self.share = 1.0

    def bound(self, free: Bools, room: int) -> Attempt:
        """θ first, and then rounds of cuts."""
        graph, cutoff = self.claim.graph.subgraph(np.flatnonzero(free)), room + 1 - _MARGIN
        theta = solve_theta(graph, _SETTINGS, budget=self.budget, warm_start=self._start(free))
        if theta.lower < cutoff <= theta.upper:
            finer = replace(_SETTINGS, tolerance=1e-7)
            theta = solve_theta(graph, finer, budget=self.budget, warm_start=theta, cutoff=cutoff)
        self._ancestors.append((free, theta))
        start = LiftedPoint.of(theta)
        if (theta.upper < cutoff or free.all()) and self._closes(free, room, start.dual, ()):
            return None
        if free.all() and self.claim.vertices_short(theta.upper) > _NEAR:
            self.share = _FAR_SHARE
        yield
        x = np.zeros(len(free))
        x[free] = theta.x
        if self.share > _FAR_SHARE or not free.all():
            last, pool, _ = tighten(graph, start, _CUTS, cutoff, 0, self.budget)
            if last.proof:
                dual, stretch = last.proof
                cuts = zip(pool.rows, stretch * pool.duals, strict=True) if isinstance(pool, CutPool) else ()
                if self._closes(free, room, dual, cuts):
                    return None
            x[free] = last.x
        return self.scores(free, x)

    def _start(self, free: Bools) -> ThetaSolution | None:
        while self._ancestors and np.any(free & ~self._ancestors[-1][0]):
            self._ancestors.pop()
        if not self._ancestors:
            return None
        wider, theta = self._ancestors[-1]
        return theta.restricted(np.flatnonzero(free[wider]))

    def _closes(self, free: Bools, room: int, dual: Floats, cuts: Iterable[tuple[Cut, float]]) -> bool:
        steps = theta_steps(np.flatnonzero(free), dual, cuts)
        if self.claim.bound_by(steps, free) > room:
            return False
        self.transcript.write(*steps)
        return True


def theta_steps(vertices: Ints, dual: Floats, cuts: Iterable[tuple[Cut, float]]) -> list[Step]:
    """A proof from a semidefinite dual and cuts with their multipliers, whose vertex k is vertices[k]."""
    wanted = 4 * len(dual) ** 2 / _MARGIN
    exponent = math.floor(math.log2(min(wanted, _LARGEST_ENTRY / np.abs(dual).max())))
    every = np.ones(len(vertices), dtype=bool)
    scaled = (
        cut.polynomial(math.ldexp(multiplier, exponent), every) for cut, multiplier in cuts if multiplier
    )
    rounded = [[vertices[members].tolist(), list(map(round, terms))] for members, terms in scaled]
    scale = ["scale", 2 ** max(exponent, 0), 2 ** max(-exponent, 0)]
    return [scale, ["theta", definite_triangle(np.ldexp(dual, exponent)), rounded], ["end"], ["end"]]


def definite_triangle(matrix: Floats) -> list[list[int]]:
    """The rounded matrix, with enough added to its diagonal for the checker to find it positive definite."""
    whole = np.rint(matrix)
    lacking = max(0, math.ceil(-np.linalg.eigvalsh(whole)[0]))
    whole += (lacking + 2 * definiteness_margin(whole) + 1) * np.eye(len(whole))
    return [row[: place + 1] for place, row in enumerate(whole.astype(np.int64).tolist())]
