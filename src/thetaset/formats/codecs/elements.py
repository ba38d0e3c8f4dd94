"""What GML, GraphML and GEXF share: a tree of elements, in which edges refer to nodes by their ids."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from thetaset.formats.listing import FormatError, Listing, count_arcs, counted, quoted
from thetaset.formats.text.fields import Fields, is_weight
from thetaset.formats.text.labels import to_label, written_labels
from thetaset.graph import Graph
from thetaset.runtime.machine import require_memory

LINE = "#line"
"""The attribute in which each element has its line. No file can have one of this name."""
_TREE_BYTES = 25  # for each byte of the file
_CUT_OFF = ("no element found", "unclosed token", "partial character", "unclosed CDATA section")


def fault(element: Element, cause: str) -> FormatError:
    """An error on the line of an element."""
    return FormatError(cause, int(element.attrib[LINE]))


def require_room(text: bytes) -> None:
    """Refuse a text whose tree would not fit in memory."""
    require_memory(_TREE_BYTES * len(text), "reading this format")


def xml_tree(text: bytes) -> Element:
    """The root element. Tags are in lower case and without their prefix. A title may come first."""
    require_room(text)
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    title, bracket, rest = text.partition(b"<")
    skipped = title.count(b"\n")

    def start(tag: str, attributes: dict[str, str]) -> None:
        attributes[LINE] = str(parser.CurrentLineNumber + skipped)
        builder.start(tag.rpartition(":")[2].lower(), attributes)

    def refuse_entity(*_declaration: object) -> None:
        raise FormatError("XML entity declarations are not read", parser.CurrentLineNumber + skipped)

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2].lower())
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(bracket + rest, True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        cause = "the file is cut off" if reason in _CUT_OFF else "the XML is damaged"
        raise FormatError(f"{cause} ({reason})", error.lineno + skipped) from error
    return builder.close()


def listing_of(nodes: list[Element], edges: list[Element], directed: list[bool]) -> Listing:
    """Nodes have an id, and perhaps a label, a name and a weight. Edges have a source and a target."""
    vertex_of: dict[str, int] = {}
    for vertex, node in enumerate(nodes):
        if (name := node.get("id")) is None or vertex_of.setdefault(name, vertex) != vertex:
            raise fault(node, "a node has no id" if name is None else f"two nodes have the id {quoted(name)}")

    def vertex_at(edge: Element, end: str) -> int:
        if (name := edge.get(end)) is None:
            raise fault(edge, f"an edge lacks its {end}")
        if name not in vertex_of:
            raise fault(edge, f"an edge names {quoted(name)}, which is no node")
        return vertex_of[name]

    ends = (vertex_at(edge, end) for edge in edges for end in ("source", "target"))
    pairs = np.fromiter(ends, np.int32).reshape(-1, 2)
    missing = sum(node.get("weight") is None for node in nodes)
    weights = _weights(nodes) if missing < len(nodes) else None
    listing = Listing(_labels(nodes), pairs, weights, count_arcs(pairs[np.array(directed, dtype=bool)]))
    note = f"gave weight 1 to {counted(missing, 'node')} without one"
    return listing.with_note(note) if 0 < missing < len(nodes) else listing


def _weights(nodes: list[Element]) -> NDArray[Any]:
    words = [node.get("weight", "1") for node in nodes]
    with suppress(FormatError):
        return Fields.from_joined("\0".join(words).encode()).weights()
    node, word = next(each for each in zip(nodes, words, strict=True) if not is_weight(each[1]))
    raise fault(node, f"the weight {quoted(word)} is not a finite number")


def _labels(nodes: list[Element]) -> list[Hashable]:
    """Vertices are known by their labels, else their names, else their ids: the first that all differ."""
    for key in ("label", "name", "id"):
        labels = [to_label(word) for node in nodes if (word := node.get(key))]
        if len(set(labels)) == len(nodes):
            return labels
    return [node.get("id") for node in nodes]


def labelled_networkx(graph: Graph) -> Any:
    """The graph for networkx's writers, with its labels as text and any weights as the attribute 'weight'."""
    import networkx as nx

    names, result = written_labels(graph), nx.Graph()
    result.add_nodes_from(names)
    if graph.weighted:
        texts = graph.weight_texts()
        weights = graph.exact_weights() if graph.integral else graph.weights.tolist()
        if not all(str(number) in (text, text + ".0") for number, text in zip(weights, texts, strict=True)):
            weights = texts  # the formats' own numbers would round them
        nx.set_node_attributes(result, dict(zip(names, weights, strict=True)), "weight")
    result.add_edges_from((names[u], names[v]) for u, v in graph.edges.tolist())
    return result
