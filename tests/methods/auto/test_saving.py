"""Searches that are cut, saved and resumed."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force_alpha, random_graph

from thetaset import InputError, generate
from thetaset.combinatorics.reductions.reduce import Reduction
from thetaset.methods.auto import saving, theta_phases, tree_search, whole
from thetaset.methods.auto.lp import search as lp_search
from thetaset.methods.auto.piece import Piece
from thetaset.runtime.budget import Budget
from thetaset.store.checkpoints import CheckpointFile

SAMPLE = Path(__file__).with_name("checkpoint-1.json")
SEARCHES = {
    "tree": lambda piece, turn: tree_search.SharedTree(piece).work(turn),
    "lp": lambda piece, turn: lp_search.search_by_lp(piece, 0, turn),
    "sdp": lambda piece, turn: theta_phases.search_by_theta(piece, 0, turn),
}


class CutTurn(Budget):
    """A turn that ends at its `polls`-th look at the clock after the search has begun to branch."""

    seconds = 0.0

    def __init__(self, piece, polls=10**9):
        super().__init__()
        self.piece, self.polls = piece, polls

    def remaining(self):
        self.polls -= bool(self.piece.snapshots)
        return np.inf if self.polls >= 0 and not self.piece.settled else 0.0

    def give_way(self):
        pass


@pytest.fixture(scope="module", autouse=True)
def small_steps():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree_search, "_SLICE", 300)
        patch.setattr(whole, "_TINY", 0)
        patch.setattr(theta_phases, "_NEAR", 100)
        yield


def whole_of(graph):
    """The pieces of a graph that is not reduced."""
    result = whole.Whole(Reduction(graph, graph.weights.astype(np.int64)), 0.0, np.zeros(0, dtype=int))
    assert result.split(Budget())
    return result


def release_sample():
    """An unfinished tree search and LP search of the Paley graph of order 37, whose α is 4."""
    fields = json.loads(SAMPLE.read_text())
    return {name: np.array(values, dtype=kind) for name, (kind, values) in fields.items()}


@pytest.mark.parametrize("names", [["tree"], ["lp"], ["sdp"], ["tree", "lp", "sdp"]])
@settings(max_examples=4, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6))
def test_cuts_on_repeated_components_never_spoil_a_bound(union, names, seed):
    rng = np.random.default_rng(seed)
    parts = [generate("paley", n=29), random_graph(28, 0.35, seed, "integer" if seed % 2 else None)]
    order = rng.permutation([0, 0, 0, 1, 1])
    graph = union([parts[k] for k in order])
    alpha, saved = 3 * brute_force_alpha(parts[0]) + 2 * brute_force_alpha(parts[1]), {}
    for cuts in range(100):
        run = whole_of(graph)
        saving.restore(run.pieces, saved)
        for piece in run.pieces:
            if rng.random() < 0.7:  # the others wait
                SEARCHES[rng.choice(names)](piece, CutTurn(piece, rng.integers(4 + 2**cuts)))
        assert graph.is_stable(run.best()) and graph.weight_of(run.best()) == run.weight <= alpha <= run.upper
        if run.weight == run.upper:
            break
        saved = saving.to_arrays(run.pieces)
    assert run.weight == run.upper


@pytest.mark.parametrize("name", SEARCHES)
def test_the_open_nodes_of_a_piece_are_never_saved_with_the_set_of_its_twin(name, new_piece):
    graph, resumed = generate("paley", n=29) if name == "sdp" else random_graph(34, 0.35, 5), 0
    alpha = brute_force_alpha(graph)
    for polls in (4,) if name == "sdp" else (1, 4, 16):
        busy, waiting = new_piece(graph), new_piece(graph)
        SEARCHES[name](busy, CutTurn(busy, polls))
        for pieces in ([busy, waiting], [waiting, busy]):
            saving.restore([later := new_piece(graph)], saving.to_arrays(pieces))
            assert not later.saved or later.weight == busy.weight
            resumed += name in later.saved
            SEARCHES[name](later, CutTurn(later))
            assert later.weight == later.upper == alpha
    assert resumed


def test_identical_components_are_searched_once(union):
    run = whole_of(union([generate("paley", n=37)] * 8))
    (piece,) = run.pieces
    SEARCHES["tree"](piece, CutTurn(piece))
    assert (piece.copies, run.weight, run.upper, len(run.best())) == (8, 32, 32, 32)


@pytest.mark.parametrize("start", range(9, 14))
def test_copies_share_what_a_start_bound_asks_of_them(union, start):
    run = whole_of(union([generate("paley", n=37)] * 3))
    (piece,) = run.pieces
    run.seek_above(start)
    SEARCHES["tree"](piece, CutTurn(piece))
    assert run.upper == 12 and (start >= 12 or run.weight == 12)


@pytest.mark.parametrize("name", ["tree", "lp"])
def test_a_checkpoint_of_version_1_is_resumed(name, new_piece):
    piece = new_piece(generate("paley", n=37))
    saving.restore([piece], release_sample())
    assert set(piece.saved) == {"tree", "lp"} and piece.upper == 9
    SEARCHES[name](piece, CutTurn(piece))
    assert piece.upper == piece.weight == 4


@pytest.mark.parametrize("name", SEARCHES)
def test_a_checkpoint_of_version_2_is_resumed(name, new_piece):
    piece = new_piece(generate("paley", n=37))
    saving.restore([piece], CheckpointFile(SAMPLE.with_name("checkpoint-2.h5")).load())
    assert set(piece.saved) == set(SEARCHES) and piece.weight == 4 < piece.upper < 37
    SEARCHES[name](piece, CutTurn(piece))
    assert piece.upper == piece.weight == 4


@pytest.mark.parametrize("other", [generate("paley", n=37), generate("paley", n=41)])
def test_version_1_gives_only_its_sets_where_there_may_have_been_twins(union, other):
    graph, saved = generate("paley", n=37), release_sample()
    saved[f"{graph.digest}.piece.best"] = saved[f"{graph.digest}.piece.best"][:3]
    saved[f"{graph.digest}.piece.weights"] = np.array([3, 3])  # the false proof of an earlier resumption
    piece = whole_of(union([graph, other])).pieces[0]
    piece.best, piece.weight = piece.best[:1], 1
    saving.restore([piece, *whole_of(other).pieces[: other.n != 37]], saved)
    assert piece.weight == 3 and piece.upper > 4 and not piece.saved


def test_a_search_for_heavier_sets_only_is_not_resumed_for_all(new_piece):
    graph = random_graph(100, 0.25, 1)
    first, second = new_piece(graph), new_piece(graph)
    first.floor = 18
    SEARCHES["tree"](first, CutTurn(first, 1))
    saving.restore([second], saving.to_arrays([first]))
    assert "tree" in first.snapshots and not second.saved


@pytest.mark.parametrize("version", [1, 2])
def test_a_search_with_a_gap_is_not_resumed_without_one(version):
    graph = random_graph(40, 0.3, 1).with_weights(10**12 + np.arange(40))
    rough, exact = (Piece(graph, np.array([0]), 10**14, gap) for gap in (5e-10, 0))
    SEARCHES["lp"](rough, CutTurn(rough, 1))
    saved = dict(saving.to_arrays([rough]))
    if version == 1:
        saved |= {"version": np.array([1]), f"{graph.digest}.piece.weights": [rough.upper, rough.sought]}
    saving.restore([exact], {name: np.asarray(array) for name, array in saved.items()})
    assert "lp" in rough.snapshots and exact.weight == rough.weight and not exact.saved


def test_a_newer_checkpoint_is_refused():
    with pytest.raises(InputError, match="format 3"):
        saving.restore([], {"version": np.array([3])})
