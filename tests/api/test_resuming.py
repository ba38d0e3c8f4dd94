"""Solves that go on from a user's checkpoint."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import pytest
from budgets import Polls
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force_alpha, random_graph

from thetaset import InputError, api, generate, solve
from thetaset.methods.auto import brief, portfolio, tree_search, whole
from thetaset.methods.auto.clique import search as clique_search
from thetaset.store.checkpoints import CheckpointFile


def runs_until_proved(graph, path, patch, **keywords):
    """Each run is interrupted a little later than the one before."""
    runs = []
    while not runs or runs[-1].status != "optimal":
        patch.setattr(api, "checked_budget", lambda _: Polls(int(1.5 ** len(runs))))
        runs.append(solve(graph, threads=1, checkpoint=path, **keywords))
    weights = [each.weight for each in runs]
    assert weights == sorted(weights) and min(each.upper_bound for each in runs) == weights[-1]
    return runs


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([None, "integer"]), st.booleans())
def test_resumed_runs_agree_with_brute_force(tmp_path_factory, seed, weights, complement):
    graph, path = random_graph(34, 0.4, seed, weights), tmp_path_factory.mktemp("run") / "run.h5"
    with pytest.MonkeyPatch.context() as patch:
        for module, name in (
            (portfolio, "_SMALL"),
            (portfolio, "_BRIEF"),
            (whole, "_TINY"),
            (brief, "_LARGEST"),
        ):
            patch.setattr(module, name, 0)
        patch.setattr(tree_search, "_SLICE", 100)
        runs = runs_until_proved(
            graph.complement() if complement else graph, path, patch, complement=complement
        )
    assert len(runs) > 1 and runs[-1].weight == brute_force_alpha(graph)


@pytest.mark.parametrize("hard_steps", [0, 10**6])
def test_the_clique_search_of_a_sparse_graph_is_resumed(hard_steps, tmp_path, monkeypatch):
    monkeypatch.setattr(clique_search, "_HARD_STEPS", hard_steps)
    graph = random_graph(300, 0.19, 1)
    runs = runs_until_proved(graph, tmp_path / "run.h5", monkeypatch, complement=True)
    assert runs[-1].weight == max(map(len, nx.find_cliques(nx.Graph(graph.edges.tolist()))))
    assert sum(each.nodes for each in runs) < 1.2 * solve(graph, complement=True, threads=1).nodes + 50 * len(
        runs
    )


def test_a_stored_checkpoint_is_resumed(tmp_path):
    """Release 0.3.0 wrote the file, with most of this tree searched."""
    graph, path = generate("gnp", n=170, p=0.12, seed=1), tmp_path / "run.h5"
    path.write_bytes(Path(__file__).with_name("solve-checkpoint.h5").read_bytes())
    resumed, afresh = solve(graph, threads=1, checkpoint=path), solve(graph, threads=1)
    assert (resumed.status, resumed.weight) == ("optimal", afresh.weight)
    assert resumed.nodes < afresh.nodes / 2


def test_a_method_without_a_state_keeps_its_set(tmp_path):
    graph, path = generate("gnp", n=200, p=0.1), tmp_path / "run.h5"
    keywords = {"options": {"effort": 5}, "threads": 1}
    first = solve(graph, "local-search", checkpoint=path, **keywords)
    again = solve(graph, "local-search", checkpoint=path, time_limit=0, **keywords)
    assert again.weight == first.weight > solve(graph, "local-search", time_limit=0, **keywords).weight


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"graph": generate("cycle", n=7)}, "another graph"),
        ({"graph": generate("cycle", n=5).with_weights([1, 2, 1, 1, 1])}, "another graph"),
        ({"complement": True}, "another question"),
        ({"target": 2}, "another question"),
        ({"method": "local-search"}, "another method"),
        ({"options": {"start_bound": 1}}, "another choice of options"),
    ],
)
def test_the_file_of_another_solve_is_refused_and_kept(change, cause, tmp_path):
    call = {"graph": generate("cycle", n=5), "checkpoint": tmp_path / "run.h5"}
    solve(**call)
    content = call["checkpoint"].read_bytes()
    with pytest.raises(InputError, match=cause):
        solve(**call | change)
    assert call["checkpoint"].read_bytes() == content
    assert solve(**call, seed=5, threads=1, time_limit=9).weight == 2


def test_other_files_are_refused_and_kept(tmp_path):
    graph, notes = generate("cycle", n=5), tmp_path / "notes.txt"
    notes.write_text("my notes")
    for path, cause in (
        (notes, "not a checkpoint"),
        (tmp_path, "cannot use"),
        (notes / "run.h5", "cannot use"),
    ):
        with pytest.raises(InputError, match=cause):
            solve(graph, checkpoint=path)
    assert notes.read_text() == "my notes"


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_command_is_resumed(number, tmp_path):
    graph, path = generate("gnp", n=500, p=0.1), tmp_path / "run.h5"
    (tmp_path / "g.col").write_text(
        f"p edge 500 {graph.m}\n" + "".join(f"e {u} {v}\n" for u, v in graph.edges + 1)
    )
    command = [sys.executable, "-m", "thetaset", "solve", tmp_path / "g.col", "--json", "--checkpoint", path]
    with subprocess.Popen([*command, "--threads", "1"], stdout=subprocess.PIPE) as process:
        try:
            while not CheckpointFile(path).load():
                assert process.poll() is None
                time.sleep(0.2)
        finally:
            process.send_signal(number)
        output = process.communicate()[0]
    assert process.returncode == (0 if number == signal.SIGTERM else -number)
    resumed = json.loads(subprocess.check_output([*command, "--time-limit", "0.1"]))
    assert resumed["details"]["bound_by"] in ("checkpoint", "clique cover") and resumed["weight"] >= 50
    if number == signal.SIGTERM:
        first = json.loads(output)
        assert first["stop_reason"] == "interrupted"
        assert first["weight"] <= resumed["weight"] and first["upper_bound"] >= resumed["upper_bound"]
