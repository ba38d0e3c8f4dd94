"""From a path to a graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from numbers import Integral
from typing import TYPE_CHECKING

from thetaset.errors import InputError
from thetaset.formats.codecs import dimacs, graph6
from thetaset.formats.listing import Listing, located, quoted
from thetaset.formats.registry import checked_format
from thetaset.formats.text.decoding import clean_text
from thetaset.formats.text.notations import without_line_quotes
from thetaset.formats.text.source import FilePath, decompressed, display_name, read_bytes, standard_input
from thetaset.graph import Graph

if TYPE_CHECKING:
    from thetaset.formats.edges.headings import Columns


@dataclass(frozen=True)
class GraphFile:
    """A file that has been read: its format, and one graph or several."""

    name: str
    format: str
    listings: Sequence[Listing]
    guessed_encoding: bool = False

    def __len__(self) -> int:
        return len(self.listings)

    def graph(self, index: int | None = None, *, weights: FilePath | None = None) -> Graph:
        """The only graph, or the one at `index` (from 0), with the vertex weights of a file if given."""
        last = len(self) - 1
        with located(self.name):
            if index is None and last:
                raise InputError(
                    f"the file holds {len(self):,} graphs; choose one with --index, from 0 to {last}"
                )
            if index is not None and not (isinstance(index, Integral) and 0 <= index <= last):
                raise InputError(f"--index must be from 0 to {last}, not {index!r}")
        return next(self.graphs(map(self.listings.__getitem__, [index or 0]), weights))

    def graphs(self, listings: Iterator[Listing], weights: FilePath | None) -> Iterator[Graph]:
        """The graph of each of some listings, which are taken one at a time."""
        if weights is not None:
            from thetaset.formats.weights import WeightsFile

            weights_file = WeightsFile(weights, self.format in ("edge-list", "adjacency-list", "sif"))
        while True:
            with located(self.name):
                if (listing := next(listings, None)) is None:
                    return
            if self.guessed_encoding and (odd := [word for word in listing.words() if not word.isascii()]):
                listing = listing.with_note(
                    f"the file is not UTF-8; read labels such as {quoted(odd[0])} as Windows-1252"
                )
            listing = listing if weights is None else weights_file.put_on(listing)
            with located(self.name):
                yield listing.graph(self.name)


def open_graph(
    path: FilePath,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    taken: bytes = b"",
) -> GraphFile:
    """Read a file, or standard input for '-' after the bytes already `taken`, and say what it holds."""
    chosen, name = None if format is None else checked_format(format), display_name(path)
    ends = None if columns is None else _checked_columns(columns, chosen)
    with located(name):
        return _parse(read_bytes(path, taken), name, "edge-list" if ends else chosen, ends)


def stream_graphs(
    path: FilePath,
    *,
    format: str | None = None,
    weights: FilePath | None = None,
    columns: Sequence[str | int] | None = None,
) -> Iterator[tuple[str, Graph]]:
    """Each graph of a file, with its format. On standard input, graph6 and sparse6 are read line by line."""
    name, first_line = display_name(path), b""
    if path == "-" and columns is None and format in (None, "graph6", "sparse6"):
        with located(name):
            first_line = standard_input().readline()
    if variant := graph6.variant(first_line):
        file = GraphFile(name, variant, ())
        listings = graph6.read_lines(chain([first_line], standard_input()))
    else:
        file = open_graph(path, format=format, columns=columns, taken=first_line)
        listings = iter(file.listings)
    for graph in file.graphs(listings, weights):
        yield file.format, graph


def read_graph(
    path: FilePath,
    *,
    format: str | None = None,
    complement: bool = False,
    weights: FilePath | None = None,
    index: int | None = None,
    columns: Sequence[str | int] | None = None,
) -> Graph:
    """Read a graph in any known format, compressed or not, from a file or from standard input ('-').

    The format is recognised from the content unless `format` names it. `weights` is a file of vertex
    weights, and `index` picks a graph, from 0, in a file of several. `columns` gives the two ends in an
    edge list, by their names in its header or by their positions from 1; the graph's `columns` says which
    were used. Nothing is complemented unasked.
    Raises InputError, with file, line and cause; dropped loops and the like give an InputWarning.
    """
    graph = open_graph(path, format=format, columns=columns).graph(index, weights=weights)
    return graph.complement() if complement else graph


def parse_graph(content: bytes, name: str = "the input", *, format: str | None = None) -> Graph:
    """Read content that is already in memory. `name` stands for the file's.

    >>> parse_graph(b"p edge 4 1\\ne 1 2\\n")
    Graph(n=4, m=1)
    """
    chosen = None if format is None else checked_format(format)
    with located(name):
        file = _parse(decompressed(content), name, chosen)
    return file.graph()


def add_weights(graph: Graph, path: FilePath) -> Graph:
    """The graph with the vertex weights of a file."""
    return GraphFile(display_name(path), "", [Listing(graph.labels, graph.edges)]).graph(weights=path)


def _checked_columns(columns: Sequence[str | int], format: str | None) -> Columns:
    if format not in (None, "edge-list"):
        raise InputError(f"--columns is for edge lists, not for {format}")
    match columns:
        case [str(source), str(target)] if source != target:
            return source, target
        case [int(left), int(right)] if left != right and 0 < min(left, right) <= max(left, right) < 10**6:
            return left, right
    raise InputError(f"--columns takes two different names, or two positions from 1, not {columns!r}")


def _parse(content: bytes, name: str, format: str | None, columns: Columns | None = None) -> GraphFile:
    if format == "dimacs-binary" or (format in (None, "dimacs") and dimacs.is_binary(content)):
        from thetaset.formats.signatures import refuse_foreign

        refuse_foreign(content)
        return GraphFile(name, "dimacs-binary", [dimacs.read_binary(content)])
    text, guessed_encoding = clean_text(content)
    del content
    text = without_line_quotes(text)
    if format is None and text.startswith((b"c", b"p ")) and (format := dimacs.announced_format(text)):
        return GraphFile(name, format, [dimacs.read(text)])  # the commonest case, which loads no other reader
    from thetaset.formats.detect import read_text

    format, listings = read_text(text, name, format, columns)
    if not len(listings):
        raise InputError("the file holds no graph")
    return GraphFile(name, format, listings, guessed_encoding)
