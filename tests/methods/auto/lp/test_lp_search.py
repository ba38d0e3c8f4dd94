"""The search on the LP alone, against independent answers."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from oracles import brute_force_alpha, from_networkx, random_graph

from thetaset.methods.auto import tree_search
from thetaset.methods.auto.lp import search as lp_search


@pytest.mark.parametrize("weights", [None, "integer", "fractional"])
def test_the_lp_search_alone(weights, new_piece, run_alone):
    nodes = 0
    for seed in range(10):
        graph = random_graph(32, 0.35, seed, weights)
        piece = new_piece(graph)
        run_alone(piece, partial(lp_search.search_by_lp, piece, seed))
        assert piece.settled and graph.weight_of(piece.best) == pytest.approx(brute_force_alpha(graph))
        nodes += piece.counts["lp_nodes"]
    assert nodes > 0


@pytest.mark.parametrize("search", ["tree", "lp"])
def test_orbital_branching_keeps_the_optimum(search, new_piece, run_alone, monkeypatch):
    monkeypatch.setattr(tree_search, "_SLICE", 1)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        n = 2 * int(rng.integers(9, 16))
        graph = from_networkx(
            nx.circulant_graph(n, rng.choice(np.arange(1, n // 2), 3, replace=False).tolist())
        )
        graph = graph.with_weights(2 + np.arange(n) % 2 * (seed % 2))
        piece = new_piece(graph)
        work = (
            tree_search.SharedTree(piece).work
            if search == "tree"
            else partial(lp_search.search_by_lp, piece, 0)
        )
        run_alone(piece, work)
        assert piece.settled and graph.weight_of(piece.best) == brute_force_alpha(graph)


@pytest.mark.parametrize("scale", [10**6, 2**36, 2**46])
def test_a_difference_of_one_decides_among_large_weights(scale, new_piece, run_alone):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        graph = random_graph(26, 0.3, seed).with_weights(
            scale * rng.integers(1, 3, 26) + rng.integers(0, 3, 26)
        )
        piece = new_piece(graph)
        run_alone(piece, partial(lp_search.search_by_lp, piece, seed))
        assert piece.upper == piece.weight == brute_force_alpha(piece.graph)
