import numpy as np
import pytest
from hypothesis import given
from oracles import brute_force_alpha, random_graph, small_graphs

from thetaset.errors import InputError
from thetaset.instances import generate
from thetaset.methods.heuristics import rank_two as module
from thetaset.methods.problem import Problem
from thetaset.runtime.budget import Budget


def rank_two_set(graph, seed=0, budget=None, **options):
    return module.rank_two(Problem(graph, seed, budget or Budget()), **options).vertices


def test_the_gradient_matches_finite_differences_along_the_sphere():
    graph, rng = random_graph(15, 0.4, 0, "fractional"), np.random.default_rng(0)
    lagrangian = module._Lagrangian(graph.edges, np.sqrt(graph.weights), rng.standard_normal(graph.m), 7.0)
    points, direction = rng.standard_normal((2, 30)).view(complex)
    points /= np.linalg.norm(points)
    _, gradient = module._evaluate(lagrangian, points)
    moved = [points + step * direction for step in (1e-6, -1e-6)]
    ahead, behind = (module._evaluate(lagrangian, each / np.linalg.norm(each))[0] for each in moved)
    assert (ahead - behind) / 2e-6 == pytest.approx(np.vdot(gradient, direction).real, rel=1e-5)


@pytest.mark.parametrize("weights", [None, "integer", "fractional"])
def test_nearly_every_small_graph_is_solved(weights):
    graphs = [random_graph(26, 0.1 + 0.03 * seed, seed, weights) for seed in range(15)]
    solved = [graph.weight_of(rank_two_set(graph)) >= brute_force_alpha(graph) - 1e-9 for graph in graphs]
    assert sum(solved) >= 14


def test_symmetric_graphs_reach_their_known_optimum():
    assert len(rank_two_set(generate("1dc", length=7))) == 16
    assert len(rank_two_set(generate("cycle", n=61))) == 30


@given(small_graphs(max_n=20))
def test_the_set_is_maximal_and_escapes_never_lose(graph):
    sets = [rank_two_set(graph, 1, Budget(0)), *(rank_two_set(graph, 1, escapes=k) for k in (0, 2))]
    for vertices in sets:
        assert graph.is_stable(vertices)
        assert (graph.mask(vertices) | graph.adjacency()[vertices].any(axis=0)).all()
    assert graph.weight_of(sets[2]) >= graph.weight_of(sets[1])


@pytest.mark.filterwarnings("error")
def test_the_scale_of_the_weights_does_not_matter():
    graph = random_graph(30, 0.2, 0, "integer")
    expected = rank_two_set(graph).tolist()
    for scale in (2.0**-900, 2.0**900):
        assert rank_two_set(graph.with_weights(graph.weights * scale)).tolist() == expected
    spread = graph.with_weights(10.0 ** np.linspace(-250, 250, 30))
    assert spread.weight_of(rank_two_set(spread)) == pytest.approx(brute_force_alpha(spread))


def test_negative_escapes_are_refused():
    with pytest.raises(InputError, match="escapes"):
        rank_two_set(random_graph(5, 0.5, 0), escapes=-1)
