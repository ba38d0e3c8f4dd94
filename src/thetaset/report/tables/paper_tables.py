"""The papers' tables of methods and solvers, rebuilt, with the printed values beside ours."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from thetaset.report import cells
from thetaset.report.cells import Column, ReportTable, by_graph, fixed, marked, timed
from thetaset.report.findings import wilson
from thetaset.report.findings.extraction import theta_beside_extraction
from thetaset.report.findings.pairs import SECONDS, pair
from thetaset.report.published import beside, paper_numbers, printed
from thetaset.report.results import Comparison, as_floats
from thetaset.report.tables.pivots import over_seeds

_HARDWARE = "The paper's times are from its own hardware and software."
_BRACKET = "A run that did not determine {0} shows in brackets the interval that it proved for {0}."
_WILSON = f"{_HARDWARE} With ≥ or memory, its run did not finish. A solver marked as ours is not in it."
_SEARCH = (
    f"{_BRACKET.format('α')} A search looks only for sets heavier than its start bound. If there is none, it "
    "finishes with just such an interval, whose upper end no certificate has verified."
)
_WILSON_SOLVERS = ("ipm", "bpm", "bpm-warm")
_OURS = "accelerated (ours)"

_Methods = Mapping[str, tuple[pd.DataFrame, str]]
"""By the heading of each of our columns: its runs or solves, and the paper's column for them."""


def _with_coverage(table: ReportTable, name: str, methods: _Methods) -> ReportTable:
    """The table, followed by the number of its rows that each method finished."""
    paper, rows = paper_numbers(name), []
    for label, (runs, column) in methods.items():
        if len(runs := runs[runs["paper_name"].isin(paper.index)]):
            names = runs["paper_name"]
            done = names[runs["finished"]].unique()
            row = {"method": label, "limit s": cells.time_limits(runs), "rows run": names.nunique()}
            row |= {"stand-ins": names[runs["benchmark"].isna()].nunique(), "finished": len(done)}
            row["finished paper"] = paper[column].count() if column in paper else None
            if name == "wilson-4.2":
                quick = paper.index[paper["bpm"] <= 3000]
                row[f"of the {len(quick)} that his bpm finished in 3,000 s"] = quick.isin(done).sum()
            rows.append(row)
    note = f"The paper has {len(paper)} rows. A stand-in is a generated graph of the same kind and size."
    note += " The paper's counts are too high, since our † miss some." * (name == "gaar-6")
    coverage = ReportTable(f"{table.title}, rows finished", pd.DataFrame(rows), note)
    return replace(table, views=[table, coverage])


def _detail(runs: pd.DataFrame, key: str) -> Column:
    return marked(runs, runs.get(f"details.{key}"))


def _nodes(runs: pd.DataFrame) -> Column:
    return marked(runs, runs["nodes"], proof=True, bracket=True)


def _ratio(first: pd.DataFrame, second: pd.DataFrame, column: str) -> Column:
    """One run's measure over the other's, on the graphs where both finished."""
    above, below = (as_floats(runs[runs["finished"]], column) for runs in (first, second))
    return above / below


def yildirim_1(comparison: Comparison) -> ReportTable:
    """Table 1 of Yıldırım and Fan-Orzechowski."""
    graphs, runs = comparison.graphs, comparison.runs_of("yildirim-fan", warm_start=True)
    paper, solves = printed("yildirim-1", graphs["paper_name"]), theta_beside_extraction(comparison)
    same = "Both use the same solver." if len(solves) else "Their solvers differ, so do not divide them."
    solves = solves if len(solves) else comparison.roots
    pairs = {
        "m": (graphs["m"], paper["m"]),
        "α": (cells.weighed(runs, bracket=True), paper["alpha"]),
        "T1": (timed(solves), paper["theta_seconds"]),
        "T2": (timed(runs), paper["extraction_seconds"]),
        "SDPs": (_detail(runs, "rounds"), paper["sdps"]),
    }
    note = (
        f"T1 is the time for θ and T2 for the whole extraction, in seconds. {same} SDPs counts the rounds of "
        f"the main loop. A weight is bold if it was proved optimal. {_BRACKET.format('α')} {_HARDWARE}"
    )
    frame = by_graph(graphs, runs, graphs[["n"]], beside(pairs))
    table = ReportTable("Table 1 of Yıldırım and Fan-Orzechowski", frame, note)
    methods = {"θ": (solves, "theta_seconds"), "extraction": (runs, "extraction_seconds")}
    return _with_coverage(table, "yildirim-1", methods)


def warm_start(comparison: Comparison) -> ReportTable:
    """What the warm start of Lemma 2.2 saves."""
    warm, cold = (comparison.runs_of("yildirim-fan", warm_start=flag) for flag in (True, False))
    columns = {
        "n": comparison.graphs["n"],
        "iterations, warm": _detail(warm, "sdp_iterations"),
        "iterations, cold": _detail(cold, "sdp_iterations"),
        "saved %": (100 * (1 - _ratio(warm, cold, "details.sdp_iterations"))).apply(fixed, decimals=0),
        "s, warm": timed(warm),
        "s, cold": timed(cold),
    }
    return ReportTable("What the warm start saves", by_graph(comparison.graphs, warm, columns))


def wilson_4_1(comparison: Comparison) -> ReportTable:
    """Wilson's Table 4.1. His boundary point method is our `bpm-plain`."""
    graphs, methods = comparison.graphs, {}
    for label, solves in comparison.solves.groupby("method", sort=False):
        column = {"ipm": "ipm", "bpm-plain": "bpm"}.get(solves["solver"].iloc[0], "")
        methods[str(label) if column or "(ours)" in str(label) else f"{label} (ours)"] = solves, column
    paper = printed("wilson-4.1", graphs["paper_name"])
    columns = beside({size: (graphs[size], paper[size]) for size in ("n", "m")})
    columns["m/n"] = wilson.edges_per_vertex(graphs).apply(fixed, decimals=1)
    ours = {label: timed(solves, bracket=True) for label, (solves, _) in methods.items()}
    his = {"CSDP paper": paper["ipm"], "BPM paper": paper["bpm"]}
    frame = by_graph(graphs, comparison.solves, columns, ours, his)
    table = ReportTable("Wilson's Table 4.1: seconds for θ", frame, f"{_BRACKET.format('θ')} {_WILSON}")
    return _with_coverage(table, "wilson-4.1", methods)


def wilson_rule(comparison: Comparison) -> ReportTable:
    """Whether the interior point method wins just when m/n ≤ 10."""
    ipm, others, rows = comparison.solves_of("ipm"), comparison.solves.query("solver != 'ipm'"), []
    for label, solves in others.groupby("method", sort=False) if len(ipm) else ():
        race = pair(ipm, solves, SECONDS)
        rows.append(_rule_counts(f"ipm against {label}", ipm, race.less, race.more))
    his = paper_numbers("wilson-4.1").fillna(float("inf"))
    rows.append(_rule_counts("CSDP against BPM, paper", his, his.ipm < his.bpm, his.bpm < his.ipm))
    note = (
        f"Numbers of graphs. Our times within {SECONDS.noise:.0%}, or both below {SECONDS.least:g} s, tie. "
        "A solver that did not finish is the slower one, unless its time limit was too short to show that."
    )
    return ReportTable("Wilson's rule: ipm is the faster up to m/n = 10", pd.DataFrame(rows), note)


def _rule_counts(name: str, graphs: pd.DataFrame, ipm_wins: Column, bpm_wins: Column) -> dict[str, Any]:
    sparse = wilson.is_sparse(graphs).reindex(ipm_wins.index)
    row: dict[str, Any] = {"solvers": name}
    for sign, side in (("≤", sparse), (">", ~sparse)):
        row[f"m/n {sign} 10: ipm faster"] = (side & ipm_wins).sum()
        row[f"m/n {sign} 10: bpm faster"] = (side & bpm_wins).sum()
    return row | {"rule holds %": fixed(100 * (sparse == ipm_wins)[ipm_wins | bpm_wins].mean(), 0)}


def _wilson_runs(comparison: Comparison) -> dict[str, pd.DataFrame]:
    his = {name: comparison.runs_of("wilson", solver=name) for name in _WILSON_SOLVERS}
    return his | {_OURS: comparison.runs_of("wilson", solver="accelerated")}


def wilson_4_2(comparison: Comparison) -> ReportTable:
    """Wilson's Table 4.2."""
    graphs, runs = comparison.graphs, _wilson_runs(comparison)
    paper = printed("wilson-4.2", graphs["paper_name"])
    pairs = {name: (timed(runs[name], bracket=True), paper[name]) for name in _WILSON_SOLVERS}
    ratio = _ratio(runs["bpm-warm"], runs["bpm"], "seconds")
    pairs["warm / cold"] = ratio.apply(fixed, decimals=2), paper["warm_ratio"]
    columns = {"start bound": graphs["start_bound"], **beside(pairs)}
    columns |= {_OURS: timed(runs[_OURS], bracket=True), "α": cells.alphas(graphs)}
    frame, note = by_graph(graphs, comparison.runs, columns), f"{_SEARCH} {_WILSON}"
    table = ReportTable("Wilson's Table 4.2: seconds for the whole search", frame, note)
    return _with_coverage(table, "wilson-4.2", {name: (own, name) for name, own in runs.items()})


def wilson_4_3(comparison: Comparison) -> ReportTable:
    """Wilson's Table 4.3, with the nodes that the parent's dual solution closed."""
    graphs, runs = comparison.graphs, _wilson_runs(comparison)
    paper = printed("wilson-4.3", graphs["paper_name"])
    columns = beside({name: (_nodes(runs[name]), paper[name]) for name in ("ipm", "bpm")})
    columns |= {name: _nodes(runs[name]) for name in ("bpm-warm", _OURS)}
    for name in _WILSON_SOLVERS:
        columns[f"by parent's y, {name}"] = _detail(runs[name], "fathomed_by_parent")
    note = (
        f"{_SEARCH} The columns by parent's y count the nodes that the parent's dual solution closed. The "
        "thesis lists only graphs that both of its methods finished. * It cut the root solve short."
    )
    frame = by_graph(graphs, comparison.runs, columns, {"α": cells.alphas(graphs)})
    table = ReportTable("Wilson's Table 4.3: nodes", frame, note)
    return _with_coverage(table, "wilson-4.3", {name: (own, name) for name, own in runs.items()})


def gaar_6(comparison: Comparison) -> ReportTable:
    """Table 6 of Gaar, Siebenhofer and Wiegele."""
    graphs, paper = comparison.graphs, printed("gaar-6", comparison.graphs["paper_name"])
    ends = zip(paper["alpha_lower"], paper["alpha_upper"], strict=True)
    alpha = [cells.interval(int(lower), int(upper)) if lower else "" for lower, upper in ends]
    facts = beside({"m": (graphs["m"], paper["m"]), "α": (cells.alphas(graphs), alpha)})
    labelled = comparison.runs.drop_duplicates(["graph", "method"]).groupby("method", sort=False)
    methods = {str(label): (runs, runs["method_name"].iloc[0]) for label, runs in labelled}
    nodes = beside({label: (_nodes(runs), paper.get(name)) for label, (runs, name) in methods.items()})
    note = (
        f"{_BRACKET.format('α')} In the paper's columns, – is a run without a count, and † one that failed "
        "or met the limit of four hours. Our copy lacks the colours that mark these, so we infer them. A "
        "count has † if it is even, which that of a whole tree is not; if α is open; if it is below half of "
        "the facets' count; or if both facets and hyperplanes have †. That misses some: by the paper's text, "
        "hyperplanes finished almost 60% of the rows, and the hull a little over 20%."
    )
    if "p_hat500-3" in graphs.index:
        note += " Its α of p_hat500-3 is a misprint for 50."
    frame = by_graph(graphs, comparison.runs, graphs[["n"]], facts, nodes)
    table = ReportTable("Table 6 of Gaar, Siebenhofer and Wiegele: nodes", frame, note)
    return _with_coverage(table, "gaar-6", methods)


def greedy_rounding(comparison: Comparison) -> ReportTable:
    """Our weights beside those that an early version of Gong, Cifuentes and Toriello's code reports."""
    graphs, runs, roots = comparison.graphs, comparison.runs, comparison.roots
    known, greedy = cells.published(graphs), paper_numbers("greedy-rounding")["weight"]
    columns = {"α published": known["α published"], "θ": marked(roots, cells.upper_bounds(roots["upper"]))}
    columns |= {"θ published": known["θ published"], "greedy published": graphs["benchmark"].map(greedy)}
    frame = by_graph(graphs, runs, graphs[["n"]], columns, over_seeds(runs, cells.weighed(runs), "weight"))
    note = (
        "The published weight and θ are from the notes of github.com/ivanightingale/stable-set-rounding "
        "(0a9087c, June 2023), an early version of the code behind Gong, Cifuentes and Toriello's paper. "
        "They are unrefereed, and the repository's, not the paper's. Its one greedy run chooses among all "
        "vertices, and has no look-ahead. Our vfa-greedy starts within the support of x."
    )
    table = ReportTable("Rounding beside a published greedy run", frame, note)

    done = comparison.on_converged_roots(runs[runs["finished"] & runs["benchmark"].isin(greedy.index)])
    leads = (as_floats(done, "weight") - done["benchmark"].map(greedy)).astype(float)
    lead = leads.groupby([done["method"], done["graph"]], sort=False).mean()
    counts = {"graphs": lead.notna(), "heavier": lead > 0, "equal": lead == 0, "lighter": lead < 0}
    tally = pd.DataFrame(counts).groupby("method", sort=False).sum().reset_index()
    note = (
        f"By the mean over the seeds, on those of the {len(greedy)} graphs where θ and the method finished."
    )
    return replace(table, views=[table, ReportTable("Our weights against that greedy run", tally, note)])
