"""The soft clauses of `bound.py` as lists, for graphs of any size.

Unit propagation keeps, for each clause, the number of its literals that are *open*, that is, not false. Its
work is proportional to the literals that become false, which suits sparse graphs. It can log each refutation.

A literal is a vertex v ≥ 0, or ~r for the relaxation literal r. An *entry* is a vertex's place in a clause.
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from thetaset.combinatorics.bitsets import BitGraph, add, copy, discard, has
from thetaset.combinatorics.tree.log import CLOSE, ProofLog, is_cover_full, move_tail, put, write_case
from thetaset.combinatorics.workspace import PerVertex, VertexSet, new_workspace
from thetaset.runtime.arrays import Ints
from thetaset.runtime.intrinsics import inlined, inner, lowest_bit, shifted, without_lowest

_CLAUSES, _RELAXATIONS, _FALSE_RELAXATIONS, _INVOLVED, _PROPAGATED, _VISIT = range(6)
"""The counters in `tally`: the lengths of five lists, and the number of the last explanation."""
_PROBES, _WIDEST_PROBE, _MAX_CLAUSES, _MAX_ENTRIES = range(6, 10)
"""The settings in `tally`: two of `Tactics`, and the sizes at which the workspace counts as full."""
_NONE = -1
_OPEN = -2
"""In place of the reason of a relaxation literal that is not false."""
_CLAUSES_PER_VERTEX = 2
"""Each paid clause but the last covers the rest of some vertex. As many again are allowed for conflicts."""
_ENTRIES_PER_VERTEX = 62
"""In how many clauses a vertex may lie on average. Only weights that differ widely come near it."""

_PerEntry: TypeAlias = Annotated[Ints, "one for each entry"]
_PerClause: TypeAlias = Annotated[Ints, "one for each clause"]
_PerRelaxation: TypeAlias = Annotated[Ints, "one for each relaxation literal"]


class CountedClauses(NamedTuple):
    """The workspace."""

    tally: Ints
    steps: Ints  # see `CliqueChoice`
    newest_entry: PerVertex
    reason: PerVertex  # the clause whose propagation made it false; _NONE for a vertex supposed taken
    vertex: _PerEntry
    clause: _PerEntry
    older_entry: _PerEntry  # of the same vertex
    start: _PerClause  # its first entry
    weight: _PerClause
    size: _PerClause  # the number of its literals
    open: _PerClause  # the number of its open literals
    saved_open: _PerClause
    newest_relaxation: _PerClause
    visited: _PerClause  # the last explanation that reached it
    is_involved: _PerClause
    relaxed_clause: _PerRelaxation
    older_relaxation: _PerRelaxation  # of the same clause
    group_start: _PerRelaxation  # the literals of its conflict are numbered from here
    group_end: _PerRelaxation
    relaxation_reason: _PerRelaxation  # as `reason`, or _OPEN
    # lists
    queue: _PerClause  # the clauses that were propagated, in that order, and then those that wait
    chain: _PerClause  # the clauses of the last explanation
    involved: _PerClause
    false_relaxations: _PerRelaxation
    listed: VertexSet  # in some clause, and not branches
    alive: VertexSet  # listed, and not false
    saved_alive: VertexSet


def new_counted_clauses(n: int, probes: int, widest_probe: int, steps: Ints) -> CountedClauses:
    """A workspace for graphs of up to n vertices."""
    max_clauses, max_entries = _CLAUSES_PER_VERTEX * n, _ENTRIES_PER_VERTEX * n
    # The clause that fills the workspace may pass the limit by its vertices, or by one literal per clause.
    lengths = {
        _PerClause: max_clauses + 1,
        _PerEntry: max_entries + n,
        _PerRelaxation: max_entries + max_clauses,
    }
    tally = np.array([0, 0, 0, 0, 0, 0, probes, widest_probe, max_clauses, max_entries], dtype=np.int64)
    return new_workspace(CountedClauses, (n + 63) // 64 * 64, lengths, tally=tally, steps=steps)


@inlined
def clear(s: CountedClauses, graph: BitGraph) -> None:
    """Forget all clauses."""
    s.tally[_CLAUSES] = s.tally[_RELAXATIONS] = 0
    for index in range(graph.words):
        s.listed[index] = 0
    for vertex in range(64 * graph.words):
        s.newest_entry[vertex] = _NONE


@inlined
def size(s: CountedClauses) -> int:
    """The number of clauses."""
    return s.tally[_CLAUSES]  # type: ignore[no-any-return]


@inlined
def is_full(s: CountedClauses) -> bool:
    """Whether there may be no space for another clause."""
    longest = max(s.start[s.tally[_CLAUSES]], s.tally[_RELAXATIONS])
    return s.tally[_CLAUSES] >= s.tally[_MAX_CLAUSES] or longest >= s.tally[_MAX_ENTRIES]  # type: ignore[no-any-return]


@inlined
def add_clause(s: CountedClauses, members: Ints, length: int, weight: int, by_conflict: bool) -> int:
    """Add a soft clause of at most this weight, by one of the two steps of `bound.py`. Returns its weight."""
    new = s.tally[_CLAUSES]
    for index in range(s.tally[_INVOLVED]):
        weight = min(weight, s.weight[s.involved[index]])
    for index in range(length):
        vertex, entry = members[index], s.start[new] + index
        s.vertex[entry], s.clause[entry] = vertex, new
        s.older_entry[entry], s.newest_entry[vertex] = s.newest_entry[vertex], entry
        add(s.listed, vertex)
    s.start[new + 1], s.size[new], s.weight[new] = s.start[new] + length, length, weight
    s.newest_relaxation[new] = _NONE
    s.tally[_CLAUSES] += 1
    s.steps[0] += length
    if by_conflict:
        s.involved[s.tally[_INVOLVED]] = new
        s.tally[_INVOLVED] += 1
        _charge_conflict(s, weight)
    return weight


@inlined
def _charge_conflict(s: CountedClauses, weight: int) -> None:
    """Take this weight from each involved clause that has more, and relax the others."""
    begin = end = s.tally[_RELAXATIONS]
    for index in range(s.tally[_INVOLVED]):
        clause = s.involved[index]
        s.is_involved[clause] = 0
        if s.weight[clause] > weight:
            s.weight[clause] -= weight
        else:
            s.relaxed_clause[end], s.relaxation_reason[end] = clause, _OPEN
            s.older_relaxation[end], s.newest_relaxation[clause] = s.newest_relaxation[clause], end
            s.size[clause] += 1
            end += 1
    for relaxation in range(begin, end):
        s.group_start[relaxation], s.group_end[relaxation] = begin, end
    s.tally[_RELAXATIONS], s.tally[_INVOLVED] = end, 0


@inner
def refute_or_delete(s: CountedClauses, graph: BitGraph, vertex: int, log: ProofLog | None) -> bool:
    """Whether taking the vertex leads to a conflict, whose clauses then become involved.

    If it does not, the vertex is deleted from the clauses. With a log it stays, since earlier cases name it.
    """
    if log is not None and is_cover_full(log):
        return False
    clauses = s.tally[_CLAUSES]
    copy(s.open, s.size, clauses)
    copy(s.alive, s.listed, graph.words)
    s.steps[0] += 8 + clauses // 2
    s.tally[_PROPAGATED], since = 0, s.tally[_VISIT] + 1
    failed = _propagate(s, graph, vertex, _NONE)
    clause = clauses - 1
    while failed == _NONE and clause >= 0:
        if s.size[clause] == 1:
            s.queue[s.tally[_PROPAGATED]] = clause
            s.tally[_PROPAGATED] += 1
            failed = _propagate(s, graph, _open_literal(s, clause), clause)
        clause -= 1
    if failed == _NONE and s.tally[_PROBES]:
        failed, since = _probe(s, graph, log)
    if failed != _NONE:
        length = _explain(s, failed, 0, since)
        if log is not None:
            write_case(log.cases, graph.names[vertex], s.chain, length)
            move_tail(log.cases, log.probed, 0)
            put(log.cases, CLOSE)
    elif log is None:
        discard(s.listed, vertex)
        entry = s.newest_entry[vertex]
        while entry != _NONE:
            s.size[s.clause[entry]] -= 1
            entry = s.older_entry[entry]
    _reopen_relaxations(s, 0)
    return failed != _NONE


@inlined
def _open_literal(s: CountedClauses, clause: int) -> int:
    """The first open literal of a clause that has one."""
    for entry in range(s.start[clause], s.start[clause + 1]):
        if has(s.alive, s.vertex[entry]):
            return s.vertex[entry]  # type: ignore[no-any-return]
    relaxation = s.newest_relaxation[clause]
    while s.relaxation_reason[relaxation] != _OPEN:
        relaxation = s.older_relaxation[relaxation]
    return ~relaxation  # type: ignore[no-any-return]


@inlined
def _propagate(s: CountedClauses, graph: BitGraph, literal: int, reason: int) -> int:
    """Make a literal true, and then the last open one of each clause. Returns an empty clause, or _NONE.

    Every clause that loses a literal is written at the queue's tail, which moves on only if the clause has
    become unit. That spares the processor a branch that it cannot predict.
    """
    head = tail = s.tally[_PROPAGATED]
    steps = 0
    while True:
        if literal >= 0:
            row = shifted(graph.rows, literal * graph.words)
            for index in range(graph.words):
                word = s.alive[index] & row[index]
                s.alive[index] ^= word
                while word:
                    vertex = index * 64 + lowest_bit(word)
                    word = without_lowest(word)
                    s.reason[vertex] = reason
                    entry = s.newest_entry[vertex]
                    steps += 1
                    while entry != _NONE:
                        clause = s.clause[entry]
                        remaining = s.open[clause] = s.open[clause] - 1
                        if remaining == 0:
                            s.alive[index] |= word  # these have no reason yet
                            s.steps[0] += steps
                            return clause  # type: ignore[no-any-return]
                        s.queue[tail] = clause
                        tail += remaining == 1
                        entry = s.older_entry[entry]
        else:
            for other in range(s.group_start[~literal], s.group_end[~literal]):
                if other != ~literal and s.relaxation_reason[other] == _OPEN:
                    s.relaxation_reason[other] = reason
                    s.false_relaxations[s.tally[_FALSE_RELAXATIONS]] = other
                    s.tally[_FALSE_RELAXATIONS] += 1
                    clause = s.relaxed_clause[other]
                    remaining = s.open[clause] = s.open[clause] - 1
                    steps += 1
                    if remaining == 0:
                        s.steps[0] += steps
                        return clause  # type: ignore[no-any-return]
                    s.queue[tail] = clause
                    tail += remaining == 1
        if head == tail:
            s.steps[0] += steps
            return _NONE
        reason = s.queue[head]
        head = s.tally[_PROPAGATED] = head + 1
        steps += 3 + graph.words // 2
        literal = _open_literal(s, reason)


@inlined
def _reopen_relaxations(s: CountedClauses, keep: int) -> None:
    for index in range(keep, s.tally[_FALSE_RELAXATIONS]):
        s.relaxation_reason[s.false_relaxations[index]] = _OPEN
    s.tally[_FALSE_RELAXATIONS] = keep


@inner
def _explain(s: CountedClauses, clause: int, begin: int, since: int) -> int:
    """Involve a clause that cannot be satisfied, and going back to queue[begin], those that it rests on.

    Those are the reasons of its false literals, the reasons of theirs, and so on, together with all that
    the explanations from number `since` on have visited. Lists them in `chain`, and returns its length.
    """
    visit = s.tally[_VISIT] = s.tally[_VISIT] + 1
    length, place = 0, s.tally[_PROPAGATED]
    while True:
        s.chain[length] = clause
        length += 1
        if not s.is_involved[clause]:
            s.is_involved[clause] = 1
            s.involved[s.tally[_INVOLVED]] = clause
            s.tally[_INVOLVED] += 1
        for entry in range(s.start[clause], s.start[clause + 1]):
            vertex = s.vertex[entry]
            if has(s.listed, vertex) and not has(s.alive, vertex) and s.reason[vertex] != _NONE:
                s.visited[s.reason[vertex]] = visit
        relaxation = s.newest_relaxation[clause]
        while relaxation != _NONE:
            if s.relaxation_reason[relaxation] >= 0:
                s.visited[s.relaxation_reason[relaxation]] = visit
            relaxation = s.older_relaxation[relaxation]
        place -= 1
        while place >= begin and s.visited[s.queue[place]] < since:
            place -= 1
        if place < begin:
            s.steps[0] += 6 * length
            return length
        clause = s.queue[place]


@inlined
def _probe(s: CountedClauses, graph: BitGraph, log: ProofLog | None) -> tuple[int, int]:
    """Failed literal detection: seek a clause whose few open literals are vertices that all fail.

    Returns that clause or _NONE, and the number of the first explanation of those failures.
    """
    probes = s.tally[_PROBES]
    copy(s.saved_open, s.open, s.tally[_CLAUSES])
    copy(s.saved_alive, s.alive, graph.words)
    for width in range(2, s.tally[_WIDEST_PROBE] + 1):
        for clause in range(s.tally[_CLAUSES] - 1, -1, -1):
            if s.open[clause] != width or s.newest_relaxation[clause] != _NONE:
                continue
            since, involved = s.tally[_VISIT] + 1, s.tally[_INVOLVED]
            if _all_fail(s, graph, clause, log):
                return clause, since
            for index in range(involved, s.tally[_INVOLVED]):
                s.is_involved[s.involved[index]] = 0
            s.tally[_INVOLVED] = involved
            if log is not None:
                log.probed[0] = 0
            probes -= 1
            if probes == 0:
                return _NONE, 0
    return _NONE, 0


@inlined
def _all_fail(s: CountedClauses, graph: BitGraph, clause: int, log: ProofLog | None) -> bool:
    """Whether each open vertex of the clause leads to a conflict. The saved assignment is restored."""
    propagated, false_relaxations = s.tally[_PROPAGATED], s.tally[_FALSE_RELAXATIONS]
    for entry in range(s.start[clause], s.start[clause + 1]):
        if not has(s.alive, s.vertex[entry]):
            continue
        empty = _propagate(s, graph, s.vertex[entry], _NONE)
        if empty != _NONE:
            length = _explain(s, empty, propagated, s.tally[_VISIT] + 1)
            if log is not None:
                write_case(log.probed, graph.names[s.vertex[entry]], s.chain, length)
                put(log.probed, CLOSE)
        copy(s.open, s.saved_open, s.tally[_CLAUSES])
        copy(s.alive, s.saved_alive, graph.words)
        _reopen_relaxations(s, false_relaxations)
        s.tally[_PROPAGATED] = propagated
        s.steps[0] += 8 + s.tally[_CLAUSES] // 4
        if empty == _NONE:
            return False
    return True
