"""What an experiment has proved about each graph, and how each run compares with that and with its rivals."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from thetaset.instances import catalogue
from thetaset.report.lines import Line, Number
from thetaset.report.records import TOLERANCE

SAME_BOUND = 1e-4
"""Bounds within this share of each other tie, since each solver stops at a tolerance of its own."""


def add_scores(lines: Sequence[Line]) -> None:
    """Complete the lines. What any comparison has proved about a graph holds in all that have the graph."""
    for same in _grouped(lines, "identity"):
        known = _known([line for line in same if not line["failure"]])
        for line in same:
            line.update(known)
    for rivals in _grouped(lines, "comparison", "graph", "kind"):
        if rivals[0]["kind"] == "run":
            _score_runs(rivals)
        elif rivals[0]["kind"] == "bound":
            _score_bounds(rivals)


def _grouped(lines: Iterable[Line], *keys: str) -> Iterable[list[Line]]:
    groups = defaultdict(list)
    for line in lines:
        groups[tuple(line[key] for key in keys)].append(line)
    return groups.values()


def _known(same: Sequence[Line]) -> Line:
    """The best set and proved bounds. A claim plays no part. Only `known_weight` uses the catalogue."""
    runs = [line for line in same if line["kind"] in ("run", "bound")]
    solves = [line for line in same if line["kind"] in ("root", "solve")]
    theta = min((solve["upper"] for solve in solves), default=math.inf)
    weight = max((run["weight"] or 0 for run in runs), default=0)
    bound = min([theta, *(run["upper_bound"] for run in runs)])
    if same[0]["integral"] and bound < math.inf:
        bound = math.floor(bound)
    entries = filter(None, (catalogue.entries().get(line["benchmark"]) for line in same))
    return {
        "best_weight": weight,
        "best_bound": bound,
        "known_weight": max([weight, *(entry.alpha_lower or 0 for entry in entries)]),
        "theta": theta if theta < math.inf else None,
        "theta_lower": max((solve["lower"] for solve in solves), default=0),
        "theta_converged": any(solve["finished"] or solve["accurate"] for solve in solves),
        "alpha_known": _reaches(weight, bound),
        "alpha_verified": any(run["verified"] for run in runs if run["kind"] == "run"),
    }


def _reaches(value: Number, target: Number) -> bool:
    return value >= (target * (1 - TOLERANCE) if isinstance(value, float) else target)


def _score_runs(runs: Sequence[Line]) -> None:
    heaviest = max((run["weight"] for run in runs if not run["failure"]), default=0)
    for run in runs:
        run["shortfall"] = 100
        if not run["failure"]:
            weight, bound = run["weight"], run["best_bound"]
            run.update(solved=run["proved"] or _reaches(weight, bound), best=_reaches(weight, heaviest))
            run["gap_percent"] = 0 if run["solved"] else 100 * (1 - weight / bound)
            run["shortfall"] = 0 if run["best"] else 100 * (heaviest - weight) / heaviest


def _score_bounds(bounds: Sequence[Line]) -> None:
    """The share of θ − α takes α from the heaviest known set, and needs a θ that is known to exceed it."""
    least = min((line["bound_value"] for line in bounds if not line["failure"]), default=0)
    for line in bounds:
        value, alpha = math.inf if line["failure"] else line["bound_value"], line["known_weight"]
        line["best"] = value < math.inf and value <= least * (1 + SAME_BOUND)
        excess = 100 * (value / least - 1) if 0 < least < math.inf else math.inf
        line["shortfall"] = 0 if line["best"] else excess
        has_gap = line["theta_converged"] and 0 < alpha < line["theta_lower"] * (1 - SAME_BOUND)
        if has_gap and value < math.inf:
            line["closed_percent"] = 100 * (line["theta"] - value) / (line["theta"] - alpha)
