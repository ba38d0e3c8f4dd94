import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from oracles import brute_force_alpha, from_networkx, random_graph, small_graphs

from thetaset import Graph, InputError, load_instance, solve
from thetaset.methods.heuristics import edge_weighting, swap_search


@given(small_graphs(max_n=20))
def test_small_graphs_are_solved(graph):
    assert solve(graph, "local-search", threads=1).weight == pytest.approx(brute_force_alpha(graph))


@given(small_graphs(max_n=14, weights=(None, "integer")))
def test_each_search_alone_reaches_the_optimum(graph):
    weights, start = graph.weights.astype(np.int64), np.array([0])
    swaps, penalties = (
        swap_search.new_swaps(graph, weights, 1),
        edge_weighting.new_penalties(graph, weights, 1),
    )
    swap_search.iterate_swaps(swaps, start, 10**6)
    edge_weighting.iterate_penalties(penalties, start, 10**6)
    for state in (swaps, penalties) if graph.m else ():
        best = np.flatnonzero(state.best)
        assert graph.is_stable(best) and graph.weight_of(best) == brute_force_alpha(graph)


@pytest.mark.parametrize(("name", "alpha"), [("1dc.256", 30), ("spin7", 147), ("1zc.512", 62)])
def test_published_values(name, alpha):
    assert solve(load_instance(name), "local-search", threads=1, options={"effort": 100}).weight == alpha


def test_a_graph_too_large_for_the_penalties():
    graph = from_networkx(nx.disjoint_union_all([nx.petersen_graph()] * 500))
    assert solve(graph, "local-search", threads=1, options={"effort": 40}).weight == 2000


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_gives_one_answer(threads):
    graph = random_graph(300, 0.05, 0, "fractional")
    first, second = (
        solve(graph, "local-search", seed=7, threads=threads, options={"effort": 5}) for _ in range(2)
    )
    assert first.set == second.set and first.status == "feasible"


def test_unlimited_effort_ends_at_the_time_limit():
    solution = solve(
        random_graph(50, 0.2, 0), "local-search", time_limit=0.1, options={"effort": float("inf")}
    )
    assert solution.stop_reason == "time_limit"


@pytest.mark.parametrize("effort", [0, -1, float("nan")])
def test_effort_must_be_positive(effort):
    with pytest.raises(InputError, match="effort"):
        solve(Graph.from_edges(2, [(0, 1)]), "local-search", options={"effort": effort})


def test_restarts_keep_the_books_of_both_searches():
    graph = random_graph(40, 0.15, 0, "integer")
    weights, other = graph.weights.astype(np.int64), nx.Graph(graph.adjacency())
    swaps, penalties = (
        swap_search.new_swaps(graph, weights, 1),
        edge_weighting.new_penalties(graph, weights, 1),
    )
    for seed in range(200):
        start = np.array(nx.maximal_independent_set(other, seed=seed))
        swap_search.iterate_swaps(swaps, start, 100)
        edge_weighting.iterate_penalties(penalties, start, 100)
        members = np.flatnonzero(penalties.barred)
        assert len(members) == penalties.tally[edge_weighting.SIZE]
        assert penalties.tally[edge_weighting.CLASHES] == graph.edges_within(members).sum()
        assert graph.is_stable(np.flatnonzero(swaps.inside))
        assert weights @ swaps.best == swaps.tally[swap_search.BEST]
