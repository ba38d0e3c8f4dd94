"""The `local-search` method: two compiled local searches that take turns."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.heuristics import edge_weighting, swap_search
from thetaset.methods.integer_weights import integer_weights
from thetaset.methods.problem import Outcome, Problem, Progress
from thetaset.runtime.arrays import Ints

SLICE = 10_000_000
"""The steps between two looks at the clock. A step is about the visit of one edge."""

_NO_START = np.zeros(0, dtype=np.int64)


class LocalSearch:
    """A search that can be advanced at will, on a graph with the positive integer `weights`.

    Swaps and penalties each keep the turn for as long as they improve the set.
    """

    def __init__(self, graph: Graph, weights: Ints, start: Ints, rng: np.random.Generator) -> None:
        self._graph, self._weights, self._seeds = graph, weights, rng.integers(1, 2**63, 2).tolist()
        self._swaps = swap_search.new_swaps(graph, weights, self._seeds[0])
        self._start, self._swaps_next = start.astype(np.int64), True
        self.vertices, self.weight = start, int(weights[start].sum())
        self.steps = self.improved_at = 0

    @cached_property
    def _penalties(self) -> edge_weighting.Penalties:
        return edge_weighting.new_penalties(self._graph, self._weights, self._seeds[1])

    def advance(self, steps: int) -> bool:
        """Give the search whose turn it is this many steps. Returns whether the best set has improved."""
        self.steps += steps
        if self._swaps_next:
            swap_search.iterate_swaps(self._swaps, self._start, steps)
            inside, weight, self._start = self._swaps.best, self._swaps.tally[swap_search.BEST], _NO_START
        else:
            behind = self._penalties.tally[edge_weighting.BEST] < self.weight
            edge_weighting.iterate_penalties(self._penalties, self.vertices if behind else _NO_START, steps)
            inside, weight = self._penalties.best, self._penalties.tally[edge_weighting.BEST]
        if weight <= self.weight:
            self._swaps_next = not self._swaps_next or self._graph.n > edge_weighting.MOST_VERTICES
            return False
        self.vertices, self.weight, self.improved_at = np.flatnonzero(inside), int(weight), self.steps
        return True

    def adopt(self, vertices: Ints) -> None:
        """Go on from a stable set that was found elsewhere, if it is heavier."""
        if (weight := int(self._weights[vertices].sum())) > self.weight:
            self.vertices, self.weight, self._start = vertices, weight, vertices.astype(np.int64)
            self._swaps_next = True


def local_search(problem: Problem, *, effort: float | None = None) -> Outcome:
    """Search until `effort` million steps in a row bring no better set, on every thread.

    By default the effort grows with the graph, up to some seconds' worth. With `effort=inf` the
    search ends only at the time limit. It starts from the problem's initial set, completed greedily.
    """
    graph, budget = problem.graph, problem.budget
    if effort is not None and not effort > 0:
        raise InputError(f"local-search option effort must be positive, not {effort}")
    patience = min(1e10, 100.0 * graph.n**3) if effort is None else effort * 1e6
    counts, start = integer_weights(graph).counts, greedy_stable_set(graph, start=problem.initial)
    generators = np.random.default_rng(problem.seed).spawn(problem.threads)
    searches = [LocalSearch(graph, counts, start, rng) for rng in generators]
    best, steps = searches[0], int(min(SLICE, patience / 8 + 1))
    problem.progress(Progress(graph.weight_of(start), math.inf, phase="local search"))
    with ThreadPoolExecutor(problem.threads) as pool:
        while graph.m and best.steps - best.improved_at < patience and not budget.expired():
            if any(list(pool.map(lambda search: search.advance(steps), searches))):
                best = max(searches, key=lambda search: (search.weight, -search.improved_at))
                problem.progress(Progress(graph.weight_of(best.vertices), math.inf, phase="local search"))
    finished = not graph.m or best.steps - best.improved_at >= patience
    return Outcome(
        greedy_stable_set(graph, start=best.vertices),
        stop_reason="finished" if finished else budget.stop_reason,
        details={"steps": best.steps, "steps_to_best": best.improved_at},
    )
