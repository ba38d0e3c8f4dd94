"""Searches that fail."""

import highspy
import numpy as np
import pytest
from oracles import brute_force_alpha, random_graph

from thetaset import solve
from thetaset.methods.auto.lp import search as lp_search
from thetaset.methods.auto.scheduling import tasks
from thetaset.methods.auto.tree_search import SharedTree

GRAPH = random_graph(36, 0.4, 3)


@pytest.fixture
def lp_first(monkeypatch, no_shortcuts):
    """The tree search waits until the LP has ended, and no other search can prove anything."""
    work, late, ended = SharedTree.work, tasks._late, []

    def lp_only(module, *arguments):
        if module == "lp.search":
            try:
                late(module, *arguments)
            finally:
                ended.append(module)

    def waiting(tree_search, turn):
        while not ended and not turn.expired():
            turn.give_way()
        work(tree_search, turn)

    monkeypatch.setattr("thetaset.methods.auto.brief._LARGEST", 0)
    monkeypatch.setattr(tasks, "_late", lp_only)
    monkeypatch.setattr(SharedTree, "work", waiting)


def raising(error):
    def search(*_arguments):
        raise type(error)(*error.args)  # a new one, since its traceback keeps the piece alive

    return search


@pytest.mark.parametrize("error", [MemoryError(), np.linalg.LinAlgError("singular")])
def test_a_failed_search_is_reported_and_the_others_go_on(error, lp_first, monkeypatch):
    monkeypatch.setattr(lp_search, "search_by_lp", raising(error))
    with pytest.warns(RuntimeWarning, match="LP failed: (MemoryError|singular)"):
        solution = solve(GRAPH, threads=1)
    assert (solution.status, solution.weight) == ("optimal", brute_force_alpha(GRAPH))
    assert solution.details["failures"].startswith("LP failed")


@pytest.mark.parametrize("call", ["run", "addRows", "setOptionValue"])
def test_a_failure_of_highs_is_reported(call, lp_first, monkeypatch):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)
    with pytest.warns(RuntimeWarning, match="LP failed: HiGHS"):
        assert solve(GRAPH, threads=1).status == "optimal"


def test_highs_without_a_solution_is_reported(lp_first, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kOk)
    with pytest.warns(RuntimeWarning, match="gave no solution"):
        assert solve(GRAPH, threads=1).status == "optimal"


def test_any_other_error_ends_the_run(lp_first, monkeypatch):
    monkeypatch.setattr(lp_search, "search_by_lp", raising(ZeroDivisionError()))
    with pytest.raises(ZeroDivisionError):
        solve(GRAPH, threads=1)
