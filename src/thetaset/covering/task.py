"""The graph that is to be covered, and the few things that every algorithm here asks of it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thetaset.graph import Graph
from thetaset.methods.runner import run_method
from thetaset.methods.table import find_method
from thetaset.runtime.arrays import Bools, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.jit import kernel

Demands: TypeAlias = NDArray[Any]
"""How often each vertex is still to be covered: int64, or Python integers if those would overflow."""
Cliques: TypeAlias = list[tuple[Ints, int]]
"""Cliques, each with the number of times that it is used."""

_MOST_BUILT_EDGES = 3_000_000
_QUICK_EFFORT = 0.5
CLIQUE_SECONDS, MEMBER_SECONDS, _ARC_SECONDS = 6e-6, 5e-7, 4e-9
"""What it takes to check and list a cover: for each clique, each of its members, and each of their arcs."""


def size_of(cliques: Cliques) -> int:
    """The number of cliques, counted with their multiplicities."""
    return sum(times for _, times in cliques)


@dataclass(frozen=True)
class CoverTask:
    """Cover vertex v `demands[v]` times by cliques of `graph`, or with `complement` of its complement.

    Throughout this package, "clique" and "stable set" refer to the graph that is covered. The complement is
    built only if it is small, so that a large sparse graph can be coloured.
    """

    graph: Graph
    complement: bool
    demands: Demands
    threads: int = 1
    seed: int = 0
    compiled: bool = True
    """False runs the greedy steps as plain Python."""

    @cached_property
    def _hits(self) -> Ints:
        return np.zeros(self.graph.n, dtype=np.int64)

    @cached_property
    def _complement(self) -> Graph | None:
        is_small = math.comb(self.graph.n, 2) - self.graph.m <= _MOST_BUILT_EDGES
        return self.graph.complement() if is_small else None

    def built(self, complement: bool) -> Graph | None:
        """`graph`, or its complement unless that is too large."""
        return self._complement if complement else self.graph

    def opposite(self) -> CoverTask:
        """The task in which cliques and stable sets have changed places."""
        return replace(self, complement=not self.complement)

    def finishing_seconds(self, cliques: int, members: Ints) -> float:
        """About how long it takes to check so many cliques, and to list their members by their labels."""
        arcs = int(self.graph.degrees[members].sum())
        return CLIQUE_SECONDS * cliques + MEMBER_SECONDS * len(members) + _ARC_SECONDS * arcs

    def greedy_clique(self, candidates: Ints) -> Ints:
        """Go through the distinct candidates, and take each that forms a clique with those taken so far."""
        keep = _keep_compatible if self.compiled else getattr(_keep_compatible, "py_func", _keep_compatible)
        taken = candidates.astype(np.int64)
        return taken[: keep(*self.graph.csr, taken, not self.complement, self._hits)].copy()

    def grown_clique(self, clique: Ints, order: Ints, rank: Ints, allowed: Bools) -> Ints:
        """Extend a clique greedily by the `allowed` vertices, tried in `order`, whose inverse is `rank`."""
        if self.complement:
            others = order[(allowed & ~self.graph.mask(clique))[order]]
        else:  # a member comes twice, but is refused then, since it is not its own neighbour
            others = self.graph.neighbors(clique[0])
            others = order[np.sort(rank[others[allowed[others]]])]
        return self.greedy_clique(np.concatenate([clique, others]))

    def heaviest_stable_set(
        self, weights: Demands, budget: Budget, *, quick: bool = False
    ) -> tuple[Ints, bool]:
        """The heaviest stable set that `auto` finds, and whether it is proved to be a maximum one.

        If `quick`, a few milliseconds of local search take the place of `auto`.
        """
        solution = run_method(
            self.graph.with_weights(weights),
            find_method("local-search" if quick else "auto"),
            {"effort": _QUICK_EFFORT} if quick else {},
            seed=self.seed,
            budget=budget,
            threads=1 if quick else self.threads,
            complement=self.complement,
        )
        return np.array(solution.vertices, dtype=np.int64), solution.status == "optimal"


def singletons(demands: Demands) -> Cliques:
    """The cover in which each vertex stands alone."""
    wanted = np.flatnonzero(demands)
    return list(zip(wanted[:, None], demands[wanted].tolist(), strict=True))


@kernel
def _keep_compatible(starts: Ints, targets: Ints, vertices: Ints, adjacent: bool, hits: Ints) -> int:
    """Move to the front each vertex that is adjacent to all (or to none) of those moved, and count them.

    hits[v] counts the neighbours of v among them. It is zero before and after.
    """
    count = 0
    for vertex in vertices:
        if hits[vertex] == (count if adjacent else 0):
            vertices[count] = vertex
            count += 1
            for arc in range(starts[vertex], starts[vertex + 1]):
                hits[targets[arc]] += 1
    for place in range(count):
        for arc in range(starts[vertices[place]], starts[vertices[place] + 1]):
            hits[targets[arc]] = 0
    return count
