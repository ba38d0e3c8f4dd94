"""One run of `auto` on a graph that is not small."""

from __future__ import annotations

import math
import warnings
from collections import Counter, deque
from fractions import Fraction

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.combinatorics.reductions.reduce import reduce_graph
from thetaset.methods.auto import saving
from thetaset.methods.auto.brief import search_briefly
from thetaset.methods.auto.details import IN_VAIN, all_nodes, describe
from thetaset.methods.auto.piece import Piece
from thetaset.methods.auto.scheduling.tasks import elimination_tasks, tasks_for
from thetaset.methods.auto.scheduling.turns import Scheduler
from thetaset.methods.auto.whole import Whole
from thetaset.methods.integer_weights import IntegerWeights
from thetaset.methods.problem import CoverProof, Outcome, Problem, Progress, ThetaProof
from thetaset.methods.proofs import scaled
from thetaset.optimality import RELATIVE_GAP
from thetaset.runtime.budget import clock
from thetaset.runtime.machine import blas_threads

_ACTIVE_PIECES = 12
_REDUCING_SHARE = 0.6
_LARGEST_COMPLETED = 1_000_000
"""The most edges of a graph on which an unproved set is made maximal, which happens after the deadline."""
_TICK_SECONDS = 0.1
_GRACE_SECONDS = 1.0


class PortfolioRun:
    """Reductions, a brief search of each piece, and then all the searches by turns on those that are left."""

    def __init__(self, problem: Problem, weights: IntegerWeights, start_bound: float) -> None:
        self._problem, self._weights, self._reported_at = problem, weights, -math.inf
        total = int(weights.counts.sum())
        self._original = Piece(problem.graph.with_weights(weights.counts), problem.initial, total)
        """What is known of the graph as it was given, without going through the reductions."""
        self._start = max(min(math.floor(Fraction(start_bound) / weights.unit), total), self._original.weight)
        self._reported_weight = self._original.weight
        problem.progress(
            Progress(float(self._original.weight * weights.unit), weights.upper(total), phase="reductions")
        )
        budget = problem.budget.limited(_REDUCING_SHARE * problem.budget.remaining())
        self._reduction = reduce_graph(problem.graph, weights.counts, budget)
        gap = 0.0 if problem.graph.integral else RELATIVE_GAP / 2
        self._whole = Whole(self._reduction, gap, problem.initial)

    def outcome(self) -> Outcome:
        """Solve, until all is settled or the budget ends."""
        problem, whole = self._problem, self._whole
        complete = whole.split(problem.budget)
        whole.seek_above(self._start)
        if whole.pieces and problem.checkpoint and (saved := problem.checkpoint.load()) is not None:
            saving.restore(whole.pieces, saved)
        self._report("clique cover")
        for piece in whole.pieces:
            if not piece.settled and not problem.budget.expired():
                search_briefly(piece, problem.budget)
                self._report("tree search")
        if not self._settled() and not problem.budget.expired():
            self._take_turns()
        finished = self._settled() and (complete or self._upper <= self._start)
        if not finished and complete and problem.checkpoint:
            problem.checkpoint.save(saving.to_arrays(whole.pieces))
        for piece in whole.pieces:
            piece.snapshots.clear()  # they refer back to the piece, and would keep its searches in memory
        self._report("done", always=True)
        failures = sorted(
            {failure for piece in [*whole.pieces, self._original] for failure in piece.failures}
        )
        for failure in failures:
            warnings.warn(f"auto went on without a search: {failure}", RuntimeWarning, stacklevel=2)
        best = whole.best() if whole.weight >= self._original.weight else self._original.best
        counts = self._counts()
        completes = self._weight < self._upper and problem.graph.m <= _LARGEST_COMPLETED
        in_vain = finished and self._weight < min(self._start, self._upper)
        return Outcome(
            greedy_stable_set(problem.graph, start=best) if completes else best,
            self._weights.upper(self._upper),
            "finished" if finished else problem.budget.stop_reason,
            all_nodes(counts),
            counts["sdp_solves"],
            reason=IN_VAIN if in_vain else "",
            details=describe(self._bound_by(), self._reduction.graph, counts, failures),
            proof=self._proof(),
        )

    @property
    def _weight(self) -> int:
        return max(self._whole.weight, self._original.weight)

    @property
    def _upper(self) -> int:
        return min(self._whole.upper, self._original.upper)

    def _settled(self) -> bool:
        self._whole.seek_above(self._start)
        return self._original.settled or all(piece.settled for piece in self._whole.pieces)

    def _take_turns(self) -> None:
        """The largest piece and the smallest ones get their searches, and the others wait for a place."""
        problem, whole = self._problem, self._whole
        waiting, active = deque(piece for piece in whole.pieces if not piece.settled), list[Piece]()
        waiting.rotate()
        scheduler, started = Scheduler(problem.threads, problem.budget), clock.now()
        with blas_threads(1):
            try:
                if self._reduction.graph.n < problem.graph.n:  # folds can raise the treewidth
                    scheduler.add(elimination_tasks(self._original))
                while not self._settled() and not problem.budget.expired():
                    active = [piece for piece in active if not piece.settled]
                    while waiting and len(active) < _ACTIVE_PIECES:
                        active.append(waiting.popleft())
                        scheduler.add(
                            tasks_for(active[-1], problem.seed, problem.threads, problem.budget.remaining())
                        )
                    tick = min((clock.now() - started + _TICK_SECONDS) / 10, _TICK_SECONDS)  # short at first
                    scheduler.wait(min(tick, problem.budget.remaining()))
                    self._report(scheduler.running)
                    if problem.checkpoint and problem.checkpoint.due():
                        problem.checkpoint.save(saving.to_arrays(whole.pieces))
            finally:
                scheduler.close(_GRACE_SECONDS)
        scheduler.wait(0)

    def _report(self, phase: str, always: bool = False) -> None:
        if (
            always
            or self._weight > self._reported_weight
            or clock.now() >= self._reported_at + _TICK_SECONDS / 2
        ):
            weight, upper = float(self._weight * self._weights.unit), self._weights.upper(self._upper)
            self._problem.progress(Progress(weight, upper, all_nodes(self._counts()), phase))
            self._reported_at, self._reported_weight = clock.now(), self._weight

    def _counts(self) -> Counter[str]:
        counts = Counter(tree_nodes=self._whole.nodes)
        for piece in self._whole.pieces:
            counts.update(dict(piece.counts))
        return counts

    def _bound_by(self) -> str:
        if self._original.upper < self._whole.upper:
            return self._original.bound_by
        if self._whole.pieces:
            return self._whole.pieces[-1].bound_by
        if self._whole.nodes:
            return "tree search"
        return "clique cover" if self._reduction.graph.n else "reductions"

    def _proof(self) -> CoverProof | ThetaProof | None:
        """The piece's root bound, if the piece is the graph as it was given."""
        pieces, graph = self._whole.pieces, self._problem.graph
        untouched = len(pieces) == 1 and pieces[0].graph.n == graph.n
        return scaled(pieces[0].proof, self._weights.unit) if untouched else None
