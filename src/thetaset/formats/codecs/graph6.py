"""nauty's graph6, sparse6 and digraph6: one graph to a line, six bits to a character."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from thetaset.formats.listing import FormatError, Listing, checked_order, count_arcs, counted
from thetaset.formats.text.notations import first_lines
from thetaset.formats.text.table import Table, split_table
from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints
from thetaset.runtime.machine import require_memory

_HEADER = re.compile(rb">>(?:graph6|sparse6|digraph6)<<", re.IGNORECASE)
_CODE = re.compile(rb"(?P<mark>[:&]?)(?:~~([?-~]{6})|~(?!~)([?-~]{3})|([?-}]))(?P<data>[?-~]*)")
_OFFSET = 63


class _Listings(Sequence[Listing]):
    """The graphs of a list, each decoded when it is asked for."""

    def __init__(self, rows: Table) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return _decode(self._rows.row(index)[0].encode(), int(self._rows.lines[index]))


def variant(head: bytes) -> str | None:
    """'graph6' or 'sparse6' if the start of a text is such a list, else None."""
    lines = first_lines(head, comments=b"#")[:50]
    codes = [code for line in lines if (code := _HEADER.sub(b"", line))]
    if len(codes) > 1 and not _is_code(codes[0]) and re.search(rb"[A-Za-z]{3}", codes[0]):
        codes = codes[1:]  # a title
    if any(map(_HEADER.match, lines)) or (codes and all(map(_CODE.fullmatch, codes)) and _is_code(codes[0])):
        return "sparse6" if codes and codes[0].startswith(b":") else "graph6"
    return None


def _is_code(code: bytes) -> bool:
    if not (found := _CODE.fullmatch(code)):
        return False
    return code.startswith(b":") or len(code) > 2**16 or len(found["data"]) == _length(found)  # or a sample


def read(text: bytes) -> Sequence[Listing]:
    """Vertices are numbered from 0."""
    rows = split_table(_HEADER.sub(b"", text), b"", b"#").filled()
    if len(rows) > 1 and (rows.widths[0] > 1 or not _CODE.fullmatch(rows.row(0)[0].encode())):
        rows = rows[1:]  # a title
    rows.require(rows.widths == 1, "one graph6 or sparse6 code")
    return _Listings(rows)


def read_lines(lines: Iterable[bytes]) -> Iterator[Listing]:
    """The graph of each line of a stream, as soon as the line has come."""
    for number, line in enumerate(lines, 1):
        if (code := _HEADER.sub(b"", line).strip()) and not code.startswith(b"#"):
            yield _decode(code, number)


def _order(code: re.Match[bytes]) -> int:
    """The number of vertices, which takes 6, 3 or 1 characters."""
    digits = code[2] or code[3] or code[4]
    return sum((byte - _OFFSET) << 6 * place for place, byte in enumerate(reversed(digits)))


def _length(code: re.Match[bytes]) -> int:
    """The data's length. digraph6 lists the whole adjacency matrix, and graph6 its upper triangle."""
    return ((_order(code) ** 2 if code["mark"] else math.comb(_order(code), 2)) + 5) // 6


def _decode(text: bytes, line: int) -> Listing:
    if text.startswith(b";"):
        raise FormatError("incremental sparse6 is not read; convert it with nauty's copyg -s", line)
    if not (code := _CODE.fullmatch(text)):
        raise FormatError("the line is cut off, or has characters other than those from ? to ~", line)
    n, data = checked_order(_order(code), line), code["data"]
    bits = np.unpackbits(np.frombuffer(data, np.uint8) - np.uint8(_OFFSET)).reshape(-1, 8)[:, 2:].ravel()
    if code["mark"] == b":":
        return Listing(range(n), _sparse_pairs(n, bits))
    if len(data) != (needed := _length(code)):
        hint = "; is the line cut off?" if len(data) < needed else ""
        raise FormatError(
            f"{n:,} vertices take {counted(needed, 'character')}, not {len(data):,}{hint}", line
        )
    if code["mark"]:
        pairs = np.argwhere(bits[: n * n].reshape(n, n))
        return Listing(range(n), pairs, directed=count_arcs(pairs))
    return Listing(range(n), pairs_of_ranks(n, np.flatnonzero(bits[: math.comb(n, 2)])))


def pairs_of_ranks(n: int, ranks: Ints) -> Ints:
    """The pairs at these places in the order (0, 1), (0, 2), (1, 2), (0, 3), …"""
    vertices = np.arange(n, dtype=np.int64)
    first_rank = vertices * (vertices - 1) // 2
    high = np.searchsorted(first_rank, ranks, side="right") - 1
    return np.column_stack([ranks - first_rank[high], high])


def _sparse_pairs(n: int, bits: Ints) -> Ints:
    """For each (b, x): add b to v; then move v up to x if x is larger, and else {x, v} is an edge."""
    width = max(n - 1, 0).bit_length()
    items = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
    steps, others = np.cumsum(items[:, 0], dtype=np.int64), np.zeros(len(items), dtype=np.int64)
    for place in range(1, width + 1):
        others = others << 1 | items[:, place]
    current = steps + np.maximum.accumulate(np.concatenate([[0], others - steps]))[:-1]
    return np.column_stack([others, current])[(others <= current) & (current < n)]


def write(graph: Graph) -> Iterator[bytes]:
    """One line of graph6."""
    n, (low, high) = graph.n, graph.edges.T.astype(np.int64)
    size = (math.comb(n, 2) + 5) // 6
    require_memory(2 * size, f"graph6 for {n:,} vertices")
    sextets = np.zeros(size, dtype=np.uint8)
    place, bit = np.divmod(high * (high - 1) // 2 + low, 6)
    np.bitwise_or.at(sextets, place, (0x20 >> bit).astype(np.uint8))
    marks, digits = (0, 1) if n < 63 else (1, 3) if n < 258_048 else (2, 6)
    yield b"~" * marks + bytes(_OFFSET + (n >> 6 * place & 63) for place in reversed(range(digits)))
    yield (sextets + np.uint8(_OFFSET)).tobytes() + b"\n"


def write_sparse(graph: Graph) -> Iterator[bytes]:
    """One line of sparse6."""
    import networkx as nx

    numbered = nx.empty_graph(graph.n)
    numbered.add_edges_from(graph.edges.tolist())
    yield nx.to_sparse6_bytes(numbered, header=False)
