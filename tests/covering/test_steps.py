"""Each way to a cover, and each bound, on its own."""

import math
from fractions import Fraction

import numpy as np
import pytest

from thetaset.covering.gls import gls_cover
from thetaset.covering.greedy import greedy_cover, search_orders
from thetaset.covering.lower_bounds import finds_odd_hole, theta_ceiling
from thetaset.covering.regrouping import regrouped
from thetaset.covering.task import CoverTask, size_of
from thetaset.graph import Graph
from thetaset.instances import generate
from thetaset.runtime.budget import Budget
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solution import normalized_primal
from thetaset.sdp.solve import solve_theta
from thetaset.weights import compact

FAMILIES = ["chordal", "generalized-split", "line-bipartite", "bipartite"]


def task_of(graph, complement=False):
    return CoverTask(graph, complement, compact(np.array(graph.exact_weights(), dtype=object)))


def maximum_set(task):
    vertices, proved = task.heaviest_stable_set(task.demands, Budget())
    assert proved
    return vertices, int(task.demands[vertices].sum())


def singletons(task):
    return list(zip(np.arange(task.graph.n)[:, None], task.demands.tolist(), strict=True))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("complement", [False, True])
@pytest.mark.parametrize("heaviest", [1, 20, 10**25])
def test_the_exact_algorithm_reaches_alpha(check, family, complement, heaviest):
    for seed in range(2):
        graph = generate(family, n=24, seed=seed)
        graph = graph.with_weights([1 + (v + seed) ** (v + 7) % heaviest for v in range(graph.n)])
        task = task_of(graph, complement)
        vertices, alpha = maximum_set(task)
        cliques = gls_cover(task, vertices, Budget())
        check(graph, [((clique + 1).tolist(), times) for clique, times in cliques], complement)
        assert size_of(cliques) == alpha


@pytest.mark.parametrize("complement", [False, True])
@pytest.mark.parametrize("heaviest", [1, 20, 10**25])
def test_regrouping_beats_the_greedy_covers(check, complement, heaviest):
    graph = generate("gnp", n=50, p=0.5)
    graph = graph.with_weights([1 + (v + 2) ** (v + 87) % heaviest for v in range(graph.n)])
    task = task_of(graph, complement)
    greedy = min(size_of(greedy_cover(task, task.demands, order, Budget())) for order in search_orders(task))
    cliques = regrouped(task, singletons(task), greedy - 1, 100, Budget())
    check(graph, [((clique + 1).tolist(), times) for clique, times in cliques], complement)
    assert size_of(cliques) < greedy


def test_the_exact_algorithm_gives_up_on_an_odd_cycle():
    task = task_of(generate("cycle", n=9))
    assert gls_cover(task, maximum_set(task)[0], Budget()) is None


@pytest.mark.parametrize(
    ("family", "weights", "complement"),
    [
        ("chordal", "integer", False),
        ("co-chordal", "integer", True),
        ("chordal", None, True),
        ("co-chordal", None, False),
        ("bipartite", None, True),
    ],
)
def test_one_of_the_search_orders_is_enough_for_the_classes_that_they_suit(family, weights, complement):
    for seed in range(5):
        task = task_of(generate(family, n=50, seed=seed, weights=weights), complement)
        sizes = [size_of(greedy_cover(task, task.demands, order, Budget())) for order in search_orders(task)]
        assert min(sizes) == maximum_set(task)[1]


class Frozen(Budget):
    """Always has the same time left, so that a test does not depend on the machine's speed."""

    def __init__(self, seconds):
        super().__init__()
        self.remaining = lambda: seconds


@pytest.mark.parametrize("unit", [1, 10**20 + 1])
def test_a_weighted_colouring_is_short_enough_to_list_in_its_time_and_nearly_as_good(unit):
    n, random = 3000, np.random.default_rng(0)
    weights = [unit * weight for weight in random.integers(1, 10**6, n).tolist()]
    task = task_of(Graph.from_edges(n, random.integers(n, size=(5 * n, 2)), weights), complement=True)
    short, full = (greedy_cover(task, task.demands, np.arange(n), each) for each in (Frozen(0.5), Budget()))
    assert 3 * sum(len(clique) for clique, _ in short) < sum(len(clique) for clique, _ in full)
    assert size_of(short) < 1.1 * size_of(full)
    covered = np.zeros_like(task.demands)
    for clique, times in short:
        assert task.graph.is_stable(clique)
        covered[clique] += times
    assert covered.tolist() == weights


@pytest.mark.parametrize("solver", ["ipm", "bpm", "lowrank"])
def test_the_lower_bound_on_theta_is_below_it_and_close(solver):
    solution = solve_theta(generate("paley", n=17), ThetaSettings(solver, 1e-7, shortcuts=False))
    assert 17 - Fraction(1, 10**4) < Fraction(solution.lower) ** 2 <= 17


def test_a_point_that_is_not_feasible_cannot_raise_the_bound():
    _, _, value = normalized_primal(generate("cycle", n=5), np.full((5, 1), 5**-0.5), np.zeros(5))
    assert Fraction(value) ** 2 <= 5


@pytest.mark.parametrize("weight", [1, 3, 49, 1000])
def test_an_integer_theta_is_not_rounded_up_past_itself(weight):
    graph = generate("cycle", n=12).with_weights([weight] * 12)
    assert theta_ceiling(task_of(graph), 10**9, Budget()) == 6 * weight


def test_the_bound_stays_valid_for_weights_that_no_float_holds():
    weight = 10**40 - 1
    bound = theta_ceiling(task_of(generate("cycle", n=5).with_weights([weight] * 5)), 3 * weight, Budget())
    assert 2.236 * weight < bound <= math.isqrt(5 * weight**2) + 1


def test_odd_holes_are_found_only_where_they_are():
    for graph in (generate("cycle", n=11), generate("gnp", n=40, p=0.5), generate("paley", n=29)):
        assert finds_odd_hole(graph, 0, Budget())
    for graph in (generate(family, n=30, seed=seed) for family in FAMILIES for seed in range(3)):
        assert not finds_odd_hole(graph, 0, Budget())
        assert not finds_odd_hole(graph.complement(), 0, Budget())
