import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import brute_force_alpha, from_networkx, random_graph, small_graphs
from sdp.cuts.cases import Case, imperfect_graph
from sdp.cuts.conic import lifted_optimum, projection, stable_matrices

from thetaset.errors import InputError
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts import lifted
from thetaset.sdp.cuts.basis import Basis
from thetaset.sdp.cuts.constraints import Hulls
from thetaset.sdp.cuts.cycles import Tightening, tighten
from thetaset.sdp.cuts.facets import facets
from thetaset.sdp.cuts.lifted import LiftedGoal, LiftedPoint, solve_lifted
from thetaset.sdp.cuts.subgraphs import Subgraphs, fixed_entries, pairs
from thetaset.sdp.solve import solve_theta

VARIANTS = ("ch", "bd", "vf", "sh")


@pytest.fixture(scope="module", params=[False, True], ids=["unweighted", "weighted"])
def case(request):
    return Case.of(imperfect_graph(request.param), count=10)


def cold(basis):
    return LiftedPoint.of(solve_theta(basis.graph, budget=Budget(0)))


def cycles(theta, relaxation, cutoff, budget):
    point, _, solves = tighten(theta.graph, LiftedPoint.of(theta), relaxation, cutoff, 0, budget)
    return point.upper, solves


def parts(case):
    return [(subset, case.matrix[1:, 1:][np.ix_(subset, subset)]) for subset in case.subsets]


def assert_bounds_closely(point, optimum, case, tolerance=1e-5):
    assert optimum * (1 - 1e-7) <= point.upper <= optimum * (1 + tolerance)
    assert brute_force_alpha(case.basis.graph) + 0.01 < optimum < case.start.upper - 0.01


def test_convex_hull_and_bundle_bounds_agree_with_clarabel(case):
    optimum = lifted_optimum(case.basis.graph, hulls=case.subsets)
    assert_bounds_closely(case.solve("ch"), optimum, case)
    goal = LiftedGoal(1e-4, max_iterations=150)
    few, many = (case.solve("bd", goal, bundle_iterations=count).upper - optimum for count in (10, 50))
    assert 0 < many < min(few / 3, 0.1 * (case.start.upper - optimum))


def test_facet_bound_agrees_with_clarabel(case):
    inequalities = []
    for subset, part in parts(case):
        for coefficients, limit in zip(*facets(len(subset)), strict=True):
            normal = np.zeros_like(part)
            normal[pairs(len(subset))] = coefficients / 2
            if np.vdot(normal + normal.T, part) > limit + 5e-5:
                inequalities.append((subset, normal + normal.T, limit))
    assert_bounds_closely(case.solve("vf"), lifted_optimum(case.basis.graph, inequalities=inequalities), case)


@pytest.mark.parametrize("order", [5, 8])
def test_hyperplane_bound_agrees_with_clarabel(case, order):
    case, inequalities = Case.of(case.basis.graph, order, count=10), []
    for subset, part in parts(case):
        nearest = projection(stable_matrices(case.basis.graph, subset), part)
        normal = (part - nearest) / np.linalg.norm(part - nearest)
        inequalities.append((subset, normal, np.vdot(normal, nearest)))
    assert_bounds_closely(case.solve("sh"), lifted_optimum(case.basis.graph, inequalities=inequalities), case)


def test_hulls_together_with_nonnegativity_agree_with_clarabel(case):
    basis = Basis(case.basis.graph, nonnegative=True)
    point = solve_lifted(
        basis, Hulls.of(case.subgraphs), case.start, LiftedGoal(1e-6 * case.start.upper), Budget()
    )
    assert_bounds_closely(point, lifted_optimum(basis.graph, hulls=case.subsets, nonnegative=True), case)


def test_the_constraint_of_the_whole_graph_gives_alpha():
    basis = Basis(from_networkx(nx.cycle_graph(7)))
    hull = Hulls.of(Subgraphs(fixed_entries(basis.graph), np.arange(7)[None]))
    assert 3 <= solve_lifted(basis, hull, cold(basis), LiftedGoal(1e-6), Budget()).upper < 3 + 1e-5


def test_a_solve_stops_at_a_cutoff_above_the_optimum_and_never_passes_one_below(case):
    exact = case.solve("vf")
    above = case.solve("vf", LiftedGoal(1e-6, cutoff=(exact.upper + case.start.upper) / 2))
    assert above.stop_reason == "cutoff" and above.iterations < exact.iterations
    assert case.solve("vf", LiftedGoal(1e-4, cutoff=exact.upper * (1 - 1e-5))).stop_reason == "converged"


@given(small_graphs(max_n=10), st.booleans(), st.integers(1, 60), st.integers(0, 999))
def test_the_bound_is_valid_wherever_a_solve_is_stopped(graph, nonnegative, iterations, seed):
    """With all vertices in one subgraph the optimum is α itself, so there is no slack to hide an error."""
    rng = np.random.default_rng(seed)
    graph = graph.with_weights(graph.weights * 10 ** rng.uniform(-3, 3, graph.n if seed % 2 else 1))
    basis, alpha = Basis(graph, nonnegative=nonnegative), brute_force_alpha(graph)
    hulls = Hulls.of(
        Subgraphs(fixed_entries(basis.graph), np.array(list(combinations(range(graph.n), min(graph.n, 9)))))
    )
    point = solve_lifted(basis, hulls, cold(basis), LiftedGoal(0, max_iterations=iterations), Budget())
    assert point.upper >= alpha
    hulls.duals[:] += rng.normal(0, 0.01, hulls.duals.shape)
    noise = rng.normal(0, 0.01, point.dual.shape)
    _, upper = basis.certified(point.dual + noise + noise.T, np.ones(basis.order), hulls, basis.unit)
    assert upper >= alpha


@pytest.mark.parametrize("variant", VARIANTS)
def test_cycles_close_the_gap_of_a_torus(variant):
    torus = from_networkx(nx.grid_2d_graph(5, 5, periodic=True))
    upper, _ = cycles(solve_theta(torus), Tightening(variant), 10.5, Budget())
    assert 10 <= upper < 10.5


def test_cycles_stop_after_one_when_the_forecast_is_hopeless():
    theta = solve_theta(random_graph(50, 0.2, 0))
    upper, solves = cycles(theta, Tightening("vf"), theta.upper - 6, Budget())
    assert solves == 1 and upper < theta.upper


@pytest.mark.parametrize("variant", VARIANTS)
def test_cycles_without_time_return_theta(variant):
    theta = solve_theta(imperfect_graph(weighted=False))
    assert cycles(theta, Tightening(variant, schrijver=True), 1, Budget(0))[0] <= theta.upper


@pytest.mark.parametrize(("variant", "order"), [("vf", 7), ("sh", 1), ("ch", 40)])
def test_an_order_out_of_range_is_refused(variant, order):
    with pytest.raises(InputError, match=f"order of the subgraphs.*not {order}"):
        Tightening(variant, order)


def test_linearised_steps_reach_the_bound_of_exact_ones(monkeypatch):
    case, uppers = Case.of(imperfect_graph(weighted=True), count=6), []
    for order in (0, math.inf):
        monkeypatch.setattr(lifted, "_LINEARISE_FROM", order)
        constraints = Tightening("sh").constraints(None, case.subgraphs, case.matrix, Budget())
        goal = LiftedGoal(1e-3 * case.start.upper)
        uppers.append(solve_lifted(case.basis, constraints, case.start, goal, Budget()).upper)
    assert uppers[0] == pytest.approx(uppers[1], rel=2e-3) and uppers[0] < case.start.upper
