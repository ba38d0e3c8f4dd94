import math
from functools import cache
from importlib.util import find_spec
from itertools import combinations, cycle, islice
from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from thetaset import covering
from thetaset.covering import colouring, cover, lower_bounds, search
from thetaset.covering.check import is_cover
from thetaset.covering.task import CoverTask
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.instances import FAMILIES, generate
from thetaset.runtime.budget import Budget

PERFECT = [name for name, family in FAMILIES.items() if family.perfect]
PERFECT = [name for name in PERFECT if find_spec("sage") or not FAMILIES[name].needs_sage]


@pytest.fixture
def checked(check):
    def checked(graph, complement=False, **keywords):
        result = cover(graph, complement=complement, **keywords)
        check(graph, zip(result.cliques, result.multiplicities, strict=True), complement)
        assert result.lower_bound <= result.size == sum(result.multiplicities)
        assert (result.status == "optimal") == (result.lower_bound == result.size)
        return result

    return checked


def alpha_by_networkx(graph, complement):
    other = nx.empty_graph(graph.n)
    other.add_edges_from((graph if complement else graph.complement()).edges.tolist())
    nx.set_node_attributes(other, dict(enumerate(graph.exact_weights())), "weight")
    return nx.max_weight_clique(other)[1]


def test_covers_meet_alpha_on_200_perfect_graphs_and_their_complements(checked):
    for seed, family in enumerate(islice(cycle(PERFECT), 200)):
        weights = "integer" if seed // len(PERFECT) % 2 else None
        graph = generate(family, n=12 + seed % 29, seed=seed, weights=weights)
        for complement in (False, True):
            result = checked(graph, complement)
            assert result.size == result.lower_bound == alpha_by_networkx(graph, complement), (family, seed)


@pytest.mark.parametrize(("family", "weights"), [("generalized-split", None), ("line-bipartite", "integer")])
def test_a_perfect_graph_of_500_vertices(checked, family, weights):
    graph = generate(family, n=500, weights=weights)
    result = checked(graph)
    witness = [label - 1 for label in result.stable_set]
    assert graph.is_stable(witness)
    assert graph.weight_of(witness) == result.size


@pytest.mark.parametrize("complement", [False, True])
def test_huge_weights_become_multiplicities(checked, complement):
    graph = generate("line-bipartite", n=30, side=7)
    graph = graph.with_weights([7 ** (v * v % 37) + v for v in range(graph.n)])
    result = checked(graph, complement)
    assert result.size == result.lower_bound == alpha_by_networkx(graph, complement) > 10**30
    assert len(result.cliques) <= 4 * graph.n


def test_the_exact_algorithm_needs_no_regrouping(checked, monkeypatch):
    monkeypatch.setattr(search, "regrouped", lambda _task, start, *_: start)
    graph = generate("line-bipartite", n=60, weights="integer")
    assert checked(graph).status == "optimal"
    monkeypatch.setattr(search._Search, "_gls", lambda *_: None)
    assert checked(graph).status == "feasible"


@pytest.mark.parametrize(
    ("graph", "complement", "size", "theta"),
    [
        (generate("cycle", n=5), False, 3, 5**0.5),
        (generate("cycle", n=5).with_weights([2] * 5), False, 5, 2 * 5**0.5),
        (generate("cycle", n=7), True, 3, 1 + 1 / math.cos(math.pi / 7)),
        (Graph.from_edges(10, list(nx.petersen_graph().edges)), False, 5, 4),
        (Graph.from_edges(10, list(nx.petersen_graph().edges)), True, 3, 2.5),
        (generate("paley", n=13), False, 5, 13**0.5),
    ],
)
def test_other_graphs_get_the_ceiling_of_theta(checked, monkeypatch, graph, complement, size, theta):
    assert checked(graph, complement).lower_bound == size
    monkeypatch.setattr(colouring, "_MOST_CLAUSES", 0)
    monkeypatch.setattr(colouring, "_MOST_WORK", 10**5)
    result = checked(graph, complement)
    assert (result.size, result.lower_bound, result.stop_reason) == (size, math.ceil(theta), "finished")
    assert (result.bound_reason == "theta") == (len(result.stable_set) < theta)


def smallest_cover(weights, adjacent):
    n = len(weights)
    subsets = (each for size in range(1, n + 1) for each in combinations(range(n), size))
    cliques = [each for each in subsets if all(adjacent(*pair) for pair in combinations(each, 2))]
    maximal = [each for each in cliques if not any(set(each) < set(other) for other in cliques)]

    @cache
    def least(left):
        if not any(left):
            return 0
        first = np.flatnonzero(left)[0]
        usable = (each for each in maximal if first in each)
        return 1 + min(least(tuple(max(w - (v in each), 0) for v, w in enumerate(left))) for each in usable)

    return least(tuple(max(weight, 0) for weight in weights))


@given(st.lists(st.sampled_from([1, 1, 1, 2, 3, 0, -1]), max_size=8), st.integers(0, 999), st.booleans())
def test_the_bounds_hold_against_brute_force(check, weights, seed, complement):
    other = nx.gnp_random_graph(len(weights), 0.3, seed=seed)
    if len(weights) >= 5:
        other.remove_edges_from(combinations(range(5), 2))
        nx.add_cycle(other, range(5))
    graph = Graph.from_edges(len(weights), list(other.edges), weights)
    result = cover(graph, complement=complement)
    check(graph, zip(result.cliques, result.multiplicities, strict=True), complement)
    least = smallest_cover(weights, lambda u, v: other.has_edge(u, v) != complement)
    assert result.lower_bound <= least <= result.size


def test_a_large_sparse_graph_is_coloured_without_its_complement(monkeypatch):
    graph = generate("bipartite", n=30_000)
    monkeypatch.setattr(Graph, "complement", None)
    result = cover(graph, complement=True)
    assert (result.size, result.status, sum(map(len, result.cliques))) == (2, "optimal", graph.n)


def test_a_run_without_time_still_gives_a_cover(checked):
    graph, interrupted = generate("gnp", n=60, p=0.5), Budget()
    interrupted.interrupt()
    for budget, reason in ((Budget(0), "time_limit"), (interrupted, "interrupted")):
        result = checked(graph, budget=budget)
        assert (result.status, result.stop_reason) == ("feasible", reason)


def test_a_large_sparse_graph_gets_a_good_cover_without_any_time(checked):
    path = Graph.from_edges(10_001, [(v, v + 1) for v in range(10_000)], [1, 3] * 5000 + [1])
    assert checked(path, budget=Budget(0)).size == 15_000


@pytest.mark.parametrize("complement", [False, True])
def test_a_run_without_kernels_still_gives_a_greedy_cover(checked, monkeypatch, complement):
    kernel = Mock(side_effect=AssertionError, py_func=covering.task._keep_compatible.py_func)
    monkeypatch.setattr(covering.task, "_keep_compatible", kernel)
    monkeypatch.setattr(covering.greedy, "_dsatur_order", None)
    monkeypatch.setattr(covering.greedy, "compiled", None)
    result = checked(generate("gnp", n=60, p=0.5), complement, compiled=False)
    assert 1 < result.lower_bound < result.size < 20
    assert result.stop_reason == "time_limit"


def test_alpha_gets_a_second_try_after_theta_has_closed_the_gap(checked, monkeypatch):
    graph, solve, calls = (
        generate("line-bipartite", n=60, weights="integer"),
        CoverTask.heaviest_stable_set,
        [],
    )

    def too_slow_at_first(task, weights, budget):
        calls.append(budget)
        return solve(task, weights, budget) if len(calls) > 1 else (np.zeros(0, dtype=int), False)

    monkeypatch.setattr(CoverTask, "heaviest_stable_set", too_slow_at_first)
    result = checked(graph)
    assert (result.status, result.stop_reason, len(calls)) == ("optimal", "finished", 2)
    assert graph.weight_of([label - 1 for label in result.stable_set]) == result.size


def test_a_run_that_ends_before_its_stable_set_is_not_finished(checked, monkeypatch):
    graph, budget, ceiling = (
        generate("line-bipartite", n=60, weights="integer"),
        Budget(),
        lower_bounds.theta_ceiling,
    )

    def last_step(*arguments):
        bound = ceiling(*arguments)
        budget.interrupt()
        return bound

    monkeypatch.setattr(CoverTask, "heaviest_stable_set", lambda *_: (np.zeros(0, dtype=int), False))
    monkeypatch.setattr(search, "theta_ceiling", last_step)
    result = checked(graph, budget=budget)
    assert graph.weight_of([label - 1 for label in result.stable_set]) < result.size
    assert (result.status, result.stop_reason) == ("optimal", "interrupted")


@pytest.mark.parametrize(
    ("cliques", "complement"),
    [
        ([([0, 1], 1), ([2], 2)], False),
        ([([0, 2], 1), ([1], 1)], False),
        ([([0, 1], 1)], False),
        ([([0, 1], 1), ([2], 1)], True),
        ([([0, 0], 1), ([1], 1), ([2], 1)], True),
        ([([0, 1], 2), ([0], -1), ([1, 2], 1), ([1], -2)], False),
    ],
)
def test_the_check_refuses_what_is_no_cover(cliques, complement):
    task = CoverTask(Graph.from_edges(3, [(0, 1), (1, 2)]), complement, np.ones(3, dtype=np.int64))
    assert not is_cover(task, {tuple(members): times for members, times in cliques})


def test_a_weight_that_is_no_integer_is_refused_by_name():
    with pytest.raises(InputError, match=r"integer weights, and vertex 'b' has the weight 1\.5"):
        cover(Graph.from_edges(2, weights=[1, 1.5], labels="ab"))


def test_a_wrong_cover_is_never_returned(monkeypatch):
    monkeypatch.setattr(search, "greedy_cover", lambda task, *_: [(np.arange(task.graph.n), 1)])
    with pytest.raises(RuntimeError, match="does not pass its check"):
        cover(Graph.from_edges(3, [(0, 1), (1, 2)]))


@pytest.mark.slow
def test_an_edge_colouring_in_which_every_vertex_is_tight(checked):
    """A sum of permutation matrices is split into permutations again."""
    side, random = 22, np.random.default_rng(0)
    factors = random.integers(1, 50, 100).tolist()
    weights = sum(factor * np.eye(side, dtype=int)[random.permutation(side)] for factor in factors)
    cells = combinations(range(side**2), 2)
    edges = [(a, b) for a, b in cells if a // side == b // side or a % side == b % side]
    assert checked(Graph.from_edges(side**2, edges, weights.ravel()), complement=True).size == sum(factors)
