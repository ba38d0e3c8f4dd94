"""DIMACS graphs, as text or as a binary triangle, and PACE, which is DIMACS without the letter e."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from thetaset.formats.edges.numbered import check_edge_count, numbered_edges, pair_lines
from thetaset.formats.listing import FormatError, Listing, checked_order, count_one_way, counted, quoted
from thetaset.formats.text.decoding import clean_text, line_at
from thetaset.formats.text.fields import to_count
from thetaset.formats.text.notations import without_padding
from thetaset.formats.text.table import Table, split_table
from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints

PROBLEM_LINE = re.compile(
    rb"^[ \t]*p(?P<gap>[ \t,;]+)(?:(?P<kind>[a-z][\w-]*)[ \t,;]+)?\d", re.IGNORECASE | re.MULTILINE
)
_OTHER_PROBLEMS = ("cnf", "wcnf", "hs", "htd", "max", "min", "asn", "ocr")
_DIMACS_PROBLEMS = ("edge", "edges", "col", "clq", "clique", "graph", "sp", *_OTHER_PROBLEMS)
_PACE_PROBLEMS = ("td", "tw", "tww", "ds", "vc", "cep")
_LETTERED_EDGE = re.compile(rb"^[ \t]*[ea][ \t,;]+\d+[ \t,;]+\d", re.IGNORECASE | re.MULTILINE)
_HEAD_BYTES = 2**18
_PREAMBLE_LENGTH = re.compile(rb"[ \t]*(\d{1,9})[ \t]*\r?\n")
_COMMENTS = b"cC#%"


def announced_format(text: bytes) -> str | None:
    """'dimacs' or 'pace', if a problem line near the start says so."""
    problem = PROBLEM_LINE.search(text, 0, _HEAD_BYTES)
    if problem is None:
        return None
    kind = (problem["kind"] or b"").decode().lower()
    if kind in _DIMACS_PROBLEMS or _LETTERED_EDGE.search(text, problem.end(), _HEAD_BYTES):
        return "dimacs"
    return "pace" if kind in _PACE_PROBLEMS else None


def read(text: bytes) -> Listing:
    """Read DIMACS or PACE text."""
    n, m, line, rows = _split_header(text)
    kinds = _kinds(rows)
    lettered, bare = (kinds == ord("e")) | (kinds == ord("a")), kinds == ord("0")
    rows.require(lettered | bare | np.isin(kinds, list(b"nvdx")), "a line 'e u v' or 'n v weight'")
    edges = replace(rows, first=rows.first + lettered, widths=rows.widths - lettered)[lettered | bare]
    rows[lettered | bare].require((edges.widths == 2) | (edges.widths == 3), "an edge of two vertices")
    listing = numbered_edges(n, edges)
    edges[edges.widths == 3].column(2).numbers("the edge weight")
    if m is not None:
        listing = listing.with_note(*check_edge_count(n, m, listing.pairs, line))
    directed = count_one_way(listing.pairs) if np.any(kinds == ord("a")) else 0
    return _with_weights(replace(listing, directed=directed), rows, kinds)


def _split_header(text: bytes) -> tuple[int, int | None, int, Table]:
    """n, m and the number of the problem line, and the rows after it. Any other text before it is a title."""
    found = PROBLEM_LINE.search(text)
    delimiter = found["gap"].strip()[:1] if found else b""
    if not delimiter and text[-256:].rstrip().endswith((b",", b";")):
        text = without_padding(text)
        found = PROBLEM_LINE.search(text)
    rows = split_table(text, delimiter, _COMMENTS).filled()
    if len(rows) and [word.lower() for word in rows.row(-1)] in (["eof"], ["end"]):
        rows = rows[:-1]
    if found is None:
        raise FormatError("no line 'p edge n m': the file is cut off, or is not a DIMACS graph")
    line = line_at(text, found.start())
    at = int(np.searchsorted(rows.lines, line))
    title = rows[:at]
    title.require((title.widths != 3) | ~np.isin(_kinds(title), list(b"en")), "the line 'p edge n m' first")
    kind, words = (found["kind"] or b"").decode().lower(), rows.row(at)
    if kind in _OTHER_PROBLEMS:
        raise FormatError(f"'p {kind}' is a DIMACS problem of another kind, not a graph", line)
    counts = [count for word in words[2 if kind else 1 :][:2] if (count := to_count(word)) is not None]
    if len(counts) < 2 and (len(words) != 3 or not kind or not counts or at == len(rows) - 1):
        raise FormatError(f"expected 'p edge n m', not {quoted(' '.join(words))}; is it cut off?", line)
    return checked_order(counts[0], line), counts[1] if counts[1:] else None, line, rows[at + 1 :]


def _kinds(rows: Table) -> Ints:
    """The lower-case letter that starts each row, '0' for a number and '?' for anything else."""
    heads = rows.column(0)
    initials = heads.initials()
    letters = np.where(heads.ends - heads.starts == 1, initials | 0x20, np.uint8(ord("?")))
    return np.where((initials >= ord("0")) & (initials <= ord("9")), np.uint8(ord("0")), letters)


def _with_weights(listing: Listing, rows: Table, kinds: Ints) -> Listing:
    """From 'n' lines. The standard's 'v' lines are coordinates, but without a 'd' line some mean weights."""
    chosen = kinds == ord("n")
    if not chosen.any() and not np.any(kinds == ord("d")):
        chosen = (kinds == ord("v")) & (rows.widths == 3)
    if not chosen.any():
        return listing
    from thetaset.formats.weights import assign_weights

    rows, n, first = rows[chosen], len(listing.labels), 0 if 0 in listing.labels else 1
    rows.require(rows.widths == 3, "'n vertex weight'")
    weights, missing = assign_weights(n, rows.column(1).vertices(n, first), rows.column(2))
    note = f"gave weight 1 to {counted(len(missing), 'vertex', 'vertices')} with no 'n' line"
    return replace(listing.with_note(note) if len(missing) else listing, weights=weights)


def is_binary(content: bytes) -> bool:
    """Whether the content is a length, then a preamble of that length with a problem line, then no text."""
    length = _PREAMBLE_LENGTH.match(content)
    if length is None:
        return False
    end = length.end() + int(length[1])
    return content[end : end + 1] in (b"", b"\0", b"\x80") and bool(PROBLEM_LINE.search(content, 0, end))


def read_binary(content: bytes) -> Listing:
    """After the preamble, row v (from 0) of the lower triangle fills v // 8 + 1 bytes, high bit first."""
    length = _PREAMBLE_LENGTH.match(content)
    if length is None:
        raise FormatError("binary DIMACS starts with the length of its preamble", 1)
    end = length.end() + int(length[1])
    n, m, _, rows = _split_header(clean_text(b"\n" + content[length.end() : end])[0])
    triangle = np.frombuffer(content, np.uint8)[end:]
    size = n + 4 * (n // 8) * (n // 8 - 1) + (n // 8) * (n % 8)  # the sum of v // 8 + 1 over the rows
    if len(triangle) < size or content[end + size :].strip():
        fault = "is cut off" if len(triangle) < size else "is damaged, perhaps by a transfer in text mode"
        raise FormatError(f"the file {fault}: {n:,} vertices take {size:,} bytes, not {len(triangle):,}")
    row_starts = _row_starts(n)
    bits = np.flatnonzero(np.unpackbits(triangle[:size]))
    high = np.searchsorted(row_starts, bits, side="right") - 1
    pairs = np.column_stack([high, bits - row_starts[high]])
    pairs = pairs[pairs[:, 1] <= high]
    listing = Listing(range(1, n + 1), pairs)
    if m not in (None, len(pairs), 2 * len(pairs)):
        listing = listing.with_note(f"the header declares {m:,} edges, but there are {len(pairs):,}")
    return _with_weights(listing, rows, _kinds(rows))


def _row_starts(n: int) -> Ints:
    """The bit at which each row of the triangle starts, and the total."""
    starts: Ints = 8 * np.concatenate([[0], np.cumsum(np.arange(n) // 8 + 1)])
    return starts


def _preamble(graph: Graph) -> Iterator[str]:
    yield f"p edge {graph.n} {graph.m}\n"
    if graph.weighted:
        yield "".join(f"n {vertex} {weight}\n" for vertex, weight in enumerate(graph.weight_texts(), 1))


def write(graph: Graph) -> Iterator[str]:
    """DIMACS text."""
    yield from _preamble(graph)
    yield from pair_lines("e %d %d", graph.edges)


def write_pace(graph: Graph) -> Iterator[str]:
    """PACE text."""
    yield f"p td {graph.n} {graph.m}\n"
    yield from pair_lines("%d %d", graph.edges)


def write_binary(graph: Graph) -> Iterator[str | bytes]:
    """Binary DIMACS."""
    preamble, row_starts = "".join(_preamble(graph)), _row_starts(graph.n)
    yield f"{len(preamble)}\n{preamble}"
    triangle = np.zeros(row_starts[-1] // 8, dtype=np.uint8)
    byte, bit = np.divmod(row_starts[graph.edges[:, 1]] + graph.edges[:, 0], 8)
    np.bitwise_or.at(triangle, byte, (0x80 >> bit).astype(np.uint8))
    yield triangle.tobytes()
