"""The sparse proof of a dual point, against exact arithmetic and the dense matrix."""

import math
import tracemalloc
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import from_networkx, random_graph
from scipy.sparse.linalg import splu

from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solution import dual_slack
from thetaset.sdp.solve import solve_theta
from thetaset.sdp.sparse_proof import column_counts, sparse_matrix, sparse_upper_if_feasible


@given(st.integers(2, 9), st.integers(0, 10**6), st.sampled_from([0, 1e-16, 1e-15, 1e-14, 1e-9, 1e-3]))
def test_a_proved_bound_holds_in_exact_arithmetic(exactly_definite, n, seed, margin):
    rng = np.random.default_rng(seed)
    roots = rng.integers(1, 1000, n)
    graph = random_graph(n, 0.5, seed).with_weights(roots**2)
    duals = rng.integers(-(10**6), 10**6, graph.m).astype(float)
    slack = dual_slack(graph, 0, duals)  # whole numbers, so without rounding errors
    least = -np.linalg.eigvalsh(slack)[0]
    upper = sparse_upper_if_feasible(graph, duals, least * (1 + margin))
    assert upper == math.inf or exactly_definite(slack, Fraction(upper))
    assert margin < 1e-9 or upper == pytest.approx(least * (1 + margin), rel=1e-12)
    assert sparse_upper_if_feasible(graph, duals, least * (1 - 1e-9)) == math.inf


def test_the_fill_is_known_before_the_factorisation():
    graph = random_graph(200, 0.02, seed=1)
    matrix = sparse_matrix(graph, -np.ones(graph.m), 20)
    factors = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    assert column_counts(graph).tolist() == np.diff(factors.L.indptr).tolist()


def test_a_large_sparse_graph_is_bracketed_without_a_dense_matrix():
    n = 20_001
    graph = from_networkx(nx.cycle_graph(n))
    solve_theta(from_networkx(nx.cycle_graph(5)), ThetaSettings("lowrank"))  # loads the kernels
    tracemalloc.start()
    try:
        result = solve_theta(graph, ThetaSettings("lowrank", 1e-2, shortcuts=False))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.stop_reason == "converged"
    assert result.lower <= n * math.cos(math.pi / n) / (1 + math.cos(math.pi / n)) <= result.upper
    assert peak < n**2
