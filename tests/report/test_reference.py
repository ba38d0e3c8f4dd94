"""The folders in results/reference, and the raw runs from which each is made."""

import gzip
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from thetaset.errors import InputError
from thetaset.report import kinds, outputs
from thetaset.report.lines import RUN_COLUMNS, write_lines
from thetaset.report.results import RAW_RUNS, load_results, read_results

REFERENCE = Path(__file__).parents[2] / "results" / "reference"
TABLES = list({kind: None for listed in kinds.TABLES_OF.values() for kind in listed})


def assert_rebuilt(folder, scratch):
    """Each CSV file in the folder, and each line of a table in its README, follows from the raw runs."""
    outputs.write_tables(folder / RAW_RUNS, scratch)
    (scratch / "runs.csv").unlink()
    with_rows = {name: text for name, text in texts(scratch, "*.csv").items() if text.count("\n") > 1}
    outputs.write_checks(folder / RAW_RUNS, scratch / "checks.csv")
    assert with_rows | texts(scratch, "checks.csv") == texts(folder, "*.csv")
    readme = set((folder / "README.md").read_text(encoding="utf-8").splitlines())
    for text in texts(scratch, "*.md").values():
        assert readme.issuperset([line for line in text.splitlines() if line.startswith("|")][2:])


def texts(folder, pattern):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.glob(pattern)}


@pytest.mark.parametrize("raw", sorted(REFERENCE.glob(f"*/{RAW_RUNS}")), ids=lambda raw: raw.parent.name)
def test_the_committed_tables_follow_from_the_raw_runs_of_one_version(raw, tmp_path):
    assert_rebuilt(raw.parent, tmp_path)
    assert "All runs come from one version" in (raw.parent / "README.md").read_text(encoding="utf-8")


def test_the_reference_is_small():
    assert sum(path.stat().st_size for path in REFERENCE.rglob("*")) < 10**7


@pytest.fixture
def experiment(make):
    """Every kind of line and of number, in every kind of table."""
    tenth = {"tolerance": 0.0, "exact_weight": "1/10", "exact_upper_bound": "31/3"}
    runs = {
        "seeds": make.seeds(1, 2, 4, method="gaar-th", nodes=7, progress=[[0.1, 1, None]]),
        "wilson": make.run(5, method="wilson", options={"solver": "bpm"}, stop_reason="time_limit"),
        "=proof": make.run(9, upper_bound=9, status="optimal", method="yildirim-fan", details={"rounds": 2}),
        "dead": make.run(failure="crash"),
    }
    parts = {"runs": runs, "verifications": {"=proof": make.verification()}, "root": make.solve(12.1, 37 / 3)}
    parts["solvers"] = {"ipm": make.solve(12.2, 12.4, solver="ipm", peak_mb=20, time_limit=None)}
    parts["bounds"] = {"lp": make.bound(11.5), "mine": make.bound(10.0, certified=False)}
    parts["study"] = make.study({"subgraphs": 221, "theta": 12.3, "bound_hull": None}, {"rounds": 3})
    graphs = [
        make.graph("ER_100_15", recipe={"family": "gnp", "parameters": {"p": 0.1}, "seed": 3}, **parts),
        make.graph("NA", removed=0.5, integral=False, runs={"dead": make.run(0.1, **tenth)}),
        make.graph(
            "1", runs={"dead": make.run(10**30 + 1, upper_bound=None)}, study=make.study(failure="error")
        ),
        make.graph("keller4", recipe={"benchmark": "keller4"}, runs={"dead": make.run(2 / 3)}),
    ]
    own = {"name": "own", "rows": "p", "measure": "details.rounds"}
    return make.write(*graphs, tables=[*TABLES, own], figures=["quality-profile"], exact=["wilson"])


def test_the_raw_runs_alone_give_what_the_records_give(experiment, tmp_path):
    kept, runs = tmp_path / "kept", load_results(experiment)
    outputs.write_tables(experiment, tmp_path / "direct")
    outputs.publish(experiment, kept / "README.md")
    experiment.unlink()
    assert_rebuilt(kept, tmp_path / "rebuilt")
    direct = texts(tmp_path / "direct", "*")
    del direct["runs.csv"]
    assert direct.items() <= texts(tmp_path / "rebuilt", "*").items()
    pd.testing.assert_frame_equal(load_results(kept), runs, check_exact=True)
    raw = pd.read_csv(kept / RAW_RUNS)
    assert tuple(raw.columns[: len(RUN_COLUMNS)]) == RUN_COLUMNS
    assert set(raw["kind"]) == {
        "experiment",
        "graph",
        "run",
        "bound",
        "root",
        "solve",
        "study",
        "certificate",
    }
    assert {"p", "options.solver", "details.rounds", "details.bound_hull"} <= set(raw.columns)


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text("a1 ,\"'\r\n#=é/", min_size=1), st.integers(0, 10**40) | st.floats(0, 1e300))
def test_any_name_and_weight_survive(make, tmp_path, name, weight):
    results = make.results(make.graph(name, runs={name: make.run(weight, upper_bound=None)}))
    write_lines(tmp_path / RAW_RUNS, results.outline, results.lines)
    (run,) = read_results(tmp_path / RAW_RUNS).comparisons[0].runs.itertuples()
    assert (run.graph, run.method, run.weight, type(run.weight)) == (name, name, weight, type(weight))


def test_a_reference_replaces_what_was_kept_and_can_be_made_again_from_itself(make, tmp_path):
    runs = {"<i>": make.run(3), "b": make.run(failure="error"), "c": make.run(3, seconds=2)}
    file = make.write(
        *[make.graph(runs=runs)] * 16, tables=["values"], figures=["time-profile", "quality-profile"]
    )
    (kept := tmp_path / "kept").mkdir()
    (kept / "stale.csv").touch()
    outputs.publish(file, kept / "README.md")
    first = {path.name: path.read_bytes() for path in kept.iterdir()}
    figures = {"main-time-profile.png", "main-quality-profile.png"}
    assert set(first) == {"README.md", RAW_RUNS, "checks.csv", "main-values.csv", *figures}
    readme = first["README.md"].decode()
    for part in (
        "hash is `5eed`",
        "<summary>16 rows",
        "quality-profile is left out",
        r"“\<i\>” runs faster than",
    ):
        assert part in readme
    outputs.publish(kept / RAW_RUNS, kept / "README.md")
    assert first == {path.name: path.read_bytes() for path in kept.iterdir()}


@pytest.mark.parametrize(
    ("other", "named"), [("beef", "5eed (2), beef (1)."), ("", "5eed (2), not known (1).")]
)
def test_runs_of_several_versions_are_named_at_the_top(make, tmp_path, other, named):
    graph = make.graph(runs={"a": make.run(1), "b": make.run(1) | {"source_hash": other}})
    outputs.publish(make.write(graph), tmp_path / "kept" / "README.md")
    top = (tmp_path / "kept" / "README.md").read_text(encoding="utf-8").partition("## Findings")[0]
    assert "do not come from one known version" in top
    assert named in top


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content[:-9], "is damaged"),
        (lambda content: content[:99] + bytes(9) + content[108:], "is damaged"),
        (lambda content: b"", "is damaged"),
        (lambda content: gzip.compress(b"graph,weight\na,1\n"), "is damaged"),
        (
            lambda content: gzip.compress(gzip.decompress(content).replace(b'version"": 1', b'version"": 9')),
            "upgrade",
        ),
    ],
)
def test_a_damaged_or_later_file_is_refused(make, tmp_path, change, message):
    results, path = make.results(make.graph(runs={"a": make.run(1)})), tmp_path / RAW_RUNS
    write_lines(path, results.outline, results.lines)
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        load_results(path)
