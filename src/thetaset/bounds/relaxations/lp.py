"""The linear program of cliques and odd cycles."""

import math
from itertools import chain

import numpy as np

from thetaset.bounds.result import Bound, BoundProblem
from thetaset.combinatorics.linear.lp import CuttingPlaneLp
from thetaset.combinatorics.plain_greedy import greedy_stable_set
from thetaset.errors import InputError
from thetaset.methods.problem import CoverProof, Progress
from thetaset.methods.proofs import on_whole_graph
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.rows import Rows, flat_entries

_SECONDS_PER_VERTEX = 8e-6
"""About what it takes to turn the last solution into a cover, which is set aside from the limit."""


def lp(problem: BoundProblem) -> Bound:
    """max wᵀx over the inequalities of the cliques that a greedy search finds, and of all odd cycles."""
    if problem.cuts is not None:
        raise InputError("the relaxation lp takes no cuts; add them to theta or to a stronger relaxation")
    whole, budget, x = problem.graph, problem.budget, np.zeros(problem.graph.n)
    if not len(kept := np.flatnonzero(whole.weights > 0)):
        return Bound(whole, 0.0, estimate=0.0, x=x, _cover=CoverProof())
    graph = whole.subgraph(kept)
    budget = budget.limited(budget.remaining() - _SECONDS_PER_VERTEX * graph.n)
    program, rounds = CuttingPlaneLp(graph, np.random.default_rng(problem.seed)), 0
    upper, cover = math.nextafter(math.fsum(graph.weights.tolist()), math.inf), None
    while not budget.expired():
        # Cuts do most good amid the optimal face. Only a vertex has exact multipliers, and ends the search.
        violated = program.separate(budget)
        if budget.expired():
            break
        value = program.solve_centrally(budget, crossover=not violated).value
        rounds += 1
        gained = value < upper * (1 - 1e-6)
        if value < upper:
            upper, cover, x[kept] = value, program.cover(), program.x
            problem.progress(Progress(0, upper, phase="lp"))
        if gained:  # only then, or the same rows could come and go for ever
            program.drop_idle()
        if not violated and not program.separate(budget):
            break
    x[kept] = x[kept] if budget.expired() else program.x
    stop_reason = budget.stop_reason if budget.expired() else "converged"
    stable = kept[greedy_stable_set(graph, x[kept], Budget(budget.remaining() + 0.3))]
    cover = cover or program.cover()
    cover = on_whole_graph(cover, whole, kept) if len(kept) < whole.n else cover
    rows = [*cover.cliques, *cover.odd_cycles]
    sizes = np.array([len(members) for members, _ in rows])
    limits = np.where(np.arange(len(rows)) < len(cover.cliques), 1, sizes // 2)
    members = np.fromiter(chain.from_iterable(members for members, _ in rows), dtype=np.int64) + 1
    owners, entries = np.repeat(np.arange(len(rows)), sizes), flat_entries(whole.n, members, members)
    return Bound(
        whole,
        upper,
        lower=whole.weight_of(stable),
        estimate=float(whole.weights @ x),
        stop_reason=stop_reason,
        iterations=rounds,
        vertices=tuple(stable.tolist()),
        x=x,
        cuts=Rows.of(whole.n, owners, entries, np.ones(1), limits),
        multipliers=np.array([share for _, share in rows]),
        _cover=cover,
    )
