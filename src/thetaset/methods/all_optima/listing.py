"""The iterator over all maximum sets. It deals with exact, zero and negative weights, and checks each set."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from fractions import Fraction

import numpy as np

from thetaset.graph import Graph
from thetaset.methods.all_optima.lister import Lister, OutOfTime, SolvedSubgraph
from thetaset.methods.all_optima.sparse_cliques import maximum_cliques
from thetaset.methods.solution import Solution
from thetaset.runtime.arrays import Bools, Ints
from thetaset.runtime.budget import Budget, interruptible

_DENSE = 0.1
"""From this density on, cliques are listed as the stable sets of the complement."""


class Optima(Iterator[frozenset[Hashable]]):
    """An iterator over all maximum sets of a graph, each a frozenset of the graph's own labels.

    `weight` is their weight, and `exact_weight` is the same as a Fraction. Both are None until the first set
    is proved maximum. `stop_reason` is empty while sets may follow. Then it is `finished` if every set has
    been listed, and else `time_limit` or `interrupted`.

    >>> optima = all_optima(Graph.from_edges(3, [(0, 1), (1, 2)], weights=[1, 2, 1], labels="abc"))
    >>> sorted(map(sorted, optima)), optima.weight, optima.stop_reason
    ([['a', 'c'], ['b']], 2, 'finished')
    """

    def __init__(self, graph: Graph, complement: bool, lister: Lister, start: Solution | None) -> None:
        self.weight: float | None = None
        self.exact_weight: Fraction | None = None
        self.stop_reason = ""
        self._graph, self._complement, self._lister = graph, complement, lister
        self._sets = self._checked_sets(start)

    def __next__(self) -> frozenset[Hashable]:
        if not self.stop_reason:
            try:
                with interruptible(self._lister.budget):
                    return next(self._sets)
            except StopIteration:
                self.stop_reason = "finished"
            except OutOfTime:
                self.stop_reason = "interrupted" if self._lister.budget.interrupted else "time_limit"
            except BaseException:  # the generator is dead now, and its end must not pass for `finished`
                self.stop_reason = "interrupted"
                raise
        raise StopIteration

    def _checked_sets(self, start: Solution | None) -> Iterator[frozenset[Hashable]]:
        graph = self._graph
        positive, zeros = np.flatnonzero(graph.weights > 0), np.flatnonzero(graph.weights == 0)
        solved = graph.subgraph(positive)
        if solved.tolerance:  # as integers, they are solved exactly
            solved = solved.with_weights(graph.units.counts[positive])
        if start is None:
            witness = self._lister.solve(solved, self._complement)
        else:
            witness = graph.mask(start.vertices)[positive]
        counts = graph.units.counts
        optimum = int(counts[positive[witness]].sum())
        self.exact_weight = optimum * graph.units.unit
        self.weight = int(self.exact_weight) if graph.integral else graph.plain_number(self.exact_weight)
        for found in self._positive_sets(solved, counts[positive], witness):
            for vertices in self._with_zeros(positive[found], zeros):
                self._lister.check_time()
                arcs = graph.mask(vertices)[self._neighbours(vertices)].sum()
                expected = len(vertices) * (len(vertices) - 1) if self._complement else 0
                if arcs != expected or counts[vertices].sum() != optimum:
                    raise RuntimeError("all_optima found a set that is not a maximum one")
                yield frozenset(map(graph.labels.__getitem__, vertices.tolist()))

    def _positive_sets(self, graph: Graph, weights: Ints, witness: Bools) -> Iterator[list[int]]:
        if self._complement and graph.n > 1 and graph.density < _DENSE:
            return maximum_cliques(self._lister, graph, weights, int(weights[witness].sum()))
        stable = graph.complement() if self._complement else graph
        return self._lister.sets(SolvedSubgraph(stable, weights, np.arange(graph.n), witness[None]))

    def _with_zeros(self, vertices: Ints, zeros: Ints) -> Iterator[Ints]:
        """The set itself, and each way to add vertices of weight zero to it."""
        yield vertices
        if not len(zeros):
            return
        nodes = [(vertices, self._compatible(zeros, vertices))]
        while nodes:
            vertices, candidates = nodes.pop()
            if len(candidates):
                larger = np.append(vertices, candidates[0])
                yield larger
                nodes.append((larger, self._compatible(candidates[1:], candidates[:1])))
                nodes.append((vertices, candidates[1:]))

    def _compatible(self, candidates: Ints, vertices: Ints) -> Ints:
        """The candidates that are adjacent to none of the vertices, or for a clique to all of them."""
        adjacent = np.bincount(self._neighbours(vertices), minlength=self._graph.n)[candidates]
        compatible: Ints = candidates[adjacent == (len(vertices) if self._complement else 0)]
        return compatible

    def _neighbours(self, vertices: Ints) -> Ints:
        """The neighbours of each of the vertices, one list after another."""
        return np.concatenate([vertices[:0], *map(self._graph.neighbors, vertices.tolist())])


def all_optima(
    graph: Graph,
    *,
    complement: bool = False,
    budget: Budget | None = None,
    threads: int = 1,
    seed: int = 0,
    optimum: Solution | None = None,
) -> Optima:
    """List every maximum stable set, or with `complement` every maximum clique, as it is asked for.

    `optimum` saves the first solve, if it is a solution to this very problem and is exactly optimal.
    """
    is_usable = (
        optimum is not None
        and (optimum.status, optimum.tolerance) == ("optimal", 0)
        and (optimum.graph_digest, optimum.complement) == (graph.digest, complement)
    )
    return Optima(
        graph, complement, Lister(budget or Budget(), threads, seed), optimum if is_usable else None
    )
