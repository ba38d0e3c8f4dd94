"""The soft clauses of `bound.py` as sets of bits, for graphs of up to 256 vertices and few clauses.

Unit propagation finds the unit and empty clauses by scanning all clauses, several to an instruction. On
dense graphs, where one vertex makes many others false, that is faster than counting each false literal.
There is no failed literal detection here, since on such graphs it costs as much time as it saves.

A conflict is named by the number of the clause that it added, so one word holds the conflicts in which a
clause has a relaxation literal. Making such a literal true makes the rest of its group false: we say that the
clause *uses up* the conflict.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from thetaset.combinatorics.bitsets import BitGraph, discard
from thetaset.runtime.arrays import Ints
from thetaset.runtime.intrinsics import highest_bit, inlined, inner, lowest_bit, shifted, without_lowest

WORDS = 4
"""Every set of vertices is read as this many words. A shorter row is followed by words that do no harm,
because they are only ever intersected with a set that is empty there."""
MAX_CLAUSES = 56
"""A set of clauses fits in one word. With many more, counting would be faster anyway."""
_BLOCK = 4
"""Scans are rounded up to this many clauses, which divides MAX_CLAUSES, to fill the vector registers."""
_CLAUSES, _INVOLVED = range(2)
"""The entries of `tally`: the number of clauses, and the set of the involved ones."""
_NONE = -1

_Literals: TypeAlias = tuple[int, int, int, int, int]
"""The four words of a set of vertices, and a set of conflicts."""
_FIELDS = WORDS + 1


class ScannedClauses(NamedTuple):
    """The workspace. Word k of the literals of clause c lies at k · MAX_CLAUSES + c."""

    tally: Ints
    steps: Ints  # see `CliqueChoice`
    listed: Ints  # the set of the vertices that are in some clause and are not branches
    # by clause
    literals: Ints
    weight: Ints
    falsified: Ints  # the literals that became false when it was propagated
    # the clauses that were propagated, in that order
    trail: Ints


def new_scanned_clauses(steps: Ints) -> ScannedClauses:
    """A workspace."""
    return ScannedClauses(
        tally=np.zeros(2, dtype=np.int64),
        steps=steps,
        listed=np.zeros(WORDS, dtype=np.int64),
        literals=np.zeros(_FIELDS * MAX_CLAUSES, dtype=np.int64),
        weight=np.zeros(MAX_CLAUSES, dtype=np.int64),
        falsified=np.zeros(_FIELDS * MAX_CLAUSES, dtype=np.int64),
        trail=np.zeros(MAX_CLAUSES, dtype=np.int64),
    )


@inlined
def clear(s: ScannedClauses) -> None:
    """Forget all clauses."""
    s.tally[_CLAUSES] = s.tally[_INVOLVED] = 0
    for index in range(WORDS):
        s.listed[index] = 0


@inlined
def is_full(s: ScannedClauses) -> bool:
    """Whether there is no space for another clause."""
    return s.tally[_CLAUSES] == MAX_CLAUSES  # type: ignore[no-any-return]


@inlined
def add_clause(s: ScannedClauses, clique: Ints, weight: int, by_conflict: bool) -> int:
    """Add a soft clause of at most this weight, by one of the two steps of `bound.py`. Returns its weight."""
    new, involved = s.tally[_CLAUSES], s.tally[_INVOLVED]
    while involved:
        weight = min(weight, s.weight[lowest_bit(involved)])
        involved = without_lowest(involved)
    _write(s.literals, new, _vertices(clique, 0))
    s.weight[new] = weight
    for index in range(WORDS):
        s.listed[index] |= clique[index]
    charged = s.tally[_INVOLVED] | 1 << new if by_conflict else 0
    while charged:
        clause = lowest_bit(charged)
        charged = without_lowest(charged)
        if s.weight[clause] > weight:
            s.weight[clause] -= weight
        else:
            s.literals[WORDS * MAX_CLAUSES + clause] |= 1 << new
    s.tally[_CLAUSES], s.tally[_INVOLVED] = new + 1, 0
    return weight


@inner
def refute_or_delete(s: ScannedClauses, graph: BitGraph, vertex: int) -> bool:
    """Whether taking the vertex leads to a conflict, whose clauses then become involved.

    If it does not, the vertex is deleted from the clauses.
    """
    all_conflicts = -1
    used = _propagate(s, graph, _minus(_vertices(s.listed, all_conflicts), _neighbours(graph, vertex)))
    s.tally[_INVOLVED] |= used
    if not used:
        discard(s.listed, vertex)
    return used != 0


@inlined
def _propagate(s: ScannedClauses, graph: BitGraph, open_literals: _Literals) -> int:
    """Unit propagation from these literals that are not false. Returns the clauses of a conflict, or 0."""
    waiting, length = (1 << s.tally[_CLAUSES]) - 1, 0  # the clauses that were not propagated, and the trail
    while True:
        short = _unit_or_empty(s, open_literals) & waiting
        if not short:
            return 0
        waiting ^= short
        while short:
            clause = highest_bit(short)
            short ^= 1 << clause
            last = _both(_read(s.literals, clause), open_literals)
            if not _any(last):
                return _explain(s, clause, length)
            vertex = _first_vertex(last)
            excluded = last if vertex == _NONE else _neighbours(graph, vertex)  # or the conflict used up
            _write(s.falsified, clause, _both(open_literals, excluded))
            open_literals = _minus(open_literals, excluded)
            s.trail[length] = clause
            length += 1
            s.steps[0] += 3


@inlined
def _unit_or_empty(s: ScannedClauses, open_literals: _Literals) -> int:
    """The set of clauses with at most one open literal. Bits beyond the last clause mean nothing."""
    short, scanned = 0, (s.tally[_CLAUSES] + _BLOCK - 1) & -_BLOCK
    for clause in range(scanned):
        a, b, c, d, e = _both(_read(s.literals, clause), open_literals)
        union = a | b | c | d | e
        twice = a & b | (a | b) & c | (a | b | c) & d | (a | b | c | d) & e
        short |= (1 if (without_lowest(union) | twice) == 0 else 0) << clause
    s.steps[0] += 2 + scanned // 4
    return short


@inlined
def _explain(s: ScannedClauses, empty: int, length: int) -> int:
    """The empty clause and, going back along the trail, each clause that falsified a literal of these."""
    used, needed = 1 << empty, _read(s.literals, empty)
    for position in range(length - 1, -1, -1):
        clause = s.trail[position]
        if _any(_both(_read(s.falsified, clause), needed)):
            used |= 1 << clause
            needed = _either(needed, _read(s.literals, clause))
    return used


@inlined
def _vertices(bits: Ints, conflicts: int) -> _Literals:
    return bits[0], bits[1], bits[2], bits[3], conflicts


@inlined
def _neighbours(graph: BitGraph, vertex: int) -> _Literals:
    row = shifted(graph.rows, vertex * graph.words)
    return row[0], row[1], row[2], row[3], 0


@inlined
def _read(table: Ints, clause: int) -> _Literals:
    column, step = shifted(table, clause), MAX_CLAUSES
    return column[0], column[step], column[2 * step], column[3 * step], column[4 * step]


@inlined
def _write(table: Ints, clause: int, literals: _Literals) -> None:
    column, step = shifted(table, clause), MAX_CLAUSES
    column[0], column[step], column[2 * step], column[3 * step], column[4 * step] = literals


@inlined
def _both(x: _Literals, y: _Literals) -> _Literals:
    return x[0] & y[0], x[1] & y[1], x[2] & y[2], x[3] & y[3], x[4] & y[4]


@inlined
def _either(x: _Literals, y: _Literals) -> _Literals:
    return x[0] | y[0], x[1] | y[1], x[2] | y[2], x[3] | y[3], x[4] | y[4]


@inlined
def _minus(x: _Literals, y: _Literals) -> _Literals:
    return x[0] & ~y[0], x[1] & ~y[1], x[2] & ~y[2], x[3] & ~y[3], x[4] & ~y[4]


@inlined
def _any(x: _Literals) -> bool:
    return (x[0] | x[1] | x[2] | x[3] | x[4]) != 0


@inlined
def _first_vertex(x: _Literals) -> int:
    """The lowest vertex among the literals, or _NONE."""
    word, base = (x[0], 0) if x[0] else (x[1], 64)
    high_word, high_base = (x[2], 128) if x[2] else (x[3], 192)
    if not word:
        word, base = high_word, high_base
    return base + lowest_bit(word) if word else _NONE
