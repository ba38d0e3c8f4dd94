"""Each reduction alone, and all together, keep α and map an optimum back to an optimum."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import brute_force_alpha, from_networkx, milp_alpha, random_graph
from scipy import optimize

from thetaset.combinatorics.reductions import rules
from thetaset.combinatorics.reductions.crown import edge_load, edge_packing, half_integral_optimum
from thetaset.combinatorics.reductions.reduce import ALL_RULES, Reduction, reduce_graph
from thetaset.combinatorics.small import SmallSearch
from thetaset.graph import Graph
from thetaset.instances import generate, load_instance
from thetaset.runtime.budget import Budget

RULES = {
    "simplicial": rules.SIMPLICIAL,
    "fold": rules.FOLD,
    "growing fold": rules.FOLD | rules.GROWTH,
    "domination": rules.DOMINATION,
    "all": ALL_RULES,
    "crown": 0,
}


def counts(graph):
    return graph.weights.astype(np.int64)


def reduced_by(graph, rule):
    reduction = Reduction(graph, counts(graph))
    reduction.apply_rules(Budget(), RULES[rule]) if RULES[rule] else reduction.remove_crowns(Budget())
    return reduction


def lifted_optimum(reduction):
    search = SmallSearch(reduction.weights.tolist(), reduction.graph.edges.tolist())
    assert search.run()
    return reduction.lift(reduction.graph.mask(search.vertices)), search.weight + reduction.gained


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_alone_agrees_with_brute_force(rule):
    fired = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        graph = random_graph(int(rng.integers(1, 19)), rng.choice([0.1, 0.2, 0.3, 0.5, 0.85]), seed)
        graph = graph.with_weights(rng.integers(1, rng.choice([2, 4, 50]), graph.n))
        reduction = reduced_by(graph, rule)
        vertices, alpha = lifted_optimum(reduction)
        assert graph.is_stable(vertices)
        assert graph.weight_of(vertices) == alpha == brute_force_alpha(graph)
        fired += reduction.graph.n < graph.n
    assert fired > 50


@pytest.mark.parametrize(
    ("rule", "graph", "left"),
    [
        ("simplicial", nx.path_graph(9), 0),
        ("simplicial", nx.complete_graph(100), 0),
        ("simplicial", nx.cycle_graph(9), 9),
        ("fold", nx.cycle_graph(9), 0),
        ("domination", nx.complete_graph(5), 1),
        ("crown", nx.grid_2d_graph(6, 6), 0),
        ("crown", nx.cycle_graph(9), 9),
        ("all", nx.petersen_graph(), 10),
    ],
)
def test_what_a_rule_leaves(rule, graph, left):
    assert reduced_by(from_networkx(graph), rule).graph.n == left


@given(st.integers(2, 30), st.sampled_from([0.05, 0.1, 0.3]), st.integers(0, 10**6))
def test_the_flow_solves_the_lp_of_the_edges(n, p, seed):
    graph = random_graph(n, p, seed, "integer")
    packing = edge_packing(graph, counts(graph), Budget())
    doubled = half_integral_optimum(graph, counts(graph), packing)
    rows = np.array([graph.mask(edge) for edge in graph.edges], dtype=float).reshape(-1, n)
    value = -optimize.linprog(-graph.weights, rows, np.ones(graph.m), bounds=(0, 1)).fun
    assert (edge_load(graph, packing) <= 2 * graph.weights).all() and (packing >= 0).all()
    assert graph.weights.sum() - packing.sum() / 2 == pytest.approx(value)
    assert graph.weights @ doubled / 2 == pytest.approx(value)


@pytest.mark.parametrize("family", ["chordal", "bipartite", "series-parallel"])
def test_easy_classes_reduce_to_their_optimum(family):
    graph = generate(family, n=150, seed=3, weights="integer")
    vertices, alpha = lifted_optimum(reduce_graph(graph, counts(graph), Budget()))
    assert graph.is_stable(vertices)
    assert graph.weight_of(vertices) == alpha == milp_alpha(graph)


def test_any_stable_set_lifts_to_one_that_is_heavier_by_the_gain():
    graph = random_graph(600, 4.5 / 600, 1, "integer")
    reduction = reduce_graph(graph, counts(graph), Budget())
    assert 0 < reduction.graph.n < graph.n
    for seed in range(10):
        kernel = nx.Graph(reduction.graph.edges.tolist())
        chosen = nx.maximal_independent_set(kernel, seed=seed)[seed:]
        vertices = reduction.lift(reduction.graph.mask(chosen))
        assert graph.is_stable(vertices)
        assert graph.weight_of(vertices) >= reduction.graph.weight_of(chosen) + reduction.gained


@pytest.mark.parametrize(("name", "n", "digest"), [("1dc.512", 480, "d1c"), ("1tc.1024", 772, "4f4")])
def test_the_graph_that_is_left_is_the_one_that_stored_checkpoints_name(name, n, digest):
    """The digests begin as those of commit af37c76."""
    graph = load_instance(name)
    left = reduce_graph(graph, counts(graph), Budget()).graph
    assert left.n == n and left.digest.startswith(digest)


def test_a_long_cycle_outlasts_the_room_for_new_vertices():
    n = 100_001
    graph = Graph.from_edges(n, np.column_stack([np.arange(n), (np.arange(n) + 1) % n]))
    vertices, alpha = lifted_optimum(reduce_graph(graph, counts(graph), Budget()))
    assert graph.is_stable(vertices) and len(vertices) == alpha == n // 2


def test_hubs_with_many_common_neighbours():
    n = 60_000
    edges = [(hub, leaf) for hub in range(3) for leaf in range(3, n)] + [(0, 1)]
    graph = Graph.from_edges(n, edges)
    reduction = reduce_graph(graph, counts(graph), Budget())
    assert (reduction.graph.n, reduction.gained) == (0, n - 3)
