import math
import random

import networkx as nx
import numpy as np
import pytest
from methods.branching.variants import VARIANTS, hard_graph, solve
from oracles import exact_alpha, from_networkx

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.runtime.budget import Budget
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solve import solve_theta

# A search of the 5 × 5 torus, with two nodes open: vertex 0 taken, and vertex 0 left out.
VERSION_1 = {
    "version": [1],
    "graph": list(b"109ec3af7a872e7579d91d115f616fddbd506254ec61b88d899a1e299c29d69b"),
    "start_bound": [0.0],
    "best": [0, 2, 6],
    "closed_bound": [0.0],
    "count_names": list(b"nodes sdp_solves"),
    "counts": [1000, 700],
    "taken": [[0, 0, 0, 0], [128, 0, 0, 0]],
    "free": [[127, 255, 255, 128], [51, 255, 247, 128]],
    "bounds": [11.1804, 11.1804],
    "depths": [1, 1],
}
TORUS = from_networkx(nx.grid_2d_graph(5, 5, periodic=True))


class Memory:
    """A checkpoint that is always due, and keeps every state."""

    def __init__(self, *states):
        self.states = [{name: np.array(value) for name, value in state.items()} for state in states]

    def load(self):
        return self.states[-1] if self.states else None

    def due(self):
        return True

    def save(self, state):
        self.states.append({name: np.array(value) for name, value in state.items()})


@pytest.mark.parametrize(("variant", "seed"), [("wilson-accelerated", 0), ("wilson-ipm", 3), ("gaar-th", 0)])
def test_a_search_killed_after_any_node_resumes_to_the_optimum(variant, seed):
    (graph, alpha), memory = hard_graph(seed), Memory()
    whole = solve(graph, variant, checkpoint=memory)
    assert len(memory.states) == whole.nodes - 1 > 1
    for done, state in list(enumerate(memory.states, 1))[:: whole.nodes // 6 + 1]:
        seen = []
        resumed = solve(graph, variant, checkpoint=Memory(state), progress=seen.append)
        assert resumed.status == "optimal" and resumed.weight == pytest.approx(alpha)
        assert seen[0].nodes == done + 1


@pytest.mark.parametrize(("variant", "seed"), [("wilson-ipm", 3), ("wilson-bpm", 3), ("gaar-th", 0)])
def test_a_search_without_time_for_a_bound_stops_and_does_not_branch(variant, seed, monkeypatch):
    (graph, alpha), memory = hard_graph(seed), Memory()
    solve(graph, variant, checkpoint=memory)
    memory = Memory(memory.states[0])
    with monkeypatch.context() as slow:
        if variant == "wilson-ipm":
            reserve = Bracket.reserve
            slow.setattr(Bracket, "reserve", lambda bracket, _: reserve(bracket, 1e6))
        else:
            slow.setattr("thetaset.sdp.cost.eigen_seconds", lambda n: 1e6 if n < graph.n else 1e-3)
        stopped = solve(graph, variant, budget=Budget(1000), checkpoint=memory)
    assert stopped.stop_reason == "time_limit" and stopped.upper_bound >= alpha
    assert stopped.nodes <= 5  # Wilson may skip four bounds
    resumed = solve(graph, variant, checkpoint=memory)
    assert resumed.status == "optimal" and resumed.weight == pytest.approx(alpha)


@pytest.mark.parametrize("variant", ["wilson-accelerated", "gaar-th"])
def test_a_search_that_is_interrupted_after_every_node_still_ends(variant):
    (graph, alpha), memory = hard_graph(0), Memory()
    memory.due = lambda: False
    for runs in range(1, 200):
        budget = Budget()
        solution = solve(
            graph, variant, budget=budget, checkpoint=memory, progress=lambda _, b=budget: b.interrupt()
        )
        assert solution.nodes == runs and solution.upper_bound >= alpha
        if solution.stop_reason == "finished":
            break
    assert runs > 2 and (solution.status, solution.weight) == ("optimal", alpha)


class Polls(Budget):
    """A budget that ends once it has been looked at so many times, wherever in a node that is."""

    def __init__(self, polls):
        super().__init__()
        self.left = polls

    def remaining(self):
        self.left -= 1
        return math.inf if self.left > 0 else 0.0


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))])
@pytest.mark.parametrize("variant", [name for name in VARIANTS if name not in ("wilson-ipm", "wilson-bpm")])
def test_a_search_of_repeated_components_may_be_cut_anywhere(variant, seed):
    rng = random.Random(f"{variant} {seed}")
    n, copies = rng.choice([(5, 5), (7, 4)])
    one = from_networkx(nx.cycle_graph(n))
    weights = rng.choice([["1"] * n, ["0.3"] * n, [f"1.0{v}" for v in rng.sample(range(9), n)]])
    edges = np.concatenate([one.edges + n * copy for copy in range(copies)])
    graph, alpha = Graph.from_edges(n * copies, edges, weights * copies), copies * exact_alpha(one, weights)
    memory, root, most = Memory(), solve_theta(graph, ThetaSettings(shortcuts=False)), 4
    memory.due = lambda: rng.random() < 0.5
    while True:
        solution = solve(graph, variant, budget=Polls(rng.randint(1, most)), checkpoint=memory, root=root)
        assert solution.exact_weight <= alpha <= solution.exact_upper_bound
        if solution.status == "optimal":
            break
        assert solution.stop_reason == "time_limit"
        if len(memory.states) > 1 and rng.random() < 0.3:  # killed before its last save
            memory.states.pop()
        most += most // 2
    assert most > 4


@pytest.mark.parametrize("variant", ["wilson-bpm", "gaar-vf"])
def test_format_1_is_still_read(variant):
    solution = solve(TORUS, variant, checkpoint=Memory(VERSION_1))
    assert (solution.status, solution.weight) == ("optimal", 10) and solution.nodes > 1000


def test_a_newer_format_is_refused():
    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        solve(TORUS, "gaar-th", checkpoint=Memory(VERSION_1 | {"version": [2]}))


def test_a_state_of_another_graph_or_a_higher_start_bound_is_not_used():
    assert solve(TORUS.with_weights(np.full(25, 2)), "gaar-th", checkpoint=Memory(VERSION_1)).nodes < 1000
    assert solve(TORUS, "gaar-th", checkpoint=Memory(VERSION_1 | {"start_bound": [10.0]})).nodes < 1000
