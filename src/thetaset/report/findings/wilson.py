"""The claims of Wilson's thesis, from its abstract and its chapters 4 and 5."""

from dataclasses import replace

import numpy as np
import pandas as pd

from thetaset.report.cells import Column
from thetaset.report.findings import verdicts
from thetaset.report.findings.pairs import ITERATIONS, LEAST_GRAPHS, MEMORY, NODES, SECONDS, Measure, pair
from thetaset.report.findings.verdicts import Claims, Verdict, alike, all_of, at_most, costs_less, mostly
from thetaset.report.published import paper_runs
from thetaset.report.results import Comparison, as_floats, censored_seconds

_HIS_NODES = Measure("nodes", "nodes", 4)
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


def theta_claims(comparison: Comparison) -> Claims:
    """Section 4.1. His boundary point method is our `bpm-plain`."""
    ipm, bpm = comparison.solves_of("ipm"), comparison.solves_of("bpm-plain")
    race = pair(ipm, bpm, SECONDS)
    ipm_wins = race.less[race.less | race.more]
    sparse = is_sparse(ipm).reindex(ipm_wins.index)
    what = "the predicted solver wins. Only graphs with a winner count, and each side of 10 is a part"
    sides = all_of(mostly(ipm_wins[sparse], what), mostly(~ipm_wins[~sparse], what))
    return {
        "bpm-memory": costs_less(pair(bpm, ipm, MEMORY), factor=2),
        "ipm-follows-m": _follows(ipm, "m", "n"),
        "bpm-follows-n": _follows(bpm, "n", "m"),
        "rule-of-ten": replace(sides, graphs=len(ipm_wins)),
    }


def _follows(solves: pd.DataFrame, size: str, other: str) -> Verdict:
    """Kendall's τ for censored times: over the pairs in which one solve is known to be the faster.

    Dropping the solves that met their limit would leave only small or easy graphs, and hide the trend.
    """
    solves = solves[solves["finished"] | (solves["stop_reason"] == "time_limit")]
    times, sizes = censored_seconds(solves).clip(lower=SECONDS.least).to_numpy(), solves[[size, other]]
    faster = solves["finished"].to_numpy()[:, None] & (times[:, None] < times)
    with_size, with_other = (
        np.sign(each - each[:, None])[faster].sum() / max(faster.sum(), 1) for each in sizes.to_numpy().T
    )
    rule = (
        f"Kendall's rank correlation of the time with {size} is at least {_CORRELATED}, and above that with "
        f"{other}. Solves at their limit count wherever their order is known. Both n and m must span a "
        f"factor of {_SPAN}, and {LEAST_GRAPHS} solves must finish after {SECONDS.least:g} s or more."
    )
    timed = int((solves["finished"] & (solves["seconds"] >= SECONDS.least)).sum())
    if timed < LEAST_GRAPHS or (sizes.max() < _SPAN * sizes.min()).any():
        return Verdict(verdicts.UNTESTED, timed, rule, "")
    evidence = f"It is {with_size:.2f} with {size} and {with_other:.2f} with {other}."
    return verdicts.judged(with_size >= _CORRELATED and with_size > with_other, len(solves), rule, evidence)


def thread_claims(comparison: Comparison) -> Claims:
    """The abstract and section 5.1."""
    gains = []
    for solver in ("bpm-plain", "ipm"):
        few, solves = comparison.solves_of(solver), comparison.solves[comparison.solves["solver"] == solver]
        many = solves[solves["threads"] == solves["threads"].max()].drop_duplicates("graph")
        many = many[many["threads"] > few["threads"].min()]
        ratios = pair(few, many, SECONDS).ratios
        gains.append(many.loc[ratios.index].assign(speed_up=ratios))
    return {"threads": costs_less(pair(gains[0], gains[1], _SPEED_UP))}


def search_claims(comparison: Comparison) -> Claims:
    """Section 4.2."""
    ipm, cold, warm = (comparison.runs_of("wilson", solver=name) for name in ("ipm", "bpm", "bpm-warm"))
    trivial = warm.index[warm["finished"] & (warm["nodes"].astype(float) < NODES.least)]
    iterations = pair(warm.drop(trivial), cold, ITERATIONS)
    trees = warm if len(warm) else cold
    nodes = as_floats(trees, "nodes")
    closed = (as_floats(trees, "details.fathomed_by_parent") / nodes)[nodes >= NODES.least].dropna()
    as_published = [
        alike(pair(runs, paper_runs("wilson-4.3", name, "nodes", comparison.graphs), _HIS_NODES), 2)
        for name, runs in (("ipm", ipm), ("bpm", cold))
    ]
    return {
        "same-tree": alike(pair(ipm, cold, NODES), 1.25),
        "parent-rarely-closes": at_most(closed, _RARE, "its share of the nodes"),
        "warm-search-saves": costs_less(iterations),
        "warm-search-alike": alike(iterations, 1.1, 0.5),
        "trees-like-wilsons": all_of(*as_published),
    }
