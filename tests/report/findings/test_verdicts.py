import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from thetaset.report.findings.pairs import MEMORY, NODES, SECONDS, pair, sign_test
from thetaset.report.findings.verdicts import (
    FAILED,
    HELD,
    UNCLEAR,
    UNTESTED,
    alike,
    all_of,
    at_most,
    costs_less,
    mostly,
)


def runs(*costs):
    """A number is the cost of a run that finished, a list that of one at its limit, and a text a failure."""

    def line(cost):
        if isinstance(cost, str):
            return {"finished": False, "stop_reason": "failed", "failure": cost}
        is_cut = isinstance(cost, list)
        spent = dict.fromkeys(("seconds", "nodes", "peak_mb", "time_limit"), cost[0] if is_cut else cost)
        return spent | {"finished": not is_cut, "stop_reason": "time_limit" if is_cut else "finished"}

    columns = ["seconds", "nodes", "peak_mb", "time_limit", "finished", "stop_reason", "failure"]
    return pd.DataFrame(map(line, costs), columns=columns).assign(method="m")


@given(st.integers(0, 40), st.integers(0, 40))
def test_the_sign_test_counts_the_tosses_of_a_coin(wins, losses):
    tosses = wins + losses
    as_many = sum(math.comb(tosses, k) for k in range(wins, tosses + 1)) / 2**tosses
    assert sign_test(wins, losses) == pytest.approx(as_many)


@pytest.mark.parametrize(
    ("measure", "first", "second", "winner"),
    [
        (SECONDS, 1, 2, "first"),
        (SECONDS, 1, 1.05, None),
        (SECONDS, 0.001, 0.09, None),
        (SECONDS, 30, [60], "first"),
        (SECONDS, 30, [20], None),
        (SECONDS, [20], [60], None),
        (SECONDS, 30, "memory", "first"),
        (SECONDS, "crash", "memory", None),
        (NODES, 1, 3, "first"),
        (NODES, 9, [20], "first"),
        (NODES, 9, [5], None),
        (NODES, 9, "crash", None),
        (MEMORY, 50, "memory", "first"),
        (MEMORY, 1, 8, None),
    ],
)
def test_a_graph_is_won_only_if_that_was_shown(measure, first, second, winner):
    forth, back = pair(runs(first), runs(second), measure), pair(runs(second), runs(first), measure)
    assert (forth.less.any(), forth.more.any()) == (back.more.any(), back.less.any()) == (bool(winner), False)


def test_a_ratio_leaves_out_trivial_trees_and_unfinished_runs():
    compared = pair(runs(1, 1, 3, 40, 5, [2]), runs(1, 1, 6, 5, [9], [3]), NODES)
    assert compared.graphs == 3
    assert str(compared) == "Nodes, “m” / “m”: 2 (0.5 to 8 on 2 graphs); less on 2 and more on 1."


@pytest.mark.parametrize(
    ("others", "factor", "outcome"),
    [
        ([20] * 5, 1, HELD),
        ([20] * 4, 1, UNTESTED),
        ([5] * 5, 1, FAILED),
        ([20] * 4 + [5] * 2, 1, UNCLEAR),
        ([10] * 9, 1, UNCLEAR),
        ([15] * 5, 2, FAILED),
        ([[30]] * 5, 1, HELD),
    ],
)
def test_when_a_method_costs_less(others, factor, outcome):
    assert costs_less(pair(runs(*[10] * len(others)), runs(*others), NODES), factor=factor).outcome == outcome


def test_equal_trivial_trees_do_not_make_two_methods_alike():
    ones = [1] * 20
    assert alike(pair(runs(*ones, *[9] * 5), runs(*ones, *[30] * 5), NODES), 1.25).outcome == FAILED
    assert alike(pair(runs(*[3] * 5), runs(*[5] * 5), NODES), 1.25).outcome == HELD
    assert alike(pair(runs(*ones), runs(*ones), NODES), 1.25).outcome == UNTESTED
    assert alike(pair(runs(*[9] * 8), runs(*[11] * 6, 30, 3), NODES), 1.25).outcome == HELD


def test_one_exception_refutes_a_theorem_and_lines_count_by_graph():
    refuted = mostly(pd.Series([True, True, False], index=list("abb")), "", 1)
    few, held = (
        mostly(pd.Series(True, index=list("aaabb")), "", 1),
        mostly(pd.Series(True, index=list("abcde")), "", 1),
    )
    assert [(each.outcome, each.graphs) for each in (refuted, few, held)] == [
        (FAILED, 2),
        (UNTESTED, 2),
        (HELD, 5),
    ]
    assert "exception is b" in refuted.evidence
    assert [all_of(held, other).outcome for other in (refuted, few, held)] == [FAILED, UNTESTED, HELD]


def test_a_limit_comes_with_the_range_of_what_was_measured():
    verdict = at_most(pd.Series([0.5, 1, 2 + 1e-9, 2, 7]), 2, "it")
    assert (verdict.outcome, verdict.rule) == (HELD, "On at least 75% of the graphs, it is at most 2.")
    assert verdict.evidence == "The rule is met on 4 of 5. It runs from 0.5 to 7, with median 2."
