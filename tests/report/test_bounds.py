import pandas as pd
import pytest

from thetaset.report.results import load_results
from thetaset.report.tables.bounds import bounds


def first_line(comparison):
    return bounds(comparison).cells().iloc[0].map(str).to_dict()


def test_a_bound_has_its_value_its_share_of_the_gap_and_its_time(make):
    own = {"a": make.bound(12.5, seconds=2), "lp": make.bound(20.0), "dead": make.bound(failure="memory")}
    own["cut"] = make.bound(13.99999999, stop_reason="time_limit")
    checks = {"a": make.verification(upper_bound=12), "lp": make.verification(upper_bound=21)}
    recipe = {"benchmark": "keller4"}
    graph = make.graph(recipe=recipe, root=make.solve(14.0), bounds=own, bound_verifications=checks)
    line = first_line(make.comparison(graph))
    assert [line[key] for key in ("α", "α published", "θ", "a s")] == ["", "11", "14", "2.00"]
    assert [line[label] for label in own] == ["12.5✓", "20 (verified: 21)", "memory", "14†"]
    assert [line[f"{label} closed %"] for label in own] == ["50.0", "-200.0", "memory", "0.0†"]


@pytest.mark.parametrize(
    ("weight", "root", "closed"),
    [
        (9, {}, "90.0"),
        (4, {}, "≈45.0"),
        (0, {}, ""),
        (9, {"lower": 11, "upper": 14, "stop_reason": "time_limit"}, ""),
    ],
)
def test_the_share_needs_theta_and_a_set_of_any_comparison(make, weight, root, closed):
    graph = make.graph(digest="a", root=make.solve(**{"lower": 14.0} | root), bounds={"a": make.bound(9.5)})
    others = [make.graph(digest="a", runs={"auto": make.run(weight)})]
    assert first_line(make.comparison(graph, others=others))["a closed %"] == closed


def test_there_is_no_share_where_theta_is_alpha(make):
    graph = make.graph(
        root=make.solve(5.0, 5.00001), runs={"auto": make.run(5)}, bounds={"a": make.bound(5.0001)}
    )
    comparison = make.comparison(graph)
    assert first_line(comparison)["a closed %"] == ""
    assert not any("closes" in view.title for view in bounds(comparison).shown())


@pytest.mark.parametrize(("certified", "alpha", "value"), [(True, "9", "9.5"), (False, "9–14", "9.5?")])
def test_a_claim_is_marked_and_proves_nothing(make, certified, alpha, value):
    mine = {"mine": make.bound(7.5, certified=certified)}
    graph = make.graph(removed=2.0, root=make.solve(12.0), runs={"a": make.run(7)}, bounds=mine)
    line = first_line(make.comparison(graph))
    assert (line["α"], line["mine"]) == (alpha, value)
    run, bound = load_results(make.file).itertuples()
    assert (run.solved, bound.bound_value, bound.closed_percent) == (certified, 9.5, 90)
    assert (pd.isna(bound.claimed_bound), bound.upper_bound == 9.5) == (certified, certified)


def test_the_set_that_a_relaxation_found_counts_as_known(make):
    line = first_line(
        make.comparison(make.graph(root=make.solve(3.5), bounds={"a": make.bound(3.1, weight=3)}))
    )
    assert (line["α"], line["a closed %"]) == ("3", "80.0")


def test_the_summary_has_each_relaxations_shares_and_the_graphs_on_which_it_proves_alpha(make):
    def graph(value, **ended):
        own = {"a": make.bound(value, **ended), "mine": make.bound(10.0, certified=False)}
        own["dead"] = make.bound(failure="memory")
        return make.graph(root=make.solve(20.0), runs={"auto": make.run(10)}, bounds=own)

    comparison = make.comparison(graph(10.5), graph(11.0), graph(16.0, stop_reason="time_limit"))
    assert bounds(comparison).views[-1].cells().map(str).to_numpy().tolist() == [
        ["a", "3", "2", "1", "1.00", "3", "90.0", "75.0", "40.0", "95.0"],
        ["mine (claim)", "3", "3", "0", "1.00", "3", *["100.0"] * 4],
        ["dead", "3", "0", "0", "", "0", *[""] * 4],
    ]
