"""The table `bounds`."""

from typing import Any

import numpy as np
import pandas as pd

from thetaset.instances import catalogue
from thetaset.report import cells
from thetaset.report.cells import ReportTable, by_graph, by_label, marked, outwards, upper_bounds
from thetaset.report.results import Comparison

_CERTIFIED = (
    "A bound is certified unless it is marked as a claim. Where its certificate proves only a weaker bound, "
    "that one follows in brackets."
)
_CLOSED = (
    "Each cell is (θ − bound) / (θ − α), so θ has 0 and α has 100. Where α is open (≈), the heaviest known "
    "set stands for it. A cell is blank if θ = α, if θ did not converge, or if no set is known: to find "
    "one, run a method such as auto on that graph."
)
_SUMMARY = (
    "The percentages are over the graphs that have a share. A relaxation proves α if its certified bound, "
    "rounded down where the weights are integers, meets the heaviest known set."
)


def bounds(comparison: Comparison) -> ReportTable:
    """For each graph and relaxation: the bound, the share of θ − α that it closes, and its time.

    People read a table for each of the three and a summary, and the CSV file has the three side by side.
    """
    graphs, lines = comparison.graphs, comparison.bounds
    facts = {"α": cells.alphas(graphs)[graphs["best_weight"] > 0]}
    facts |= {"α published": cells.published(graphs)["α published"], "θ": upper_bounds(graphs["theta"])}
    is_known = lines["alpha_known"] | lines["benchmark"].map(_has_published_alpha)
    shares = lines["closed_percent"].map(_percent).astype(object)
    shares = marked(lines.assign(verified=False), shares.where(is_known, "≈" + shares), proof=True)
    shares = shares.where(lines["closed_percent"].notna() | lines["failure"].ne(""), None)
    texts = pd.Series(list(map(_value, lines.itertuples())), dtype=object)
    parts = {
        "{}": ("Upper bounds on α", marked(lines, texts, proof=True), facts, _CERTIFIED),
        "{} closed %": ("The share of θ − α that each bound closes, in percent", shares, {}, _CLOSED),
        "{} s": ("Seconds for each bound", cells.timed(lines), {}, ""),
    }
    views = [
        ReportTable(title, by_graph(graphs, lines, graphs[["n"]], first, by_label(lines, own)), note)
        for title, own, first, note in parts.values()
        if own.notna().any()
    ]
    columns = [by_label(lines, own, heading) for heading, (_, own, _, _) in parts.items()]
    frame = by_graph(graphs, lines, graphs[["n"]], facts, *columns)
    return ReportTable("Bounds", frame, views=[*views, _summary(comparison.named_bounds())])


def _value(line: Any) -> str:
    is_weaker = line.verified_bound is not None and not line.verified
    verified = f" (verified: {outwards(line.verified_bound, up=True)})" if is_weaker else ""
    return outwards(line.bound_value, up=True) + verified


def _summary(lines: pd.DataFrame) -> ReportTable:
    upper = lines["upper_bound"].astype(float).fillna(np.inf)
    lines = lines.assign(proves=upper.mask(lines["integral"], upper.map(np.floor)) <= lines["known_weight"])
    groups = lines.drop_duplicates(["graph", "method"]).groupby("method", sort=False)
    shares = groups["closed_percent"]
    columns = {
        "graphs": groups.size(),
        "finished": groups["finished"].sum(),
        "proves α": groups["proves"].sum(),
    }
    columns |= {"median s": groups["seconds"].median().map(cells.seconds), "shares": shares.count()}
    columns |= {f"{name} %": shares.agg(name).map(_percent) for name in ("median", "mean", "min", "max")}
    return ReportTable("The share of θ − α, over all graphs", pd.DataFrame(columns).reset_index(), _SUMMARY)


def _has_published_alpha(benchmark: str | None) -> bool:
    return bool(benchmark and catalogue.lookup(benchmark).alpha)


def _percent(share: float) -> str:
    return cells.fixed(round(share, 1) + 0.0, 1)  # adding 0 turns -0 into 0
