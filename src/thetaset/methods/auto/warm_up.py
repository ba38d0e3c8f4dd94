"""Small runs that reach every kernel of `auto`, so that they can be compiled ahead of their use."""

import numpy as np

from thetaset.combinatorics.cliques import heavy_cliques
from thetaset.combinatorics.reductions.reduce import Reduction, reduce_graph
from thetaset.graph import Graph
from thetaset.methods.auto.brief import search_briefly
from thetaset.methods.auto.clique.search import solve_clique
from thetaset.methods.auto.piece import Piece
from thetaset.methods.auto.sat.walk import GroupWalk
from thetaset.methods.auto.whole import Whole
from thetaset.methods.heuristics.local_search import LocalSearch
from thetaset.methods.problem import Outcome, Problem
from thetaset.methods.rounding.vfa_greedy import vfa_greedy_set
from thetaset.runtime.budget import Budget
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solve import solve_theta


def _piece() -> Piece:
    """A circulant graph that no reduction applies to, with a pendant path."""
    edges = [(vertex, (vertex + step) % 41) for vertex in range(41) for step in (1, 4, 10)]
    return Piece(Graph.from_edges(43, [*edges, (0, 41), (41, 42)]), np.array([0]), 43)


def _reductions() -> None:
    piece = _piece()
    Whole(reduce_graph(piece.graph, piece.weights, Budget()), 0.0, piece.best).best()
    Reduction(piece.graph, piece.weights).remove_crowns(Budget())


def _tree() -> None:
    """The clique search calls the tree search too, so in a stage of its own it would compile that again."""
    search_briefly(_piece(), Budget())
    pairs = np.argwhere(np.triu(np.random.default_rng(0).random((60, 60)) < 0.5, 1))
    solve_clique(Problem(Graph.from_edges(60, pairs)), lambda problem, start_bound: Outcome(()))


def _local_search() -> None:
    piece = _piece()
    search = LocalSearch(piece.graph, piece.weights, piece.best, np.random.default_rng(0))
    for _ in range(6):  # its two searches take turns once the set has stopped improving
        search.advance(10_000)


def _other_searches() -> None:
    graph = _piece().graph
    heavy_cliques(graph, np.ones(graph.n), np.arange(graph.n), 1.0, Budget())
    GroupWalk(graph, np.arange(graph.n), np.random.default_rng(0)).advance(100)
    vfa_greedy_set(solve_theta(graph, ThetaSettings(tolerance=1e-3, shortcuts=False)))


STAGES = (_tree, _reductions, _local_search, _other_searches)
"""The longest come first, so that the processes which share them out end together."""
