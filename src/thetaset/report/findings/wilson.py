"""The claims of Wilson's thesis, from its abstract and its chapters 4 and 5."""

import numpy as np
import pandas as pd

from thetaset.report.cells import Column, counted
from thetaset.report.findings.pairs import (
    ITERATIONS,
    LEAST_GRAPHS,
    MEMORY,
    NODES,
    SECONDS,
    Measure,
    label_of,
    pair,
    spread,
)
from thetaset.report.findings.verdicts import (
    UNTESTED,
    Claims,
    Verdict,
    alike,
    all_of,
    costs_less,
    judged,
    mostly,
)
from thetaset.report.published import paper_numbers, paper_runs
from thetaset.report.results import Comparison, censored_seconds

_HIS_NODES = Measure("nodes", "nodes", 4, "closed at the root")
"""The thesis counts three nodes for a tree whose root bound is tight."""
_SPEED_UP = Measure("speed_up", "speed-up", noise=SECONDS.noise, floor=0)
_RARE = 0.05
_SPAN = 4
_CORRELATED = 0.3


def edges_per_vertex(graphs: pd.DataFrame) -> Column:
    """m/n."""
    return graphs["m"] / graphs["n"].clip(lower=1)


def is_sparse(graphs: pd.DataFrame) -> Column:
    """Whether m/n ≤ 10, as Table 4.1 rounds it."""
    return edges_per_vertex(graphs).round(1) <= 10


def power_law(sizes: Column, seconds: Column) -> tuple[float, float]:
    """The exponent and the factor of the least-squares line on log scales."""
    slope, intercept = np.polyfit(np.log(sizes.astype(float)), np.log(seconds.astype(float)), 1)
    return float(slope), float(np.exp(intercept))


def theta_claims(comparison: Comparison) -> Claims:
    """Section 4.1. His boundary point method is our `bpm-plain`."""
    ipm, bpm = comparison.solves_of("ipm"), comparison.solves_of("bpm-plain")
    graphs, rule = comparison.graphs, _rule_of_ten(comparison.graphs, ipm, bpm)
    if len(accelerated := comparison.solves_of("bpm")):
        ours = _rule_of_ten(graphs, ipm, accelerated).evidence
        rule = rule.adding(ours and f"With our accelerated {label_of(accelerated)} in its place: {ours}")
    return {
        "The boundary point method needs far less memory": _memory(bpm, ipm),
        "The interior point method's time follows m, not n": _follows(graphs, ipm, "ipm", "m", "n"),
        "The boundary point method's time follows n, not m": _follows(graphs, bpm, "bpm", "n", "m"),
        "The interior point method is the faster just when m/n ≤ 10": rule,
    }


def _memory(bpm: pd.DataFrame, ipm: pd.DataFrame) -> Verdict:
    verdict = costs_less(pair(bpm, ipm, MEMORY), factor=2)
    refused = [f"{(solves['failure'] == 'memory').sum()} by {label_of(solves)}" for solves in (bpm, ipm)]
    return verdict.adding(f"Out of memory: {', '.join(refused)}." if verdict.graphs else "")


def _follows(graphs: pd.DataFrame, solves: pd.DataFrame, column: str, size: str, other: str) -> Verdict:
    solves = solves[solves["finished"] | (solves["stop_reason"] == "time_limit")].join(graphs[["n", "m"]])
    timed = solves[solves["finished"] & (solves["seconds"] >= SECONDS.least) & (solves["m"] > 0)]
    rule = (
        f"Kendall's rank correlation of the time with {size} is at least {_CORRELATED}, and above that with "
        f"{other}. Solves at their limit count wherever their order is known. Both n and m must span a "
        f"factor of {_SPAN}."
    )
    if len(timed) < LEAST_GRAPHS or (solves[["n", "m"]].max() < _SPAN * solves[["n", "m"]].min()).any():
        return Verdict(UNTESTED, len(timed), rule, "")
    with_size, with_other = (_rank_correlation(solves, each) for each in (size, other))
    cut_short = int((~solves["finished"]).sum())
    evidence = (
        f"For {label_of(solves)} it is {with_size:.2f} with {size} and {with_other:.2f} with {other}. "
        f"Solves at their limit: {cut_short}."
    )
    if timed[size].nunique() > 1:
        paper = paper_numbers("wilson-4.1").query(f"{column} > 0")
        ours, his = power_law(timed[size], timed["seconds"])[0], power_law(paper[size], paper[column])[0]
        evidence += (
            f" The {len(timed)} that finished and could be timed grow as {size} to the power {ours:.2f}"
            f"{', which the limit flattens' if cut_short else ''}; the thesis's {len(paper)} give {his:.2f}."
        )
    return judged(with_size >= _CORRELATED and with_size > with_other, len(solves), rule, evidence)


def _rank_correlation(solves: pd.DataFrame, size: str) -> float:
    """Kendall's τ for censored times: over the pairs in which one solve is known to be the faster.

    Dropping the solves that met their limit would leave only small or easy graphs, and hide the trend.
    """
    times, sizes = censored_seconds(solves).clip(lower=SECONDS.least).to_numpy(), solves[size].to_numpy()
    faster = solves["finished"].to_numpy()[:, None] & (times[:, None] < times)
    return float(np.sign(sizes - sizes[:, None])[faster].sum() / max(faster.sum(), 1))


def _rule_of_ten(graphs: pd.DataFrame, ipm: pd.DataFrame, bpm: pd.DataFrame) -> Verdict:
    race = pair(ipm, bpm, SECONDS)
    ipm_wins = race.less[race.less | race.more]
    sparse = is_sparse(graphs).reindex(ipm_wins.index)
    what = "the predicted solver wins, counting each side of 10 apart and only graphs with a winner"
    sides = all_of(mostly(ipm_wins[sparse], what), mostly(~ipm_wins[~sparse], what))
    evidence = (
        f"{race.names[0]} wins {ipm_wins[sparse].sum()} of {sparse.sum()} graphs with m/n ≤ 10, and "
        f"{race.names[1]} wins {(~ipm_wins[~sparse]).sum()} of the other {(~sparse).sum()}; "
        f"{len(race.less) + race.left_out - len(ipm_wins)} tie or are undecided."
    )
    return Verdict(sides.outcome, len(ipm_wins), sides.rule, evidence if len(ipm_wins) else "")


def thread_claims(comparison: Comparison) -> Claims:
    """The abstract and section 5.1."""
    gains, evidence = [], []
    for solver in ("bpm-plain", "ipm"):
        few, solves = comparison.solves_of(solver), comparison.solves[comparison.solves["solver"] == solver]
        many = solves[solves["threads"] == solves["threads"].max()].drop_duplicates("graph")
        many = many[many["threads"] > few["threads"].min()]
        ratios = pair(few, many, SECONDS).ratios
        gains.append(many.loc[ratios.index].assign(speed_up=ratios))
        if len(ratios):
            threads = counted(many["threads"].max(), "thread")
            evidence.append(f"With {threads}, {label_of(few)} is faster by a factor of {spread(ratios)}.")
    compared = pair(gains[0], gains[1], _SPEED_UP)
    verdict = costs_less(compared)
    if compared.graphs:
        counts = f"{compared.less.sum()} graphs and less on {compared.more.sum()}"
        evidence.append(f"The interior point method gains more on {counts}.")
    claim = "The interior point method gains more from threads than the boundary point method"
    return {claim: Verdict(verdict.outcome, verdict.graphs, verdict.rule, " ".join(evidence))}


def search_claims(comparison: Comparison) -> Claims:
    """Section 4.2."""
    ipm, cold, warm = (comparison.runs_of("wilson", solver=name) for name in ("ipm", "bpm", "bpm-warm"))
    trivial = warm.index[warm["finished"] & (warm["nodes"].astype(float) < NODES.least)]
    iterations = pair(warm.drop(trivial), cold, ITERATIONS)
    left_out = f"Another {len(trivial)} are left out as {NODES.too_small}." if len(trivial) else ""
    as_published = [
        alike(pair(runs, paper_runs("wilson-4.3", name, "nodes", comparison.graphs), _HIS_NODES), 2)
        for name, runs in (("ipm", ipm), ("bpm", cold))
    ]
    return {
        "The solver hardly changes the tree": alike(pair(ipm, cold, NODES), 1.25),
        "The parent's dual solution rarely closes a node": _closed_by_parent(warm if len(warm) else cold),
        "The warm start saves iterations in the search": costs_less(iterations).adding(left_out),
        "On most graphs the warm start changes the search little": alike(iterations, 1.1, 0.5).adding(
            left_out
        ),
        "Our trees are about as large as those of the thesis": all_of(*as_published),
    }


def _closed_by_parent(runs: pd.DataFrame) -> Verdict:
    counts = runs.reindex(columns=["nodes", "details.fathomed_by_parent"]).astype(float).dropna()
    counts = counts.set_axis(["nodes", "closed"], axis=1).query(f"nodes >= {NODES.least}")
    shares = counts["closed"] / counts["nodes"]
    verdict = mostly(shares <= _RARE, f"it closes at most {_RARE:.0%} of the nodes")
    if not len(shares):
        return verdict
    return verdict.adding(
        f"In {label_of(runs)} it closes {counts['closed'].sum():.0f} of {counts['nodes'].sum():.0f} nodes, "
        f"unfinished searches included. The largest share is {shares.max():.1%}, on {shares.idxmax()}. "
        "In the thesis it closed none."
    )
