"""The tables that fit any comparison of methods or theta solvers."""

from collections.abc import Mapping, Sequence

import pandas as pd

from thetaset.report import cells
from thetaset.report.cells import Column, ReportTable, by_graph, by_label, marked, timed, upper_bounds
from thetaset.report.findings.pairs import SECONDS, pair
from thetaset.report.results import Comparison
from thetaset.report.tables.pivots import SOLVED, grouped, over_seeds, pivot

_SHARED_ROOT = "The root SDP is solved once. Add its time to each method that reads it."


def overview(comparisons: Sequence[Comparison]) -> ReportTable:
    """For each comparison: how much of it finished, on how many graphs it determined α, and its limits."""

    def row(each: Comparison) -> dict[str, object]:
        lines = each.lines[~each.lines["kind"].isin(["graph", "certificate"])]
        lines = lines.drop_duplicates(["kind", "graph", "method", "method_seed"])  # a study counts once
        failed = lines["failure"].ne("").sum()
        counts = {"runs": len(lines), "cut short": (~lines["finished"]).sum() - failed, "failed": failed}
        counts |= {f"α {word}": each.graphs[f"alpha_{word}"].sum() for word in ("known", "verified")}
        limits = {"limit s": cells.time_limits(lines[lines["kind"] != "root"])}
        limits |= {key: each.limits[key] for key in ("threads", "memory_limit", "max_vertices", "max_seeds")}
        return {"comparison": each.title, "graphs": len(each.graphs), **counts, **limits}

    note = "Runs include bounds, root SDPs and studies. α is verified where a certificate was checked."
    return ReportTable("What was run", pd.DataFrame(map(row, comparisons)), note)


def values(comparison: Comparison) -> ReportTable:
    """For each graph: α, θ, the weight that each method found, and the bounds that users' methods claim."""
    graphs, runs, roots = comparison.graphs, comparison.runs, comparison.roots
    known = cells.published(graphs)
    columns = {"α": cells.alphas(graphs), "α published": known["α published"]}
    columns |= {"θ": marked(roots, upper_bounds(roots["upper"])), "θ published": known["θ published"]}
    is_program = runs["method_name"] == "outside-program"  # which claims just its weight
    claiming = runs[runs["claimed_bound"].notna() & ~is_program]
    claims = by_label(claiming, upper_bounds(claiming["claimed_bound"]), "{} claims α ≤")
    note = (
        "The α column gives the best set and the best proved bound of all runs on that graph, or one number "
        "where they meet. θ is a certified upper bound. A weight is bold if its run proved it optimal."
    )
    if len(claiming):
        note += " A bound that a method of your own claims has not been checked, and proves nothing here."
    weights = over_seeds(runs, cells.weighed(runs), "weight")
    frame = by_graph(graphs, runs, graphs[["n", "m"]], columns, weights, claims)
    return ReportTable("The weight of each method's set", frame, note)


def times(comparison: Comparison) -> ReportTable:
    """For each graph: the time of the shared SDP, and what each method took on top of it."""
    graphs, runs, roots = comparison.graphs, comparison.runs, comparison.roots
    own = over_seeds(runs, timed(runs, "method_seconds"), "method_seconds")
    frame = by_graph(graphs, runs, graphs[["n", "m"]], {"root SDP": timed(roots)}, own)
    return ReportTable("Seconds", frame, _SHARED_ROOT if len(roots) else "")


def solvers(comparison: Comparison) -> ReportTable:
    """For each graph: θ, and each solver's time and iterations."""
    graphs, solves = comparison.graphs, comparison.solves
    theta = {"θ": upper_bounds(solves.groupby("graph")["upper"].min())}
    seconds = by_label(solves, timed(solves, bracket=True), "{} s")
    iterations = by_label(solves, marked(solves, solves["iterations"]), "{} iterations")
    frame = by_graph(graphs, solves, graphs[["n", "m"]], theta, seconds, iterations)
    return ReportTable("Theta solvers", frame)


def speed_ups(comparison: Comparison) -> ReportTable:
    """For each graph and solver: the seconds with each number of threads, and the gain over the fewest."""
    graphs, columns = comparison.graphs, {}
    for label, solves in comparison.solves.groupby("method", sort=False):
        columns[f"{label} s"] = timed(solves)
        base = comparison.solves_of(solves["solver"].iloc[0])
        if solves["threads"].min() > base["threads"].min():
            columns[f"{label}: speed-up"] = pair(base, solves, SECONDS).ratios.apply(cells.fixed, decimals=2)
    note = (
        "A speed-up is the same solver's time with the fewest threads, divided by this time. It is blank "
        f"unless both solves finished and one took {SECONDS.least:g} s or more."
    )
    frame = by_graph(graphs, comparison.solves, graphs[["n", "m"]], columns)
    return ReportTable("What more threads gain", frame, note)


def families(comparison: Comparison) -> ReportTable:
    """For each family, size and method: the share solved to optimality, the mean gap and the mean times.

    The CSV file has a line for each method. People read a table for each measure, with methods as columns.
    """
    groups = grouped(comparison.runs, ["group", "n", "method"])
    means = groups[["solved", "gap_percent", "sdp_seconds", "method_seconds"]].mean()
    columns = {
        "graphs": groups["graph"].nunique(),
        "optimal %": (100 * means["solved"]).round(1),
        "mean gap %": means["gap_percent"].apply(cells.fixed, decimals=2),
        "SDP s": means["sdp_seconds"].map(cells.seconds),
        "method s": means["method_seconds"].map(cells.seconds),
        "cut short": groups["cut"].sum(),
        "failed": groups["lost"].sum(),
    }
    if comparison.runs["verified"].any():
        columns["verified"] = groups["verified"].sum()
    frame = pd.DataFrame(columns).reorder_levels(["group", "method", "n"]).reset_index()
    views = _family_views(comparison) if len(frame) else []
    return ReportTable("By family and size", frame.rename(columns={"group": "family"}), "", 2, views)


def _family_views(comparison: Comparison) -> list[ReportTable]:
    runs, keys = comparison.runs, ["group", "n"]
    graphs = grouped(runs.assign(root=comparison.roots["seconds"]).drop_duplicates("graph"), keys)
    counts = {"graphs": graphs.size(), "α known": graphs["alpha_known"].sum()}
    counts["α verified"] = graphs["alpha_verified"].sum()

    def view(measure: str, title: str, note: str, before: Mapping[str, Column]) -> ReportTable:
        by_method = pivot(comparison, {"rows": keys, "measure": measure}).frame
        names = by_method.iloc[:, :2].set_axis(["family", "n"], axis=1)
        frame = pd.concat([names, pd.DataFrame(before, index=names.index), by_method.iloc[:, 2:]], axis=1)
        return ReportTable(f"{title}, by family and size", frame, note)

    known = "The graphs on which α is known, and those on which a certificate verified it, are counted first."
    views = [view("solved", "Optimal sets in percent", f"{SOLVED} {known}", counts)]
    if runs["gap_percent"].any():
        note = "The gap is measured to the least bound that any run proved. Means leave out failed runs."
        views.append(view("gap_percent", "Mean gap in percent", note, {}))
    note, root = _SHARED_ROOT if len(comparison.roots) else "", graphs["root"].mean().map(cells.seconds)
    return [*views, view("method_seconds", "Mean seconds", note, {"root SDP": root})]
