import math

import networkx as nx
import numpy as np
import pytest
from budgets import Polls
from methods.branching.variants import VARIANTS, clique_alpha, hard_graph, solve
from oracles import from_networkx, milp_alpha, random_graph

from thetaset.errors import InputError
from thetaset.methods.problem import Outcome

every_variant = pytest.mark.parametrize("variant", VARIANTS)
both_papers = pytest.mark.parametrize("variant", ["wilson-bpm-warm", "gaar-th", "gaar-vf"])


def assert_proved(solution, alpha):
    assert (solution.status, solution.stop_reason) == ("optimal", "finished")
    assert solution.weight == pytest.approx(alpha, rel=1e-12)


@every_variant
@pytest.mark.parametrize("seed", [0, 1])
def test_agrees_with_a_clique_search(variant, seed):
    graph, alpha = hard_graph(seed)
    solution = solve(graph, variant, seed=seed)
    assert_proved(solution, alpha)
    assert solution.sdp_solves > 1


def assert_found_by_branching(graph, alpha, variant, monkeypatch):
    """With no heuristics and a start bound just below α, one wrongly closed node loses the optimum."""
    for module in ("schedule", "wilson", "tree"):
        monkeypatch.setattr(
            f"thetaset.methods.branching.{module}.greedy_stable_set", lambda *_: np.zeros(0, int)
        )
    monkeypatch.setattr("thetaset.methods.branching.schedule.rank_two", lambda _, escapes: Outcome(()))
    monkeypatch.setattr("thetaset.methods.branching.schedule.vertex_support", lambda _: Outcome(()))
    monkeypatch.setattr("thetaset.sdp.cuts.cycles._MAX_CYCLES", 2)
    quicker = {"cycle_iterations": 5} if variant == "gaar-bd" else {}
    solution = solve(graph, variant, {"start_bound": alpha * (1 - 1e-6), **quicker})
    assert_proved(solution, alpha)
    assert solution.nodes > 1


@every_variant
def test_the_tree_alone_finds_the_optimum(variant, monkeypatch):
    assert_found_by_branching(*hard_graph(4), variant, monkeypatch)


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["gaar-ch", "gaar-bd", "gaar-vf", "gaar-sh"])
def test_the_tree_alone_finds_the_optimum_of_200_graphs(variant, monkeypatch):
    """With their heuristics, these variants close most of the graphs at the root."""
    for seed in range(200):
        assert_found_by_branching(*hard_graph(seed), variant, monkeypatch)


@pytest.mark.slow
@every_variant
def test_agrees_with_a_clique_search_on_200_graphs(variant):
    branched = 0
    for seed in range(200):
        graph, alpha = hard_graph(seed)
        solution = solve(graph, variant, seed=seed)
        assert_proved(solution, alpha)
        branched += solution.nodes > 1
    print(f"{variant} branched on {branched} graphs")
    assert branched == 200 or variant in ("gaar-ch", "gaar-bd", "gaar-vf", "gaar-sh")


@pytest.mark.parametrize(
    ("variant", "options"),
    [
        ("gaar-th", {"schrijver": True}),
        ("gaar-vf", {"order": 6}),
        ("gaar-vf", {"order": 2, "schrijver": True}),
        ("gaar-sh", {"order": 7}),
        ("gaar-sh", {"order": 8}),
        ("gaar-ch", {"order": 3, "cycle_iterations": 1}),
        ("gaar-bd", {"order": 3, "schrijver": True, "cycle_iterations": 5}),
        ("wilson-accelerated", {"estimate_step": 0}),
    ],
    ids=str,
)
def test_options_keep_the_answer(variant, options):
    graph, alpha = hard_graph(1)
    assert_proved(solve(graph, variant, options), alpha)


def test_cycles_end_in_a_node_that_ties_with_the_incumbent():
    graph = from_networkx(nx.cycle_graph(25), np.random.default_rng(0).uniform(1, 1.01, 25))
    assert_proved(solve(graph, "gaar-vf"), milp_alpha(graph))


def test_schrijvers_bound_closes_his_example_at_the_root():
    graph = from_networkx(nx.power(nx.hypercube_graph(6), 3))
    assert solve(graph, "gaar-th", {"schrijver": True}).nodes == 1 < solve(graph, "gaar-th").nodes


@both_papers
@pytest.mark.parametrize("kind", ["tenths", "huge", "tiny", "spread", "signed"])
def test_awkward_weights(variant, kind):
    graph, rng = hard_graph(1)[0], np.random.default_rng(0)
    weights = {
        "tenths": np.full(graph.n, 0.1),
        "huge": graph.weights * 1e200,
        "tiny": graph.weights * 1e-200,
        "spread": 10 ** rng.uniform(-6, 6, graph.n),
        "signed": graph.weights * rng.choice([1, 0, -1], graph.n, p=[0.9, 0.05, 0.05]),
    }[kind]
    scale = weights.max()
    expected = clique_alpha(graph.with_weights(weights.clip(0) / scale)) * scale
    solution = solve(graph.with_weights(weights), variant)
    assert solution.weight / expected == pytest.approx(1, rel=1e-9)
    assert solution.status == "optimal" or (kind == "spread" and "cannot resolve" in solution.reason)


@both_papers
def test_a_start_bound_is_only_a_target(variant):
    graph, alpha = hard_graph(0)
    below, above = (solve(graph, variant, {"start_bound": alpha + shift}) for shift in (-1, 2))
    assert_proved(below, alpha)
    assert above.stop_reason == "finished" and above.nodes == 1
    assert above.weight <= alpha < above.upper_bound <= alpha + 2 and above.status == "feasible"
    assert f"heavier than the start bound {alpha + 2:g}" in above.reason


@every_variant
def test_a_search_stopped_anywhere_returns_a_set_and_a_valid_bound(variant):
    graph, alpha = hard_graph(3)
    stops = [solve(graph, variant, budget=Polls(polls)) for polls in (0, 7, 60, 250, 600)]
    assert all(0 < stop.weight <= alpha <= stop.upper_bound < math.inf for stop in stops)
    assert all(stop.stop_reason == "interrupted" or stop.status == "optimal" for stop in stops)
    assert stops[0].status == "feasible" and min(stop.upper_bound for stop in stops) < stops[0].upper_bound


@both_papers
def test_progress_is_monotone_and_ends_at_the_optimum(variant):
    (graph, alpha), seen = hard_graph(0), []
    solution = solve(graph, variant, progress=seen.append)
    assert [each.nodes for each in seen] == list(range(1, solution.nodes + 1))
    assert np.all(np.diff([each.weight for each in seen]) >= 0)
    assert np.all(np.diff([each.upper_bound for each in seen]) <= 0)
    assert seen[-1].weight == seen[-1].upper_bound == alpha


def test_gaar_enumerates_23_vertices_without_an_sdp_of_its_own():
    graph = random_graph(23, 0.3, 0, "fractional")
    solution = solve(graph, "gaar-sh")
    assert_proved(solution, milp_alpha(graph))
    assert (solution.nodes, solution.sdp_solves) == (1, 1)


def test_wilson_needs_no_sdp_on_a_chordal_graph():
    graph = from_networkx(nx.power(nx.random_labeled_tree(60, seed=0), 2))
    solution = solve(graph, "wilson-bpm")
    assert_proved(solution, milp_alpha(graph))
    assert (solution.nodes, solution.sdp_solves) == (1, 0)


def test_wilsons_estimate_trades_sdps_for_nodes():
    graph = random_graph(70, 0.4, 0)
    rare, always = (solve(graph, "wilson-accelerated", {"estimate_step": step}) for step in (0, 100))
    assert rare.details["skipped_bounds"] > always.details["skipped_bounds"] == 0
    assert rare.nodes > always.nodes and rare.sdp_solves > 1 and rare.weight == always.weight


def test_wilsons_test_with_the_parents_dual_closes_nodes():
    solution = solve(from_networkx(nx.power(nx.hypercube_graph(6), 3)), "wilson-ipm")
    assert_proved(solution, 4)
    assert solution.details["fathomed_by_parent"] > 0


@pytest.mark.parametrize(
    ("variant", "options", "message"),
    [
        ("wilson-bpm", {"start_bound": -1}, "start_bound must be"),
        ("gaar-th", {"start_bound": math.nan}, "start_bound must be"),
        ("wilson-bpm", {"estimate_step": math.inf}, "estimate_step must be"),
        ("wilson-bpm", {"solver": "csdp"}, "one of ipm, bpm, bpm-warm"),
        ("gaar-vf", {"order": 7}, "2 to 6"),
        ("gaar-sh", {"cycle_iterations": 0}, "cycle_iterations must be"),
    ],
)
def test_bad_options_are_refused(variant, options, message):
    with pytest.raises(InputError, match=message):
        solve(random_graph(5, 0.5, 0), variant, options)
