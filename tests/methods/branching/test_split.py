from dataclasses import replace

import numpy as np
import pytest
from methods.branching.variants import clique_alpha, hard_graph, solve
from oracles import random_graph

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.branching.split import merge_results, split_search
from thetaset.methods.problem import Outcome
from thetaset.optimality import proves_optimal
from thetaset.runtime.budget import Budget


def solve_parts(graph, split, variant="gaar-th", **arguments):
    return [
        solve(part.graph(graph), variant, {"start_bound": split.start_bound(graph, index)}, **arguments)
        for index, part in enumerate(split.subproblems)
    ]


def assert_optimal(graph, merged, alpha):
    assert graph.is_stable(merged.vertices) and graph.weight_of(merged.vertices) == pytest.approx(alpha)
    assert proves_optimal(graph, graph.weight_of(merged.vertices), merged.upper_bound)


@pytest.fixture(scope="module")
def large():
    graph = random_graph(80, 0.3, 0)
    return graph, split_search(graph, 4), clique_alpha(graph)


@pytest.mark.parametrize("parts", [1, 2, 3, 50])
@pytest.mark.parametrize(("seed", "variant"), [(0, "gaar-vf"), (1, "wilson-accelerated"), (3, "gaar-th")])
def test_the_merged_parts_prove_the_optimum(seed, variant, parts):
    graph, alpha = hard_graph(seed)
    split = split_search(graph, parts)
    assert len(split.subproblems) <= parts
    assert_optimal(graph, merge_results(graph, split, solve_parts(graph, split, variant)), alpha)


@pytest.mark.parametrize("seed", [0, 1, 3, 5])
def test_the_parts_find_what_the_incumbent_missed(seed, monkeypatch):
    monkeypatch.setattr("thetaset.methods.branching.split.local_search", lambda problem: Outcome([0]))
    monkeypatch.setattr("thetaset.methods.branching.gaar.paper_heuristics", lambda visit, x: [])
    graph, alpha = hard_graph(seed)
    split = split_search(graph, 2)
    assert graph.weight_of(split.incumbent) < alpha and len(split.subproblems) == 2
    assert_optimal(graph, merge_results(graph, split, solve_parts(graph, split)), alpha)


def test_the_parts_are_disjoint_and_their_counts_add_up(large):
    graph, split, alpha = large
    assert len(split.subproblems) == 4 and split == split_search(graph, 4)
    for one in split.subproblems:
        holders = [other for other in split.subproblems if holds(other, one.taken)]
        assert holders == [one]
    results = solve_parts(graph, split)
    merged = merge_results(graph, split, results)
    assert_optimal(graph, merged, alpha)
    assert merged.nodes == split.nodes + sum(result.nodes for result in results)


def holds(part, vertices):
    return set(part.taken) <= set(vertices) <= set(part.taken + part.free)


def test_a_failed_or_stopped_part_leaves_a_valid_bound_and_no_proof(large):
    graph, split, alpha = large
    failed = merge_results(graph, split, [None, *solve_parts(graph, split)[1:]])
    stopped = merge_results(graph, split, solve_parts(graph, split, budget=Budget(0)))
    assert failed.upper_bound == stopped.upper_bound == int(split.subproblems[0].bound) > alpha
    assert (failed.reason, stopped.stop_reason) == ("1 of 4 parts have no result", "time_limit")


def test_a_split_without_time_is_the_whole_graph():
    graph, alpha = hard_graph(1)
    split = split_search(graph, 8, budget=Budget(0))
    assert [len(part.free) for part in split.subproblems] == [graph.n]
    assert_optimal(graph, merge_results(graph, split, solve_parts(graph, split)), alpha)


def test_a_trivial_graph_leaves_no_part():
    graph = Graph.from_edges(2, weights=np.array([2, 3]))
    assert_optimal(graph, merge_results(graph, split_search(graph, 2), []), 5)


def test_results_that_do_not_fit_are_refused(large):
    graph, split, _ = large
    one = replace(split, subproblems=split.subproblems[:1])
    (result,) = solve_parts(graph, one, budget=Budget(0))
    for vertices in ([999], one.subproblems[0].graph(graph).edges[0]):
        with pytest.raises(InputError, match="not a stable set"):
            merge_results(graph, one, [replace(result, vertices=vertices)])
    with pytest.raises(InputError, match="0 results for 4"):
        merge_results(graph, split, [])
    with pytest.raises(InputError, match="at least 1 part"):
        split_search(graph, 0)
