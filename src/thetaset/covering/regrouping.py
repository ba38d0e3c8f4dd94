"""Iterated greedy (Culberson 1992), with weights: rebuild a cover clique by clique, in a new order."""

import numpy as np

from thetaset.covering.greedy import greedy_cover
from thetaset.covering.task import Cliques, CoverTask, Demands, size_of
from thetaset.runtime.budget import Budget

_LARGEST_MEAN = 32
"""Each use of a clique is rebuilt alone, so large demands are counted in about this many steps."""


def regrouped(task: CoverTask, cliques: Cliques, bound: int, patience: float, budget: Budget) -> Cliques:
    """Rebuild a cover until it meets the bound, or `patience` passes in a row have saved no clique."""
    step = 1 + int(task.demands.sum()) // (_LARGEST_MEAN * task.graph.n)
    coarse, remainders = (task.demands // step).astype(np.int64), task.demands % step
    rest = greedy_cover(task, remainders, np.argsort(-remainders), budget)
    if step > 1:
        cliques = greedy_cover(task, coarse, np.argsort(-coarse), budget)
    random, idle = np.random.default_rng(task.seed), 0
    while size_of(cliques) * step + size_of(rest) > bound and idle < patience and not budget.expired():
        rebuilt = _rebuilt(task, coarse, cliques, random, budget)
        cliques, idle = rebuilt, 0 if size_of(rebuilt) < size_of(cliques) else idle + 1
    return [(clique, times * step) for clique, times in cliques] + rest


def _rebuilt(
    task: CoverTask, demands: Demands, cliques: Cliques, random: np.random.Generator, budget: Budget
) -> Cliques:
    """A cover that is no larger: each clique keeps the members that still need it, and takes in others.

    Invariant: the cliques that have not had their turn cover v `later[v]` ≥ demands[v] times.
    """
    demands, later, rebuilt = demands.copy(), demands.copy(), []
    order = random.permutation(len(demands))
    rank, wanted = np.argsort(order), demands > 0
    uses = np.repeat(np.arange(len(cliques)), [times for _, times in cliques])
    for index in random.permutation(uses):
        if budget.expired():
            return cliques
        clique, _ = cliques[index]
        later[clique] -= 1
        if len(needy := clique[demands[clique] > later[clique]]):
            grown = task.grown_clique(needy, order, rank, wanted)
            demands[grown] -= 1
            wanted[grown] = demands[grown] > 0
            rebuilt.append((grown, 1))
    return rebuilt
