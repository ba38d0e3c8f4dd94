"""Choosing the format of a text: by its marks, else by what fits it, else by its extension."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from thetaset.formats.codecs import adjacency_list, adjacency_matrix, edge_list, gset, metis, printed_matrix
from thetaset.formats.edges.ends import UnclearEnds
from thetaset.formats.edges.headings import Columns, usual_header
from thetaset.formats.edges.structure import refuse_numbered_lists
from thetaset.formats.listing import FormatError, Listing
from thetaset.formats.registry import READABLE, format_of_suffix
from thetaset.formats.signatures import marked_format, refuse_foreign
from thetaset.formats.text.source import content_suffix
from thetaset.formats.text.table import Table, read_table
from thetaset.graph import Graph

_TABLE_READERS: dict[str, Callable[[Table], Listing]] = {
    "metis": metis.read,
    "gset": gset.read,
    "adjacency-matrix": adjacency_matrix.read,
    "adjacency-list": adjacency_list.read_rows,
    "edge-list": edge_list.read_if_plain,
}


def read_text(
    text: bytes, name: str, format: str | None, columns: Columns | None
) -> tuple[str, Sequence[Listing]]:
    """The format of a clean text, unless it is given, and its graphs."""
    if format and (columns or format != "edge-list" or not printed_matrix.is_marked(text)):
        refuse_foreign(text)
        return format, [edge_list.read(read_table(text), columns)] if columns else READABLE[format].read(text)
    suggested = format_of_suffix(name)
    if marked := marked_format(text, content_suffix(name)):
        return marked, READABLE[marked].read(text)
    if suggested is None or READABLE[suggested].tabular:
        return _best_reading(read_table(text), suggested)
    try:
        return suggested, READABLE[suggested].read(text)
    except FormatError as error:
        # The extension promises a mark that is missing. Only a table of numbers is trusted instead.
        if suggested in ("dimacs", "pace", "matrix-market"):
            with suppress(FormatError):
                table = read_table(text, b"#%c")
                rows = table.after_title().filled()
                if len(rows) > 1 and not np.isnan(rows.cells().floats()).any():
                    return _best_reading(table, None)
        raise _with_hint(error, suggested) from error


def _best_reading(table: Table, suggested: str | None) -> tuple[str, Sequence[Listing]]:
    """Read the table in each format that it resembles. Only the extension can choose between two graphs."""
    if matrices := adjacency_matrix.read_several(table):
        return "adjacency-matrix", matrices
    readings: dict[str, Listing] = {}
    errors: dict[str, FormatError] = {}
    for name in _candidates(table, suggested):
        try:
            readings[name] = _TABLE_READERS[name](table)
        except FormatError as error:
            errors[name] = error
    unclear = errors.get("edge-list")
    if isinstance(unclear, UnclearEnds) and "adjacency-matrix" in readings.keys() - {suggested}:
        raise FormatError(f"{unclear}, or else --format adjacency-matrix")
    loopless_metis = "metis" in readings and np.diff(readings["metis"].pairs).all()
    if suggested != "metis" and not loopless_metis and "adjacency-matrix" not in readings:
        refuse_numbered_lists(table.filled())
    if "edge-list" in readings and not _can_be_edge_list(table, suggested, readings, errors):
        del readings["edge-list"]
    if not readings:
        name = suggested if suggested in errors and suggested != "edge-list" else next(iter(errors))
        raise _with_hint(errors[name], name) from errors[name]
    chosen = suggested if suggested in readings else next(iter(readings))
    others = [name for name in readings if name != chosen]
    rivals = [name for name in others if _plain_graph(readings[name]) != _plain_graph(readings[chosen])]
    if rivals and chosen != suggested:
        flags = " or ".join(f"--format {name}" for name in readings)
        raise FormatError(f"the content fits {' and '.join(readings)}, as different graphs; give {flags}")
    listing = readings[chosen]
    if chosen == "edge-list" and (rivals or "gset" in errors):
        note = f"read as an edge list because of its extension; it may be --format {(rivals or ['gset'])[0]}"
        listing = listing.with_note(note)
    return chosen, [listing]


def _candidates(table: Table, suggested: str | None) -> list[str]:
    """The formats that the table resembles, the likeliest first."""
    paired = usual_header(table.filled(), fewest_commented=4) is not None
    matrix = adjacency_matrix.likelihood(table, paired)
    if matrix == "no" and paired:
        return ["edge-list"]
    headed = [name for name, module in (("gset", gset), ("metis", metis)) if module.resembles(table)]
    if matrix == "certain":
        return ["adjacency-matrix", *(name for name in headed if name == "metis")]
    names = [*headed, "adjacency-matrix"] if matrix == "possible" else [*headed]
    if adjacency_list.checks_itself(table):
        names.append("adjacency-list")
        return [*names, "edge-list"] if suggested == "edge-list" else names
    widths = table.after_title().filled().widths
    if not headed or np.all(widths == widths[0]) or (suggested == "edge-list" and widths[0] == widths.max()):
        names.append("edge-list")
    return names if suggested is None or suggested in (*names, "edge-list") else [*names, suggested]


def _can_be_edge_list(
    table: Table, suggested: str | None, readings: dict[str, Listing], errors: dict[str, FormatError]
) -> bool:
    """Nearly any table reads as an edge list, so a first row that must be a header rules that out."""
    rows = table.after_title().filled()
    if readings.keys() & {"gset", "metis"} and gset.header(rows) is not None:
        return gset.could_be_an_edge(rows) and (suggested != "edge-list" or rows.widths.min() > 1)
    if suggested == "edge-list":
        return not readings.keys() & {"gset", "metis"} or rows.widths.min() > 1
    if "gset" in errors and (suggested == "gset" or gset.resembles(table)):
        return False
    if suggested in errors and len(rows):
        even = len(rows) > 1 and rows.widths.min() == rows.widths.max()
        return even and not (suggested == "metis" and metis.resembles(table))
    return True


def _plain_graph(listing: Listing) -> Graph:
    return Graph.from_edges(len(listing.labels), listing.pairs, listing.weights, listing.labels)


def _with_hint(error: FormatError, name: str) -> FormatError:
    hint = "" if name == "edge-list" else f" (read as {name}; --format overrides)"
    return FormatError(f"{error}{hint}", error.line)
