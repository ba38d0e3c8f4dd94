import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from oracles import from_networkx, random_graph, small_graphs

from thetaset.graph import Graph
from thetaset.methods.heuristics import vertex_support as module
from thetaset.methods.problem import Problem
from thetaset.runtime.budget import Budget


def vertex_support_set(graph, seed=0, budget=None):
    return module.vertex_support(Problem(graph, seed, budget or Budget())).vertices


def allowed_choices(adjacent, weights):
    """The vertices that the rule may add to the cover, computed from nothing."""
    degrees = adjacent.sum(axis=1)
    supports = adjacent @ degrees / (weights / weights.max())
    least = (degrees > 0) & (supports == supports[degrees > 0].min())
    choices = np.flatnonzero(adjacent[least].any(axis=0))
    choices = choices[supports[choices] == supports[choices].max()]
    return choices[degrees[choices] == degrees[choices].max()]


@pytest.mark.parametrize("weights", [None, "integer"])
@pytest.mark.parametrize(("n", "p"), [(40, 0.5), (60, 0.1), (200, 0.012)])
def test_every_step_follows_the_rule(n, p, weights):
    graph = random_graph(n, p, 3, weights)
    adjacent = graph.adjacency()
    for vertex in module._cover(graph, 0, Budget()):
        assert vertex in allowed_choices(adjacent, graph.weights)
        adjacent[vertex] = adjacent[:, vertex] = False
    assert not adjacent.any()


@given(small_graphs(max_n=20))
def test_the_set_is_stable_and_maximal_even_without_time(graph):
    for budget in (None, Budget(0)):
        vertices = vertex_support_set(graph, 1, budget)
        assert graph.is_stable(vertices)
        assert (graph.mask(vertices) | graph.adjacency()[vertices].any(axis=0)).all()


def test_a_heavy_centre_beats_its_leaves():
    assert vertex_support_set(from_networkx(nx.star_graph(4))).tolist() == [1, 2, 3, 4]
    assert vertex_support_set(from_networkx(nx.star_graph(4), [9, 1, 1, 1, 1])).tolist() == [0]


def test_a_long_path_is_solved():
    n = 2001
    path = Graph.from_edges(n, np.column_stack([np.arange(n - 1), np.arange(1, n)]))
    assert len(vertex_support_set(path)) == n // 2 + 1
