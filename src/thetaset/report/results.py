"""An experiment as pandas frames. Every table and figure is made from these."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from thetaset.errors import InputError
from thetaset.report.lines import OF_GRAPH, OF_RUN, OF_SOLVE, RUN_COLUMNS, Line, as_frame, read_lines, spread
from thetaset.report.records import Record, lines_of_graph
from thetaset.report.scores import add_scores
from thetaset.store.documents import read_document
from thetaset.weights import LARGEST_TOTAL, float_above, float_below, float_value

RAW_RUNS = "runs.csv.gz"
ROUNDED_UP = {"weight": False, "best_weight": False, "upper_bound": True, "best_bound": True}
ROUNDED_UP |= {"claimed_bound": True, "theta": True}
"""The direction in which each weight and bound may be rounded, so that it stays true."""

_DEFAULT_OPTIONS = {"lookahead": True, "repeat_seconds": 0, "solver": "bpm-warm", "warm_start": True}
"""What the options of the papers' methods count as where the config does not set them."""
_OCCASIONAL = ("bound_value", "closed_percent", "progress")
"""Columns that the frame of runs has only if some run fills them."""
_PROVENANCE = {"source_hash": "Hash of the source", "commit": "Commit of thetaset"}
_PROVENANCE |= {"study_commit": "Commit of this study", "program": "Programs"}
_PROVENANCE |= {"versions": "Versions", "hardware": "Hardware"}


class Comparison:
    """What was computed on one list of graphs: a frame for each kind of line, indexed by the graphs' names.

    `methods` are labels. `sweeps` gives the `entry` of the config and the swept
    `values` behind a label. For a reduced benchmark, n and m are what is left, and weights and bounds are the
    whole graph's. A run or bound is `best` if no rival beats it, and else has a `shortfall` in percent.
    A solve is `accurate` if it brackets θ to a relative 1e-6, even if it stalled short of its own tolerance.
    """

    def __init__(self, layout: Record, config: Record, lines: pd.DataFrame) -> None:
        self.name, self.title, self.note = layout["name"], layout["title"], layout["note"]
        self.methods, self.sweeps = layout["methods"], layout.get("sweeps", {})
        self.tables, self.figures, self.baseline = layout["tables"], layout["figures"], layout.get("baseline")
        self.limits = {**config, **layout["limits"]}
        self.lines = lines
        self.graphs = self._of_kind("graph")[list(OF_GRAPH)]
        self.runs, self.bounds = (spread(self._of_kind(kind), OF_RUN) for kind in ("run", "bound"))
        self.roots, self.solves = (self._of_kind(kind)[list(OF_SOLVE)] for kind in ("root", "solve"))
        study = self._of_kind("study")
        measured = pd.DataFrame(map(json.loads, study["details"]), index=study.index)
        self.study = measured.assign(failure=study["failure"], log=study["log"])

    def _of_kind(self, kind: str) -> pd.DataFrame:
        return self.lines[self.lines["kind"] == kind]

    def runs_of(self, method: str, **options: object) -> pd.DataFrame:
        """For each graph, the first run of a method whose options have these values, given or by default."""
        runs = self.runs[self.runs["method_name"] == method]
        for option, value in options.items():
            given = runs.reindex(columns=[option])[option].astype(object)
            runs = runs[given.where(given.notna(), _DEFAULT_OPTIONS[option]) == value]
        return runs.drop_duplicates("graph")

    def named_bounds(self) -> pd.DataFrame:
        """The bounds, with a `method` that says whether they claim anything. `label` stays the config's."""
        labels = self.bounds["method"]
        names = {label: f"{label} (claim)" for label in labels[self.bounds["status"] == "claimed"]}
        return self.bounds.assign(label=labels, method=labels.replace(names))

    def solves_of(self, solver: str) -> pd.DataFrame:
        """For each graph, the first of a theta solver's solves with the fewest threads."""
        solves = self.solves[self.solves["solver"] == solver]
        fewest: pd.DataFrame = solves[solves["threads"] == solves["threads"].min()]
        return fewest.drop_duplicates("graph")

    def on_converged_roots(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The runs on those graphs whose root SDP converged."""
        return runs[runs.index.isin(self.roots.index[self.roots["finished"] | self.roots["accurate"]])]


class Results:
    """A whole experiment. Its `outline` has the config, and the comparisons' layouts without their rows.

    `sources` has the text of each of the user's files of methods, by its path. Only results.json holds these,
    and the `log_tail` of each of the `failures`.
    """

    def __init__(self, outline: Record, lines: Sequence[Line], sources: Mapping[str, str]) -> None:
        add_scores(lines)
        self.outline, self.config, self.sources = outline, outline["config"], sources
        self.title = str(self.config["title"] or self.config["name"])
        self.lines = frame = as_frame(lines)
        self.comparisons = [
            Comparison(layout, self.config, frame[frame["comparison"] == layout["name"]])
            for layout in outline["comparisons"]
        ]
        failed = {(one["file"], one["graph"], one["method_seed"]): one for one in lines if one["failure"]}
        self.failures = list(failed.values())
        found = [formula for label in frame["method"].unique() for formula in re.findall(r"\$[^$]+\$", label)]
        self.formulas = found if self.config.get("math_labels") else []

    def provenance(self) -> dict[str, list[str]]:
        """The distinct versions of the code, programs, machines and dates behind the lines."""
        lines, days = self.lines, sorted(set(self.lines["written"].str[:10]))
        found = {name: set(lines[key].dropna()) - {""} for key, name in _PROVENANCE.items()}
        found["Computed"] = {" to ".join(dict.fromkeys(days[:1] + days[-1:]))}
        return {name: sorted(values) for name, values in found.items() if values}

    def runs(self) -> pd.DataFrame:
        """The runs of all comparisons, with the documented columns and with exact weights and bounds."""
        frames = [lines for each in self.comparisons for lines in (each.runs, each.bounds) if len(lines)]
        runs = pd.concat(frames or [self.comparisons[0].runs], ignore_index=True)
        further = sorted(runs.columns[len(OF_RUN) :], key=lambda name: name.startswith("details."))
        return runs[[*RUN_COLUMNS, *further, *(name for name in _OCCASIONAL if runs[name].notna().any())]]


def read_results(path: Path) -> Results:
    """Read a results.json of any format version, or the raw runs of a reference."""
    if path.suffix == ".gz":
        return Results(*read_lines(path), sources={})
    content = read_document(path, "results")
    records = {key: {"file": key, **record} for key, record in content["records"].items()}
    lines: list[Line] = []
    for layout in content["comparisons"]:
        lines += (line for row in layout.pop("rows") for line in lines_of_graph(row, layout, records))
    outline = {key: content[key] for key in ("config", "comparisons")}
    return Results(outline, lines, content.get("sources", {}))


def load_results(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Return an experiment's runs as a pandas frame, with one row for each run of a method or a bound.

    `folder` is `results/NAME`, the `results.json` in it, or `results/reference/NAME`. The columns describe
    the graph (`family`, its parameters, `seed`, `n`, `m`, `theta`), the method (`method` and its options) and
    the outcome (`weight`, `upper_bound`, `status`, `seconds` and more). `snakemake -f` reruns a run's `file`.

    >>> runs = load_results("results/default")  # doctest: +SKIP
    >>> runs.pivot_table("seconds", index=["family", "n"], columns="method")  # doctest: +SKIP
    """
    path = Path(folder)
    if path.is_dir():
        path /= RAW_RUNS if (path / RAW_RUNS).exists() else "results.json"
    if not path.exists():
        nearby = [*Path(folder).glob("*/results.json"), *Path(folder).glob("results/*/results.json")]
        hint = f"did you mean {min(nearby).parent}?" if nearby else "name a folder like results/default"
        raise InputError(f"{path} does not exist; {hint}")
    runs = read_results(path).runs()
    exact = {"exact_weight": runs["weight"], "exact_upper_bound": runs["upper_bound"]}
    return runs.assign(**exact, **{name: as_floats(runs, name) for name in ROUNDED_UP}).infer_objects()


def as_floats(frame: pd.DataFrame, column: str) -> pd.Series[float]:
    """A column as floats, NaN if it is absent. A weight or bound that no float holds is rounded outwards."""

    def outwards(value: Any) -> float:
        if isinstance(value, float):
            return value
        is_held = math.ceil(value) < LARGEST_TOTAL and float_value(float(value)) == value
        return float(value) if is_held else (float_above if ROUNDED_UP[column] else float_below)(value)

    values = frame.get(column, pd.Series(math.nan, frame.index))
    return (values.map(outwards, na_action="ignore") if column in ROUNDED_UP else values).astype(float)


def censored_seconds(runs: pd.DataFrame) -> pd.Series[float]:
    """The seconds of runs or solves, with the limit for one that the limit cut short.

    Such a run may have stopped ahead of its limit, or not have started, but it would have needed more.
    """
    cut_short = (runs["stop_reason"] == "time_limit") & ~runs["finished"].astype(bool)
    return runs["seconds"].mask(cut_short, runs["time_limit"]).astype(float)


def with_equal_time(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on those graphs where none was stopped by a shorter limit than another had."""
    limits = runs["time_limit"].fillna(math.inf)
    had_less = (runs["stop_reason"] == "time_limit") & (limits < limits.groupby(level=0).transform("max"))
    return runs[~had_less.groupby(level=0).transform("any")]
