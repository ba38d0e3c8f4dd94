import itertools

import pytest

from thetaset.report.results import read_results
from thetaset.store.documents import write_document

CONFIG = {"name": "test", "title": "", "time_limit": 60, "memory_limit": None, "threads": 1}
LIMITS = {"max_vertices": None, "max_seeds": None}
ORIGIN = {"written": "2026-01-02T03:04:05", "commit": "abc", "versions": {"numpy": "2"}, "hardware": "a box"}
ORIGIN["source_hash"] = "5eed"


def record(settings, result, failure=None):
    task = {
        "settings": settings,
        "time_limit": result.pop("time_limit", 60),
        "threads": result.pop("threads", 1),
    }
    failed = failure and {"kind": failure, "message": "it died", "log": "logs/x.log", "log_tail": "<b>no</b>"}
    return {"task": task, "result": {} if failure else result, "failure": failed, **ORIGIN}


class Maker:
    """Writes a results.json from records that are made by hand."""

    def __init__(self, folder):
        self.file = folder / "results.json"

    @staticmethod
    def run(weight=0, *, method="auto", options=None, failure=None, own_file=False, seed=0, **fields):
        ended = {"status": "feasible", "stop_reason": "finished", "seconds": 1.0, "sdp_seconds": 0.0}
        counts = {"upper_bound": 99, "nodes": 0, "sdp_solves": 0, "reason": "", "details": {}}
        settings = {"method": method, "options": options or {}, "seed": seed}
        if own_file:
            settings["file"] = "mine.py"
        return record(settings, {"weight": weight} | ended | counts | fields, failure)

    @classmethod
    def seeds(cls, *weights, **fields):
        return [cls.run(weight, seed=seed, **fields) for seed, weight in enumerate(weights)]

    @staticmethod
    def bound(upper=None, *, options=None, failure=None, **fields):
        ended = {"upper": upper, "certified": True, "stop_reason": "converged", "seconds": 1.0}
        return record(
            {"relaxation": "lasserre", "options": options or {}, "seed": 0}, ended | fields, failure
        )

    @staticmethod
    def solve(lower, upper=None, *, solver="auto", failure=None, **fields):
        ended = {"stop_reason": "converged", "seconds": 1.0, "iterations": 5}
        return record({"solver": solver}, {"lower": lower, "upper": upper or lower} | ended | fields, failure)

    @staticmethod
    def study(*rows, failure=None):
        return record({}, {"rows": rows, "stop_reason": "finished"}, failure)

    @staticmethod
    def verification(*, failure=None, **result):
        return record({}, {"valid": True, "optimal": True, "reason": ""} | result, failure)

    @staticmethod
    def graph(name=None, *, n=10, m=20, integral=True, removed=0.0, recipe=None, digest=None, **parts):
        sizes = {"n": n, "m": m, "integral": integral, "removed_weight": removed}
        sizes |= {"graph_sha256": digest} if digest else {}
        usual = {"name": name, "group": "", "paper_name": name or "", "start_bound": 0}
        nothing = {"root": None, "solvers": {}, "runs": {}, "study": None}
        return usual | nothing | {"graph": record(recipe or {}, sizes)} | parts

    def write(self, *graphs, config=None, others=(), sources=None, **layout):
        """`others` are the graphs of a second comparison."""
        records, numbers = {}, itertools.count()

        def stored(value):
            if isinstance(value, list):
                return list(map(stored, value))
            if not isinstance(value, dict):
                return value
            if "task" not in value:
                return {key: stored(each) for key, each in value.items()}
            records[key := f"record-{next(numbers)}"] = value
            return key

        def comparison(name, graphs):
            rows = [stored(graph) | {"name": graph["name"] or f"g{k}"} for k, graph in enumerate(graphs)]
            usual = {
                "name": name,
                "title": "Title $",
                "note": "",
                "limits": LIMITS,
                "exact": [],
                "rows": rows,
            }
            for key, part in (("methods", "runs"), ("solvers", "solvers"), ("bounds", "bounds")):
                usual[key] = list(rows[0].get(part, [])) if rows else []
            return usual | {"tables": [], "figures": []}

        comparisons = [comparison("main", graphs) | layout, *[comparison("other", others)] * bool(others)]
        content = {"config": CONFIG | (config or {}), "comparisons": comparisons, "records": records}
        write_document(self.file, "results", content | ({"sources": sources} if sources else {}))
        return self.file

    def results(self, *graphs, **layout):
        return read_results(self.write(*graphs, **layout))

    def comparison(self, *graphs, **layout):
        return self.results(*graphs, **layout).comparisons[0]


@pytest.fixture
def make(tmp_path):
    return Maker(tmp_path)
