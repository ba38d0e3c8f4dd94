"""Adjacency lists: on each line a label, perhaps a colon, and then the labels of its neighbours.

Cytoscape's SIF is such a list, with the kind of interaction after the first label.
"""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from thetaset.errors import InputError
from thetaset.formats.edges.column_names import named_ends
from thetaset.formats.edges.structure import refuse_numbered_lists
from thetaset.formats.listing import FormatError, Listing, count_one_way, quoted
from thetaset.formats.text.decoding import line_at
from thetaset.formats.text.labels import number_vertices, written_labels
from thetaset.formats.text.notations import first_lines
from thetaset.formats.text.table import Table, read_table, split_table
from thetaset.graph import Graph

_OWNER = re.compile(rb"(?m)^[ \t]*([^\s:,;#%]+)[ \t]*:(?=\s|$)")
_COMMENT = re.compile(rb"(?m)^# (adjacency list: |GMT \w{3} \w{3} )")
_NO_LIST = re.compile(rb"(?m)^[ \t]*[^\s#%/:][^:\n]*$")
_NO_NUMBERED_LIST = re.compile(
    _NO_LIST.pattern + rb"|(?<=\n\n)[a-zA-Z]{3}.*|^[ \t]*[A-Z][a-z]{4}.*|\d+\(\d.*"
)
_HEAD_BYTES = 2**12
_SAMPLE_ROWS = 1000


def is_marked(head: bytes) -> bool:
    """Whether a comment, as networkx's time stamp does, or colons show the text to be adjacency lists."""
    return (bool(_COMMENT.search(head, 0, _HEAD_BYTES)) and b"{" not in head) or _has_colons(head)


def _has_colons(head: bytes) -> bool:
    """Whether the first lines, but for a title, all start with a label and a colon."""
    lines = first_lines(head)
    owners = [found[1] for line in lines if (found := _OWNER.match(line))]
    if len(owners) < 2 or not all(map(_OWNER.match, lines[1:])):
        return False
    listed = set(re.split(rb"[\s,;\[\]]+", _OWNER.sub(b"", b"\n".join(lines))))
    return all(map(bytes.isdigit, owners)) or bool(listed & set(owners))


def read(text: bytes) -> list[Listing]:
    """Every graph of the file. An edge may be listed from one end or from both."""
    if not _has_colons(text):
        return _read_graphs(read_table(text))
    first, second = islice(_OWNER.finditer(text), 2)
    start = (second if first[1].isalpha() and second[1].isdigit() else first).start()  # after any title
    lists = b"\n" * text.count(b"\n", 0, start) + text[start:]
    if stray := (_NO_NUMBERED_LIST if second[1].isdigit() else _NO_LIST).search(lists):
        line = line_at(lists, stray.start())
        raise FormatError(f"{quoted(stray[0].decode())} is no list of neighbours", line)
    table = read_table(_OWNER.sub(rb"\1 ", lists).translate(bytes.maketrans(b",;[]{}", b"      ")))
    refuse_numbered_lists(table.filled())
    return _read_graphs(table)


def _read_graphs(table: Table) -> list[Listing]:
    """A graph ends where the first vertex gets another list, if each vertex so far has had just one."""
    rows = table.filled()
    starts = rows.column(0).positions_of(rows.row(0)[0]) if len(rows) else np.empty(0, dtype=int)
    if len(starts) > 1:
        parts = rows.split_at(starts)
        listings = [read_rows(part) for part in parts]
        if all(len(each.labels) == len(part) for each, part in zip(listings, parts, strict=True)):
            return listings
        if len(later := np.intersect1d(starts[1:][np.diff(starts) > 1], rows.block_starts())):
            raise rows.error(later[0], "a second graph seems to start here; give each graph its own file")
    return [read_rows(rows)]


def read_sif(text: bytes) -> Listing:
    """Each line is a vertex alone, or a vertex, a kind of interaction and any number of targets."""
    tabbed = re.search(rb"\S *\t[ \t]*\S", text)  # then labels may hold spaces
    rows = (split_table(text, b"\t", b"#") if tabbed else read_table(text)).filled()
    rows.require(rows.widths != 2, "a source, a kind of interaction and at least one target")
    if len(rows) and named_ends(rows.row(0)) == (0, 2):
        rows[:1].require(rows.widths[:1] == 3, "no columns but source, interaction and target")
        rows = rows[1:]
    return read_rows(rows, first_neighbor=2)


def read_rows(table: Table, first_neighbor: int = 1) -> Listing:
    """Read a table whose rows are the lists of one graph, without colons."""
    rows = table.filled()
    cells = rows.cells()
    owners = np.repeat(np.cumsum(rows.widths) - rows.widths, rows.widths)
    columns = np.arange(len(cells)) - owners
    filled = (cells.starts < cells.ends) & ((columns == 0) | (columns >= first_neighbor))
    rows.require(filled[np.unique(owners)], "a label at the start of the line")
    labels, numbered = number_vertices(cells[filled])
    vertices = np.zeros(len(cells), dtype=np.int32)
    vertices[filled] = numbered
    neighbors = filled & (columns > 0)
    return Listing(labels, np.column_stack([vertices[owners[neighbors]], vertices[neighbors]]))


def checks_itself(table: Table) -> bool:
    """Whether each vertex has one row, and each edge is in the rows of both its ends."""
    rows = table.filled()
    owners = rows[:_SAMPLE_ROWS].column(0).words()
    if len(rows) < 3 or rows.widths.max() < 3 or len(set(owners)) < len(owners):
        return False
    try:
        listing = read_rows(rows)
    except InputError:
        return False
    loops = np.any(listing.pairs[:, 0] == listing.pairs[:, 1])
    return len(listing.labels) == len(rows) and not loops and count_one_way(listing.pairs) == 0


def write(graph: Graph) -> Iterator[str]:
    """Each vertex with all its neighbours, without a colon, as networkx reads it."""
    names = written_labels(graph)
    for name in names:
        if not re.fullmatch(r"[\w.]+|-\d+", name):
            raise InputError(f"an adjacency list cannot hold the label {quoted(name)}; use gml or graphml")
    yield "# adjacency list: each vertex, then its neighbours\n"
    for vertex, name in enumerate(names):
        yield " ".join([name, *(names[other] for other in graph.neighbors(vertex).tolist())]) + "\n"
