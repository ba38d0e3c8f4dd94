"""The minimum cover of a perfect graph, in exact arithmetic and with O(n) calls of a stable set solver.

The argument is that of Grötschel, Lovász and Schrijver, Polynomial algorithms for perfect graphs (1984).
"""

import numpy as np

from thetaset.covering.task import Cliques, CoverTask
from thetaset.runtime.arrays import Bools, Ints
from thetaset.runtime.budget import Budget

_MOST_FOR_LOCAL_SEARCH = 2000
"""Local search needs the complement to find a clique."""


def gls_cover(task: CoverTask, maximum_set: Ints, budget: Budget) -> Cliques | None:
    """A cover by α cliques, or None if the graph turns out not to be perfect or the budget ends.

    Invariant: α(demands) + the cliques used = α of the task, and the t stable sets that have been collected
    all weigh α(demands). `memberships` counts for each vertex how many of them hold it.

    Under the weights `memberships`, the t sets colour the graph, so a clique weighs at most t. In a perfect
    graph some clique meets every maximum set, and so weighs t. Let K be a clique of weight t, which meets
    each of the t sets. Using it λ times lowers α by λ, as long as λ is at most its least demand and at most
    α − α(G − K). At the largest such λ, a vertex is done or a new maximum set appears. That set misses K,
    so it is linearly independent of the earlier ones, which bounds the number of rounds by about 2n.
    """
    demands, cliques = task.demands.copy(), []
    alpha = int(demands[maximum_set].sum())
    memberships, sets = task.graph.mask(maximum_set).astype(np.int64), 1
    while alpha:
        clique = _clique_of_weight(task, memberships * (demands > 0), sets, demands > 0, budget)
        if clique is None:
            return None
        outside = demands.copy()
        outside[clique] = 0
        rival, proved = task.heaviest_stable_set(outside, budget)
        if not proved or budget.expired():
            return None
        room = alpha - int(demands[rival].sum())
        times = min(room, int(demands[clique].min()))
        if times:
            cliques.append((clique, times))
        demands[clique] -= times
        alpha -= times
        if times == room:
            memberships[rival] += 1
            sets += 1
    return cliques


def _clique_of_weight(
    task: CoverTask, weights: Ints, goal: int, wanted: Bools, budget: Budget
) -> Ints | None:
    """A clique of this weight that is maximal among the wanted vertices, if there is one."""
    order = np.argsort(-weights, kind="stable")
    order = order[wanted[order]]
    clique = task.greedy_clique(order)
    for quick in (True, False) if task.graph.n <= _MOST_FOR_LOCAL_SEARCH else (False,):
        if weights[clique].sum() < goal:
            clique, _ = task.opposite().heaviest_stable_set(weights, budget, quick=quick)
    if weights[clique].sum() < goal:
        return None
    return task.greedy_clique(np.concatenate([clique, order[~np.isin(order, clique)]]))
