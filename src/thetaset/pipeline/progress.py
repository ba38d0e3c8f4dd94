"""What a run tells its user: how each job went, and at the end how the experiment stands."""

from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from thetaset.pipeline.experiment import Experiment
from thetaset.store.records import Record, intact_records

_COUNTED = {
    "Root SDPs": ["root"],
    "Proofs": ["verifications", "bound_verifications"],
    "Runs": ["runs", "bounds", "solvers", "study"],
}


def summarize(experiment: Experiment, say: Callable[[str], None]) -> None:
    """Say how many runs are done, cut short and failed, and where to look."""
    stored = experiment.records(intact_records)
    rows = [row for comparison in experiment.comparisons for row in comparison["rows"]]
    for title, parts in _COUNTED.items():
        if keys := _keys([row.get(part) for row in rows for part in parts]):
            always_shown = ("done", "cut short", "failed") if title == "Runs" else ()
            say(f"{title}: {_tally(map(stored.get, keys), *always_shown)}")
    failures = [record.failure.log for record in stored.values() if record.failure]
    say(f"Logs: logs/ (the first failure is in {failures[0]})" if failures else "Logs: logs/")
    page, outputs = Path(experiment.folder, "report.html"), map(Path, experiment.outputs)
    current = page.exists() and all(f.exists() and f.stat().st_mtime <= page.stat().st_mtime for f in outputs)
    say(f"Report: {page}" if current else f"Report: {page} (not up to date)")


def tally_of_file(path: Path) -> str:
    """How the runs of one job ended."""
    return _tally(intact_records(path))


def _keys(cells: Any) -> list[str]:
    if isinstance(cells, str):
        return [cells]
    return [
        key for each in (cells.values() if isinstance(cells, dict) else cells or ()) for key in _keys(each)
    ]


def _tally(records: Iterable[Record | None], *always_shown: str) -> str:
    counts = Counter(dict.fromkeys(always_shown, 0))
    counts.update(map(_ending, records))
    return ", ".join(f"{count} {ending}" for ending, count in counts.items())


def _ending(record: Record | None) -> str:
    if record is None or record.failure:
        return "failed" if record else "not run"
    result = record.result
    if not result:
        return "not needed"
    if "valid" in result:
        if not result["valid"]:
            return "rejected"
        return "verified" if result.get("optimal", result.get("proves_bound", True)) else "incomplete"
    ended = result.get("stop_reason", "finished") in ("finished", "converged")
    return "done" if ended or result.get("status") == "optimal" else "cut short"
