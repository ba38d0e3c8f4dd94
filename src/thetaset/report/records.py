"""The records of a results.json as lines of plain values. No other module here knows what a record holds."""

import json
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from thetaset.report.kinds import as_list
from thetaset.report.lines import BLANK, Line, Number

Record = Mapping[str, Any]

TOLERANCE = 1e-6
"""A float weight counts as meeting a bound that is this close, relative to its size."""


def lines_of_graph(row: Record, layout: Record, records: Mapping[str, Record]) -> Iterator[Line]:
    """The lines of one graph in one comparison. Each says only what its own record does."""
    recipe, sizes = records[row["graph"]]["task"]["settings"], records[row["graph"]]["result"]
    removed = Fraction(str(sizes["removed_weight"]))
    digest = sizes.get("graph_sha256", f"{layout['name']} {row['name']}")
    facts = {"comparison": layout["name"], "graph": row["name"], "group": row["group"] or row["name"]}
    facts |= {key: {**recipe, **row}.get(key) for key in ("family", "benchmark", "seed", "start_bound")}
    facts |= {key: sizes[key] for key in ("n", "m", "integral")}
    facts |= {"paper_name": row["paper_name"], "parameters": json.dumps(recipe.get("parameters", {}))}
    facts["identity"] = f"{digest} {sizes.get('complement')} {removed}"

    def line(kind: str, label: str, key: str) -> Line:
        return BLANK | _common(records[key]) | facts | {"kind": kind, "method": label}

    yield line("graph", "graph", row["graph"])
    if row["root"]:
        yield _solve(line("root", "root SDP", row["root"]), records[row["root"]], removed)
    for label, key in row["solvers"].items():
        yield _solve(line("solve", label, key), records[key], removed)
    for kind, read, checks in (("run", _run, "verifications"), ("bound", _bound, "bound_verifications")):
        for label, keys in row.get(f"{kind}s", {}).items():
            certificates = as_list(row.get(checks, {}).get(label, []))
            for k, key in enumerate(as_list(keys)):
                verdict = records[certificates[k]]["result"] if certificates else {}
                own = line(kind, label, key) | _asked(records[key], verdict)
                own["exact_method"] = label in layout["exact"]
                yield own if own["failure"] else read(own, records[key], verdict, removed)
            for key in certificates:
                if records[key]["result"] or records[key]["failure"]:
                    yield line("certificate", f"certificate of {label}", key)
    if row["study"]:
        study = line("study", "study", row["study"])
        study["finished"] = study["stop_reason"] in (None, "finished")
        for measured in records[row["study"]]["result"].get("rows") or [{}]:
            yield study | {"details": json.dumps(measured)}


def _common(record: Record) -> Line:
    """What any record says: its result as it is stored, or its failure, and where it came from."""
    task, result = record["task"], record["result"]
    line = {**result, "time_limit": task.get("time_limit"), "threads": task.get("threads", 1)}
    line |= {key: record.get(key) for key in ("file", "study_commit", "hardware", "written")}
    line |= {key: record.get(key) or "not known" for key in ("source_hash", "commit")}
    line["versions"] = ", ".join(map(" ".join, record["versions"].items()))
    if failure := record["failure"]:
        line |= {"status": "failed", "stop_reason": "failed", "reason": failure["message"]}
        return line | {"failure": failure["kind"], "log": failure["log"], "log_tail": failure["log_tail"]}
    if digest := result.get("details", {}).get("program_sha256"):
        line["program"] = f"{task['settings']['command'][0]}, SHA-256 {digest}"
    return line | {"details": json.dumps(result.get("details", {}))}


def _solve(line: Line, record: Record, removed: Fraction) -> Line:
    lower = (line["lower"] or 0.0) + float(removed)
    upper = math.inf if line["upper"] is None else line["upper"] + float(removed)
    line |= {"lower": lower, "upper": upper, "accurate": lower >= upper * (1 - TOLERANCE)}
    line["solver"] = record["task"]["settings"]["solver"]
    return line | {"finished": line["stop_reason"] == "converged"}


def _asked(record: Record, verdict: Record) -> Line:
    """What a run of a method or of a bound was, and why its certificate was rejected, if it was."""
    settings = record["task"]["settings"]
    return {
        "method_name": settings.get("method") or settings["relaxation"],
        "method_seed": settings["seed"],
        "options": json.dumps(settings["options"]),
        "rejection": (verdict["reason"] or "invalid") if verdict.get("valid") is False else None,
    }


def _run(line: Line, record: Record, verdict: Record, removed: Fraction) -> Line:
    settings, result = record["task"]["settings"], record["result"]
    numbers = {**result, **result.get("exact", {})}
    if result.get("tolerance") == 0:
        numbers |= {"weight": numbers["exact_weight"], "upper_bound": numbers["exact_upper_bound"]}
    line |= {name: _number(numbers.get(name), removed) for name in ("weight", "upper_bound", "claimed_bound")}
    if "file" in settings and "claimed_bound" not in result:  # version 1 took a user's bound for a proof
        line |= {"claimed_bound": line["upper_bound"], "upper_bound": None, "status": "feasible"}
    resumed_auto = settings["method"] == "auto" and "resumed_after_seconds" in result["details"]
    if resumed_auto and "tolerance" not in result:  # in version 1, such a run could prove a wrong value
        line |= {"upper_bound": None, "status": "feasible"}
    if line["upper_bound"] is None:
        line["upper_bound"] = math.inf
    line |= {"proved": line["status"] == "optimal", "verified": bool(verdict.get("optimal"))}
    line["finished"] = line["proved"] or line["stop_reason"] == "finished"
    if line["stop_reason"] == "time_limit" and not line["exact_method"]:
        line["finished"] = False  # its set may be optimal by luck, but its time and counts are cut short
    line["method_seconds"] = line["seconds"] - line["sdp_seconds"]
    return line | {"progress": _progress(result, removed)}


def _bound(line: Line, record: Record, verdict: Record, removed: Fraction) -> Line:
    """Only a certified value is an `upper_bound`. Any other is a `claimed_bound`."""
    result = record["result"]
    value = math.inf if result["upper"] is None else result["upper"] + float(removed)
    if result["certified"]:
        line |= {"status": "certified", "upper_bound": value}
    else:
        line |= {"status": "claimed", "upper_bound": math.inf, "claimed_bound": value}
    checked = _number(verdict["upper_bound"], removed) if verdict.get("valid") else None
    line |= {"bound_value": value, "verified_bound": checked}
    line["verified"] = checked is not None and checked <= value * (1 + TOLERANCE)
    line |= {"weight": _number(line["weight"], removed), "progress": _progress(result, removed)}
    return line | {"finished": line["stop_reason"] in ("converged", "finished")}


def _progress(result: Record, removed: Fraction) -> str | None:
    points = [[time, *(_number(end, removed) for end in ends)] for time, *ends in result.get("progress", ())]
    return json.dumps(points, default=float) if points else None


def _number(stored: int | float | str | None, removed: Fraction) -> Number | None:
    """A stored weight or bound, plus what a reduction removed. An exact fraction is stored as text."""
    if stored is None:
        return None
    value = (Fraction(stored) if isinstance(stored, str) else stored) + removed
    return int(value) if isinstance(value, Fraction) and value.denominator == 1 else value
