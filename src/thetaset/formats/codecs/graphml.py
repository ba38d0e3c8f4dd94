"""GraphML. Nested graphs are flattened; hyperedges and entity declarations are refused."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from thetaset.formats.codecs.elements import LINE, fault, labelled_networkx, listing_of, xml_tree
from thetaset.formats.listing import Listing, counted
from thetaset.graph import Graph

_KEPT = ("weight", "label", "name")
_REFUSED = {"hyperedge": "hyperedges", "locator": "references to other files"}
_YED_NAMESPACE = "http://www.yworks.com/xml/"


def read(text: bytes) -> list[Listing]:
    """Every top-level graph of the file."""
    root = xml_tree(text)
    keys = [key for key in root.iter("key") if key.get("for", "all") in ("node", "all")]
    kept = {key: name for key in keys if (name := key.get("attr.name", key.get("id", "")).lower()) in _KEPT}
    from_yed = any(value.startswith(_YED_NAMESPACE) for value in root.attrib.values())
    graphs = root.iterfind("graph" if root.tag == "graphml" else ".//graphml/graph")
    return [_listing(graph, kept, from_yed) for graph in graphs]


def _listing(graph: Element, keys: dict[Element, str], from_yed: bool) -> Listing:
    """A group drawn in yEd is a vertex only if it has an edge of its own."""
    nodes, edges, directed = [], [], []
    pending = [(graph, graph)]  # each element, with the one that holds it
    while pending:
        element, holder = pending.pop()
        if element.tag in _REFUSED:
            raise fault(element, f"{_REFUSED[element.tag]} are not read")
        if element.tag == "node":
            nodes.append(element)
        elif element.tag == "edge":
            edges.append(element)
            directed.append(element.get("directed", holder.get("edgedefault")) in ("true", "1", "directed"))
        if element.tag != "data":  # which may hold another program's XML
            pending += [(child, element) for child in reversed(element)]
    ends = {edge.get(end) for edge in edges for end in ("source", "target")}
    kept = [node for node in nodes if node.get("id") in ends or not _is_group(node, from_yed)]
    listing = listing_of([_with_data(node, keys) for node in kept], edges, directed)
    note = f"left out {counted(len(nodes) - len(kept), 'yEd group')}: a group without edges is not a vertex"
    return listing.with_note(note) if len(kept) < len(nodes) else listing


def _is_group(node: Element, from_yed: bool) -> bool:
    holds_graph = node.find("graph") is not None
    return node.get("yfiles.foldertype") in ("group", "folder") or (from_yed and holds_graph)


def _with_data(node: Element, keys: dict[Element, str]) -> Element:
    """The node with the data of these keys as its attributes, and else with the label that yEd draws."""
    values = {name: value for name, value in node.items() if name in ("id", LINE)}
    drawn = (each for each in node.iterfind("data//*") if each.tag in ("nodelabel", "label"))
    values["label"] = next(filter(None, (each.get("Text", each.text or "").strip() for each in drawn)), "")
    given = {data.get("key"): data for data in node.iterfind("data")}
    for key, name in keys.items():
        if (data := given.get(key.get("id"), key.find("default"))) is not None:
            values[name] = "".join(data.itertext()).strip() or values.get(name, "")
    return Element("node", values)


def write(graph: Graph) -> Iterator[bytes]:
    """GraphML text."""
    import networkx as nx

    content = io.BytesIO()
    nx.write_graphml_xml(labelled_networkx(graph), content)
    yield content.getvalue()
