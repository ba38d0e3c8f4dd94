"""Checking an answer against the graph's edges, with none of the code that found it."""

import math
from collections.abc import Mapping
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from thetaset.covering.task import CoverTask
from thetaset.runtime.arrays import Ints


def is_cover(task: CoverTask, uses: Mapping[tuple[int, ...], int]) -> bool:
    """Whether the sets are cliques in increasing order that, used so many times, meet each demand."""
    graph, times = task.graph, np.array(list(uses.values()), dtype=task.demands.dtype)
    members, sizes = np.fromiter(chain(*uses), np.int64), np.fromiter(map(len, uses), np.int64)
    covered = np.zeros_like(task.demands)
    np.add.at(covered, members, np.repeat(times, sizes))
    sets = csr_array((np.ones(len(members), np.int32), members, np.cumsum([0, *sizes])), (len(uses), graph.n))
    low, high = graph.edges.T
    is_upward = graph.degrees[low] <= graph.degrees[high]  # few arcs leave a hub, so the product is sparse
    ends = np.where(is_upward, low, high), np.where(is_upward, high, low)
    arcs = csr_array((np.ones(graph.m, np.int32), ends), (graph.n, graph.n))
    pairs = 0 if task.complement else sizes * (sizes - 1) // 2
    are_cliques = sets.has_canonical_format and np.all(((sets @ arcs) * sets).sum(axis=1) == pairs)
    return bool(are_cliques and np.all(times > 0) and np.array_equal(covered, task.demands))


def is_stable(task: CoverTask, vertices: Ints) -> bool:
    """Whether the vertices are a stable set of the graph that is covered."""
    edges = math.comb(len(vertices), 2) if task.complement else 0
    return len(np.unique(vertices)) == len(vertices) and int(task.graph.edges_within(vertices).sum()) == edges
