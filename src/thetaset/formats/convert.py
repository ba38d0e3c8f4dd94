"""Graphs from the objects of other libraries."""

import os
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse
from numbers import Integral, Rational
from typing import Any

import numpy as np

from thetaset.errors import InputError, unknown_name
from thetaset.formats.edges.column_names import Pair, named_ends, named_pairs, names_data
from thetaset.formats.edges.ends import UnclearEnds, choose_ends, chosen_note, sample_rows, title_of
from thetaset.formats.listing import Listing, checked_order, count_arcs, count_one_way, counted, warn
from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints

_ACCEPTED = (
    "a graph of networkx, igraph, rustworkx or Sage, a square numpy or scipy sparse matrix, "
    "a pandas edge list, or what read_graph returns"
)
_USUAL_ATTRIBUTE = "weight"
_NAMING_ATTRIBUTES = ("name", "_nx_name", "__networkx_node__")  # the last two are left by conversions


def as_graph(obj: Any, weight: Any = _USUAL_ATTRIBUTE) -> Graph:
    """The `Graph` of a networkx, igraph, rustworkx or Sage graph, a matrix or a pandas edge list.

    `weight` names a vertex attribute; the default is used only if some vertex has it, and None ignores it.
    For any input it may instead be the weights, in vertex order, as a mapping from labels, or as pairs
    such as those of networkx's `G.nodes("weight")`.
    Loops are dropped and directed edges made undirected, with an InputWarning.

    >>> import networkx as nx
    >>> path = nx.path_graph(3)
    >>> path.add_node("v")
    >>> as_graph(path).labels
    (0, 1, 2, 'v')
    >>> as_graph([[0, 1], [1, 0]], weight=[2, 0.5])
    Graph(n=2, m=1, weighted)
    """
    named = weight is None or isinstance(weight, str)
    weight = weight if named else _checked_weights(weight)
    if foreign := _foreign(obj):
        library, nodes, edges, directed, attributes = foreign
        vertex_of = {node: vertex for vertex, node in enumerate(nodes)}
        pairs = np.fromiter((vertex_of[node] for edge in edges for node in edge), np.int32).reshape(-1, 2)
        listing = Listing(list(map(_plain, nodes)), pairs, directed=count_arcs(pairs) if directed else 0)
        listing = _with_names(listing, attributes) if library in ("igraph", "rustworkx") else listing
        given = _attribute(listing.labels, attributes, weight) if named else weight
        return replace(listing, weights=_weights(listing.labels, given)).graph(f"the {library} graph")
    if named and weight not in (None, _USUAL_ATTRIBUTE):
        raise InputError(
            f"weight={weight!r} names a node attribute, which only a networkx graph or the like has; "
            "give the weights themselves"
        )
    if _is_instance(obj, "pandas", "DataFrame") and not _is_adjacency_frame(obj):
        return _from_edge_frame(obj, None if named else weight)
    graph = obj if isinstance(obj, Graph) else _from_matrix(obj).graph("the matrix")
    return graph if named else graph.with_weights(_weights(graph.labels, weight))


def _is_instance(obj: object, module: str, *classes: str) -> bool:
    """An object of a library that has not been imported cannot exist, so nothing is imported here."""
    return any(isinstance(obj, getattr(sys.modules.get(module), name, ())) for name in classes)


def _foreign(graph: Any) -> tuple[str, Sequence[Any], Any, bool, list[Any]] | None:
    """The library of a graph, its nodes and edges, whether these are directed, and each node's attributes."""
    if _is_instance(graph, "networkx", "Graph"):
        return "networkx", list(graph), graph.edges(), graph.is_directed(), list(graph.nodes.values())
    if _is_instance(graph, "igraph", "Graph"):
        data = [vertex.attributes() for vertex in graph.vs]
        return "igraph", range(graph.vcount()), graph.get_edgelist(), graph.is_directed(), data
    if _is_instance(graph, "rustworkx", "PyGraph", "PyDiGraph"):
        data = [{"name": each} if isinstance(each, str) else each for each in graph.nodes()]
        directed = _is_instance(graph, "rustworkx", "PyDiGraph")
        return "rustworkx", list(graph.node_indices()), graph.edge_list(), directed, data
    if _is_instance(graph, "sage.graphs.generic_graph", "GenericGraph"):
        nodes, edges = graph.vertices(sort=False), graph.edge_iterator(labels=False)
        return "Sage", nodes, edges, graph.is_directed(), list(map(graph.get_vertex, nodes))
    return None


def _with_names(listing: Listing, attributes: list[Any]) -> Listing:
    """Label the vertices by their names if every vertex has its own, and else leave them their indices."""
    for key in _NAMING_ATTRIBUTES:
        names = [_plain(data.get(key)) for data in attributes if isinstance(data, Mapping)]
        if usable := {name for name in names if name is not None and isinstance(name, Hashable)}:
            if len(usable) == len(attributes):
                return replace(listing, labels=names)
            return listing.with_note("not every vertex has a name of its own; used the indices")
    return listing


def _plain(value: Any) -> Any:
    """The scalars of numpy and the integers of Sage become Python's, which equal them and suit JSON."""
    if isinstance(value, np.number | np.str_):
        return value.item()
    return int(value) if not isinstance(value, int | str) and isinstance(value, Integral) else value


def _attribute(labels: Sequence[Hashable], attributes: list[Any], name: str | None) -> Any:
    described = [each for each in zip(labels, attributes, strict=True) if isinstance(each[1], Mapping)]
    values = {label: data[name] for label, data in described if name is not None and name in data}
    if labels and not values and name not in (None, _USUAL_ATTRIBUTE):
        raise unknown_name(
            "node attribute", name, sorted({str(key) for _, data in described for key in data})
        )
    return values or None


def _checked_weights(weights: Any) -> Any:
    """Weights in vertex order, or a dictionary of those that are given by label."""
    if isinstance(weights, Sequence) or (isinstance(weights, np.ndarray) and weights.ndim == 1):
        return weights
    items = weights.items() if hasattr(weights, "items") else weights
    pairs = list(items) if isinstance(items, Iterable) else [items]
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs) or len(dict(pairs)) < len(pairs):
        raise InputError("weight must be an attribute's name, a list of weights or a mapping from labels")
    return dict(pairs)


def _weights(labels: Sequence[Hashable], weights: Any) -> Any:
    """The weights in vertex order and unrounded. `Graph` checks their values."""
    if weights is None or isinstance(weights, np.ndarray):
        return weights
    if isinstance(weights, dict):
        for label in filterfalse(weights.__contains__, labels):
            raise InputError(f"vertex {label!r} has no weight")
        weights = [weights[label] for label in labels]
    # Sage's rationals lack the attributes of Python's, but print exactly.
    return [
        str(value) if isinstance(value, Rational) and callable(value.numerator) else _plain(value)
        for value in weights
    ]


def _is_adjacency_frame(frame: Any) -> bool:
    """A square frame is a matrix, unless its columns are named as an edge list's are."""
    if frame.shape[0] != frame.shape[1]:
        return False
    names = list(map(str, frame.columns))
    has_ends = named_pairs(names) or sum(not names_data(name) for name in names) == 2
    return list(frame.index) == list(frame.columns) or not has_ends


def _numbered_ends(frame: Any, columns: Pair) -> tuple[Ints, Any]:
    """The vertex of each end, row after row, or −1 where it is missing; and the labels."""
    ends = frame.iloc[:, list(columns)]
    flat = ends.to_numpy(dtype=None if ends.dtypes.nunique() == 1 else object).ravel()
    vertices, distinct = sys.modules["pandas"].factorize(flat, sort=flat.dtype.kind in "iuf")
    return vertices, distinct


def _ends_of_frame(frame: Any, names: list[str]) -> tuple[Pair, tuple[str, ...]]:
    """As for a file. An answer does not show a frame's columns, so a note names any but source and target."""
    if len(names) < 2:
        raise InputError(f"a data frame of shape {frame.shape} is no adjacency matrix, and no edge list")
    if len(names) == 2 or not len(frame):
        return next(iter(named_pairs(names)), (0, 1)), ()

    def number(pair: Pair) -> Ints:
        vertices = _numbered_ends(frame, pair)[0]
        return np.where(vertices < 0, vertices.max() + 1, vertices)

    sample = [list(map(str, cells)) for _, cells in frame.iloc[sample_rows(len(frame))].items()]
    try:
        ends, notes = choose_ends(names, sample, number)
    except UnclearEnds as error:
        choices = " or ".join(
            f"frame[{list(pair)}]" if pair[0] in names else f"frame.iloc[:, {[int(at) - 1 for at in pair]}]"
            for pair in error.candidates
        )
        cause = "it is not clear which columns of the data frame hold the two ends"
        raise InputError(f"{cause}; pass {choices}, or name them source and target") from error
    evident = ends == named_ends(names) or sum(not names_data(name) for name in names) <= 2
    return ends, notes if evident else (chosen_note(ends, names),)


def _from_edge_frame(frame: Any, weights: Any) -> Graph:
    """Integer labels are sorted, and others keep their order. A mapping of weights may add vertices."""
    names = list(map(str, frame.columns))
    ends, notes = _ends_of_frame(frame, names)
    vertices, distinct = _numbered_ends(frame, ends)
    for position in np.flatnonzero(vertices < 0):
        raise InputError(f"row {_plain(frame.index[position // 2])!r} of the edge list lacks an end")
    labels = list(map(_plain, distinct))
    if isinstance(weights, dict) and (added := len(weights) - len(labels)) > 0:
        labels = list(dict.fromkeys([*labels, *map(_plain, weights)]))
        notes += (f"added {counted(added, 'vertex', 'vertices')} that only the weights name",)
    elif not (weights is None or isinstance(weights, dict) or distinct.dtype.kind in "iuf"):
        raise InputError(
            "the vertices of this edge list have no order; give a mapping from labels to weights"
        )
    columns = title_of(ends, names) if len(names) > 2 else None
    listing = Listing(
        labels, vertices.reshape(-1, 2), _weights(labels, weights), notes=notes, columns=columns
    )
    return listing.graph("the edge list")


def _from_matrix(obj: Any) -> Listing:
    is_frame = _is_instance(obj, "pandas", "DataFrame")
    if is_frame and (list(obj.index) != list(obj.columns) or not obj.index.is_unique):
        raise InputError("an adjacency data frame needs the same distinct labels on its rows and columns")
    sparse = _is_instance(obj, "scipy.sparse", "sparray", "spmatrix")
    matrix = obj.tocoo(copy=True) if sparse else _dense(obj)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        hint = "; for a list of edges use networkx.Graph(edges)" if matrix.shape[1:] == (2,) else ""
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}{hint}")
    n = checked_order(matrix.shape[0])
    if sparse:
        matrix.sum_duplicates()
    if not np.isfinite(matrix.data if sparse else matrix).all():
        raise InputError("the adjacency matrix holds nan or inf")
    if (
        n == 2
        and (is_frame or (isinstance(obj, list) and isinstance(obj[0], tuple)))
        and matrix.diagonal().any()
    ):
        warn("the matrix", "read two pairs as a 2 × 2 matrix; for a list of edges use networkx.Graph(edges)")
    pairs = np.column_stack(matrix.nonzero())
    return Listing(
        list(map(_plain, obj.index)) if is_frame else range(n), pairs, directed=count_one_way(pairs)
    )


def _dense(obj: Any) -> Any:
    if isinstance(obj, str | os.PathLike):
        raise InputError(f"expected {_ACCEPTED}; call read_graph({os.fspath(obj)!r}) for a file")
    try:
        matrix = np.asarray(obj)
    except ValueError as error:
        raise InputError(f"expected {_ACCEPTED}, but the rows have different lengths") from error
    if matrix.ndim == 0 or matrix.dtype.kind not in "biufc":
        content = " of non-numbers" if matrix.ndim else ""
        raise InputError(f"expected {_ACCEPTED}, not {type(obj).__name__}{content}")
    return matrix
