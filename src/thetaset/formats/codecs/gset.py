"""GSet, the output of rudy: a line 'n m', then m lines 'u v' or 'u v weight'.

Julia's Graphs.jl saves the same, with commas, a longer first line, and perhaps several graphs to a file.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from thetaset.formats.edges.numbered import check_edge_count, numbered_edges, pair_lines
from thetaset.formats.edges.structure import refuse_blocks, refuse_sizes
from thetaset.formats.listing import FormatError, Listing, checked_order, count_arcs
from thetaset.formats.text.table import Table, read_table
from thetaset.graph import Graph

JULIA_HEADER = re.compile(rb"(?m)^[ \t]*(?:[\w.]+Graph,)?(\d+[,;\t] *\d+)[,;\t] *([ud])[,;\t].*")
_FEWEST_EDGES_OF_A_CUT_FILE = 3
_FEWEST_COUNTED_EDGES = 8


def header(rows: Table) -> tuple[int, int | None, Table] | None:
    """n, m and the later rows: from 'n m', 'n n m' as in Matrix Market, or n and perhaps m on a line each."""
    used = 2 if rows.widths[:2].tolist() == [1, 1] else 1
    match rows[:used].counts():
        case [n]:
            return n, None, rows[used:]
        case [n, *columns, m] if columns in ([], [n]):
            return n, m, rows[used:]
    return None


def resembles(table: Table) -> bool:
    """Whether the first row is best explained as such a header, perhaps of a file that is cut off."""
    rows = table.after_title().filled()
    n, m, body = header(rows) or (0, None, rows[:0])
    if not len(body):
        return m == 0
    width, ends = body.widths[0], body[body.widths > 1].pairs().floats()
    if width not in (2, 3) or np.any(body.widths[:-1] != width) or body.widths[-1] > width:
        return False
    if m is None:  # the number might count the edges instead
        return bool(np.all(ends <= n) and (n != len(body) or ends.max() - min(ends.min(), 1) + 1 == n))
    if width != rows.widths[0]:
        return True
    # The first row could be an edge, unless it counts the others or names a vertex far beyond them.
    counts = m == len(body) or (n + 1 < m <= n * n and len(body) >= _FEWEST_EDGES_OF_A_CUT_FILE)
    return counts and bool(np.all(ends <= n - (0 in ends)))


def could_be_an_edge(rows: Table) -> bool:
    """Whether a first row that does count the others may do so by chance."""
    n, m, body = header(rows) or (0, None, rows)
    if m is None or m > n:
        return False  # the row would join the only two vertices beyond all others
    return m < _FEWEST_COUNTED_EDGES or bool(set(rows.row(0)) & set(body.row(0)[:2]))


def read(table: Table) -> Listing:
    """Vertices are numbered from 1, or from 0 if vertex 0 is used and vertex n is not."""
    rows = table.after_title().filled()
    n, m, body = header(rows) or (0, None, rows[:0])
    line = int(rows.lines[:1].sum())
    if m is None and not len(body):
        raise FormatError("expected the header 'n m'", line)
    body.require((body.widths == 2) | (body.widths == 3), "'u v' or 'u v weight'")
    numbers = body.pairs().digits()
    from_zero = len(numbers) and numbers.min() == 0 and numbers.max() < n
    listing = numbered_edges(checked_order(n, line), body, first=0 if from_zero else 1)
    if m != len(body):
        refuse_blocks(body, listing.pairs)
    if m is not None and len(body) not in (m, m + 1, 2 * m):
        refuse_sizes(rows)
    notes = () if m is None else check_edge_count(n, m, listing.pairs, line)
    if len(body) > 1 and np.all(body.widths[:-1] == 3):
        body.require(body.widths == 3, "'u v weight'")
    body[body.widths == 3].column(2).numbers("the edge weight")
    return listing.with_note(*notes)


def read_julia(text: bytes) -> list[Listing]:
    """Every graph of a file from Graphs.jl."""
    directions = [found[2] for found in JULIA_HEADER.finditer(text)]
    rows = read_table(JULIA_HEADER.sub(rb"\1,@", text).replace(b";", b",").replace(b"\t", b",")).filled()
    is_header = rows.fields[rows.first + rows.widths - 1].initials() == ord("@")
    if not directions or is_header.sum() != len(directions):
        raise FormatError("expected a first line such as '4,2,u,graph,2,Int64,simplegraph'")
    parts = replace(rows, widths=rows.widths - is_header).split_at(np.flatnonzero(is_header))
    return [
        replace(listing, directed=count_arcs(listing.pairs)) if direction == b"d" else listing
        for listing, direction in zip(map(read, parts), directions, strict=True)
    ]


def write(graph: Graph) -> Iterator[str]:
    """GSet text, with edge weights of 1."""
    yield f"{graph.n} {graph.m}\n"
    yield from pair_lines("%d %d 1", graph.edges)
