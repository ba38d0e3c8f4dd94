"""The claims of Gaar, Siebenhofer and Wiegele, from their Example 2.1 and their section 4."""

from dataclasses import replace

import pandas as pd

from thetaset.report.findings import verdicts
from thetaset.report.findings.pairs import NODES, SECONDS, Measure, pair
from thetaset.report.findings.verdicts import Claims, Verdict, alike, all_of, at_most, costs_less, mostly
from thetaset.report.published import paper_runs
from thetaset.report.results import Comparison, as_floats

_RELAXATIONS = ("hull", "facets", "hyperplanes")
_BOUND_ACCURACY = 1e-5
"""The relative accuracy to which the study solves each relaxation by default."""
_LOST = 0.25
_GAP = Measure("gap", "final gap", floor=1e-9)


def bound_claims(comparison: Comparison) -> Claims:
    """Example 2.1. A graph has a line for each set of subgraphs."""
    keys = [f"{measure}_{name}" for measure in ("bound", "seconds") for name in _RELAXATIONS]
    lines = comparison.study.reindex(columns=["theta", *keys]).astype(float).dropna()
    hull, facets, planes = (lines[f"bound_{name}"] for name in _RELAXATIONS)
    room = _BOUND_ACCURACY * lines["theta"]
    order = mostly((hull <= facets + room) & (facets <= planes + room), "the order holds for every set", 1)

    gains = lines[keys[:3]].rsub(lines["theta"], axis=0).groupby(level=0).sum()
    gains = gains[gains["bound_hull"] > 10 * room.groupby(level=0).sum()]
    lost = 1 - gains[keys[1:3]].min(axis=1) / gains["bound_hull"]
    little = at_most(lost, _LOST, "the share of the hull's gain over θ that either loses")

    def total(name: str) -> pd.DataFrame:
        seconds = lines[f"seconds_{name}"].groupby(level=0).sum().to_frame("seconds")
        return seconds.assign(method=name, finished=True, stop_reason="finished", time_limit=float("nan"))

    cheap = [costs_less(pair(total(name), total("hull"), SECONDS), factor=2) for name in _RELAXATIONS[1:]]
    return {"bounds-ordered": order, "bounds-lose-little": little, "bounds-far-faster": all_of(*cheap)}


def search_claims(comparison: Comparison) -> Claims:
    """Sections 4.2 and 4.3, and our trees against the finished ones of Table 6, on the paper's own graphs."""
    runs = {name: comparison.runs_of(f"gaar-{name}") for name in ("th", "ch", "bd", "vf", "sh")}

    def less(first: str, second: str, measure: Measure) -> Verdict:
        return costs_less(pair(runs[first], runs[second], measure))

    published = {
        name: pair(own, paper_runs("gaar-6", f"gaar-{name}", "nodes", comparison.graphs), NODES)
        for name, own in runs.items()
    }
    faster = [less(new, old, SECONDS) for new in ("vf", "sh") for old in ("ch", "bd")]
    larger = pd.concat(each.more[each.decided] for name, each in published.items() if name != "th")
    return {
        "constraints-save-nodes": less("vf", "th", NODES),
        "hull-facets-same-nodes": alike(pair(runs["vf"], runs["ch"], NODES), 1.25),
        "bundle-more-nodes": less("vf", "bd", NODES),
        "hyperplanes-more-nodes": less("vf", "sh", NODES),
        "relaxations-faster": all_of(*faster),
        "bundle-faster": less("bd", "ch", SECONDS),
        "hyperplanes-faster": less("sh", "vf", SECONDS),
        "relaxations-smaller-gaps": all_of(*(_smaller_gaps(runs[new], runs["bd"]) for new in ("vf", "sh"))),
        "bundle-smaller-gaps": _smaller_gaps(runs["bd"], runs["ch"]),
        "relaxations-fail-least": Verdict(verdicts.UNTESTED, 0, "", ""),
        "theta-trees-like-gaars": alike(published["th"], 2),
        "cut-trees-like-gaars": all_of(alike(published["vf"], 2), alike(published["sh"], 2)),
        "cut-trees-no-larger": mostly(~larger, "none of the four methods needs more nodes than in the paper"),
    }


def _smaller_gaps(first: pd.DataFrame, second: pd.DataFrame) -> Verdict:
    def gaps(runs: pd.DataFrame) -> pd.DataFrame:
        cut = runs[~runs["finished"] & (runs["stop_reason"] == "time_limit")]
        return cut.assign(gap=as_floats(cut, "upper_bound") - as_floats(cut, "weight"), finished=True)

    same_limit = first["time_limit"] == second["time_limit"].reindex(first.index)
    verdict = costs_less(pair(gaps(first[same_limit]), gaps(second), _GAP))
    return replace(verdict, rule="Sign test on bound minus weight, where both runs met the same time limit.")
