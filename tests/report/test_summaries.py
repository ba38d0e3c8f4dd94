from statistics import fmean, geometric_mean, median, stdev

import pytest

from thetaset.errors import InputError
from thetaset.report import kinds
from thetaset.report.tables import pivots, summaries


def lines(table):
    return [list(table.frame.columns), *table.cells().map(str).to_numpy().tolist()]


def test_the_share_solved_the_gap_and_the_two_times_by_family(make):
    runs = [
        make.run(10, seconds=3, sdp_seconds=2),
        make.run(8, seconds=7, sdp_seconds=4),
        make.run(failure="crash"),
    ]
    graphs = [make.graph(group="chordal", root=make.solve(10.0001), runs={"a": r}) for r in [*runs, runs[0]]]
    _, line = lines(summaries.families(make.comparison(*graphs)))
    assert line == ["chordal", "a", "10", "4", "50", "6.67", "2.67", "1.67", "0", "1"]


def test_people_read_the_families_with_methods_as_columns(make):
    def graph(group, weight):
        return make.graph(group=group, root=make.solve(10.1), runs={"b": make.run(10), "a": make.run(weight)})

    table = summaries.families(make.comparison(graph("x", 10), graph("x", 8), graph("w", 10)))
    solved, gaps, _ = map(lines, table.shown())
    assert solved[0] == ["family", "n", "graphs", "α known", "α verified", "b", "a"]
    assert solved[1:] == [["x", "10", "2", "2", "0", "100", "50"], ["w", "10", "1", "1", "0", "100", "100"]]
    assert gaps[1] == ["x", "10", "0", "10"]


def test_the_overview_counts_what_failed_and_what_was_verified(make):
    proved = make.run(11, upper_bound=11, status="optimal")
    comparison = make.comparison(
        make.graph(runs={"a": proved}, verifications={"a": make.verification()}),
        make.graph(runs={"a": proved}, root=make.solve(11, 12, stop_reason="time_limit")),
        make.graph(runs={"a": make.run(9, stop_reason="time_limit")}, study=make.study({})),
        make.graph(runs={"a": make.run(failure="memory")}, study=make.study(failure="crash")),
    )
    shown = dict(zip(*lines(summaries.overview([comparison])), strict=True))
    counts = {"graphs": "4", "runs": "7", "cut short": "2", "failed": "2", "α known": "2", "α verified": "1"}
    limits = {"limit s": "60", "threads": "1", "memory_limit": "", "max_vertices": "", "max_seeds": ""}
    assert shown == {"comparison": "Title $", **counts, **limits}


def test_a_speed_up_needs_two_finished_solves_that_can_be_timed(make):
    def graph(one, two, **fields):
        solvers = {"one": make.solve(1, seconds=one), "two": make.solve(1, seconds=two, threads=2, **fields)}
        return make.graph(solvers=solvers)

    comparison = make.comparison(graph(3, 2), graph(0.03, 0.01), graph(3, 60, stop_reason="time_limit"))
    assert summaries.speed_ups(comparison).cells()["two: speed-up"].map(str).tolist() == ["1.50", "", ""]


def test_an_open_alpha_is_an_interval_and_a_cut_run_is_marked(make):
    runs = {"a": make.run(9, stop_reason="time_limit"), "b": make.run(failure="crash")}
    graph = make.graph(recipe={"benchmark": "keller4"}, root=make.solve(14.012241), runs=runs)
    _, line = lines(summaries.values(make.comparison(graph)))
    assert line[3:] == ["9–14", "11", "14.01225", "14.012", "9†", "crashed"]


@pytest.mark.parametrize(
    "fields",
    [{"claimed_bound": 1.0, "upper_bound": 34}, {"upper_bound": 1, "status": "optimal"}],
    ids=["today's record", "version 1"],
)
def test_a_users_bound_is_a_claim_and_proves_nothing(make, fields):
    runs = {"mine": make.run(1, own_file=True, **fields), "other": make.run(1, upper_bound=34)}
    comparison = make.comparison(make.graph(runs=runs))
    table = summaries.values(comparison)
    shown = dict(zip(*lines(table), strict=True))
    assert (shown["α"], shown["mine"], shown["mine claims α ≤"]) == ("1–34", "1", "1")
    assert "other claims α ≤" not in shown
    assert table.cells()["mine"].iloc[0].style == ""
    assert not comparison.runs[["solved", "proved"]].any(axis=None)


def test_the_claim_of_an_exact_program_needs_no_column(make):
    comparison = make.comparison(
        make.graph(runs={"cliquer": make.run(3, method="outside-program", claimed_bound=3)})
    )
    assert lines(summaries.values(comparison).for_reading()) == [
        ["graph", "n", "m", "α", "cliquer"],
        ["g0", "10", "20", "3–99", "3"],
    ]


def test_only_an_optimum_that_a_certificate_confirmed_is_marked(make):
    proved = make.run(5, upper_bound=5, status="optimal")
    checks = {"a": {}, "b": {"optimal": False}, "c": {"failure": "crash"}}
    checks = {label: make.verification(**fields) for label, fields in checks.items()}
    runs = dict.fromkeys("abcd", proved)
    comparison = make.comparison(make.graph(runs=runs, verifications=checks), make.graph(runs=runs))
    table = summaries.values(comparison).for_reading()
    assert [line[3:] for line in lines(table)[1:]] == [["5✓", "5✓", "5°", "5°", "5°"], ["5°"] * 5]
    assert "°" not in summaries.values(comparison).cells().to_csv()
    assert "✓ verified from a certificate" in table.note
    assert summaries.families(comparison).frame["verified"].tolist() == [1, *[0] * 7]


def test_weights_of_any_size_are_printed_and_compared_exactly(make):
    def exact(weight, bound, **fields):
        numbers = {"exact_weight": weight, "exact_upper_bound": bound, "tolerance": 0.0}
        return make.run(1e20, upper_bound=1e20, **numbers, **fields)

    best, near = f"{10**21 + 1}/10", str(10**20)
    runs = {"a": exact(best, best, status="optimal"), "b": exact(near, str(10**21))}
    comparison = make.comparison(make.graph(integral=False, runs=runs))
    _, line = lines(summaries.values(comparison).for_reading())
    assert line[3:] == [f"{10**20}.1", f"{10**20}.1", near]
    assert comparison.runs["solved"].tolist() == [True, False]


def test_computed_weights_are_rounded_outwards(make):
    graph = make.graph(integral=False, runs={"a": make.run(2 / 3, upper_bound=4 / 3)})
    assert lines(summaries.values(make.comparison(graph)))[1][3] == "0.6666666–1.333334"


def test_tables_show_the_mean_the_spread_and_the_best_over_seeds(make):
    def graph(*weights, last):
        runs = [*make.seeds(*weights), make.run(seed=9, **last)]
        return make.graph(group="x", root=make.solve(20.5), runs={"a": runs, "b": make.run(20)})

    cut = {"weight": 20, "seconds": 4, "stop_reason": "time_limit"}
    comparison = make.comparison(graph(10, 12, 17, last={"failure": "crash"}), graph(20, 20, 20, last=cut))
    assert stdev([10, 12, 17]) == pytest.approx(3.6, abs=0.01)
    table = summaries.values(comparison)
    assert [line[-2:] for line in lines(table)[1:]] == [["13.0 ± 3.6 (17)§", "20"], ["20 ± 0 (20)†", "20"]]
    assert "standard deviation" in table.for_reading().note
    assert lines(summaries.times(comparison))[2][-2] == "1.75 ± 1.50 (1.00)†"
    pooled = pivots.pivot(comparison, {"rows": "n", "measure": "weight"})
    assert lines(pooled)[1] == ["10", "17.0 ± 1.8 (18.5)†§", "20"]
    assert summaries.families(comparison).frame["graphs"].tolist() == [2, 2]


def test_what_one_comparison_proved_holds_in_another(make):
    proof = {"runs": {"auto": make.run(7, upper_bound=7, status="optimal")}, "root": make.solve(8.5)}
    others = [make.graph(digest="same", verifications={"auto": make.verification()}, **proof)]
    graphs = [
        make.graph(digest=digest, runs={"a": make.run(7), "b": make.run(6)}) for digest in ("same", "no")
    ]
    comparison = make.comparison(*graphs, others=others)
    assert summaries.values(comparison).cells()["α"].map(str).tolist() == ["7✓", "7–99"]
    assert comparison.runs["solved"].tolist() == [True, False, False, False]
    assert not comparison.runs["proved"].any()


def test_a_label_may_be_the_name_of_another_column(make):
    table = summaries.times(make.comparison(make.graph(runs={"n": make.run(1), "graph": make.run(1)})))
    assert lines(table.for_reading()) == [
        ["graph", "n", "m", "n", "graph"],
        ["g0", "10", "20", *["1.00"] * 2],
    ]


@pytest.fixture
def sweep(make):
    """Two sizes, two densities and three seeds. A run of b takes as many nodes as n + 10 p + seed."""

    def graph(n, p, seed):
        slow = {"stop_reason": "time_limit"} if (n, p, seed) == (100, 0.5, 2) else {}
        runs = {
            "b": make.run(5, options={"trials": 10}, nodes=n + int(10 * p) + seed, **slow),
            "a": make.run(5 - seed, failure="error" if n == 100 and (p == 0.5 or seed) else None),
        }
        recipe = {"family": "gnp", "parameters": {"n": n, "p": p}, "seed": seed}
        return make.graph(n=n, recipe=recipe, root=make.solve(5.5), runs=runs)

    return make.comparison(*(graph(n, p, seed) for n in (100, 20) for p in (0.5, 0.1) for seed in range(3)))


def test_a_config_defines_a_table_by_rows_columns_and_a_measure(sweep):
    table = pivots.pivot(sweep, {"name": "x", "rows": ["n", "p"], "measure": "weight"})
    assert lines(table) == [
        ["n", "p", "b", "a"],
        ["20", "0.1", "5", "4"],
        ["20", "0.5", "5", "4"],
        ["100", "0.1", "5", "5§"],
        ["100", "0.5", "5†", "failed"],
    ]


@pytest.mark.parametrize(
    ("aggregate", "function"),
    dict(
        zip(kinds.AGGREGATES, (fmean, median, min, max, sum, stdev, len, geometric_mean), strict=True)
    ).items(),
)
def test_each_aggregate_agrees_with_the_standard_library(sweep, aggregate, function):
    entry = {
        "rows": "n",
        "columns": "p",
        "measure": "nodes",
        "aggregate": aggregate,
        "where": {"method": "b"},
    }
    heading, small, _ = lines(pivots.pivot(sweep, entry))
    assert heading == ["n", "p=0.1", "p=0.5"]
    assert float(small[2]) == pytest.approx(function([25, 26, 27]), rel=1e-3)


def test_shares_are_percentages_and_an_unset_option_is_a_row(sweep):
    entry = {"rows": ["method", "trials"], "measure": "solved", "where": {"n": [20]}}
    assert lines(pivots.pivot(sweep, entry))[1:] == [["b", "10", "100"], ["a", "none", "33.33"]]


@pytest.mark.parametrize("measure", [*kinds.MEASURES, *kinds.SHARES, "details.absent"])
def test_every_measure_and_key_that_a_config_may_name_works(sweep, measure):
    entry = {"rows": list(kinds.KEYS[2:]), "columns": ["family", "p"], "measure": measure}
    assert len(pivots.pivot(sweep, entry).cells()) >= 12
    assert pivots.pivot(sweep, entry | {"where": {"graph": "absent"}}).cells().empty


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rows": "famly"}, "did you mean 'family'"),
        ({"where": {"q": 1}}, "unknown column 'q'"),
        ({"measure": "second"}, "did you mean 'seconds'"),
        ({"aggregate": "medain"}, "did you mean 'median'"),
        ({"columns": "p"}, "has p twice"),
        ({"name": "values"}, "built-in table"),
    ],
)
def test_a_mistake_in_a_table_of_the_config_is_named(keys, message):
    entry = {"name": "x", "rows": "p", "measure": "seconds"}
    kinds.check_pivot(entry, ["p"])
    with pytest.raises(InputError, match=message):
        kinds.check_pivot(entry | keys, ["p"])
