import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from thetaset.report.findings.ranking import finding, holm, pair_statistics, pairs

# Student's sleep data (Biometrika 6, 1908). The paired t-test gives 1.58, between 0.7001 and 2.4599.
FIRST = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]
SECOND = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]


def by_weight(make, layout=None, **weights):
    rows = zip(*weights.values(), strict=True)
    graphs = [make.graph(runs=dict(zip(weights, map(make.run, row), strict=True))) for row in rows]
    return make.comparison(*graphs, **layout or {})


def test_the_effect_on_the_weight_is_that_of_students_own_data(make):
    first, second = ([round(900 + 10 * gain) for gain in gains] for gains in (FIRST, SECOND))
    comparison = by_weight(make, a=first, b=second, best=[1000] * 10)
    row = pair_statistics(comparison).iloc[0]
    assert row[:7].tolist() == ["weight", "a", "b", 9, 1, 0, 0]
    assert row[["effect", "low", "high"]].tolist() == pytest.approx([1.58, 0.7001, 2.4599], abs=1e-4)
    assert row["p"] == pytest.approx(3 * stats.binomtest(10, 10).pvalue)  # Holm's step, and then the maximum
    shown = pairs(comparison).shown()[0].frame.iloc[0].map(str)
    assert shown.tolist() == ["a", "b", "9/1/0", "1.58", "[0.70, 2.46]", "0.006"]


def test_the_effect_on_the_time_agrees_with_scipy(make):
    first, second = np.exp(np.array([FIRST, SECOND]) + 2)
    runs = [{"a": make.run(seconds=a), "b": make.run(seconds=b)} for a, b in zip(first, second, strict=True)]
    (row,) = pair_statistics(
        make.comparison(*(make.graph(runs=r) for r in runs), exact=["a", "b"])
    ).itertuples()
    interval = stats.ttest_rel(np.log(first), np.log(second)).confidence_interval()
    assert (row.wins, row.ties, row.losses) == (0, 1, 9)
    assert [row.effect, row.low, row.high] == pytest.approx([stats.gmean(first / second), *np.exp(interval)])
    assert row.p == pytest.approx(stats.binomtest(0, 9).pvalue)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=5))
def test_holms_correction_is_the_closure_of_bonferronis(p):
    subsets = [each for size in range(len(p)) for each in itertools.combinations(range(len(p)), size + 1)]
    closed = [
        max(len(each) * min(p[j] for j in each) for each in subsets if k in each) for k in range(len(p))
    ]
    assert holm(pd.Series(p)).tolist() == pytest.approx(np.minimum(closed, 1))


@pytest.mark.parametrize(
    ("count", "slow", "fast", "expected"),
    [
        (6, {"seconds": 6}, 2, "“b” runs faster than “a”."),
        (5, {"seconds": 6}, 2, ""),
        (9, {"seconds": 2.1}, 2, ""),
        (9, {"seconds": 0.05}, 0.001, ""),
        (6, {"stop_reason": "time_limit"}, 2, "“b” runs faster than “a”."),
        (6, {"stop_reason": "time_limit", "time_limit": 1}, 2, ""),
    ],
)
def test_exact_methods_compete_on_time(make, count, slow, fast, expected):
    graph = make.graph(runs={"a": make.run(**slow), "b": make.run(seconds=fast)})
    assert finding(make.comparison(*[graph] * count, exact=["a", "b"])) == expected


@pytest.mark.parametrize(
    ("weights", "sentences"),
    [([8] * 6, [0]), ([8] * 5, []), ([8, 8, 11] * 3, []), ([10] * 6, [1]), ([8, 10] * 6, [0, 1])],
)
def test_heuristics_compete_on_weight_and_on_time_where_both_find_the_best(make, weights, sentences):
    texts = ["“b” finds heavier sets than “a”.", "Where both find the best set, “a” runs faster than “b”."]
    graphs = [make.graph(runs={"a": make.run(weight), "b": make.run(10, seconds=9)}) for weight in weights]
    assert finding(make.comparison(*graphs)) == " ".join(texts[k] for k in sentences)


def test_a_baseline_is_in_every_pair_and_is_the_subject_of_the_finding(make):
    weights = {"a": [9] * 9, "b": [9] * 9, "c": [8] * 9, "d": [7] * 9}
    assert finding(by_weight(make, **weights)) == "“a” and “b” find heavier sets than “c” and “d”."
    comparison = by_weight(make, {"baseline": "c"}, **weights)
    assert finding(comparison) == "“c” finds heavier sets than “d”, and lighter sets than “a” and “b”."
    assert set(pair_statistics(comparison)["against"]) == {"c"}
    found = pair_statistics(comparison).query("measure == 'weight'")
    assert found[["method", "against"]].to_numpy().tolist() == [["a", "c"], ["b", "c"], ["d", "c"]]
    assert found["p"].tolist() == pytest.approx([3 * 2 / 2**9] * 3)


def test_a_pair_accounts_for_every_graph(make):
    def graph(slow, fast, **fields):
        return make.graph(runs={"a": make.run(seconds=slow, **fields), "b": make.run(seconds=fast, **fields)})

    graphs = (
        [graph(4, 1)] * 5 + [graph(1, 1)] * 2 + [graph(0.01, 0.02), graph(60, 60, stop_reason="time_limit")]
    )
    found = pair_statistics(make.comparison(*graphs, exact=["a", "b"]))
    assert found.iloc[0, 3:7].tolist() == [0, 2, 5, 2]


@pytest.mark.parametrize(
    ("first", "counts"),
    [
        ({"weight": 8, "stop_reason": "time_limit", "time_limit": 1}, [0, 0, 0, 1]),
        ({"weight": 8, "stop_reason": "time_limit"}, [0, 0, 1, 0]),
        ({"failure": "crash"}, [0, 0, 1, 0]),
        ({"weight": 10**30}, [0, 1, 0, 0]),
        ({"weight": 10**30 + 1}, [1, 0, 0, 0]),
    ],
)
def test_weights_are_compared_exactly_and_after_equal_time(make, first, counts):
    runs = {"a": make.run(upper_bound=10**31, **first), "b": make.run(10**30, upper_bound=10**31)}
    assert pair_statistics(make.comparison(make.graph(runs=runs))).iloc[0, 3:7].tolist() == counts


def test_a_graph_is_one_observation_however_many_seeds_it_has(make):
    graph = make.graph(runs={"a": make.seeds(*[10] * 20), "b": make.seeds(*[9, 10] * 10)})
    comparison = make.comparison(graph, graph)
    row = pair_statistics(comparison).iloc[0]
    assert row[["wins", "ties", "losses", "effect", "p"]].tolist() == [2, 0, 0, 5, 0.5]
    assert finding(comparison) == ""


def test_bounds_compete_on_their_value_and_the_weaker_is_not_praised_as_faster(make):
    bounds = {"weak": make.bound(12, seconds=0.2), "mine": make.bound(10, certified=False, seconds=9)}
    comparison = make.comparison(*[make.graph(bounds=bounds)] * 8, baseline="mine")
    assert finding(comparison) == "“mine (claim)” gives tighter bounds than “weak”."
    assert pair_statistics(comparison)["effect"].dropna().tolist() == pytest.approx([-20])
    bounds["weak"] = make.bound(10.0001, seconds=0.2)
    assert finding(make.comparison(*[make.graph(bounds=bounds)] * 8)) == ""
