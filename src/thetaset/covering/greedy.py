"""Greedy covers, and DSATUR's orders for them."""

import heapq
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from thetaset.combinatorics import cliques as compiled
from thetaset.covering.task import CLIQUE_SECONDS, MEMBER_SECONDS, Cliques, CoverTask, Demands, singletons
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.jit import kernel

_SHARE_OF_A_PASS = 0.05
"""The share of the budget that it may take to list the members of one pass's cliques."""
_FEW_EDGES_PER_VERTEX = 10
_MOST_UNCOMPILED_EDGES = 10**6


def greedy_cover(task: CoverTask, demands: Demands, order: Ints, budget: Budget) -> Cliques:
    """Build each clique from the vertices that are not yet covered often enough, in the given order.

    The budget must also do for checking and listing the cover. When it ends, the vertices left stand alone.
    """
    demands, seconds = demands.copy(), budget.remaining()
    room = int(min(_SHARE_OF_A_PASS * seconds / MEMBER_SECONDS, 2**62))
    finishing = min(CLIQUE_SECONDS * len(order), seconds / 3)  # for those that may stand alone
    cliques: Cliques = []
    for clique, times in _passes(task, demands, order, room):
        finishing += task.finishing_seconds(1, clique)
        if budget.remaining() <= finishing:
            break
        cliques.append((clique, times))
        demands[clique] -= times
    return cliques + singletons(demands)


def _passes(task: CoverTask, demands: Demands, order: Ints, room: int) -> Iterator[tuple[Ints, int]]:
    """Cliques with their multiplicities, by which the caller must lower the demands.

    Each clique is used until one of its vertices is finished, so a colouring with n different weights has
    n classes, with on the order of n² members. If those may exceed `room`, a pass covers only the multiples
    of a step that is coarse enough to fit, and leaves the remainders to a pass with half the room.
    """
    n, rank = len(order), np.argsort(order)
    most_members = n * n if task.complement else n + 2 * task.graph.m
    while demands.any():
        step = 1 if most_members <= room else -(-int(demands.max()) // max(room // n, 2))
        left, room = demands // step, room // 2
        wanted = left > 0
        for place, vertex in enumerate(order.tolist()):
            while wanted[vertex]:
                clique = task.grown_clique(order[place : place + 1], order, rank, wanted)
                times = int((before := left[clique]).min())
                left[clique], wanted[clique] = before - times, before > times
                yield clique, times * step


def sparse_cover(task: CoverTask) -> Cliques | None:
    """A greedy cover of a sparse graph, whose cliques are many, in one compiled pass."""
    graph = task.graph
    is_sparse = not task.complement and graph.m <= _FEW_EDGES_PER_VERTEX * graph.n
    if not (is_sparse and task.compiled) or task.demands.dtype == object:
        return None
    members, ends, shares = compiled.greedy_cover(graph, task.demands)
    cliques = (members[begin:end] for begin, end in pairwise([0, *ends.tolist()]))
    return list(zip(cliques, shares.tolist(), strict=True))


def search_orders(task: CoverTask) -> Iterator[Ints]:
    """DSATUR's orders on the given graph and, if it can be built, on its complement; also backwards.

    On a chordal graph, DSATUR's order is a perfect elimination order read backwards. So one of these gives
    a minimum cover of a chordal graph (Gavril, SIAM J. Comput. 1, 1972), and without weights one does on
    a co-chordal or a co-bipartite graph. Without kernels, there is only the order of the degrees.
    """
    if not task.compiled and task.graph.m <= _MOST_UNCOMPILED_EDGES:
        yield np.argsort(-task.graph.degrees if task.complement else task.graph.degrees, kind="stable")
    for complement in (False, True) if task.compiled else ():
        if (graph := task.built(complement)) is not None:
            order = _dsatur_order(*graph.csr, np.argsort(-graph.degrees, kind="stable"))
            yield from (order, order[::-1]) if complement != task.complement else (order[::-1], order)


@kernel
def _dsatur_order(starts: Ints, targets: Ints, by_degree: Ints) -> Ints:
    """Always colour, with its first free colour, a vertex whose neighbours have the most different colours.

    Ties go to the highest degree (Brélaz, Comm. ACM 22, 1979). The key of a vertex is its place in
    `by_degree`, less n for each such colour. The heap also holds old keys, which are skipped.
    """
    n = len(by_degree)
    keys, done, order = np.empty(n, np.int64), np.zeros(n, np.bool_), np.empty(n, np.int64)
    for place in range(n):
        keys[by_degree[place]] = place
    heap, is_taken = list(range(n)), [np.zeros(n, np.bool_)]  # by colour and vertex: a neighbour has it
    for place in range(n):
        vertex, colour = by_degree[heapq.heappop(heap) % n], 0
        while done[vertex]:
            vertex = by_degree[heapq.heappop(heap) % n]
        order[place], done[vertex] = vertex, True
        while is_taken[colour][vertex]:
            colour += 1
        if colour + 1 == len(is_taken):
            is_taken.append(np.zeros(n, np.bool_))
        taken = is_taken[colour]
        for other in targets[starts[vertex] : starts[vertex + 1]]:
            if not done[other] and not taken[other]:
                taken[other] = True
                keys[other] -= n
                heapq.heappush(heap, keys[other])
    return order
