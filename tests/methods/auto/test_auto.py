"""The whole method."""

import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pytest
from oracles import brute_force_alpha, from_networkx, milp_alpha, random_graph

from thetaset import Graph, InputError, generate, load_instance, solve
from thetaset.methods.auto import portfolio, run, whole
from thetaset.methods.runner import run_method
from thetaset.methods.table import find_method
from thetaset.runtime.budget import Budget

AUTO = find_method("auto")


class Memory:
    def __init__(self, state=None):
        self.state = state

    def load(self):
        return self.state

    def due(self):
        return True

    def save(self, state):
        self.state = state


def renumbered(graph, seed):
    order = np.random.default_rng(seed).permutation(graph.n)
    return Graph.from_edges(graph.n, order[graph.edges], graph.weights[np.argsort(order)])


def test_two_thousand_small_graphs_agree_with_brute_force(monkeypatch):
    monkeypatch.setattr(whole, "_TINY", 0)
    for seed in range(2000):
        rng = np.random.default_rng(seed)
        n, p = int(rng.integers(1, 23)), rng.choice([0.1, 0.2, 0.35, 0.5, 0.8])
        graph = random_graph(n, p, seed, [None, "integer", "fractional"][seed % 3])
        alpha = brute_force_alpha(graph)
        for small in (64, 0):
            monkeypatch.setattr(portfolio, "_SMALL", small)
            monkeypatch.setattr(portfolio, "_BRIEF", small)
            solution = run_method(graph, AUTO)
            assert solution.status == "optimal" and solution.weight == pytest.approx(alpha, rel=1e-12), seed


@pytest.mark.parametrize("threads", [1, 3])
def test_many_pieces_take_turns(threads, no_shortcuts, monkeypatch, union):
    monkeypatch.setattr("thetaset.methods.auto.brief._LARGEST", 0)
    parts = [random_graph(30, 0.35, seed, "fractional") for seed in range(9)]
    solution = run_method(renumbered(union(parts), 0), AUTO, threads=threads)
    assert solution.status == "optimal"
    assert solution.weight == pytest.approx(sum(map(brute_force_alpha, parts)))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("thetaset")]


def test_thousands_of_tiny_components(union):
    solution = solve(union([from_networkx(nx.petersen_graph())] * 3000))
    assert (solution.weight, solution.status) == (12000, "optimal")


@pytest.mark.parametrize(
    ("name", "alpha"),
    [
        ("spin7", 147),
        ("torus15", 105),
        ("johnson32-2-4", 16),
        ("1tc.512", 110),
        ("1zc.256", 36),
        ("1dc.128", 16),
    ],
)
def test_published_optima(name, alpha):
    solution = solve(renumbered(load_instance(name), 1), threads=1)
    assert (solution.weight, solution.status, solution.stop_reason) == (alpha, "optimal", "finished")


@pytest.mark.parametrize("scale", [1e-200, 0.1, 2.0**45, 1e200])
def test_weights_of_any_size(scale, no_shortcuts):
    graph = random_graph(70, 0.08, 2, "integer")
    solution = solve(graph.with_weights(graph.weights * scale + scale * (np.arange(70) == 0) / 3e13))
    assert solution.status == "optimal" and solution.weight / scale == pytest.approx(milp_alpha(graph))


def test_a_sparse_graph_needs_no_dense_matrix(monkeypatch):
    monkeypatch.delattr(Graph, "adjacency")
    n, rng = 200_000, np.random.default_rng(0)
    tree = np.column_stack([np.arange(1, n), rng.integers(0, np.arange(1, n))])
    solution = solve(Graph.from_edges(n, np.vstack([tree, rng.integers(0, n, (n // 20, 2))])))
    assert (solution.status, solution.details["bound_by"]) == ("optimal", "reductions")


@pytest.mark.parametrize("excess", [-1, 0, 3, 1e30])
def test_start_bound(excess, no_shortcuts, union):
    parts = [random_graph(32, 0.3, seed, "integer") for seed in range(3)]
    alpha = sum(map(brute_force_alpha, parts))
    solution = solve(union(parts), options={"start_bound": alpha + excess})
    assert solution.stop_reason == "finished"
    assert solution.weight <= alpha <= solution.upper_bound <= max(alpha, alpha + excess)
    assert excess >= 0 or (solution.weight, solution.status) == (alpha, "optimal")


@pytest.mark.parametrize("value", [-1, float("nan"), float("inf")])
def test_a_bad_start_bound_is_refused(value):
    with pytest.raises(InputError, match="start_bound"):
        solve(random_graph(5, 0.5, 0), options={"start_bound": value})


@pytest.mark.parametrize("limit", [0, 0.02, 1.5])
def test_a_time_limit_leaves_a_maximal_set_and_a_valid_bound(limit):
    graph = load_instance("1zc.512")
    solution = solve(graph, time_limit=limit)
    assert (solution.status, solution.stop_reason) == ("feasible", "time_limit")
    assert 40 < solution.weight <= 62 < solution.upper_bound < 200
    assert nx.is_dominating_set(nx.Graph(graph.adjacency()), solution.vertices)


def test_progress_is_monotone_and_an_interruption_keeps_it():
    budget, seen = Budget(), []

    def watch(progress):
        seen.append(progress)
        if progress.upper_bound < 70:
            budget.interrupt()

    solution = run_method(load_instance("1zc.512"), AUTO, budget=budget, progress=watch)
    weights, bounds = [each.weight for each in seen], [each.upper_bound for each in seen]
    assert weights == sorted(weights) and bounds == sorted(bounds, reverse=True)
    assert solution.stop_reason == "interrupted"
    assert solution.weight >= weights[-1] and solution.upper_bound == bounds[-1]


def interrupted_at(graph, nodes, checkpoint):
    budget = Budget()

    def watch(progress):
        if progress.nodes >= nodes:
            budget.interrupt()

    return run_method(graph, AUTO, budget=budget, progress=watch, checkpoint=checkpoint)


def test_a_run_goes_on_from_its_checkpoint(monkeypatch):
    monkeypatch.setattr(run, "_TICK_SECONDS", 0.005)
    graph, checkpoint = random_graph(200, 0.1, 0), Memory()
    straight = run_method(graph, AUTO)
    first = interrupted_at(graph, straight.nodes // 3, checkpoint)
    second = run_method(graph, AUTO, checkpoint=checkpoint)
    assert (first.status, second.status, second.weight) == ("feasible", "optimal", straight.weight)
    assert second.nodes < straight.nodes - first.nodes / 2


@pytest.mark.parametrize("limit", [0, None])
def test_a_run_starts_from_the_initial_set(limit, no_shortcuts, union):
    graph = union([random_graph(60, 0.08, seed, "integer") for seed in (0, 0, 1)])
    best = solve(graph)
    for initial in (best.vertices, best.vertices[1:]):
        solution = run_method(graph, AUTO, initial=initial, budget=Budget(limit))
        assert graph.weight_of(initial) <= solution.weight <= best.weight <= solution.upper_bound
        assert limit == 0 or (solution.status, solution.reason) == ("optimal", "")


def test_identical_components_are_resumed_to_the_true_optimum(monkeypatch, union):
    monkeypatch.setattr(run, "_TICK_SECONDS", 0.005)
    part, checkpoint = random_graph(170, 0.15, 0), Memory()
    straight, graph = run_method(part, AUTO), union([part] * 8)
    for _ in range(3):
        cut = interrupted_at(graph, straight.nodes // 4, checkpoint)
        assert cut.weight <= 8 * straight.weight <= cut.upper_bound
    resumed = run_method(graph, AUTO, checkpoint=checkpoint)
    assert checkpoint.state and (resumed.status, resumed.weight) == ("optimal", 8 * straight.weight)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "alpha"), [("073", 1237638553607), ("vc-exact_157", 1060)])
def test_published_optima_of_applications(name, alpha, application_folder, tmp_path):
    solution = solve(load_instance(name, folder=tmp_path, mirror=application_folder), threads=1)
    assert (solution.weight, solution.status) == (alpha, "optimal")


def test_a_small_graph_loads_no_compiler():
    code = (
        "import sys, thetaset as t; t.solve(t.generate('gnp', n=50, p=0.2)); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("weights", [None, "integer", "fractional"])
def test_generalized_split_graphs_of_1000_vertices(weights):
    for seed in range(10):
        graph = generate("generalized-split", n=1000, seed=seed, weights=weights)
        assert solve(graph, time_limit=30, threads=1).status == "optimal"
