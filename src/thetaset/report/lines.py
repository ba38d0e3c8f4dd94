"""The columns of the lines that hold a whole experiment, and runs.csv.gz, which stores them without loss.

A line's `kind` is `graph`, `run` of a method, `bound`, `root` SDP, `solve` by a theta solver, `study` or
`certificate`. Every line has the facts of its graph. The file begins with a line of the kind `experiment`.
"""

import gzip
import io
import json
import zlib
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import pandas as pd

from thetaset.runtime.files import atomic_path
from thetaset.store.integrity import FORMAT_VERSION, DamagedFileError, check_version, read_stored

Line = dict[str, Any]
Number = int | float | Fraction
"""A weight or a bound. Only a computed one is a float."""

OF_GRAPH: dict[str, Any] = {"comparison": str, "graph": str, "n": "int64", "m": "int64", "family": str}
OF_GRAPH |= {"group": str, "benchmark": str, "seed": "Int64", "paper_name": str, "start_bound": float}
OF_GRAPH |= {"integral": bool, "theta": float, "theta_lower": float, "alpha_known": bool}
OF_GRAPH |= {"alpha_verified": bool, "best_weight": Number, "best_bound": Number, "known_weight": Number}
OF_ANY = OF_GRAPH | {"method": str, "stop_reason": str, "finished": bool, "seconds": float, "reason": str}
OF_ANY |= {"failure": str, "log": str, "file": str, "details": str, "time_limit": float}
OF_SOLVE = OF_ANY | {"solver": str, "lower": float, "upper": float, "accurate": bool}
OF_SOLVE |= {"iterations": "Int64", "threads": "Int64", "peak_mb": float}
OF_RUN = OF_ANY | {"method_name": str, "method_seed": "Int64", "exact_method": bool, "status": str}
OF_RUN |= {"weight": Number, "upper_bound": Number, "claimed_bound": Number, "bound_value": float}
OF_RUN |= {"nodes": "Int64", "sdp_solves": "Int64", "sdp_seconds": float, "method_seconds": float}
OF_RUN |= {"proved": bool, "verified": bool, "rejection": str, "solved": bool, "best": bool}
OF_RUN |= {"gap_percent": float, "shortfall": float, "closed_percent": float, "progress": str}
OF_RUN["verified_bound"] = Number
_ORIGIN = ("source_hash", "commit", "study_commit", "versions", "hardware", "written", "program")
_TYPES = OF_RUN | OF_SOLVE | dict.fromkeys(("kind", "identity", "parameters", "options", *_ORIGIN), str)
BLANK = dict.fromkeys(_TYPES) | dict.fromkeys(("failure", "log", "reason", "paper_name"), "")
"""A line that says nothing. `parameters`, `options`, `details` and `progress` hold JSON."""

RUN_COLUMNS = (
    *("comparison", "graph", "n", "m", "method", "status", "weight", "upper_bound", "stop_reason", "nodes"),
    *("sdp_solves", "seconds", "sdp_seconds", "reason", "details", "log", "file", "family", "group"),
    *("benchmark", "seed", "method_name", "method_seed", "theta", "best_weight", "best_bound", "gap_percent"),
    *("claimed_bound", "method_seconds", "finished", "solved", "proved", "verified", "failure"),
    "time_limit",
)
"""The columns with which every runs.csv begins."""


def as_frame(lines: Sequence[Line]) -> pd.DataFrame:
    """The lines, indexed by their graphs' names. Weights and bounds stay exact."""
    dtypes: dict[str, Any] = _TYPES | {name: object for name in _TYPES if _TYPES[name] in (str, Number)}
    columns = {name: pd.Series([line[name] for line in lines], dtype=dtypes[name]) for name in dtypes}
    return pd.DataFrame(columns).set_index("graph", drop=False).rename_axis(None)


def spread(frame: pd.DataFrame, kept: Mapping[str, Any] = _TYPES) -> pd.DataFrame:
    """The `kept` columns, and one for each parameter, option and detail. A taken name gets a prefix."""
    columns = {name: frame[name] for name in kept}
    for prefix in ("parameters", "options", "details"):
        values = pd.DataFrame([_flat(text) for text in frame[prefix]], index=frame.index).convert_dtypes()
        for key in values.columns:
            columns[f"{prefix}.{key}" if key in columns or prefix == "details" else key] = values[key]
    return pd.DataFrame(columns)


def _flat(text: str | None) -> dict[str, Any]:
    """A JSON object. Lists and objects in it stay JSON, so that a frame can be grouped by them."""
    values = json.loads(text or "{}")
    return {key: json.dumps(each) if isinstance(each, list | dict) else each for key, each in values.items()}


def write_lines(path: Path, outline: Mapping[str, Any], frame: pd.DataFrame) -> None:
    """Store the config and the layout of the tables, and the frame. Equal runs give equal bytes."""
    first = {"kind": "experiment", "details": json.dumps({"format_version": FORMAT_VERSION, **outline})}
    table = spread(frame, dict.fromkeys((*RUN_COLUMNS, *_TYPES))).astype(object)
    table = pd.concat([pd.DataFrame([first], columns=table.columns, dtype=object), table])
    text = table.to_csv(index=False, lineterminator="\r\n")  # so that a name with either character is quoted
    with atomic_path(path) as temporary:
        temporary.write_bytes(gzip.compress(text.encode(errors="replace"), mtime=0))


def read_lines(path: Path) -> tuple[dict[str, Any], list[Line]]:
    """What `write_lines` stored."""
    try:
        content = io.BytesIO(gzip.decompress(read_stored(path)))
        first, *rows = pd.read_csv(content, dtype=str, na_filter=False).to_dict("records")
        outline = json.loads(first["details"])
        version = outline.pop("format_version")
    except (gzip.BadGzipFile, zlib.error, EOFError, ValueError, KeyError):
        raise DamagedFileError(path, "it is not a whole runs.csv.gz of the rule reference") from None
    check_version(path, version)
    parse: dict[Any, Any] = {bool: "True".__eq__, "int64": int, "Int64": int, Number: _number}
    return outline, [
        BLANK | {name: parse.get(kind, kind)(row[name]) for name, kind in _TYPES.items() if row.get(name)}
        for row in rows
    ]


def _number(text: str) -> Number:
    return Fraction(text) if "/" in text else int(text) if text.isdigit() else float(text)
