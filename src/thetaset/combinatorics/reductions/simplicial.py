"""Simplicial vertex removal with weight transfer (Lamm, Schulz, Strash, Williger and Zhang 2019).

Condition: the neighbours of v form a clique. Then every maximal stable set holds exactly one vertex of
N[v]. So taking w(v) off the weight of each of them lowers α by w(v). A neighbour that is no heavier
than v is left with nothing and deleted, since v could stand in for it.
"""

from thetaset.combinatorics.reductions.linked import (
    REACH,
    STAMP,
    WORK,
    Linked,
    after,
    busiest_neighbor,
    charge_neighborhood,
    record_step,
)
from thetaset.runtime.intrinsics import inlined


@inlined
def is_simplicial(s: Linked, vertex: int) -> bool:
    """Whether each neighbour is joined to all others. For the busiest, that follows from the rest."""
    degree = s.degree[vertex]
    busiest = busiest_neighbor(s, degree)
    for place in range(degree):
        if place != busiest and not degree <= s.degree[s.around[place]] <= REACH:
            return False
    for place in range(degree):
        if place != busiest and _marked_neighbors(s, s.around[place]) < degree - 1:
            return False
    return True


@inlined
def _marked_neighbors(s: Linked, vertex: int) -> int:
    """How many neighbours have the current stamp."""
    s.tally[WORK] += s.degree[vertex]
    arc, number = after(s, vertex), 0
    while arc:
        number += s.mark[s.target[arc]] == s.tally[STAMP]
        arc = after(s, arc)
    return number


@inlined
def transfer_weight(s: Linked, vertex: int) -> None:
    """Remove a simplicial vertex. It will be in the set unless one of its heavier neighbours is."""
    degree = s.degree[vertex]
    for place in range(degree):
        if s.weight[s.around[place]] > s.weight[vertex]:
            record_step(s, vertex, s.around[place], 0)
    charge_neighborhood(s, vertex, degree)
