"""The rule `lasserre`, against the polynomial written out term by term, and against brute force."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, combinations_with_replacement

import pytest
from oracles import exact_alpha, random_graph

from thetaset import Graph
from thetaset.certificates.checker import RejectedError
from thetaset.certificates.checker.remainder import Remainder
from thetaset.certificates.checker.replay import replay

PATH = Graph.from_edges(5, [(0, 1), (1, 2)])


def bound(graph, step, version=3):
    return replay(Remainder.of(graph, graph.exact_weights()), [step, ["end"]], version)[0]


def stable_sets(graph, vertices, largest):
    sets = (each for size in range(largest + 1) for each in combinations(vertices, size))
    return [list(each) for each in sets if graph.is_stable(each)]


def written_out(graph, basis, factor, cuts):
    terms, cost = Counter({frozenset([v]): weight for v, weight in enumerate(graph.exact_weights())}), 0
    for one, row in zip(basis, factor, strict=True):
        for other, column in zip(basis, factor, strict=True):
            terms[frozenset(one + other)] += sum(a * b for a, b in zip(row, column, strict=False))
    for members, coefficients in cuts:
        pairs = map(frozenset, combinations_with_replacement(members, 2))
        cut = dict(zip(pairs, coefficients, strict=True))
        terms.subtract(cut)
        sets = map(set, stable_sets(graph, members, len(members)))
        cost += max(sum(value for pair, value in cut.items() if pair <= each) for each in sets)
    return cost + sum(value for each, value in terms.items() if value > 0 and graph.is_stable(list(each)))


@pytest.mark.parametrize("largest", [3, 2**23])
def test_any_step_costs_what_its_polynomial_says_and_bounds_alpha(largest):
    for seed in range(60):
        rng, n = random.Random(seed), 3 + seed % 5
        top = rng.choice([1, 5, largest**2, 10**30])
        graph = random_graph(n, 0.3, seed).with_weights([rng.randint(1, top) for _ in range(n)])
        sets = stable_sets(graph, range(n), 1 + seed % 3)
        basis = [rng.sample(each, len(each)) for each in rng.sample(sets, rng.randint(1, min(len(sets), 25)))]
        factor = [
            [rng.randint(-largest, largest) for _ in range(rng.randint(0, k + 1))] for k in range(len(basis))
        ]
        cuts = [
            [sorted(rng.sample(range(n), 3)), [rng.randint(-top, top) for _ in range(6)]]
            for _ in range(seed % 4)
        ]
        cost = bound(graph, ["lasserre", basis, factor, cuts])
        assert cost == written_out(graph, basis, factor, cuts) >= exact_alpha(graph, graph.exact_weights())


@pytest.mark.parametrize("places", [1, 8, 26])
def test_a_factor_with_binary_places_never_costs_less_than_in_exact_arithmetic(places):
    for seed in range(20):
        rng, graph = random.Random(seed), random_graph(6, 0.3, seed)
        basis, largest = stable_sets(graph, range(6), 2), 2 ** (places + rng.choice([0, 23]))
        factor = [[rng.randint(-largest, largest) for _ in range(k + 1)] for k in range(len(basis))]
        exact = written_out(graph, basis, [[Fraction(each, 2**places) for each in row] for row in factor], [])
        cost = bound(graph, ["lasserre", basis, factor, [], places])
        assert exact <= cost <= exact + 2 * len(basis) ** 3


@pytest.mark.parametrize("places", [-1, 27, [1]])
def test_other_numbers_of_places_are_rejected(places):
    with pytest.raises(RejectedError, match="binary places"):
        bound(PATH, ["lasserre", [[]], [[1]], [], places])


def test_the_largest_coefficients_do_not_overflow():
    graph = Graph.from_edges(6)
    basis = stable_sets(graph, range(6), 3)
    step = ["lasserre", basis, [[2**26 - 1]] * len(basis), []]
    assert bound(graph, step) == 6 + (len(basis) * (2**26 - 1)) ** 2


@pytest.mark.parametrize(
    ("basis", "factor", "reason"),
    [
        ([[0, 1]], [[1]], "distinct stable sets"),
        ([[0, 0]], [[1]], "distinct stable sets"),
        ([[0, 2], [2, 0]], [[1], [1]], "distinct stable sets"),
        ([[0, 2, 3, 4]], [[1]], "too large"),
        ([[]] * 10_001, [], "too many sets"),
        ([[5]], [[1]], "no vertex"),
        ([], [], "needs a basis"),
        ([[], [0]], [[1]], "a row for each set"),
        ([[], [0]], [[1, 1], [1]], "lower triangular"),
        ([[]], [[2**26]], "2\\^52"),
        ([[]], [[[1]]], "wrong form"),
    ],
)
def test_a_step_that_does_not_hold_is_rejected(basis, factor, reason):
    with pytest.raises(RejectedError, match=reason):
        bound(PATH, ["lasserre", basis, factor, []])


def test_version_2_does_not_have_the_rule():
    with pytest.raises(RejectedError, match="no such rule in version 2"):
        bound(PATH, ["lasserre", [[]], [[1]], []], version=2)
