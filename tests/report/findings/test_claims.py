import tomllib
from importlib.resources import files

import pytest

from thetaset.report.findings.claims import OURS, claims_table, judge_claims
from thetaset.report.findings.verdicts import FAILED, HELD, UNCLEAR, UNTESTED
from thetaset.report.kinds import TABLES_OF
from thetaset.report.published import paper_numbers


@pytest.fixture
def judge(make):
    """Gives the one claim whose sentence has some words."""

    def judge(graphs, *tables):
        claims = judge_claims(make.results(*graphs, tables=tables))

        def claim(words):
            (found,) = claims[claims["claim"].str.contains(words)].itertuples()
            return found

        return claim

    return judge


def published(make, name, **parts):
    return make.graph(name, recipe={"benchmark": name}, **parts)


@pytest.mark.parametrize(("swapped", "outcome"), [(False, HELD), (True, FAILED)])
def test_the_thesis_own_times_confirm_its_claims_and_swapped_ones_do_not(make, judge, swapped, outcome):
    def graph(row):
        costs = [(row.ipm, row.m**2 / 1e5), (row.bpm, row.n**2 / 1e4)][:: -1 if swapped else 1]
        solvers = {
            name: make.solve(1, solver=name, seconds=seconds, peak_mb=megabytes)
            for name, (seconds, megabytes) in zip(("ipm", "bpm-plain"), costs, strict=True)
        }
        return make.graph(n=int(row.n), m=int(row.m), solvers=solvers)

    claim = judge(map(graph, paper_numbers("wilson-4.1").dropna().itertuples()), "wilson-4.1")
    assert [claim(words).verdict for words in ("memory", "follows m", "follows n", "m/n")] == [outcome] * 4


def test_a_short_time_limit_does_not_refute_the_thesis_on_its_own_times(make, judge):
    def graph(row):
        ended = {"seconds": row.bpm} if row.bpm < 20 else {"seconds": 20, "stop_reason": "time_limit"}
        solve = make.solve(1, solver="bpm-plain", time_limit=20, **ended)
        return make.graph(n=int(row.n), m=int(row.m), solvers={"b": solve})

    found = judge(map(graph, paper_numbers("wilson-4.1").itertuples()), "wilson-4.1")("follows n")
    assert (found.verdict, found.graphs) == (HELD, 134)


def test_older_records_have_no_memory_to_judge(make, judge):
    solvers = {name: make.solve(1, solver=name) for name in ("ipm", "bpm-plain")}
    assert judge([make.graph(solvers=solvers)] * 6, "wilson-4.1")("memory").verdict == UNTESTED


@pytest.mark.parametrize(("bpm_seconds", "outcome"), [(5.5, HELD), (4, UNCLEAR), (3, FAILED)])
def test_the_gains_from_threads_are_compared(make, judge, bpm_seconds, outcome):
    times = {("ipm", 1): 6, ("ipm", 2): 4, ("bpm-plain", 1): 6, ("bpm-plain", 2): bpm_seconds}
    solvers = {f"{s} {t}": make.solve(1, solver=s, threads=t, seconds=each) for (s, t), each in times.items()}
    found = judge([make.graph(solvers=solvers)] * 5, "speed-ups")("threads")
    assert (found.verdict, found.graphs) == (outcome, 5)
    assert f"“bpm-plain 2” / “ipm 2”: {4 / bpm_seconds:.3g} (" in found.evidence


def test_wilsons_search_is_judged_on_trees_that_branch(make, judge):
    def graph(name, nodes):
        def run(solver, iterations):
            details = {"sdp_iterations": iterations, "fathomed_by_parent": nodes // 10}
            return make.run(method="wilson", options={"solver": solver}, nodes=nodes, details=details)

        warm = run("bpm-warm", 70 if nodes > 1 else 100)
        return published(make, name, runs={"i": run("ipm", 9), "b": run("bpm", 100), "w": warm})

    his = paper_numbers("wilson-4.3")["ipm"]
    claim = judge([graph(name, int(nodes) if nodes > 3 else 1) for name, nodes in his.items()], "wilson-4.2")
    verdicts = {"hardly": HELD, "rarely": FAILED, "saves": HELD, "little": FAILED}
    assert {words: claim(words).verdict for words in verdicts} == verdicts
    assert {claim(words).graphs for words in verdicts} == {(his > 3).sum()}
    assert "0.7 (0.7 to 0.7" in claim("saves").evidence
    assert claim("Our trees").verdict == HELD


def test_gaars_search(make, judge):
    def graph(**fields):
        costs = {"th": (99, 5, 9), "ch": (7, 9, 9), "bd": (21, 20, 8), "vf": (7, 2, 6), "sh": (7, 2.1, 6)}
        runs = {
            name: make.run(
                5, method=f"gaar-{name}", nodes=nodes, seconds=seconds, upper_bound=bound, **fields
            )
            for name, (nodes, seconds, bound) in costs.items()
        }
        return make.graph(runs=runs)

    claim = judge([graph()] * 5 + [graph(stop_reason="time_limit")] * 6, "gaar-6")
    verdicts = dict.fromkeys(("save nodes", "same nodes", "method needs more", "search faster"), HELD)
    verdicts |= {"gaps than the bundle": HELD, "gaps than the hull": HELD}
    verdicts |= {
        "Hyperplanes need more": UNCLEAR,
        "Hyperplanes are faster": UNCLEAR,
        "bundle method is": FAILED,
    }
    verdicts |= {"fail less": UNTESTED, "θ alone": UNTESTED}
    assert {words: claim(words).verdict for words in verdicts} == verdicts
    assert (claim("save nodes").graphs, claim("gaps than the bundle").graphs) == (5, 6)


@pytest.mark.parametrize(
    ("factor", "similar", "no_larger"), [(1, HELD, HELD), (0.2, FAILED, HELD), (3, FAILED, FAILED)]
)
def test_our_node_counts_against_table_6(make, judge, factor, similar, no_larger):
    def graph(name, row):
        runs = {m: make.run(method=m, nodes=int(factor * row[m])) for m in ("gaar-th", "gaar-vf", "gaar-sh")}
        return published(make, name, runs=runs)

    rows = paper_numbers("gaar-6").filter(regex="brock200|keller", axis=0)
    claim = judge([graph(*each) for each in rows.iterrows()], "gaar-6")
    assert (claim("θ alone").verdict, claim("no larger").verdict) == (similar, no_larger)
    assert claim("With facets and hyperplanes").verdict == similar


@pytest.mark.parametrize(("name", "compared"), [("keller4", 1), ("sanr400_0.5", 0)])
def test_an_odd_count_is_not_trusted_where_the_papers_best_methods_were_cut_short(
    make, judge, name, compared
):
    graph = published(make, name, runs={"th": make.run(method="gaar-th", nodes=2565)})
    assert judge([graph], "gaar-6")("θ alone").graphs == compared


def test_the_papers_own_relaxations_confirm_its_claims_but_not_on_one_graph(make, judge):
    lines = paper_numbers("gaar-2-5").assign(theta=27.2003).to_dict("records")
    for count, outcome in ((5, HELD), (1, UNTESTED)):
        claim = judge([make.graph(study=make.study(*lines))] * count, "gaar-2")
        assert [claim(words).verdict for words in ("tightest", "lose little", "far faster")] == [outcome] * 3
    wrong = make.graph(study=make.study(lines[0] | {"bound_facets": 27.1}))
    assert judge([wrong], "gaar-2")("tightest").verdict == FAILED


@pytest.mark.parametrize(("solver", "outcome"), [("ipm", HELD), ("auto", UNTESTED)])
def test_yildirims_own_table_confirms_the_claims_given_one_solver(make, judge, solver, outcome):
    def graph(row):
        ended = {"status": "optimal", "seconds": row.extraction_seconds, "details": {"rounds": int(row.sdps)}}
        runs = {"y": make.run(int(row.alpha), method="yildirim-fan", **ended)}
        theta = make.solve(row.alpha, solver=solver, seconds=row.theta_seconds, stop_reason="stalled")
        return published(make, row.Index, n=int(row.n), runs=runs, solvers={"θ": theta})

    claim = judge(map(graph, paper_numbers("yildirim-1").itertuples()), "yildirim-1")
    assert claim("as long as").verdict == outcome
    assert ("of 45. It runs from 0.25" in claim("as long as").evidence) == (outcome == HELD)
    assert {claim(words).verdict for words in ("Table 1", "stays within", "far fewer", "Our numbers")} == {
        HELD
    }


def test_the_cover_scheme_is_held_to_both_bounds(make, judge):
    line = {"rounds": 11, "round_bound": 10, "ratio": 1.1, "proved_ratio": 1.2}
    claim = judge([make.graph(study=make.study(line, {"round_bound": 99}))] * 5, "fractional-cover")
    assert (claim("accuracy").verdict, claim("rounds").verdict) == (HELD, FAILED)
    assert "met on 5 of 5. It runs from 0.5 to 0.5" in claim("accuracy").evidence


@pytest.mark.parametrize(
    ("family", "root", "fields", "outcome"),
    [
        ("chordal", {}, {}, FAILED),
        ("gnp", {}, {}, HELD),
        ("chordal", {"lower": 3, "stop_reason": "time_limit"}, {}, HELD),
        ("chordal", {}, {"stop_reason": "time_limit"}, HELD),
        ("chordal", {}, {"options": {"lookahead": False}}, HELD),
    ],
)
def test_a_miss_counts_against_the_look_ahead_only_where_it_is_promised(
    make, judge, family, root, fields, outcome
):
    def graph(family, weight, root, fields):
        runs = {"v": make.run(weight, method="vfa-lookahead", **fields)}
        return make.graph(
            recipe={"family": family}, root=make.solve(**{"lower": 5, "upper": 5} | root), runs=runs
        )

    graphs = [graph("co-chordal", 5, {}, {})] * 5 + [graph(family, 4, root, fields)]
    assert judge(graphs)("look-ahead").verdict == outcome


def test_every_stated_claim_is_judged_and_the_papers_stand_apart_from_ours(make):
    runs = {name: make.run(5, method=name) for name in ("t-perfect", "vfa-lookahead")}
    graphs = [
        make.graph(recipe={"family": family}, root=make.solve(5), runs=runs)
        for family in ("chordal", "series-parallel")
    ]
    tables = list({kind: None for kinds in TABLES_OF.values() for kind in kinds})
    claims = judge_claims(make.results(*graphs, tables=tables))
    stated = tomllib.loads(files("thetaset.report").joinpath("papers/claims.toml").read_text("utf-8"))
    assert sorted(claims["claim"]) == sorted(each["claim"] for each in stated.values())
    speaks_of_us = claims["claim"].str.contains(r"\b[Oo]ur\b")
    assert speaks_of_us.equals(claims["source"] == OURS)
    assert claims["source"][~speaks_of_us].str.contains(r"section \d|Theorem \d|abstract").all()

    theirs, ours = claims_table(claims).shown()
    assert (theirs.title, len(theirs.frame), len(ours.frame)) == ("The papers' claims", 31, 5)
    (row,) = (
        row
        for row in theirs.frame.map(str).to_numpy()
        if "faster than the hull (" in row[0] and "bundle" in row[0]
    )
    assert row[0].endswith("(Gaar, Siebenhofer and Wiegele, section 4.2)")
    assert row[1] == "not tested (0 graphs)"
    assert "MOSEK" in row[2]
