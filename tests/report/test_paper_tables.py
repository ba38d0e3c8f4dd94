import pandas as pd
import pytest

from thetaset.instances import catalogue
from thetaset.report.published import paper_numbers, paper_table
from thetaset.report.tables import paper_tables, studies, summaries


def first_line(table):
    return table.cells().iloc[0].map(str).to_dict()


def test_the_papers_values_stand_beside_ours(make):
    runs = {
        "w": make.run(method="wilson", options={"solver": "ipm"}, seconds=5, nodes=7),
        "d": make.run(method="wilson", seconds=2),
        "v": make.run(method="gaar-vf", nodes=9),
    }
    comparison = make.comparison(make.graph("brock200_1", runs=runs))
    expected = {"ipm": "5.00", "ipm paper": "1432", "bpm": "", "bpm-warm": "2.00"}
    assert expected.items() <= first_line(paper_tables.wilson_4_2(comparison)).items()
    assert {"ipm": "7", "ipm paper": "1863"}.items() <= first_line(
        paper_tables.wilson_4_3(comparison)
    ).items()
    assert {"v": "9", "α paper": "21"}.items() <= first_line(paper_tables.gaar_6(comparison)).items()
    study = make.study({"subgraphs": 221, "theta": 27, "bound_hull": 26.50001, "bound_facets": None})
    table = studies.gaar_2(make.comparison(make.graph("G_100_15", study=study)))
    assert table.note.startswith("Rows finished, of 1: hull 1, facets 0, hyperplanes 0, bundle 0.")
    line = first_line(table)
    assert (line["hull"], line["hull paper"], line["facets"]) == ("26.5001", "26.9905", "†")


def test_a_search_shows_its_bracket_its_limit_and_whether_it_was_verified(make):
    def graph(name, limit, **fields):
        runs = {
            "ipm": make.run(method="wilson", options={"solver": "ipm"}, nodes=7, time_limit=limit, **fields)
        }
        runs["warm"] = make.run(9, method="wilson", nodes=5, upper_bound=21, time_limit=max(limit, 60))
        checks = {"ipm": make.verification()} if name == "keller4" else {}
        return make.graph(name, recipe={"benchmark": name}, runs=runs, verifications=checks)

    comparison = make.comparison(
        graph("keller4", 60, weight=11, upper_bound=11, status="optimal"),
        graph("MANN_a9", 600, weight=16, upper_bound=16, status="optimal"),
        graph("brock200_1", 20, weight=19, upper_bound=27, stop_reason="time_limit"),
        graph("brock200_2", 60, failure="memory"),
        exact=["ipm", "warm"],
    )
    table = paper_tables.wilson_4_3(comparison)
    shown = table.for_reading().cells().map(str)
    assert shown["ipm"].tolist() == ["7✓", "7°", "7† (19–27)", "memory"]
    assert shown["bpm-warm"].iloc[2] == "5° (9–21)"
    assert shown["α"].tolist() == ["11✓", "16°", "19–21", "9–21"]
    assert shown["limit s"].tolist() == ["60", "600", "20–60", "60"]
    assert table.cells()["ipm"].map(str).tolist() == ["7✓", "7", "7†", "memory"]
    assert coverage(table) == [
        ["ipm", "20–600", "4", "0", "2", "30"],
        ["bpm-warm", "60–600", "4", "0", "4", ""],
    ]


def coverage(table):
    return table.views[1].cells().map(str).to_numpy().tolist()


def test_the_coverage_counts_stand_ins_and_only_the_papers_rows(make):
    runs = {"v": make.run(method="gaar-vf"), "c": make.run(method="gaar-ch", stop_reason="time_limit")}
    graphs = make.graph("ER_125_15", runs=runs), make.graph("not in the paper", runs=runs)
    table = paper_tables.gaar_6(make.comparison(*graphs))
    assert coverage(table) == [["v", "60", "1", "1", "1", "53"], ["c", "60", "1", "1", "0", "20"]]
    assert "The paper has 78 rows" in table.views[1].note
    assert {"v paper": "139", "c paper": "22†"}.items() <= first_line(table).items()


def test_table_4_2_counts_the_rows_that_the_thesis_finished_quickly_and_marks_our_solver(make):
    def graph(name, **ended):
        runs = {each: make.run(method="wilson", options={"solver": each}) for each in ("bpm", "accelerated")}
        runs["bpm"]["result"] |= ended
        return make.graph(name, recipe={"benchmark": name}, runs=runs)

    graphs = graph("keller4"), graph("keller5"), graph("brock200_1", stop_reason="time_limit")
    table = paper_tables.wilson_4_2(make.comparison(*graphs))
    assert "of the 56 " in table.views[1].frame.columns[-1]
    assert coverage(table) == [
        ["bpm", "60", "3", "0", "2", "63", "1"],
        ["accelerated (ours)", "60", "3", "0", "3", "", "2"],
    ]
    assert table.cells()["ipm paper"].map(str).tolist() == ["455", "memory", "1432"]
    assert first_line(table)["accelerated (ours)"] == "1.00"


@pytest.mark.parametrize("label", ["fast", "fast (ours)"])
def test_table_4_1_marks_our_solver_once(make, label):
    solvers = {"plain": make.solve(1, solver="bpm-plain"), label: make.solve(1, solver="bpm")}
    table = paper_tables.wilson_4_1(make.comparison(make.graph("keller4", solvers=solvers)))
    assert [(row[0], row[-1]) for row in coverage(table)] == [("plain", "126"), ("fast (ours)", "")]


def test_the_daggers_of_table_6_follow_the_rule_in_its_note():
    table = paper_table("gaar-6").filter(like="gaar")
    counts = table.apply(lambda column: pd.to_numeric(column.str.rstrip("†"), errors="coerce"))
    whole = (counts % 2 == 1) & ~counts.lt(counts["gaar-vf"] / 2, axis=0)
    is_closed = paper_table("gaar-6").eval("alpha_lower == alpha_upper")
    finished = whole.mul(is_closed & (whole["gaar-vf"] | whole["gaar-sh"]), axis=0)
    assert finished.equals(paper_numbers("gaar-6")[table.columns].notna())
    assert counts.isna().equals(table == "–")


def test_rounding_stands_beside_the_published_weight_where_theta_converged(make):
    def graph(name, *weights, **root):
        runs = {"seeded": make.seeds(*weights), "once": make.run(weights[0])}
        return make.graph(name, recipe={"benchmark": name}, root=make.solve(**root), runs=runs)

    comparison = make.comparison(
        graph("keller4", 8, 11, lower=14.0122),
        graph("san1000", 10, 15, lower=15.0),
        graph("keller5", 25, 25, lower=30.0, upper=33.0, stop_reason="time_limit"),
        graph("C125.9", 34, 34, lower=37.8),
    )
    table = paper_tables.greedy_rounding(comparison)
    expected = {"θ published": "14.012", "greedy published": "11", "seeded": "9.5 ± 2.1 (11)", "once": "8"}
    assert expected.items() <= first_line(table).items()
    assert table.cells()["θ"].map(str).tolist() == ["14.0122", "15", "33†", "37.8"]
    assert "unrefereed" in table.note
    assert coverage(table) == [["seeded", "2", "1", "0", "1"], ["once", "2", "0", "1", "1"]]


def test_each_published_greedy_weight_is_possible_on_its_graph():
    for name, row in paper_numbers("greedy-rounding").iterrows():
        entry = catalogue.lookup(name)
        assert row["n"] == entry.n
        assert row["weight"] <= entry.alpha_lower <= entry.theta


def test_what_the_warm_start_saves(make):
    runs = {
        "warm": make.run(method="yildirim-fan", details={"sdp_iterations": 30}),
        "cold": make.run(
            method="yildirim-fan", options={"warm_start": False}, details={"sdp_iterations": 40}
        ),
    }
    assert first_line(paper_tables.warm_start(make.comparison(make.graph(runs=runs))))["saved %"] == "25"


def test_a_run_that_met_its_limit_is_cut_short_although_its_set_is_optimal(make):
    def run(iterations, **fields):
        proved = {"upper_bound": 8, "status": "optimal", "details": {"sdp_iterations": iterations}}
        return make.run(8, method="yildirim-fan", **proved, **fields)

    runs = {"warm": run(15), "cold": run(10, options={"warm_start": False}, stop_reason="time_limit")}
    comparison = make.comparison(make.graph(runs=runs, verifications={"cold": make.verification()}))
    line = first_line(paper_tables.warm_start(comparison))
    assert (line["iterations, cold"], line["saved %"]) == ("10†", "")
    assert first_line(summaries.values(comparison))["cold"] == "8†✓"


def test_wilsons_rule_counts_the_winner_on_each_side_of_ten(make):
    def graph(m, **ipm):
        solvers = {"i": make.solve(1, solver="ipm", **ipm), "b": make.solve(1, solver="bpm")}
        return make.graph(m=m, solvers=solvers)

    graphs = (
        graph(100, seconds=0.5),
        graph(110, seconds=0.5),
        graph(110, seconds=2),
        graph(110, stop_reason="time_limit"),
    )
    line = first_line(paper_tables.wilson_rule(make.comparison(*graphs)))
    assert list(line.values())[1:] == ["1", "0", "1", "2", "75"]


@pytest.mark.parametrize("table", ["yildirim-1", "gaar-6"])
def test_the_papers_alphas_agree_with_the_catalogue_or_are_noted_there(table):
    compared = set(paper_table(table).index) & catalogue.entries().keys()
    assert len(compared) > 30
    for name in compared:
        entry, line = catalogue.lookup(name), paper_table(table).loc[name]
        lower, upper = (int(line.get("alpha") or line[f"alpha_{end}"]) for end in ("lower", "upper"))
        assert entry.note or (lower <= (entry.alpha_upper or lower) and entry.alpha_lower <= upper), name
