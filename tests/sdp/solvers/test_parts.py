"""The pieces that the solvers are built from, each against its definition."""

import numpy as np
import pytest

from thetaset.instances import generate
from thetaset.runtime.budget import Budget
from thetaset.sdp.bracket import Bracket, Goal
from thetaset.sdp.forecast import Forecast
from thetaset.sdp.packing import Packing
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.shortcuts.symmetry import averaged, pair_classes
from thetaset.sdp.solve import solve_theta
from thetaset.sdp.solvers import ipm, lowrank
from thetaset.sdp.solvers.anderson import Anderson
from thetaset.sdp.solvers.bpm import run_boundary_point
from thetaset.sdp.solvers.projection import Projection
from thetaset.sdp.solvers.span import Span


def random_symmetric(n, seed):
    matrix = np.random.default_rng(seed).standard_normal((n, n))
    return matrix + matrix.T


@pytest.mark.parametrize("offset", [-3, 3])
def test_the_projection_and_its_derivative(offset):
    def positive(matrix):
        values, vectors = np.linalg.eigh(matrix)
        return vectors * np.maximum(values, 0) @ vectors.T

    matrix, change = random_symmetric(20, 0) + offset * np.eye(20), random_symmetric(20, 1)
    packing = Packing(20)
    projection = Projection(packing, packing.pack(matrix))
    assert packing.unpack(projection.positive) == pytest.approx(positive(matrix))
    slope = (positive(matrix + 1e-6 * change) - positive(matrix)) / 1e-6
    derivative = projection.derivative(packing.pack(change.astype(np.float32)))
    assert packing.unpack(derivative) == pytest.approx(slope, abs=1e-4)


def test_anderson_solves_a_slow_linear_iteration():
    rates, point, anderson = np.repeat([1, 0.1, 0.01], 4), np.ones(12), Anderson(12)
    for _ in range(25):
        point = point + anderson.step(-rates * point)
    assert np.abs(point).max() < 1e-3 < 0.99**25


@pytest.mark.parametrize("on_edges", [True, False])
@pytest.mark.parametrize("symmetric", [False, True])
def test_the_schur_matrix(on_edges, symmetric, monkeypatch):
    monkeypatch.setattr("thetaset.sdp.solvers.span._COLUMNS_AT_ONCE", 3)
    graph = generate("1tc", length=4) if on_edges else generate("1tc", length=4).complement()
    classes = pair_classes(graph) if symmetric else None
    span = Span(graph, classes)
    left, right = (averaged(classes, random_symmetric(16, seed)) for seed in (1, 2))
    schur = np.zeros((span.size, span.size))
    span.fill_schur(left, right, schur)
    basis = [span.matrix(unit) for unit in np.eye(span.size)]
    expected = [[np.trace(a @ left @ b @ right) for b in basis] for a in basis]
    assert span.on_edges == on_edges and (span.size < span.positions.shape[1]) == symmetric
    assert np.triu(schur) == pytest.approx(np.triu(expected))


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_large_step_and_a_handed_over_start(symmetric, monkeypatch, check_points):
    """The Schur matrix in float32 gives the same θ, and a rough start saves iterations."""
    graph = generate("1dc", length=6)
    span, cold = (
        Span(graph, pair_classes(graph) if symmetric else None),
        Bracket(graph, Goal(1e-6, 0), Budget()),
    )
    ipm.run_interior_point(cold, span, None)
    monkeypatch.setattr(ipm, "_SINGLE_FROM", 0)
    rough, forecast = Bracket(graph, Goal(1e-6, 0), Budget()), Forecast(0, Budget())
    run_boundary_point(rough, None, None, forecast)
    assert forecast.is_behind and not rough.verdict()
    warm = Bracket(graph, Goal(1e-6, 0), Budget())
    ipm.run_interior_point(warm, span, ipm.recentred(rough.solution()))
    assert warm.verdict() == "converged" and warm.iterations < cold.iterations
    assert warm.upper == pytest.approx(cold.upper, rel=1e-6)
    check_points(warm.solution())


@pytest.mark.parametrize(("fall", "limit", "is_behind"), [(2, 100, False), (1.1, 100, True), (1.1, 1, False)])
def test_a_slow_method_gives_way_if_there_is_time_for_the_alternative(fall, limit, is_behind):
    """After 20 stages, the fast method needs 10 more and the slow one 200, against the alternative's 50."""
    forecast = Forecast(50, Budget(limit))
    for stage in range(20):
        forecast.note(1, 2**30 / fall**stage)
    assert forecast.is_behind == is_behind


def test_a_factor_that_is_too_narrow_is_widened(monkeypatch):
    monkeypatch.setattr(lowrank, "_first_rank", lambda graph: 3)
    graph = generate("paley", n=13)
    result = solve_theta(graph, ThetaSettings("lowrank", 1e-3, shortcuts=False))
    assert result.stop_reason == "converged" and result.factor.shape[1] > 3
