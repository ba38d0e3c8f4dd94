"""A short tree search on one thread, which settles most graphs."""

import math
from collections.abc import Callable
from fractions import Fraction

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.combinatorics.tree.search import MAX_VERTICES, BitsetSearch, Subtree, Tactics
from thetaset.graph import Graph
from thetaset.methods.auto.details import IN_VAIN, describe
from thetaset.methods.auto.piece import Incumbent, Piece
from thetaset.methods.integer_weights import IntegerWeights
from thetaset.methods.problem import Outcome, Problem, Progress
from thetaset.runtime.budget import Budget

NAME = "tree search"
_STEPS, _WEIGHTED_STEPS = 3_000_000, 12_000_000
"""A hundredth of a second, and more for a small graph with weights, where the others seldom do better."""
_LARGEST = 1000
"""The largest order of a piece that gets the search."""
_VERY_DENSE, _STEPS_PER_EDGE, _MOST_STEPS = 0.8, 50, 100_000_000
"""A very dense piece has a shallow tree, and is costly to set up for other searches, so it gets more."""
_LINGER = 200_000
"""The first sets come in quick succession, and to report each would take longer than to find it."""
_LARGEST_SPARE = 256

_spare: dict[tuple[int, Tactics], BitsetSearch] = {}
"""The last small search, by its size and tactics. A new one takes about as long as a small graph's tree."""


def solve_briefly(problem: Problem, weights: IntegerWeights, start_bound: float) -> Outcome:
    """The try on a small graph, with no reductions before it. It has `finished` if it proved its bound."""
    graph, counts, total = problem.graph, weights.counts, int(weights.counts.sum())
    floor = min(math.floor(Fraction(start_bound) / weights.unit), total) if start_bound else 0
    best, unit, trivial = Incumbent(counts, problem.initial, floor), float(weights.unit), weights.upper(total)

    def report(upper: float = trivial, nodes: int = 0) -> None:
        problem.progress(Progress(best.weight * unit, upper, nodes, NAME))

    steps = _STEPS if total == graph.n else _WEIGHTED_STEPS
    finished, nodes = _search(graph, best, steps, problem.budget, report)
    if not best.weight:
        best.offer(greedy_stable_set(graph))
    upper = weights.upper(best.sought) if finished else trivial
    report(upper, nodes)
    return Outcome(
        best.best,
        upper,
        "finished" if finished else "interrupted",
        nodes,
        reason=IN_VAIN if finished and best.weight < best.floor else "",
        details=describe(NAME, graph, {"tree_nodes": nodes}),
    )


def search_briefly(piece: Piece, budget: Budget) -> None:
    """The try on a piece, if it is not too large."""
    graph, steps = piece.graph, _STEPS
    if graph.density > _VERY_DENSE and graph.n <= MAX_VERTICES:
        steps = min(_STEPS + _STEPS_PER_EDGE * graph.m, _MOST_STEPS)
    elif graph.n > _LARGEST:
        return
    finished, nodes = _search(graph, piece, steps, budget)
    piece.counts["tree_nodes"] += nodes
    if finished:
        piece.tighten(piece.sought, NAME)


def _search(
    graph: Graph, best: Incumbent, steps: int, budget: Budget, report: Callable[[], None] = lambda: None
) -> tuple[bool, int]:
    """Whether the search was complete, and its nodes."""
    kind = graph.n | 63, Tactics.suited_to(best.weights)  # rounded, so that the calls of a loop agree on it
    linger = 0 if best.floor else _LINGER  # for a target, the first set will do
    search = _spare.pop(kind, None) or BitsetSearch(*kind)
    first_node, task = search.nodes, Subtree.whole(graph, best.weights)
    for found in search.heavier_sets(task, lambda: best.sought, steps, budget, linger):
        best.offer(found)
        report()
    result = not search.busy, search.nodes - first_node
    if graph.n <= _LARGEST_SPARE:
        _spare.clear()
        _spare[kind] = search
    return result
