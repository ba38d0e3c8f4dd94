"""The first try on small graphs, the symmetric search, and the searches of large pieces."""

import sys
from functools import partial, reduce

import networkx as nx
import numpy as np
import pytest
from budgets import Polls
from hypothesis import given
from oracles import brute_force_alpha, from_networkx, random_graph, small_graphs
from scipy import optimize

from thetaset import Graph, solve
from thetaset.combinatorics.linear.large_lp import CliqueLp
from thetaset.methods.auto import brief, elimination, portfolio
from thetaset.methods.auto.scheduling import tasks
from thetaset.methods.auto.symmetric import search_by_symmetry


@given(small_graphs(max_n=18))
def test_the_brief_search_agrees_with_brute_force_call_after_call(graph):
    found = solve(graph)
    assert found.status == "optimal" and found.weight == pytest.approx(brute_force_alpha(graph))


def test_a_report_of_progress_may_solve_another_graph():
    graph, other = random_graph(30, 0.3, 1, "integer"), random_graph(30, 0.3, 2, "integer")
    weights = []
    found = solve(graph, progress=lambda _: weights.append(solve(other).weight))
    assert (found.weight, set(weights)) == (brute_force_alpha(graph), {brute_force_alpha(other)})


def test_an_unfinished_brief_search_hands_on(monkeypatch):
    monkeypatch.setattr(brief, "_STEPS", 300)
    graph = random_graph(36, 0.3, 4)
    found = solve(graph)
    assert (found.status, found.weight) == ("optimal", brute_force_alpha(graph))


def test_plain_python_gives_way_once_it_has_cost_as_much_as_loading(monkeypatch):
    monkeypatch.delitem(sys.modules, "thetaset.combinatorics.tree.search")
    monkeypatch.setattr(portfolio, "_plain_seconds", portfolio._LOADING_SECONDS - 1e-9)
    assert portfolio.prefers_plain_python()
    solve(random_graph(20, 0.3, 0))
    assert not portfolio.prefers_plain_python()


@pytest.mark.parametrize(("length", "alpha"), [(9, 81), (11, 148)])
def test_symmetry_finds_the_optimum_of_a_cycles_cube_in_any_numbering(length, alpha, new_piece, run_alone):
    closed = sum(np.roll(np.eye(length, dtype=np.int8), step, axis=0) for step in (-1, 0, 1))
    edges = np.random.default_rng(3).permutation(length**3)[np.argwhere(reduce(np.kron, [closed] * 3))]
    piece = new_piece(Graph.from_edges(length**3, edges))
    run_alone(piece, partial(search_by_symmetry, piece, 0), stop=lambda: piece.weight >= alpha)
    assert piece.weight == alpha


@pytest.mark.parametrize("graph", [random_graph(60, 0.2, 0), from_networkx(nx.complete_graph(7))])
def test_symmetry_that_is_missing_or_useless_gives_only_stable_sets(graph, new_piece):
    piece = new_piece(graph)
    search_by_symmetry(piece, 0, Polls(200))
    assert graph.is_stable(piece.best) and piece.weight == 1


@given(small_graphs(max_n=14, weights=(None, "integer")))
def test_every_bound_of_the_clique_lp_is_valid(graph):
    assert min(CliqueLp(graph, np.random.default_rng(0)).bounds(Polls(700))) >= brute_force_alpha(graph)


def auction(bids, items):
    rng = np.random.default_rng(0)
    wanted = rng.random((items, bids)).argsort(axis=0) < rng.integers(2, 5, bids)
    prices = wanted.sum(axis=0) * rng.integers(1000, 1200, bids)
    return Graph.from_edges(bids, np.argwhere(wanted.T @ wanted), prices), wanted


def test_the_clique_lp_comes_down_to_the_bound_of_the_items():
    graph, wanted = auction(600, 80)
    value = -optimize.linprog(-graph.weights, wanted, np.ones(80)).fun
    assert min(CliqueLp(graph, np.random.default_rng(0)).bounds(Polls(5000))) < 1.005 * value


def test_a_large_piece_gets_the_clique_lp_and_then_the_others(monkeypatch, no_shortcuts):
    monkeypatch.setattr("thetaset.methods.auto.brief._LARGEST", 0)
    for name, value in ("MAX_VERTICES", 0), ("_LARGE", 0), ("_LARGEST_THETA", 0), ("_NEAR", 1.3):
        monkeypatch.setattr(tasks, name, value)
    monkeypatch.setattr(tasks, "_LARGEST_ELIMINATION", 0)
    graph, _ = auction(60, 30)
    found = solve(graph, threads=1)
    assert (found.status, found.weight) == ("optimal", brute_force_alpha(graph))
    graph, _ = auction(600, 80)
    monkeypatch.setattr(tasks, "_NEAR", 0)
    assert solve(graph, threads=1, target=80 * 1200).details["bound_by"] == "clique LP"


def test_only_a_wide_graph_has_a_dense_minor():
    assert elimination._has_dense_minor(from_networkx(nx.random_regular_graph(6, 10_000, seed=0)))
    assert not elimination._has_dense_minor(from_networkx(nx.grid_2d_graph(20, 500)))
