"""Branch and cut on the LP of cliques and odd cycles, whose rounded duals become `cover` steps."""

from __future__ import annotations

from collections.abc import Generator, Sequence

import numpy as np

from thetaset.certificates.prover.branching import Attempt, Claim, ProofByRelaxation
from thetaset.certificates.prover.transcript import Step, Transcript
from thetaset.combinatorics.linear.lp import CuttingPlaneLp
from thetaset.runtime.arrays import Bools
from thetaset.runtime.budget import Budget

_DENOMINATORS = (12, 1 << 14, 1 << 34)
"""Multipliers are rounded to the first of these that does, since short numbers make short proofs."""
_NEAR, _FAR_SHARE = 4.0, 0.1
"""If the root's bound misses by more vertices than that, the search gets only this share of the time."""
_MARGIN = 1e-3
"""The simplex method goes on this far below the cutoff, which leaves room for rounding its duals."""


class ProofByLp(ProofByRelaxation):
    """One LP serves all nodes: the vertices that are not free are held at 0."""

    name = "the LP"

    def __init__(self, claim: Claim, transcript: Transcript, budget: Budget) -> None:
        super().__init__(claim, transcript, budget)
        self._relaxation = CuttingPlaneLp(claim.graph, np.random.default_rng(0))
        self.share = 1.0

    def bound(self, free: Bools, room: int) -> Attempt:
        """Solve, add cuts, and solve again."""
        closed = (yield from self._closes_root(free)) if free.all() else self._closes_node(free, room)
        return None if closed else self.scores(free, self._relaxation.x)

    def _closes_root(self, free: Bools) -> Generator[None, None, bool]:
        room, value = self.claim.room, np.inf
        for bound in self._relaxation.rounds(self.budget, lambda: room + 1):
            value = bound.value
            if value < room + 1 and self._closes(free, room):
                return True
            if value < self.claim.weaker_bound:
                self.claim.bound_by(self._steps(free, _DENOMINATORS[1]), free)
            yield
        if self.claim.vertices_short(value) > _NEAR:
            self.share = _FAR_SHARE
        return False

    def _closes_node(self, free: Bools, room: int) -> bool:
        relaxation, cutoff = self._relaxation, room + 1
        relaxation.restrict(np.zeros(len(free)), free.astype(float))
        value = relaxation.solve(self.budget, cutoff - _MARGIN).value
        if value >= cutoff:
            relaxation.drop_idle()
            if relaxation.separate(self.budget):
                value = relaxation.solve(self.budget, cutoff - _MARGIN).value
        return value < cutoff and self._closes(free, room)

    def _closes(self, free: Bools, room: int) -> bool:
        for denominator in _DENOMINATORS:
            if self.claim.bound_by(steps := self._steps(free, denominator), free) <= room:
                self.transcript.write(*steps)
                return True
        return False

    def _steps(self, free: Bools, denominator: int) -> list[Step]:
        cover, is_free = self._relaxation.cover(), free.tolist()

        def rounded(sets: Sequence[tuple[Sequence[int], float]]) -> list[list[int]]:
            return [[whole, *members] for members, share in sets if (whole := round(share * denominator)) > 0]

        cliques = [
            ([vertex for vertex in members if is_free[vertex]], share) for members, share in cover.cliques
        ]
        cliques = [(members, share) for members, share in cliques if len(members) > 1]
        step = ["cover", rounded(cliques), rounded(cover.odd_cycles), []]
        return [["scale", denominator, 1], step, ["end"], ["end"]]
