"""The pieces that plug into the search."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_graph

from thetaset.methods.branching.node import Node, Visit
from thetaset.methods.branching.schedule import paper_heuristics, rank_two_plan
from thetaset.methods.branching.state import Frontier
from thetaset.optimality import sum_above
from thetaset.runtime.budget import Budget

NOTHING = np.zeros(0, dtype=np.int64)


@given(st.lists(st.floats(-1e9, 1e9), max_size=6))
def test_sums_are_rounded_up(terms):
    total = sum_above(*terms)
    assert math.nextafter(total, -math.inf) < sum(map(Fraction, terms)) <= total


@pytest.mark.parametrize(("best_first", "expected"), [(True, [2, 1, 3, 0]), (False, [3, 2, 1, 0])])
def test_node_orders(best_first, expected):
    frontier = Frontier(best_first)
    for depth, bound in enumerate([5, 9, 9, 7]):
        frontier.push(Node(NOTHING, NOTHING, bound, depth))
    assert frontier.bound() == 9
    assert [frontier.pop().depth for _ in range(4)] == expected


def test_the_heuristic_schedule_is_the_papers():
    graph, node = random_graph(30, 0.3, 0), Node(NOTHING, np.arange(30), math.inf)
    found = [list(paper_heuristics(Visit(node, graph, 0, k, 0, Budget()), np.ones(30))) for k in range(7)]
    assert [len(sets) for sets in found] == [3, 0, 0, 3, 0, 0, 3]
    assert all(graph.is_stable(vertices) for sets in found for vertices in sets)
    assert [rank_two_plan(number, 199, 0) for number in (0, 9, 12)] == [(5, 20), (5, 7), (1, 1)]
    plans = [rank_two_plan(12, 200, seed) for seed in range(1000)]
    assert set(plans) == {(5, 7), (1, 3)} and 30 < plans.count((5, 7)) < 70
