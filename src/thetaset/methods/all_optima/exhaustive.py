"""Listing the stable sets of a given weight in a small graph by the tree search, which may give up."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetaset.combinatorics.tree.search import BitsetSearch, Subtree, Tactics
from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools, Ints
from thetaset.runtime.budget import Budget

_MOST_VERTICES = 2048
_MOST_SETS = 2**15
_MOST_CELLS = 2**22
"""The size of the matrix that holds the sets, which limits their number on the larger graphs."""
_KERNEL_BITS = 53


def rounded_up(weights: NDArray[Any], goal: int) -> tuple[Ints, int]:
    """Weights that the kernels can add, and a value that every set of weight `goal` exceeds in them.

    Large weights are divided by a power of two and rounded up. That loses no set, and may let in others.
    """
    divisor = 1 << max(int(goal).bit_length() - _KERNEL_BITS + len(weights).bit_length(), 0)
    return (-(-weights // divisor)).astype(np.int64), (int(goal) - 1) // divisor


def list_sets(
    graph: Graph, weights: NDArray[Any], goal: int, steps: int, budget: Budget
) -> tuple[Bools, bool]:
    """The stable sets of weight `goal`, as the rows of a matrix, and whether these are all of them.

    The weights are positive integers, and no stable set is heavier than `goal`.

    Without its reductions, the search discards only sets that are no heavier than its `best`. So if that
    stays below the goal, the search reaches each maximal set of the goal's weight, and does so once.
    """
    if graph.n > _MOST_VERTICES:
        return np.zeros((0, graph.n), dtype=bool), False
    coarse, below_goal = rounded_up(weights, goal)
    search = BitsetSearch(graph.n, replace(Tactics.suited_to(coarse), reduce_degree=-1))
    found = search.heavier_sets(Subtree.whole(graph, coarse), lambda: below_goal, steps, budget)
    masks = [graph.mask(each) for each in islice(found, min(_MOST_SETS, _MOST_CELLS // graph.n))]
    sets = np.array(masks, dtype=bool).reshape(-1, graph.n)
    return sets[sets @ weights == goal], not search.busy
