"""Classes of vertex pairs that the central path treats alike.

The coherent closure of a weighted graph is a matrix algebra that holds I, ssᵀ and the adjacency
matrix. The central path of the theta SDP stays in it, so one variable per class is enough. Classes
are found by hashing. A collision could stall the solver, but never spoil a bound, since bounds are
certified on the full matrices.
"""

import numpy as np
from numpy.typing import NDArray

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp.dense import product, symmetric_part

_Hashes = NDArray[np.uint64]


def pair_classes(graph: Graph) -> Ints | None:
    """The class number of each ordered pair, or None if refining the vertices shows little symmetry."""
    vertex = _vertex_classes(graph)
    if len(_distinct(vertex)) > 0.8 * graph.n:
        return None
    colours = _mix(vertex, 1)[:, None] + _mix(vertex, 2) + graph.adjacency()
    colours.flat[:: graph.n + 1] += np.uint64(2)
    count = len(_distinct(colours))
    for salt in range(3, 100, 3):
        walks = product(_small(colours, salt), _small(colours, salt + 1))  # exact: sums of small integers
        colours = _mix(colours, salt + 2) + walks.astype(np.uint64)
        previous, count = count, len(_distinct(colours))
        if count > 0.8 * graph.n**2:
            return None
        if count == previous:
            break
    return np.searchsorted(_distinct(colours), colours)


def averaged(classes: Ints | None, matrix: Floats) -> Floats:
    """The nearest symmetric matrix that is constant on the classes. It is semidefinite if this one is."""
    if classes is None:
        return matrix
    means = np.bincount(classes.ravel(), matrix.ravel()) / np.bincount(classes.ravel())
    return symmetric_part(means[classes])


def may_be_symmetric(graph: Graph) -> bool:
    """Whether refinement leaves so few classes of vertices that θ is likely to be a small SDP."""
    return len(_distinct(_vertex_classes(graph))) < graph.n / 20


def _vertex_classes(graph: Graph) -> _Hashes:
    """Colour refinement: vertices stay alike while their weights and their neighbours' colours agree."""
    low, high = graph.edges.T
    colours, count = graph.weights.view(np.uint64), 0
    for salt in range(50):
        previous, count = count, len(_distinct(colours))
        if count in (previous, graph.n):
            break
        values = _small(colours, salt)
        sums = np.bincount(low, values[high], graph.n) + np.bincount(high, values[low], graph.n)
        colours = _mix(colours, salt + 100) + sums.astype(np.uint64)
    return colours


def _mix(values: _Hashes, salt: int) -> _Hashes:
    mixed = (values ^ (values >> np.uint64(32))) + np.uint64(salt * 0x9E3779B97F4A7C15 % 2**64)
    mixed *= np.uint64(0xBF58476D1CE4E5B9)
    mixed ^= mixed >> np.uint64(29)
    mixed *= np.uint64(0x94D049BB133111EB)
    return mixed


def _small(values: _Hashes, salt: int) -> Floats:
    """A 19-bit hash of each value, so that 2¹⁵ products of two add up without rounding."""
    return (_mix(values, salt) >> np.uint64(45)).view(np.int64).astype(np.float64)


def _distinct(values: _Hashes) -> _Hashes:
    """The values without repeats, in order. `np.unique` takes several times as long."""
    ordered = np.sort(values, axis=None)
    return np.extract(np.append(True, ordered[1:] != ordered[:-1]), ordered)
