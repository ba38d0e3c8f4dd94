"""GEXF, the format of Gephi. Nested nodes and edges belong to the one graph."""

from thetaset.formats.codecs.elements import listing_of, xml_tree
from thetaset.formats.listing import Listing


def read(text: bytes) -> list[Listing]:
    """A node's attribute 'weight' is its weight. One that changes with time is refused as no number."""
    listings = []
    for graph in xml_tree(text).iter("graph"):
        nodes, edges = list(graph.iter("node")), list(graph.iter("edge"))
        declared = graph.iterfind("attributes[@class='node']/attribute")
        for key in (each for each in declared if each.get("title", "").lower() == "weight"):
            for node in nodes:
                given = node.iterfind("attvalues/attvalue")
                own = [each.get("value", "") for each in given if key.get("id") == each.get("for")]
                if weight := " then ".join(own) or key.findtext("default"):
                    node.set("weight", weight.strip())
        directed = [edge.get("type", graph.get("defaultedgetype")) == "directed" for edge in edges]
        listings.append(listing_of(nodes, edges, directed))
    return listings
