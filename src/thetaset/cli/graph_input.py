"""The arguments that name a graph, shared by every command that takes one."""

import argparse
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, partial
from pathlib import Path

from thetaset.cli.common import say
from thetaset.errors import InputError
from thetaset.formats import open_graph
from thetaset.formats.read import add_weights, stream_graphs
from thetaset.formats.registry import READABLE
from thetaset.graph import Graph

_CLIQUE_FILE = re.compile(r"\.w?clq(\.b)?(\.gz|\.bz2|\.xz)?$", re.IGNORECASE)


@dataclass(frozen=True)
class LoadedGraph:
    """A graph as it was read, and where it came from. `format` is 'catalogue' for a benchmark's name.

    With `complement`, the stable set problem is on the complement of `stored`: it asks for a clique.
    That complement is built only if `graph` is used. `index` is set for --index all.
    """

    stored: Graph
    complement: bool
    format: str
    index: int | None = None
    graphs_in_file: int = 1

    @cached_property
    def graph(self) -> Graph:
        """The graph of the stable set problem."""
        return self.stored.complement() if self.complement else self.stored

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self.stored.n

    @property
    def m(self) -> int:
        """The number of edges of `graph`."""
        return math.comb(self.n, 2) - self.stored.m if self.complement else self.stored.m

    @property
    def origin(self) -> dict[str, object]:
        """What each JSON object starts with: the graph's `index` in a list, and a table's `columns`."""
        facts = {"index": self.index, "columns": self.stored.columns}
        return {key: value for key, value in facts.items() if value is not None}

    @property
    def sizes(self) -> str:
        """What each text says of the graph: n, m and a table's columns."""
        columns = " from the columns {} and {}".format(*self.stored.columns) if self.stored.columns else ""
        return f"n = {self.n}, m = {self.m}{columns}"


def add_graph_arguments(parser: argparse.ArgumentParser, *, several: bool = False) -> None:
    """Add GRAPH and the flags that say how to read it. `several` allows --index all; see `each_graph`."""
    kinds = "a file, - for standard input, or a benchmark such as keller4 or 1dc.256"
    parser.add_argument("graph", metavar="GRAPH", help=kinds)
    group = parser.add_argument_group("reading the graph")
    group.add_argument("--format", help=f"{', '.join(READABLE)} (default: recognised from the content)")
    group.add_argument("--complement", action="store_true", help="use the complement, to find a clique")
    group.add_argument("--weights", metavar="FILE", help="vertex weights: one to a line, or 'label weight'")
    group.add_argument(
        "--columns", type=_columns, metavar="A,B", help="an edge list's two ends: names, or positions from 1"
    )
    purpose = "which graph of a list file, from 0" + (", or all for each in turn" if several else "")
    group.add_argument("--index", type=partial(_index, several), metavar="K", help=purpose)


def _index(several: bool, text: str) -> int | str:
    try:
        return text if several and text == "all" else int(text)
    except ValueError:
        cause = "this command takes one graph" if text == "all" else f"{text!r} is not a number"
        raise argparse.ArgumentTypeError(f"{cause}; give its position in the file, from 0") from None


def _columns(text: str) -> list[str] | list[int]:
    names = [name.strip() for name in text.split(",")]
    positions = all(map(str.isdecimal, names)) and "0" not in names  # pandas names its columns 0 and 1
    return [int(name) for name in names] if positions else names


def each_graph(arguments: argparse.Namespace) -> Iterator[LoadedGraph]:
    """Every graph of the file for --index all, and else the one that the arguments name.

    A file wins over a benchmark of the same name. A graph6 or sparse6 list on standard input is read one
    line at a time, so it may be of any length.
    """
    name, weights, complement = arguments.graph, arguments.weights, arguments.complement
    if name == weights == "-":
        raise InputError("the graph and the weights cannot both come from standard input")
    if name != "-" and (not os.path.exists(name) or os.path.isdir(name)):  # noqa: PTH110, PTH112 (never raise)
        yield _load_benchmark(arguments)
        return
    if not complement and _CLIQUE_FILE.search(name):
        say("hint: a .clq file poses a clique problem; add --complement for it")
    reading = {"format": arguments.format, "columns": arguments.columns}
    if arguments.index == "all":
        for index, (format, graph) in enumerate(stream_graphs(name, weights=weights, **reading)):
            yield LoadedGraph(graph, complement, format, index)
    else:
        file = open_graph(name, **reading)
        graph, format, count = file.graph(arguments.index, weights=weights), file.format, len(file)
        del file  # its listing is larger than the graph
        yield LoadedGraph(graph, complement, format, graphs_in_file=count)


def _load_benchmark(arguments: argparse.Namespace) -> LoadedGraph:
    from thetaset.instances import catalogue, load_as_stored

    name = arguments.graph
    if name not in catalogue.entries():
        raise _not_found(name, list(catalogue.entries()))
    if (arguments.format, arguments.columns, arguments.index) != (None, None, None):
        raise InputError(f"--format, --columns and --index are for files, and {name} is a benchmark's name")
    if catalogue.lookup(name).complement and arguments.complement:
        say(f"hint: {name} already poses the clique problem of its file, and --complement undoes that")
    graph, complement = load_as_stored(name)
    if arguments.weights is not None:
        graph = add_weights(graph, arguments.weights)
    return LoadedGraph(graph, complement != arguments.complement, "catalogue")


def _not_found(name: str, benchmarks: list[str]) -> InputError:
    path = Path(name)
    try:
        if name and path.is_dir():
            return InputError(f"{name} is a folder, not a graph file")
        candidates = [str(other) for other in path.parent.iterdir() if other.is_file()]
    except OSError:
        candidates = []
    spelt = {other.lower(): other for other in benchmarks + candidates}
    nearest = get_close_matches(name.lower(), spelt, n=1, cutoff=0.7)
    hint = f"; did you mean {spelt[nearest[0]]!r}?" if nearest else ""
    return InputError(f"{name}: no such file or benchmark{hint}")
