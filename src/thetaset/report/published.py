"""The figures that the papers print. Each file in papers/ names its source."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd

from thetaset.report.cells import Column


@cache
def paper_table(name: str) -> pd.DataFrame:
    """A paper's table as printed, by the value in its first column.

    >>> paper_table("wilson-4.2").loc["brock200_1", "bpm-warm"]
    '173'
    """
    with files(__package__).joinpath("papers", f"{name}.csv").open(encoding="utf-8") as stream:
        return pd.read_csv(stream, comment="#", dtype=str, na_filter=False, index_col=0).rename(index=str)


def printed(name: str, rows: Column) -> pd.DataFrame:
    """The named rows of a paper's table, under the index of `rows`. A row that the paper lacks is blank."""
    return paper_table(name).reindex(rows, fill_value="").set_axis(rows.index)


def beside(pairs: Mapping[str, tuple[Any, Any]]) -> dict[str, Any]:
    """Each of our columns, followed by the paper's."""
    return {name + end: pair[k] for name, pair in pairs.items() for k, end in enumerate(("", " paper"))}


def paper_numbers(name: str) -> pd.DataFrame:
    """A paper's whole table as numbers. A run that did not finish has none, and a footnote's * is dropped."""
    return paper_table(name).transform(lambda column: pd.to_numeric(column.str.rstrip("*"), errors="coerce"))


def paper_runs(name: str, column: str, measure: str, graphs: pd.DataFrame) -> pd.DataFrame:
    """The finished runs in a column of a paper's table, on those of our graphs that are its own."""
    own = graphs["paper_name"][graphs["benchmark"].notna()]
    values = own.map(paper_numbers(name)[column]).dropna()
    return values.to_frame(measure).assign(method="paper", finished=True)
