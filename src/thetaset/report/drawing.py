"""A picture of a small graph with a stable set."""

import os
from collections.abc import Sequence
from pathlib import Path

import networkx as nx
import numpy as np

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.report.figures.canvas import canvas, save
from thetaset.runtime.arrays import Ints

MAX_DRAWN = 500
_MAX_LABELLED = 80
_FORMATS = (".png", ".pdf", ".svg")


def check_drawable(graph: Graph, path: str | os.PathLike[str]) -> None:
    """Refuse what `draw_solution` would, so that a caller can do so before it solves."""
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"cannot draw to {path}: the name must end in one of {', '.join(_FORMATS)}")
    if graph.n > MAX_DRAWN:
        raise InputError(f"a drawing holds up to {MAX_DRAWN} vertices, and this graph has {graph.n:,}")


def draw_solution(graph: Graph, vertices: Sequence[int] | Ints, path: str | os.PathLike[str]) -> None:
    """Draw the graph with the given vertices (numbered from 0) filled in, as PNG, PDF or SVG."""
    check_drawable(graph, path)
    drawn, chosen = nx.from_numpy_array(graph.adjacency()), graph.mask(vertices)
    linked = drawn.copy()  # Kamada and Kawai's layout needs finite distances
    nx.add_star(linked, map(min, nx.connected_components(drawn)))
    points = nx.kamada_kawai_layout(linked, pos=nx.spring_layout(linked, seed=0))
    colours, size = np.where(chosen, "#f0a050", "white").tolist(), min(500, 12000 / (graph.n + 1))
    labels = dict(enumerate(graph.labels)) if graph.n <= _MAX_LABELLED else {}
    weight = f", weight {graph.weight_of(vertices)}".removesuffix(".0") if graph.weighted else ""
    with canvas(7, 7) as figure:
        axes, opacity = figure.subplots(subplot_kw={"aspect": "equal"}), min(0.8, 12 / np.sqrt(graph.m + 1))
        nx.draw_networkx_edges(drawn, points, ax=axes, edge_color="0.5", alpha=opacity)
        nx.draw_networkx_nodes(drawn, points, ax=axes, node_size=size, node_color=colours, edgecolors="0.2")
        nx.draw_networkx_labels(drawn, points, labels, ax=axes, font_size=9 if graph.n <= 30 else 6)
        axes.axis("off")
        save(figure, Path(path), f"A stable set of {chosen.sum()} of {graph.n} vertices{weight}")
