"""A graph in linked lists, which the reductions change in place.

A vertex is deleted by setting its weight to 0; arcs to it are unlinked when a walk next meets them.
New vertices get new numbers. `following[v]` is vertex v's first arc, and arc 0 ends a list.
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from thetaset.combinatorics.reductions.trail import ALWAYS, record
from thetaset.combinatorics.workspace import PerVertex, new_workspace
from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints
from thetaset.runtime.intrinsics import inlined, inner

# The places in `tally`:
VERTICES, ARCS, TRAIL_END = 0, 1, 2  # how much of the arrays is used,
SLOTS, ARC_LIMIT, TRAIL_LIMIT = 3, 4, 5  # and how much there is
GAINED, TOTAL = 6, 7  # the weight that α has fallen by, and that of all vertices
HEAD, QUEUED = 8, 9  # the start and the length of the circular queue
STAMP, WORK = 10, 11  # the newest mark, and a count of about the arcs walked
LOCAL = 62
"""The largest neighbourhood that is studied as a bitset of one word."""
REACH = 20_000
"""The most arcs that a rule walks or makes at one vertex, so that hubs do not make the work quadratic."""

_Local: TypeAlias = Annotated[
    Ints, "for a struction: by neighbour, heavy set, or depth of the search for those"
]


class Linked(NamedTuple):
    """The graph, the queue of vertices to look at again, the trail, and the rules' scratch space."""

    tally: Ints  # the counters named above
    following: Ints
    target: Ints
    trail: Ints
    weight: PerVertex
    mark: PerVertex
    note: PerVertex  # what the rule at work knows about a marked vertex
    around: PerVertex
    degree: PerVertex
    queue: PerVertex
    is_queued: PerVertex
    rows: _Local
    sets: _Local
    set_weights: _Local
    set_vertices: _Local
    path_candidates: _Local
    path_members: _Local
    path_weights: _Local


def new_linked(graph: Graph, weights: Ints) -> Linked:
    """The lists of a graph, with space for it to grow by half. When that is used up, a round ends."""
    n, (starts, targets) = graph.n, graph.csr
    slots = n + n // 2 + 2 * LOCAL
    end = slots + len(targets)  # the arcs are numbered after the vertices
    arcs = min(end + graph.m + 4 * n + 5 * REACH, 2**31 - 1)
    tally, trail = np.zeros(WORK + 1, dtype=np.int64), np.zeros(12 * n + 50_000, dtype=np.int64)
    following, target = np.zeros((2, arcs), dtype=np.int32)
    s = new_workspace(
        Linked, slots, {_Local: LOCAL + 1}, tally=tally, following=following, target=target, trail=trail
    )
    s.tally[[VERTICES, ARCS, TOTAL]] = n, end, weights.sum()
    s.tally[[SLOTS, ARC_LIMIT, TRAIL_LIMIT]] = slots, arcs, len(trail)
    s.target[slots:end], s.following[slots:end] = targets, np.arange(slots + 1, end + 1, dtype=np.int32)
    linked = np.flatnonzero(graph.degrees)
    s.following[linked], s.following[slots + starts[linked + 1] - 1] = slots + starts[linked], 0
    s.weight[:n], s.degree[:n] = weights, graph.degrees
    return s


def enqueue_up_to(s: Linked, degree: int) -> None:
    """Fill the empty queue with the vertices of at most this degree, the lowest first."""
    chosen = np.flatnonzero((s.weight > 0) & (s.degree <= degree))
    order = np.argsort(np.minimum(s.degree[chosen], 255).astype(np.uint8), kind="stable")
    s.queue[: len(chosen)], s.is_queued[chosen] = chosen[order], 1
    s.tally[[HEAD, QUEUED]] = 0, len(chosen)


@inlined
def after(s: Linked, arc: int) -> int:
    """The next arc to a vertex that is left, or 0. Given a vertex, its first."""
    found = s.following[arc]
    while found and not s.weight[s.target[found]]:
        found = s.following[found]
    s.following[arc] = found
    return np.int64(found)  # type: ignore[return-value]


@inlined
def end_of(s: Linked, arc: int) -> int:
    return np.int64(s.target[arc])  # type: ignore[return-value]


@inlined
def enqueue(s: Linked, vertex: int) -> None:
    if not s.is_queued[vertex]:
        s.is_queued[vertex] = 1
        s.queue[(s.tally[HEAD] + s.tally[QUEUED]) % s.tally[SLOTS]] = vertex
        s.tally[QUEUED] += 1


@inlined
def first_queued(s: Linked) -> int:
    return s.queue[s.tally[HEAD]]  # type: ignore[no-any-return]


@inlined
def dequeue(s: Linked) -> int:
    vertex = first_queued(s)
    s.is_queued[vertex] = 0
    s.tally[HEAD] = (s.tally[HEAD] + 1) % s.tally[SLOTS]
    s.tally[QUEUED] -= 1
    s.tally[WORK] += 4
    return vertex


@inlined
def record_step(s: Linked, vertex: int, condition: int, value: int) -> None:
    """Append a step to the trail."""
    s.tally[TRAIL_END] = record(s.trail, s.tally[TRAIL_END], vertex, condition, value)


@inlined
def join(s: Linked, one: int, other: int) -> None:
    """Add an edge that is not there."""
    for _ in range(2):
        arc = s.tally[ARCS]
        s.tally[ARCS] += 1
        s.target[arc], s.following[arc] = other, s.following[one]
        s.following[one] = arc
        s.degree[one] += 1
        enqueue(s, one)
        one, other = other, one


@inner
def lighten(s: Linked, vertex: int, amount: int) -> None:
    """Lower a vertex's weight, and delete the vertex if none is left."""
    amount = min(amount, s.weight[vertex])
    s.weight[vertex] -= amount
    s.tally[TOTAL] -= amount
    if s.weight[vertex]:
        enqueue(s, vertex)
        return
    s.tally[WORK] += s.degree[vertex]
    arc = after(s, vertex)
    while arc:
        other = end_of(s, arc)
        s.degree[other] -= 1
        enqueue(s, other)
        arc = after(s, arc)


@inlined
def mark_neighbors(s: Linked, vertex: int) -> None:
    """List the neighbours in `around`, give them a new stamp, and note their places."""
    s.tally[STAMP] += 1
    s.tally[WORK] += s.degree[vertex]
    arc, place = after(s, vertex), 0
    while arc:
        other = end_of(s, arc)
        s.around[place], s.mark[other], s.note[other] = other, s.tally[STAMP], place
        arc, place = after(s, arc), place + 1


@inlined
def busiest_neighbor(s: Linked, degree: int) -> int:
    """The place in `around` of the neighbour with the longest list, which a rule need not walk."""
    busiest = 0
    for place in range(degree):
        if s.degree[s.around[place]] > s.degree[s.around[busiest]]:
            busiest = place
    return busiest


@inner
def charge_neighborhood(s: Linked, vertex: int, degree: int) -> None:
    """Gain the vertex's weight, and take it off the vertex and off its neighbours in `around`.

    The vertex will be in the set, unless a step that was recorded just before takes it out.
    """
    weight = s.weight[vertex]
    record_step(s, vertex, ALWAYS, 1)
    s.tally[GAINED] += weight
    lighten(s, vertex, weight)
    for place in range(degree):
        lighten(s, s.around[place], weight)
