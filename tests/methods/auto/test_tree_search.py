"""One tree among several threads."""

import pytest
from oracles import random_graph

from thetaset.methods.auto import brief, tree_search
from thetaset.runtime.budget import Budget


@pytest.mark.parametrize("weights", [None, "integer"])
def test_threads_share_one_tree(weights, new_piece, run_alone, monkeypatch):
    graph = random_graph(110, 0.2, 1, weights)
    alone, shared = new_piece(graph), new_piece(graph)
    monkeypatch.setattr(brief, "_STEPS", 10**10)
    brief.search_briefly(alone, Budget())
    monkeypatch.setattr(tree_search, "_SLICE", 20_000)
    run_alone(shared, tree_search.SharedTree(shared).work, threads=3)
    assert shared.upper == shared.weight == alone.upper == alone.weight
