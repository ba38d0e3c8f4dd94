"""The degeneracy order of a graph, in which every vertex has few neighbours after it.

The order comes from deleting a vertex of least degree again and again, in linear time (Matula and Beck
1983; Batagelj and Zaveršnik 2003). No vertex then has more later neighbours than the graph's degeneracy,
which in real networks is tens or hundreds where the largest degree is many thousands.
"""

from typing import NamedTuple

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints
from thetaset.runtime.jit import kernel


class Oriented(NamedTuple):
    """A graph whose vertices are numbered by their positions in an order, with each edge at its earlier end.

    Position p holds the original vertex order[p]. The positions of its later neighbours are
    later[starts[p]:starts[p + 1]], in increasing order.
    """

    order: Ints
    starts: Ints
    later: Ints

    @property
    def degeneracy(self) -> int:
        """The most later neighbours that a vertex has."""
        return int(np.diff(self.starts).max(initial=0))

    def later_than(self, position: int) -> Ints:
        """The later neighbours of a vertex."""
        return self.later[self.starts[position] : self.starts[position + 1]]


def orient(graph: Graph) -> Oriented:
    """The graph in a degeneracy order.

    >>> star = orient(Graph.from_edges(4, [(0, 1), (0, 2), (0, 3)]))
    >>> star.order.tolist(), star.degeneracy
    ([1, 2, 3, 0], 1)
    """
    order = np.argsort(graph.degrees, kind="stable")
    position = np.empty(graph.n, dtype=np.int32)
    position[order] = np.arange(graph.n)
    buckets = np.searchsorted(graph.degrees[order], np.arange(graph.degrees.max(initial=0) + 1))
    _peel(*graph.csr, graph.degrees.copy(), buckets, order, position)
    earlier, later = Graph.from_edges(graph.n, position[graph.edges]).edges.T
    return Oriented(order, np.append(0, np.bincount(earlier, minlength=graph.n).cumsum()), later.copy())


@kernel
def _peel(starts: Ints, targets: Ints, degrees: Ints, buckets: Ints, order: Ints, position: Ints) -> None:
    """Delete the vertices in `order`, which stays sorted by degree, with degree d from buckets[d] on.

    A neighbour that loses a degree moves to the end of the bucket below, but never below the current one.
    """
    for place in range(len(order)):
        vertex = order[place]
        for arc in range(starts[vertex], starts[vertex + 1]):
            other = targets[arc]
            if degrees[other] > degrees[vertex]:
                front, old = buckets[degrees[other]], position[other]
                displaced = order[front]
                order[old], position[displaced] = displaced, old
                order[front], position[other] = other, front
                buckets[degrees[other]] += 1
                degrees[other] -= 1
