"""thetaset info: describe a graph."""

import argparse
import math
from typing import Any

import numpy as np

from thetaset.cli import common
from thetaset.cli.graph_input import LoadedGraph, add_graph_arguments, each_graph
from thetaset.graph import Graph

_LARGEST_SEARCHED = 100_000  # below this, scipy takes longer to load than the graph takes to search
_PUBLISHED = ("alpha_lower", "alpha_upper", "alpha_source", "theta", "theta_source", "note", "credit")
_ONE_LINE = "graph {index}: {sizes}, density {density:.4g}, components {components}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_graph_arguments(parser, several=True)
    common.add_flags(parser, "json")


def run(arguments: argparse.Namespace) -> int:
    """Print the description. With --index all, each graph gets one line."""
    for loaded in each_graph(arguments):
        facts = loaded.origin | _facts(loaded)
        if loaded.format == "catalogue" and not arguments.complement and arguments.weights is None:
            from thetaset.instances import catalogue

            facts["published"] = common.members(catalogue.lookup(arguments.graph), *_PUBLISHED)
        if arguments.json:
            common.print_json(facts)
        elif arguments.index == "all":
            print(_ONE_LINE.format(**facts, sizes=loaded.sizes), flush=True)
        else:
            for heading, text in _lines(loaded, facts).items():
                print(f"{heading:<12}{text}")
    return 0


def _facts(loaded: LoadedGraph) -> dict[str, Any]:
    return {
        "n": loaded.n,
        "m": loaded.m,
        "density": loaded.m / math.comb(loaded.n, 2) if loaded.n > 1 else 0.0,
        "weighted": loaded.stored.weighted,
        "components": _count_components(loaded.stored, loaded.complement),
        "format": loaded.format,
        "complemented": loaded.complement,
    }


def _count_components(graph: Graph, complement: bool) -> int:
    """Search the graph or its complement, in time linear in the size of the graph itself.

    In the complement, each unseen vertex that a step looks at is either reached or a neighbour in the graph.
    """
    if not complement and graph.n + graph.m > _LARGEST_SEARCHED:
        return graph.components()[0]
    unseen, count = set(range(graph.n)), 0
    while unseen:
        stack, count = [unseen.pop()], count + 1
        while stack and unseen:
            neighbors = unseen.intersection(graph.neighbors(stack.pop()).tolist())
            if complement:
                stack += unseen - neighbors
                unseen = neighbors
            else:
                stack += neighbors
                unseen -= neighbors
    return count


def _lines(loaded: LoadedGraph, facts: dict[str, Any]) -> dict[str, str]:
    graph = loaded.stored
    degrees = graph.n - 1 - graph.degrees if loaded.complement else graph.degrees
    origin = [loaded.format]
    origin += [f"one of {loaded.graphs_in_file:,} graphs"] * (loaded.graphs_in_file > 1)
    origin += ["complemented"] * loaded.complement
    origin += ["columns {} and {}".format(*graph.columns)] if graph.columns else []
    lines = {
        "format": ", ".join(origin),
        "vertices": str(graph.n),
        "edges": str(loaded.m),
        "density": f"{facts['density']:.4g}",
        "degrees": f"{degrees.min()} to {degrees.max()}" if graph.n else "none",
        "weights": _describe_weights(graph),
        "components": str(facts["components"]),
    }
    if isolated := np.count_nonzero(degrees == 0):
        lines["components"] += f" ({isolated} isolated)"
    return lines | _published_lines(facts["published"]) if "published" in facts else lines


def _describe_weights(graph: Graph) -> str:
    if not graph.weighted:
        return "none (all 1)"
    weights, kind = graph.weights, "integer" if graph.integral else "fractional"
    return f"{kind}, {weights.min():.10g} to {weights.max():.10g}, total {weights.sum():.10g}"


def _published_lines(published: dict[str, Any]) -> dict[str, str]:
    lines, lower, upper = {}, published["alpha_lower"], published["alpha_upper"]
    if lower is not None:
        span = f"at least {lower}" if upper is None else f"{lower} to {upper}"
        lines["alpha"] = f"{lower if lower == upper else span} ({published['alpha_source']})"
    if published["theta"] is not None:
        lines["theta"] = f"{published['theta']:.10g} ({published['theta_source']})"
    if published["note"] is not None:
        lines["note"] = published["note"]
    return lines | {"made by": published["credit"]}
