from fractions import Fraction
from itertools import combinations, islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from thetaset import generate, solve
from thetaset.graph import Graph
from thetaset.methods.all_optima import all_optima, exhaustive, lister, listing
from thetaset.runtime.budget import Budget

ROOKS = nx.line_graph(nx.complete_bipartite_graph(6, 6))


def listed(graph, **keywords):
    optima = all_optima(graph, **keywords)
    sets = list(optima)
    assert optima.stop_reason == "finished"
    assert len(set(sets)) == len(sets)
    return set(sets)


def heaviest(sets, weights):
    totals = {frozenset(each): sum(weights[v] for v in each) for each in sets}
    best = max(totals.values())
    return {each for each, total in totals.items() if total == best}


def from_networkx(graph, weights=None):
    return Graph.from_edges(len(graph), list(graph.edges), weights)


@pytest.fixture(params=["exhaustive search", "branching"])
def either_way(request, monkeypatch):
    """Small graphs take the paths of large ones, if the exhaustive search gives up and stages are short."""
    if request.param == "branching":
        monkeypatch.setattr(exhaustive, "_MOST_SETS", 2)
        monkeypatch.setattr(exhaustive, "_MOST_VERTICES", 8)
        monkeypatch.setattr(lister, "_FIRST_STAGE", 1)
        monkeypatch.setattr(listing, "_DENSE", 2)
    return request.param


def test_200_random_graphs_agree_with_networkx(either_way):
    random = np.random.default_rng(0)
    for seed in range(200 if either_way == "exhaustive search" else 60):
        n, complement = int(random.integers(1, 31)), bool(seed % 2)
        graph = nx.gnp_random_graph(n, random.choice([0.05, 0.1, 0.2, 0.5, 0.8]), seed=seed)
        weights = random.integers(1, 4, n).tolist() if seed % 3 == 0 else [1] * n
        expected = heaviest(nx.find_cliques(graph if complement else nx.complement(graph)), weights)
        assert listed(from_networkx(graph, weights), complement=complement) == expected, seed


WEIGHTS = [0, 0, -1, 1, 1, 2, "0.1", "0.2", "0.3", "1/3", 10**30, 10**30 + 1, "1e-30"]


def test_exact_zero_and_negative_weights_agree_with_brute_force(either_way):
    @settings(max_examples=120, deadline=None, derandomize=True)
    @given(st.lists(st.sampled_from(WEIGHTS), max_size=9), st.integers(0, 999), st.booleans())
    def check(weights, seed, complement):
        n = len(weights)
        graph = nx.gnp_random_graph(n, seed % 10 / 10, seed=seed)
        subsets = (each for size in range(n + 1) for each in combinations(range(n), size))
        sets = [s for s in subsets if all(graph.has_edge(*e) == complement for e in combinations(s, 2))]
        expected = heaviest(sets, list(map(Fraction, weights)))
        assert listed(from_networkx(graph, weights), complement=complement) == expected

    check()


def test_a_tie_between_decimals_is_a_tie():
    optima = all_optima(Graph.from_edges(3, [(0, 2), (1, 2)], [0.1, 0.2, 0.3], labels="abc"))
    assert sorted(map(sorted, optima)) == [["a", "b"], ["c"]]
    assert (optima.weight, optima.exact_weight) == (0.3, Fraction(3, 10))


@pytest.mark.parametrize(
    ("graph", "count"),
    [
        (generate("queen", rows=8), 92),
        (generate("cycle", n=301), 301),
        (from_networkx(nx.path_graph(300)), 151),
        (from_networkx(nx.convert_node_labels_to_integers(ROOKS)), 720),
    ],
)
def test_known_counts(graph, count):
    assert len(listed(graph)) == count


def test_the_first_sets_of_very_many_come_without_the_rest():
    triangles = 20_000
    graph = Graph.from_edges(3 * triangles, [(v, v - v % 3 + (v + 1) % 3) for v in range(3 * triangles)])
    optima = all_optima(graph)
    first = set(islice(optima, 20))
    assert (len(first), optima.weight, optima.stop_reason) == (20, triangles, "")
    assert all(len(each) == triangles and graph.is_stable(list(each)) for each in first)


def test_the_cliques_of_a_large_sparse_graph_need_no_complement(monkeypatch):
    n, random = 50_000, np.random.default_rng(1)
    planted = [frozenset(random.choice(n, 5, replace=False).tolist()) for _ in range(7)]
    edges = [
        *random.integers(0, n, (2 * n, 2)),
        *(pair for each in planted for pair in combinations(each, 2)),
    ]
    complement = Graph.complement
    monkeypatch.setattr(Graph, "complement", lambda graph: complement(graph) if graph.n < 1000 else None)
    assert listed(Graph.from_edges(n, edges), complement=True) == set(planted)


def test_only_a_proved_solution_of_the_same_problem_saves_the_first_solve(monkeypatch):
    path = from_networkx(nx.path_graph(3), [2, 3, 2])
    for other in (
        solve(path.with_weights([1, 3, 1])),
        solve(path, complement=True),
        solve(path, time_limit=0),
    ):
        assert listed(path, optimum=other) == {frozenset({0, 2})}
    monkeypatch.setattr(lister.Lister, "solve", None)
    assert listed(path, optimum=solve(path)) == {frozenset({0, 2})}


def test_the_list_ends_with_the_budget_and_says_so():
    graph, budget = Graph.from_edges(60, [(v, v + 30) for v in range(30)]), Budget()
    optima = all_optima(graph, budget=budget)
    assert len(list(islice(optima, 5))) == 5
    budget.interrupt()
    assert (list(optima), optima.stop_reason, optima.weight) == ([], "interrupted", 30)
    optima = all_optima(graph, budget=Budget(0))
    assert (list(optima), optima.stop_reason, optima.weight) == ([], "time_limit", None)
