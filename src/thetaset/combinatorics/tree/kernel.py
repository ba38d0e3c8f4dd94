"""The loop of the tree search, on an explicit stack so that it can pause and give work away.

Each level of the stack is a node: a graph, its free vertices, and the WEIGHT that the path to it has gained.
A node is first *opened*, which bounds it and chooses its branches. Each branch v then gives a child that
takes v, after which v is no longer free in the node.

Invariant: if the subproblem holds a set heavier than `best`, then so does some level, and if that level is
opened, every such set of it holds one of its remaining branches. A level with no branch left can therefore be
dropped, and an empty stack proves that no heavier set exists. `best` must never fall during a search.

With a log, each node also writes a proof that it holds no set heavier than `best`: its reductions, a `take`
with the child's proof for each branch, and then the cover of the vertices that are left.
"""

from typing import NamedTuple

import numpy as np

from thetaset.combinatorics.bitsets import BitGraph, copy, count, discard, last
from thetaset.combinatorics.reductions.trail import ALWAYS, record
from thetaset.combinatorics.tree import scanning
from thetaset.combinatorics.tree.bound import CliqueChoice, find_branches
from thetaset.combinatorics.tree.counting import CountedClauses
from thetaset.combinatorics.tree.log import (
    CLOSE,
    END,
    TAKE,
    ProofLog,
    move_tail,
    needs_pause,
    put,
    write_cover,
)
from thetaset.combinatorics.tree.order import Ordering, store
from thetaset.combinatorics.tree.reduce import GAINED, NEXT_NAME, TRAIL_END, NodeGraph, load, reduce
from thetaset.combinatorics.tree.scanning import ScannedClauses
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.intrinsics import inlined, inner, pointers, shifted
from thetaset.runtime.jit import kernel

NOTHING = -1
"""What `search` returns if it has found no heavier set."""
DEPTH, NODES, STRIDE, _ARENA_SIZE, _REBUILD_BRANCHES, _DENSE_BRANCHES, _SPARSE_DEGREE = range(7)
"""The entries of `tally`: the top level (−1 if there is none), the nodes opened, the words that a level has
for a set of vertices, the words of the arena, and three settings of `Tactics`."""
OFFSET, SIZE, WEIGHT, TRAIL, UNOPENED, DEGREE, NAMES, _HELD_FROM, FIELDS = range(9)
"""The fields of a level. Its graph lies in the arena from OFFSET, as SIZE weights, SIZE names and SIZE rows.
TRAIL is the length of its trail. DEGREE is the mean degree of its graph, rounded down, or −1 at first.
In a log, it has used the names below NAMES, and its cover begins at _HELD_FROM."""
_ARENA_WORDS = 1 << 24
"""128 MB at most. When the arena is full, the deeper levels share the last graph that fitted."""
_STEPS_PER_NODE = 20


class Stack(NamedTuple):
    """The path from the root to the current node. Levels share a graph until one rebuilds it."""

    tally: Ints
    arena: Ints  # the graphs
    found: Ints  # the trail of the heaviest set so far
    decay: Floats  # one number: the fraction by which each branch is taken to be smaller than the one before
    # by level
    levels: Ints  # FIELDS numbers each
    free: Ints  # STRIDE words each
    branches: Ints  # likewise
    mass: Floats  # the estimated share of the whole tree that is left there; for forecasts only


def new_stack(n: int, trail: int, rebuilding: tuple[int, int, int], decay: float) -> Stack:
    """An empty stack for graphs of up to n vertices, trails of this length, and these three settings."""
    depths, stride = n + 1, (n + 63) // 64  # each child has fewer free vertices than its parent
    arena_size = min(_ARENA_WORDS, depths * n * (2 + stride))
    return Stack(
        tally=np.array([-1, 0, stride, arena_size, *rebuilding], dtype=np.int64),
        arena=np.zeros(arena_size + scanning.WORDS, dtype=np.int64),  # `scanning` reads past a short last row
        found=np.zeros(trail, dtype=np.int64),
        decay=np.array([decay], dtype=np.float64),
        levels=np.zeros(depths * FIELDS, dtype=np.int64),
        free=np.zeros(depths * stride, dtype=np.int64),
        branches=np.zeros(depths * stride, dtype=np.int64),
        mass=np.zeros(depths, dtype=np.float64),
    )


@kernel
def search(
    stack: Stack,
    cover: CliqueChoice,
    scanned: ScannedClauses,
    counted: CountedClauses,
    node_graph: NodeGraph,
    ordering: Ordering,
    log: ProofLog | None,
    best: int,
    last_step: int,
    linger: int,
) -> int:
    """Look for a set heavier than `best`, until the count of steps reaches `last_step`.

    Once it has one, it goes on for at most `linger` steps. Returns the length of `found`, or NOTHING.
    """
    t, g, o, p = pointers(stack), pointers(node_graph), pointers(ordering), pointers(log)
    c, few, many = pointers(cover), pointers(scanned), pointers(counted)
    length = NOTHING
    while t.tally[DEPTH] >= 0 and g.steps[0] < last_step and not needs_pause(p):
        depth = t.tally[DEPTH]
        level, free = shifted(t.levels, depth * FIELDS), shifted(t.free, depth * t.tally[STRIDE])
        branches = shifted(t.branches, depth * t.tally[STRIDE])
        if not level[UNOPENED]:
            _descend(t, g, level, free, branches, p)
            continue
        level[UNOPENED] = 0
        t.tally[NODES] += 1
        g.steps[0] += _STEPS_PER_NODE
        rebuilt = level[DEGREE] < t.tally[_SPARSE_DEGREE] and _rebuild(t, g, o, level, free, p)
        many_branches = max(t.tally[_REBUILD_BRANCHES], min(level[DEGREE], t.tally[_DENSE_BRANCHES]))
        while True:  # a node with many branches is rebuilt, and bounded once more
            graph = _graph_at(t, level)
            find_branches(c, few, many, graph, free, best - level[WEIGHT], branches, p)
            number = count(branches, graph.words)
            if rebuilt or number < many_branches or not _rebuild(t, g, o, level, free, p):
                break
            rebuilt = True
        _hold_cover(level, p)
        if number == 0:
            _leave(t, level, p)
            if level[WEIGHT] > best:  # then every free vertex would be a branch, so this is a leaf
                best, length, last_step = level[WEIGHT], level[TRAIL], min(last_step, g.steps[0] + linger)
                copy(t.found, g.trail, length)
    return length


@inlined
def _graph_at(t: Stack, level: Ints) -> BitGraph:
    size, base = level[SIZE], shifted(t.arena, level[OFFSET])
    return BitGraph(shifted(base, 2 * size), (size + 63) >> 6, base, shifted(base, size))


@inner
def _rebuild(t: Stack, g: NodeGraph, o: Ordering, level: Ints, free: Ints, log: ProofLog | None) -> bool:
    """Give the top level a reduced and renumbered graph of its own, if the arena has space."""
    graph, offset = _graph_at(t, level), 0
    if t.tally[DEPTH]:
        parent = shifted(level, -FIELDS)
        offset = parent[OFFSET] + parent[SIZE] * (2 + ((parent[SIZE] + 63) >> 6))
    if offset + level[SIZE] * (2 + graph.words) > t.tally[_ARENA_SIZE]:
        return False
    load(g, graph, free)
    g.tally[GAINED], g.tally[TRAIL_END], g.tally[NEXT_NAME] = level[WEIGHT], level[TRAIL], level[NAMES]
    reduce(g, graph.words, free, log)
    level[WEIGHT], level[TRAIL], level[NAMES] = g.tally[GAINED], g.tally[TRAIL_END], g.tally[NEXT_NAME]
    level[OFFSET], level[SIZE] = offset, count(free, graph.words)
    arcs = store(o, g, graph.words, free, _graph_at(t, level))
    level[DEGREE] = arcs // max(level[SIZE], 1)
    return True


@inlined
def _hold_cover(level: Ints, log: ProofLog | None) -> None:
    """Keep the top level's cover until its branches have been written."""
    if log is not None:
        level[_HELD_FROM] = log.held[0]
        write_cover(log, log.held)


@inlined
def _leave(t: Stack, level: Ints, log: ProofLog | None) -> None:
    """Drop the top level, which has no branch left."""
    t.tally[DEPTH] -= 1
    if log is not None:
        move_tail(log.written, log.held, level[_HELD_FROM])
        put(log.written, END)


@inlined
def _descend(t: Stack, g: NodeGraph, level: Ints, free: Ints, branches: Ints, log: ProofLog | None) -> None:
    """Take the top level's last branch, or drop the level if it has none."""
    graph, depth = _graph_at(t, level), t.tally[DEPTH]
    vertex = last(branches, graph.words)
    if vertex < 0:
        _leave(t, level, log)
        return
    if log is not None:
        for token in (TAKE, graph.names[vertex], CLOSE):
            put(log.written, token)
    # The branches' sizes are taken to fall geometrically, and to add up to the level's mass.
    number = float(count(branches, graph.words))  # an integer power is slow to compile
    t.mass[depth + 1] = t.mass[depth] * t.decay[0] / (1 - (1 - t.decay[0]) ** number)
    t.mass[depth] -= t.mass[depth + 1]
    discard(branches, vertex)
    discard(free, vertex)
    child, child_free = shifted(level, FIELDS), shifted(free, t.tally[STRIDE])
    for index in range(graph.words):
        child_free[index] = free[index] & ~graph.rows[vertex * graph.words + index]
    child[OFFSET], child[SIZE], child[DEGREE], child[UNOPENED] = level[OFFSET], level[SIZE], level[DEGREE], 1
    child[WEIGHT], child[NAMES] = level[WEIGHT] + graph.weights[vertex], level[NAMES]
    child[TRAIL] = record(g.trail, level[TRAIL], graph.names[vertex], ALWAYS, 1)
    t.tally[DEPTH] += 1
