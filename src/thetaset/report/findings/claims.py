"""Which claims an experiment tests, and the tables of their verdicts."""

import tomllib
from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any

import pandas as pd

from thetaset.report.cells import Cell, ReportTable, counted
from thetaset.report.findings import extraction, gaar, wilson
from thetaset.report.findings.pairs import LEAST_GRAPHS, SECONDS, SIGNIFICANCE
from thetaset.report.findings.verdicts import FAILED, HELD, UNCLEAR, Claims
from thetaset.report.results import Comparison, Results

_CLAIMS_OF: Mapping[str, Callable[[Comparison], Claims]] = {
    "yildirim-1": extraction.yildirim_claims,
    "warm-start": extraction.warm_start_claims,
    "fractional-cover": extraction.cover_claims,
    "wilson-4.1": wilson.theta_claims,
    "speed-ups": wilson.thread_claims,
    "wilson-4.2": wilson.search_claims,
    "wilson-4.3": wilson.search_claims,
    "gaar-2": gaar.bound_claims,
    "gaar-6": gaar.search_claims,
}
"""A comparison that lists one of these tables tests the claims that the paper draws from it."""

OURS = "our own observation"
_UNSTATED = {"source": OURS, "difference": ""}
_STYLES = {HELD: "best", FAILED: "failed", UNCLEAR: "limit"}
_NOTE = (
    f"A verdict needs {LEAST_GRAPHS} graphs. A ratio A / B is a geometric mean over the graphs that both "
    "finished, followed by its range, and by the numbers of graphs on which A needs less and more than B. "
    f"The sign test is one-sided, at {SIGNIFICANCE:.0%}. Times within {SECONDS.noise:.0%} of each other tie. "
    f"A graph is left out if both times are below {SECONDS.least:g} s, or both trees have one node."
)


def judge_claims(results: Results) -> pd.DataFrame:
    """A row for each claim that the experiment bears on. Its `source` is a place in a paper, or `OURS`."""
    found = []
    for each in results.comparisons:
        judges = [_CLAIMS_OF[kind] for kind in each.tables if isinstance(kind, str) and kind in _CLAIMS_OF]
        found += [(each.name, judge(each)) for judge in dict.fromkeys(judges)]
    found.append(("all", extraction.guarantees(results.comparisons)))
    stated = tomllib.loads(files("thetaset.report").joinpath("papers/claims.toml").read_text("utf-8"))
    rows = [
        _UNSTATED | stated[key] | vars(verdict) | {"verdict": verdict.outcome, "comparison": name}
        for name, claims in found
        for key, verdict in claims.items()
    ]
    columns = ["claim", "verdict", "graphs", "evidence", "rule", "comparison", "source", "difference"]
    return pd.DataFrame(rows, columns=columns)


def apart(claims: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """The papers' claims and our own observations, each under its title if there are any."""
    is_ours = claims["source"] == OURS
    parts = {"The papers' claims": claims[~is_ours], "Our own observations": claims[is_ours]}
    return [(title, own) for title, own in parts.items() if len(own)]


def claims_table(claims: pd.DataFrame) -> ReportTable:
    """The verdicts. People read a table of the papers' claims, and another of our own observations."""
    frames = {title: pd.DataFrame(map(_shown, own.itertuples())) for title, own in apart(claims)}
    views = [ReportTable(title, own, _NOTE, own.shape[1], prose=True) for title, own in frames.items()]
    return ReportTable("Claims", claims, _NOTE, claims.shape[1], views)


def _shown(row: Any) -> dict[str, object]:
    verdict = Cell(f"{row.verdict} ({counted(row.graphs, 'graph')})", style=_STYLES.get(row.verdict, ""))
    shown = {"claim": row.claim if row.source == OURS else f"{row.claim} ({row.source})", "verdict": verdict}
    rule = f"{row.rule} Comparison: {row.comparison}.".lstrip()
    return shown | {"how our test differs": row.difference, "evidence": row.evidence, "rule": rule}
