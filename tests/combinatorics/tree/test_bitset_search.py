"""The tree search, its bound and its reductions against brute force, networkx and integer programming."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force_alpha, from_networkx, milp_alpha, random_graph

from thetaset.combinatorics.bitsets import unpack
from thetaset.combinatorics.tree import bound, counting
from thetaset.combinatorics.tree.search import BitsetSearch, Subtree, Tactics
from thetaset.graph import Graph

NEVER_REBUILT = {"rebuild_branches": 10**6, "sparse_degree": -1}
TACTICS = [
    Tactics(),
    Tactics(refute_from=10**6),
    Tactics(**NEVER_REBUILT, probes=0),
    Tactics(rebuild_branches=1, dense_branches=1, reduce_degree=100, probes=20),
]
CLAUSES = ["scanning", "counting", "counting with little space"]


def new_search(n, tactics, clauses="scanning"):
    search = BitsetSearch(n, tactics)
    _, cover, _, counted, _, _ = search._workspaces
    if clauses != "scanning":
        cover.tally[bound.CROWDED] = -(10**15)
    if clauses == "counting with little space":
        counted.tally[counting._MAX_ENTRIES] = n // 2
    return search


def seeded_graph(seed, largest):
    rng = np.random.default_rng(seed)
    graph = random_graph(int(rng.integers(2, largest)), rng.choice([0.12, 0.2, 0.3, 0.5, 0.8]), seed)
    return graph.with_weights(rng.integers(1, rng.choice([2, 2, 4, 100]), graph.n))


def walk(graph, tactics, clauses="scanning", steps=10**7, best=0):
    """The optimum by one search, which gives work away to itself between slices."""
    search, pool = new_search(graph.n, tactics, clauses), [Subtree.whole(graph)]
    while pool:
        search.begin(pool.pop())
        while search.busy:
            if (found := search.advance(best, steps)) is not None:
                assert graph.is_stable(found) and graph.weight_of(found) > best
                best = int(graph.weight_of(found))
            pool += filter(None, [search.donate()])
    return best


def branches_at_the_root(graph, room, clauses, **tactics):
    search = new_search(graph.n, Tactics(**NEVER_REBUILT, **tactics), clauses)
    search.begin(Subtree.whole(graph))
    search.advance(room, 1)
    return unpack(search._stack.branches, graph.n)


@settings(max_examples=300)
@given(st.integers(0, 10**6), st.sampled_from(CLAUSES), st.sampled_from([0, 2, 20]), st.floats(0.5, 1))
def test_no_set_without_a_branch_outweighs_the_room(seed, clauses, probes, share):
    graph = seeded_graph(seed, 30)
    room = int(share * (brute_force_alpha(graph) - 1))
    branches = branches_at_the_root(graph, room, clauses, probes=probes)
    assert brute_force_alpha(graph.subgraph(np.flatnonzero(~branches))) <= room


@pytest.mark.parametrize("clauses", CLAUSES[:2])
@pytest.mark.parametrize("weight", [1, 7])
def test_a_conflict_bounds_an_odd_cycle_where_cliques_do_not(clauses, weight):
    cycle = from_networkx(nx.cycle_graph(9), [weight] * 9)
    assert not branches_at_the_root(cycle, 4 * weight, clauses).any()
    assert branches_at_the_root(cycle, 4 * weight, clauses, refute_from=10**6).any()


@pytest.mark.parametrize(
    "graph",
    [
        from_networkx(nx.cycle_graph(41)),
        from_networkx(nx.path_graph(30), np.arange(30) % 7 + 1),
        from_networkx(nx.complete_graph(6), [3, 1, 4, 1, 5, 9]),
    ],
    ids=["funnels", "simplicial vertices", "a clique"],
)
def test_the_reductions_need_no_branching(graph):
    search = BitsetSearch(graph.n, Tactics())
    search.begin(Subtree.whole(graph))
    found = search.advance(0, 10**6)
    assert graph.is_stable(found) and graph.weight_of(found) == milp_alpha(graph)
    assert search.nodes == 1 and not search.busy


@pytest.mark.parametrize("tactics", TACTICS)
def test_the_search_agrees_with_brute_force(tactics):
    for seed in range(240):
        graph, clauses = seeded_graph(seed, 30), CLAUSES[seed % 3]
        alpha = brute_force_alpha(graph)
        assert walk(graph, tactics, clauses) == alpha
        assert walk(graph, tactics, clauses, steps=200, best=int(alpha) - 1) == alpha


@pytest.mark.parametrize(("n", "p"), [(64, 0.4), (135, 0.6), (200, 0.8), (256, 0.85), (330, 0.88)])
@pytest.mark.parametrize("weights", [None, "integer"])
def test_the_search_over_several_words_agrees_with_networkx(n, p, weights):
    graph = random_graph(n, p, n, weights)
    alpha = int(max(map(graph.weight_of, nx.find_cliques(nx.Graph(graph.complement().edges.tolist())))))
    for tactics in TACTICS:
        assert [walk(graph, tactics, clauses, 50_000, alpha - 1) for clauses in CLAUSES[:2]] == [alpha] * 2


@pytest.mark.parametrize("weights", [None, "integer"])
def test_a_graph_with_more_clauses_than_can_be_scanned(weights):
    graph = random_graph(150, 0.022, 1, weights)
    alpha = int(milp_alpha(graph))
    assert walk(graph, Tactics(reduce_degree=-1), best=alpha - 1) == alpha


def test_a_subtree_with_nothing_free():
    search, whole = BitsetSearch(2, Tactics()), Subtree.whole(Graph.from_edges(2, [(0, 1)]))
    search.begin(whole.taking(1, 1.0))
    assert search.advance(0, 100).tolist() == [1]
