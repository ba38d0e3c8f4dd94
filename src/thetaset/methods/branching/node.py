"""A node of the search tree, and the parts that plug into the search."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.sdp import cost


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A certified bound on a node's graph, the fractional point to branch on, and an estimate of θ.

    `solution` is whatever the same bound can start from in a descendant. `out_of_time` says that the solver
    stopped at the time limit, or ahead of it because its next step would not fit.
    """

    upper: float
    x: Floats
    value: float
    solution: Any
    out_of_time: bool = False


@dataclass(frozen=True, eq=False)
class Ancestor:
    """A node that was bounded, with its evaluation."""

    taken: Ints
    free: Ints
    evaluation: Evaluation


@dataclass(frozen=True, eq=False)
class Node:
    """The stable sets that hold all of `taken` and otherwise only vertices of `free`.

    `free` increases and has no neighbour of `taken`. No such set is heavier than `bound`. The nearest
    bounded `ancestor` only saves time, and is lost in a checkpoint.
    """

    taken: Ints
    free: Ints
    bound: float
    depth: int = 0
    ancestor: Ancestor | None = field(default=None, repr=False)

    def including(self, graph: Graph, vertices: Ints) -> Node:
        """This node with some free, pairwise non-adjacent vertices taken."""
        gone = graph.mask(np.concatenate([vertices, *map(graph.neighbors, vertices)]))
        return replace(self, taken=np.concatenate([self.taken, vertices]), free=self.free[~gone[self.free]])

    def since(self, ancestor: Ancestor, graph: Graph) -> tuple[Ints, float]:
        """The places of the free vertices among the ancestor's, and the weight that was taken below it."""
        return np.searchsorted(ancestor.free, self.free), graph.weight_of(self.taken[len(ancestor.taken) :])


@dataclass(frozen=True)
class Visit:
    """A node as its bound and its heuristics see it.

    `graph` is induced by the free vertices, and a bound on it below `cutoff` closes the node.
    `number` counts the nodes from 0, `seed` is the node's own, and `counts` are those of the whole search.
    """

    node: Node
    graph: Graph
    cutoff: float
    number: int
    seed: int
    budget: Budget
    counts: Counter[str] = field(default_factory=Counter)

    def is_late(self) -> bool:
        """Whether the budget has ended, or another iteration and its proof would run well past it."""
        return self.budget.expired() or 2 * cost.eigen_seconds(self.graph.n) > self.budget.remaining() + 0.5


@dataclass(frozen=True)
class Strategy:
    """What makes the tree search one method or another. Vertices are those of the visit's graph.

    A node goes through `fix`, which names vertices that some optimum holds; enumeration, if it has at
    most `enumerate_up_to` free vertices; `bound`; `heuristics`, which gives stable sets; `tighten`, which
    gives a costlier bound and more sets; and `branch`, which picks a vertex from x. It stops once closed.
    """

    bound: Callable[[Visit], Evaluation]
    branch: Callable[[Floats], Any]
    order: Literal["depth-first", "best-first"]
    heuristics: Callable[[Visit, Floats], Iterable[Ints]]
    tighten: Callable[[Visit, Evaluation], tuple[Evaluation, Iterable[Ints]]] | None = None
    fix: Callable[[Graph], Ints] | None = None
    enumerate_up_to: int = 1
