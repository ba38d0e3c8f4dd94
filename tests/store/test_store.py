import errno
import json
import math
import os
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_graph

import thetaset
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.sdp.settings import ROOT_SETTINGS
from thetaset.sdp.solve import solve_theta
from thetaset.store import documents, hdf5, provenance, theta
from thetaset.store.checkpoints import CheckpointFile
from thetaset.store.graphs import load_graphs, save_graphs
from thetaset.store.integrity import DamagedFileError
from thetaset.store.records import Failure, Record, intact_records, load_record, save_records
from thetaset.store.solutions import as_result, solution_of
from thetaset.store.theta import load_theta, save_theta

VERSION_1 = Path(__file__).with_name("version-1")


@pytest.fixture(scope="module")
def solution():
    return solve_theta(random_graph(12, 0.4, 0, "fractional"), ROOT_SETTINGS)


@pytest.fixture(scope="module")
def stored(solution, tmp_path_factory):
    path = tmp_path_factory.mktemp("store") / "theta.h5"
    save_theta(path, solution, ROOT_SETTINGS)
    return path


def test_a_solution_comes_back_exactly(solution, stored):
    loaded = load_theta(stored, solution.graph)
    for name in ("lower", "upper", "solver", "iterations", "stop_reason", "seconds", "penalty"):
        assert getattr(loaded, name) == getattr(solution, name)
    assert np.array_equal(loaded.factor, solution.factor)
    assert np.array_equal(loaded.diagonal, solution.diagonal)
    assert np.array_equal(loaded.dual_matrix(), solution.dual_matrix())


def test_plain_h5py_and_numpy_can_check_both_bounds(solution, stored):
    with h5py.File(stored) as file:
        facts = dict(file.attrs)
        (u, v), weights = file["graph/edges"][()].T, file["graph/weights"][()]
        factor, diagonal, scale = (
            file[name][()] for name in ("trace/factor", "trace/diagonal", "lifted/scale")
        )
        trace, lifted, duals = (
            file[name][()] for name in ("trace/matrix", "lifted/matrix", "dual/edge_values")
        )
    assert (facts["format"], facts["format_version"]) == ("thetaset-theta", 1)
    assert facts["graph_sha256"] == solution.graph.digest
    assert json.loads(facts["settings"])["tolerance"] == ROOT_SETTINGS.tolerance
    assert json.loads(facts["versions"])["numpy"] == np.__version__

    rebuilt = factor @ factor.T + np.diag(diagonal)
    rebuilt[u, v] = rebuilt[v, u] = 0
    assert np.allclose(rebuilt, trace)
    assert np.allclose(lifted[1:, 1:], trace * np.outer(scale, scale))
    assert np.allclose(lifted[0], np.diag(lifted))
    assert min(np.linalg.eigvalsh(trace)[0], np.linalg.eigvalsh(lifted)[0]) > -1e-10
    roots = np.sqrt(weights)
    assert roots @ trace @ roots / np.trace(trace) == pytest.approx(facts["lower"])
    matrix = np.outer(roots, roots)
    matrix[u, v] = matrix[v, u] = matrix[u, v] - duals
    assert np.linalg.eigvalsh(matrix)[-1] <= facts["upper"] <= facts["lower"] * (1 + 1e-6)


def test_a_large_solution_is_stored_as_factors_only(solution, tmp_path, monkeypatch):
    monkeypatch.setattr(theta, "DENSE_LIMIT", 5)
    save_theta(tmp_path / "large.h5", solution, ROOT_SETTINGS)
    with h5py.File(tmp_path / "large.h5") as file:
        assert "trace/matrix" not in file
    assert np.allclose(load_theta(tmp_path / "large.h5", solution.graph).x, solution.x)


def test_the_solution_of_another_graph_is_refused(solution, stored):
    with pytest.raises(DamagedFileError, match="belongs to another graph"):
        load_theta(stored, solution.graph.with_weights(None))


@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_any_cut_or_flipped_bit_is_found(solution, stored, place, cut):
    content = bytearray(stored.read_bytes())
    position = int(place * len(content))
    content[position] ^= 4
    damaged = stored.with_name("damaged.h5")
    damaged.write_bytes(content[:position] if cut else content)
    with pytest.raises(DamagedFileError):
        load_theta(damaged, solution.graph)


def test_a_failed_write_keeps_the_old_file_and_leaves_no_other(tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    old = Graph.from_edges(3, [(0, 1)], [1, 2.5, -1], ["é", 7, "7"])
    save_graphs(tmp_path / "graph.h5", [old])
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        save_graphs(tmp_path / "graph.h5", [Graph.from_edges(0)])
    assert [path.name for path in tmp_path.iterdir()] == ["graph.h5"]
    assert load_graphs(tmp_path / "graph.h5")[0] == old


def test_a_file_that_someone_has_locked_is_still_read_and_replaced(tmp_path):
    import fcntl

    path = tmp_path / "graph.h5"
    save_graphs(path, [Graph.from_edges(2)])
    with path.open("rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert load_graphs(path)[0].n == 2
        save_graphs(path, [Graph.from_edges(0)])
    assert load_graphs(path)[0].n == 0


def test_graphs_and_results_come_back_with_their_exact_weights(tmp_path):
    weights = [[10**20 + 1, "0.1", "1/3"], [10**400, 1, "1e-400"], [0.1 + 0.2, 1, 2], [1, 2, 3]]
    graphs = [Graph.from_edges(3, [(0, 1)], each) for each in weights]
    save_graphs(tmp_path / "graphs.h5", graphs)
    for graph, loaded in zip(graphs, load_graphs(tmp_path / "graphs.h5"), strict=True):
        assert loaded == graph
        assert (loaded.exact_weights(), loaded.tolerance) == (graph.exact_weights(), graph.tolerance)
        solution = thetaset.solve(loaded, threads=1)
        save_records(tmp_path / "run.json", [Record({}, as_result(solution))])
        assert solution_of(*intact_records(tmp_path / "run.json")) == solution
        assert solution.exact_weight == graph.exact_weight_of([0, 2]) or graph.weights[1] > graph.weights[0]


def test_an_edited_record_counts_as_none(tmp_path):
    path, record = tmp_path / "run.json", Record({"rule": "x"}, {"weight": 4}, Failure("error", "why"))
    save_records(path, [record])
    assert intact_records(path) == [record]
    path.write_text(path.read_text().replace('"weight": 4', '"weight": 5'))
    assert intact_records(path) == []


def test_a_record_names_the_source_that_made_it(tmp_path, monkeypatch):
    assert Record({}).source_hash == provenance.source_hash() != ""
    assert load_record(VERSION_1 / "record.json").source_hash == ""

    def after_writing(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return provenance.source_hash.__wrapped__()

    monkeypatch.setattr(provenance, "_SOURCE", tmp_path)
    first = after_writing("sdp/ipm.py", "a")
    assert after_writing("report/page.py", "a") == after_writing("__pycache__/ipm.pyc", "a") == first
    assert len({first, after_writing("sdp/ipm.py", "b"), after_writing("instances/all.toml", "")}) == 3


def test_a_checkpoint_is_used_only_if_intact_and_within_the_time_limit(tmp_path):
    path, state = tmp_path / "search.h5", {"a/b": np.arange(3), "none": np.zeros((0, 4), np.uint8)}
    checkpoint = CheckpointFile(path, interval=0)
    assert checkpoint.load() is None
    assert checkpoint.due()
    checkpoint.earlier_seconds = 100
    checkpoint.save(state)
    later = CheckpointFile(path, time_limit=200)
    assert later.earlier_seconds >= 100
    assert not later.due()
    np.testing.assert_equal(later.load(), state)
    assert CheckpointFile(path, time_limit=50).load() is None
    path.write_bytes(path.read_bytes()[:-1])
    assert CheckpointFile(path).load() is None


def test_a_newer_format_is_refused_and_not_taken_for_damage(tmp_path, monkeypatch):
    for module in (hdf5, documents):
        monkeypatch.setattr(module, "FORMAT_VERSION", 2)
    save_records(tmp_path / "run.json", [Record({})])
    CheckpointFile(tmp_path / "search.h5").save({})
    for read, name in ((intact_records, "run.json"), (CheckpointFile, "search.h5")):
        with pytest.raises(InputError, match=r"has format version 2.*upgrade thetaset"):
            read(tmp_path / name)


def test_files_of_format_version_1_open():
    graph = load_graphs(VERSION_1 / "graph.h5")[0]
    assert (graph.n, graph.m, list(graph.labels)) == (5, 5, [1, 2, 3, 4, 5])
    solution = load_theta(VERSION_1 / "theta.h5", graph)
    assert solution.lower <= math.sqrt(5) <= solution.upper
    assert solution.x == pytest.approx(np.full(5, 5**-0.5), abs=1e-5)
    assert load_record(VERSION_1 / "record.json").result["weight"] == 2
    assert CheckpointFile(VERSION_1 / "checkpoint.h5").load()["best"].tolist() == [0, 2]
