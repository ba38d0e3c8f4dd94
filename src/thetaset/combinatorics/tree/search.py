"""One thread's depth-first search, and the self-contained subtrees that it takes and gives away."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from thetaset.combinatorics.bitsets import adjacency_rows, pack
from thetaset.combinatorics.reductions.trail import ALWAYS, unwind
from thetaset.combinatorics.tree import kernel
from thetaset.combinatorics.tree.bound import REFUTE_FROM, new_cover
from thetaset.combinatorics.tree.counting import new_counted_clauses
from thetaset.combinatorics.tree.kernel import DEGREE, DEPTH, NAMES, OFFSET, SIZE, TRAIL, UNOPENED, WEIGHT
from thetaset.combinatorics.tree.order import new_ordering
from thetaset.combinatorics.tree.reduce import new_node_graph
from thetaset.combinatorics.tree.scanning import new_scanned_clauses
from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools, Ints
from thetaset.runtime.budget import Budget

MAX_VERTICES = 10_000
"""The rows of this many vertices take 12.5 MB, so about ten levels of the stack can have their own."""
_SLICE = 2_000_000
"""The steps between two looks at the clock: about a hundredth of a second."""
_FEW_WEIGHTS = 8
_FAR_FROM_LEAVES = 32


@dataclass(frozen=True)
class Tactics:
    """How a search treats its nodes. No choice affects the result; the defaults were found by measuring."""

    rebuild_branches: int = 6
    """A node with this many branches is reduced and ordered afresh."""
    dense_branches: int = 24
    """That costs more on a denser graph, so the number needed rises with the mean degree, up to this."""
    sparse_degree: int = 5
    """Below this mean degree, every node is reduced."""
    reduce_degree: int = 8
    """The rules are tried at vertices of at most this degree."""
    probes: int = 2
    """How many clauses `counting` probes when unit propagation finds no conflict."""
    widest_probe: int = 2
    """The most open vertices of such a clause."""
    refute_from: int = 0
    """A node that must gain less than this many vertices of mean weight is bounded by cliques alone."""

    @classmethod
    def suited_to(cls, weights: Ints) -> Tactics:
        """With many different weights a conflict saves little, and pays only far above the leaves."""
        counts = Counter(weights.tolist())
        if len(counts) <= _FEW_WEIGHTS or 2 * max(counts.values()) >= len(weights):
            return cls()
        return cls(rebuild_branches=12, probes=0, refute_from=_FAR_FROM_LEAVES)

    @classmethod
    def for_short_proofs(cls, weights: Ints) -> Tactics:
        """Few nodes at a high price each, since a node costs far more to check than to search."""
        varied = len(np.unique(weights)) > max(_FEW_WEIGHTS, len(weights) / 4)
        refute_from = _FAR_FROM_LEAVES if varied else 0
        return cls(rebuild_branches=2, dense_branches=2, probes=32, widest_probe=4, refute_from=refute_from)


@dataclass(frozen=True)
class Subtree:
    """A node of the search with all below it: the `free` vertices of a graph, as in a `BitGraph`.

    Unwinding `trail` turns the `names` of a stable set of them into a stable set of the piece that is heavier
    by at least `gained`. Checkpoints store these fields, so their meaning is fixed.
    """

    weights: Ints
    names: Ints
    rows: Ints
    free: Ints
    trail: Ints
    gained: int
    mass: float = 1.0
    """Its estimated share of the whole search."""
    symmetric: bool = False
    """Whether its graph is the piece's own, and the free vertices may have automorphisms."""

    def without(self, vertices: Bools, mass: float) -> Subtree:
        """The subtree with these vertices deleted."""
        return replace(self, free=self.free & ~pack(vertices), mass=mass)

    def taking(self, vertex: int, mass: float) -> Subtree:
        """The subtree with this vertex in the set."""
        size = len(self.weights)
        excluded = self.rows.reshape(size, -1)[vertex] | pack(np.arange(size) == vertex)
        trail = np.append(self.trail, [self.names[vertex], ALWAYS, 1])
        gained = self.gained + int(self.weights[vertex])
        return replace(self, free=self.free & ~excluded, trail=trail, gained=gained, mass=mass)

    @classmethod
    def whole(cls, graph: Graph, weights: Ints | None = None) -> Subtree:
        """All of a graph, with these integer weights or else its own."""
        counts = (graph.weights if weights is None else weights).astype(np.int64)
        return cls.of_rows(adjacency_rows(graph), counts, symmetric=True)

    @classmethod
    def of_rows(cls, rows: Ints, weights: Ints, symmetric: bool = False) -> Subtree:
        """All of the graph that has these rows."""
        size = len(weights)
        everything, no_trail = pack(np.ones(size, dtype=bool)), np.zeros(0, dtype=np.int64)
        return cls(weights, np.arange(size), rows, everything, no_trail, gained=0, symmetric=symmetric)


class BitsetSearch:
    """Searches subtrees of a graph with n vertices, one at a time."""

    def __init__(self, n: int, tactics: Tactics, decay: float = 0.3) -> None:
        self._n, self._steps = n, np.zeros(1, dtype=np.int64)
        self._node_graph = new_node_graph(n, tactics.reduce_degree, self._steps)
        rebuilding = tactics.rebuild_branches, tactics.dense_branches, tactics.sparse_degree
        self._stack = kernel.new_stack(n, len(self._node_graph.trail), rebuilding, decay)
        self._levels = self._stack.levels.reshape(-1, kernel.FIELDS)
        self._cover, self._refute_from = new_cover(n, self._steps), tactics.refute_from
        self._workspaces = (
            self._stack,
            self._cover,
            new_scanned_clauses(self._steps),
            new_counted_clauses(n, tactics.probes, tactics.widest_probe, self._steps),
            self._node_graph,
            new_ordering(n),
        )

    @property
    def busy(self) -> bool:
        """Whether some of its subtree is left."""
        return self._height > 0

    @property
    def nodes(self) -> int:
        """The nodes bounded so far."""
        return int(self._stack.tally[kernel.NODES])

    @property
    def steps(self) -> int:
        """A count of the elementary steps so far, each of a few nanoseconds."""
        return int(self._steps[0])

    @property
    def mass(self) -> float:
        """The estimated share of the whole search that it has left."""
        return float(self._stack.mass[: self._height].sum())

    @property
    def remainder_size(self) -> int:
        """About how many words `remainder` would return."""
        levels = self._levels[: self._height]
        return int((levels[:, SIZE] * (3 + levels[:, SIZE] // 64) + levels[:, TRAIL]).sum())

    def begin(self, task: Subtree) -> None:
        """Start on a subtree."""
        graph = np.concatenate([task.weights, task.names, task.rows])
        self._stack.arena[: len(graph)] = graph
        self._stack.free[: len(task.free)] = task.free
        self._node_graph.trail[: len(task.trail)] = task.trail
        root = self._levels[0]
        root[OFFSET], root[SIZE], root[NAMES] = 0, len(task.weights), self._n
        root[WEIGHT], root[TRAIL], root[UNOPENED], root[DEGREE] = task.gained, len(task.trail), 1, -1
        self._stack.tally[DEPTH], self._stack.mass[0] = 0, task.mass
        self._cover.tally[REFUTE_FROM] = (
            self._refute_from * int(task.weights.sum()) // max(len(task.weights), 1)
        )

    def abandon(self) -> None:
        """Forget the subtree."""
        self._stack.tally[DEPTH] = -1

    def advance(self, best: int, steps: int, linger: int = 0) -> Ints | None:
        """Search for about this many steps, or until `linger` steps after a set heavier than `best` is found.

        Returns the heaviest such set. `best` must not fall from one call to the next on the same subtree.
        """
        length = kernel.search(*self._workspaces, None, best, self.steps + steps, linger)
        if length == kernel.NOTHING:
            return None
        chosen = np.zeros(self._n, dtype=bool)
        unwind(self._stack.found[:length], chosen)
        return chosen.nonzero()[0]

    def heavier_sets(
        self, task: Subtree, best: Callable[[], int], steps: int, budget: Budget, linger: int = 0
    ) -> Iterator[Ints]:
        """Search a subtree for sets heavier than `best()`. If steps or budget end first, it stays `busy`."""
        self.begin(task)
        stop = self.steps + steps
        while self.busy and self.steps < stop and not budget.expired():
            if (found := self.advance(best(), min(stop - self.steps, _SLICE), linger)) is not None:
                yield found

    def remainder(self) -> list[Subtree]:
        """Subtrees that together hold all that is left, the largest first."""
        return [self._export(depth) for depth in range(self._height) if self._has_work(depth)]

    def donate(self) -> Subtree | None:
        """Give up the branches nearest to the root, but never the current node."""
        depth = next(filter(self._has_work, range(self._height - 1)), None)
        if depth is None:
            return None
        task = self._export(depth)
        self._set_at(self._stack.branches, depth)[:] = 0
        self._stack.mass[depth] = 0
        return task

    @property
    def _height(self) -> int:
        """The number of levels on the stack."""
        return int(self._stack.tally[DEPTH]) + 1

    def _set_at(self, sets: Ints, depth: int) -> Ints:
        return sets[depth * self._stack.tally[kernel.STRIDE] :][: (self._levels[depth, SIZE] + 63) // 64]

    def _has_work(self, depth: int) -> bool:
        return bool(self._levels[depth, UNOPENED] or self._set_at(self._stack.branches, depth).any())

    def _export(self, depth: int) -> Subtree:
        """A level's free vertices, which no longer include the branches that it has taken."""
        offset, size, gained, trail_end = self._levels[depth, [OFFSET, SIZE, WEIGHT, TRAIL]].tolist()
        free = self._set_at(self._stack.free, depth).copy()
        graph = self._stack.arena[offset : offset + size * (2 + len(free))].copy()
        weights, names, rows = np.split(graph, [size, 2 * size])
        trail = self._node_graph.trail[:trail_end].copy()
        return Subtree(weights, names, rows, free, trail, gained, float(self._stack.mass[depth]))
