"""Proof logging: the search's steps, in the rules of docs/proof-rules.md.

Kernels write *tokens* to *tapes*. A token is a number of the proof, or a negative one that stands for a
bracket or a rule's name. Entry 0 of a tape is the place of its last token.

The functions of the search take a `ProofLog` or None. numba compiles them for each of the two types, and
leaves out the branches that the type rules out, so a search without a log pays nothing for it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from thetaset.runtime.arrays import Ints
from thetaset.runtime.intrinsics import inlined, inner

OPEN, CLOSE, TAKE, COVER, FOLD, END = range(-1, -7, -1)
_WORDS = ("[", "],", '["take",', '["cover",', '["fold",', '["end"],')
_COVER_LIMIT, _HELD_LIMIT = range(2)
"""The entries of `tally`: the tokens at which a cover must end, and those at which `held` must grow."""
_TOKENS_PER_VERTEX = 64
"""What a cover may write for each vertex of the graph."""
_SLICE_TOKENS = 100_000
"""The search pauses once it has written this much, which takes some milliseconds."""


class ProofLog(NamedTuple):
    """The tapes. Each passes its tokens on to one above it, once it is known what goes before them."""

    tally: Ints
    written: Ints  # whole steps, in their final order
    held: Ints  # the covers of the nodes on the stack: each is found before the branches, but follows them
    cliques: Ints  # of the cover that is being made
    conflicts: Ints  # likewise
    cases: Ints  # of the conflict that is being sought: one for each refuted vertex
    probed: Ints  # the cases within such a case


def new_log(n: int, reduce_degree: int, widest_probe: int) -> ProofLog:
    """An empty log for graphs of up to n vertices, and for these settings of `Tactics`."""
    limit, case = _TOKENS_PER_VERTEX * n, 2 * n + 8  # a case names each clause at most once
    cover = limit + (widest_probe + 3) * case  # the last refutation and the last clique may pass the limit
    reductions = n * (4 * reduce_degree + 16)  # each deletes a vertex
    return ProofLog(
        tally=np.array([limit, cover], dtype=np.int64),
        written=np.zeros(_SLICE_TOKENS + reductions + cover, dtype=np.int64),
        held=np.zeros(2 * cover, dtype=np.int64),
        cliques=np.zeros(cover, dtype=np.int64),
        conflicts=np.zeros(cover, dtype=np.int64),
        cases=np.zeros(cover, dtype=np.int64),
        probed=np.zeros(widest_probe * case, dtype=np.int64),
    )


def with_space(log: ProofLog) -> ProofLog:
    """The log, with a longer tape `held` if the next cover might not fit."""
    if log.held[0] < log.tally[_HELD_LIMIT]:
        return log
    log.tally[_HELD_LIMIT] += len(log.held)
    return log._replace(held=np.concatenate([log.held, np.zeros_like(log.held)]))


@inlined
def needs_pause(log: ProofLog | None) -> bool:
    """Whether `drain` and `with_space` must be called before the next node."""
    if log is None:
        return False
    return log.written[0] >= _SLICE_TOKENS or log.held[0] >= log.tally[_HELD_LIMIT]  # type: ignore[no-any-return]


@inlined
def is_cover_full(log: ProofLog) -> bool:
    """Whether there may be no space for another clique or case."""
    return log.cliques[0] + log.conflicts[0] + log.cases[0] >= log.tally[_COVER_LIMIT]  # type: ignore[no-any-return]


@inlined
def put(tape: Ints, token: int) -> None:
    """Append a token. The caller has made sure of the space."""
    tape[0] += 1
    tape[tape[0]] = token


@inlined
def move_tail(target: Ints, source: Ints, keep: int) -> None:
    """Move all but the first `keep` tokens of one tape to the end of another."""
    for place in range(keep + 1, source[0] + 1):
        target[target[0] + place - keep] = source[place]
    target[0] += source[0] - keep
    source[0] = keep


@inlined
def begin_cover(log: ProofLog) -> None:
    """Forget the cliques and conflicts so far."""
    log.cliques[0] = log.conflicts[0] = 0


@inner
def write_clique(log: ProofLog, multiplier: int, names: Ints, members: Ints, size: int) -> None:
    """Add a clique to the cover."""
    put(log.cliques, OPEN)
    put(log.cliques, multiplier)
    for index in range(size):
        put(log.cliques, names[members[index]])
    put(log.cliques, CLOSE)


@inner
def write_case(tape: Ints, name: int, chain: Ints, length: int) -> None:
    """Open the case that a vertex is taken. `chain` has its clauses from last to first."""
    for token in (OPEN, name, OPEN):
        put(tape, token)
    for index in range(length - 1, -1, -1):
        put(tape, chain[index])
    put(tape, CLOSE)


@inlined
def write_conflict(log: ProofLog, saving: int, clause: int) -> None:
    """Add to the cover that each vertex of this clause has a case."""
    for token in (OPEN, saving, OPEN, clause, CLOSE):
        put(log.conflicts, token)
    move_tail(log.conflicts, log.cases, 0)
    put(log.conflicts, CLOSE)


@inner
def write_cover(log: ProofLog, tape: Ints) -> None:
    """Make a step of the cliques and conflicts, if there are any."""
    if not log.cliques[0]:
        return
    put(tape, COVER)
    put(tape, OPEN)
    move_tail(tape, log.cliques, 0)
    for token in (CLOSE, OPEN, CLOSE, OPEN):  # no cycles
        put(tape, token)
    move_tail(tape, log.conflicts, 0)
    put(tape, CLOSE)
    put(tape, CLOSE)


def drain(tape: Ints) -> bytes:
    """Empty the tape, and return its steps as lines of JSON."""
    tokens, tape[0] = tape[1 : tape[0] + 1], 0
    depths = np.cumsum((tokens < 0) * (1 - (tokens == END) - 2 * (tokens == CLOSE)))
    words = list(map(_spelt, tokens.tolist()))
    for place in np.flatnonzero(depths == 0).tolist():
        words[place] = words[place][:-1] + "\n"
    return "".join(words).replace(",]", "]").encode()


@lru_cache(maxsize=1 << 16)
def _spelt(token: int) -> str:
    return _WORDS[-1 - token] if token < 0 else f"{token},"
