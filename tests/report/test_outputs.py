import re
from pathlib import Path

import pytest

from thetaset.report import kinds, outputs
from thetaset.report.lines import RUN_COLUMNS

TABLES = list({kind: None for listed in kinds.TABLES_OF.values() for kind in listed})
FIGURES = list({kind: None for listed in kinds.FIGURES_OF.values() for kind in listed})
OWN = {"name": "own", "rows": "n", "measure": "seconds"}


def test_every_table_survives_runs_that_all_failed(make, tmp_path):
    runs = {name: make.run(method=name, failure="crash") for name in ("yildirim-fan", "wilson", "gaar-th")}
    solvers = {name: make.solve(0, solver=name, failure="crash") for name in ("ipm", "bpm")}
    bounds = {"theta": make.bound(failure="crash")}
    graph = make.graph(runs=runs, bounds=bounds, solvers=solvers, study=make.study(failure="crash"))
    outputs.write_tables(make.write(graph, tables=[*TABLES, OWN]), tmp_path)
    for kind in {*TABLES, "own"} - {"families", "wilson-rule", "pairs"}:
        assert "crashed" in (tmp_path / f"main-{kind}.csv").read_text(encoding="utf-8"), kind
        assert rf"\label{{tab:main-{kind}}}" in (tmp_path / f"main-{kind}.tex").read_text(encoding="utf-8")


def test_every_file_is_written_when_no_graph_is_within_the_limits(make, tmp_path):
    file = make.write(methods=["a"], solvers=["b"], tables=[*TABLES, OWN], figures=["time-profile"])
    outputs.write_tables(file, tmp_path / "tables")
    outputs.write_figures(file, tmp_path / "figures")
    outputs.write_page(file, tmp_path / "report.html")
    assert len(list(tmp_path.glob("tables/*"))) == 3 * len([*TABLES, OWN, "claims"]) + 1
    assert [(tmp_path / f"tables/main-values.{end}").stat().st_size for end in ("md", "tex")] == [0, 0]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert '">0</td>' in page
    assert "The weight of each" not in page


@pytest.fixture
def written(make, tmp_path):
    runs = {"<i>": make.run(3), "b": make.run(failure="error"), "c": make.run(3, seconds=2)}
    graphs = [make.graph(runs=runs)] * 16
    file = make.write(*graphs, tables=["values", OWN], figures=["time-profile", "quality-profile"])
    outputs.write_tables(file, tmp_path / "tables")
    outputs.write_figures(file, tmp_path / "figures")
    return file


def test_the_page_has_the_tables_the_figure_and_the_log_as_text(written, tmp_path):
    outputs.write_page(written, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for part in ("&lt;i&gt;", "&lt;b&gt;no", 'href="#logs/x.log"', "data:image/png", "Mean of seconds, by n"):
        assert part in page
    assert page.index("Findings") < page.index("find heavier sets than “b”") < page.index("<table")
    assert page.count("<summary>16 rows") == page.count("<img") == 1
    assert "quality-profile is left out, since" in page


def test_the_page_has_both_commits_the_users_source_and_each_crash(make, tmp_path):
    def graph(tail):
        crashed, program = make.run(failure="crash"), make.run(3, details={"program_sha256": "f00d"})
        crashed["failure"]["log_tail"], crashed["study_commit"] = tail, "beef"
        program["task"]["settings"]["command"] = ["cliquer", "{graph}"]
        return make.graph(runs={r"$\beta$": [crashed, crashed], "cliquer": program})

    sources, config = {"mine.py": "if a < b: ..."}, {"math_labels": True}
    file = make.write(
        graph("first"), graph("second"), tables=["values", "gaar-6"], sources=sources, config=config
    )
    outputs.write_page(file, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for part in ("<dd>abc", "<dd>beef", "cliquer, SHA-256 f00d", "if a &lt; b", r"<button>$\beta$</button>"):
        assert part in page
    assert [page.count(part) for part in ('id="logs/x.log"', "<pre>first", "<pre>second")] == [1, 1, 1]
    assert '<a href="#logs/x.log">crashed' in page
    assert (
        page.index("not tested (")
        > page.index("<summary>13 that are not tested")
        > page.index('id="comparison-main"')
    )


def test_the_manual_names_every_kind_column_and_measure():
    docs = Path(__file__).parents[2] / "docs"
    manual = "".join((docs / f"{page}.md").read_text(encoding="utf-8") for page in ("results", "reproducing"))
    named = {*TABLES, *FIGURES, *RUN_COLUMNS, *kinds.KEYS, *kinds.MEASURES, *kinds.SHARES, *kinds.AGGREGATES}
    assert named <= set(re.findall(r"`([\w.-]+)`", manual))
    assert {*kinds.KEYS, *kinds.MEASURES, *kinds.SHARES} <= {*RUN_COLUMNS, "bound_value", "closed_percent"}
