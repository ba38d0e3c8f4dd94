from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_graph
from sdp.cuts.cases import Case, imperfect_graph
from sdp.cuts.conic import projection, stable_matrices

from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.constraints import separating_hyperplanes, violated_facets
from thetaset.sdp.cuts.separation import most_violated, random_subsets, violated_subgraphs
from thetaset.sdp.cuts.subgraphs import MIN_VIOLATION, Subgraphs, fixed_entries


def noisy_point(graph, rng, noise):
    """A mixture of stable set matrices, moved off the polytope but not on the edges."""
    sets = rng.random((6, graph.n + 1)) < 0.4
    matrix = rng.normal(0, noise, (graph.n + 1, graph.n + 1))
    return np.where(fixed_entries(graph), 0, matrix + matrix.T + sets.T @ (sets / 6))


@given(
    st.integers(2, 8), st.sampled_from([0, 0.2, 0.6, 1]), st.sampled_from([0, 0.01, 1]), st.integers(0, 999)
)
def test_projection_distances_agree_with_least_squares(order, p, noise, seed):
    graph, rng = random_graph(12, p, seed), np.random.default_rng(seed)
    matrix, subsets = noisy_point(graph, rng, noise), np.sort(random_subsets(graph.n, order, 3, rng), axis=1)
    distances = Subgraphs(fixed_entries(graph), subsets).distances(matrix)
    for subset, distance in zip(subsets, distances, strict=True):
        target = matrix[np.ix_(subset + 1, subset + 1)]
        nearest = projection(stable_matrices(graph, subset), target)
        assert distance == pytest.approx(np.linalg.norm(target - nearest), abs=2e-6)


@pytest.mark.parametrize("order", [3, 5, 6])
def test_a_subgraph_violates_a_facet_just_when_it_is_outside_its_polytope(order):
    graph, rng = random_graph(14, 0.2, order), np.random.default_rng(order)
    subsets = np.sort(random_subsets(graph.n, order, 40, rng), axis=1)
    subgraphs, matrix = Subgraphs(fixed_entries(graph), subsets), noisy_point(graph, rng, 0.01)
    for row, distance in enumerate(subgraphs.distances(matrix)):
        cuts = violated_facets(subgraphs[[row]], matrix)
        assert bool(cuts) == (distance > 1e-4) or 1e-6 < distance < 1e-4
        assert len(np.unique(cuts.matrix.toarray(), axis=0)) == len(cuts)


@pytest.mark.parametrize(
    ("separate", "order"), [(violated_facets, 6), *((separating_hyperplanes, order) for order in (5, 7, 8))]
)
def test_cuts_hold_for_every_stable_set_and_cut_off_the_point(separate, order):
    graph = imperfect_graph(weighted=False)
    case = Case.of(graph, order, count=12)
    cuts = separate(case.subgraphs, case.matrix)
    assert order in map(len, case.subsets)
    assert np.all(cuts.matrix @ case.matrix.ravel() > cuts.right + 4e-5)
    for row in range(0, len(cuts), len(cuts) // 12):
        whole = cuts.matrix[[row]].toarray().reshape(case.matrix.shape)[1:, 1:]
        subset = np.unique(np.nonzero(whole))
        largest = np.tensordot(stable_matrices(graph, subset), whole[np.ix_(subset, subset)]).max()
        assert largest <= cuts.right[row] == pytest.approx(largest, abs=1e-12)


@given(st.integers(1, 60), st.integers(0, 999))
def test_the_most_violated_candidates_are_chosen(count, seed):
    graph, rng = random_graph(16, 0.2, seed), np.random.default_rng(seed)
    candidates = Subgraphs(fixed_entries(graph), np.sort(random_subsets(graph.n, 5, 50, rng), axis=1))
    matrix = noisy_point(graph, rng, 0.02)
    furthest = np.sort(candidates.distances(matrix))[::-1][:count]
    chosen = most_violated(candidates, matrix, count, Budget())
    assert chosen.distances(matrix) == pytest.approx(furthest[furthest >= MIN_VIOLATION])


def test_the_search_gives_3n_distinct_subgraphs_that_beat_random_ones():
    case = Case.of(random_graph(50, 0.2, 0))
    distances = case.subgraphs.distances(case.matrix)
    assert len(set(map(tuple, case.subsets))) == len(case.subgraphs) == 150
    assert np.all(np.diff(distances) <= 1e-9) and distances[-1] >= MIN_VIOLATION
    drawn = np.sort(random_subsets(50, 5, 450, np.random.default_rng(0)), axis=1)
    at_random = np.sort(Subgraphs(case.subgraphs.fixed, drawn).distances(case.matrix))[-150:]
    assert distances.mean() > 1.15 * at_random.mean()


@pytest.mark.parametrize("n", [1, 2, 4, 20])
def test_the_search_finds_nothing_at_a_stable_set(n):
    graph, point = random_graph(n, 0.3, 0), np.zeros((n + 1, n + 1))
    point[:2, :2] = 1
    assert not violated_subgraphs(fixed_entries(graph), point, 5, np.random.default_rng(0), Budget())


def test_random_subsets_are_uniform():
    counts = Counter(map(frozenset, random_subsets(6, 3, 20_000, np.random.default_rng(0)).tolist()))
    assert {len(subset) for subset in counts} == {3}
    assert len(counts) == 20 and 880 < min(counts.values()) <= max(counts.values()) < 1120
