"""Edge lists: two labels to a line, and perhaps more columns. A lone label is a vertex."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from thetaset.errors import InputError
from thetaset.formats.edges import line_checks, structure
from thetaset.formats.edges.column_names import named_pairs, plain
from thetaset.formats.edges.edge_notes import comment_notes, declared_order, label_notes, size_notes
from thetaset.formats.edges.ends import choose_ends, sample_rows, title_of
from thetaset.formats.edges.headings import Columns, Headings, find_headings
from thetaset.formats.listing import FormatError, Listing, count_one_way, counted, quoted
from thetaset.formats.text.fields import Fields
from thetaset.formats.text.labels import number_vertices, written_labels
from thetaset.formats.text.table import Table
from thetaset.graph import Graph

_SAYS_DIRECTED = re.compile(r"(?im)^[#%] *(directed|asym)\b")
_SAYS_TWO_SIDES = re.compile(r"(?m)^% *bip\b")  # KONECT numbers each side from 1
_MOST_COLUMNS = 65  # as many as a header may name, and R's row numbers
_JOINED_NUMBERS = re.compile(r"\d+[\s,;|-]+\d.*")
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity)", re.IGNORECASE)


def read(table: Table, columns: Columns | None = None) -> Listing:
    """Read the table as an edge list because the user says so. A sign of another structure is a warning."""
    found = find_headings(table.filled(), columns)
    headings = found if columns else _with_ends(found)
    listing = _listing(table.filled(), headings)
    try:
        _check_structure(headings, listing)
    except FormatError as sign:
        return listing.with_note(f"read as an edge list as asked, in spite of line {sign.line}: {sign}")
    return listing


def read_if_plain(table: Table) -> Listing:
    """As `read`, but refuse a table that may well be something else: prose, code or lists of neighbours."""
    rows = table.filled()
    found = find_headings(rows)
    line_checks.require_plain_lines(found)
    headings = _with_ends(found)
    line_checks.require_numbers_after(headings)
    listing = _listing(rows, headings)
    _check_structure(headings, listing)
    if (n := declared_order(_title(rows, headings))) > len(listing.labels):
        cause = f"the title declares {n:,} vertices, but the edges name {len(listing.labels):,}"
        raise rows.error(0, f"{cause}; add each isolated vertex on a line of its own")
    return listing


def _title(rows: Table, headings: Headings) -> str:
    return " ".join(rows[rows.lines < headings.body.lines[:1].sum()].cells().words())


def _with_ends(headings: Headings) -> Headings:
    """Choose the two columns, unless an arrow stands between them."""
    edges = headings.edges
    if headings.width < 3 or headings.ends != (0, 1) or not len(edges):
        return replace(headings, ends=next(iter(named_pairs(headings.names)), headings.ends))
    rows = edges[sample_rows(len(edges))]
    sample = [rows.padded(column).words() for column in range(min(headings.width, _MOST_COLUMNS))]
    ends, notes = choose_ends(headings.names, sample, lambda pair: edges.padded(*pair).numbered()[1])
    return replace(headings, ends=ends, notes=headings.notes + notes)


def _check_structure(headings: Headings, listing: Listing) -> None:
    if len(headings.edges) and not headings.names:
        structure.refuse_sizes(headings.body)
    line_checks.refuse_false_labels(headings, listing)
    line_checks.refuse_other_columns(headings)
    structure.refuse_blocks(headings.edges, listing.pairs)


def _listing(rows: Table, headings: Headings) -> Listing:
    """The graph of the `headings` that were found in the `rows`, with a note on each doubt."""
    body, (low, high) = headings.body, sorted(headings.ends)
    alone = body.widths == low + 1
    body.require(alone | (body.widths > high), f"labels in columns {low + 1} and {high + 1}")
    ends, lone = headings.edges.pairs(*headings.ends), body[alone].column(low)
    cells = Fields(ends.text, np.append(ends.starts, lone.starts), np.append(ends.ends, lone.ends))
    if len(cells.positions_of("")):
        raise cells.error_at("", "a label is empty")
    for word in filter(_JOINED_NUMBERS.fullmatch, lone.words()):
        raise lone.error_at(word, f"{quoted(word)} is not separated as the other lines are")
    _check_edge_weights(headings)
    head = "\n".join([*body.comments_above(), _title(rows, headings)])
    columns = title_of(headings.ends, headings.names) if headings.width > 2 else None
    if _SAYS_TWO_SIDES.search(head):
        return replace(_two_sides(ends), columns=columns)
    labels, vertices = number_vertices(cells)
    pairs = vertices[: len(ends)].reshape(-1, 2)
    directed = count_one_way(pairs) if _SAYS_DIRECTED.search(head) else 0
    listing = Listing(labels, pairs, directed=directed, notes=headings.notes, columns=columns)
    notes = [*comment_notes(listing, cells, rows.comments, len(rows.comments_above()))]
    if len(lone):
        notes.append(
            f"read {counted(len(lone), 'line')} with a single label as a vertex, first on line {lone.line(0)}"
        )
    if not len(body):
        notes.append("the file has a header, but no edges")
    return listing.with_note(*notes, *label_notes(listing, cells), *size_notes(listing, head))


def _two_sides(ends: Fields) -> Listing:
    (left, tails), (right, heads) = number_vertices(ends[::2]), number_vertices(ends[1::2])
    labels = [f"L{label}" for label in left] + [f"R{label}" for label in right]
    note = "the file is marked as bipartite, so its two columns are different vertices: L1, … and R1, …"
    return Listing(labels, np.column_stack([tails, heads + len(left)]), notes=(note,))


def _check_edge_weights(headings: Headings) -> None:
    """Edge weights play no part, but nan or inf is a sign of a broken export."""
    names, edges = list(map(plain, headings.names)), headings.edges
    if not names or "weight" in names:
        column = names.index("weight") if names else max(headings.ends) + 1
        weights = edges[edges.widths > column].column(column)
        for word in filter(
            _NOT_FINITE.fullmatch, weights[np.isin(weights.initials(), list(b"nNiI-+"))].words()
        ):
            raise weights.error_at(word, f"the edge weight {quoted(word)} is not a finite number")


def write(graph: Graph, delimiter: str = " ") -> Iterator[str]:
    """A header, the edges by their labels, and then each isolated vertex alone on a line."""
    names = written_labels(graph)
    for name in names:
        if not name or name != name.strip() or not name.isprintable() or name[0] in "#%" or " #" in name:
            raise InputError(f"an edge list cannot hold the label {quoted(name)}; use gml or graphml")
    plain = all(re.fullmatch(r"[\w.]+|-\d+", name) for name in names)
    text = io.StringIO()
    quoting = csv.QUOTE_MINIMAL if plain else csv.QUOTE_ALL
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting)  # type: ignore[arg-type]
    header = ["source", "target"]
    while not set(header).isdisjoint(names):  # a header that holds a label would be read as an edge
        header = [f"{name}_id" for name in header]
    writer.writerow(header)
    writer.writerows((names[u], names[v]) for u, v in graph.edges.tolist())
    writer.writerows([names[vertex]] for vertex in np.flatnonzero(graph.degrees == 0))
    yield text.getvalue()
