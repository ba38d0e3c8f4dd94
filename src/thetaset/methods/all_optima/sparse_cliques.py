"""Listing the maximum cliques of a large sparse graph, whose complement would not fit in memory."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetaset.combinatorics.bitsets import unpack
from thetaset.graph import Graph
from thetaset.methods.all_optima.exhaustive import list_sets, rounded_up
from thetaset.methods.all_optima.lister import Lister, SolvedSubgraph
from thetaset.methods.auto.clique.degeneracy import orient
from thetaset.methods.auto.clique.neighbourhoods import Neighbourhoods


def maximum_cliques(lister: Lister, graph: Graph, weights: NDArray[Any], optimum: int) -> Iterator[list[int]]:
    """Each clique of weight `optimum` once. The weights are positive integers, and no clique is heavier.

    Such a clique is maximal. So it holds the earliest vertex of any neighbourhood that it lies in, and
    therefore lies in only one.
    """
    oriented, (coarse, below_optimum) = orient(graph), rounded_up(weights, optimum)
    neighbourhoods = Neighbourhoods(oriented, coarse)
    neighbourhoods.colour(below_optimum, lister.budget)
    for first in neighbourhoods.above(below_optimum).tolist():
        lister.check_time()
        members, rows = neighbourhoods.complement(first)
        names, size = oriented.order[members], len(members)
        apart = Graph.from_edges(size, np.argwhere(unpack(rows.reshape(size, -1), size)))
        found, complete = list_sets(apart, weights[names], optimum, lister.steps, lister.budget)
        if complete:
            yield from (names[row].tolist() for row in found)
            continue
        known = lister.solve(apart.with_weights(weights[names]))
        part = SolvedSubgraph(apart, weights[names], names, known[None])
        if part.optimum == optimum:
            yield from lister.sets(part)
