"""Vertex weights from a file of their own: one number for each vertex, or lines 'label weight'."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetaset.formats.edges.column_names import plain
from thetaset.formats.listing import FormatError, Listing, counted, located, quoted
from thetaset.formats.text.decoding import clean_text
from thetaset.formats.text.fields import Fields, is_number, is_weight
from thetaset.formats.text.labels import to_label
from thetaset.formats.text.source import FilePath, display_name, read_bytes
from thetaset.formats.text.table import MAX_TITLE_ROWS, Table, read_table, split_table
from thetaset.runtime.arrays import Ints
from thetaset.weights import exact_number

_LABEL_COLUMNS = ("id", "vertex", "node", "name", "label")
_SUMMARY = re.compile(  # what spreadsheets and people call a row that sums up the others
    "(grand|sub|overall)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt(summe|ergebnis)?|average|mean)"
    "(weights?|general|général)?"
)


def assign_weights(n: int, vertices: Ints, values: Fields) -> tuple[NDArray[Any], Ints]:
    """The weight of each vertex, and the vertices that have none and so get 1. A conflict is refused."""
    given = values.weights()
    weights = np.ones(n, dtype=given.dtype)
    weights[vertices[::-1]] = given[::-1]
    for position in np.flatnonzero(weights[vertices] != given).tolist():
        if exact_number(weights[vertices[position]]) != exact_number(given[position]):
            raise values.error(position, "this vertex already has a different weight")
    return weights, np.flatnonzero(np.bincount(vertices, minlength=n) == 0)


class WeightsFile:
    """A file of weights, read once for any number of graphs.

    An `unordered` graph, such as that of an edge list, has only the vertices it names, and may get more.
    """

    def __init__(self, path: FilePath, unordered: bool) -> None:
        self.name, self.unordered = display_name(path), unordered
        with located(self.name):
            self.text = clean_text(read_bytes(path))[0]

    def put_on(self, listing: Listing) -> Listing:
        """The listing with these weights."""
        with located(self.name):
            return _with_weights(listing, self.text, self.unordered)


def _with_weights(listing: Listing, text: bytes, unordered: bool) -> Listing:
    table, n = read_table(text).filled(), len(listing.labels)
    if named := _named_columns(table):
        return _by_label(listing, *named, unordered)
    rows = _data_rows(table, listing)
    if _has_decimal_commas(rows, n):
        rows = _data_rows(split_table(text, b"", b"#%").filled(), listing)
        listing = listing.with_note("read the commas of the weights as decimal commas")
    if len(rows) and np.all(rows.widths == 3) and set(rows.column(0).words()) <= set("nNvV"):
        rows = rows.without_columns(1)
    if len(rows) and rows.widths[0] == 2 and (len(rows) > 1 or n != 2):
        rows.require(rows.widths == 2, "'label weight'")
        return _by_label(listing, rows, 0, 1, unordered)
    if len(table) > len(rows) and table.widths[0] == 1 and plain(table.row(0)[0]) in _LABEL_COLUMNS:
        raise table.error(0, "the file has a column of labels, but none of weights")
    if len(rows) > 1:
        rows.require(rows.widths == 1, "one weight, or 'label weight' on every line")
    weights = rows.cells().weights()
    if len(weights) == n + 1 and weights[0] == n and len(rows) > 1:
        weights = weights[1:]
        listing = listing.with_note(f"skipped the first of the weights, {n}, as their count")
    if unordered and not all(isinstance(label, int) for label in listing.labels):
        raise FormatError("the vertices of this edge list have no order; write lines 'label weight'")
    if len(weights) != n:
        raise FormatError(f"{counted(len(weights), 'weight')} for {counted(n, 'vertex', 'vertices')}")
    return replace(listing, weights=weights)


def _named_columns(rows: Table) -> tuple[Table, int, int] | None:
    """The rows under a header that names a column 'weight', and the columns of label and weight."""
    for row in range(min(MAX_TITLE_ROWS + 1, len(rows) - 1)):
        names, body = [plain(name) for name in rows.row(row)], rows[row + 1 :]
        if "weight" in names and len(names) > 1 and (rows.delimited or len(names) == body.widths[0]):
            weight = names.index("weight")
            usual = [names.index(name) for name in _LABEL_COLUMNS if name in names]
            label = usual[0] if usual else int(weight == 0)
            body.require(body.widths > max(label, weight), "a label and a weight")
            return body, label, weight
    return None


def _has_decimal_commas(rows: Table, n: int) -> bool:
    """Whether n lines such as '2,5' are numbers: what precedes the commas cannot be one label for each."""
    if len(rows) != n or not rows.delimited or rows.widths.max(initial=0) != 2:
        return False
    pairs = rows[rows.widths == 2]
    commas = pairs.fields.text[pairs.column(0).ends[0] : pairs.column(1).starts[0]] == b","
    repeated = len(pairs) < n or len(set(rows.column(0).raw_words())) < n
    return commas and repeated and bool(np.all(pairs.column(1).digits() >= 0)) and rows.is_numeric(0)


def _data_rows(rows: Table, listing: Listing) -> Table:
    """The rows after any title or header, which ends with a word and does not start with a vertex."""
    for _ in range(min(MAX_TITLE_ROWS, len(rows) - 1)):
        words = rows.row(0)
        ends_with_weight = (is_number(words[-1]) or is_weight(words[-1])) and words != [
            "",
            "0",
        ]  # not pandas's
        fits = ends_with_weight or to_label(words[0]) in listing.labels
        if (fits and len(words) == rows.widths[-1]) or rows.is_numeric(0):
            break
        rows = rows[1:]
    return rows


def _by_label(listing: Listing, rows: Table, label_column: int, weight_column: int, extend: bool) -> Listing:
    vertex_of = {label: vertex for vertex, label in enumerate(listing.labels)}
    n, names = len(vertex_of), rows.column(label_column).words()
    totals = [
        row for row, name in enumerate(names) if name not in vertex_of and _SUMMARY.fullmatch(plain(name))
    ]
    notes = [
        f"skipped line {rows.lines[row]} of the weights, {quoted(names[row])}, as a summary" for row in totals
    ]
    rows = rows[np.delete(np.arange(len(rows)), totals)]
    labels = list(map(to_label, rows.column(label_column).words()))
    for own, theirs in ((1, 0), (0, 1)):
        if n and set(labels) == set(range(theirs, theirs + n)) and set(vertex_of) == set(range(own, own + n)):
            notes.append(
                f"the weights are numbered from {theirs} and the graph from {own}; matched them in order"
            )
            labels = [int(name) + own - theirs for name in map(str, labels)]
    vertices = np.array([vertex_of.setdefault(label, len(vertex_of)) for label in labels], dtype=np.int64)
    weights, missing = assign_weights(len(vertex_of), vertices, rows.column(weight_column))
    added = [quoted(str(label)) for label in list(vertex_of)[n:]]
    if added and (not extend or len(missing)):
        lacking = f", and vertex {listing.labels[missing[0]]!r} has no weight" if len(missing) else ""
        raise rows.error(int(np.argmax(vertices >= n)), f"the graph has no vertex {added[0]}{lacking}")
    if len(missing):
        others = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
        raise FormatError(f"no weight for vertex {listing.labels[missing[0]]!r}{others}")
    if added:
        count = counted(len(added), "isolated vertex", "isolated vertices")
        notes.append(
            f"added {count} from the weights file: {', '.join(added[:3] + ['…'] * (len(added) > 3))}"
        )
    return replace(listing, labels=list(vertex_of) if added else listing.labels, weights=weights).with_note(
        *notes
    )
