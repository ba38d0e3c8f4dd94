from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from oracles import brute_force_alpha, random_graph, small_graphs

from thetaset.graph import Graph
from thetaset.methods.rounding.value_function import BudgetExpired, ValueFunction
from thetaset.methods.rounding.vfa_greedy import vfa_greedy_set
from thetaset.runtime.budget import Budget
from thetaset.sdp.settings import ROOT_SETTINGS
from thetaset.sdp.solve import solve_theta


def by_definition(graph, scaled_duals, vertices):
    """q_Sᵀ Q_S⁺ q_S, with q = w and Q = diag(s)(I + Y/t)diag(s)."""
    matrix, roots = np.eye(graph.n), np.sqrt(graph.weights)
    matrix[tuple(graph.edges.T)] = matrix[tuple(graph.edges.T[::-1])] = scaled_duals
    block, q = (matrix * np.outer(roots, roots))[np.ix_(vertices, vertices)], graph.weights[vertices]
    return q @ np.linalg.pinv(block, rcond=1e-11, hermitian=True) @ q


def assert_matches_definition(function, duals, rng):
    graph = function.graph
    while len(function.members):
        members, scores = function.members, function.scores()
        assert function.value == pytest.approx(by_definition(graph, duals, members), rel=1e-5)
        index = rng.integers(len(members))
        closed = function.closed_neighborhood(members[index])
        left = by_definition(graph, duals, np.setdiff1d(members, closed))
        assert scores[index] == pytest.approx(graph.weights[members[index]] + left, rel=1e-5)
        function = function.without(rng.choice(members, 1 + rng.integers(len(members)) // 4, replace=False))
    assert function.value == 0


@pytest.mark.parametrize(("n", "p"), [(30, 0.2), (30, 0.8), (220, 0.01), (220, 0.45), (220, 0.55)])
def test_updates_agree_with_the_pseudo_inverse(n, p):
    graph, rng = random_graph(n, p, 1, "fractional"), np.random.default_rng(0)
    duals = rng.uniform(-1, 1, graph.m) / (4 * np.sqrt(n * p))
    assert_matches_definition(ValueFunction.of(graph, duals, Budget()), duals, rng)


def test_a_singular_matrix_counts_the_cliques_that_are_left():
    group = np.arange(240) // 12
    graph = Graph.from_edges(240, np.argwhere(group[:, None] == group))
    duals = np.ones(graph.m)
    function = ValueFunction.of(graph, duals, Budget())
    assert function.value == pytest.approx(20)
    assert_matches_definition(function, duals, np.random.default_rng(0))


@given(small_graphs(max_n=10))
def test_v_is_theta_on_all_vertices_and_bounds_alpha_on_subsets(graph):
    solution = solve_theta(graph, replace(ROOT_SETTINGS, tolerance=1e-6))
    function = ValueFunction.of(graph, solution.edge_duals / solution.upper, Budget())
    assert function.value == pytest.approx(solution.upper, rel=1e-5)
    for vertex in range(graph.n):
        assert function.value >= brute_force_alpha(graph.subgraph(function.members)) * (1 - 1e-6)
        assert function.scores().max() <= function.value * (1 + 1e-6)
        smaller = function.without([vertex])
        assert smaller.value <= function.value * (1 + 1e-6)
        function = smaller


def test_an_infeasible_dual_point_still_gives_a_maximal_set():
    graph = random_graph(20, 0.5, 0)
    solution = solve_theta(graph, ROOT_SETTINGS)
    vertices = vfa_greedy_set(replace(solution, edge_duals=np.full(graph.m, -solution.upper)))
    assert graph.is_stable(vertices)
    assert (graph.mask(vertices) | graph.adjacency()[vertices].any(axis=0)).all()


def test_inversion_in_slices():
    graph = random_graph(450, 0.1, 1, "fractional")
    duals = np.random.default_rng(0).uniform(-1, 1, graph.m) / 12
    with pytest.raises(BudgetExpired):
        ValueFunction.of(graph, duals, Budget(0))
    function = ValueFunction.of(graph, duals, Budget())
    (_, matrix, roots), (_, inverse, solution) = function._given, function._inverse
    expected = np.linalg.inv(matrix)
    assert np.allclose(inverse, expected)
    assert np.allclose(solution, expected @ roots)
    assert function.value == pytest.approx(roots @ expected @ roots)
