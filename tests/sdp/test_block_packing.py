"""Block diagonalisation, against the full matrices and igraph's group orders."""

import igraph
import networkx as nx
import numpy as np
import pytest
from oracles import from_networkx

import thetaset
from thetaset.combinatorics.automorphisms import automorphisms, group_elements, pair_orbits
from thetaset.runtime.budget import Budget
from thetaset.sdp.block_packing import BlockPacking, block_packing
from thetaset.sdp.packing import Packing
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solve import solve_theta
from thetaset.sdp.solvers.projection import Projection

QUATERNIONS = [[1, 2, 3, 0, 5, 6, 7, 4], [4, 7, 6, 5, 2, 1, 0, 3]]


def three_copies(generators):
    return [np.concatenate([np.add(each, k * len(each)) for k in range(3)]) for each in generators]


@pytest.mark.parametrize(
    "generators",
    [
        three_copies([[1, 0, 2], [1, 2, 0]]),
        three_copies([[1, 2, 3, 4, 0]]),
        three_copies(QUATERNIONS),
        [np.append(np.arange(80) ^ 1, 80)],
    ],
    ids=["real", "complex", "quaternionic", "large"],
)
def test_the_blocks_give_the_projection_of_the_full_matrix(generators):
    packing = block_packing(pair_orbits(len(generators[0]), generators))
    assert isinstance(packing, BlockPacking) and np.dot(packing.orders, packing.repeats) == packing.order
    vector, change = np.random.default_rng(0).normal(size=(2, len(packing.lengths)))
    matrix, change = packing.unpack(vector), change.astype(np.float32)
    plain = Packing(packing.order)
    blocks, whole = Projection(packing, vector), Projection(plain, plain.pack(matrix))
    assert all(np.array_equal(matrix[each][:, each], matrix) for each in generators)
    assert packing.unpack(blocks.positive) == pytest.approx(plain.unpack(whole.positive))
    assert blocks.rank == whole.rank
    slope = plain.unpack(whole.derivative(plain.pack(packing.unpack(change))))
    assert packing.unpack(blocks.derivative(change)) == pytest.approx(slope, abs=1e-4)
    assert packing.least_eigenvalue(vector) == pytest.approx(np.linalg.eigvalsh(matrix)[0])


def test_classes_that_form_no_algebra_get_the_plain_packing():
    classes = np.random.default_rng(0).integers(1, 4, (12, 12)) * (1 - np.eye(12, dtype=int))
    assert not isinstance(block_packing(np.maximum(classes, classes.T)), BlockPacking)


@pytest.mark.parametrize("name", ["torus5", "paley61", "1dc.64", "petersen", "weighted"])
def test_the_whole_group_is_found_whatever_the_numbering(name):
    graph = (
        from_networkx(nx.petersen_graph())
        if name in ("petersen", "weighted")
        else thetaset.load_instance(name)
    )
    weights = np.arange(graph.n) // 2 == 0 if name == "weighted" else np.zeros(graph.n)
    graph = thetaset.Graph.from_edges(
        graph.n, np.random.default_rng(0).permutation(graph.n)[graph.edges], weights + 1
    )
    expected = igraph.Graph(graph.n, graph.edges.tolist()).count_automorphisms(
        color=weights.astype(int).tolist()
    )
    generators = automorphisms(graph, Budget())
    assert len(group_elements(graph.n, generators, 10**4)[1]) == expected
    assert len(group_elements(graph.n, generators, 3)[1]) <= 3


def test_the_boundary_point_method_gives_the_same_theta_on_blocks(monkeypatch, check_points):
    found = []
    monkeypatch.setattr("thetaset.sdp.solvers.bpm._BLOCKS_FROM", 0)
    monkeypatch.setattr(BlockPacking, "split", lambda *a, f=BlockPacking.split: found.append(1) or f(*a))
    graph = thetaset.load_instance("1dc.128")
    on = solve_theta(graph, ThetaSettings("bpm", 1e-4))
    projections = len(found)
    off = solve_theta(graph, ThetaSettings("bpm", 1e-4, symmetry=False))
    assert on.upper == pytest.approx(off.upper, rel=1e-4) and len(found) == projections > 0
    check_points(on)
