"""Solve a problem with integer weights of any size by a series of problems with 53-bit weights.

Weights in separate layers of magnitude are first made smaller. If that is not enough, a search with only
their leading bits shows which heavy vertices every optimum holds. The rest of the graph is then lighter,
and is solved in the same way. Every comparison here is made in Python's integers.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thetaset.combinatorics.simplicial import take_simplicial
from thetaset.combinatorics.small import SmallSearch
from thetaset.graph import Graph
from thetaset.methods.auto.details import NODE_COUNTS
from thetaset.methods.auto.wide.layers import GAIN, flattened
from thetaset.methods.problem import Outcome, Problem, Progress
from thetaset.runtime.arrays import Ints
from thetaset.weights import EXACT_INTEGERS

Counts: TypeAlias = NDArray[Any]
"""Positive Python integers, one for each vertex."""
Report: TypeAlias = Callable[[int, int], None]
"""Takes the weight of the best set so far, and a bound."""

_SMALL, _SMALL_NODES = 64, 2000
"""A graph of up to this order first gets this many nodes of a search that adds Python's integers."""
_LEADING_BITS = 24
"""The bits of a mean weight that a coarse search keeps above its rounding errors. More slow its LP down."""
_FLATTENING_SHARE = 0.3
_NOTHING = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True)
class _Answer:
    """A set, and a bound on all sets in the weights that it was sought with."""

    vertices: Ints
    upper: int


class WideSearch:
    """Finds a heaviest stable set, or with `clique` a heaviest clique.

    `narrow` answers the same question for positive integer weights whose sum is below 2⁵³.
    """

    def __init__(self, problem: Problem, narrow: Callable[[Problem], Outcome], clique: bool = False) -> None:
        self._problem, self._narrow, self._clique = problem, narrow, clique
        self._budget = problem.budget
        self._outcomes: list[Outcome] = []
        self._nodes = 0
        self._shown = 0, 0

    def outcome(self, counts: Counts) -> Outcome:
        """The answer for these weights. Its bound, and the progress on the way, are integers like them."""
        self._shown = 0, counts.sum()
        answer = self._solve(self._problem.graph, counts, self._problem.initial, self._show)
        proved = answer.upper == counts[answer.vertices].sum()
        self._problem.progress(Progress(counts[answer.vertices].sum(), answer.upper, self._nodes, "done"))
        details = dict(self._outcomes[0].details) if self._outcomes else {}
        for name in NODE_COUNTS[1:]:
            details[name] = sum(int(outcome.details.get(name, 0)) for outcome in self._outcomes)
        details[NODE_COUNTS[0]] = self._nodes - sum(int(details[name]) for name in NODE_COUNTS[1:])
        return Outcome(
            answer.vertices,
            answer.upper,
            "finished" if proved else self._budget.stop_reason,
            self._nodes,
            sum(outcome.sdp_solves for outcome in self._outcomes),
            "; ".join(dict.fromkeys(outcome.reason for outcome in self._outcomes if outcome.reason)),
            details,
        )

    def _show(self, weight: int, upper: int) -> None:
        self._shown = max(self._shown[0], weight), min(self._shown[1], upper)

    def _solve(self, graph: Graph, counts: Counts, start: Ints, report: Report) -> _Answer:
        """Work through open nodes (taken, free, bound). One holds an optimum, unless `best` is one."""
        if (direct := self._directly(graph, counts, start, report)) is not None:
            return direct
        best, unsettled = start, 0
        open_nodes = [(_NOTHING, np.arange(graph.n), counts.sum())]
        while open_nodes:
            taken, free, bound = open_nodes.pop()
            if bound <= counts[best].sum():
                continue
            at_root = len(free) == graph.n
            part, own = graph if at_root else graph.subgraph(free), counts[free]
            if at_root:
                answer, held = self._coarsely(part, own, start, report)
            elif easy := self._by_parts(part, own):
                answer, held = easy, None
            else:
                answer, held = self._coarsely(part, own, _NOTHING, _ignore)
            best = max(best, np.concatenate([taken, free[answer.vertices]]), key=lambda s: counts[s].sum())
            bound = min(bound, counts[taken].sum() + answer.upper)
            if held is None:
                unsettled = max(unsettled, bound)
                continue
            if not len(held):  # the leading bits tie, so branch on a vertex that they cannot decide
                held = answer.vertices[[own[answer.vertices].argmax()]]
                open_nodes.append((taken, np.delete(free, held), bound))
            open_nodes.append(
                (np.concatenate([taken, free[held]]), free[self._compatible(part, held)], bound)
            )
        return _Answer(best, max(unsettled, counts[best].sum()))

    def _directly(self, graph: Graph, counts: Counts, start: Ints, report: Report) -> _Answer | None:
        """The answer, if the graph is small, or its weights are small or can be made much smaller."""
        if graph.n <= _SMALL:
            edges = (graph.complement() if self._clique else graph).edges
            search = SmallSearch(counts.tolist(), edges.tolist())
            complete = search.run(_SMALL_NODES)
            self._nodes += search.nodes
            if complete:
                return _Answer(np.array(search.vertices, dtype=np.int64), search.weight)
        if counts.sum() < EXACT_INTEGERS:
            return self._narrowly(graph, counts, start, report)
        budget = self._budget.limited(_FLATTENING_SHARE * self._budget.remaining())
        flat = np.array(flattened(counts.tolist(), budget), dtype=object)
        if flat.sum() * GAIN > counts.sum() and flat.sum() >= EXACT_INTEGERS:
            return None
        most = max(map(Fraction, *zip(*set(zip(counts, flat, strict=True)), strict=True)))
        usual = counts.max() // flat.max()
        short = np.maximum(flat * usual - counts, 0).sum()  # no set is lighter than that ratio says by more
        answer = self._solve(
            graph, flat, start, lambda weight, upper: report(weight * usual - short, int(upper * most))
        )
        proved = answer.upper == flat[answer.vertices].sum()
        return _Answer(answer.vertices, counts[answer.vertices].sum() if proved else int(answer.upper * most))

    def _by_parts(self, graph: Graph, counts: Counts) -> _Answer | None:
        """The answer for what is left of a graph, if that shrinks, falls apart or has become easier."""
        if self._clique or graph.n <= _SMALL // 2:
            return self._directly(graph, counts, _NOTHING, _ignore)
        taken, _, rest = take_simplicial(graph.with_weights(counts), budget=self._budget)
        count, component = graph.subgraph(rest).components()
        if count == 1 and not len(taken):
            return self._directly(graph, counts, _NOTHING, _ignore)
        sets, upper = [taken], counts[taken].sum()
        for half in rest[component < count // 2], rest[component >= count // 2]:
            answer = self._part(graph.subgraph(half), counts[half])
            sets, upper = [*sets, half[answer.vertices]], upper + answer.upper
        return _Answer(np.concatenate(sets), upper)

    def _part(self, graph: Graph, counts: Counts) -> _Answer:
        if not graph.n or self._budget.expired():
            return _Answer(_NOTHING, counts.sum())
        return self._by_parts(graph, counts) or self._solve(graph, counts, _NOTHING, _ignore)

    def _coarsely(
        self, graph: Graph, counts: Counts, start: Ints, report: Report
    ) -> tuple[_Answer, Ints | None]:
        """Solve with the weights' leading bits, and find vertices of that set which every optimum holds.

        In place of those vertices comes None if the set is optimal already, or the budget has ended.
        """
        step = counts.sum() // min(graph.n**2 << _LEADING_BITS, EXACT_INTEGERS // 2) + 1
        leading, remainders = counts // step, counts % step
        lost = remainders.sum()
        coarse = self._narrowly(
            graph, leading, start, lambda weight, upper: report(weight * step, upper * step + lost)
        )
        chosen, answer = coarse.vertices, _Answer(coarse.vertices, coarse.upper * step + lost)
        if coarse.upper > leading[chosen].sum() or answer.upper == counts[chosen].sum():
            return answer, None
        # A set whose leading bits fall short of the chosen set's by `margin` is lighter than it.
        margin = (lost - remainders[chosen].sum()) // step + 1
        held = chosen[leading[chosen] > margin]
        while len(held):
            # If the chosen set stays optimal with `margin` taken off each held vertex, then every set
            # that lacks one of them falls short by that much. If not, the better set shows which to release.
            penalised = leading.copy()
            penalised[held] -= margin
            rival = self._narrowly(graph, penalised, chosen, _ignore)
            if rival.upper <= penalised[chosen].sum():
                break
            if penalised[rival.vertices].sum() <= penalised[chosen].sum():
                return answer, None
            held = np.intersect1d(held, rival.vertices)
        return answer, None if self._budget.expired() else held

    def _narrowly(self, graph: Graph, counts: Counts, start: Ints, report: Report) -> _Answer:
        """One compiled search, on the vertices whose count is not 0."""
        kept = np.flatnonzero(counts)
        part = (graph if len(kept) == graph.n else graph.subgraph(kept)).with_weights(
            counts[kept].astype(float)
        )

        def show(progress: Progress) -> None:
            report(math.floor(progress.weight), math.floor(min(progress.upper_bound, EXACT_INTEGERS)))
            self._problem.progress(Progress(*self._shown, self._nodes + progress.nodes, progress.phase))

        initial = np.flatnonzero(graph.mask(start)[kept])
        outcome = self._narrow(replace(self._problem, graph=part, progress=show, initial=initial))
        self._outcomes.append(outcome)
        self._nodes += outcome.nodes
        upper = math.floor(min(outcome.upper_bound, counts.sum()))
        return _Answer(kept[np.asarray(outcome.vertices, dtype=np.int64)], upper)

    def _compatible(self, graph: Graph, vertices: Ints) -> Ints:
        """The other vertices that a set may hold together with all of these."""
        inside, (low, high) = graph.mask(vertices), graph.edges.T
        adjacent = np.bincount(np.concatenate([high[inside[low]], low[inside[high]]]), minlength=graph.n)
        return np.flatnonzero(~inside & (adjacent == (len(vertices) if self._clique else 0)))


def _ignore(_weight: int, _upper: int) -> None:
    """The report of a search whose weights say nothing of the whole graph."""
