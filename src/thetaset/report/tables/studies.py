"""The tables of studies. A graph has a line for each set of subgraphs, or for each accuracy."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from thetaset.report import cells
from thetaset.report.cells import Cell, Column, ReportTable
from thetaset.report.published import beside, printed
from thetaset.report.results import Comparison, as_floats

_BOUNDS = {"theta": np.ceil, "bound": np.ceil, "primal": np.ceil, "dual": np.floor}
_CUT_SHORT = Cell("", "†", "limit")
_RELAXATIONS = ("hull", "facets", "hyperplanes")
_GAAR, _GAAR_GRAPH = "Gaar, Siebenhofer and Wiegele", "G_100_15"
_GAAR_TABLES = {  # the title, the prefix of the study's keys, the stages that are shown, and the decimals
    2: ("bounds", "bound", (*_RELAXATIONS, "bundle"), 4),
    3: ("seconds", "seconds", (*_RELAXATIONS, "bundle"), 2),
    4: ("mean distance to the subgraphs' polytopes", "distance", ("before", *_RELAXATIONS), 5),
    5: ("mean number of violated facets", "violated", ("before", "after"), 2),
}


def study(comparison: Comparison) -> ReportTable:
    """Any study's own lines."""
    lines = comparison.study
    columns = {"n": comparison.graphs["n"].reindex(lines.index)}
    for key in lines.columns.drop(["failure", "log"]):
        digits = 3 if "seconds" in key else 7
        columns[key.replace("_", " ")] = _outwards(lines, key, 4).apply(cells.text_of, digits=digits)
    return ReportTable("Study", _by_line(lines, columns))


def _gaar_bounds(comparison: Comparison, number: int) -> ReportTable:
    """One of Tables 2 to 5 of Gaar, Siebenhofer and Wiegele."""
    (title, prefix, stages, decimals), lines = _GAAR_TABLES[number], comparison.study
    sizes = _measured(lines, "subgraphs", 0)
    is_theirs = comparison.graphs["paper_name"].reindex(lines.index) == _GAAR_GRAPH
    paper = printed("gaar-2-5", sizes.map(str).where(is_theirs, ""))
    columns = {"subgraphs": sizes} | ({"θ": _measured(lines, "theta", decimals)} if prefix == "bound" else {})
    keys = {stage: f"{prefix}_{stage}" for stage in stages}
    for stage, key in keys.items():
        columns |= beside({stage: (_measured(lines, key, decimals), paper.get(key))})
    finished = ", ".join(f"{stage} {as_floats(lines, key).count()}" for stage, key in keys.items())
    note = f"Rows finished, of {len(lines)}: {finished}."
    if is_theirs.any():
        note += " The paper's graph is its own G(100, 0.15), with θ = 27.2003 and α = 24. It uses MOSEK."
    return ReportTable(f"Table {number} of {_GAAR}: {title}", _by_line(lines, columns), note)


gaar_2, gaar_3, gaar_4, gaar_5 = (partial(_gaar_bounds, number=number) for number in _GAAR_TABLES)


def fractional_cover(comparison: Comparison) -> ReportTable:
    """The scheme's rounds, values and time, beside what Theorem 2.1 proves and the optimum by HiGHS."""
    lines = comparison.study
    columns = {"n": comparison.graphs["n"].reindex(lines.index), "accuracy": as_floats(lines, "accuracy")}
    columns |= {"rounds": _measured(lines, "rounds", 0), "rounds proved": as_floats(lines, "round_bound")}
    keys = {"dual": "dual", "LP": "lp", "primal": "primal", "ratio": "ratio", "ratio proved": "proved_ratio"}
    keys |= {"s": "seconds", "HiGHS s": "lp_seconds"}
    columns |= {heading: _measured(lines, key, 4) for heading, key in keys.items()}
    note = (
        "LP is the least cost of a cover by edges and odd cycles, from HiGHS. The ratio is primal / dual. "
        "Theorem 2.1 of Eisenbrand, Funke, Garg and Könemann bounds it, and the number of rounds. "
        f"Rows finished, of {len(lines)}: {as_floats(lines, 'rounds').count()}."
    )
    return ReportTable("Rounds, values and seconds of the cover scheme", _by_line(lines, columns), note)


def _outwards(lines: pd.DataFrame, key: str, decimals: int) -> Column:
    """A measure as floats. A bound is rounded outwards to so many decimals."""
    values, rounding = as_floats(lines, key), _BOUNDS.get(key.partition("_")[0])
    return values if rounding is None else (values * 10**decimals).map(rounding) / 10**decimals


def _measured(lines: pd.DataFrame, key: str, decimals: int) -> Column:
    """A measure as cells. Where it is missing, the time limit came first."""
    as_text = cells.seconds if "seconds" in key else partial(cells.fixed, decimals=decimals)
    return _outwards(lines, key, decimals).map(lambda value: as_text(value) or _CUT_SHORT)


def _by_line(lines: pd.DataFrame, columns: Mapping[str, Column]) -> pd.DataFrame:
    """The graph's name and these columns. A study that measured nothing shows why."""
    frame = pd.DataFrame({"graph": lines.index.to_series(), **columns}, dtype=object)
    empty = lines[lines.drop(columns=["failure", "log"]).isna().all(axis=1)]
    for graph, kind, log in empty[["failure", "log"]].itertuples():
        cause = cells.failed(kind, log) if kind else _CUT_SHORT
        frame.loc[graph] = np.array([graph, cause, *[None] * (len(columns) - 1)])
    return frame
