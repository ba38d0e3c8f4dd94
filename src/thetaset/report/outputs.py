"""What the workflow's rules call. Each function reads the results, and writes files for people."""

import base64
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from importlib.resources import files
from pathlib import Path
from types import ModuleType
from typing import Any

import jinja2
import yaml

from thetaset.errors import InputError
from thetaset.report.cells import ReportTable, outwards
from thetaset.report.checks import checks_table, run_checks
from thetaset.report.figures import curves, profiles, scaling
from thetaset.report.figures.canvas import BLANK, canvas, legend, save, set_formulas
from thetaset.report.findings import ranking
from thetaset.report.findings.claims import apart, claims_table, judge_claims
from thetaset.report.lines import write_lines
from thetaset.report.markup import FOLDED_ABOVE, as_csv, as_latex, as_markdown, markdown_text
from thetaset.report.results import RAW_RUNS, ROUNDED_UP, Comparison, Results, read_results
from thetaset.report.tables import bounds, paper_tables, pivots, studies, summaries
from thetaset.runtime.files import atomic_path

_FLOAT_DIGITS = 17


def builder(kind: str, *modules: ModuleType) -> Any:
    """The function that makes a kind of table or figure. `wilson-4.1` is made by `wilson_4_1`, and so on."""
    name = re.sub(r"\W", "_", kind)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def tables_of(comparison: Comparison) -> Iterator[tuple[str, ReportTable]]:
    """Each table of a comparison, with the stem of its files."""
    for entry in comparison.tables:
        if isinstance(entry, str):
            make = builder(entry, summaries, paper_tables, studies, ranking, bounds)
            yield f"{comparison.name}-{entry}", make(comparison)
        else:
            yield f"{comparison.name}-{entry['name']}", pivots.pivot(comparison, entry)


def figures_of(comparison: Comparison) -> dict[str, str | Mapping[str, Any]]:
    """The entries of a comparison's figures, by the stems of their files."""
    names = [entry if isinstance(entry, str) else entry["name"] for entry in comparison.figures]
    return {f"{comparison.name}-{name}": entry for name, entry in zip(names, comparison.figures, strict=True)}


def write_tables(results_file: Path, folder: Path) -> None:
    """Write each table as CSV, Markdown and LaTeX, the claims too, and all runs as runs.csv."""
    results = read_results(results_file)
    runs, formulas = results.runs(), results.formulas
    for name, up in ROUNDED_UP.items():
        runs[name] = [outwards(value, up=up, digits=_FLOAT_DIGITS) for value in runs[name]]
    _write(folder / "runs.csv", as_csv(runs))
    for stem, table in _all_tables(results).items():
        views = {f"{stem}-{k}" if k > 1 else stem: view for k, view in enumerate(table.shown(), 1)}
        _write(folder / f"{stem}.csv", as_csv(table.cells()))
        _write(folder / f"{stem}.md", "\n".join(as_markdown(view, formulas) for view in views.values()))
        _write(folder / f"{stem}.tex", "\n".join(as_latex(views[label], label, formulas) for label in views))


def _all_tables(results: Results) -> dict[str, ReportTable]:
    tables = {stem: table for comparison in results.comparisons for stem, table in tables_of(comparison)}
    return tables | {"claims": claims_table(judge_claims(results))}


def write_figures(results_file: Path, folder: Path) -> None:
    """Write each figure as PDF and PNG, even one that shows nothing, since the workflow expects its files."""
    _draw(read_results(results_file), folder, ("pdf", "png"))


def _draw(results: Results, folder: Path, suffixes: Sequence[str]) -> None:
    for comparison in results.comparisons:
        for stem, entry in figures_of(comparison).items():
            with canvas() as figure:
                if not len(comparison.graphs):
                    title = f"{comparison.title}: no graph is within the limits"
                elif isinstance(entry, str):
                    title = builder(entry, profiles, scaling, curves)(figure, comparison)
                else:
                    title = curves.sweep(figure, comparison, entry)
                legend(figure)
                set_formulas(figure, results.formulas)
                for suffix in suffixes:
                    save(figure, folder / f"{stem}.{suffix}", title)


def write_checks(results_file: Path, path: Path) -> None:
    """Write the checks as CSV, unless one finds a contradiction."""
    checks = run_checks(read_results(results_file))
    wrong = checks[checks["verdict"] == "contradiction"].itertuples()
    if listed := [f"{c.value} of {c.graph} is {c.ours}, against {c.theirs} ({c.source})" for c in wrong]:
        raise InputError(f"contradiction: {'; '.join(listed)}")
    _write(path, as_csv(checks))


def write_page(results_file: Path, path: Path) -> None:
    """Write one self-contained HTML page. The figures must be in the folder `figures` beside it."""
    _write(path, _rendered("page.html", read_results(results_file), path.parent / "figures"))


def publish(results_file: Path, readme: Path) -> None:
    """Store the raw runs, and make from that file alone the checks, the tables, the figures and a README."""
    results, folder = read_results(results_file), readme.parent
    write_lines(folder / RAW_RUNS, results.outline, results.lines)
    results = read_results(folder / RAW_RUNS)
    for former in (*folder.glob("*.csv"), *folder.glob("*.png")):
        former.unlink()
    write_checks(folder / RAW_RUNS, folder / "checks.csv")
    for stem, table in _all_tables(results).items():
        if len(table.frame):
            _write(folder / f"{stem}.csv", as_csv(table.cells()))
    _draw(results, folder, ["png"])
    _write(readme, _rendered("reference.md.jinja", results, folder))


def _rendered(template: str, results: Results, figures: Path) -> str:
    def image(stem: str) -> str:
        """A figure's PNG in base 64, or nothing if its description says that it is blank."""
        content = (figures / f"{stem}.png").read_bytes()
        return "" if BLANK.encode() in content else base64.b64encode(content).decode()

    escapes = template.endswith(".html")
    environment = jinja2.Environment(autoescape=escapes, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["text"] = partial(markdown_text, formulas=results.formulas)
    environment.filters["table"] = partial(as_markdown, formulas=results.formulas)
    for function in (ranking.finding, ranking.pairs, apart, claims_table, checks_table, tables_of):
        environment.globals[function.__name__] = function
    return environment.from_string(files(__package__).joinpath(template).read_text("utf-8")).render(
        results=results,
        overview=summaries.overview(results.comparisons),
        claims=judge_claims(results),
        checks=run_checks(results),
        figures_of=figures_of,
        image=image,
        folded_above=FOLDED_ABOVE,
        config=yaml.safe_dump(results.config, sort_keys=False, allow_unicode=True, default_flow_style=None),
    )


def _write(path: Path, text: str) -> None:
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace")
