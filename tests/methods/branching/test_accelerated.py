"""The solver `accelerated` of `wilson`, against Clarabel."""

import numpy as np
import pytest
from oracles import conic_theta, random_graph

from thetaset.methods.branching.accelerated import Iterate, decide
from thetaset.runtime.budget import Budget
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solution import dual_slack
from thetaset.sdp.solve import solve_theta


def child(seed, weights, scale=1.0):
    """The start for a random graph less one vertex and its neighbours, and the θ of what is left."""
    graph = random_graph(30, (0.15, 0.3)[seed % 2], seed, weights)
    kept = np.setdiff1d(np.arange(1, 30), graph.neighbors(0))
    theta, graph = scale * conic_theta(graph.subgraph(kept)), graph.with_weights(graph.weights * scale)
    parent = Iterate.of(solve_theta(graph, ThetaSettings("bpm", shortcuts=False)))
    return parent.restricted(kept, graph.subgraph(kept), graph.weights[0]), theta


@pytest.mark.parametrize(
    ("seed", "weights", "scale"),
    [(0, None, 1), (1, "integer", 1), (2, "fractional", 1e-200), (3, None, 1e200)],
)
def test_a_cutoff_just_above_theta_is_proved_and_one_just_below_is_not(seed, weights, scale):
    start, theta = child(seed, weights, scale)
    closed, left_open = (decide(start, theta * factor, 0, 300, Budget()) for factor in (1.01, 0.99))
    assert theta <= closed.upper < 1.01 * theta and theta <= left_open.upper
    assert max(closed.iterations, left_open.iterations) < 300
    assert np.linalg.eigvalsh(dual_slack(start.graph, closed.upper, closed.edge_duals) / scale)[0] >= 0
    assert start.graph.weights @ left_open.x == pytest.approx(theta, rel=0.2)  # only a point to branch on


def test_the_bound_is_valid_after_any_iteration():
    start, theta = child(4, "integer")
    for limit in range(1, 12):
        assert decide(start, theta * 0.999, 0, limit, Budget()).upper >= theta
