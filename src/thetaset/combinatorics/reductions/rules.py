"""The loop that tries the local reductions at one vertex after another.

Invariant: α(original) = GAINED + α(current graph), and the trail turns every stable set of the current
graph into a stable set of the original that is at least GAINED heavier. Each reduction keeps it:

- `simplicial.py`: a simplicial vertex gives up its weight, and so do its neighbours.
- `struction.py`: the extended struction, or fold, replaces a vertex and its neighbours by fewer vertices.
- `confinement.py`: an unconfined vertex is deleted. Dominated vertices are among them.

Every rule but the last expects that `mark_neighbors` has just been called for its vertex. A rule may
always decline, so the limits on its work cannot make it wrong.
"""

from thetaset.combinatorics.reductions.confinement import is_unconfined
from thetaset.combinatorics.reductions.linked import (
    ARC_LIMIT,
    ARCS,
    LOCAL,
    QUEUED,
    REACH,
    SLOTS,
    TRAIL_END,
    TRAIL_LIMIT,
    VERTICES,
    WORK,
    Linked,
    dequeue,
    first_queued,
    lighten,
    mark_neighbors,
)
from thetaset.combinatorics.reductions.simplicial import is_simplicial, transfer_weight
from thetaset.combinatorics.reductions.struction import try_extended_struction
from thetaset.runtime.intrinsics import inlined, pointers
from thetaset.runtime.jit import kernel

SIMPLICIAL, FOLD, DOMINATION, GROWTH = 1, 2, 4, 8
"""The rules. With GROWTH, a fold may multiply the arcs of the neighbours by up to `_MOST_GROWTH`."""
DONE, PAUSED, FULL = range(3)
_MOST_GROWTH = 3


@kernel
def apply_rules(state: Linked, rules: int, max_degree: int, work: int) -> int:
    """Try the rules at the queued vertices of at most this degree, until the work counter is `work`."""
    s = pointers(state)
    while s.tally[QUEUED]:
        if s.tally[WORK] >= work:
            return PAUSED
        if not _has_space(s, first_queued(s)):
            return FULL
        vertex = dequeue(s)
        if s.weight[vertex] and s.degree[vertex] <= max_degree:
            _reduce_at(s, vertex, rules)
    return DONE


@inlined
def _has_space(s: Linked, vertex: int) -> bool:
    """Whether the arrays hold the most that one rule can add, which is what a struction adds.

    That is LOCAL vertices; REACH edges from them outwards, and a clique on them; and, at three numbers
    each, one step of the trail for each neighbour and for each member of each new vertex.
    """
    return (  # type: ignore[no-any-return]
        s.tally[VERTICES] + LOCAL <= s.tally[SLOTS]
        and s.tally[ARCS] + 2 * REACH + LOCAL * LOCAL <= s.tally[ARC_LIMIT]
        and s.tally[TRAIL_END] + 3 * (s.degree[vertex] + 2 * LOCAL * LOCAL) <= s.tally[TRAIL_LIMIT]
    )


@inlined
def _reduce_at(s: Linked, vertex: int, rules: int) -> None:
    """Apply the first of the rules whose condition holds at the vertex."""
    mark_neighbors(s, vertex)
    if rules & SIMPLICIAL and is_simplicial(s, vertex):
        transfer_weight(s, vertex)
        return
    if rules & FOLD and try_extended_struction(s, vertex, _MOST_GROWTH if rules & GROWTH else 1):
        return
    if rules & DOMINATION and is_unconfined(s, vertex):
        lighten(s, vertex, s.weight[vertex])
