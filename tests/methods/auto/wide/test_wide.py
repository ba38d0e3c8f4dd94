"""Exact optima for weights that 53 bits cannot hold."""

import random
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import WIDE_KINDS, exact_alpha, random_graph, wide_weights

import thetaset
from thetaset.graph import Graph
from thetaset.methods.auto.portfolio import solve_auto
from thetaset.methods.auto.wide import search
from thetaset.methods.auto.wide.layers import flattened
from thetaset.methods.problem import Outcome, Problem
from thetaset.methods.runner import run_method
from thetaset.methods.table import METHODS
from thetaset.runtime.budget import Budget

INTEGER_KINDS = st.sampled_from(["spread", "layers", "odd layers", "near ties", "twins"])
SEEDS = st.integers(0, 10**6)


@given(INTEGER_KINDS, SEEDS)
def test_flattening_keeps_the_order_of_all_sets(kind, seed):
    weights = wide_weights(kind, 6, seed)
    flat = flattened(weights)
    for signs in product([-1, 0, 1], repeat=6):
        before, after = (sum(map(int.__mul__, signs, values)) for values in (weights, flat))
        assert (before > 0) == (after > 0)
    assert sum(flat) < 10**6 or "layers" not in kind


@pytest.mark.parametrize("clique", [False, True])
@given(INTEGER_KINDS, SEEDS, st.sampled_from([0.08, 0.2, 0.5]), st.integers(1, 12) | st.just(10**6))
def test_the_series_of_searches_is_exact_and_valid_wherever_it_is_cut(clique, kind, seed, density, calls):
    graph, weights = random_graph(20, density, seed), wide_weights(kind, 20, seed)
    budget, made, shown = Budget(), [], []

    def narrow(problem):
        assert problem.graph.integral and problem.graph.weights.min() > 0
        made.append(problem)
        if len(made) >= calls:
            budget.interrupt()
            return Outcome(problem.initial)
        stable = problem.graph.complement() if clique else problem.graph
        assert stable.is_stable(problem.initial)
        return solve_auto(Problem(stable))

    problem = Problem(graph.complement() if clique else graph, budget=budget, progress=shown.append)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_SMALL", 0)
        outcome = search.WideSearch(problem, narrow, clique).outcome(np.array(weights, dtype=object))
    weight, alpha = sum(weights[v] for v in outcome.vertices), exact_alpha(graph, weights)
    assert graph.is_stable(outcome.vertices) and weight <= alpha <= outcome.upper_bound
    assert all(progress.upper_bound >= alpha for progress in shown)
    assert outcome.stop_reason == ("finished" if weight == outcome.upper_bound else "interrupted")
    assert outcome.stop_reason == "finished" or budget.interrupted


def tree_alpha(tree, weights):
    """α of a tree, by dynamic programming from the leaves."""
    taken, left = list(map(Fraction, weights)), [0] * len(weights)
    for parent, child in reversed(list(nx.bfs_edges(tree, 0))):
        taken[parent] += left[child]
        left[parent] += max(taken[child], left[child])
    return max(taken[0], left[0])


@pytest.mark.parametrize("kind", WIDE_KINDS)
def test_auto_is_exact_on_a_large_tree(kind):
    tree, weights = nx.random_labeled_tree(1500, seed=1), wide_weights(kind, 1500, 1)
    solution = thetaset.solve(Graph.from_edges(1500, list(tree.edges), weights), threads=1)
    assert (solution.status, solution.exact_weight) == ("optimal", tree_alpha(tree, weights))


@pytest.mark.parametrize("kind", WIDE_KINDS)
def test_auto_finds_the_clique_that_networkx_finds_in_integers(kind):
    graph = random_graph(170, 0.05, 2).with_weights(wide_weights(kind, 170, 2))
    other = nx.from_numpy_array(graph.adjacency())
    nx.set_node_attributes(other, dict(enumerate(graph.units.counts.tolist())), "weight")
    optimum = nx.max_weight_clique(other)[1] * graph.units.unit
    for solution in (
        thetaset.solve(graph.complement(), threads=1),
        run_method(graph, METHODS["auto"], complement=True),
    ):
        assert (solution.status, solution.exact_weight) == ("optimal", optimum)


def test_many_heavy_ties_do_not_multiply():
    """Each of 60 pairs of equal, unrelated heavy weights hangs on a light path: 2⁶⁰ sets tie in them."""
    rng, tree = random.Random(0), nx.path_graph(120)
    weights = [rng.randint(1, 9) for _ in range(120)]
    for pair in range(60):
        nx.add_path(tree, [2 * pair, 120 + 2 * pair, 121 + 2 * pair])
        weights += [rng.randrange(10**29, 10**30)] * 2
    solution = thetaset.solve(Graph.from_edges(240, list(tree.edges), weights), threads=1)
    assert (solution.status, solution.exact_weight) == ("optimal", tree_alpha(tree, weights))
