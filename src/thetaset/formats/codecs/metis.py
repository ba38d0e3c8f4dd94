"""METIS: a line 'n m [fmt [ncon]]', then for each vertex '[size] [weights] neighbour [edge weight] …'."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from thetaset.errors import InputError
from thetaset.formats.edges.numbered import FROM_ZERO
from thetaset.formats.listing import FormatError, Listing, arc_keys, checked_order, count_edges, counted
from thetaset.formats.text.table import Table
from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints

_SAMPLE_ROWS = 1000


class _Header(NamedTuple):
    """A list has `lead` fields, the last `weights` of them weights, then `stride` for each neighbour."""

    n: int
    m: int
    lead: int
    weights: int
    stride: int


def _header(rows: Table) -> _Header | None:
    counts = rows[:1].counts()
    if not 2 <= len(counts) <= 4:
        return None
    n, m, flags, constraints = [*counts, 0, 0][:4]
    if not re.fullmatch("[01]{3}", f"{flags:03}") or constraints > 1000:
        return None
    weights = flags // 10 % 10 * max(constraints, 1)
    return _Header(n, m, flags // 100 + weights, weights, 1 + flags % 10)


def resembles(table: Table) -> bool:
    """Whether there is such a header, then at most n lists; these must look like neighbours."""
    rows = table.after_title().filled()
    header, body = _header(rows), rows[1:]
    if header is None or len(body) > header.n or (header.m > 0 and not len(body)):
        return False
    sample = body[:_SAMPLE_ROWS].without_columns(header.lead)
    return bool(np.all(sample.filled().column(0).floats() <= header.n))


def read(table: Table) -> Listing:
    """Every edge must be listed from both ends. Of several vertex weights, the first counts."""
    rows = table.after_title()
    header = _header(rows)
    if header is None:
        raise FormatError("expected the header 'n m [fmt [ncon]]'", int(rows.lines[0]) if len(rows) else None)
    line = int(rows.lines[0])
    n, body = checked_order(header.n, line), rows[1:]
    filled = body.filled()
    filled.require(filled.widths >= header.lead, f"{counted(header.lead, 'number')} before the neighbours")
    lists = filled.without_columns(header.lead)
    filled.require(lists.widths % header.stride == 0, "an edge weight after each neighbour")
    cells = lists.cells()
    names = cells[:: header.stride]
    if header.stride == 2:
        cells[1::2].numbers("the edge weight")
    first = names.first_vertex(n)
    heads = names.vertices(n, first)
    pairs = np.column_stack([np.repeat(_owners(header, body, heads), lists.widths // header.stride), heads])
    if len(filled if header.lead else body) < n and (header.lead or len(pairs) < 2 * header.m):
        found = counted(len(filled), "list")
        raise FormatError(f"the header declares {n:,} vertices, but the file is cut off after {found}", line)
    forward, backward = arc_keys(*pairs.T), arc_keys(*pairs.T[::-1])
    if not np.array_equal(np.sort(forward), np.sort(backward)):  # which may be for a repeat alone
        for position in np.flatnonzero(~np.isin(forward, backward)).tolist():
            u, v = pairs[position] + first
            raise names.error(position, f"{u} lists {v}, but {v} does not list {u}")
    if len(pairs) not in (2 * header.m, header.m):
        edges, loops = count_edges(pairs), np.count_nonzero(pairs[:, 0] == pairs[:, 1])
        if header.m not in (edges, edges + loops):
            cause = f"the header declares {counted(header.m, 'edge')}, but the file lists {edges:,}"
            raise FormatError(cause, line)
    weights = filled.column(header.lead - header.weights).weights() if header.weights else None
    notes = (f"used the first of the {header.weights} weights of each vertex",) if header.weights > 1 else ()
    return Listing(range(first, n + first), pairs, weights, notes=notes + (FROM_ZERO,) * (first == 0))


def _owners(header: _Header, body: Table, heads: Ints) -> Ints:
    """The vertex of each row that is not blank. A blank row is a vertex, unless there are too many."""
    positions = np.flatnonzero(body.widths).astype(np.int32)
    if len(positions) > header.n:
        raise body.error(positions[header.n], f"more lists than the {header.n:,} vertices of the header")
    if header.lead or len(positions) == header.n:
        return np.arange(len(positions), dtype=np.int32)
    if not len(positions) or positions[-1] < header.n:
        return positions
    named = np.unique(heads)  # exactly the vertices that are someone's neighbour have a list
    if len(named) != len(positions):
        cause = f"more lists than the {header.n:,} vertices of the header; a blank line counts as a vertex"
        raise body.error(positions[-1], cause)
    return named


def write(graph: Graph) -> Iterator[str]:
    """METIS text."""
    weights = graph.weight_texts()
    if graph.units.unit.denominator > 1:
        raise InputError("METIS holds only integer weights; use dimacs, gml or graphml")
    yield f"{graph.n} {graph.m}{' 10' if graph.weighted else ''}\n"
    for vertex, weight in enumerate(weights):
        neighbors = map(str, (graph.neighbors(vertex) + 1).tolist())
        yield " ".join([weight, *neighbors] if graph.weighted else neighbors) + "\n"
