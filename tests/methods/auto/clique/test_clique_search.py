"""The clique search against brute force and networkx."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from budgets import Polls
from hypothesis import given
from oracles import brute_force_alpha, from_networkx, random_graph, small_graphs

from thetaset.graph import Graph
from thetaset.methods.auto.clique import search
from thetaset.methods.auto.clique.degeneracy import orient
from thetaset.methods.auto.clique.neighbourhoods import Neighbourhoods
from thetaset.methods.auto.clique.search import solve_clique
from thetaset.methods.auto.portfolio import solve_auto
from thetaset.methods.problem import Problem
from thetaset.runtime.budget import Budget

integer_graphs = small_graphs(max_n=18, weights=(None, "integer"))


def as_networkx(graph):
    other = nx.Graph(graph.edges.tolist())
    other.add_nodes_from((vertex, {"weight": int(weight)}) for vertex, weight in enumerate(graph.weights))
    return other


def omega(graph):
    return max(graph.weight_of(clique) for clique in nx.find_cliques(as_networkx(graph)))


def solve(graph, start_bound=0, solve_stable=solve_auto, **settings):
    """The weight of the clique, which is checked, and the outcome."""
    outcome = solve_clique(Problem(graph, **settings), solve_stable, start_bound)
    other = as_networkx(graph)
    assert all(other.has_edge(u, v) for u, v in combinations(outcome.vertices.tolist(), 2))
    return graph.weight_of(outcome.vertices), outcome


def with_dense_spots(seed, weighted):
    """A sparse graph with two dense random subgraphs."""
    rng, edges = np.random.default_rng(seed), [random_graph(300, 0.02, seed).edges]
    for spot in range(2):
        edges.append(rng.permutation(300)[random_graph(36, 0.7, seed + spot).edges])
    return Graph.from_edges(300, np.concatenate(edges), rng.integers(1, 50, 300) if weighted else None)


@given(integer_graphs)
def test_the_order_is_a_degeneracy_order(graph):
    oriented = orient(graph)
    assert oriented.degeneracy == max(nx.core_number(as_networkx(graph)).values())
    arcs = [(position, later) for position in range(graph.n) for later in oriented.later_than(position)]
    assert arcs == sorted(arcs) and len(arcs) == graph.m and all(one < other for one, other in arcs)
    assert Graph.from_edges(graph.n, oriented.order[np.array(arcs, dtype=int)], graph.weights) == graph


@given(integer_graphs)
def test_every_vertex_has_a_valid_bound(graph):
    oriented = orient(graph)
    neighbourhoods = Neighbourhoods(oriented, graph.weights.astype(np.int64))
    neighbourhoods.colour(0, Budget())
    for position in range(graph.n):
        later = graph.subgraph(oriented.order[oriented.later_than(position)])
        assert neighbourhoods.bounds[position] >= neighbourhoods.weights[position] + brute_force_alpha(
            later.complement()
        )


@given(integer_graphs)
def test_the_clique_is_that_of_brute_force(graph):
    weight, outcome = solve(graph)
    assert weight == outcome.upper_bound == brute_force_alpha(graph.complement())
    assert outcome.stop_reason == "finished"


@pytest.mark.parametrize("weights", [None, "integer"])
def test_random_graphs_agree_with_networkx(weights):
    nodes = 0
    for seed, (n, p) in enumerate([(400, 0.02), (300, 0.1), (200, 0.2), (80, 0.5)]):
        graph = random_graph(n, p, seed, weights)
        weight, outcome = solve(graph)
        assert weight == outcome.upper_bound == omega(graph)
        nodes += outcome.nodes
    assert nodes > 0


def test_neighbourhoods_of_several_words():
    other = nx.powerlaw_cluster_graph(600, 4, 0.5, seed=1)
    other.add_edges_from(combinations(range(0, 600, 4), 2))
    other.remove_edges_from([(0, 4), (4, 8), (8, 12), (12, 16), (16, 0), (300, 304)])
    weight, outcome = solve(from_networkx(other))
    assert weight == outcome.upper_bound == 150 - 3 - 1


def test_weights_whose_sum_is_nearly_too_large_for_floats():
    graph = random_graph(60, 0.4, 0)
    graph = graph.with_weights(2**47 + np.random.default_rng(0).integers(0, 3, graph.n))
    weight, outcome = solve(graph)
    assert weight == outcome.upper_bound == omega(graph)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("limit", "value"), [("_HARD_STEPS", 0), ("MAX_VERTICES", 5)])
def test_a_dense_spot_is_handed_over_as_a_whole(limit, value, weighted, monkeypatch):
    monkeypatch.setattr(search, limit, value)
    orders = []

    def solve_stable(problem, start_bound):
        orders.append(problem.graph.n)
        return solve_auto(problem, start_bound=start_bound)

    for seed in range(5):
        graph = with_dense_spots(seed, weighted)
        weight, outcome = solve(graph, solve_stable=solve_stable)
        assert weight == outcome.upper_bound == omega(graph)
    assert 0 < len(orders) <= 5 * 3 and max(orders) < 100


@pytest.mark.parametrize("hard_steps", [0, 10**6])
def test_an_interrupted_search_has_a_valid_bound(hard_steps, monkeypatch):
    monkeypatch.setattr("thetaset.methods.auto.clique.neighbourhoods._SLICE", 2000)
    monkeypatch.setattr(search, "_HARD_STEPS", hard_steps)
    graph = with_dense_spots(1, weighted=True)
    optimum, uppers = omega(graph), set()
    for polls in [*range(25), 40, 60, 10**6]:
        weight, outcome = solve(graph, budget=Polls(polls))
        assert 0 < weight <= optimum <= outcome.upper_bound
        assert outcome.stop_reason == ("finished" if weight == outcome.upper_bound else "interrupted")
        uppers.add(outcome.upper_bound)
    assert len(uppers) > 3 and optimum in uppers


def test_progress_brackets_the_optimum(monkeypatch):
    monkeypatch.setattr(search, "_HARD_STEPS", 0)
    monkeypatch.setattr(search, "_REPORT_SECONDS", 0)
    graph, reports = with_dense_spots(2, weighted=True), []
    weight, _ = solve(graph, progress=reports.append)
    assert all(report.weight <= weight <= report.upper_bound for report in reports)
    assert len(reports) > 3 and reports[-1].weight == reports[-1].upper_bound


def test_an_initial_clique_is_kept_when_there_is_no_time():
    graph = with_dense_spots(0, weighted=False)
    weight, outcome = solve(graph, budget=Budget(0), initial=graph.edges[0])
    assert (weight, outcome.stop_reason) == (2, "time_limit")


def test_only_cliques_above_the_start_bound_are_sought():
    graph = with_dense_spots(3, weighted=True)
    optimum = omega(graph)
    assert solve(graph, optimum - 0.5)[0] == optimum
    for start_bound in (optimum + 5, 1e300):
        _, outcome = solve(graph, start_bound)
        assert optimum <= outcome.upper_bound <= start_bound and outcome.stop_reason == "finished"
        assert "start_bound" in outcome.reason
