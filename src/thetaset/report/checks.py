"""Comparing every α and θ with its published value, and the results of one graph with each other."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from thetaset.instances import catalogue
from thetaset.report.cells import Cell, ReportTable, interval, outwards, text_of
from thetaset.report.lines import Number
from thetaset.report.published import paper_table
from thetaset.report.results import Results

Check = tuple[str, str, str, str, str, str]
_COLUMNS = ["graph", "value", "source", "ours", "theirs", "verdict"]
_STYLES = {"agrees": "", "misprint": "limit", "contradiction": "failed"}
_ROUNDING = 1e-8
"""Relative room for rounding in a float that is not certified."""
_PAPERS = (
    ("yildirim-1", "alpha", "alpha", "Yıldırım and Fan-Orzechowski, Table 1"),
    ("gaar-6", "alpha_lower", "alpha_upper", "Gaar, Siebenhofer and Wiegele, Table 6"),
)


def run_checks(results: Results) -> pd.DataFrame:
    """A row for each pair of intervals that must meet. Its verdict is agrees, misprint or contradiction."""
    checks: list[Check] = []
    for line in results.lines.itertuples():
        checks += [*_contradictions(line), *_against_published(line)]
    return pd.DataFrame(checks, columns=_COLUMNS, dtype=object).drop_duplicates()


def checks_table(checks: pd.DataFrame) -> ReportTable:
    """The checks as a table."""
    verdicts = checks["verdict"].map(lambda verdict: Cell(verdict, style=_STYLES[verdict]))
    return ReportTable("Checks", checks.assign(verdict=verdicts), text_columns=3)


def _above(value: Number, bound: Number) -> bool:
    if isinstance(value, float) or isinstance(bound, float):
        return value > bound * (1 + _ROUNDING)
    return value > bound


def _contradictions(line: Any) -> Iterator[Check]:
    """The lower bounds on a graph that exceed an upper bound or a claim, and a rejected certificate."""
    for quantity, source, lower, upper in (
        ("α", "another of our results", line.best_weight, line.best_bound),
        ("θ", "another of our results", line.theta_lower, line.theta),
        ("α", f"the bound that {line.method} claims", line.known_weight, line.claimed_bound),
    ):
        if upper is not None and _above(lower, upper):
            ends = f"≥{outwards(lower, up=False, digits=15)}", f"≤{outwards(upper, up=True, digits=15)}"
            yield line.graph, quantity, source, *ends, "contradiction"
    if line.rejection is not None:
        source = f"the certificate of {line.method}: {line.rejection}"
        ours = f"≤{outwards(line.bound_value, up=True)}" if line.kind == "bound" else text_of(line.weight)
        yield line.graph, "α", source, ours, "a rejection", "contradiction"


def _against_published(graph: Any) -> Iterator[Check]:
    if graph.kind != "graph" or not graph.benchmark:
        return
    name, entry = graph.graph, catalogue.lookup(graph.benchmark)
    alpha, theta = (graph.best_weight, graph.best_bound), (graph.theta_lower, graph.theta)
    known = entry.alpha_lower or 0, entry.alpha_upper or math.inf
    if entry.alpha_source:
        yield name, "α", entry.alpha_source, interval(*alpha), interval(*known), _verdict(alpha, known)
    for table, lower, upper, source in _PAPERS:
        if entry.name in (rows := paper_table(table)).index:
            theirs = int(rows[lower][entry.name]), int(rows[upper][entry.name])
            is_misprint = entry.note and _verdict(known, theirs) != "agrees"
            verdict = "misprint" if is_misprint else _verdict(alpha, theirs)
            yield name, "α", source, interval(*alpha), interval(*theirs), verdict
    if entry.theta is not None and math.isfinite(graph.theta):
        room = entry.theta_precision or 0
        verdict = _verdict(theta, (entry.theta - room, entry.theta + room))
        yield name, "θ", str(entry.theta_source), interval(*theta), str(entry.theta_text), verdict


def _verdict(ours: tuple[Number, Number], other: tuple[Number, Number]) -> str:
    return "contradiction" if _above(ours[0], other[1]) or _above(other[0], ours[1]) else "agrees"
