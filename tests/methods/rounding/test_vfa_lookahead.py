from functools import partial
from itertools import product

import networkx as nx
import numpy as np
import pytest
from oracles import brute_force_alpha, from_networkx, milp_alpha, random_graph

import thetaset
from thetaset.instances import generate
from thetaset.instances.families import FAMILIES
from thetaset.methods.rounding import vfa_lookahead as module
from thetaset.methods.rounding.parts import extend, support
from thetaset.runtime.budget import Budget
from thetaset.sdp.settings import ROOT_SETTINGS
from thetaset.sdp.solve import solve_theta

solve = partial(thetaset.solve, threads=1)

CLASSES = ("chordal", "co-chordal", "generalized-split")
WEIGHTS = (None, "integer", None, "fractional")


def assert_optimal(graph, seed):
    solution = solve(graph, "vfa-lookahead", seed=seed)
    assert solution.weight == pytest.approx(milp_alpha(graph), rel=1e-9)
    assert solution.status == "optimal" or not graph.integral
    assert solution.sdp_solves == 1


@pytest.mark.parametrize("seed", range(24))
def test_the_promised_classes_are_solved(seed):
    assert_optimal(generate(CLASSES[seed % 3], n=15 + 2 * seed, seed=seed, weights=WEIGHTS[seed % 4]), seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(500))
def test_500_graphs_of_up_to_200_vertices(seed):
    n = (20, 50, 80, 120, 200)[seed % 5]
    assert_optimal(generate(CLASSES[seed % 3], n=n, seed=seed, weights=WEIGHTS[seed % 4]), seed)


@pytest.mark.slow
@pytest.mark.parametrize("family", [name for name, family in FAMILIES.items() if family.needs_sage])
def test_sages_chordal_graphs(family):
    pytest.importorskip("sage.graphs.generators.random")
    for seed, weights in enumerate(WEIGHTS * 2):
        assert_optimal(generate(family, n=100, seed=seed, weights=weights), seed)


def without_completion(solution, seed, lookahead):
    """The weight that the look-ahead rule reaches on its own, trying vertices in a random order."""
    rng, excess = np.random.default_rng(seed), module._dual_excess(solution)

    def rule(function, x):
        return module._choose(rng, excess, lookahead, [], function, np.zeros_like(x))

    return solution.graph.weight_of(extend(solution, (), support(solution), rule, Budget()))


def test_any_order_of_the_vertices_will_do():
    for family, seed in product(CLASSES, range(6)):
        graph = generate(family, n=36, seed=seed)
        solution, alpha = solve_theta(graph, ROOT_SETTINGS), brute_force_alpha(graph)
        assert [without_completion(solution, order, True) for order in range(3)] == [alpha] * 3


def test_the_look_ahead_undoes_bad_choices():
    """θ = α = 6 on this queen graph, but not every vertex of the support is in a maximum stable set."""
    solution = solve_theta(generate("queen", rows=6), ROOT_SETTINGS)
    reached = {
        flag: [without_completion(solution, seed, flag) for seed in range(12)] for flag in (True, False)
    }
    assert reached[True].count(6) > reached[False].count(6)


def test_an_imperfect_graph_gets_a_reason_and_no_false_claim():
    pentagons = from_networkx(nx.disjoint_union_all([nx.cycle_graph(5)] * 5))
    solution = solve(pentagons, "vfa-lookahead")
    assert (solution.weight, solution.upper_bound, solution.status) == (10, 11, "feasible")
    assert solution.reason == "θ = 11.18034 is not an integer, so the graph is not perfect"


def test_the_scale_of_the_weights_does_not_matter():
    graph = generate("generalized-split", n=30, seed=2, weights="integer")
    for scale in (1e-200, 1e-3, 1e9, 1e200):
        solution = solve(graph.with_weights(graph.weights * scale), "vfa-lookahead")
        assert solution.weight / scale == pytest.approx(brute_force_alpha(graph))


def test_the_same_seed_gives_the_same_set():
    solution = solve_theta(random_graph(30, 0.2, 0), ROOT_SETTINGS)
    assert np.array_equal(module.vfa_lookahead_set(solution, 3), module.vfa_lookahead_set(solution, 3))
