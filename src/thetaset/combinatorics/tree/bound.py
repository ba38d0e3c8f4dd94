"""The weighted MaxSAT bound: which vertices must be branched on to gain more than `room`.

The reasoning is that of MoMC (Li, Jiang and Manyà 2017), applied to a whole clique at a time as in CliSAT
(San Segundo, Furini, Álvarez and Pardalos 2023), with a vertex's weight split among several clauses.

**The formula.** Each edge is a *hard clause*: its ends are not both taken. Greedy cliques become *soft
clauses*, "one of these vertices is taken". A soft clause has a weight, and *covers* that much of the weight
of each of its vertices. A soft clause may also hold *relaxation literals*. These come in groups, one for
each *conflict*, and at most one literal of a group may be true. A vertex that is not covered in full at the
end is a *branch*. Call a stable set *admissible* if it holds no branch.

**The invariant.** For every admissible set S there are values of the relaxation literals such that

    the covered weight of S  ≤  paid − the total weight of the soft clauses that are not satisfied,

where `paid` never exceeds `room`. At the end the covered weight of S is its weight, so S weighs at most
`room`. There are two ways to add a clique K as a soft clause of weight δ. S has at most one vertex in K, so
the left side rises by δ if S meets K, and otherwise stays.

1. *Paying.* `paid` rises by δ. If S meets K, both sides rise by δ. If not, K is unsatisfied, and both stay.

2. *By a conflict.* Every vertex of K is *refuted*: if it is taken, unit propagation shows that some soft
   clauses cannot all be satisfied. The clauses that these refutations use are *involved*, and δ is at most
   the weight of each. An involved clause that is heavier than δ loses δ of its weight. The others, and K,
   each get a relaxation literal of a new group. If S meets K, some involved clause is unsatisfied. It has
   either lost δ, or we satisfy it by its new literal, so the right side rises by at least δ. If S does not
   meet K, we satisfy K by its new literal, and neither side gets worse.

A vertex that cannot be refuted becomes a branch at once. It is in no admissible set, so it is deleted from
the clauses that hold it.

This module chooses the cliques. `scanning.py` and `counting.py` are two ways to keep the clauses and to
refute a vertex, of which the first is faster and the second takes any graph, and can log a proof.
"""

from typing import NamedTuple

import numpy as np

from thetaset.combinatorics.bitsets import BitGraph, add, count, discard
from thetaset.combinatorics.tree import counting, scanning
from thetaset.combinatorics.tree.counting import CountedClauses
from thetaset.combinatorics.tree.log import ProofLog, begin_cover, is_cover_full, write_clique, write_conflict
from thetaset.combinatorics.tree.scanning import ScannedClauses
from thetaset.combinatorics.workspace import PerVertex, VertexSet, new_workspace
from thetaset.runtime.arrays import Ints
from thetaset.runtime.intrinsics import inlined, inner, lowest_bit, shifted, without_lowest

REFUTE_FROM, CROWDED = range(2)
"""The entries of `tally`: the least room at which conflicts are sought, and the number of free vertices from
which a node is expected to need more clauses than `scanning` can hold."""
_NO_CLAUSES, _SCANNING, _COUNTING = range(3)
"""How the clauses are kept. Where no conflicts are sought, only the cover matters."""
_NO_LIMIT = 1 << 62


class CliqueChoice(NamedTuple):
    """The workspace for choosing cliques."""

    tally: Ints
    steps: Ints  # one number, shared by all workspaces of a search: its elementary steps so far
    covered: PerVertex  # its covered weight if that is not all of it, else 0; all 0 between nodes
    members: PerVertex  # the vertices of the clique that is being grown
    clique: VertexSet  # `members` as a set; only the words that `scanning` reads are valid
    candidates: VertexSet  # those that could still join the clique, in those same words
    left: VertexSet  # those that are neither covered in full nor branches


def new_cover(n: int, steps: Ints) -> CliqueChoice:
    """A workspace for graphs of up to n vertices."""
    tally = np.array([0, n + 1], dtype=np.int64)
    return new_workspace(CliqueChoice, max(n, 64 * scanning.WORDS), {}, tally=tally, steps=steps)


@inlined
def find_branches(
    cover: CliqueChoice,
    scanned: ScannedClauses,
    counted: CountedClauses,
    graph: BitGraph,
    free: Ints,
    room: int,
    branches: Ints,
    log: ProofLog | None,
) -> None:
    """Fill `branches` so that no stable set in `free` without one of them weighs more than `room`.

    If `room` is negative, every free vertex is a branch, and the caller must mind the empty set.
    A log is left with the cliques and conflicts that show it.
    """
    size = count(free, graph.words)
    if room < cover.tally[REFUTE_FROM]:
        mode = _NO_CLAUSES
    elif log is None and graph.words <= scanning.WORDS and size < cover.tally[CROWDED]:
        mode = _SCANNING
    else:
        mode = _COUNTING
    while not _cover(cover, scanned, counted, mode, graph, free, room, branches, log) and mode == _SCANNING:
        cover.tally[CROWDED], mode = size, _COUNTING
    if mode == _COUNTING and graph.words <= scanning.WORDS and counting.size(counted) < scanning.MAX_CLAUSES:
        cover.tally[CROWDED] += 1


@inner
def _cover(
    cover: CliqueChoice,
    scanned: ScannedClauses,
    counted: CountedClauses,
    mode: int,
    graph: BitGraph,
    free: Ints,
    room: int,
    branches: Ints,
    log: ProofLog | None,
) -> bool:
    """Add cliques, and say whether there was space for all of them. `branches` is valid either way."""
    for index in range(graph.words):
        cover.left[index], branches[index] = free[index], 0
    scanning.clear(scanned)
    if mode == _COUNTING:
        counting.clear(counted, graph)
    if log is not None:
        begin_cover(log)
    start, full = 0, False  # no vertex is left in the words before `start`
    while start < graph.words and not full and (room > 0 or mode != _NO_CLAUSES):
        if not cover.left[start]:
            start += 1
            continue
        paying = room > 0
        size, share, heaviest = _grow_clique(
            cover, scanned, counted, mode, graph, start, not paying, branches, log
        )
        if size == 0:
            continue
        if paying:
            share = min(share, room)
            room -= share
        if mode == _SCANNING:
            share = scanning.add_clause(scanned, cover.clique, share, not paying)
            full = scanning.is_full(scanned)
        elif mode == _COUNTING:
            share = counting.add_clause(counted, cover.members, size, share, not paying)
            full = counting.is_full(counted)
        if log is not None:
            write_clique(log, share, graph.names, cover.members, size)
            if not paying:
                write_conflict(log, share, counting.size(counted) - 1)
            full |= is_cover_full(log)
        if share < heaviest:
            _put_back_uncovered(cover, graph, size, share)
        cover.steps[0] += size + graph.words - start
    for index in range(graph.words):
        word = branches[index] = branches[index] | cover.left[index]
        while word:
            cover.covered[index * 64 + lowest_bit(word)] = 0
            word = without_lowest(word)
    return not full


@inlined
def _grow_clique(
    cover: CliqueChoice,
    scanned: ScannedClauses,
    counted: CountedClauses,
    mode: int,
    graph: BitGraph,
    start: int,
    refuting: bool,
    branches: Ints,
    log: ProofLog | None,
) -> tuple[int, int, int]:
    """Take a greedy clique out of the vertices left; if `refuting`, one of refuted vertices only.

    Returns its size, the least weight that a member has uncovered, and the weight of its heaviest member.
    The candidates in the first few words are kept up to date, since a loop of fixed length costs next to
    nothing. Those in a later word are worked out when it is reached.
    """
    size, least, heaviest = 0, _NO_LIMIT, 0
    for index in range(scanning.WORDS):
        cover.candidates[index], cover.clique[index] = cover.left[index], 0
    for index in range(start, graph.words):
        word = cover.candidates[index] if index < scanning.WORDS else _joinable(cover, graph, size, index)
        if not word:
            continue
        taken = 0
        while word:
            vertex = index * 64 + lowest_bit(word)
            if refuting and not (
                scanning.refute_or_delete(scanned, graph, vertex)
                if mode == _SCANNING
                else counting.refute_or_delete(counted, graph, vertex, log)
            ):
                add(branches, vertex)
                discard(cover.left, vertex)
                word = without_lowest(word)
                continue
            cover.members[size] = vertex
            size += 1
            least = min(least, graph.weights[vertex] - cover.covered[vertex])
            heaviest = max(heaviest, graph.weights[vertex])
            taken |= word ^ without_lowest(word)
            row = shifted(graph.rows, vertex * graph.words)
            word &= row[index]
            for later in range(1, scanning.WORDS):
                cover.candidates[later] &= row[later]
        cover.clique[index] = taken
        cover.left[index] ^= taken
    return size, least, heaviest


@inlined
def _joinable(cover: CliqueChoice, graph: BitGraph, size: int, index: int) -> int:
    """One word of the set of the vertices left that are adjacent to all members."""
    word = cover.left[index]
    while word and size:
        size -= 1
        word &= graph.rows[cover.members[size] * graph.words + index]
    return word  # type: ignore[no-any-return]


@inlined
def _put_back_uncovered(cover: CliqueChoice, graph: BitGraph, size: int, share: int) -> None:
    """Cover `share` of each member's weight, and put those that have more back among the vertices left."""
    for index in range(size):
        vertex = cover.members[index]
        if cover.covered[vertex] + share < graph.weights[vertex]:
            cover.covered[vertex] += share
            add(cover.left, vertex)
        else:
            cover.covered[vertex] = 0
    cover.steps[0] += size
