"""Listing the maximum stable sets of a graph with positive integer weights, from one that is known.

A maximum set of a graph is a maximum set of each component. A component goes to the exhaustive search
first. If that gives up, `auto` finds the vertices that lie in some maximum set. Deleting the others loses
no set, and often splits the component. If there are no others, we branch on a vertex, and both branches
are then sure to hold a maximum set.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetaset.combinatorics.components import split_components
from thetaset.graph import Graph
from thetaset.methods.all_optima.exhaustive import list_sets
from thetaset.methods.runner import run_method
from thetaset.methods.table import find_method
from thetaset.runtime.arrays import Bools, Ints
from thetaset.runtime.budget import Budget

Choices = list[list[int]]
"""All maximum sets of one part of the graph."""

_LEAST_STEPS, _MOST_STEPS = 5_000_000, 300_000_000
"""The limits of what one exhaustive search may take: from a few hundredths of a second to a few seconds."""
_STEPS_PER_SECOND_OF_AUTO = 2e9
"""Between them, it gets about the time of twenty solves, which is what giving up would cost."""
_FIRST_STAGE = 128
_STAGE_GROWTH = 4


class OutOfTime(Exception):
    """The budget ended before the next set was proved maximum."""


@dataclass(frozen=True)
class SolvedSubgraph:
    """An induced subgraph. Its vertex v is `names[v]` of the whole graph.

    Each row of `known` marks a maximum stable set of the part, and there is at least one.
    """

    graph: Graph
    weights: NDArray[Any]
    names: Ints
    known: Bools

    @property
    def optimum(self) -> int:
        """The weight of its maximum sets."""
        return int(self.weights[self.known[0]].sum())

    def restricted(self, kept: Bools, rows: Bools | slice = slice(None)) -> SolvedSubgraph:
        """The part on the vertices `kept`. The given `rows` of `known` must be maximum sets there too."""
        graph = self.graph.subgraph(np.flatnonzero(kept))
        return SolvedSubgraph(graph, self.weights[kept], self.names[kept], self.known[rows][:, kept])

    def with_known(self, sets: Bools) -> SolvedSubgraph:
        """The part with more known sets. Only those that bring a new vertex are kept."""
        known = np.vstack([self.known, sets])
        return replace(self, known=known[np.unique(known.argmax(axis=0))])

    def apart_from(self, chosen: Bools) -> Bools:
        """The vertices that are neither chosen nor adjacent to a chosen one."""
        edges = self.graph.edges
        return ~(chosen | self.graph.mask(edges[chosen[edges[:, ::-1]]]))


class Lister:
    """Lists maximum sets within a budget, and raises `OutOfTime` when that has ended."""

    def __init__(self, budget: Budget, threads: int, seed: int) -> None:
        self.budget, self._threads, self._seed = budget, threads, seed
        self._random = np.random.default_rng(seed)
        self.steps = _MOST_STEPS
        """What the next exhaustive search may take."""

    def check_time(self) -> None:
        """Raise `OutOfTime` if the budget has ended."""
        if self.budget.expired():
            raise OutOfTime

    def solve(self, graph: Graph, complement: bool = False, initial: Ints | None = None) -> Bools:
        """One set that `auto` has proved maximum."""
        self.check_time()
        solution = run_method(
            graph,
            find_method("auto"),
            seed=self._seed,
            budget=self.budget,
            threads=self._threads,
            complement=complement,
            initial=initial,
        )
        if solution.status != "optimal":
            self.check_time()
            raise RuntimeError(f"auto ended without a proof: {solution.reason or solution.stop_reason}")
        self.steps = int(np.clip(_STEPS_PER_SECOND_OF_AUTO * solution.seconds, _LEAST_STEPS, _MOST_STEPS))
        return graph.mask(solution.vertices)

    def sets(self, whole: SolvedSubgraph) -> Iterator[list[int]]:
        """Each maximum set once, starting with the known one.

        So that the first sets of a huge graph come soon, each stage keeps most of the known set and frees
        the rest: a few vertices at first, and all of them in the last stage.
        """
        members = np.flatnonzero(whole.known[0])
        yield whole.names[members].tolist()
        freed, stage = 0, _FIRST_STAGE
        while freed < len(members):
            kept = whole.graph.mask(members[stage:])
            fixed = whole.names[kept].tolist()
            newly_freed = set(whole.names[members[freed:stage]].tolist())
            for found in self._branch(whole.restricted(whole.apart_from(kept))):
                self.check_time()
                if not newly_freed.issubset(found):  # an earlier stage has listed the others
                    yield fixed + found
            freed, stage = stage, stage * _STAGE_GROWTH

    def _branch(self, root: SolvedSubgraph) -> Iterator[list[int]]:
        """A node stands for the unions of one set from each list of choices and each part of its own."""
        nodes: list[tuple[list[Choices], list[SolvedSubgraph], SolvedSubgraph]] = [([], [], root)]
        while nodes:
            listed, waiting, newest = nodes.pop()
            choices, hard = self._split(newest)
            listed, waiting = listed + choices, waiting + hard
            if not waiting:
                yield from (list(chain.from_iterable(parts)) for parts in product(*listed))
                continue
            part = self._with_all_useful_vertices(waiting.pop())
            useful = part.known.sum(axis=0) > 0
            if not useful.all():
                nodes.append((listed, waiting, part.restricted(useful)))
                continue
            degrees = part.graph.degrees
            vertex = self._random.choice(np.flatnonzero(degrees == degrees.max()))
            is_vertex, has_vertex = np.arange(len(degrees)) == vertex, part.known[:, vertex]
            nodes.append((listed, waiting, part.restricted(~is_vertex, ~has_vertex)))
            with_vertex = [*listed, [part.names[is_vertex].tolist()]]
            nodes.append((with_vertex, waiting, part.restricted(part.apart_from(is_vertex), has_vertex)))

    def _split(self, part: SolvedSubgraph) -> tuple[list[Choices], list[SolvedSubgraph]]:
        """The sets of the components that the exhaustive search can list, and the other components."""
        listed, hard = [[part.names[part.graph.degrees == 0].tolist()]], []
        part = part.restricted(part.graph.degrees > 0)
        for vertices, edges in split_components(part.graph):
            self.check_time()
            weights, names, known = part.weights[vertices], part.names[vertices], part.known[:, vertices]
            component = SolvedSubgraph(Graph.from_edges(len(names), edges), weights, names, known)
            found, complete = list_sets(component.graph, weights, component.optimum, self.steps, self.budget)
            if complete:
                listed.append([names[row].tolist() for row in found])
            else:
                hard.append(component.with_known(found))
        return listed, hard

    def _with_all_useful_vertices(self, part: SolvedSubgraph) -> SolvedSubgraph:
        """Add known sets until every vertex that lies in a maximum set lies in one of them.

        Each round finds a maximum set with as many new vertices as possible. For that, a new vertex gets a
        bonus, and the bonuses of a whole set are worth less than one unit of weight.
        """
        while (new := ~part.known.any(axis=0)).any():
            most_bonuses = min(int(new.sum()), part.optimum // int(part.weights.min()))
            weights = part.weights.astype(object) * (most_bonuses + 1) + new.astype(int).astype(object)
            found = self.solve(part.graph.with_weights(weights), initial=np.flatnonzero(part.known[0]))
            if not (found & new).any():
                break
            part = part.with_known(found[None])
        return part
