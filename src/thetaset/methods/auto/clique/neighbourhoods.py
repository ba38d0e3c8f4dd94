"""The neighbourhoods of a degeneracy order, and bounds on their cliques.

Vertices are positions in an `Oriented` graph. The *neighbourhood* of v is v with its later neighbours,
and it holds every clique whose earliest vertex is v. Its *members* are numbered latest first.
"""

from typing import NamedTuple

import numpy as np

from thetaset.combinatorics.bitsets import copy, discard, fill, first
from thetaset.methods.auto.clique.degeneracy import Oriented
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.intrinsics import inlined, inner, pointers, shifted
from thetaset.runtime.jit import kernel

_OUTSIDE = -1
_SLICE = 5_000_000
"""The steps between two looks at the clock: a few hundredths of a second."""


class _Workspace(NamedTuple):
    """The whole graph, and one neighbourhood at a time."""

    starts: Ints
    later: Ints
    weights: Ints
    member_of: Ints  # by vertex: its number as a member, only while a neighbourhood is being loaded
    rows: Ints  # by member: the set of members that it is not adjacent to, which is a row of the complement
    vertices: Ints  # by member
    uncovered: Ints  # by member: the weight that no colour class covers yet
    picked: Ints  # the list of the members of the colour class that is being grown
    left: Ints  # the set of the members that are not covered in full
    candidates: Ints  # the set of those that could still join the colour class


class Neighbourhoods:
    """Those of a graph whose positive integer `weights` are in the graph's own numbering.

    Invariant: no clique whose earliest vertex is v weighs more than bounds[v].
    """

    def __init__(self, oriented: Oriented, weights: Ints) -> None:
        (order, starts, later), size = oriented, oriented.degeneracy + 1
        self.weights, words = weights[order], (size + 63) // 64
        self.bounds = self.weights + np.diff(np.append(0, self.weights[later].cumsum())[starts])
        member_of, rows = np.full(len(order), _OUTSIDE, dtype=np.int32), np.zeros(size * words, np.int64)
        self._space = _Workspace(starts, later, self.weights, member_of, rows, *np.zeros((5, size), np.int64))

    def above(self, weight: int) -> Ints:
        """The vertices whose bound exceeds this weight, the highest first."""
        vertices = np.flatnonzero(self.bounds > weight)
        return vertices[np.argsort(-self.bounds[vertices], kind="stable")]

    def colour(self, weight: int, budget: Budget) -> None:
        """Lower the bounds that exceed this weight. A clique has at most one vertex of each colour class."""
        queue = self.above(weight)
        while len(queue) and not budget.expired():
            queue = queue[_colour(self._space, queue, self.bounds, _SLICE) :]

    def complement(self, vertex: int) -> tuple[Ints, Ints]:
        """The members of a neighbourhood, and the rows of its complement. The next call overwrites both."""
        size = _load_one(self._space, vertex)
        return self._space.vertices[:size], self._space.rows[: size * ((size + 63) // 64)]


@kernel
def _colour(space: _Workspace, queue: Ints, bounds: Ints, steps: int) -> int:
    """Colour the queued neighbourhoods for about this many steps, and return how many are done."""
    s, done = pointers(space), 0
    while done < len(queue) and steps > 0:
        size = _load(s, queue[done])
        bounds[queue[done]] = min(bounds[queue[done]], _colouring_bound(s, size))
        done, steps = done + 1, steps - size * len(space.vertices)
    return done


@kernel
def _load_one(space: _Workspace, vertex: int) -> int:
    return _load(pointers(space), vertex)


@inner
def _load(s: _Workspace, vertex: int) -> int:
    """Fill `vertices` and `rows` with the vertex's neighbourhood, and return its size."""
    size = s.starts[vertex + 1] - s.starts[vertex] + 1
    words = (size + 63) >> 6
    for member in range(size - 1):
        s.vertices[member] = s.later[s.starts[vertex + 1] - 1 - member]
    s.vertices[size - 1] = vertex
    for member in range(size):
        s.member_of[s.vertices[member]] = member
        fill(shifted(s.rows, member * words), size, words)
        discard(shifted(s.rows, member * words), member)
    for member in range(size):
        for arc in range(s.starts[s.vertices[member]], s.starts[s.vertices[member] + 1]):
            other = s.member_of[s.later[arc]]
            if other != _OUTSIDE:
                discard(shifted(s.rows, member * words), other)
                discard(shifted(s.rows, other * words), member)
    for member in range(size):
        s.member_of[s.vertices[member]] = _OUTSIDE
    return size  # type: ignore[no-any-return]


@inlined
def _colouring_bound(s: _Workspace, size: int) -> int:
    """Cover the members' weights by greedy colour classes, a heavy member by several. Returns their sum."""
    words, bound = (size + 63) >> 6, 0
    fill(s.left, size, words)
    for member in range(size):
        s.uncovered[member] = s.weights[s.vertices[member]]
    while first(s.left, words) >= 0:
        member = first(s.left, words)
        copy(s.candidates, s.left, words)
        length, share = 0, s.uncovered[member]
        while member >= 0:
            s.picked[length], share = member, min(share, s.uncovered[member])
            length += 1
            for word in range(words):
                s.candidates[word] &= s.rows[member * words + word]
            member = first(s.candidates, words)
        for index in range(length):
            s.uncovered[s.picked[index]] -= share
            if s.uncovered[s.picked[index]] == 0:
                discard(s.left, s.picked[index])
        bound += share
    return bound
