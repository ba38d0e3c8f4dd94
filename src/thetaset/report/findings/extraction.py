"""What the papers on perfect and t-perfect graphs claim or prove."""

from collections.abc import Sequence

import pandas as pd

from thetaset.instances.families import FAMILIES
from thetaset.report.findings.pairs import ITERATIONS, SECONDS, pair
from thetaset.report.findings.verdicts import Claims, at_most, costs_less, mostly
from thetaset.report.published import paper_numbers, paper_runs
from thetaset.report.results import Comparison, as_floats


def theta_beside_extraction(comparison: Comparison) -> pd.DataFrame:
    """The solves of θ by the solver that `yildirim-fan` uses: timed ones if there are any, or else roots."""
    runs = comparison.runs_of("yildirim-fan", warm_start=True)
    chosen = runs.reindex(columns=["solver"])["solver"].dropna()
    solver = chosen.iloc[0] if len(chosen) else "ipm"
    solves = comparison.solves_of(solver)
    if not len(solves):
        solves = comparison.roots[comparison.roots["solver"] == solver]
    # The paper's tolerance is at the limit of what can be certified, so a solve may stall just short of it.
    stalled = solves["accurate"] & (solves["stop_reason"] != "time_limit")
    return solves.assign(finished=solves["finished"] | stalled)


def yildirim_claims(comparison: Comparison) -> Claims:
    """Section 5 of Yıldırım and Fan-Orzechowski, on the rows of their Table 1."""
    runs = comparison.runs_of("yildirim-fan", warm_start=True)
    done = runs[runs["paper_name"].isin(paper_numbers("yildirim-1").index) & runs["finished"]]
    ratios = pair(done, theta_beside_extraction(comparison), SECONDS).ratios
    rounds = as_floats(done, "details.rounds")
    share = (rounds / as_floats(done, "weight").clip(upper=done["n"] / 3))[rounds > 0]
    surplus = (rounds - paper_runs("yildirim-1", "sdps", "rounds", comparison.graphs)["rounds"]).dropna()
    of_bound = "the number of rounds over Theorem 4.1's bound, min(α, n/3),"
    return {
        "extraction-optimal": mostly(done["proved"], "a run that finished proved its set optimal", 1),
        "extraction-time": at_most(ratios, 2, "T2 / T1, where both finished with the same solver,"),
        "sdps-within-bound": at_most(share, 1, of_bound, 1),
        "sdps-far-fewer": at_most(share, 0.5, of_bound, 0.5),
        "sdps-like-yildirims": at_most(surplus.abs(), 1, "their difference"),
    }


def warm_start_claims(comparison: Comparison) -> Claims:
    """The same section, on the warm start of their Lemma 2.2."""
    warm, cold = (comparison.runs_of("yildirim-fan", warm_start=flag) for flag in (True, False))
    return {"warm-extraction-saves": costs_less(pair(warm, cold, ITERATIONS))}


def cover_claims(comparison: Comparison) -> Claims:
    """Theorem 2.1 of Eisenbrand, Funke, Garg and Könemann. A graph has a line for each accuracy."""
    lines = comparison.study.reindex(columns=["rounds", "round_bound", "ratio", "proved_ratio"])
    lines = lines.astype(float).dropna()
    excess, rounds = (
        (lines["ratio"] - 1) / (lines["proved_ratio"] - 1),
        lines["rounds"] / lines["round_bound"],
    )
    return {
        "cover-accuracy": at_most(excess, 1, "(primal / dual − 1) / accuracy", 1),
        "cover-rounds": at_most(rounds, 1, "the number of rounds over its bound", 1),
    }


def guarantees(comparisons: Sequence[Comparison]) -> Claims:
    """The methods that promise an optimum on a class of graphs, over all comparisons that run them on it."""
    t_perfect = pd.concat(each.runs[each.runs["method_name"] == "t-perfect"] for each in comparisons)
    lookahead = pd.concat(
        each.on_converged_roots(each.runs_of("vfa-lookahead", lookahead=True, repeat_seconds=0))
        for each in comparisons
    )
    claims = {}
    for key, runs, promised, what in (
        ("t-perfect-optimal", t_perfect, "t_perfect", "each run that finished"),
        ("lookahead-optimal", lookahead, "graph_class", "one run that finished from a converged SDP"),
    ):
        families = [name for name, family in FAMILIES.items() if getattr(family, promised)]
        if len(runs := runs[runs["family"].isin(families)]):
            claims[key] = mostly(runs["solved"][runs["finished"]], f"{what} found an optimum", 1)
    return claims
