"""GML: nested lists of keys and values. Repeated edges and text beyond ASCII are accepted."""

import html.entities
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

from thetaset.formats.codecs.elements import LINE, labelled_networkx, listing_of, require_room
from thetaset.formats.listing import FormatError, Listing, quoted
from thetaset.graph import Graph

_OPENING = re.compile(r'(?im)^(?![ \t]*#)(?:.*?[ \t"])??(graph\s*\[)')
_ITEM = re.compile(r'(?ai)(\s*)(?:([a-z_][\w.-]*+)(\s*)(\[|"[^"]*"|[^\s\[\]"]+)|#.*|(\]|\S+)|\Z)')
_INTEGER = re.compile(r"[-+]?[0-9]{1,99}")
_ENTITY = re.compile(r"&(#?\w{1,32};)")


def read(text: bytes) -> list[Listing]:
    """Every graph of the file. A node's attribute 'weight' is its weight."""
    require_room(text)
    listings = []
    for graph in _tree(text.decode()).iterfind("graph"):
        nodes, edges = graph.findall("node"), graph.findall("edge")
        for number, node in enumerate(nodes, 1):
            node.attrib.setdefault("id", f"node {number}")  # a node that no edge refers to needs no id
        directed = graph.get("directed", "0").lower() not in ("0", "false")
        listings.append(listing_of(nodes, edges, [directed] * len(edges)))
    return listings


def _tree(text: str) -> Element:
    """From the first graph on, each list is an element, and each other value an attribute of its list."""
    if (opening := _OPENING.search(text)) is None:
        raise FormatError("no 'graph [': this is not GML")
    path, line = [Element("file")], text.count("\n", 0, opening.start(1)) + 1
    for item in _ITEM.finditer(text, opening.start(1)):
        before, key, gap, value, other = item.groups("")
        line += before.count("\n")
        if value == "[":
            path.append(SubElement(path[-1], key.lower(), {LINE: str(line)}))
        elif value:
            path[-1].set(key.lower(), _plain_value(key.lower(), value))
        elif other == "]" and len(path) > 1:
            path.pop()
        elif other == "]" or (other and len(path) > 1):
            raise FormatError(f"unexpected {quoted(other)}", line)
        line += (gap + value).count("\n")
    if len(path) > 1:
        raise FormatError("the file is cut off: a '[' is never closed", text.rstrip().count("\n") + 1)
    return path[0]


def _plain_value(key: str, value: str) -> str:
    if key in ("id", "source", "target") and _INTEGER.fullmatch(value):
        return str(int(value))
    return _ENTITY.sub(_character, value.strip('"'))


def _character(entity: re.Match[str]) -> str:
    """Only a whole entity is replaced. html.unescape would also find one in 'R&notes'."""
    known = entity[1].startswith("#") or entity[1] in html.entities.html5
    return html.unescape(entity[0]) if known else entity[0]


def write(graph: Graph) -> Iterator[str]:
    """GML text."""
    import networkx as nx

    for line in nx.generate_gml(labelled_networkx(graph)):
        yield line + "\n"
