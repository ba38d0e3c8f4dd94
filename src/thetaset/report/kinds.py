"""The tables and figures that a config can ask for. Snakemake imports this, so it loads no pandas."""

from collections.abc import Iterable, Mapping
from typing import Any

from thetaset.errors import InputError, unknown_name

TABLES_OF = {
    "methods": (
        *("values", "times", "families", "pairs"),
        *("yildirim-1", "warm-start", "wilson-4.2", "wilson-4.3", "gaar-6", "greedy-rounding"),
    ),
    "solvers": ("solvers", "pairs", "speed-ups", "wilson-4.1", "wilson-rule"),
    "bounds": ("bounds", "pairs"),
    "subgraph-bounds": ("study", "gaar-2", "gaar-3", "gaar-4", "gaar-5"),
    "fractional-cover": ("study", "fractional-cover"),
}
"""The tables, by what a comparison must run to fill them: methods, solvers, bounds or the named study."""

_FREE_NAMES = ("pairs", "bounds", "greedy-rounding")
"""Kinds that came after the first releases, whose configs may have given these names to their own tables."""

FIGURES_OF = {
    "methods": ("time-profile", "quality-profile", "node-profile", "gap-profile", "progress"),
    "bounds": ("bound-profile", "bound-progress"),
    "sweep": ("sweep",),
    "solvers": ("time-profile", "wilson-4.1", "wilson-4.2", "wilson-4.3"),
    "fractional-cover": ("fractional-cover",),
}
"""The figures, arranged in the same way."""

KEYS = (
    *("graph", "family", "group", "benchmark", "seed", "n", "m"),
    *("method", "method_name", "method_seed", "status", "stop_reason"),
)
"""The columns of the frame of runs that can head a pivot table's rows and columns."""

MEASURES = (
    *("weight", "upper_bound", "claimed_bound", "theta", "best_weight", "best_bound", "gap_percent"),
    *("seconds", "sdp_seconds", "method_seconds", "nodes", "sdp_solves", "n", "m"),
    *("bound_value", "closed_percent"),
)
SHARES = ("solved", "proved", "verified", "finished")
"""The measures that are true or false. Their mean is shown in percent."""

AGGREGATES = ("mean", "median", "min", "max", "sum", "std", "count", "geometric-mean")


def check_pivot(entry: Mapping[str, Any], parameters: Iterable[str]) -> None:
    """Refuse a pivot table that names something unknown.

    `parameters` are the names of the comparison's family parameters and method options.
    """
    if any(entry["name"] in kinds for kinds in TABLES_OF.values()) and entry["name"] not in _FREE_NAMES:
        raise InputError(f"{entry['name']} is the name of a built-in table; give yours another")
    known = [*KEYS, *parameters]
    rows, columns = pivot_axes(entry)
    for key in (*rows, *columns, *entry.get("where", {})):
        if key not in known:
            raise unknown_name("column", key, known)
        if (rows + columns).count(key) > 1:
            raise InputError(f"the table {entry['name']} has {key} twice among its rows and columns")
    if entry["measure"] not in MEASURES + SHARES and not entry["measure"].startswith("details."):
        raise unknown_name("measure", entry["measure"], MEASURES + SHARES)
    if entry.get("aggregate", "mean") not in AGGREGATES:
        raise unknown_name("aggregate", entry["aggregate"], AGGREGATES)


def pivot_axes(entry: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """The keys of a pivot table's rows and of its columns. The methods are columns unless they are rows."""
    rows = as_list(entry["rows"])
    return rows, as_list(entry.get("columns", [] if "method" in rows else "method"))


def as_list(value: Any) -> list[Any]:
    """A config's list, which may be written as its only item."""
    return value if isinstance(value, list) else [value]


def shows_theta(table: str | Mapping[str, Any]) -> bool:
    """Whether an entry of `tables` needs each graph's root SDP."""
    if isinstance(table, str):
        return table in ("values", "bounds", "yildirim-1", "greedy-rounding")
    return table["measure"] in ("theta", "closed_percent")
