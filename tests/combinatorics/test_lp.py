"""The LP over cliques and odd cycles, against independent answers."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import brute_force_alpha, from_networkx, random_graph, small_graphs

from thetaset.combinatorics.linear.lp import CuttingPlaneLp
from thetaset.combinatorics.odd_cycles import violated_cycles
from thetaset.runtime.budget import Budget


@given(st.integers(5, 10), st.integers(0, 10**6))
def test_a_violated_odd_cycle_is_found_if_there_is_one(n, seed):
    graph, rng = random_graph(n, 0.35, seed), np.random.default_rng(seed)
    x, other = rng.uniform(0.3, 0.5, n), nx.Graph(graph.edges.tolist())
    cycles = violated_cycles(graph, x, rng, Budget())
    for cycle in cycles:
        assert len(cycle) % 2 and len(set(cycle)) == len(cycle) and x[cycle].sum() > len(cycle) // 2
        assert nx.is_path(other, [*cycle, cycle[0]])
    assert cycles or all(x[c].sum() < len(c) // 2 + 0.01 for c in nx.simple_cycles(other) if len(c) % 2)


@given(small_graphs(max_n=16))
def test_every_lp_bound_is_valid(graph):
    alpha = brute_force_alpha(graph)
    relaxation = CuttingPlaneLp(graph, np.random.default_rng(0))
    assert all(bound.value >= alpha * (1 - 1e-15) for bound in relaxation.rounds(Budget(), lambda: alpha))


@pytest.mark.parametrize(
    ("graph", "value"),
    [(nx.cycle_graph(9), 4), (nx.petersen_graph(), 4), (nx.line_graph(nx.complete_graph(7)), 3.5)],
)
def test_lp_values(graph, value):
    relaxation = CuttingPlaneLp(from_networkx(graph), np.random.default_rng(0))
    assert list(relaxation.rounds(Budget(), lambda: 0))[-1].value == pytest.approx(value, abs=1e-6)
