"""Elimination, against independent answers."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import brute_force_alpha, from_networkx, milp_alpha, random_graph, small_graphs

from thetaset import Graph, solve
from thetaset.combinatorics.elimination import order
from thetaset.combinatorics.elimination.order import plan_elimination
from thetaset.combinatorics.elimination.tables import heaviest_set
from thetaset.methods.auto import elimination as search
from thetaset.methods.auto import run
from thetaset.runtime.budget import Budget


def spin_glass(side, seed):
    """A grid with some edges subdivided, as a pairwise graphical model gives. Its treewidth is `side`."""
    rng, edges, n = np.random.default_rng(seed), [], side * side
    for u, v in from_networkx(nx.grid_2d_graph(side, side)).edges.tolist():
        if rng.random() < 0.5:
            edges, n = [*edges, (u, n), (n, v)], n + 1
        else:
            edges, n = [*edges, (u, n), (n, n + 1), (n + 1, v)], n + 2
    weights = rng.integers(100, 200, n) * np.where(np.arange(n) < side * side, 2, 1)
    numbers = rng.permutation(n)
    return Graph.from_edges(n, numbers[np.array(edges)], weights[np.argsort(numbers)])


def width_of(graph, vertices):
    other, width = nx.Graph(graph.adjacency()), 0
    for vertex in vertices:
        width = max(width, len(other[vertex]))
        other.add_edges_from(nx.complete_graph(list(other[vertex])).edges)
        other.remove_node(vertex)
    return width


@given(small_graphs(max_n=14, weights=(None, "integer")), st.integers(0, 10**6))
def test_any_order_gives_the_optimum(graph, seed):
    vertices = np.random.default_rng(seed).permutation(graph.n).tolist()
    best = heaviest_set(graph, graph.weights.astype(np.int64), vertices, Budget())
    assert graph.is_stable(best) and graph.weight_of(best) == brute_force_alpha(graph)


def test_a_plan_states_its_width(monkeypatch):
    monkeypatch.setattr(order, "_CHEAP_ENTRIES", 0)
    for seed in range(20):
        graph = random_graph(50, 0.03 + 0.005 * seed, seed)
        plan = plan_elimination(graph, 30, Budget())
        assert sorted(plan.order) == list(range(50)) and plan.width == width_of(graph, plan.order)


def test_a_grid_gets_about_its_treewidth_and_never_less():
    graph = spin_glass(18, 0)
    assert plan_elimination(graph, 26, Budget()).width <= 19
    assert plan_elimination(graph, 17, Budget()) is None


def test_the_end_of_the_budget_leaves_no_answer():
    graph = spin_glass(6, 0)
    assert plan_elimination(graph, 26, Budget(0)) is None
    assert heaviest_set(graph, graph.weights.astype(np.int64), list(range(graph.n)), Budget(0)) is None


@pytest.mark.parametrize("memory", [10**9, 1000])
def test_the_search_alone_needs_memory(memory, new_piece, run_alone, monkeypatch):
    monkeypatch.setattr(search, "available_memory", lambda: memory)
    piece = new_piece(spin_glass(7, 1))
    run_alone(piece, partial(search.search_by_elimination, piece, 0))
    assert piece.settled == (memory > 1000)
    assert not piece.settled or piece.weight == milp_alpha(piece.graph)


def test_the_graph_as_given_is_eliminated_too(monkeypatch, no_shortcuts):
    monkeypatch.setattr("thetaset.methods.auto.brief._LARGEST", 0)
    monkeypatch.setattr(run, "tasks_for", lambda *_: [])
    graph = spin_glass(8, 2)
    solution = solve(graph, threads=1)
    assert (solution.status, solution.stop_reason) == ("optimal", "finished")
    assert (solution.weight, solution.details["bound_by"]) == (milp_alpha(graph), "elimination")
