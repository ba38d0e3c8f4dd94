"""The extended struction of Gellner, Lamm, Schulz, Strash and Zaválnij (2021), which we also call a fold.

Some optimum holds either v, or a stable set S ⊆ N(v) that outweighs v; call such a set *heavy*. So N[v]
can be replaced by a clique with one vertex for each heavy set, of weight w(S) − w(v) and joined to the
neighbours of S outside N[v]. That lowers α by w(v).

It is valid at every vertex. Condition for using it: there are at most deg(v) heavy sets, so that the
graph loses a vertex, and the edges do not grow too much. Neighbourhood removal (no heavy set), folding
a vertex of degree 2 (one) and the funnel are special cases.

Sets of neighbours are words, whose bit k stands for `around[k]`.
"""

from thetaset.combinatorics.reductions.linked import (
    LOCAL,
    REACH,
    STAMP,
    TOTAL,
    VERTICES,
    WORK,
    Linked,
    after,
    busiest_neighbor,
    charge_neighborhood,
    end_of,
    enqueue,
    join,
    record_step,
)
from thetaset.runtime.intrinsics import inlined, inner, lowest_bit, without_lowest

_STEPS_PER_NEIGHBOR = 16
"""The listing of the heavy sets is given up after this many steps for each vertex of N[v]."""
_SPARE_ARCS = 4
"""Even a fold that may not add edges may add this many arcs, which lets small ones through."""
_LARGEST_TOTAL = 1 << 60
"""The weights must add up to less, so that no sum overflows."""


@inner
def try_extended_struction(s: Linked, vertex: int, growth: int) -> bool:
    """Apply it if the condition holds. `growth` is the factor by which the neighbours' arcs may grow."""
    degree = s.degree[vertex]
    if degree > LOCAL or not _load_rows(s, degree):
        return False
    number = _list_heavy_sets(s, degree, s.weight[vertex])
    if number < 0 or not _is_affordable(s, degree, number, growth):
        return False
    _replace_neighborhood(s, vertex, degree, number)
    return True


@inlined
def _is_single(members: int) -> bool:
    return not without_lowest(members)


@inlined
def _load_rows(s: Linked, degree: int) -> bool:
    """Fill `rows` with the edges inside the neighbourhood, if that is within reach."""
    busiest, walk = busiest_neighbor(s, degree), 0
    for place in range(degree):
        s.rows[place] = 0
        if place != busiest:
            walk += s.degree[s.around[place]]
    if walk > REACH:
        return False
    s.tally[WORK] += walk
    for place in range(degree):
        if place == busiest:
            continue
        arc = after(s, s.around[place])
        while arc:
            other = end_of(s, arc)
            if s.mark[other] == s.tally[STAMP]:
                s.rows[place] |= 1 << s.note[other]
                s.rows[s.note[other]] |= 1 << place
            arc = after(s, arc)
    return True


@inlined
def _list_heavy_sets(s: Linked, degree: int, weight: int) -> int:
    """List all heavy sets in `sets`, depth first, and count them. −1 if they are too many, or take long."""
    s.path_candidates[0], s.path_members[0], s.path_weights[0] = (1 << degree) - 1, 0, 0
    depth = number = 0
    for _ in range(_STEPS_PER_NEIGHBOR * (degree + 1)):
        s.tally[WORK] += 3
        candidates = s.path_candidates[depth]
        if not candidates or not _outweighs(s, candidates, weight - s.path_weights[depth]):
            depth -= 1
            if depth < 0:
                return number
            continue
        place = lowest_bit(candidates)
        s.path_candidates[depth] = without_lowest(candidates)
        s.path_candidates[depth + 1] = without_lowest(candidates) & ~s.rows[place]
        s.path_members[depth + 1] = s.path_members[depth] | 1 << place
        s.path_weights[depth + 1] = s.path_weights[depth] + s.weight[s.around[place]]
        depth += 1
        if s.path_weights[depth] > weight:
            if number == degree:
                break
            s.sets[number], s.set_weights[number] = s.path_members[depth], s.path_weights[depth]
            number += 1
    return -1


@inlined
def _outweighs(s: Linked, members: int, weight: int) -> bool:
    while members and weight >= 0:
        weight -= s.weight[s.around[lowest_bit(members)]]
        members = without_lowest(members)
    return weight < 0


@inlined
def _is_affordable(s: Linked, degree: int, number: int, growth: int) -> bool:
    """Whether the neighbours' arcs grow by at most this factor, and the new arcs and weights fit."""
    before = kept = made = weight = 0
    for place in range(degree):
        before += s.degree[s.around[place]]
    for index in range(number):
        members, arcs = s.sets[index], 0
        while members:
            arcs += s.degree[s.around[lowest_bit(members)]]
            members = without_lowest(members)
        if _is_single(s.sets[index]):
            kept += arcs
        else:
            made += arcs
        weight += s.set_weights[index]
    fits = made <= REACH and s.tally[TOTAL] + weight < _LARGEST_TOTAL
    return fits and made + kept <= growth * before + _SPARE_ARCS


@inlined
def _replace_neighborhood(s: Linked, vertex: int, degree: int, number: int) -> None:
    """A neighbour that is heavy alone stands for itself. The vertex is taken unless a heavy set is."""
    for index in range(number):
        members = s.sets[index]
        if _is_single(members):
            s.set_vertices[index] = s.around[lowest_bit(members)]
        else:
            s.set_vertices[index] = _add_vertex(s, vertex, members, s.set_weights[index] - s.weight[vertex])
        record_step(s, vertex, s.set_vertices[index], 0)
    for index in range(number):
        for earlier in range(index):
            one, other = s.sets[index], s.sets[earlier]
            already_joined = _is_single(one) and _is_single(other) and s.rows[lowest_bit(one)] & other != 0
            if not already_joined:
                join(s, s.set_vertices[index], s.set_vertices[earlier])
    charge_neighborhood(s, vertex, degree)


@inlined
def _add_vertex(s: Linked, centre: int, members: int, weight: int) -> int:
    """Add the vertex that stands for a heavy set. Its neighbours get the mark −added, to be joined once."""
    added, stamp = s.tally[VERTICES], s.tally[STAMP]
    s.tally[VERTICES] += 1
    s.weight[added] = weight
    s.tally[TOTAL] += weight
    enqueue(s, added)
    while members:
        member = s.around[lowest_bit(members)]
        members = without_lowest(members)
        record_step(s, member, added, 1)
        s.tally[WORK] += 4 * s.degree[member]
        arc = after(s, member)
        while arc:
            other = end_of(s, arc)
            if other != centre and s.mark[other] != stamp and s.mark[other] != -added:
                s.mark[other] = -added
                join(s, added, other)
            arc = after(s, arc)
    return added  # type: ignore[no-any-return]
