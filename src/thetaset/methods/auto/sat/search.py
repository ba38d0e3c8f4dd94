"""The OLL algorithm for MaxSAT (Morgado, Dodaro, Marques-Silva 2014) on the cliques of an exact cover.

Each vertex is a variable and each edge a hard clause. Each clique gives a soft clause, "the set meets
this clique", whose weight is the clique's share. A core is a set of soft clauses that no stable set
satisfies together. It lowers the bound by their least weight, and that weight passes to a new soft
clause, "at most one of them fails".

Invariant: every stable set S extends to a model of the hard clauses with

    w(S) ≤ bound − Σ weight of the soft literals that the model makes false.

All of it is in integers. Once a model satisfies every soft clause, its set weighs as much as the bound.
"""

from __future__ import annotations

import bisect
import math
from collections import Counter
from contextlib import closing, suppress

import numpy as np
from pysat.card import ITotalizer

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.graph import Graph
from thetaset.methods.auto.piece import Piece
from thetaset.methods.auto.sat.cover import CoverClique, exact_cover, partition
from thetaset.methods.auto.sat.oracle import CLAUSES_AT_ONCE, Oracle, Stopped
from thetaset.methods.auto.scheduling.turns import TaskBudget
from thetaset.methods.problem import CoverProof
from thetaset.runtime.arrays import Ints

NAME = "MaxSAT"
_LEAST_GAIN = 1.0
"""In the forecast, a doubling of the time has lowered the bound by at least this many vertices."""
_WORTH_WALKING = 4
"""Local search is told of a partition whose bound is fewer than this many vertices from a proof."""
_TAILING_OFF, _MOST_DOUBLINGS = 2, 60
_HANDICAP = 100
"""The forecast's factor if another search has a lower bound, or if uneven shares make cores gain little.

It counts twice on a dense graph, where propagation is slow and local search is the better way to a set.
"""


def search_by_cores(piece: Piece, _seed: int, budget: TaskBudget) -> None:
    """Lower the bound of a clique cover, core by core, until a set meets it."""
    cover = exact_cover(piece.graph, piece.weights, budget)
    if cover is not None:
        with suppress(Stopped), closing(_CoreSearch(piece, cover, budget)) as search:
            search.run()


class _CoreSearch:
    def __init__(self, piece: Piece, cover: list[CoverClique], budget: TaskBudget) -> None:
        self._piece, self._cover, self._budget = piece, cover, budget
        self._oracle = Oracle(piece.graph.n, self._poll)
        self._bound = sum(clique.share for clique in cover)
        self._first_bound, self._history = self._bound, [(0.0, self._bound)]
        self._groups = partition(piece.graph, cover) if piece.is_dense else None
        self._has_even_shares = 2 * max(Counter(clique.share for clique in cover).values()) > len(cover)
        self._soft: dict[int, int] = {}
        """The weight of each literal that should be true."""
        self._counters: dict[int, tuple[ITotalizer, int]] = {}
        """For a literal that says "at most k clauses of a core fail", the core's counter and k."""

    def close(self) -> None:
        """Free the solver now. It refers back to this search, and Python does not see its memory."""
        del self._oracle

    def run(self) -> None:
        piece, oracle = self._piece, self._oracle
        piece.tighten(self._bound, "clique cover", lambda: CoverProof(self._cover))
        self._encode()
        cores: list[tuple[list[int], int]] = []  # relaxed only when no further core is disjoint from them
        while not piece.settled:
            model = oracle.model(list(self._soft))
            if model is None:
                cores.append((core := oracle.core(), self._charge(core)))
                piece.tighten(self._bound, NAME)
                continue
            taken = [literal - 1 for literal in model[: piece.graph.n] if literal > 0]
            piece.offer(greedy_stable_set(piece.graph, start=taken))
            if not cores and not piece.settled:
                raise RuntimeError("a model of all soft clauses weighs less than the bound")
            while cores:
                self._relax(*cores.pop())

    def _encode(self) -> None:
        """Vertex v is the variable v + 1."""
        self._poll()
        edges = _needed_edges(self._piece.graph, self._cover)
        for start in range(0, len(edges), CLAUSES_AT_ONCE):
            self._oracle.add((-1 - edges[start : start + CLAUSES_AT_ONCE]).tolist())
            self._poll()
        for members, share in self._cover:
            is_met = self._oracle.new_variable()
            self._oracle.add([[-is_met, *(vertex + 1 for vertex in members)]])
            self._soft[is_met] = share

    def _charge(self, core: list[int]) -> int:
        """Take a core's least weight off its literals and off the bound, and return it."""
        least = min(self._soft[literal] for literal in core)
        for literal in core:
            self._soft[literal] -= least
            if not self._soft[literal]:
                del self._soft[literal]
        self._bound -= least
        self._history.append((self._budget.seconds, self._bound))
        return least

    def _relax(self, core: list[int], weight: int) -> None:
        """The bound has paid for one failure in the core. Make every further one cost the same."""
        self._poll()
        self._oracle.add([[-literal for literal in core]])
        for literal in core:
            if literal in self._counters:
                counter, allowed = self._counters[literal]
                self._allow(counter, allowed + 1, weight)
        if len(core) > 1:
            counter = ITotalizer([-literal for literal in core], ubound=1, top_id=self._oracle.variables)
            self._oracle.add(counter.cnf.clauses)
            self._oracle.variables = counter.top_id
            self._allow(counter, 1, weight)

    def _allow(self, counter: ITotalizer, failures: int, weight: int) -> None:
        """Add this weight to the soft clause "the counter counts at most this many failures"."""
        if failures >= len(counter.lits):
            return
        if failures > counter.ubound:
            known = len(counter.cnf.clauses)
            counter.increase(ubound=failures, top_id=self._oracle.variables)
            self._oracle.add(counter.cnf.clauses[known:])
            self._oracle.variables = max(self._oracle.variables, counter.top_id)
        literal = -counter.rhs[failures]
        self._counters[literal] = counter, failures
        self._soft[literal] = self._soft.get(literal, 0) + weight

    def _poll(self) -> None:
        piece = self._piece
        piece.forecasts[NAME] = self._forecast()
        may_be_met = piece.upper == self._first_bound and piece.distance(piece.upper) < _WORTH_WALKING
        piece.groups = self._groups if may_be_met else None
        if self._budget.expired():
            raise Stopped

    def _forecast(self) -> float:
        """The seconds that are left if each doubling of the time gains half as much as the last did."""
        piece, seconds = self._piece, self._budget.seconds
        _, halfway = self._history[bisect.bisect(self._history, seconds / 2, key=lambda entry: entry[0]) - 1]
        gain = max(piece.distance(halfway) - piece.distance(self._bound), _LEAST_GAIN)
        doublings = min(_TAILING_OFF * (piece.distance(self._bound) + 1) / gain, _MOST_DOUBLINGS)
        if piece.is_dense:
            return seconds * 2**doublings * _HANDICAP**2
        if not self._has_even_shares or self._bound > piece.upper:
            return seconds * 2**doublings * _HANDICAP
        # A bound within a few percent may well be the optimum, so that only the set is wanting.
        # That hope counts as long as no other search expects to be quicker.
        percent = 100 * (1 - piece.enough / self._bound)
        hope = seconds * 2 ** min(doublings, 2 + percent)
        rivals = [forecast for name, forecast in dict(piece.forecasts).items() if name != NAME]
        return hope if min(rivals, default=math.inf) > hope else seconds * 2**doublings


def _needed_edges(graph: Graph, cover: list[CoverClique]) -> Ints:
    """All edges but those between two vertices that lie in the same clique of the cover and in no other.

    A model may then hold both, but it meets the same cliques without one of them.
    """
    members = np.concatenate([clique.members for clique in cover])
    home = np.zeros(graph.n, dtype=np.int64)
    home[members] = np.repeat(np.arange(len(cover)), [len(clique.members) for clique in cover])
    shared = np.flatnonzero(np.bincount(members) > 1)
    home[shared] = -1 - shared
    needed: Ints = graph.edges[home[graph.edges[:, 0]] != home[graph.edges[:, 1]]]
    return needed
