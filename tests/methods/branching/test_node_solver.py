"""The solvers of a search's nodes, against Clarabel."""

import math

import numpy as np
import pytest
from oracles import conic_theta, random_graph

from thetaset.methods.branching.node import Node, Visit
from thetaset.methods.branching.node_solver import by_lifted_form, by_plain_method
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.lifted import LiftedGoal, LiftedPoint
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solution import dual_slack
from thetaset.sdp.solve import solve_theta
from thetaset.sdp.solvers.bpm_plain import PlainIteration

every_solver = pytest.mark.parametrize("solver", ["cold", "warm", "lifted"])


def child(solver, seed, weights, scale=1.0):
    """A solver for a random graph less one vertex and its neighbours, that graph, and its θ."""
    whole = random_graph(30, (0.15, 0.3)[seed % 2], seed, weights)
    kept = np.setdiff1d(np.arange(1, 30), whole.neighbors(0))
    theta, whole = scale * conic_theta(whole.subgraph(kept)), whole.with_weights(whole.weights * scale)
    parent, graph = solve_theta(whole, ThetaSettings("bpm", shortcuts=False)), whole.subgraph(kept)

    def solve(cutoff, limit):
        visit = Visit(Node(np.arange(1), kept, math.inf, 1), graph, cutoff, 1, 0, Budget())
        if solver == "lifted":
            start = LiftedPoint.of(parent).restricted(kept, whole.weights[0])
            return by_lifted_form(visit, start, LiftedGoal(1e-4 * theta, cutoff, 1, limit))
        start = parent.trace_matrix()[np.ix_(kept, kept)] if solver == "warm" else None
        return by_plain_method(visit, start, 0, limit)

    return solve, graph, theta


@every_solver
@pytest.mark.parametrize(
    ("seed", "weights", "scale"),
    [(0, None, 1), (1, "integer", 1), (2, "fractional", 1e-200), (3, None, 1e200)],
)
def test_a_cutoff_just_above_theta_is_proved_and_one_just_below_is_not(solver, seed, weights, scale):
    solve, graph, theta = child(solver, seed, weights, scale)
    closed, left_open = (solve(theta * factor, 300) for factor in (1.01, 0.99))
    assert theta <= closed.upper < 1.01 * theta and theta <= left_open.upper
    assert max(closed.solution.iterations, left_open.solution.iterations) < 300
    assert graph.weights @ left_open.x == pytest.approx(theta, rel=0.2)  # only a point to branch on
    if solver != "lifted":
        assert np.linalg.eigvalsh(dual_slack(graph, closed.upper, closed.solution.edge_duals) / scale)[0] >= 0


@every_solver
def test_the_bound_is_valid_after_any_iteration(solver):
    solve, _, theta = child(solver, 4, "integer")
    assert all(solve(theta * 0.999, limit).upper >= theta for limit in range(1, 12))


@pytest.mark.parametrize("p", [0.1, 0.8])
def test_the_plain_steps_are_those_of_algorithm_3(p):
    """The thesis's formulas, with A as a matrix and a full eigendecomposition, until σ first changes."""
    graph, n = random_graph(12, p, 0), 12
    rows = np.array(
        [np.eye(n), *(np.outer(*np.eye(n)[e]) + np.outer(*np.eye(n)[e[::-1]]) for e in graph.edges)]
    )
    rows, right = rows.reshape(len(rows), -1), np.eye(len(rows))[0]
    sigma, primal, slack = 2 / n**1.5, np.zeros((n, n)), 0
    method = PlainIteration(graph)
    for _ in range(5):
        y = np.linalg.solve(rows @ rows.T, rows @ (slack + 1 + primal / sigma).ravel() - right / sigma)
        values, vectors = np.linalg.eigh((y @ rows).reshape(n, n) - 1 - primal / sigma)
        slack, primal = ((vectors * part.clip(0)) @ vectors.T for part in (values, -sigma * values))
        method.step()
        assert [method.value, *method.edge_duals] == pytest.approx(y, abs=1e-4)
        assert method.primal == pytest.approx(primal, abs=1e-5)
