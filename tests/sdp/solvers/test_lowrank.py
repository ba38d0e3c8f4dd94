"""The low-rank solver's scaled phase, against dense algebra and other solvers."""

import networkx as nx
import numpy as np
import pytest
from oracles import conic_theta, from_networkx

from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solve import solve_theta
from thetaset.sdp.solvers.curvature import VertexCurvatures


def power_law_graph(n, attached, seed=1):
    return from_networkx(nx.barabasi_albert_graph(n, attached, seed))


def test_the_preconditioner_inverts_each_block():
    graph, rank, rng = power_law_graph(30, 2), 4, np.random.default_rng(0)
    assert graph.degrees.min() < rank < graph.degrees.max()
    vectors, given = rng.standard_normal((2, graph.n, rank))
    scales, divided = rng.uniform(0.1, 100, graph.n), given.copy()
    VertexCurvatures(graph, vectors, scales).divide(divided)
    for i in range(graph.n):
        terms = [scales[i] * scales[j] * np.outer(vectors[j], vectors[j]) for j in graph.neighbors(i)]
        assert (np.eye(rank) + sum(terms)) @ divided[i] == pytest.approx(given[i], abs=1e-5)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_power_law_graph_agrees_with_clarabel(weighted, check_points):
    graph = power_law_graph(45, 5)
    if weighted:
        graph = graph.with_weights(np.random.default_rng(0).uniform(0.1, 10, graph.n))
    result = solve_theta(graph, ThetaSettings("lowrank", 1e-6, shortcuts=False))
    assert result.stop_reason == "converged"
    assert result.upper == pytest.approx(conic_theta(graph), rel=2e-6)
    check_points(result)


def test_hubs_hold_up_only_the_first_phase(monkeypatch):
    """If the scaled phase does not fit in memory, the first goes on, and its bracket is still right."""
    graph, settings = power_law_graph(150, 6), ThetaSettings("lowrank", shortcuts=False, max_iterations=4000)
    scaled = solve_theta(graph, settings)
    monkeypatch.setattr("thetaset.sdp.solvers.lowrank.available_memory", lambda: 0)
    unscaled = solve_theta(graph, settings)
    assert (scaled.stop_reason, unscaled.stop_reason) == ("converged", "iteration_limit")
    assert unscaled.lower <= scaled.upper and scaled.lower <= unscaled.upper
