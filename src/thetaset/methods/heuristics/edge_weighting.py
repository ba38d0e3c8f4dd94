"""Local search with edge penalties, after Cai, Su, Luo and Sattar's NuMVC (2013), with weights.

The set is kept just heavier than the best stable set, so it has clashes: edges inside it. A step
adds the vertex that clashes least for its weight, removes an end of a random clash, and raises the
penalty of every clash that is left. A set without clashes is a new best.
"""

from typing import NamedTuple

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.intrinsics import inlined, inner, pointers, random_below
from thetaset.runtime.jit import kernel

RANDOM, ORDER, EDGES, WEIGHT, BEST, SIZE, CLASHES, STEP, TABU, PENALTY, WORK = range(11)
MOST_VERTICES = 4096
"""Each step scans all vertices. On larger graphs, swaps alone do as well."""


class Penalties(NamedTuple):
    """A set of vertices with its clashes."""

    tally: Ints  # the counters named above
    starts: Ints
    targets: Ints
    weights: Ints
    inverse: Floats  # 1 / weight, scaled
    barred: Floats  # infinite for a vertex that is in the set, else 0
    best: Ints
    cost: Ints  # the penalties of a vertex's edges into the set
    moved: Ints  # the step in which it last moved
    may_leave: Ints  # whether a neighbour has moved since it entered
    # by arc
    reverse: Ints
    penalty: Ints
    clash_place: Ints
    clashes: Ints  # one arc of each clash


def new_penalties(graph: Graph, weights: Ints, random_state: int) -> Penalties:
    """The state for an empty set."""
    n, (starts, targets) = graph.n, graph.csr
    tally = np.zeros(11, dtype=np.int64)
    tally[[RANDOM, ORDER, EDGES, TABU]] = random_state, n, graph.m, -1
    inverse, barred = (weights.max() / weights).astype(np.float32), np.zeros(n, dtype=np.float32)
    best, may_leave = np.zeros((2, n), dtype=np.int8)
    cost, moved = np.zeros(n, dtype=np.int32), np.zeros(n, dtype=np.int64)
    reverse = np.argsort(targets, kind="stable").astype(np.int32)
    by_vertex = inverse, barred, best, cost, moved, may_leave
    by_arc = reverse, np.ones_like(reverse), np.zeros_like(reverse), np.zeros_like(reverse)
    return Penalties(tally, starts, targets, weights, *by_vertex, *by_arc)


@kernel
def iterate_penalties(state: Penalties, start: Ints, steps: int) -> None:
    """Move to the stable set `start`, unless it is empty, then search for about this many steps."""
    s = pointers(state)
    for vertex in range(s.tally[ORDER]):
        if len(start) and s.barred[vertex] > 0:
            _flip(s, vertex)
    for vertex in start:
        _flip(s, vertex)
        s.tally[TABU] = -1  # only a vertex outside the set may be tabu
    stop = s.tally[WORK] + steps
    while True:
        if s.tally[CLASHES] == 0 and s.tally[WEIGHT] > s.tally[BEST]:
            s.tally[BEST] = s.tally[WEIGHT]
            for vertex in range(s.tally[ORDER]):
                s.best[vertex] = s.barred[vertex] > 0
            s.tally[WORK] += s.tally[ORDER] // 8
        if s.tally[WORK] >= stop or s.tally[EDGES] == 0:
            return
        s.tally[STEP] += 1
        if s.tally[SIZE] < s.tally[ORDER]:
            _flip(s, _cheapest(s))
        _shed(s)
        _penalise(s)


@inlined
def _price(s: Penalties, vertex: int) -> int:
    """Cost by weight, as the bits of a float: those order as the floats do, and their minimum vectorises."""
    return np.float32(np.float32(s.cost[vertex]) * s.inverse[vertex] + s.barred[vertex]).view(np.int32)  # type: ignore[return-value]


@inner
def _cheapest(s: Penalties) -> int:
    """The vertex outside that clashes least for its weight; of equals, the longest unmoved."""
    n, tabu = s.tally[ORDER], s.tally[TABU]
    if tabu >= 0 and s.tally[SIZE] < n - 1:
        s.barred[tabu] = np.inf
    lowest, oldest = np.int32(2**31 - 1), 1 << 62
    for vertex in range(n):
        lowest = min(lowest, _price(s, vertex))  # type: ignore[arg-type]
    for vertex in range(n):
        age = s.moved[vertex] * MOST_VERTICES + vertex
        oldest = min(oldest, age if _price(s, vertex) == lowest else 1 << 62)
    s.tally[WORK] += n // 2
    if tabu >= 0:
        s.barred[tabu] = 0
    s.tally[TABU] = -1
    return oldest % MOST_VERTICES


@inlined
def _shed(s: Penalties) -> None:
    """Remove ends of random clashes for as long as the set stays heavier than the best."""
    while s.tally[CLASHES]:
        arc = s.clashes[random_below(s.tally, s.tally[CLASHES])]
        one, other = np.int64(s.targets[arc]), np.int64(s.targets[s.reverse[arc]])
        one_key = s.cost[one] * s.inverse[one], -s.moved[one]
        other_key = s.cost[other] * s.inverse[other], -s.moved[other]
        if not s.may_leave[one] or (s.may_leave[other] and other_key > one_key):
            one = other
        if s.tally[WEIGHT] - s.weights[one] <= s.tally[BEST] and s.tally[SIZE] < s.tally[ORDER]:
            return
        _flip(s, one)  # type: ignore[arg-type]
        s.tally[TABU] = one


@inner
def _flip(s: Penalties, vertex: int) -> None:
    """Move a vertex into the set or out of it. A clash that ends gives its place to the last one."""
    sign = -1 if s.barred[vertex] > 0 else 1
    s.tally[SIZE] += sign
    s.tally[WEIGHT] += sign * s.weights[vertex]
    s.barred[vertex], s.may_leave[vertex], s.moved[vertex] = np.inf if sign > 0 else 0, 0, s.tally[STEP]
    for arc in range(s.starts[vertex], s.starts[vertex + 1]):
        other = s.targets[arc]
        s.cost[other] += sign * s.penalty[arc]
        if s.barred[other] > 0:
            s.may_leave[other], count = 1, s.tally[CLASHES]
            clash = arc if sign > 0 else s.clashes[count - 1]
            place = count if sign > 0 else s.clash_place[arc]
            s.clashes[place], s.tally[CLASHES] = clash, count + sign
            s.clash_place[clash] = s.clash_place[s.reverse[clash]] = place
    s.tally[WORK] += 20 + s.starts[vertex + 1] - s.starts[vertex]


@inlined
def _penalise(s: Penalties) -> None:
    """Raise the penalties of the clashes. When the mean penalty reaches n/2, cut all to three tenths."""
    for index in range(s.tally[CLASHES]):
        arc = s.clashes[index]
        for end in (arc, s.reverse[arc]):
            s.penalty[end] += 1
            s.cost[s.targets[end]] += 1
    s.tally[PENALTY] += s.tally[CLASHES]
    s.tally[WORK] += 4 * s.tally[CLASHES]
    if s.tally[PENALTY] < min(s.tally[EDGES] * (s.tally[ORDER] // 2 + 1), 1 << 30):
        return
    s.tally[PENALTY] = 0
    for vertex in range(s.tally[ORDER]):
        s.cost[vertex] = 0
        for arc in range(s.starts[vertex], s.starts[vertex + 1]):
            s.penalty[arc] = 1 + 3 * np.int64(s.penalty[arc]) // 10
            s.tally[PENALTY] += s.penalty[arc] - 1
            if s.barred[s.targets[arc]] > 0:
                s.cost[vertex] += s.penalty[arc]
    s.tally[PENALTY] //= 2
